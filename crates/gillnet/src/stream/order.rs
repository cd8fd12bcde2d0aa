//! The order in which a stream reports matches, and what it must remember between segments for that.

use std::ops::{ControlFlow, Range};

use super::early::{Early, FREE_UNDER_RULES};
use super::{Feed, Segment, StreamMatch};
use crate::search::Searcher;
use crate::{Match, MatchKind};

/// Under text rules, up to so many bytes without a match are searched again at the next push, since
/// finding out that they are final costs as much as several searches of them.
const SHORT_TAIL: usize = 128;

#[derive(Clone, Copy)]
pub(super) enum Order {
    /// The next match starts at or after `last_end`.
    Leftmost {
        kind: MatchKind,
        last_end: u64,
    },
    /// Overlapping. A segment reports the matches that end in its fresh range. None that is still to
    /// come starts before `first_start`.
    ByEnd {
        first_start: u64,
    },
    Any,
    /// The caller has broken off the search.
    Stopped {
        settled: u64,
    },
}

impl Order {
    /// How far the feed's held bytes are final, if a match lies there and `early` can pay for it.
    pub(super) fn final_until(
        &self,
        searcher: &Searcher,
        feed: &Feed,
        early: &mut Early,
    ) -> Option<u64> {
        let (base, searched) = feed.position();
        let end = base + feed.held().len() as u64;
        let (from, kind) = match *self {
            Self::Leftmost { kind, last_end } => (searched.max(last_end), kind),
            Self::ByEnd { .. } | Self::Any => (searched, MatchKind::Overlapping),
            Self::Stopped { .. } => return None,
        };
        if from >= end {
            return None;
        }
        let prefixes = searcher.prefixes();
        early.read(prefixes, feed.held(), base);
        let until = if let Self::ByEnd { .. } = self {
            end
        } else {
            early.first_open(prefixes, from, kind)
        };
        (early.last_end > from && until > from && early.spend(feed.held().len())).then_some(until)
    }

    /// Under text rules, has `search` report what is final of the feed's held bytes, if `early` can
    /// pay for it. Says whether that has passed the open start, so that more may be final.
    pub(super) fn release_under_rules(
        &mut self,
        searcher: &Searcher,
        feed: &mut Feed,
        early: &mut Early,
        search: &mut impl FnMut(&mut Self, Segment),
    ) -> bool {
        let ((base, searched), held) = (feed.position(), feed.held());
        let local = |offset: u64| offset.saturating_sub(base) as usize;
        let done = match *self {
            Self::Leftmost { last_end, .. } => local(searched.max(last_end)),
            Self::ByEnd { .. } | Self::Any => local(searched),
            Self::Stopped { .. } => return false,
        };
        if done >= held.len() || !early.spend(held.len().saturating_sub(FREE_UNDER_RULES)) {
            return false;
        }
        let from = match *self {
            Self::ByEnd { first_start } => {
                local(first_start).max(done.saturating_sub(searcher.max_match_len()))
            }
            _ => done,
        };
        // A final match is one of the input as it stands, and that is far quicker to ask.
        let so_far = || searcher.matches(held, from..held.len(), MatchKind::LeftmostLongest);
        if held.len() - from < SHORT_TAIL && so_far().next().is_none() {
            return false;
        }
        let frontier = searcher.frontier(held, from);
        let open = frontier.starts.max(from);
        let until = match *self {
            Self::ByEnd { .. } => frontier.ends,
            Self::Leftmost { kind: kind @ MatchKind::LeftmostFirst, .. } => {
                let is_unbeatable = |m: Match| m.pattern() < frontier.lowest_open as usize;
                let is_decided = frontier.starts >= from
                    && frontier.lowest_open > 0
                    && searcher.matches(held, open..open + 1, kind).any(is_unbeatable);
                open + usize::from(is_decided)
            }
            _ => open,
        };
        if until <= done {
            return false;
        }
        let next_start = match self {
            Self::ByEnd { .. } => {
                let mut longest = searcher.longest_at_each_start(held, from..open);
                longest.find(|m| m.end() > until).map_or(open, |m| m.start())
            }
            _ => until,
        };
        let unneeded = searcher.context_start(held, next_start);
        feed.release(base + until as u64, unneeded, |segment| search(self, segment));
        match self {
            Self::Leftmost { last_end, .. } => local(*last_end) > open,
            Self::ByEnd { first_start } => {
                *first_start = base + next_start as u64;
                false
            }
            Self::Any | Self::Stopped { .. } => false,
        }
    }

    pub(super) fn search<const MAY_BREAK: bool, B>(
        &mut self,
        searcher: &Searcher,
        segment: &Segment,
        visit: &mut impl FnMut(StreamMatch, &[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let Segment { text, base, fresh } = segment;
        let mut report = |m: Match| visit(StreamMatch::new(m, *base), &text[m.range()]);
        match self {
            Self::Leftmost { kind, last_end } => {
                let mut found = searcher.matches(text, segment.fresh_from(*last_end), *kind);
                let mut report = |m: Match| {
                    *last_end = base + m.end() as u64;
                    report(m)
                };
                if MAY_BREAK {
                    return found.try_for_each(report);
                }
                // `for_each` takes a block's matches in one loop, where `try_for_each` asks for each.
                found.for_each(|m| _ = report(m));
                ControlFlow::Continue(())
            }
            Self::ByEnd { first_start } => searcher
                .ending_in(text, segment.local(*first_start), fresh.clone())
                .try_for_each(report),
            Self::Any => searcher.try_for_each_match(text, fresh.clone(), report),
            Self::Stopped { .. } => ControlFlow::Continue(()),
        }
    }
}

impl Searcher {
    /// The overlapping matches from `first_start` on whose last byte is in `range`. Those of
    /// adjacent ranges follow each other in order.
    pub(crate) fn ending_in(
        &self,
        text: &[u8],
        first_start: usize,
        range: Range<usize>,
    ) -> impl Iterator<Item = Match> {
        let starts = range.start.saturating_sub(self.max_match_len()).max(first_start)..range.end;
        self.matches(text, starts, MatchKind::Overlapping)
            .skip_while(move |m| m.end() <= range.start)
            .take_while(move |m| m.end() <= range.end)
    }
}
