//! The vector operations, once for each instruction set.
//!
//! A value of an implementing type proves that the CPU has the instructions, and every access to
//! memory is checked or clamped to its slice. So the kernels built on these traits are safe code,
//! whatever their tables hold.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod cpu;
#[cfg(any(
    all(target_arch = "aarch64", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
mod four_lanes;
#[cfg(target_arch = "x86_64")]
mod gathers;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;
mod streams;

use std::panic::{RefUnwindSafe, UnwindSafe};

#[cfg(target_arch = "x86_64")]
pub(crate) use avx512::Avx512;
pub use cpu::Isa;
#[cfg(feature = "unstable")]
pub use cpu::force_gathers;
pub(crate) use cpu::{Cpu, InstructionSet, dispatch, specialize, specialize_gathering};
pub(crate) use portable::{Portable, word_at};
pub(crate) use streams::StreamOffsets;

/// The most bytes in any vector.
pub(crate) const MAX_WIDTH: usize = 64;
/// The most 32-bit lanes in any vector: the slack that a buffer needs for [`WordOps::compress`].
pub(crate) const MAX_LANES: usize = 16;

/// Operations on a vector of bytes.
pub(crate) trait ByteOps: Copy {
    type Bytes: Copy;
    /// A table of 16 bytes, ready for [`Self::look_up_nibbles`].
    type Nibbles: Copy;
    /// A yes or no for each byte, in the form that is cheapest to combine.
    type Flags: Copy;
    const WIDTH: usize;
    /// Whether [`Self::look_up_wide`] costs about as little as [`Self::look_up_nibbles`].
    const HAS_WIDE_TABLES: bool = false;
    /// Whether [`Self::load_bytes_padded`] costs about as little as [`Self::load_bytes`].
    const HAS_MASKED_LOADS: bool = false;

    fn splat_byte(self, byte: u8) -> Self::Bytes;
    /// Panics unless a whole vector lies at `at`.
    fn load_bytes(self, bytes: &[u8], at: usize) -> Self::Bytes;
    /// Reads zeros past the end of `bytes`.
    fn load_bytes_padded(self, bytes: &[u8], at: usize) -> Self::Bytes;
    fn store_bytes(self, bytes: Self::Bytes) -> [u8; MAX_WIDTH];
    fn and_bytes(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn or_bytes(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn xor_bytes(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    /// Wraps around.
    fn add_bytes(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn min_bytes(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn equal_bytes(self, a: Self::Bytes, b: Self::Bytes) -> Self::Flags;
    fn and_flags(self, a: Self::Flags, b: Self::Flags) -> Self::Flags;
    fn or_flags(self, a: Self::Flags, b: Self::Flags) -> Self::Flags;
    /// Bit `i` is the flag of byte `i`.
    fn flag_bits(self, flags: Self::Flags) -> u64;
    fn ascii_lowercase(self, bytes: Self::Bytes) -> Self::Bytes;
    fn nibbles(self, table: &[u8; 16]) -> Self::Nibbles;
    /// `table[byte & 15]` for each byte.
    fn look_up_low_nibble(self, table: Self::Nibbles, bytes: Self::Bytes) -> Self::Bytes;
    /// `low[byte & 15] & high[byte >> 4]` for each byte.
    fn look_up_nibbles(
        self,
        low: Self::Nibbles,
        high: Self::Nibbles,
        bytes: Self::Bytes,
    ) -> Self::Bytes;

    /// `table[byte & 127]` for each byte.
    #[inline(always)]
    fn look_up_wide(self, table: &[u8; 128], bytes: Self::Bytes) -> Self::Bytes {
        let mut bytes = self.store_bytes(bytes);
        for byte in &mut bytes[..Self::WIDTH] {
            *byte = table[usize::from(*byte & 127)];
        }
        self.load_bytes(&bytes, 0)
    }

    /// Whether `a` and `b` start with the same `len` bytes. Both must have that many, and that must
    /// be from 1 to [`Self::WIDTH`].
    #[inline(always)]
    fn start_alike(self, a: &[u8], b: &[u8], len: usize, ascii_case: bool) -> bool {
        let (mut a, mut b) = (self.load_bytes_padded(a, 0), self.load_bytes_padded(b, 0));
        if ascii_case {
            (a, b) = (self.ascii_lowercase(a), self.ascii_lowercase(b));
        }
        self.flag_bits(self.equal_bytes(a, b)).trailing_ones() as usize >= len
    }

    /// Bit `i` is set when byte `i` is zero.
    #[inline(always)]
    fn zero_bytes(self, bytes: Self::Bytes) -> u64 {
        self.flag_bits(self.equal_bytes(bytes, self.splat_byte(0)))
    }

    /// Bit `i` is set when byte `i` is not zero.
    #[inline(always)]
    fn nonzero_bytes(self, bytes: Self::Bytes) -> u64 {
        self.zero_bytes(bytes) ^ low_bits(Self::WIDTH)
    }

    /// Lets one loop body serve the middle of the input (`WHOLE`) and its end.
    #[inline(always)]
    fn read_bytes<const WHOLE: bool>(self, bytes: &[u8], at: usize) -> Self::Bytes {
        if WHOLE { self.load_bytes(bytes, at) } else { self.load_bytes_padded(bytes, at) }
    }
}

/// Operations on a vector of 32-bit lanes. Masks are integers with a bit for each lane.
pub(crate) trait WordOps: Copy {
    type Words: Copy;
    /// A distance between lanes, ready for [`Self::load_strided`].
    type Stride: Copy;
    const LANES: usize;
    /// How many bytes [`Self::load_strided`] may read.
    const STRIDED_SPAN: usize;

    fn splat(self, word: u32) -> Self::Words;
    /// 0, 1, 2 and so on.
    fn lane_numbers(self) -> Self::Words;
    fn load(self, words: &[u32], at: usize) -> Self::Words;
    fn store(self, words: &mut [u32], at: usize, value: Self::Words);
    /// Stores the lanes in `mask` side by side at `at`, and may overwrite a whole vector there.
    fn compress(self, words: &mut [u32], at: usize, mask: u32, value: Self::Words);

    /// `bytes` is from 1 to 4.
    fn stride(self, bytes: usize) -> Self::Stride;
    /// Lane `i` is the little-endian word at `at + i * stride`. Unless `WHOLE`, it reads zeros
    /// past the end.
    fn load_strided<const WHOLE: bool>(
        self,
        bytes: &[u8],
        at: usize,
        stride: Self::Stride,
    ) -> Self::Words;

    /// `table[index]`, with the index clamped. Panics on an empty table.
    fn gather(self, table: &[u32], index: Self::Words) -> Self::Words;
    /// `table[index]` and `table[index + 1]`, with the index clamped. Panics on a shorter table.
    fn gather_pair(self, table: &[u32], index: Self::Words) -> (Self::Words, Self::Words);
    /// `table[hash >> hash_shift(table)]`.
    fn gather_hashed(self, table: &[u32], hash: Self::Words) -> Self::Words;
    /// The little-endian word at each byte offset, with zeros past the end. Needs 4 bytes.
    fn gather_bytes(self, bytes: &[u8], offset: Self::Words) -> Self::Words;
    /// That word and the next. Needs 8 bytes.
    fn gather_byte_pair(self, bytes: &[u8], offset: Self::Words) -> (Self::Words, Self::Words);

    fn add(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn sub(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn mul(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn min(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn and(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn or(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn xor(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// Zero from 32 bits up.
    fn shl_each(self, a: Self::Words, bits: Self::Words) -> Self::Words;
    /// Zero from 32 bits up.
    fn shr_each(self, a: Self::Words, bits: Self::Words) -> Self::Words;
    /// One bit in each of a lane's bytes 0, 2, 1 and 3, chosen by the low three bits of the lane's
    /// nibbles 0 to 3.
    fn bit_in_each_byte(self, a: Self::Words) -> Self::Words;

    fn eq(self, a: Self::Words, b: Self::Words) -> u32;
    /// Unsigned.
    fn lt(self, a: Self::Words, b: Self::Words) -> u32;

    #[inline(always)]
    fn shl(self, a: Self::Words, bits: u32) -> Self::Words {
        self.shl_each(a, self.splat(bits))
    }

    #[inline(always)]
    fn shr(self, a: Self::Words, bits: u32) -> Self::Words {
        self.shr_each(a, self.splat(bits))
    }

    #[inline(always)]
    fn swap_halves(self, a: Self::Words) -> Self::Words {
        self.or(self.shl(a, 16), self.shr(a, 16))
    }

    /// The mask of the first `count` lanes, or of all of them.
    #[inline(always)]
    fn first_lanes(self, count: usize) -> u32 {
        (1 << count.min(Self::LANES)) - 1
    }
}

/// An instruction set as the kernels see it.
pub(crate) trait Simd:
    ByteOps + WordOps + Send + Sync + UnwindSafe + RefUnwindSafe + 'static
{
    type WithoutGathers: Simd;

    /// The same instruction set, with a load for each lane in place of any gather instruction.
    fn without_gathers(self) -> Self::WithoutGathers;

    /// Calls `kernel` from a function that is compiled with these instructions. The kernel and all
    /// that it calls must be `#[inline(always)]`, or they are compiled without them.
    ///
    /// What a closure captures is passed through memory, which shows in a search of one short
    /// line. The three arguments stay in registers.
    fn call<A, B, C, R>(self, a: A, b: B, c: C, kernel: impl FnOnce(A, B, C) -> R) -> R;

    /// [`Self::call`] for a kernel that runs long enough to capture what it needs.
    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.call(
            (),
            (),
            (),
            #[inline(always)]
            |(), (), ()| kernel(),
        )
    }
}

/// Drops the first `count` bytes of each lane's pair of words, and fills up with zeros.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn drop_bytes<W: WordOps>(
    simd: W,
    (low, high): (W::Words, W::Words),
    count: W::Words,
) -> (W::Words, W::Words) {
    let (bits, word) = (simd.shl(count, 3), simd.splat(32));
    // Of the two shifts, one has wrapped round to more than 32 bits and gives zero.
    let carried = simd
        .or(simd.shl_each(high, simd.sub(word, bits)), simd.shr_each(high, simd.sub(bits, word)));
    (simd.or(simd.shr_each(low, bits), carried), simd.shr_each(high, bits))
}

/// The bit that each nibble stands for in [`WordOps::bit_in_each_byte`].
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// The mask of the lowest `count` bits, or of all 64.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { u64::MAX }
}

/// The numbers of the set bits, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = std::num::NonZero::new(mask)?.trailing_zeros();
        mask &= mask - 1;
        Some(lowest as usize)
    })
}

/// The shift that turns a hash into an index below the table's length, which is at least 2.
#[inline(always)]
pub(crate) fn hash_shift(table: &[u32]) -> u32 {
    assert!(table.len() >= 2);
    32 - table.len().ilog2().min(31)
}

/// The highest index at which `count` items fit in `len`, as a gather's signed offset allows.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn last_index(len: usize, count: usize) -> u32 {
    assert!(len >= count);
    (len - count).min(i32::MAX as usize) as u32
}

/// Asks for the cache line of `items[index]`. The index may be out of bounds.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

/// Defines trait methods whose bodies only compute on registers.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
macro_rules! register_ops {
    ($(fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has these instructions; they touch no memory.
            unsafe { $body }
        }
    )*};
}
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
use register_ops;
