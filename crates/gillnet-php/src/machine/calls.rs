//! Calls to built-in functions, the script's functions and closures.

use std::rc::Rc;

use super::backtrace::Entered;
use super::speculation::with_options;
use super::{Frame, Machine};
use crate::code::{Call, Callee, Class, Expr, Function, Item, Symbol, fold_name};
use crate::library::{self, Args, Builtin, Role};
use crate::meter::{self, MemoryCharge};
use crate::value::{
    Abort, Array, Closure, OriginKind, Outcome, Shape, Str, Unknown, Value, quoted,
};

/// After this many runs that met an unknown condition, a function is followed only when it is
/// given data. Without this, ordinary code costs as much as its whole call tree.
const ROUTINE_FORKED_RUNS: u32 = 8;
/// After this many, it is not followed even with data.
const MOST_FORKED_RUNS: u32 = 5000;
/// A string this long could be something to decode.
const DATA_LEN: usize = 8;

/// What a call turns out to call.
pub enum Target {
    Builtin(&'static Builtin),
    Function(Bound),
    /// `__call` or `__callStatic`, and the name that was asked for.
    Fallback(Bound, Str),
    /// A method of a built-in exception.
    Getter(Value),
    /// A method, in lower case, of one of PHP's reflection classes.
    Reflector(Rc<crate::value::Object>, Str),
    Unknown(Rc<Unknown>),
}

pub struct Bound {
    pub function: Rc<Function>,
    pub this: Option<Value>,
    pub class: Option<Rc<Class>>,
    pub closure: Option<Rc<Closure>>,
}

impl From<Rc<Function>> for Bound {
    fn from(function: Rc<Function>) -> Self {
        Self { function, this: None, class: None, closure: None }
    }
}

impl From<Rc<Closure>> for Bound {
    fn from(closure: Rc<Closure>) -> Self {
        let Closure { function, this, class, .. } = &*closure;
        let (function, this, class) = (function.clone(), this.clone(), class.clone());
        Self { function, this, class, closure: Some(closure) }
    }
}

impl Target {
    fn takes_reference(&self, position: usize) -> bool {
        match self {
            Self::Builtin(builtin) => builtin.reference == Some(position),
            Self::Function(bound) => {
                let parameters = &bound.function.parameters;
                let variadic = parameters.last().filter(|last| last.variadic);
                parameters.get(position).or(variadic).is_some_and(|parameter| parameter.by_ref)
            }
            _ => false,
        }
    }
}

impl Machine<'_> {
    pub(super) fn call(&mut self, call: &Call) -> Outcome {
        self.frame.line = call.site.line;
        let target = match &call.callee {
            Callee::Named(name, builtin) => self.named_target(*name, *builtin),
            Callee::Computed(callee) => {
                let callee = self.eval(callee)?;
                return self.unary(callee, Shape::Any, |this, callee| {
                    let target = this.target(&callee);
                    this.call_target(call, target)
                });
            }
            Callee::Method(object, name) => {
                let (object, name) = (self.eval(object)?, self.eval(name)?);
                self.method_target(&object, &name)
            }
            Callee::Static(class, name) => {
                let (class, name) = (self.eval(class)?, self.eval(name)?);
                self.method_target(&class, &name)
            }
            Callee::New(class) => return self.new_object(class, call),
        };
        self.call_target(call, target)
    }

    #[inline]
    pub(super) fn call_target(&mut self, call: &Call, target: Target) -> Outcome {
        let args = self.arguments(&target, &call.args);
        call.site.mark_reached(&args);
        self.frame.line = call.site.line;
        self.invoke(&target, args?)
    }

    #[inline]
    fn named_target(&mut self, name: Symbol, builtin: Option<&'static Builtin>) -> Target {
        // A script defines a function with a built-in name only as a fallback for when it is absent.
        match (builtin, self.functions.get(&name)) {
            (Some(builtin), _) => Target::Builtin(builtin),
            (None, Some(function)) => Target::Function(function.clone().into()),
            (None, None) => self.missing("", self.symbols.name(name)),
        }
    }

    pub(super) fn missing(&self, kind: &str, name: &[u8]) -> Target {
        let what = format!("{kind}{}(), which is neither in this file nor supported", quoted(name));
        Target::Unknown(self.result_of_missing(&name.to_ascii_lowercase(), what).into())
    }

    pub(super) fn target(&mut self, callee: &Value) -> Target {
        match callee {
            Value::Closure(closure) => Target::Function(closure.clone().into()),
            Value::Str(name) => match memchr::memmem::find(name, b"::") {
                Some(at) => self.method_target(&name[..at].into(), &name[at + 2..].into()),
                None => {
                    let name = fold_name(name);
                    let builtin = library::find(&name);
                    let name = self.symbols.intern(name);
                    self.named_target(name, builtin)
                }
            },
            Value::Array(pair) if pair.len() == 2 => {
                let [object, name] =
                    [0, 1].map(|at| pair.at(at).map(|it| it.1).unwrap_or_default());
                self.method_target(&object, &name)
            }
            Value::Unknown(unknown) => Target::Unknown(unknown.clone()),
            object => self.method_target(object, &"__invoke".into()),
        }
    }

    pub fn is_callable(&mut self, callee: &Value) -> Outcome<bool> {
        match self.target(callee) {
            Target::Unknown(unknown) => Err(Abort::Unknown(unknown)),
            _ => Ok(true),
        }
    }

    /// Calls anything that PHP accepts as a callback. An argument may be a `Value::Ref`.
    pub fn call_value(&mut self, callee: &Value, args: Vec<Value>) -> Outcome {
        meter::spend(2)?;
        self.unary(callee.clone(), Shape::Any, |this, callee| {
            let target = this.target(&callee);
            let args = args.iter().enumerate().map(|(position, arg)| {
                if target.takes_reference(position) { arg.clone() } else { arg.read() }
            });
            this.deeper(|this| this.invoke(&target, args.collect()))
        })
    }

    pub(super) fn arguments(&mut self, target: &Target, items: &[Item]) -> Outcome<Vec<Value>> {
        let mut args = Vec::with_capacity(items.len());
        meter::charge(items.len());
        for item in items {
            let by_ref =
                (item.by_ref || target.takes_reference(args.len())) && item.value.is_place();
            let value = if by_ref { self.reference(&item.value)? } else { self.eval(&item.value)? };
            match (target, &item.key, &item.value) {
                _ if item.spread => match value.to_array() {
                    Ok(array) => {
                        meter::reserve((args.len() + array.len()) * 64)?;
                        args.extend(array.values());
                    }
                    // It may fill any parameter. No sink takes its code later than second.
                    Err(Abort::Unknown(unknown)) => {
                        let count = match target {
                            Target::Function(bound) => bound.function.parameters.len(),
                            _ => 2,
                        };
                        meter::charge(count);
                        args.resize(count.max(args.len() + 1), unknown.derive(Shape::Any).into());
                    }
                    Err(_) => args.push(value),
                },
                (Target::Function(bound), Some(Expr::Literal(Value::Str(name))), _) => {
                    let mut parameters = bound.function.parameters.iter();
                    let position = parameters.position(|it| self.symbols.name(it.name) == name);
                    let position = position.unwrap_or(args.len());
                    args.resize(args.len().max(position + 1), Value::Unset);
                    args[position] = value;
                }
                // A variable with no value yet is there to be filled in.
                (Target::Unknown(unknown), _, variable @ Expr::Variable(_)) if value.is_null() => {
                    self.assign(variable, unknown.derive(Shape::Any).into())?;
                    args.push(value);
                }
                _ => args.push(value),
            }
        }
        Ok(args)
    }

    pub(super) fn invoke(&mut self, target: &Target, args: Vec<Value>) -> Outcome {
        let is_worth_trying = |unknown: &Unknown| match target {
            Target::Builtin(builtin) => builtin.role != Role::Writes,
            Target::Function(_) => unknown.options.iter().any(is_data),
            _ => false,
        };
        for (position, arg) in args.iter().enumerate() {
            if let Some(unknown) = with_options(arg).filter(|unknown| is_worth_trying(unknown)) {
                return self.for_options(unknown, &mut |this, option| {
                    let mut args = args.clone();
                    args[position] = option;
                    this.invoke(target, args)
                });
            }
        }
        match target {
            Target::Builtin(builtin) => self.invoke_builtin(builtin, &args),
            Target::Function(bound) => self.invoke_function(bound, args),
            Target::Fallback(bound, name) => {
                self.invoke_function(bound, vec![name.clone().into(), Array::list(args)?.into()])
            }
            Target::Getter(value) => Ok(value.clone()),
            Target::Reflector(object, name) => self.reflect(object, name, args),
            Target::Unknown(callee) => {
                self.note_unknown_arguments(&args);
                self.note_unknown_callee(callee, &args);
                Ok(args.iter().fold(callee.derive(Shape::Any), Unknown::mix).into())
            }
        }
    }

    fn invoke_builtin(&mut self, builtin: &'static Builtin, args: &[Value]) -> Outcome {
        if self.is_pure_only && !builtin.is_pure() {
            self.refuse_if_pure()?;
        }
        if !builtin.self_metered {
            let cost = args.iter().map(cost_of_reading).sum();
            meter::spend(cost)?;
            // Room for a result a few times as long. A function that may need more asks for it.
            meter::fits(32 * cost)?;
        }
        let outcome = (builtin.run)(self, Args(args));
        let decodes = builtin.role == Role::Decodes;
        let unknown = match outcome {
            Err(Abort::Unknown(unknown)) => unknown.derive(builtin.shape),
            Err(Abort::Unsupported) => self
                .unknown(OriginKind::Outside, format!("an unsupported use of {}()", builtin.name)),
            outcome => {
                if decodes {
                    let text = match &outcome {
                        Ok(text @ Value::Str(_)) => Some(text),
                        _ => args.last(),
                    };
                    let len = if let Some(Value::Str(text)) = text { text.len() } else { 0 };
                    self.findings.note_decoder(builtin.name, len);
                } else if builtin.role == Role::Edits {
                    self.findings.note_transform(builtin.name);
                }
                if decodes && matches!(outcome, Ok(Value::Bool(false))) {
                    self.note_rejection(builtin.name)?;
                }
                return outcome;
            }
        };
        let mut unknown = args.iter().fold(unknown, Unknown::mix);
        // Honest code reads the headers of its cache files with `unpack`.
        unknown.decoded |= decodes && builtin.name != "unpack";
        if let Some(Value::Ref(slot)) = builtin.reference.and_then(|position| args.get(position)) {
            self.store(slot, unknown.derive(Shape::Any).into());
        }
        Ok(unknown.into())
    }

    pub(super) fn invoke_function(&mut self, bound: &Bound, args: Vec<Value>) -> Outcome {
        let function = &bound.function;
        meter::spend(4 + 2 * function.parameters.len())?;
        // A loader that suspects a debugger starts over with the same data. That path can end in
        // nothing that the run in progress does not find.
        let data = match &args[..] {
            [data @ Value::Str(text)] if is_data(data) => Some(text.clone()),
            _ => None,
        };
        if function.body.active_runs.get() == 0 {
            function.body.active_data.replace(data);
        } else if self.journal.epoch() != 0
            && !self.is_pure_only
            && data.is_some()
            && *function.body.active_data.borrow() == data
        {
            return Err(Abort::Exit);
        }
        if self.has_too_many_paths(function, &args) {
            return Ok(self.skip_call(function, &args));
        }
        let mut frame = Frame::new(self.new_scope(), function.body.clone());
        (frame.class, frame.owner, frame.line) =
            (bound.class.clone(), function.owner, function.line);
        let captured = bound.closure.iter().flat_map(|closure| closure.captured.iter().cloned());
        for (name, value) in captured.chain(bound.this.clone().map(|this| (Symbol::THIS, this))) {
            meter::charge(2);
            frame.scope.bind(name, value);
        }
        for (position, parameter) in function.parameters.iter().enumerate() {
            let value = match (args.get(position), &parameter.default) {
                _ if parameter.variadic => Array::list(args.iter().skip(position).cloned())?.into(),
                (None | Some(Value::Unset), Some(default)) => {
                    self.in_frame(frame.clone(), |this| this.eval(default))?
                }
                (arg, _) => arg.cloned().unwrap_or_default(),
            };
            if let (true, Some(this)) = (parameter.promoted, &bound.this) {
                self.set_property(this, self.symbols.name(parameter.name).clone(), value.read())?;
            }
            frame.scope.bind(parameter.name, value);
        }
        let _memory = MemoryCharge::new(args.len() * size_of::<Value>());
        frame.args = args;
        let entered = Entered::Function(function.clone(), bound.this.is_some());
        let result = self.entering(entered, |this| this.run_frame(frame))?;
        Ok(if function.is_generator {
            self.unknown(OriginKind::Outside, "a generator").into()
        } else {
            result
        })
    }

    /// Whether to take the result as unknown without running the function. One that has never met
    /// an unknown condition, as a pure decoder has not, is always run.
    fn has_too_many_paths(&self, function: &Function, args: &[Value]) -> bool {
        let (forked_runs, is_speculative) =
            (function.body.forked_runs.get(), self.journal.epoch() != 0);
        // Recursion whose end depends on something unknown has none.
        if is_speculative && forked_runs > 1 && function.body.active_runs.get() > 1 {
            return true;
        }
        let is_vague =
            || is_speculative || args.iter().any(|it| matches!(it.read(), Value::Unknown(_)));
        forked_runs >= MOST_FORKED_RUNS
            || forked_runs >= ROUTINE_FORKED_RUNS
                && is_vague()
                && !args.iter().any(|it| is_data(&it.read()))
    }

    fn skip_call(&mut self, function: &Function, args: &[Value]) -> Value {
        let name = quoted(self.symbols.name(function.name));
        let unknown =
            self.unknown(OriginKind::Outside, format!("{name}(), which has too many paths"));
        let unknown = args.iter().fold(unknown, Unknown::mix);
        // Off the path, a loader may start over with data that it has wiped.
        let is_idle = self.passes.reach.is_off_path()
            && !args.is_empty()
            && args.iter().all(|it| it.read().is_null());
        if function.body.has_sink() && !is_idle {
            // The source's own functions pass each other decoded data, of which little is code.
            let mut code = unknown.clone();
            code.decoded &= !self.passes.is_in_unused_source();
            self.note_unknown_code(crate::Sink::Eval, &code);
        }
        for arg in args {
            if let Value::Ref(slot) = arg {
                self.store(slot, unknown.derive(Shape::Any).into());
            }
        }
        unknown.into()
    }

    pub(super) fn closure(&mut self, function: &Rc<Function>) -> Value {
        let scope = &self.frame.scope;
        let captured: Vec<_> = match &function.captures {
            Some(names) => (names.iter())
                .map(|&(name, by_ref)| match by_ref {
                    true => (name, Value::Ref(scope.slot(name).share())),
                    false => (name, scope.get(name)),
                })
                .collect(),
            None => {
                scope.variables.borrow().iter().map(|(name, slot)| (*name, slot.get())).collect()
            }
        };
        meter::charge(captured.len());
        let closure = Rc::new(Closure {
            function: function.clone(),
            this: scope.variables.borrow().get(&Symbol::THIS).map(|this| this.get()),
            class: self.frame.class.clone(),
            _memory: MemoryCharge::new(128 + 32 * captured.len()),
            captured,
        });
        self.passes.remember_closure(&closure);
        Value::Closure(closure)
    }

    pub fn function_exists(&mut self, name: &Str) -> bool {
        let name = fold_name(name);
        library::find(&name).is_some() || self.functions.contains_key(&self.symbols.intern(name))
    }
}

fn is_data(value: &Value) -> bool {
    matches!(value, Value::Str(text) if text.len() >= DATA_LEN)
}

/// In steps. Most functions look at each byte or element of their arguments.
fn cost_of_reading(value: &Value) -> usize {
    match value {
        Value::Str(text) => text.len() / 8,
        Value::Array(array) => array.len(),
        Value::Ref(slot) => cost_of_reading(&slot.get()),
        _ => 0,
    }
}
