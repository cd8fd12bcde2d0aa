//! Searches the parts of one input apart, and joins their matches.
//!
//! Overlapping matches do not depend on each other. They are ordered by their ends, so each belongs
//! to the part that holds its last byte, and the parts' lists follow each other as they are.
//!
//! A leftmost match depends on where the one before it ended, which a part cannot know while the
//! part before it is still being searched. So it *guesses* that no match reaches in from there.
//! Where one does, the seam is *mended*: the part is searched again from that match's end, until
//! this second search finds a match that was guessed too. A leftmost search carries nothing from one
//! match to the next but its end, so from that match on all the guesses are right.
//!
//! Take `ab` and `ba` in `a|bab ab`, cut at the bar. The second part guesses 1..3 and 5..7, but the
//! first part's match ends at 2. Searching from 2 finds 2..4, which is new, and then 5..7, which was
//! guessed. The searches may never meet, as with `aa` in a run of `a`; the part is then searched
//! twice, which is still linear.

use std::fmt;
use std::ops::Range;

use crate::matcher::clamp;
use crate::{Match, MatchKind, Matcher};

/// The search of one part of an input, for spreading an input over threads of your own.
///
/// Cut the input anywhere, [`search`](Self::search) the parts in any order, and
/// [`join`](Self::join) them in the input's order. The matches are those of
/// [`Matcher::matches`] on the whole input, in the same order. The input need not be in memory at
/// once: a part needs only [`Matcher::context_len`] bytes on each side.
///
/// ```
/// use gillnet::{MatchKind, Matcher};
///
/// let (matcher, text) = (Matcher::new(["ab", "ba"])?, "abab ab");
/// let mut parts = vec![matcher.part_search(MatchKind::LeftmostLongest, 1000); 2];
/// std::thread::scope(|scope| {
///     for (part, range) in parts.iter_mut().zip([0..1, 1..7]) {
///         scope.spawn(move || part.search(text, range));
///     }
/// });
/// let (mut found, mut last_end) = (Vec::new(), 0);
/// for part in &parts {
///     part.join(text, last_end, |m| {
///         last_end = m.end();
///         found.push(m.range());
///     });
/// }
/// assert_eq!(found, [0..2, 2..4, 5..7]);
/// # Ok::<(), gillnet::BuildError>(())
/// ```
#[derive(Clone)]
pub struct PartSearch {
    matcher: Matcher,
    kind: MatchKind,
    max_kept: usize,
    range: Range<usize>,
    /// All the part's matches if no earlier one reaches into it, unless there are `max_kept`.
    guessed: Vec<Match>,
}

impl Matcher {
    /// Starts a [`PartSearch`], which has an example. It holds at most `max_kept` matches; a part
    /// with that many is searched again when it is joined.
    pub fn part_search(&self, kind: MatchKind, max_kept: usize) -> PartSearch {
        PartSearch { matcher: self.clone(), kind, max_kept, range: 0..0, guessed: Vec::new() }
    }
}

impl PartSearch {
    /// Searches the part `range` of `text`, in place of any part searched before. What lies beyond
    /// the end of `text` is ignored.
    pub fn search(&mut self, text: impl AsRef<[u8]>, range: Range<usize>) {
        let (text, searcher) = (text.as_ref(), self.matcher.searcher());
        self.range = clamp(range, text);
        self.guessed.clear();
        let range = self.range.clone();
        match self.kind {
            MatchKind::Overlapping => {
                self.guessed.extend(searcher.ending_in(text, 0, range).take(self.max_kept));
            }
            kind => self.guessed.extend(searcher.matches(text, range, kind).take(self.max_kept)),
        }
    }

    /// Visits the part's matches in order. `text` is the one that was searched, and `last_end` is
    /// the offset in it where the last match of the earlier parts ends: 0 if there is none, or if it
    /// ends before `text`.
    pub fn join(&self, text: impl AsRef<[u8]>, last_end: usize, mut visit: impl FnMut(Match)) {
        self.mend(text.as_ref(), last_end, &mut visit).iter().copied().for_each(visit);
    }

    /// Visits the matches that had to be searched for again, and returns those that follow them.
    pub(crate) fn mend(
        &self,
        text: &[u8],
        last_end: usize,
        mut visit: impl FnMut(Match),
    ) -> &[Match] {
        let (searcher, range) = (self.matcher.searcher(), clamp(self.range.clone(), text));
        let is_overlapping = self.kind == MatchKind::Overlapping;
        let is_complete = self.guessed.len() < self.max_kept;
        if is_complete && (is_overlapping || last_end <= range.start) {
            return &self.guessed;
        }
        if is_overlapping {
            searcher.ending_in(text, 0, range).for_each(visit);
            return &[];
        }
        let mut guesses = if is_complete { &self.guessed[..] } else { &[] };
        let starts = last_end.clamp(range.start, range.end)..range.end;
        for found in searcher.matches(text, starts, self.kind) {
            let wrong = guesses.iter().take_while(|guess| guess.start() < found.start()).count();
            guesses = &guesses[wrong..];
            if guesses.first() == Some(&found) {
                return guesses;
            }
            visit(found);
        }
        &[]
    }

    /// About how many matches [`Self::join`] will visit.
    #[cfg(feature = "parallel")]
    pub(crate) fn guessed_len(&self) -> usize {
        self.guessed.len()
    }
}

impl fmt::Debug for PartSearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PartSearch").field("range", &self.range).finish_non_exhaustive()
    }
}
