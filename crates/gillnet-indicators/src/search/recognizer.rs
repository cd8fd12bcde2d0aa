//! The search as gillnet sees it, which adds the match kinds, streams and replacement.

use std::ops::Range;

use gillnet::{MatchKind, Recognizer};

use super::{EDGE_LEN, Hit, LONGEST_ESCAPE, MAX_LEAD, Scan};
use crate::index::Index;
use crate::parse::{Addresses, MAX_NAME_LEN};
use crate::saved;

impl Recognizer for Index {
    fn find(
        &self,
        text: &[u8],
        starts: Range<usize>,
        kind: MatchKind,
        report: &mut dyn FnMut(usize, Range<usize>),
    ) {
        let mut scan = Scan::new(self, text);
        scan.examine(starts.start..text.len().min(starts.end + MAX_LEAD));
        let mut hits = scan.hits;
        // Of the ranges that hold an address, the longest match is the narrowest, as a router takes
        // the longest prefix.
        let width = |hit: &Hit| {
            let entry = &self.entries.list[hit.pattern];
            Addresses::from_key(entry.kind, self.entries.key(entry)).map(|it| it.last - it.first)
        };
        hits.sort_unstable_by(|a, b| {
            let by_span = (a.start, a.end).cmp(&(b.start, b.end));
            by_span.then_with(|| (width(a), a.pattern).cmp(&(width(b), b.pattern)))
        });
        // Several anchors can lead to one hit.
        hits.dedup();
        if kind == MatchKind::LeftmostLongest {
            hits.dedup_by_key(|hit| (hit.start, hit.end));
        }
        hits.into_iter().for_each(|hit| report(hit.pattern, hit.start..hit.end));
    }

    fn max_match_len(&self) -> usize {
        // A character of a host takes up to four bytes in Unicode.
        MAX_LEAD + 4 * MAX_NAME_LEN + LONGEST_ESCAPE * self.longest_url
    }

    fn edge_len(&self) -> usize {
        EDGE_LEN
    }

    fn final_len(&self, text: &[u8]) -> usize {
        Index::final_len(self, text)
    }

    fn description(&self) -> String {
        let count = self.entries.list.len();
        format!("indicators: {count}; a vector scan finds what could be one, and that is looked up")
    }

    fn memory_usage(&self) -> usize {
        Index::memory_usage(self)
    }

    fn to_bytes(&self) -> Vec<u8> {
        saved::to_bytes(&self.entries)
    }
}
