//! Finds the indicators in a text.
//!
//! A vector scan finds *anchors*: the few places that can lie in an indicator, such as a dot before
//! a letter. The token around each anchor is then read, put into the form of a key, and looked up.
//! So the work does not grow with the number of indicators, and a range costs no more than an
//! address. Each anchor reads a bounded number of bytes, which makes time linear in the input.
//!
//! ```text
//! anchors ─► addresses, names, digests ─► urls ─► hits
//! ```

mod addresses;
mod anchors;
mod digests;
mod edges;
mod names;
mod recognizer;
mod separators;
mod urls;

use std::ops::Range;

pub(crate) use separators::may_end_separator;

use crate::Kind;
use crate::index::Index;
use crate::parse::{MAX_LOCAL_LEN, MAX_NAME_LEN};

/// A match starts at most this far before its anchor: a host, with a mailbox or a scheme before it.
const MAX_LEAD: usize = MAX_NAME_LEN + MAX_LOCAL_LEN + 16;
/// How far beyond its ends a match's neighbours are read. The most is the rest of a label.
const EDGE_LEN: usize = 128;
/// `\u002f`.
const LONGEST_ESCAPE: usize = 6;
/// Tokens wait for the filter in batches, so that their cache misses overlap. A CPU follows about
/// this many misses at once.
const BATCH_LEN: usize = 24;

/// One occurrence of the indicator with the index `pattern`.
#[derive(Clone, Copy, PartialEq)]
struct Hit {
    pattern: usize,
    start: usize,
    end: usize,
}

impl Hit {
    fn new(pattern: usize, span: Range<usize>) -> Self {
        Self { pattern, start: span.start, end: span.end }
    }
}

struct Scan<'i, 'h> {
    index: &'i Index,
    text: &'h [u8],
    /// The occurrences found, in no order. Each holds its anchor. One may be listed twice.
    hits: Vec<Hit>,
    /// The end of the last run of colons and hexadecimal digits that was read.
    colons_read: usize,
    /// Where the first URL starts that has been read through a separator at the end of the text.
    first_open_url: usize,
    /// The first `waiting` of these have not been tested against the filter yet.
    tokens: [Token; BATCH_LEN],
    waiting: usize,
}

/// A name or a digest in the text.
#[derive(Clone, Copy, Default)]
struct Token {
    hash: u64,
    start: usize,
    len: u8,
    is_digest: bool,
}

impl<'i, 'h> Scan<'i, 'h> {
    fn new(index: &'i Index, text: &'h [u8]) -> Self {
        Self {
            index,
            text,
            hits: Vec::new(),
            colons_read: 0,
            first_open_url: usize::MAX,
            tokens: Default::default(),
            waiting: 0,
        }
    }

    /// Adds the hits whose anchors lie in `range`.
    fn examine(&mut self, range: Range<usize>) {
        let index = self.index;
        let wanted = anchors::Wanted {
            names: index.has_names,
            ipv4: index.block_sizes.has_v4(),
            ipv6: index.block_sizes.has_v4() || !index.block_sizes.v6.is_empty(),
            digests: !index.hash_lens.is_empty(),
        };
        anchors::scan(self.text, range.clone(), wanted, |at, found| {
            anchors::for_each_bit(found.ipv4, |bit| self.ipv4_at(at + bit));
            anchors::for_each_bit(found.names, |bit| self.name_at(at + bit));
            anchors::for_each_bit(found.digests, |bit| self.digest_at(at + bit));
            anchors::for_each_bit(found.ipv6, |bit| self.ipv6_at(at + bit));
        });
        self.test_tokens();
        self.unicode_names_in(range);
    }

    /// No name or digest is longer than 255 bytes.
    #[inline(always)]
    fn add_token(&mut self, span: Range<usize>, is_digest: bool) {
        let (start, len) = (span.start, span.len() as u8);
        let hash = self.index.table.hasher.text(&self.text[span]);
        self.tokens[self.waiting] = Token { hash, start, len, is_digest };
        self.waiting += 1;
        if self.waiting == BATCH_LEN {
            self.test_tokens();
        }
    }

    #[inline(never)]
    fn test_tokens(&mut self) {
        let tokens = self.tokens[..std::mem::take(&mut self.waiting)].iter().enumerate();
        let passed = tokens.map(|(at, it)| u64::from(self.index.filter.may_hold(it.hash)) << at);
        anchors::for_each_bit(passed.sum(), |at| {
            let Token { hash, start, len, is_digest } = self.tokens[at];
            let span = start..start + usize::from(len);
            let bytes = &self.text[span.clone()];
            if is_digest {
                self.look_up(Kind::Hash, hash, bytes, span);
            } else {
                self.confirm_host(bytes, hash, span);
            }
        });
    }

    /// Adds a hit at `span` if `key`, which has this hash, is listed. Only URLs mind the case.
    fn look_up(&mut self, kind: Kind, hash: u64, key: &[u8], span: Range<usize>) {
        let Index { entries, table, .. } = self.index;
        for index in table.get(hash) {
            let entry = &entries.list[index];
            let listed = entries.key(entry);
            let is_equal = listed == key || (kind != Kind::Url && listed.eq_ignore_ascii_case(key));
            if entry.kind == kind && is_equal {
                self.hits.push(Hit::new(index, span.clone()));
            }
        }
    }
}
