//! The lines that grep would select from a block. It needs nothing from earlier blocks, so any
//! thread can do it.

use std::io;
use std::ops::{ControlFlow, Range};

use super::line_finder::{EmptyPattern, LineFinder, LineTest};
use crate::batch::BINARY_HEAD_LEN;
use crate::input::reader::Reader;
use crate::lines;

/// What a NUL byte means.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nul {
    /// Nothing.
    Text,
    /// The input is binary from there on.
    Binary,
    /// That, and it ends a line, as in grep.
    BinaryLineEnd,
    /// The input is not searched any further.
    Stop,
}

pub(crate) struct Selector<'a> {
    pub(crate) finder: LineFinder<'a>,
    pub(crate) invert: bool,
    pub(crate) nul: Nul,
    /// Whether the lines themselves are needed, or only their number.
    pub(crate) keeps_lines: bool,
}

/// Reused from block to block.
#[derive(Default)]
pub(crate) struct SelectedLines {
    pub(crate) count: u64,
    /// Without their terminators.
    pub(crate) lines: Vec<Range<usize>>,
    /// Where in the block the input becomes binary. It is the start of a line.
    pub(crate) binary_from: Option<usize>,
    /// Keep the lines of this text, whatever the selector does for others.
    pub(crate) needs_lines: bool,
    is_dense: bool,
    without_nuls: Vec<u8>,
}

impl Selector<'_> {
    /// Selects up to `limit` lines from the first `len` bytes of `window`, which are whole lines
    /// and start at `offset` in the input.
    pub(crate) fn select(
        &self,
        window: &[u8],
        len: usize,
        offset: u64,
        limit: u64,
        into: &mut SelectedLines,
    ) {
        let keeps_lines = self.keeps_lines || into.needs_lines;
        let SelectedLines { count, lines: selected, binary_from, is_dense, without_nuls, .. } =
            into;
        let terminator = self.finder.terminator;
        let block = &window[..len];
        let head_len = (BINARY_HEAD_LEN as u64).saturating_sub(offset) as usize;
        let known = &window[..head_len.clamp(len, window.len())];
        let first_nul = if self.nul == Nul::Text { None } else { memchr::memchr(0, known) };
        *binary_from =
            first_nul.map(|at| if at < head_len { 0 } else { lines::start(block, at, terminator) });
        let block = match (*binary_from, self.nul) {
            (Some(end), Nul::Stop) => &block[..end],
            (Some(_), Nul::BinaryLineEnd) => {
                without_nuls.clear();
                without_nuls
                    .extend(block.iter().map(|&byte| if byte == 0 { terminator } else { byte }));
                without_nuls
            }
            _ => block,
        };
        selected.clear();
        *count = 0;
        if limit == 0 {
            return;
        }

        let mut take = |line: Range<usize>| {
            if keeps_lines {
                selected.push(line);
            }
            *count += 1;
            if *count == limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let line_start = |within: usize| lines::start(block, within, terminator);
        if self.invert {
            let mut take_gap = |gap: Range<usize>| {
                let text = block.get(gap.clone()).unwrap_or_default();
                lines::split(text, terminator)
                    .try_for_each(|l| take(gap.start + l.start..gap.start + l.end))
            };
            let mut next_line = 0;
            let flow = self.finder.for_each_line(block, is_dense, |line| {
                take_gap(std::mem::replace(&mut next_line, line.end + 1)..line_start(line.start))
            });
            if flow.is_continue() {
                _ = take_gap(next_line..block.len());
            }
        } else if keeps_lines {
            _ = self
                .finder
                .for_each_line(block, is_dense, |line| take(line_start(line.start)..line.end));
        } else {
            _ = self.finder.for_each_line(block, is_dense, take);
        }
    }

    /// The length of the whole lines in `window`, none of which ends before `known_open`.
    pub(crate) fn whole_lines_len(&self, window: &[u8], known_open: usize) -> usize {
        let fresh = &window[known_open..];
        let by_nul = || memchr::memrchr(0, fresh).filter(|_| self.cuts_at_nul());
        memchr::memrchr(self.finder.terminator, fresh)
            .or_else(by_nul)
            .map_or(0, |at| known_open + at + 1)
    }

    fn cuts_at_nul(&self) -> bool {
        matches!(self.nul, Nul::BinaryLineEnd | Nul::Stop)
    }

    /// Judges the line that starts the reader's window piece by piece, in constant memory, and
    /// consumes it. With `stops_early` it may stop within a line that is selected.
    pub(crate) fn select_long_line(
        &self,
        reader: &mut Reader,
        stops_early: bool,
        into: &mut SelectedLines,
    ) -> io::Result<()> {
        let mut is_match = self.finder.empty == EmptyPattern::EveryLine;
        let mut stream = match &self.finder.test {
            LineTest::Within(matcher) => Some(matcher.stream(self.finder.kind)),
            _ => None,
        };
        let terminator = self.finder.terminator;
        let other_end = if self.cuts_at_nul() { 0 } else { terminator };
        let stops_early = stops_early && !self.invert && self.nul != Nul::Stop;
        into.binary_from = None;
        loop {
            let window = reader.window();
            let end = memchr::memchr2(terminator, other_end, window);
            if let Some(stream) = stream.as_mut().filter(|_| !is_match) {
                let piece = &window[..end.unwrap_or(window.len())];
                is_match = stream.try_push(piece, |_, _| ControlFlow::Break(())).is_break();
            }
            if end.is_some_and(|end| window[end] != terminator) {
                into.binary_from = Some(0);
            }
            reader.consume(end.map_or(window.len(), |end| end + 1));
            reader.forget_offsets_before(reader.offset());
            if end.is_some() || (is_match && stops_early) || !reader.fill()? {
                break;
            }
        }
        if let Some(stream) = stream {
            is_match |= stream.try_finish(|_, _| ControlFlow::Break(())).is_break();
        }
        let is_skipped = self.nul == Nul::Stop && into.binary_from.is_some();
        into.lines.clear();
        into.count = u64::from(is_match != self.invert && !is_skipped);
        Ok(())
    }
}
