//! Mends messages that real clients send and strict parsers refuse. To drop a `didChange` would
//! leave the two sides with different texts for good.

use dashmap::DashMap;
use serde_json::{Value, json};

use crate::lsp::uri;

const URI_FIELDS: &[&str] = &["uri", "rootUri", "oldUri", "newUri"];

#[derive(Default)]
pub(super) struct Repairs {
    /// The client's own spelling of each URI that had to be escaped.
    spellings: DashMap<String, String>,
}

impl Repairs {
    /// `None` if `body` is not JSON.
    pub(super) fn parse(&self, body: &[u8]) -> Option<Value> {
        let mut message: Value = serde_json::from_slice(body)
            .or_else(|_| serde_json::from_str(&without_lone_surrogates(&as_utf8(body))))
            .ok()?;
        match message["method"].as_str() {
            Some("shutdown") => message["params"] = Value::Null,
            Some("initialized") => message["params"] = json!({}),
            _ => {}
        }
        self.mend_fields(&mut message);
        Some(message)
    }

    /// Spells the URIs of an outgoing message as the client does, for it may compare strings.
    pub(super) fn restore_uris(&self, value: &mut Value) {
        if self.spellings.is_empty() {
            return;
        }
        let respell = |text: String| self.spellings.get(&text).map_or(text, |own| own.clone());
        match value {
            Value::String(text) => *text = respell(std::mem::take(text)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore_uris(item)),
            Value::Object(fields) => {
                for (name, mut field) in std::mem::take(fields) {
                    self.restore_uris(&mut field);
                    fields.insert(respell(name), field);
                }
            }
            _ => {}
        }
    }

    fn mend_fields(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.mend_fields(item)),
            Value::Object(fields) => {
                fields.iter_mut().for_each(|(name, field)| self.mend_field(name, field));
            }
            _ => {}
        }
    }

    fn mend_field(&self, name: &str, field: &mut Value) {
        match field {
            Value::String(text) if URI_FIELDS.contains(&name) => {
                let escaped = uri::escape(text);
                if escaped != *text {
                    self.spellings.insert(escaped.clone(), std::mem::replace(text, escaped));
                }
            }
            // Clients write "the end of the line" as the largest number that they have.
            Value::Number(number) if name == "line" || name == "character" => {
                *number = (number.as_f64().unwrap_or_default() as u32).into();
            }
            _ => self.mend_fields(field),
        }
    }
}

/// One `?` for each stray byte, so that columns stay as the client counts them.
fn as_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}

/// A JavaScript string may hold half of a surrogate pair. U+FFFD is one UTF-16 unit too.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (length, lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, false),
            (Some(0xD800..=0xDFFF), _) => (6, true),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        mended.push_str(if lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}
