//! The evaluator: an interpreter for PHP in which a value may also be unknown.
//!
//! With known values it does what PHP would. What comes from outside the file is a
//! `Value::Unknown`, and so is whatever is computed from it, but the run goes on:
//!
//! ```text
//! $key = $_GET['k'];                  unknown
//! $f = 'base64' . '_decode';          known
//! if (md5($key) == '...') {           unknown, so both sides run
//!     eval($f('ZWNobyAxOw=='));       the string is known: a layer, which runs in its turn
//! }
//! eval($key);                         the string is unknown: a stop that names $_GET['k']
//! ```
//!
//! - `passes` runs the file, and then the code that the run did not reach. `uncalled` makes
//!   up the arguments for that.
//! - `flow` steps through the instructions of a body, and forks at unknown conditions.
//! - `speculation` undoes the writes of one side of a fork, and joins the two sides.
//! - `sinks` turns strings into layers.
//! - `alarms` tells the obstacles that are suspect from those that honest code has.
//! - `pure` runs single calls and loops for the simplifier.
//! - `heritage` tells the simplifier what each layer gets from the code around it.
//! - `expressions`, `calls`, `objects`, `reflection`, `backtrace`, `places` and `elements` are
//!   PHP's own semantics.
//!
//! The evaluator has no access to files, processes or the network: all that a script can observe is
//! in [`Machine`].

mod alarms;
mod backtrace;
mod calls;
mod elements;
mod expressions;
mod flow;
mod heritage;
mod objects;
mod passes;
mod places;
mod pure;
mod reflection;
mod sinks;
mod speculation;
mod uncalled;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use crate::code::{Body, Class, Function, Program, SUPERGLOBALS, Symbol, Symbols};
use crate::findings::Findings;
use crate::library::Environment;
use crate::limits::Limits;
use crate::value::{Abort, Array, Origin, OriginKind, Outcome, Shape, Slot, Str, Unknown, Value};
pub use heritage::Inherited;
use speculation::Journal;

pub struct Machine<'a> {
    limits: &'a Limits,
    pub symbols: Symbols,
    pub frame: Frame,
    pub environment: Environment,
    pub findings: Findings,
    pub heritage: heritage::Heritage,
    globals: Rc<Scope>,
    /// Variables bound by `$name = &$GLOBALS`.
    globals_aliases: foldhash::HashSet<Symbol>,
    pub constants: HashMap<Str, Slot>,
    pub functions: HashMap<Symbol, Rc<Function>>,
    pub classes: HashMap<Symbol, Rc<Class>>,
    /// The file, then each layer.
    programs: Vec<Rc<Program>>,
    callers: backtrace::Callers,
    journal: Journal,
    passes: passes::Passes,
    /// Expressions and calls in progress.
    recursion: usize,
    /// Above 0 while trying one of several values that an unknown one may have.
    options_in_progress: usize,
    /// Only pure code may run: see `pure`.
    is_pure_only: bool,
    /// The run has met something that is unknown or, with `is_pure_only`, is not pure.
    is_spoilt: Cell<bool>,
}

/// One run of a body.
#[derive(Clone)]
pub struct Frame {
    pub scope: Rc<Scope>,
    body: Rc<Body>,
    /// What `static::` means.
    class: Option<Rc<Class>>,
    /// What `self::` means.
    owner: Option<Symbol>,
    pub args: Vec<Value>,
    line: u32,
    /// Take both sides of `&&`, `||` and `?:` whatever the condition. Set to get at a sink that a
    /// known condition keeps from running, as in `false && eval($code)`.
    takes_both_sides: bool,
    /// Whether this run has met an unknown condition, and so is counted in `Body::forked_runs`.
    has_forked: bool,
}

#[derive(Default)]
pub struct Scope {
    pub variables: RefCell<HashMap<Symbol, Slot>>,
    /// Set once code that we cannot see may have defined variables here.
    pub rest: RefCell<Option<Rc<Unknown>>>,
    /// The speculation that it was made in. Its variables start with that stamp, so the speculation
    /// does not journal writes to the locals of a function that it calls.
    created_in_epoch: u64,
}

impl Frame {
    fn new(scope: Rc<Scope>, body: Rc<Body>) -> Self {
        Self {
            scope,
            body,
            class: None,
            owner: None,
            args: Vec::new(),
            line: 1,
            takes_both_sides: false,
            has_forked: false,
        }
    }

    fn note_fork(&mut self) {
        if !std::mem::replace(&mut self.has_forked, true) {
            self.body.forked_runs.update(|runs| runs.saturating_add(1));
        }
    }
}

impl Scope {
    pub fn slot(&self, name: Symbol) -> Slot {
        let mut variables = self.variables.borrow_mut();
        variables.entry(name).or_insert_with(|| self.new_slot(Value::Unset)).clone()
    }

    fn new_slot(&self, value: Value) -> Slot {
        let slot = Slot::new(value);
        slot.stamp().set(self.created_in_epoch);
        slot
    }

    /// A `Value::Ref` makes `name` another name for that slot.
    fn bind(&self, name: Symbol, value: Value) {
        let slot = match value {
            Value::Ref(slot) => slot,
            value => self.new_slot(value),
        };
        self.variables.borrow_mut().insert(name, slot);
    }

    #[inline]
    pub fn get(&self, name: Symbol) -> Value {
        match self.variables.borrow().get(&name).map(Slot::get) {
            None | Some(Value::Unset) => match &*self.rest.borrow() {
                Some(rest) => rest.derive(Shape::Any).with_option(Value::Null).into(),
                None => Value::Null,
            },
            Some(value) => value,
        }
    }

    /// From now on a variable that was never assigned here is unknown, and not null: after
    /// `include $other`, say, `$x` may have been set by the other file.
    pub fn allow_unseen_variables(&self, cause: &Unknown) {
        self.rest.borrow_mut().get_or_insert_with(|| Rc::new(Unknown::new(cause.origin.clone())));
    }
}

impl<'a> Machine<'a> {
    pub fn new(script: crate::Script, limits: &'a Limits) -> Self {
        let globals = Rc::new(Scope::default());
        Self {
            limits,
            symbols: Symbols::default(),
            frame: Frame::new(globals.clone(), Rc::default()),
            environment: Environment::new(script),
            findings: Findings::default(),
            heritage: Default::default(),
            globals,
            globals_aliases: Default::default(),
            constants: HashMap::default(),
            functions: HashMap::default(),
            classes: HashMap::default(),
            programs: Vec::new(),
            callers: Vec::new(),
            journal: Journal::default(),
            passes: passes::Passes::default(),
            recursion: 0,
            options_in_progress: 0,
            is_pure_only: false,
            is_spoilt: Cell::new(false),
        }
    }

    fn set_superglobals(&mut self) -> Outcome<()> {
        for name in SUPERGLOBALS {
            let mut array = Array::with_unknown_rest(Rc::new(
                self.unknown(OriginKind::Request, format!("${name}")),
            ));
            if name == "_SERVER" {
                self.environment.describe_server(&mut array)?;
            }
            self.globals.bind(self.symbols.intern(name.into()), array.into());
        }
        Ok(())
    }

    /// An unknown value that arises at the current line.
    pub fn unknown(&self, kind: OriginKind, what: impl Into<String>) -> Unknown {
        Unknown::new(self.origin(kind, what.into()).into())
    }

    fn origin(&self, kind: OriginKind, what: String) -> Origin {
        crate::meter::charge(8);
        self.is_spoilt.set(true);
        let (layer, line) = self.here();
        Origin { kind, what, is_request_field: false, layer, line }
    }

    /// Turns an operation that failed for want of knowledge into an unknown result. Operators and
    /// built-in functions are written for known values and leave by `?` on any other, and this is
    /// where that ends: `strlen($_GET[0])` aborts inside `strlen` and is an unknown number outside.
    #[inline]
    fn recover(&self, outcome: Outcome, shape: Shape, operands: &[&Value]) -> Outcome {
        let unknown = match outcome {
            Err(Abort::Unknown(unknown)) => unknown.derive(shape),
            Err(Abort::Unsupported) => {
                self.unknown(OriginKind::Outside, "an unsupported operation")
            }
            other => return other,
        };
        Ok(operands.iter().fold(unknown, |unknown, operand| unknown.mix(operand)).into())
    }

    fn in_frame<T>(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = work(self);
        self.frame = outer;
        result
    }

    fn new_scope(&self) -> Rc<Scope> {
        Rc::new(Scope { created_in_epoch: self.journal.epoch(), ..Scope::default() })
    }

    #[inline]
    fn scope_of(&self, name: Symbol) -> &Scope {
        if name.is_superglobal() { &self.globals } else { &self.frame.scope }
    }

    /// The first definition stands.
    pub fn define(&mut self, name: Str, value: Value) -> bool {
        let slot = self.constants.entry(name).or_insert_with(|| Slot::new(Value::Unset)).clone();
        let is_new = matches!(slot.get(), Value::Unset | Value::Unknown(_));
        if is_new {
            self.store(&slot, value);
        }
        is_new
    }

    pub fn constant(&self, name: &Str) -> Option<Value> {
        let defined = self.constants.get(name).map(Slot::get);
        defined.filter(|it| !matches!(it, Value::Unset)).or_else(|| crate::library::constant(name))
    }
}
