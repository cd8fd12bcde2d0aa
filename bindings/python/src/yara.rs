//! The native half of `gillnet.yara`. It gives plain tuples, which that module names.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use gillnet_yara::{Compiler, Error, FileBytes, Report, RuleMatch, Rules, Scanner, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt};

use crate::matcher::os_error;
use crate::text::{Text, new_bytes};

pyo3::create_exception!(
    gillnet.yara,
    RuleError,
    PyValueError,
    "A rule cannot be compiled. The message names the file, the line, the rule and the cause."
);

#[pyclass(frozen, module = "gillnet._native")]
pub(crate) struct YaraRules {
    rules: Rules,
    /// A thread takes one while it scans.
    scanners: Mutex<Vec<Scanner>>,
    #[pyo3(get)]
    skipped: Vec<String>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

/// The matches, and the messages of the limits that were met.
type Outcome<'py> = (Vec<Bound<'py, PyAny>>, Vec<String>);

#[pymethods]
impl YaraRules {
    #[new]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        source: Option<Bound<'_, PyAny>>,
        externals: Bound<'_, PyDict>,
        skip_bad_rules: bool,
        regex_reach: Option<u16>,
    ) -> PyResult<Self> {
        let mut compiler = Compiler::new();
        compiler.skip_bad_rules(skip_bad_rules);
        if let Some(reach) = regex_reach {
            compiler.regex_reach(reach);
        }
        for (name, value) in &externals {
            let name: String = name.extract()?;
            compiler.define(&name, external(&name, &value)?);
        }
        for path in &paths {
            path.metadata().map_err(|error| os_error(py, &error, path))?;
        }
        let source = source.as_ref().map(|it| Text::new(it, || "source".into())).transpose()?;
        let compile = || -> Result<Self, Error> {
            paths.iter().try_for_each(|path| compiler.add_path(path).map(drop))?;
            source.iter().try_for_each(|source| compiler.add_source(source).map(drop))?;
            let messages = |errors: &[Error]| errors.iter().map(Error::to_string).collect();
            let (skipped, warnings) = (messages(compiler.skipped()), messages(compiler.warnings()));
            Ok(Self { rules: compiler.build()?, scanners: Mutex::default(), skipped, warnings })
        };
        py.detach(compile).map_err(|error| RuleError::new_err(error.to_string()))
    }

    fn names(&self) -> Vec<&str> {
        self.rules.iter().map(|rule| rule.name()).collect()
    }

    fn scan<'py>(
        &self,
        data: Bound<'py, PyAny>,
        path: PathBuf,
        strings: bool,
        max_steps: u64,
    ) -> PyResult<Outcome<'py>> {
        let text = Text::new(&data, || "data".into())?;
        self.run(data.py(), text.bytes(), &path, strings, max_steps)
    }

    fn scan_file<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        strings: bool,
        max_steps: u64,
    ) -> PyResult<Outcome<'py>> {
        let bytes = py.detach(|| FileBytes::new(&File::open(&path)?));
        let bytes = bytes.map_err(|error| os_error(py, &error, &path))?;
        self.run(py, &bytes, &path, strings, max_steps)
    }
}

impl YaraRules {
    fn run<'py>(
        &self,
        py: Python<'py>,
        data: &[u8],
        path: &Path,
        strings: bool,
        max_steps: u64,
    ) -> PyResult<Outcome<'py>> {
        let scanners = || self.scanners.lock().unwrap_or_else(PoisonError::into_inner);
        // Even on a short input a rule can take long, so the GIL is always released.
        let report: Report = py.detach(|| {
            let spare = scanners().pop();
            let mut scanner = spare.unwrap_or_else(|| self.rules.scanner());
            scanner.list_strings(strings).max_steps(max_steps);
            let report = scanner.scan_named(path.as_os_str().as_encoded_bytes(), data);
            scanners().push(scanner);
            report
        });
        let matches = report.matches().iter().map(|found| rule_match(py, found, data));
        let limits = report.limits().iter().map(ToString::to_string);
        Ok((matches.collect::<PyResult<_>>()?, limits.collect()))
    }
}

fn external(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if value.is_instance_of::<PyBool>() {
        Value::Boolean(value.extract()?)
    } else if value.is_instance_of::<PyInt>() {
        Value::Integer(value.extract()?)
    } else if value.is_instance_of::<PyFloat>() {
        Value::Float(value.extract()?)
    } else {
        let role = || format!("the external variable {name}, if it is not a number,");
        Value::Bytes(Text::new(value, role)?.bytes().into())
    })
}

fn rule_match<'py>(py: Python<'py>, found: &RuleMatch, data: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    let (rule, meta) = (found.rule(), PyDict::new(py));
    for (name, value) in rule.metadata() {
        match value {
            Value::Integer(number) => meta.set_item(name, number),
            Value::Float(number) => meta.set_item(name, number),
            Value::Boolean(yes) => meta.set_item(name, yes),
            Value::Bytes(bytes) => meta.set_item(name, String::from_utf8_lossy(bytes)),
        }?;
    }
    let strings = found.strings().iter().map(|string| {
        let (range, excerpt) = (string.range(), new_bytes(py, string.excerpt(data))?);
        Ok((string.identifier(), range.start, range.end, excerpt, string.xor_key()))
    });
    let strings = strings.collect::<PyResult<Vec<_>>>()?;
    (rule.name(), rule.namespace(), rule.tags(), meta, strings).into_bound_py_any(py)
}
