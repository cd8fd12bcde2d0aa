//! What a scan found.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::limits::MAX_MATCHES;
use crate::rules::{Rule, RuleString};
use crate::strings::Found;

/// The outcome of one input's scan.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) matches: Vec<RuleMatch>,
    pub(crate) limits: Vec<Limit>,
}

impl Report {
    /// The rules that hold, in the order in which they were added.
    pub fn matches(&self) -> &[RuleMatch] {
        &self.matches
    }

    /// The limits that rules have met. Other rules' verdicts are whole.
    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }
}

/// A rule that holds.
#[derive(Clone, Debug)]
pub struct RuleMatch {
    pub(crate) rule: Arc<Rule>,
    pub(crate) strings: Vec<StringMatch>,
}

impl RuleMatch {
    /// Its name, tags and metadata.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// By string and then by offset. Empty without [`list_strings`](crate::Scanner::list_strings).
    pub fn strings(&self) -> &[StringMatch] {
        &self.strings
    }
}

/// A match of one of a rule's strings.
#[derive(Clone, Debug)]
pub struct StringMatch {
    identifier: Arc<str>,
    range: Range<usize>,
    xor_key: u8,
    is_hex: bool,
}

impl StringMatch {
    pub(crate) fn new(string: &RuleString, Found { start, len, xor_key }: Found) -> Self {
        let (identifier, is_hex) = (Arc::clone(&string.identifier), string.is_hex);
        Self { identifier, range: start..start + len, xor_key, is_hex }
    }

    /// The string's name, with its `$`.
    pub fn identifier(&self) -> &str {
        &self.identifier
    }

    /// Its place in the input.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// Its first 512 bytes, which is what YARA shows. `input` is what was scanned.
    pub fn excerpt<'d>(&self, input: &'d [u8]) -> &'d [u8] {
        input.get(self.range.start..self.range.end.min(self.range.start + 512)).unwrap_or_default()
    }

    /// The key of a string with the `xor` modifier, or else 0.
    pub fn xor_key(&self) -> u8 {
        self.xor_key
    }

    /// Whether the string is written in hex, between braces.
    pub fn is_hex(&self) -> bool {
        self.is_hex
    }
}

/// A limit that a rule has met on an input. It displays as a sentence that names both.
#[derive(Clone, Debug)]
pub struct Limit {
    pub(crate) rule: Arc<Rule>,
    pub(crate) kind: LimitKind,
}

#[derive(Clone, Debug)]
pub(crate) enum LimitKind {
    Verdict { steps: u64 },
    Listing { steps: u64 },
    Matches { string: Arc<str> },
}

impl Limit {
    /// The rule that met it.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// Whether the rule was given up, so that it is not known whether it holds. Otherwise only
    /// some matches of its strings were left out.
    pub fn is_undecided(&self) -> bool {
        matches!(self.kind, LimitKind::Verdict { .. })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rule {}: ", self.rule.name())?;
        match &self.kind {
            LimitKind::Verdict { steps } => {
                write!(f, "left undecided at the limit of {steps} steps")
            }
            LimitKind::Listing { steps } => {
                write!(f, "not all its strings were listed within the limit of {steps} steps")
            }
            LimitKind::Matches { string } => {
                write!(f, "{string} has over {MAX_MATCHES} matches, and only so many are counted")
            }
        }
    }
}
