//! JSON documents to typed values, with errors that name the key.

use super::checks::nearest;
use super::code::Code;
use super::error::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The version of the study, decision and result formats.
pub const VERSION: u32 = 1;

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    let mut reader = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
    let value = serde_path_to_error::deserialize(&mut reader)
        .map_err(|error| explain(&error.path().to_string(), error.inner()))?;
    reader.end().map_err(|error| explain(".", &error))?;
    Ok(value)
}

/// For texts that this program wrote. It shares its code with [`parse`], where another reader would
/// double it.
pub fn parse_with_path<T: DeserializeOwned>(text: &str) -> std::result::Result<T, PathError> {
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(text))
}

type PathError = serde_path_to_error::Error<serde_json::Error>;

/// Parses a document with a `version`. A newer version is reported as such, not as the keys that it
/// added.
pub fn parse_versioned<T: DeserializeOwned>(text: &str, version_of: fn(&T) -> u32) -> Result<T> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }
    let parsed = parse::<T>(text);
    let version = match &parsed {
        Ok(document) => version_of(document),
        Err(_) => parse::<Header>(text).map_or(VERSION, |header| header.version),
    };
    if version != VERSION {
        let remedy = if version > VERSION {
            "Open it with a newer tracktree"
        } else {
            "Set version to 1"
        };
        let cause = format!(
            "this file has format version {version}, and this tracktree reads version {VERSION}"
        );
        return Err(Error::at_key(
            Code::UnknownVersion,
            "version",
            cause,
            remedy,
        ));
    }
    parsed
}

pub fn to_text<T: Serialize>(value: &T) -> String {
    serde_json::to_string(value).expect("the formats have only text keys")
}

pub fn to_pretty_text<T: Serialize>(value: &T) -> String {
    serde_json::to_string_pretty(value).expect("the formats have only text keys") + "\n"
}

fn explain(path: &str, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let message = message
        .rsplit_once(" at line ")
        .map_or(message.as_str(), |parts| parts.0);
    if !error.is_data() {
        let place = format!("line {}, column {}", error.line(), error.column());
        return Error::input(
            Code::InvalidJson,
            place,
            format!("this is not valid JSON ({message})"),
            "Check the commas, quotes and brackets there",
        );
    }
    let key = if path == "." { "top level" } else { path };
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let child = |name: &str| {
        if path == "." {
            name.to_string()
        } else {
            format!("{path}.{name}")
        }
    };
    match quoted.split_first() {
        Some((name, known)) if message.starts_with("unknown ") => {
            let (code, what) = if message.starts_with("unknown field") {
                (Code::UnknownKey, "key")
            } else {
                (Code::UnknownValue, "value")
            };
            let best = nearest(name, known.iter().copied()).unwrap_or_default();
            let remedy = format!(
                "Did you mean \"{best}\"? The known {what}s are {}",
                known.join(", ")
            );
            Error::at_key(code, key, format!("unknown {what} \"{name}\""), remedy)
        }
        Some((name, _)) if message.starts_with("missing field") => Error::at_key(
            Code::MissingKey,
            child(name),
            format!("the key \"{name}\" is missing"),
            "Add it",
        ),
        Some((name, _)) if message.starts_with("duplicate field") => Error::at_key(
            Code::DuplicateKey,
            child(name),
            format!("the key \"{name}\" is given twice"),
            "Keep one of them",
        ),
        _ => match message.split_once(", expected ") {
            Some((found, wanted)) => {
                let found = found.rsplit_once(": ").map_or(found, |parts| parts.1);
                let found = found
                    .replace("floating point ", "")
                    .replace("integer ", "")
                    .replace("string ", "the text ");
                let found = found
                    .replace('`', "")
                    .replace("sequence", "a list")
                    .replace("map", "an object");
                let has_comma =
                    found.contains(',') && found.contains(|letter: char| letter.is_ascii_digit());
                let marks = if has_comma {
                    ". Numbers have a decimal point, and no commas"
                } else {
                    ""
                };
                Error::at_key(
                    Code::WrongType,
                    key,
                    format!("{found} does not fit here"),
                    format!("Give {}{marks}", in_plain_words(wanted)),
                )
            }
            None => Error::at_key(
                Code::WrongType,
                key,
                "this value does not fit here",
                format!("Give {message}"),
            ),
        },
    }
}

fn in_plain_words(rust_type: &str) -> &str {
    match rust_type {
        "f64" => "a number",
        "u32" | "u64" | "usize" => "a whole number, zero or more",
        "a sequence" => "a list in square brackets",
        "a string" => "text in double quotes",
        "a boolean" => "true or false",
        other if other.starts_with("struct") || other == "a map" => "an object in curly brackets",
        other => other,
    }
}

/// Declares a part of a file format: strict about unknown keys, and described in the JSON Schema.
macro_rules! file_format {
    ($(#[$meta:meta])* pub struct $name:ident { $($body:tt)* }) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields)]
        $(#[$meta])*
        pub struct $name { $($body)* }
    };
    ($(#[$meta:meta])* pub enum $name:ident $(<$item:ident>)? { $($body:tt)* }) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
        #[serde(rename_all = "snake_case")]
        $(#[$meta])*
        pub enum $name $(<$item>)? { $($body)* }
    };
}
pub(crate) use file_format;

/// A part of a document with its unset keys left out, for writing.
pub fn without_nulls<T: Serialize>(part: &T) -> serde_json::Value {
    fn strip(value: &mut serde_json::Value) {
        match value {
            serde_json::Value::Object(keys) => {
                keys.retain(|_, value| !value.is_null());
                keys.values_mut().for_each(strip);
            }
            serde_json::Value::Array(items) => items.iter_mut().for_each(strip),
            _ => {}
        }
    }
    let mut value = serde_json::to_value(part).expect("the formats have only text keys");
    strip(&mut value);
    value
}

/// How the file formats spell a variant of a plain enum.
pub fn spelling<T: Serialize>(variant: &T) -> String {
    to_text(variant).trim_matches('"').to_string()
}

/// A number without the last digits that arithmetic adds: 7, not 7.000000000000001.
pub fn plain_number(value: f64) -> String {
    format!("{value:.11e}")
        .parse::<f64>()
        .unwrap_or(value)
        .to_string()
}

/// JSON writes NaN as null.
pub fn null_as_nan<'de, D: serde::Deserializer<'de>>(
    reader: D,
) -> std::result::Result<f64, D::Error> {
    Ok(Option::deserialize(reader)?.unwrap_or(f64::NAN))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Versioned {
        version: u32,
    }

    /// Codes and keys are read from serde's messages, so this guards against a change in those.
    #[test]
    fn each_fault_has_its_code_and_its_key() {
        for (text, code, key) in [
            (r#"{"version": 1"#, Code::InvalidJson, None),
            (r#"{"version": 1} 2"#, Code::InvalidJson, None),
            (r#"{"versoin": 1}"#, Code::UnknownKey, Some("versoin")),
            ("{}", Code::MissingKey, Some("version")),
            (
                r#"{"version": 1, "version": 1}"#,
                Code::DuplicateKey,
                Some("version"),
            ),
            (r#"{"version": "1"}"#, Code::WrongType, Some("version")),
            (
                r#"{"version": 2, "newer": 1}"#,
                Code::UnknownVersion,
                Some("version"),
            ),
        ] {
            let error = parse_versioned(text, |file: &Versioned| file.version).unwrap_err();
            assert_eq!((error.code(), error.key()), (code, key), "{text}");
        }
    }
}
