//! `gillnet scan`: runs YARA rules.

mod args;
mod print;

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Result, bail};
use gillnet_yara::{RuleMatch, Rules, Scanner};

pub(crate) use args::Args;

use crate::batch::{Batch, Job, Layer, Needs, Subject};
use crate::input::whole;
use crate::output::{AlreadyReported, escape};

/// A layer is what `eval` was given, so it starts inside PHP code. Rules for PHP often ask for this.
const OPEN_TAG: &[u8] = b"<?php\n";

struct Scan<'a> {
    args: &'a Args,
    rules: Rules,
    has_undecided: AtomicBool,
}

/// What a thread keeps between texts.
#[derive(Default)]
struct Scratch {
    scanner: Option<Scanner>,
    /// What each layer of the present input has reported, which its simplified form does not repeat.
    reported: Vec<(usize, Vec<RuleMatch>)>,
}

pub(crate) fn run(args: Args) -> Result<bool> {
    let started = Instant::now();
    if args.inputs.named_encoding().is_some() {
        bail!("rules see each input's own bytes, so there is no --encoding; use the wide modifier");
    }
    let (rule_paths, path) = args.operands()?;
    let scan = Scan { args: &args, rules: args.compile(rule_paths)?, has_undecided: false.into() };
    let needs = Needs {
        hex: true,
        unpack: args.unpack,
        reads_folders: true,
        gives_no_warnings: args.no_warnings,
        ..Needs::default()
    };
    let batch = Batch::new(&args.inputs, path, None, needs)?;
    let stats = args.inputs.stats(started, Subject::Rules(scan.rules.iter().count()));
    let found = batch.run(stats, |job, scratch| scan.text(job, scratch))?;
    if scan.has_undecided.into_inner() {
        return Err(AlreadyReported.into());
    }
    Ok(found)
}

impl Scan<'_> {
    fn scanner(&self) -> Scanner {
        let mut scanner = self.rules.scanner();
        scanner.negate(self.args.negate).list_strings(self.args.shown.has_strings());
        scanner.max_steps(self.args.max_steps);
        scanner
    }

    fn text(&self, job: &mut Job, scratch: &mut Scratch) -> io::Result<bool> {
        let Layer { number, simplified } = job.layer;
        let path = job.own_path();
        let text = whole::read(job.reader)?;
        let tagged = (number > 0 && simplified.is_none()).then(|| [OPEN_TAG, &text].concat());
        let data = tagged.as_deref().unwrap_or(&text);
        let report = scratch.scanner.get_or_insert_with(|| self.scanner()).scan_named(path, data);

        for limit in report.limits() {
            let name = [job.name, job.layer.suffix().as_bytes()].concat();
            let (name, messages) = (escape::field(&name), &mut job.out.pending.messages);
            if limit.is_undecided() {
                self.has_undecided.store(true, Ordering::Relaxed);
                messages.push(format!("{name}: {limit}; mend the rule, or raise --max-steps"));
            } else if !self.args.no_warnings {
                messages.push(format!("{name}: warning: {limit}"));
            }
        }
        let mut matches = report.matches().to_vec();
        if simplified.is_some() {
            let own = scratch.reported.iter().filter(|(layer, _)| *layer == number);
            let earlier: Vec<_> = own.flat_map(|(_, matches)| matches).collect();
            matches.retain(|new| earlier.iter().all(|old| !std::ptr::eq(old.rule(), new.rule())));
        } else if self.args.unpack {
            scratch.reported.retain(|_| number > 0);
            scratch.reported.push((number, matches.clone()));
        }
        let is_one_of_several =
            job.batch.inputs.are_several || job.member.is_some() || self.args.unpack;
        let source = print::Source { name: job.name, layer: job.layer, data, is_one_of_several };
        source.print(&mut job.out, &self.args.shown, &matches)?;
        Ok(!matches.is_empty())
    }
}
