//! A quick test of the first bytes of an expression's match, each by itself.
//!
//! For `/[0-9a-f]{32}/` it knows that each of the first 32 bytes is a hex digit. That refuses most
//! starts for less than it costs to start an automaton. For an expression without a piece it is
//! also the search: Navarro and Raffinot's BNDM (1998), which reads a window from its end, and on a
//! byte that fits nowhere moves on by the window's whole length.

use std::ops::Range;
use std::sync::OnceLock;

use super::node::{ByteSet, Node};

/// With a shorter window, skipping gains nothing over an automaton.
const MIN_SKIPPING_LEN: usize = 6;
/// Nor does it where a place of the window takes more bytes than this, on average.
const MAX_SKIPPING_SET_LEN: u32 = 100;

pub(super) struct Prefix {
    len: usize,
    /// For each byte, a bit for each place of a match at which it can stand. Made on first use.
    places: OnceLock<Box<[u64; 256]>>,
}

impl Prefix {
    pub(super) fn new(node: &Node) -> Self {
        Self { len: node.lengths().min.min(64), places: OnceLock::new() }
    }

    /// `node` is the one that it was made from, here and below.
    fn places(&self, node: &Node) -> &[u64; 256] {
        self.places.get_or_init(|| {
            let mut places = Box::new([0; 256]);
            spread(node, 1, &mut places);
            let in_window = u64::MAX.checked_shr(64 - self.len as u32).unwrap_or(0);
            places.iter_mut().for_each(|places| *places &= in_window);
            places
        })
    }

    pub(super) fn allows(&self, node: &Node, rest: &[u8]) -> bool {
        let places = self.places(node);
        let fits = |(place, &byte): (usize, &u8)| places[usize::from(byte)] >> place & 1 == 1;
        rest.get(..self.len).is_some_and(|window| window.iter().enumerate().all(fits))
    }

    pub(super) fn can_skip(&self, node: &Node) -> bool {
        let bytes_taken = || self.places(node).iter().map(|it| it.count_ones()).sum::<u32>();
        self.len >= MIN_SKIPPING_LEN && bytes_taken() <= MAX_SKIPPING_SET_LEN * self.len as u32
    }

    /// Gives each of `starts` that [`allows`](Self::allows) would, and then the bytes read.
    pub(super) fn each_start(
        &self,
        node: &Node,
        data: &[u8],
        starts: Range<usize>,
        mut visit: impl FnMut(usize),
    ) -> usize {
        let (places, mut start, mut read) = (self.places(node), starts.start, 0);
        while let Some(window) = data.get(start..start + self.len).filter(|_| start < starts.end) {
            // The places of a match at which the bytes read so far could begin.
            let (mut possible, mut shift) = (u64::MAX, self.len);
            for (index, &byte) in window.iter().enumerate().rev() {
                possible &= places[usize::from(byte)];
                read += 1;
                match (possible & 1, index) {
                    (0, _) => {}
                    (_, 0) => visit(start),
                    _ => shift = index,
                }
                possible >>= 1;
                if possible == 0 {
                    break;
                }
            }
            start += shift;
        }
        read
    }
}

/// Adds the bytes of `node`, which begins at the places `from`. Gives those at which it ends.
fn spread(node: &Node, from: u64, places: &mut [u64; 256]) -> u64 {
    let mut add = |set: ByteSet| {
        set.iter().for_each(|byte| places[usize::from(byte)] |= from);
        from << 1
    };
    match node {
        _ if from == 0 => 0,
        Node::Byte(byte) => add(byte.set()),
        Node::Set(set) => add(**set),
        Node::Assert(_) => from,
        Node::Sequence(items) => items.iter().fold(from, |from, item| spread(item, from, places)),
        Node::Either(branches) => branches.iter().fold(0, |to, it| to | spread(it, from, places)),
        Node::Repeat(repeat) => {
            let mut to = from;
            for _ in 0..repeat.min.min(64) {
                to = spread(&repeat.node, to, places);
            }
            let mut fresh = to;
            for _ in 0..repeat.max.map_or(64, |max| (max - repeat.min).min(64)) {
                fresh = spread(&repeat.node, fresh, places) & !to;
                to |= fresh;
            }
            to
        }
    }
}
