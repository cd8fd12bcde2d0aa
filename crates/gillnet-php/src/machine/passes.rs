//! Runs the file, then goes back for whatever could run a string and was not reached: branches not
//! taken, and functions never called.
//!
//! A packed file often keeps its `eval` behind a check of the date, or in a function that only
//! another file calls. Lowering has listed each place that could lead to one as a [`Site`]. While a
//! site is unreached, the evaluator makes further *passes*:
//!
//! ```text
//! if (time() < 1000) eval(A);         pass 2 starts at the side that was not taken
//! eval(B);                            pass 1 is the ordinary run
//! function f($x) { eval(C); }         pass 3 calls f with an unknown $x
//! ```
//!
//! Each instruction notes the pass that first ran it, and a pass that starts inside a body ends
//! where it meets older code. Later passes see the variables as earlier ones left them, which may
//! be a state that never really occurs. So each layer records its [`Reach`], and `findings` trusts
//! those less that are off the script's own path.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::{Frame, Machine};
use crate::code::{Body, Function, Program, Site, SiteKind, Symbol};
use crate::findings::{Reach, Standing};
use crate::library::Timing;
use crate::limits::Limit;
use crate::lower::lower;
use crate::meter;
use crate::report::{Location, Stop, StopKind};
use crate::syntax;
use crate::value::{Abort, Closure, OriginKind, Outcome, Value};

/// How many times `exit` is ignored on the way to an `eval`. Some loops end in no other way.
const MOST_EXITS_IGNORED: usize = 16;
/// How many times a decoder may reject its data on a path that the script would not take, before that
/// path is ended. Such a path can read a length from data that is used up, and loop for that long.
const MOST_REJECTIONS: usize = 64;
/// After a limit, the step limit divided by this is granted again for what else the file holds, so
/// that an endless loop at the top cannot hide an `eval` below it.
const STEP_DIVISOR_AFTER_LIMIT: u64 = 10;

/// Once the script's own run has opened a layer, a later pass may take the step limit divided by
/// this, or twice what that run took. Its state may be one that never occurs, and that loops for ever.
const STEP_DIVISOR_FOR_PASS: u64 = 20;

/// The pass in progress, and what the passes so far have kept for later ones.
#[derive(Default)]
pub struct Passes {
    /// Counted from 1, the ordinary run.
    pub current: u32,
    pub reach: Reach,
    /// Where a limit was first reached.
    pub limit_at: Option<Location>,
    /// The latest object of each class and closure of each function: the best context there is for
    /// looking into a function that was never called.
    pub objects: HashMap<Symbol, Value>,
    pub closures: HashMap<*const Function, Rc<Closure>>,
    /// The pass is in a function that nothing calls, or in a branch that such a function skipped.
    pub is_in_uncalled: bool,
    /// The first run of each body that has a site, with `is_in_uncalled`.
    frames: Vec<(Frame, bool)>,
    exits_ignored: usize,
    /// The steps that one later pass may take, if that is limited.
    allowance: Option<u64>,
    /// Where a pass first used up that allowance.
    cut_at: Option<Location>,
    /// How often a decoder has rejected its data in this pass.
    rejections: usize,
    /// A limit has ended the ordinary passes, and sinks are being tried on their own.
    is_after_limit: bool,
}

impl Passes {
    pub fn remember_frame(&mut self, frame: &Frame) {
        if !frame.body.sites.is_empty() {
            self.frames.push((frame.clone(), self.is_in_uncalled));
        }
    }

    pub fn remember_closure(&mut self, closure: &Rc<Closure>) {
        if !closure.function.body.sites.is_empty() {
            self.closures.insert(Rc::as_ptr(&closure.function), closure.clone());
        }
    }

    /// Whether the file has been opened, and this pass only looks into a function for more.
    pub fn is_in_unused_source(&self) -> bool {
        self.allowance.is_some() && self.is_in_uncalled
    }

    pub fn is_after_limit(&self) -> bool {
        self.is_after_limit
    }
}

/// The names of the functions from which a sink may be reached: those that hold a site other than a
/// call by name, their callers, and so on. Only these are worth a pass. Methods count by name
/// alone, whatever their class.
struct SinkCallers(HashSet<Symbol>);

impl SinkCallers {
    fn new(functions: &[Rc<Function>]) -> Self {
        let mut callers: HashMap<Symbol, Vec<Symbol>> = HashMap::default();
        let mut queue = Vec::new();
        for function in functions {
            meter::charge(1 + function.body.sites.len());
            for site in &function.body.sites {
                match site.kind {
                    SiteKind::Calls(name) => callers.entry(name).or_default().push(function.name),
                    _ => queue.push(function.name),
                }
            }
        }
        let mut sink_callers = HashSet::default();
        while let Some(name) = queue.pop() {
            if sink_callers.insert(name) {
                queue.extend(callers.remove(&name).unwrap_or_default());
            }
        }
        Self(sink_callers)
    }

    /// The sites of `body` that could lead to a sink and have not been reached.
    fn unreached<'b>(&self, body: &'b Body) -> impl Iterator<Item = &'b Rc<Site>> {
        meter::charge(body.sites.len());
        body.sites.iter().filter(|site| match site.kind {
            _ if site.reached.get() => false,
            SiteKind::Calls(name) => self.0.contains(&name),
            _ => true,
        })
    }
}

/// Only a limit ends the passes.
pub(super) fn unless_limit(outcome: Outcome) -> Outcome<()> {
    match outcome {
        Err(limit @ Abort::Limit(_)) => Err(limit),
        _ => Ok(()),
    }
}

impl Machine<'_> {
    pub fn run_file(&mut self, source: &syntax::Source) {
        self.passes.current = 1;
        let Err(Abort::Limit(limit)) = self.run_all_passes(source) else { return };
        let location = self.passes.limit_at.unwrap_or((None, 1));
        self.note_limit(location, limit, source);

        // What was in progress cannot be trusted, but an `eval` that needs none of it can still be
        // opened. A second limit adds nothing to the report.
        meter::allow_steps(self.limits.steps / STEP_DIVISOR_AFTER_LIMIT);
        self.globals.variables.borrow_mut().retain(|name, _| name.is_superglobal());
        self.passes =
            Passes { current: self.passes.current, is_after_limit: true, ..Passes::default() };
        self.globals.allow_unseen_variables(
            &self.unknown(OriginKind::Caller, "a variable that was not computed"),
        );
        for program in self.programs.clone() {
            for body in program.bodies() {
                if self.try_sinks_in(body, Frame::new(self.globals.clone(), body.clone())).is_err()
                {
                    return;
                }
            }
        }
    }

    fn run_all_passes(&mut self, source: &syntax::Source) -> Outcome<()> {
        // Unless it parses, a file with nothing but a short tag somewhere inside is not PHP.
        let is_doubtful = source.is_doubtful(self.environment.script());
        let parsed = source.parse(|tree, error| match error {
            Some(_) if is_doubtful => Err(Abort::Unsupported),
            _ => Ok((lower(tree, None, &mut self.symbols)?, error)),
        });
        let (program, error) = match parsed {
            Err(_) if is_doubtful => return Ok(()),
            parsed => parsed?,
        };
        if let Some(error) = error {
            if error.message.is_none() || source.looks_packed() {
                self.note_syntax_error(None, error);
            } else {
                self.findings.may_not_be_php = true;
            }
        }
        if let Some(len) = program.halted_bytes {
            let offset = self.environment.script().len().saturating_sub(len);
            self.define("__COMPILER_HALT_OFFSET__".into(), offset.into());
        }
        self.set_superglobals()?;
        let program = Rc::new(program);
        self.programs.push(program.clone());
        let steps_before = meter::steps_left();
        unless_limit(self.run_program(&program))?;
        if self.environment.clock.was_refused {
            return Ok(());
        }
        self.heritage.settle();
        let taken = steps_before - meter::steps_left();
        self.passes.allowance = (self.findings.has_opened_layer())
            .then(|| (self.limits.steps / STEP_DIVISOR_FOR_PASS).max(2 * taken));
        self.globals.allow_unseen_variables(
            &self.unknown(OriginKind::Caller, "a global that is set elsewhere"),
        );
        // Each round may bring new layers, with functions and branches of their own.
        while self.run_unreached_code()? {}
        self.note_stub(source);
        if let Some(location) = self.passes.cut_at {
            self.note_cut_pass(location);
        }
        Ok(())
    }

    /// Runs `work` as a later pass. Only a limit on the whole run is an error.
    fn pass(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome<()> {
        let (allowance, location) = (self.passes.allowance, (frame.body.layer, frame.line));
        let outcome =
            meter::within_steps(allowance.unwrap_or(u64::MAX), || self.in_frame(frame, work));
        if matches!(outcome, Err(Abort::Limit(Limit::Steps))) && meter::steps_left() > 0 {
            let reached = self.passes.limit_at.take();
            self.passes.cut_at.get_or_insert(reached.unwrap_or(location));
            return Ok(());
        }
        unless_limit(outcome)
    }

    /// `exit` ends the path, except where it is all that keeps the script from a sink: a check of
    /// the host or the date that no analyst could pass.
    pub fn exit(&mut self) -> Outcome {
        if self.journal.epoch() != 0 || self.passes.exits_ignored == MOST_EXITS_IGNORED {
            return Err(Abort::Exit);
        }
        let bodies = self.programs.iter().flat_map(|program| program.bodies());
        let mut sites = bodies.filter(|body| body.entered.get()).flat_map(|body| &body.sites);
        let is_pending = |site: &Rc<Site>| {
            meter::charge(1);
            !site.reached.get() && !matches!(site.kind, SiteKind::Calls(_))
        };
        if !sites.any(is_pending) {
            return Err(Abort::Exit);
        }
        let (is_own_run, clock) = (self.is_on_own_run(), &mut self.environment.clock);
        if is_own_run && clock.timing == Timing::OnTrial && clock.was_read {
            clock.was_refused = true;
            return Err(Abort::Exit);
        }
        self.passes.exits_ignored += 1;
        Ok(Value::Null)
    }

    /// Notes that the decoder `name` has returned `false`.
    pub(super) fn note_rejection(&mut self, name: &'static str) -> Outcome<()> {
        self.findings.failed_decoder = Some(name);
        let is_forced = self.passes.reach.is_off_path() || self.passes.exits_ignored > 0;
        self.passes.rejections += usize::from(is_forced);
        if self.passes.rejections > MOST_REJECTIONS { Err(Abort::Exit) } else { Ok(()) }
    }

    fn start_pass(&mut self, reach: Reach) {
        self.passes.current += 1;
        self.passes.rejections = 0;
        self.passes.reach = reach;
        self.findings.forget_transforms();
    }

    /// Makes a pass for each skipped branch and uncalled function that could reach a sink. Says
    /// whether there was any.
    fn run_unreached_code(&mut self) -> Outcome<bool> {
        let functions: Vec<_> =
            self.programs.iter().flat_map(|it| &it.functions).cloned().collect();
        let sink_callers = SinkCallers::new(&functions);
        let before = self.passes.current;
        for (frame, is_in_uncalled) in std::mem::take(&mut self.passes.frames) {
            self.passes.is_in_uncalled = is_in_uncalled;
            self.try_branches(&frame, &sink_callers)?;
        }
        // Callers go first, since they know the arguments.
        let mut uncalled = functions;
        uncalled.retain(|it| {
            !it.body.entered.get() && sink_callers.unreached(&it.body).next().is_some()
        });
        let sites = uncalled.iter().flat_map(|function| &function.body.sites);
        let called: HashSet<_> = sites.map(|site| site.kind).collect();
        uncalled.sort_by_key(|function| called.contains(&SiteKind::Calls(function.name)));
        for function in uncalled {
            if !function.body.entered.get() {
                self.start_pass(self.findings.reach_of(function.body.layer).max(Reach::Uncalled));
                self.passes.is_in_uncalled = true;
                let frame = Frame::new(self.globals.clone(), function.body.clone());
                let frame = Frame { line: function.line, ..frame };
                self.pass(frame, |this| this.call_uncalled(&function))?;
                function.body.entered.set(true);
            }
        }
        Ok(self.passes.current != before)
    }

    /// Runs the sides of branches that were not taken, while a site in the body is unreached.
    fn try_branches(&mut self, frame: &Frame, sink_callers: &SinkCallers) -> Outcome<()> {
        let body = &frame.body;
        let has_run = |at: usize| body.instructions[at].ran_in.get() != 0;
        while sink_callers.unreached(body).any(|site| !has_run(site.at)) {
            meter::spend(body.instructions.len())?;
            let ran = (0..body.instructions.len()).filter(|&at| has_run(at));
            let handlers =
                body.catches.iter().filter(|it| has_run(it.covers.start)).map(|it| it.start);
            let sides = ran.flat_map(|at| body.successors(at)).flatten().chain(handlers);
            let starts: Vec<_> = sides.filter(|&at| !has_run(at)).collect();
            if starts.is_empty() {
                break;
            }
            for start in starts.into_iter().filter(|&at| !has_run(at)) {
                self.start_pass(Reach::Skipped);
                self.pass(frame.clone(), |this| this.run_from(start, true))?;
            }
        }
        // Left are sites behind `&&`, `||` or `?:`, and code that nothing leads to. The latter is a
        // decoy if the real thing has been found.
        let has_layers = self.findings.has_children(body.layer);
        let left = sink_callers.unreached(body).filter(|site| has_run(site.at) || !has_layers);
        for site in left.cloned().collect::<Vec<_>>() {
            self.try_site(&site, frame.clone())?;
        }
        Ok(())
    }

    fn try_sinks_in(&mut self, body: &Body, frame: Frame) -> Outcome<()> {
        let mut sinks = body.sites.iter().filter(|site| site.kind == SiteKind::Sink);
        sinks.try_for_each(|site| self.try_site(site, frame.clone()))
    }

    /// Runs just the instruction that holds `site`, taking both sides of each condition in it.
    fn try_site(&mut self, site: &Site, frame: Frame) -> Outcome<()> {
        if site.reached.get() {
            return Ok(());
        }
        self.start_pass(Reach::Skipped);
        let location = (frame.body.layer, site.line);
        unless_limit(
            self.in_frame(Frame { takes_both_sides: true, ..frame }, |this| this.run_one(site.at)),
        )?;
        if site.kind == SiteKind::Sink && !site.reached.replace(true) {
            let reason = "the script ends while it prepares this code";
            let standing =
                if self.findings.has_decoded_text() { Standing::Unsure } else { Standing::Quiet };
            self.findings.add_stop(Stop::new(location, StopKind::Failed, reason), standing);
        }
        Ok(())
    }
}

impl Program {
    pub(super) fn bodies(&self) -> impl Iterator<Item = &Rc<Body>> {
        [&self.body].into_iter().chain(self.functions.iter().map(|function| &function.body))
    }
}
