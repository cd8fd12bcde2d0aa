//! What the text rules mean: which characters are equal or skipped, and where words end.
//!
//! Nothing here searches. Each file uses only those listed before it: `utf8`, `char_table`,
//! `unicode`, `rules`, `normalize`, `units`, `words`, `alphabet`, `classes`, `chunk`, `folding` with
//! `entries` and `han`, `origins`, `batch`, `folded`.

mod alphabet;
mod batch;
mod char_table;
mod chunk;
mod classes;
mod entries;
mod folded;
mod folding;
mod han;
mod normalize;
mod origins;
mod rules;
mod unicode;
mod units;
mod utf8;
mod words;

pub(crate) use alphabet::Alphabet;
pub(crate) use folded::Folded;
pub(crate) use folding::Folding;
pub use rules::Case;
pub(crate) use rules::Rules;
pub(crate) use units::SHORT_UNIT_LEN;
pub(crate) use utf8::{complete_len, is_continuation};
pub use words::is_whole_word;
pub(crate) use words::{WORD_CONTEXT, Words};
