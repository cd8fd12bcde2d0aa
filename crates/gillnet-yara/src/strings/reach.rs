//! How long a match of a regular expression may be.
//!
//! YARA picks four bytes of an expression, its *atom*, and reads no further than a fixed *reach* on
//! either side of them. So `/a.*bcde.*f/` matches up to twice the reach, and `/bcde.*f/` once. To
//! give YARA's verdicts on long lines, we work out which bytes it would pick.

use std::ops::Range;

use super::automaton::{Automaton, Work};
use super::node::{Masked, Node};
use super::pieces::unrolled;
use crate::limits::OutOfSteps;

const ATOM_LEN: usize = 4;

pub(super) struct Reach {
    /// No match is longer.
    pub(super) max_len: usize,
    /// Set where the atom's place in a match varies, and what follows can be too long.
    atom: Option<Box<Atom>>,
}

struct Atom {
    /// The expression up to the end of the atom.
    head: Automaton,
    len: usize,
    reach: usize,
}

impl Reach {
    pub(super) fn new(node: &Node, reach: usize) -> Self {
        let whole = node.lengths();
        // YARA never finds an expression whose shortest match is out of reach. We do.
        if whole.max <= reach || whole.min > reach {
            return Self { max_len: whole.max.min(whole.min + reach), atom: None };
        }
        let items = unrolled(node);
        let (_, atom) = best_atom(&items);
        let part = |range: Range<usize>| Node::sequence(items[range].iter().cloned());
        let (before, after) =
            (part(0..atom.start).lengths(), part(atom.start..items.len()).lengths());
        let max_len = before.max.min(reach) + after.max.min(reach);
        let atom = (before.min < before.max && max_len > reach).then(|| {
            let head = Automaton::longest(part(0..atom.end));
            Box::new(Atom { head, len: part(atom).lengths().min, reach })
        });
        Self { max_len, atom }
    }

    /// Given a match that is no longer than `max_len`, where it must end at the latest.
    pub(super) fn latest_end(
        &self,
        data: &[u8],
        found: Range<usize>,
        work: &mut Work,
    ) -> Result<Option<usize>, OutOfSteps> {
        let Some(atom) = self.atom.as_ref().filter(|atom| found.len() > atom.reach) else {
            return Ok(Some(found.end));
        };
        let span = found.start..found.end.min(found.start + atom.reach + atom.len);
        let atom_end = atom.head.end_of_match(data, span, true, work)?;
        Ok(atom_end.map(|end| end - atom.len + atom.reach))
    }
}

pub(super) fn has_atom(node: &Node) -> bool {
    best_atom(&unrolled(node)).0 > 0
}

/// The first of the best stretches of items, with its score.
fn best_atom(items: &[Node]) -> (i32, Range<usize>) {
    let mut best = (0, 0..0);
    for (start, item) in items.iter().enumerate() {
        let (score, len) = match item {
            Node::Either(branches) => {
                (branches.iter().map(|it| best_atom(&unrolled(it)).0).min().unwrap_or(0), 1)
            }
            _ => {
                let byte = |item: &Node| match item {
                    Node::Byte(byte) if *byte != Masked::ANY => Some(byte.value),
                    _ => None,
                };
                let bytes: Vec<_> = items[start..].iter().map_while(byte).take(ATOM_LEN).collect();
                (score(&bytes), bytes.len())
            }
        };
        if score > best.0 {
            best = (score, start..start + len);
        }
    }
    best
}

/// YARA's weights: padding bytes count least, then letters, and each new byte earns a little more.
fn score(bytes: &[u8]) -> i32 {
    let each = bytes.iter().enumerate().map(|(index, byte)| {
        let weight = match byte {
            0 | b' ' | 0xcc | 0xff => 12,
            _ if byte.is_ascii_alphabetic() => 18,
            _ => 20,
        };
        weight + if bytes[..index].contains(byte) { 0 } else { 2 }
    });
    each.sum()
}
