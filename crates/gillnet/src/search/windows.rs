//! The first stage: decides which stretches of the input must be folded before they are scanned.
//!
//! Most input has no character that the rules change, and is scanned where it lies. Around each
//! change, a *window* of the input is copied in folded form, and its blocks are scanned in the copy.

use std::ops::Range;

use super::Searcher;
use super::changes::Changes;
use super::scratch::Scratch;
use crate::engine::Want;
use crate::strategy::ScanState;
use crate::text::{Folded, Folding};
use crate::work;

/// The first window is short, since a change is often alone.
const FIRST_WINDOW: usize = 256;
/// Windows double while changes go on, up to what stays in the first-level cache.
const LONGEST_WINDOW: usize = 16 << 10;
/// After a change, so many blocks are checked for changes before they are scanned. Otherwise a
/// block is scanned first and checked afterwards: the scan then hides the wait for memory, and the
/// check reads from the cache. The other way round, the fastest engines lose half their speed.
const WARY_BLOCKS: usize = 8;

/// What a block is scanned with, and for.
#[derive(Clone, Copy)]
pub(super) struct Ask<'a> {
    pub(super) searcher: &'a Searcher,
    pub(super) folding: &'a Folding,
    pub(super) changes: &'a Changes,
    pub(super) want: Want,
    pub(super) most_starts: usize,
}

impl Ask<'_> {
    fn scan(self, scan: &mut ScanState, text: &[u8], starts: Range<usize>) -> Range<usize> {
        let end = starts.start + starts.len().min(self.most_starts);
        self.searcher.scanner.scan_block(scan, text, starts.start..end, self.want)
    }

    /// A change this far from a start may matter to a match there. A trailer changes the character
    /// before it, of up to four bytes, which may be the last of the longest pattern.
    fn margin(self) -> usize {
        self.searcher.scanner.max_len() + if self.folding.splits_units() { 4 } else { 0 }
    }

    /// Each window is folded on for the length of the longest pattern, so none is shorter than that.
    fn shortest_window(self) -> usize {
        let first = if self.changes.are_everywhere() { 8 * FIRST_WINDOW } else { FIRST_WINDOW };
        self.searcher.forced_len.unwrap_or(first.max(self.margin() + self.folding.context()))
    }
}

#[derive(Default)]
pub(super) struct Windows {
    pub(super) folded: Folded,
    /// The starts of the current window that are still to be scanned, in the input and in the copy.
    rest: Range<usize>,
    folded_rest: Range<usize>,
    /// Whether the last block was in the copy.
    was_folded: bool,
    /// The length of the last window, unless unchanged input has come since.
    last_len: usize,
    /// How far beyond its end the last window was folded. The next is at least that long.
    overshoot: usize,
    /// No change starts between the search's position and this offset.
    checked_until: usize,
    /// Whether one starts there.
    has_change_there: bool,
    wary_blocks: usize,
}

impl Windows {
    pub(super) fn reset(&mut self) {
        (self.rest, self.folded_rest, self.was_folded) = (0..0, 0..0, false);
        (self.last_len, self.checked_until, self.has_change_there, self.wary_blocks) =
            (0, 0, false, 0);
        self.overshoot = 0;
        self.folded.reset();
    }

    pub(super) fn capacity(&self) -> usize {
        self.folded.capacity()
    }

    /// Scans a block at the first of `starts` into `scan.hits`. Gives the block's starts in the
    /// input, and the folded copy if the hits count offsets in that.
    pub(super) fn scan_block(
        &mut self,
        ask: Ask,
        scan: &mut ScanState,
        input: &[u8],
        starts: Range<usize>,
    ) -> (Range<usize>, Option<&Folded>) {
        if starts.start >= self.rest.end {
            if std::mem::take(&mut self.was_folded) {
                scan.forget_text();
            }
            match self.scan_unchanged(ask, scan, input, starts.clone()) {
                Ok(block) => {
                    self.last_len = 0;
                    return (block, None);
                }
                Err(change) => {
                    let shortest = ask.shortest_window();
                    self.last_len =
                        (2 * self.last_len).clamp(shortest, LONGEST_WINDOW.max(4 * shortest));
                    self.rest =
                        starts.start..starts.end.min(change + self.last_len.max(self.overshoot));
                    let max_len = ask.searcher.scanner.max_len();
                    self.folded_rest =
                        self.folded.fill(ask.folding, input, self.rest.clone(), max_len);
                    self.overshoot = self.folded.input_end().saturating_sub(self.rest.end);
                    self.was_folded = true;
                    scan.forget_text();
                }
            }
        }
        if self.folded_rest.is_empty() {
            scan.hits.reset(0);
        } else {
            self.folded_rest.start =
                ask.scan(scan, self.folded.text(), self.folded_rest.clone()).end;
        }
        let end = match self.folded_rest.is_empty() {
            true => self.rest.end,
            false => self
                .folded
                .input_start(self.folded_rest.start)
                .0
                .clamp(self.rest.start, self.rest.end),
        };
        (std::mem::replace(&mut self.rest.start, end)..end, Some(&self.folded))
    }

    /// Scans a block of the input itself. Fails, with the offset of a change, if that is too near.
    fn scan_unchanged(
        &mut self,
        ask: Ask,
        scan: &mut ScanState,
        input: &[u8],
        starts: Range<usize>,
    ) -> Result<Range<usize>, usize> {
        let (start, max_len) = (starts.start, ask.margin());
        if ask.changes.are_everywhere() {
            return Err(start);
        }
        if self.wary_blocks == 0 {
            let block = ask.scan(scan, input, starts);
            let Some(change) = self.first_change(ask, input, start, block.end + max_len) else {
                return Ok(block);
            };
            let end = change.saturating_sub(max_len);
            if end <= start {
                return Err(change);
            }
            scan.hits.retain(|hit| hit.start() < end);
            return Ok(start..end);
        }
        let mut end = starts.end.min(start + scan.block_len());
        self.wary_blocks -= 1;
        if let Some(change) = self.first_change(ask, input, start, end + max_len) {
            if change < start + ask.shortest_window() + max_len {
                return Err(change);
            }
            end = change - max_len;
        }
        Ok(ask.scan(scan, input, start..end))
    }

    /// An offset at or before the first change in `from..until`. No byte is checked twice.
    fn first_change(&mut self, ask: Ask, input: &[u8], from: usize, until: usize) -> Option<usize> {
        let until = until.min(input.len());
        if from > self.checked_until {
            (self.checked_until, self.has_change_there) = (from, false);
        }
        if !self.has_change_there && self.checked_until < until {
            let change = ask.changes.first(input, self.checked_until..until);
            work::count(change.unwrap_or(until) - self.checked_until);
            (self.checked_until, self.has_change_there) =
                (change.unwrap_or(until), change.is_some());
        }
        let is_in_range = self.has_change_there && self.checked_until < until;
        if is_in_range {
            self.wary_blocks = WARY_BLOCKS;
        }
        is_in_range.then_some(self.checked_until)
    }
}

impl Searcher {
    /// The folding, unless it leaves all input as it is.
    pub(super) fn active_folding(&self) -> Option<&Folding> {
        self.folding.as_ref().filter(|_| self.changes.is_some())
    }

    /// An offset in `range` such that no occurrence from earlier in it goes beyond its end. It folds
    /// ever more of the text before that end, until no pattern is long enough to span it.
    pub(super) fn earliest_start(&self, text: &[u8], range: Range<usize>) -> usize {
        let max_len = self.scanner.max_len();
        let back = |len: usize| range.end.saturating_sub(len).max(range.start);
        let Some(folding) = self.active_folding() else { return back(max_len) };
        let (mut scratch, mut len) = (Scratch::take(), 2 * max_len + 1);
        let folded = &mut scratch.windows.folded;
        while back(len) > range.start
            && folded.fill(folding, text, back(len)..range.end, 0).len() < max_len
            && !folded.has_barrier()
        {
            len = len.saturating_mul(2);
        }
        scratch.give_back();
        back(len)
    }
}
