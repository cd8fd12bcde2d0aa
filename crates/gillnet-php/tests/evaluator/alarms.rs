//! What is an alarm and what is only a note, and the obstacles that real packers put up.

use gillnet_php::{Limits, Report, unpack, unpack_named, unpack_with_loaders};

use crate::fixtures::FIXTURES;
use crate::{PAYLOAD, assert_open, base64, layers, run, stops};

fn case(name: &str) -> Vec<u8> {
    std::fs::read(format!("{FIXTURES}/cases/{name}")).unwrap()
}

fn source(report: &Report) -> String {
    String::from_utf8(report.join_innermost(|_, it| it.to_valid_file()).unwrap()).unwrap()
}

#[test]
fn honest_files_raise_no_alarm() {
    for name in [
        "assert_recursion",
        "cache_include",
        "pad_to_max",
        "plain_eval_template",
        "same_short_name",
    ] {
        let report = unpack(&case(&format!("honest_{name}.php")), &Limits::default());
        assert!(!report.is_packed(), "{name}: {:?}", stops(&report));
    }
    for code in [
        "$t = new Engine(); eval($_GET['full'] ? $t->page() : $t->part());",
        "function f($c) { $h = unpack('Nlen/Ntime/Nflags', $c); eval(substr($c, $h['len'])); }",
        "eval(compile(file_get_contents(SKIN_DIR . 'about.html')));",
        "function f($g) { $g(); return str_repeat('a', PHP_INT_MAX); }",
        &"[".repeat(1000),
    ] {
        let report = run(code);
        assert!(
            !report.is_packed() && !report.notes().is_empty(),
            "{code:.70}: {:?}",
            stops(&report)
        );
    }
}

#[test]
fn request_data_and_hidden_data_are_alarms() {
    for code in [
        "eval($_POST['x']);",
        "eval(clean($_POST['x']));",
        "if (unseen()) $c = $_POST['x']; eval($c);",
        "eval(unseen(base64_decode(BLOB)));",
        "eval(curl_exec($handle));",
        "file_put_contents('a.php', $_POST['x']); include 'a.php';",
        "function f() { return str_repeat('a', PHP_INT_MAX); $g(); } function g() { eval($_POST['x']); }",
    ] {
        assert!(run(code).is_incomplete(), "{code}");
    }
}

#[test]
fn the_source_is_one_file_without_the_loaders_helpers() {
    for name in ["helper_eval_shown.php", "random_name_in_stub.php", "reflection_own_file.php"] {
        let report = unpack_named(name.as_bytes(), &case(name), &Limits::default());
        assert_eq!((&*source(&report), stops(&report)), ("<?php\necho \"ok\";", vec![]), "{name}");
    }
    let hidden = |code: &str| format!("eval(base64_decode('{}'));", base64(code.as_bytes()));
    let report = run(&["$a = 1; // one", "namespace N; echo $a;", "echo 2;"].map(hidden).concat());
    assert_eq!(
        source(&report),
        "<?php\n// layer 1\n$a = 1; // one\n// layer 2\neval(<<<'LAYER'\nnamespace N; echo $a;\nLAYER\n);\n\
         // layer 3\necho 2;\n"
    );
}

#[test]
fn a_loader_that_starts_over_on_suspicion_is_opened() {
    assert_open(&["function go($c) { if (unseen()) return go($c); return base64_decode($c); }
        eval(go(BLOB));"]);
}

#[test]
fn reflection_is_followed() {
    assert_open(&[
        &format!(
            "/** {} */ class A {{}} $r = new ReflectionClass('A');
            eval(base64_decode(substr($r->getDocComment(), 4, -3)));",
            base64(PAYLOAD.as_bytes())
        ),
        "$r = new ReflectionFunction('create_function'); $r->invokeArgs(['', base64_decode(BLOB)]);",
        "class A { function c() { return BLOB; } } $r = new ReflectionMethod('A', 'c');
            eval(base64_decode($r->invoke(new A)));",
    ]);
}

#[test]
fn a_loader_in_another_file_is_read_only_when_it_is_named() {
    let (stub, loader) = (case("sidecar_loader_silent.php"), case("sidecar_loader_silent.inc"));
    assert!(unpack(&stub, &Limits::default()).stops()[0].needs_loader());
    let loaders = [(&b"sidecar_loader_silent.inc"[..], &loader[..])];
    let report = unpack_with_loaders(b"a.php", &stub, &loaders, &Limits::default());
    assert!(source(&report).starts_with("<?php\necho \"ok\";") && !report.is_incomplete());
    let body = base64(&(0..=255).collect::<Vec<u8>>());
    assert!(run(&format!("require 'loader.php'; go('{body}');")).stops()[0].needs_loader());
    assert!(run("eval(file_get_contents('loader.php'));").stops()[0].needs_loader());
    assert!(!run("require 'header.php'; ?><p>An ordinary page, with some text.</p>").is_packed());
}

#[test]
fn an_edit_that_breaks_a_self_reading_file_is_named() {
    let mut file = b"<?php eval(hex2bin(substr(file_get_contents(__FILE__), -26))); ?>".to_vec();
    file.extend(PAYLOAD.bytes().flat_map(|byte| format!("{byte:02x}").into_bytes()));
    let edited = |end: &[u8]| unpack(&[&file, end].concat(), &Limits::default());
    assert_eq!((layers(&edited(b"")), stops(&edited(b""))), (vec![PAYLOAD.into()], vec![]));
    assert_eq!(layers(&edited(b"\n")), [PAYLOAD]);
    assert!(stops(&edited(b"\n"))[0].contains("a newline was added at its end"));
    assert!(stops(&edited(b"?")).concat().contains("any edit breaks it"));
}

#[test]
fn a_virtual_machine_is_reported_in_one_line() {
    let cases: String = (0..8)
        .map(|op| format!("case {op}: $s[++$p] = eval($s[$p--] . $_GET[{op}]); break;"))
        .collect();
    let bytecode = base64(&(0..=255).collect::<Vec<u8>>());
    let report = run(&format!(
        "$c = base64_decode('{bytecode}'); $p = 0;
        for ($i = 0; $i < 9; $i++) switch (ord($c[$i])) {{ {cases} }}"
    ));
    assert!(
        matches!(&stops(&report)[..], [only] if only.contains("virtual machine")),
        "{:?}",
        stops(&report)
    );
}

#[test]
fn a_limit_in_a_binary_with_a_stray_tag_is_no_alarm() {
    let mut limits = Limits::default();
    limits.steps = 10_000;
    let is_alarm = |head: &str| {
        let file = format!("{head} for (;;) $a++; $b($a); ?>");
        unpack(file.as_bytes(), &limits).is_incomplete()
    };
    assert!(!is_alarm("\x7fELF\0 <?= 1;"));
    assert!(is_alarm("\x7fELF\0 <?php") && is_alarm("<p><?= 1;"));
}
