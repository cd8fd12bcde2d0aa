//! Runs a [`Node`] as one of regex-automata's lazy DFAs, and counts the steps.
//!
//! Most strings are never hit, so an automaton is built on its first use.

use std::ops::Range;
use std::sync::OnceLock;

use foldhash::HashMap;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::hybrid::{CacheError, LazyStateID};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, Hir, Look, Repetition};

use super::node::{Assertion, ByteSet, Node};
use crate::limits::{OutOfSteps, Steps};

/// The states of one automaton on one thread may take this many bytes, and are then dropped.
const CACHE_LEN: usize = 1 << 20;
/// The same for all of a thread's automata together, checked between inputs.
const ALL_CACHES_LEN: usize = 128 << 20;
/// Filling a cache takes about as long as this many steps. An expression with too many states does
/// it over and over, and then takes far longer for each byte than the one step that is counted.
const STEPS_TO_FILL_CACHE: usize = 4_000_000;

/// One thread's states of the automata, by their addresses.
#[derive(Default)]
pub(crate) struct Caches {
    by_address: HashMap<usize, Cache>,
    steps_since_check: usize,
}

impl Caches {
    pub(crate) fn trim(&mut self) {
        if self.steps_since_check > STEPS_TO_FILL_CACHE {
            self.steps_since_check = 0;
            if self.by_address.values().map(Cache::memory_usage).sum::<usize>() > ALL_CACHES_LEN {
                self.by_address.clear();
            }
        }
    }
}

/// What a search may use up.
pub(crate) struct Work<'a> {
    pub(crate) caches: &'a mut Caches,
    pub(crate) steps: &'a mut Steps,
}

pub(crate) struct Automaton {
    pub(super) node: Node,
    is_backward: bool,
    kind: MatchKind,
    dfa: OnceLock<Option<Box<DFA>>>,
}

impl Automaton {
    pub(super) fn forward(node: Node) -> Self {
        Self { node, is_backward: false, kind: MatchKind::LeftmostFirst, dfa: OnceLock::new() }
    }

    /// Prefers the longest match, whatever the expression prefers.
    pub(super) fn longest(node: Node) -> Self {
        Self { kind: MatchKind::All, ..Self::forward(node) }
    }

    pub(super) fn backward(node: Node) -> Self {
        Self { is_backward: true, ..Self::longest(node) }
    }

    fn build(&self) -> Option<Box<DFA>> {
        let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
        let nfa = (thompson::Compiler::new().configure(config.reverse(self.is_backward)))
            .build_from_hir(&hir(&self.node))
            .ok()?;
        let config = DFA::config().match_kind(self.kind).cache_capacity(CACHE_LEN);
        let config = config.skip_cache_capacity_check(true);
        DFA::builder().configure(config).build_from_nfa(nfa).ok().map(Box::new)
    }

    /// Where the preferred match ends, of those in `span`. If `is_anchored`, it starts with `span`.
    pub(super) fn end_of_match(
        &self,
        data: &[u8],
        span: Range<usize>,
        is_anchored: bool,
        work: &mut Work,
    ) -> Result<Option<usize>, OutOfSteps> {
        let mut last = None;
        let (bytes, beyond) = (data[span.clone()].iter(), data.get(span.end));
        let found = |read| last = Some(span.start + read);
        self.run(input(data, &span, is_anchored), bytes, beyond, work, found)?;
        Ok(last)
    }

    /// Gives the start of every match in `span`. If `is_anchored`, they end with `span`.
    pub(super) fn each_start(
        &self,
        data: &[u8],
        span: Range<usize>,
        is_anchored: bool,
        work: &mut Work,
        mut visit: impl FnMut(usize),
    ) -> Result<(), OutOfSteps> {
        let (bytes, beyond) = (data[span.clone()].iter().rev(), data[..span.start].last());
        self.run(input(data, &span, is_anchored), bytes, beyond, work, |read| {
            visit(span.end - read)
        })
    }

    /// Calls `found` with the number of bytes read at each match. The byte `beyond` is only looked
    /// at, for the sake of assertions.
    fn run<'d>(
        &self,
        input: Input,
        bytes: impl Iterator<Item = &'d u8>,
        beyond: Option<&u8>,
        work: &mut Work,
        mut found: impl FnMut(usize),
    ) -> Result<(), OutOfSteps> {
        // No error below can occur with these settings. If one did, the rule would be reported as
        // undecided, which is better than a wrong verdict.
        let dfa = self.dfa.get_or_init(|| self.build()).as_deref().ok_or(OutOfSteps)?;
        let address = std::ptr::from_ref(dfa).addr();
        let cache = work.caches.by_address.entry(address).or_insert_with(|| dfa.create_cache());
        let start = match self.is_backward {
            true => dfa.start_state_reverse(cache, &input),
            false => dfa.start_state_forward(cache, &input),
        };
        let (fills, mut read) = (cache.clear_count(), 0);
        let walk = |mut state: LazyStateID| -> Result<(), CacheError> {
            // A DFA shows a match one byte late.
            for &byte in bytes {
                state = dfa.next_state(cache, state, byte)?;
                if state.is_tagged() {
                    if state.is_dead() {
                        return Ok(());
                    } else if state.is_match() {
                        found(read);
                    }
                }
                read += 1;
            }
            state = match beyond {
                Some(&byte) => dfa.next_state(cache, state, byte)?,
                None => dfa.next_eoi_state(cache, state)?,
            };
            if state.is_match() {
                found(read);
            }
            Ok(())
        };
        start.ok().map(walk).and_then(Result::ok).ok_or(OutOfSteps)?;
        let steps = read + Steps::OVERHEAD + (cache.clear_count() - fills) * STEPS_TO_FILL_CACHE;
        work.caches.steps_since_check += steps;
        work.steps.spend(steps)
    }
}

fn input<'d>(data: &'d [u8], span: &Range<usize>, is_anchored: bool) -> Input<'d> {
    let anchored = if is_anchored { Anchored::Yes } else { Anchored::No };
    Input::new(data).span(span.clone()).anchored(anchored)
}

fn hir(node: &Node) -> Hir {
    let class = |set: ByteSet| {
        let mut ranges: Vec<ClassBytesRange> = Vec::new();
        for byte in set.iter() {
            let from = ranges.pop_if(|last| last.end() + 1 == byte).map_or(byte, |it| it.start());
            ranges.push(ClassBytesRange::new(from, byte));
        }
        Hir::class(Class::Bytes(ClassBytes::new(ranges)))
    };
    match node {
        Node::Byte(byte) if byte.mask == 0xff => Hir::literal([byte.value]),
        Node::Byte(byte) => class(byte.set()),
        Node::Set(set) => class(**set),
        Node::Assert(kind) => Hir::look(match kind {
            Assertion::Start => Look::Start,
            Assertion::End => Look::End,
            Assertion::WordEdge => Look::WordAscii,
            Assertion::NoWordEdge => Look::WordAsciiNegate,
        }),
        Node::Sequence(items) => Hir::concat(items.iter().map(hir).collect()),
        Node::Either(branches) => Hir::alternation(branches.iter().map(hir).collect()),
        Node::Repeat(repeat) => Hir::repetition(Repetition {
            min: repeat.min,
            max: repeat.max,
            greedy: repeat.is_greedy,
            sub: hir(&repeat.node).into(),
        }),
    }
}
