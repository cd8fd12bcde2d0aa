//! One way in which a string can look, such as its wide form, and whether it starts at a place.

use std::ops::{Range, RangeInclusive};

use super::automaton::{Automaton, Work};
use super::node::{Lengths, Masked, Node};
use super::pieces;
use super::prefix::Prefix;
use super::reach::{self, Reach};
use super::starts::Starts;
use crate::limits::{OutOfSteps, Steps};

/// A match of a string.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub(crate) start: usize,
    pub(crate) len: usize,
    pub(crate) xor_key: u8,
}

pub(crate) struct Variant {
    shape: Shape,
    /// The length of a character, if those beside a match must not be letters or digits.
    word_char_len: Option<usize>,
    pub(crate) starts: Starts,
}

enum Shape {
    Fixed(Box<[Masked]>),
    Xor(Box<[u8]>, RangeInclusive<u8>),
    Regex(Box<Regex>),
}

struct Regex {
    forward: Automaton,
    reach: Reach,
    prefix: Prefix,
    /// A wide expression with a word edge runs on a copy of the input without the zeros.
    needs_narrowing: bool,
}

/// What surrounds the bytes of a string.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) is_wide: bool,
    pub(super) is_full_word: bool,
}

impl Form {
    fn variant(self, shape: Shape, starts: Starts) -> Variant {
        let word_char_len = self.is_full_word.then_some(1 + usize::from(self.is_wide));
        Variant { shape, word_char_len, starts }
    }

    pub(super) fn spell(self, text: &[u8]) -> Vec<u8> {
        if self.is_wide { text.iter().flat_map(|&byte| [byte, 0]).collect() } else { text.into() }
    }

    pub(super) fn text(self, text: &[u8], ignores_case: bool) -> Variant {
        let bytes = self.spell(text);
        self.fixed(bytes.iter().map(|&byte| Masked::literal(byte, ignores_case)).collect())
    }

    fn fixed(self, row: Vec<Masked>) -> Variant {
        let is_plain = || row.iter().all(|byte| byte.folded().is_some());
        let starts = match pieces::rarest_run(row.iter().map(|byte| byte.folded())) {
            Some((at, piece)) if is_plain() || pieces::is_rare_enough(&piece) => {
                Starts::at_offset(vec![piece], Lengths { min: at, max: at }, None)
            }
            _ => Starts::of(&Node::sequence(row.iter().copied().map(Node::Byte)), row.len()),
        };
        self.variant(Shape::Fixed(row.into()), starts)
    }

    pub(super) fn xor(self, text: &[u8], keys: RangeInclusive<u8>) -> Variant {
        let bytes = self.spell(text);
        let folded = bytes.iter().map(|byte| Some(byte.to_ascii_lowercase()));
        let (at, len) = pieces::rarest_run(folded).map_or((0, 0), |(at, run)| (at, run.len()));
        let piece = |key| bytes[at..at + len].iter().map(move |byte: &u8| byte ^ key);
        let list = keys.clone().map(|key| piece(key).map(|it| it.to_ascii_lowercase()).collect());
        let starts = Starts::at_offset(list.collect(), Lengths { min: at, max: at }, None);
        self.variant(Shape::Xor(bytes.into(), keys), starts)
    }

    pub(super) fn node(mut self, narrow: &Node, reach: usize) -> Variant {
        let needs_narrowing = self.is_wide && narrow.has_word_edge();
        let widened = self.is_wide.then(|| narrow.widened());
        let node = widened.as_ref().unwrap_or(narrow);
        // YARA takes the bytes beside a match for narrow characters if the expression has no atom.
        self.is_wide &= !self.is_full_word || reach::has_atom(narrow);
        if let Some(row) = node.as_fixed().filter(|row| !needs_narrowing && !row.is_empty()) {
            return self.fixed(row);
        }
        let forward = Automaton::forward(if needs_narrowing { narrow } else { node }.clone());
        let reach = Reach::new(node, reach);
        let starts = Starts::of(node, reach.max_len);
        self.variant(
            Shape::Regex(
                Regex { prefix: Prefix::new(node), forward, reach, needs_narrowing }.into(),
            ),
            starts,
        )
    }
}

impl Variant {
    pub(crate) fn pieces(&self) -> &[Vec<u8>] {
        if let Starts::NearHits(pieces) = &self.starts { &pieces.list } else { &[] }
    }

    pub(crate) fn is_regex(&self) -> bool {
        matches!(self.shape, Shape::Regex(_))
    }

    /// The match that starts at `start`, which is in the input.
    pub(crate) fn match_at(
        &self,
        data: &[u8],
        start: usize,
        work: &mut Work,
    ) -> Result<Option<Found>, OutOfSteps> {
        if !self.has_edge(data, start, true) {
            return Ok(None);
        }
        let (rest, mut xor_key) = (&data[start..], 0);
        let mut compared = |equal: usize, len: usize| {
            work.steps.spend(equal + Steps::OVERHEAD).map(|()| (equal == len).then_some(len))
        };
        let len = match &self.shape {
            Shape::Fixed(row) => {
                let equal = row.iter().zip(rest).take_while(|(it, byte)| it.matches(**byte));
                compared(equal.count(), row.len())?
            }
            Shape::Xor(bytes, keys) => {
                xor_key = bytes[0] ^ rest[0];
                let equal = bytes.iter().zip(rest).take_while(|(a, b)| *a ^ *b == xor_key);
                compared(equal.count(), bytes.len())?.filter(|_| keys.contains(&xor_key))
            }
            Shape::Regex(regex) => regex.len_at(data, start, work)?,
        };
        Ok(len.filter(|len| self.has_edge(data, start + len, false)).map(|len| Found {
            start,
            len,
            xor_key,
        }))
    }

    /// Whether `fullword` lets a match start or end at `at`.
    fn has_edge(&self, data: &[u8], at: usize, is_start: bool) -> bool {
        let Some(char_len) = self.word_char_len else { return true };
        let outside = if is_start { at.checked_sub(char_len) } else { Some(at) };
        match outside.and_then(|at| data.get(at..at + char_len)) {
            Some([byte] | [byte, 0]) => !byte.is_ascii_alphanumeric(),
            _ => true,
        }
    }
}

impl Regex {
    fn len_at(
        &self,
        data: &[u8],
        start: usize,
        work: &mut Work,
    ) -> Result<Option<usize>, OutOfSteps> {
        if !self.needs_narrowing && !self.prefix.allows(&self.forward.node, &data[start..]) {
            return work.steps.spend(Steps::OVERHEAD).map(|()| None);
        }
        let limit = data.len().min(start + self.reach.max_len);
        let Some(len) = self.len_within(data, start..limit, work)? else { return Ok(None) };
        match self.reach.latest_end(data, start..start + len, work)? {
            Some(limit) if limit < start + len => self.len_within(data, start..limit, work),
            limit => Ok(limit.and(Some(len))),
        }
    }

    fn len_within(
        &self,
        data: &[u8],
        Range { start, end }: Range<usize>,
        work: &mut Work,
    ) -> Result<Option<usize>, OutOfSteps> {
        if !self.needs_narrowing {
            let end = self.forward.end_of_match(data, start..end, true, work)?;
            return Ok(end.map(|end| end - start));
        }
        let char_at = |at: usize| match data.get(at..at + 2) {
            Some(&[byte, 0]) => Some(byte),
            _ => None,
        };
        // One character on each side is context. A zero stands for what is no wide character.
        let before = (start > 0).then(|| start.checked_sub(2).and_then(char_at).unwrap_or(0));
        let mut narrow = Vec::from_iter(before);
        let first = narrow.len();
        narrow.extend((start..end.saturating_sub(1)).step_by(2).map_while(char_at));
        let span = first..narrow.len();
        let after = start + 2 * span.len();
        narrow.extend((after < data.len()).then(|| char_at(after).unwrap_or(0)));
        work.steps.spend(narrow.len())?;
        Ok(self.forward.end_of_match(&narrow, span, true, work)?.map(|end| 2 * (end - first)))
    }
}
