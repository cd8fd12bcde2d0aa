//! Calls a function that nothing in the file calls, with stand-ins for what a caller would give it.

use std::rc::Rc;

use super::Machine;
use super::calls::Bound;
use super::passes::unless_limit;
use crate::code::Function;
use crate::value::{Array, Closure, OriginKind, Outcome, Value, quoted};

impl Machine<'_> {
    /// Calls `function` with unknown arguments, on the most real object or closure that there is.
    pub(super) fn call_uncalled(&mut self, function: &Rc<Function>) -> Outcome {
        let mut bound = match self.passes.closures.get(&Rc::as_ptr(function)) {
            Some(closure) => Bound::from(closure.clone()),
            None => Bound::from(function.clone()),
        };
        if bound.closure.is_none() {
            bound.closure = self.unknown_captures(function);
            bound.class = function.owner.and_then(|owner| self.classes.get(&owner).cloned());
        }
        if let (None, Some(class)) = (&bound.this, &bound.class) {
            bound.this = Some(match self.passes.objects.get(&class.symbol) {
                Some(object) => object.clone(),
                None => self.sample_object(class)?,
            });
        }
        let args = self.unknown_arguments(function)?;
        self.invoke_function(&bound, args)
    }

    fn unknown_captures(&self, function: &Rc<Function>) -> Option<Rc<Closure>> {
        let names = function.captures.as_ref()?.iter();
        let unknown = Value::from(self.unknown(OriginKind::Caller, "a captured variable"));
        let captured = names.map(|&(name, _)| (name, unknown.clone())).collect();
        let (function, _memory) = (function.clone(), Default::default());
        Some(Rc::new(Closure { function, captured, this: None, class: None, _memory }))
    }

    fn unknown_arguments(&mut self, function: &Function) -> Outcome<Vec<Value>> {
        let unknown = |this: &mut Self, parameter: &crate::code::Parameter| {
            let name = quoted(this.symbols.name(parameter.name));
            let what = format!("${name}, a parameter of a function that this file does not call");
            let mut unknown = this.unknown(OriginKind::Caller, what);
            if let Some(default) = &parameter.default
                && let text @ Value::Str(_) = this.eval(default)?
            {
                unknown = unknown.with_option(text);
            }
            Ok(unknown.into())
        };
        function.parameters.iter().map(|parameter| unknown(self, parameter)).collect()
    }

    /// An object as its constructor leaves it. What is still null is set by code that we cannot see.
    fn sample_object(&mut self, class: &Rc<crate::code::Class>) -> Outcome {
        let sample = self.instantiate(class)?;
        let Value::Object(object) = &sample else { return Ok(sample) };
        let defaults = object.properties.get().to_array()?;
        let mut known = Array::from_pairs(defaults.pairs().filter(|(_, value)| !value.is_null()))?;
        known.rest =
            Some(self.unknown(OriginKind::Caller, "a property that is set elsewhere").into());
        object.properties.replace(known.into());
        if let Some(constructor) = self.constructor(class, &sample) {
            let args = self.unknown_arguments(&constructor.function)?;
            unless_limit(self.invoke_function(&constructor, args))?;
        }
        Ok(sample)
    }
}
