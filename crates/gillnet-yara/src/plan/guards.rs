//! Finds a quick test that must pass for a condition to hold, such as
//! `uint16(0) == 0x5a4d and filesize < 1MB`.

use crate::condition::{Expr, Place, Program, Str};
use crate::strings::Pattern;

pub(super) const ALWAYS: Expr = Expr::Int(1);
/// Rules that name each other could make guards of any size. A larger one is not worth its time.
const MAX_NODES: usize = 256;

pub(super) struct Guards<'a> {
    program: &'a Program,
    global_rules: &'a [Vec<usize>],
    /// Of each rule's own condition.
    own: Vec<Expr>,
}

impl<'a> Guards<'a> {
    pub(super) fn new(program: &'a Program, global_rules: &'a [Vec<usize>]) -> Self {
        let mut guards = Self { program, global_rules, own: Vec::new() };
        for rule in &program.rules {
            let guard = guards.of(&rule.condition);
            guards.own.push(if guard.node_count() <= MAX_NODES { guard } else { ALWAYS });
        }
        guards
    }

    /// If `may_parse`, the guard may ask a module what the condition is sure to ask it anyway.
    pub(super) fn of_rule(&self, index: usize, may_parse: bool) -> Expr {
        let rule = &self.program.rules[index];
        let rules = self.global_rules[rule.namespace].iter().chain([&index]);
        match all(rules.map(|&rule| self.own[rule].clone())) {
            ALWAYS if may_parse => match common_offset(&rule.condition) {
                Some(offset) => Expr::Defined(offset.clone().into()),
                None => ALWAYS,
            },
            guard => guard,
        }
    }

    fn of(&self, expr: &Expr) -> Expr {
        match expr {
            _ if self.is_quick(expr) => expr.clone(),
            Expr::Rule(rule) => self.own[*rule].clone(),
            Expr::And(operands) => all(operands.iter().map(|operand| self.of(operand))),
            Expr::Or(operands) => {
                let guards: Vec<_> = operands.iter().map(|operand| self.of(operand)).collect();
                if guards.contains(&ALWAYS) { ALWAYS } else { Expr::Or(guards) }
            }
            _ => ALWAYS,
        }
    }

    fn is_quick(&self, expr: &Expr) -> bool {
        let is_quick_itself = match expr {
            Expr::Found(Str::Pattern(pattern), Place::At(_)) => {
                matches!(self.program.patterns.list[*pattern as usize], Pattern::Variants(_))
            }
            _ => expr.is_plain_operation(),
        };
        is_quick_itself && expr.all_operands(|operand| self.is_quick(operand))
    }
}

fn all(guards: impl Iterator<Item = Expr>) -> Expr {
    let mut needed: Vec<_> = guards.filter(|guard| *guard != ALWAYS).collect();
    if needed.len() > 1 { Expr::And(needed) } else { needed.pop().unwrap_or(ALWAYS) }
}

/// The offset that a condition needs a string at. Sets of packers' signatures have thousands of
/// rules that are just `$a at pe.entry_point`, and one test then passes over them all.
fn common_offset(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Found(_, Place::At(offset)) | Expr::OfStrings(_, _, Place::At(offset)) => {
            Some(&**offset).filter(|offset| offset.is_about_input())
        }
        Expr::For(it) if it.quantifier.known_least(1).is_some() => common_offset(&it.body),
        Expr::And(operands) | Expr::Or(operands) => {
            let first = common_offset(operands.first()?)?;
            operands.iter().all(|operand| common_offset(operand) == Some(first)).then_some(first)
        }
        _ => None,
    }
}
