//! How soon a stream reports a match under text rules.

use fastrand::Rng;
use gillnet::{Builder, Case, Form, MatchKind, Matcher};
use gillnet_oracle::{self as oracle, Rules};

use crate::check::{self, KINDS};
use crate::generate::{COMBINATIONS, Source};

/// Two bells are in no pattern, in any form, and no rule skips them. So they settle everything.
#[test]
fn no_match_is_early_and_none_outlasts_two_other_characters() {
    let rounds: u64 = std::env::var("GILLNET_ROUNDS").map_or(0, |rounds| rounds.parse().unwrap());
    let step = if rounds == 0 { 37 } else { 1 };
    let mut matches = 0;
    for seed in (0..rounds.max(1) * COMBINATIONS).step_by(step) {
        let mut source = Source::new(!seed);
        let mut rules = source.rules(seed);
        let patterns = source.list(6, &[]);
        if seed >> 5 & 1 == 1 {
            rules.allow = source.list(3, &patterns);
        }
        let matcher = check::builder(&rules).build(&patterns).unwrap();
        let mut text = source.text(&[&patterns[..], &rules.allow].concat(), &rules.forms);
        text.truncate(700);
        text.extend(b"\x07\x07");
        let all = oracle::occurrences(&patterns, &text, &rules);
        let shown: Vec<_> = patterns.iter().map(|it| it.escape_ascii().to_string()).collect();
        let about = format!("seed {seed}: {shown:?} in \"{}\" {rules:?}", text.escape_ascii());

        let most = source.rng.usize(1..4);
        let cuts: Vec<_> = (0..text.len()).filter(|_| source.rng.usize(..most) == 0).collect();
        check::cut(&matcher, &text, &cuts, &all, &about);
        for (kind, naive) in KINDS {
            let (mut stream, mut found) = (matcher.stream(kind), Vec::new());
            for chunk in text.chunks(8 * most) {
                stream.push(chunk, |m, _| found.push(check::triple(m)));
            }
            assert_eq!(found, oracle::select(all.clone(), naive), "{kind:?} {about}");
        }
        matches += all.len();
    }
    assert!(matches > 1000, "only {matches} matches");
}

/// A match is final if every continuation keeps it, and all those before it.
#[test]
fn with_words_case_and_skipping_a_match_is_reported_as_soon_as_it_is_final() {
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let mut word = |most, letters: &str| -> String {
            (0..rng.usize(1..=most))
                .map(|_| rng.choice(letters.as_bytes()).unwrap())
                .map(|&b| char::from(b))
                .collect()
        };
        let (patterns, text) = ([(); 4].map(|()| word(4, "aab ")), word(24, "aAb -"));
        let rules = Rules {
            whole_words: seed & 1 == 1,
            skip_chars: "-".chars().filter(|_| seed & 2 == 2).collect(),
            max_skip: 1,
            case: oracle::Case::Unicode,
            ..Rules::default()
        };
        let matcher = check::builder(&rules).build(&patterns).unwrap();
        let tails = patterns.iter().flat_map(|it| (0..=it.len()).map(|at| &it[at..])).chain(["x"]);
        for (kind, naive) in KINDS {
            let (mut stream, mut found) = (matcher.stream(kind), Vec::new());
            let find = |text: &str| oracle::find(&patterns, text.as_bytes(), naive, &rules);
            for len in 1..=text.len() {
                stream.push(&text[len - 1..len], |m, _| found.push(check::triple(m)));
                let mut certain = find(&text[..len]);
                for tail in tails.clone() {
                    let longer = find(&[&text[..len], tail].concat());
                    let same = certain.iter().zip(&longer).take_while(|(a, b)| a == b).count();
                    certain.truncate(same);
                }
                assert_eq!(
                    found,
                    certain,
                    "{kind:?} {patterns:?} in {:?}, seed {seed}",
                    &text[..len]
                );
            }
        }
    }
}

/// The last byte of each text brings its one match out.
#[test]
fn each_rule_waits_only_for_what_it_must() {
    let new = Matcher::builder;
    let every_rule = || {
        let folding = new().fold_accents(true).fold_compat(true).fold_lookalikes(true);
        (folding.fold_space(true).fold_width(true).skip_noise(true).whole_words(true))
            .case(Case::Unicode)
            .allow(["green tea cup"])
            .forms(Form::ALL.iter().copied())
    };
    let rows: [(Builder, &[&str], &str); 15] = [
        (new().case(Case::Unicode), &["мост"], "МОСТ"),
        (new().whole_words(true), &["tea"], "teas tea,"),
        (new().whole_words(true), &["红茶"], "喝红茶"),
        (new().whole_words(true), &["tea", "at tea time"], "cat tea "),
        (new().fold_width(true), &["usb"], "ｕｓｂ"),
        (new().fold_width(true), &["カ"], "ｶﾞｶｽ"),
        (new().fold_accents(true), &["cafe"], "cafe\u{301}\u{323}!"),
        (new().fold_space(true), &["tea", "teapot"], "tea "),
        (new().fold_space(true), &["tea", "tea pot"], "tea \n c"),
        (new().skip_noise(true).max_skip(2), &["tea", "teapot"], "t-e-a---"),
        (new().allow(["tea cup"]), &["tea"], "tea cup, tea cur"),
        (new().forms([Form::Url]), &["a/b"], "a%2F%62"),
        (new().forms([Form::Json]), &["🦊"], r"\ud83e\udd8a"),
        (new().forms([Form::Base64]), &["key"], "a2V5"),
        (every_rule(), &["tea"], "green tea cup, ŤЕ%41 "),
    ];
    for (builder, patterns, row) in rows {
        let matcher = builder.build(patterns).unwrap();
        // What comes before must not be held against the match.
        let text = "\\n%20 some words ".repeat(200) + row;
        let (mut stream, mut times) = (matcher.stream(MatchKind::LeftmostLongest), Vec::new());
        for (len, byte) in (1..).zip(text.bytes()) {
            stream.push([byte], |_, _| times.push(len));
        }
        assert_eq!(times, [text.len()], "{row}");
    }
}
