//! Turns chunks cut anywhere into segments that hold all the context a search needs.
//!
//! The matches at a start depend on up to `behind` bytes before it and `ahead` bytes after it. So a
//! start can be searched once `ahead` more bytes have come, and the feed holds back only the starts
//! that still wait for those, with `behind` bytes before them. Each start is *fresh* in exactly one
//! segment, which has its context on both sides.
//!
//! A short chunk is appended to what is held, and searched there. A long one is not copied. Only its
//! first `behind + ahead` bytes are appended, which settles the held starts and the chunk's first
//! `behind`. The later starts have their context within the chunk, and are searched in place:
//!
//! ```text
//!                  held       | chunk
//!           | behind | waiting | behind | ahead |  . . .  | behind | ahead |
//! segment 1 |--------|===== fresh ======|-------|
//! segment 2                    |--------|========= fresh ==========|-------|
//! held afterwards                                         |----------------|
//! ```
//!
//! Where no match can cross a line end, a line end near the end of the chunk takes the place of that
//! context: all starts before it are fresh, and only the open line is held.

use std::ops::Range;

use crate::search::Searcher;

/// A search rereads its context, so it waits until one part in this many of the context is new. A
/// byte is then read about this many times at most, even under one-byte pushes. Any constant keeps
/// time linear; 8 adds at most an eighth to the delay, and nothing for patterns of up to 8 bytes.
const REREAD_FACTOR: usize = 8;

/// A part of the stream. The `fresh` ranges of successive segments tile the stream.
pub(crate) struct Segment<'a> {
    pub(crate) text: &'a [u8],
    /// The offset of `text` in the stream.
    pub(crate) base: u64,
    /// The starts whose matches no later input can change.
    pub(crate) fresh: Range<usize>,
}

impl Segment<'_> {
    /// Where a stream offset lies in `text`; 0 if it lies before.
    pub(crate) fn local(&self, offset: u64) -> usize {
        offset.saturating_sub(self.base) as usize
    }

    /// The fresh starts at or after a stream offset.
    pub(crate) fn fresh_from(&self, offset: u64) -> Range<usize> {
        self.local(offset).clamp(self.fresh.start, self.fresh.end)..self.fresh.end
    }
}

#[derive(Clone)]
pub(crate) struct Feed {
    /// The bytes of context that a segment holds before and after its fresh range.
    behind: usize,
    ahead: usize,
    held: Vec<u8>,
    /// The offset of `held` in the stream.
    base: u64,
    /// How much of `held` has been fresh already.
    done: usize,
}

impl Feed {
    /// With `extra_behind`, the starts that far before the fresh range can be searched too.
    pub(crate) fn new(searcher: &Searcher, extra_behind: usize) -> Self {
        let (behind, ahead) = searcher.context();
        Self { behind: behind + extra_behind, ahead, held: Vec::new(), base: 0, done: 0 }
    }

    /// The offsets of the first byte still held, and of the first that has not been fresh.
    pub(crate) fn position(&self) -> (u64, u64) {
        (self.base, self.base + self.done as u64)
    }

    pub(crate) fn push(
        &mut self,
        searcher: &Searcher,
        chunk: &[u8],
        mut visit: impl FnMut(Segment),
    ) {
        let context = self.behind + self.ahead;
        // A line end that no match can cross settles all before it, so a followed log is prompt.
        let tail = &chunk[chunk.len().saturating_sub(self.ahead + 1)..];
        // How many bytes follow that line end.
        let open_line = memchr::memrchr(b'\n', tail)
            .filter(|_| searcher.stays_within_lines())
            .map(|at| tail.len() - at - 1);

        if chunk.len() > 2 * context {
            if !self.held.is_empty() {
                let seam = self.held.len();
                self.held.extend_from_slice(&chunk[..context]);
                let fresh = self.done..seam + self.behind;
                visit(Segment { text: &self.held, base: self.base, fresh });
                self.held.clear();
                self.base += seam as u64;
                self.done = self.behind;
            }
            let (hold_from, fresh_end) = self.bounds(chunk.len(), open_line);
            visit(Segment { text: chunk, base: self.base, fresh: self.done..fresh_end });
            self.held.extend_from_slice(&chunk[hold_from..]);
            self.advance(hold_from, fresh_end);
            return;
        }

        self.held.extend_from_slice(chunk);
        let (hold_from, fresh_end) = self.bounds(self.held.len(), open_line);
        let fresh_end = fresh_end.max(self.done);
        let worth_it = chunk.len() > self.ahead || fresh_end > self.done + context / REREAD_FACTOR;
        if worth_it || open_line.is_some() {
            visit(Segment { text: &self.held, base: self.base, fresh: self.done..fresh_end });
            self.held.drain(..hold_from);
            self.advance(hold_from, fresh_end);
        }
    }

    pub(super) fn held(&self) -> &[u8] {
        &self.held
    }

    /// Makes the held starts before a stream offset fresh, for a caller who knows them to be final.
    /// The caller may know too that the first `unneeded` held bytes matter to no later match.
    pub(super) fn release(&mut self, until: u64, unneeded: usize, visit: impl FnOnce(Segment)) {
        let fresh_end = (until - self.base) as usize;
        visit(Segment { text: &self.held, base: self.base, fresh: self.done..fresh_end });
        let hold_from = unneeded.clamp(fresh_end.saturating_sub(self.behind), fresh_end);
        self.held.drain(..hold_from);
        self.advance(hold_from, fresh_end);
    }

    /// The last segment.
    pub(crate) fn finish(&self) -> Segment<'_> {
        Segment { text: &self.held, base: self.base, fresh: self.done..self.held.len() }
    }

    /// For a text of `len` bytes: where the part to hold starts, and where the fresh range ends.
    fn bounds(&self, len: usize, open_line: Option<usize>) -> (usize, usize) {
        match open_line {
            Some(open) => (len - open, len - open),
            None => {
                let fresh_end = len.saturating_sub(self.ahead);
                (fresh_end.saturating_sub(self.behind), fresh_end)
            }
        }
    }

    /// Takes the bounds of a segment that has been visited.
    fn advance(&mut self, hold_from: usize, fresh_end: usize) {
        self.base += hold_from as u64;
        self.done = fresh_end - hold_from;
    }
}
