//! Lists of byte strings in two flat arrays, and collecting them within the limits.

use crate::error::{List, MAX_PATTERN_LEN, MAX_PATTERNS, MAX_TOTAL_LEN};
use crate::table::Table;
use crate::{BuildError, BuildErrorKind};

/// Byte strings laid end to end. An empty string is a hole: it keeps its index and never matches.
#[derive(Clone)]
pub(crate) struct PatternSet {
    bytes: Table<u8>,
    /// String `i` is `bytes[offsets[i]..offsets[i + 1]]`.
    offsets: Table<u32>,
}

impl PatternSet {
    /// `None` unless the offsets start at 0, never fall and end at the length of `bytes`.
    pub(crate) fn from_tables(bytes: Table<u8>, offsets: Table<u32>) -> Option<Self> {
        let spans_bytes = *offsets.first()? == 0 && *offsets.last()? as usize == bytes.len();
        (spans_bytes && offsets.is_sorted()).then_some(Self { bytes, offsets })
    }

    #[inline(always)]
    pub(crate) fn bytes(&self) -> &Table<u8> {
        &self.bytes
    }

    /// The bytes of the pattern at `index` and of all those after it.
    #[inline(always)]
    pub(crate) fn bytes_from(&self, index: usize) -> &[u8] {
        self.offsets.get(index).map_or(&[], |&start| &self.bytes[start as usize..])
    }

    #[inline(always)]
    pub(crate) fn offsets(&self) -> &Table<u32> {
        &self.offsets
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The string at `index`, or an empty one past the end.
    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> &[u8] {
        match self.offsets.get(index..index.wrapping_add(2)) {
            Some(&[start, end]) => &self.bytes[start as usize..end as usize],
            _ => &[],
        }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> + Clone {
        self.offsets.windows(2).map(|ends| &self.bytes[ends[0] as usize..ends[1] as usize])
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.bytes.size_in_bytes() + self.offsets.size_in_bytes()
    }
}

/// Collects a [`PatternSet`]. The caller enforces the limits, which keep offsets within 32 bits.
pub(crate) struct PatternSetBuilder {
    bytes: Vec<u8>,
    offsets: Vec<u32>,
}

impl PatternSetBuilder {
    pub(crate) fn new() -> Self {
        Self { bytes: Vec::new(), offsets: vec![0] }
    }

    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(crate) fn total_bytes(&self) -> usize {
        self.bytes.len()
    }

    /// Makes room for more strings, and says whether there is the memory.
    #[inline]
    fn reserve(&mut self, count: usize, bytes: usize) -> bool {
        self.bytes.try_reserve(bytes).is_ok() && self.offsets.try_reserve(count).is_ok()
    }

    #[inline]
    pub(crate) fn push(&mut self, pattern: &[u8]) {
        self.bytes.extend_from_slice(pattern);
        self.offsets.push(self.bytes.len() as u32);
    }

    pub(crate) fn finish(self) -> PatternSet {
        PatternSet { bytes: self.bytes.into(), offsets: self.offsets.into() }
    }
}

/// Starts every stored label, so that an empty label differs from none.
const LABEL_MARK: u8 = b'=';

/// Collects patterns and labels within the limits.
pub(crate) struct PatternList {
    patterns: PatternSetBuilder,
    /// Ends at the last pattern that has a label.
    labels: PatternSetBuilder,
    marked_label: Vec<u8>,
}

impl PatternList {
    pub(crate) fn new() -> Self {
        Self {
            patterns: PatternSetBuilder::new(),
            labels: PatternSetBuilder::new(),
            marked_label: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, pattern: &[u8], label: Option<&[u8]>) -> Result<(), BuildError> {
        let index = self.patterns.len();
        if pattern.is_empty() {
            return Err(BuildError::new(BuildErrorKind::EmptyPattern, index, ""));
        }
        self.push_or_hole(pattern)?;
        label.map_or(Ok(()), |label| self.set_label(index, label))
    }

    /// Takes an empty pattern too, as an index that never matches.
    #[inline]
    pub(crate) fn push_or_hole(&mut self, pattern: &[u8]) -> Result<(), BuildError> {
        let index = self.patterns.len();
        let total = self.patterns.total_bytes() + pattern.len();
        let (kind, value) = if pattern.len() > MAX_PATTERN_LEN {
            (BuildErrorKind::PatternTooLong, pattern.len())
        } else if index >= MAX_PATTERNS {
            (BuildErrorKind::TooManyPatterns, index + 1)
        } else if total > MAX_TOTAL_LEN {
            (BuildErrorKind::TooLarge, total)
        } else if !self.patterns.reserve(1, pattern.len()) {
            (BuildErrorKind::OutOfMemory, total)
        } else {
            self.patterns.push(pattern);
            return Ok(());
        };
        Err(BuildError::new(kind, index, value))
    }

    fn set_label(&mut self, index: usize, label: &[u8]) -> Result<(), BuildError> {
        let total = self.labels.total_bytes() + 1 + label.len();
        if total > MAX_TOTAL_LEN {
            return Err(BuildError::new(BuildErrorKind::TooLarge, index, total).about(List::Labels));
        }
        if !self.labels.reserve(index + 1 - self.labels.len(), 1 + label.len()) {
            return Err(BuildError::new(BuildErrorKind::OutOfMemory, index, "").about(List::Labels));
        }
        while self.labels.len() < index {
            self.labels.push(&[]);
        }
        self.marked_label.clear();
        self.marked_label.push(LABEL_MARK);
        self.marked_label.extend_from_slice(label);
        self.labels.push(&self.marked_label);
        Ok(())
    }

    /// The patterns and the labels. A label is stored after one marker byte; a pattern whose
    /// entry is empty or past the end has none.
    pub(crate) fn finish(self) -> (PatternSet, PatternSet) {
        (self.patterns.finish(), self.labels.finish())
    }
}
