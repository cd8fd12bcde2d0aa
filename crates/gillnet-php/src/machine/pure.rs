//! Runs code for the simplifier, which may replace a call only if nothing else would change.
//!
//! Purity is watched while the code runs, so it needs no analysis and covers computed names. The run
//! is given up at the first output, unknown value, or function that depends on the server. It is a
//! speculation, so its writes to globals can be seen afterwards, and are undone.

use std::rc::Rc;

use foldhash::HashSet;

use super::{Frame, Machine};
use crate::code::{Expr, Program};
use crate::limits::Limits;
use crate::meter;
use crate::value::{Abort, OriginKind, Outcome, Str, Value, operators};

/// One call may take the step limit divided by this, so that an endless one leaves enough for the
/// rest of the file.
const STEP_DIVISOR: u64 = 10;

impl<'a> Machine<'a> {
    pub fn for_pure_code(limits: &'a Limits) -> Self {
        Self { is_pure_only: true, ..Self::new(Default::default(), limits) }
    }

    /// Declares the classes of `program`, and the functions that start at `offsets`.
    pub fn declare(&mut self, program: Rc<Program>, offsets: &HashSet<u32>) {
        let functions = program.functions.iter().filter(|it| offsets.contains(&it.start));
        self.functions.extend(functions.map(|it| (it.name, it.clone())));
        self.classes.extend(program.classes.iter().map(|it| (it.symbol, it.clone())));
        self.programs.push(program);
    }

    pub fn closure_at(&mut self, offset: u32) -> Option<Value> {
        let functions = &self.programs.last()?.functions;
        meter::charge(functions.len() / 8);
        let function = functions.iter().find(|it| it.start == offset)?.clone();
        Some(self.closure(&function))
    }

    /// Ends the run if it must be pure.
    pub fn refuse_if_pure(&self) -> Outcome<()> {
        if !self.is_pure_only {
            return Ok(());
        }
        self.is_spoilt.set(true);
        Err(Abort::Exit)
    }

    /// Whether `expr` has an effect, or a value that depends on where and when the script runs.
    pub(super) fn is_impure(&self, expr: &Expr) -> bool {
        use Expr::{Constant, Directory, Eval, Exit, File, Include, Opaque, Print, Throw};
        match expr {
            Constant(name) => {
                !self.constants.contains_key(name)
                    && crate::library::portable_constant(name).is_none()
            }
            _ => matches!(
                expr,
                Eval(..)
                    | Include(..)
                    | Print(_)
                    | Exit(_)
                    | Throw(_)
                    | File
                    | Directory
                    | Opaque(..)
            ),
        }
    }

    fn set_globals(&mut self, globals: impl Iterator<Item = (Str, Value)>) {
        self.globals.variables.borrow_mut().clear();
        self.globals.allow_unseen_variables(&self.unknown(OriginKind::Caller, "a global"));
        globals.for_each(|(name, value)| self.globals.bind(self.symbols.intern(name), value));
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Option<Value> {
        self.is_spoilt.set(false);
        let outcome = meter::within_steps(self.limits.steps / STEP_DIVISOR, || work(self));
        outcome.ok().filter(|value| !self.is_spoilt.get() && is_known(value, 8))
    }

    /// The result of the call, and whether a decoder ran.
    ///
    /// A function may fill a `static` table on its first call. It still counts as pure if a second
    /// call gives the same and changes nothing more.
    pub fn call_if_pure(
        &mut self,
        callee: &Value,
        args: Vec<Value>,
        globals: impl Iterator<Item = (Str, Value)>,
    ) -> Option<(Value, bool)> {
        self.set_globals(globals);
        self.findings.forget_transforms();
        let mark = self.journal.begin();
        let mut result = self.attempt(|this| this.call_value(callee, args.clone()));
        if self.journal.has_writes(&mark) && result.is_some() {
            let inner = self.journal.begin();
            let again = self.attempt(|this| this.call_value(callee, args));
            let is_steady = !self.journal.undo(&inner).any_differs(|_| true);
            self.journal.end(inner);
            result =
                result.filter(|it| is_steady && again.is_some_and(|again| is_same(it, &again)));
        }
        let changes = self.journal.undo(&mark);
        self.journal.end(mark);
        let globals: HashSet<_> =
            self.globals.variables.borrow().values().map(|it| it.id()).collect();
        result
            .filter(|_| !changes.any_differs(|slot| globals.contains(&slot.id())))
            .map(|value| (value, self.findings.has_decoded()))
    }

    /// Runs `program` on `variables`, where `None` is unknown, and gives those that it changes.
    pub fn run_if_pure(
        &mut self,
        program: &Program,
        variables: Vec<(Str, Option<Value>)>,
    ) -> Option<Vec<(Str, Value)>> {
        self.set_globals(std::iter::empty());
        let unknown = Value::from(self.unknown(OriginKind::Caller, "a variable"));
        let mark = self.journal.begin();
        let scope = self.new_scope();
        let variables: Vec<_> = (variables.into_iter())
            .map(|(name, value)| (self.symbols.intern(name), value.unwrap_or(unknown.clone())))
            .collect();
        variables.iter().for_each(|(name, value)| scope.bind(*name, value.clone()));
        let result =
            self.attempt(|this| this.run_frame(Frame::new(scope.clone(), program.body.clone())));
        let after: Vec<_> = variables.iter().map(|(name, _)| scope.slot(*name).get()).collect();
        let is_contained = !self.journal.undo(&mark).any_differs(|_| true);
        self.journal.end(mark);
        result.filter(|_| is_contained)?;
        let mut changed = Vec::new();
        for ((name, before), after) in variables.iter().zip(after) {
            match (before, after) {
                (Value::Unknown(before), Value::Unknown(after)) if Rc::ptr_eq(before, &after) => {}
                (_, after) if !is_known(&after, 8) => return None,
                (_, after) if is_same(before, &after) => {}
                (_, after) => changed.push((self.symbols.name(*name).clone(), after)),
            }
        }
        Some(changed)
    }
}

pub(super) fn is_same(a: &Value, b: &Value) -> bool {
    operators::identical(a, b).unwrap_or(false)
}

/// Whether it is a scalar, or an array of them down to `depth`.
pub(super) fn is_known(value: &Value, depth: usize) -> bool {
    match value {
        Value::Array(array) => {
            array.rest.is_none()
                && depth > 0
                && meter::spend(array.len()).is_ok()
                && array.elements().all(|it| is_known(it, depth - 1))
        }
        _ => matches!(
            value,
            Value::Null | Value::Bool(_) | Value::Int(_) | Value::Float(_) | Value::Str(_)
        ),
    }
}
