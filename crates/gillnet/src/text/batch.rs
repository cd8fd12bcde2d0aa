//! Folds a few chunks in a row, in passes.
//!
//! From a chunk's bytes to its output is a long chain of steps, each waiting for the last. Done a
//! chunk at a time, that leaves the CPU idle. Each pass here takes all the chunks one step further,
//! so that the steps of several run side by side.
//!
//! Masks have a bit for each byte of a chunk.

use super::chunk::{CHUNK, EMPTY, Kernel, OUTPUT, Slots, UNUSUAL, WINDOW, kept_before};
use super::entries::TWO_BYTES;
use super::folding::Folding;
use super::han::HAN_LEADS;
use super::origins::Piece;
use crate::engine::PREFETCH_DISTANCE;
use crate::simd::{low_bits, prefetch, set_bits};

/// The most chunks in a batch. One mask of each fills two of the widest vectors.
const LEN: usize = 16;
/// The usual step from one chunk's 64 bytes to the next one's. The last unit to start in a chunk may
/// go on beyond it, and is left for the next. Only a run of white space can start further back than
/// this, so the next chunk can nearly always be loaded before this one is understood.
const STRIDE: usize = CHUNK - 4;
/// The room that a batch needs for its output.
pub(super) const BATCH_OUTPUT: usize = LEN * OUTPUT;

pub(super) struct Batch {
    len: usize,
    /// The most chunks to read. It falls where unusual characters come often, since all that has been
    /// read beyond one is wasted.
    limit: usize,
    slots: [Slots; LEN],
    /// Where the 64 bytes of each chunk start in the input.
    offsets: [usize; LEN],
    /// The first bytes of its units, and the byte after its last.
    starts: [u64; LEN],
    ends: [u64; LEN],
    /// The first bytes of the characters to look up: those of two bytes, and those of three.
    leads: [[u64; 2]; LEN],
    /// The bytes whose first slot is kept, and those whose second is.
    kept: [[u64; LEN]; 2],
}

impl Default for Batch {
    fn default() -> Self {
        Self {
            len: 0,
            limit: LEN,
            slots: [const { Slots([[0; _]; 2]) }; LEN],
            offsets: [0; LEN],
            starts: [0; LEN],
            ends: [0; LEN],
            leads: [[0; 2]; LEN],
            kept: [[0; LEN]; 2],
        }
    }
}

impl Batch {
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Takes in chunks of the whole units that start in `at..end`, and moves `at` past them. Says
    /// whether it stopped only for being full.
    #[inline(always)]
    pub(super) fn fill(
        &mut self,
        kernel: impl Kernel,
        folding: &Folding,
        input: &[u8],
        at: &mut usize,
        end: usize,
    ) -> bool {
        let has_characters = self.read(kernel, folding, input, at, end);
        let mut is_full = self.len == self.limit;
        if has_characters && let Some((chunk, byte)) = self.look_up_characters(folding, input) {
            *at = self.cut(chunk, byte);
            (self.limit, is_full) = (chunk + 1, false);
        } else {
            self.limit = LEN.min(2 * self.limit);
        }
        for (chunk, Slots(slots)) in self.slots[..self.len].iter().enumerate() {
            let own = self.kept[0][chunk];
            self.kept[0][chunk] = own & !kernel.equal(&slots[0], EMPTY);
            self.kept[1][chunk] = own & !kernel.equal(&slots[1], EMPTY);
        }
        is_full
    }

    /// Finds the units, and fills the slots of ASCII. Says whether there are characters to look up.
    #[inline(always)]
    fn read<K: Kernel>(
        &mut self,
        kernel: K,
        folding: &Folding,
        input: &[u8],
        at: &mut usize,
        end: usize,
    ) -> bool {
        let (table, limit) = (&*folding.bytes, self.limit.min(LEN));
        let joined = if folding.units.space { u64::MAX } else { 0 };
        let (mut count, mut all_leads, mut padded) = (0, 0, [0; WINDOW]);
        // The first `done` bytes from `next` belong to the chunk before.
        let (mut next, mut done) = (*at, 0);
        while count < limit && next + done < end {
            let (window, slots) = (window_at(input, next, &mut padded), &mut self.slots[count]);
            prefetch(input, next + PREFETCH_DISTANCE);
            let spaces = kernel.equal(window, b' ') | kernel.within(window, b'\t', b'\r');
            let later_spaces = spaces & spaces << 1 & joined;
            let not_ascii = kernel.within(window, 0x80, 0xFF);
            kernel.translate(table, window, slots);
            let (mut starts, mut expected, mut leads) = (!later_spaces, 0, [0; 2]);
            let mut unusual = kernel.equal(&slots.0[0], UNUSUAL);
            if not_ascii != 0 {
                let continuations = kernel.within(window, 0x80, 0xBF);
                leads = [kernel.within(window, 0xC0, 0xDF), kernel.within(window, 0xE0, 0xEF)];
                starts &= !continuations;
                expected = (leads[0] | leads[1]) << 1 | leads[1] << 2;
                unusual |=
                    not_ascii & !(leads[0] | leads[1] | continuations) | expected ^ continuations;
                let han = kernel.within(window, HAN_LEADS[0], HAN_LEADS[1]);
                if K::HAS_VECTORS && han != 0 {
                    leads[1] &= !(han & folding.han().unchanged(kernel, window));
                }
            }

            let new = u64::MAX << done;
            let (starts, unusual) = (starts & new, unusual & new);
            let is_usual = unusual == 0 && end - next >= CHUNK && starts >> STRIDE != 0;
            let (len, step) = if is_usual {
                (starts.ilog2() as usize, STRIDE)
            } else {
                let limit =
                    (input.len() - next).min(unusual.trailing_zeros() as usize).min(CHUNK - 1);
                let ends_unit = (starts & !not_ascii & !expected) >> limit & 1 == 1;
                let len = whole_units(starts, limit, ends_unit, end - next);
                if len <= done {
                    break;
                }
                (len, len)
            };
            let after = 1 << len;
            let own = new & (after - 1);
            (self.offsets[count], self.starts[count], self.ends[count]) =
                (next, starts & own, after);
            // The character after the chunk is looked up too, since it may belong to the last unit.
            self.leads[count] = [leads[0] & (own | after), leads[1] & (own | after)];
            self.kept[0][count] = own & !later_spaces;
            all_leads |= leads[0] | leads[1];
            (count, next, done) = (count + 1, next + step, len - step);
        }
        (self.len, *at) = (count, next + done);
        all_leads != 0
    }

    /// Fills the slots of the characters beyond ASCII. Gives the chunk and the byte of the first that
    /// is unusual.
    #[inline(always)]
    fn look_up_characters(&mut self, folding: &Folding, input: &[u8]) -> Option<(usize, usize)> {
        let (entries, mut padded) = (folding.entries(), [0; WINDOW]);
        for chunk in 0..self.len.min(LEN) {
            let window = window_at(input, self.offsets[chunk], &mut padded);
            let (Slots([first, second]), [of_two, of_three]) =
                (&mut self.slots[chunk], self.leads[chunk]);
            let (byte, mut unusual) = (|at: usize| usize::from(window[at]), CHUNK);
            for at in set_bits(of_three).map(|at| at % CHUNK) {
                let code =
                    (byte(at) & 0x0F) << 12 | (byte(at + 1) & 0x3F) << 6 | byte(at + 2) & 0x3F;
                let Some(entry) = folding.entry(entries, code) else {
                    unusual = at;
                    break;
                };
                [first[at], first[at + 1], first[at + 2], second[at + 2]] = entry;
            }
            for at in set_bits(of_two & low_bits(unusual)).map(|at| at % CHUNK) {
                let code = (byte(at) & 0x1F) << 6 | byte(at + 1) & 0x3F;
                let Some(entry) = folding.entry(entries, TWO_BYTES + code) else {
                    return Some((chunk, at));
                };
                [first[at], first[at + 1], second[at + 1], _] = entry;
            }
            if unusual < CHUNK {
                return Some((chunk, unusual));
            }
        }
        None
    }

    /// Ends the batch before the unit that an unusual character may belong to, and gives that offset.
    #[inline(always)]
    fn cut(&mut self, chunk: usize, byte: usize) -> usize {
        let len = (self.starts[chunk] & low_bits(byte))
            .checked_ilog2()
            .map_or(byte, |last| last as usize);
        self.starts[chunk] &= low_bits(len);
        self.kept[0][chunk] &= low_bits(len);
        self.ends[chunk] = 1 << len;
        self.len = chunk + usize::from(self.starts[chunk] != 0);
        self.offsets[chunk] + len
    }

    /// Keeps an empty slot, which is a barrier, in each run of skipped units that grows longer than
    /// `max_skip`. `run` is the length of the run before the batch, and becomes that at its end.
    ///
    /// Adding the bytes that start no unit carries a bit over them, and so moves it on to the next
    /// unit. The first unit of each run is moved `max_skip` times, and is lost if it leaves the run.
    #[inline(always)]
    pub(super) fn add_barriers(&mut self, max_skip: usize, run: &mut usize) {
        let (mut skipped, mut far) = ([0; LEN], [0; LEN]);
        let next =
            |units: u64, starts: u64, skipped: u64| (units << 1).wrapping_add(!starts) & skipped;
        for chunk in 0..LEN {
            let starts = self.starts[chunk];
            skipped[chunk] = starts & !self.kept[0][chunk];
            // A run at the start of a chunk may have begun earlier, and is counted below.
            let later = skipped[chunk] & starts.wrapping_sub(1);
            far[chunk] = later & !next(skipped[chunk], starts, skipped[chunk]);
        }
        for _ in 0..max_skip.min(CHUNK) {
            for chunk in 0..LEN {
                far[chunk] = next(far[chunk], self.starts[chunk], skipped[chunk]);
            }
        }
        // The lengths of the runs that each chunk starts with, and that it follows.
        let (mut first_runs, mut before) = ([0; LEN], [*run as u64; LEN + 1]);
        let mut has_only_skipped = false;
        for chunk in 0..LEN {
            let (skipped, kept) = (skipped[chunk], self.kept[0][chunk]);
            first_runs[chunk] = u64::from((skipped & kept.wrapping_sub(1) & !kept).count_ones());
            before[chunk + 1] = u64::from((skipped >> (kept | 1).ilog2()).count_ones());
            has_only_skipped |= (kept == 0) & (chunk < self.len);
        }
        if has_only_skipped {
            for chunk in (0..self.len).filter(|&chunk| self.kept[0][chunk] == 0) {
                before[chunk + 1] += before[chunk];
            }
        }
        for chunk in 0..LEN {
            let (skipped, max_skip) = (skipped[chunk], max_skip as u64);
            let is_too_long =
                (before[chunk] <= max_skip) & (before[chunk] + first_runs[chunk] > max_skip);
            let first = if is_too_long { skipped & skipped.wrapping_neg() } else { 0 };
            self.kept[0][chunk] |= far[chunk] | first;
        }
        *run = before[self.len] as usize;
    }

    /// Appends the output to the first `len` bytes of `out`, and gives the new length.
    #[inline(always)]
    pub(super) fn write(
        &self,
        kernel: impl Kernel,
        out: &mut [u8],
        mut len: usize,
        pieces: &mut Vec<Piece>,
    ) -> usize {
        let first = pieces.len();
        pieces.extend((0..self.len.min(LEN)).map(|chunk| Piece {
            folded: 0,
            input: self.offsets[chunk],
            edges: self.starts[chunk] | self.ends[chunk],
            kept: [self.kept[0][chunk], self.kept[1][chunk]],
        }));
        for (piece, slots) in pieces[first..].iter_mut().zip(&self.slots) {
            let room = out[len..].first_chunk_mut().expect("there is room for a batch");
            kernel.write(slots, piece.kept, room);
            piece.folded = len;
            len += kept_before(piece.kept, CHUNK) as usize;
        }
        len
    }
}

/// The bytes from `at` on, filled up with zeros in `padded` at the end of the input.
#[inline(always)]
fn window_at<'a>(input: &'a [u8], at: usize, padded: &'a mut [u8; WINDOW]) -> &'a [u8; WINDOW] {
    let rest = &input[at..];
    rest.first_chunk().unwrap_or_else(|| {
        padded[..rest.len()].copy_from_slice(rest);
        padded[rest.len()..].fill(0);
        padded
    })
}

/// The bytes to take of a chunk that has something unusual at `limit`: whole units that start before
/// `end`. Unless a unit is known to end at the limit, the last may go on, and is left.
#[inline(always)]
fn whole_units(starts: u64, limit: usize, ends_unit: bool, end: usize) -> usize {
    let edges = starts & low_bits(limit) | u64::from(ends_unit) << limit;
    match edges & !low_bits(end) {
        0 => (edges | 1).ilog2() as usize,
        later => later.trailing_zeros() as usize,
    }
}
