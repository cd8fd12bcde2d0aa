//! Word edges.

use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use super::rules::Rules;
use super::unicode;
use super::units::MAX_MARKS;
use super::utf8::{complete_len, first_char, last_char};

/// The most bytes before a match that its edges depend on: a character with all its marks.
pub(crate) const WORD_CONTEXT: usize = 4 * (MAX_MARKS + 1);

/// What a character means to a word edge. Invalid bytes are `Other`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Other,
    Word,
    /// Of a script whose words are not set apart by spaces.
    Unspaced,
    /// Takes the role of the character that it is attached to.
    Mark,
}

struct Roles {
    /// One entry for each character of the Basic Multilingual Plane.
    basic: Vec<Role>,
    /// A later set overrides an earlier one.
    sets: [(Role, Vec<RangeInclusive<char>>); 3],
}

static ROLES: LazyLock<Roles> = LazyLock::new(|| {
    let sets = [
        (Role::Word, unicode::word_characters()),
        (Role::Unspaced, unicode::unspaced_scripts()),
        (Role::Mark, unicode::marks()),
    ];
    let mut basic = vec![Role::Other; 0x10000];
    for (role, ranges) in &sets {
        for range in ranges {
            let end = basic.len().min(*range.end() as usize + 1);
            basic[end.min(*range.start() as usize)..end].fill(*role);
        }
    }
    Roles { basic, sets }
});

/// The word rule, with the user's own word characters.
pub(crate) struct Words {
    ascii: [bool; 256],
    /// Sorted.
    added: Vec<char>,
    /// Whether the text is UTF-16LE.
    is_wide: bool,
}

static STANDARD: Words = Words::standard();

impl Words {
    const fn standard() -> Self {
        let (mut ascii, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            ascii[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        Self { ascii, added: Vec::new(), is_wide: false }
    }

    pub(crate) fn new(rules: &Rules) -> Self {
        let mut words = Self { added: rules.word_chars.clone(), ..Self::standard() };
        words.added.sort_unstable();
        words.added.iter().filter(|c| c.is_ascii()).for_each(|&c| words.ascii[c as usize] = true);
        words
    }

    /// The same rule for UTF-16LE text, judged by the one code unit on each side of an edge.
    pub(crate) fn wide(self) -> Self {
        Self { is_wide: true, ..self }
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.is_wide
    }

    #[inline]
    pub(super) fn role(&self, c: char) -> Role {
        if c.is_ascii() {
            return if self.ascii[c as usize] { Role::Word } else { Role::Other };
        }
        let Roles { basic, sets } = &*ROLES;
        let role = basic.get(c as usize).copied().unwrap_or_else(|| {
            let set = sets.iter().rev().find(|(_, ranges)| unicode::holds(ranges, c));
            set.map_or(Role::Other, |&(role, _)| role)
        });
        let is_added = role != Role::Unspaced && self.added.binary_search(&c).is_ok();
        if is_added { Role::Word } else { role }
    }

    /// The role of the character that `bytes` ends with, looking through its marks. Under more
    /// marks than any writing has, it is taken for a letter.
    #[inline]
    fn last_role(&self, mut bytes: &[u8]) -> Role {
        for _ in 0..=MAX_MARKS {
            let Some(c) = last_char(bytes) else { return Role::Other };
            match self.role(c) {
                Role::Mark => bytes = &bytes[..bytes.len() - c.len_utf8()],
                role => return role,
            }
        }
        Role::Word
    }

    #[inline]
    fn first_role(&self, bytes: &[u8]) -> Role {
        first_char(bytes).map_or(Role::Other, |(c, _)| self.role(c))
    }

    /// Whether a word may start at `text[start..end]`.
    #[inline]
    pub(crate) fn is_start(&self, text: &[u8], start: usize, end: usize) -> bool {
        if self.is_wide {
            return self.is_wide_edge(text, start.wrapping_sub(2), start);
        }
        self.first_role(&text[start..end]) == Role::Unspaced
            || self.last_role(&text[..start]) != Role::Word
    }

    /// False if no word starts at `start`, however `text` goes on.
    pub(crate) fn may_start(&self, text: &[u8], start: usize) -> bool {
        let first_end = if self.is_wide { start + 2 } else { start + 1 };
        first_end > complete_len(text) || self.is_start(text, start, text.len())
    }

    /// The last offset at which it is known whether a word ends, however `text` goes on. No letter
    /// can join a character of a script without spaces, if the match holds all of that character.
    pub(crate) fn last_decided_end(&self, text: &[u8], may_hold_part: bool) -> usize {
        if self.is_wide {
            return text.len().saturating_sub(2);
        }
        let whole = &text[..complete_len(text)];
        let is_decided = !may_hold_part && self.last_role(whole) == Role::Unspaced;
        whole.len().saturating_sub(usize::from(!is_decided))
    }

    /// Whether a word may end with `text[start..end]`.
    #[inline]
    fn is_end(&self, text: &[u8], start: usize, end: usize) -> bool {
        if self.is_wide {
            return self.is_wide_edge(text, end, end.wrapping_sub(2));
        }
        match self.first_role(&text[end..]) {
            Role::Word => {
                last_char(&text[start..end]).is_some()
                    && self.last_role(&text[..end]) == Role::Unspaced
            }
            Role::Mark => self.last_role(&text[..end]) != Role::Word,
            Role::Other | Role::Unspaced => true,
        }
    }

    fn is_wide_edge(&self, text: &[u8], outside: usize, inside: usize) -> bool {
        let role = |at: usize| {
            let unit = u16::from_le_bytes(*text.get(at..)?.first_chunk()?);
            Some(self.role(char::from_u32(unit.into())?))
        };
        role(outside) != Some(Role::Word) || role(inside) == Some(Role::Unspaced)
    }

    /// False if, wherever `pattern` occurs, no word ends after its first `len` bytes.
    pub(crate) fn may_end_within(&self, pattern: &[u8], len: usize) -> bool {
        // What a mark is attached to may lie before the pattern.
        self.is_wide
            || last_char(&pattern[..len]).is_some_and(|c| self.role(c) == Role::Mark)
            || self.is_end(pattern, 0, len)
    }

    /// [`Self::is_word`] where the text is not wide, and the match and the bytes next to it are
    /// known to be ASCII.
    #[inline(always)]
    pub(crate) fn is_word_in_ascii(&self, text: &[u8], start: usize, end: usize) -> bool {
        let joins = |at: usize| text.get(at).is_some_and(|&byte| self.ascii[usize::from(byte)]);
        !(joins(start.wrapping_sub(1)) | joins(end))
    }

    /// Whether both edges of `text[start..end]` are word edges.
    #[inline(always)]
    pub(crate) fn is_word(&self, text: &[u8], start: usize, end: usize) -> bool {
        // The byte before with the first three, and the last three with the byte after.
        let four = |at: usize| Some(u32::from_be_bytes(*text.get(at..)?.first_chunk()?));
        if let (Some(head), Some(tail)) = (four(start.wrapping_sub(1)), four(end.wrapping_sub(3)))
            && !self.is_wide
        {
            // The answer is hard to predict, so the common cases reach it without branching on it.
            if (head >> 16 | tail) & 0x8080 == 0 {
                return !(self.ascii[(head >> 24) as usize] | self.ascii[(tail & 0xFF) as usize]);
            }
            if is_common_han(head & 0xFF_FFFF) & is_common_han(tail >> 8) & (end - start >= 3) {
                return true;
            }
        }
        self.is_word_in_any_script(text, start, end)
    }

    #[inline(never)]
    fn is_word_in_any_script(&self, text: &[u8], start: usize, end: usize) -> bool {
        self.is_start(text, start, end) && self.is_end(text, start, end)
    }

    /// [`Self::is_word`] for a range that may not lie in `text`.
    #[inline]
    pub(crate) fn is_whole_word(&self, text: &[u8], range: Range<usize>) -> bool {
        text.get(range.clone()).is_some() && self.is_word(text, range.start, range.end)
    }
}

/// Whether both edges of `text[range]` are word edges, by the rule of
/// [`Builder::whole_words`](crate::Builder::whole_words). The range may be empty; one that does not
/// lie in `text` is no word. [`Matcher::is_whole_word`](crate::Matcher::is_whole_word) also knows a
/// matcher's own word characters.
///
/// ```
/// assert!(gillnet::is_whole_word("use vim", 4..7));
/// assert!(gillnet::is_whole_word("用vim写字", 3..6));
/// assert!(!gillnet::is_whole_word("vimrc", 0..3));
/// ```
#[inline]
pub fn is_whole_word(text: impl AsRef<[u8]>, range: Range<usize>) -> bool {
    STANDARD.is_whole_word(text.as_ref(), range)
}

/// Whether three bytes encode a character from U+4E00 to U+9FFF.
#[inline(always)]
fn is_common_han(bytes: u32) -> bool {
    (0xE4_B8_80..=0xE9_BF_BF).contains(&bytes) & (bytes & 0xC0_C0 == 0x80_80)
}
