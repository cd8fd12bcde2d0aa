//! Loaders that guard themselves, each around a harmless payload.

use gillnet_php::{Limits, Report, StopKind};

use crate::{PAYLOAD, assert_open, base64, layers, run, run_within, stops};

/// `code` as a hidden layer. `BLOB` is the payload, as elsewhere.
fn hidden(code: &str) -> String {
    let code = code.replace("BLOB", &format!("'{}'", base64(PAYLOAD.as_bytes())));
    format!("eval(base64_decode('{}'));", base64(code.as_bytes()))
}

fn few_steps() -> Limits {
    let mut limits = Limits::default();
    limits.steps = 200_000;
    limits
}

#[track_caller]
fn assert_shows(report: &Report, source: &str) {
    let shown = report.join_innermost(|_, it| it.code().to_vec()).unwrap_or_default();
    assert_eq!((&*String::from_utf8_lossy(&shown), stops(report)), (source, vec![]));
}

#[test]
fn data_that_a_failed_check_would_wipe_is_kept() {
    assert_open(&["$c = [BLOB]; array_unshift($c, 0);
        if (unseen()) { unset($c); $c = 'wiped'; die; }
        eval(base64_decode($c[1]));"]);
}

#[test]
fn a_span_of_dates_is_passed() {
    for check in ["time() < 1700000000", "time() > 1000", "microtime(true) < 1700000000"] {
        assert_open(&[&format!(
            "$c = BLOB; if ({check}) {{ $c = ''; die; }} eval(base64_decode($c));"
        )]);
    }
    // Code that needs the time gets the stopped clock.
    let report = run("if (time() > 1000) die; eval(base64_decode(BLOB)); eval('#' . time());");
    assert_eq!(layers(&report), [PAYLOAD, "#1577836800"]);
}

#[test]
fn a_class_that_nothing_has_declared_does_not_exist() {
    let loader = "if (!class_exists('Loader5')) define('SKIP', 2);
        eval(base64_decode(substr('xx' . BLOB, SKIP)));";
    assert_open(&[loader]);
    let asks = |name: &str| format!("eval('#' . (int) class_exists('{name}'));");
    assert_eq!(layers(&run(&asks("Loader5"))), ["#0"]);
    assert!(run(&asks("ZipArchive")).layers().is_empty());
    assert!(run(&format!("require 'other.php'; {}", asks("Loader5"))).layers().is_empty());
}

#[test]
fn a_backtrace_names_the_file_and_the_callers() {
    let report = run("class A { static function f() { return debug_backtrace(); } }
        function g() { return A::f(); }
        [$f, $g, $e] = eval('return g();');
        eval(\"# $f[class]$f[type]$f[function] $f[line] $g[function] $e[function] $e[file]\");");
    assert_eq!(layers(&report)[1], "# A::f 2 g eval /var/www/html/index.php");
}

#[test]
fn options_that_are_off_do_not_use_up_the_steps() {
    for side in [
        "for ($i = 0; $i < 1e9; $i++) $n = unpack('N', substr($c, 99));",
        "for ($i = 0; $i < 1e9; $i++);",
    ] {
        let loader = format!(
            "$c = BLOB; if (strlen($c) < 5) {{ {side} }} if (!$c) eval('$b = 1;'); eval(base64_decode($c));"
        );
        let report = run_within(&hidden(&loader), &few_steps());
        assert!(layers(&report).contains(&PAYLOAD.into()) && stops(&report).is_empty(), "{side}");
        assert_eq!(report.notes().is_empty(), side.contains("unpack"), "{side}");
    }
}

#[test]
fn a_sink_beyond_a_pass_that_is_cut_short_is_an_alarm() {
    let script = "eval(base64_decode(BLOB)); if (0) { for (;;); eval($_POST['x']); }";
    assert_eq!(run_within(script, &few_steps()).stops()[0].kind(), StopKind::Limit);
}

#[test]
fn a_second_way_to_load_the_same_code_is_not_followed() {
    let code =
        format!("function go($c) {{ eval(base64_decode($c)); }} /* {} */", "filler ".repeat(20));
    let report = run(&format!(
        "$l = base64_decode('{}');
        if (strlen($l)) eval($l); else {{ file_put_contents('t.php', \"<?php $l\"); include 't.php'; }}
        go(BLOB);",
        base64(code.as_bytes())
    ));
    assert_shows(&report, PAYLOAD);
}

#[test]
fn the_sources_own_eval_is_judged_as_in_a_plain_file() {
    let engine = "function render($page) { eval(compile($page)); }";
    let report = run(&hidden(engine));
    assert_shows(&report, engine);
    assert!(!report.notes().is_empty());
    for code in ["$_POST['x']", "base64_decode(option())", "file_get_contents('/tmp/x')"] {
        assert!(
            run(&hidden(&format!("function f() {{ eval({code}); }}"))).is_incomplete(),
            "{code}"
        );
    }
}

#[test]
fn steps_of_the_loader_are_not_shown_as_source() {
    let source = "$code = 1; echo $code;";
    let loader = format!(
        "class L {{ static function ok() {{}} static function run($code) {{ {} {} {} return $code; }} }}
        eval(base64_decode(L::run('!{}')));",
        hidden("$code[0] = 'J';"),
        hidden("self::ok();"),
        hidden("// a stamp"),
        &base64(source.as_bytes())[1..],
    );
    assert_shows(&run(&loader), source);
}

#[test]
fn a_piece_of_a_string_is_no_layer_of_source() {
    let source = format!("echo 'a' . {}", hidden("return \"b\";"));
    assert_shows(&run(&hidden(&source)), &source);
}
