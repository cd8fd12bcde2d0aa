//! Matchers whose occurrences are found by code outside this crate.

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::patterns::PatternList;
use crate::{BuildError, MatchKind, Matcher};

/// Finds things that no list of strings can spell, such as any address in a range. It takes the
/// place of the engines and the text rules in a [`Matcher`], which adds the match kinds, streams,
/// replacement and searches in parts. The crate `gillnet-indicators` is built on it.
///
/// No occurrence may hold a `\n`, or depend on what lies beyond one.
///
/// ```
/// use gillnet::{MatchKind, Matcher, Recognizer};
/// use std::{ops::Range, sync::Arc};
///
/// struct Digits;
///
/// impl Recognizer for Digits {
///     fn find(
///         &self,
///         text: &[u8],
///         starts: Range<usize>,
///         _: MatchKind,
///         report: &mut dyn FnMut(usize, Range<usize>),
///     ) {
///         starts.filter(|&at| text[at].is_ascii_digit()).for_each(|at| report(0, at..at + 1));
///     }
///     fn max_match_len(&self) -> usize { 1 }
///     fn edge_len(&self) -> usize { 0 }
///     fn description(&self) -> String { "any digit".into() }
///     fn memory_usage(&self) -> usize { 0 }
///     fn to_bytes(&self) -> Vec<u8> { b"digits".into() }
/// }
///
/// let matcher = Matcher::with_recognizer(["digit"], Arc::new(Digits))?;
/// assert_eq!(matcher.mask_str("room 12b", '#'), "room ##b");
/// assert!(matcher.derive(["b"], []).is_err());
/// # Ok::<(), gillnet::BuildError>(())
/// ```
pub trait Recognizer: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Reports the index and the range of each occurrence that starts in `starts`, once and in any
    /// order. One that is empty, too long, or outside `starts` or `text` is ignored. For a leftmost
    /// `kind`, it may leave out all at a start but the one that it prefers.
    fn find(
        &self,
        text: &[u8],
        starts: Range<usize>,
        kind: MatchKind,
        report: &mut dyn FnMut(usize, Range<usize>),
    );

    /// No occurrence is longer than this many bytes, which must be at most 16 MiB.
    fn max_match_len(&self) -> usize;

    /// How many bytes on each side of an occurrence can decide whether it is one.
    fn edge_len(&self) -> usize;

    /// For a `text` of which more may follow: an offset such that no continuation can change the
    /// occurrences that start before it. A [`Stream`](crate::Stream) reports those at once. With the
    /// default of 0, it waits for a line end or for the longest possible occurrence.
    fn final_len(&self, text: &[u8]) -> usize {
        let _ = text;
        0
    }

    /// One line for [`Matcher::plan`].
    fn description(&self) -> String;

    /// The bytes of heap that it holds.
    fn memory_usage(&self) -> usize;

    /// What [`Matcher::save`] writes. Loading that is the recognizer's own business.
    fn to_bytes(&self) -> Vec<u8>;
}

impl Matcher {
    /// A matcher that finds what `recognizer` does. [`pattern`](Self::pattern) gives the `names` of
    /// its indexes. It cannot be [derived](Self::derive) from.
    ///
    /// # Errors
    ///
    /// A name is empty or a limit is passed, as for [`Builder::build`](crate::Builder::build).
    pub fn with_recognizer(
        names: impl IntoIterator<Item = impl AsRef<[u8]>>,
        recognizer: Arc<dyn Recognizer>,
    ) -> Result<Self, BuildError> {
        let mut list = PatternList::new();
        names.into_iter().try_for_each(|name| list.push(name.as_ref(), None))?;
        let (names, labels) = list.finish();
        Ok(Self::around(recognizer, names, labels))
    }
}
