//! The search of one input line by line, as grep does it.

use std::io;
use std::ops::ControlFlow;

use crate::batch::{Job, Layer};
use crate::find::select::{Nul, SelectedLines, Selector};
use crate::input::chunks::{Chunk, MIN_SPLIT_LEN, Split};
use crate::input::offsets::OffsetMap;
use crate::input::reader::{BLOCK_LEN, CountedFile, Excerpt};
use crate::input::walk::InputKind;
use crate::output::lines::{Printer, Style};
use crate::output::sink::Out;
use crate::output::{escape, push_number};

/// A line this long is not kept whole unless it may be printed. A few blocks, so that ordinary
/// lines never take the slower way of judging a line in pieces.
const LONG_LINE_LEN: usize = 4 * BLOCK_LEN;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Report {
    Lines,
    Count,
    NamesWith,
    NamesWithout,
    Nothing,
}

pub(super) struct LineSearch<'a> {
    pub(super) selector: Selector<'a>,
    pub(super) style: Style<'a>,
    pub(super) report: Report,
    pub(super) max_count: u64,
}

/// What has been selected from an input so far.
struct Tally<'a> {
    search: &'a LineSearch<'a>,
    printer: Option<Printer<'a>>,
    count: u64,
    /// The count after which nothing can change the result.
    limit: u64,
    /// The offset just past the last selected line, if lines are kept.
    selected_to: Option<u64>,
    is_binary: bool,
    has_unprinted: bool,
}

#[derive(Default)]
struct Piece {
    chunk: Chunk,
    is_whole: bool,
    selection: SelectedLines,
}

impl LineSearch<'_> {
    pub(super) fn run(&self, job: &mut Job, selection: &mut SelectedLines) -> io::Result<bool> {
        let (style, finder) = (&self.style, &self.selector.finder);
        let needs_count = matches!(self.report, Report::Lines | Report::Count);
        let mut tally = Tally {
            search: self,
            printer: (self.report == Report::Lines).then(|| Printer::new(style, finder, job)),
            count: 0,
            limit: if needs_count { self.max_count } else { self.max_count.min(1) },
            selected_to: None,
            is_binary: false,
            has_unprinted: false,
        };
        tally.read(job, selection)?;
        if let (InputKind::Stdin, Some(end)) = (&job.input.kind, tally.selected_to)
            && tally.count == self.max_count
        {
            // As in grep, the next reader of a file on standard input goes on after the last
            // selected line. A pipe cannot go back.
            let _ = job.reader.seek(end);
        }
        self.summarize(job, &tally);
        Ok(tally.count > 0)
    }

    fn summarize(&self, job: &mut Job, tally: &Tally) {
        let shows_name = self.style.shows_name_of(job);
        let (style, pending) = (&self.style, &mut *job.out.pending);
        let is_named = match self.report {
            Report::NamesWith => tally.count > 0 && !job.found_before,
            Report::NamesWithout => tally.count == 0 && !job.found_before && job.completes_input,
            _ => false,
        };
        if is_named {
            style.push_name(&mut pending.bytes, job.name, Layer::default());
            pending.bytes.push(if style.null_after_names { 0 } else { b'\n' });
        } else if self.report == Report::Count {
            if shows_name {
                style.push_name(&mut pending.bytes, job.name, job.layer);
                style.push_after_name(&mut pending.bytes, b':');
            }
            push_number(&mut pending.bytes, tally.count);
            pending.bytes.push(b'\n');
        } else if tally.has_unprinted {
            let layer = job.layer.suffix();
            pending.has_groups = true;
            pending
                .messages
                .push(format!("{}{layer}: binary file matches", escape::field(job.name)));
        }
    }
}

impl Tally<'_> {
    fn read(&mut self, job: &mut Job, selection: &mut SelectedLines) -> io::Result<()> {
        let Job { reader, out, batch, layer, .. } = job;
        let is_simplified = layer.simplified.is_some();
        // Which lines of a simplified text count is decided from the lines themselves.
        selection.needs_lines = is_simplified;
        let selector = &self.search.selector;
        let long_line_len = LONG_LINE_LEN.max(selector.finder.longest_line_needed());
        let (mut known_open, mut at_end) = (0, false);
        let mut next_split = BLOCK_LEN as u64 / 2;
        loop {
            let excerpt = reader.excerpt();
            let len = if at_end {
                excerpt.text.len()
            } else {
                selector.whole_lines_len(excerpt.text, known_open)
            };
            if len > 0 {
                let block = Excerpt { text: &excerpt.text[..len], ..excerpt };
                let limit = if is_simplified { u64::MAX } else { self.limit - self.count };
                selector.select(excerpt.text, len, excerpt.offset, limit, selection);
                if is_simplified {
                    self.keep_lines_with_new_matches(*layer, &block, selection);
                }
                if self.take(out, &block, selection).is_break() {
                    return Ok(());
                }
                reader.consume(len);
            } else if self.printer.is_none() && !is_simplified && excerpt.text.len() > long_line_len
            {
                selector.select_long_line(reader, self.count + 1 == self.limit, selection)?;
                if self.take(out, &reader.excerpt(), selection).is_break() {
                    return Ok(());
                }
                known_open = 0;
                continue;
            }
            let oldest = self.printer.as_ref().and_then(Printer::oldest_offset);
            reader.forget_offsets_before(oldest.unwrap_or(reader.offset()));

            if len > 0 && reader.offset() >= next_split {
                let split = batch.split(reader).map(|split| self.read_in_parallel(out, &split));
                if let Some((flow, reached)) = split.transpose()? {
                    reader.seek(reached)?;
                    if flow.is_break() {
                        return Ok(());
                    }
                }
                next_split = reader.offset() + MIN_SPLIT_LEN;
            }
            // What is left has no terminator, but may have a NUL that no block was cut at.
            known_open = if len > 0 { 0 } else { reader.window().len() };
            if at_end || !out.before_read() {
                return Ok(());
            }
            at_end = !reader.fill()?;
        }
    }

    fn keep_lines_with_new_matches(
        &self,
        layer: Layer,
        block: &Excerpt,
        selected: &mut SelectedLines,
    ) {
        selected.lines.retain(|line| {
            let (offset, mut has_new) = (block.offset + line.start as u64, false);
            self.search.selector.finder.for_each_match(&block.text[line.clone()], |_, range| {
                has_new = has_new || layer.reports(block.offsets, offset, range);
            });
            has_new
        });
        selected.count = selected.lines.len() as u64;
    }

    /// Takes whole lines up to the end of the file or a very long line. Returns where they end.
    fn read_in_parallel(
        &mut self,
        out: &mut Out,
        split: &Split,
    ) -> io::Result<(ControlFlow<()>, u64)> {
        let (selector, limit) = (&self.search.selector, self.limit - self.count);
        let work = |file: &CountedFile, range, piece: &mut Piece| {
            piece.is_whole = piece.chunk.read_lines(file, range, selector.finder.terminator)?;
            let block = piece.chunk.bytes();
            selector.select(block, block.len(), piece.chunk.offset, limit, &mut piece.selection);
            Ok(())
        };
        let (mut flow, mut reached) = (ControlFlow::Continue(()), split.range.start);
        let identity = OffsetMap::default();
        split.run(work, |Piece { chunk, is_whole, selection }| {
            if chunk.offset != reached {
                return ControlFlow::Break(());
            }
            reached += chunk.bytes().len() as u64;
            let block = Excerpt { text: chunk.bytes(), offset: chunk.offset, offsets: &identity };
            flow = self.take(out, &block, selection);
            if flow.is_continue() && *is_whole && out.before_read() {
                flow
            } else {
                ControlFlow::Break(())
            }
        })?;
        Ok((flow, reached))
    }

    /// Counts and prints what was selected from the next block.
    fn take(
        &mut self,
        out: &mut Out,
        block: &Excerpt,
        selection: &SelectedLines,
    ) -> ControlFlow<()> {
        let count = selection.count.min(self.limit - self.count);
        let selected = &selection.lines[..selection.lines.len().min(count as usize)];
        self.count += count;
        if let Some(last) = selected.last() {
            self.selected_to = Some(block.offset + block.text.len().min(last.end + 1) as u64);
        }
        let text_len =
            if self.is_binary { 0 } else { selection.binary_from.unwrap_or(block.text.len()) };
        self.is_binary |= selection.binary_from.is_some();
        if let Some(printer) = &mut self.printer {
            let printed = selected.partition_point(|line| line.start < text_len);
            printer.block(
                out,
                &Excerpt { text: &block.text[..text_len], ..*block },
                &selected[..printed],
            );
            self.has_unprinted = printed < selected.len();
        }
        if self.is_binary && self.search.selector.nul == Nul::Stop && self.count < self.limit {
            self.count = 0;
            return ControlFlow::Break(());
        }
        let owes_context =
            !self.is_binary && self.printer.as_ref().is_some_and(Printer::owes_context);
        let is_done = self.has_unprinted || (self.count == self.limit && !owes_context);
        if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
