//! The unpacker, through its public interface. Every script here is harmless.

mod against_php;
mod alarms;
mod fixtures;
mod formatting;
mod guards;
mod language;
mod limits;
mod loaders;
mod simplify;
mod sinks;
mod unknowns;

use base64::Engine;
use gillnet_php::{Limits, Report, unpack};

/// The code that the tests hide.
const PAYLOAD: &str = "echo 'found';";

/// Unpacks `code` after `<?php `, with `BLOB` standing for the payload in base64.
fn run_within(code: &str, limits: &Limits) -> Report {
    let blob = format!("'{}'", base64(PAYLOAD.as_bytes()));
    unpack(format!("<?php {}", code.replace("BLOB", &blob)).as_bytes(), limits)
}

fn run(code: &str) -> Report {
    run_within(code, &Limits::default())
}

fn base64(bytes: &[u8]) -> String {
    base64::engine::general_purpose::STANDARD.encode(bytes)
}

fn layers(report: &Report) -> Vec<String> {
    report.layers().iter().map(|layer| String::from_utf8_lossy(layer.code()).into_owned()).collect()
}

fn stops(report: &Report) -> Vec<String> {
    report.stops().iter().map(ToString::to_string).collect()
}

/// Asserts that each script gives the payload, nothing else, and no stop.
#[track_caller]
fn assert_open(scripts: &[&str]) {
    let results = scripts.iter().map(|script| (script, run(script)));
    let failures: Vec<_> = results
        .filter(|(_, report)| layers(report) != [PAYLOAD] || report.is_incomplete())
        .map(|(script, report)| format!("{script}\n  {:?} {:?}", layers(&report), stops(&report)))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
