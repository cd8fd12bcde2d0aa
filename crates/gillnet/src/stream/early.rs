//! Tells a stream which of the starts that it holds back are final already.
//!
//! The feed holds back a longest pattern's worth of starts, whatever the input. But a start is
//! *open* only if the input from there on is the beginning of a pattern that would beat what has
//! matched there so far. With `tea` and `team`, the `tea` in `tea,` is final, and the one in `a tea`
//! is not. An Aho-Corasick automaton over the held bytes knows: its state is the longest such
//! beginning, and its failure links lead to the others.
//!
//! That is for a matcher without text rules. Under rules, the searcher's `frontier` tells.
//!
//! The matches themselves still come from a search, which rereads the held bytes. Each byte pushed
//! earns credit for that, so that time stays linear however small the chunks are.

use super::prefixes::{Node, Prefixes};
use crate::MatchKind;
use crate::automaton::Automaton;

/// The held bytes that may be searched again for each byte pushed. Patterns of up to about half this
/// length never run out; a longer one can be late when matches come faster than credit.
const CREDIT_PER_BYTE: usize = 128;
/// Under text rules, every push looks at the held bytes, of which up to about 250 are only context.
/// So many cost no credit, which leaves room for a possible match of over 500 bytes.
pub(super) const FREE_UNDER_RULES: usize = 1024;

/// One stream's place in the automaton. Offsets count from the stream's first byte.
#[derive(Clone, Default)]
pub(super) struct Early {
    state: u32,
    /// How far the automaton has read.
    read: u64,
    /// Where the latest occurrence ends.
    pub(super) last_end: u64,
    credit: usize,
}

impl Early {
    pub(super) fn earn(&mut self, pushed: usize) {
        self.credit = self.credit.saturating_add(pushed.saturating_mul(CREDIT_PER_BYTE));
    }

    /// Says whether there was enough for a search of so many bytes.
    pub(super) fn spend(&mut self, len: usize) -> bool {
        self.credit.checked_sub(len).map(|left| self.credit = left).is_some()
    }

    /// Reads what is new of the `held` bytes, which start at `base`.
    pub(super) fn read(&mut self, prefixes: &Prefixes, held: &[u8], base: u64) {
        if self.read < base {
            (self.state, self.read) = (Automaton::ROOT, base);
        }
        for &byte in &held[(self.read - base) as usize..] {
            self.state = prefixes.next_state(self.state, byte);
            self.read += 1;
            if prefixes.automaton.output_index(self.state) != 0 {
                self.last_end = self.read;
            }
        }
    }

    /// The first open start from `from` on, or the end of what has been read. Earlier starts are
    /// forgotten, so `from` must never fall.
    pub(super) fn first_open(&mut self, prefixes: &Prefixes, from: u64, kind: MatchKind) -> u64 {
        while self.state != Automaton::ROOT {
            let Node { depth, lowest_above, lowest_below } = prefixes.nodes[self.state as usize];
            let to_beat = if kind == MatchKind::LeftmostFirst { lowest_above } else { u32::MAX };
            let start = self.read - u64::from(depth);
            if start >= from && lowest_below < to_beat {
                return start;
            }
            self.state = prefixes.automaton.fail(self.state);
        }
        self.read
    }
}
