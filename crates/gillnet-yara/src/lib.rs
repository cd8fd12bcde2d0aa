//! Runs [YARA](https://virustotal.github.io/yara/) rules, with gillnet as the search.
//!
//! One pass over an input finds the rare pieces of all strings. Only the rules that a hit touches
//! are evaluated, with those that can hold without one.
//!
//! ```
//! let mut compiler = gillnet_yara::Compiler::new();
//! compiler.add_source(r#"
//!     rule greeting : polite {
//!         strings:
//!             $hello = "hello" nocase fullword
//!         condition:
//!             $hello and filesize < 1KB
//!     }
//! "#)?;
//! let rules = compiler.build()?;
//!
//! let report = rules.scanner().list_strings(true).scan("Oh, Hello!");
//! let found = &report.matches()[0];
//! assert_eq!(found.rule().name(), "greeting");
//! assert_eq!(found.strings()[0].range(), 4..9);
//! # Ok::<(), gillnet_yara::Error>(())
//! ```

#![warn(missing_docs)]

mod compiler;
mod condition;
mod error;
mod file;
mod limits;
mod modules;
mod plan;
mod report;
mod rules;
mod scanner;
mod strings;

pub use compiler::Compiler;
pub use error::Error;
pub use file::FileBytes;
pub use report::{Limit, Report, RuleMatch, StringMatch};
pub use rules::{Rule, Rules, Value};
pub use scanner::Scanner;
