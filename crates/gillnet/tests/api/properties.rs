//! Seeded random searches under every combination of rules, against the naive matcher.

use fastrand::Rng;
use gillnet::{Matcher, Replacement};
use gillnet_oracle::{self as oracle, Found, Kind, Rules};

use crate::check::{self, KINDS};
use crate::generate::{COMBINATIONS, Source};

/// On input of `thorough_below` bytes or more, it tries only one match kind and one cut.
fn check_seed(seed: u64, thorough_below: usize) -> usize {
    let mut source = Source::new(seed);
    let mut rules = source.rules(seed);
    let patterns = source.list(9, &[]);
    if seed >> 5 & 1 == 1 {
        rules.allow = source.list(3, &patterns);
    }
    let force = source.force();
    let matcher = check::builder(&rules).force(force).build(&patterns).unwrap();
    if source.rng.bool() {
        matcher.force_nesting();
    }
    let text = source.text(&[&patterns[..], &rules.allow].concat(), &rules.forms);
    let shown: Vec<_> = patterns.iter().map(|pattern| pattern.escape_ascii().to_string()).collect();
    let about =
        format!("seed {seed}: {shown:?} in \"{}\" {rules:?} {force:?}", text.escape_ascii());

    let all = oracle::occurrences(&patterns, &text, &rules);
    if !rules.forms.is_empty() {
        let plain =
            oracle::occurrences(&patterns, &text, &Rules { forms: Vec::new(), ..rules.clone() });
        for found @ &(pattern, start, end) in &all {
            let form = matcher.form_of(pattern, &text[start..end]);
            assert!(form.is_none() || !plain.contains(found), "{found:?} is {form:?}: {about}");
        }
    }
    if text.len() >= thorough_below {
        let (kind, naive) = KINDS[source.rng.usize(..3)];
        let expected = oracle::select(all.clone(), naive);
        assert_eq!(check::triples(matcher.matches(&text, kind)), expected, "{kind:?} {about}");
        let cuts = [source.rng.usize(..=text.len())];
        assert_eq!(
            check::streamed(matcher.stream(kind), &text, &cuts),
            expected,
            "{kind:?} {about}"
        );
        return all.len();
    }
    check::whole(&matcher, &text, &all, &about);
    let rng = &mut source.rng;
    check::from(&matcher, &text, rng.usize(..text.len() + 2), &all, &about);

    let mut some: Vec<_> = (0..rng.usize(1..6)).map(|_| rng.usize(..=text.len())).collect();
    some.sort_unstable();
    let mut cuttings = vec![some, (0..text.len().min(200)).collect()];
    if text.len() < 24 {
        cuttings.extend((0..=text.len()).map(|cut| vec![cut]));
    }
    let on_characters = !rules.forms.contains(&oracle::Form::Wide)
        && patterns.iter().all(|pattern| str::from_utf8(pattern).is_ok());
    if on_characters {
        assert_eq!(matcher.mask(&text, '█'), oracle::mask(&text, &all, '█'), "{about}");
    }
    let starts = rng.usize(..text.len() + 2)..rng.usize(..text.len() + 9);
    check::within(&matcher, &text, starts, &all, &about);
    for byte in [rng.u8(..), *text.first().unwrap_or(&0)] {
        let holds = |pattern: &Vec<u8>| {
            let mut encoded =
                rules.forms.iter().flat_map(|&form| oracle::forms::spellings(pattern, form));
            pattern.contains(&byte) || encoded.any(|spelling| spelling.contains(&byte))
        };
        let expected = patterns.iter().any(holds);
        assert_eq!(matcher.any_pattern_contains(byte), expected, "{byte} {about}");
    }
    for cuts in &cuttings {
        let max_kept = [0, 1, 3, usize::MAX, usize::MAX][rng.usize(..5)];
        check::in_parts(&matcher, &text, cuts, max_kept, &all, &about);
        check::stopped(&matcher, &text, cuts, rng.usize(1..6), &all, &about);
        check::cut(&matcher, &text, cuts, &all, &about);
        check_replacing(&matcher, &text, cuts, &all, &about);
    }
    all.len()
}

/// The text after the replacer's edits, and the number of replacements.
fn by_edits(mut replacer: gillnet::Replacer, text: &[u8], cuts: &[usize]) -> (Vec<u8>, u64) {
    let mut edits = Vec::new();
    for chunk in check::chunks(text, cuts) {
        let settled = replacer.push_edits(chunk, |old, new| edits.push((old, new.to_vec())));
        // If a neighbouring edit crosses this offset, the slicing below panics.
        edits.push((settled..settled, Vec::new()));
    }
    let replaced = replacer.finish_edits(|old, new| edits.push((old, new.to_vec())));
    let (mut out, mut done) = (Vec::new(), 0);
    for (old, new) in edits {
        out.extend(text[done..old.start as usize].iter().chain(&new));
        done = old.end as usize;
    }
    out.extend(&text[done..]);
    (out, replaced)
}

fn check_replacing(matcher: &Matcher, text: &[u8], cuts: &[usize], all: &[Found], about: &str) {
    let streamed = |replacement: Replacement| {
        let edited = by_edits(matcher.replacer(replacement.clone()), text, cuts);
        let (mut replacer, mut out) = (matcher.replacer(replacement), Vec::new());
        for chunk in check::chunks(text, cuts) {
            replacer.push(chunk, &mut out).unwrap();
        }
        let replaced = replacer.finish(&mut out).unwrap();
        assert_eq!((&edited.0, edited.1), (&out, replaced), "edits, {cuts:?} {about}");
        out
    };
    assert_eq!(streamed(Replacement::mask('*')), matcher.mask(text, '*'), "{cuts:?} {about}");
    for (kind, naive) in KINDS {
        let mut found = oracle::select(all.to_vec(), naive);
        if naive == Kind::Overlapping {
            found.sort_by_key(|&(pattern, start, end)| (start, !end, pattern));
        }
        let (mut expected, mut done) = (Vec::new(), 0);
        for (pattern, start, end) in found {
            if start >= done {
                expected.extend(&text[done..start]);
                expected.extend(format!("<{pattern} {start}>").bytes());
            }
            done = done.max(end);
        }
        expected.extend(&text[done..]);
        let tag = Replacement::closure(|m, _, out| {
            out.extend(format!("<{} {}>", m.pattern(), m.start()).bytes());
        });
        let tag = tag.kind(kind);
        assert_eq!(matcher.replace(text, &tag), expected, "{kind:?} {about}");
        assert_eq!(streamed(tag), expected, "{kind:?} {cuts:?} {about}");
    }
}

fn check_seeds(seeds: impl Iterator<Item = u64> + Clone) {
    // The count of combinations is no multiple of 29, so each round is thorough with others.
    let thorough_below = |seed| if seed % 29 == 0 { 100 } else { 0 };
    let with_matches = seeds.clone().filter(|&seed| check_seed(seed, thorough_below(seed)) > 0);
    let with_matches = with_matches.count();
    assert!(2 * with_matches > seeds.count(), "only {with_matches} cases had a match");
}

/// An odd step turns each rule on and off beside many settings of the others.
#[test]
fn a_spread_of_rule_combinations_agrees_with_the_naive_matcher() {
    check_seeds((0..COMBINATIONS).step_by(23));
}

/// `GILLNET_ROUNDS` runs more than the default. A round is each combination of rules once.
#[test]
#[ignore = "needs a minute or two for 12,288 combinations; run by make test-all"]
fn all_rule_combinations_agree_with_the_naive_matcher() {
    let rounds: u64 = std::env::var("GILLNET_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    check_seeds(0..rounds * COMBINATIONS);
}

/// Few combinations leave out all the rules that take characters apart, and those have paths of
/// their own: the input is searched in place wherever nothing in it changes.
#[test]
fn rules_of_single_characters_agree_with_the_naive_matcher() {
    for seed in 0..256 {
        check_seed((seed >> 6) << 12 | seed & 63, usize::MAX);
    }
}

/// Here the patterns do not show which of their prefixes end where a match may.
#[test]
fn nested_patterns_with_hidden_edges_agree_with_the_naive_matcher() {
    let spellings = [
        &["a", "a", "a-", "a "][..],
        &["f", "f", "ﬀ", "f ", "f\u{301}"],
        &["a", "a", "%61", "a+", "a%20", "a "],
        &["é", "é", r"\u00e9", "é "],
    ];
    for seed in 0..64 {
        let mut rng = Rng::with_seed(seed);
        let spellings = spellings[seed as usize % 4];
        let stem = spellings[0].repeat(200).into_bytes();
        let mut prefix = |most: usize| stem[..rng.usize(1..=most)].to_vec();
        let patterns: Vec<_> = (0..60).map(|_| prefix(200)).collect();
        let rules = Rules {
            whole_words: seed & 4 == 0,
            allow: (0..seed >> 3 & 1).map(|_| prefix(100)).collect(),
            skip_chars: "- ".chars().filter(|_| seed % 4 < 3 || seed & 16 == 0).collect(),
            fold_compat: seed % 4 == 1,
            forms: vec![oracle::Form::Url, oracle::Form::Json],
            ..Rules::default()
        };
        let rarity = rng.usize(1..30);
        let mut spelling =
            |_| spellings[rng.usize(..spellings.len()) * usize::from(rng.usize(..rarity) == 0)];
        let text: String = (0..260).map(&mut spelling).collect();
        let matcher = check::builder(&rules).build(&patterns).unwrap();
        let all = oracle::occurrences(&patterns, text.as_bytes(), &rules);
        for (kind, naive) in KINDS {
            let found = check::triples(matcher.matches(&text, kind));
            assert_eq!(found, oracle::select(all.clone(), naive), "{kind:?}, seed {seed}");
        }
    }
}

/// Random rules seldom leave much nesting, so this draws on long chains of prefixes.
#[test]
fn nested_patterns_agree_with_the_naive_matcher() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let period = ["a", "a ", "aa-", "a b", "é红a"][rng.usize(..5)];
        let stem: Vec<char> = period.chars().cycle().take(120).collect();
        let mut prefix = |most: usize| String::from_iter(&stem[..rng.usize(1..=most)]);
        let patterns: Vec<_> = (0..80).map(|_| prefix(120)).collect();
        let rules = Rules {
            whole_words: seed % 3 > 0,
            allow: (0..[1, 0, 2][seed as usize % 3]).map(|_| prefix(60).into()).collect(),
            skip_chars: "-".chars().filter(|_| seed % 2 == 0).collect(),
            ..Rules::default()
        };
        let text =
            [prefix(120), prefix(120), prefix(20)].join(["", " ", "x"][seed as usize / 3 % 3]);
        let matcher = check::builder(&rules).build(&patterns).unwrap();
        let all = oracle::occurrences(&patterns, text.as_bytes(), &rules);
        check::whole(&matcher, text.as_bytes(), &all, &format!("seed {seed}"));
    }
}
