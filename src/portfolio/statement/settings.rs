//! What a user can say about a broker's export, and the questions that ask for it.

use crate::base::json::file_format;
use crate::base::{Code, Error, Question, listing};
use crate::market::DateOrder;

file_format! {
    /// How to read a broker's list of positions, where the file does not show it.
    #[derive(Default)]
    pub struct ExportSettings {
        /// One of several accounts or sheets, or "all" to add them up.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub account: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub dates: Option<DateOrder>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub rows: Option<DatedRows>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub cost: Option<CostOf>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub total: Option<StatedTotal>,
    }
}

file_format! {
    /// What the rows of one security on several dates are.
    #[derive(Copy)]
    pub enum DatedRows {
        /// They add up.
        Purchases,
        /// Each date has all that was held then, so the latest counts.
        Snapshots,
    }
}

file_format! {
    /// What a column of costs is the cost of.
    #[derive(Copy)]
    pub enum CostOf { Share, Lot }
}

file_format! {
    /// What to do if the rows do not add up to the file's own total.
    #[derive(Copy)]
    pub enum StatedTotal { Check, Ignore }
}

/// An error that one of these settings settles. Each choice is a value and its label.
pub fn ask(
    code: Code,
    place: &str,
    cause: String,
    text: &str,
    setting: &str,
    choices: &[(&str, &str)],
) -> Error {
    let values: Vec<String> = choices.iter().map(|it| format!("\"{}\"", it.0)).collect();
    let remedy = format!("Give --{setting} as one of {}", listing(&values));
    let choices = choices
        .iter()
        .map(|&(value, label)| (value.into(), label.into()));
    Error::input(code, place, cause, remedy).asking(Question::at(
        format!("today.export.{setting}"),
        text,
        choices,
    ))
}
