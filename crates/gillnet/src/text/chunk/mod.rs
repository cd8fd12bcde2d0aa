//! The byte work of folding, 64 bytes of input at a time.
//!
//! Each byte of a chunk has two *slots* for output, and two masks say which are kept. A skipped byte
//! keeps neither, most bytes keep the first, and `m`, which looks like `rn`, keeps both. The kept
//! slots are then moved together:
//!
//! ```text
//! input    A  -  m  é
//! first    a  .  r  e  .
//! second   .  .  n  .  .      output: arne
//! ```
//!
//! So no branch depends on a byte, and the masks are all that is needed to get back from an offset
//! in the output to one in the input.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod shuffles;

#[cfg(target_arch = "x86_64")]
pub(super) use avx512::Vbmi2;
pub(super) use shuffles::Shuffles;

use crate::simd::{ByteOps, Cpu, low_bits};

pub(super) const CHUNK: usize = 64;
/// A chunk, and the rest of a character that starts in it.
pub(super) const WINDOW: usize = CHUNK + 4;
/// The most output of a chunk, and room for a word that is written at its end.
pub(super) const OUTPUT: usize = 2 * CHUNK + 8;

/// Put in the output where a run of skipped characters grows longer than `max_skip`, so that no match
/// can cross it. No folded pattern holds it: UTF-8 has no 0xFF, and neither has the folded form of
/// an invalid byte.
pub(super) const BARRIER: u8 = 0xFF;
/// A slot with no output. Keeping it all the same makes a barrier.
pub(super) const EMPTY: u8 = BARRIER;
/// In the first slot of a character that cannot be folded in a chunk. No output holds it either.
pub(super) const UNUSUAL: u8 = 0xFE;

/// For each high nibble, a table that picks the row of 16 bytes that have it.
pub(super) static ONE_ROW: [[u8; 16]; 16] = {
    let (mut rows, mut row) = ([[0; 16]; 16], 0);
    while row < 16 {
        rows[row][row] = 0xFF;
        row += 1;
    }
    rows
};

/// How each ASCII byte is folded. Other bytes stay as they are.
#[repr(align(64))]
pub(super) struct ByteTable {
    /// The first slot of each byte, and the second.
    slots: [[u8; 256]; 2],
    /// The same for ASCII, XORed with their defaults: the byte itself, and [`EMPTY`].
    changes: [[u8; 128]; 2],
    /// For each slot, a bit for each row of 16 bytes that has a change.
    changed_rows: [u8; 2],
}

impl ByteTable {
    /// `fold` gives the output for an ASCII byte.
    pub(super) fn new(mut fold: impl FnMut(u8) -> Vec<u8>) -> Self {
        let mut table = Self {
            slots: [std::array::from_fn(|byte| byte as u8), [EMPTY; 256]],
            changes: [[0; 128]; 2],
            changed_rows: [0; 2],
        };
        for byte in 0..128 {
            let [first, second] = match fold(byte)[..] {
                [] => [EMPTY, EMPTY],
                [only] => [only, EMPTY],
                [first, second] => [first, second],
                _ => [UNUSUAL, EMPTY],
            };
            [table.slots[0][usize::from(byte)], table.slots[1][usize::from(byte)]] =
                [first, second];
            for (slot, change) in [first ^ byte, second ^ EMPTY].into_iter().enumerate() {
                table.changes[slot][usize::from(byte)] = change;
                table.changed_rows[slot] |= u8::from(change != 0) << (byte / 16);
            }
        }
        table
    }

    /// The two slots of a byte.
    #[inline(always)]
    pub(super) fn slots(&self, byte: u8) -> [u8; 2] {
        [self.slots[0][usize::from(byte)], self.slots[1][usize::from(byte)]]
    }

    pub(super) fn changes_ascii(&self) -> bool {
        self.changed_rows != [0; 2]
    }
}

/// The first and the second slots of a chunk, each with room for the rest of its last character.
#[repr(align(64))]
pub(super) struct Slots(pub(super) [[u8; 2 * CHUNK]; 2]);

/// A bit for each first slot, and one for each second slot.
pub(super) type Kept = [u64; 2];

pub(super) trait Kernel: Copy {
    type Simd: ByteOps;
    /// Plain integers have no shuffle and no minimum, and are quicker a byte at a time.
    const HAS_VECTORS: bool = Self::Simd::WIDTH >= 16;

    fn simd(self) -> Self::Simd;

    /// Fills the slots by the table.
    fn translate(self, table: &ByteTable, chunk: &[u8], slots: &mut Slots);

    /// Writes the `kept` slots side by side, and anything after them.
    fn write(self, slots: &Slots, kept: Kept, out: &mut [u8; OUTPUT]);

    /// The kept slot that has `rank` others before it, counting two for each byte. There must be one.
    #[inline(always)]
    fn select(self, kept: Kept, rank: u32) -> u32 {
        let mut byte = 0;
        for step in [32, 16, 8, 4, 2, 1] {
            byte += step * u32::from(kept_before(kept, (byte + step) as usize) <= rank);
        }
        2 * byte + u32::from(kept_before(kept, byte as usize) < rank)
    }

    /// A bit for each of the first [`CHUNK`] bytes that equals `value`.
    #[inline(always)]
    fn equal(self, bytes: &[u8], value: u8) -> u64 {
        let (simd, mut bits) = (self.simd(), 0);
        for vector in 0..CHUNK / Self::Simd::WIDTH {
            let at = vector * Self::Simd::WIDTH;
            let flags = simd.equal_bytes(simd.load_bytes(bytes, at), simd.splat_byte(value));
            bits |= simd.flag_bits(flags) << at;
        }
        bits
    }

    /// The same for the bytes from `first` to `last`.
    #[inline(always)]
    fn within(self, bytes: &[u8], first: u8, last: u8) -> u64 {
        let (simd, mut bits) = (self.simd(), 0);
        if !Self::HAS_VECTORS {
            return shuffles::bits_where(bytes, |byte| (first..=last).contains(&byte));
        }
        for vector in 0..CHUNK / Self::Simd::WIDTH {
            let at = vector * Self::Simd::WIDTH;
            let above =
                simd.add_bytes(simd.load_bytes(bytes, at), simd.splat_byte(first.wrapping_neg()));
            let capped = simd.min_bytes(above, simd.splat_byte(last - first));
            bits |= simd.flag_bits(simd.equal_bytes(above, capped)) << at;
        }
        bits
    }
}

/// How many slots the first `len` bytes keep.
#[inline(always)]
pub(super) fn kept_before([first, second]: Kept, len: usize) -> u32 {
    (first & low_bits(len)).count_ones() + (second & low_bits(len)).count_ones()
}

/// The kernel for a CPU.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    Shuffles(Cpu),
    #[cfg(target_arch = "x86_64")]
    Vbmi2(Vbmi2),
}

impl Choice {
    pub(super) fn new(cpu: Cpu) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = Vbmi2::detect(cpu) {
            return Self::Vbmi2(kernel);
        }
        Self::Shuffles(cpu)
    }
}

impl Default for Choice {
    fn default() -> Self {
        Self::Shuffles(Cpu::PLAINEST)
    }
}

/// Runs `$body` with the chosen kernel. Whatever the body calls must be `#[inline(always)]`, or it
/// is compiled without the kernel's instructions.
macro_rules! with_kernel {
    ($choice:expr, |$kernel:ident| $body:expr) => {
        match $choice {
            $crate::text::chunk::Choice::Shuffles(cpu) => {
                $crate::simd::specialize!(cpu, |simd| $crate::simd::Simd::enter(
                    simd,
                    #[inline(always)]
                    || {
                        let $kernel = $crate::text::chunk::Shuffles(simd);
                        $body
                    },
                ))
            }
            #[cfg(target_arch = "x86_64")]
            $crate::text::chunk::Choice::Vbmi2($kernel) => $kernel.enter(
                #[inline(always)]
                || $body,
            ),
        }
    };
}
pub(super) use with_kernel;
