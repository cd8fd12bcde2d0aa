//! Finds the places at which a match of a string may start.

use std::ops::Range;
use std::sync::OnceLock;

use gillnet::{Case, Matcher};

use super::automaton::{Automaton, Work};
use super::node::{Lengths, Node};
use super::pieces::{self, Choice};
use super::prefix::Prefix;
use crate::limits::OutOfSteps;

/// With no more possible starts than this for a hit, each is simply tried.
const FEW_STARTS: usize = 4;

pub(crate) enum Starts {
    Zero,
    NearHits(Pieces),
    Anywhere(Box<Pieceless>),
}

/// Skips through the input if its first bytes are telling enough, or else reads it all, backwards.
pub(crate) struct Pieceless {
    prefix: Prefix,
    backward: Automaton,
    max_len: usize,
}

pub(crate) struct Pieces {
    pub(crate) list: Vec<Vec<u8>>,
    /// The chance of a hit at a given place.
    pub(crate) chance: f32,
    /// How far into a match its piece starts.
    pub(crate) offset: Lengths,
    /// Reads back from a hit, where the offset varies widely.
    before: Option<Box<Automaton>>,
    /// For when the pass over the input has not kept the hits.
    matcher: OnceLock<Option<Matcher>>,
}

impl Starts {
    pub(super) fn at_offset(mut list: Vec<Vec<u8>>, offset: Lengths, before: Option<Node>) -> Self {
        list.sort_unstable();
        list.dedup();
        let (chance, matcher) = (pieces::chance_of_any(&list), OnceLock::new());
        let before = before.map(|node| Automaton::backward(node).into());
        Self::NearHits(Pieces { list, chance, offset, before, matcher })
    }

    pub(super) fn of(node: &Node, max_len: usize) -> Self {
        if node.is_tied_to_start() {
            return Self::Zero;
        }
        let Some(Choice { pieces, before, .. }) = pieces::choose(node) else {
            let (prefix, backward) = (Prefix::new(node), Automaton::backward(node.clone()));
            return Self::Anywhere(Pieceless { prefix, backward, max_len }.into());
        };
        let offset = Lengths { max: before.lengths().max.min(max_len), ..before.lengths() };
        Self::at_offset(pieces, offset, (offset.max - offset.min >= FEW_STARTS).then_some(before))
    }

    /// Gives each place in `range` at which a match may start, in any order and perhaps many times.
    /// `hits` are all the input's hits in order, if they are known.
    pub(crate) fn each_in(
        &self,
        data: &[u8],
        range: Range<usize>,
        hits: Option<&[usize]>,
        work: &mut Work,
        mut visit: impl FnMut(usize),
    ) -> Result<(), OutOfSteps> {
        let mut visit = |start| {
            if range.contains(&start) {
                visit(start);
            }
        };
        let pieces = match self {
            Self::Zero => {
                visit(0);
                return Ok(());
            }
            Self::Anywhere(pieceless) => {
                let Pieceless { prefix, backward, max_len } = &**pieceless;
                if prefix.can_skip(&backward.node) {
                    let read = prefix.each_start(&backward.node, data, range.clone(), visit);
                    return work.steps.spend(read / 2);
                }
                let span = range.start..data.len().min(range.end + max_len);
                return backward.each_start(data, span, false, work, visit);
            }
            Self::NearHits(pieces) => pieces,
        };
        let Lengths { min, max } = pieces.offset;
        let places = data.len().min(range.start + min)..data.len().min(range.end + max);
        let searched;
        let hits = match hits {
            Some(hits) => {
                let index = |place| hits.partition_point(|&hit| hit < place);
                &hits[index(places.start)..index(places.end)]
            }
            None => {
                searched = pieces.search(data, places, work)?;
                &searched
            }
        };
        for &hit in hits {
            let first = hit.saturating_sub(max).max(range.start);
            match &pieces.before {
                Some(before) => before.each_start(data, first..hit, true, work, &mut visit)?,
                None => (first..=hit - min).for_each(&mut visit),
            }
        }
        Ok(())
    }
}

impl Pieces {
    fn search(
        &self,
        data: &[u8],
        places: Range<usize>,
        work: &mut Work,
    ) -> Result<Vec<usize>, OutOfSteps> {
        let build = || Matcher::builder().case(Case::Ascii).build(&self.list).ok();
        let matcher = self.matcher.get_or_init(build).as_ref().ok_or(OutOfSteps)?;
        let mut hits = Vec::new();
        matcher.for_each_match_in(data, places.clone(), |hit| hits.push(hit.start()));
        work.steps.spend(places.len() / 8 + hits.len())?;
        Ok(hits)
    }
}
