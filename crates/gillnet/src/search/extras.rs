//! The matches that the main search cannot find.
//!
//! They come from two places. A *side list* is a searcher of its own for other spellings of the
//! patterns: those in base64, those in UTF-16, or the patterns that skipping would leave nothing of.
//! And around the escapes of a URL or of JSON, a decoded copy of the input is searched by the main
//! search and the side lists again, so that every rule applies to what the escapes stand for.
//!
//! `merging` adds all to a block's hits under the index of the pattern as it was given, after the hit
//! filter and before the selection. So the match kinds choose among all forms at once.

use super::Searcher;
use super::frontier::Frontier;
use crate::forms::{Decoded, Escaping, SYNC_LEN};
use crate::patterns::{PatternList, PatternSet};
use crate::scanner::Force;
use crate::text::{Case, Rules, Words};
use crate::{BuildError, Form, Match, work};

pub(super) struct SideList {
    /// `None` for the patterns that are made only of skipped characters.
    form: Option<Form>,
    pub(super) searcher: Searcher,
    /// The pattern that each of the searcher's is a spelling of. They never fall, and one pattern's
    /// longest spelling is its first, so the searcher's best at a start is the list's best.
    pub(super) owners: Vec<u32>,
}

impl SideList {
    fn new<'p>(
        form: Option<Form>,
        spellings: impl Iterator<Item = (usize, impl AsRef<[u8]> + 'p)>,
        rules: &Rules,
        force: Force,
    ) -> Result<Option<Self>, BuildError> {
        let (mut list, mut owners) = (PatternList::new(), Vec::new());
        for (owner, spelling) in spellings {
            list.push(spelling.as_ref(), None).map_err(|error| error.at(owner))?;
            owners.push(owner as u32);
        }
        if owners.is_empty() {
            return Ok(None);
        }
        let mut searcher = Searcher::without_extras(&list.finish().0, rules, force, None)?;
        searcher.owns_patterns = true;
        if form == Some(Form::Wide) {
            searcher.read_words_as_wide();
        }
        Ok(Some(Self { form, searcher, owners }))
    }

    /// Encoded patterns are compared as bytes. In base64, neither case nor words mean anything.
    fn encoded(
        form: Form,
        patterns: &PatternSet,
        rules: &Rules,
        force: Force,
    ) -> Result<Option<Self>, BuildError> {
        let allow = rules.allow.iter().flat_map(|phrase| form.spellings(phrase)).collect();
        let rules = match (form, rules.case) {
            (Form::Wide, Case::Exact) => Rules { allow, ..rules.exact() },
            (Form::Wide, _) => Rules { allow, case: Case::Ascii, ..rules.exact() },
            (Form::Base64, _) => Rules { allow, ..Rules::default() },
            (Form::Url | Form::Json, _) => return Ok(None),
        };
        let spellings = patterns.iter().enumerate().flat_map(|(index, pattern)| {
            form.spellings(pattern).into_iter().map(move |spelling| (index, spelling))
        });
        Self::new(Some(form), spellings, &rules, force)
    }

    fn spells(&self, pattern: usize, text: &[u8]) -> bool {
        let first = self.owners.partition_point(|&owner| (owner as usize) < pattern);
        let count = self.owners[first..].partition_point(|&owner| owner as usize == pattern);
        (first..first + count).any(|spelling| self.searcher.spells(spelling, text))
    }
}

pub(super) struct Extras {
    pub(super) lists: Vec<SideList>,
    pub(super) escapings: Vec<Escaping>,
    /// The longest match and the context, as they would be without escapes.
    pub(super) reach: usize,
    context: (usize, usize),
    /// Whether an occurrence may start or end inside a character.
    pub(super) splits_characters: bool,
}

impl Extras {
    /// `None` when the `main` searcher finds everything.
    pub(super) fn new(
        main: &Searcher,
        patterns: &PatternSet,
        rules: &Rules,
        force: Force,
    ) -> Result<Option<Self>, BuildError> {
        let mut lists = Vec::new();
        if rules.skips() {
            let pairs = patterns.iter().zip(main.scanner.patterns().iter()).enumerate();
            let vanished =
                pairs.filter(|(_, (given, folded))| folded.is_empty() && !given.is_empty());
            let rules = Rules { allow: rules.allow.clone(), ..rules.literal() };
            let spellings = vanished.map(|(index, (given, _))| (index, given));
            lists.extend(SideList::new(None, spellings, &rules, force)?);
        }
        for &form in &rules.forms {
            lists.extend(SideList::encoded(form, patterns, rules, force)?);
        }
        let searchers = || lists.iter().map(|list| &list.searcher).chain([main]);
        let has_space = |searcher: &Searcher| searcher.scanner.patterns().bytes().contains(&b' ');
        let mut escapings = vec![Escaping::Percent, Escaping::Query, Escaping::Json];
        escapings.retain(|&escaping| {
            let can_match_space = || rules.reads_characters() || searchers().any(has_space);
            rules.forms.contains(&escaping.form())
                && (escaping != Escaping::Query || can_match_space())
        });
        if lists.is_empty() && escapings.is_empty() {
            return Ok(None);
        }
        let reach = searchers().map(|searcher| searcher.reach).fold(0, usize::max);
        let contexts = searchers().map(|searcher| searcher.context);
        let context = contexts.fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        let splits_characters = escapings.contains(&Escaping::Json)
            && (rules.forms.contains(&Form::Wide)
                || patterns.iter().any(|pattern| str::from_utf8(pattern).is_err()));
        Ok(Some(Self { lists, escapings, reach, context, splits_characters }))
    }

    /// Those of the side lists, and `main`.
    pub(super) fn searchers<'a>(
        &'a self,
        main: &'a Searcher,
    ) -> impl Iterator<Item = &'a Searcher> {
        self.lists.iter().map(|list| &list.searcher).chain([main])
    }

    /// The longest match in any form.
    pub(super) fn reach(&self) -> usize {
        let expansions = self.escapings.iter().map(|escaping| escaping.expansion());
        self.reach * expansions.fold(1, usize::max)
    }

    /// The context that a search of all forms needs.
    pub(super) fn context(&self) -> (usize, usize) {
        self.escapings
            .iter()
            .map(|&escaping| self.context_in(escaping))
            .fold(self.context, Ord::max)
    }

    pub(super) fn context_in(&self, escaping: Escaping) -> (usize, usize) {
        let (behind, ahead) = self.context;
        (behind * escaping.expansion() + SYNC_LEN, (ahead + 1) * escaping.expansion() + SYNC_LEN)
    }

    pub(super) fn crosses_lines(&self) -> bool {
        self.lists.iter().any(|list| list.searcher.crosses_lines)
    }

    pub(super) fn has_literals(&self) -> bool {
        self.lists.iter().any(|list| list.form.is_none())
    }

    pub(super) fn encoded_patterns(&self) -> impl Iterator<Item = (usize, Form, &[u8])> {
        self.lists.iter().flat_map(|list| {
            let spellings = list.owners.iter().zip(list.searcher.scanner.patterns().iter());
            spellings.filter_map(|(&owner, bytes)| Some((owner as usize, list.form?, bytes)))
        })
    }

    /// The form in which `text` spells a pattern. Base64 inside a URL counts as base64.
    pub(super) fn form_of(&self, main: &Searcher, pattern: usize, text: &[u8]) -> Option<Form> {
        let spelling = |text: &[u8]| match main.spells(pattern, text) {
            true => Some(None),
            false => {
                self.lists.iter().find(|list| list.spells(pattern, text)).map(|list| list.form)
            }
        };
        let mut decoded = Decoded::default();
        spelling(text).unwrap_or_else(|| {
            self.escapings.iter().find_map(|&escaping| {
                decoded.fill(escaping, text, 0..text.len());
                Some(spelling(decoded.text())?.unwrap_or(escaping.form()))
            })
        })
    }

    /// [`Searcher::frontier`] for all forms.
    pub(super) fn frontier(&self, main: &Searcher, text: &[u8], from: usize) -> Frontier {
        let undecoded = |text: &[u8], from: usize| {
            let of_list = |SideList { searcher, owners, .. }: &SideList| {
                let frontier = searcher.own_frontier(text, from);
                // Zero also stands for "any", which no owner may raise.
                let owner =
                    |spelling: u32| if spelling == 0 { 0 } else { owners[spelling as usize] };
                Frontier { lowest_open: owner(frontier.lowest_open), ..frontier }
            };
            self.lists.iter().map(of_list).fold(main.own_frontier(text, from), Frontier::and)
        };
        let mut frontier = undecoded(text, from);
        self.for_each_decoding(text, |decoded| {
            let Frontier { starts, lowest_open, ends } =
                undecoded(decoded.text(), decoded.offset_of(from).min(decoded.text().len()));
            let ((starts, is_exact), (ends, _)) =
                (decoded.input_offset(starts), decoded.input_offset(ends));
            let lowest_open = if is_exact { lowest_open } else { 0 };
            frontier = frontier.and(Frontier { starts, lowest_open, ends });
        });
        frontier
    }

    /// [`Searcher::context_start`] for all forms.
    pub(super) fn context_start(&self, main: &Searcher, text: &[u8], from: usize) -> usize {
        let undecoded = |text: &[u8], from: usize| {
            self.searchers(main)
                .map(|searcher| searcher.own_context_start(text, from))
                .fold(from, usize::min)
        };
        let mut start = undecoded(text, from);
        self.for_each_decoding(text, |decoded| {
            let own = undecoded(decoded.text(), decoded.offset_of(from).min(decoded.text().len()));
            start = start.min(decoded.input_offset(own).0);
        });
        start.saturating_sub(if self.escapings.is_empty() { 0 } else { SYNC_LEN })
    }

    /// Visits the decoded copies of what is final of `text`, but for those that equal `text`.
    fn for_each_decoding(&self, text: &[u8], mut visit: impl FnMut(&Decoded)) {
        let mut decoded = Decoded::default();
        for &escaping in &self.escapings {
            let end = escaping.final_len(text);
            if end < text.len() || escaping.places(text, 0..end).next().is_some() {
                work::count(end);
                decoded.fill(escaping, text, 0..end);
                visit(&decoded);
            }
        }
    }

    #[cfg(feature = "unstable")]
    pub(super) fn force_nesting(&self) {
        self.lists.iter().for_each(|list| list.searcher.force_nesting());
    }

    pub(super) fn memory_usage(&self) -> usize {
        let of_list = |list: &SideList| list.searcher.memory_usage() + size_of_val(&*list.owners);
        self.lists.iter().map(of_list).sum()
    }
}

impl Searcher {
    /// A hit, and then the same for each equal pattern.
    pub(super) fn with_duplicates(&self, hit: Match) -> impl Iterator<Item = Match> {
        let next = |&pattern: &usize| self.scanner.duplicates().next(pattern);
        std::iter::successors(Some(hit.pattern()), next)
            .map(move |pattern| Match::new(pattern, hit.start(), hit.end()))
    }

    /// Whether all of `text` equals a pattern under the rules.
    fn spells(&self, pattern: usize, text: &[u8]) -> bool {
        let (sought, text) = (self.scanner.patterns().get(pattern), self.fold(text));
        !sought.is_empty()
            && if self.ascii_case { sought.eq_ignore_ascii_case(&text) } else { *sought == *text }
    }

    fn read_words_as_wide(&mut self) {
        if let Some(words) = self.words.take() {
            // The code unit beside a match may hold the byte of a line end.
            (self.words, self.crosses_lines) = (Some(Box::new(Words::wide(*words))), true);
        }
        let phrases = self.allow.iter_mut().flat_map(|allow| &mut allow.searchers);
        phrases.for_each(Self::read_words_as_wide);
    }
}
