//! The limits that keep one rule from holding up a scan.

/// How far a regular expression reads on either side of its atom, as in yara-python 4.5.4.
pub(crate) const DEFAULT_REACH: usize = 1024;
/// An automaton of this size takes some tens of megabytes.
pub(crate) const MAX_REGEX_STATES: usize = 1_000_000;
/// The most matches of one string in one input that are counted and listed, as in YARA.
pub(crate) const MAX_MATCHES: usize = 1_000_000;
/// How deep a condition may be, with those of the rules that it names. Evaluation recurses.
pub(crate) const MAX_DEPTH: usize = 200;

/// The steps that each byte of the input adds to a rule's: enough for a loop over all of them.
const STEPS_PER_BYTE: u64 = 64;

/// The work that a rule may still do on an input. A step is about what reading one byte takes.
/// Steps are counted in place of time so that a slow or busy machine changes no verdict.
#[derive(Clone)]
pub(crate) struct Steps(u64);

pub(crate) struct OutOfSteps;

impl Steps {
    /// What a round of a loop or the start of a comparison costs.
    pub(crate) const OVERHEAD: usize = 16;

    pub(crate) fn new(base: u64, input_len: usize) -> Self {
        Self(base.saturating_add(STEPS_PER_BYTE.saturating_mul(input_len as u64)))
    }

    pub(crate) fn left(&self) -> u64 {
        self.0
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), OutOfSteps> {
        self.0 = self.0.checked_sub(steps as u64).ok_or(OutOfSteps)?;
        Ok(())
    }
}
