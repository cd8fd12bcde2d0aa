//! Finds one fixed string or ten million in text or bytes, in linear time.
//!
//! ```
//! let matcher = gillnet::Matcher::new(["he", "she", "her"])?;
//! assert!(matcher.is_match("ushers"));
//!
//! let found: Vec<_> = matcher.find_overlapping_iter("ushers").map(|m| m.range()).collect();
//! assert_eq!(found, [1..4, 2..4, 2..5]);
//! # Ok::<(), gillnet::BuildError>(())
//! ```
//!
//! - [`Matcher`] searches, counts, replaces and masks. The [`MatchKind`] is chosen per search.
//! - [`Builder`] sets the text rules: case, whole words, width, accents, compatibility forms,
//!   look-alikes, white space, skipped and equivalent characters, allowed phrases and each [`Form`].
//! - [`Stream`] and [`Replacer`] take input of any size in chunks.
//! - [`PartSearch`] spreads one input over threads of your own.
//! - [`Offsets`] and [`StreamOffsets`] turn byte offsets into code points and UTF-16 units.
//! - [`kmp`] searches slices of any `Eq` type.
//!
//! The feature `parallel` adds searches of one large input on all cores.

#![warn(missing_docs)]

mod automaton;
mod builder;
mod derive;
mod duplicates;
mod engine;
mod error;
mod forms;
#[cfg(feature = "unstable")]
mod hooks;
pub mod kmp;
mod learn;
mod matcher;
mod memory;
mod offsets;
#[cfg(feature = "parallel")]
mod parallel;
mod part;
mod patterns;
mod plan;
mod recognizer;
mod replace;
mod rules;
mod scanner;
mod search;
mod simd;
mod store;
mod strategy;
mod stream;
mod table;
mod text;
mod types;
mod work;

pub use builder::Builder;
pub use error::{BuildError, BuildErrorKind};
pub use forms::Form;
pub use matcher::Matcher;
pub use offsets::{Offsets, StreamOffsets};
pub use part::PartSearch;
pub use plan::Plan;
pub use recognizer::Recognizer;
pub use replace::{Replacement, Replacer};
pub use search::Matches;
pub use store::{LoadError, LoadErrorKind};
pub use stream::{ReadMatches, Stream, StreamMatch};
pub use text::{Case, is_whole_word};
pub use types::{Match, MatchKind};

/// Hooks for this repository's tests, benchmark and `gillnet explain`. No promise of stability.
#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable {
    pub use crate::automaton::Automaton;
    pub use crate::engine::Engine;
    pub use crate::scanner::Force;
    pub use crate::simd::{Isa, force_gathers};
    pub use crate::work::work_done;
}

/// Runs the examples in the manual. These files are links to it, which a packaged crate holds as copies.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/text-rules.md")]
struct Manual;
