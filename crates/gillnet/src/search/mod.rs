//! The one path that every search takes.
//!
//! The input is searched a block at a time, and each block goes through four stages:
//!
//! 1. `windows` folds the stretches in which the text rules change a character.
//! 2. The [`Scanner`]'s engines find the occurrences that start in the block: its *hits*.
//! 3. `hit_filter` gives the hits their offsets in the input, and drops those that a rule forbids.
//!    `extras` then adds the matches of the patterns' other forms.
//! 4. `select` picks the matches of the kind that was asked for, and orders them.
//!
//! [`Searcher::search_directly`] is the only way round these. It asks the engines for the first
//! occurrence alone, which settles most short inputs, and otherwise says where the blocks start.

mod allowed;
mod build;
mod changes;
mod extras;
mod frontier;
mod hit_filter;
mod length_sets;
mod matches;
mod merging;
mod nested;
mod recognized;
mod scratch;
mod select;
mod windows;

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use allowed::Allowed;
use changes::Changes;
use extras::Extras;
use hit_filter::Texts;
pub use matches::Matches;
use nested::Nesting;
use recognized::Recognized;
use scratch::Scratch;
use select::Report;

use crate::engine::{Earliest, FewMatches, MAX_DIRECT, Want};
use crate::forms::Decoded;
use crate::scanner::Scanner;
use crate::stream::Prefixes;
use crate::text::{Folding, Words};
use crate::{Form, Match, MatchKind, Plan, Recognizer};

/// The longest input that is checked for characters to fold before a direct search. On more, the
/// check would read far beyond a first match.
const MAX_CHECKED_DIRECT: usize = 512;

/// Fewer matches than this say nothing of how many more there will be.
const FEW_MATCHES: usize = 2;
/// Blocks find a match at a fraction of the cost of a direct search, but setting them up costs about
/// as much as finding this many directly.
const MATCHES_WORTH_BLOCKS: usize = 24;
/// On so few bytes, blocks do not pay however many matches there are.
const TOO_SHORT_FOR_BLOCKS: usize = 96;
/// In place of a number of matches, for a search that has gone over to blocks and stays there.
const IN_BLOCKS: usize = usize::MAX;

/// A scanner with text rules. Its searches report the matches that start in a range of the input,
/// and read the input on both sides of that range as context.
pub(crate) struct Searcher {
    /// Whether the engines' first occurrence is always the first match.
    is_plain: bool,
    /// Whether there is only one pattern, and it is a short run such as `-----`. In a longer run it
    /// occurs at nearly every start. Blocks find all those, where a direct search skips over each
    /// match.
    overlaps_itself: bool,
    /// Holds the folded patterns.
    scanner: Scanner,
    /// Whether those are a copy, and not the patterns as given.
    owns_patterns: bool,
    ascii_case: bool,
    folding: Option<Folding>,
    /// `None` when no input needs folding.
    changes: Option<Changes>,
    /// `None` unless only whole words match.
    words: Option<Box<Words>>,
    allow: Option<Box<Allowed>>,
    extras: Option<Box<Extras>>,
    /// Takes the place of the scanner, which then has no patterns.
    recognized: Option<Box<Recognized>>,
    /// Whether an occurrence may be no match, by a rule or for holding only a part of a unit.
    drops_hits: bool,
    /// Whether each hit stands for its equal patterns too, of which there are some.
    repeats_hits: bool,
    nesting: OnceLock<Option<Nesting>>,
    /// Only eager streams need it.
    prefixes: OnceLock<Box<Prefixes>>,
    /// The longest match, in bytes of input.
    reach: usize,
    context: (usize, usize),
    /// Whether the input on one side of a `\n` may matter to the matches on the other.
    crosses_lines: bool,
    /// The same for the folded patterns alone, which is slow to find out and so is saved.
    patterns_cross_lines: bool,
    /// Set by tests, so that small inputs take the paths of large ones.
    forced_len: Option<usize>,
}

impl Searcher {
    #[inline(always)]
    pub(crate) fn is_match(&self, input: &[u8]) -> bool {
        let mut starts = 0..input.len();
        self.search_directly(input, &mut starts, Want::All, 0, None).is_some()
            || !starts.is_empty() && self.has_match_in_blocks(input, starts)
    }

    #[inline(never)]
    fn has_match_in_blocks(&self, input: &[u8], starts: Range<usize>) -> bool {
        self.visit_blocks(input, starts, Report::Any, |_| ControlFlow::Break(())).is_break()
    }

    /// The first leftmost-longest match from `at` on.
    #[inline(always)]
    pub(crate) fn find(&self, input: &[u8], at: usize) -> Option<Match> {
        let mut starts = at..input.len();
        match self.search_directly(input, &mut starts, Want::Longest, 0, None) {
            None if !starts.is_empty() => self.find_in_blocks(input, starts),
            first => first,
        }
    }

    #[inline(never)]
    fn find_in_blocks(&self, input: &[u8], starts: Range<usize>) -> Option<Match> {
        Matches::new(self, input, starts, Report::Leftmost(Want::Longest)).in_blocks().next()
    }

    #[inline(always)]
    pub(crate) fn matches<'m, 'h>(
        &'m self,
        input: &'h [u8],
        starts: Range<usize>,
        kind: MatchKind,
    ) -> Matches<'m, 'h> {
        Matches::new(self, input, starts, kind.into())
    }

    /// The longest match at each start, in order. Together they cover all that the overlapping
    /// matches do.
    pub(crate) fn longest_at_each_start<'m, 'h>(
        &'m self,
        input: &'h [u8],
        starts: Range<usize>,
    ) -> Matches<'m, 'h> {
        Matches::new(self, input, starts, Report::LongestAtEachStart)
    }

    /// Visits the overlapping matches in any order.
    #[inline]
    pub(crate) fn try_for_each_match<B>(
        &self,
        input: &[u8],
        mut starts: Range<usize>,
        visit: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if starts.len() <= MAX_DIRECT {
            self.search_directly(input, &mut starts, Want::Longest, 0, None);
        }
        if starts.is_empty() {
            return ControlFlow::Continue(());
        }
        self.visit_blocks(input, starts, Report::Unordered, visit)
    }

    #[inline]
    pub(crate) fn for_each_match(
        &self,
        input: &[u8],
        starts: Range<usize>,
        mut visit: impl FnMut(Match),
    ) {
        let _ = self.try_for_each_match(input, starts, |found| {
            visit(found);
            ControlFlow::<()>::Continue(())
        });
    }

    /// For the reports that need no selection.
    #[inline]
    fn visit_blocks<B>(
        &self,
        input: &[u8],
        mut starts: Range<usize>,
        report: Report,
        mut visit: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut scratch = Scratch::take();
        if report == Report::Unordered {
            scratch.scan.start_with_long_blocks();
        }
        let mut flow = ControlFlow::Continue(());
        while !starts.is_empty() && flow.is_continue() {
            self.next_block(&mut scratch, input, &mut starts, report);
            let hits = &mut scratch.scan.hits;
            while hits.len() > 0 && flow.is_continue() {
                flow = hits.iter().try_for_each(&mut visit);
                if !self.repeats_hits {
                    break;
                }
                self.scanner.follow_duplicates(hits);
            }
        }
        scratch.give_back();
        flow
    }

    /// Decides the route, for a search that has found so many matches directly. Unless blocks are
    /// likely to be quicker, it asks the engines for the first occurrence, and moves `starts` past
    /// those where they have ruled one out.
    ///
    /// Gives the best match at the new first start, if that is certain; for [`Want::All`], any
    /// match. Otherwise what is left of `starts` must be searched in blocks, unless leftmost
    /// matches have been put in `several`, with offsets from the old first start.
    #[inline(always)]
    fn search_directly(
        &self,
        input: &[u8],
        starts: &mut Range<usize>,
        want: Want,
        direct_matches: usize,
        several: Option<&mut FewMatches>,
    ) -> Option<Match> {
        let rest = input.get(starts.start..)?;
        if direct_matches >= FEW_MATCHES
            && self.is_worth_blocks(direct_matches, starts.start, rest.len())
        {
            return None;
        }
        let earliest = match (self.is_plain, several) {
            (true, None) => self.scanner.direct_search(rest, want).find_direct(rest, want),
            (true, Some(found)) => {
                self.scanner.direct_search(rest, want).list_direct(rest, want, found)
            }
            (false, _) => self.find_direct_under_rules(input, starts.start, want),
        };
        starts.start += earliest.start;
        let (pattern, len) = want.unrank(earliest.rank);
        let found = Match::new(pattern as usize, starts.start, starts.start + len as usize);
        (earliest.rank != 0 && starts.start < starts.end).then_some(found)
    }

    /// After `matches` in the first `done` bytes, with `left` to go.
    #[inline]
    fn is_worth_blocks(&self, matches: usize, done: usize, left: usize) -> bool {
        matches == IN_BLOCKS
            || !self.overlaps_itself
                && left > TOO_SHORT_FOR_BLOCKS
                && (matches > MATCHES_WORTH_BLOCKS
                    || matches.saturating_mul(left) / MATCHES_WORTH_BLOCKS > done)
    }

    /// The engines' answer for the input from `at` on, as far as the text rules let it stand.
    #[inline(never)]
    fn find_direct_under_rules(&self, input: &[u8], at: usize, want: Want) -> Earliest {
        let rest = &input[at..];
        let may_change = |changes: &Changes| rest.len() > MAX_CHECKED_DIRECT || changes.any(rest);
        if self.forced_len.is_some()
            || self.has_other_sources()
            || self.changes.as_ref().is_some_and(may_change)
        {
            return Earliest::none_before(0);
        }
        if !self.drops_hits() {
            return self.scanner.direct_search(rest, want).find_direct(rest, want);
        }
        // If the occurrence is dropped, the blocks start there, so it must be the earliest.
        let want = if want == Want::All { Want::Longest } else { want };
        let earliest = self.scanner.direct_search(rest, want).find_direct(rest, want);
        let (start, (_, len)) = (at + earliest.start, want.unrank(earliest.rank));
        let is_word = |words: &Words| words.is_word(input, start, start + len as usize);
        let stands = len > 0 && self.allow.is_none() && self.words().is_none_or(is_word);
        if stands { earliest } else { Earliest::none_before(earliest.start) }
    }

    /// The first three stages, for a block from the first of `starts`. Leaves its hits in the
    /// scratch, moves `starts` past it, and gives its range of starts.
    #[inline(never)]
    fn next_block(
        &self,
        scratch: &mut Scratch,
        input: &[u8],
        starts: &mut Range<usize>,
        report: Report,
    ) -> Range<usize> {
        if let Some(recognized) = &self.recognized {
            return recognized.next_block(&mut scratch.scan.hits, input, starts, report);
        }
        let block = self.next_own_block(scratch, input, starts, report, None);
        if self.extras.is_some() {
            scratch.merging.apply(self, input, &block, report, &mut scratch.scan.hits);
        }
        block
    }

    /// The same without the extras. If `input` is a `decoded` copy, the hit that is wanted at a start
    /// is the best of those that have a place in the original.
    #[inline]
    fn next_own_block(
        &self,
        scratch: &mut Scratch,
        input: &[u8],
        starts: &mut Range<usize>,
        report: Report,
        decoded: Option<&Decoded>,
    ) -> Range<usize> {
        let Scratch { scan, windows, filtering, .. } = scratch;
        let drops_hits = self.drops_hits() || decoded.is_some();
        let (want, most_starts) = self.needs_of_hit_filter(report, drops_hits);
        let (block, folded) = match (&self.folding, &self.changes) {
            (Some(folding), Some(changes)) => {
                let ask = windows::Ask { searcher: self, folding, changes, want, most_starts };
                windows.scan_block(ask, scan, input, starts.clone())
            }
            _ => {
                let end = starts.start + starts.len().min(most_starts);
                (self.scanner.scan_block(scan, input, starts.start..end, want), None)
            }
        };
        if scan.hits.len() > 0 && (folded.is_some() || drops_hits) {
            let texts = Texts { input, folded, decoded };
            filtering.apply(self, texts, &block, report, &mut scan.hits);
        }
        starts.start = starts.start.max(block.end);
        block
    }

    /// Whether some hits do not come from the scanner. Several may then have one range.
    #[inline]
    fn has_other_sources(&self) -> bool {
        self.extras.is_some() || self.recognized.is_some()
    }

    #[inline]
    fn drops_hits(&self) -> bool {
        self.drops_hits
    }

    /// A whole text as the engines would see it.
    pub(crate) fn fold<'t>(&self, text: &'t [u8]) -> Cow<'t, [u8]> {
        let Some(folding) = &self.folding else { return text.into() };
        let mut folded = Vec::with_capacity(text.len());
        folding.fold(text, &mut folded);
        folded.into()
    }

    pub(crate) fn folding(&self) -> Option<&Folding> {
        self.folding.as_ref()
    }

    #[inline]
    pub(crate) fn words(&self) -> Option<&Words> {
        self.words.as_deref()
    }

    pub(crate) fn form_of(&self, pattern: usize, matched: &[u8]) -> Option<Form> {
        self.extras.as_ref()?.form_of(self, pattern, matched)
    }

    pub(crate) fn encoded_patterns(&self) -> impl Iterator<Item = (usize, Form, &[u8])> {
        self.extras.iter().flat_map(|extras| extras.encoded_patterns())
    }

    /// Whether a pattern is made only of skipped characters.
    pub(crate) fn has_literals(&self) -> bool {
        self.extras.as_ref().is_some_and(|extras| extras.has_literals())
    }

    pub(crate) fn max_match_len(&self) -> usize {
        self.reach
    }

    /// How many bytes before and after a start can decide the matches at it.
    pub(crate) fn context(&self) -> (usize, usize) {
        self.context
    }

    /// Whether the input on one side of a `\n` never matters to the matches on the other.
    pub(crate) fn stays_within_lines(&self) -> bool {
        !self.crosses_lines
    }

    pub(crate) fn prefixes(&self) -> &Prefixes {
        self.prefixes
            .get_or_init(|| Box::new(Prefixes::new(self.scanner.patterns(), self.ascii_case)))
    }

    pub(crate) fn plan(&self) -> Plan {
        Plan { recognizer: self.recognizer().map(Recognizer::description), ..self.scanner.plan() }
    }

    #[cfg(feature = "unstable")]
    pub(crate) fn scanner(&self) -> &Scanner {
        &self.scanner
    }

    /// The bytes held, without the patterns as given.
    pub(crate) fn memory_usage(&self) -> usize {
        self.scanner.memory_usage()
            + if self.owns_patterns { self.scanner.patterns().memory_usage() } else { 0 }
            + self.folding.as_ref().map_or(0, Folding::memory_usage)
            + self.changes.as_ref().map_or(0, Changes::memory_usage)
            + self.nesting.get().and_then(Option::as_ref).map_or(0, Nesting::memory_usage)
            + self.prefixes.get().map_or(0, |prefixes| prefixes.memory_usage())
            + self.allow.as_ref().map_or(0, |allow| allow.memory_usage())
            + self.extras.as_ref().map_or(0, |extras| extras.memory_usage())
            + self.recognizer().map_or(0, Recognizer::memory_usage)
    }
}
