//! One row of a broker's history, as it is read.
use crate::base::Day;
use crate::portfolio::RowType;
use crate::study::format::transactions::{TransactionFile, TransactionKind};

/// Numbers have the file's own signs, and are 0 where it has none.
#[derive(Clone, Debug)]
pub struct Movement {
    pub line: usize,
    pub account: String,
    pub day: Day,
    /// After midnight, if the file says.
    pub seconds: u32,
    /// Its type in the broker's words, and what those mean if they are known.
    pub word: String,
    pub kind: Option<RowType>,
    pub asset: String,
    pub description: String,
    pub shares: f64,
    pub price: f64,
    pub amount: f64,
    /// Whether the amount is before the fee and the tax.
    pub is_gross: bool,
    /// Whether its table shows money that leaves by a minus sign.
    pub has_signs: bool,
    pub fee: f64,
    pub tax: f64,
    /// Whether the price may be in another currency than the amount.
    pub has_foreign_price: bool,
    /// That of the amount, unless it is the account's, and what a unit of it is worth in that.
    pub currency: Option<String>,
    pub rate: Option<f64>,
    /// The broker's number for the order.
    pub order: String,
    /// These are as in a study's transactions. Brokers seldom give them.
    pub ratio: Option<f64>,
    pub into: String,
    pub cost_share: Option<f64>,
    pub acquired: Option<Day>,
}

/// Without the last digits that arithmetic adds.
pub fn tidy(number: f64) -> f64 {
    (1e10 * number).round() / 1e10 + 0.0
}

impl Movement {
    /// A transaction with its date and its asset.
    pub fn begun(&self, kind: TransactionKind) -> TransactionFile {
        let asset = Some(self.asset.clone()).filter(|it| !it.is_empty());
        TransactionFile {
            date: self.day.into(),
            kind,
            asset,
            ..TransactionFile::default()
        }
    }

    /// The same with its currency, if the file gives no rate for that.
    pub fn with_money(&self, kind: TransactionKind) -> TransactionFile {
        TransactionFile {
            currency: self.currency.clone().filter(|_| self.rate.is_none()),
            ..self.begun(kind)
        }
    }

    /// What it does to the cash, going by its signs.
    pub fn cash(&self) -> f64 {
        if self.is_gross {
            self.amount - self.fee - self.tax
        } else {
            self.amount
        }
    }

    /// The fund in which a broker keeps the cash has shares of 1, and counts as cash.
    pub fn is_in_money_fund(&self) -> bool {
        let symbol = self.asset.trim_end_matches('*');
        let is_at_par =
            self.price == 1.0 || self.price == 0.0 && self.shares.abs() == self.amount.abs();
        is_at_par && symbol.len() == 5 && symbol.ends_with("XX")
    }
}
