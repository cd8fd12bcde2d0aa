//! The commands that take patterns, run as a user runs them.

#[cfg(unix)]
mod against_grep;
mod archives;
mod big_files;
mod cases;
mod commands;
mod compressed;
mod encodings;
mod harness;
mod in_place;
#[cfg(unix)]
mod in_place_unix;
mod indicators;
mod packers;
mod pattern_files;
mod pipes;
mod rules;
mod scan;
mod sheets;
mod simplified;
mod trees;
mod usage;
#[cfg(windows)]
mod windows;
