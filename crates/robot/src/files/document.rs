//! TOML and JSON documents, with errors that name the line, the key and the cause.

use super::read_text;
use crate::Error;
use serde::de::{Deserialize, DeserializeOwned, Deserializer};
use std::path::Path;

/// Reads a TOML or JSON file. Its content tells which.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    parse(&read_text(path)?).map_err(|error| error.in_file(path))
}

/// Parses TOML, or JSON if the text starts with a brace.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    match text.trim_start().chars().next() {
        None => Err(Error::new("is empty")),
        Some('<') => Err(Error::new("is XML, but TOML or JSON is needed here")),
        Some('{') => parse_json(text),
        Some(_) => parse_toml(text),
    }
}

/// Reads a part of a document that was kept as it was written.
pub fn from_value<T: DeserializeOwned>(value: serde_json::Value) -> Result<T, Error> {
    serde_path_to_error::deserialize(value)
        .map_err(|error| explain("", None, &error.path().to_string(), &error.inner().to_string()))
}

fn parse_json<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let describe = |key: String, error: &serde_json::Error| {
        let message = error.to_string();
        explain(text, Some(error.line()), &key, message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause))
    };
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader);
    let value = value.map_err(|error| describe(error.path().to_string(), error.inner()))?;
    reader.end().map(|()| value).map_err(|error| describe(String::new(), &error))
}

fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let describe = |key: String, error: &toml::de::Error| {
        let line = error.span().map(|span| 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
        explain(text, line, &key, error.message())
    };
    let reader = toml::Deserializer::parse(text).map_err(|error| describe(String::new(), &error))?;
    serde_path_to_error::deserialize(reader).map_err(|error| describe(error.path().to_string(), error.inner()))
}

/// Rewrites serde's message in users' terms, with a suggestion for an unknown key or value.
fn explain(text: &str, line: Option<usize>, key: &str, message: &str) -> Error {
    let hint = match line.and_then(|line| text.lines().nth(line.wrapping_sub(1))).unwrap_or_default().trim_ascii() {
        pasted if pasted.contains('\u{a0}') => "; the line holds a no-break space, which looks like a plain one",
        pasted if pasted.starts_with("```") => "; remove this Markdown fence",
        pasted if pasted.starts_with("//") => "; a comment starts with # in TOML, and JSON has none",
        _ => "",
    };
    let line = line.map(|line| format!("line {line}"));
    let key = Some(key.to_owned()).filter(|key| !matches!(key.as_str(), "" | "." | "?"));
    let place = [line, key].into_iter().flatten().collect::<Vec<_>>().join(", ");
    let mut quoted = message.split('`').skip(1).step_by(2);
    let kinds = [("unknown field", "key"), ("unknown variant", "value")];
    match (kinds.iter().find(|(start, _)| message.starts_with(start)), quoted.next()) {
        (Some((_, kind)), Some(name)) => Error::unknown(kind, name, quoted).under(place),
        _ => Error::at(place, message.replace("missing field", "missing key").replace("f64", "a number") + hint),
    }
}

/// Deserialises a count, which may be written `4` or `4.0`.
pub fn whole_number<'de, D: Deserializer<'de>, T: TryFrom<u64>>(reader: D) -> Result<T, D::Error> {
    let number = f64::deserialize(reader)?;
    let whole = (number >= 0.0 && number.fract() == 0.0).then(|| T::try_from(number as u64).ok()).flatten();
    whole.ok_or_else(|| serde::de::Error::custom(format_args!("expected a whole number, not {number}")))
}
