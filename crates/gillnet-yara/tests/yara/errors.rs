//! Rules that cannot be compiled: refused by name and line, or skipped and counted.

use gillnet_yara::Compiler;

use crate::names;

/// What follows `rule bad {`, and part of the message.
const BAD: &[(&str, &str)] = &[
    ("condition: cuckoo.sync.mutex(/a/) }", "gillnet lacks the module cuckoo; it has dex,"),
    ("condition: pe.no_such_field }", "pe.no_such_field is not in the module"),
    ("condition: pe.sections[0].colour }", "pe.sections[0].colour is not in the module"),
    ("condition: pe.sections }", "needs a field, a subscript or arguments"),
    ("condition: pe.imports(1.5) }", "has the wrong arguments"),
    ("condition: elf.type == 1 }", "add `import \"elf\"`"),
    ("condition: filetype == \"EXE\" }", "filetype is not an earlier rule; if it is an external"),
    ("condition: bad }", "bad is not an earlier rule"),
    ("condition: $a }", "there is no string $a"),
    ("condition: any of them }", "there is no string"),
    ("condition: any of (later*) }", "no earlier rule"),
    ("strings: $a = \"x\" condition: $ }", "only in a loop over strings"),
    ("strings: $a = \"\" condition: $a }", "the string $a is empty"),
    ("strings: $a = \"x\" $a = \"y\" condition: $a }", "two strings are named $a"),
    ("strings: $a = \"x\" condition: $a in (2..1) }", "ends before it starts"),
    ("strings: $a = \"x\" condition: 101% of them }", "from 1 to 100"),
    ("strings: $a = /(a{9999}){9999}/ condition: $a }", "the limit is 1000000"),
    ("strings: $a = \"x\" xor nocase condition: $a }", "incompatible"),
    ("strings: $a = { 6 } condition: $a }", "syntax error at"),
    ("condition: filesize == \"x\" }", "cannot compare an integer with a string"),
    ("condition: 1.5 % 2 }", "does not take a float"),
    ("condition: 1 \\ 0 }", "divides by zero"),
    ("condition: for any a, b in (1..2) : (a) }", "takes 1 variable"),
    ("condition: /a/ }", "only after `matches`"),
    ("condition: “x” }", "at `“x” }`; U+201C can stand only in a string"),
    ("condition: true and }", "syntax error at `}`"),
    ("condition: true", "syntax error"),
];

fn source(body: &str) -> String {
    format!(
        "import \"pe\" import \"cuckoo\"\nrule first {{ condition: true }}\nrule bad {{\n{body}\n\
         rule needs_it {{ condition: not bad }}\nrule last {{ condition: first }}"
    )
}

#[test]
fn a_bad_rule_is_an_error_that_names_rule_line_and_cause() {
    for (body, cause) in BAD {
        let error = Compiler::new().add_source(source(body)).unwrap_err();
        assert_eq!(error.rule(), Some("bad"), "{body}: {error}");
        // A rule that is left open shows only on the next line.
        assert_eq!(error.line(), Some(if body.ends_with('}') { 4 } else { 5 }), "{body}: {error}");
        assert!(error.to_string().contains(cause), "{body}: {error}");
    }
}

#[test]
fn skipping_leaves_out_a_bad_rule_and_those_that_need_it() {
    for (body, _) in BAD {
        let mut compiler = Compiler::new();
        compiler.skip_bad_rules(true).add_source(source(body)).unwrap();
        let skipped: Vec<_> = compiler.skipped().iter().map(|error| error.rule()).collect();
        assert_eq!(skipped, [Some("bad"), Some("needs_it")], "{body}");
        assert_eq!(names(&compiler.build().unwrap().scanner().scan("")), ["first", "last"]);
    }
}

#[test]
fn a_skipped_global_rule_takes_its_namespace_along() {
    for condition in ["unknown", "and"] {
        let mut compiler = Compiler::new();
        let source = format!(
            "rule a {{ condition: true }}\nglobal rule g {{ condition: {condition} }}\n\
             rule b {{ condition: true }}"
        );
        compiler.skip_bad_rules(true).add_source(source).unwrap();
        assert_eq!(compiler.skipped().len(), 3);
        assert_eq!(compiler.build().unwrap().iter().count(), 0);
    }
}

#[test]
fn an_unused_string_is_a_warning() {
    let mut compiler = Compiler::new();
    compiler.add_source(r#"rule r { strings: $a = "a" $_b = "b" condition: true }"#).unwrap();
    let warnings: Vec<_> = compiler.warnings().iter().map(ToString::to_string).collect();
    assert_eq!(warnings, ["line 1: rule r: the condition does not use $a"]);
}

#[test]
fn depth_is_limited_before_the_stack_is() {
    let chain = |len: usize| {
        let rule = |index| format!("rule r{} {{ condition: r{index} }}\n", index + 1);
        "rule r0 { condition: true }\n".to_owned() + &(0..len).map(rule).collect::<String>()
    };
    assert_eq!(crate::compile(&chain(190)).scanner().scan("").matches().len(), 191);
    let sum = format!("rule r {{ condition: filesize{} }}", " + 1".repeat(1000));
    for source in [chain(1000), sum] {
        let error = Compiler::new().add_source(source).unwrap_err();
        assert!(error.to_string().contains("more than 200 levels deep"), "{error}");
    }
}

#[test]
fn damaged_rules_never_panic_or_hang() {
    let whole =
        source("strings: $a = /t[a-z]+/ $b = { 61 [1-] 62 } condition: #a > 1 or $b at 0 }");
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let mut text = whole.clone().into_bytes();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            text[at] = *random.choice(b"{}\"/*\n\\ $0\xff").unwrap();
        }
        let mut compiler = Compiler::new();
        compiler.skip_bad_rules(true).add_source(&text).unwrap();
        let is_clean = compiler.skipped().is_empty();
        assert_eq!(Compiler::new().add_source(&text).is_ok(), is_clean, "{}", text.escape_ascii());
        compiler.build().unwrap().scanner().list_strings(true).scan("ab tea toast");
    }
}
