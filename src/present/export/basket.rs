//! Orders as a file for Interactive Brokers' BasketTrader.
//!
//! The fields are those of "Basket Fields" in the guide to Trader Workstation. They are market
//! orders for the day, which it shows for review before any is sent.
use super::csv::to_csv;
use crate::base::{Code, Error, Format, Result};
use crate::market::Ticker;
use crate::present::{Cell, Table};
use crate::study::today::Orders;

const FIELDS: [&str; 9] = [
    "Action",
    "Quantity",
    "Symbol",
    "SecType",
    "Exchange",
    "Currency",
    "TimeInForce",
    "OrderType",
    "Account",
];

/// Each list of orders comes with its account's name, which is empty for an only one.
pub fn to_basket<'a>(accounts: impl Iterator<Item = (&'a str, &'a Orders)>) -> Result<String> {
    let mut table = Table::new("basket", "", "", &FIELDS.map(|name| (name, "")));
    for (account, orders) in accounts {
        for order in orders.to_place() {
            let Some(shares) = order.shares else {
                let cause = format!(
                    "{} has no price, and a basket needs a count of shares",
                    order.asset
                );
                return Err(Error::at_key(
                    Code::SharesWithoutPrice,
                    "today.prices",
                    cause,
                    "Give its price",
                ));
            };
            let ticker = Ticker::parse(&order.asset);
            let currency = ticker
                .exchange
                .map(|it| it.currency)
                .or(order.currency.as_deref())
                .or(orders.currency.as_deref());
            let currency = currency
                .filter(|it| crate::market::is_currency_code(it))
                .ok_or_else(|| lacks_currency(&order.asset))?
                .replace("GBX", "GBP");
            // There a class of shares follows a space, as in BRK B.
            let symbol = if ["BRKB", "BRKA", "BFB"].contains(&&ticker.root[..]) {
                format!(
                    "{} {}",
                    &ticker.root[..ticker.root.len() - 1],
                    &ticker.root[ticker.root.len() - 1..]
                )
            } else {
                ticker.root.replace('.', " ")
            };
            let side = if shares > 0.0 { "BUY" } else { "SELL" };
            let rest = [
                &symbol[..],
                "STK",
                "SMART",
                &currency,
                "DAY",
                "MKT",
                account,
            ]
            .map(Cell::text);
            table.rows.push(
                [Cell::text(side), Cell::Number(shares.abs(), Format::Exact)]
                    .into_iter()
                    .chain(rest)
                    .collect(),
            );
        }
    }
    if table
        .rows
        .iter()
        .all(|row| row[FIELDS.len() - 1] == Cell::text(""))
    {
        table.columns.pop();
        table.rows.iter_mut().for_each(|row| _ = row.pop());
    }
    Ok(to_csv(&table))
}

/// The same ticker is another company in another currency.
fn lacks_currency(asset: &str) -> Error {
    let cause =
        format!("the data does not say which currency {asset} trades in, and a basket needs that");
    Error::at_key(
        Code::MissingKey,
        "data.currency",
        cause,
        "Give the account's currency, such as USD",
    )
}
