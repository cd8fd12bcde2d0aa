//! Inputs on which a quadratic search would do hundreds of times the work of a linear one. Nothing is
//! timed: the library counts its steps, and each search must stay within a fixed number for each
//! byte of input and each match.

use gillnet::MatchKind::{LeftmostFirst, LeftmostLongest, Overlapping};
use gillnet::unstable::{Force, work_done};
use gillnet::{Builder, Form, MatchKind, Matcher};

use crate::compare::Set;

const PATTERN_LEN: usize = 200_000;
const INPUT_LEN: usize = 600_000;
/// The credits of an engine and its fallbacks, and their patience, come to less than this.
const STEPS_PER_BYTE: u64 = 100;

fn for_each_engine(patterns: Vec<Vec<u8>>, test: impl Fn(&Matcher)) {
    let mut set = Set { patterns, ascii_case: false };
    for engine in set.engines().collect::<Vec<_>>() {
        eprintln!("{engine:?}");
        test(&set.build(Force { engine, ..Force::default() }));
    }
    set.ascii_case = true;
    test(&set.build(Force::default()));
}

/// Runs a search that gives its number of matches.
#[track_caller]
fn linear(input: &[u8], search: impl FnOnce() -> usize) -> usize {
    let before = work_done();
    let matches = search();
    let (work, size) = (work_done() - before, (input.len() + matches) as u64);
    assert!(work > 0, "no work was counted");
    assert!(work <= STEPS_PER_BYTE * size, "{} steps for each byte and match", work / size);
    matches
}

/// Counts by `next`, which must carry its work over from one match to the following one.
#[track_caller]
fn count(matcher: &Matcher, input: &[u8], kind: MatchKind) -> usize {
    let mut matches = matcher.matches(input, kind);
    linear(input, || std::iter::from_fn(|| matches.next()).count())
}

/// For input that is shorter than the patterns. The first search pays for building the fallback.
#[track_caller]
fn count_again(matcher: &Matcher, input: &[u8], kind: MatchKind) -> usize {
    matcher.matches(input, kind).count();
    count(matcher, input, kind)
}

#[test]
fn a_long_pattern_that_almost_matches_everywhere() {
    let half = b"ab".repeat(PATTERN_LEN / 4);
    let pattern = [&half[..], b"ba", &half].concat();
    let miss = b"ab".repeat(INPUT_LEN / 2);
    let hit = [&miss[..], &pattern].concat();
    for_each_engine(vec![pattern], |matcher| {
        assert_eq!(linear(&miss, || matcher.is_match(&miss).into()), 0);
        assert_eq!(matcher.find(&hit).unwrap().range(), miss.len()..hit.len());
        assert_eq!(count(matcher, &hit, Overlapping), 1);
    });
}

#[test]
fn a_long_pattern_that_matches_everywhere() {
    let input = vec![b'a'; INPUT_LEN];
    for_each_engine(vec![vec![b'a'; PATTERN_LEN]], |matcher| {
        assert_eq!(count(matcher, &input, Overlapping), INPUT_LEN - PATTERN_LEN + 1);
        assert_eq!(count(matcher, &input, LeftmostLongest), INPUT_LEN / PATTERN_LEN);
    });
}

#[test]
fn a_short_match_that_begins_a_long_near_miss() {
    let input = vec![b'a'; INPUT_LEN];
    let near_miss = [&input[..PATTERN_LEN], b"b"].concat();
    for_each_engine(vec![near_miss, b"a".to_vec()], |matcher| {
        assert_eq!(count(matcher, &input, LeftmostLongest), INPUT_LEN);
        assert_eq!(count(matcher, &input, LeftmostFirst), INPUT_LEN);
    });
}

#[test]
fn leftmost_search_does_not_visit_the_duplicates_that_it_drops() {
    let input = vec![b'a'; INPUT_LEN];
    for_each_engine(vec![b"aa".to_vec(); PATTERN_LEN], |matcher| {
        assert_eq!(count(matcher, &input, LeftmostFirst), INPUT_LEN / 2);
    });
}

#[test]
fn leftmost_search_does_not_visit_the_nested_matches_that_it_drops() {
    let input = vec![b'a'; INPUT_LEN];
    for longest in [150, 1000] {
        for_each_engine((1..=longest).map(|len| vec![b'a'; len]).collect(), |matcher| {
            assert_eq!(count(matcher, &input, LeftmostLongest), INPUT_LEN / longest);
            assert_eq!(count(matcher, &input, LeftmostFirst), INPUT_LEN);
        });
    }
}

#[test]
fn text_rules_do_not_visit_the_nested_matches_that_they_drop() {
    let patterns: Vec<_> = (1..=500).map(|words| vec!["a"; words].join(" ")).collect();
    let input = b"a ".repeat(INPUT_LEN / 2);
    let words = Matcher::builder().whole_words(true).build(&patterns).unwrap();
    assert_eq!(count(&words, &input, LeftmostLongest), INPUT_LEN / 1000);
    let allowed = Matcher::builder().allow([&patterns[499]]).build(&patterns).unwrap();
    assert_eq!(count(&allowed, &input, Overlapping), 0);
}

/// Each start has hundreds of patterns, and the input lets none of them end.
#[test]
fn rules_that_hide_edges_do_not_visit_the_nested_matches_that_they_drop() {
    let odd_runs = |unit: &str| (0..500).map(|len| unit.repeat(2 * len + 1)).collect::<Vec<_>>();
    let check = |builder: Builder, patterns: Vec<String>, period: &str| {
        let matcher = builder.build(patterns).unwrap();
        let input = period.repeat(INPUT_LEN / 8 / period.len());
        for kind in [LeftmostLongest, LeftmostFirst, Overlapping] {
            assert_eq!(count_again(&matcher, input.as_bytes(), kind), 0, "{period}");
        }
    };
    let words = || Matcher::builder().whole_words(true);
    check(words().skip_noise(true), odd_runs("a"), "aa ");
    check(Matcher::builder().fold_compat(true), odd_runs("f"), "ﬀ");
    let ending_in_r = (0..500).map(|len| "rn".repeat(len) + "r").collect();
    check(Matcher::builder().fold_lookalikes(true), ending_in_r, "m");
    let inside_words = (1..=300).map(|words| "ab ".repeat(words) + "a").collect::<Vec<_>>();
    check(words().fold_space(true), inside_words.clone(), "ab  ");
    check(words().fold_accents(true), inside_words.clone(), "áb ");
    check(words().forms([Form::Url]), inside_words, "ab%20");
}

/// The lowest index never ends on a word edge, and half of the others do.
#[test]
fn the_lowest_index_is_found_without_visiting_the_others() {
    let patterns = (1..=1000).map(|len| "a".repeat(len));
    let matcher = Matcher::builder().whole_words(true).skip_noise(true).build(patterns).unwrap();
    let input = b"aa ".repeat(INPUT_LEN / 24);
    assert_eq!(count_again(&matcher, &input, LeftmostFirst), input.len() / 3);
}

#[test]
fn escapes_do_not_visit_the_nested_matches_that_they_drop() {
    let spaced = (1..=500).map(|words| vec!["a"; words].join(" "));
    let repeated = spaced.chain(std::iter::repeat_n("a".into(), 1000));
    let words = Matcher::builder().whole_words(true).forms([Form::Url]).build(repeated).unwrap();
    let input = b"a%20".repeat(INPUT_LEN / 32);
    assert_eq!(count_again(&words, &input, LeftmostFirst), input.len() / 4);

    // Each of these ends inside the two bytes that an escape stands for.
    let halves = (0..500).map(|len| ["é".repeat(len).as_bytes(), b"\xC3"].concat());
    let bytes = Matcher::builder().forms([Form::Json]).build(halves).unwrap();
    for kind in [LeftmostLongest, LeftmostFirst, Overlapping] {
        assert_eq!(count_again(&bytes, &br"\u00e9".repeat(INPUT_LEN / 48), kind), 0);
    }
}

#[test]
fn text_rules_do_not_reread_a_long_context_for_each_block() {
    let long = "ab".repeat(PATTERN_LEN / 8) + "c";
    let check = |builder: Builder, patterns: &[&str], period: &str| {
        let (matcher, input) =
            (builder.build(patterns).unwrap(), period.repeat(INPUT_LEN / period.len()));
        assert_eq!(count(&matcher, input.as_bytes(), Overlapping), input.matches('a').count());
    };
    check(Matcher::builder().allow([&long]), &["a"], "ab");
    check(Matcher::builder().skip_chars(['-']), &["a", &long], "ab-");
    check(Matcher::builder().skip_chars(['-']), &["a", &long], &("ab".repeat(5000) + "-"));
}

#[test]
fn folding_and_forms_are_linear_on_runs_of_what_they_change() {
    let builder = Matcher::builder()
        .fold_accents(true)
        .fold_compat(true)
        .fold_lookalikes(true)
        .fold_space(true)
        .skip_chars(['-'])
        .forms(gillnet::Form::ALL.iter().copied());
    let matcher = builder.build(["ab".repeat(2000) + "c", "a b".into(), "--".into()]).unwrap();
    let marked = format!("a{0}b{0}", "\u{301}".repeat(30));
    for period in ["ab", "\u{301}", &marked, " ", "-", "%61%62", "\\", "a+", "ﷺ", "a-------b"] {
        let input = period.repeat(INPUT_LEN / 8 / period.len());
        count(&matcher, input.as_bytes(), Overlapping);
    }
}

#[test]
fn an_eager_stream_does_not_search_a_long_context_for_each_byte() {
    let input = vec![b'a'; INPUT_LEN / 10];
    let with_rules = Matcher::builder().skip_noise(true).forms([Form::Json]);
    for (builder, most) in [(Matcher::builder(), 20), (with_rules, 50)] {
        let matcher = builder.build(["a".repeat(20_000) + "b", "a".into()]).unwrap();
        for kind in [LeftmostLongest, Overlapping] {
            let (mut stream, mut found, before) = (matcher.stream(kind).eager(), 0, work_done());
            input.chunks(1).for_each(|byte| stream.push(byte, |_, _| found += 1));
            stream.finish(|_, _| found += 1);
            assert_eq!(found, input.len());
            let steps = (work_done() - before) / input.len() as u64;
            assert!(steps < most * STEPS_PER_BYTE, "{steps} steps for each byte");
        }
    }
}
