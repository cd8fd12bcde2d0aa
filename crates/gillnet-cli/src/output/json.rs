//! JSON Lines, written field by field since there may be one for every few bytes of input.

use std::io::Write;

use gillnet::Form;

use super::escape::{self, acts_on_terminal};
use super::names::Names;
use super::push_number;
use crate::batch::Layer;
use crate::input::patterns::Patterns;

/// An object that is open at the end of a buffer.
pub(crate) struct Object<'a>(&'a mut Vec<u8>);

impl<'a> Object<'a> {
    /// `fields` is empty, or comes from [`source_fields`].
    #[inline]
    pub(crate) fn open(out: &'a mut Vec<u8>, fields: &[u8]) -> Self {
        out.push(b'{');
        out.extend_from_slice(fields);
        Self(out)
    }

    #[inline]
    fn field(&mut self, key: &str, value: impl FnOnce(&mut Vec<u8>)) -> &mut Self {
        self.0.push(b'"');
        self.0.extend_from_slice(key.as_bytes());
        self.0.extend_from_slice(b"\":");
        value(self.0);
        self.0.push(b',');
        self
    }

    #[inline]
    pub(crate) fn number(&mut self, key: &str, number: u64) -> &mut Self {
        self.field(key, |out| push_number(out, number))
    }

    pub(crate) fn string(&mut self, key: &str, text: &str) -> &mut Self {
        self.field(key, |out| push_string(out, text))
    }

    pub(crate) fn value(&mut self, key: &str, value: &serde_json::Value) -> &mut Self {
        self.field(key, |out| push_value(out, value))
    }

    /// An array with an object for each item. `fill` must give each a field.
    pub(crate) fn objects<T>(&mut self, key: &str, items: &[T], fill: impl Fn(&mut Object, &T)) {
        self.field(key, |out| {
            out.push(b'[');
            for item in items {
                fill(&mut Object::open(out, &[]), item);
                out.pop();
                out.extend_from_slice(b"},");
            }
            out.pop_if(|last| *last == b',');
            out.push(b']');
        });
    }

    fn hex(&mut self, key: &str, bytes: &[u8]) -> &mut Self {
        self.field(key, |out| {
            out.push(b'"');
            let start = out.len();
            out.resize(start + 2 * bytes.len(), 0);
            // It fails only on a slice of another length.
            let _ = hex::encode_to_slice(bytes, &mut out[start..]);
            out.push(b'"');
        })
    }

    /// `"text"`, or `"hex"` if the bytes are not UTF-8.
    #[inline]
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        match str::from_utf8(bytes) {
            Ok(text) => self.string("text", text),
            Err(_) => self.hex("hex", bytes),
        }
    }

    /// What is known of a pattern: its label, or an indicator's text, type and feeds.
    #[inline]
    pub(crate) fn about(&mut self, patterns: &Patterns, index: usize) -> &mut Self {
        if let Some(label) = patterns.label(index) {
            self.string("label", &String::from_utf8_lossy(label));
        }
        let Some(indicator) = patterns.indicator(index) else { return self };
        self.string("indicator", indicator.text()).string("type", indicator.kind().name());
        self.field("feeds", |out| {
            out.push(b'[');
            for (place, feed) in indicator.feeds().enumerate() {
                if place > 0 {
                    out.push(b',');
                }
                push_string(out, feed);
            }
            out.push(b']');
        })
    }

    /// The object must have a field.
    #[inline]
    pub(crate) fn close(&mut self) {
        self.0.pop();
        self.0.extend_from_slice(b"}\n");
    }
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    if !text.contains(|c| c == '"' || c == '\\' || acts_on_terminal(c)) {
        out.push(b'"');
        out.extend_from_slice(text.as_bytes());
        return out.push(b'"');
    }
    push_value(out, &text.into());
}

fn push_value(out: &mut Vec<u8>, value: &serde_json::Value) {
    // Writing to a vector cannot fail.
    let _ = write!(out, "{}", escape::json(&value.to_string(), acts_on_terminal));
}

/// The fields that say which input, and which layer of it, an object is about.
pub(crate) fn source_fields(name: &[u8], layer: Layer) -> Vec<u8> {
    let mut fields = Vec::new();
    let mut object = Object(&mut fields);
    object.string("path", &String::from_utf8_lossy(name));
    if str::from_utf8(name).is_err() {
        object.hex("path_hex", name);
    }
    if layer.number > 0 {
        object.number("layer", layer.number as u64);
    }
    if layer.simplified.is_some() {
        object.field("simplified", |out| out.extend_from_slice(b"true"));
    }
    fields
}

/// One match, with offsets in the file's own bytes.
pub(crate) struct Found<'a> {
    pub(crate) pattern: usize,
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) line: u64,
    pub(crate) bytes: &'a [u8],
}

impl Found<'_> {
    pub(crate) fn write(&self, out: &mut Vec<u8>, source: &[u8], names: &Names) {
        let (index, form) = (self.pattern, names.form(self.pattern, self.bytes));
        let mut object = Object::open(out, source);
        object.number("pattern", index as u64).number("start", self.start).number("end", self.end);
        object.number("line", self.line).bytes(self.bytes).about(names.patterns, index);
        // `--wide` alone has only the field of its own.
        if let Some(form) = form.filter(|_| !names.patterns.forms().is_empty()) {
            object.string("form", form.name());
        }
        if form == Some(Form::Wide) {
            object.field("wide", |out| out.extend_from_slice(b"true"));
        }
        object.close();
    }
}
