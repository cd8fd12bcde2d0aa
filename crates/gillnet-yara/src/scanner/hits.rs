//! The one pass over an input, which notes where the pieces are and confirms nothing.

use crate::plan::{Pass, PieceId};

/// A piece's hits are kept up to this number, and one more for each [`BYTES_PER_KEPT_HIT`]. Past
/// that its strings are searched for alone, which usually ends at once on an early match.
const KEPT_HITS: usize = 256;
const BYTES_PER_KEPT_HIT: usize = 1024;
/// The same for all pieces together. It bounds the memory at 16 MB, whatever the input.
const ALL_KEPT_HITS: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Hits {
    has_run: bool,
    /// For each piece.
    lists: Vec<List>,
    /// Each hit's offset, with the index of the same piece's previous hit.
    links: Vec<(usize, u32)>,
    touched: Vec<PieceId>,
}

#[derive(Clone, Copy, Default)]
struct List {
    /// `TOO_MANY` once a hit has been dropped.
    len: u32,
    last: u32,
}

const TOO_MANY: u32 = u32::MAX;

impl Hits {
    pub(super) fn clear(&mut self) {
        self.touched.drain(..).for_each(|piece| self.lists[piece as usize] = List::default());
        self.links.clear();
        self.has_run = false;
    }

    /// Does nothing if it has run on this input.
    #[inline]
    pub(super) fn run(&mut self, pass: &Pass, data: &[u8]) -> &Self {
        if !self.has_run {
            self.search(pass, data);
        }
        self
    }

    fn search(&mut self, pass: &Pass, data: &[u8]) {
        self.lists.resize(self.lists.len().max(pass.len()), List::default());
        let most = (KEPT_HITS + data.len() / BYTES_PER_KEPT_HIT).min(ALL_KEPT_HITS) as u32;
        pass.matcher.for_each_match(data, |hit| {
            let list = &mut self.lists[hit.pattern()];
            if list.len == 0 {
                self.touched.push(hit.pattern() as PieceId);
            }
            if list.len < most && self.links.len() < ALL_KEPT_HITS {
                self.links.push((hit.start(), list.last));
                *list = List { len: list.len + 1, last: self.links.len() as u32 - 1 };
            } else {
                list.len = TOO_MANY;
            }
        });
        self.has_run = true;
    }

    /// The pieces that have a hit.
    pub(super) fn touched(&self) -> &[PieceId] {
        &self.touched
    }

    #[inline]
    pub(super) fn has_any(&self, pieces: &[PieceId]) -> bool {
        pieces.iter().any(|&piece| self.lists[piece as usize].len > 0)
    }

    /// The hits of some pieces, in order. `None` if not all have been kept.
    pub(super) fn offsets(&self, pieces: &[PieceId]) -> Option<Vec<usize>> {
        let mut offsets = Vec::new();
        for &piece in pieces {
            let List { len, mut last } = self.lists[piece as usize];
            if len == TOO_MANY {
                return None;
            }
            for _ in 0..len {
                let offset;
                (offset, last) = self.links[last as usize];
                offsets.push(offset);
            }
        }
        offsets.sort_unstable();
        Some(offsets)
    }
}
