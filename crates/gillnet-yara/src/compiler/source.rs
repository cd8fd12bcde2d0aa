//! The text of a file of rules, and what the parser makes of it.

use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use boreal_parser::file::YaraFileComponent;

use crate::error::{Error, Fault};

pub(super) struct Source {
    pub(super) path: Option<PathBuf>,
    /// In ASCII; see [`escaped`].
    pub(super) text: String,
}

/// A rule that the parser could not read, or other text if it has no name.
pub(super) struct Unparsed {
    pub(super) fault: Fault,
    pub(super) name: Option<String>,
    pub(super) is_global: bool,
}

impl Source {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(path).map_err(|error| Error::of_file(path, error))?;
        Self::new(Some(path), &bytes)
    }

    pub(super) fn new(path: Option<&Path>, bytes: &[u8]) -> Result<Self, Error> {
        let mut text = match encoding_rs::Encoding::for_bom(bytes) {
            Some((encoding, len)) if encoding == encoding_rs::UTF_8 => escaped(&bytes[len..]),
            Some((encoding, _)) => escaped(encoding.decode(bytes).0.as_bytes()),
            None => escaped(bytes),
        };
        if !text.contains('\n') {
            text = text.replace('\r', "\n");
        }
        // The parser wants a line end after a comment.
        text.push('\n');
        let source = Self { path: path.map(Into::into), text };
        let message = if source.text.starts_with("YARA") && source.text.contains('\0') {
            "these rules were compiled by yarac; give their source"
        } else if source.text.bytes().take(64).filter(|&byte| byte == 0).count() > 1 {
            "this is not a text of rules, or is UTF-16 without a byte-order mark; save it as UTF-8"
        } else {
            return Ok(source);
        };
        Err(Error { path: source.path, line: None, rule: None, message: message.into() })
    }

    pub(super) fn error(&self, fault: Fault, rule: Option<&str>) -> Error {
        let before = &self.text.as_bytes()[..fault.at.min(self.text.len())];
        let line = Some(1 + before.iter().filter(|&&byte| byte == b'\n').count());
        Error { path: self.path.clone(), line, rule: rule.map(Into::into), message: fault.message }
    }

    /// The parser stops at the first error. To go on, the rule around it is blanked out.
    pub(super) fn parse(&self, goes_on: bool) -> (Vec<YaraFileComponent>, Vec<Unparsed>) {
        let (mut text, mut unparsed) = (self.text.clone(), Vec::new());
        while !text.trim_ascii().is_empty() {
            let diagnostic = match boreal_parser::parse(&text) {
                Ok(file) => return (file.components, unparsed),
                Err(error) => error.to_diagnostic(),
            };
            let at = diagnostic.labels.first().map_or(0, |label| label.range.start);
            let at = at.min(text.trim_ascii_end().len() - 1);
            let around = item_around(&text, at);
            let message = explain(&diagnostic.message, &text[at..]);
            let header = Header::of(&text[around.clone()]);
            unparsed.push(Unparsed {
                fault: Fault { at, message },
                name: header.as_ref().map(|header| header.name.to_owned()),
                is_global: header.is_some_and(|header| header.is_global),
            });
            if !goes_on || text[around.clone()].trim_ascii().is_empty() {
                break;
            }
            text.replace_range(around.clone(), &" ".repeat(around.len()));
        }
        (Vec::new(), unparsed)
    }
}

/// The parser's message, with the text at which it stopped.
fn explain(message: &str, rest: &str) -> String {
    let line = unescaped(rest.lines().next().unwrap_or_default().trim_ascii());
    let near: String = line.chars().take(40).collect();
    // A rule that was copied from a web page often has curly quotes or spaces that do not break.
    match near.chars().next().filter(|first| !first.is_ascii()) {
        Some(first) => {
            let code = u32::from(first);
            format!("{message} at `{near}`; U+{code:04X} can stand only in a string or a comment")
        }
        None => format!("{message} at `{near}`"),
    }
}

/// Writes each byte beyond ASCII as `\xNN`. YARA reads rules as bytes, in whatever encoding, and the
/// parser takes only UTF-8. In a string or an expression the escape means the same byte, and in a
/// comment it does no harm.
fn escaped(bytes: &[u8]) -> String {
    if let Some(text) = str::from_utf8(bytes).ok().filter(|text| text.is_ascii()) {
        return text.to_owned();
    }
    let (mut text, mut is_after_backslash) = (String::with_capacity(bytes.len()), false);
    for &byte in bytes {
        if byte.is_ascii() {
            text.push(byte.into());
        } else {
            // Writing to a string cannot fail.
            let _ = write!(text, "{}x{byte:02X}", if is_after_backslash { "" } else { "\\" });
        }
        is_after_backslash = byte == b'\\' && !is_after_backslash;
    }
    text
}

/// Undoes [`escaped`], for a message or for the path of an include, which has no escapes of its own.
pub(super) fn unescaped(written: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), written);
    while let Some((before, after)) = rest.split_once("\\x") {
        bytes.extend_from_slice(before.as_bytes());
        let byte = after.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        match byte.filter(|byte| !byte.is_ascii()) {
            Some(byte) => {
                bytes.push(byte);
                rest = &after[2..];
            }
            None => {
                bytes.extend_from_slice(b"\\x");
                rest = after;
            }
        }
    }
    bytes.extend_from_slice(rest.as_bytes());
    String::from_utf8_lossy(&bytes).into_owned()
}

struct Header<'a> {
    name: &'a str,
    is_global: bool,
}

impl<'a> Header<'a> {
    /// If `text` starts a rule.
    fn of(text: &'a str) -> Option<Self> {
        let (mut words, mut is_global) = (text.split_ascii_whitespace(), false);
        loop {
            match words.next()? {
                "global" => is_global = true,
                "private" => {}
                "rule" => break,
                _ => return None,
            }
        }
        let name = words.next()?.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()?;
        Some(Self { name, is_global })
    }
}

/// From the last line that starts a rule, an import or an include, to the next after `at`.
fn item_around(text: &str, at: usize) -> Range<usize> {
    let starts_item = |line: &str| {
        let first = line.split_ascii_whitespace().next();
        matches!(first, Some("import" | "include")) || Header::of(line).is_some()
    };
    let (mut start, mut offset) = (0, 0);
    for line in text.split_inclusive('\n') {
        // An error at the very start of an item means that the one before was left open.
        let first_word = offset + line.len() - line.trim_ascii_start().len();
        if starts_item(line) {
            if first_word >= at && !text[start..offset].trim_ascii().is_empty() {
                return start..offset;
            }
            start = offset;
        }
        offset += line.len();
    }
    start..text.len()
}
