//! A message as terms, so that each shell can word it: a file says `peak` and 0.2, the page "Highest wealth" and 20%.

use super::json::plain_number;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Its `Display` is the wording of files and of the command line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Message(Vec<Term>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    Words(String),
    /// Words that only a reader of files needs.
    InFile(String),
    /// A setting, and how to speak of it to a reader of files.
    Setting {
        key: String,
        in_file: String,
    },
    /// A value of the setting that the message is about, in that setting's unit.
    Value(#[serde(deserialize_with = "super::json::null_as_nan")] f64),
    /// A fraction, which a form shows as a percentage.
    Share(f64),
}

/// Joins texts, terms and messages.
macro_rules! message {
    ($($part:expr),+ $(,)?) => { $crate::base::Message::default()$(.and($part))+ };
}
pub(crate) use message;

impl Message {
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        for term in more.into().0 {
            match (self.0.last_mut(), term) {
                (Some(Term::Words(last)), Term::Words(next)) => last.push_str(&next),
                (_, term) => self.0.push(term),
            }
        }
        self
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>, between: &str) -> Self {
        let all = parts
            .into_iter()
            .reduce(|all, next| all.and(between).and(next));
        all.unwrap_or_default()
    }

    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    /// The terms that its text does not already give.
    pub(super) fn terms_to_write(&self) -> Vec<Term> {
        match self.terms() {
            [Term::Words(_)] => Vec::new(),
            terms => terms.to_vec(),
        }
    }

    pub(super) fn as_written(text: String, terms: Vec<Term>) -> Self {
        if terms.is_empty() {
            text.into()
        } else {
            Self(terms)
        }
    }
}

pub fn setting(key: &str, in_file: &str) -> Message {
    Term::Setting {
        key: key.into(),
        in_file: in_file.into(),
    }
    .into()
}

pub fn in_file(words: impl Into<String>) -> Message {
    Term::InFile(words.into()).into()
}

/// Advice that speaks of percentages, and tells a reader of files that those are written as fractions.
pub fn in_percent(advice: &str, example: f64) -> Message {
    let percent = plain_number(100.0 * example);
    message![
        advice,
        in_file(format!("; {example} in a file is {percent}%"))
    ]
}

/// An example of a share.
pub fn such_as(share: f64) -> Message {
    let percent = plain_number(100.0 * share);
    message![
        ", such as ",
        Term::Share(share),
        in_file(format!(" ({percent}%)"))
    ]
}

impl From<Term> for Message {
    fn from(term: Term) -> Self {
        Self(vec![term])
    }
}

impl From<String> for Message {
    fn from(words: String) -> Self {
        Term::Words(words).into()
    }
}

impl From<&str> for Message {
    fn from(words: &str) -> Self {
        words.to_string().into()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Words(words) | Self::InFile(words) => f.write_str(words),
            Self::Setting { in_file, .. } => f.write_str(in_file),
            Self::Value(number) | Self::Share(number) if number.abs() < 1e15 => {
                write!(f, "{number}")
            }
            Self::Value(number) | Self::Share(number) => write!(f, "{number:e}"),
        }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|term| term.fmt(f))
    }
}

/// Declares a module for `serde(flatten, with)` that writes a message as text under one key, and its terms under another.
macro_rules! worded {
    ($text:ident, $terms:ident) => {
        mod $text {
            use serde::{Deserialize, Deserializer, Serialize, Serializer};
            use $crate::base::{Message, Term};

            #[derive(Serialize, Deserialize)]
            struct Written {
                $text: String,
                #[serde(default, skip_serializing_if = "Vec::is_empty")]
                $terms: Vec<Term>,
            }

            pub fn serialize<S: Serializer>(
                message: &Message,
                writer: S,
            ) -> Result<S::Ok, S::Error> {
                Written {
                    $text: message.to_string(),
                    $terms: message.terms_to_write(),
                }
                .serialize(writer)
            }

            pub fn deserialize<'de, D: Deserializer<'de>>(reader: D) -> Result<Message, D::Error> {
                let written = Written::deserialize(reader)?;
                Ok(Message::as_written(written.$text, written.$terms))
            }
        }
    };
}
pub(super) use worded;
