//! The way back from offsets in a folded copy to those in the input.
//!
//! The copy is made of *pieces*. One that comes from a chunk keeps the chunk's masks of kept slots,
//! so its n-th byte came from the n-th kept slot. With `-` skipped:
//!
//! ```text
//! input    a  b  -  -  c
//! kept     10 10 00 00 10
//! copy     a  b        c
//! ```
//!
//! A match starts where the unit of its first byte does, and ends where the unit of its last byte
//! does. So `ab` ends at 2, `c` starts at 4, and no match begins or ends with a skipped character.
//! An occurrence that has only a part of a unit, such as `ish` in the folded `ﬁsh`, is no match.

use std::sync::OnceLock;

use super::chunk::{Kept, Kernel, kept_before};
use crate::Match;

/// The folded bytes for each entry of the index. It is half a chunk, so that most look-ups find
/// their piece at once or one further on.
const INDEX_STEP: usize = 32;

/// A binary search costs about as much as indexing so many pieces.
const PIECES_PER_SEARCH: usize = 16;

/// A chunk of whole units, or one unit that was folded by itself.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    /// Where it starts in the copy, and where in the input the bits of its masks start.
    pub(super) folded: usize,
    pub(super) input: usize,
    /// A bit for each offset at which one of its units starts or ends. Zero for one unit.
    pub(super) edges: u64,
    pub(super) kept: Kept,
}

impl Piece {
    pub(super) fn unit(folded: usize, input: usize) -> Self {
        Self { folded, input, edges: 0, kept: [0; 2] }
    }
}

#[derive(Default)]
pub(super) struct Origins {
    /// In order. Some may have no output.
    pub(super) pieces: Vec<Piece>,
    /// Entry `i` is the last piece that starts at or before offset `i * INDEX_STEP`.
    index: OnceLock<Vec<u32>>,
}

impl Origins {
    /// Ends the pieces at these offsets.
    pub(super) fn finish(&mut self, folded_end: usize, input_end: usize) {
        self.pieces.extend([folded_end, usize::MAX].map(|at| Piece::unit(at, input_end)));
        self.index.take();
    }

    /// Makes the index if it pays for so many occurrences. Each piece writes its number in the first
    /// entry that it may be, and a running maximum carries the numbers on from there.
    pub(super) fn expect(&self, occurrences: usize) {
        let [pieces @ .., _] = &self.pieces[..] else { return };
        if occurrences * PIECES_PER_SEARCH > pieces.len() {
            self.index.get_or_init(|| {
                let mut index = vec![0; pieces.last().map_or(0, |end| end.folded) / INDEX_STEP + 2];
                for (number, piece) in (0..).zip(pieces) {
                    index[piece.folded.div_ceil(INDEX_STEP)] = number;
                }
                let mut last = 0;
                for entry in &mut index {
                    last = last.max(*entry);
                    *entry = last;
                }
                index
            });
        }
    }

    /// The number of the piece that holds a byte of the copy.
    #[inline(always)]
    fn find(&self, offset: usize) -> usize {
        let Some(index) = self.index.get() else {
            return self.pieces.partition_point(|piece| piece.folded <= offset) - 1;
        };
        let mut number = index[offset / INDEX_STEP] as usize;
        // The first step is hard to predict, and seldom followed by another.
        number += usize::from(self.pieces[number + 1].folded <= offset);
        while self.pieces[number + 1].folded <= offset {
            number += 1;
        }
        number
    }

    /// Where in the input a match starts that starts at `offset` in the copy, and whether a unit
    /// starts there. If not, the place is after that unit's start and not after its end.
    #[inline(always)]
    pub(super) fn start(&self, kernel: impl Kernel, offset: usize) -> (usize, bool) {
        let piece = &self.pieces[self.find(offset)];
        let rank = offset - piece.folded;
        if piece.edges == 0 {
            return (piece.input + usize::from(rank > 0), rank == 0);
        }
        let slot = kernel.select(piece.kept, rank as u32);
        let starts_unit = (slot & 1 == 0) & (piece.edges >> (slot / 2) & 1 == 1);
        (piece.input + slot.div_ceil(2) as usize, starts_unit)
    }

    /// The end in the input of the unit that the byte at `offset` came from, and whether that byte
    /// is the unit's last.
    #[inline(always)]
    fn end(&self, kernel: impl Kernel, offset: usize) -> (usize, bool) {
        let number = self.find(offset);
        let piece = &self.pieces[number];
        if piece.edges == 0 {
            let next = &self.pieces[number + 1];
            return (next.input, next.folded == offset + 1);
        }
        let rank = (offset - piece.folded) as u32;
        let end =
            (piece.edges & !1 << (kernel.select(piece.kept, rank) / 2)).trailing_zeros() as usize;
        (piece.input + end, kept_before(piece.kept, end) == rank + 1)
    }

    /// An occurrence in the copy as a range of the input, and whether it is made of whole units.
    #[inline(always)]
    pub(super) fn in_input(&self, kernel: impl Kernel, found: Match) -> (Match, bool) {
        let (start, starts_unit) = self.start(kernel, found.start());
        // Only a damaged saved matcher can give an empty occurrence.
        let (end, ends_unit) = self.end(kernel, found.end().max(found.start() + 1) - 1);
        (Match::new(found.pattern(), start.min(end), end), starts_unit & ends_unit & (start < end))
    }
}
