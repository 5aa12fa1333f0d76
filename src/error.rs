//! The one error type: a cause, the place of the cause, and a remedy.

use serde::{Deserialize, Serialize};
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
}

/// What went wrong, where, and what to do about it. Its `Display` is the message for the user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    place: String,
    cause: String,
    remedy: String,
    key: Option<String>,
    question: Option<Question>,
}

/// A doubt about a file that one setting settles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    pub file: String,
    pub text: String,
    /// The key under `data.read.FILE` that takes the answer.
    pub setting: String,
    /// Each answer's value and its label.
    pub choices: Vec<(String, String)>,
}

impl Error {
    fn new(kind: ErrorKind, place: String, cause: String, remedy: String) -> Self {
        Self(Box::new(Details { kind, place, cause, remedy, key: None, question: None }))
    }

    #[doc(hidden)]
    pub fn input(place: impl Into<String>, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, place.into(), cause.into(), remedy.into())
    }

    /// Bad input at a key of a study or a decision, such as `strategies[1].below`.
    pub(crate) fn at_key(key: impl Into<String>, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        let key = key.into();
        Self::input(key.clone(), cause, remedy).with_key(key)
    }

    #[doc(hidden)]
    pub fn no_solution(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::NoSolution, String::new(), cause.into(), remedy.into())
    }

    pub(crate) fn needs_extras(what: &str) -> Self {
        let remedy = "Build tracktree with its `extras` feature".into();
        Self::new(ErrorKind::NeedsExtras, String::new(), format!("this build has no {what}"), remedy)
    }

    pub(crate) fn with_key(mut self, key: impl Into<String>) -> Self {
        self.0.key = Some(key.into());
        self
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
        self.0.place = if self.0.place.is_empty() { outer.into() } else { format!("{outer}, {}", self.0.place) };
        self
    }

    /// Offers another remedy before this error's own.
    pub(crate) fn or_first(mut self, remedy: &str) -> Self {
        self.0.remedy = format!("{remedy}. {}", self.0.remedy);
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

    /// The message for showing beside the field, where a key's path would say nothing new.
    #[doc(hidden)]
    pub fn beside_field(&self) -> String {
        if self.key() != Some(&self.0.place) {
            return self.to_string();
        }
        let mut letters = self.0.cause.chars();
        let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
        format!("{first}{}. {}.", letters.as_str(), self.0.remedy)
    }

    #[doc(hidden)]
    pub fn without_remedy(&self) -> String {
        if self.0.place.is_empty() { self.0.cause.clone() } else { format!("{}: {}", self.0.place, self.0.cause) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}. {}.", self.without_remedy(), self.0.remedy)
    }
}

impl std::error::Error for Error {}

/// The known name that is most like `name`.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let likeness = |other: &str| {
        let other: String = other.to_lowercase().chars().take(100).collect();
        strsim::jaro_winkler(&name, &other) + strsim::normalized_damerau_levenshtein(&name, &other)
    };
    known.into_iter().map(|other| (likeness(other), other)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// A question to put before a remedy, if one of `known` is much like `name`.
pub(crate) fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let start = |text: &str| text.to_lowercase().chars().take(100).collect::<String>();
    let is_like = |best: &&str| {
        start(best).contains(&start(name)) || strsim::normalized_damerau_levenshtein(&start(name), &start(best)) >= 0.5
    };
    nearest(name, known).filter(is_like).map_or(String::new(), |best| format!("Did you mean \"{best}\"? "))
}

/// Names for a message: the first few, and a count of the rest.
pub fn listing<T: AsRef<str>>(names: &[T]) -> String {
    let count = if names.len() > 12 { 8 } else { names.len() };
    let shown = names[..count].iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > count { format!("{shown} and {} more", names.len() - count) } else { shown }
}

/// Refuses a number outside `range`; `wanted` says in words what would do.
pub(crate) fn require(key: &str, value: f64, range: impl std::ops::RangeBounds<f64>, wanted: &str) -> Result<f64> {
    if value.is_finite() && range.contains(&value) {
        return Ok(value);
    }
    let shown = if value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") };
    Err(Error::at_key(key, format!("{shown} is out of range"), format!("Use {wanted}")))
}

/// The place of the asset that `key` names.
pub(crate) fn index_of(assets: &[String], name: &str, key: &str) -> Result<usize> {
    assets.iter().position(|asset| asset == name).ok_or_else(|| {
        let hint = did_you_mean(name, assets.iter().map(String::as_str));
        Error::at_key(
            key,
            format!("\"{name}\" is not one of the assets"),
            format!("{hint}The assets are {}", listing(assets)),
        )
    })
}
