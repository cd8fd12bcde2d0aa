//! The crate as a user calls it. The Python package's tests compare it with YARA on random rules.

mod conditions;
mod errors;
mod files;
mod large;
mod limits;
mod strings;

use gillnet_yara::{Compiler, Report, Rules};

#[track_caller]
fn compile(source: &str) -> Rules {
    let mut compiler = Compiler::new();
    compiler.add_source(source).unwrap();
    compiler.build().unwrap()
}

fn names(report: &Report) -> Vec<&str> {
    report.matches().iter().map(|found| found.rule().name()).collect()
}

/// The start and the end of each match of one string.
#[track_caller]
fn ranges(string: &str, data: impl AsRef<[u8]>) -> Vec<(usize, usize)> {
    let rules = compile(&format!("rule r {{ strings: $a = {string} condition: $a }}"));
    let report = rules.scanner().list_strings(true).scan(data);
    let strings = report.matches().iter().flat_map(|found| found.strings());
    strings.map(|string| (string.range().start, string.range().end)).collect()
}
