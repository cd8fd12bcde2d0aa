//! Runs a command over all its inputs at once, with the output and messages in their order.

mod args;
mod job;
mod reading;
mod unopened;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Context, Result};

pub(crate) use args::{InputArgs, ReachArgs};
pub(crate) use job::{BINARY_HEAD_LEN, Job, Layer};

use unopened::Unopened;

use crate::input::container::Format;
use crate::input::decode::Keep;
use crate::input::patterns::Patterns;
use crate::input::walk::{InputKind, Inputs};
use crate::ordered::Tasks;
use crate::output::AlreadyReported;
use crate::output::progress::{Progress, Total};
use crate::output::sink::{Pending, Sink};

/// How many inputs may be finished and waiting behind a slow one.
const WINDOW: usize = 4096;

/// What a command wants of its inputs, beyond what the user's options say.
#[derive(Default)]
pub(crate) struct Needs {
    /// Patterns are bytes, so inputs are not decoded.
    pub(crate) hex: bool,
    /// UTF-16 is searched as it stands.
    pub(crate) wide: bool,
    pub(crate) unpack: bool,
    pub(crate) keep: Keep,
    /// Inputs with a NUL byte near the start are passed over.
    pub(crate) skips_binary: bool,
    /// One input with a match settles the outcome.
    pub(crate) stops_at_first: bool,
    /// The output grows with the input, so reading it back would never end.
    pub(crate) echoes_input: bool,
    /// Text beyond ASCII is written into the inputs, so their encoding matters.
    pub(crate) writes_beyond_ascii: bool,
    /// Inputs are written out again, which cannot be done with the members of an archive.
    pub(crate) rewrites: bool,
    /// A folder stands for the files in it, even without -r.
    pub(crate) reads_folders: bool,
    /// There is no warning about compressed inputs that were not opened.
    pub(crate) gives_no_warnings: bool,
    pub(crate) line_buffered: bool,
    pub(crate) group_separator: Vec<u8>,
}

pub(crate) struct Batch<'a> {
    args: &'a InputArgs,
    /// `None` for rules.
    patterns: Option<&'a Patterns>,
    needs: Needs,
    pub(crate) inputs: Inputs,
    threads: usize,
    progress: Progress,
    /// Held while a file is searched on all threads, so that only one is at a time.
    split_permit: Mutex<()>,
    /// Whether the warning about text that is not UTF-8 has been given or ruled out.
    has_checked_legacy: AtomicBool,
}

/// What came of one input.
#[derive(Default)]
struct Outcome {
    pending: Pending,
    found: bool,
    failed: bool,
    /// A warning that only the first input to have it gives.
    legacy_warning: Option<String>,
    /// The input's name and format, if it is compressed or an archive and was read as it is.
    unopened: Option<(String, Format)>,
}

/// The clock and the plan, for `--stats`.
pub(crate) struct Stats {
    /// When the command began to read its patterns.
    pub(crate) started: Instant,
    pub(crate) subject: Subject,
}

/// What does the searching.
pub(crate) enum Subject {
    /// Asked for its plan at the end, once it has learnt from the inputs.
    Matcher(gillnet::Matcher),
    LineSet,
    /// With their number.
    Rules(usize),
}

impl<'a> Batch<'a> {
    pub(crate) fn new(
        args: &'a InputArgs,
        operands: &[std::ffi::OsString],
        patterns: Option<&'a Patterns>,
        needs: Needs,
    ) -> Result<Self> {
        args.check(&needs)?;
        let threads = args.threads();
        Ok(Self {
            args,
            patterns,
            inputs: args.walk.inputs(operands, needs.reads_folders, threads)?,
            needs,
            threads,
            progress: Progress::default(),
            split_permit: Mutex::new(()),
            has_checked_legacy: AtomicBool::new(false),
        })
    }

    /// Calls `visit` for each input, each member under `--archives` and each layer under `--unpack`.
    /// It says whether
    /// it found anything, and so does the result. An input that fails is reported and the rest
    /// are still visited; the result is then [`AlreadyReported`].
    pub(crate) fn run<Scratch: Default>(
        &self,
        stats: Option<Stats>,
        visit: impl Fn(&mut Job, &mut Scratch) -> io::Result<bool> + Sync,
    ) -> Result<bool> {
        let searching_since = Instant::now();
        let mut sink = Sink::new(&self.progress).context("standard output")?;
        sink.flushes_each_write |= self.needs.line_buffered;
        sink.group_separator.clone_from(&self.needs.group_separator);
        let (mut found, mut failed) = (false, false);
        let mut unopened = Unopened::default();
        let tasks = Tasks { count: self.inputs.list.len(), threads: self.threads, window: WINDOW };
        let mut run = || {
            tasks.run(
                |(buffer, scratch): &mut (Vec<u8>, Scratch), outcome: &mut Outcome, turn| {
                    self.read_input(turn, &sink, buffer, outcome, |job| visit(job, scratch));
                    self.progress.inputs.fetch_add(1, Ordering::Relaxed);
                    if !sink.hold(&mut outcome.pending) {
                        turn.wait();
                    }
                },
                |outcome| {
                    if let Some(warning) = outcome.legacy_warning.take()
                        && !self.has_checked_legacy.swap(true, Ordering::Relaxed)
                        && (self.needs.writes_beyond_ascii
                            || self.patterns.is_some_and(|it| it.iter().any(is_beyond_ascii)))
                    {
                        outcome.pending.messages.push(warning);
                    }
                    unopened.add(outcome.unopened.take());
                    sink.write(&mut outcome.pending, false);
                    found |= outcome.found;
                    failed |= outcome.failed;
                    let is_over = sink.has_failed() || (found && self.needs.stops_at_first);
                    if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                },
            );
        };
        match self.progress_total() {
            Some(total) => self.progress.shown(total, run),
            None => run(),
        }
        sink.finish().context("cannot write the output")?;
        let is_settled = found && self.needs.stops_at_first;
        if !is_settled && !self.args.no_messages && !self.needs.gives_no_warnings {
            unopened.warn(self.needs.rewrites);
        }
        if let Some(stats) = stats {
            self.print_stats(&stats, searching_since);
        }
        if failed && !is_settled {
            return Err(AlreadyReported.into());
        }
        Ok(found)
    }

    /// `None` if no bar is to be shown. A pipe has no end to measure against.
    fn progress_total(&self) -> Option<Total> {
        let kinds = || self.inputs.list.iter().map(|input| &input.kind);
        if self.args.no_progress
            || !io::stderr().is_terminal()
            || kinds().any(|kind| matches!(kind, InputKind::Stdin | InputKind::Special))
        {
            return None;
        }
        let lens =
            kinds().map(|kind| if let InputKind::File { len } = kind { *len } else { Some(0) });
        Some(lens.sum::<Option<u64>>().map_or(Total::Inputs(kinds().len() as u64), Total::Bytes))
    }

    fn print_stats(&self, stats: &Stats, searching_since: Instant) {
        let bytes = self.progress.bytes.load(Ordering::Relaxed);
        let seconds = searching_since.elapsed().as_secs_f64();
        let with_plan = |plan: &str| {
            let (count, plan) = (self.patterns.map_or(0, Patterns::len), plan.trim_end());
            format!("patterns: {count}\nplan: {}", plan.replace('\n', "\n      "))
        };
        let subject = match &stats.subject {
            Subject::Matcher(matcher) => with_plan(&matcher.plan().to_string()),
            Subject::LineSet => with_plan("one hash look-up for each line"),
            Subject::Rules(count) => format!("rules: {count}"),
        };
        let report = format!(
            "{subject}\nthreads: {}\ninputs: {}\nbytes: {bytes}\n\
             set-up: {:.3} s\nsearch: {seconds:.3} s\nspeed: {:.1} MB/s\n",
            self.threads,
            self.progress.inputs.load(Ordering::Relaxed),
            (searching_since - stats.started).as_secs_f64(),
            bytes as f64 / 1e6 / seconds,
        );
        // There is nowhere left to report a failure to print.
        let _ = io::Write::write_all(&mut io::stderr(), report.as_bytes());
    }
}

fn is_beyond_ascii(pattern: &[u8]) -> bool {
    !pattern.is_ascii() && str::from_utf8(pattern).is_ok()
}
