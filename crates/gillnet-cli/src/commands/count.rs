//! `gillnet count`: how often each pattern occurs.

use std::cmp::Reverse;
use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Context, Result};
use foldhash::HashMap;
use gillnet::{MatchKind, Matcher};

use crate::batch::{Batch, InputArgs, Job, Layer, Needs, ReachArgs, Subject};
use crate::find::matches::{self, Visitor};
use crate::find::split_search::SplitSearch;
use crate::input::patterns::{KindArg, PatternArgs};
use crate::input::reader::Excerpt;
use crate::ordered::lock;
use crate::output::AlreadyReported;
use crate::output::json::{self, Object};
use crate::output::names::{Names, cell};

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub(crate) struct Args {
    /// The pattern, unless an option gives it; then the inputs, where none or - is standard input
    #[arg(value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
    operands: Vec<OsString>,
    /// Which matches to count
    #[arg(long = "match", value_name = "KIND", default_value = "overlapping")]
    kind: KindArg,
    /// Print only how many of the patterns occur
    #[arg(long)]
    distinct: bool,
    /// Also list the patterns that never occur
    #[arg(long, conflicts_with = "distinct")]
    include_zero: bool,
    /// Print one JSON object for each pattern that occurs
    #[arg(long)]
    json: bool,
    /// Skip binary inputs
    #[arg(short = 'I')]
    skip_binary: bool,
    /// Count in binary inputs too (the default)
    #[arg(short = 'a', long, overrides_with = "skip_binary")]
    text: bool,
    #[command(flatten)]
    patterns: PatternArgs,
    #[command(flatten)]
    inputs: InputArgs,
    #[command(flatten)]
    reach: ReachArgs,
}

struct Counter {
    matcher: Matcher,
    kind: MatchKind,
    /// A count for each pattern. A thread takes a table while it counts.
    tables: Mutex<Vec<Vec<u64>>>,
}

/// Passes on each match's pattern.
struct PatternVisitor<'a, F> {
    layer: Layer<'a>,
    visit: F,
}

impl<F: FnMut(usize) + Send> Visitor for PatternVisitor<'_, F> {
    #[inline]
    fn found(&mut self, excerpt: &Excerpt, pattern: usize, range: Range<usize>) {
        if self.layer.reports(excerpt.offsets, excerpt.offset, range) {
            (self.visit)(pattern);
        }
    }

    fn passed(&mut self, _: &Excerpt, _: usize) -> bool {
        true
    }
}

pub(crate) fn run(mut args: Args) -> Result<bool> {
    let started = Instant::now();
    let patterns = args.patterns.load(&mut args.operands, args.inputs.named_encoding())?;
    let hex = args.patterns.list.hex;
    let counter = Counter {
        matcher: args.reach.matcher(&patterns)?,
        kind: args.kind.into(),
        tables: Mutex::default(),
    };
    let needs = Needs { skips_binary: args.skip_binary, ..args.reach.needs(&patterns, hex) };
    let batch = Batch::new(&args.inputs, &args.operands, Some(&patterns), needs)?;
    let stats = args.inputs.stats(started, Subject::Matcher(counter.matcher.clone()));
    let rows = Rows {
        names: Names { patterns: &patterns, matcher: None, hex },
        json: args.json,
        is_terminal: io::stdout().is_terminal(),
        has_sources: (args.reach.unpack || args.inputs.containers.archives) && !args.distinct,
        has_layers: args.reach.unpack,
    };
    // The counts of the inputs that could be read are printed even if others could not.
    let outcome = batch.run(stats, |job, (): &mut ()| match rows.has_sources {
        true => counter.count_apart(job, &rows),
        false => counter.add(job).map(|()| false),
    });
    if outcome.as_ref().is_err_and(|error| !error.is::<AlreadyReported>()) {
        return outcome;
    }
    let mut found = false;
    let is_listed = |&(index, count): &(usize, u64)| {
        found |= count > 0;
        match count {
            // A pattern that was removed from a saved matcher is empty.
            0 => args.include_zero && !patterns.get(index).is_empty(),
            _ => !rows.has_sources,
        }
    };
    let totals = counter.totals(is_listed);
    rows.print_totals(totals, args.distinct).context("cannot write the output")?;
    outcome.map(|_| found)
}

impl Counter {
    fn with_table<T>(&self, count: impl FnOnce(&mut [u64]) -> T) -> T {
        let spare = lock(&self.tables).pop();
        let mut table = spare.unwrap_or_else(|| vec![0; self.matcher.pattern_count()]);
        let result = count(&mut table);
        lock(&self.tables).push(table);
        result
    }

    fn scan(&self, job: &mut Job, visit: impl FnMut(usize) + Send) -> io::Result<()> {
        let visitor = &mut PatternVisitor { layer: job.layer, visit };
        if self.kind == MatchKind::Overlapping {
            matches::scan_stream(job.reader, self.matcher.stream_unordered(), visitor)
        } else {
            matches::scan(job.batch, job.reader, &self.matcher, self.kind, visitor)
        }
    }

    /// Adds an input to the totals.
    fn add(&self, job: &mut Job) -> io::Result<()> {
        let is_unordered = self.kind == MatchKind::Overlapping;
        let Some(split) =
            is_unordered.then(|| SplitSearch::new(job.batch, job.reader, &self.matcher)).flatten()
        else {
            return self.with_table(|table| self.scan(job, |pattern| table[pattern] += 1));
        };
        let end = split.for_each(|text, starts| {
            self.with_table(|table| {
                self.matcher.for_each_match_in(text, starts, |m| table[m.pattern()] += 1);
            });
        })?;
        job.reader.seek(end)
    }

    /// The patterns that `is_listed` picks, with their counts.
    fn totals(&self, is_listed: impl FnMut(&(usize, u64)) -> bool) -> Vec<(usize, u64)> {
        let tables = lock(&self.tables);
        let total = |index: usize| tables.iter().map(|table| table[index]).sum();
        let indexes = 0..self.matcher.pattern_count();
        indexes.map(|index| (index, total(index))).filter(is_listed).collect()
    }

    /// Prints the counts of one input, member or layer, and adds them to the totals.
    fn count_apart(&self, job: &mut Job, rows: &Rows) -> io::Result<bool> {
        let mut counts = HashMap::<usize, u64>::default();
        self.scan(job, |pattern| *counts.entry(pattern).or_default() += 1)?;
        let found = !counts.is_empty();
        self.with_table(|table| counts.iter().for_each(|(&index, count)| table[index] += count));
        rows.write(&mut job.out, counts.into_iter().collect(), Some((job.name, job.layer)))?;
        Ok(found)
    }
}

struct Rows<'a> {
    names: Names<'a>,
    json: bool,
    is_terminal: bool,
    /// Whether there are rows for each text, with columns for its name and perhaps its layer.
    has_sources: bool,
    has_layers: bool,
}

impl Rows<'_> {
    fn print_totals(&self, totals: Vec<(usize, u64)>, only_distinct: bool) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
        match (only_distinct, self.json) {
            (true, true) => writeln!(out, "{{\"distinct\":{}}}", totals.len())?,
            (true, false) => writeln!(out, "{}", totals.len())?,
            (false, _) => self.write(&mut out, totals, None)?,
        }
        out.flush()
    }

    /// Most frequent first. `source` is the name and the layer that the counts are of.
    fn write(
        &self,
        out: &mut impl Write,
        mut counts: Vec<(usize, u64)>,
        source: Option<(&[u8], Layer)>,
    ) -> io::Result<()> {
        counts.sort_unstable_by_key(|&(index, count)| (Reverse(count), index));
        let source_fields =
            source.map(|(name, layer)| json::source_fields(name, layer)).unwrap_or_default();
        let (names, mut row) = (&self.names, Vec::new());
        for (index, count) in counts {
            row.clear();
            if self.json {
                let mut object = Object::open(&mut row, &source_fields);
                object.number("pattern", index as u64).number("count", count);
                object.bytes(names.patterns.get(index)).about(names.patterns, index).close();
            } else {
                let mut push_cell = |text: &[u8]| {
                    row.push(b'\t');
                    row.extend_from_slice(text);
                };
                push_cell(&names.pattern(index, self.is_terminal));
                if self.has_sources {
                    push_cell(&cell(source.map_or(&[], |(name, _)| name), self.is_terminal));
                }
                if self.has_layers {
                    let layer = source.map(|(_, Layer { number, simplified })| {
                        format!("{number}{}", simplified.map_or("", |_| " simplified"))
                    });
                    push_cell(layer.unwrap_or_default().as_bytes());
                }
                names.label(index, self.is_terminal).inspect(|label| push_cell(label));
                let about = names.type_and_feeds(index, self.is_terminal);
                about.iter().flatten().for_each(|text| push_cell(text));
                row.push(b'\n');
                write!(out, "{count}")?;
            }
            out.write_all(&row)?;
        }
        Ok(())
    }
}
