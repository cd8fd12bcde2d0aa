//! Puts the operands of `and` and `or`, and the strings of a set, in the order of their cost.
//!
//! Their order makes no difference to the verdict, and the later ones are often not needed.

use super::Pass;
use crate::condition::{Access, Expr, Over, Place, Program, Root, Str};
use crate::strings::{Pattern, PatternId, Starts};

// Rough times in nanoseconds, on an input of some tens of kilobytes. Only their order matters.
const LOOK_UP: u64 = 10;
const RUN_REGEX_AT_HITS: u64 = 200;
const PARSE_FORMAT: u64 = 20_000;
const SEARCH_ALONE: u64 = 5_000;
const READ_EVERY_BYTE: u64 = 100_000;
/// The rounds that a loop is taken to have, where that depends on the input.
const ROUNDS: u64 = 8;

pub(super) fn cheapest_first(program: &mut Program, pass: &Pass) {
    let Program { rules, patterns, shared, .. } = program;
    let mut costs = Costs { patterns: Vec::new(), rules: Vec::new(), shared };
    for (id, pattern) in patterns.list.iter().enumerate() {
        costs.patterns.push(match pattern {
            Pattern::Chain { parts, .. } => parts.iter().map(|&part| costs.of_pattern(part)).sum(),
            Pattern::Variants(variants) => (variants.iter())
                .map(|variant| match variant.starts {
                    Starts::Anywhere(_) => READ_EVERY_BYTE,
                    Starts::NearHits(_) if !pass.has(id as PatternId) => SEARCH_ALONE,
                    _ if variant.is_regex() => RUN_REGEX_AT_HITS,
                    _ => LOOK_UP,
                })
                .sum(),
        });
    }
    for rule in rules {
        let cost = costs.sort(&mut rule.condition, 0);
        costs.rules.push(cost);
    }
}

struct Costs<'a> {
    patterns: Vec<u64>,
    rules: Vec<u64>,
    shared: &'a [Access],
}

fn sum(costs: impl Iterator<Item = u64>) -> u64 {
    costs.fold(0, u64::saturating_add)
}

impl Costs<'_> {
    fn of_pattern(&self, pattern: PatternId) -> u64 {
        self.patterns[pattern as usize]
    }

    fn of_access(access: &Access) -> u64 {
        match &access.root {
            Root::Function(function) if function.reads_input() => READ_EVERY_BYTE,
            Root::Field(_) | Root::Function(_) if access.module.has_fields() => PARSE_FORMAT,
            _ => LOOK_UP,
        }
    }

    fn sort_set(&self, set: &mut [PatternId]) -> u64 {
        set.sort_by_key(|&pattern| self.of_pattern(pattern));
        sum(set.iter().map(|&pattern| self.of_pattern(pattern)))
    }

    /// Sorts all that is in `expr`, and gives its cost. `current` is the cost of `$`.
    fn sort(&self, expr: &mut Expr, mut current: u64) -> u64 {
        let own = match expr {
            Expr::And(operands) | Expr::Or(operands) => {
                let each = operands.drain(..).map(|mut it| (self.sort(&mut it, current), it));
                let mut each: Vec<_> = each.collect();
                each.sort_by_key(|(cost, _)| *cost);
                let cost = sum(each.iter().map(|(cost, _)| *cost));
                operands.extend(each.into_iter().map(|(_, operand)| operand));
                return cost;
            }
            Expr::Found(_, Place::At(_)) => LOOK_UP,
            Expr::OfStrings(_, set, Place::At(_)) => LOOK_UP * set.len() as u64,
            Expr::Found(string, _)
            | Expr::Count { string, .. }
            | Expr::Offset(string, _)
            | Expr::Length(string, _) => match string {
                Str::Pattern(pattern) => self.of_pattern(*pattern),
                Str::Current => current,
            },
            Expr::OfStrings(_, set, _) => self.sort_set(set),
            Expr::OfRules(_, set) => {
                set.sort_by_key(|&rule| self.rules[rule]);
                sum(set.iter().map(|&rule| self.rules[rule]))
            }
            Expr::Rule(rule) => self.rules[*rule],
            Expr::Module(access) => Self::of_access(access),
            Expr::Shared(index) => Self::of_access(&self.shared[*index]),
            Expr::For(it) => match &mut it.over {
                Over::Strings(set) => {
                    current = self.sort_set(set);
                    0
                }
                Over::Items(access) => Self::of_access(access),
                Over::Range(_) | Over::List(_) => 0,
            },
            _ => 1,
        };
        let (mut cost, rounds) = (own, if matches!(expr, Expr::For(_)) { ROUNDS } else { 1 });
        expr.each_operand_mut(&mut |operand| {
            cost = cost.saturating_add(self.sort(operand, current).saturating_mul(rounds));
        });
        cost
    }
}
