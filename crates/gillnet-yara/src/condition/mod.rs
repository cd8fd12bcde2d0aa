//! Conditions: checked for their types, with every name resolved.

mod expr;
mod identifiers;
mod lower;
pub(crate) mod operators;
mod sets;

use foldhash::HashMap;

pub(crate) use expr::*;
pub(crate) use lower::{Lowered, lower};

use crate::rules::CompiledRule;
use crate::strings::{Patterns, TextRegex};

/// The rules, and the tables that their conditions point into.
#[derive(Default)]
pub(crate) struct Program {
    pub(crate) rules: Vec<CompiledRule>,
    pub(crate) patterns: Patterns,
    pub(crate) text_regexes: Vec<TextRegex>,
    pub(crate) module_regexes: Vec<boreal::regex::Regex>,
    /// Questions to modules that have one answer for an input. Thousands of rules may ask for the
    /// same hash or entry point, which is then worked out once.
    pub(crate) shared: Vec<Access>,
    shared_ids: HashMap<Access, usize>,
}

impl Program {
    fn share(&mut self, access: Access) -> usize {
        *self.shared_ids.entry(access).or_insert_with_key(|access| {
            self.shared.push(access.clone());
            self.shared.len() - 1
        })
    }
}
