//! Searching text that arrives in pieces.

use gillnet::{StreamMatch, StreamOffsets};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{PyTraverseError, PyVisit};

use crate::found::{Excerpts, Match, Span};
use crate::matcher::Matcher;
use crate::memory::{self, Fallible, Gathered};
use crate::text::TextType;
use crate::threads::detach_if_long;

/// A search of text that arrives in pieces. `Matcher.stream` makes one.
///
/// However the text is cut, `feed` and `finish` together return what `find_all` would return for
/// the whole of it, with offsets counted from the start of the stream. Use it from one thread at a
/// time.
#[pyclass(generic, module = "gillnet")]
pub(crate) struct Stream {
    matcher: Py<Matcher>,
    /// `None` once finished.
    search: Option<gillnet::Stream>,
    /// Set by the first chunk.
    text_type: Option<TextType>,
    /// Used only for `str`.
    offsets: StreamOffsets,
    tail: Tail,
}

impl Stream {
    pub(crate) fn new(matcher: Py<Matcher>, kind: gillnet::MatchKind) -> Self {
        let search = Some(matcher.get().inner.stream(kind).eager());
        let (offsets, tail) = Default::default();
        Self { matcher, search, text_type: None, offsets, tail }
    }

    /// The objects for matches that end in the tail, or in `chunk`, which follows it.
    fn list<'py>(
        &mut self,
        py: Python<'py>,
        found: &[StreamMatch],
        chunk: &[u8],
    ) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        let Some(text_type) = self.text_type.filter(|_| !found.is_empty()) else { return Ok(list) };
        // The tail borrows the start of the chunk, so that each match is whole in one of the two.
        let (tail_len, seam) = (self.tail.bytes.len(), self.tail.end());
        let across = found.iter().filter(|found| found.start() < seam);
        let borrowed = across.map(|found| found.end().saturating_sub(seam)).max().unwrap_or(0);
        memory::extend(&mut self.tail.bytes, &chunk[..borrowed as usize])?;

        let mut in_tail = Excerpts::new(py, &self.tail.bytes, text_type);
        let mut in_chunk = Excerpts::new(py, chunk, text_type);
        for found in found {
            let (mut start, mut end) = (found.start(), found.end());
            let (excerpts, base) =
                if start < seam { (&mut in_tail, self.tail.start) } else { (&mut in_chunk, seam) };
            let text = excerpts.cut((start - base) as usize..(end - base) as usize)?;
            if text_type == TextType::Str {
                (start, end) = (self.offsets.char_offset(start), self.offsets.char_offset(end));
            }
            let span = Span { pattern: found.pattern(), start, end };
            list.append(Match::object(py, self.matcher.get(), span, text)?)?;
        }
        self.tail.bytes.truncate(tail_len);
        Ok(list)
    }
}

#[pymethods]
impl Stream {
    /// Search the next piece, and return the matches that later text can no longer change.
    ///
    /// A match waits for the next character if that could join its word or put a mark on it, and
    /// while the text may go on to a better match or an allowed phrase. An indicator waits for the
    /// end of its token.
    fn feed<'py>(&mut self, chunk: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        self.search.as_ref().ok_or_else(finished)?;
        let text = self.matcher.get().text(chunk)?;
        let text_type = *self.text_type.get_or_insert(text.text_type());
        if text.text_type() != text_type {
            return Err(PyTypeError::new_err(format!(
                "this stream began with {} and cannot go on with {}",
                text_type.name(),
                text.text_type().name(),
            )));
        }
        // Running out of memory from here on loses matches, so it leaves the stream finished.
        let mut search = self.search.take().ok_or_else(finished)?;
        let (bytes, offsets) = (text.bytes(), &mut self.offsets);
        let mut found = Gathered::new();
        detach_if_long(chunk.py(), bytes.len(), || {
            if text_type == TextType::Str {
                memory::check_room(bytes.len())?;
                offsets.push(bytes);
            }
            search.push(bytes, |matched, _| found.push(matched));
            PyResult::Ok(())
        })?;
        let list = self.list(chunk.py(), found.items()?, bytes)?;
        // A match may have begun in an earlier chunk, but no later one starts before `settled`.
        self.offsets.forget_before(search.settled());
        self.tail.advance(bytes, search.settled())?;
        self.search = Some(search);
        Ok(list)
    }

    /// End the stream, and return the matches that were waiting for more text.
    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let mut found = Gathered::new();
        self.search.take().ok_or_else(finished)?.finish(|matched, _| found.push(matched));
        let list = self.list(py, found.items()?, &[]);
        (self.offsets, self.tail) = Default::default();
        list
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.matcher)
    }
}

fn finished() -> PyErr {
    PyValueError::new_err("this stream is finished; start another with Matcher.stream()")
}

/// The end of the text fed so far, in which a match that is still to come may start.
#[derive(Default)]
struct Tail {
    bytes: Vec<u8>,
    /// The offset of `bytes` in the stream.
    start: u64,
}

impl Tail {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// Adds `chunk`, and may let go of what lies before the offset `settled`.
    fn advance(&mut self, chunk: &[u8], settled: u64) -> Fallible<()> {
        let (held, unneeded) = (self.bytes.len(), (settled - self.start) as usize);
        // Dropping moves the rest. Waiting until that is the smaller part keeps the work linear.
        let dropped = if 2 * unneeded >= held { unneeded.min(held + chunk.len()) } else { 0 };
        self.bytes.drain(..dropped.min(held));
        self.start += dropped as u64;
        memory::extend(&mut self.bytes, &chunk[dropped.saturating_sub(held)..])
    }
}
