//! Each kind of condition, on one input.

use gillnet_yara::{Compiler, Value};

use crate::{compile, names};

const DATA: &[u8] = b"tea and toast and tea\xfe\xff";
const STRINGS: &str = r#"$tea = "tea" $toast = "toast" $jam = "jam" $_t = /t[a-z]+/"#;

const HOLDING: &[&str] = &[
    "$tea and not $jam",
    "#tea == 2 and #jam == 0 and #tea > 1 and 3 > #tea and #tea in (1..filesize) == 1",
    "@tea[2] == 18 and @toast == 8 and !_t[2] == 5 and not defined @tea[3] and not defined @tea[0]",
    "$tea at 18 and not $tea at 1 and $toast in (8..8) and not $toast in (9..100)",
    "2 of ($t*) and any of them and none of ($jam) and 0 of ($jam) and 75% of them",
    "1 of ($t*) at 8 and all of ($t*) in (0..10)",
    "for all of ($t*) : (# < 3 and @ < 9 and ! >= 3 and $)",
    "for any i in (1..#tea) : (uint8(@tea[i] + 3) == 0xfe)",
    "for 2 i in (0, 8, 9) : (for any j in (i..i) : (uint8(j) == 0x74))",
    r#"for all s in ("ab", "ac") : (s startswith "a")"#,
    "uint16(21) == 0xfffe and uint16be(21) == 0xfeff and int16(21) == -2 and int8(22) == -1",
    "uint32(0) == 0x20616574 and int32be(0) == 0x74656120 and not defined uint16(22)",
    r"filesize \ 5 == 4 and filesize % 5 == 3 and filesize \ 2.0 == 11.5 and -filesize < 0",
    "(filesize << 1 | 1) ^ 2 == 45 and ~filesize & 31 == 8 and filesize >> 64 == 0",
    r"not defined (1 \ #jam) and not defined (1 << (#jam - 1))",
    r#""Tea" icontains "EA" and "Tea" iequals "tea" and "Tea" endswith "ea" and "a" < "b""#,
    r#""Tea" matches /^t.a$/i and "x" and not """#,
    // What is undefined is false to `and` and `or`, and stays undefined under `not`.
    "not (uint8(99) and true) and (uint8(99) or true) and not defined (not uint8(99))",
    r#"hash.md5("") == "d41d8cd98f00b204e9800998ecf8427e" and hash.checksum32(0, 3) == 314"#,
    "math.entropy(0, 2) == 1.0 and math.count(0x74) == 4 and math.to_number(#tea > 1) == 1",
    r#"string.to_int("0x10") == 16"#,
    "not pe.is_pe and not defined pe.entry_point and not defined entrypoint and pe.DLL == 0x2000",
    "not defined elf.type and not for any section in elf.sections : (section.size >= 0)",
];

const FAILING: &[&str] = &[
    "$jam",
    "all of them",
    "5 of them",
    "76% of them",
    "none of ($t*)",
    "uint8(99) == 0",
    "not (uint8(99) == 0)",
    "@jam[1] >= 0",
    "for all i in (1..#jam) : (true)",
    "for none i in (1..#jam) : (true)",
    "$tea at pe.entry_point",
    "pe.exports(/tea/)",
];

#[test]
fn conditions_have_their_values() {
    let imports =
        ["hash", "math", "string", "pe", "elf"].map(|name| format!("import \"{name}\"\n"));
    let holds = |condition: &str| {
        let rule = format!("rule r {{ strings: {STRINGS} condition: {condition} }}");
        !compile(&(imports.concat() + &rule)).scanner().scan(DATA).matches().is_empty()
    };
    HOLDING.iter().for_each(|condition| assert!(holds(condition), "{condition}"));
    FAILING.iter().for_each(|condition| assert!(!holds(condition), "{condition}"));
}

#[test]
fn rules_name_earlier_ones_and_global_rules_bind_all() {
    let rules = compile(
        r#"rule before { condition: filesize > 0 }
           global private rule small { condition: filesize < 10 }
           private rule has_tea { strings: $ = "teapot" condition: any of them }
           rule has_jam { strings: $ = "jam jar" condition: any of them }
           rule either { condition: any of (has_*) }
           rule neither { condition: not has_tea and not has_jam }"#,
    );
    let mut scanner = rules.scanner();
    assert_eq!(names(&scanner.scan("teapot")), ["before", "either"]);
    assert_eq!(names(&scanner.scan("jam jar")), ["before", "has_jam", "either"]);
    assert_eq!(names(&scanner.scan("")), ["neither"]);
    assert_eq!(names(&scanner.scan("teapot, jam jar")), [""; 0]);
    assert_eq!(names(&scanner.negate(true).scan("teapot")), ["has_jam", "neither"]);
    assert_eq!(names(&scanner.scan("teapot, jam jar")).len(), 4);
}

#[test]
fn external_variables_are_defined_or_come_from_the_path() {
    let mut compiler = Compiler::new();
    compiler.define("count", 3).define("ratio", 0.5).define("yes", true).define("owner", "root");
    let source = r#"
        rule defined_ones { condition: count * ratio == 1.5 and yes and owner == "root" }
        rule named { condition: filename == "A.tar.GZ" and filepath == "up.d/A.tar.GZ" }
        rule gz { condition: extension == ".gz" }
        rule bare { condition: extension == "" }"#;
    compiler.add_source(source).unwrap();
    let mut scanner = compiler.build().unwrap().scanner();
    assert_eq!(names(&scanner.scan_named("up.d/A.tar.GZ", "")), ["defined_ones", "named", "gz"]);
    assert_eq!(names(&scanner.scan_named("up.d/.gz", "")), ["defined_ones", "bare"]);
}

#[test]
fn a_chosen_rule_still_has_what_it_depends_on() {
    let mut compiler = Compiler::new();
    let source = r#"rule tea { strings: $ = "teapot" condition: any of them }
                    rule both : chosen { meta: by = "us" n = 1 n = true condition: tea }"#;
    compiler.add_source(source).unwrap();
    let rules = compiler.build_only(|rule| rule.tags() == ["chosen"]).unwrap();
    let report = rules.scanner().scan("teapot");
    assert_eq!(names(&report), ["both"]);
    let values: Vec<_> = report.matches()[0].rule().metadata().iter().map(|it| &it.1).collect();
    assert_eq!(values, [&"us".into(), &Value::Integer(1), &true.into()]);
}
