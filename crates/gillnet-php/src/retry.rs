//! Runs the evaluator, and runs it again in other conditions where those could open the file.
//!
//! Each run with another clock or with made-up random numbers has the step limit again. The runs
//! with an edit undone share what is left.

use php_lexer::{Lexer, TokenKind};

use crate::library::{THE_TIME, Timing};
use crate::limits::Limits;
use crate::machine::{Inherited, Machine};
use crate::report::{Layer, Report, Stop, StopKind};
use crate::syntax::Source;
use crate::{Script, value};

type Undo = fn(&[u8]) -> Vec<u8>;

/// What editors and file transfers do to a file, each with a function that undoes it.
const EDITS: [(&str, Undo); 8] = [
    ("a newline was added at its end", |it| {
        it.strip_suffix(b"\r\n").or(it.strip_suffix(b"\n")).unwrap_or(it).into()
    }),
    ("a newline was added at its end", |it| it.strip_suffix(b"\n").unwrap_or(it).into()),
    ("blank space was added at its end", |it| it.trim_ascii_end().into()),
    ("a newline was removed from its end", |it| [it, b"\n"].concat()),
    ("a byte-order mark was added", |it| it.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(it).into()),
    ("blank space was added at its start", |it| it.trim_ascii_start().into()),
    ("its line ends were changed to CRLF", |it| with_line_ends(it, b"\n")),
    ("its line ends were changed to LF", |it| with_line_ends(it, b"\r\n")),
];

fn with_line_ends(bytes: &[u8], end: &[u8]) -> Vec<u8> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').map(|line| match line {
        [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] => [text, end],
        _ => [line, b""],
    });
    lines.flatten().flatten().copied().collect()
}

struct Run {
    report: Report,
    drew_random: bool,
    read_itself: bool,
    refused_date: bool,
    inherited: Vec<Inherited>,
}

fn run(script: Script, source: &Source, limits: &Limits, timing: Timing, seed: Option<u32>) -> Run {
    let mut machine = Machine::new(script, limits);
    machine.environment.random.stand_in(seed);
    machine.environment.clock.timing = timing;
    machine.run_file(source);
    let (drew_random, read_itself) =
        (machine.environment.random.was_wanted, machine.environment.was_read);
    let refused_date = machine.environment.clock.was_refused;
    let inherited = std::mem::take(&mut machine.heritage).finish();
    let report = std::mem::take(&mut machine.findings).into_report(script.bytes);
    drop(machine);
    value::break_cycles();
    Run { report, drew_random, read_itself, refused_date, inherited }
}

/// The report, and what each of its layers inherits.
pub fn evaluate(script: Script, source: &Source, limits: &Limits) -> (Report, Vec<Inherited>) {
    let Run { mut report, read_itself, inherited, .. } =
        run_at_any_date(script, source, limits, true);
    let is_damaged = |stop: &Stop| matches!(stop.kind, StopKind::Failed | StopKind::Syntax);
    if read_itself && report.stops.iter().any(is_damaged) {
        if let Some(mended) = undo_edit(script, limits) {
            return mended;
        }
        let reason = "the file reads itself, so any edit breaks it, even an added newline; try the original bytes";
        report.stops.push(Stop::new((None, 1), StopKind::Failed, reason));
    }
    (report, inherited)
}

/// A packer that checks a span of dates may wreck its data before it exits, and then ignoring the
/// `exit` is no help. So a script that exits after it has read the clock is run again with the time
/// unknown: both sides of the check are followed, and the one that exits is dropped. If that gets no
/// further, or the code itself needs the time, the clock is stopped again and the `exit` is ignored.
fn run_at_any_date(script: Script, source: &Source, limits: &Limits, has_own_steps: bool) -> Run {
    let run_at = |timing| run_with_any_random(script, source, limits, timing, has_own_steps);
    let trial = run_at(Timing::OnTrial);
    if !trial.refused_date {
        return trial;
    }
    let undated = run_at(Timing::Unknown);
    let Report { layers, stops, notes, .. } = &undated.report;
    let needs_time = stops.iter().chain(notes).any(|stop| stop.reason().contains(THE_TIME));
    if layers.len() > trial.report.layers.len() && !needs_time {
        return undated;
    }
    run_at(Timing::Stopped)
}

/// Packers splice random names into a stub, and the names make no difference to what it unpacks. So
/// if chance stands in the way, the script is run twice with made-up random numbers. The result is
/// believed only if both runs give the same source, names aside.
fn run_with_any_random(
    script: Script,
    source: &Source,
    limits: &Limits,
    timing: Timing,
    has_own_steps: bool,
) -> Run {
    let run_with = |seed| {
        if has_own_steps && (seed, timing) != (None, Timing::OnTrial) {
            crate::meter::allow_steps(limits.steps);
        }
        run(script, source, limits, timing, seed)
    };
    let first = run_with(None);
    if !first.drew_random || !first.report.is_incomplete() {
        return first;
    }
    let a = run_with(Some(1));
    if a.refused_date {
        return a;
    }
    let b = run_with(Some(2));
    let [left, right] =
        [&a, &b].map(|it| it.report.layers.iter().filter(|it| it.innermost).collect::<Vec<_>>());
    let agree = left.len() == right.len()
        && left.iter().zip(right).all(|(a, b)| differ_only_in_names(a, b));
    let is_further = a.report.layers.len() > first.report.layers.len()
        || !a.report.layers.is_empty() && a.report.stops.len() < first.report.stops.len();
    // Chance must not decide whether a back door is seen.
    let has_request = |run: &Run| run.report.stops.iter().any(|stop| stop.is_request);
    let keeps_request = has_request(&a) || !has_request(&first);
    if agree && is_further && keeps_request && a.report.stops.len() == b.report.stops.len() {
        a
    } else {
        first
    }
}

fn differ_only_in_names(a: &Layer, b: &Layer) -> bool {
    use TokenKind::{Eof, Identifier, Variable};
    // One character for each byte, so that different bytes stay different.
    let [a, b] = [a, b].map(|it| it.code.iter().map(|&byte| char::from(byte)).collect::<String>());
    let [mut left, mut right] = [&a, &b].map(|text| Lexer::new_at(text, 0));
    loop {
        let (x, y) = (left.next_token(), right.next_token());
        let is_same =
            matches!(x.kind, Identifier | Variable) || left.token_text(&x) == right.token_text(&y);
        if x.kind != y.kind || !is_same || x.kind == Eof {
            return x.kind == y.kind && is_same;
        }
    }
}

/// The report on the file as it was before a common edit, if that opens.
fn undo_edit(script: Script, limits: &Limits) -> Option<(Report, Vec<Inherited>)> {
    let mut tried = vec![script.bytes.to_vec()];
    EDITS.iter().find_map(|(edit, undo)| {
        let bytes = Some(undo(script.bytes)).filter(|it| !tried.contains(it))?;
        tried.push(bytes.clone());
        let source = Source::new(&bytes, false).ok()?;
        let Run { mut report, inherited, .. } =
            run_at_any_date(Script { bytes: &bytes, ..script }, &source, limits, false);
        let reason = format!("the file reads itself and no longer runs, because {edit}; it was opened with that undone");
        (!report.is_incomplete() && !report.layers.is_empty()).then(|| {
            report.stops.push(Stop::new((None, 1), StopKind::Failed, reason));
            (report, inherited)
        })
    })
}
