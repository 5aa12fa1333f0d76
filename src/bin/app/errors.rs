//! The engine's errors, as the page words and places them.

use crate::state::State;
use leptos::prelude::*;
use tracktree::Error;
use tracktree::study::{Field, Input, may_have_thousands};

impl State {
    /// The error's message, if it is about `key` or an item of it.
    pub fn error_at(self, key: &str) -> Option<String> {
        let is_here = |error: &&Error| {
            error
                .key()
                .and_then(|full| full.strip_prefix(key))
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('[') && !rest.contains('.'))
        };
        let from = |source: RwSignal<Option<Error>>| {
            source
                .read()
                .as_ref()
                .filter(is_here)
                .map(|error| self.as_typed(error))
        };
        from(self.error).or_else(|| from(self.tab_error))
    }

    /// An error's message for the page, where a value is typed otherwise than in a file.
    pub fn as_typed(self, error: &Error) -> String {
        if error.question().is_some() {
            return format!("{}. Answer the question above.", error.without_remedy());
        }
        let key = error.key().unwrap_or_default();
        let (message, field) = (error.beside_field(), Field::of(key));
        let reworded = || match field?.input {
            Input::Percent => in_percent(&message, field?),
            Input::Money => in_doubt(untrack(|| self.get(key)).as_str()?),
            _ => None,
        };
        reworded().unwrap_or(message)
    }
}

fn in_percent(message: &str, field: &Field) -> Option<String> {
    let (number, rest) = message.split_once(" is out of range")?;
    let shown = field.show(&number.parse::<f64>().ok()?.into());
    let rest = rest
        .rsplit_once(';')
        .filter(|parts| parts.1.contains("in a file"))
        .map_or(rest, |parts| parts.0);
    Some(format!(
        "{shown}% is out of range{}.",
        rest.trim_end_matches('.')
    ))
}

fn in_doubt(typed: &str) -> Option<String> {
    may_have_thousands(typed).then(|| {
        format!(
            "\"{typed}\" may have thousands or decimals. Write {} or {typed}0.",
            typed.replace('.', "")
        )
    })
}
