//! What each section of a saved matcher holds.

use std::io;

use super::error::LoadError;
use crate::error::{MAX_PATTERN_LEN, MAX_PATTERNS, MAX_TOTAL_LEN};
use crate::patterns::{PatternSet, PatternSetBuilder};
use crate::scanner::{Force, LAYOUT};
use crate::table::Table;
use crate::text::Rules;
use crate::{BuildErrorKind, Builder, Case, Form, Matcher};

/// Tables are in the CPU's byte order, so a big-endian one neither saves nor uses them.
const KEEPS_TABLES: bool = cfg!(target_endian = "little");

const WHOLE_WORDS: u32 = 1;
const FOLD_WIDTH: u32 = 2;
const SKIP_NOISE: u32 = 4;
const FLAGS_OF_VERSION_1: u32 = 7;
const FOLD_ACCENTS: u32 = 8;
const FOLD_COMPAT: u32 = 16;
const FOLD_LOOKALIKES: u32 = 32;
const FOLD_SPACE: u32 = 64;
const ALL_FLAGS: u32 = 2047;

fn flag_of(form: Form) -> u32 {
    match form {
        Form::Base64 => 128,
        Form::Url => 256,
        Form::Json => 512,
        Form::Wide => 1024,
    }
}

/// The earliest format version that holds the matcher, so that earlier releases open what they can.
pub(super) fn version(matcher: &Matcher) -> u32 {
    let rules = &matcher.settings().rules;
    let [_, flags, ..] = options(rules);
    let vanishes = |phrase: &Vec<u8>| matcher.searcher().fold(phrase).is_empty();
    let is_new = flags & !FLAGS_OF_VERSION_1 != 0
        || !rules.word_chars.is_empty()
        || matcher.searcher().has_literals()
        || rules.allow.iter().any(vanishes);
    if is_new { 2 } else { 1 }
}

pub(super) fn to_sections(matcher: &Matcher) -> Vec<Table<u8>> {
    let rules = &matcher.settings().rules;
    let mut allowed = PatternSetBuilder::new();
    rules.allow.iter().for_each(|phrase| allowed.push(phrase));

    let mut sections = vec![
        write_words(options(rules).into_iter().chain(rules.word_chars.iter().map(|&c| c.into()))),
        write_words(rules.skip_chars.iter().map(|&skipped| skipped.into())),
        write_words(rules.map_chars.iter().flat_map(|&(one, other)| [one.into(), other.into()])),
    ];
    for list in [&allowed.finish(), matcher.pattern_set(), matcher.label_set()] {
        sections.extend([write_offsets(list.offsets()), list.bytes().clone()]);
    }
    if KEEPS_TABLES {
        sections.push(write_words([LAYOUT]));
        sections.extend(matcher.tables());
    }
    sections
}

pub(super) fn from_sections(sections: &[Table<u8>], force: Force) -> Result<Matcher, LoadError> {
    let Some((truth, cache)) = sections.split_first_chunk::<9>() else {
        return Err(LoadError::damaged("it has too few sections"));
    };
    let invalid = |part| LoadError::damaged(format!("its {part} are not valid"));
    let [options, skipped, mapped, lists @ ..] = truth;
    let [allowed, patterns, labels] = [0, 2, 4].map(|at| read_list(&lists[at], &lists[at + 1]));
    let rules = allowed
        .and_then(|allowed| read_rules(options, skipped, mapped, &allowed))
        .ok_or_else(|| invalid("rules"))?;
    let patterns = patterns.filter(fit_length_limit).ok_or_else(|| invalid("patterns"))?;
    let labels =
        labels.filter(|labels| labels.len() <= patterns.len()).ok_or_else(|| invalid("labels"))?;

    let tables = match cache {
        [layout, tables @ ..] if KEEPS_TABLES && **layout == LAYOUT.to_le_bytes() => Some(tables),
        _ => None,
    };
    Matcher::assemble(patterns, labels, Builder { rules, force }, tables).map_err(|error| {
        match error.kind() {
            BuildErrorKind::OutOfMemory => io::Error::new(io::ErrorKind::OutOfMemory, error).into(),
            _ => LoadError::damaged(error),
        }
    })
}

fn options(rules: &Rules) -> [u32; 4] {
    // Naming every field makes a new rule a compile error here, until the format holds it.
    let Rules {
        case,
        whole_words,
        fold_width,
        fold_accents,
        fold_compat,
        fold_lookalikes,
        fold_space,
        skip_noise,
        max_skip,
        ref forms,
        word_chars: _,
        skip_chars: _,
        map_chars: _,
        allow: _,
    } = *rules;
    let case = match case {
        Case::Exact => 0,
        Case::Ascii => 1,
        Case::Unicode => 2,
    };
    let flag = |is_set, bit| if is_set { bit } else { 0 };
    let flags = flag(whole_words, WHOLE_WORDS)
        | flag(fold_width, FOLD_WIDTH)
        | flag(skip_noise, SKIP_NOISE)
        | flag(fold_accents, FOLD_ACCENTS)
        | flag(fold_compat, FOLD_COMPAT)
        | flag(fold_lookalikes, FOLD_LOOKALIKES)
        | flag(fold_space, FOLD_SPACE)
        | forms.iter().fold(0, |flags, &form| flags | flag_of(form));
    [case, flags, max_skip as u32, (max_skip as u64 >> 32) as u32]
}

fn read_rules(
    options: &Table<u8>,
    skipped: &Table<u8>,
    mapped: &Table<u8>,
    allowed: &PatternSet,
) -> Option<Rules> {
    let options = read_words(options)?;
    let (&[case, flags, max_skip_low, max_skip_high], word_chars) = options.split_first_chunk()?;
    let max_skip = u64::from(max_skip_high) << 32 | u64::from(max_skip_low);
    let mapped = read_chars(mapped)?;
    let (pairs, unpaired) = mapped.as_chunks();
    if flags & !ALL_FLAGS != 0 || !unpaired.is_empty() {
        return None;
    }
    Some(Rules {
        case: *[Case::Exact, Case::Ascii, Case::Unicode].get(case as usize)?,
        whole_words: flags & WHOLE_WORDS != 0,
        fold_width: flags & FOLD_WIDTH != 0,
        word_chars: to_chars(word_chars)?,
        fold_accents: flags & FOLD_ACCENTS != 0,
        fold_compat: flags & FOLD_COMPAT != 0,
        fold_lookalikes: flags & FOLD_LOOKALIKES != 0,
        fold_space: flags & FOLD_SPACE != 0,
        forms: Form::ALL.iter().copied().filter(|&form| flags & flag_of(form) != 0).collect(),
        skip_noise: flags & SKIP_NOISE != 0,
        max_skip: max_skip.try_into().unwrap_or(usize::MAX),
        skip_chars: read_chars(skipped)?,
        map_chars: pairs.iter().map(|&[one, other]| (one, other)).collect(),
        allow: allowed.iter().map(<[u8]>::to_vec).collect(),
    })
}

fn read_list(offsets: &Table<u8>, bytes: &Table<u8>) -> Option<PatternSet> {
    PatternSet::from_tables(bytes.clone(), read_words(offsets)?)
        .filter(|list| list.len() <= MAX_PATTERNS && bytes.len() <= MAX_TOTAL_LEN)
}

fn fit_length_limit(patterns: &PatternSet) -> bool {
    let offsets = patterns.offsets();
    let lens = offsets[1..].iter().zip(&offsets[..]).map(|(end, start)| end - start);
    // Without an early exit the loop is vectorised.
    lens.fold(true, |fit, len| fit & (len <= MAX_PATTERN_LEN as u32))
}

fn read_chars(section: &Table<u8>) -> Option<Vec<char>> {
    to_chars(&read_words(section)?)
}

fn to_chars(codes: &[u32]) -> Option<Vec<char>> {
    codes.iter().map(|&code| char::from_u32(code)).collect()
}

fn read_words(section: &Table<u8>) -> Option<Table<u32>> {
    let words = section.cast::<u32>()?;
    if cfg!(target_endian = "little") {
        return Some(words);
    }
    Some(words.iter().map(|&word| u32::from_le(word)).collect::<Vec<_>>().into())
}

fn write_words(words: impl IntoIterator<Item = u32>) -> Table<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>().into()
}

fn write_offsets(offsets: &Table<u32>) -> Table<u8> {
    if cfg!(target_endian = "little") {
        offsets.to_bytes()
    } else {
        write_words(offsets.iter().copied())
    }
}
