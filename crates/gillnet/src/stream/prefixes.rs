//! An automaton that tells which patterns the input read so far may be the beginning of.

use crate::automaton::Automaton;
use crate::patterns::PatternSet;
use crate::text::is_continuation;
use crate::{Match, work};

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) depth: u32,
    /// The lowest index of a pattern that ends on the way to this state, or at it.
    pub(super) lowest_above: u32,
    /// The lowest index of a pattern that goes on from it.
    pub(super) lowest_below: u32,
}

/// The beginnings of the patterns.
pub(crate) struct Prefixes {
    pub(super) automaton: Automaton,
    /// By state.
    pub(super) nodes: Vec<Node>,
    ascii_case: bool,
    may_start_inside_character: bool,
}

impl Prefixes {
    pub(crate) fn new(patterns: &PatternSet, ascii_case: bool) -> Self {
        let indexes: Vec<u32> = (0..patterns.len() as u32).collect();
        let byte = |index: u32, depth| {
            patterns.get(index as usize).get(depth).map(|&byte| fold(byte, ascii_case))
        };
        let mut edges = Vec::new();
        let automaton = Automaton::spelled(&indexes, byte, |(from, _, to)| edges.push((from, to)));
        let states = edges.iter().map(|&(_, to)| to as usize).fold(0, usize::max) + 1;
        let mut nodes =
            vec![Node { depth: 0, lowest_above: u32::MAX, lowest_below: u32::MAX }; states];
        let ending_at = |state: u32, depth: u32| {
            let longest = automaton.output(automaton.output_index(state));
            if longest.len == depth { longest.pattern } else { u32::MAX }
        };
        for &(from, to) in &edges {
            let Node { depth, lowest_above, .. } = nodes[from as usize];
            nodes[to as usize].depth = depth + 1;
            nodes[to as usize].lowest_above = lowest_above.min(ending_at(to, depth + 1));
        }
        for &(from, to) in edges.iter().rev() {
            let Node { depth, lowest_below, .. } = nodes[to as usize];
            let lowest = &mut nodes[from as usize].lowest_below;
            *lowest = lowest_below.min(ending_at(to, depth)).min(*lowest);
        }
        let may_start_inside_character =
            patterns.iter().filter_map(<[u8]>::first).any(|&byte| is_continuation(byte));
        Self { automaton, nodes, ascii_case, may_start_inside_character }
    }

    pub(crate) fn may_start_inside_character(&self) -> bool {
        self.may_start_inside_character
    }

    #[inline]
    pub(super) fn next_state(&self, state: u32, byte: u8) -> u32 {
        self.automaton.next_state(state, fold(byte, self.ascii_case))
    }

    /// Visits the longest occurrence at each end in `text`. Gives the offsets from which the rest of
    /// `text` is the beginning of a longer pattern, in order, each with the lowest such index.
    pub(crate) fn read(
        &self,
        text: &[u8],
        visit: &mut dyn FnMut(Match),
    ) -> impl Iterator<Item = (usize, u32)> + use<'_> {
        work::count(text.len());
        let (mut state, len) = (Automaton::ROOT, text.len());
        for (end, &byte) in (1..).zip(text) {
            state = self.next_state(state, byte);
            let longest = self.automaton.output(self.automaton.output_index(state));
            if longest.len > 0 {
                visit(Match::new(longest.pattern as usize, end - longest.len as usize, end));
            }
        }
        std::iter::successors(Some(state), |&state| Some(self.automaton.fail(state)))
            .take_while(|&state| state != Automaton::ROOT)
            .map(|state| self.nodes[state as usize])
            .filter(|node| node.lowest_below != u32::MAX)
            .map(move |node| (len - node.depth as usize, node.lowest_below))
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.automaton.memory_usage() + size_of_val(&*self.nodes)
    }
}

fn fold(byte: u8, ascii_case: bool) -> u8 {
    if ascii_case { byte.to_ascii_lowercase() } else { byte }
}
