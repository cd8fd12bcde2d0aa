//! Pretty-printing.

use php_printer::{PrettyPrinter, PrinterConfig};

use super::{Source, Tree};
use crate::limits::Limits;
use crate::meter;
use crate::value::{Abort, Outcome};

/// What the printer writes in place of a tree that is too deep for it.
const CUT_OFF: &str = "/* max depth */";

/// Lays out a PHP file with one statement a line, and spells out escapes such as `"\x65val"` that
/// hide printable characters. Comments and non-UTF-8 bytes are kept.
///
/// Gives `None` if `source` is not valid PHP, or is too large or too deeply nested to print whole.
///
/// ```
/// let tidy = gillnet_php::format(br#"<?php if($a){echo"\x68i";}"#).unwrap();
/// assert_eq!(tidy, b"<?php\nif ($a) {\n    echo 'hi';\n}\n");
/// ```
pub fn format(source: &[u8]) -> Option<Vec<u8>> {
    crate::within_limits(&Limits::default(), || {
        Source::new(source, false)?.parse(|tree, error| match error {
            Some(_) => Err(Abort::Unsupported),
            None => print(tree),
        })
    })?
    .ok()
}

/// Fails with `Unsupported` for a tree that is too deep to print.
pub fn print(tree: &Tree) -> Outcome<Vec<u8>> {
    // Indentation can make the text much longer than its source.
    meter::fits(tree.tokens * tree.deepest * 4)?;
    let (text, comments) = (tree.parsed.source, &tree.parsed.comments);
    // For another version it would add brackets to `'a' . 1 + 2`, and so pick one of its meanings.
    let mut config = PrinterConfig::default();
    config.php_version = tree.version;
    let printer = PrettyPrinter::new().config(config).comments(text, comments);
    let printed = printer.trailing_newline(true).print(tree.program);
    if printed.matches(CUT_OFF).count() > text.matches(CUT_OFF).count() {
        return Err(Abort::Unsupported);
    }
    // For a file with no statements the printer gives a bare newline, which PHP would print.
    if printed.trim_ascii().is_empty() && text.starts_with("<?") && !text.contains("?>") {
        return Ok(b"<?php\n".into());
    }
    Ok(tree.widening.narrow(printed.as_bytes()))
}
