//! What the user has typed over the orders, turned into fills.

use crate::base::{Code, Error, Format, Result};
use crate::study::Field;
use crate::study::today::{Fill, Order, Orders};
use std::collections::BTreeMap;

/// What the user has typed over the orders. An empty text stands for the order's own figure.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Corrections {
    pub fills: BTreeMap<String, TypedFill>,
    pub cash: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TypedFill {
    pub filled: String,
    pub price: String,
}

/// `None` for an empty text.
fn typed_amount(text: &str, place: &str) -> Result<Option<f64>> {
    let value = Field::of("today.cash")
        .expect("it is in the list")
        .read(text);
    match value.as_f64() {
        Some(amount) if (0.0..=crate::portfolio::MAX_MONEY).contains(&amount) => Ok(Some(amount)),
        _ if value.is_null() => Ok(None),
        _ if crate::study::may_have_thousands(text.trim()) => Err(Error::input(
            Code::AmbiguousAmount,
            place,
            format!("\"{text}\" may have decimals or thousands"),
            "Leave out a thousands mark, or add a 0 after the decimals",
        )),
        _ => Err(Error::input(
            Code::NotAnAmount,
            place,
            format!("\"{text}\" is not an amount of zero or more"),
            "Write it like 1500.25",
        )),
    }
}

impl Corrections {
    fn fill(&self, order: &Order, fee: f64) -> Result<Fill> {
        let planned = order.to_fill();
        let Some(typed) = self.fills.get(&order.asset) else {
            return Ok(planned);
        };
        let filled = typed_amount(&typed.filled, &order.asset)?;
        let price = typed_amount(&typed.price, &order.asset)?;
        if price == Some(0.0) {
            let remedy = "Give the price that you traded at; if it did not fill, give 0 shares";
            return Err(Error::input(
                Code::OutOfRange,
                &order.asset,
                "its price is 0",
                remedy,
            ));
        }
        let mut fill = Fill {
            filled: filled.map_or(planned.filled, |size| size * planned.ordered.signum() + 0.0),
            price: planned.price.map(|planned| price.unwrap_or(planned)),
            ..planned.clone()
        };
        // The fee is the same for any part of an order.
        let share = fill.amount() / planned.amount();
        fill.cost = (fill.cost - fee) * share + if share > 0.0 { fee } else { 0.0 };
        Ok(fill)
    }

    /// The fills of these orders, and the cash after them if it was typed.
    pub fn read(&self, orders: &Orders) -> Result<(Vec<Fill>, Option<f64>)> {
        let placed = orders.orders.iter().filter(|order| order.amount != 0.0);
        let fills = placed
            .map(|order| self.fill(order, orders.fee))
            .collect::<Result<Vec<_>>>()?;
        Ok((fills, typed_amount(&self.cash, "Cash after the orders")?))
    }

    /// For showing while the user types. The book has the last word, since it knows the tax.
    pub fn cash_after(&self, orders: &Orders) -> Result<f64> {
        let (fills, typed) = self.read(orders)?;
        let planned: f64 = orders
            .orders
            .iter()
            .map(|order| order.amount + order.cost)
            .sum();
        let spent: f64 = fills.iter().map(|fill| fill.amount() + fill.cost).sum();
        match typed.unwrap_or(orders.cash_after + planned - spent) {
            cash if cash > -0.005 || orders.withheld => Ok(cash.max(0.0)),
            cash => {
                let cause = format!(
                    "these fills need {} more than the cash",
                    Format::Cents.show(-cash)
                );
                Err(Error::input(
                    Code::FillsOverspend,
                    "",
                    cause,
                    "Check them, or give the cash from your statement",
                ))
            }
        }
    }
}
