//! Tests of the public interface: text rules, streams, replacement, offsets and parallel search.

mod cases;
mod check;
mod eager;
mod errors;
mod folding;
mod forms;
mod generate;
mod large;
mod offsets;
mod properties;
mod replace;
mod rules;
mod streams;
mod unicode;
mod words_and_case;
