//! Reads single characters from bytes that may not be UTF-8.
//!
//! bstr has the same two functions, and they are slower where it matters, since folding and whole
//! words call these for each character. Nanoseconds a character over 100,000 random ones with some
//! spaces, with bstr 1.14 on x86-64, the best of 60 runs:
//!
//! ```text
//!             first_char  bstr::decode_utf8    last_char  bstr::decode_last_utf8
//! ASCII       0.8         0.8                   5.4        6.3
//! Cyrillic    7.1         7.3                  13.2       16.3
//! Han         6.5         8.6                  12.9       19.9
//! ```

#[inline(always)]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The character that `bytes` starts with, and its length; `None` when there is no valid one.
#[inline(always)]
pub(super) fn first_char(bytes: &[u8]) -> Option<(char, usize)> {
    let join = |high: u32, byte: u8| high << 6 | u32::from(byte & 0x3F);
    let (code, least, len) = match *bytes {
        [a @ ..0x80, ..] => return Some((a.into(), 1)),
        [a @ 0xE0..0xF0, b @ 0x80..0xC0, c @ 0x80..0xC0, ..] => {
            (join(join(u32::from(a & 0x0F), b), c), 0x800, 3)
        }
        [a @ 0xC0..0xE0, b @ 0x80..0xC0, ..] => (join(u32::from(a & 0x1F), b), 0x80, 2),
        [a @ 0xF0..0xF8, b @ 0x80..0xC0, c @ 0x80..0xC0, d @ 0x80..0xC0, ..] => {
            (join(join(join(u32::from(a & 0x07), b), c), d), 0x10000, 4)
        }
        _ => return None,
    };
    // `from_u32` refuses surrogates and what is past U+10FFFF. `least` refuses a character that is
    // written with more bytes than it needs.
    char::from_u32(code).filter(|_| code >= least).map(|c| (c, len))
}

/// The character that `bytes` ends with; `None` when there is no valid one.
#[inline(always)]
pub(super) fn last_char(bytes: &[u8]) -> Option<char> {
    let back = bytes.iter().rev().take(4).position(|&byte| !is_continuation(byte))? + 1;
    first_char(&bytes[bytes.len() - back..]).filter(|&(_, len)| len == back).map(|(c, _)| c)
}

/// The length of `bytes` without a last character that more bytes could complete.
pub(crate) fn complete_len(bytes: &[u8]) -> usize {
    let is_cut_short = |&start: &usize| {
        str::from_utf8(&bytes[start..])
            .is_err_and(|e| e.valid_up_to() == 0 && e.error_len().is_none())
    };
    (bytes.len().saturating_sub(3)..bytes.len()).find(is_cut_short).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library() {
        let edges = [0, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xFF];
        for lead in 0..=255 {
            for rest in 0..1000 {
                let all = [lead, edges[rest % 10], edges[rest / 10 % 10], edges[rest / 100]];
                for bytes in (1..=4).map(|len| &all[..len]) {
                    let first = bytes.utf8_chunks().next().unwrap().valid().chars().next();
                    assert_eq!(first_char(bytes), first.map(|c| (c, c.len_utf8())));
                    let tail = bytes.utf8_chunks().last().filter(|tail| tail.invalid().is_empty());
                    assert_eq!(last_char(bytes), tail.and_then(|tail| tail.valid().chars().last()));
                }
            }
        }
    }
}
