//! One line of results, as grep writes it.

use std::ops::Range;

use crate::batch::{Job, Layer};
use crate::find::line_finder::LineFinder;
use crate::input::offsets::OffsetMap;
use crate::output::colors::Colors;
use crate::output::json::{self, Found};
use crate::output::names::Names;
use crate::output::sink::Out;
use crate::output::{escape, push_number};

/// The options that shape the output.
pub(crate) struct Style<'a> {
    pub(crate) with_names: bool,
    /// Whether the members of archives are named, even where inputs are not.
    pub(crate) with_member_names: bool,
    pub(crate) null_after_names: bool,
    pub(crate) line_numbers: bool,
    pub(crate) byte_offsets: bool,
    pub(crate) only_matching: bool,
    pub(crate) show_pattern: bool,
    pub(crate) json: bool,
    pub(crate) invert: bool,
    pub(crate) before: usize,
    pub(crate) after: usize,
    pub(crate) colors: Colors,
    pub(crate) names: Names<'a>,
    pub(crate) is_terminal: bool,
}

pub(super) struct Line<'a> {
    /// Without its terminator.
    pub(super) text: &'a [u8],
    /// In the input's text.
    pub(super) offset: u64,
    pub(super) number: u64,
    pub(super) is_selected: bool,
}

/// Formats the lines of one input.
pub(super) struct Format<'a> {
    style: &'a Style<'a>,
    finder: &'a LineFinder<'a>,
    /// What names the input at the start of each result.
    source: Vec<u8>,
    is_named: bool,
    layer: Layer<'a>,
    patterns_in_line: Vec<usize>,
}

impl Style<'_> {
    /// Whether the results from `job` start with its name.
    pub(crate) fn shows_name_of(&self, job: &Job) -> bool {
        self.with_names || (self.with_member_names && job.member.is_some())
    }

    /// An input's name, and which of its layers is meant.
    pub(crate) fn push_name(&self, out: &mut Vec<u8>, name: &[u8], layer: Layer) {
        self.colors.name.paint(out, |out| {
            if self.is_terminal {
                out.extend_from_slice(escape::field(name).as_bytes());
            } else {
                out.extend_from_slice(name);
            }
            out.extend_from_slice(layer.suffix().as_bytes());
        });
    }

    #[inline]
    pub(crate) fn push_after_name(&self, out: &mut Vec<u8>, separator: u8) {
        if self.null_after_names { out.push(0) } else { self.push_separator(out, separator) }
    }

    #[inline]
    fn push_separator(&self, out: &mut Vec<u8>, separator: u8) {
        self.colors.separator.paint(out, |out| out.push(separator));
    }

    #[inline]
    fn push_text(&self, out: &mut Vec<u8>, text: &[u8]) {
        if self.is_terminal {
            out.extend_from_slice(escape::text(text).as_bytes());
        } else {
            out.extend_from_slice(text);
        }
    }
}

impl<'a> Format<'a> {
    pub(super) fn new(style: &'a Style, finder: &'a LineFinder, job: &Job<'a, '_>) -> Self {
        let (name, layer, is_named) = (job.name, job.layer, style.shows_name_of(job));
        let mut source = Vec::new();
        if style.json {
            source = json::source_fields(name, layer);
        } else if is_named {
            style.push_name(&mut source, name, layer);
        }
        Self { style, finder, source, is_named, layer, patterns_in_line: Vec::new() }
    }

    pub(super) fn write(&mut self, out: &mut Out, line: &Line, offsets: &OffsetMap) {
        let (style, finder) = (self.style, self.finder);
        let has_matches = line.is_selected != style.invert;
        if !style.json && !style.only_matching {
            self.write_whole(&mut out.pending.bytes, line, offsets, has_matches);
            out.write_or_hold_if_full();
        } else if has_matches {
            finder.for_each_match(line.text, |pattern, range| {
                if self.layer.reports(offsets, line.offset, range.clone()) {
                    self.write_match(&mut out.pending.bytes, line, offsets, pattern, range);
                    out.write_or_hold_if_full();
                }
            });
        }
    }

    fn write_match(
        &self,
        out: &mut Vec<u8>,
        line: &Line,
        offsets: &OffsetMap,
        pattern: usize,
        range: Range<usize>,
    ) {
        let style = self.style;
        let in_file = |at: usize| offsets.in_file(line.offset + at as u64);
        let (start, bytes) = (in_file(range.start), &line.text[range.clone()]);
        if style.json {
            let found = Found { pattern, start, end: in_file(range.end), line: line.number, bytes };
            return found.write(out, &self.source, &style.names);
        }
        self.write_head(out, line, start);
        if style.show_pattern {
            self.write_patterns(out, &[pattern]);
        }
        self.write_marked(out, line, bytes);
        out.push(self.finder.terminator);
    }

    fn write_whole(
        &mut self,
        out: &mut Vec<u8>,
        line: &Line,
        offsets: &OffsetMap,
        has_matches: bool,
    ) {
        let (style, finder) = (self.style, self.finder);
        self.write_head(out, line, offsets.in_file(line.offset));
        if style.show_pattern && line.is_selected {
            self.list_patterns(line.text);
            self.write_patterns(out, &self.patterns_in_line);
        }
        let mut written = 0;
        if has_matches
            && !(style.colors.selected_match.is_plain() && style.colors.context_match.is_plain())
        {
            // Overlapping matches come by their ends, so a late one can cover several before it.
            let mut marks: Vec<Range<usize>> = Vec::new();
            finder.for_each_match(line.text, |_, mut range| {
                while let Some(covered) = marks.pop_if(|last| last.end > range.start) {
                    range.start = range.start.min(covered.start);
                }
                marks.push(range);
            });
            for mark in marks {
                style.push_text(out, &line.text[written..mark.start]);
                written = mark.end;
                self.write_marked(out, line, &line.text[mark]);
            }
        }
        // Before a line feed, a carriage return is harmless.
        let rest = &line.text[written..];
        let body = rest.strip_suffix(b"\r").filter(|_| finder.terminator == b'\n').unwrap_or(rest);
        style.push_text(out, body);
        out.extend_from_slice(&rest[body.len()..]);
        out.push(finder.terminator);
    }

    #[inline]
    fn write_head(&self, out: &mut Vec<u8>, line: &Line, offset: u64) {
        let style = self.style;
        let separator = if line.is_selected { b':' } else { b'-' };
        if self.is_named {
            out.extend_from_slice(&self.source);
            style.push_after_name(out, separator);
        }
        if style.line_numbers {
            style.colors.line_number.paint(out, |out| push_number(out, line.number));
            style.push_separator(out, separator);
        }
        if style.byte_offsets {
            style.colors.byte_offset.paint(out, |out| push_number(out, offset));
            style.push_separator(out, separator);
        }
    }

    fn write_marked(&self, out: &mut Vec<u8>, line: &Line, bytes: &[u8]) {
        let colors = &self.style.colors;
        let color = if line.is_selected { &colors.selected_match } else { &colors.context_match };
        color.paint(out, |out| self.style.push_text(out, bytes));
    }

    /// Each pattern once, in the order of first matches.
    fn list_patterns(&mut self, line: &[u8]) {
        let Self { finder, patterns_in_line, .. } = self;
        let mut seen = foldhash::HashSet::default();
        patterns_in_line.clear();
        finder.for_each_match(line, |index, _| {
            if patterns_in_line.first().is_none_or(|&first| first != index && seen.insert(index)) {
                patterns_in_line.push(index);
            }
        });
    }

    fn write_patterns(&self, out: &mut Vec<u8>, indexes: &[usize]) {
        let Style { names, is_terminal, colors, .. } = self.style;
        colors.pattern.paint(out, |out| {
            for (place, &index) in indexes.iter().enumerate() {
                if place > 0 {
                    out.push(b',');
                }
                out.extend_from_slice(&names.title(index, *is_terminal));
            }
        });
        self.style.push_separator(out, b':');
    }
}
