//! Calls: which are folded, and what the others may change.

use php_ast::{Arg, ArgKind, Expr, ExprKind, FunctionCallExpr, MethodCallExpr, Span};

use super::Folder;
use super::access::is_place;
use super::known::{Known, new_letters};
use super::scope::Effect;
use crate::code::fold_name;
use crate::library::{self, Builtin, Role};
use crate::simplify::edits::span;
use crate::simplify::literal::is_qualified_name;
use crate::text;
use crate::value::{Str, Value};

/// Beside the decoders, the functions that obfuscators put strings and numbers together with. The
/// call of any other, such as `md5('a')`, is left for the reader to see.
const ASSEMBLERS: &str = "str_replace str_ireplace strtr substr substr_replace implode explode \
    sprintf vsprintf preg_replace str_split array_map array_reverse unserialize json_decode ord \
    hexdec octdec bindec round intval strval";
/// A shorter word is likely to be somewhere in the source by chance.
const SHORTEST_WORD: usize = 4;
/// An asset has at least this many letters, and more than it has bytes when it is packed.
const LEAST_ASSET_LETTERS: usize = 1000;
/// A file with less code than this is only a wrapper for the text that it packs.
const LEAST_PROGRAM_TOKENS: usize = 5000;

/// How a callee takes an argument.
#[derive(Clone, Copy, PartialEq)]
enum Passing {
    Value,
    Reference,
    /// It is not known. An element of an obfuscator's table is taken to go by value.
    Either,
}

impl Folder<'_> {
    /// The values of the arguments, if all are known.
    fn arguments(
        &mut self,
        args: &[Arg],
        passing: impl Fn(&Self, usize) -> Passing,
    ) -> Option<Vec<Known>> {
        let (mut values, mut written) = (Some(Vec::new()), Vec::new());
        for (position, arg) in args.iter().enumerate() {
            let (value, passing) = match &arg.kind {
                ArgKind::Value(value) if arg.name.is_none() => (value, passing(self, position)),
                ArgKind::Value(value) | ArgKind::Spread(value) => (value, Passing::Either),
                ArgKind::ByRef(value) => (value, Passing::Reference),
                _ => return None,
            };
            let known = if passing == Passing::Value || !is_place(value) {
                self.expr(value)
            } else {
                let mark = self.mark();
                let access = self.access(value, false);
                match &access.known {
                    Some(known)
                        if passing == Passing::Either
                            && access.depth > 0
                            && (known.hidden > 0 || known.is_decoded) =>
                    {
                        self.show(mark, value.span, known);
                    }
                    _ => written.push((value.span.start, access)),
                }
                None
            };
            let is_plain = arg.name.is_none() && matches!(arg.kind, ArgKind::Value(_));
            values = values.zip(known.filter(|_| is_plain)).map(|(mut values, known)| {
                values.push(known);
                values
            });
        }
        written.into_iter().for_each(|(at, access)| self.store(at, access, None));
        values
    }

    /// Functions of this file, or of another, may run here.
    pub(super) fn note_call(&mut self, at: u32) {
        self.scope.has_called = true;
        self.note_callback(at);
    }

    fn note_callback(&mut self, at: u32) {
        self.record(at, Effect::Call);
        if self.outline.has_unseen_code {
            self.record(at, Effect::OtherFile(false));
        }
    }

    /// A string is run as code here.
    pub(super) fn note_unseen_code(&mut self, at: u32) {
        self.note_call(at);
        self.record(at, Effect::UnknownName(false));
        self.record(at, Effect::UnknownName(true));
    }

    pub(super) fn function_call(&mut self, call: &FunctionCallExpr, whole: Span) -> Option<Known> {
        let callee = self.class_name(call.name);
        self.call_of(callee, !matches!(call.name.kind, ExprKind::Name(_)), &call.args, whole)
    }

    fn call_of(
        &mut self,
        callee: Option<Known>,
        is_computed: bool,
        args: &[Arg],
        whole: Span,
    ) -> Option<Known> {
        let Some(callee @ Known { value: Value::Str(name), .. }) = &callee else {
            let values = match callee {
                Some(Known { value: Value::Closure(_), .. }) => {
                    self.arguments(args, |_, _| Passing::Value)
                }
                _ => self.arguments(args, |_, _| Passing::Either),
            };
            let result = callee.zip(values).and_then(|(it, values)| self.run_script(&it, &values));
            return result.or_else(|| {
                self.note_call(whole.start);
                None
            });
        };
        let is_plain = !name.strip_prefix(b"\\").unwrap_or(name).contains(&b'\\');
        let name = fold_name(name);
        let declared = self.outline.functions.get(&name);
        match (declared, library::find(&name).filter(|_| is_plain)) {
            // Outside a namespace, a function with a built-in name is only a fallback.
            (None, Some(builtin)) => self.builtin_call(builtin, callee, is_computed, args, whole),
            (Some(Some(_)), Some(builtin)) if !self.outline.has_namespace => {
                self.builtin_call(builtin, callee, is_computed, args, whole)
            }
            (Some(Some(_)), None) => {
                let values = self.arguments(args, |this, position| {
                    let signature = this.outline.functions.get(&name).and_then(Option::as_ref);
                    match signature.is_some_and(|it| it.takes_reference(position)) {
                        true => Passing::Reference,
                        false => Passing::Value,
                    }
                });
                let result = values.and_then(|values| self.run_script(callee, &values));
                result.or_else(|| {
                    self.note_call(whole.start);
                    None
                })
            }
            _ => {
                // With no other code about, it is one of PHP's. Of those, only `settype` takes a
                // string by reference as its first argument.
                let is_phps =
                    declared.is_none() && !self.outline.has_unseen_code && *name != *b"settype";
                let first = args.first().and_then(|it| match &it.kind {
                    ArgKind::Value(Expr { kind: ExprKind::Variable(name), .. }) => Some(name),
                    _ => None,
                });
                let first = first.and_then(|it| self.value_of(&self.local(self.name(it.as_str()))));
                let is_by_value =
                    is_phps && first.is_some_and(|it| matches!(it.value, Value::Str(_)));
                self.arguments(args, |_, position| match position == 0 && is_by_value {
                    true => Passing::Value,
                    false => Passing::Either,
                });
                self.note_callback(whole.start);
                None
            }
        }
    }

    fn builtin_call(
        &mut self,
        builtin: &'static Builtin,
        callee: &Known,
        is_computed: bool,
        args: &[Arg],
        whole: Span,
    ) -> Option<Known> {
        if let (
            "call_user_func",
            false,
            [Arg { kind: ArgKind::Value(function), name: None, .. }, rest @ ..],
        ) = (builtin.name, is_computed, args)
        {
            return self.forwarded_call(function, rest, whole);
        }
        let values =
            self.arguments(args, |_, position| match builtin.reference == Some(position) {
                true => Passing::Reference,
                false => Passing::Value,
            });
        if let ("define", Some([name, value])) = (builtin.name, values.as_deref()) {
            self.define(&name.value, Some(value));
            return None;
        }
        let result = values.as_ref().filter(|_| builtin.is_pure()).and_then(|values| {
            if let Role::CallsBack(_) = builtin.role {
                self.load();
            }
            // PHP warns where most of them give false.
            let value = self.run(&builtin.name.into(), values)?.0;
            let is_failure = matches!(value, Value::Bool(false) | Value::Null)
                && builtin.shape != crate::value::Shape::Scalar;
            (!is_failure).then(|| Known::from_operands(value, values))
        });
        let Some((mut known, values)) = result.zip(values) else {
            match (builtin.role, builtin.name) {
                (Role::Sink, _) => self.note_unseen_code(whole.start),
                (Role::CallsBack(_), _) => self.note_call(whole.start),
                (_, "extract") => self.record(whole.start, Effect::UnknownName(false)),
                (_, "parse_str") if args.len() < 2 => {
                    self.record(whole.start, Effect::UnknownName(false))
                }
                _ => {}
            }
            return None;
        };
        known.has_effect |= callee.has_effect;
        if builtin.role == Role::Decodes {
            let input =
                values.iter().filter_map(|it| it.value.to_str().ok()).max_by_key(|it| it.len());
            known = known.decoded_from(&input.unwrap_or_default());
        } else if ASSEMBLERS.split(' ').any(|it| it == builtin.name) {
            let source = self.tree.parsed.source.as_bytes();
            known.hidden = known.hidden.max(new_letters(&known.value, source, SHORTEST_WORD));
            known.is_worth_showing |= known.hidden > 0;
            known.keeps_call &= known.hidden == 0 && matches!(known.value, Value::Str(_));
        } else {
            known.keeps_call = true;
        }
        if is_computed && !self.is_visible(builtin.name.as_bytes()) {
            self.learnt.vanished.insert(builtin.name);
            known.hidden += usize::from(!known.keeps_call) * builtin.name.len();
        }
        Some(known)
    }

    /// `call_user_func($f, $a)` becomes `f($a)`.
    fn forwarded_call(&mut self, function: &Expr, args: &[Arg], whole: Span) -> Option<Known> {
        let mark = self.mark();
        let callee = self.expr(function).filter(|it| !it.has_effect);
        let takes_values =
            |name: &Str| match (self.outline.functions.get(name), library::find(name)) {
                (Some(Some(it)), None) => !(0..args.len()).any(|at| it.takes_reference(at)),
                (None, Some(builtin)) => builtin.reference.is_none() && builtin.role != Role::Sink,
                _ => args.iter().all(|it| matches!(&it.kind, ArgKind::Value(it) if !is_place(it))),
            };
        if let Some(known @ Known { value: Value::Str(name), .. }) = &callee
            && is_qualified_name(name)
            && !self.outline.has_namespace
            && takes_values(&fold_name(name))
        {
            let end = args.first().map_or(whole.end - 1, |first| first.span.start);
            self.show_name(mark, span(whole.start, end), known, [b" ", &**name, b"("].concat());
            return self.call_of(callee, true, args, whole);
        }
        self.arguments(args, |_, _| Passing::Value);
        self.note_call(whole.start);
        None
    }

    pub(super) fn define(&mut self, name: &Value, known: Option<&Known>) {
        let Value::Str(name) = name else { return };
        // Only an obfuscator's constant is sure to be defined here, and not by another file first.
        let is_sure = self.scope.is_certain() || !text::is_printable(name);
        if !self.constants.contains_key(name) {
            let known = known.filter(|_| is_sure);
            if let Some(known) = known {
                self.machine.define(name.clone(), known.value.clone());
            }
            self.constants.insert(name.clone(), known.cloned());
        }
    }

    /// The result of a pure call, and whether a decoder ran.
    fn run(&mut self, callee: &Value, args: &[Known]) -> Option<(Value, bool)> {
        let is_builtin = matches!(callee, Value::Str(name) if library::find(name).is_some());
        let globals = if is_builtin { Vec::new() } else { self.visible_globals() };
        let globals = globals.into_iter().map(|(name, known)| (name, known.value));
        let args = args.iter().map(|it| it.value.clone()).collect();
        self.machine.call_if_pure(callee, args, globals)
    }

    /// Calls a function of this file, if it is a pure decoder or looks in a table.
    fn run_script(&mut self, callee: &Known, args: &[Known]) -> Option<Known> {
        let name = callee.value.to_str().ok().map(|name| fold_name(&name));
        if name.as_ref().is_some_and(|name| self.impure.contains(name)) {
            return None;
        }
        self.load();
        let Some((value, has_decoded)) = self.run(&callee.value, args) else {
            // Without globals, what it does depends on nothing that could be known later.
            self.impure.extend(name.filter(|_| !self.outline.shares_globals));
            return None;
        };
        self.reads.extend(name);
        let mut known = Known::from_operands(value, args.iter().chain([callee]));
        let new = new_letters(&known.value, self.tree.parsed.source.as_bytes(), SHORTEST_WORD);
        known.hidden = known.hidden.max(new);
        let packed: usize = args.iter().flat_map(|it| it.value.to_str()).map(|it| it.len()).sum();
        known.is_asset =
            new >= LEAST_ASSET_LETTERS.max(packed) && self.tree.tokens >= LEAST_PROGRAM_TOKENS;
        let is_lookup =
            matches!((&known.value, args), (Value::Str(_), [Known { value: Value::Int(_), .. }]));
        Some(match has_decoded && matches!(known.value, Value::Str(_) | Value::Array(_)) {
            true => {
                let input = args.first().and_then(|it| it.value.to_str().ok());
                known.decoded_from(&input.unwrap_or_default())
            }
            false => Known { keeps_call: new == 0 && !is_lookup, is_worth_showing: true, ..known },
        })
    }

    pub(super) fn static_call(&mut self, call: &Expr) -> Option<Known> {
        let (class, method, args) = match &call.kind {
            ExprKind::StaticMethodCall(it) => (it.class, it.method, &it.args),
            ExprKind::StaticMethodCallDynamic(it) => (it.class, it.method, &it.args),
            _ => return None,
        };
        let (class, method) = (self.class_name(class), self.member_name(method));
        let values = self.method_arguments(method.as_ref(), args);
        let result = class.zip(method).zip(values).and_then(|((class, method), values)| {
            let name = [&*class.value.to_str().ok()?, b"::", &method].concat();
            self.run_script(&Known { value: name.into(), ..class }, &values)
        });
        if result.is_none() {
            self.note_call(call.span.start);
        }
        result
    }

    pub(super) fn method_call(&mut self, call: &MethodCallExpr, whole: Span) {
        self.object(call.object);
        // With `?->` the rest may not run.
        self.maybe(span(call.method.span.start, whole.end), |this| {
            let name = this.member_name(call.method);
            this.method_arguments(name.as_ref(), &call.args);
        });
        self.note_call(whole.start);
    }

    pub(super) fn construction(&mut self, whole: Span, args: &[Arg]) {
        self.method_arguments(Some(&"__construct".into()), args);
        self.note_call(whole.start);
    }

    fn method_arguments(&mut self, name: Option<&Str>, args: &[Arg]) -> Option<Vec<Known>> {
        let is_by_ref = name.is_some_and(|it| self.outline.methods_by_ref.contains(&fold_name(it)));
        self.arguments(args, |_, _| if is_by_ref { Passing::Reference } else { Passing::Either })
    }
}
