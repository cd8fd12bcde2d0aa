//! Runs the instructions of a body.
//!
//! While conditions are known there is one path, and this is a plain interpreter loop. An unknown
//! condition splits the run into two paths. A path is the instruction that it has got to, and the
//! variables that it has written since the first split (see `speculation`). The path that is
//! furthest behind always goes next, so paths meet again at the first instruction they share and
//! are joined there:
//!
//! ```text
//! 0  Branch($_GET['a'], 3)     splits into a path at 1 and a path at 3
//! 1  $x = 'p'
//! 2  Jump(4)                   4 is past the other path, so this one waits there
//! 3  $x = 'q'                  arrives at 4 too: one path, on which $x is 'p' or 'q'
//! 4  eval($x)
//! ```
//!
//! So `n` such branches in a row cost `2n` paths and not `2^n`. It works the same for `if`, loops
//! and `goto`, since "behind" is by `Body::rank` and needs no knowledge of the statements.
//!
//! A loop with an unknown condition splits into a path that leaves, which waits, and one that runs
//! the body and comes back to the same branch. The second is not split again. Whatever its turn
//! changed is made unknown, as further turns could change it again, and it joins the path that
//! leaves. After `for ($i = 0; $i < $_GET['n']; $i++) $s .= 'a';` both `$i` and `$s` are unknown,
//! and the body has run once.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;

use super::speculation::{Changes, Endings, Mark};
use super::{Frame, Machine};
use crate::code::{Body, Expr, Op};
use crate::meter;
use crate::value::{Abort, Outcome, Slot, Unknown, Value};

/// A branch that is unknown more often than this in one run is in a loop that may not end, such as
/// `while (true) { if ($_GET[0]) f(); }`. At this count the loop's exit is tried too, and after it
/// the path is ended.
const MOST_FORKS: u32 = 64;
/// In a loop with a condition of its own, up to this many more are allowed, one for each path that
/// has exited: that is a decoder with a check inside, as in
/// `for (...) { if ($_GET[0]) exit; ... }`. When every unknown branch had the allowance, ordinary
/// code paid for thousands of joins, and a scan of WordPress was several times slower.
const MOST_GUARDS: u32 = 20_000;

/// What follows one instruction.
enum Next {
    Go(usize),
    Fork(Rc<Unknown>, [usize; 2]),
    End(Outcome),
}

/// A path that waits for its turn.
struct WaitingPath {
    at: usize,
    changes: Changes,
    cause: Rc<Unknown>,
    /// The branches that it came from.
    forks: Vec<usize>,
}

/// The state of a run from a split until only one path is left.
struct Paths {
    mark: Mark,
    /// By rank.
    waiting: BTreeMap<usize, WaitingPath>,
    endings: Endings,
    cause: Rc<Unknown>,
}

impl Paths {
    /// Makes a path wait at `at`, joined with the one that already waits there, if any.
    fn park(&mut self, body: &Body, at: usize, changes: Changes, fork: Option<usize>) {
        if let Some(other) = self.waiting.get_mut(&body.rank(at)) {
            other.changes.join(changes, &other.cause);
            other.forks.extend(fork);
        } else {
            let (cause, forks) = (self.cause.clone(), Vec::from_iter(fork));
            self.waiting.insert(body.rank(at), WaitingPath { at, changes, cause, forks });
        }
    }

    /// Splits the path at the branch `at`, unless it is going round a loop. `count` is how often
    /// this branch has been unknown, and `exits` how many paths have exited.
    fn fork(
        &mut self,
        body: &Body,
        at: usize,
        sides: [usize; 2],
        mut changes: Changes,
        (count, exits): (u32, u32),
    ) {
        meter::charge(self.waiting.values().map(|path| 1 + path.forks.len() / 8).sum());
        // Back at a branch whose other side still waits: that side is the way out of a loop.
        if let Some(exit) = self.waiting.values_mut().rfind(|path| path.forks.contains(&at)) {
            changes.make_changed_unknown(&exit.changes, &self.cause);
            return exit.changes.join(changes, &self.cause);
        }
        let enclosing = (count >= MOST_FORKS).then(|| body.loop_around(at)).flatten();
        let is_bounded = enclosing.is_some_and(|range| {
            matches!(
                body.instructions[range.start].op,
                Op::Branch(Expr::Chain(..) | Expr::Advance(_), _)
            )
        });
        let most = MOST_FORKS + if is_bounded { exits.min(MOST_GUARDS) } else { 0 };
        if count > most {
            let value = self.cause.derive(crate::value::Shape::Any).into();
            return self.endings.add(Ok(value), changes, &self.cause);
        }
        if let Some(enclosing) = enclosing.filter(|_| count == most) {
            self.park(body, enclosing.end, changes.clone(), Some(at));
        }
        self.park(body, sides[0], changes.clone(), Some(at));
        self.park(body, sides[1], changes, Some(at));
    }
}

impl Machine<'_> {
    pub(super) fn run_frame(&mut self, frame: Frame) -> Outcome {
        if !frame.body.entered.replace(true) {
            self.passes.remember_frame(&frame);
        }
        let body = frame.body.clone();
        body.active_runs.update(|runs| runs + 1);
        let outcome = self.in_frame(frame, |this| this.deeper(|this| this.run_from(0, false)));
        body.active_runs.update(|runs| runs - 1);
        outcome
    }

    /// With `only_new`, a path ends where it meets code that an earlier pass has run.
    pub(super) fn run_from(&mut self, mut at: usize, only_new: bool) -> Outcome {
        let body = &*self.frame.body.clone();
        let mut paths: Option<Box<Paths>> = None;
        let mut exits = 0;
        let mut fork_counts: Option<HashMap<usize, u32>> = None;
        loop {
            let ran_in = &body.instructions[at].ran_in;
            if ran_in.get() == 0 {
                ran_in.set(self.passes.current);
            }
            let is_old = only_new && ran_in.get() < self.passes.current;
            let next = if is_old { Next::End(Ok(Value::Null)) } else { self.step(body, at) };
            let open = match (next, &mut paths) {
                (Next::Go(to), None) => {
                    at = to;
                    continue;
                }
                (Next::End(outcome), None) => return outcome,
                (Next::Go(to), Some(open)) => {
                    if open.waiting.first_key_value().is_none_or(|(&rank, _)| body.rank(to) < rank)
                    {
                        at = to;
                        continue;
                    }
                    open.park(body, to, self.journal.undo(&open.mark), None);
                    open
                }
                (Next::End(outcome), Some(open)) => {
                    if let Err(Abort::Limit(_)) = outcome {
                        open.waiting.clear();
                    }
                    exits += u32::from(matches!(outcome, Err(Abort::Exit)));
                    open.endings.add(outcome, self.journal.undo(&open.mark), &open.cause);
                    open
                }
                (Next::Fork(cause, sides), paths) => {
                    self.frame.note_fork();
                    let counts = fork_counts.get_or_insert_default();
                    let count = *counts.entry(at).and_modify(|count| *count += 1).or_insert(1);
                    let open = paths.get_or_insert_with(|| {
                        let (mark, cause) = (self.journal.begin(), cause.clone());
                        Paths { mark, waiting: BTreeMap::new(), endings: Endings::default(), cause }
                            .into()
                    });
                    open.cause = cause;
                    open.fork(body, at, sides, self.journal.undo(&open.mark), (count, exits));
                    open
                }
            };
            // The path in hand has been parked or has ended, and its writes are undone. If the next
            // one is the only one left, there is nothing to join it with, so the speculation ends
            // here.
            let resumed = open.waiting.pop_first();
            let is_alone = open.waiting.is_empty() && !open.endings.any_finished();
            let closed = paths.take_if(|_| is_alone || resumed.is_none());
            match (resumed, closed) {
                (Some((_, path)), closed) => {
                    closed.into_iter().for_each(|closed| self.journal.end(closed.mark));
                    self.journal.apply(path.changes);
                    at = path.at;
                }
                (None, Some(closed)) => {
                    return closed.endings.conclude(&mut self.journal, closed.mark);
                }
                (None, None) => return Err(Abort::Exit),
            }
        }
    }

    #[inline]
    fn step(&mut self, body: &Body, at: usize) -> Next {
        let instruction = &body.instructions[at];
        self.frame.line = instruction.line;
        match self.execute(&instruction.op, at) {
            Ok(next) => next,
            Err(Abort::Unknown(_) | Abort::Unsupported) => match instruction.op {
                Op::Return(_) => Next::End(Ok(Value::Null)),
                _ => Next::Go(at + 1),
            },
            Err(Abort::Throw(thrown)) => self.catch(body, at, thrown),
            Err(abort) => {
                if let Abort::Limit(_) = abort {
                    self.passes.limit_at.get_or_insert((body.layer, self.frame.line));
                }
                Next::End(Err(abort))
            }
        }
    }

    /// Runs one instruction for its effects alone.
    pub(super) fn run_one(&mut self, at: usize) -> Outcome {
        match self.step(&self.frame.body.clone(), at) {
            Next::End(outcome) => outcome,
            _ => Ok(Value::Null),
        }
    }

    #[inline]
    fn execute(&mut self, op: &Op, at: usize) -> Outcome<Next> {
        meter::spend(1)?;
        // The simplifier can make no use of the rest of such a run.
        if self.is_pure_only && self.is_spoilt.get() {
            return Err(Abort::Exit);
        }
        match op {
            Op::Do(expr) => drop(self.eval(expr)?),
            Op::Jump(target) => return Ok(Next::Go(*target)),
            Op::Return(expr) => return Ok(Next::End(Ok(self.eval(expr)?))),
            Op::Branch(condition, target) => match self.eval(condition)?.to_bool() {
                Ok(true) => {}
                Ok(false) => return Ok(Next::Go(*target)),
                Err(Abort::Unknown(cause)) => return Ok(Next::Fork(cause, [at + 1, *target])),
                Err(abort) => return Err(abort),
            },
            Op::Global(variable) => self.import_global(variable)?,
            Op::Static(name, initial, storage) => {
                let slot = match storage.get() {
                    Some(slot) => slot,
                    None => {
                        let value = self.eval(initial)?;
                        storage.get_or_init(|| Slot::new(value).share())
                    }
                };
                self.frame.scope.bind(*name, Value::Ref(slot.clone()));
            }
            Op::Unset(target) => self.unset(target)?,
            Op::Constant(name, value) => {
                let value = self.eval(value)?;
                self.define(name.clone(), value);
            }
            Op::Function(function) => drop(self.functions.insert(function.name, function.clone())),
        }
        Ok(Next::Go(at + 1))
    }

    fn import_global(&mut self, variable: &Expr) -> Outcome<()> {
        let name = match variable {
            Expr::Variable(name) => *name,
            Expr::Indirect(name) => {
                let name = self.eval(name)?.to_str()?;
                self.symbols.intern(name)
            }
            _ => return Ok(()),
        };
        let slot = self.globals.slot(name);
        if let Value::Unset = slot.get() {
            self.store(&slot, self.globals.get(name));
        }
        self.frame.scope.bind(name, Value::Ref(slot));
        Ok(())
    }

    fn catch(&mut self, body: &Body, at: usize, thrown: Rc<Value>) -> Next {
        meter::charge(body.catches.len());
        let mut candidates = body.catches.iter().filter(|catch| catch.covers.contains(&at));
        let Some(catch) =
            candidates.find(|it| it.classes.iter().any(|&it| self.catches(it, &thrown)))
        else {
            return Next::End(Err(Abort::Throw(thrown)));
        };
        if let Some(variable) = catch.variable {
            self.store(&self.frame.scope.slot(variable), (*thrown).clone());
        }
        Next::Go(catch.start)
    }
}
