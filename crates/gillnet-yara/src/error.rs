//! What is wrong with a rule, and where.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A rule or a file of rules that cannot be used, or a warning about one.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) path: Option<PathBuf>,
    pub(crate) line: Option<usize>,
    pub(crate) rule: Option<String>,
    pub(crate) message: String,
}

impl Error {
    pub(crate) fn of_file(path: &Path, message: impl fmt::Display) -> Self {
        Self { path: Some(path.into()), line: None, rule: None, message: message.to_string() }
    }

    /// The file, unless the rules were given as text.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Lines count from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The rule's name, if the fault lies in one.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}:{line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        self.rule.iter().try_for_each(|rule| write!(f, "rule {rule}: "))?;
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An [`Error`] that knows only its offset in the text.
pub(crate) struct Fault {
    pub(crate) at: usize,
    pub(crate) message: String,
}

impl Fault {
    pub(crate) fn new(span: &Range<usize>, message: impl Into<String>) -> Self {
        Self { at: span.start, message: message.into() }
    }
}
