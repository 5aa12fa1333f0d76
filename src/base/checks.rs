//! The checks that many settings share, and the hints that their errors give.

use super::code::Code;
use super::error::{Error, Result};
use super::message::{Message, Term, message};

/// The known name that is most like `name`.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let likeness = |other: &str| {
        let other: String = other.to_lowercase().chars().take(100).collect();
        strsim::jaro_winkler(&name, &other) + strsim::normalized_damerau_levenshtein(&name, &other)
    };
    known
        .into_iter()
        .map(|other| (likeness(other), other))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
}

/// A question to put before a remedy, if one of `known` is much like `name`.
pub(crate) fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let start = |text: &str| text.to_lowercase().chars().take(100).collect::<String>();
    let is_like = |best: &&str| {
        start(best).contains(&start(name))
            || strsim::normalized_damerau_levenshtein(&start(name), &start(best)) >= 0.5
    };
    nearest(name, known)
        .filter(is_like)
        .map_or(String::new(), |best| format!("Did you mean \"{best}\"? "))
}

/// Names for a message: the first few, and a count of the rest.
pub fn listing<T: AsRef<str>>(names: &[T]) -> String {
    let count = if names.len() > 12 { 8 } else { names.len() };
    let shown = names[..count]
        .iter()
        .map(AsRef::as_ref)
        .collect::<Vec<_>>()
        .join(", ");
    if names.len() > count {
        format!("{shown} and {} more", names.len() - count)
    } else {
        shown
    }
}

/// Refuses a number outside `range`; `wanted` says in words what would do.
pub(crate) fn require(
    key: &str,
    value: f64,
    range: impl std::ops::RangeBounds<f64>,
    wanted: impl Into<Message>,
) -> Result<f64> {
    if value.is_finite() && range.contains(&value) {
        return Ok(value);
    }
    let cause = message![Term::Value(value), " is out of range"];
    Err(Error::at_key(
        Code::OutOfRange,
        key,
        cause,
        message!["Use ", wanted],
    ))
}

/// The place of the asset that `key` names.
pub(crate) fn index_of(assets: &[String], name: &str, key: &str) -> Result<usize> {
    assets
        .iter()
        .position(|asset| asset == name)
        .ok_or_else(|| {
            let hint = did_you_mean(name, assets.iter().map(String::as_str));
            Error::at_key(
                Code::UnknownAsset,
                key,
                format!("\"{name:.200}\" is not one of the assets"),
                format!("{hint}The assets are {}", listing(assets)),
            )
        })
}

/// Refuses a list that is too long.
pub(crate) fn at_most(key: &str, count: usize, limit: usize) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    let cause = format!("there are {count}, and the limit is {limit}");
    Err(Error::at_key(Code::TooMany, key, cause, "Keep fewer"))
}

/// Refuses a name that would swell every message and cell that has it.
pub(crate) fn short_name(key: &str, name: &str) -> Result<()> {
    const MAX_LETTERS: usize = 500;
    if name.chars().nth(MAX_LETTERS).is_none() {
        return Ok(());
    }
    let cause = format!("\"{name:.40}…\" has more than the limit of {MAX_LETTERS} letters");
    Err(Error::at_key(Code::TooMany, key, cause, "Shorten it"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_out_of_range_keeps_its_key_and_its_value() {
        let error = require("max_weight", 1.5, 0.0..=1.0, "a share").unwrap_err();
        assert_eq!(
            (error.code(), error.key()),
            (Code::OutOfRange, Some("max_weight"))
        );
        assert!(error.cause().terms().contains(&Term::Value(1.5)));
        assert!(require("max_weight", f64::NAN, .., "a share").is_err());
    }

    #[test]
    fn only_a_name_that_is_much_alike_is_suggested() {
        assert!(did_you_mean("xle", ["XLF", "XLE"]).contains("XLE"));
        assert!(did_you_mean("Gold", ["XLF", "XLE"]).is_empty());
    }
}
