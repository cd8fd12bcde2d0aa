//! Why a matcher could not be built, and the limits on its size.

use std::fmt;

pub(crate) const MAX_PATTERN_LEN: usize = 16 << 20;
pub(crate) const MAX_PATTERNS: usize = 100_000_000;
pub(crate) const MAX_TOTAL_LEN: usize = 2 << 30;

/// The cause of a [`BuildError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BuildErrorKind {
    /// A pattern or an allowed phrase has no bytes.
    EmptyPattern,
    /// No longer occurs: a pattern made only of skipped characters is matched literally.
    OnlySkipped,
    /// A pattern or an allowed phrase is longer than 16 MiB.
    PatternTooLong,
    /// There are more than 100 million patterns, or as many allowed phrases.
    TooManyPatterns,
    /// The patterns, the labels or the allowed phrases come to more than 2 GiB.
    TooLarge,
    /// An index names no pattern of the matcher.
    NoSuchPattern,
    /// [`Matcher::derive`](crate::Matcher::derive) was called on a matcher that has a
    /// [`Recognizer`](crate::Recognizer).
    NotAList,
    /// The process cannot get the memory for the patterns or their tables.
    OutOfMemory,
}

/// The list that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum List {
    Patterns,
    Labels,
    Allowed,
}

/// Why a matcher could not be built.
///
/// ```
/// use gillnet::{BuildErrorKind, Matcher};
///
/// let error = Matcher::new(["a", ""]).unwrap_err();
/// assert_eq!((error.kind(), error.pattern()), (BuildErrorKind::EmptyPattern, Some(1)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildError {
    kind: BuildErrorKind,
    list: List,
    index: usize,
    /// The size that broke a limit.
    value: String,
}

impl BuildError {
    #[cold]
    pub(crate) fn new(kind: BuildErrorKind, index: usize, value: impl fmt::Display) -> Self {
        Self { kind, list: List::Patterns, index, value: value.to_string() }
    }

    pub(crate) fn about(self, list: List) -> Self {
        Self { list, ..self }
    }

    /// Blames the pattern at `index`, for an error about one of its spellings.
    pub(crate) fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    /// The cause.
    pub fn kind(&self) -> BuildErrorKind {
        self.kind
    }

    /// The index of the pattern at fault, or of the first one that did not fit.
    pub fn pattern(&self) -> Option<usize> {
        (self.list != List::Allowed).then_some(self.index)
    }

    /// The index of the phrase at fault, when it is one given to [`Builder::allow`].
    ///
    /// [`Builder::allow`]: crate::Builder::allow
    pub fn allowed_phrase(&self) -> Option<usize> {
        (self.list == List::Allowed).then_some(self.index)
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { index, value, .. } = self;
        let item = match self.list {
            List::Patterns => "pattern",
            List::Labels => "label",
            List::Allowed => "allowed phrase",
        };
        match self.kind {
            BuildErrorKind::EmptyPattern => {
                write!(f, "{item} {index} is empty and would match everywhere; remove it")
            }
            BuildErrorKind::OnlySkipped => {
                write!(f, "{item} {index} is made only of skipped characters")
            }
            BuildErrorKind::PatternTooLong => write!(
                f,
                "{item} {index} is {value} bytes long, over the limit of {MAX_PATTERN_LEN} \
                 (16 MiB); search for a part of it"
            ),
            BuildErrorKind::TooManyPatterns => write!(
                f,
                "there are at least {value} {item}s, over the limit of {MAX_PATTERNS}; \
                 split the list"
            ),
            BuildErrorKind::TooLarge => write!(
                f,
                "the {item}s up to index {index} come to {value} bytes, over the limit of \
                 {MAX_TOTAL_LEN} (2 GiB); split the list"
            ),
            BuildErrorKind::NotAList => f.write_str(
                "this matcher is not a list of strings, so none can be added or removed; build it \
                 again from its sources",
            ),
            BuildErrorKind::OutOfMemory => write!(
                f,
                "there is not enough memory for the {item}s up to index {index}; split the list"
            ),
            BuildErrorKind::NoSuchPattern => {
                write!(f, "there is no {item} {index}: the matcher has {value}, counted from 0")
            }
        }
    }
}

impl std::error::Error for BuildError {}
