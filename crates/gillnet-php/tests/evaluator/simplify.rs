//! Obfuscation without `eval`. Every script here is harmless, and real PHP runs them.

use std::fs;
use std::process::Command;

use gillnet_php::{Limits, StopKind, simplify, unpack};

use crate::fixtures::FIXTURES;
use crate::run;

struct Case {
    script: Vec<u8>,
    wanted: Vec<&'static str>,
    unwanted: Vec<&'static str>,
}

/// A table in a superglobal under a raw-byte constant, with raw-byte names, as EnPHP writes it.
const RAW_NAMES: &[u8] =
    b"<?php define('\xC1\xE3', '\x83'); $_SERVER[\xC1\xE3] = explode('|', 'ucfirst||word');
    function \xF1\x90($\x85, $\x86 = 1) { $\x87 = &$_SERVER[\xC1\xE3];
        return $\x87[0]($\x85) . \"$\x86\" . strrchr($\x87[1], $\x87[2]); }
    echo \xF1\x90(getenv('NOT_SET') . $_SERVER[\xC1\xE3][0x02]);";

fn cases() -> Vec<Case> {
    let paragraphs = include_str!("simplify.txt").split("\n\n");
    let case = |paragraph: &'static str| {
        let marked = |mark| paragraph.lines().filter_map(|it| it.strip_prefix(mark)).collect();
        let script = paragraph.lines().find(|line| !line.starts_with('#'))?;
        let script = format!("<?php {script}").into();
        Some(Case { script, wanted: marked("=>"), unwanted: marked("!>") })
    };
    let mut cases: Vec<_> = paragraphs.filter_map(case).collect();
    for entry in fs::read_dir(format!("{FIXTURES}/obfuscated")).unwrap() {
        let script = fs::read(entry.unwrap().path()).unwrap();
        cases.push(Case { script, wanted: vec!["strtoupper('ok')"], unwanted: vec!["$"] });
    }
    let wanted = vec!["function name1($v1, $v2 = 1) { return ucfirst($v1) . \"$v2\""];
    cases.push(Case { script: RAW_NAMES.into(), wanted, unwanted: vec!["define", "_SERVER"] });
    assert!(cases.len() >= 29);
    cases
}

fn simplified(source: &[u8]) -> Vec<u8> {
    simplify(source, &Limits::default()).unwrap()
}

fn without_space(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn each_kind_of_obfuscation_is_undone() {
    let mut failures = Vec::new();
    for case in cases() {
        let text = String::from_utf8(simplified(&case.script)).unwrap();
        let has = |part: &&str| without_space(&text).contains(&without_space(part));
        if !case.wanted.iter().all(has) || case.unwanted.iter().any(has) {
            failures.push(format!("{:?} without {:?}:\n{text}", case.wanted, case.unwanted));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn output_of(source: &[u8]) -> (Option<i32>, String) {
    let script = tempfile::NamedTempFile::new().unwrap();
    fs::write(&script, source).unwrap();
    let mut php = Command::new("php");
    let output = php.args(["-d", "error_reporting=1"]).arg(script.path()).output();
    let output = output.expect("install php-cli");
    (output.status.code(), output.stdout.escape_ascii().to_string())
}

#[test]
#[ignore = "needs php-cli; run by make test-system"]
fn php_prints_the_same_before_and_after() {
    let packed = "yak_pro enphp mzphp goto_shuffled flattened_switch globals_indirection chr_concat \
        xor_function non_utf8_names hex_octal_escapes lzw_by_hand rc4_class bitwise_strings";
    let packed =
        packed.split(' ').map(|it| fs::read(format!("{FIXTURES}/seed-0/{it}.php")).unwrap());
    let language = crate::language::cases().into_iter().map(|(body, _)| {
        format!("<?php {} echo show((function () {{ {body} }})());", crate::language::SHOW).into()
    });
    for script in cases().into_iter().map(|case| case.script).chain(packed).chain(language) {
        let (before, text) = (output_of(&script), simplified(&script));
        assert!(
            before.0 == Some(0) && !before.1.is_empty(),
            "{}: {before:?}",
            script.escape_ascii()
        );
        assert_eq!(output_of(&text), before, "{}", String::from_utf8_lossy(&text));
    }
}

#[test]
fn a_member_named_by_a_table_is_read_as_php_5_did() {
    let source = b"<?php $GLOBALS['\x83'] = explode('|', 'first|second'); $t = &$GLOBALS['\x83'];
        $a->$t[0](); A::$GLOBALS['\x83'][1]();";
    assert_eq!(simplified(source), b"<?php\n$a->first();\nA::second();\n");
}

/// How many matches of `pattern` are new in the simplified texts.
fn new_matches(code: &str, pattern: &str) -> usize {
    let count = |it: &gillnet_php::Simplified| {
        let starts = memchr::memmem::find_iter(it.text(), pattern);
        starts.filter(|&start| it.is_new(start..start + pattern.len())).count()
    };
    run(code).simplified().iter().map(count).sum()
}

#[test]
fn only_what_was_not_visible_is_new() {
    let hidden = r#"$f = "\x73\x74\x72\x72\x65\x76"; echo $f($a);"#;
    for (code, pattern, count) in [
        (format!("{hidden} echo 'plain';"), "plain", 0),
        (format!("{hidden} echo strrev($b);"), "strrev", 1),
        (format!("{hidden} echo strrev($b);"), "strrev($a", 1),
        (format!("{hidden} echo 'plain' . chr(33);"), "plain", 0),
        (format!("{hidden} echo 'plain' . chr(33);"), "plain!", 1),
        (format!("{hidden} echo $f('ab');").replace("$f($a)", "1"), "strrev", 1),
        (format!("{hidden} eval(base64_decode(BLOB));"), "found", 0),
        (format!("eval(base64_decode('{}'));", crate::base64(hidden.as_bytes())), "strrev", 1),
    ] {
        assert_eq!(new_matches(&code, pattern), count, "{pattern} in {code}");
    }
}

#[test]
fn ordinary_uses_of_escapes_and_decoders_hide_nothing() {
    for code in [
        r#"echo "\x89\x50\x4e\x47", 'line' . chr(13) . chr(10), urldecode('some%20words');"#,
        "echo base64_decode('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==');",
        r"$f = '\\Vendor\\wipe'; $f($a); echo call_user_func('\\Vendor\\pair'), chr(10);",
        "$kind = 'symbols'; echo 'font' . $kind, 'page' . $kind, chr(10);",
        "$f = 'strlen'; echo $f('abc'), 'a long line that ' . 'is wrapped';",
    ] {
        assert!(!run(code).is_packed(), "{code}");
    }
}

#[test]
fn what_cannot_be_simplified_is_named() {
    let mut limits = Limits::default();
    assert_eq!(simplify(b"<?php if (", &limits).unwrap_err().kind(), StopKind::Syntax);
    limits.steps = 20_000;
    let long = format!("<?php {}", r#"echo "\x68\x65\x6c\x6c\x6f";"#.repeat(500));
    assert!(simplify(long.as_bytes(), &limits).unwrap_err().is_adjustable_limit());
    assert!(unpack(long.as_bytes(), &limits).notes()[0].is_adjustable_limit());
    let endless = b"<?php function d($s) { while (1) $s = strrev($s); } echo d('ab'), chr(33);";
    limits.steps = 200_000;
    assert!(simplify(endless, &limits).unwrap().ends_with(b"echo d('ab'), '!';\n"));
}

#[test]
fn compressed_assets_are_searched_but_are_no_obfuscation() {
    let asset =
        "function grow($s) { return str_repeat(strrev($s), 200); } echo grow(';der:roloc');";
    let report = run(&format!("{asset} {}", "work($a, $b);".repeat(800)));
    assert!(!report.is_packed() && report.simplified_source().is_none());
    assert!(memchr::memmem::find(report.simplified()[0].text(), b"color:red;").is_some());
    assert!(run(asset).is_packed());
}

#[test]
fn a_table_under_an_unprintable_name_is_obfuscation_even_if_it_is_damaged() {
    let source =
        b"<?php $_SERVER['\x83'] = explode('|', 'one'); $\x84 = &$_SERVER['\x83']; f($\x84[1]);";
    assert!(unpack(source, &Limits::default()).simplified_source().is_some());
}

#[test]
fn a_shuffled_file_with_a_small_eval_is_shown_whole() {
    let report = run(&format!(
        r#"goto b; a: eval("\x24\x61\x3d\x62\x28\x29\x3b"); goto c; b: {} goto a; c:"#,
        r#"echo "\x77\x6f\x72\x64";"#.repeat(12)
    ));
    assert!(report.simplified_source().is_some() && report.layers().len() == 1);
}

/// The simplified form of `layer`, which runs where `outer` has `LAYER`.
fn simplified_layer(outer: &str, layer: &str) -> Option<String> {
    let call = format!("eval(base64_decode('{}'));", crate::base64(layer.as_bytes()));
    let report = run(&outer.replace("LAYER", &call));
    let text = report.simplified().iter().find(|it| it.layer().is_some())?.text();
    Some(without_space(&String::from_utf8_lossy(&text["<?php".len()..])))
}

#[test]
fn a_layer_is_simplified_with_the_tables_and_decoders_around_it() {
    let table = "$t = explode('|', 'ucfirst|word');";
    for (outer, layer, wanted) in [
        (format!("{table} LAYER"), "echo $t[0]($x . $t[1]);", "echo ucfirst($x . 'word');"),
        (format!("{table} LAYER unset($t);"), "echo $t[0]($x);", "echo ucfirst($x);"),
        (format!("function f() {{ {table} LAYER }} f();"), "echo $t[0]($x);", "echo ucfirst($x);"),
        (
            format!("{table} define('K', 't'); LAYER"),
            "function g($x) { return $GLOBALS[K][0]($x); }",
            "function g($x) { return ucfirst($x); }",
        ),
        (
            format!("{table} function d($i) {{ global $t; return $t[$i]; }} LAYER"),
            "echo d(0)($x);",
            "echo ucfirst($x);",
        ),
    ] {
        assert_eq!(simplified_layer(&outer, layer), Some(without_space(wanted)), "{outer}");
    }
}

#[test]
fn a_layer_inherits_nothing_that_changes() {
    for (outer, layer) in [
        ("foreach (['ucfirst', 'lcfirst', 'ucfirst'] as $f) LAYER", "echo $f($x);"),
        ("function g($f) { LAYER } g('ucfirst'); g('lcfirst');", "echo $f($x);"),
        ("$f = 'ucfirst'; LAYER $f = 'lcfirst';", "function g($x) { global $f; echo $f($x); }"),
    ] {
        assert_eq!(simplified_layer(outer, layer), None, "{outer}");
    }
}

#[test]
fn a_file_with_nothing_left_prints_nothing() {
    assert_eq!(simplified(b"<?php goto a; a: 1;"), b"<?php\n");
}

#[test]
fn a_loop_that_is_not_pure_is_given_up_at_once() {
    let mut limits = Limits::default();
    limits.steps = 200_000;
    let loops = "for (;;) $a = unseen(1 ^ 2);".repeat(20);
    assert!(simplify(format!("<?php {loops}").as_bytes(), &limits).is_ok());
}

#[test]
fn one_shuffled_function_among_plain_code_is_obfuscation() {
    let plain = "work();".repeat(30);
    let shuffled = "function f() { goto b; a: two(); goto c; b: one(); goto a; c: }";
    assert!(run(&format!("{plain} {shuffled}")).simplified_source().is_some());
    let honest = "function f() { a: if (one()) { goto a; } if (two()) { goto b; } goto a; b: }";
    assert!(!run(&format!("{plain} {honest}")).is_packed());
}
