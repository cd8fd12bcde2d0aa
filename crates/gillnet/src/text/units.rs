//! Cuts text into the *units* that are folded as a whole, and that a match never splits.
//!
//! A unit is an invalid byte, a character, or one of these:
//!
//! - When width is folded, a half-width letter with its sound mark: `ｶ` and `ﾞ` are together `ガ`.
//! - When text is normalised, a character with the *trailers* that belong to it: `e` and a
//!   combining acute, or the three letters of a Hangul syllable.
//! - When space is folded, a run of white space.
//!
//! Each has a bound, so that the units around any place can be told from the bytes nearby. That is
//! what lets a stream be cut anywhere. Trailers past the bound are units of their own, and so is
//! each character of a run that is too long.

use super::normalize::Normalizer;
use super::rules::Rules;
use super::unicode::{self, HALF_WIDTH_KANA, HALF_WIDTH_MARKS};
use super::utf8::{first_char, last_char};

/// A half-width letter with its sound mark, of three bytes each.
pub(crate) const SHORT_UNIT_LEN: usize = 6;
/// The most marks on one character: the bound of Unicode's stream-safe text format (UAX 15).
pub(super) const MAX_MARKS: usize = 30;
/// The longest run of white space that equals one space: a line end and any usual indentation.
pub(super) const MAX_SPACES: usize = 64;
/// No white space takes more bytes.
pub(super) const SPACE_LEN: usize = 3;

pub(super) struct Units {
    width: bool,
    pub(super) space: bool,
    normalizer: Option<Normalizer>,
}

impl Units {
    pub(super) fn new(rules: &Rules) -> Self {
        let normalizer = Normalizer::new(rules);
        Self { width: rules.fold_width, space: rules.fold_space, normalizer }
    }

    pub(super) fn normalizes(&self) -> bool {
        self.normalizer.is_some()
    }

    /// The most bytes in a unit that is not white space.
    pub(super) fn max_len(&self) -> usize {
        if self.normalizes() { 4 * (MAX_MARKS + 1) } else { SHORT_UNIT_LEN }
    }

    /// How many bytes on each side of a place decide the units there.
    pub(super) fn context(&self) -> usize {
        let spaces = if self.space { SPACE_LEN * (MAX_SPACES + 2) } else { 0 };
        spaces.max(self.max_len() + if self.normalizes() { 4 } else { 0 })
    }

    #[inline]
    pub(super) fn is_space(&self, c: char) -> bool {
        self.space && c.is_whitespace()
    }

    /// Whether `c` can belong to the character before it, other than as white space.
    #[inline]
    pub(super) fn is_trailer(&self, c: char) -> bool {
        match &self.normalizer {
            Some(normalizer) => normalizer.is_trailer(c),
            None => self.width && HALF_WIDTH_MARKS.contains(&c),
        }
    }

    /// The length of the unit that starts at `at`.
    #[inline]
    pub(super) fn len_at(&self, text: &[u8], at: usize) -> usize {
        let rest = &text[at..];
        let Some((head, len)) = first_char(rest) else { return 1 };
        if self.is_space(head) {
            // A unit starts after white space only in a run that is too long.
            let is_inside_run = last_char(&text[..at]).is_some_and(char::is_whitespace);
            return if is_inside_run { len } else { short_run_len(rest).unwrap_or(len) };
        }
        match first_char(&rest[len..]) {
            Some((next, _)) if self.is_trailer(next) => self.len_with_trailers(head, rest),
            _ => len,
        }
    }

    fn len_with_trailers(&self, head: char, text: &[u8]) -> usize {
        let mut len = head.len_utf8();
        let mut trailers = chars(&text[len..]).take(MAX_MARKS);
        let Some(normalizer) = &self.normalizer else {
            let mark = trailers.next().filter(|&mark| unicode::voiced(head, mark).is_some());
            return len + mark.map_or(0, char::len_utf8);
        };
        if head.is_whitespace() || normalizer.is_trailer(head) {
            return len;
        }
        for next in trailers {
            let joins = |unit| normalizer.joins(unit, next);
            if !normalizer.is_trailer(next) || !str::from_utf8(&text[..len]).is_ok_and(joins) {
                break;
            }
            len += next.len_utf8();
        }
        len
    }

    pub(super) fn split<'t>(&self, text: &'t [u8]) -> impl Iterator<Item = &'t [u8]> {
        let mut at = 0;
        std::iter::from_fn(move || {
            let start = at;
            at += (at < text.len()).then(|| self.len_at(text, at))?;
            Some(&text[start..at])
        })
    }

    /// The first offset from `at` on that is not inside a unit.
    pub(super) fn next_boundary(&self, text: &[u8], at: usize) -> usize {
        // A character that covers `at` starts at most three bytes earlier.
        let char_end = |start: usize| Some(start + first_char(&text[start..])?.1);
        let at = (at.saturating_sub(3)..at).filter_map(char_end).fold(at, usize::max);
        match self.head_before(text, at) {
            Some(head) if head < at => at.max(head + self.len_at(text, head)),
            _ => at,
        }
    }

    /// Goes back from the character at `at` over all that could belong to the character before.
    /// `None` if that is further than any unit reaches.
    fn head_before(&self, text: &[u8], at: usize) -> Option<usize> {
        let mut head = at;
        for _ in 0..=MAX_SPACES.max(MAX_MARKS) {
            match (last_char(&text[..head]), first_char(&text[head..])) {
                (Some(before), Some((c, _)))
                    if self.is_trailer(c) || self.is_space(c) && self.is_space(before) =>
                {
                    head -= before.len_utf8();
                }
                _ => return Some(head),
            }
        }
        None
    }

    /// Where the last unit of `text` starts if more characters could join it, and whether it is white
    /// space.
    pub(super) fn growing(&self, text: &[u8]) -> Option<(usize, bool)> {
        let last = last_char(text)?;
        let at = text.len() - last.len_utf8();
        let may_grow = match self.normalizer {
            _ if last.is_whitespace() => self.space,
            Some(_) => true,
            None => self.width && HALF_WIDTH_KANA.contains(&last) && !self.is_trailer(last),
        };
        let head = self.head_before(text, at).filter(|&head| head + self.len_at(text, head) > at);
        may_grow.then(|| (head.unwrap_or(at), last.is_whitespace()))
    }

    /// The characters that a unit is compared by, before equal ones are made the same.
    pub(super) fn parts(&self, unit: &str) -> Vec<char> {
        let mut chars = unit.chars();
        match (chars.next(), &self.normalizer) {
            (Some(head), _) if self.is_space(head) => vec![' '],
            (Some(head), None) => {
                vec![chars.next().and_then(|mark| unicode::voiced(head, mark)).unwrap_or(head)]
            }
            (_, Some(normalizer)) => normalizer.parts(unit),
            (None, None) => Vec::new(),
        }
    }
}

/// The characters up to the first invalid byte.
fn chars(mut text: &[u8]) -> impl Iterator<Item = char> {
    std::iter::from_fn(move || {
        let (c, len) = first_char(text)?;
        text = &text[len..];
        Some(c)
    })
}

/// The length of the leading white space, unless there is too much of it.
fn short_run_len(text: &[u8]) -> Option<usize> {
    let mut run = chars(text).take_while(|c| c.is_whitespace()).fuse();
    let len = run.by_ref().take(MAX_SPACES).map(char::len_utf8).sum();
    run.next().is_none().then_some(len)
}
