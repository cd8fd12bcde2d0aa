//! Tells text that a person can read from encoded data.

/// Longer code may hold a text that was packed in its own right.
pub const LONGEST_SCRAP: usize = 128;

/// A byte of a PHP name.
pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 0x7F
}

/// Valid UTF-8 with no control or invisible character other than a tab or a line end.
pub fn is_printable(bytes: &[u8]) -> bool {
    let is_unseen = |it: char| {
        it.is_control() && !matches!(it, '\t' | '\n' | '\r')
            || matches!(it, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}')
            || matches!(it, '\u{2060}'..='\u{206F}' | '\u{3164}' | '\u{E000}'..='\u{F8FF}')
            || matches!(it, '\u{FEFF}' | '\u{40000}'..)
    };
    str::from_utf8(bytes).is_ok_and(|text| !text.chars().any(is_unseen))
}

/// The runs of ASCII letters, digits and underscores.
pub fn words(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_').filter(|it| !it.is_empty())
}

pub fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    crate::meter::charge_copy(haystack.len());
    memchr::memmem::find(haystack, needle).is_some()
}

/// Whether `bytes` look like base64, hex or binary data, and not like prose, markup or code. Only
/// the start is looked at. Shorter data than 16 bytes cannot be told from a name.
pub fn looks_encoded(bytes: &[u8]) -> bool {
    let start = bytes[..bytes.len().min(512)].trim_ascii();
    let count = |test: fn(&u8) -> bool| start.iter().filter(|byte| test(byte)).count();
    if start.len() < 16 {
        return false;
    }
    let controls = count(|byte| byte.is_ascii_control() && !b"\t\n\r\x1b".contains(byte));
    let invalid: usize = start.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    // Text in a legacy encoding is invalid UTF-8 too, but has no control characters.
    if controls > 0 && (controls + invalid) * 8 >= start.len() {
        return true;
    }
    let alphabet = count(|byte| byte.is_ascii_alphanumeric() || b"+/=\r\n".contains(byte));
    let digits = count(u8::is_ascii_digit);
    let is_mixed = count(u8::is_ascii_uppercase) * 5 >= start.len() && digits > 0;
    alphabet * 20 >= start.len() * 19
        && (is_mixed || start.len() >= 64 && digits * 8 >= start.len())
}

/// Whether `code` only returns a short string. An obfuscator writes a piece of a literal that way, as
/// in `'sys' . eval('return "tem";')`, so such a *scrap* is a value, and not a layer's source.
pub fn is_scrap(code: &[u8]) -> bool {
    let value = code.strip_prefix(b"return").filter(|_| code.len() <= LONGEST_SCRAP);
    let Some([quote @ (b'"' | b'\''), rest @ ..]) = value.map(<[u8]>::trim_ascii) else {
        return false;
    };
    let mut bytes = rest.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'$' if *quote == b'"' => return false,
            _ if byte == quote => return bytes.as_slice() == b";",
            _ => {}
        }
    }
    false
}
