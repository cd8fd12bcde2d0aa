//! Right values for accents, compatibility forms, look-alikes and white space.

use gillnet::unstable::{Force, Isa};
use gillnet::{Builder, Case, MatchKind, Matcher};
use gillnet_oracle::{self as oracle, Rules};

use crate::check;
use crate::rules::spans;

/// Checks that each of `equal` is one whole match of each, and that `other` holds none.
#[track_caller]
fn assert_equal(rule: &Builder, equal: &[&str], other: &str) {
    for pattern in equal {
        for text in equal {
            assert_eq!(spans(rule, pattern, text), [(0, text.len())], "{pattern} in {text}");
        }
        assert_eq!(spans(rule, pattern, other), [], "{pattern} in {other}");
    }
}

#[test]
fn accents_are_ignored_on_latin_greek_and_cyrillic() {
    let rule = Matcher::builder().fold_accents(true);
    assert_eq!(spans(&rule, "café", "cafe\u{301}\ncafé\ncafe\n"), [(0, 6), (7, 12), (13, 17)]);
    assert_equal(
        &rule,
        &["Viet", "Việt", "Vie\u{302}\u{323}t", "V\u{336}i\u{20DD}et\u{336}"],
        "viet",
    );
    assert_equal(&rule, &["Lodz", "Łódź"], "Lods");
    assert_equal(&rule, &["αλφα", "άλφα"], "alfa");
    assert_equal(&rule.clone().case(Case::Unicode), &["еж", "ЁЖ", "е\u{308}ж"], "уж");
    assert_eq!(spans(&rule.whole_words(true), "cafe", "cafe\u{301} cafe\u{301}s"), [(0, 6)]);
}

#[test]
fn in_other_scripts_spellings_are_equal_and_marks_count() {
    let rule = Matcher::builder().fold_accents(true);
    assert_equal(&rule, &["が", "か\u{3099}"], "か");
    assert_equal(&rule, &["か"], "が か\u{3099}");
    assert_equal(&rule, &["한", "\u{1112}\u{1161}\u{11AB}", "하\u{11AB}"], "하");
    assert_equal(&rule, &["하"], "한 \u{1112}\u{1161}\u{11AB}");
    assert_equal(&rule, &["\u{958}", "क\u{93C}"], "क");
    assert_equal(&rule, &["ক\u{9CB}", "ক\u{9C7}\u{9BE}"], "ক\u{9C7}");
    assert_equal(&rule, &["ب\u{64E}\u{651}", "ب\u{651}\u{64E}"], "ب");
    assert_eq!(spans(&rule, "❤", "❤\u{FE0F}"), [(0, 3)]);
}

#[test]
fn compatibility_forms_match_as_whole_characters() {
    let rule = Matcher::builder().fold_compat(true);
    assert_equal(&rule, &["fish", "𝐟𝐢𝐬𝐡", "ⓕⓘⓢⓗ", "ﬁsh", "ｆｉｓｈ"], "FISH fïsh");
    assert_equal(&rule, &["株式会社", "㍿"], "株式");
    assert_equal(&rule, &["ガ", "ｶﾞ"], "ｶ");
    assert_equal(&rule, &["ish"], "ﬁsh");
    let matcher = rule.build(["f", "fi", "i"]).unwrap();
    let first = matcher.matches("ﬁ", gillnet::MatchKind::LeftmostFirst);
    assert_eq!(check::triples(first), [(1, 0, 3)]);
    assert_equal(&rule.skip_noise(true).case(Case::Unicode), &["fish", "Ⓕ-⒤…ⓢ≠ⓗ"], "fsh");
}

#[test]
fn lookalikes_keep_case_and_noise_working() {
    let rule = Matcher::builder().fold_lookalikes(true);
    assert_equal(&rule, &["scam", "ѕсаm", "scarn"], "SCAM scan");
    assert_equal(&rule, &["paypal", "paypa1", "paypaI", "раураl"], "paypai");
    assert_equal(&rule, &["scar"], "scam");
    let rule = rule.case(Case::Unicode);
    assert_equal(&rule, &["scam", "SCAM", "ЅСАМ", "ѕсам"], "scan");
    assert_equal(&rule, &["мост", "МОСТ"], "мосг");
    assert_equal(&rule, &["fish", "FISH", "f1sh"], "fist");
    assert_equal(&rule, &["nun"], "vun hun nyn");
    let rule = rule.skip_noise(true);
    assert_equal(&rule, &["scam", "s|c—а%m"], "slclalm");
    assert_equal(&rule, &["くま"], "ま");
}

#[test]
fn a_run_of_white_space_is_one_space_up_to_the_bound() {
    let rule = Matcher::builder().fold_space(true);
    let longest = format!("Big{}Apple", " ".repeat(64));
    let too_long = format!("BigApple Big{}Apple", " ".repeat(65));
    let equal = ["Big Apple", "Big \t Apple", "Big\u{A0}Apple", "Big\r\n\u{3000}Apple", &longest];
    assert_equal(&rule, &equal, &too_long);
    assert_eq!(spans(&rule, " a ", "x \ta\n y"), [(1, 6)]);
}

#[test]
fn mapped_characters_combine_with_the_rules_that_take_characters_apart() {
    let rule = Matcher::builder().fold_accents(true).fold_lookalikes(true);
    assert_equal(&rule.map_chars([('3', 'é'), ('♏', 'm')]), &["me", "♏3", "rnè"], "ne");
}

/// Streams hold more context than the random tests have input, so this goes past each bound.
#[test]
fn runs_around_the_bounds_wherever_a_stream_is_cut() {
    let rules =
        Rules { fold_accents: true, fold_space: true, whole_words: true, ..Rules::default() };
    let patterns = ["a", "a b", " b", "\u{301}", "b "];
    let matcher = check::builder(&rules).build(patterns).unwrap();
    let mut text = String::new();
    for (run, len) in [("\u{301}", 30), ("\u{1D167}", 30), (" ", 64), ("\u{2003}", 64)] {
        for len in [len - 1, len, len + 1, 3 * len] {
            text += &format!("a{0}b -{0}a{0} ", run.repeat(len));
        }
    }
    let (text, all) = (text.as_bytes(), oracle::occurrences(&patterns, text.as_bytes(), &rules));
    check::whole(&matcher, text, &all, "");
    for step in [1, 97, 1201] {
        let cuts: Vec<_> = (0..text.len()).step_by(step).collect();
        check::cut(&matcher, text, &cuts, &all, "");
        check::in_parts(&matcher, text, &cuts[..cuts.len().min(400)], usize::MAX, &all, "");
    }
}

/// The random tests have short input. Here every kernel folds many chunks in a row, with runs and
/// unusual characters at every place in them, now rare and now frequent.
#[test]
fn every_kernel_folds_long_texts_as_the_naive_matcher_does() {
    let usual =
        ["a", "m", "M", "rn", " ", " ", "-", "é", "м", "红", "紅", "一", "那", "，", "ａ", "½"];
    let rare: [&[u8]; 10] = [
        "\u{301}".as_bytes(),
        "\u{3000}".as_bytes(),
        "ｶﾞ".as_bytes(),
        "𝐚".as_bytes(),
        b"%",
        b"\xA9",
        b"\xE7\xBA",
        b"\xC1\xA1",
        b"\xE0\x83\xA9",
        b"\xFE\xFF",
    ];
    for seed in 0..48 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let rules = Rules {
            case: oracle::Case::Unicode,
            skip_noise: seed & 1 == 1,
            fold_space: seed & 2 == 2,
            fold_lookalikes: seed & 4 == 4,
            fold_compat: seed & 8 == 8,
            fold_width: true,
            map_chars: vec![('紅', '红')],
            max_skip: [0, 2, 8, 20, 70][rng.usize(..5)],
            ..Rules::default()
        };
        let (mut text, rarity) = (Vec::new(), [8, 400][rng.usize(..2)]);
        while text.len() < 5000 {
            match rng.usize(..rarity) {
                0 => text.extend(rare[rng.usize(..rare.len())]),
                _ if rng.u8(..30) == 0 => {
                    text.extend(
                        [" ", "-", "，", "- "][rng.usize(..4)].repeat(rng.usize(..80)).bytes(),
                    );
                }
                _ => text.extend(usual[rng.usize(..usual.len())].bytes()),
            }
        }
        let patterns =
            ["a", "am", "aa", "mm", "a a", "m ", "红一", "那", "那a", "ém", "ガ", "½", "r", "n"];
        let expected = oracle::find(&patterns, &text, oracle::Kind::Overlapping, &rules);
        for isa in Isa::available() {
            let force = Force { isa: Some(isa), ..Force::default() };
            let matcher = check::builder(&rules).force(force).build(patterns).unwrap();
            let found = check::triples(matcher.matches(&text, MatchKind::Overlapping));
            assert!(found == expected, "{isa:?}, seed {seed}");
        }
    }
}
