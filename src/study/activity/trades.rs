//! A purchase or a sale, checked against its own amount.
use super::movement::{Movement, tidy};
use crate::base::{Code, Error, Format, Result};
use crate::study::format::transactions::{TransactionFile, TransactionKind as Kind};

/// A price is rounded, so shares times price may miss the amount by this share of it.
const ROUNDING: f64 = 0.005;
/// Accrued interest and charges that have no column make up to this much.
const UNLISTED: f64 = 0.05;

/// `entry` has the row's date, asset and currency.
pub fn trade(
    file: &str,
    row: &Movement,
    is_purchase: bool,
    entry: TransactionFile,
) -> Result<TransactionFile> {
    let refuse = |cause: String| {
        Err(Error::input(
            Code::BadRow,
            format!("{file}, line {}", row.line),
            cause,
            "Correct the row",
        ))
    };
    let (shares, amount) = (row.shares.abs(), row.amount.abs());
    if shares == 0.0 || row.asset.is_empty() || amount + row.price == 0.0 {
        return refuse(
            "this trade lacks its asset, its shares, or both its price and its amount".into(),
        );
    }
    // Tax on a purchase is a cost of it, and tax on a sale is tax on the gain.
    let (fee, charges) = if is_purchase {
        (row.fee + row.tax, row.fee + row.tax)
    } else {
        (row.fee, -row.fee - row.tax)
    };
    let quoted = shares * row.price;
    let is_gross = match row.has_foreign_price || row.price == 0.0 {
        true => row.is_gross,
        false => (amount - quoted).abs() < (amount - charges - quoted).abs(),
    };
    let gross = match amount {
        0.0 => quoted,
        _ if is_gross => amount,
        _ => amount - charges,
    };
    let is_within = |share: f64, expected: f64| (gross - expected).abs() <= share * expected + 0.02;
    // Bonds are quoted in percent, and London's shares in pence.
    let is_explained = row.price == 0.0
        || row.has_foreign_price
        || is_within(UNLISTED, quoted)
        || is_within(UNLISTED, quoted / 100.0);
    if !is_explained || gross < 0.0 {
        let [price, amount] = [row.price, amount].map(|it| Format::Price.show(it));
        return refuse(format!(
            "{shares} shares at {price} do not make its amount of {amount}"
        ));
    }
    let rate = row.rate.unwrap_or(1.0);
    let price = if row.price > 0.0 && is_within(ROUNDING, quoted) {
        row.price
    } else {
        gross / shares
    };
    let cash = if is_purchase {
        gross + fee
    } else {
        gross - fee
    };
    Ok(TransactionFile {
        kind: if is_purchase { Kind::Buy } else { Kind::Sell },
        shares: Some(shares),
        price: Some(price),
        rate: row.rate,
        fee: (fee > 0.0).then_some(fee * rate),
        amount: ((gross - shares * price).abs() > 1e-6 && cash > 0.0).then_some(tidy(cash * rate)),
        ..entry
    })
}
