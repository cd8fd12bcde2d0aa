//! The one form that hex strings and regular expressions are both turned into.

/// A set of bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(crate) fn of(has: impl Fn(u8) -> bool) -> Self {
        (0..=255).filter(|&byte| has(byte)).collect()
    }

    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = u8> {
        (0..=255).filter(move |&byte| self.contains(byte))
    }

    pub(crate) fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }

    pub(crate) fn complement(self) -> Self {
        Self(self.0.map(|word| !word))
    }

    pub(crate) fn in_both_cases(self) -> Self {
        self.iter()
            .flat_map(|byte| [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()])
            .collect()
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::default();
        bytes.into_iter().for_each(|byte| set.0[usize::from(byte / 64)] |= 1 << (byte % 64));
        set
    }
}

/// Matches each byte that has the bits of `value` where `mask` has ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Masked {
    pub(crate) value: u8,
    pub(crate) mask: u8,
}

/// The two cases of an ASCII letter differ in the one bit that this leaves out.
const EITHER_CASE: u8 = !0x20;

impl Masked {
    pub(crate) const ANY: Self = Self { value: 0, mask: 0 };

    pub(crate) fn exact(value: u8) -> Self {
        Self { value, mask: 0xff }
    }

    pub(crate) fn literal(byte: u8, ignores_case: bool) -> Self {
        let mask = if ignores_case && byte.is_ascii_alphabetic() { EITHER_CASE } else { 0xff };
        Self { value: byte & mask, mask }
    }

    pub(crate) fn matches(self, byte: u8) -> bool {
        byte & self.mask == self.value
    }

    /// The one byte that this matches, in lower case, if case is all that it leaves open.
    pub(crate) fn folded(self) -> Option<u8> {
        matches!(self.mask, 0xff | EITHER_CASE).then(|| self.value.to_ascii_lowercase())
    }

    pub(crate) fn set(self) -> ByteSet {
        match self.mask {
            0 => ByteSet::default().complement(),
            0xff => ByteSet::from_iter([self.value]),
            EITHER_CASE => ByteSet::from_iter([self.value, self.value | !EITHER_CASE]),
            _ => ByteSet::of(|byte| self.matches(byte)),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Assertion {
    Start,
    End,
    WordEdge,
    NoWordEdge,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Byte(Masked),
    Set(Box<ByteSet>),
    Assert(Assertion),
    /// Holds no other sequence directly.
    Sequence(Vec<Node>),
    Either(Vec<Node>),
    Repeat(Box<Repeat>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Repeat {
    pub(crate) node: Node,
    pub(crate) min: u32,
    pub(crate) max: Option<u32>,
    pub(crate) is_greedy: bool,
}

/// The least and the most bytes that a node matches. `usize::MAX` is no bound.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Lengths {
    pub(crate) min: usize,
    pub(crate) max: usize,
}

impl Node {
    pub(crate) fn sequence(nodes: impl IntoIterator<Item = Self>) -> Self {
        let nodes = nodes.into_iter();
        let mut flat = Vec::with_capacity(nodes.size_hint().0);
        for node in nodes {
            match node {
                Self::Sequence(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        Self::Sequence(flat)
    }

    pub(crate) fn repeat(node: Self, min: u32, max: Option<u32>, is_greedy: bool) -> Self {
        Self::Repeat(Box::new(Repeat { node, min, max, is_greedy }))
    }

    /// The node as the items of a sequence.
    pub(crate) fn items(&self) -> &[Self] {
        match self {
            Self::Sequence(items) => items,
            other => std::slice::from_ref(other),
        }
    }

    pub(crate) fn lengths(&self) -> Lengths {
        match self {
            Self::Byte(_) | Self::Set(_) => Lengths { min: 1, max: 1 },
            Self::Assert(_) => Lengths::default(),
            Self::Sequence(items) => {
                items.iter().map(Self::lengths).fold(Lengths::default(), |a, b| Lengths {
                    min: a.min.saturating_add(b.min),
                    max: a.max.saturating_add(b.max),
                })
            }
            Self::Either(branches) => (branches.iter().map(Self::lengths))
                .reduce(|a, b| Lengths { min: a.min.min(b.min), max: a.max.max(b.max) })
                .unwrap_or_default(),
            Self::Repeat(repeat) => {
                let once = repeat.node.lengths();
                let most = repeat.max.map_or(usize::MAX, |max| max as usize);
                Lengths {
                    min: once.min.saturating_mul(repeat.min as usize),
                    max: once.max.saturating_mul(most),
                }
            }
        }
    }

    /// About how many states its automaton has, in which a bounded repeat is written out.
    pub(crate) fn state_count(&self) -> usize {
        match self {
            Self::Byte(_) | Self::Set(_) | Self::Assert(_) => 1,
            Self::Sequence(nodes) | Self::Either(nodes) => {
                nodes.iter().map(Self::state_count).fold(1, usize::saturating_add)
            }
            Self::Repeat(repeat) => {
                let copies = repeat.max.unwrap_or(repeat.min).max(1) as usize;
                repeat.node.state_count().saturating_add(1).saturating_mul(copies)
            }
        }
    }

    /// A copy with each byte, set and assertion replaced.
    fn map_leaves(&self, replace: &impl Fn(&Self) -> Self) -> Self {
        let map = |node: &Self| node.map_leaves(replace);
        match self {
            Self::Sequence(items) => Self::sequence(items.iter().map(map)),
            Self::Either(branches) => Self::Either(branches.iter().map(map).collect()),
            Self::Repeat(it) => Self::repeat(map(&it.node), it.min, it.max, it.is_greedy),
            leaf => replace(leaf),
        }
    }

    /// With a zero after each byte. Word edges are dropped, since automata know only narrow ones.
    pub(crate) fn widened(&self) -> Self {
        self.map_leaves(&|leaf| match leaf {
            Self::Assert(Assertion::WordEdge | Assertion::NoWordEdge) => Self::sequence([]),
            Self::Assert(_) => leaf.clone(),
            _ => Self::sequence([leaf.clone(), Self::Byte(Masked::exact(0))]),
        })
    }

    pub(crate) fn has_word_edge(&self) -> bool {
        match self {
            Self::Byte(_) | Self::Set(_) => false,
            Self::Assert(kind) => matches!(kind, Assertion::WordEdge | Assertion::NoWordEdge),
            Self::Sequence(nodes) | Self::Either(nodes) => nodes.iter().any(Self::has_word_edge),
            Self::Repeat(repeat) => repeat.node.has_word_edge(),
        }
    }

    /// Whether it can match only at the start of the input.
    pub(crate) fn is_tied_to_start(&self) -> bool {
        match self {
            Self::Assert(kind) => *kind == Assertion::Start,
            Self::Sequence(items) => items.first().is_some_and(Self::is_tied_to_start),
            Self::Either(branches) => branches.iter().all(Self::is_tied_to_start),
            _ => false,
        }
    }

    /// The node as a row of masked bytes, if it is one.
    pub(crate) fn as_fixed(&self) -> Option<Vec<Masked>> {
        let mut row = Vec::with_capacity(self.items().len());
        for item in self.items() {
            match item {
                Self::Byte(byte) => row.push(*byte),
                Self::Repeat(repeat) if repeat.max == Some(repeat.min) => {
                    row.extend(repeat.node.as_fixed()?.repeat(repeat.min as usize));
                }
                _ => return None,
            }
        }
        Some(row)
    }
}
