//! Starts a layer with the tables, constants and decoders of the code around it.

use super::Folder;
use super::known::{Known, new_letters};
use super::outline::Outline;
use super::scope::Variable;
use crate::simplify::Surroundings;
use crate::syntax::Tree;
use crate::value::{Outcome, Str, Value};

#[derive(Default)]
pub struct Values {
    /// With `true` for a global.
    variables: Vec<(Str, Known, bool)>,
    constants: Vec<(Str, Known)>,
}

impl Values {
    pub fn new(tree: &Tree, around: &Surroundings) -> Self {
        let Some(inherited) = around.inherited else { return Self::default() };
        // What the layer does not spell itself is hidden from its reader.
        let known = |value: &Value| Known {
            hidden: new_letters(value, tree.parsed.source.as_bytes(), 3),
            ..Known::new(value.clone())
        };
        let variables = inherited.variables.iter();
        Self {
            variables: variables
                .map(|it| (it.name.clone(), known(&it.value), it.is_global))
                .collect(),
            constants: inherited.constants.iter().map(|it| (it.0.clone(), known(&it.1))).collect(),
        }
    }
}

/// The outline of `tree`, with the functions that it inherits.
pub fn outline(tree: &Tree, around: &Surroundings) -> Outcome<Outline> {
    let mut outline = Outline::new(tree);
    outline.has_unseen_code |= around.inherited.is_some_and(|it| !it.is_empty());
    for source in &around.declaring {
        let outer = source.parse(|tree, _| Ok(Outline::new(tree)))?;
        outline.shares_globals |= outer.shares_globals;
        outline.methods_by_ref.extend(outer.methods_by_ref);
        for (name, signature) in outer.functions {
            let entry = outline.functions.entry(name);
            entry.and_modify(|twice| *twice = None).or_insert(signature.map(|it| it.elsewhere()));
        }
    }
    Ok(outline)
}

impl Folder<'_> {
    /// Call at the start of each reading.
    pub(super) fn inherit(&mut self) {
        crate::meter::charge(self.inherited.variables.len() + self.inherited.constants.len());
        for (name, known, is_global) in &self.inherited.variables {
            self.scope.values.insert(Variable::Global(name.clone()), known.clone());
            self.settled.insert(name.clone(), is_global.then(|| known.clone()));
        }
        for (name, known) in &self.inherited.constants {
            self.machine.define(name.clone(), known.value.clone());
            self.constants.insert(name.clone(), Some(known.clone()));
        }
    }
}
