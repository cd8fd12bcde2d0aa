//! Finds strings of which at least one must be in the input for a condition to hold.

use crate::condition::operators::Comparison;
use crate::condition::{Expr, Over, Place, Program, Quantifier, Str};
use crate::strings::{Pattern, PatternId};

#[derive(Clone, Default)]
pub(super) struct Triggers {
    /// Each is in the pass, and none is a chain.
    pub(super) patterns: Vec<PatternId>,
    /// Of a hit of any of them at a given place. The lower, the fewer rules are evaluated in vain.
    chance: f32,
}

/// `None` for a rule that can hold without a hit. `chances` are those of the patterns that can be
/// in the pass.
pub(super) fn of_rules(program: &Program, chances: &[Option<f32>]) -> Vec<Option<Triggers>> {
    let mut finder = Finder { patterns: &program.patterns.list, chances, rules: Vec::new() };
    for rule in &program.rules {
        let mut triggers = finder.of_truth(&rule.condition, None);
        if let Some(Triggers { patterns, .. }) = &mut triggers {
            patterns.sort_unstable();
            patterns.dedup();
        }
        finder.rules.push(triggers);
    }
    finder.rules
}

struct Finder<'a> {
    patterns: &'a [Pattern],
    chances: &'a [Option<f32>],
    rules: Vec<Option<Triggers>>,
}

/// For `least` of some conditions to hold, one must among any `len - least + 1`. Takes the rarest.
fn at_least(least: usize, each: impl Iterator<Item = Option<Triggers>>) -> Option<Triggers> {
    let (mut len, mut known) = (0, Vec::new());
    for triggers in each {
        len += 1;
        known.extend(triggers);
    }
    known.sort_by(|a, b| a.chance.total_cmp(&b.chance));
    let mut all = Triggers::default();
    for triggers in known.get(..(len + 1_usize).saturating_sub(least))? {
        all.patterns.extend(&triggers.patterns);
        all.chance += triggers.chance;
    }
    Some(all)
}

fn rarest(each: impl Iterator<Item = Option<Triggers>>) -> Option<Triggers> {
    each.flatten().min_by(|a, b| a.chance.total_cmp(&b.chance))
}

impl Finder<'_> {
    fn of_pattern(&self, pattern: PatternId) -> Option<Triggers> {
        match &self.patterns[pattern as usize] {
            Pattern::Chain { parts, .. } => rarest(parts.iter().map(|&part| self.of_pattern(part))),
            Pattern::Variants(_) => self.chances[pattern as usize]
                .map(|chance| Triggers { patterns: vec![pattern], chance }),
        }
    }

    /// `current` is what `$` stands for.
    fn of_string(&self, string: Str, current: Option<PatternId>) -> Option<Triggers> {
        match string {
            Str::Pattern(pattern) => self.of_pattern(pattern),
            Str::Current => self.of_pattern(current?),
        }
    }

    /// What the expression needs in order to be true.
    fn of_truth(&self, expr: &Expr, current: Option<PatternId>) -> Option<Triggers> {
        let of_truth = |expr| self.of_truth(expr, current);
        let own = match expr {
            Expr::Int(0) => Some(Triggers::default()),
            Expr::And(operands) => rarest(operands.iter().map(of_truth)),
            Expr::Or(operands) => at_least(1, operands.iter().map(of_truth)),
            // A test at one offset is cheaper than a piece in the pass.
            Expr::Found(_, Place::At(_)) | Expr::OfStrings(_, _, Place::At(_)) => None,
            Expr::Found(string, _) | Expr::Count { string, .. } => self.of_string(*string, current),
            Expr::OfStrings(quantifier, set, _) => (quantifier.known_least(set.len()))
                .and_then(|least| at_least(least, set.iter().map(|&it| self.of_pattern(it)))),
            Expr::OfRules(quantifier, set) => (quantifier.known_least(set.len()))
                .and_then(|least| at_least(least, set.iter().map(|&it| self.rules[it].clone()))),
            Expr::Rule(rule) => self.rules[*rule].clone(),
            Expr::Compare(comparison, operands) => match &**operands {
                [count, Expr::Int(bound)] if !comparison.holds(0.cmp(bound)) => of_truth(count),
                [Expr::Int(bound), count] if !comparison.holds(bound.cmp(&0)) => of_truth(count),
                _ => None,
            },
            Expr::For(it) => self.of_loop(&it.quantifier, &it.over, &it.body, current),
            _ => None,
        };
        own.or_else(|| self.of_being_defined(expr, current))
    }

    /// In YARA a loop with no rounds is false, even under `all`.
    fn of_loop(
        &self,
        quantifier: &Quantifier,
        over: &Over,
        body: &Expr,
        current: Option<PatternId>,
    ) -> Option<Triggers> {
        if let Over::Strings(set) = over {
            let each = set.iter().map(|&pattern| self.of_truth(body, Some(pattern)));
            return at_least(quantifier.known_least(set.len())?, each);
        }
        let of_rounds = match over {
            Over::Range([Expr::Int(1..), last @ Expr::Count { .. }]) => {
                self.of_truth(last, current)
            }
            Over::Range(ends) => rarest(ends.iter().map(|end| self.of_being_defined(end, current))),
            _ => None,
        };
        let of_body = quantifier.known_least(1).and_then(|_| self.of_truth(body, current));
        rarest([of_rounds, of_body].into_iter())
    }

    /// What the expression needs in order to have a value at all: `@a[1]` has none without a match.
    fn of_being_defined(&self, expr: &Expr, current: Option<PatternId>) -> Option<Triggers> {
        let of_operand = |expr| self.of_being_defined(expr, current);
        match expr {
            Expr::Offset(string, _) | Expr::Length(string, _) => self.of_string(*string, current),
            Expr::Read(_, operand) => of_operand(operand),
            Expr::Found(_, Place::At(offset)) | Expr::OfStrings(_, _, Place::At(offset)) => {
                of_operand(offset)
            }
            Expr::Arithmetic(_, operands) => rarest(operands.iter().map(of_operand)),
            Expr::Compare(comparison, operands) if *comparison != Comparison::FloatLess => {
                rarest(operands.iter().map(of_operand))
            }
            _ => None,
        }
    }
}
