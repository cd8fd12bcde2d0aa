//! Searches of input that arrives in chunks.

mod early;
mod feed;
mod order;
mod prefixes;
mod read;

use std::convert::Infallible;
use std::fmt;
use std::ops::{ControlFlow, Range};

use early::Early;
pub(crate) use feed::{Feed, Segment};
use order::Order;
pub(crate) use prefixes::Prefixes;
pub use read::ReadMatches;

use crate::{Match, MatchKind, Matcher};

/// A stream is eager by itself with up to so many bytes of patterns. Their automaton takes about a
/// millisecond to build, which no search will notice.
const MAX_EAGER_BYTES: usize = 32 << 10;

/// A [`Match`] in a stream, whose offsets count from the stream's first byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StreamMatch {
    pattern: usize,
    start: u64,
    end: u64,
}

impl StreamMatch {
    #[inline]
    pub(crate) fn new(found: Match, base: u64) -> Self {
        let (start, end) = (base + found.start() as u64, base + found.end() as u64);
        Self { pattern: found.pattern(), start, end }
    }

    /// The pattern's index.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    /// The offset of the first byte.
    #[inline]
    pub fn start(&self) -> u64 {
        self.start
    }

    /// The offset just past the last byte.
    #[inline]
    pub fn end(&self) -> u64 {
        self.end
    }

    /// `start..end`.
    #[inline]
    pub fn range(&self) -> Range<u64> {
        self.start..self.end
    }
}

/// A search of input that is pushed in chunks.
///
/// The matches are those of the whole input, wherever the cuts fall. Memory is a small multiple
/// of the longest match or allowed phrase, and large chunks are searched in place. A match is
/// reported once enough input has followed it, or a line end that no pattern can cross, or sooner if
/// the stream is [`eager`](Self::eager). Call [`finish`](Self::finish) for the last ones.
///
/// ```
/// use gillnet::{MatchKind, Matcher};
///
/// let mut stream = Matcher::new(["tea", "team"])?.stream(MatchKind::LeftmostLongest);
/// let mut found = Vec::new();
/// stream.push("a tea", |m, _bytes| found.push(m.range()));
/// stream.push("m, a tea", |m, _bytes| found.push(m.range()));
/// stream.finish(|m, _bytes| found.push(m.range()));
/// assert_eq!(found, [2..6, 10..13]);
/// # Ok::<(), gillnet::BuildError>(())
/// ```
#[derive(Clone)]
pub struct Stream {
    matcher: Matcher,
    feed: Feed,
    order: Order,
    /// `None` unless the stream is eager.
    early: Option<Early>,
}

impl Matcher {
    /// Starts a search of input that arrives in chunks.
    pub fn stream(&self, kind: MatchKind) -> Stream {
        match kind {
            MatchKind::Overlapping => {
                Stream::new(self, Order::ByEnd { first_start: 0 }, self.max_match_len())
            }
            _ => Stream::new(self, Order::Leftmost { kind, last_end: 0 }, 0),
        }
    }

    /// Starts a stream that reports every occurrence in any order, like
    /// [`for_each_match`](Self::for_each_match).
    pub fn stream_unordered(&self) -> Stream {
        Stream::new(self, Order::Any, 0)
    }
}

impl Stream {
    fn new(matcher: &Matcher, order: Order, extra_behind: usize) -> Self {
        let feed = Feed::new(matcher.searcher(), extra_behind);
        let stream = Self { matcher: matcher.clone(), feed, order, early: None };
        let is_cheap = matcher.pattern_set().bytes().len() <= MAX_EAGER_BYTES
            || matcher.searcher().recognizer().is_some();
        if is_cheap { stream.eager() } else { stream }
    }

    /// Reports each match as soon as no later input could change it. That needs a table of about 30
    /// bytes for each byte of the patterns, which the matcher builds once, when it is first needed.
    /// With up to 32 KiB of patterns, or a [`Recognizer`](crate::Recognizer), every stream is eager.
    ///
    /// Under [text rules](Matcher::has_rules), a match also waits
    ///
    /// - for the next character, if that could join its word or put a mark on its last character;
    /// - while the input may go on to a better match, or to an allowed phrase that starts no later
    ///   (for overlapping matches, before its end). A last character that may yet take a mark, and
    ///   half an escape, are taken to be anything.
    ///
    /// An unordered stream still waits while a longer match may start earlier. To keep time linear,
    /// a pattern of over 64 bytes may delay matches that follow each other closely. Under text
    /// rules, so may over 500 bytes of input that could still become a match or an allowed phrase.
    ///
    /// ```
    /// let mut stream = gillnet::Matcher::new(["tea", "teapot"])?.stream(Default::default()).eager();
    /// let mut found = Vec::new();
    /// stream.push("a tea", |m, _bytes| found.push(m.range()));
    /// assert_eq!(found, []);
    /// stream.push("!", |m, _bytes| found.push(m.range()));
    /// assert_eq!(found, [2..5]);
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    #[must_use]
    pub fn eager(mut self) -> Self {
        self.early.get_or_insert_default();
        self
    }

    /// Adds input, and visits the matches that are now certain, each with its bytes.
    pub fn push(&mut self, chunk: impl AsRef<[u8]>, visit: impl FnMut(StreamMatch, &[u8])) {
        let ControlFlow::Continue(()) =
            self.search::<false, _>(Some(chunk.as_ref()), endless(visit));
    }

    /// Ends the input, and visits the remaining matches.
    pub fn finish(mut self, visit: impl FnMut(StreamMatch, &[u8])) {
        let ControlFlow::Continue(()) = self.search::<false, _>(None, endless(visit));
    }

    /// [`push`](Self::push) until `visit` breaks. Returns what it broke with. That stops the stream
    /// for good: later calls ignore their input and visit nothing.
    ///
    /// ```
    /// use std::ops::ControlFlow::Break;
    ///
    /// let mut stream = gillnet::Matcher::new(["err"])?.stream(Default::default());
    /// assert_eq!(stream.try_push("ok err err\n", |m, _bytes| Break(m.start())), Break(3));
    /// stream.finish(|_, _| unreachable!());
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn try_push<B>(
        &mut self,
        chunk: impl AsRef<[u8]>,
        visit: impl FnMut(StreamMatch, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.search::<true, B>(Some(chunk.as_ref()), visit)
    }

    /// [`finish`](Self::finish) until `visit` breaks. Returns what it broke with.
    ///
    /// ```
    /// use std::ops::ControlFlow::{Break, Continue};
    ///
    /// let mut stream = gillnet::Matcher::new(["err", "error"])?.stream(Default::default());
    /// let first = |m: gillnet::StreamMatch, _bytes: &[u8]| Break(m.range());
    /// assert_eq!(stream.try_push("an err", first), Continue(()));
    /// assert_eq!(stream.try_finish(first), Break(3..6));
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn try_finish<B>(
        mut self,
        visit: impl FnMut(StreamMatch, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.search::<true, B>(None, visit)
    }

    /// `None` is the end of the input.
    fn search<const MAY_BREAK: bool, B>(
        &mut self,
        chunk: Option<&[u8]>,
        mut visit: impl FnMut(StreamMatch, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (searcher, settled) = (self.matcher.searcher(), self.settled());
        let mut flow = ControlFlow::Continue(());
        let mut search = |order: &mut Order, segment: Segment| {
            let outcome = order.search::<MAY_BREAK, B>(searcher, &segment, &mut visit);
            if outcome.is_break() {
                (*order, flow) = (Order::Stopped { settled }, outcome);
            }
        };
        let Self { feed, order, early, .. } = self;
        let Some(chunk) = chunk else {
            search(order, feed.finish());
            return flow;
        };
        feed.push(searcher, chunk, |segment| search(order, segment));
        let Some(early) = early else { return flow };
        early.earn(chunk.len());
        if self.matcher.has_rules() {
            while order.release_under_rules(searcher, feed, early, &mut search) {}
        } else {
            while let Some(until) = order.final_until(searcher, feed, early) {
                feed.release(until, 0, |segment| search(order, segment));
            }
        }
        flow
    }

    /// No match reported from now on starts before this offset. It never falls.
    pub fn settled(&self) -> u64 {
        let (held, searched) = self.feed.position();
        match self.order {
            Order::Leftmost { last_end, .. } => searched.max(last_end),
            Order::ByEnd { first_start } => held.max(first_start),
            Order::Any => searched,
            Order::Stopped { settled } => settled,
        }
    }
}

fn endless(
    mut visit: impl FnMut(StreamMatch, &[u8]),
) -> impl FnMut(StreamMatch, &[u8]) -> ControlFlow<Infallible> {
    move |found, bytes| {
        visit(found, bytes);
        ControlFlow::Continue(())
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("settled", &self.settled()).finish_non_exhaustive()
    }
}
