//! Each kind of string and modifier.

use gillnet_yara::Compiler;

use crate::{compile, names, ranges};

/// A string, an input, and the start and end of each match.
type Row = (&'static str, &'static [u8], &'static [(usize, usize)]);

const TEXT: &[Row] = &[
    (r#""aa""#, b"aaaa", &[(0, 2), (1, 3), (2, 4)]),
    (r#""Teapot""#, b"teapot Teapot", &[(7, 13)]),
    (r#""Teapot[" nocase"#, b"tEAPOT[ teapot{", &[(0, 7)]),
    (r#""tea" wide"#, b"tea t\0e\0a\0 t\0e\0a", &[(4, 10)]),
    (r#""tea" wide ascii"#, b"tea t\0e\0a\0", &[(0, 3), (4, 10)]),
    (r#""tea" fullword"#, b"tea steam _tea_ tea2", &[(0, 3), (11, 14)]),
    (r#""tea" wide fullword"#, b"s\0t\0e\0a\0 xt\0e\0a\0x", &[(10, 16)]),
    (r#""tea" xor(1-2)"#, b"tea ud` vgc wfb", &[(4, 7), (8, 11)]),
    (r#""tea" xor wide"#, b"u\x01d\x01`\x01 u\0d\0`\0", &[(0, 6)]),
    // "teapot", "xteapot" and "xxteapot".
    (r#""teapot" base64"#, b"dGVhcG90 eHRlYXBvdA== eHh0ZWFwb3Q=", &[(0, 8), (11, 18), (25, 32)]),
    (r#""tea" base64wide"#, b"d\0G\0V\0h\0", &[(0, 8)]),
    (r#""tea" private"#, b"tea", &[]),
    (r#""红茶""#, "一杯红茶".as_bytes(), &[(6, 12)]),
];

const HEX: &[Row] = &[
    ("{ 61 ?? 6? ?4 }", b"axcd axsd", &[(0, 4)]),
    ("{ 61 ~62 ~?3 }", b"abd axc axd", &[(8, 11)]),
    ("{ 61 [1-2] 62 }", b"ab a.b a..b a...b", &[(3, 6), (7, 11)]),
    ("{ 61 ( 62 | 63 63 ) 64 }", b"abd acd accd", &[(0, 3), (8, 12)]),
    ("{ 61 [2-] 62 [-] 63 }", b"a.bc a..b.c.c", &[(0, 11), (5, 11)]),
    ("{ 61 [300] 62 }", b"ab", &[]),
];

const REGEX: &[Row] = &[
    ("/a+b/", b"aaab", &[(0, 4), (1, 4), (2, 4)]),
    ("/x.+y/", b"x1y2y\nxy", &[(0, 5)]),
    ("/x.+?y/s", b"x\ny2y", &[(0, 3)]),
    (r"/\btea\b/i", b"TEA steam _tea", &[(0, 3)]),
    (r"/\btea\b/ wide", b"s\0t\0e\0a\0 \0t\0e\0a\0", &[(10, 16)]),
    ("/^a|b$/", b"abab", &[(0, 1), (3, 4)]),
    (r"/[^\s\d]{2}\d/", b"a1 bc2", &[(3, 6)]),
    (r"/\w{8}/ fullword", b"12345678 123456789", &[(0, 8)]),
    (r"/\w*(green|black) tea/", b"mygreen tea", &[(0, 11), (1, 11), (2, 11)]),
    ("/茶+/", "茶".as_bytes(), &[(0, 3)]),
];

#[test]
fn strings_match_where_they_should() {
    for (string, data, expected) in [TEXT, HEX, REGEX].concat() {
        assert_eq!(ranges(string, data), expected, "{string}");
    }
}

#[test]
fn a_match_has_its_key_and_kind() {
    let rules = compile(r#"rule r { strings: $x = "tea" xor $h = { 75 } condition: all of them }"#);
    let report = rules.scanner().list_strings(true).scan("ud`");
    let about = report.matches()[0].strings().iter();
    let about: Vec<_> = about.map(|it| (it.identifier(), it.xor_key(), it.is_hex())).collect();
    assert_eq!(about, [("$x", 1, false), ("$h", 0, true)]);
}

#[test]
fn an_expression_reaches_so_far_on_each_side_of_its_atom() {
    let line =
        |before: usize, after: usize| format!("<{}1234{}>", "x".repeat(before), "x".repeat(after));
    assert_eq!(ranges("/<.*1234.*>/", line(1000, 1000)), [(0, 2006)]);
    assert_eq!(ranges("/<.*1234.*>/", line(10, 1100)), []);
    assert_eq!(ranges("/<.*1234.*>/", line(1100, 10)), []);

    let mut compiler = Compiler::new();
    compiler
        .regex_reach(4096)
        .add_source("rule r { strings: $ = /<.*1234.*>/ condition: all of them }")
        .unwrap();
    assert_eq!(names(&compiler.build().unwrap().scanner().scan(line(4000, 4000))), ["r"]);
}

#[test]
fn a_string_longer_than_the_reach_is_still_found() {
    let data = format!("<{}>", "x".repeat(2000));
    assert_eq!(ranges("/<x{2000,}>/", &data), [(0, 2002)]);
    assert_eq!(ranges(&format!("{{ 3C {} 3E }}", "7? ".repeat(2000)), &data), [(0, 2002)]);
}
