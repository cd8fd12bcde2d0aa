//! Tells a stream under text rules how much of its input is final, whatever follows.
//!
//! A start is *open* if later input could add a match there, or take one away. Each list of strings
//! that is searched for can keep one open: the patterns, the allowed phrases, and the side lists of
//! `extras`, each in the input itself and in its decoded copies. For one list, the end of the input
//! is folded and read by an automaton of the list's beginnings. A start is open if
//!
//! - the input from there on is the beginning of a string, as `tea` is of `teapot`;
//! - a string occurs there whose end is not decided yet, as a whole word at the end of the input;
//! - or it lies in what cannot be folded yet: half a character or escape, or a unit that may grow.
//!
//! The answer may be too cautious, but never too bold. The matches still come from a search.

use super::Searcher;
use super::scratch::Scratch;
use crate::Match;
use crate::text::{Folded, complete_len};

/// Offsets in a text of which more may follow.
#[derive(Clone, Copy)]
pub(crate) struct Frontier {
    /// The matches that start before this are final.
    pub(crate) starts: usize,
    /// Of those at `starts` itself, the ones with a lower index than this are final too.
    pub(crate) lowest_open: u32,
    /// The matches that end at or before this are final.
    pub(crate) ends: usize,
}

impl Frontier {
    /// Nothing is known of the text from `offset` on.
    pub(super) fn at(offset: usize) -> Self {
        Self { starts: offset, lowest_open: 0, ends: offset }
    }

    /// What is final by both.
    pub(super) fn and(mut self, other: Self) -> Self {
        self.open(other.starts, other.lowest_open);
        Self { ends: self.ends.min(other.ends), ..self }
    }

    fn open(&mut self, start: usize, pattern: u32) {
        (self.starts, self.lowest_open) = (self.starts, self.lowest_open).min((start, pattern));
    }
}

impl Searcher {
    /// For the matches in `text` that start from `from` on.
    pub(crate) fn frontier(&self, text: &[u8], from: usize) -> Frontier {
        match (self.recognizer(), &self.extras) {
            (Some(recognizer), _) => Frontier::at(recognizer.final_len(text).min(text.len())),
            (None, Some(extras)) => extras.frontier(self, text, from),
            (None, None) => self.own_frontier(text, from),
        }
    }

    /// Where the input starts that the matches from `from` on depend on. It is often far less than
    /// the searcher's context, which allows for the most marks and noise on every character.
    pub(crate) fn context_start(&self, text: &[u8], from: usize) -> usize {
        match (self.recognizer(), &self.extras) {
            (Some(_), _) => from.saturating_sub(self.context.0),
            (None, Some(extras)) => extras.context_start(self, text, from),
            (None, None) => self.own_context_start(text, from),
        }
    }

    /// [`Self::frontier`] without the extras.
    pub(super) fn own_frontier(&self, text: &[u8], from: usize) -> Frontier {
        let open_phrases = self.phrases().map(|phrases| phrases.list_frontier(text, 0).starts);
        open_phrases.map(Frontier::at).fold(self.list_frontier(text, from), Frontier::and)
    }

    /// [`Self::context_start`] without the extras.
    pub(super) fn own_context_start(&self, text: &[u8], from: usize) -> usize {
        let phrases = self.phrases().map(|phrases| phrases.earliest_start(text, 0..from));
        phrases.fold(from, usize::min).saturating_sub(self.edge_context().0)
    }

    /// The frontier of the searcher's own list, as if there were no allowed phrases.
    fn list_frontier(&self, text: &[u8], from: usize) -> Frontier {
        let (prefixes, folding) = (self.prefixes(), self.active_folding());
        let whole = &text[..complete_len(text)];
        let (units_end, foldable) =
            folding.map_or((text.len(), text.len()), |folding| folding.final_lens(whole));
        let decided = self.words().map_or(units_end, |words| {
            units_end.min(words.last_decided_end(text, prefixes.may_start_inside_character()))
        });

        let first = self.earliest_start(text, from.min(decided)..decided);
        let mut scratch = Scratch::take();
        let folded = folding.map(|folding| {
            scratch.windows.folded.fill(folding, &text[..foldable], first..foldable, 0);
            &scratch.windows.folded
        });
        let in_input = |found: Match| match folded {
            Some(folded) => folded.in_input(found).0,
            None => Match::new(found.pattern(), first + found.start(), first + found.end()),
        };
        let may_start = |offset: usize| {
            let (start, starts_unit) =
                folded.map_or((first + offset, true), |folded| folded.input_start(offset));
            let is_possible = self.words().is_none_or(|words| words.may_start(text, start));
            (starts_unit && is_possible && start >= from).then_some(start)
        };

        let mut frontier = Frontier::at(units_end);
        let tail = folded.map_or(&text[first..], Folded::text);
        let mut beginnings = prefixes.read(tail, &mut |longest| {
            let found = in_input(longest);
            if found.end() > decided {
                frontier.open(found.start(), found.pattern() as u32);
                frontier.ends = frontier.ends.min(found.end() - 1);
            }
        });
        let first_open = beginnings.find_map(|(at, lowest)| Some((may_start(at)?, lowest)));
        if let Some((start, lowest)) = first_open {
            frontier.open(start, lowest);
        }
        scratch.give_back();
        frontier
    }
}
