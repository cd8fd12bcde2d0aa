//! Assignment, references and `unset`.

use std::rc::Rc;

use php_ast::BinaryOp;

use super::elements::{Edit, descend};
use super::{Machine, Scope};
use crate::code::{Expr, Foreach, Item, Symbol};
use crate::meter;
use crate::value::{Abort, Array, Outcome, Shape, Slot, Value, operators};

/// A slot, and the indexes that lead from its value to the element meant. `None` is `[]`.
struct Place {
    slot: Slot,
    path: Vec<Option<Value>>,
}

impl From<Slot> for Place {
    fn from(slot: Slot) -> Self {
        Self { slot, path: Vec::new() }
    }
}

fn has_computed_index(target: &Expr) -> bool {
    let Expr::Index(base, index) = target else { return false };
    index.as_deref().is_some_and(|index| !index.is_simple()) || has_computed_index(base)
}

impl Machine<'_> {
    /// `$GLOBALS`, or a variable that was made a reference to it.
    fn is_globals(&self, expr: &Expr) -> bool {
        let Expr::Variable(name) = expr else { return false };
        *name == Symbol::GLOBALS || self.globals_aliases.contains(name)
    }

    pub fn variables_of(&self, scope: &Scope) -> Outcome {
        let mut variables = Vec::from_iter(scope.variables.borrow().clone());
        meter::spend(variables.len() * 4)?;
        variables.sort_by_key(|(name, _)| *name);
        let named = variables.iter().map(|(name, slot)| (self.symbols.name(*name), slot.get()));
        let visible =
            named.filter(|(name, it)| !name.starts_with(b"\0\0") && !matches!(it, Value::Unset));
        let mut array = Array::from_pairs(visible.map(|(name, it)| (name.clone().into(), it)))?;
        array.rest = scope.rest.borrow().clone();
        Ok(array.into())
    }

    /// The scope and name, if `target` is a whole variable.
    fn variable(&mut self, target: &Expr) -> Outcome<Option<(Rc<Scope>, Symbol)>> {
        let (name, is_global) = match target {
            Expr::Variable(name) if name.is_superglobal() => {
                return Ok(Some((self.globals.clone(), *name)));
            }
            Expr::Variable(name) => return Ok(Some((self.frame.scope.clone(), *name))),
            Expr::Indirect(name) => (name, false),
            Expr::Index(base, Some(name)) if self.names_globals(base)? => (name, true),
            _ => return Ok(None),
        };
        let scope = if is_global { &self.globals } else { &self.frame.scope }.clone();
        let name = self.eval(name)?;
        if let Value::Unknown(unknown) = &name {
            scope.allow_unseen_variables(unknown);
        }
        Ok(Some((scope, self.symbols.intern(name.to_str()?))))
    }

    /// Also sees through `${$name}` and `${'GLO'.'BALS'}`.
    pub(super) fn names_globals(&mut self, expr: &Expr) -> Outcome<bool> {
        fn has_no_effect(expr: &Expr) -> bool {
            match expr {
                Expr::Literal(_) | Expr::Variable(_) | Expr::Constant(_) => true,
                Expr::BitwiseNot(operand) => has_no_effect(operand),
                Expr::Chain(first, rest) => {
                    has_no_effect(first) && rest.iter().all(|(_, it)| has_no_effect(it))
                }
                _ => false,
            }
        }
        Ok(match expr {
            Expr::Indirect(name) if has_no_effect(name) => {
                matches!(self.eval(name)?, Value::Str(name) if *name == *b"GLOBALS")
            }
            _ => self.is_globals(expr),
        })
    }

    fn place(&mut self, target: &Expr) -> Outcome<Place> {
        if let Some((scope, name)) = self.variable(target)? {
            return Ok(scope.slot(name).into());
        }
        Ok(match target {
            Expr::Index(base, index) => {
                let mut place = self.place(base)?;
                place.path.push(index.as_ref().map(|index| self.eval(index)).transpose()?);
                place
            }
            Expr::Property(object, name) => {
                let slot = match self.eval(object)? {
                    Value::Object(object) => object.properties.clone(),
                    Value::Null if object.is_place() => {
                        let made = Self::plain_object(Array::default().into());
                        self.assign(object, made.clone())?;
                        let Value::Object(made) = made else { return Err(Abort::Unsupported) };
                        made.properties.clone()
                    }
                    _ => Slot::new(Value::Null),
                };
                Place { slot, path: vec![Some(self.eval(name)?)] }
            }
            Expr::StaticProperty(class, name) => self.static_slot(class, "$", name)?.into(),
            other => Slot::new(self.eval(other)?).into(),
        })
    }

    /// Follows the path, through any references on the way, and applies `edit` at its end.
    fn edit(&mut self, place: &Place, edit: Edit) -> Outcome {
        let (mut slot, mut path) = (place.slot.clone(), &place.path[..]);
        loop {
            self.journal.touch(&slot);
            let mut root = slot.borrow_mut();
            let (mut value, mut is_root) = (&mut *root, true);
            let next = loop {
                if let Value::Ref(next) = value
                    && !(path.is_empty() && matches!(edit, Edit::Bind(_)))
                {
                    break next.clone();
                }
                let Some((index, rest)) = path.split_first() else {
                    return Ok(edit.apply(value, &slot, is_root));
                };
                (path, is_root) = (rest, false);
                match descend(value, index.as_ref(), path.is_empty().then_some(&edit))? {
                    Ok(element) => value = element,
                    Err(result) => return Ok(result),
                }
            };
            drop(root);
            slot = next;
        }
    }

    #[inline]
    pub(super) fn assign(&mut self, target: &Expr, value: Value) -> Outcome<()> {
        match target {
            Expr::Variable(name) => self.store(&self.scope_of(*name).slot(*name), value),
            Expr::Array(items) => self.destructure(items, &value)?,
            _ => {
                let place = self.place(target)?;
                self.edit(&place, Edit::Set(value))?;
            }
        }
        Ok(())
    }

    /// PHP computes the indexes of the target before the value, but reads plain variables last.
    #[inline]
    pub(super) fn assign_expr(&mut self, target: &Expr, value: &Expr) -> Outcome {
        if !has_computed_index(target) {
            let value = self.eval(value)?;
            return self.assign(target, value.clone()).map(|()| value);
        }
        let place = match self.place(target) {
            Err(abort @ (Abort::Exit | Abort::Throw(_) | Abort::Limit(_))) => return Err(abort),
            place => place,
        };
        let value = self.eval(value)?;
        self.edit(&place?, Edit::Set(value.clone())).map(|_| value)
    }

    fn destructure(&mut self, items: &[Item], list: &Value) -> Outcome<()> {
        for (position, item) in items.iter().enumerate() {
            let key = item.key.as_ref().map_or(Ok(position.into()), |key| self.eval(key))?;
            let element = match list {
                Value::Str(_) => Value::Null,
                _ => self.index(list, &key, false)?,
            };
            meter::spend(1)?;
            self.assign(&item.value, element)?;
        }
        Ok(())
    }

    /// Replaces the value at `target` by `change` of it, and gives the new value.
    #[inline]
    fn update(
        &mut self,
        target: &Expr,
        change: impl FnOnce(&mut Self, Value) -> Outcome,
    ) -> Outcome {
        if let Expr::Variable(name) = target {
            let slot = self.scope_of(*name).slot(*name);
            let old = self.take(&slot);
            let new = change(self, if let Value::Unset = old { Value::Null } else { old })?;
            slot.replace(new.clone());
            return Ok(new);
        }
        let place = self.place(target)?;
        let appends = matches!(place.path.last(), Some(None));
        let old = if appends { Value::Null } else { self.edit(&place, Edit::Take)? };
        let new = change(self, old)?;
        self.edit(&place, Edit::Set(new.clone()))?;
        Ok(new)
    }

    pub(super) fn assign_op(&mut self, op: BinaryOp, target: &Expr, value: &Expr) -> Outcome {
        let value = self.eval(value)?;
        self.update(target, |this, old| this.binary(op, old, &value))
    }

    pub(super) fn increment(&mut self, target: &Expr, up: bool, prefix: bool) -> Outcome {
        let mut before = Value::Null;
        let after = self.update(target, |this, old| {
            before = old.clone();
            this.unary(old, Shape::Text, |_, old| operators::step(&old, up))
        })?;
        Ok(if prefix { after } else { before })
    }

    /// A `Value::Ref` to `target`, or just its value if nothing can refer to it.
    pub(super) fn reference(&mut self, target: &Expr) -> Outcome {
        let outcome = self.place(target).and_then(|place| self.edit(&place, Edit::Refer));
        self.recover(outcome, Shape::Any, &[])
    }

    pub(super) fn assign_ref(&mut self, target: &Expr, source: &Expr) -> Outcome {
        if let Expr::Variable(alias) = target
            && self.is_globals(source)
        {
            self.globals_aliases.insert(*alias);
            return Ok(Value::Null);
        }
        let reference = self.reference(source)?;
        self.bind(target, reference.clone())?;
        Ok(reference.read())
    }

    fn bind(&mut self, target: &Expr, reference: Value) -> Outcome<()> {
        let Value::Ref(slot) = reference else { return self.assign(target, reference) };
        match self.variable(target)? {
            Some((scope, name)) => scope.bind(name, Value::Ref(slot)),
            None => {
                let place = self.place(target)?;
                self.edit(&place, Edit::Bind(slot))?;
            }
        }
        Ok(())
    }

    pub(super) fn unset(&mut self, target: &Expr) -> Outcome<()> {
        if let Some((scope, name)) = self.variable(target)? {
            // Other names for the slot keep its value, so this name gets a slot of its own. The value
            // is copied there first, for a speculation to come back to.
            let slot = scope.slot(name);
            if slot.is_shared() || !Rc::ptr_eq(&scope, &self.globals) && self.is_global(name, &slot)
            {
                scope.bind(name, slot.get());
            }
            self.store(&scope.slot(name), Value::Unset);
            return Ok(());
        }
        let place = self.place(target)?;
        self.edit(&place, Edit::Remove).map(drop)
    }

    fn is_global(&self, name: Symbol, slot: &Slot) -> bool {
        self.globals.variables.borrow().get(&name).is_some_and(|global| global.id() == slot.id())
    }

    pub(super) fn advance(&mut self, foreach: &Foreach) -> Outcome {
        let scope = self.frame.scope.clone();
        let cursor = scope.slot(foreach.cursor);
        let list = match scope.get(foreach.list) {
            Value::Object(object) => object.properties.get(),
            other => other,
        };
        let (entry, cause) = match (&list, cursor.get()) {
            (Value::Array(array), Value::Int(at)) => (array.at(at as usize), array.rest.clone()),
            (Value::Unknown(cause), _) => (None, Some(cause.clone())),
            (Value::Array(_), Value::Unknown(cause)) => (None, Some(cause)),
            _ => (None, None),
        };
        drop(list);
        let (key, value, more) = match (entry, cause) {
            (Some((key, value)), _) => (key.to_value(), value, Value::TRUE),
            (None, Some(cause)) => {
                let [key, value, more] =
                    [Shape::Text, Shape::Any, Shape::Scalar].map(|it| cause.derive(it));
                (key.into(), value.into(), more.into())
            }
            (None, None) => return Ok(Value::FALSE),
        };
        if let Value::Int(at) = cursor.get() {
            self.store(&cursor, Value::Int(at + 1));
        }
        if foreach.by_ref && matches!(more, Value::Bool(_)) {
            let element = Place { slot: scope.slot(foreach.list), path: vec![Some(key.clone())] };
            let reference = self.edit(&element, Edit::Refer)?;
            self.bind(&foreach.value, reference)?;
        } else {
            self.assign(&foreach.value, value)?;
        }
        if let Some(target) = &foreach.key {
            self.assign(target, key)?;
        }
        Ok(more)
    }
}
