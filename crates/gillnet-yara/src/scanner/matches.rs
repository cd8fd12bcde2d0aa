//! Answers a condition's questions about strings, and searches no further than each needs.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::hits::Hits;
use crate::limits::{MAX_MATCHES, OutOfSteps, Steps};
use crate::plan::Pass;
use crate::strings::{Caches, Found, Lengths, Pattern, PatternId, Starts, Variant, Work};

/// A string's starts are tried in blocks of this many bytes, so that a search can stop early.
const BLOCK_LEN: usize = 64 << 10;

/// The memory of a thread's searches.
#[derive(Default)]
pub(super) struct Memory {
    pub(super) hits: Hits,
    caches: Caches,
    progress: HashMap<PatternId, Progress>,
}

impl Memory {
    pub(super) fn clear(&mut self) {
        self.hits.clear();
        self.caches.trim();
        self.progress.clear();
    }
}

/// How far the search for one pattern has come.
#[derive(Default)]
struct Progress {
    /// In order: all that start before `searched_to`.
    found: Vec<Found>,
    searched_to: usize,
    /// For each variant, its hits if the pass has kept them.
    hits: Vec<Option<Vec<usize>>>,
}

pub(super) struct Matches<'a> {
    pub(super) patterns: &'a [Pattern],
    /// It may be changed until it has run.
    pub(super) pass: Arc<Pass>,
    pub(super) data: &'a [u8],
    pub(super) memory: &'a mut Memory,
    pub(super) steps: Steps,
    /// Patterns that have been asked for more matches than are kept.
    pub(super) flooded: Vec<PatternId>,
}

impl Matches<'_> {
    pub(super) fn work(&mut self) -> Work<'_> {
        Work { caches: &mut self.memory.caches, steps: &mut self.steps }
    }

    /// Whether the pass shows that there is no match.
    #[inline]
    fn is_absent(&mut self, pattern: PatternId) -> bool {
        let pieces = self.pass.of_pattern(pattern);
        !pieces.is_empty() && !self.memory.hits.run(&self.pass, self.data).has_any(pieces)
    }

    /// The first `wanted` matches and perhaps more, or all if there are fewer.
    #[inline]
    pub(super) fn first(
        &mut self,
        pattern: PatternId,
        wanted: usize,
    ) -> Result<&[Found], OutOfSteps> {
        if self.is_absent(pattern) { Ok(&[]) } else { self.extend(pattern, wanted, usize::MAX) }
    }

    pub(super) fn at(
        &mut self,
        pattern: PatternId,
        start: i64,
    ) -> Result<Option<Found>, OutOfSteps> {
        let (data, patterns) = (self.data, self.patterns);
        let Some(start) = usize::try_from(start).ok().filter(|&start| start < data.len()) else {
            return Ok(None);
        };
        match &patterns[pattern as usize] {
            Pattern::Variants(variants) => {
                let work = &mut self.work();
                variants
                    .iter()
                    .find_map(|it| it.match_at(data, start, work).transpose())
                    .transpose()
            }
            Pattern::Chain { parts, .. } if self.at(parts[0], start as i64)?.is_none() => Ok(None),
            Pattern::Chain { .. } => {
                let all = self.extend(pattern, usize::MAX, usize::MAX)?;
                Ok(all.binary_search_by_key(&start, |it| it.start).ok().map(|index| all[index]))
            }
        }
    }

    /// How many matches start from `first` to `last`. The count may stop at `enough`.
    pub(super) fn count_in(
        &mut self,
        pattern: PatternId,
        [first, last]: [i64; 2],
        enough: usize,
    ) -> Result<usize, OutOfSteps> {
        let clamp = |offset: i64| usize::try_from(offset.max(0)).unwrap_or(usize::MAX);
        let range = clamp(first)..clamp(last.saturating_add(1)).min(self.data.len());
        if range.is_empty() || self.is_absent(pattern) {
            return Ok(0);
        }
        let patterns = self.patterns;
        let searched_to = self.memory.progress.get(&pattern).map_or(0, |it| it.searched_to);
        // What lies far ahead, or is wanted once in a long range, is searched for by itself.
        if let Pattern::Variants(variants) = &patterns[pattern as usize]
            && range.end > searched_to + BLOCK_LEN
        {
            let progress = self.take_progress(pattern);
            let mut apart = Progress { found: Vec::new(), searched_to: range.start, ..progress };
            let outcome = self.search(variants, &mut apart, enough.min(MAX_MATCHES + 1), range.end);
            self.memory.progress.insert(pattern, Progress { hits: apart.hits, ..progress });
            return outcome.map(|()| self.kept(pattern, apart.found.len(), enough));
        }
        let found = self.extend(pattern, usize::MAX, range.end)?;
        let index = |offset| found.partition_point(|it| it.start < offset);
        Ok(index(range.end) - index(range.start))
    }

    /// How many of `len` matches count. Notes a flood if more were wanted.
    fn kept(&mut self, pattern: PatternId, len: usize, wanted: usize) -> usize {
        if len.min(wanted) > MAX_MATCHES && !self.flooded.contains(&pattern) {
            self.flooded.push(pattern);
        }
        len.min(MAX_MATCHES)
    }

    fn take_progress(&mut self, pattern: PatternId) -> Progress {
        self.memory.progress.remove(&pattern).unwrap_or_else(|| {
            let Pattern::Variants(variants) = &self.patterns[pattern as usize] else {
                return Progress::default();
            };
            let mut pieces = self.pass.of_pattern(pattern);
            let hits = variants.iter().map(|variant| {
                let own = pieces.split_off(..variant.pieces().len()).filter(|it| !it.is_empty())?;
                self.memory.hits.run(&self.pass, self.data).offsets(own)
            });
            Progress { hits: hits.collect(), ..Progress::default() }
        })
    }

    /// Goes on until `wanted` matches are known, or all that start before `end`.
    fn extend(
        &mut self,
        pattern: PatternId,
        wanted: usize,
        end: usize,
    ) -> Result<&[Found], OutOfSteps> {
        let (end, most) = (end.min(self.data.len()), wanted.min(MAX_MATCHES + 1));
        let is_enough = |it: &Progress| it.found.len() >= most || it.searched_to >= end;
        if !self.memory.progress.get(&pattern).is_some_and(is_enough) {
            let (mut progress, patterns) = (self.take_progress(pattern), self.patterns);
            // Doubling keeps a loop that asks for one more each time from being quadratic.
            let most = most.max(2 * progress.found.len()).min(MAX_MATCHES + 1);
            let outcome = match &patterns[pattern as usize] {
                Pattern::Variants(variants) => self.search(variants, &mut progress, most, end),
                Pattern::Chain { parts, gaps } => self.join(parts, gaps).map(|found| {
                    (progress.found, progress.searched_to) = (found, usize::MAX);
                }),
            };
            self.memory.progress.insert(pattern, progress);
            outcome?;
        }
        let len = self.memory.progress[&pattern].found.len();
        let len = self.kept(pattern, len, wanted);
        Ok(&self.memory.progress[&pattern].found[..len])
    }

    fn search(
        &mut self,
        variants: &[Variant],
        progress: &mut Progress,
        wanted: usize,
        end: usize,
    ) -> Result<(), OutOfSteps> {
        let (data, work, mut starts) = (self.data, &mut self.work(), Vec::new());
        while progress.found.len() < wanted && progress.searched_to < end {
            let block = next_block(variants, progress, end);
            starts.clear();
            for (index, (variant, hits)) in variants.iter().zip(&progress.hits).enumerate() {
                variant.starts.each_in(data, block.clone(), hits.as_deref(), work, |start| {
                    starts.push((start, index));
                    // Many hits can give the same starts.
                    if starts.len() > 2 * BLOCK_LEN * variants.len() {
                        starts.sort_unstable();
                        starts.dedup();
                    }
                })?;
            }
            starts.sort_unstable();
            starts.dedup();
            for &(start, index) in &starts {
                if start >= progress.searched_to
                    && let Some(found) = variants[index].match_at(data, start, work)?
                {
                    progress.found.push(found);
                    progress.searched_to = start + 1;
                    if progress.found.len() >= wanted {
                        return Ok(());
                    }
                }
            }
            progress.searched_to = block.end;
        }
        Ok(())
    }

    /// The matches of a chain. From the last part backwards, each match of a part is joined to the
    /// first match of the rest that starts within the gap after it.
    fn join(&mut self, parts: &[PatternId], gaps: &[Lengths]) -> Result<Vec<Found>, OutOfSteps> {
        let mut rare_first = parts.to_vec();
        rare_first.sort_by_key(|&part| !self.pass.has(part));
        for part in rare_first {
            if self.first(part, 1)?.is_empty() {
                return Ok(Vec::new());
            }
        }
        let mut rest = self.first(parts[gaps.len()], usize::MAX)?.to_vec();
        for (&part, gap) in parts.iter().zip(gaps).rev() {
            let heads = if rest.is_empty() { &[] } else { self.first(part, usize::MAX)? };
            let steps = heads.len() * Steps::OVERHEAD;
            let joined = heads.iter().filter_map(|head| {
                let end = head.start + head.len;
                let next =
                    rest.get(rest.partition_point(|it| it.start < end.saturating_add(gap.min)))?;
                let len = next.start + next.len - head.start;
                (next.start - end <= gap.max).then_some(Found { len, ..*head })
            });
            rest = joined.collect();
            self.steps.spend(steps)?;
        }
        Ok(rest)
    }
}

/// The next starts to try. Where the hits are known, the stretch before the next is passed over.
fn next_block(variants: &[Variant], progress: &Progress, end: usize) -> Range<usize> {
    let from = progress.searched_to;
    let firsts =
        variants.iter().zip(&progress.hits).map(|(variant, hits)| match (&variant.starts, hits) {
            (Starts::Zero, _) if from > 0 => end,
            (Starts::NearHits(pieces), Some(hits)) => {
                let next = hits.get(hits.partition_point(|&hit| hit < from + pieces.offset.min));
                next.map_or(end, |hit| hit.saturating_sub(pieces.offset.max))
            }
            _ => from,
        });
    let start = firsts.min().unwrap_or(end).clamp(from, end);
    start..end.min(start + BLOCK_LEN)
}
