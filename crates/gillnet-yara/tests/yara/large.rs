//! Inputs of many blocks, with few hits and with more than are kept.

use crate::{compile, names, ranges};

const BLOCK_LEN: usize = 64 << 10;

/// A string, and a text that is one match of it.
const STRINGS: [(&str, &str); 7] = [
    (r#""teapot""#, "teapot"),
    (r#""te""#, "te"),
    ("{ 74 65 [1-3] 6F 74 }", "teapot"),
    ("{ 74 65 [0-300] 6F 74 }", "teapot"),
    ("/<[a-z]*pot>/", "<greenteapot>"),
    (r"/\b[0-z]{7}\b/", "teapots"),
    (r"/\b[0-z]{2}\b/", "te"),
];

/// Spaces, with `text` at each of the places.
fn planted(text: &str, places: &[usize]) -> Vec<u8> {
    let mut data = vec![b' '; places.last().unwrap() + text.len()];
    places.iter().for_each(|&at| data[at..at + text.len()].copy_from_slice(text.as_bytes()));
    data
}

#[test]
fn matches_are_found_across_the_edges_of_blocks() {
    for (string, text) in STRINGS {
        for back in 0..=text.len() {
            let places = [0, BLOCK_LEN - back, 2 * BLOCK_LEN - back, 2 * BLOCK_LEN + 100];
            let expected = places.map(|at| (at, at + text.len()));
            assert_eq!(ranges(string, planted(text, &places)), expected, "{string}");
        }
    }
}

#[test]
fn every_question_has_its_answer_whether_hits_are_kept_or_not() {
    let mut random = fastrand::Rng::with_seed(1);
    for (string, text) in STRINGS {
        for most_apart in [60, 20_000] {
            let next = |at: &usize| Some(at + random.usize(20..most_apart));
            let places = std::iter::successors(Some(3), next).take_while(|&at| at < 3 * BLOCK_LEN);
            let places: Vec<_> = places.collect();
            let (count, late) = (places.len(), places.len() - 2);
            let [before, at, last] = [late - 1, late, late + 1].map(|index| places[index]);
            let questions = [
                format!("#a == {count}"),
                format!("#a > {late} and not #a > {count}"),
                format!("@a[{}] == {at} and @a[1] == 3", late + 1),
                format!("$a at {at} and not $a at {}", at + 1),
                format!("$a in ({at}..{at}) and not $a in ({}..{})", before + 1, at - 1),
                format!("#a in ({before}..{last}) == 3 and #a in (4..filesize) == {count} - 1"),
                format!("for all i in (2..{count}) : (@a[i] > @a[i - 1])"),
            ];
            let data = planted(text, &places);
            for question in questions {
                let rules =
                    compile(&format!("rule r {{ strings: $a = {string} condition: {question} }}"));
                assert_eq!(names(&rules.scanner().scan(&data)), ["r"], "{string}: {question}");
            }
        }
    }
}

/// Each header leaves other rules, so that passes are fitted, reused and dropped.
#[test]
fn verdicts_do_not_depend_on_the_pass_that_was_fitted() {
    let rule = |kind: u8| {
        format!(
            r#"rule r{kind} {{
                strings: $own = "word {kind:02}" $all = "teapot" $_listed = "word 00"
                condition: uint8(0) == {kind} and $own and $all
            }}"#
        )
    };
    let rules = compile(&(0..16).map(rule).collect::<String>());
    let mut scanner = rules.scanner();
    let words: String = (0..16).map(|kind| format!("word {kind:02} ")).collect();
    let mut data = planted(&(words + "teapot"), &[300_000]);
    for kind in (0..20).chain((0..20).rev()) {
        data[0] = kind;
        let report = scanner.list_strings(true).scan(&data);
        let found = report.matches().iter().map(|it| (it.rule().name().into(), it.strings().len()));
        let expected = (kind < 16).then(|| (format!("r{kind}"), 3));
        assert_eq!(found.collect::<Vec<_>>(), Vec::from_iter(expected));
    }
}
