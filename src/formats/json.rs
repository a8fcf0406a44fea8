//! JSON documents with a format number.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{self, DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{Notes, Source};
use crate::error::{Error, Place, Result};

/// The format of the states and plans that this version reads and writes.
pub const FORMAT: u64 = 1;

/// Fields that a reader does not know.
pub type Extra = BTreeMap<String, IgnoredAny>;

/// A node name or an id. Scripts often write numbers for them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub String);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) => Ok(Self(text)),
            Value::Number(number) if !number.is_f64() => Ok(Self(number.to_string())),
            other => Err(de::Error::custom(format!(
                "expected a name in quotes, found {other}"
            ))),
        }
    }
}

/// Any JSON, for the files of other programs.
pub fn parse(text: &str, file: &Place) -> Result<Value> {
    let remedy = "correct the file, or export it again";
    serde_json::from_str(text).map_err(|error| malformed(&error, file, "valid JSON", remedy))
}

/// Reads a `kind` of document, such as a state. One without a format number is of format 1.
pub fn read<T: DeserializeOwned>(source: &Source, kind: &str, notes: &mut Notes) -> Result<T> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object")]
    struct Header {
        format: Option<u64>,
    }

    let text = source.text(notes)?;
    let invalid = |error| {
        let expected = format!("a valid {kind}");
        let remedy = format!("correct the file; docs/reference/states.md shows a {kind}");
        malformed(&error, &source.place(), &expected, &remedy)
    };
    // The number comes first, since the rest of a later format may not parse.
    let header: Header = serde_json::from_str(&text).map_err(invalid)?;
    match header.format {
        None | Some(FORMAT) => serde_json::from_str(&text).map_err(invalid),
        Some(other) => Err(source.place().error(
            format!("the {kind} has format {other}, and this version reads format {FORMAT}"),
            "use the defragsim that wrote it, or a later one",
        )),
    }
}

/// The error for text that is not `kind`, such as "a valid state".
pub(super) fn malformed(
    error: &serde_json::Error,
    file: &Place,
    kind: &str,
    remedy: &str,
) -> Error {
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(message.as_str(), |(cause, _)| cause);
    let cause = cause
        .replace("expected usize", "expected a whole number from 0")
        .replace("expected f64", "expected a number");
    file.at_line(error.line() as u64).error(
        format!("this is not {kind}: {cause} (column {})", error.column()),
        remedy,
    )
}

/// An object with one field on each line, and one line for each entry of a list of objects.
pub fn to_text(document: &impl Serialize) -> String {
    let Value::Object(fields) = serde_json::json!(document) else {
        return String::new();
    };
    let lines: Vec<String> = fields
        .iter()
        .map(|(name, value)| field_text(name, value))
        .collect();
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}

fn field_text(name: &str, value: &Value) -> String {
    match value {
        Value::Array(entries) if entries.first().is_some_and(Value::is_object) => {
            let entries: Vec<String> = entries.iter().map(|entry| format!("    {entry}")).collect();
            format!("  \"{name}\": [\n{}\n  ]", entries.join(",\n"))
        }
        _ => format!("  \"{name}\": {value}"),
    }
}
