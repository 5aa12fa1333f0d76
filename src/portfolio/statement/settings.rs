//! What a user can say about a broker's export, and the questions that ask for it.

use crate::base::json::file_format;
use crate::base::{Code, Error, Question, listing};
use crate::market::DateOrder;
use std::collections::BTreeMap;

file_format! {
    /// How to read a broker's positions or history, where the file does not show it.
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
        /// The currency in which the account is kept, for a history in several.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub currency: Option<String>,
        /// For a history: the heading of the date, type, asset, shares, price, amount, fee or tax.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub columns: BTreeMap<String, String>,
        /// For a history: what the rows are whose type begins with each of these words.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub types: BTreeMap<String, RowType>,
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

file_format! {
    /// What a row of a broker's history is.
    #[derive(Copy)]
    pub enum RowType {
        Buy,
        Sell,
        /// A purchase or a sale, by the sign of its shares.
        Trade,
        /// A purchase with a dividend.
        Reinvest,
        Dividend,
        Interest,
        Fee,
        Tax,
        TaxRefund,
        Deposit,
        Withdrawal,
        /// Shares or cash that come or go, by their sign.
        Transfer,
        TransferIn,
        TransferOut,
        /// Shares that come in with their cost as the amount.
        Delivery,
        /// A split, a new ticker or a merger, with the shares that come or go.
        Split,
        /// The old shares of a split.
        SplitClose,
        SpinOff,
        /// Cash that is no income.
        Correction,
        /// One currency for another.
        Exchange,
        /// An option or a future.
        Option,
        Ignore,
    }
}

/// Makes a doubt about the order of dates a question.
pub fn ask_about_dates(place: &str, error: Error) -> Error {
    if error.code() != Code::WhichDateOrder {
        return error;
    }
    let choices = [("month_first", "The month"), ("day_first", "The day")];
    ask(
        error.code(),
        place,
        error.cause().to_string(),
        "Which comes first?",
        "dates",
        &choices,
    )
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
