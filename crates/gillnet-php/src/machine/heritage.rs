//! What a layer inherits from the code around it, so that the simplifier can resolve it there.
//!
//! ```text
//! $t = explode('|', 'trim|word');       the file's table
//! eval(base64_decode('...'));           echo $t[0]($x);  becomes  echo trim($x);
//! ```
//!
//! The variables, constants and functions that a layer may use are noted when it first runs. The
//! simplifier cannot see what the other code does to a variable afterwards, so one that has changed
//! by the end of the script's own run, or by the time that the layer runs again, is dropped.

use foldhash::HashSet;

use super::Machine;
use super::pure::{is_known, is_same};
use crate::code::{SUPERGLOBALS, fold_name};
use crate::meter;
use crate::report::Sink;
use crate::simplify::superglobal_element;
use crate::text::{contains, is_printable, is_scrap, is_word_byte};
use crate::value::{Slot, Str, Value};

/// Each layer keeps its values alive, so only this many inherit.
const MOST_HEIRS: usize = 256;
/// A longer string is a loader's payload, and not a name, a key or a table.
const LONGEST_STRING: usize = 1 << 16;
/// Code that has one of these may use a variable without spelling its name.
const INDIRECT: [&[u8]; 4] = [b"GLOBALS", b"${", b"$$", b"$_"];

#[derive(Default)]
pub struct Inherited {
    pub variables: Vec<Variable>,
    pub constants: Vec<(Str, Value)>,
    /// The layers that declare the functions and classes that it names. `None` is the file.
    pub declaring: Vec<Option<usize>>,
}

pub struct Variable {
    pub name: Str,
    pub value: Value,
    pub is_global: bool,
    /// Where to look for a change, until the run is settled.
    watched: Option<(Slot, Value)>,
}

impl Inherited {
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty() && self.constants.is_empty() && self.declaring.is_empty()
    }
}

impl Variable {
    /// A loader may `unset` its table once the layer has run.
    fn has_changed(&self) -> bool {
        self.watched.as_ref().is_some_and(|(slot, before)| match (slot.get(), before) {
            (Value::Unset, _) => false,
            (Value::Array(now), Value::Array(before)) if std::rc::Rc::ptr_eq(&now, before) => false,
            (now, _) => !is_same(&now, before),
        })
    }
}

/// By layer.
#[derive(Default)]
pub struct Heritage(Vec<Inherited>);

impl Heritage {
    /// The layer runs again, and perhaps with another function's variables.
    pub(super) fn note_repeat(&mut self, layer: usize) {
        if let Some(Inherited { variables, .. }) = self.0.get_mut(layer) {
            meter::charge(variables.len());
            variables.retain(|it| it.is_global && !it.has_changed());
        }
    }

    /// Drops the variables that have changed so far. What later passes do to the rest never happens.
    pub(super) fn settle(&mut self) {
        for Inherited { variables, .. } in &mut self.0 {
            variables.retain(|it| !it.has_changed());
            variables.iter_mut().for_each(|it| it.watched = None);
        }
    }

    pub fn finish(mut self) -> Vec<Inherited> {
        self.settle();
        self.0
    }
}

fn is_worth_keeping(value: &Value) -> bool {
    match value {
        Value::Str(text) => text.len() <= LONGEST_STRING,
        Value::Int(_) => true,
        Value::Array(_) => is_known(value, 4),
        _ => false,
    }
}

impl Machine<'_> {
    /// Call once for each new layer, before it runs.
    pub(super) fn note_heritage(&mut self, sink: Sink, code: &[u8]) {
        if self.heritage.0.len() < MOST_HEIRS {
            let inherits = matches!(sink, Sink::Eval | Sink::Include)
                && !self.passes.reach.is_off_path()
                && !is_scrap(code);
            let inherited = if inherits { self.inherited_by(code) } else { Inherited::default() };
            self.heritage.0.push(inherited);
        }
    }

    fn inherited_by(&self, code: &[u8]) -> Inherited {
        meter::charge(code.len() / 16 + self.constants.len());
        let words: HashSet<_> = code.split(|&byte| !is_word_byte(byte)).collect();
        let is_indirect = INDIRECT.iter().any(|sign| contains(code, sign));
        let mut variables = self.inherited_variables(|name| is_indirect || words.contains(name));

        let strings = variables.iter().filter_map(|it| match &it.value {
            Value::Str(name) if words.contains(&*it.name) => Some(&**name),
            _ => None,
        });
        let names: HashSet<_> = words.iter().copied().chain(strings).map(fold_name).collect();
        meter::charge(names.len() + self.functions.len() + self.classes.len());
        let functions = self.functions.iter().map(|(name, it)| (name, it.written.layer));
        let classes = self.classes.iter().map(|(name, it)| (name, it.written.layer));
        let named = functions.chain(classes).filter(|it| names.contains(self.symbols.name(*it.0)));
        let mut declaring: Vec<_> = named.map(|(_, layer)| layer).collect();
        declaring.sort_unstable();
        declaring.dedup();

        // Those functions may use any global or constant.
        if !declaring.is_empty() {
            variables = self.inherited_variables(|_| true);
        }
        let constants = self.constants.iter().map(|(name, slot)| (name.clone(), slot.get()));
        let is_used = |name: &Str| !declaring.is_empty() || words.contains(&**name);
        let constants = constants.filter(|(name, it)| is_used(name) && is_worth_keeping(it));
        Inherited { variables, constants: constants.collect(), declaring }
    }

    /// The simplifier takes a layer's own variables for the globals. So for a layer in a function, a
    /// name that is in both scopes is left out.
    fn inherited_variables(&self, is_used: impl Fn(&[u8]) -> bool) -> Vec<Variable> {
        let (locals, globals) =
            (self.frame.scope.variables.borrow(), self.globals.variables.borrow());
        meter::charge(locals.len() + globals.len());
        let is_set = |slot: &&Slot| !matches!(slot.get(), Value::Unset);
        let own = locals.iter().filter(|(name, _)| globals.get(name).filter(is_set).is_none());
        let shared = globals.iter().filter(|(name, slot)| {
            locals.get(name).filter(is_set).is_none_or(|local| local.id() == slot.id())
        });
        let mut variables = Vec::new();
        for ((symbol, slot), is_global) in
            own.map(|it| (it, false)).chain(shared.map(|it| (it, true)))
        {
            let (name, value) = (self.symbols.name(*symbol), slot.get());
            match &value {
                _ if !is_used(name) || name.starts_with(b"\0\0") => {}
                // A table that is kept in `$_SERVER`, under a key that no server would set.
                Value::Array(array) if SUPERGLOBALS.iter().any(|it| it.as_bytes() == &**name) => {
                    meter::charge(array.len());
                    for (key, value) in array.pairs() {
                        if let Value::Str(key) = key.to_value()
                            && !is_printable(&key)
                            && is_worth_keeping(&value)
                        {
                            let name = superglobal_element(name, &key);
                            variables.push(Variable { name, value, is_global, watched: None });
                        }
                    }
                }
                _ if is_worth_keeping(&value) => {
                    let watched = Some((slot.clone(), value.clone()));
                    variables.push(Variable { name: name.clone(), value, is_global, watched });
                }
                _ => {}
            }
        }
        variables
    }
}
