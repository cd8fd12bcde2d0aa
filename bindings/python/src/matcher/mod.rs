//! The state behind `gillnet.Matcher`. Its Python methods are in `methods`.

mod build;
mod indicators;
mod lookup;
mod methods;
mod saving;
mod search;

pub(crate) use saving::os_error;

use std::sync::OnceLock;

use gillnet_indicators::Indicators;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::column::Numbers;
use crate::text::{Text, TextType};
use crate::values::LabelSurvey;

/// A set of fixed strings, ready to search for. It is immutable, and safe to share among threads.
///
/// `patterns` is a list (or any iterable), or a dict of pattern to value. Patterns that are `str`
/// search `str`, and offsets are code points. Patterns that are bytes search `bytes`, `bytearray`,
/// `memoryview` and `mmap` in place, and offsets are bytes.
///
/// The keywords are text rules, which combine freely and never shift the offsets:
///
/// - `case`: "exact", "ascii" to ignore the case of A-Z, or "unicode" to ignore all case.
/// - `whole_words`: no letter, digit or `_` may touch a match, except in scripts without spaces.
/// - `word_chars`: more characters that may not touch a match under `whole_words`.
/// - `fold_width`: full-width and half-width forms are equal.
/// - `fold_accents`: ignore accents on Latin, Greek and Cyrillic letters.
/// - `fold_compat`: compatibility forms (NFKC), such as ligatures, equal their plain ones.
/// - `fold_lookalikes`: characters that look alike (UTS 39) are equal.
/// - `fold_space`: a run of white space equals one space.
/// - `skip_chars`: characters to ignore inside a match.
/// - `skip_noise`: ignore spaces, punctuation, symbols and zero-width characters inside a match.
/// - `max_skip`: the longest run of characters that is skipped; 8 if None.
/// - `map_chars`: a dict of characters that are equal, such as `{"0": "o"}`.
/// - `allow`: phrases inside which matches are dropped.
/// - `forms`: a list of "base64", "url", "json" or "wide", to find the patterns so encoded too.
///
/// Like a dict, it has `in`, `[]`, `get`, `items` and iteration, with the patterns as its keys.
///
/// >>> Matcher({"usb": "port"}, case="unicode", fold_width=True).find("买ＵＳＢ")
/// Match(pattern=0, start=1, end=4, value='port')
#[pyclass(frozen, generic, mapping, weakref, module = "gillnet")]
pub(crate) struct Matcher {
    pub(crate) inner: gillnet::Matcher,
    /// `None` when there were no Python patterns to tell by: loaded from a file, or empty.
    text_type: Option<TextType>,
    /// One for each pattern. Without them, the values are the labels.
    values: Option<Py<PyTuple>>,
    /// What `inner` belongs to, if it was built from feeds. These are then the values.
    pub(crate) indicators: Option<Indicators>,
    /// A `FeedReport` for each of those feeds. A file does not hold them.
    reports: Option<Py<PyTuple>>,
    // These read every pattern or label, so loading a file must not wait for them.
    patterns_are_utf8: OnceLock<bool>,
    label_survey: OnceLock<LabelSurvey>,
    numbers: OnceLock<Option<Numbers>>,
    /// The patterns' indexes, in the order of their bytes.
    sorted: OnceLock<Vec<u32>>,
}

impl Matcher {
    fn wrap(
        inner: gillnet::Matcher,
        text_type: Option<TextType>,
        values: Option<Py<PyTuple>>,
    ) -> Self {
        Self {
            inner,
            text_type,
            values,
            indicators: None,
            reports: None,
            patterns_are_utf8: OnceLock::new(),
            label_survey: OnceLock::new(),
            numbers: OnceLock::new(),
            sorted: OnceLock::new(),
        }
    }

    /// The first pattern whose wide form is not UTF-8. In a `str` it could match half a character.
    fn first_with_binary_form(&self) -> Option<usize> {
        let mut encoded = self.inner.encoded_patterns();
        encoded.find(|(_, _, bytes)| str::from_utf8(bytes).is_err()).map(|(index, ..)| index)
    }

    fn patterns_are_utf8(&self) -> bool {
        let check = || {
            self.patterns().all(|(_, pattern)| str::from_utf8(pattern).is_ok())
                && self.first_with_binary_form().is_none()
        };
        *self.patterns_are_utf8.get_or_init(check)
    }

    /// Whether the patterns and the allowed phrases are all UTF-8.
    pub(crate) fn is_all_utf8(&self) -> bool {
        (self.text_type == Some(TextType::Str) || self.patterns_are_utf8())
            && self.inner.allowed_phrases().all(|phrase| str::from_utf8(phrase).is_ok())
    }

    /// The type of the patterns. Those from a file are `str` if they all can be.
    pub(crate) fn usual_text_type(&self) -> TextType {
        let guess = || if self.patterns_are_utf8() { TextType::Str } else { TextType::Bytes };
        self.text_type.unwrap_or_else(guess)
    }

    #[inline]
    pub(crate) fn check_text_type(&self, given: TextType, advice: &str) -> PyResult<()> {
        let takes_any_bytes = self.text_type.is_none() && given == TextType::Bytes;
        if takes_any_bytes || self.usual_text_type() == given {
            return Ok(());
        }
        let (own, given) = (self.usual_text_type().name(), given.name());
        Err(PyTypeError::new_err(format!(
            "a matcher of {own} patterns cannot search {given}; {advice} to {own}, or build the \
             matcher from {given} patterns"
        )))
    }

    /// Borrows `object` as text that this matcher can search.
    #[inline]
    pub(crate) fn text<'a>(&self, object: &'a Bound<'_, PyAny>) -> PyResult<Text<'a>> {
        let text = Text::new(object, || "the text".into())?;
        self.check_text_type(text.text_type(), "convert the text")?;
        Ok(text)
    }

    #[inline]
    pub(crate) fn value_of<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        if let Some(values) = &self.values {
            return values.bind(py).get_item(index);
        }
        if let Some(indicator) = self.indicators.as_ref().and_then(|all| all.get(index)) {
            return indicators::indicator_object(py, indicator);
        }
        match self.inner.label(index) {
            Some(label) => TextType::guess(label).object(py, label),
            None => Ok(py.None().into_bound(py)),
        }
    }

    pub(crate) fn label_survey(&self, py: Python<'_>) -> &LabelSurvey {
        // Not `get_or_init`: naming a type can run Python code, and so switch threads under its lock.
        self.label_survey.get().unwrap_or_else(|| {
            let survey = LabelSurvey::new(&self.inner, self.values.as_ref().map(|v| v.bind(py)));
            self.label_survey.get_or_init(|| survey)
        })
    }

    /// The values, if they are numbers.
    pub(crate) fn numbers(&self, py: Python<'_>) -> PyResult<Option<&Numbers>> {
        let Some(values) = &self.values else { return Ok(None) };
        // Not `get_or_init` alone, as above.
        if let Some(numbers) = self.numbers.get() {
            return Ok(numbers.as_ref());
        }
        let numbers = Numbers::read(values.bind(py))?;
        Ok(self.numbers.get_or_init(|| numbers).as_ref())
    }
}
