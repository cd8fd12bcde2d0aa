//! Files, their bytes, and pickles.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use gillnet_indicators::Indicators;
use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use super::Matcher;
use crate::LoadError;
use crate::memory;
use crate::text::{Text, TextType, new_bytes};

impl Matcher {
    pub(super) fn write_file(&self, py: Python<'_>, path: &Path) -> PyResult<()> {
        self.label_survey(py).require(TextType::Bytes, "a file cannot hold it, but pickle can")?;
        py.detach(|| self.inner.save(path)).map_err(|error| os_error(py, &error, path))
    }

    pub(super) fn read_file(
        py: Python<'_>,
        path: &Path,
        text_type: Option<TextType>,
    ) -> PyResult<Self> {
        let failed = |cause: Option<&io::Error>, message: String| match cause {
            Some(error) => os_error(py, error, path),
            None => LoadError::new_err(format!("{}: {message}", path.display())),
        };
        let matcher = if py.detach(|| holds_indicators(path)) {
            let loaded = py.detach(|| Indicators::load(path));
            let indicators = loaded.map_err(|error| failed(error.io_error(), error.to_string()))?;
            Self::of_indicators(indicators, text_type)
        } else {
            let loaded = py.detach(|| gillnet::Matcher::load(path));
            let inner = loaded.map_err(|error| failed(error.io_error(), error.to_string()))?;
            Self::wrap(inner, text_type, None)
        };
        matcher.with_checked_type(&path.display().to_string())
    }

    /// What `write_file` writes, leaving out any values that it would refuse.
    pub(super) fn saved_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        new_bytes(py, &py.detach(|| self.inner.to_bytes()))
    }

    pub(super) fn read_bytes(
        data: &Bound<'_, PyAny>,
        text_type: Option<TextType>,
    ) -> PyResult<Self> {
        let (py, data) = (data.py(), Text::new(data, || "data".into())?);
        if data.text_type() == TextType::Str {
            return Err(PyTypeError::new_err(
                "data must be bytes-like, not str; Matcher.load takes a path",
            ));
        }
        let bytes = data.bytes();
        memory::check_room(bytes.len())?;
        let matcher = py.detach(|| Self::decode(bytes, text_type)).map_err(LoadError::new_err)?;
        matcher.with_checked_type("this matcher")
    }

    /// Reads either saved format.
    fn decode(bytes: &[u8], text_type: Option<TextType>) -> Result<Self, String> {
        if Indicators::is_saved(bytes) {
            let indicators = Indicators::from_bytes(bytes).map_err(|error| error.to_string())?;
            return Ok(Self::of_indicators(indicators, text_type));
        }
        let inner = gillnet::Matcher::from_bytes(bytes).map_err(|error| error.to_string())?;
        Ok(Self::wrap(inner, text_type, None))
    }

    fn with_checked_type(self, name: &str) -> PyResult<Self> {
        if self.text_type == Some(TextType::Str) && !self.patterns_are_utf8() {
            return Err(PyValueError::new_err(format!(
                "{name} has patterns that are not UTF-8; load it with text_type=bytes"
            )));
        }
        Ok(self)
    }

    pub(super) fn from_pickled(
        py: Python<'_>,
        saved: &[u8],
        text_type: Option<TextType>,
        values: Option<Bound<'_, PyTuple>>,
        reports: Option<Bound<'_, PyTuple>>,
    ) -> PyResult<Self> {
        let matcher = py
            .detach(|| Self::decode(saved, text_type))
            .map_err(|error| LoadError::new_err(format!("pickled matcher: {error}")))?;
        Ok(Self {
            values: values.map(Bound::unbind),
            reports: reports.map(Bound::unbind),
            ..matcher
        })
    }
}

/// Whether the file starts as saved indicators do. Loading it reports any failure to read it.
fn holds_indicators(path: &Path) -> bool {
    let mut head = [0; 8];
    // What is read from a pipe would be lost to the loader.
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && Indicators::is_saved(&head)
}

/// As `open` would raise it: the subclass for the error number, with the file's name.
pub(crate) fn os_error(py: Python<'_>, error: &io::Error, path: &Path) -> PyErr {
    let numbered = error.raw_os_error().filter(|_| cfg!(unix)).and_then(|number| {
        let reason = py.import("os").and_then(|os| os.call_method1("strerror", (number,))).ok()?;
        Some(PyOSError::new_err((number, reason.unbind(), path.as_os_str().to_owned())))
    });
    numbered.unwrap_or_else(|| {
        io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
    })
}
