//! `gillnet search`: turns the options into one way of searching, and runs it.

mod args;
mod by_line;
mod by_match;

use std::io::{self, IsTerminal};
use std::time::Instant;

use anyhow::Result;
use gillnet::{Form, Matcher};

pub(crate) use args::{Args, respell_context};
use args::{BinaryFiles, When};
use by_line::{LineSearch, Report};

use crate::batch::{Batch, Needs, Subject};
use crate::find::line_finder::{EmptyPattern, LineFinder, LineTest};
use crate::find::line_set::LineSet;
use crate::find::select::{Nul, Selector};
use crate::input::decode::Keep;
use crate::input::patterns::Patterns;
use crate::output::colors::Colors;
use crate::output::lines::Style;
use crate::output::names::Names;
use crate::output::warn;

pub(crate) fn run(mut args: Args) -> Result<bool> {
    let started = Instant::now();
    let mut patterns = args.patterns.load(&mut args.operands, args.inputs.named_encoding())?;
    let has_empty = !args.output.json && patterns.remove_empty();
    let (patterns, args) = (&patterns, &args);
    let report = args.report();
    let empty = match has_empty {
        false => EmptyPattern::NotGiven,
        true if args.select.line_regexp => EmptyPattern::BlankLines,
        true if patterns.whole_words() => EmptyPattern::BetweenNonWords,
        true => EmptyPattern::EveryLine,
    };
    // As grep does, read nothing when no line can be selected.
    let selects_none = match args.select.invert_match {
        true => patterns.len() == 0 && empty == EmptyPattern::EveryLine,
        false => patterns.len() == 0 && !has_empty && !args.reach.unpack,
    };
    if (selects_none || args.max_count() == 0) && report != Report::NamesWithout {
        return Ok(false);
    }

    let test = match args.select.line_regexp {
        true => match LineSet::new(patterns) {
            Some(set) => LineTest::LookUp(set),
            None => LineTest::Covering(patterns.matcher()?),
        },
        false => LineTest::Within(args.reach.matcher(patterns)?),
    };
    let matcher = match &test {
        LineTest::Within(matcher) | LineTest::Covering(matcher) => Some(matcher.clone()),
        LineTest::LookUp(_) => None,
    };
    let matcher = matcher.as_ref();
    let stats =
        args.inputs.stats(started, matcher.cloned().map_or(Subject::LineSet, Subject::Matcher));
    let mut style = args.style(patterns, matcher);
    let batch = Batch::new(&args.inputs, &args.operands, Some(patterns), args.needs(&style))?;
    style.with_names |= batch.inputs.are_several && !args.output.no_filename;

    if let (LineTest::Within(matcher), true) = (&test, args.output.json) {
        return batch
            .run(stats, |job, (): &mut ()| by_match::search(job, args, matcher, &style.names));
    }
    let nul = args.nul(patterns, matcher);
    let finder = LineFinder {
        test,
        empty,
        terminator: args.terminator(),
        ignores_cr: !(args.patterns.list.raw_patterns
            || args.patterns.list.hex
            || args.select.null_data),
        kind: args.select.kind.into(),
    };
    let keeps_lines = report == Report::Lines || args.select.max_count.is_some();
    let selector = Selector { finder, invert: args.select.invert_match, nul, keeps_lines };
    let search = LineSearch { selector, style, report, max_count: args.max_count() };
    batch.run(stats, |job, selection| search.run(job, selection))
}

impl Args {
    fn report(&self) -> Report {
        match &self.output {
            output if output.quiet => Report::Nothing,
            output if output.files_with_matches => Report::NamesWith,
            output if output.files_without_match => Report::NamesWithout,
            output if output.count => Report::Count,
            _ => Report::Lines,
        }
    }

    fn terminator(&self) -> u8 {
        if self.select.null_data { 0 } else { b'\n' }
    }

    /// A negative count is no limit, as in grep.
    fn max_count(&self) -> u64 {
        self.select.max_count.and_then(|count| count.try_into().ok()).unwrap_or(u64::MAX)
    }

    fn binary_files(&self) -> BinaryFiles {
        match &self.select {
            select if select.text || select.null_data => BinaryFiles::Text,
            select if select.skip_binary => BinaryFiles::WithoutMatch,
            select => select.binary_files.unwrap_or(BinaryFiles::Binary),
        }
    }

    /// Whether a pattern holds a NUL. Also warns of the first that no line can hold.
    fn check_line_ends(&self, patterns: &Patterns, matcher: Option<&Matcher>) -> bool {
        let terminator = self.terminator();
        let plain = patterns.may_hold_terminator().then(|| patterns.iter().enumerate());
        let plain = plain.into_iter().flatten().map(|(index, bytes)| (index, None, bytes));
        let encoded = matcher.into_iter().flat_map(Matcher::encoded_patterns);
        let spellings = plain.chain(encoded.map(|(index, form, bytes)| (index, Some(form), bytes)));
        let has_other_spellings = patterns.forms().iter().any(|&form| form != Form::Wide)
            || terminator == b'\n' && matcher.is_some_and(Matcher::fold_space);
        let (mut has_nul, mut has_warned) = (false, false);
        for (index, form, bytes) in spellings {
            has_nul |= bytes.contains(&0);
            if !has_warned
                && bytes.contains(&terminator)
                && (form.is_some() || !has_other_spellings)
            {
                has_warned = true;
                warn(format_args!(
                    "{}: warning: {}this pattern holds the byte that ends a line, so no line can \
                     match it; --json and `gillnet count` find it",
                    patterns.place(index),
                    if form.is_some() { "in UTF-16 " } else { "" }
                ));
            }
            if has_nul && has_warned {
                break;
            }
        }
        has_nul
    }

    /// What NUL bytes mean to this search.
    fn nul(&self, patterns: &Patterns, matcher: Option<&Matcher>) -> Nul {
        let has_nul = self.check_line_ends(patterns, matcher);
        let cuts_matter = self.select.invert_match
            || self.select.line_regexp
            || matches!(self.report(), Report::Lines | Report::Count);
        match self.binary_files() {
            BinaryFiles::WithoutMatch => Nul::Stop,
            BinaryFiles::Binary if cuts_matter && !self.output.json => {
                if has_nul {
                    Nul::Binary
                } else {
                    Nul::BinaryLineEnd
                }
            }
            _ => Nul::Text,
        }
    }

    fn style<'a>(&self, patterns: &'a Patterns, matcher: Option<&'a Matcher>) -> Style<'a> {
        let output = &self.output;
        let is_terminal = io::stdout().is_terminal();
        let is_colored = match output.color {
            When::Never => false,
            When::Always => true,
            When::Auto => {
                is_terminal
                    && crate::platform::terminal_has_colors()
                    && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            }
        };
        let colors = || Colors::new(&std::env::var("GREP_COLORS").unwrap_or_default());
        Style {
            with_names: output.with_filename || (self.reach.unpack && !output.no_filename),
            with_member_names: !output.no_filename,
            null_after_names: output.null,
            line_numbers: output.line_number || output.json,
            byte_offsets: output.byte_offset,
            only_matching: output.only_matching,
            show_pattern: output.show_pattern,
            json: output.json,
            invert: self.select.invert_match,
            before: output.before_context.or(output.context).unwrap_or(0),
            after: output.after_context.or(output.context).unwrap_or(0),
            colors: if is_colored { colors() } else { Colors::default() },
            names: Names { patterns, matcher, hex: self.patterns.list.hex },
            is_terminal,
        }
    }

    fn needs(&self, style: &Style) -> Needs {
        let output = &self.output;
        let mut group_separator = Vec::new();
        if output.context.or(output.before_context).or(output.after_context).is_some()
            && !output.no_group_separator
        {
            let text = output.group_separator.as_encoded_bytes();
            style.colors.separator.paint(&mut group_separator, |out| out.extend_from_slice(text));
            group_separator.push(b'\n');
        }
        Needs {
            keep: if output.byte_offset || output.json { Keep::Offsets } else { Keep::Nothing },
            skips_binary: output.json && self.binary_files() == BinaryFiles::WithoutMatch,
            stops_at_first: output.quiet,
            echoes_input: self.report() == Report::Lines && self.max_count() > 1,
            line_buffered: output.line_buffered,
            group_separator,
            ..self.reach.needs(style.names.patterns, self.patterns.list.hex)
        }
    }
}
