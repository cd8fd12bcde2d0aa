//! Searches for the matches that `extras` defines, and adds them to a block's hits.

use std::ops::Range;

use super::Searcher;
use super::extras::{Extras, SideList};
use super::scratch::Scratch;
use super::select::Report;
use crate::engine::{Hits, Sink, Want};
use crate::forms::{Decoded, Escaping, MAX_ESCAPE_LEN};
use crate::{Match, work};

/// Searching so many bytes between two escapes costs about as much as starting another search.
const SHORT_GAP: usize = 1024;
/// A search grows to so many times its context, which then adds only a quarter to it.
const MAX_CONTEXTS: usize = 4;

impl Extras {
    fn search_lists(
        &self,
        input: &[u8],
        starts: Range<usize>,
        report: Report,
        decoded: Option<&Decoded>,
        mut visit: impl FnMut(Match),
    ) {
        for SideList { searcher, owners, .. } in &self.lists {
            searcher.for_each_own_hit(input, starts.clone(), report, decoded, &mut |hit| {
                visit(Match::new(owners[hit.pattern()] as usize, hit.start(), hit.end()));
            });
        }
    }

    /// The next stretch of `starts` whose matches may hold an escape or follow one. It takes in
    /// every escape that is within `gap` of the last, so that no context is decoded over and over.
    fn near_escapes(
        &self,
        escaping: Escaping,
        input: &[u8],
        starts: Range<usize>,
        gap: usize,
    ) -> Option<Range<usize>> {
        // Before its first `+`, a match in a query may have escapes of the other sort.
        let reach = self.reach * if escaping == Escaping::Query { escaping.expansion() } else { 1 };
        let limit = input.len().min(starts.end + reach);
        let first =
            escaping.places(input, starts.start.saturating_sub(MAX_ESCAPE_LEN)..limit).next()?;
        let next =
            |&last: &usize| escaping.places(input, last + 1..limit.min(last + gap)).next_back();
        let last = std::iter::successors(Some(first), next).last()?;
        let end = starts.end.min(last + MAX_ESCAPE_LEN + 1);
        Some(starts.start.max(first.saturating_sub(reach))..end).filter(|near| !near.is_empty())
    }

    /// Visits the stretches of `starts` in a decoded copy from which a match can reach an escape. They
    /// are found from the text, and are far shorter than the longest match that the rules allow.
    fn for_each_stretch(
        &self,
        main: &Searcher,
        decoded: &Decoded,
        starts: Range<usize>,
        mut visit: impl FnMut(Range<usize>),
    ) {
        let mut stretch = starts.start..starts.start;
        for escape in decoded.required_escapes().filter(|escape| escape.end >= starts.start) {
            if escape.start > stretch.end + SHORT_GAP {
                // Counting in the allowed phrases keeps one from being read for several stretches.
                let lists = self.searchers(main).flat_map(|it| it.phrases().chain([it]));
                let first = lists
                    .map(|list| list.earliest_start(decoded.text(), stretch.end..escape.start))
                    .fold(escape.start, usize::min);
                if first > stretch.end {
                    visit(std::mem::replace(&mut stretch, first.min(starts.end)..first));
                }
            }
            stretch.end = starts.end.min(escape.end + 1);
            if stretch.end == starts.end {
                break;
            }
        }
        visit(stretch);
    }
}

/// What the stage keeps from one block to the next.
#[derive(Default)]
pub(super) struct Merging {
    /// The extra matches that start before `searched`, in order. The first `merged` are done with.
    found: Vec<Match>,
    merged: usize,
    searched: usize,
    last_len: usize,
    decoded: Decoded,
    repeated: Vec<Match>,
}

fn order(found: &Match) -> (usize, usize, usize) {
    (found.start(), found.end(), found.pattern())
}

impl Merging {
    pub(super) fn reset(&mut self) {
        self.found.clear();
        (self.merged, self.searched, self.last_len) = (0, 0, 0);
    }

    pub(super) fn capacity(&self) -> usize {
        self.found.capacity().max(self.repeated.capacity()).max(self.decoded.capacity())
    }

    /// Adds the extra matches of `block` to its `hits`. A pattern that is found at one place in
    /// several forms is there once. Equal patterns need not be equal in every form, so where all
    /// are wanted, each gets a hit of its own here.
    pub(super) fn apply(
        &mut self,
        main: &Searcher,
        input: &[u8],
        block: &Range<usize>,
        report: Report,
        hits: &mut Hits,
    ) {
        let Some(extras) = &main.extras else { return };
        if block.end > self.searched {
            // Each search rereads its context, so none is shorter than that, and they grow.
            let context = main.context.0 + main.context.1;
            self.last_len = (2 * self.last_len).clamp(context, MAX_CONTEXTS * context);
            let end = input.len().min(block.end.max(block.start + self.last_len));
            self.found.drain(..std::mem::take(&mut self.merged));
            self.search(main, extras, input, block.start.max(self.searched)..end, report);
            self.searched = end;
        }
        let waiting = &self.found[self.merged..];
        let [first, end] =
            [block.start, block.end].map(|at| waiting.partition_point(|found| found.start() < at));
        let extra = &waiting[first..end];
        self.merged += end;

        self.repeated.clear();
        if report.needs_all() && !main.scanner.duplicates().is_empty() {
            self.repeated.extend(hits.iter().flat_map(|hit| main.with_duplicates(hit).skip(1)));
        }
        if hits.len() == 0 {
            hits.reset(block.start);
        }
        let add = |hits: &mut Hits, hit: &Match| {
            let _ = hits.push(hit.pattern() as u32, hit.start() - hits.base(), hit.range().len());
        };
        self.repeated.iter().for_each(|hit| add(hits, hit));
        if !extra.is_empty() {
            work::count(hits.len() + extra.len());
            hits.retain(|hit| extra.binary_search_by_key(&order(&hit), order).is_err());
            extra.iter().for_each(|hit| add(hits, hit));
        }
    }

    fn search(
        &mut self,
        main: &Searcher,
        extras: &Extras,
        input: &[u8],
        starts: Range<usize>,
        report: Report,
    ) {
        let Self { found, decoded, .. } = self;
        extras.search_lists(input, starts.clone(), report, None, |hit| found.push(hit));
        for &escaping in &extras.escapings {
            let (behind, ahead) = extras.context_in(escaping);
            let mut rest = starts.clone();
            while let Some(near) =
                extras.near_escapes(escaping, input, rest.clone(), behind + ahead)
            {
                let around = near.start.saturating_sub(behind)..input.len().min(near.end + ahead);
                work::count(around.len());
                decoded.fill(escaping, input, around);
                if main.words.is_some() && escaping != Escaping::Query {
                    decoded.let_matches_follow_escapes();
                }
                // If the longest at a start holds no escape, none does. Otherwise the hit filter
                // must know which hits `keep` would drop.
                let is_needed = extras.splits_characters && decoded.has_long_escapes()
                    || main.drops_hits() && (report.best() == Want::First || report.needs_all());
                let for_filter = is_needed.then_some(&*decoded);
                let mut keep = |hit| found.extend(decoded.in_input(hit));
                let starts = decoded.offset_of(near.start)..decoded.offset_of(near.end);
                extras.for_each_stretch(main, decoded, starts, |starts| {
                    main.for_each_own_hit(
                        decoded.text(),
                        starts.clone(),
                        report,
                        for_filter,
                        &mut keep,
                    );
                    extras.search_lists(decoded.text(), starts, report, for_filter, &mut keep);
                });
                rest.start = near.end;
            }
        }
        found.sort_unstable_by_key(order);
        found.dedup();
    }
}

impl Searcher {
    /// Visits the hits that `report` would select from, without the extras.
    fn for_each_own_hit(
        &self,
        input: &[u8],
        mut starts: Range<usize>,
        report: Report,
        decoded: Option<&Decoded>,
        visit: &mut dyn FnMut(Match),
    ) {
        if self.is_plain && starts.len() <= crate::engine::MAX_DIRECT && starts.end == input.len() {
            self.search_directly(input, &mut starts, Want::Longest, 0, None);
        }
        if starts.is_empty() {
            return;
        }
        let mut scratch = Scratch::take();
        scratch.scan.start_with_long_blocks();
        let repeats = if report.needs_all() { usize::MAX } else { 1 };
        while !starts.is_empty() {
            self.next_own_block(&mut scratch, input, &mut starts, report, decoded);
            for hit in scratch.scan.hits.iter() {
                self.with_duplicates(hit).take(repeats).for_each(&mut *visit);
            }
        }
        scratch.give_back();
    }
}
