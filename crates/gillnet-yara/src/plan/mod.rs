//! Decides, once for all inputs, what the one pass searches for and which rules need evaluating.
//!
//! Most rules cannot hold unless one of a few strings is there: those are its *triggers*. The pass
//! finds their pieces, and only the rules that a hit touches are evaluated. A rule without triggers
//! is evaluated on every input that passes its *guard*, a quick test of sizes and headers. The
//! guards of the other rules say whether the pass is needed at all.
//!
//! Strings whose pieces are too common stay out of the pass. Each is searched for alone, if and as
//! far as a condition needs it, and conditions are put in an order that seldom does.

mod guards;
mod order;
mod pass;
mod passes;
mod triggers;

use foldhash::HashMap;
use gillnet::BuildError;

pub(crate) use pass::{Pass, PieceId};

use crate::condition::{Expr, Program};
use pass::Basis;
use passes::Passes;

pub(crate) struct Plan {
    pub(crate) passes: Passes,
    /// The rules without triggers, by their guards.
    pub(crate) guarded_rules: Vec<(Expr, Vec<u32>)>,
    /// For each namespace, its global rules.
    pub(crate) global_rules: Vec<Vec<usize>>,
}

impl Plan {
    pub(crate) fn new(program: &mut Program) -> Result<Self, BuildError> {
        let namespaces = program.rules.iter().map(|rule| rule.namespace + 1).max().unwrap_or(0);
        let mut global_rules = vec![Vec::new(); namespaces];
        for (index, rule) in program.rules.iter().enumerate().filter(|(_, rule)| rule.is_global) {
            global_rules[rule.namespace].push(index);
        }
        let chances = pass::chances(&program.patterns.list);
        let triggers = triggers::of_rules(program, &chances);

        let (mut with_triggers, mut without) = (Groups::default(), Groups::default());
        let guards = guards::Guards::new(program, &global_rules);
        for (index, _) in program.rules.iter().enumerate().filter(|(_, rule)| rule.is_reported) {
            match triggers[index] {
                Some(_) => with_triggers.add(guards.of_rule(index, false), index),
                None => without.add(guards.of_rule(index, true), index),
            }
        }
        // The guards of the most rules are the likeliest to hold, and on a small input one is enough.
        with_triggers.list.sort_by_key(|(guard, rules)| (*guard != guards::ALWAYS, !rules.len()));

        let globals = global_rules.iter().flatten().map(|&rule| rule as u32);
        let untriggered = without.list.iter().flat_map(|(_, rules)| rules).copied();
        let basis =
            Basis { chances, triggers, always_served: untriggered.chain(globals).collect() };
        let passes = Passes::new(program, basis, with_triggers.list)?;
        order::cheapest_first(program, &passes.full);
        Ok(Self { passes, guarded_rules: without.list, global_rules })
    }
}

#[derive(Default)]
struct Groups {
    list: Vec<(Expr, Vec<u32>)>,
    places: HashMap<Expr, usize>,
}

impl Groups {
    fn add(&mut self, guard: Expr, rule: usize) {
        let place = *self.places.entry(guard).or_insert_with_key(|guard| {
            self.list.push((guard.clone(), Vec::new()));
            self.list.len() - 1
        });
        self.list[place].1.push(rule as u32);
    }
}
