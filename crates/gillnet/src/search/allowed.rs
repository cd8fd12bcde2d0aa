//! The allowed phrases: under which rules each is found, and which patterns they can excuse.

use std::ops::Range;
use std::sync::OnceLock;

use super::Searcher;
use crate::BuildError;
use crate::engine::Want;
use crate::patterns::{PatternList, PatternSet, PatternSetBuilder};
use crate::scanner::Force;
use crate::strategy::ScanState;
use crate::text::Rules;

pub(super) struct Allowed {
    /// One for each set of rules that a phrase is found under.
    pub(super) searchers: Vec<Searcher>,
    phrases: PatternSet,
    /// The longest occurrence of a phrase.
    pub(super) reach: usize,
    /// A bit for each pattern that is a part of some phrase.
    excusable: OnceLock<Vec<u64>>,
}

fn set_of<'s>(strings: impl IntoIterator<Item = &'s [u8]>) -> PatternSet {
    let mut set = PatternSetBuilder::new();
    strings.into_iter().for_each(|string| set.push(string));
    set.finish()
}

impl Allowed {
    /// `main` searches for `patterns` under `rules`.
    ///
    /// A phrase is found under the same rules, unless they make it equal to a pattern that is spelt
    /// differently: with noise skipped, `we'll` would excuse every `well`. Such a phrase is found
    /// under case and width alone, or exactly if even those hide the difference.
    pub(super) fn new(
        main: &Searcher,
        patterns: &PatternSet,
        rules: &Rules,
        force: Force,
    ) -> Result<Self, BuildError> {
        let mut list = PatternList::new();
        rules.allow.iter().try_for_each(|phrase| list.push(phrase, None))?;
        let phrases = list.finish().0;

        let (mut free, mut clashing, mut rivals) = (Vec::new(), Vec::new(), Vec::new());
        for phrase in phrases.iter() {
            let before = rivals.len();
            rivals.extend(main.rivals_of(phrase, patterns));
            if rivals.len() > before { &mut clashing } else { &mut free }.push(phrase);
        }
        let (mut literal, mut exact) = (clashing, Vec::new());
        if !literal.is_empty() {
            rivals.sort_unstable();
            rivals.dedup();
            let rivals = set_of(rivals.into_iter().map(|index| patterns.get(index)));
            let judge = Searcher::without_extras(&rivals, &rules.literal(), force, None)?;
            (literal, exact) = literal
                .iter()
                .partition(|phrase| judge.rivals_of(phrase, &rivals).next().is_none());
        }

        let all = Rules { allow: Vec::new(), ..rules.clone() };
        let mut searchers = Vec::new();
        for (phrases, rules) in [(free, all), (literal, rules.literal()), (exact, rules.exact())] {
            if !phrases.is_empty() {
                searchers.push(Searcher::without_extras(&set_of(phrases), &rules, force, None)?);
            }
        }
        let reach = searchers.iter().map(|searcher| searcher.reach).fold(0, usize::max);
        Ok(Self { searchers, phrases, reach, excusable: OnceLock::new() })
    }

    /// Tells whether a match of one of `main`'s patterns can lie inside a phrase. Few can, and
    /// without one there is no need to look for the phrases.
    pub(super) fn excusable(&self, main: &Searcher) -> impl Fn(usize) -> bool {
        let bits = self.excusable.get_or_init(|| {
            let mut bits = vec![0; main.scanner.patterns().len().div_ceil(64)];
            let mut scan = ScanState::default();
            for phrase in self.phrases.iter() {
                let (folded, mut at) = (main.fold(phrase), 0);
                scan.reset();
                while at < folded.len() {
                    at = main
                        .scanner
                        .scan_block(&mut scan, &folded, at..folded.len(), Want::All)
                        .end;
                    for hit in scan.hits.iter() {
                        if let Some(word) = bits.get_mut(hit.pattern() / 64) {
                            *word |= 1 << (hit.pattern() % 64);
                        }
                    }
                }
            }
            bits
        });
        |pattern| bits.get(pattern / 64).is_some_and(|word| word >> (pattern % 64) & 1 == 1)
    }

    /// Puts in `found` the occurrences that start in `starts`, but for those inside another. Their
    /// starts and their ends both rise.
    pub(super) fn find(&self, input: &[u8], starts: Range<usize>, found: &mut Vec<Range<usize>>) {
        found.clear();
        for searcher in &self.searchers {
            found.extend(searcher.longest_at_each_start(input, starts.clone()).map(|m| m.range()));
        }
        found.sort_by_key(|phrase| phrase.start);
        found.dedup_by(|phrase, last| phrase.end <= last.end);
    }

    pub(super) fn memory_usage(&self) -> usize {
        self.searchers.iter().map(Searcher::memory_usage).sum::<usize>()
            + self.phrases.memory_usage()
            + self.excusable.get().map_or(0, |bits| size_of_val(&**bits))
    }
}

impl Searcher {
    /// The searchers of its allowed phrases.
    pub(super) fn phrases(&self) -> impl Iterator<Item = &Self> {
        self.allow.iter().flat_map(|allow| &allow.searchers)
    }

    /// Those of its `patterns` that equal `phrase` under the rules, but are spelt differently.
    fn rivals_of(&self, phrase: &[u8], patterns: &PatternSet) -> impl Iterator<Item = usize> {
        let (folded, mut scan) = (self.fold(phrase), ScanState::default());
        if (1..=self.scanner.max_len()).contains(&folded.len()) {
            self.scanner.scan_block(&mut scan, &folded, 0..1, Want::Longest);
        }
        let equal = scan.hits.iter().find(|hit| hit.end() == folded.len());
        let equal = equal.into_iter().flat_map(|hit| self.with_duplicates(hit));
        equal.map(|hit| hit.pattern()).filter(move |&index| patterns.get(index) != phrase)
    }
}
