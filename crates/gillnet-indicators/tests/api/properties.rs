//! Seeded random texts: against the reference, and cut in every way.

use std::ops::ControlFlow;

use fastrand::Rng;
use gillnet::{Match, MatchKind, StreamMatch};
use gillnet_indicators::Indicators;

use crate::indicators;
use crate::reference::{self, Found, Listed};

const KINDS: [MatchKind; 3] =
    [MatchKind::LeftmostLongest, MatchKind::LeftmostFirst, MatchKind::Overlapping];
const MD5: &str = "9e107d9d372bb6826bd81d3542a419d7";
const SHA1: &str = "00000000000000000000000000000000000000ff";

const LISTED: [Listed; 15] = [
    Listed::V4("10.1.2.3", "10.1.2.3"),
    Listed::V4("10.1.2.2", "10.1.2.31"),
    Listed::V4("0.0.0.0", "127.255.255.255"),
    Listed::V6("2001:db8::7", "2001:db8::7"),
    Listed::V6("2001:db8::1", "2001:db8::ffff:0"),
    Listed::V6("::", "ffff::"),
    Listed::Domain("shop.test"),
    Listed::Domain("www.shop.test"),
    Listed::Domain("test.test"),
    Listed::Url("shop.test", "/x"),
    Listed::Url("shop.test", "/x/x"),
    Listed::Url("www.shop.test", "/"),
    Listed::Email("www@shop.test"),
    Listed::Hash(MD5),
    Listed::Hash(SHA1),
];
const PIECES: [&str; 38] = [
    "10.1.2.3",
    "10.1.2.3",
    "010.1.02.30",
    "2001:db8::7",
    "2001:DB8:0:0:0:0:0:7",
    "::ffff:",
    "a01:203",
    "shop.test",
    "shop.test",
    "SHOP.Test",
    "http://shop.test/x",
    "www.",
    "www@",
    "test",
    "https://",
    "/x",
    "\\/",
    "/",
    ":80",
    ":",
    "::",
    ".",
    ".",
    "-",
    "_",
    "1",
    "x",
    "%20",
    "%2F",
    "\\n",
    "\\",
    "=",
    " ",
    " ",
    " ",
    "\n",
    MD5,
    SHA1,
];

fn scale() -> u64 {
    std::env::var("GILLNET_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

fn random_text(rng: &mut Rng, pieces: usize) -> String {
    (0..pieces).map(|_| rng.choice(PIECES).unwrap()).collect()
}

fn build(feed: &[Listed]) -> Indicators {
    indicators(feed.iter().map(Listed::line).collect::<String>())
}

fn found(m: Match) -> Found {
    (m.pattern(), m.start(), m.end())
}

#[test]
fn matches_are_those_of_the_reference() {
    let mut counts = [0; LISTED.len()];
    for seed in 0..100 * scale() {
        let mut rng = Rng::with_seed(seed);
        let mut order: Vec<_> = (0..LISTED.len()).collect();
        rng.shuffle(&mut order);
        order.truncate(rng.usize(1..=LISTED.len()));
        let feed: Vec<_> = order.iter().map(|&at| LISTED[at]).collect();
        let indicators = build(&feed);
        for kind in KINDS.repeat(2) {
            let text = random_text(&mut rng, 40);
            let expected = reference::matches(&feed, &text, kind);
            let actual: Vec<_> = indicators.matcher().matches(&text, kind).map(found).collect();
            assert_eq!(actual, expected, "seed {seed}, {kind:?} of {feed:?} in {text:?}");
            assert_eq!(indicators.matcher().is_match(&text), !expected.is_empty());
            expected.iter().for_each(|&(index, ..)| counts[order[index]] += 1);
        }
    }
    assert!(counts[..10].iter().all(|&count| count > 0), "{counts:?}");
}

/// Many scan steps long. Odd seeds give one line, which a stream cannot cut at a line end.
fn long_case(seed: u64) -> (Rng, Indicators, String) {
    let mut rng = Rng::with_seed(seed);
    let feed = LISTED.iter().map(Listed::line).collect::<String>() + "bücher.test";
    let text = random_text(&mut rng, 7000).replace(" =", " bücher.test");
    (rng, indicators(feed), if seed % 2 == 1 { text.replace('\n', " ") } else { text })
}

#[test]
fn a_text_has_the_matches_of_its_words() {
    for (seed, kind) in (0..2 * scale()).flat_map(|seed| KINDS.map(|kind| (seed, kind))) {
        let (_, indicators, text) = long_case(seed);
        let by_word = text.split([' ', '\n']).flat_map(|word| {
            let at = word.as_ptr().addr() - text.as_ptr().addr();
            indicators
                .matcher()
                .matches(word, kind)
                .map(move |m| (m.pattern(), at + m.start(), at + m.end()))
        });
        assert!(
            by_word.eq(indicators.matcher().matches(&text, kind).map(found)),
            "seed {seed}, {kind:?}"
        );
    }
}

#[test]
fn streams_may_be_cut_anywhere() {
    for (seed, kind) in (0..6 * scale()).flat_map(|seed| KINDS.map(|kind| (seed, kind))) {
        let (mut rng, indicators, text) = long_case(seed);
        let (mut stream, mut actual) = (indicators.matcher().stream(kind), Vec::new());
        let mut note = |m: StreamMatch, bytes: &[u8], settled: u64| {
            assert!(m.start() >= settled);
            assert_eq!(bytes, &text.as_bytes()[m.start() as usize..m.end() as usize]);
            actual.push((m.pattern(), m.start() as usize, m.end() as usize));
        };
        let (mut rest, longest) = (text.as_bytes(), [3, 500, 40_000][seed as usize % 3]);
        while !rest.is_empty() {
            let (chunk, settled) =
                (rest.split_off(..rng.usize(..longest).min(rest.len())), stream.settled());
            stream.push(chunk.unwrap(), |m, bytes| note(m, bytes, settled));
            let held = text.len() - rest.len() - stream.settled() as usize;
            assert!(stream.settled() >= settled && held <= 8 * indicators.matcher().context_len());
        }
        let settled = stream.settled();
        stream.finish(|m, bytes| note(m, bytes, settled));
        assert!(
            indicators.matcher().matches(&text, kind).map(found).eq(actual),
            "seed {seed}, {kind:?}"
        );
    }
}

/// The signs here are separators, but for where they go on with a listed URL or mailbox.
#[test]
fn a_stream_reports_nothing_early_and_everything_at_a_separator() {
    let signs =
        ["/a b", "/a b,", "/é", " b", ",", "'", "o'", "\"", "，", "é", "&amp;", "?", "[", "]", "ü"];
    let urls = "http://shop.test/a%20b\nhttp://shop.test/a%20b,\nhttp://shop.test/%C3%A9%20b\n";
    let more = ["", urls, "o'www@shop.test\nhttp://[2001:db8::7]/x\n", "üshop.test\n"];
    for (seed, kind) in (0..60 * scale()).flat_map(|seed| KINDS.map(|kind| (seed, kind))) {
        let mut rng = Rng::with_seed(seed);
        let feed = LISTED.iter().map(Listed::line).collect::<String>() + more[seed as usize % 4];
        let piece = |_| if rng.u8(..3) == 0 { rng.choice(signs) } else { rng.choice(PIECES) };
        let text = (0..150).filter_map(piece).collect::<String>() + "\t";
        let indicators = indicators(feed);
        let (mut stream, mut actual) = (indicators.matcher().stream(kind), Vec::new());
        for byte in text.bytes() {
            stream.push([byte], |m, _| {
                actual.push((m.pattern(), m.start() as usize, m.end() as usize))
            });
        }
        let expected: Vec<_> = indicators.matcher().matches(&text, kind).map(found).collect();
        assert_eq!(actual, expected, "seed {seed}, {kind:?} in {text:?}");
    }
}

#[test]
fn a_stream_waits_only_for_the_end_of_a_token() {
    let indicators = indicators("10.1.2.3\na.test\nhttp://b.test/my\nhttp://b.test/my%20file\n");
    let rows = [
        "10.1.2.3:80 ",
        "\"www.a.test\"",
        "见a.test，",
        "b.test/my,",
        "b.test/my fig ",
        "b.test/my file ",
    ];
    for text in rows {
        let (mut stream, mut times) = (indicators.matcher().stream(KINDS[0]), Vec::new());
        for (len, byte) in (1..).zip(text.bytes()) {
            stream.push([byte], |_, _| times.push(len));
        }
        assert_eq!(times, [text.len()], "{text}");
    }
}

#[test]
fn a_stream_stays_stopped() {
    let mut stream = indicators("a.test").matcher().stream(MatchKind::Overlapping);
    assert_eq!(
        stream.try_push("x a.test\na.test\n", |m, _| ControlFlow::Break(m.start())),
        ControlFlow::Break(2)
    );
    stream.finish(|_, _| panic!("the stream was stopped"));
}

#[test]
fn parts_need_only_their_context() {
    for (seed, kind) in (0..2 * scale()).flat_map(|seed| KINDS.map(|kind| (seed, kind))) {
        let (mut rng, indicators, text) = long_case(seed);
        let (mut part, context) =
            (indicators.matcher().part_search(kind, 4), indicators.matcher().context_len());
        let (mut actual, mut unordered, mut start) = (Vec::<Found>::new(), 0, 0);
        while start < text.len() {
            let (end, base) = (start + rng.usize(..400), start.saturating_sub(context));
            let read = &text.as_bytes()[base..text.len().min(end + context)];
            part.search(read, start - base..end - base);
            let last_end = actual.last().map_or(0, |last| last.2.saturating_sub(base));
            part.join(read, last_end, |m| {
                actual.push((m.pattern(), base + m.start(), base + m.end()))
            });
            indicators
                .matcher()
                .for_each_match_in(read, start - base..end - base, |_| unordered += 1);
            start = end;
        }
        assert!(
            indicators.matcher().matches(&text, kind).map(found).eq(actual),
            "seed {seed}, {kind:?}"
        );
        assert_eq!(unordered, indicators.matcher().matches(&text, MatchKind::Overlapping).count());
    }
}
