//! Inputs large enough for full windows and parallel parts, and for quadratic time to hang.

use gillnet::{MatchKind, Matcher, Replacement};
use gillnet_oracle::{self as oracle, Case, Rules};

use crate::check::{self, KINDS};

#[test]
fn rare_changes_in_a_long_text() {
    let mut rng = fastrand::Rng::with_seed(7);
    let patterns = ["kiss", "ask", "a", "红茶", "é k", "ガス"];
    let rare = ["\u{212A}iſs", "É \u{212A}", "ｶﾞｽ", "ａｓｋ", "红-茶", "a--sk"];
    let common =
        [["lorem ", "ask ", "KISS", "we ask ", " "], ["红茶", "绿茶", "，", "中文字", "ask"]];
    let mut text = String::new();
    while text.len() < 400_000 {
        let words = common[rng.usize(..2)];
        let longest = 1 << rng.usize(..15);
        (0..rng.usize(..longest)).for_each(|_| text += words[rng.usize(..words.len())]);
        text += rare[rng.usize(..rare.len())];
    }
    let text = text.as_bytes();
    let case = Rules { case: Case::Unicode, ..Rules::default() };
    let many = Rules {
        whole_words: true,
        fold_width: true,
        skip_chars: vec!['-'],
        allow: vec!["we ask we".into()],
        ..case.clone()
    };
    for rules in [Rules::default(), case, many] {
        let matcher = check::builder(&rules).build(patterns).unwrap();
        let all = oracle::occurrences(&patterns, text, &rules);
        check::whole(&matcher, text, &all, "");
        check::cut(&matcher, text, &[70_001, 70_002, 300_000], &all, "");

        let (mut replacer, mut out) = (matcher.replacer(Replacement::mask('*')), Vec::new());
        replacer.push(text, &mut out).unwrap();
        replacer.finish(&mut out).unwrap();
        assert!(out == matcher.mask(text, '*'));
    }
}

/// Escapes that lie far apart are searched around one by one, as far back as a match can start.
#[test]
fn rare_escapes_in_a_long_text() {
    let mut rng = fastrand::Rng::with_seed(11);
    let long = "long ".repeat(30) + "k";
    let patterns = ["ask", "a k", "k", &long];
    let far = "l--o--n--g ".repeat(30);
    let rare = ["%61sk", "as%6B", "a+k", r"a\u0020k", "x%20k", "a--s-%2D-k", "we ask%20we", "%6b"];
    let mut text = String::new();
    while text.len() < 150_000 {
        (0..rng.usize(..900)).for_each(|_| text += ["lorem ", "ask ", "-", "é"][rng.usize(..4)]);
        text += ["", " ", &far, &long[..150]][rng.usize(..4)];
        text += rare[rng.usize(..rare.len())];
    }
    let forms = Rules { forms: vec![oracle::Form::Url, oracle::Form::Json], ..Rules::default() };
    let many = Rules {
        whole_words: true,
        fold_accents: true,
        skip_chars: vec!['-'],
        allow: vec!["we ask we".into()],
        ..forms.clone()
    };
    for rules in [forms, many] {
        let matcher = check::builder(&rules).build(patterns).unwrap();
        let all = oracle::occurrences(&patterns, text.as_bytes(), &rules);
        check::whole(&matcher, text.as_bytes(), &all, "");
    }
}

/// After a long stretch without changes, windows are searched before they are checked.
#[test]
fn a_change_after_megabytes_without_one() {
    let matcher = Matcher::builder().case(gillnet::Case::Unicode).build(["ask", "k"]).unwrap();
    for gap in [".".repeat(997), ".".repeat(21)] {
        let clean = format!("{gap}ASK").repeat(1_500_000 / gap.len());
        let text = format!("{clean}aſ\u{212A}{clean}");
        let expected = text.matches("ASK").count() as u64 + 1;
        assert_eq!(matcher.counts(&text, MatchKind::Overlapping), [expected, expected]);
        assert_eq!(matcher.counts(&text, MatchKind::LeftmostLongest), [expected, 0]);
    }
}

#[test]
fn parallel_parts_that_never_fall_into_step() {
    let text = "a".repeat(500_000);
    let matcher = Matcher::new(["aaaaaaa"]).unwrap();
    for (kind, _) in KINDS {
        assert!(matcher.par_matches(&text, kind).into_iter().eq(matcher.matches(&text, kind)));
    }
}

/// Enumerating the nested occurrences here would take a billion steps for each search.
#[test]
fn nested_patterns_are_not_enumerated() {
    let patterns: Vec<_> = (1..=1000).map(|len| "a".repeat(len)).collect();
    let text = "a".repeat(1_000_000);

    let words = Matcher::builder().whole_words(true).build(&patterns).unwrap();
    let allowing = Matcher::builder().allow(["a"]).build(&patterns).unwrap();
    for (kind, _) in KINDS {
        assert_eq!(words.matches(&text, kind).count(), 0);
    }
    assert_eq!(allowing.matches(&text, MatchKind::LeftmostFirst).count(), 500_000);
    assert!(Matcher::new(&patterns).unwrap().mask_str(&text, '*') == "*".repeat(text.len()));

    // Every start is a word start here, and every pattern but the shortest ends inside a word.
    let patterns = (1..=600).map(|words| "ab ".repeat(words) + "a").chain(["ab".into()]);
    let words = Matcher::builder().whole_words(true).build(patterns).unwrap();
    for (kind, _) in KINDS {
        assert_eq!(words.matches(&"ab ".repeat(300_000), kind).count(), 300_000);
    }
}

/// Searching the held bytes again for each push would take 10^11 steps.
#[test]
fn one_byte_pushes_with_a_long_pattern() {
    let matcher = Matcher::new(["a".repeat(200_000) + "b"]).unwrap();
    let text = "a".repeat(800_000) + "b";
    let every_byte: Vec<_> = (0..text.len()).collect();
    for (kind, _) in KINDS {
        let found = check::streamed(matcher.stream(kind), text.as_bytes(), &every_byte);
        assert_eq!(found, [(0, 600_000, 800_001)]);
    }
}
