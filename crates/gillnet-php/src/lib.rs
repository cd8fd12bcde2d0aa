//! Recovers the source of packed and obfuscated PHP without running it.
//!
//! [`unpack`] evaluates the pure part of PHP within [`Limits`] and records each string that reaches
//! `eval` or its like. It starts no process, opens no socket and touches no file. What depends on
//! the request or the server is unknown, never guessed, and the [`Report`] says where that mattered.
//! [`simplify`] undoes the obfuscation that needs no `eval`.
//!
//! ```
//! use gillnet_php::{Limits, unpack};
//!
//! let report = unpack(b"<?php eval(base64_decode('ZWNobyAxOw=='));", &Limits::default());
//! assert_eq!(report.layers()[0].code(), b"echo 1;");
//! assert_eq!(report.layers()[0].decoded_by(), ["base64_decode"]);
//!
//! let report = unpack(b"<?php eval('2~a' ^ $_COOKIE['key']);", &Limits::default());
//! assert!(report.is_incomplete());
//! assert_eq!(report.stops()[0].to_string(), "line 1: the code for eval depends on $_COOKIE['key']");
//! ```

// A file goes through these modules in turn:
//
// 1. `syntax` reads its tokens, gives up early if nothing could run a string, and parses it.
// 2. `lower` turns the parser's tree into the instructions of `code`.
// 3. `machine` runs those, on the values of `value` and with the built-in functions of `library`.
//    A string that reaches `eval` is recorded in `findings`, and then takes the same three steps.
// 4. `findings` becomes the `report`. `retry` repeats step 3 where other conditions may help, and
//    `payload` picks out the source.
// 5. `simplify` rewrites the file and each layer, if they hide text in other ways.
//
// All that work is paid for at the `meter`, which ends the run at the `limits`.
//
// The project holds no measurement for a constant in this crate unless its comment gives one. The
// others are estimates and round cut-offs, and their comments say what depends on them.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod code;
mod findings;
mod library;
mod limits;
mod lower;
mod machine;
mod meter;
mod payload;
mod report;
mod retry;
mod simplify;
mod syntax;
mod text;
mod value;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use limits::Limits;
pub use report::{Layer, Report, Sink, Stop, StopKind};
pub use simplify::Simplified;
pub use syntax::format;

use limits::Limit;
use machine::Inherited;
use simplify::Surroundings;
use syntax::Source;
use value::Abort;

/// The stack that the evaluator runs on, meant to hold `MAX_RECURSION` levels; unoptimised code has
/// larger frames. Only the part that is used is ever touched. If it runs low all the same,
/// `Machine::deeper` reports the recursion limit.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 128 << 20 } else { 48 << 20 };

const VIRTUAL_MACHINE: &str =
    "packed for a virtual machine: the file holds bytecode and its interpreter, and no source";
const ASSETS: &str =
    "holds compressed text, such as a style sheet, which its simplified form shows";
const INTERNAL_ERROR: &str = "internal error in the evaluator; please report it";

/// The file to unpack, and the others that it may read.
#[derive(Clone, Copy, Default)]
struct Script<'s> {
    name: &'s [u8],
    bytes: &'s [u8],
    loaders: &'s [(&'s [u8], &'s [u8])],
}

/// Recovers every string that the file `source` would run as code.
///
/// It takes any bytes, and is quick on files that are not PHP or hold nothing that could run a
/// string. It uses a stack of its own, so any thread can call it.
pub fn unpack(source: &[u8], limits: &Limits) -> Report {
    unpack_named(b"index.php", source, limits)
}

/// Like [`unpack`], for a script that checks its own file name or uses it as a key. `name` is that
/// name, without a directory.
///
/// ```
/// let source = b"<?php eval('echo ' . strlen(basename(__FILE__)) . ';');";
/// let report = gillnet_php::unpack_named(b"a.php", source, &Default::default());
/// assert_eq!(report.layers()[0].code(), b"echo 5;");
/// ```
pub fn unpack_named(name: &[u8], source: &[u8], limits: &Limits) -> Report {
    unpack_with_loaders(name, source, &[], limits)
}

/// Like [`unpack_named`], for a script whose loader is in another file. Each of `loaders` is the name
/// of a file, without a directory, and its bytes. The script may include and read those.
///
/// ```
/// let stub = b"<?php require 'loader.php'; run(';1 ohce');";
/// let loader = b"<?php function run($code) { eval(strrev($code)); }";
/// let loaders = [(&b"loader.php"[..], &loader[..])];
/// let report = gillnet_php::unpack_with_loaders(b"a.php", stub, &loaders, &Default::default());
/// assert_eq!(report.layers()[1].code(), b"echo 1;");
/// ```
pub fn unpack_with_loaders(
    name: &[u8],
    source: &[u8],
    loaders: &[(&[u8], &[u8])],
    limits: &Limits,
) -> Report {
    if !syntax::has_tag(source) {
        return Report::default();
    }
    within_limits(limits, || examine(Script { name, bytes: source, loaders }, limits))
        .unwrap_or_else(|| Report::stopped(Stop::new((None, 1), StopKind::Failed, INTERNAL_ERROR)))
}

/// Runs `work` against `limits`. A panic, here or in the parser, gives `None`: one file must not end
/// the scan of a directory.
fn within_limits<T>(limits: &Limits, work: impl FnOnce() -> T) -> Option<T> {
    meter::allow_steps(limits.steps);
    meter::allow_bytes(limits.memory);
    let result = catch_unwind(AssertUnwindSafe(work));
    value::break_cycles();
    result.ok()
}

/// Makes the checks that need only tokens, and starts the evaluator if they leave a reason to. A
/// file with no tag but a stray `<?` is probably not PHP, so trouble in reading it is not reported.
fn examine(script: Script, limits: &Limits) -> Report {
    let bytes = script.bytes;
    let source = match bytes.len() > limits.input {
        true => Err(Abort::Limit(Limit::Input)),
        false => Source::new(bytes, false),
    };
    let source = match source {
        Ok(source) => source,
        Err(_) if !syntax::has_full_tag(bytes) => return Report::default(),
        Err(Abort::Limit(limit)) => {
            return Report::stopped(Stop::at_limit((None, 1), limit, limits));
        }
        Err(_) => {
            return Report::stopped(Stop::new((None, 1), StopKind::Syntax, syntax::UNREADABLE));
        }
    };
    if let Some((encoder, offset)) = source.encoder() {
        let reason = format!("encoded with {encoder}, which only its own PHP extension can read");
        return Report::stopped(Stop::new(
            (None, source.line_at(offset)),
            StopKind::Unknown,
            reason,
        ));
    }
    if let Some(offset) = source.too_deep() {
        if source.is_doubtful(bytes) {
            return Report::default();
        }
        let location = (None, source.line_at(offset));
        let stop = Stop::at_limit(location, Limit::Nesting, limits);
        return match source.may_run_code() || syntax::mentions_sink(bytes) {
            true => Report::stopped(stop),
            false => Report { notes: vec![stop], ..Report::default() },
        };
    }
    let may_run_code = source.may_run_code() || source.may_be_stub() || !script.loaders.is_empty();
    if !may_run_code && !source.may_hide_text() {
        return Report::default();
    }
    stacker::grow(STACK_BYTES, || {
        let (mut report, inherited) = match may_run_code {
            true => retry::evaluate(script, &source, limits),
            false => Default::default(),
        };
        if may_run_code
            && source.is_virtual_machine()
            && (report.is_incomplete() || !report.has_whole_source(bytes))
        {
            report.stops = vec![Stop::new((None, 1), StopKind::Unknown, VIRTUAL_MACHINE)];
            return report;
        }
        add_simplified(&mut report, &inherited, (bytes, &source), limits);
        report
    })
}

/// Simplifies the file and each layer, where that uncovers text. It has a step limit of its own.
fn add_simplified(
    report: &mut Report,
    inherited: &[Inherited],
    (bytes, source): (&[u8], &Source),
    limits: &Limits,
) {
    meter::allow_steps(limits.steps);
    let mut room = limits.clone();
    room.output -= report.layers.iter().map(|layer| layer.code.len()).sum::<usize>();
    for index in [None].into_iter().chain((0..report.layers.len()).map(Some)) {
        let attempt = |bytes: &[u8], own: &Source| {
            let inherited = index.and_then(|index| inherited.get(index));
            let declaring = inherited.map_or(&[][..], |it| &it.declaring);
            let layers = declaring.iter().flatten().map(|&at| report.layers[at].to_valid_file());
            let layers: Vec<_> = layers.flat_map(|file| Source::new(&file, false)).collect();
            let declaring = declaring.contains(&None).then_some(source).into_iter().chain(&layers);
            let around = Surroundings {
                layers: report.codes_inside(index),
                inherited,
                declaring: declaring.collect(),
            };
            let text = simplify::simplify_if_hiding(bytes, own, &around, &room)?;
            text.map(|text| Simplified::new(index, bytes, text)).transpose()
        };
        let outcome = match index.map(|index| &report.layers[index]) {
            None => attempt(bytes, source),
            Some(layer) => {
                let file = layer.to_valid_file();
                Source::new(&file, false).and_then(|it| attempt(&file, &it))
            }
        };
        match outcome {
            Ok(Some(simplified)) => {
                if !simplified.was_obfuscated() {
                    report.notes.push(Stop::new((index, 1), StopKind::Unknown, ASSETS));
                }
                room.output -= simplified.text().len();
                report.simplified.push(simplified);
            }
            Err(Abort::Limit(limit)) => {
                return report.notes.push(Stop::at_limit((index, 1), limit, limits));
            }
            _ => {}
        }
    }
}

/// Rewrites the PHP file `source` as formatted PHP that behaves the same and hides less.
///
/// It folds constant expressions and calls of decoders, resolves string tables and computed names,
/// straightens `goto`s, drops dead branches and what is left unused, and renames what cannot be
/// printed. The error says that the file is not valid PHP, or names the limit that was reached.
///
/// ```
/// let source = br#"<?php goto b; a: echo $f($x); goto c; b: $f = strrev('mirt'); goto a; c:"#;
/// let tidy = gillnet_php::simplify(source, &Default::default()).unwrap();
/// assert_eq!(tidy, b"<?php\necho trim($x);\n");
/// ```
pub fn simplify(source: &[u8], limits: &Limits) -> Result<Vec<u8>, Stop> {
    // Its layers may use its names.
    let report = unpack(source, limits);
    if let Some(done) = report.simplified.iter().find(|it| it.layer().is_none()) {
        return Ok(done.text().to_vec());
    }
    let work = || match source.len() > limits.input {
        true => Err(Abort::Limit(Limit::Input)),
        false => {
            let around = Surroundings { layers: report.codes_inside(None), ..Default::default() };
            simplify::simplify(source, &around, limits)
        }
    };
    match within_limits(limits, || stacker::grow(STACK_BYTES, work)) {
        Some(Ok((text, _))) => Ok(text),
        Some(Err(Abort::Limit(limit))) => Err(Stop::at_limit((None, 1), limit, limits)),
        Some(Err(_)) => Err(Stop::new((None, 1), StopKind::Syntax, "not valid PHP")),
        None => Err(Stop::new((None, 1), StopKind::Failed, INTERNAL_ERROR)),
    }
}
