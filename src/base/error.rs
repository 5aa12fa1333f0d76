//! The one error type: a code, a cause, the place of the cause, and a remedy.

use super::code::Code;
use super::message::{Message, message, worded};
use super::note::Note;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// Why a call gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a setting is wrong.
    Input,
    /// The limits cannot hold together, or a solver gave up.
    NoSolution,
    /// The job needs a part that this build leaves out (the `extras` feature).
    NeedsExtras,
    /// The caller cancelled it.
    Cancelled,
}

/// What went wrong, where, and what to do about it. Its `Display` is the message for the user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    place: String,
    #[serde(flatten, with = "cause")]
    cause: Message,
    #[serde(flatten, with = "remedy")]
    remedy: Message,
    key: Option<String>,
    /// The settings under that key, or beside it, that are at fault together.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fields: Vec<String>,
    question: Option<Question>,
    #[serde(default = "uncoded")]
    code: Code,
}

fn uncoded() -> Code {
    Code::Uncoded
}

worded!(cause, cause_terms);
worded!(remedy, remedy_terms);

/// A doubt that one setting settles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    /// The key of the study that takes the answer.
    pub key: String,
    pub text: String,
    /// Each answer's value as JSON, and its label.
    pub choices: Vec<(String, String)>,
}

impl Question {
    pub fn at(
        key: String,
        text: impl Into<String>,
        choices: impl IntoIterator<Item = (Value, String)>,
    ) -> Self {
        let choices = choices
            .into_iter()
            .map(|(value, label)| (value.to_string(), label));
        Self {
            key,
            text: text.into(),
            choices: choices.collect(),
        }
    }

    /// The value of the answer at a place among the choices.
    pub fn value(&self, place: usize) -> Value {
        serde_json::from_str(&self.choices[place].0).unwrap_or_default()
    }
}

impl Error {
    fn new(kind: ErrorKind, code: Code, place: String, cause: Message, remedy: Message) -> Self {
        Self(Box::new(Details {
            kind,
            place,
            cause,
            remedy,
            key: None,
            fields: Vec::new(),
            question: None,
            code,
        }))
    }

    #[doc(hidden)]
    pub fn input(
        code: Code,
        place: impl Into<String>,
        cause: impl Into<Message>,
        remedy: impl Into<Message>,
    ) -> Self {
        Self::new(
            ErrorKind::Input,
            code,
            place.into(),
            cause.into(),
            remedy.into(),
        )
    }

    /// Bad input at a key of a study or a decision, such as `strategies[1].below`.
    pub(crate) fn at_key(
        code: Code,
        key: impl Into<String>,
        cause: impl Into<Message>,
        remedy: impl Into<Message>,
    ) -> Self {
        let key = key.into();
        Self::input(code, key.clone(), cause, remedy).with_key(key)
    }

    #[doc(hidden)]
    pub fn no_solution(code: Code, cause: impl Into<Message>, remedy: impl Into<Message>) -> Self {
        Self::new(
            ErrorKind::NoSolution,
            code,
            String::new(),
            cause.into(),
            remedy.into(),
        )
    }

    pub(crate) fn needs_extras(what: &str) -> Self {
        let remedy = "Build tracktree with its `extras` feature".into();
        Self::new(
            ErrorKind::NeedsExtras,
            Code::NeedsExtras,
            String::new(),
            format!("this build has no {what}").into(),
            remedy,
        )
    }

    #[doc(hidden)]
    pub fn cancelled() -> Self {
        let (cause, remedy) = (
            "it was cancelled".into(),
            "Run it again for an answer".into(),
        );
        Self::new(
            ErrorKind::Cancelled,
            Code::Cancelled,
            String::new(),
            cause,
            remedy,
        )
    }

    pub(crate) fn with_key(mut self, key: impl Into<String>) -> Self {
        self.0.key = Some(key.into());
        self
    }

    pub(crate) fn also_at(mut self, fields: impl IntoIterator<Item = String>) -> Self {
        self.0.fields.extend(fields);
        self
    }

    /// The full keys of the settings that are at fault together, where there are several.
    #[doc(hidden)]
    pub fn fields(&self) -> impl Iterator<Item = String> {
        let key = self.key().unwrap_or_default();
        let parent = key.strip_suffix(".assets").unwrap_or(key);
        self.0
            .fields
            .iter()
            .map(move |field| format!("{parent}.{field}"))
    }

    /// Puts a key under its parent: `below` under `strategies[1]` is `strategies[1].below`.
    pub(crate) fn under(mut self, parent: &str) -> Self {
        if let Some(key) = self.0.key.take() {
            let full = format!("{parent}.{key}");
            if self.0.place == key {
                self.0.place = full.clone();
            }
            self.0.key = Some(full);
        }
        self
    }

    /// Names what surrounds the place: a file, a strategy or a date.
    #[doc(hidden)]
    pub fn within(mut self, outer: &str) -> Self {
        self.0.place = if self.0.place.is_empty() {
            outer.into()
        } else {
            format!("{outer}, {}", self.0.place)
        };
        self
    }

    /// Offers another remedy before this error's own.
    pub(crate) fn or_first(mut self, remedy: &str) -> Self {
        self.0.remedy = message![remedy, ". ", self.0.remedy.clone()];
        self
    }

    pub(crate) fn asking(mut self, question: Question) -> Self {
        self.0.question = Some(question);
        self
    }

    /// Whether the input was wrong or there was no solution.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The key of the study or decision to change, such as `scenarios.window`, where there is one.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    #[doc(hidden)]
    pub fn question(&self) -> Option<&Question> {
        self.0.question.as_ref()
    }

    /// What kind of fault it is. A code keeps its meaning in every release, whatever the wording.
    pub fn code(&self) -> Code {
        self.0.code
    }

    #[doc(hidden)]
    pub fn place(&self) -> &str {
        &self.0.place
    }

    #[doc(hidden)]
    pub fn cause(&self) -> &Message {
        &self.0.cause
    }

    #[doc(hidden)]
    pub fn remedy(&self) -> &Message {
        &self.0.remedy
    }

    #[doc(hidden)]
    pub fn without_remedy(&self) -> Message {
        match self.place() {
            "" => self.0.cause.clone(),
            place => message![place, ": ", self.0.cause.clone()],
        }
    }

    /// The whole message, for a view in which the rest goes on.
    #[doc(hidden)]
    pub fn to_note(&self) -> Note {
        Note::general(
            self.code(),
            message![self.without_remedy(), ". ", self.0.remedy.clone(), "."],
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.to_note().fmt(f)
    }
}

impl std::error::Error for Error {}
