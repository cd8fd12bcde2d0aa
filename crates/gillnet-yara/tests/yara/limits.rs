//! Slow rules and floods of matches, and the work that is never done.

use gillnet_yara::Report;

use crate::{compile, names};

fn limits(report: &Report) -> Vec<(String, bool)> {
    report.limits().iter().map(|limit| (limit.to_string(), limit.is_undecided())).collect()
}

#[test]
fn a_slow_rule_is_left_undecided_and_the_others_go_on() {
    let large_body = format!("condition: for all i in (1..99) : (i{})", " >= 0 and i".repeat(500));
    let slow = [
        &large_body,
        "condition: for all i in (0..0x7fffffffffffffff) : (i >= 0)",
        "condition: for all i in (0..filesize) : (hash.checksum32(i, filesize) != 1)",
        "strings: $a = /a.*[b-z]/ condition: $a",
    ];
    for body in slow {
        let rules = compile(&format!(
            r#"import "hash"
               rule slow {{ {body} }}
               rule needs_it {{ condition: not slow }}
               rule quick {{ strings: $ = "aaaa" condition: any of them }}"#
        ));
        let report = rules.scanner().max_steps(1000).scan([b'a'; 1000]);
        assert_eq!(names(&report), ["quick"]);
        let undecided =
            |rule| (format!("rule {rule}: left undecided at the limit of 65000 steps"), true);
        assert_eq!(limits(&report), [undecided("slow"), undecided("needs_it")], "{body}");
    }
}

#[test]
fn a_flood_is_counted_up_to_a_million() {
    let data = vec![0; 1_000_002];
    let rule = |condition| {
        compile(&format!("rule r {{ strings: $z = {{ 00 00 }} condition: {condition} }}"))
    };
    let report = rule("#z + 0 == 1000000").scanner().scan(&data);
    assert_eq!(names(&report), ["r"]);
    let message = "rule r: $z has over 1000000 matches, and only so many are counted";
    assert_eq!(limits(&report), [(message.into(), false)]);
    // These need only the first few.
    let report = rule("$z and #z > 100 and $z at 1000000").scanner().scan(&data);
    assert_eq!((names(&report), limits(&report)), (vec!["r"], vec![]));
}

#[test]
fn a_list_that_is_cut_short_keeps_its_verdict() {
    let rules = compile("rule r { strings: $a = /a.*/ condition: $a }");
    let report = rules.scanner().max_steps(0).list_strings(true).scan([b'a'; 1000]);
    assert_eq!(names(&report), ["r"]);
    assert!(
        matches!(&limits(&report)[..], [(text, false)] if text.contains("not all its strings"))
    );
}

/// Any of these would run out of steps if its loop were reached.
#[test]
fn what_is_cheap_is_asked_first() {
    let endless = "(for all i in (0..0x7fffffffffffffff) : (hash.crc32(i % 2, 1) >= 0))";
    for cheap in ["filesize > 1MB", "uint16(0) == 0x5a4d", "$a", "$a at 0", "#a > 1"] {
        let rules = compile(&format!(
            r#"import "hash" rule r {{ strings: $a = "teapot" condition: {endless} and {cheap} }}"#
        ));
        let report = rules.scanner().max_steps(1000).scan("coffee");
        assert_eq!((names(&report), limits(&report)), (vec![], vec![]), "{cheap}");
    }
}
