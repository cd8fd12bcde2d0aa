//! `gillnet unpack`, and `--unpack` in `search` and `count`. Every script here is harmless.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const GILLNET: &str = env!("CARGO_BIN_EXE_gillnet");
const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../gillnet-php/tests/fixtures/seed-0");

/// Two layers: `eval(strrev('};1 ohce{)a$(fi'));` and `if($a){echo 1;}`.
const PACKED: &str = "<?php\neval(base64_decode('ZXZhbChzdHJyZXYoJ307MSBvaGNleylhJChmaScpKTs='));";
const KEYED: &str = "<?php\neval('abc' ^ $_COOKIE['k']);";

struct Run {
    status: i32,
    out: String,
    err: String,
}

fn dir_with(files: &[(&str, &str)]) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(dir.path().join(name), text).unwrap());
    dir
}

fn finish(command: &mut Command, dir: impl AsRef<Path>) -> Run {
    let output = command.current_dir(&dir).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Run { status: output.status.code().expect("it was killed"), out, err }
}

fn gillnet(dir: impl AsRef<Path>, args: &str) -> Run {
    finish(Command::new(GILLNET).args(args.split(' ')).stdin(Stdio::null()), dir)
}

#[test]
fn prints_the_innermost_source() {
    let dir = dir_with(&[("a.php", PACKED)]);
    let run = gillnet(&dir, "unpack a.php");
    assert_eq!((run.status, &*run.out, &*run.err), (0, "<?php\nif($a){echo 1;}", ""));
    assert_eq!(gillnet(&dir, "unpack --format a.php").out, "<?php\nif ($a) {\n    echo 1;\n}\n");
    let input = fs::File::open(dir.path().join("a.php")).unwrap();
    assert_eq!(finish(Command::new(GILLNET).args(["unpack", "-"]).stdin(input), &dir).out, run.out);
}

#[test]
fn layers_says_how_each_was_decoded() {
    assert_eq!(
        gillnet(dir_with(&[("a.php", PACKED)]), "unpack --layers a.php").out,
        "==> layer 1: 32 bytes, eval at line 2 of the file, by base64_decode <==\n\
         <?php\neval(strrev('};1 ohce{)a$(fi'));\n\
         ==> layer 2: 15 bytes, eval at line 1 of layer 1, by strrev <==\n\
         <?php\nif($a){echo 1;}\n"
    );
}

#[test]
fn json_has_layers_and_stops() {
    let dir =
        dir_with(&[("a.php", "<?php eval(hex2bin('23ff'));\neval('#\u{9b}');\neval($_GET[0]);")]);
    let run = gillnet(&dir, "unpack --json a.php");
    assert!(run.out.is_ascii());
    let layer = |number: usize, steps: &[&str], key: &str, code: &str| {
        json!({"layer": number, "parent": 0, "depth": 1, "line": number, "sink": "eval",
               "decoded_by": steps, "innermost": true, key: code})
    };
    let expected = json!({
        "path": "a.php", "packed": true, "complete": false,
        "layers": [layer(1, &["hex2bin"], "hex", "23ff"), layer(2, &[], "text", "#\u{9b}")],
        "stops": [{"layer": 0, "line": 3, "kind": "unknown", "reason": "the code for eval depends on $_GET['0']"}],
    });
    assert_eq!((run.status, serde_json::from_str::<Value>(&run.out).unwrap()), (2, expected));
}

#[test]
fn output_writes_the_layers_and_never_overwrites() {
    let dir = dir_with(&[("a.php", PACKED)]);
    assert_eq!(
        gillnet(&dir, "unpack -o out a.php").out,
        "out/layer-01.php.txt\nout/layer-02.php.txt\n".replace('/', std::path::MAIN_SEPARATOR_STR)
    );
    let second = dir.path().join("out/layer-02.php.txt");
    assert_eq!(fs::read_to_string(&second).unwrap(), "<?php\nif($a){echo 1;}");
    fs::write(&second, "notes").unwrap();
    let again = gillnet(&dir, "unpack -o out a.php");
    assert!(again.status == 2 && again.err.contains("already exists"), "{}", again.err);
    assert_eq!(fs::read_to_string(&second).unwrap(), "notes");
}

#[test]
fn the_status_tells_plain_from_unopened() {
    let endless = "<?php while (1); eval($x);";
    let dir =
        dir_with(&[("plain.php", "<?php echo 1;"), ("keyed.php", KEYED), ("endless.php", endless)]);
    for (args, status, message) in [
        ("plain.php", 1, "plain.php: nothing is packed"),
        ("keyed.php", 2, "keyed.php: line 2: the code for eval depends on $_COOKIE['k']"),
        ("--max-steps 500 endless.php", 2, "line 1: reached the step limit of 500 steps"),
        ("missing.php", 2, if cfg!(unix) { "missing.php: No such file" } else { "(os error 2)" }),
        (".", 2, "search --unpack"),
    ] {
        let run = gillnet(&dir, &format!("unpack {args}"));
        assert_eq!((run.status, &*run.out), (status, ""), "{args}");
        assert!(run.err.contains(message), "{args}: {}", run.err);
    }
}

#[test]
fn options_are_suggested_only_for_the_limits_that_they_raise() {
    let nested = format!("<?php eval({}'#'{});", "(".repeat(600), ")".repeat(600));
    let dir = dir_with(&[
        ("endless.php", "<?php while (1); eval($x);"),
        ("recursive.php", "<?php function f() { f(); } f(); eval($x);"),
        ("nested.php", &nested),
    ]);
    for (args, limit, is_suggested) in [
        ("--max-steps 500 endless.php", "step limit", true),
        ("recursive.php", "recursion depth limit", false),
        ("nested.php", "nesting depth limit", false),
    ] {
        let err = gillnet(&dir, &format!("unpack {args}")).err;
        assert!(err.contains(limit), "{args}: {err}");
        assert_eq!(err.contains("raise the limits"), is_suggested, "{args}: {err}");
    }
}

#[test]
fn the_script_is_told_its_own_name() {
    let dir = dir_with(&[("key.php", "<?php eval('#' . basename(__FILE__));")]);
    assert_eq!(gillnet(&dir, "unpack key.php").out, "<?php\n#key.php");
    assert_eq!(gillnet(&dir, "search --unpack -q #key.php key.php").status, 0);
}

#[test]
#[ignore = "needs script, from bsdutils; run by make test-all"]
fn control_characters_are_escaped_on_a_terminal_only() {
    let dir = dir_with(&[("a.php", r##"<?php eval("#\x1b[2J");"##)]);
    assert_eq!(gillnet(&dir, "unpack a.php").out, "<?php\n#\x1b[2J");
    let mut script = Command::new("script");
    script.args(["-qec", "\"$GILLNET\" unpack a.php", "/dev/null"]).env("GILLNET", GILLNET);
    assert_eq!(finish(script.stdin(Stdio::null()), &dir).out, "<?php\r\n#\\x1b[2J\r\n");
}

#[test]
fn search_finds_the_payload_of_every_fixture() {
    let packed_with_marker = |args: &str| {
        let run = gillnet(FIXTURES, args);
        assert_eq!(run.err, "");
        let paths = run
            .out
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()["path"].to_string());
        paths
            .filter(|path| !path.contains(".expected."))
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    assert_eq!(packed_with_marker("search -r -a --json MARKER_ ."), 0);
    assert_eq!(packed_with_marker("search -r -a --json --unpack MARKER_ ."), 40);
}

#[test]
fn a_scan_reports_what_it_cannot_open_and_goes_on() {
    let bomb = "<?php for ($s = 'a';;) $s .= $s; eval($s);";
    let nested = format!("<?php eval({});", "(".repeat(100_000));
    let dir = dir_with(&[("a.php", bomb), ("b.php", &nested), ("c.php", KEYED), ("d.php", PACKED)]);
    let run = gillnet(&dir, "search -r --unpack --json echo .");
    let found: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(
        (run.status, &found["path"], &found["layer"]),
        (2, &json!(Path::new(".").join("d.php")), &json!(2))
    );
    for cause in ["memory limit", "nesting depth limit", "$_COOKIE['k']"] {
        assert!(run.err.contains(cause), "{}", run.err);
    }
    assert_eq!(gillnet(&dir, "count echo d.php").status, 1);
    assert_eq!(gillnet(&dir, "count --unpack echo d.php").status, 0);
    assert_eq!(gillnet(&dir, "count --unpack echo c.php").status, 2);
}

#[test]
#[ignore = "needs apt-get, to download Debian's wordpress package; run by make test-all"]
fn nothing_in_wordpress_is_packed() {
    let dir = tempfile::tempdir().unwrap();
    let fetch = "apt-get download wordpress && dpkg-deb -x wordpress_*.deb root";
    let fetched = finish(Command::new("sh").args(["-c", fetch]), &dir);
    assert_eq!(fetched.status, 0, "{}", fetched.err);
    // A layer always has a byte that is one of these, so any layer would be a match.
    let patterns: String = ('!'..='~').flat_map(|it| [it, '\n']).collect();
    fs::write(dir.path().join("any"), patterns).unwrap();
    let plain = gillnet(&dir, "search -r -a -c --decompress -f any root");
    let unpacked = gillnet(&dir, "search -r -a -c --decompress -f any --unpack root");
    assert_eq!((unpacked.status, &*unpacked.err), (0, ""));
    let sorted =
        |run: &Run| run.out.lines().map(String::from).collect::<std::collections::BTreeSet<_>>();
    assert!(sorted(&plain).len() > 1000);
    assert_eq!(sorted(&plain), sorted(&unpacked));
}

const ESCAPED: &str = r#"<?php $f = "\x73\x74\x72\x72\x65\x76"; echo $f($a);"#;

#[test]
fn a_file_that_hides_text_without_eval_is_printed_simplified() {
    let layered = format!("<?php eval(hex2bin('{}'));", hex::encode(&ESCAPED[6..]));
    let files = [
        ("a.php", ESCAPED),
        ("b.php", &layered),
        ("c.php", "<?php echo 1+1;"),
        ("d.php", "<?php if ("),
        ("e.php", "<?php echo 1+eval('return $a;');"),
    ];
    let (dir, tidy) = (dir_with(&files), "<?php\necho strrev($a);\n");
    for (args, status, out) in [
        ("a.php", 0, tidy),
        ("--simplify b.php", 0, tidy),
        ("c.php", 1, ""),
        ("--simplify c.php", 0, "<?php\necho 2;\n"),
        ("--simplify d.php", 2, ""),
        ("--simplify e.php", 0, "<?php\necho 1 + eval('return $a;');\n"),
        ("-o out a.php", 0, &format!("out{}layer-00.php.txt\n", std::path::MAIN_SEPARATOR)),
    ] {
        let run = gillnet(&dir, &format!("unpack {args}"));
        assert_eq!((run.status, &*run.out), (status, out), "{args}: {}", run.err);
    }
    let json: Value = serde_json::from_str(&gillnet(&dir, "unpack --json a.php").out).unwrap();
    assert_eq!((&json["packed"], &json["simplified"]), (&json!(true), &json!({"text": tidy})));
}

#[test]
fn quiet_findings_are_behind_a_flag_and_in_the_json() {
    let dir = dir_with(&[("a.php", "<?php eval(compile('page'));")]);
    let [plain, noted] = ["", "--notes "].map(|flag| gillnet(&dir, &format!("unpack {flag}a.php")));
    assert_eq!((plain.status, noted.status), (1, 1));
    assert!(
        !plain.err.contains("compile()") && noted.err.contains("note: line 1"),
        "{}",
        noted.err
    );
    let json: Value = serde_json::from_str(&gillnet(&dir, "unpack --json a.php").out).unwrap();
    assert_eq!((&json["stops"], &json["notes"][0]["line"]), (&json!([]), &json!(1)));
}

#[test]
fn a_loader_is_read_only_when_it_is_named() {
    let cases = format!("{FIXTURES}/../cases");
    let alone = gillnet(&cases, "unpack sidecar_loader_silent.php");
    assert!(alone.status == 2 && alone.out.is_empty() && alone.err.contains("--loader"));
    let named =
        gillnet(&cases, "unpack --loader sidecar_loader_silent.inc sidecar_loader_silent.php");
    assert!(named.status == 0 && named.out.starts_with("<?php\necho \"ok\";"), "{}", named.err);
    let missing = gillnet(&cases, "unpack --loader none.inc sidecar_loader_silent.php");
    assert!(missing.status == 2 && missing.err.contains("the loader none.inc"), "{}", missing.err);
}

#[test]
fn only_new_lines_of_a_simplified_text_are_counted() {
    let dir = dir_with(&[("a.php", &format!("{ESCAPED}\necho 'strrev';"))]);
    let run = gillnet(&dir, "search -H -c --unpack strrev a.php");
    assert_eq!(run.out, "a.php:1\na.php[simplified]:1\n");
    let dir = dir_with(&[("a.php", ESCAPED)]);
    assert_eq!(gillnet(&dir, "search -l --unpack strrev a.php").out, "a.php\n");
}

#[test]
fn a_virtual_machine_takes_one_line() {
    let run = gillnet(format!("{FIXTURES}/../cases"), "unpack register_machine.php");
    assert_eq!((run.status, &*run.out, run.err.lines().count()), (2, "", 1), "{}", run.err);
    assert!(run.err.contains("virtual machine"), "{}", run.err);
}
