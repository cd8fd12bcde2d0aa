//! Which variables have a known value at the point being read, and what makes them lose it.
//!
//! Code that cannot be seen, in another file or behind `extract`, may change any variable. Taken
//! strictly, one `require` would leave a whole string table unresolved. So an obfuscator's own
//! variables are taken to be safe from it: see [`Effect`].

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use php_ast::{Param, Span};

use super::{Edit, Folder, Known, Replacement};
use crate::meter;
use crate::simplify::edits::span;
use crate::simplify::walk::{ScopeId, TOP_LEVEL};
use crate::text;
use crate::value::{Str, Value, operators};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(Str),
    /// An element of a superglobal is one too, named as by `superglobal_element`.
    Global(Str),
}

impl Variable {
    pub fn name(&self) -> &Str {
        let (Self::Local(name) | Self::Global(name)) = self;
        name
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum Effect {
    Write(Variable),
    /// The name stops referring to what it did.
    Rebind(Str),
    /// Changes the globals that the functions of this file write.
    Call,
    /// Code in another file changes globals, and locals if `true`, except those that hold a hidden
    /// value or have an unprintable name.
    OtherFile(bool),
    /// A write under an unknown name changes globals if `true` and otherwise the current scope,
    /// except variables with an unprintable name that no layer mentions.
    UnknownName(bool),
}

/// What all the readings so far have found. It only grows.
#[derive(Default)]
pub struct Facts {
    effects: BTreeMap<(ScopeId, u32), Vec<Effect>>,
    /// Variables that a reference may change at any time. Globals are under `TOP_LEVEL`.
    escaped: HashSet<(ScopeId, Variable)>,
    /// The globals that a name refers to anywhere in its scope.
    aliases: HashMap<(ScopeId, Str), Vec<Str>>,
    /// The globals that functions write, with the value if it is always the same.
    volatile: HashMap<Str, Option<Value>>,
    /// A function writes a global under an unknown name.
    writes_any_global: bool,
    pub have_grown: bool,
}

pub struct Scope {
    pub id: ScopeId,
    span: Span,
    pub values: HashMap<Variable, Known>,
    /// The names that certainly refer to a global here.
    aliases: HashMap<Str, Str>,
    /// Above 0 in code that may not run.
    pub conditions: usize,
    /// How far effects have been replayed for the sake of `goto`.
    last_jump: Option<u32>,
    /// Whether a function of this file may have run yet.
    pub has_called: bool,
    pub returns_reference: bool,
}

impl Scope {
    pub fn new(id: ScopeId, span: Span) -> Self {
        Self {
            id,
            span,
            values: HashMap::default(),
            aliases: HashMap::default(),
            conditions: 0,
            last_jump: None,
            has_called: false,
            returns_reference: false,
        }
    }

    /// Whether the code being read runs exactly once, when the file does.
    pub fn is_certain(&self) -> bool {
        self.id == TOP_LEVEL && self.conditions == 0 && self.last_jump.is_none()
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    operators::identical(a, b).unwrap_or(false)
}

fn is_obfuscators(name: &[u8], known: &Known) -> bool {
    known.hidden > 0 || !text::is_printable(name)
}

fn survives_unknown_name(name: &[u8], layers: &[&[u8]]) -> bool {
    !text::is_printable(name) && !layers.iter().any(|code| text::contains(code, name))
}

impl Folder<'_> {
    /// The variable `$name` itself, whatever it may refer to.
    pub(super) fn local(&self, name: Str) -> Variable {
        if self.scope.id == TOP_LEVEL { Variable::Global(name) } else { Variable::Local(name) }
    }

    /// The global that `$name` certainly refers to.
    pub(super) fn alias_of(&self, name: &Str) -> Option<&Str> {
        self.scope.aliases.get(name)
    }

    /// The globals that `variable` may refer to.
    fn referents(&self, variable: &Variable) -> &[Str] {
        let is_own = matches!(variable, Variable::Local(_)) || self.scope.id == TOP_LEVEL;
        let found = self.facts.aliases.get(&(self.scope.id, variable.name().clone()));
        found.filter(|_| is_own).map_or(&[], |globals| globals)
    }

    fn owned(&self, variable: Variable) -> (ScopeId, Variable) {
        (if let Variable::Local(_) = variable { self.scope.id } else { TOP_LEVEL }, variable)
    }

    pub(super) fn is_tracked(&self, variable: &Variable) -> bool {
        self.referents(variable).is_empty()
            && !self.facts.escaped.contains(&self.owned(variable.clone()))
    }

    pub(super) fn value_of(&self, variable: &Variable) -> Option<Known> {
        let settled = || match variable {
            Variable::Global(name) if self.scope.id != TOP_LEVEL => {
                self.settled.get(name)?.as_ref()
            }
            _ => None,
        };
        let known = self.scope.values.get(variable).or_else(settled)?;
        self.is_tracked(variable).then(|| known.stored())
    }

    /// The globals that a function would see if it were called here.
    pub(super) fn visible_globals(&self) -> Vec<(Str, Known)> {
        if !self.outline.shares_globals {
            return Vec::new();
        }
        let settled = self.settled.keys().cloned().map(Variable::Global);
        let globals = self.scope.values.keys().filter(|it| matches!(it, Variable::Global(_)));
        meter::charge(2 * (self.settled.len() + self.scope.values.len()));
        let named = |it: Variable| Some((it.name().clone(), self.value_of(&it)?));
        globals.cloned().chain(settled).filter_map(named).collect()
    }

    pub(super) fn escape(&mut self, variable: Variable) {
        for global in self.referents(&variable).to_vec() {
            self.facts.have_grown |=
                self.facts.escaped.insert((TOP_LEVEL, Variable::Global(global)));
        }
        self.facts.have_grown |= self.facts.escaped.insert(self.owned(variable));
    }

    /// Makes `$name` refer to a global, as `global` and `= &$GLOBALS[...]` do.
    pub(super) fn bind(&mut self, at: u32, name: Str, global: Str) {
        self.record(at, Effect::Rebind(name.clone()));
        if self.scope.id == TOP_LEVEL {
            // Functions and other files can write through this name too.
            let is_shared = self.facts.volatile.contains_key(&name)
                || self.facts.escaped.contains(&(TOP_LEVEL, Variable::Global(name.clone())));
            if is_shared {
                self.escape(Variable::Global(global.clone()));
            }
            self.settled.insert(name.clone(), None);
        }
        let globals = self.facts.aliases.entry((self.scope.id, name.clone())).or_default();
        meter::charge(globals.len());
        if !globals.contains(&global) {
            globals.push(global.clone());
            self.facts.have_grown = true;
        }
        self.scope.aliases.insert(name, global);
    }

    /// `None` is a write of an unknown value.
    pub(super) fn write(&mut self, at: u32, variable: Variable, known: Option<Known>) {
        for global in self.referents(&variable).to_vec() {
            match &*global {
                b"GLOBALS" => self.record(at, Effect::UnknownName(true)),
                _ => self.write_directly(at, Variable::Global(global), None),
            }
        }
        self.write_directly(at, variable, known);
    }

    fn write_directly(&mut self, at: u32, variable: Variable, mut known: Option<Known>) {
        // A table under such a name hides which string is used where, even if each can be read.
        if let Some(table @ Known { value: Value::Array(_), .. }) = &mut known
            && !text::is_printable(variable.name())
        {
            // One that is computed is an obfuscator's, even if none of its uses can be resolved.
            if table.is_worth_showing {
                let (replacement, hidden) = (Replacement::None, super::LEAST_HIDDEN);
                self.edits.push(Edit { span: span(at, at), replacement, hidden });
            }
            (table.hidden, table.is_decoded) = (table.hidden.max(super::LEAST_HIDDEN), true);
        }
        self.record(at, Effect::Write(variable.clone()));
        match &variable {
            Variable::Local(_) => {}
            Variable::Global(name) if self.scope.id == TOP_LEVEL => {
                // A function that has run already would have seen the earlier value.
                let is_first =
                    |it: &Known| !self.settled.contains_key(name) && is_obfuscators(name, it);
                let is_settled = |it: &Known| !self.scope.has_called || is_first(it);
                let settled = known.clone().filter(|it| self.scope.is_certain() && is_settled(it));
                self.settled.insert(name.clone(), settled);
            }
            Variable::Global(name) => {
                let value = known.as_ref().map(|it| it.value.clone());
                match (self.facts.volatile.get(name), &value) {
                    (Some(None), _) => {}
                    (Some(Some(before)), Some(value)) if is_same(before, value) => {}
                    (before, _) => {
                        let value = value.filter(|_| before.is_none());
                        self.facts.volatile.insert(name.clone(), value);
                        self.facts.have_grown = true;
                    }
                }
            }
        }
        self.scope.values.extend(known.map(|known| (variable, known)));
    }

    pub(super) fn record(&mut self, at: u32, effect: Effect) {
        self.apply(&effect);
        if let Effect::UnknownName(is_global) = effect {
            if self.scope.id == TOP_LEVEL {
                meter::charge(self.settled.len());
                for (name, known) in &mut self.settled {
                    known.take_if(|_| !survives_unknown_name(name, self.layers));
                }
            } else if is_global {
                self.facts.have_grown |=
                    !std::mem::replace(&mut self.facts.writes_any_global, true);
            }
        }
        let recorded = self.facts.effects.entry((self.scope.id, at)).or_default();
        meter::charge(4 + recorded.len());
        if !recorded.contains(&effect) {
            recorded.push(effect);
            self.facts.have_grown = true;
        }
    }

    fn apply(&mut self, effect: &Effect) {
        let (Scope { values, aliases, id, .. }, facts) = (&mut self.scope, &self.facts);
        let is_top_level = *id == TOP_LEVEL;
        let keep: &dyn Fn(&Variable, &Known) -> bool = match effect {
            Effect::Write(variable) => return drop(values.remove(variable)),
            Effect::Rebind(name) => {
                aliases.remove(name);
                let variable = self.local(name.clone());
                return drop(self.scope.values.remove(&variable));
            }
            Effect::Call if facts.volatile.is_empty() && !facts.writes_any_global => return,
            Effect::Call => {
                &|variable, known| match (variable, facts.volatile.get(variable.name())) {
                    (Variable::Local(_), _) => true,
                    (_, Some(always)) => {
                        always.as_ref().is_some_and(|it| is_same(it, &known.value))
                    }
                    (_, None) => !facts.writes_any_global || !text::is_printable(variable.name()),
                }
            }
            Effect::OtherFile(has_locals) => &|variable, known| {
                matches!(variable, Variable::Local(_)) && !*has_locals
                    || is_obfuscators(variable.name(), known)
            },
            Effect::UnknownName(is_global) => &|variable, _| {
                matches!(variable, Variable::Global(_)) != (*is_global || is_top_level)
                    || survives_unknown_name(variable.name(), self.layers)
            },
        };
        meter::charge(values.capacity() / 2);
        values.retain(|variable, known| keep(variable, known));
    }

    /// Forgets whatever the code in `span` may change.
    pub(super) fn replay(&mut self, span: Span) {
        if self.scope.values.is_empty() && self.scope.aliases.is_empty() {
            return;
        }
        let range = (self.scope.id, span.start)..(self.scope.id, span.end.max(span.start));
        let effects: Vec<_> =
            self.facts.effects.range(range).flat_map(|it| it.1).cloned().collect();
        if self.may_spend(effects.len()) {
            effects.iter().for_each(|effect| self.apply(effect));
        }
    }

    /// Reads code that may or may not run.
    pub(super) fn maybe(&mut self, span: Span, read: impl FnOnce(&mut Self)) {
        self.scope.conditions += 1;
        read(self);
        self.scope.conditions -= 1;
        self.replay(span);
    }

    /// A label can be reached from anywhere after the first label or `goto`, so only what nothing
    /// changes from there on stays known.
    pub(super) fn jump(&mut self, at: u32, is_label: bool) {
        match self.scope.last_jump {
            None => self.replay(span(at, self.scope.span.end)),
            Some(last) if is_label => self.replay(span(last, at)),
            Some(_) => return,
        }
        self.scope.last_jump = Some(at);
    }

    /// After the top level has been read, keeps the globals that functions can rely on.
    pub(super) fn settle_globals(&mut self) {
        let (facts, is_alone) = (&self.facts, !self.outline.has_unseen_code);
        self.settled.retain(|name, known| {
            known.as_ref().is_some_and(|known| is_alone || is_obfuscators(name, known))
                && !facts.volatile.contains_key(name)
                && (!facts.writes_any_global || survives_unknown_name(name, self.layers))
        });
    }

    pub(super) fn function(
        &mut self,
        span: Span,
        params: &[Param],
        returns_reference: bool,
        body: impl FnOnce(&mut Self),
    ) {
        self.scope = Scope { returns_reference, ..Scope::new(span.start, span) };
        let captured = self.captures.remove(&span.start).unwrap_or_default();
        self.scope
            .values
            .extend(captured.into_iter().map(|(name, it)| (Variable::Local(name), it)));
        for param in params {
            let variable = Variable::Local(self.name(param.name.or_error()));
            self.scope.values.remove(&variable);
            if param.by_ref {
                self.escape(variable);
            }
            param.default.iter().for_each(|default| drop(self.expr(default)));
        }
        body(self);
    }
}
