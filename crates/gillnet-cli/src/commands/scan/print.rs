//! The results of `scan`, as yara prints them or as JSON.

use std::io::{self, Write};

use gillnet_yara::{Rule, RuleMatch, StringMatch, Value};
use serde_json::json;

use super::args::Shown;
use crate::batch::Layer;
use crate::output::json::{self, Object};
use crate::output::names::cell;
use crate::output::sink::Out;

/// How much of a match yara shows in hex.
const SHOWN_HEX_LEN: usize = 64;

/// A text that has been scanned.
pub(super) struct Source<'a> {
    pub(super) name: &'a [u8],
    pub(super) layer: Layer<'a>,
    pub(super) data: &'a [u8],
    pub(super) is_one_of_several: bool,
}

impl Source<'_> {
    pub(super) fn print(
        &self,
        out: &mut Out,
        shown: &Shown,
        matches: &[RuleMatch],
    ) -> io::Result<()> {
        if matches.is_empty() && !shown.count {
            return Ok(());
        }
        if shown.json {
            return self.print_json(out, shown, matches);
        }
        let name =
            [&cell(self.name, out.sink.is_terminal), self.layer.suffix().as_bytes()].concat();
        if shown.count {
            if self.is_one_of_several {
                out.write_all(&[&name[..], b": "].concat())?;
            }
            return writeln!(out, "{}", matches.len());
        }
        for found in matches {
            print_rule(out, shown, found.rule())?;
            out.write_all(&[&name[..], b"\n"].concat())?;
            found.strings().iter().try_for_each(|string| self.print_string(out, shown, string))?;
        }
        Ok(())
    }

    fn print_string(&self, out: &mut Out, shown: &Shown, string: &StringMatch) -> io::Result<()> {
        let bytes = string.excerpt(self.data);
        let text = |out: &mut Out, key: u8| {
            bytes.iter().try_for_each(|byte| match byte ^ key {
                byte @ b' '..=b'~' => out.write_all(&[byte]),
                byte => write!(out, "\\x{byte:02X}"),
            })
        };
        write!(out, "{:#x}:", string.range().start)?;
        if shown.lengths {
            write!(out, "{}:", bytes.len())?;
        }
        write!(out, "{}", string.identifier())?;
        if shown.xor_keys {
            write!(out, ":xor({:#04x},", string.xor_key())?;
            text(out, string.xor_key())?;
            write!(out, ")")?;
        }
        if shown.strings && string.is_hex() {
            write!(out, ":")?;
            bytes.iter().take(SHOWN_HEX_LEN).try_for_each(|byte| write!(out, " {byte:02X}"))?;
            write!(out, "{}", if bytes.len() > SHOWN_HEX_LEN { " ..." } else { "" })?;
        } else if shown.strings {
            write!(out, ": ")?;
            text(out, 0)?;
        }
        writeln!(out)
    }

    fn print_json(&self, out: &mut Out, shown: &Shown, matches: &[RuleMatch]) -> io::Result<()> {
        let (source, mut row) = (json::source_fields(self.name, self.layer), Vec::new());
        if shown.count {
            Object::open(&mut row, &source).number("count", matches.len() as u64).close();
            return out.write_all(&row);
        }
        for found in matches {
            let (rule, mut object) = (found.rule(), Object::open(&mut row, &source));
            let meta = rule.metadata().iter().map(|(name, value)| match value {
                Value::Integer(number) => json!([name, number]),
                Value::Float(number) => json!([name, number]),
                Value::Boolean(yes) => json!([name, yes]),
                Value::Bytes(bytes) => json!([name, String::from_utf8_lossy(bytes)]),
            });
            object.string("rule", rule.name()).string("namespace", rule.namespace());
            object.value("tags", &rule.tags().into()).value("meta", &meta.collect());
            if shown.has_strings() {
                object.objects("strings", found.strings(), |object, string| {
                    let (range, key) = (string.range(), string.xor_key());
                    object.string("identifier", string.identifier());
                    object.number("start", range.start as u64).number("end", range.end as u64);
                    object.bytes(string.excerpt(self.data));
                    if key != 0 {
                        object.number("xor_key", key.into());
                    }
                });
            }
            object.close();
            out.write_all(&std::mem::take(&mut row))?;
        }
        Ok(())
    }
}

/// All that comes before the path.
fn print_rule(out: &mut Out, shown: &Shown, rule: &Rule) -> io::Result<()> {
    if shown.namespace {
        let namespace = cell(rule.namespace().as_bytes(), out.sink.is_terminal);
        out.write_all(&[&namespace[..], b":"].concat())?;
    }
    write!(out, "{} ", rule.name())?;
    if shown.tags {
        write!(out, "[{}] ", rule.tags().join(","))?;
    }
    if shown.meta {
        let entries = rule.metadata().iter().map(|(name, value)| match value {
            // The space is yara's.
            Value::Integer(number) => format!("{name} ={number}"),
            Value::Float(number) => format!("{name}={number}"),
            Value::Boolean(yes) => format!("{name}={yes}"),
            Value::Bytes(bytes) => format!("{name}=\"{}\"", escaped_as_in_c(bytes)),
        });
        write!(out, "[{}] ", entries.collect::<Vec<_>>().join(","))?;
    }
    Ok(())
}

fn escaped_as_in_c(bytes: &[u8]) -> String {
    let each = bytes.iter().map(|&byte| match byte {
        b'"' | b'\'' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        7..=13 => format!("\\{}", char::from(b"abtnvfr"[usize::from(byte - 7)])),
        _ => format!("\\{byte:03o}"),
    });
    each.collect()
}
