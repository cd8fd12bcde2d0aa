//! The third stage: gives hits their offsets in the input, and drops those that the rules forbid.
//!
//! The rules see a whole hit, with its pattern's index, and test it by the characters of the input
//! and not by their folded forms.

use std::cell::Cell;
use std::ops::Range;

use super::Searcher;
use super::allowed::Allowed;
use super::nested::{Nesting, may_nest_deeply};
use super::select::{BestAtStart, Report};
use crate::engine::{Hits, Sink, Want};
use crate::forms::Decoded;
use crate::simd::set_bits;
use crate::text::{Folded, Folding, Words};
use crate::{Match, work};

/// Where patterns nest, blocks are kept so short that they cannot have more matches than this.
const MAX_NESTED_HITS: usize = 1 << 20;

impl Searcher {
    /// The links between nested patterns, when there may be too many to filter one by one.
    fn nesting(&self, drops_hits: bool) -> Option<&Nesting> {
        let is_deep = || may_nest_deeply(self.scanner.patterns(), self.scanner.max_len());
        let link = || is_deep().then(|| self.link_nested());
        drops_hits.then(|| self.nesting.get_or_init(link).as_ref())?
    }

    fn link_nested(&self) -> Nesting {
        let shows_edges = self.folding.as_ref().is_none_or(Folding::keeps_word_edges);
        Nesting::new(self.scanner.patterns(), self.ascii_case, self.words().filter(|_| shows_edges))
    }

    #[cfg(feature = "unstable")]
    pub(crate) fn force_nesting(&self) {
        self.nesting.get_or_init(|| Some(self.link_nested()));
        self.phrases().for_each(Self::force_nesting);
        self.extras.iter().for_each(|extras| extras.force_nesting());
    }

    /// What the engines must deliver for `report`, and the most starts in a block. Where the best
    /// occurrence at a start may be dropped, the others are needed too.
    #[inline]
    pub(super) fn needs_of_hit_filter(&self, report: Report, drops_hits: bool) -> (Want, usize) {
        match self.nesting(drops_hits) {
            Some(nesting) if report.needs_all() => {
                (Want::Longest, MAX_NESTED_HITS.div_ceil(nesting.depth()))
            }
            Some(_) => (Want::Longest, usize::MAX),
            None if drops_hits || report.needs_all() => (Want::All, usize::MAX),
            None => (report.best(), usize::MAX),
        }
    }
}

/// What a block's hits were found in.
#[derive(Clone, Copy)]
pub(super) struct Texts<'a> {
    pub(super) input: &'a [u8],
    /// The copy of `input` in which they count their offsets, if any.
    pub(super) folded: Option<&'a Folded>,
    /// Set if `input` is itself a copy, and the caller will drop hits that have no place in the
    /// original.
    pub(super) decoded: Option<&'a Decoded>,
}

/// For 64 offsets, which have been tested as the end of a hit, and which of those have passed.
#[derive(Clone, Copy, Default)]
struct Ends {
    tested: u64,
    sound: u64,
}

/// What the stage keeps from one block to the next.
#[derive(Default)]
pub(super) struct Filtering {
    /// The allowed phrases that reach into `allowed_for`, with rising starts and ends. Most blocks
    /// have no hit, and so never look for them.
    allowed: Vec<Range<usize>>,
    allowed_for: Range<usize>,
    best: BestAtStart,
    longest: Vec<Match>,
    ends: Vec<Ends>,
}

impl Filtering {
    pub(super) fn reset(&mut self) {
        self.allowed.clear();
        self.allowed_for = 0..0;
    }

    pub(super) fn capacity(&self) -> usize {
        self.allowed.capacity().max(self.longest.capacity()).max(self.ends.capacity())
    }

    /// `hits` are those of `block`.
    pub(super) fn apply(
        &mut self,
        searcher: &Searcher,
        Texts { input, folded, decoded }: Texts,
        block: &Range<usize>,
        report: Report,
        hits: &mut Hits,
    ) {
        work::count(hits.len());
        let (words, base) = (searcher.words(), hits.base());
        let mut filter = HitFilter { input, folded, decoded, words, allowed: &[], base, ends: &[] };
        let Some(nesting) = searcher.nesting(searcher.drops_hits() || decoded.is_some()) else {
            filter.restore_offsets(block, hits);
            filter.keep_words(block, searcher.scanner.max_len(), hits);
            let Some(allow) = &searcher.allow else { return };
            let is_excusable = allow.excusable(searcher);
            let starts =
                hits.iter().filter(|hit| is_excusable(hit.pattern())).map(|hit| hit.start());
            let span =
                starts.map(|at| at..at + 1).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            if let Some(span) = span {
                self.find_allowed(allow, input, &span);
                filter.allowed = &self.allowed;
                hits.retain(|hit| !filter.covers(hit));
            }
            return;
        };
        if let Some(allow) = &searcher.allow {
            self.find_allowed(allow, input, block);
            filter.allowed = &self.allowed;
        }
        hits.retain(|hit| filter.may_start(hit));
        self.longest.clear();
        self.best.for_each(hits, Want::Longest, |longest| self.longest.push(longest));
        let last_end = self.longest.iter().map(Match::end).fold(base, usize::max);
        self.ends.clear();
        self.ends.resize((last_end - base) / 64 + 2, Ends::default());
        filter.ends = Cell::from_mut(&mut self.ends[..]).as_slice_of_cells();
        hits.reset(base);
        let mut keep = |hit: Match| {
            let _ = hits.push(hit.pattern() as u32, hit.start() - base, hit.range().len());
        };
        for &longest in &self.longest {
            match report.best() {
                _ if report.needs_all() => nesting.accepted(longest, &filter).for_each(&mut keep),
                Want::First => nesting.lowest(longest, &filter).into_iter().for_each(&mut keep),
                _ => nesting.accepted(longest, &filter).take(1).for_each(&mut keep),
            }
        }
        filter.restore_offsets(block, hits);
    }

    /// The search starts a phrase's length before the block. It also goes that far beyond it, so
    /// that with long phrases and short blocks it is not repeated for each.
    fn find_allowed(&mut self, allow: &Allowed, input: &[u8], block: &Range<usize>) {
        if block.end <= self.allowed_for.end {
            return;
        }
        let before = block.start.saturating_sub(allow.reach)..block.start;
        let starts = allow.searchers.iter().map(|it| it.earliest_start(input, before.clone()));
        let first = starts.fold(block.start, usize::min);
        self.allowed_for = block.start..input.len().min(block.end.max(2 * block.start - first));
        allow.find(input, first..self.allowed_for.end, &mut self.allowed);
    }
}

/// The rules, for the hits of one block.
pub(super) struct HitFilter<'a> {
    input: &'a [u8],
    folded: Option<&'a Folded>,
    decoded: Option<&'a Decoded>,
    words: Option<&'a Words>,
    allowed: &'a [Range<usize>],
    /// What is known of the offsets from `base` on, as the engines count them.
    base: usize,
    ends: &'a [Cell<Ends>],
}

impl HitFilter<'_> {
    /// A hit as the engines gave it, with its offsets in the input, and whether it is made of whole
    /// units.
    #[inline]
    fn in_input(&self, hit: Match) -> (Match, bool) {
        self.folded.map_or((hit, true), |folded| folded.in_input(hit))
    }

    fn restore_offsets(&self, block: &Range<usize>, hits: &mut Hits) {
        if let Some(folded) = self.folded {
            folded.restore_offsets(block, hits);
        }
    }

    /// `hits` count offsets in the input.
    fn keep_words(&self, block: &Range<usize>, max_len: usize, hits: &mut Hits) {
        let (input, Some(words)) = (self.input, self.words) else { return };
        // With enough hits, it pays to find out that they and their neighbours are all ASCII.
        let around = &input[block.start.saturating_sub(1)..input.len().min(block.end + max_len)];
        let is_crowded = self.folded.is_none() && hits.len() * 16 > around.len();
        if is_crowded && !words.is_wide() && around.is_ascii() {
            hits.retain(|hit| words.is_word_in_ascii(input, hit.start(), hit.end()));
        } else {
            hits.retain(|hit| words.is_word(input, hit.start(), hit.end()));
        }
    }

    /// Whether an allowed phrase covers a match in the input.
    #[inline]
    fn covers(&self, found: Match) -> bool {
        let before = self.allowed.partition_point(|phrase| phrase.start <= found.start());
        self.allowed[..before].last().is_some_and(|phrase| found.end() <= phrase.end)
    }

    /// Whether a unit starts where `hit` does, and the word rule lets it start there. If not, the
    /// same holds for its prefixes, which have no more of their first character.
    fn may_start(&self, hit: Match) -> bool {
        let (found, _) = self.in_input(hit);
        self.folded.is_none_or(|folded| folded.input_start(hit.start()).1)
            && self.is_outside_escapes(found.start())
            && self.words.is_none_or(|words| words.is_start(self.input, found.start(), found.end()))
    }

    /// Whether `hit` is made of whole units, and passes the word rule if that is set.
    pub(super) fn has_sound_edges(&self, hit: Match) -> bool {
        let (found, is_whole) = self.in_input(hit);
        is_whole
            && self.is_outside_escapes(found.end())
            && self.words.is_none_or(|words| words.is_word(self.input, found.start(), found.end()))
    }

    fn is_outside_escapes(&self, offset: usize) -> bool {
        self.decoded.is_none_or(|decoded| decoded.input_offset(offset).1)
    }

    /// [`Self::has_sound_edges`] for hits at `start`, where one may start. Bit `i` of `lens` is the
    /// hit of `shortest + i` bytes. The answer for an end is kept, and serves all other starts.
    pub(super) fn sound_lens(&self, start: usize, shortest: usize, lens: u64) -> u64 {
        let first_end = start + shortest;
        let (word, shift) = ((first_end - self.base) / 64, (first_end - self.base) % 64);
        let [Some(low), Some(high)] = [word, word + 1].map(|word| self.ends.get(word)) else {
            return 0;
        };
        let join =
            |low: u64, high: u64| ((u128::from(high) << 64 | u128::from(low)) >> shift) as u64;
        // A hit of up to three bytes may hold only a part of a character, so it gets its own answer.
        let short = if shortest == 0 { lens & 0b1111 } else { 0 };
        let mut sound = join(low.get().sound, high.get().sound) & lens & !short;
        let untested = lens & !join(low.get().tested, high.get().tested) | short;
        work::count(1 + untested.count_ones() as usize);
        for bit in set_bits(untested) {
            let is_sound = u64::from(self.has_sound_edges(Match::new(0, start, first_end + bit)));
            sound |= is_sound << bit;
            if short >> bit & 1 == 0 {
                let (cell, place) = (if shift + bit < 64 { low } else { high }, (shift + bit) % 64);
                let Ends { tested, sound } = cell.get();
                cell.set(Ends { tested: tested | 1 << place, sound: sound | is_sound << place });
            }
        }
        sound
    }

    /// Whether `hit` lies inside an allowed phrase, or stops short of the escape that it needs. If
    /// so, the same holds for its prefixes.
    pub(super) fn is_too_short(&self, hit: Match) -> bool {
        if self.allowed.is_empty() && self.decoded.is_none() {
            return false;
        }
        let (found, _) = self.in_input(hit);
        self.covers(found) || self.decoded.is_some_and(|decoded| !decoded.reaches_escape(found))
    }
}
