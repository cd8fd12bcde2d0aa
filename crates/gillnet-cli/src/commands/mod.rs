//! One module a command. Each has `Args` and `run`, which says whether anything was found.

pub(crate) mod compile;
pub(crate) mod completions;
pub(crate) mod count;
pub(crate) mod explain;
pub(crate) mod man;
pub(crate) mod replace;
pub(crate) mod scan;
pub(crate) mod search;
pub(crate) mod unpack;
