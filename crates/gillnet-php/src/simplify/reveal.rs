//! Tells what simplifying has uncovered from what could be read before.
//!
//! A token is *revealed* if the simplified text has it more often than the original. A match that
//! touches one may still have been visible, as `abc` is in `'abc' . "\x64"`. So the occurrences of
//! the matched bytes are counted in both texts, and only the surplus is new.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use memchr::memmem;
use php_lexer::TokenKind::*;

use super::{Hidden, with_tree};
use crate::syntax::Source;
use crate::value::Outcome;

/// How the comment begins that names the calls which were folded away.
pub const NOTE: &str = "Also called under hidden names: ";
/// Of equal matches, those are the old ones whose neighbouring bytes, this many on one side, are
/// in the original too.
const CONTEXT: usize = 3;
/// With more equal matches than this, the first are taken to be the old ones.
const MOST_COMPARED: usize = 64;

/// The readable form of a file or layer that hides text without `eval`.
///
/// ```
/// let source = br#"<?php echo 'strrev'; $f = "\x73\x74\x72\x72\x65\x76"; echo $f($a);"#;
/// let report = gillnet_php::unpack(source, &Default::default());
/// let simplified = &report.simplified()[0];
/// assert_eq!(simplified.text(), b"<?php\necho 'strrev';\necho strrev($a);\n");
/// assert!(!simplified.is_new(12..18) && simplified.is_new(26..32));
/// ```
#[derive(Clone, Debug)]
pub struct Simplified {
    layer: Option<usize>,
    text: Vec<u8>,
    hidden: Hidden,
    original: Vec<u8>,
    revealed: Vec<Range<usize>>,
    /// For bytes that have been asked about, the offsets at which they are new.
    new_starts: Arc<Mutex<HashMap<Vec<u8>, Vec<usize>>>>,
}

/// Calls `visit` with the range of each name and string in `bytes`.
fn each_word(bytes: &[u8], mut visit: impl FnMut(Range<usize>)) -> Outcome<()> {
    with_tree(&Source::new(bytes, false)?, |tree| {
        // The parser's text differs from `bytes` outside such tokens, so each is looked for.
        let mut from = 0;
        for token in tree.lex() {
            let is_word = match token.kind {
                BlockComment => tree.text(token.span).contains(NOTE),
                Identifier | Variable | Heredoc | Nowdoc | BacktickString => true,
                kind => matches!(kind, SingleQuotedString | DoubleQuotedString),
            };
            let is_text = is_word
                || matches!(
                    token.kind,
                    InlineHtml | BlockComment | DocComment | LineComment | HashComment
                );
            let text = if is_text { tree.bytes(token.span) } else { continue };
            let Some(found) = memmem::find(&bytes[from..], &text) else {
                crate::meter::spend((bytes.len() - from) / 64)?;
                continue;
            };
            from += found + text.len();
            if is_word {
                visit(from - text.len()..from);
            }
        }
        Ok(())
    })
}

impl Simplified {
    pub(crate) fn new(
        layer: Option<usize>,
        original: &[u8],
        (text, hidden): (Vec<u8>, Hidden),
    ) -> Outcome<Self> {
        let (mut surplus, mut ranges) = (HashMap::<&[u8], isize>::default(), Vec::new());
        each_word(original, |at| *surplus.entry(&original[at]).or_default() -= 1)?;
        each_word(&text, |at| {
            *surplus.entry(&text[at.clone()]).or_default() += 1;
            ranges.push(at);
        })?;
        ranges.retain(|at| surplus[&text[at.clone()]] > 0);
        Ok(Self {
            layer,
            text,
            hidden,
            original: original.to_vec(),
            revealed: ranges,
            new_starts: Arc::default(),
        })
    }

    /// The index in [`Report::layers`](crate::Report::layers) of the layer that it is the form of,
    /// or `None` for the file.
    pub fn layer(&self) -> Option<usize> {
        self.layer
    }

    /// Whether the original hides more than compressed assets.
    pub(crate) fn was_obfuscated(&self) -> bool {
        self.hidden == Hidden::Text
    }

    /// A formatted PHP file.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Whether a match at `range` of the [text](Self::text) is one that a search of the file or
    /// layer itself does not find. Report only these, and nothing is reported twice.
    pub fn is_new(&self, range: Range<usize>) -> bool {
        let Some(bytes) = self.text.get(range.clone()).filter(|it| !it.is_empty()) else {
            return false;
        };
        if !self.touches_revealed(&range) {
            return false;
        }
        let mut known = self.new_starts.lock().unwrap_or_else(PoisonError::into_inner);
        let starts = known.entry(bytes.to_vec()).or_insert_with(|| self.find_new(bytes));
        starts.binary_search(&range.start).is_ok()
    }

    fn touches_revealed(&self, range: &Range<usize>) -> bool {
        let next = self.revealed.partition_point(|it| it.end <= range.start);
        self.revealed.get(next).is_some_and(|it| it.start < range.end)
    }

    fn find_new(&self, bytes: &[u8]) -> Vec<usize> {
        let mut starts = overlapping_starts(&self.text, bytes);
        let surplus = starts.len().saturating_sub(overlapping_starts(&self.original, bytes).len());
        starts.retain(|&start| self.touches_revealed(&(start..start + bytes.len())));
        if (surplus + 1..=MOST_COMPARED).contains(&starts.len()) {
            let is_old = |range: Range<usize>| {
                self.text.get(range).is_some_and(|it| memmem::find(&self.original, it).is_some())
            };
            starts.sort_by_cached_key(|&start| {
                let end = start + bytes.len();
                let sides = [start.saturating_sub(CONTEXT)..end, start..end + CONTEXT];
                sides.into_iter().filter(|side| !is_old(side.clone())).count()
            });
        }
        let mut new = starts.split_off(starts.len().saturating_sub(surplus));
        new.sort_unstable();
        new
    }
}

fn overlapping_starts(text: &[u8], bytes: &[u8]) -> Vec<usize> {
    let finder = memmem::Finder::new(bytes);
    let next = |from: usize| Some(from + finder.find(text.get(from..)?)?);
    std::iter::successors(next(0), |&start| next(start + 1)).collect()
}
