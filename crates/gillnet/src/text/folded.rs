//! A folded copy of a stretch of input. The engines search the copy, and `origins` leads back.
//!
//! Most text is folded a chunk at a time. A chunk starts and ends between units, and stops short of
//! anything unusual: a trailer, an invalid byte, a long replacement. That is folded as one unit.

use std::collections::HashMap;
use std::ops::Range;

use super::batch::{BATCH_OUTPUT, Batch};
use super::chunk::{BARRIER, CHUNK, Choice, Kernel, with_kernel};
use super::folding::Folding;
use super::origins::{Origins, Piece};
use super::utf8::{first_char, last_char};
use crate::engine::Hits;
use crate::{Match, work};

/// More than the syllables that a text in one language uses.
const MAX_REMEMBERED: usize = 4096;

#[derive(Default)]
pub(crate) struct Folded {
    /// The copy is the first `len` bytes. The rest is room to write whole chunks in.
    buffer: Vec<u8>,
    len: usize,
    origins: Origins,
    kernel: Choice,
    batch: Option<Box<Batch>>,
    /// How far the input has been read.
    at: usize,
    /// The skipped characters just before `at`.
    run: usize,
    /// The folded forms of the unusual units that this search has met.
    remembered: HashMap<Vec<u8>, Vec<u8>, foldhash::fast::RandomState>,
}

impl Folded {
    pub(crate) fn text(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Whether it has a run of skipped characters that is too long for a match to cross.
    pub(crate) fn has_barrier(&self) -> bool {
        self.text().contains(&BARRIER)
    }

    /// How far the input has been read.
    pub(crate) fn input_end(&self) -> usize {
        self.at
    }

    pub(crate) fn capacity(&self) -> usize {
        self.buffer.capacity().max(self.origins.pieces.capacity())
    }

    /// Makes it ready for a search under other rules.
    pub(crate) fn reset(&mut self) {
        self.remembered.clear();
    }

    /// An occurrence in the copy as a range of the input, and whether it is made of whole units.
    pub(crate) fn in_input(&self, found: Match) -> (Match, bool) {
        with_kernel!(self.kernel, |kernel| self.origins.in_input(kernel, found))
    }

    /// Rewrites hits in the copy as hits in the input, and drops any that has no place in `block`.
    pub(crate) fn restore_offsets(&self, block: &Range<usize>, hits: &mut Hits) {
        self.origins.expect(hits.len());
        with_kernel!(self.kernel, |kernel| hits.rewrite(
            block.start,
            #[inline(always)]
            |hit| {
                let (hit, is_whole) = self.origins.in_input(kernel, hit);
                (hit, is_whole & block.contains(&hit.start()))
            }
        ));
    }

    /// Where in the input a match starts that starts at `offset` in the copy, and whether one can.
    /// Later offsets never give earlier places, even inside a unit.
    pub(crate) fn input_start(&self, offset: usize) -> (usize, bool) {
        with_kernel!(self.kernel, |kernel| self.origins.start(kernel, offset))
    }

    /// Folds the units that start in `starts`, and enough after them for a match of `max_len`
    /// folded bytes. Gives their range in the copy.
    pub(crate) fn fill(
        &mut self,
        folding: &Folding,
        input: &[u8],
        starts: Range<usize>,
        max_len: usize,
    ) -> Range<usize> {
        self.at = folding.units.next_boundary(input, starts.start);
        (self.len, self.run, self.kernel) = (0, 0, folding.kernel);
        self.origins.pieces.clear();

        self.fold_until(folding, input, starts.end);
        let starts_len = self.len;
        // Looking for a match's end is pointless behind a barrier, or with no start to go from.
        while self.len < starts_len + max_len
            && self.at < input.len()
            && self.run <= folding.max_skip
            && starts_len > 0
        {
            let missing = (starts_len + max_len - self.len).max(CHUNK);
            self.fold_until(folding, input, input.len().min(self.at + missing));
        }
        self.origins.finish(self.len, self.at);
        work::count(self.at.saturating_sub(starts.start));
        0..starts_len
    }

    /// Folds the units that start before `end`.
    fn fold_until(&mut self, folding: &Folding, input: &[u8], end: usize) {
        while self.at < end {
            // A chunk would take the rest of a run of white space that is too long for a short one.
            let is_usual = first_char(&input[self.at..]).is_some_and(|(c, _)| {
                !(folding.units.is_space(c)
                    && last_char(&input[..self.at]).is_some_and(char::is_whitespace))
            });
            if is_usual {
                with_kernel!(self.kernel, |kernel| self.fold_chunks(kernel, folding, input, end));
            }
            if self.at < end {
                self.fold_unit(folding, input);
            }
        }
    }

    /// Folds chunks up to `end`, or to a unit that is unusual.
    #[inline(always)]
    fn fold_chunks(&mut self, kernel: impl Kernel, folding: &Folding, input: &[u8], end: usize) {
        let batch = self.batch.get_or_insert_default();
        loop {
            let has_more = batch.fill(kernel, folding, input, &mut self.at, end);
            if batch.is_empty() {
                break;
            }
            if folding.skips {
                batch.add_barriers(folding.max_skip, &mut self.run);
            }
            if self.buffer.len() < self.len + BATCH_OUTPUT {
                self.buffer.resize(self.len + BATCH_OUTPUT, 0);
            }
            self.len = batch.write(kernel, &mut self.buffer, self.len, &mut self.origins.pieces);
            if !has_more {
                break;
            }
        }
    }

    fn fold_unit(&mut self, folding: &Folding, input: &[u8]) {
        let unit = &input[self.at..self.at + folding.units.len_at(input, self.at)];
        let mut short = [0; 4];
        let mut folded = match folding.fold_quickly(unit, &mut short) {
            Some(len) => &short[..len],
            None => match self.remembered.get(unit) {
                Some(folded) => folded,
                None => {
                    if self.remembered.len() == MAX_REMEMBERED {
                        self.remembered.clear();
                    }
                    &*self.remembered.entry(unit.to_vec()).or_insert(folding.fold_slowly(unit))
                }
            },
        };
        let run = std::mem::take(&mut self.run);
        if folded.is_empty() {
            self.run = run + folding.skipped_count(unit);
            if run <= folding.max_skip && self.run > folding.max_skip {
                folded = &[BARRIER];
            }
        }
        let end = self.len + folded.len();
        if self.buffer.len() < end {
            self.buffer.resize(end, 0);
        }
        self.buffer[self.len..end].copy_from_slice(folded);
        self.origins.pieces.push(Piece::unit(self.len, self.at));
        (self.at, self.len) = (self.at + unit.len(), end);
    }
}
