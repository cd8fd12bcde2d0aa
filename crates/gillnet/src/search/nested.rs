//! Filters deeply nested patterns without listing them all.
//!
//! With `a`, `aa`, `aaa` and so on, a run of `a` has as many occurrences at each start as there are
//! patterns. A leftmost search wants only the best one that the rules accept, and testing each
//! would not be linear. But the patterns at one start are all prefixes of the longest, and which of
//! them end on a word edge shows in the longest pattern itself. So each pattern is linked to its
//! longest such prefix once, ahead of any search, and the engines need only deliver the longest.
//!
//! Where folding or decoding hides the edges, the links hold prefixes that the input then rejects.
//! `length_sets` passes over those in bulk.

use std::sync::OnceLock;

use super::hit_filter::HitFilter;
use super::length_sets::{LengthSets, Set};
use crate::patterns::PatternSet;
use crate::simd::{low_bits, set_bits};
use crate::text::Words;
use crate::{Match, work};

/// Up to this many patterns at a start, in each of two length classes, are filtered one by one.
const SHALLOW: usize = 32;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Links {
    len: u32,
    /// The longest proper prefix that may be accepted where this pattern occurs.
    parent: u32,
    /// The nearest ancestor with a lower index.
    lower: u32,
    /// A further step along `lower`, as in a skew-binary list (Myers, "An applicative
    /// random-access stack", 1983), and the number of `lower` steps that remain.
    jump: u32,
    depth: u32,
}

pub(super) struct Nesting {
    links: Vec<Links>,
    depth: usize,
    /// Made when the longest pattern at a start is first not enough.
    sets: OnceLock<LengthSets>,
}

/// Whether many patterns might start at one place. A false alarm only costs time.
pub(super) fn may_nest_deeply(patterns: &PatternSet, max_len: usize) -> bool {
    if max_len <= 2 * SHALLOW {
        return false;
    }
    let mut sharing = vec![0u8; patterns.len().next_power_of_two().max(1 << 10)];
    let mask = sharing.len() - 1;
    patterns.iter().filter_map(<[u8]>::first_chunk::<SHALLOW>).any(|head| {
        let count = &mut sharing[crc32fast::hash(&head.map(|byte| byte | 0x20)) as usize & mask];
        *count += 1;
        usize::from(*count) > SHALLOW
    })
}

impl Nesting {
    /// With `words`, prefixes that end inside a word of the longer pattern are left out.
    pub(super) fn new(patterns: &PatternSet, ascii_case: bool, words: Option<&Words>) -> Self {
        let lowered = ascii_case.then(|| patterns.bytes().to_ascii_lowercase());
        let bytes = lowered.as_deref().unwrap_or(patterns.bytes());
        let offsets = patterns.offsets();
        let text =
            |id: u32| &bytes[offsets[id as usize] as usize..offsets[id as usize + 1] as usize];

        let mut order: Vec<_> = (0..patterns.len() as u32).collect();
        order.retain(|&id| !text(id).is_empty());
        order.sort_unstable_by_key(|&id| (text(id), id));
        order.dedup_by_key(|id| text(*id));

        let alone = Links { len: 0, parent: NONE, lower: NONE, jump: NONE, depth: 0 };
        let mut nesting =
            Self { links: vec![alone; patterns.len()], depth: 1, sets: OnceLock::new() };
        let mut open: Vec<u32> = Vec::new();
        for id in order {
            let pattern = text(id);
            while open.last().is_some_and(|&last| !pattern.starts_with(text(last))) {
                open.pop();
            }
            let may_end = |&prefix: &u32| {
                words.is_none_or(|words| words.may_end_within(pattern, text(prefix).len()))
            };
            let parent = open.iter().rev().copied().find(may_end).unwrap_or(NONE);
            nesting.link(id, pattern.len() as u32, parent);
            open.push(id);
            nesting.depth = nesting.depth.max(open.len());
        }
        nesting
    }

    /// The most patterns at one start.
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    fn get(&self, id: u32) -> Option<&Links> {
        self.links.get(id as usize)
    }

    fn link(&mut self, id: u32, len: u32, parent: u32) {
        let mut lower = parent;
        while let Some(links) = self.get(lower).filter(|_| lower > id) {
            lower = links.lower;
        }
        let (mut jump, mut depth) = (id, 0);
        if let Some(near) = self.get(lower) {
            let far = self.links[near.jump as usize];
            let even = near.depth - far.depth == far.depth - self.links[far.jump as usize].depth;
            (jump, depth) = (if even { far.jump } else { lower }, near.depth + 1);
        }
        self.links[id as usize] = Links { len, parent, lower, jump, depth };
    }

    /// The occurrence of prefix `id` of `longest`, unless it is too short or there is no such prefix.
    fn occurrence(&self, id: u32, longest: Match, filter: &HitFilter) -> Option<Match> {
        work::count(1);
        let end = longest.end().min(longest.start() + self.get(id)?.len as usize);
        Some(Match::new(id as usize, longest.start(), end)).filter(|&m| !filter.is_too_short(m))
    }

    /// The sets of the proper prefixes of `found`, each with the lengths that have sound edges.
    fn prefixes(&self, found: Match, filter: &HitFilter) -> impl Iterator<Item = (Set<'_>, u64)> {
        let link = |id: u32| {
            let Links { len, parent, .. } = self.links[id as usize];
            (len as usize, Some(parent).filter(|&parent| parent != NONE))
        };
        let parent = self.links.get(found.pattern()).and_then(|_| link(found.pattern() as u32).1);
        let sets = move || self.sets.get_or_init(|| LengthSets::new(self.links.len(), link));
        parent.into_iter().flat_map(move |parent| sets().of(parent)).map(move |set| {
            // Only a damaged saved matcher can give an occurrence that is shorter than its prefixes.
            let inside = low_bits(found.range().len().saturating_sub(set.base));
            (set, filter.sound_lens(found.start(), set.base, set.lens & inside))
        })
    }

    /// The accepted occurrences at the start of `longest`, longest first.
    pub(super) fn accepted(
        &self,
        longest: Match,
        filter: &HitFilter,
    ) -> impl Iterator<Item = Match> {
        let first = Some(longest).filter(|&m| !filter.is_too_short(m));
        let shorter = (first.into_iter().flat_map(|longest| self.prefixes(longest, filter)))
            .flat_map(|(set, sound)| {
                set_bits(sound.reverse_bits()).filter_map(move |bit| set.lowest(1 << 63 >> bit))
            })
            .map_while(move |id| self.occurrence(id, longest, filter));
        first.filter(|&m| filter.has_sound_edges(m)).into_iter().chain(shorter)
    }

    /// Of [`Self::accepted`], the one with the lowest index.
    pub(super) fn lowest(&self, longest: Match, filter: &HitFilter) -> Option<Match> {
        let top = self.accepted(longest, filter).next()?;
        let step = |from: Match| {
            let links = self.links.get(from.pattern()).filter(|links| links.lower != NONE)?;
            let jumped = self.occurrence(links.jump, longest, filter);
            jumped.or_else(|| self.occurrence(links.lower, longest, filter))
        };
        let lowest = std::iter::successors(Some(top), |&m| step(m)).last()?;
        if filter.has_sound_edges(lowest) {
            return Some(lowest);
        }
        // A binary search for the greatest length that is too short.
        let (mut too_short, mut enough) = (0, lowest.range().len());
        while too_short + 1 < enough {
            let len = usize::midpoint(too_short, enough);
            let prefix = Match::new(0, top.start(), top.start() + len);
            *(if filter.is_too_short(prefix) { &mut too_short } else { &mut enough }) = len;
        }
        let ids = self.prefixes(top, filter).filter_map(|(set, sound)| {
            set.lowest(sound & !low_bits(enough.saturating_sub(set.base)))
        });
        self.occurrence(ids.fold(top.pattern() as u32, u32::min), top, filter)
    }

    pub(super) fn memory_usage(&self) -> usize {
        size_of_val(&*self.links) + self.sets.get().map_or(0, LengthSets::memory_usage)
    }
}
