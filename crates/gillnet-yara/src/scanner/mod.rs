//! Scans one input: picks the rules that may hold, evaluates them, and reports.

mod ask;
mod evaluate;
mod hits;
mod matches;
mod value;

use std::fmt;
use std::sync::Arc;

use crate::limits::{OutOfSteps, Steps};
use crate::modules::Views;
use crate::plan::Plan;
use crate::report::{Limit, LimitKind, Report, RuleMatch, StringMatch};
use crate::rules::{CompiledRule, Listed, Rules};
use crate::strings::{Pattern, PatternId};
use evaluate::{Evaluator, Verdict};
use matches::{Matches, Memory};

/// Scans inputs with some [`Rules`], one at a time. It keeps its working memory between them.
pub struct Scanner {
    rules: Rules,
    lists_strings: bool,
    is_negated: bool,
    max_steps: u64,
    memory: Memory,
    verdicts: Vec<Option<Verdict>>,
    evaluated: Vec<usize>,
    candidates: Vec<u32>,
}

impl Scanner {
    /// See [`max_steps`](Self::max_steps).
    pub const DEFAULT_MAX_STEPS: u64 = 250_000_000;

    pub(crate) fn new(rules: Rules) -> Self {
        Self {
            verdicts: vec![None; rules.0.0.rules.len()],
            rules,
            lists_strings: false,
            is_negated: false,
            max_steps: Self::DEFAULT_MAX_STEPS,
            memory: Memory::default(),
            evaluated: Vec::new(),
            candidates: Vec::new(),
        }
    }

    /// Whether to find every match of a reported rule's strings, for [`RuleMatch::strings`]. That
    /// takes longer than the verdict, for which the first match is often enough.
    pub fn list_strings(&mut self, yes: bool) -> &mut Self {
        self.lists_strings = yes;
        self
    }

    /// Whether to report the rules that do not hold, in place of those that do.
    pub fn negate(&mut self, yes: bool) -> &mut Self {
        self.is_negated = yes;
        self
    }

    /// The steps that a rule may take on an input, beside 64 for each of its bytes. A step is about
    /// a nanosecond's work.
    pub fn max_steps(&mut self, steps: u64) -> &mut Self {
        self.max_steps = steps;
        self
    }

    /// Scans an input that has no name: `filename`, `filepath` and `extension` are empty.
    pub fn scan(&mut self, data: impl AsRef<[u8]>) -> Report {
        self.scan_named(b"", data)
    }

    /// Scans an input whose `filename`, `filepath` and `extension` are taken from `path`.
    pub fn scan_named(&mut self, path: impl AsRef<[u8]>, data: impl AsRef<[u8]>) -> Report {
        self.run(path.as_ref(), data.as_ref())
    }

    fn run(&mut self, path: &[u8], data: &[u8]) -> Report {
        let Self { rules, memory, verdicts, evaluated, candidates, .. } = self;
        let (program, plan) = &*rules.0;
        memory.clear();
        evaluated.drain(..).for_each(|rule| verdicts[rule] = None);
        let (steps, views) = (Steps::new(self.max_steps, data.len()), &Views::new(data));
        let (patterns, pass) = (&program.patterns.list, Arc::clone(&plan.passes.full));
        let flooded = Vec::new();
        let matches = Matches { patterns, pass, data, memory, steps: steps.clone(), flooded };
        let (shared, locals) = Default::default();
        let mut evaluator = Evaluator {
            program,
            matches,
            views,
            path,
            steps,
            verdicts,
            evaluated,
            shared,
            locals,
            current: 0,
        };
        pick_candidates(&mut evaluator, plan, candidates);

        let mut report = Report::default();
        let all = self.is_negated.then_some(0..program.rules.len()).into_iter().flatten();
        let picked = candidates.iter().filter(|_| !self.is_negated).map(|&index| index as usize);
        for index in all.chain(picked) {
            let rule = &program.rules[index];
            let verdict = match self.is_negated {
                true if !rule.is_reported => continue,
                true if candidates.binary_search(&(index as u32)).is_err() => Verdict::Fails,
                _ => verdict_under_globals(&mut evaluator, plan, index),
            };
            let mut note = |kind| report.limits.push(Limit { rule: Arc::clone(&rule.about), kind });
            let steps = evaluator.steps.left();
            if verdict == Verdict::Undecided {
                note(LimitKind::Verdict { steps });
            } else if (verdict == Verdict::Holds) != self.is_negated {
                let mut strings = Vec::new();
                if self.lists_strings && list_strings(&mut evaluator, rule, &mut strings).is_err() {
                    note(LimitKind::Listing { steps });
                }
                report.matches.push(RuleMatch { rule: Arc::clone(&rule.about), strings });
            }
            while let Some(pattern) = evaluator.matches.flooded.pop() {
                report.limits.push(flood(&evaluator, index, pattern));
            }
        }
        report
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").field("rules", &self.rules).finish_non_exhaustive()
    }
}

/// The reported rules that may hold, in order.
fn pick_candidates<'a>(evaluator: &mut Evaluator<'a>, plan: &'a Plan, candidates: &mut Vec<u32>) {
    candidates.clear();
    for (guard, rules) in &plan.guarded_rules {
        if evaluator.test(guard) != Verdict::Fails {
            candidates.extend(rules);
        }
    }
    let (program, data) = (evaluator.program, evaluator.matches.data);
    let may_hold = |guard| evaluator.test(guard) != Verdict::Fails;
    if let Some(pass) = plan.passes.for_input(program, data.len(), may_hold) {
        for &piece in evaluator.matches.memory.hits.run(&pass, data).touched() {
            candidates.extend(&pass.touched_rules[piece as usize]);
        }
        evaluator.matches.pass = pass;
    }
    candidates.sort_unstable();
    candidates.dedup();
}

/// A rule holds only if all global rules of its namespace do. They come first, since one that fails
/// settles many rules.
fn verdict_under_globals(evaluator: &mut Evaluator, plan: &Plan, rule: usize) -> Verdict {
    let mut verdict = Verdict::Holds;
    for &rule in plan.global_rules[evaluator.program.rules[rule].namespace].iter().chain([&rule]) {
        match evaluator.verdict(rule) {
            Verdict::Holds => {}
            Verdict::Fails => return Verdict::Fails,
            Verdict::Undecided => verdict = Verdict::Undecided,
        }
    }
    verdict
}

fn list_strings(
    evaluator: &mut Evaluator,
    rule: &CompiledRule,
    list: &mut Vec<StringMatch>,
) -> Result<(), OutOfSteps> {
    let matches = &mut evaluator.matches;
    matches.steps = evaluator.steps.clone();
    for string in &rule.strings {
        let mut add = |found| list.push(StringMatch::new(string, found));
        match string.listed {
            Listed::None => {}
            Listed::At(start) => matches.at(string.pattern, start)?.into_iter().for_each(add),
            Listed::All => {
                matches.first(string.pattern, usize::MAX)?.iter().for_each(|it| add(*it))
            }
        }
    }
    Ok(())
}

/// Names the string that has too many matches. It is in `rule`, or in one that `rule` needs.
fn flood(evaluator: &Evaluator, rule: usize, pattern: PatternId) -> Limit {
    let program = evaluator.program;
    let is_it = |id: PatternId| match &program.patterns.list[id as usize] {
        Pattern::Chain { parts, .. } => id == pattern || parts.contains(&pattern),
        Pattern::Variants(_) => id == pattern,
    };
    let latest_first = evaluator.evaluated.iter().rev();
    let named = [&rule].into_iter().chain(latest_first).find_map(|&index| {
        let string = program.rules[index].strings.iter().find(|string| is_it(string.pattern))?;
        Some((index, Arc::clone(&string.identifier)))
    });
    let (rule, string) = named.unwrap_or((rule, "$".into()));
    Limit { rule: Arc::clone(&program.rules[rule].about), kind: LimitKind::Matches { string } }
}
