//! Makes a searcher, afresh or from its saved tables.

use std::sync::OnceLock;

use super::Searcher;
use super::allowed::Allowed;
use super::changes::Changes;
use super::extras::Extras;
use crate::BuildError;
use crate::error::List;
use crate::patterns::PatternSet;
use crate::scanner::{Force, Scanner};
use crate::simd::Cpu;
use crate::table::Table;
use crate::text::{Alphabet, Case, Folding, Rules, SHORT_UNIT_LEN, WORD_CONTEXT, Words};

/// What takes time in proportion to the patterns, and so is worth saving.
struct Compiled {
    scanner: Scanner,
    folding: Option<Folding>,
    holds_line_end: bool,
}

fn ascii_case(rules: &Rules, folding: Option<&Folding>) -> bool {
    folding.map_or(rules.case != Case::Exact, Folding::leaves_ascii_case)
}

/// Whether a pattern is one or two bytes, over and over. It must be short enough to compare in a
/// few steps, or direct searches alone would not be linear.
fn is_short_run(pattern: &[u8]) -> bool {
    (6..=64).contains(&pattern.len()) && pattern[2..] == pattern[..pattern.len() - 2]
}

impl Compiled {
    fn new(patterns: &PatternSet, rules: &Rules, force: Force) -> Result<Self, BuildError> {
        let folding = rules
            .reads_characters()
            .then(|| Folding::new(rules, Alphabet::of(patterns, rules), Cpu::choose(force.isa)));
        let folded =
            folding.as_ref().map_or(Ok(None), |folding| folding.fold_patterns(patterns))?;
        let sought = folded.unwrap_or_else(|| patterns.clone());
        let holds_line_end = match &folding {
            Some(folding) => folding.crosses_lines(&sought),
            None => memchr::memchr(b'\n', sought.bytes()).is_some(),
        };
        let scanner = Scanner::new(sought, ascii_case(rules, folding.as_ref()), force)?;
        Ok(Self { scanner, folding, holds_line_end })
    }

    /// The inverse of [`Searcher::tables`].
    fn from_tables(
        patterns: &PatternSet,
        rules: &Rules,
        force: Force,
        tables: &[Table<u8>],
    ) -> Option<Self> {
        let ([header, bytes, offsets], scanner_tables) = tables.split_first_chunk()?;
        let header = header.cast::<u32>()?;
        let (&holds_line_end, about_folding) = header.split_first()?;
        let mut folding = None;
        if rules.reads_characters() {
            let (&fingerprint, alphabet) = about_folding.split_first()?;
            let ours = Folding::new(rules, Alphabet::from_words(alphabet)?, Cpu::choose(force.isa));
            folding = Some((ours.fingerprint() == fingerprint).then_some(ours)?);
        }
        let sought = if offsets.is_empty() {
            patterns.clone()
        } else {
            PatternSet::from_tables(bytes.clone(), offsets.cast()?)
                .filter(|folded| folded.len() == patterns.len())?
        };
        let scanner = Scanner::from_tables(
            sought,
            ascii_case(rules, folding.as_ref()),
            force,
            scanner_tables,
        )?;
        Some(Self { scanner, folding, holds_line_end: holds_line_end != 0 })
    }
}

impl Searcher {
    /// Empty patterns never match. `cached` tables that do not fit are ignored.
    pub(crate) fn new(
        patterns: &PatternSet,
        rules: &Rules,
        force: Force,
        cached: Option<&[Table<u8>]>,
    ) -> Result<Self, BuildError> {
        let mut searcher = Self::without_extras(patterns, rules, force, cached)?;
        if let Some(extras) = Extras::new(&searcher, patterns, rules, force)? {
            (searcher.reach, searcher.context) = (extras.reach(), extras.context());
            searcher.crosses_lines |= extras.crosses_lines();
            (searcher.is_plain, searcher.repeats_hits) = (false, false);
            searcher.extras = Some(Box::new(extras));
        }
        Ok(searcher)
    }

    /// Finds no other forms, and no pattern that is made only of skipped characters.
    pub(super) fn without_extras(
        patterns: &PatternSet,
        rules: &Rules,
        force: Force,
        cached: Option<&[Table<u8>]>,
    ) -> Result<Self, BuildError> {
        let Compiled { scanner, folding, holds_line_end } = cached
            .and_then(|tables| Compiled::from_tables(patterns, rules, force, tables))
            .map_or_else(|| Compiled::new(patterns, rules, force), Ok)?;
        let changes = folding.as_ref().and_then(|folding| Changes::new(folding, force));
        let drops_hits = rules.whole_words
            || !rules.allow.is_empty()
            || folding.as_ref().is_some_and(Folding::splits_units);
        let max_len = scanner.max_len();
        let mut searcher = Self {
            is_plain: changes.is_none() && !drops_hits && force.block_len.is_none(),
            overlaps_itself: patterns.len() == 1 && is_short_run(scanner.patterns().get(0)),
            reach: folding
                .as_ref()
                .map_or(max_len, |folding| folding.reach(scanner.patterns(), max_len)),
            context: (0, 0),
            crosses_lines: holds_line_end || rules.whole_words && rules.word_chars.contains(&'\n'),
            patterns_cross_lines: holds_line_end,
            owns_patterns: !std::ptr::eq(&**scanner.patterns().offsets(), &**patterns.offsets()),
            words: rules.whole_words.then(|| Box::new(Words::new(rules))),
            ascii_case: ascii_case(rules, folding.as_ref()),
            forced_len: force.block_len.map(|len| len.clamp(1, 1 << 20)),
            repeats_hits: !scanner.duplicates().is_empty(),
            nesting: OnceLock::new(),
            prefixes: OnceLock::new(),
            allow: None,
            extras: None,
            recognized: None,
            drops_hits,
            scanner,
            folding,
            changes,
        };
        if !rules.allow.is_empty() {
            let allow = Allowed::new(&searcher, patterns, rules, force);
            let allow = allow.map_err(|error| error.about(List::Allowed))?;
            searcher.crosses_lines |= allow.searchers.iter().any(|phrases| phrases.crosses_lines);
            searcher.allow = Some(Box::new(allow));
        }
        searcher.context = searcher.own_context();
        Ok(searcher)
    }

    fn own_context(&self) -> (usize, usize) {
        if self.changes.is_none() && !self.drops_hits {
            return (0, self.reach.saturating_sub(1));
        }
        let allowed = self.allow.as_ref().map_or(0, |allow| allow.reach);
        let (before, after) = self.edge_context();
        (allowed + before, self.reach.max(allowed) + after)
    }

    /// How many bytes before and after an occurrence decide its units and its word edges.
    pub(super) fn edge_context(&self) -> (usize, usize) {
        let units = self.folding.as_ref().map_or(SHORT_UNIT_LEN, Folding::context);
        (units.max(self.words.as_ref().map_or(0, |_| WORD_CONTEXT)), units)
    }

    /// A searcher of a short list without rules, which counts the patterns as its own.
    pub(super) fn exact(patterns: PatternSet, force: Force) -> Self {
        let searcher = Self::new(&patterns, &Rules::default(), force, None);
        Self { owns_patterns: true, ..searcher.expect("only rules or a long list can be at fault") }
    }

    /// A header, the folded patterns if they differ from those given, then the engines' tables.
    pub(crate) fn tables(&self) -> Vec<Table<u8>> {
        let mut header = vec![u32::from(self.patterns_cross_lines)];
        if let Some(folding) = &self.folding {
            header.push(folding.fingerprint());
            header.extend(folding.alphabet().to_words());
        }
        let mut tables = vec![Table::from(header).to_bytes()];
        let sought = self.scanner.patterns();
        tables.extend(if self.owns_patterns {
            [sought.bytes().clone(), sought.offsets().to_bytes()]
        } else {
            [Vec::new().into(), Vec::new().into()]
        });
        tables.extend(self.scanner.tables());
        tables
    }
}
