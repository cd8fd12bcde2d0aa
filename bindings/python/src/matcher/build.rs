//! Building a matcher from Python objects, anew or from an old one.

use std::collections::HashMap;

use gillnet::{BuildError, Builder};
use pyo3::exceptions::{PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::Matcher;
use crate::options::{items, texts};
use crate::text::{TextType, is_single_text, type_name};
use crate::threads::detach_if_long;
use crate::values::{Entries, as_label};
use crate::warnings;

fn build_error(error: BuildError) -> PyErr {
    match error.kind() {
        gillnet::BuildErrorKind::OutOfMemory => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

impl Matcher {
    pub(super) fn build(
        mut builder: Builder,
        patterns: &Bound<'_, PyAny>,
        allow: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let (py, mut text_type) = (patterns.py(), None);
        let entries = Entries::read(patterns, "patterns")?;
        let patterns = texts(&entries.patterns, "patterns", &mut text_type)?;
        if let Some(allow) = allow {
            builder = builder.allow(texts(&items(allow, "allow")?, "allow", &mut text_type)?);
        }
        let pairs = patterns.iter().zip(entries.labels());
        let len = patterns.iter().map(|pattern| pattern.bytes().len()).sum();
        let inner =
            detach_if_long(py, len, || builder.build_labelled(pairs)).map_err(build_error)?;
        let values = entries.values.as_ref().map(|values| PyTuple::new(py, values)).transpose()?;
        Self::wrap(inner, text_type, values.map(Bound::unbind)).checked(py, 0)
    }

    /// Checks a matcher that was just built, whose patterns are new from the index `first_new` on.
    fn checked(self, py: Python<'_>, first_new: usize) -> PyResult<Self> {
        if self.text_type == Some(TextType::Str)
            && let Some(index) = self.first_with_binary_form()
        {
            return Err(PyValueError::new_err(format!(
                "the wide form of pattern {index} cannot occur in a str; encode the patterns as \
                 UTF-8, and search bytes"
            )));
        }
        warnings::of_shrunk(py, &self.inner, first_new)?;
        Ok(self)
    }

    pub(super) fn derived<'py>(
        &self,
        py: Python<'py>,
        add: Option<&Bound<'py, PyAny>>,
        remove: Option<&Bound<'py, PyAny>>,
        update: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Self> {
        if self.indicators.is_some() {
            return Err(PyValueError::new_err(
                "a matcher of indicators cannot be derived from; call Matcher.from_indicators with \
                 all the feeds",
            ));
        }
        let old_count = self.inner.pattern_count();
        let (no_items, no_entries) = (PyTuple::empty(py).into_any(), PyDict::new(py).into_any());
        let added = Entries::read(add.unwrap_or(&no_items), "add")?;
        let updated = Entries::read(update.unwrap_or(&no_entries), "update")?;
        let Some(updated_values) = &updated.values else {
            let found = update.map(type_name).unwrap_or_default();
            return Err(PyTypeError::new_err(format!(
                "update must be a dict of pattern to value, not {found}"
            )));
        };
        let mut added_type = self.text_type;
        let added_patterns = texts(&added.patterns, "add", &mut added_type)?;
        let updated_patterns = texts(&updated.patterns, "update", &mut added_type)?;
        let removed = self.removed_indexes(remove.unwrap_or(&no_items))?;

        // An update revalues the patterns that it names, and adds its own if none of them stays.
        let mut pairs: Vec<_> = added_patterns.iter().zip(added.labels()).collect();
        let (mut revalued, mut appended) = (HashMap::new(), Vec::new());
        for (pattern, value) in updated_patterns.iter().zip(updated_values) {
            let mut indexes = self.indexes_named(pattern.bytes());
            indexes.retain(|index| removed.binary_search(index).is_err());
            if indexes.is_empty() {
                pairs.push((pattern, as_label(value)));
                appended.push(value.clone());
            }
            revalued.extend(indexes.into_iter().map(|index| (index, value)));
        }
        let labels = revalued.iter().map(|(&index, value)| (index, as_label(value))).collect();
        let inner = py.detach(|| self.rebuilt(pairs, &removed, &labels)).map_err(build_error)?;
        let text_type = if old_count == 0 { added_type } else { self.text_type };
        if self.values.is_none() && added.values.is_none() && updated_values.is_empty() {
            return Self::wrap(inner, text_type, None).checked(py, old_count);
        }

        let old = (0..old_count).map(|index| self.value_of(py, index));
        let mut values = old.collect::<PyResult<Vec<_>>>()?;
        let none = py.None().into_bound(py);
        removed.iter().for_each(|&index| values[index] = none.clone());
        revalued.iter().for_each(|(&index, &value)| values[index] = value.clone());
        values.extend(added.values.iter().flatten().cloned());
        values.resize(inner.pattern_count() - appended.len(), none);
        values.extend(appended);
        Self::wrap(inner, text_type, Some(PyTuple::new(py, values)?.unbind()))
            .checked(py, old_count)
    }

    /// The indexes that the argument `remove` holds or names, sorted.
    fn removed_indexes(&self, remove: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        let mut removed = Vec::new();
        for item in items(remove, "remove")? {
            let indexes = match item.extract() {
                Ok(index) => vec![index],
                Err(_) if is_single_text(&item) => self.indexes_of(&item)?,
                Err(_) => {
                    return Err(PyValueError::new_err(format!(
                        "remove takes patterns, or their indexes from 0, not {}",
                        item.repr()?
                    )));
                }
            };
            if indexes.is_empty() {
                return Err(PyValueError::new_err(format!(
                    "cannot remove {}: the matcher has no such pattern; test it with `in` first",
                    item.repr()?
                )));
            }
            removed.extend(indexes);
        }
        removed.sort_unstable();
        Ok(removed)
    }

    /// The library's `derive`, with new labels for some of the indexes that stay.
    fn rebuilt(
        &self,
        add: Vec<(impl AsRef<[u8]>, Option<&[u8]>)>,
        removed: &[usize],
        labels: &HashMap<usize, Option<&[u8]>>,
    ) -> Result<gillnet::Matcher, BuildError> {
        let (old, count) = (&self.inner, self.inner.pattern_count());
        let keeps_labels = labels.iter().all(|(&index, &label)| old.label(index) == label);
        // `derive` refuses an index out of range, which a longer list would hide.
        if keeps_labels || removed.last().is_some_and(|&index| index >= count) {
            return old.derive_labelled(add, removed.iter().copied());
        }
        // Only a fresh build can change a label, and it cannot leave an index empty. So a short
        // pattern stands in at those, and a second build removes it.
        let patterns = self.patterns().map(|(_, pattern)| pattern);
        let stand_in = patterns.min_by_key(|pattern| pattern.len()).unwrap_or_default();
        let kept = (0..count).map(|index| {
            let label = labels.get(&index).copied().unwrap_or_else(|| old.label(index));
            (old.pattern(index).unwrap_or(stand_in), label)
        });
        let added = add.iter().map(|(pattern, label)| (pattern.as_ref(), *label));
        let new = old.to_builder().build_labelled(kept.chain(added))?;
        let mut empty: Vec<_> = (0..count).filter(|&index| old.pattern(index).is_none()).collect();
        empty.extend(removed);
        if empty.is_empty() { Ok(new) } else { new.derive(std::iter::empty::<&[u8]>(), empty) }
    }
}
