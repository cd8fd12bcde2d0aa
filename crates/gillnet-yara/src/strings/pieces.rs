//! Chooses the *pieces* of a string: a few fixed strings, one of which is in each of its matches.
//!
//! For `/x+(foo|bar)\d.*y/` those could be `xfoo` and `xbar`. The matcher finds them, without
//! regard to case, and the string itself is tried only around such a *hit*. So the best pieces are
//! the rarest, which are often not the longest: twenty zeros are everywhere.

use super::node::{Masked, Node};
use super::rarity::{bits_of_each, chance};

/// Longer pieces are no rarer in practice, and take more memory.
const MAX_LEN: usize = 16;
/// The most pieces that spelling out classes and alternatives may give for one stretch.
const MAX_SPELLINGS: usize = 64;
/// A piece slows the search a little even if it never occurs: about as much as hits of this chance.
const COST_OF_A_PIECE: f32 = 1.0 / (1u64 << 28) as f32;

pub(super) struct Choice {
    /// In lower case, and none is empty.
    pub(super) pieces: Vec<Vec<u8>>,
    /// What comes before a piece in a match.
    pub(super) before: Node,
    cost: f32,
}

/// The place and the bytes of the rarest run in a row. `None` is a byte that is not fixed.
pub(super) fn rarest_run(row: impl Iterator<Item = Option<u8>>) -> Option<(usize, Vec<u8>)> {
    let (mut best, mut best_bits) = (None, 0.0);
    let (mut run, mut bits) = (Vec::new(), Vec::new());
    for (index, byte) in row.chain([None]).enumerate() {
        if let Some(byte) = byte {
            run.push(byte);
            continue;
        }
        bits.clear();
        bits.extend(bits_of_each(&run));
        let len = run.len().min(MAX_LEN);
        let mut sum: f32 = bits[..len].iter().sum();
        for start in 0..=run.len() - len {
            if sum > best_bits {
                let (at, piece) = best.get_or_insert((0, Vec::new()));
                (*at, best_bits) = (index - run.len() + start, sum);
                run[start..start + len].clone_into(piece);
            }
            sum += bits.get(start + len).map_or(0.0, |next| next - bits[start]);
        }
        run.clear();
    }
    best
}

/// Whether no spelling-out could do better than this one piece.
pub(super) fn is_rare_enough(piece: &[u8]) -> bool {
    chance(piece) <= COST_OF_A_PIECE
}

/// `None` if a match need not hold any fixed byte.
pub(super) fn choose(node: &Node) -> Option<Choice> {
    let items = unrolled(node);
    let folded = |item: &Node| if let Node::Byte(byte) = item { byte.folded() } else { None };
    let mut best = rarest_run(items.iter().map(folded)).map(|(at, piece)| (at, plain(vec![piece])));
    if !best.as_ref().is_some_and(|(_, choice)| is_rare_enough(&choice.pieces[0])) {
        let inner = items.iter().enumerate().filter_map(|(at, item)| Some((at, inside(item)?)));
        let all = best.into_iter().chain(best_stretch(&items)).chain(inner);
        best = all.min_by(|(_, a), (_, b)| a.cost.total_cmp(&b.cost));
    }
    let (at, choice) = best?;
    let before = Node::sequence(items.into_iter().take(at).chain([choice.before]));
    Some(Choice { before, ..choice })
}

fn cost(pieces: &[Vec<u8>]) -> f32 {
    pieces.iter().map(|piece| chance(piece) + COST_OF_A_PIECE).sum()
}

fn plain(pieces: Vec<Vec<u8>>) -> Choice {
    Choice { cost: cost(&pieces), pieces, before: Node::sequence([]) }
}

/// The items of a sequence, with the first rounds of each repeat written out: `a{2,}` is `aaa*`.
pub(super) fn unrolled(node: &Node) -> Vec<Node> {
    let mut items = Vec::new();
    for item in node.items() {
        let Node::Repeat(repeat) = item else {
            items.push(item.clone());
            continue;
        };
        let once = unrolled(&repeat.node);
        let rounds = repeat.min.min(MAX_LEN.div_ceil(once.len().max(1)) as u32);
        (0..rounds).for_each(|_| items.extend_from_slice(&once));
        if repeat.max != Some(rounds) {
            let max = repeat.max.map(|max| max - rounds);
            items.push(Node::repeat(repeat.node.clone(), repeat.min - rounds, max, true));
        }
    }
    items
}

/// The pieces of every branch of an alternation.
fn inside(item: &Node) -> Option<Choice> {
    let Node::Either(branches) = item else { return None };
    let (mut pieces, mut befores, mut cost) = (Vec::new(), Vec::new(), 0.0);
    for branch in branches {
        let choice = choose(branch)?;
        pieces.extend(choice.pieces);
        befores.push(choice.before);
        cost += choice.cost;
    }
    Some(Choice { pieces, before: Node::Either(befores), cost })
}

/// How the matches of a node can begin.
struct Spellings {
    list: Vec<Vec<u8>>,
    /// Whether those are whole matches, so that what follows the node can be added to them.
    are_whole: bool,
}

impl Spellings {
    fn nothing(are_whole: bool) -> Self {
        Self { list: vec![Vec::new()], are_whole }
    }

    fn of(node: &Node) -> Self {
        let of_bytes = |bytes: &mut dyn Iterator<Item = u8>| {
            let list = bytes.map(|byte| vec![byte.to_ascii_lowercase()]).collect();
            Self { list, are_whole: true }
        };
        let mut spellings = match node {
            Node::Byte(Masked::ANY) => Self::nothing(false),
            Node::Byte(byte) => match byte.folded() {
                Some(byte) => of_bytes(&mut [byte].into_iter()),
                None => of_bytes(&mut byte.set().iter()),
            },
            Node::Set(set) if set.len() as usize > MAX_SPELLINGS => Self::nothing(false),
            Node::Set(set) => of_bytes(&mut set.iter()),
            Node::Assert(_) => Self::nothing(true),
            Node::Repeat(repeat) if repeat.min == 0 => {
                let mut once = Self::of(&repeat.node);
                once.list.push(Vec::new());
                Self { are_whole: once.are_whole && repeat.max == Some(1), ..once }
            }
            Node::Sequence(_) | Node::Repeat(_) => {
                let mut so_far = Self::nothing(true);
                for item in unrolled(node) {
                    if !so_far.append(&Self::of(&item)) {
                        break;
                    }
                }
                so_far
            }
            Node::Either(branches) => {
                let each: Vec<_> = branches.iter().map(Self::of).collect();
                let are_whole = each.iter().all(|branch| branch.are_whole);
                Self { list: each.into_iter().flat_map(|branch| branch.list).collect(), are_whole }
            }
        };
        spellings.list.sort_unstable();
        spellings.list.dedup();
        let is_usable = (1..=MAX_SPELLINGS).contains(&spellings.list.len());
        if is_usable { spellings } else { Self::nothing(false) }
    }

    /// Says whether more can be appended.
    fn append(&mut self, next: &Self) -> bool {
        if self.list.len() * next.list.len() > MAX_SPELLINGS {
            self.are_whole = false;
            return false;
        }
        if let [only] = &next.list[..] {
            self.list.iter_mut().for_each(|head| head.extend_from_slice(only));
        } else {
            let pairs = self.list.iter().flat_map(|a| next.list.iter().map(move |b| [&a[..], b]));
            self.list = pairs.map(|pair| pair.concat()).collect();
        }
        self.are_whole = next.are_whole && self.list.iter().any(|head| head.len() < MAX_LEN);
        self.are_whole
    }
}

/// The stretch of items that is cheapest to search for in all its spellings, and where it starts.
fn best_stretch(items: &[Node]) -> Option<(usize, Choice)> {
    // Plain bytes alone have been tried.
    let is_plain_or_any =
        |item: &Node| matches!(item, Node::Byte(it) if it.folded().is_some() || *it == Masked::ANY);
    if items.iter().all(is_plain_or_any) {
        return None;
    }
    let spellings: Vec<_> = items.iter().map(Spellings::of).collect();
    let mut best: Option<(usize, Choice)> = None;
    for start in 0..items.len() {
        let mut so_far = Spellings::nothing(true);
        for next in spellings[start..].iter().take(2 * MAX_LEN) {
            let goes_on = so_far.append(next);
            if cost(&so_far.list) < best.as_ref().map_or(1.0, |(_, best)| best.cost) {
                best = Some((start, plain(so_far.list.clone())));
            }
            if !goes_on {
                break;
            }
        }
    }
    best
}

/// The chance that any of the pieces starts at a given place.
pub(super) fn chance_of_any(pieces: &[Vec<u8>]) -> f32 {
    pieces.iter().map(|piece| chance(piece)).sum()
}
