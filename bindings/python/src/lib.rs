//! `gillnet._native`: the compiled half of the Python package.

mod column;
mod command;
mod found;
mod iterator;
mod kmp;
mod matcher;
mod memory;
mod options;
mod replace;
mod stream;
mod text;
mod threads;
mod values;
mod warnings;
mod yara;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    gillnet,
    LoadError,
    PyValueError,
    "A saved matcher is truncated, damaged, from a newer release, or not a matcher at all."
);

// Nothing here has been tested on a free-threaded Python.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("LoadError", module.py().get_type::<LoadError>())?;
    module.add("FeedWarning", module.py().get_type::<warnings::FeedWarning>())?;
    module.add("PatternWarning", module.py().get_type::<warnings::PatternWarning>())?;
    module.add_class::<matcher::Matcher>()?;
    module.add_class::<found::Match>()?;
    module.add_class::<iterator::MatchIterator>()?;
    module.add_class::<stream::Stream>()?;
    module.add_class::<column::ArrowArray>()?;
    module.add("RuleError", module.py().get_type::<yara::RuleError>())?;
    module.add("YARA_MAX_STEPS", gillnet_yara::Scanner::DEFAULT_MAX_STEPS)?;
    module.add_class::<yara::YaraRules>()?;
    module.add_function(wrap_pyfunction!(command::run_command, module)?)?;
    column::register(module)?;
    kmp::register(module)
}
