//! `gillnet scan`. What it prints without `--json` is what yara 4.5 prints.

use serde_json::{Value, json};

use crate::harness::{Dir, native, not_found};
use crate::packers;

const RULES: &str = r#"
rule tea : drink hot {
    meta:
        about = "it's \"green\"\n\x1b\xe9"
        cups = 2
        good = true
    strings:
        $text = "tea" xor(0-1)
        $hex = { 0A 74 }
    condition:
        any of them
}
rule toast : food { strings: $ = "toast" condition: any of them }
"#;

fn dir() -> Dir {
    let dir = Dir::new();
    dir.write("r.yar", RULES).write("in/a", "ud`\ntea").write("in/b", "jam");
    dir.write("in/sub/c", "toast, tea");
    dir
}

#[test]
fn prints_rule_and_path() {
    let dir = dir();
    dir.run("scan r.yar in/a").prints("tea in/a\n");
    dir.run("scan r.yar in/b").finds_nothing();
    dir.run("scan r.yar in").prints(native("tea in/a\n"));
    let all = native("tea in/a\ntea in/sub/c\ntoast in/sub/c\n");
    dir.run("scan -r r.yar in").prints(&all);
    dir.run("scan -r -j1 -f r.yar in").prints(&all);
    dir.run("scan -r --exclude-dir sub r.yar in").prints(native("tea in/a\n"));
    dir.pipe("scan r.yar -", "toast").prints("toast (standard input)\n");
}

#[test]
fn prints_what_yara_s_flags_ask_for() {
    let dir = dir();
    dir.run("scan -s r.yar in/a")
        .prints("tea in/a\n0x0:$text: ud`\n0x4:$text: tea\n0x3:$hex: 0A 74\n");
    dir.run("scan -XL r.yar in/a").prints(
        "tea in/a\n0x0:3:$text:xor(0x01,tea)\n0x4:3:$text:xor(0x00,tea)\n0x3:2:$hex:xor(0x00,\\x0At)\n",
    );
    let meta = r#"[about="it\'s \"green\"\n\033\351",cups =2,good=true]"#;
    dir.run("scan -mge r.yar in/a").prints(format!("default:tea [drink,hot] {meta} in/a\n"));
    dir.run("scan -e mine:r.yar in/a").prints("mine:tea in/a\n");
    dir.run("scan -n r.yar in/a").prints("toast in/a\n");
    dir.run("scan -c r.yar in/sub/c").prints("2\n");
    dir.run("scan -c r.yar in").prints(native("in/a: 1\nin/b: 0\n"));
    dir.run("scan -c r.yar in/b").ends(1, "0\n");
    dir.run("scan -t food -t cold r.yar in/sub/c").prints("toast in/sub/c\n");
    dir.run("scan -i tea r.yar in/sub/c").prints("tea in/sub/c\n");
}

#[test]
fn prints_json() {
    let run = dir().run("scan --json -s r.yar in/a");
    let expected = json!({
        "path": "in/a", "rule": "tea", "namespace": "default", "tags": ["drink", "hot"],
        "meta": [["about", "it's \"green\"\n\u{1b}\u{fffd}"], ["cups", 2], ["good", true]],
        "strings": [
            {"identifier": "$text", "start": 0, "end": 3, "text": "ud`", "xor_key": 1},
            {"identifier": "$text", "start": 4, "end": 7, "text": "tea"},
            {"identifier": "$hex", "start": 3, "end": 5, "text": "\nt"},
        ],
    });
    assert_eq!(serde_json::from_str::<Value>(&run.stdout()).unwrap(), expected);
    dir().run("scan --json -c r.yar in/a").prints("{\"path\":\"in/a\",\"count\":1}\n");
}

#[test]
fn sets_external_variables() {
    let dir = dir();
    let condition = r#"n == -2 and f == 0.5 and b and s == "1.2.3" and filename == "a""#;
    dir.write("d.yar", format!("rule d {{ condition: {condition} }}"));
    let defined = "scan -d n=-2 -d f=0.5 -d b=true -d s=1.2.3";
    dir.run(&format!("{defined} d.yar in")).prints(native("d in/a\n"));
    dir.run(&format!("{defined} -d filename=a d.yar in/b")).prints("d in/b\n");
    dir.run("scan d.yar in").fails("d.yar:1: rule d: n is not an earlier rule");
    dir.run("scan d.yar in").says("as with -d n=VALUE");
}

#[test]
fn says_what_is_wrong() {
    let dir = dir();
    dir.run("scan r.yar").fails("give the rules and then what to scan");
    dir.run("scan r.yar missing").fails(&format!("missing: {}", not_found()));
    dir.run("scan missing.yar in").fails(&format!("missing.yar: {}", not_found()));
    dir.run("scan in/a r.yar").fails("in/a:1: syntax error");
    dir.run("scan -i coffee r.yar in").fails("no rule is named coffee");
    dir.run("scan -t cold r.yar in").fails("no rule has the tag cold");
    dir.run("scan --encoding gbk r.yar in").fails("use the wide modifier");
}

#[test]
fn skips_bad_rules_only_when_told_to() {
    let dir = dir();
    dir.write("bad.yar", "import \"magic\"\nrule m { condition: magic.type() == \"\" }");
    let cause = "bad.yar:2: rule m: gillnet lacks the module magic";
    dir.run("scan bad.yar r.yar in/a").fails(cause);
    let run = dir.run("scan --skip-bad-rules bad.yar r.yar in/a");
    assert!(run.ends(0, "tea in/a\n").stderr().contains(cause));
    dir.run("scan -w --skip-bad-rules bad.yar r.yar in/a").says("skipped 1 rule\n");
}

#[test]
fn a_limit_names_the_rule_and_the_file_and_the_scan_goes_on() {
    let dir = dir();
    let slow = "filesize == 3 and for all i in (0..0x7fffffffffff) : (i >= 0)";
    dir.write("slow.yar", format!("rule slow {{ condition: {slow} }}"));
    let run = dir.run("scan -w -r --max-steps 1000 -i slow -i toast slow.yar r.yar in");
    run.ends(2, native("toast in/sub/c\n")).says(&native("in/b: rule slow: left undecided"));
}

#[test]
fn scans_a_large_file_or_pipe_whole() {
    let dir = dir();
    dir.write("ends.yar", "rule ends { condition: uint8(0) == 1 and uint8(filesize - 1) == 2 }");
    for len in [300 << 10, 5 << 20, 65 << 20] {
        let mut data = vec![0; len];
        (data[0], data[len - 1]) = (1, 2);
        dir.write("big", &data).run("scan ends.yar big").prints("ends big\n");
        dir.pipe("scan --label big ends.yar -", &data).prints("ends big\n");
    }
}

#[test]
fn scans_the_members_of_archives_under_their_own_names() {
    let dir = dir();
    dir.write("php.yar", r#"rule php { condition: extension == ".php" and filesize == 3 }"#);
    dir.write("a.tgz", packers::gzip(packers::tar(&[("www/x.php", b"tea"), ("y", b"tea")])));
    dir.run("scan --archives php.yar a.tgz").prints("php a.tgz[www/x.php]\n");
    dir.run("scan php.yar a.tgz").ends(1, "").says("was not opened");
    dir.run("scan -w php.yar a.tgz").finds_nothing();
}

#[test]
fn scans_inside_packed_php() {
    let dir = dir();
    let rules = r#"
        global private rule is_php { strings: $ = "<?php" condition: any of them }
        rule upper { strings: $ = "strtoupper(" condition: any of them }
        rule echoes { strings: $ = "echo" condition: any of them }"#;
    dir.write("php.yar", rules).write("packed.php", "<?php eval(strrev(';)a$(reppuotrts ohce'));");
    dir.run("scan php.yar packed.php").finds_nothing();
    let layer = "upper packed.php[layer 1]\nechoes packed.php[layer 1]\n";
    dir.run("scan --unpack php.yar packed.php").prints(layer);
    dir.write(
        "hidden.php",
        r#"<?php $f = "\x73\x74\x72\x74\x6f\x75\x70\x70\x65\x72"; echo $f($a);"#,
    );
    dir.run("scan --unpack php.yar hidden.php")
        .prints("echoes hidden.php\nupper hidden.php[simplified]\n");
}
