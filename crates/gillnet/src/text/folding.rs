//! The one mechanism behind every rule that makes text equal: each unit is taken apart, and a table
//! keeps, drops or rewrites each of its parts. Most units are one character, and their own part.
//!
//! The table is made for one list of patterns. It rewrites only characters that are equal to one
//! in the patterns, so most input needs no rewriting and is searched where it lies.
//!
//! Each class of equal characters gets one *representative*, and the other members become it.
//! Patterns and input are both folded so, and then compared as plain bytes. For the pattern `café`
//! with Unicode case and `-` skipped, the table has `É` become `é` and drops `-`. It leaves `Ü`
//! alone, which can be in no match in either case. It leaves `C`, `A` and `F` alone too, since the
//! engines ignore ASCII case themselves. So `CAF-É` folds to `CAFé`, which they match.

use std::sync::OnceLock;

use super::alphabet::Alphabet;
use super::char_table::CharTable;
use super::chunk::{ByteTable, Choice};
use super::classes::{for_each_class, pairs_of_parts};
use super::entries::Entries;
use super::han::HanFilter;
use super::rules::{Case, Rules};
use super::unicode::{self, HALF_WIDTH_KANA};
use super::units::{MAX_SPACES, SHORT_UNIT_LEN, SPACE_LEN, Units};
use super::utf8::{first_char, is_continuation};
use super::words::{Role, Words};
use crate::BuildError;
use crate::patterns::{PatternList, PatternSet};
use crate::simd::Cpu;

/// Changes whenever the same table would give other folded bytes.
const ENCODING: u8 = 1;

/// Skipping leaves almost nothing of a pattern when it leaves fewer characters than this.
const FEW_CHARACTERS: usize = 3;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Action {
    #[default]
    Keep,
    Skip,
    Become(char),
}

pub(crate) struct Folding {
    alphabet: Alphabet,
    actions: CharTable<Action>,
    /// The characters that the user has listed to be skipped.
    listed: Vec<char>,
    /// Characters that the user's pairs make equal to one with several parts, with those parts.
    spelled_out: Vec<(char, Vec<char>)>,
    pub(super) units: Units,
    pub(super) kernel: Choice,
    pub(super) bytes: Box<ByteTable>,
    pub(super) entries: OnceLock<Box<Entries>>,
    pub(super) han: OnceLock<Box<HanFilter>>,
    pub(super) lookalikes: bool,
    pub(super) skips: bool,
    /// The longest run that a match may skip; 0 when nothing is skipped.
    pub(super) max_skip: usize,
    ascii_case: bool,
    keeps_word_edges: bool,
    /// The half-width spellings of letters that matter to a search.
    spellings: Vec<[char; 2]>,
    /// The most input bytes that one folded byte can stand for: 3 if the full-width `ａ` becomes
    /// `a`.
    shrinkage: usize,
}

impl Folding {
    pub(crate) fn new(rules: &Rules, mut alphabet: Alphabet, cpu: Cpu) -> Self {
        let (units, words) = (Units::new(rules), Words::new(rules));
        let (pairs, spelled_out) = pairs_of_parts(rules, &units);
        alphabet.chars.extend(spelled_out.iter().flat_map(|(_, parts)| parts));
        alphabet.chars.sort_unstable();
        alphabet.chars.dedup();
        let mut actions = CharTable::new();
        if rules.skip_noise {
            unicode::noise().for_each(|c| actions.set(c, Action::Skip));
        }
        let only_part = |&c: &char| match units.parts(&c.to_string())[..] {
            [part] => part,
            _ => c,
        };
        let mut listed: Vec<char> = rules.skip_chars.iter().map(only_part).collect();
        listed.sort_unstable();
        let all_spellings: Vec<_> =
            if rules.fold_width { unicode::voiced_spellings().collect() } else { Vec::new() };
        let (mut ascii_case, mut keeps_word_edges) =
            (false, !(rules.skips() || rules.normalizes() || rules.fold_space));
        let (mut spellings, mut shrinkage) = (Vec::new(), 1);

        // The classes that need a decision: those of the patterns' characters, those of the skipped
        // ones, and those of mapped characters that may have been marked as noise above.
        let mapped = pairs.iter().map(|&(c, _)| c).filter(|_| rules.skip_noise);
        let seeds = alphabet.chars.iter().chain(&listed).copied().chain(mapped);
        for_each_class(rules, &pairs, seeds, |class| {
            // Mapping `@` to `a` must stop `@` from being noise, not turn `a` into noise.
            let skipped = class.iter().any(|c| listed.binary_search(c).is_ok())
                || class.iter().all(|&c| actions.get(c) == Action::Skip);
            let action = if skipped { Action::Skip } else { Action::Keep };
            class.iter().for_each(|&c| actions.set(c, action));
            if !skipped && !class.iter().any(|&c| alphabet.contains(c)) {
                return;
            }
            let spelled_before = spellings.len();
            let spelled = all_spellings.iter().filter(|(_, letter)| class.contains(letter));
            spellings.extend(spelled.map(|&(spelling, _)| spelling));
            let Some(chosen) = representative(class, &alphabet).filter(|_| !skipped) else {
                return;
            };
            let by_matcher = rules.case != Case::Exact && chosen.is_ascii_alphabetic();
            ascii_case |= by_matcher;
            let mut widest = if spellings.len() > spelled_before { SHORT_UNIT_LEN } else { 1 };
            for &c in class {
                if c != chosen && !(by_matcher && c.eq_ignore_ascii_case(&chosen)) {
                    actions.set(c, Action::Become(chosen));
                    widest = widest.max(c.len_utf8());
                    keeps_word_edges &= !rules.whole_words || words.role(c) == words.role(chosen);
                }
            }
            shrinkage = shrinkage.max(widest.div_ceil(chosen.len_utf8()));
        });

        let max_skip = if rules.skips() { rules.max_skip } else { 0 };
        let mut folding = Self {
            alphabet,
            actions,
            listed: rules.skip_chars.clone(),
            spelled_out,
            units,
            kernel: Choice::new(cpu),
            bytes: Box::new(ByteTable::new(|byte| vec![byte])),
            entries: OnceLock::new(),
            han: OnceLock::new(),
            lookalikes: rules.fold_lookalikes,
            skips: rules.skips(),
            max_skip,
            ascii_case,
            keeps_word_edges,
            spellings,
            shrinkage,
        };
        *folding.bytes = ByteTable::new(|byte| folding.fold_slowly(&[byte]));
        folding
    }

    pub(crate) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Whether the engines must ignore ASCII case, which the table leaves to them.
    pub(crate) fn leaves_ascii_case(&self) -> bool {
        self.ascii_case
    }

    /// Whether a folded pattern shows where the word edges of its matches are.
    pub(crate) fn keeps_word_edges(&self) -> bool {
        self.keeps_word_edges
    }

    /// Whether a unit can have several parts, so that an occurrence may hold only some of them.
    pub(crate) fn splits_units(&self) -> bool {
        self.units.normalizes()
    }

    /// How many bytes on each side of a match decide how its ends are folded.
    pub(crate) fn context(&self) -> usize {
        self.units.context()
    }

    /// For whole characters of which more may follow: the length of the units that cannot change, and
    /// of those whose folded form cannot. A run of white space may grow, but stays a space.
    pub(crate) fn final_lens(&self, text: &[u8]) -> (usize, usize) {
        match self.units.growing(text) {
            Some((start, is_space)) => (start, if is_space { text.len() } else { start }),
            None => (text.len(), text.len()),
        }
    }

    /// Whether a match of one of these folded patterns can hold a `\n`.
    pub(crate) fn crosses_lines(&self, sought: &PatternSet) -> bool {
        self.fold_slowly(b"\n").first().is_none_or(|&byte| {
            let [lower, upper] = [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()];
            memchr::memchr2(lower, upper, sought.bytes()).is_some()
        })
    }

    pub(crate) fn changes_ascii(&self) -> bool {
        self.bytes.changes_ascii() || self.units.space
    }

    /// Every valid string whose folding matters to a search, unless they are too many to list.
    pub(crate) fn changed_strings(&self) -> Option<impl Iterator<Item = String>> {
        let chars = self.actions.entries().map(|(c, _)| c.to_string());
        let strings = chars.chain(self.spellings.iter().map(String::from_iter));
        (!self.units.normalizes() && !self.units.space).then_some(strings)
    }

    /// The characters that are changed for another reason than being taken apart.
    pub(super) fn changed_by_table(&self) -> impl Iterator<Item = char> {
        let spelled_out = self.spelled_out.iter().map(|&(c, _)| c);
        self.actions.entries().map(|(c, _)| c).chain(spelled_out).chain(self.listed.iter().copied())
    }

    /// The definition of folding, for a valid unit. A skipped one gives nothing.
    pub(super) fn fold_slowly(&self, unit: &[u8]) -> Vec<u8> {
        let unit = String::from_utf8_lossy(unit);
        let spelled_out = |c: char| self.spelled_out.iter().find(|(from, _)| *from == c);
        let parts = match unit.parse() {
            // A listed character is skipped even if it has several parts.
            Ok(c) if self.listed.contains(&c) && !self.units.is_space(c) => Vec::new(),
            _ => self.units.parts(&unit),
        };
        let parts = parts.iter().flat_map(|part| match spelled_out(*part) {
            Some((_, parts)) => &parts[..],
            None => std::slice::from_ref(part),
        });
        let folded = parts.filter_map(|&part| match self.actions.get(part) {
            Action::Keep => Some(part),
            Action::Skip => None,
            Action::Become(other) => Some(other),
        });
        folded.collect::<String>().into_bytes()
    }

    /// How many skipped characters a skipped unit counts as.
    pub(super) fn skipped_count(&self, unit: &[u8]) -> usize {
        let is_one = first_char(unit).is_some_and(|(c, _)| self.units.is_space(c));
        if is_one || !self.units.normalizes() { 1 } else { char_count(unit) }
    }

    /// Appends the folded form of a whole text, with no bound on what is skipped.
    pub(crate) fn fold(&self, text: &[u8], out: &mut Vec<u8>) {
        let mut short = [0; 4];
        for unit in self.units.split(text) {
            match self.fold_quickly(unit, &mut short) {
                Some(1) => out.push(short[0]),
                Some(len) => out.extend_from_slice(&short[..len]),
                None => out.extend(self.fold_slowly(unit)),
            }
        }
    }

    /// The folded patterns; `None` when folding changes none of them. One that is made only of
    /// skipped characters leaves a hole.
    pub(crate) fn fold_patterns(
        &self,
        patterns: &PatternSet,
    ) -> Result<Option<PatternSet>, BuildError> {
        let Alphabet { chars, has_invalid_bytes, has_spelled_letters } = &self.alphabet;
        let all_kept = chars.iter().all(|&c| self.actions.get(c) == Action::Keep);
        let is_by_character = self.changed_strings().is_some();
        if all_kept && is_by_character && !has_invalid_bytes && !has_spelled_letters {
            return Ok(None);
        }
        let mut list = PatternList::new();
        let mut folded = Vec::new();
        for pattern in patterns.iter() {
            folded.clear();
            self.fold(pattern, &mut folded);
            list.push_or_hole(&folded)?;
        }
        Ok(Some(list.finish().0))
    }

    /// What skipping leaves of a pattern, if it takes something and leaves little but not nothing.
    /// A character of a script without spaces says more than a letter, and counts twice.
    pub(crate) fn remnant(&self, pattern: &[u8], words: &Words) -> Option<Vec<u8>> {
        let (mut left, mut weight, mut folded) = (Vec::new(), 0, Vec::new());
        for unit in self.units.split(pattern) {
            folded.clear();
            self.fold(unit, &mut folded);
            if !folded.is_empty() {
                let role = first_char(unit).map(|(c, _)| words.role(c));
                weight += 1 + usize::from(role == Some(Role::Unspaced));
                if weight >= FEW_CHARACTERS {
                    return None;
                }
                left.extend_from_slice(unit);
            }
        }
        (1..pattern.len()).contains(&left.len()).then_some(left)
    }

    /// The most input bytes that fold to a match of these patterns, of which the longest has
    /// `max_len` bytes.
    ///
    /// Each folded byte stands for at most `shrinkage` input bytes, and between each two there may
    /// be `max_skip` skipped units. For 3 bytes, a shrinkage of 1 and a `max_skip` of 8, that is
    /// 3 + 2 × 8 × 4 = 67, as a character has up to 4 bytes. Marks and runs of white space make units
    /// so much longer that it pays to count each pattern's characters.
    pub(crate) fn reach(&self, sought: &PatternSet, max_len: usize) -> usize {
        let space = self.units.space.then(|| self.fold_slowly(b" "));
        let skipped_len = match &space {
            Some(space) if space.is_empty() => MAX_SPACES * SPACE_LEN,
            _ if self.spellings.is_empty() => 4,
            _ => SHORT_UNIT_LEN,
        };
        let with_gaps = |units: usize, kept: usize| {
            let gaps = units.saturating_sub(1).saturating_mul(self.max_skip);
            // No input in memory is longer than the cap, and sums of a few reaches cannot overflow.
            kept.saturating_add(gaps.saturating_mul(skipped_len)).min(usize::MAX / 64)
        };
        if self.changed_strings().is_some() {
            return with_gaps(max_len, max_len.saturating_mul(self.shrinkage));
        }
        let space = space.and_then(|space| space.first().copied());
        let of_pattern = |pattern: &[u8]| {
            let is_space = |byte: &&u8| space.is_some_and(|space| space.eq_ignore_ascii_case(byte));
            let (units, spaces) = (char_count(pattern), pattern.iter().filter(is_space).count());
            let runs = spaces.saturating_mul(MAX_SPACES * SPACE_LEN);
            with_gaps(units, units.saturating_mul(self.units.max_len()).saturating_add(runs))
        };
        sought.iter().map(of_pattern).max().unwrap_or(0)
    }

    /// Differs when other Unicode data, or another release, would fold differently.
    pub(crate) fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        let mut bytes = vec![ENCODING, self.ascii_case.into()];
        for (c, action) in self.actions.entries() {
            let target = if let Action::Become(other) = action { other } else { c };
            bytes.extend([c, target].into_iter().flat_map(|c| u32::from(c).to_le_bytes()));
        }
        if self.units.normalizes() {
            bytes.extend(unicode::versions());
        }
        hasher.update(&bytes);
        hasher.finalize()
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.actions.memory_usage()
            + size_of_val(&*self.alphabet.chars)
            + size_of::<ByteTable>()
            + self.entries.get().map_or(0, |_| size_of::<Entries>())
    }
}

/// The member of a class that input most likely holds already, and so needs no rewriting: ASCII if
/// there is one, then one that the patterns use, then the shortest, then lower case.
///
/// Never a half-width kana if there is a choice: what that one means depends on its neighbour, so
/// it must always be looked at.
fn representative(class: &[char], alphabet: &Alphabet) -> Option<char> {
    class.iter().copied().min_by_key(|&c| {
        let unlikely = (!c.is_ascii(), HALF_WIDTH_KANA.contains(&c), !alphabet.contains(c));
        (unlikely, c.len_utf8(), !c.is_lowercase(), c)
    })
}

fn char_count(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| !is_continuation(byte)).count()
}
