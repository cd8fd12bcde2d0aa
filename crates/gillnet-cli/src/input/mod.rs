//! Everything that the commands read: patterns, the list of inputs, and their bytes.

pub(crate) mod chunks;
pub(crate) mod container;
pub(crate) mod decode;
pub(crate) mod encoding;
mod filter;
pub(crate) mod offsets;
pub(crate) mod patterns;
pub(crate) mod reader;
pub(crate) mod utf16;
pub(crate) mod walk;
pub(crate) mod whole;
