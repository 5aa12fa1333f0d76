//! A transaction while the user types it.
use crate::base::json::{parse, spelling, to_text, without_nulls};
use crate::base::{Code, Day, Error, Result};
use crate::market::{Decimal, read_number};
use crate::study::{TransactionFile, TransactionKind};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Each key that can be typed, its label, and whether it is a number.
const KEYS: [(&str, &str, bool); 11] = [
    ("date", "Date", false),
    ("asset", "Asset", false),
    ("into", "New asset", false),
    ("shares", "Shares", true),
    ("price", "Price", true),
    ("rate", "Exchange rate", true),
    ("fee", "Fee", true),
    ("amount", "Amount", true),
    ("ratio", "New shares for one", true),
    ("cost_share", "Share of the cost, 0 to 1", true),
    ("acquired", "Bought on", false),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TransactionDraft {
    pub kind: String,
    pub typed: BTreeMap<&'static str, String>,
}

impl TransactionDraft {
    pub const KINDS: [&str; 16] = [
        "buy",
        "sell",
        "dividend",
        "deposit",
        "withdrawal",
        "interest",
        "fee",
        "tax",
        "tax_refund",
        "split",
        "transfer_in",
        "transfer_out",
        "rename",
        "merger",
        "spin_off",
        "correction",
    ];

    pub fn new(day: Day) -> Self {
        Self {
            kind: Self::KINDS[0].into(),
            typed: [("date", day.into())].into(),
        }
    }

    pub fn of(entry: &TransactionFile) -> Self {
        let values = without_nulls(entry);
        let typed = |key: &'static str| {
            Some((
                key,
                values[key]
                    .as_f64()
                    .map(|it| it.to_string())
                    .or(values[key].as_str().map(String::from))?,
            ))
        };
        Self {
            kind: spelling(&entry.kind),
            typed: KEYS.iter().filter_map(|it| typed(it.0)).collect(),
        }
    }

    /// The keys of its type, with their labels. A trade's amount and a split's shares follow from
    /// the others.
    pub fn fields(&self) -> Vec<(&'static str, &'static str)> {
        let [needed, optional] = parse::<TransactionKind>(&to_text(&self.kind))
            .unwrap_or_default()
            .keys(false);
        let is_shown = |key: &&str| {
            *key == "date"
                || needed.contains(key)
                || optional.contains(key) && !["amount", "shares"].contains(key)
        };
        KEYS.iter()
            .filter(|it| is_shown(&it.0))
            .map(|it| (it.0, it.1))
            .collect()
    }

    pub fn read(&self) -> Result<TransactionFile> {
        let mut values = json!({"type": self.kind, "date": ""});
        for (key, label) in self.fields() {
            let Some(typed) = self
                .typed
                .get(key)
                .map(|it| it.trim())
                .filter(|it| !it.is_empty())
            else {
                continue;
            };
            let wrong = || {
                Error::input(
                    Code::NotAnAmount,
                    label,
                    format!("\"{typed:.40}\" is not a number"),
                    "Write it with a decimal point, and no commas",
                )
            };
            values[key] = match KEYS.iter().any(|it| it.0 == key && it.2) {
                true => read_number(typed, Decimal::Point)
                    .filter(|it| !it.1 && !typed.contains(','))
                    .ok_or_else(wrong)?
                    .0
                    .into(),
                false => Value::from(typed),
            };
        }
        let entry: TransactionFile = parse(&values.to_string())?;
        entry.day()?;
        // The data can give a spin-off its share of the cost.
        let cost_share = entry
            .cost_share
            .or((entry.kind == TransactionKind::SpinOff).then_some(0.0));
        TransactionFile {
            cost_share,
            ..entry.clone()
        }
        .to_transaction(|_| 0)?;
        Ok(entry)
    }
}
