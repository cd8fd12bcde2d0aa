//! Replaces expressions by their values, and computed names by plain ones.
//!
//! The code is read once from top to bottom, with the known values of variables in a [`Scope`]. What
//! could change a variable is an [`Effect`], recorded under its offset. Forgetting what a piece of
//! code may change is then a *replay* of the effects in its span: after each side of a branch,
//! before and after a loop, and at a label.
//!
//! ```text
//! $f = "\x74rim"; $n = 0;
//! while ($n < 3) {           replaying the loop forgets $n and keeps $f
//!     $n = $n + 1;
//!     echo $f(' a');         becomes trim(' a')
//! }
//! ```
//!
//! The effects of a loop are not known until it has been read, and neither is what a function does
//! to globals. So the first reading assumes that there are none, and the file is read again until a
//! reading finds no new [`Facts`]. Only the edits of that last reading are made.
//!
//! Calls, and loops that decode, are run by the evaluator: see `machine::pure`.

mod access;
mod calls;
mod expressions;
mod inherit;
mod known;
mod names;
mod operators;
mod outline;
mod scope;
mod statements;
mod strings;

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use php_ast::{ExprKind, Span, Stmt, StmtKind};

use known::Known;
use outline::Outline;
use scope::{Facts, Scope};

use super::Surroundings;
use super::edits::{Edits, span};
use super::literal::literal;
use super::walk::{Node, ScopeId, TOP_LEVEL, walk_list};
use crate::limits::{Limit, Limits};
use crate::machine::Machine;
use crate::meter;
use crate::syntax::Tree;
use crate::text;
use crate::value::{Abort, Outcome, Str, Value};

/// Readings of one file. Two are usual; more are needed when each new fact uncovers another.
const MOST_READINGS: usize = 16;
/// A literal may be this many times as long as the whole source, which allows for compression.
const MOST_GROWTH: usize = 64;
/// Binary data longer than this is more readable in the form that it was given in.
const LONGEST_BINARY: usize = 64;
/// The letters that a text must hide to count as obfuscated. The signatures of file formats, which
/// honest code writes as escapes, have four.
pub const LEAST_HIDDEN: usize = 5;

/// What folding has learnt, over all the rounds of one simplification.
#[derive(Default)]
pub struct Learnt {
    /// Letters that were uncovered. A name that was hidden counts as `LEAST_HIDDEN`.
    pub hidden: usize,
    /// It has uncovered an asset: see `Known::is_asset`. Those letters are not counted.
    pub has_assets: bool,
    /// Variables, constants and functions that served to hide something.
    pub spent: HashSet<Str>,
    /// Built-in functions that were called through a hidden name, and then folded away.
    pub vanished: BTreeSet<&'static str>,
}

enum Replacement {
    Text(Vec<u8>),
    Value(Value),
    /// Nothing changes, but letters are counted.
    None,
}

struct Edit {
    span: Span,
    replacement: Replacement,
    hidden: usize,
}

/// How far the logs had got, so that what is added for an expression can be taken back.
#[derive(Clone, Copy)]
struct Mark {
    edits: usize,
    reads: usize,
}

struct Folder<'f> {
    tree: &'f Tree<'f>,
    /// The code of the layers that this text runs.
    layers: &'f [&'f [u8]],
    around: &'f Surroundings<'f>,
    /// The variables and constants that it starts with.
    inherited: inherit::Values,
    outline: Outline,
    machine: Machine<'f>,
    /// Whether the machine has been given the functions and classes of this text.
    is_loaded: bool,
    /// Functions that turned out not to be pure.
    impure: HashSet<Str>,
    facts: Facts,
    scope: Scope,
    constants: HashMap<Str, Option<Known>>,
    /// The value that each global has whenever a function runs, if there is one.
    settled: HashMap<Str, Option<Known>>,
    /// What each closure captures by value, by its offset.
    captures: HashMap<ScopeId, Vec<(Str, Known)>>,
    edits: Vec<Edit>,
    /// The names that the expressions in progress have read.
    reads: Vec<Str>,
    learnt: Learnt,
    limit: Option<Abort>,
}

/// With `only_if_hiding`, gives up as soon as it is clear that the text hides nothing.
pub fn fold(
    tree: &Tree,
    around: &Surroundings,
    limits: &Limits,
    learnt: &mut Learnt,
    only_if_hiding: bool,
) -> Outcome<Option<Vec<u8>>> {
    let mut folder = Folder {
        tree,
        layers: &around.layers,
        around,
        inherited: inherit::Values::new(tree, around),
        outline: inherit::outline(tree, around)?,
        machine: Machine::for_pure_code(limits),
        is_loaded: false,
        impure: HashSet::default(),
        facts: Facts::default(),
        scope: Scope::new(TOP_LEVEL, tree.program.span),
        constants: HashMap::default(),
        settled: HashMap::default(),
        captures: HashMap::default(),
        edits: Vec::new(),
        reads: Vec::new(),
        learnt: Learnt::default(),
        limit: None,
    };
    for _ in 0..MOST_READINGS {
        folder.read_file()?;
        let hidden: usize = folder.edits.iter().map(|edit| edit.hidden).sum();
        if only_if_hiding && learnt.hidden + hidden < LEAST_HIDDEN && !folder.learnt.has_assets {
            return Ok(None);
        }
        if !std::mem::take(&mut folder.facts.have_grown) {
            learnt.hidden += hidden;
            learnt.has_assets |= folder.learnt.has_assets;
            learnt.spent.extend(std::mem::take(&mut folder.learnt.spent));
            learnt.vanished.append(&mut folder.learnt.vanished);
            return folder.into_text();
        }
    }
    Err(Abort::Limit(Limit::Recursion))
}

impl Folder<'_> {
    fn read_file(&mut self) -> Outcome<()> {
        let program = self.tree.program;
        self.scope = Scope::new(TOP_LEVEL, span(0, self.tree.parsed.source.len() as u32));
        (self.edits, self.learnt) = Default::default();
        (self.constants, self.settled, self.captures) = Default::default();
        self.machine.constants.clear();
        self.inherit();
        self.block(&program.stmts);
        self.settle_globals();
        // Functions come second, as they can run at any time after the globals are set.
        walk_list(&program.stmts, |node, scope| match node {
            Node::Stmt(Stmt { kind: StmtKind::Function(it), span, .. }) => {
                self.function(*span, &it.params, it.by_ref, |this| this.block(&it.body.stmts));
            }
            Node::Method(it) => {
                if let Some(body) = it.body {
                    let whole = span(scope, body.span.end);
                    self.function(whole, &it.params, it.by_ref, |this| this.block(&body.stmts));
                }
            }
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Closure(it) => self.function(expr.span, &it.params, it.by_ref, |this| {
                    for captured in it.use_vars.iter().filter(|captured| captured.by_ref) {
                        this.escape(this.local(this.name(captured.name.or_error())));
                    }
                    this.block(&it.body.stmts);
                }),
                ExprKind::ArrowFunction(it) => {
                    self.function(expr.span, &it.params, it.by_ref, |this| this.result(it.body));
                }
                _ => {}
            },
            _ => {}
        });
        self.limit.take().map_or_else(|| meter::spend(1), Err)
    }

    fn into_text(self) -> Outcome<Option<Vec<u8>>> {
        let mut edits = Edits::new(self.tree);
        for Edit { span, replacement, .. } in &self.edits {
            let text = match replacement {
                Replacement::Text(text) => Some(text.clone()),
                Replacement::Value(value) => self.spelling(value, *span),
                Replacement::None => None,
            };
            // Rounds go on while there are edits, so one that changes nothing must not count.
            if let Some(text) = text.filter(|it| it.trim_ascii() != self.tree.bytes(*span)) {
                edits.replace(*span, text);
            }
            meter::spend(1)?;
        }
        edits.finish()
    }

    /// The literal for `value`, fit to stand at `at`.
    fn spelling(&self, value: &Value, at: Span) -> Option<Vec<u8>> {
        let source = self.tree.parsed.source;
        let text = literal(value, (MOST_GROWTH * source.len()).min(meter::bytes_left()))?;
        let (before, after) = (self.before(at), self.after(at));
        let is_number = matches!(value, Value::Int(_) | Value::Float(_));
        let needs_parentheses = is_number && after.starts_with(['[', '{'])
            || text.starts_with(b"-") && after.starts_with("**")
            || self.tree.text(at).starts_with('(')
                && ["exit", "die"].iter().any(|word| {
                    let start = before.len().saturating_sub(word.len());
                    before.get(start..).is_some_and(|end| end.eq_ignore_ascii_case(word))
                });
        let (open, close) = if needs_parentheses { (b"(", b")") } else { (b" ", b" ") };
        Some([open, &*text, close].concat())
    }

    /// The source up to `at`, without the space at its end.
    fn before(&self, at: Span) -> &str {
        self.tree.text(span(0, at.start)).trim_ascii_end()
    }

    fn after(&self, at: Span) -> &str {
        self.tree.text(span(at.end, self.tree.parsed.source.len() as u32)).trim_ascii_start()
    }

    fn name(&self, text: impl AsRef<[u8]>) -> Str {
        self.tree.widening.narrow(text.as_ref()).into()
    }

    /// Pays for work. After a limit, the rest of the file is passed over.
    fn may_spend(&mut self, steps: usize) -> bool {
        if self.limit.is_none() {
            self.limit = meter::spend(steps).err();
        }
        self.limit.is_none()
    }

    fn mark(&self) -> Mark {
        Mark { edits: self.edits.len(), reads: self.reads.len() }
    }

    fn edit(&mut self, span: Span, text: impl Into<Vec<u8>>) {
        self.edits.push(Edit { span, replacement: Replacement::Text(text.into()), hidden: 0 });
    }

    /// Puts one edit in the place of those made since `mark`.
    fn supersede(&mut self, mark: Mark, edit: Edit, was_hiding: bool) {
        self.edits.truncate(mark.edits);
        self.edits.push(edit);
        if was_hiding {
            self.learnt.spent.extend(self.reads.drain(mark.reads.min(self.reads.len())..));
        }
    }

    /// Writes the value in place of the expression at `span`, if that is safe and reads better.
    fn show(&mut self, mark: Mark, span: Span, known: &Known) {
        if !known.is_worth_showing || !known.is_replaceable() {
            return;
        }
        if matches!(&known.value, Value::Str(code) if self.is_layer(code)) {
            // The layer is shown on its own, and the steps on the way to it are of no interest.
            let inner = self.edits.split_off(mark.edits.min(self.edits.len()));
            let is_name = |edit: &Edit| matches!(edit.replacement, Replacement::Text(_));
            self.edits.extend(inner.into_iter().filter(is_name));
        } else if self.is_presentable(&known.value) {
            let replacement = Replacement::Value(known.value.clone());
            self.learnt.has_assets |= known.is_asset;
            let hidden = if known.is_asset { 0 } else { known.hidden_in_words() };
            let edit = Edit { span, replacement, hidden };
            self.supersede(mark, edit, known.hidden > 0 || known.is_decoded);
        }
    }

    fn is_presentable(&self, value: &Value) -> bool {
        match value {
            Value::Str(it) if self.is_layer(it) => false,
            Value::Str(it) => it.len() <= LONGEST_BINARY || !text::looks_encoded(it),
            Value::Closure(_) => false,
            _ => true,
        }
    }

    fn is_layer(&self, bytes: &[u8]) -> bool {
        meter::charge(self.layers.len() / 8);
        let mut similar = self.layers.iter().filter(|code| code.len() / 2 <= bytes.len());
        similar.any(|code| text::contains(code, bytes))
    }

    /// Writes `text` at `span`, for an expression that gives the name of a function, class,
    /// variable or member.
    fn show_name(&mut self, mark: Mark, span: Span, known: &Known, text: Vec<u8>) {
        let is_hidden = match &known.value {
            Value::Str(name) if name.len() >= 3 && name.is_ascii() => {
                // In a string, the backslashes of a namespace may be doubled.
                known.hidden > 0 || !name.split(|&it| it == b'\\').all(|it| self.is_visible(it))
            }
            _ => false,
        };
        let hidden = if is_hidden { LEAST_HIDDEN } else { 0 };
        self.supersede(mark, Edit { span, replacement: Replacement::Text(text), hidden }, true);
    }

    fn is_visible(&self, bytes: &[u8]) -> bool {
        text::contains(self.tree.parsed.source.as_bytes(), bytes)
    }

    /// Gives the machine the functions and classes, the first time that it needs them.
    fn load(&mut self) {
        if !std::mem::replace(&mut self.is_loaded, true) {
            let machine = &mut self.machine;
            let mut declare = |tree: &Tree, outline: &Outline| {
                let program = crate::lower::lower(tree, None, &mut machine.symbols)?;
                let offsets = outline.functions.values().flatten().filter_map(|it| it.start);
                machine.declare(program.into(), &offsets.collect());
                Ok(())
            };
            let outcome =
                self.around.declaring.iter().try_for_each(|source| {
                    source.parse(|tree, _| declare(tree, &Outline::new(tree)))
                });
            if let Err(abort) = outcome.and_then(|()| declare(self.tree, &self.outline)) {
                self.limit = Some(abort);
            }
        }
    }
}
