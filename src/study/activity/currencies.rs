//! Which currency an account is kept in, and what the rows in other currencies are worth in it.
use super::movement::Movement;
use crate::base::{Code, Day, Result, listing};
use crate::market::Sheet;
use crate::portfolio::{ExportSettings, RowType, ask_about_export, base_currency};
use std::collections::{BTreeMap, BTreeSet};

/// A row without a rate takes the broker's own from up to so many days away.
const RATE_DAYS: i32 = 5;

fn only<'a>(currencies: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let all = BTreeSet::from_iter(currencies);
    all.first().copied().filter(|_| all.len() == 1)
}

/// Returns the account's currency. Rows in it lose their currency and their rate, and the others
/// keep a rate only if it leads there.
pub fn settle(
    file: &str,
    sheets: &[Sheet],
    rows: &mut [Movement],
    settings: &ExportSettings,
) -> Result<Option<String>> {
    let of = |is_wanted: fn(&Movement) -> bool| {
        only(
            rows.iter()
                .filter(|row| is_wanted(row))
                .filter_map(|row| row.currency.as_deref()),
        )
    };
    let is_flow = |row: &Movement| {
        matches!(
            row.kind,
            Some(RowType::Deposit | RowType::Withdrawal | RowType::Transfer)
        ) && row.shares == 0.0
    };
    let at_par = of(|row| row.rate == Some(1.0));
    let unconverted =
        of(|row| row.kind == Some(RowType::Exchange) && row.rate.is_none() && row.shares == 0.0);
    let brokers = sheets
        .iter()
        .find_map(base_currency)
        .or(at_par)
        .or(unconverted);
    let found = settings
        .currency
        .as_deref()
        .or(of(|_| true))
        .or(brokers)
        .or(of(is_flow));
    let all = Vec::from_iter(BTreeSet::from_iter(
        rows.iter().filter_map(|row| row.currency.as_deref()),
    ));
    if found.is_none() && !all.is_empty() {
        let choices: Vec<(&str, &str)> = all.iter().map(|it| (*it, *it)).collect();
        let cause = format!("it has amounts in {}", listing(&all));
        return Err(ask_about_export(
            Code::WhichCurrency,
            file,
            cause,
            "Which is the account kept in?",
            "currency",
            &choices,
        ));
    }
    let has_right_rates = brokers.is_none() || brokers == found;
    let account = found.map(String::from);
    let mut rates = BTreeMap::<(String, Day), f64>::new();
    for row in rows.iter_mut() {
        row.currency.take_if(|own| Some(&*own) == account.as_ref());
        row.rate = row
            .rate
            .filter(|_| row.currency.is_some() && has_right_rates);
        rates.extend(row.currency.clone().map(|own| (own, row.day)).zip(row.rate));
    }
    let of_orders: BTreeMap<String, f64> = rows
        .iter()
        .filter(|row| !row.order.is_empty())
        .filter_map(|row| Some((row.order.clone(), row.rate?)))
        .collect();
    for row in rows.iter_mut().filter(|row| row.rate.is_none()) {
        let Some(own) = &row.currency else { continue };
        let near = rates.range(
            (own.clone(), Day(row.day.0 - RATE_DAYS))..=(own.clone(), Day(row.day.0 + RATE_DAYS)),
        );
        let nearest = near
            .min_by_key(|it| (it.0.1.0 - row.day.0).abs())
            .map(|it| *it.1);
        row.rate = of_orders.get(&row.order).copied().or(nearest);
    }
    Ok(account)
}
