//! The prefixes of each nested pattern as bit sets of their lengths, so that 64 are tested at once.
//!
//! Folding can hide where a match may end: with spaces skipped, `aaa` is found as a word in `aaa a`
//! and not in `aaaa`, though both fold to the same. Only the input can tell. So the places where it
//! lets a match end are kept as bits too, and an AND with a set gives the prefixes that end there.
//!
//! A *set* holds a pattern and those of its prefixes whose length is in the same 64. It links to the
//! set of the next shorter prefix. So a start costs one step for each 64 bytes that hold the end of
//! a prefix. No way is known to do it in constant time: that would multiply two polynomials over the
//! booleans, the lengths and the places, in linear time.

/// The lengths in one set.
const SPAN: usize = 64;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Bit `i` stands for the length `SPAN * number + i`.
    lens: u64,
    number: u32,
    /// Where its members start.
    first: u32,
    /// The pattern whose set comes next.
    shorter: Option<u32>,
}

pub(super) struct LengthSets {
    /// By pattern. Empty for one that is no prefix of another.
    entries: Vec<Entry>,
    /// The members of each set by rising index, and for each the lengths of those up to it.
    members: Vec<u32>,
    lens_so_far: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Set<'a> {
    /// The length that bit 0 stands for.
    pub(super) base: usize,
    pub(super) lens: u64,
    members: &'a [u32],
    lens_so_far: &'a [u64],
}

impl Set<'_> {
    /// The lowest index of a member with one of these lengths.
    pub(super) fn lowest(self, lens: u64) -> Option<u32> {
        self.members.get(self.lens_so_far.partition_point(|so_far| so_far & lens == 0)).copied()
    }
}

impl LengthSets {
    /// `link` gives the length of each of `count` patterns, and its longest prefix.
    pub(super) fn new(count: usize, link: impl Fn(u32) -> (usize, Option<u32>)) -> Self {
        let mut prefixes: Vec<u32> = (0..count as u32).filter_map(|id| link(id).1).collect();
        prefixes.sort_unstable_by_key(|&id| (link(id).0, id));
        prefixes.dedup();
        let entries = vec![Entry::default(); count];
        let mut sets = Self { entries, members: Vec::new(), lens_so_far: Vec::new() };
        for id in prefixes {
            let (first, number) = (sets.members.len(), link(id).0 / SPAN);
            let mut next = Some(id);
            while let Some(member) = next.filter(|&member| link(member).0 / SPAN == number) {
                sets.members.push(member);
                next = link(member).1;
            }
            sets.members[first..].sort_unstable();
            let mut lens = 0;
            for &member in &sets.members[first..] {
                lens |= 1 << (link(member).0 % SPAN);
                sets.lens_so_far.push(lens);
            }
            sets.entries[id as usize] =
                Entry { lens, number: number as u32, first: first as u32, shorter: next };
        }
        sets
    }

    /// The sets that together hold `prefix` and its own prefixes, from the longest down.
    pub(super) fn of(&self, prefix: u32) -> impl Iterator<Item = Set<'_>> {
        let entry = |id: u32| &self.entries[id as usize];
        std::iter::successors(Some(entry(prefix)), move |last| last.shorter.map(entry)).map(|it| {
            let own = it.first as usize..it.first as usize + it.lens.count_ones() as usize;
            Set {
                base: SPAN * it.number as usize,
                lens: it.lens,
                members: &self.members[own.clone()],
                lens_so_far: &self.lens_so_far[own],
            }
        })
    }

    pub(super) fn memory_usage(&self) -> usize {
        size_of_val(&*self.entries) + size_of_val(&*self.members) + size_of_val(&*self.lens_so_far)
    }
}
