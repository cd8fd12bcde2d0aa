//! Reads the URL around a host that some listed URL may have.
//!
//! The path is read a character at a time, with its escapes undone, and looked up wherever a listed
//! URL could end: after a slash, or before anything that ends a path. Reading stops at the first
//! folder that leads to no listed URL.

use std::ops::Range;

use super::Scan;
use super::edges::{self, byte_at, run_end};
use crate::Kind;
use crate::parse::{self, hex_byte};

/// `://` as it is written plainly, in JSON, and within another URL.
const SEPARATORS: [&str; 4] = ["://", ":\\/\\/", "%3a%2f%2f", ":%2f%2f"];
/// The schemes that become part of a match. `sftp` is before `ftp`, which ends it.
const SCHEMES: [&str; 7] = ["https", "http", "sftp", "ftps", "ftp", "wss", "ws"];

/// One byte of a URL, and the escape that it may be written as.
#[derive(Clone, Copy)]
struct Unit {
    byte: u8,
    len: usize,
    is_percent: bool,
}

/// `None` at a control character, and so at the end of a line.
fn unit_at(text: &[u8], at: usize) -> Option<Unit> {
    let unit = |byte, len| Some(Unit { byte, len, is_percent: false });
    match *text.get(at..)? {
        [b'%', high, low, ..] if hex_byte(high, low).is_some() => {
            Some(Unit { byte: hex_byte(high, low)?, len: 3, is_percent: true })
        }
        [b'\\', b'u', b'0', b'0', high @ b'2'..=b'7', low, ..] if low.is_ascii_hexdigit() => {
            unit(hex_byte(high, low)?, 6)
        }
        [b'\\', b'/', ..] => unit(b'/', 2),
        [b'&', b'a', b'm', b'p', b';', ..] => unit(b'&', 5),
        [byte, ..] if !byte.is_ascii_control() => unit(byte, 1),
        _ => None,
    }
}

/// Whether a path goes on at `at`. In a URL that `is_escaped` as a whole, `%26` is an `&` that ends
/// it; in any other, an escape is part of the path.
fn goes_on(text: &[u8], at: usize, is_escaped: bool) -> bool {
    let is_plain = |at: usize, unit: Unit| match unit.byte {
        _ if unit.is_percent && !is_escaped => true,
        0x80.. => unit.is_percent || edges::word_follows(text, at),
        byte => byte.is_ascii_alphanumeric() || b"-_~%+=@".contains(&byte),
    };
    let Some(unit) = unit_at(text, at) else { return false };
    let next = at + unit.len;
    // A last slash, or a full stop, does not make it another URL.
    let leads_on = |after: Unit| is_plain(next, after) || (unit.byte, after.byte) == (b'/', b'.');
    is_plain(at, unit) || b"./".contains(&unit.byte) && unit_at(text, next).is_some_and(leads_on)
}

/// Where `suffix` starts, if the text before `at` ends with it in any case.
fn strip_back(text: &[u8], at: usize, suffix: &str) -> Option<usize> {
    let start = at.checked_sub(suffix.len())?;
    text[start..at].eq_ignore_ascii_case(suffix.as_bytes()).then_some(start)
}

impl Scan<'_, '_> {
    /// `host` is the form that keys have of the host at `span`, in any case.
    pub(super) fn urls_at(&mut self, host: &[u8], span: Range<usize>) {
        let (text, index) = (self.text, self.index);
        let separator = SEPARATORS.iter().find_map(|it| strip_back(text, span.start, it));
        let scheme =
            separator.and_then(|at| SCHEMES.iter().find_map(|it| strip_back(text, at, it)));
        let start = scheme.unwrap_or(span.start);

        let mut at = span.end;
        if byte_at(text, at) == b'.' && matches!(byte_at(text, at + 1), b'/' | b':') {
            at += 1;
        }
        let mut port = None;
        if let Some(Unit { byte: b':', len, .. }) = unit_at(text, at) {
            let end = run_end(text, at + len, 6, |byte| byte.is_ascii_digit());
            port = str::from_utf8(&text[at + len..end]).ok().and_then(|port| port.parse().ok());
            at = if port.is_some() { end } else { at };
        }
        let slash = unit_at(text, at).filter(|unit| unit.byte == b'/');
        if slash.is_none() && separator.is_none() {
            return;
        }
        let mut key = Vec::with_capacity(index.longest_url.min(256));
        key.extend(host.iter().map(u8::to_ascii_lowercase));
        parse::push_port(&mut key, port);
        let mut hash = index.table.hasher.text(&key);

        let is_escaped = slash.is_some_and(|slash| slash.is_percent);
        // A URL with no path has the path `/`.
        let mut next = slash.or(Some(Unit { byte: b'/', len: 0, is_percent: false }));
        while let Some(unit) = next.filter(|_| key.len() < index.longest_url) {
            key.push(unit.byte);
            hash = index.table.hasher.extend(hash, unit.byte);
            at += unit.len;
            if at == text.len() && index.urls_to_separators.binary_search(&hash).is_ok() {
                self.first_open_url = self.first_open_url.min(start);
            }
            let may_end = unit.byte == b'/' || !goes_on(text, at, is_escaped);
            if may_end && index.filter.may_hold(hash) {
                self.look_up(Kind::Url, hash, &key, start..at);
            } else if unit.byte == b'/' {
                return;
            }
            next = unit_at(text, at).filter(|after| unit.len > 0 || after.byte == b'?');
        }
    }
}
