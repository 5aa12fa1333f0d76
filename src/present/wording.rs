//! Messages in the page's terms: a setting by its label, and a share as a percentage.

use crate::base::{Error, Format, Message, Note, Term};
use crate::study::{Field, Input, may_have_thousands};
use serde_json::Value;

/// `field` is the one that the message is about.
fn words(message: &Message, field: Option<&Field>) -> String {
    let percent = |share: f64| Format::Exact.show(100.0 * share) + "%";
    let is_in_percent = field.is_some_and(|field| field.input == Input::Percent);
    let word = |term: &Term| match term {
        Term::InFile(_) => String::new(),
        Term::Setting { key, .. } => {
            Field::of(key).map_or(term.to_string(), |field| format!("“{}”", field.label))
        }
        Term::Share(share) => percent(*share),
        Term::Value(share) if is_in_percent && share.abs() < 1e15 => percent(*share),
        Term::Value(_) | Term::Words(_) => term.to_string(),
    };
    message.terms().iter().map(word).collect()
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

pub fn note_on_page(note: &Note) -> String {
    words(&note.in_full(), None)
}

/// Whether the error is about `key` or an item of it.
pub fn is_about(error: &Error, key: &str) -> bool {
    let rest = error.key().and_then(|full| full.strip_prefix(key));
    error.fields().any(|field| field == key)
        || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('[') && !rest.contains('.'))
}

/// For showing beside the error's field, which holds `typed`.
pub fn error_at_field(error: &Error, typed: &Value) -> String {
    let field = error.key().and_then(Field::of);
    let is_money = field.is_some_and(|field| field.input == Input::Money);
    if let Some(typed) = typed
        .as_str()
        .filter(|typed| is_money && may_have_thousands(typed))
    {
        let whole = typed.replace('.', "");
        return format!("\"{typed}\" may have thousands or decimals. Write {whole} or {typed}0.");
    }
    if let Some(field) = field.filter(|_| error.cause().to_string().ends_with("\" is missing")) {
        return format!("This cannot be left empty. {}", field.help);
    }
    // A key's path would say nothing new there.
    let cause = match error.key() {
        Some(key) if key == error.place() => capitalised(&words(error.cause(), field)),
        _ => words(&error.without_remedy(), field),
    };
    match error.question() {
        Some(_) => format!("{cause}. Answer the question above."),
        None => format!("{cause}. {}.", words(error.remedy(), field)),
    }
}

/// For showing away from its field, so after that field's label.
pub fn error_on_page(error: &Error, typed: &Value) -> String {
    let message = error_at_field(error, typed);
    match error
        .key()
        .filter(|key| *key == error.place())
        .and_then(Field::of)
    {
        Some(field) => format!("{}: {message}", field.label),
        None => message,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{message, note, require, setting, such_as};

    #[test]
    fn a_share_is_a_percentage_on_the_page_and_a_fraction_in_a_file() {
        let advice = message!["a share", such_as(0.2)];
        let error = require("strategies[0].max_weight", 1.5, 0.0..=1.0, advice).unwrap_err();
        let on_page = error_at_field(&error, &Value::Null);
        assert!(on_page.contains("150%") && on_page.contains("20%") && !on_page.contains("0.2"));
        assert!(error.to_string().contains("1.5") && error.to_string().contains("0.2"));
    }

    #[test]
    fn a_setting_goes_by_its_label_on_the_page_and_by_its_key_in_a_file() {
        let note = note!(NewPeak, "Give ").and(setting("today.peak", "peak"));
        let label = Field::of("today.peak").unwrap().label;
        assert_eq!(note_on_page(&note), format!("Give “{label}”"));
        assert_eq!(note.to_string(), "Give peak");
    }
}
