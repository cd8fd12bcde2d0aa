//! A copy of some input with its escapes decoded, and the way back to the input's offsets.
//!
//! The crates that decode URLs and JSON take whole valid values and keep no offsets. Here the input
//! is any bytes, and what is not an escape stays as it is.

use std::ops::Range;

use super::Form;
use crate::Match;

/// A surrogate pair, such as `\ud83e\udd8a`.
pub(crate) const MAX_ESCAPE_LEN: usize = 12;

/// Whether a backslash starts an escape depends on how many come before it. So that a stream need
/// not look back without end, a longer run than this is not decoded.
const MAX_BACKSLASHES: usize = 32;

/// Decoding that starts or stops anywhere is right but for this many bytes at each end.
pub(crate) const SYNC_LEN: usize = MAX_BACKSLASHES + 2 * MAX_ESCAPE_LEN;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Escaping {
    /// `%2F`, where `+` is itself, as in a path.
    Percent,
    /// The same where `+` is a space, as in a query.
    Query,
    Json,
}

impl Escaping {
    pub(crate) fn form(self) -> Form {
        if self == Self::Json { Form::Json } else { Form::Url }
    }

    /// The most input bytes for each decoded one.
    pub(crate) fn expansion(self) -> usize {
        if self == Self::Json { r"\u0041".len() } else { "%41".len() }
    }

    /// The places in `range` that may start an escape. In a query only `+` counts, since `Percent`
    /// finds the matches that have none.
    pub(crate) fn places(
        self,
        input: &[u8],
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = usize> {
        let first = match self {
            Self::Percent => b'%',
            Self::Query => b'+',
            Self::Json => b'\\',
        };
        memchr::memchr_iter(first, input.get(range.clone()).unwrap_or_default())
            .map(move |at| range.start + at)
            .filter(move |&at| self.read(&input[at..], &mut [0; 4]).is_some())
    }

    /// The length of `input` without an end that more input could have decoded in another way.
    pub(crate) fn final_len(self, input: &[u8]) -> usize {
        // An `x` is any hexadecimal digit, and an `h` one that makes a high surrogate.
        let shapes: &[&[u8]] =
            if self == Self::Json { &[br"\uxxxx", br"\udhxx\udxxx"] } else { &[b"%xx"] };
        let fits = |(&byte, &shape): (&u8, &u8)| match shape {
            b'x' => byte.is_ascii_hexdigit(),
            b'h' => matches!(byte.to_ascii_lowercase(), b'8' | b'9' | b'a' | b'b'),
            b'd' => byte.eq_ignore_ascii_case(&b'd'),
            _ => byte == shape,
        };
        let is_cut_short = |&start: &usize| {
            let rest = &input[start..];
            shapes.iter().any(|shape| rest.len() < shape.len() && rest.iter().zip(*shape).all(fits))
        };
        let mut starts = input.len().saturating_sub(MAX_ESCAPE_LEN)..input.len();
        let Some(start) = starts.find(is_cut_short) else { return input.len() };
        if self != Self::Json {
            return start;
        }
        let run = input[..=start].iter().rev().take(MAX_BACKSLASHES + 1);
        match run.take_while(|&&byte| byte == b'\\').count() {
            run @ ..=MAX_BACKSLASHES => start + 1 - run,
            // What follows a run that is not decoded is not either, but may start an escape itself.
            _ => starts.find(|&later| input[later] == b'\\').unwrap_or(input.len()),
        }
    }

    /// Decodes the escape that `text` starts with into `out`. Gives its length in each.
    #[inline]
    fn read(self, text: &[u8], out: &mut [u8; 4]) -> Option<(usize, usize)> {
        let (byte, len) = match (self, text) {
            (Self::Query, [b'+', ..]) => (b' ', 1),
            (Self::Percent | Self::Query, [b'%', ..]) => (hex(text.get(1..3)?)? as u8, 3),
            (Self::Json, [b'\\', b'u', ..]) => {
                let unit = |at: usize| hex(text.get(at..at + 6)?.strip_prefix(br"\u")?);
                let c = char::decode_utf16([0, 6].into_iter().map_while(unit)).next()?.ok()?;
                return Some((6 * c.len_utf16(), c.encode_utf8(out).len()));
            }
            (Self::Json, [b'\\', letter, ..]) => {
                let at = br#""\/bfnrt"#.iter().position(|known| known == letter)?;
                (b"\"\\/\x08\x0C\n\r\t"[at], 2)
            }
            _ => return None,
        };
        out[0] = byte;
        Some((len, 1))
    }
}

fn hex(digits: &[u8]) -> Option<u16> {
    digits.iter().try_fold(0, |sum, &digit| Some(sum << 4 | char::from(digit).to_digit(16)? as u16))
}

/// Where an escape lies in the input, and its bytes in the copy.
struct Escape {
    input: Range<usize>,
    decoded: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Decoded {
    text: Vec<u8>,
    /// Where the copy starts in the input.
    base: usize,
    escapes: Vec<Escape>,
    /// The numbers of the escapes that a match must hold one of; see [`Escaping::places`].
    required: Vec<usize>,
    /// Whether a match may follow an escape in place of holding one.
    may_follow: bool,
}

impl Decoded {
    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(crate) fn capacity(&self) -> usize {
        self.text.capacity() / size_of::<Escape>() + self.escapes.capacity()
    }

    /// Where the escapes lie in the copy that a match must hold or follow, in order.
    pub(crate) fn required_escapes(&self) -> impl Iterator<Item = Range<usize>> {
        self.required.iter().map(|&number| self.escapes[number].decoded.clone())
    }

    /// Whether an occurrence in the copy could hold only a part of an escape's bytes.
    pub(crate) fn has_long_escapes(&self) -> bool {
        self.escapes.iter().any(|escape| escape.decoded.len() > 1)
    }

    /// Lets a match that holds no escape follow one: `key` is a word in `a%20key` only once that is
    /// decoded. It lasts until the next [`Self::fill`].
    pub(crate) fn let_matches_follow_escapes(&mut self) {
        self.may_follow = true;
    }

    pub(crate) fn fill(&mut self, escaping: Escaping, input: &[u8], range: Range<usize>) {
        self.may_follow = false;
        self.text.clear();
        self.escapes.clear();
        self.required.clear();
        self.base = range.start;
        let input = &input[..range.end];
        let (mut copied, mut at, mut run_end, mut out) = (range.start, range.start, 0, [0; 4]);
        let (one, other) = if escaping == Escaping::Json { (b'\\', b'\\') } else { (b'%', b'+') };
        while let Some(distance) = memchr::memchr2(one, other, &input[at..]) {
            at += distance;
            if escaping == Escaping::Json && at >= run_end {
                run_end = at + input[at..].iter().take_while(|&&byte| byte == b'\\').count();
                if run_end - at > MAX_BACKSLASHES {
                    at = run_end;
                    continue;
                }
            }
            let Some((len, decoded_len)) = escaping.read(&input[at..], &mut out) else {
                at += 1;
                continue;
            };
            self.text.extend_from_slice(&input[copied..at]);
            let decoded = self.text.len()..self.text.len() + decoded_len;
            self.text.extend_from_slice(&out[..decoded_len]);
            self.escapes.push(Escape { input: at..at + len, decoded });
            if escaping != Escaping::Query || len == 1 {
                self.required.push(self.escapes.len() - 1);
            }
            at += len;
            copied = at;
        }
        self.text.extend_from_slice(&input[copied..]);
    }

    /// The offset in the copy of the first thing that starts at or after `at` in the input.
    pub(crate) fn offset_of(&self, at: usize) -> usize {
        let before = self.escapes.partition_point(|escape| escape.input.start < at);
        match self.escapes[..before].last() {
            Some(escape) => escape.decoded.end + at.saturating_sub(escape.input.end),
            None => at - self.base,
        }
    }

    /// An offset of the copy in the input, and whether it has a place there. If it lies inside an
    /// escape's bytes it has none, and this gives the start of the escape.
    pub(crate) fn input_offset(&self, offset: usize) -> (usize, bool) {
        let before = self.escapes.partition_point(|escape| escape.decoded.start < offset);
        match self.escapes[..before].last() {
            Some(escape) if offset < escape.decoded.end => (escape.input.start, false),
            Some(escape) => (escape.input.end + offset - escape.decoded.end, true),
            None => (self.base + offset, true),
        }
    }

    /// Whether a range of the input needs the decoding. A match in one that does not is left to the
    /// search of the input itself.
    fn is_escaped(&self, start: usize, end: usize) -> bool {
        let place = |&number: &usize| self.escapes[number].input.start;
        let next = self.required.partition_point(|number| place(number) < start);
        self.required.get(next).is_some_and(|number| place(number) < end)
            || self.may_follow
                && self.escapes.binary_search_by_key(&start, |escape| escape.input.end).is_ok()
    }

    /// Whether a match in the copy goes far enough to need the decoding.
    pub(crate) fn reaches_escape(&self, found: Match) -> bool {
        self.is_escaped(self.input_offset(found.start()).0, self.input_offset(found.end()).0)
    }

    /// A match in the copy as a match in the input, if it has a place there and needs the decoding.
    pub(crate) fn in_input(&self, found: Match) -> Option<Match> {
        let [(start, true), (end, true)] =
            [found.start(), found.end()].map(|at| self.input_offset(at))
        else {
            return None;
        };
        self.is_escaped(start, end).then(|| Match::new(found.pattern(), start, end))
    }
}
