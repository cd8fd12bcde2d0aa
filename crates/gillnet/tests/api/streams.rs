//! What streams promise beyond giving the right matches.

use std::io::{self, Read};

use gillnet::{MatchKind, Matcher, Replacer, Stream};

use crate::check::{self, KINDS};

#[test]
fn streams_can_move_between_threads() {
    fn assert_shareable<T: Send + Sync + 'static>() {}
    assert_shareable::<(Matcher, Stream, Replacer)>();
}

#[test]
fn a_line_end_releases_the_matches_before_it() {
    let matcher = Matcher::builder().whole_words(true).build(["err", &"x".repeat(500)]).unwrap();
    for (kind, _) in KINDS {
        for after in [0, 1, 505, 506, 507, 600, 5000] {
            let mut found = Vec::new();
            let chunk = format!("an err\n{}", ".".repeat(after));
            matcher.stream(kind).push(chunk, |m, _| found.push(check::triple(m)));
            assert_eq!(found, [(0, 3, 6)], "{kind:?} {after}");
        }
    }
}

#[test]
fn a_line_end_that_is_a_word_character_is_kept_as_context() {
    let matcher = Matcher::builder().whole_words(true).word_chars(['\n']).build(["a"]).unwrap();
    check::cut(&matcher, b"\na a", &[1], &[(0, 3, 4)], "");
}

#[test]
fn a_stream_holds_little_of_an_endless_line() {
    let matcher = Matcher::builder().skip_chars(['-']).allow(["abc"]).build(["ab"]).unwrap();
    for (kind, _) in KINDS {
        let (mut stream, mut pushed) = (matcher.stream(kind), 1);
        stream.push("a", |m, _| panic!("{m:?}"));
        for len in (0..400).chain([100_000, 1, 1]) {
            stream.push("-".repeat(len), |m, _| panic!("{m:?}"));
            pushed += len as u64;
            assert!(pushed - stream.settled() < 400);
        }
    }
}

/// Gives one step for each read.
struct Script(std::vec::IntoIter<io::Result<&'static str>>);

impl Read for Script {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.next().unwrap_or(Ok(""))?.as_bytes().read(buffer)
    }
}

#[test]
fn reading_retries_interruptions_and_ends_at_an_error() {
    let matcher = Matcher::new(["abc"]).unwrap();
    let read = |kind: io::ErrorKind| -> Vec<_> {
        let script = Script(vec![Ok("abc a"), Err(kind.into()), Ok("bc")].into_iter());
        let found = matcher.read_matches(script, MatchKind::LeftmostLongest);
        found.map(|item| item.map(|m| m.start()).map_err(|error| error.kind())).collect()
    };
    assert_eq!(read(io::ErrorKind::Interrupted), [Ok(0), Ok(4)]);
    assert_eq!(read(io::ErrorKind::BrokenPipe), [Ok(0), Err(io::ErrorKind::BrokenPipe)]);
}

#[test]
#[ignore = "needs a few seconds to search 4 GiB; run by make test-all"]
fn offsets_pass_32_bits() {
    let reader = io::repeat(0).take(1 << 32).chain(&b"needle"[..]);
    let matcher = Matcher::new(["needle"]).unwrap();
    let found = matcher.read_matches(reader, MatchKind::LeftmostLongest).next().unwrap().unwrap();
    assert_eq!(found.range(), 1 << 32..(1 << 32) + 6);
}

/// A match is final if every continuation keeps it, and all those before it.
#[test]
fn without_rules_a_match_is_reported_as_soon_as_it_is_final() {
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut word =
            |most| (0..rng.usize(1..=most)).map(|_| rng.u8(b'a'..=b'c')).collect::<Vec<_>>();
        let (patterns, text) = ([(); 4].map(|()| word(4)), word(24));
        let matcher = Matcher::new(&patterns).unwrap();
        let tails =
            patterns.iter().flat_map(|pattern| (0..=pattern.len()).map(|at| &pattern[at..]));
        for (kind, _) in KINDS {
            let (mut stream, mut found, mut len) = (matcher.stream(kind), Vec::new(), 0);
            for chunk in text.chunks(1 + seed as usize % 9) {
                stream.push(chunk, |m, _| found.push(check::triple(m)));
                len += chunk.len();
                let mut certain = check::triples(matcher.matches(&text[..len], kind));
                for tail in tails.clone() {
                    let longer =
                        check::triples(matcher.matches(&[&text[..len], tail].concat(), kind));
                    certain
                        .truncate(certain.iter().zip(&longer).take_while(|(a, b)| a == b).count());
                }
                assert_eq!(found, certain, "{kind:?} after {len} bytes, seed {seed}");
            }
        }
    }
}

#[test]
fn a_long_list_is_eager_when_asked() {
    let matcher =
        Matcher::new((0..9000).map(|number| format!("w{number:04}")).chain(["x".repeat(40)]))
            .unwrap();
    let mut found = Vec::new();
    matcher
        .stream(MatchKind::LeftmostLongest)
        .eager()
        .push("a w0042", |m, _| found.push(m.pattern()));
    assert_eq!(found, [42]);
}
