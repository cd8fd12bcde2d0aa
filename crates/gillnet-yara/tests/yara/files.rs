//! Files and folders of rules: encodings, includes and namespaces.

use std::fs;
use std::path::Path;

use gillnet_yara::{Compiler, Error, FileBytes};
use tempfile::TempDir;

use crate::names;

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn scan(paths: &[&Path], data: &[u8]) -> Result<String, Error> {
    let mut compiler = Compiler::new();
    paths.iter().try_for_each(|path| compiler.add_path(path).map(drop))?;
    Ok(names(&compiler.build()?.scanner().scan(data)).join(" "))
}

#[test]
fn rules_are_read_however_they_were_saved() {
    let text = "// Café\r\nrule r { strings: $a = \"é\" $b = /[é]\\é/ condition: all of them }\r\n";
    let utf16: Vec<_> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<_> = text.chars().map(|c| c as u8).collect();
    let marked = format!("\u{feff}{text}");
    let (old_mac, unended) = (text.replace("\r\n", "\r"), format!("{text}// The end"));
    let rows: [(&[u8], &[u8]); 6] = [
        (old_mac.as_bytes(), "éé".as_bytes()),
        (unended.as_bytes(), "éé".as_bytes()),
        (text.as_bytes(), "éé".as_bytes()),
        (marked.as_bytes(), "éé".as_bytes()),
        (&utf16, "éé".as_bytes()),
        (&latin1, b"\xe9\xe9"),
    ];
    for (saved, data) in rows {
        let folder = folder(&[("r.yar", saved)]);
        assert_eq!(scan(&[folder.path()], data).unwrap(), "r");
        assert_eq!(scan(&[folder.path()], b"ee").unwrap(), "");
    }
    for (saved, cause) in [(&utf16[2..], "save it as UTF-8"), (b"YARA\x15\0\0\0", "by yarac")] {
        let error = scan(&[folder(&[("r.yar", saved)]).path()], b"").unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn includes_are_found_beside_their_file_and_read_once() {
    let folder = folder(&[
        (
            "top.yar",
            "include \"sub/茶.inc\" include \"sub/b.inc\" rule c { condition: a and b }".as_bytes(),
        ),
        ("sub/茶.inc", b"include \"b.inc\" include \"../top.yar\" rule a { condition: b }"),
        ("sub/b.inc", b"rule b { condition: true }"),
        ("lost.yar", b"\ninclude \"nowhere.yar\""),
    ]);
    assert_eq!(scan(&[&folder.path().join("top.yar")], b"").unwrap(), "b a c");
    let error = scan(&[&folder.path().join("lost.yar")], b"").unwrap_err();
    assert_eq!((error.path(), error.line()), (Some(&*folder.path().join("lost.yar")), Some(2)));
    assert!(error.to_string().contains("nowhere.yar"), "{error}");
}

#[test]
fn named_files_share_a_namespace_and_a_folder_s_files_do_not() {
    let folder = folder(&[
        (
            "a.yar",
            b"global private rule never { condition: false } rule hidden { condition: true }",
        ),
        ("b.yara", b"rule shown { condition: true }"),
        ("c/d.YAR", b"rule uses_b { condition: shown } rule shown { condition: false }"),
        ("notes.txt", b"no rules"),
        (".git/e.yar", b"no rules"),
        ("empty.yar", b"// Nothing yet.\n"),
    ]);
    let [a, b, d] = ["a.yar", "b.yara", "c/d.YAR"].map(|name| folder.path().join(name));
    assert_eq!(scan(&[folder.path()], b"").unwrap(), "shown uses_b");
    assert_eq!(scan(&[&a, &b], b"").unwrap(), "");
    assert!(scan(&[&b, &d], b"").unwrap_err().to_string().contains("has been given before"));
    let error = scan(&[self::folder(&[("notes.txt", b"")]).path()], b"").unwrap_err();
    assert!(error.to_string().contains("holds no .yar"), "{error}");
}

#[test]
fn a_folder_with_indexes_reports_each_rule_once() {
    let folder = folder(&[
        ("all_index.yar", b"include \"parts/a.yar\" include \"parts/b.yar\""),
        ("some_index.yar", b"include \"parts/a.yar\" rule own { condition: a }"),
        ("parts/a.yar", b"rule a { condition: true }"),
        ("parts/b.yar", b"rule b { condition: a }"),
        ("ring1.yar", b"include \"ring2.yar\" rule one { condition: true }"),
        ("ring2.yar", b"include \"ring1.yar\" rule two { condition: true }"),
    ]);
    assert_eq!(scan(&[folder.path()], b"").unwrap(), "a b own two one");
}

#[test]
fn a_file_s_bytes_are_the_same_read_or_mapped() {
    for len in [0, 10, 5 << 20] {
        let bytes: Vec<_> = (0..len).map(|index| (index % 251) as u8).collect();
        let folder = folder(&[("data", &bytes)]);
        let file = fs::File::open(folder.path().join("data"));
        assert!(*FileBytes::new(&file.unwrap()).unwrap() == *bytes);
    }
}
