//! Rewrites obfuscated PHP as readable PHP that behaves the same.
//!
//! Each *pass* parses the text and replaces some spans of it, so what no pass understands goes
//! through as it was. A pass whose result does not parse is dropped.
//!
//! - `prepare` removes what ties a statement to its place in the file.
//! - `gotos` puts shuffled statements back in order.
//! - `fold` replaces expressions by their values and drops dead branches.
//! - `prune` drops the tables, aliases and decoders that nothing uses any more.
//! - `rename` gives unprintable names readable ones.
//!
//! The middle three are repeated, as each can make work for the others. The printer then lays the
//! result out, and `reveal` says which parts of it could not be read before.

mod edits;
mod fold;
mod gotos;
mod literal;
mod prepare;
mod prune;
mod rename;
mod reveal;
mod walk;

use php_ast::ExprKind;
use php_lexer::TokenKind;

pub use reveal::Simplified;

use crate::limits::{Limit, Limits};
use crate::machine::Inherited;
use crate::syntax::{self, Source, Tree};
use crate::value::{Abort, Outcome, Str};
use edits::Edits;
use fold::{LEAST_HIDDEN, Learnt};
use walk::{Node, walk_list};

/// Two rounds are usual, and a third finds nothing to do.
const MOST_ROUNDS: usize = 6;

/// The name under which `$_SERVER['key']` and its like are followed. No variable can have it.
pub fn superglobal_element(array: &[u8], key: &[u8]) -> Str {
    [array, b"[", key].concat().into()
}

/// What a text is simplified among.
#[derive(Default)]
pub struct Surroundings<'s> {
    /// The code of the layers that it runs.
    pub layers: Vec<&'s [u8]>,
    /// Set if it is itself a layer.
    pub inherited: Option<&'s Inherited>,
    /// The file and layers whose functions and classes it inherits.
    pub declaring: Vec<&'s Source>,
}

impl Surroundings<'_> {
    /// The texts in which a name keeps its spelling, and so must keep it here too.
    fn other_texts(&self) -> Vec<&[u8]> {
        let variables = self.inherited.iter().flat_map(|it| &it.variables).map(|it| &*it.name);
        self.layers.iter().copied().chain(variables).collect()
    }
}

/// What simplifying finds that a text hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hidden {
    Nothing,
    /// Compressed style sheets and the like, in a program that is otherwise plain.
    Assets,
    Text,
}

impl Learnt {
    fn verdict(&self) -> Hidden {
        match self.has_assets {
            _ if self.hidden >= LEAST_HIDDEN => Hidden::Text,
            true => Hidden::Assets,
            false => Hidden::Nothing,
        }
    }
}

/// A text that is known to parse.
struct Draft {
    bytes: Vec<u8>,
    source: Source,
}

impl Draft {
    fn new(bytes: Vec<u8>) -> Outcome<Self> {
        let source = Source::new(&bytes, false)?;
        with_tree(&source, |_| Ok(()))?;
        Ok(Self { bytes, source })
    }

    /// Says whether the pass changed anything.
    fn apply(&mut self, pass: impl FnOnce(&Tree) -> Outcome<Option<Vec<u8>>>) -> Outcome<bool> {
        let edited = with_tree(&self.source, pass)?.filter(|it| *it != self.bytes);
        match edited.map(Self::new) {
            Some(Ok(draft)) => *self = draft,
            Some(Err(limit @ Abort::Limit(_))) => return Err(limit),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn straighten(&mut self) -> Outcome<()> {
        if self.source.has_jumps() {
            self.apply(gotos::straighten)?;
            self.apply(gotos::tidy)?;
        }
        Ok(())
    }
}

/// Fails with `Unsupported` for what is not valid PHP.
fn with_tree<T>(source: &Source, work: impl FnOnce(&Tree) -> Outcome<T>) -> Outcome<T> {
    source.parse(|tree, error| match error {
        Some(error) if error.message.is_none() => Err(Abort::Limit(Limit::Nesting)),
        Some(_) => Err(Abort::Unsupported),
        None => work(tree),
    })
}

/// The readable form of the file `bytes`, and what it was hiding.
pub fn simplify(
    bytes: &[u8],
    around: &Surroundings,
    limits: &Limits,
) -> Outcome<(Vec<u8>, Hidden)> {
    let (mut draft, mut learnt) = (Draft::new(bytes.to_vec())?, Learnt::default());
    draft.apply(prepare::prepare)?;
    for _ in 0..MOST_ROUNDS {
        draft.straighten()?;
        let has_folded =
            draft.apply(|tree| fold::fold(tree, around, limits, &mut learnt, false))?;
        let has_pruned = draft.apply(|tree| prune::prune(tree, &learnt.spent, &around.layers))?;
        if !has_folded && !has_pruned {
            break;
        }
    }
    draft.apply(|tree| rename::rename(tree, &around.other_texts()))?;
    if draft.apply(|tree| syntax::print(tree).map(Some)).or_else(unless_limit)? {
        draft.apply(|tree| finish(tree, &learnt))?;
    }
    if draft.bytes.len() > limits.output {
        return Err(Abort::Limit(Limit::Output));
    }
    Ok((draft.bytes, learnt.verdict()))
}

/// Code that is too deep for the printer keeps the layout that it has.
fn unless_limit(abort: Abort) -> Outcome<bool> {
    if let Abort::Limit(_) = abort { Err(abort) } else { Ok(false) }
}

/// Like `simplify`, for a text that hides something, and quick on one that does not. `source` is
/// the survey of `bytes`.
pub fn simplify_if_hiding(
    bytes: &[u8],
    source: &Source,
    around: &Surroundings,
    limits: &Limits,
) -> Outcome<Option<(Vec<u8>, Hidden)>> {
    // Shuffled statements give nothing away until they are in order.
    let is_worth_trying = (source.may_hide_text()
        || around.inherited.is_some_and(|it| !it.is_empty()))
        && (source.is_shuffled()
            || with_tree(source, |tree| {
                let mut learnt = Learnt::default();
                fold::fold(tree, around, limits, &mut learnt, true)?;
                Ok(learnt.verdict() != Hidden::Nothing)
            })?);
    if !is_worth_trying {
        return Ok(None);
    }
    let (text, mut hidden) = simplify(bytes, around, limits)?;
    if source.is_shuffled() && is_straightened(&text)? {
        hidden = Hidden::Text;
    }
    Ok((hidden != Hidden::Nothing).then_some((text, hidden)))
}

fn is_straightened(text: &[u8]) -> Outcome<bool> {
    Ok(!Source::new(text, false)?.is_shuffled())
}

/// The printer writes each `$` in a string as `\$`, where a search for `$_POST` would miss it. So
/// strings are quoted again. The hidden names of calls that were folded away go into a comment.
fn finish(tree: &Tree, learnt: &Learnt) -> Outcome<Option<Vec<u8>>> {
    let mut edits = Edits::new(tree);
    walk_list(&tree.program.stmts, |node, _| {
        if let Node::Expr(expr) = node
            && let ExprKind::String(text) = &expr.kind
            && tree.text(expr.span).starts_with(['"', '\''])
        {
            edits.replace(expr.span, literal::string(&tree.widening.narrow(text.as_bytes())));
        }
    });
    let is_gone =
        |name: &&&str| !crate::text::contains(tree.parsed.source.as_bytes(), name.as_bytes());
    let gone: Vec<_> = learnt.vanished.iter().filter(is_gone).map(|it| format!("{it}()")).collect();
    let tag = tree.lex().find(|it| it.kind == TokenKind::OpenTag && tree.text(it.span) != "<?=");
    // The survey has put a space after each opening tag.
    for token in tree.lex().filter(|it| it.kind == TokenKind::OpenTag) {
        let spaced = edits::span(token.span.start, token.span.start + "<?php ".len() as u32);
        if tree.text(spaced) == "<?php " {
            let is_noted = !gone.is_empty() && tag.is_some_and(|first| first.span == token.span);
            let note = format!("<?php\n/* {}{} */", reveal::NOTE, gone.join(", "));
            edits.replace(spaced, if is_noted { &note } else { "<?php" });
        }
    }
    edits.finish()
}
