//! What the user should know, where nothing stops: about the data, a setting, a run or an order.

use super::calendar::Stamp;
use super::code::Code;
use super::message::{Message, message, worded};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date: Option<Stamp>,
    #[serde(flatten, with = "text")]
    pub text: Message,
    pub code: Code,
}

worded!(text, terms);

/// A note from a code and the arguments of `format!`.
macro_rules! note {
    ($code:ident, $($words:tt)+) => { $crate::base::Note::general($crate::base::Code::$code, format!($($words)+)) };
}
pub(crate) use note;

impl Note {
    pub fn general(code: Code, text: impl Into<Message>) -> Self {
        Self {
            series: None,
            date: None,
            text: text.into(),
            code,
        }
    }

    pub fn at(code: Code, date: Stamp, text: impl Into<Message>) -> Self {
        Self {
            date: Some(date),
            ..Self::general(code, text)
        }
    }

    pub fn on(code: Code, series: &str, date: Stamp, text: impl Into<Message>) -> Self {
        Self::at(code, date, text).about(series)
    }

    pub fn about(self, series: &str) -> Self {
        Self {
            series: Some(series.into()),
            ..self
        }
    }

    pub fn and(self, more: impl Into<Message>) -> Self {
        Self {
            text: self.text.and(more),
            ..self
        }
    }

    /// The same note after the name of whoever it concerns, such as a strategy.
    pub fn under(&self, owner: &str) -> Self {
        Self::general(self.code, message![owner, ": ", self.in_full()])
    }

    /// Its text after its series and its date.
    pub fn in_full(&self) -> Message {
        let place = match (&self.series, self.date) {
            (Some(series), Some(date)) => format!("{series}, {date}: "),
            (Some(series), None) => format!("{series}: "),
            (None, Some(date)) => format!("{date}: "),
            (None, None) => String::new(),
        };
        message![place, self.text.clone()]
    }
}

impl std::fmt::Display for Note {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.in_full().fmt(f)
    }
}

/// Declares a module for `serde(flatten, with)` that writes an optional note as a bare string, and its code beside it.
macro_rules! coded_note {
    ($module:ident: $text:ident, $code:ident) => {
        mod $module {
            use serde::{Deserialize, Deserializer, Serialize, Serializer};
            use $crate::base::{Code, Note};

            #[derive(Serialize, Deserialize)]
            struct Written {
                $text: Option<String>,
                $code: Option<Code>,
            }

            pub fn serialize<S: Serializer>(
                note: &Option<Note>,
                writer: S,
            ) -> Result<S::Ok, S::Error> {
                let ($text, $code) = note
                    .as_ref()
                    .map(|note| (note.to_string(), note.code))
                    .unzip();
                Written { $text, $code }.serialize(writer)
            }

            pub fn deserialize<'de, D: Deserializer<'de>>(
                reader: D,
            ) -> Result<Option<Note>, D::Error> {
                let written = Written::deserialize(reader)?;
                Ok(written
                    .$code
                    .zip(written.$text)
                    .map(|(code, text)| Note::general(code, text)))
            }
        }
    };
}
pub(crate) use coded_note;

/// The same for a list of notes.
macro_rules! coded_notes {
    ($module:ident: $texts:ident, $codes:ident) => {
        mod $module {
            use serde::{Deserialize, Deserializer, Serialize, Serializer};
            use $crate::base::{Code, Note};

            #[derive(Serialize, Deserialize)]
            struct Written {
                $texts: Vec<String>,
                $codes: Vec<Code>,
            }

            pub fn serialize<S: Serializer>(notes: &[Note], writer: S) -> Result<S::Ok, S::Error> {
                let ($texts, $codes) = notes
                    .iter()
                    .map(|note| (note.to_string(), note.code))
                    .unzip();
                Written { $texts, $codes }.serialize(writer)
            }

            pub fn deserialize<'de, D: Deserializer<'de>>(
                reader: D,
            ) -> Result<Vec<Note>, D::Error> {
                let written = Written::deserialize(reader)?;
                let pairs = written.$codes.into_iter().zip(written.$texts);
                Ok(pairs
                    .map(|(code, text)| Note::general(code, text))
                    .collect())
            }
        }
    };
}
pub(crate) use coded_notes;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::setting;
    use serde_json::json;

    #[test]
    fn a_note_is_written_as_its_text_and_its_code() {
        let note = note!(PriceJump, "it jumps.").about("XLE");
        let written = json!({"series": "XLE", "text": "it jumps.", "code": "price_jump"});
        assert_eq!(json!(note), written);
    }

    #[test]
    fn terms_survive_the_way_from_a_worker() {
        let note = note!(NewPeak, "Give ").and(setting("today.peak", "peak"));
        assert_eq!(json!(note)["text"], "Give peak");
        assert_eq!(serde_json::from_value::<Note>(json!(note)).unwrap(), note);
    }
}
