//! Compiled rules, and what is known of each.

use std::fmt;
use std::sync::Arc;

use boreal_parser::rule::{MetadataValue, Rule as ParsedRule};

use crate::condition::{Expr, Program};
use crate::error::Error;
use crate::plan::Plan;
use crate::scanner::Scanner;
use crate::strings::PatternId;

/// Compiled rules. Clones share them, and any number of threads can scan with them at once.
#[derive(Clone)]
pub struct Rules(pub(crate) Arc<(Program, Plan)>);

impl Rules {
    pub(crate) fn new(mut program: Program) -> Result<Self, Error> {
        let plan = Plan::new(&mut program).map_err(|error| {
            let message = format!("the rules have too many strings: {error}");
            Error { path: None, line: None, rule: None, message }
        })?;
        Ok(Self(Arc::new((program, plan))))
    }

    /// The rules that are reported when they match, in the order in which they were added. Private
    /// rules are not among them.
    pub fn iter(&self) -> impl Iterator<Item = &Rule> {
        self.0.0.rules.iter().filter(|rule| rule.is_reported).map(|rule| &*rule.about)
    }

    /// A scanner for one thread. Keep it for all of that thread's inputs.
    pub fn scanner(&self) -> Scanner {
        Scanner::new(self.clone())
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rules").field("count", &self.iter().count()).finish_non_exhaustive()
    }
}

/// What a rule says about itself.
#[derive(Debug)]
pub struct Rule {
    name: String,
    namespace: Arc<str>,
    tags: Vec<String>,
    metadata: Vec<(String, Value)>,
}

impl Rule {
    pub(crate) fn new(parsed: &mut ParsedRule, namespace: &Arc<str>) -> Arc<Self> {
        let metadata = parsed.metadatas.drain(..).map(|entry| match entry.value {
            MetadataValue::Bytes(bytes) => (entry.name, Value::Bytes(bytes)),
            MetadataValue::Integer(number) => (entry.name, Value::Integer(number)),
            MetadataValue::Boolean(yes) => (entry.name, Value::Boolean(yes)),
        });
        Arc::new(Self {
            name: std::mem::take(&mut parsed.name),
            namespace: Arc::clone(namespace),
            tags: parsed.tags.drain(..).map(|tag| tag.tag).collect(),
            metadata: metadata.collect(),
        })
    }

    /// Unique in its namespace.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `default`, one that was given, or the path of a file that was found in a folder.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The words after the colon.
    pub fn tags(&self) -> &[String] {
        &self.tags
    }

    /// The `meta` section, in order. A name can occur more than once.
    pub fn metadata(&self) -> &[(String, Value)] {
        &self.metadata
    }
}

/// The value of an external variable, or of an entry of a rule's `meta` section.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A whole number.
    Integer(i64),
    /// Only external variables can have a fraction.
    Float(f64),
    /// `true` or `false`.
    Boolean(bool),
    /// A string, which need not be UTF-8.
    Bytes(Vec<u8>),
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Float(number)
    }
}

impl From<bool> for Value {
    fn from(yes: bool) -> Self {
        Self::Boolean(yes)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Bytes(text.into())
    }
}

pub(crate) struct CompiledRule {
    pub(crate) about: Arc<Rule>,
    pub(crate) namespace: usize,
    pub(crate) is_global: bool,
    pub(crate) is_reported: bool,
    pub(crate) condition: Expr,
    pub(crate) strings: Vec<RuleString>,
    /// Of the condition, with those of the rules that it names.
    pub(crate) depth: usize,
}

pub(crate) struct RuleString {
    /// With its `$`.
    pub(crate) identifier: Arc<str>,
    pub(crate) pattern: PatternId,
    pub(crate) is_hex: bool,
    pub(crate) listed: Listed,
}

/// Which of a string's matches a report lists.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Listed {
    /// It is private.
    None,
    /// It is plain bytes and the condition asks about this one offset, and YARA then lists no other.
    At(i64),
    All,
}
