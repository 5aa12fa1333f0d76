//! The record of a visit: what was really filled, and the account as it was before.

use super::filled_lots;
use super::project::Snapshot;
use super::timeline::Change;
use super::workspace::Workspace;
use crate::base::{Code, Day, Error, Format, Result, Stamp};
use crate::market::Kind;
use crate::present::{Cell, Table};
use crate::study::today::{Order, Orders};
use crate::study::{Field, Start, Today};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedVisit {
    /// Of the prices.
    pub date: Stamp,
    pub strategy: String,
    pub fills: Vec<Fill>,
    pub deposit: f64,
    /// After the fills.
    pub cash: f64,
    pub before: Today,
}

/// Above zero for a purchase. An asset without a price has only amounts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fill {
    pub asset: String,
    /// In shares, or in money without a price.
    pub ordered: f64,
    pub filled: f64,
    /// As quoted, and what one unit of that is in the account's currency, if not 1.
    pub price: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    pub cost: f64,
}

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

impl Fill {
    pub fn as_ordered(order: &Order) -> Self {
        let ordered = order.shares.unwrap_or(order.amount);
        Self {
            asset: order.asset.clone(),
            ordered,
            filled: ordered,
            price: order.price,
            rate: order.rate,
            cost: order.cost,
        }
    }

    pub(super) fn amount(&self) -> f64 {
        self.filled
            * self
                .price
                .map_or(1.0, |price| price * self.rate.unwrap_or(1.0))
    }

    pub fn side(&self) -> &'static str {
        if self.ordered > 0.0 { "Buy" } else { "Sell" }
    }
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

/// Without the last digits that arithmetic adds.
fn rounded(amount: f64) -> f64 {
    (1e8 * amount).round() / 1e8 + 0.0
}

fn set_amount(amounts: &mut BTreeMap<String, f64>, name: &str, amount: f64) {
    if amount > 0.0 {
        amounts.insert(name.into(), amount);
    } else {
        amounts.remove(name);
    }
}

impl Corrections {
    fn fill(&self, order: &Order, fee: f64) -> Result<Fill> {
        let planned = Fill::as_ordered(order);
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

    /// The record of a visit with these orders, and the account after it.
    pub fn settle(&self, orders: &Orders, before: &Today) -> Result<(RecordedVisit, Today)> {
        // Without the typed prices, the new holdings would be valued at others than were paid.
        let mut after = Today {
            prices: before.prices.clone(),
            ..orders.next_today.clone()
        };
        let mut cash = after.cash.unwrap_or(0.0);
        let (mut fills, mut more_tax) = (Vec::new(), 0.0);
        for order in orders.orders.iter().filter(|order| order.amount != 0.0) {
            let (planned, fill) = (Fill::as_ordered(order), self.fill(order, orders.fee)?);
            cash += (planned.amount() + planned.cost) - (fill.amount() + fill.cost);
            if fill.filled != fill.ordered {
                hold_what_filled(&mut after, &fill, order)?;
            }
            if fill != planned {
                more_tax += filled_lots::correct(&mut after, before, orders, order, &fill);
            }
            fills.push(fill);
        }
        cash -= filled_lots::settle(&mut after, orders, more_tax);
        let cash = match typed_amount(&self.cash, "Cash after the orders")? {
            Some(typed) => typed,
            None if cash == after.cash.unwrap_or(0.0) => cash,
            None => (100.0 * cash).round() / 100.0 + 0.0,
        };
        if cash < 0.0 {
            let cause = format!(
                "these fills need {} more than the cash",
                Format::Cents.show(-cash)
            );
            let remedy = "Check them, or give the cash from your statement";
            return Err(Error::input(Code::FillsOverspend, "", cause, remedy));
        }
        after.cash = Some(cash);
        if let Some(visit) = &mut after.last_visit {
            visit.cash = cash;
        }
        // Orders of which nothing was filled must not restart a schedule.
        if before.last_traded.is_some()
            && !fills.is_empty()
            && fills.iter().all(|fill| fill.filled == 0.0)
        {
            after.last_traded.clone_from(&before.last_traded);
        }
        let (date, strategy, deposit) = (orders.date, orders.strategy.clone(), orders.deposit);
        Ok((
            RecordedVisit {
                date,
                strategy,
                fills,
                deposit,
                cash,
                before: before.clone(),
            },
            after,
        ))
    }
}

fn hold_what_filled(after: &mut Today, fill: &Fill, order: &Order) -> Result<()> {
    let amounts = if fill.price.is_some() {
        &mut after.shares
    } else {
        &mut after.money
    };
    let planned = amounts.get(&fill.asset).copied().unwrap_or(0.0);
    let held = rounded(planned + fill.filled - fill.ordered);
    if held < 0.0 {
        let cause = format!("only {} were held", rounded(planned - fill.ordered));
        return Err(Error::input(
            Code::SoldMoreThanHeld,
            &fill.asset,
            cause,
            "Give no more than that",
        ));
    }
    set_amount(amounts, &fill.asset, held);
    if let Some(visit) = &mut after.last_visit {
        // The record is at the data's prices, which a typed one may not be.
        let unit_value = visit.money.get(&fill.asset).map(|value| value / planned);
        let unit_value = unit_value
            .filter(|value| value.is_finite())
            .or(order.price.map(|price| price * order.rate.unwrap_or(1.0)))
            .unwrap_or(1.0);
        set_amount(&mut visit.money, &fill.asset, rounded(held * unit_value));
        visit.unfilled = Some(true);
    }
    Ok(())
}

impl RecordedVisit {
    pub fn summary(&self) -> String {
        let filled = self.fills.iter().filter(|fill| fill.filled != 0.0).count();
        let mut text = format!(
            "{}: {}",
            self.strategy,
            crate::base::counted(filled, "order")
        );
        if filled < self.fills.len() {
            text += &format!(" of {}", self.fills.len());
        }
        if self.deposit != 0.0 {
            let noun = crate::study::today::deposit_noun(self.deposit);
            text += &format!(", a {noun} of {}", Format::Cents.show(self.deposit.abs()));
        }
        text + &format!(", leaving {} in cash", Format::Cents.show(self.cash))
    }

    pub fn table(&self) -> Table {
        let columns = [
            "Asset", "Side", "Ordered", "Filled", "Price", "Amount", "Cost",
        ];
        let title = format!("The visit of {}", self.date);
        let mut table = Table::new("visit", title, "", &columns.map(|name| (name, "")));
        for fill in &self.fills {
            let size = if fill.price.is_some() {
                Format::Exact
            } else {
                Format::Cents
            };
            table.rows.push(vec![
                Cell::text(&fill.asset),
                Cell::text(fill.side()),
                Cell::Number(fill.ordered.abs(), size),
                Cell::Number(fill.filled.abs(), size),
                fill.price
                    .map_or(Cell::Empty, |price| Cell::Number(price, Format::Price)),
                Cell::Number(fill.amount().abs(), Format::Cents),
                Cell::Number(fill.cost, Format::Cents),
            ]);
        }
        table
    }
}

impl Snapshot {
    /// Whether the account has a record of the date of these orders.
    pub fn has_recorded(&self, orders: &Orders) -> bool {
        let visit = self.today().and_then(|today| today.last_visit.as_ref());
        visit.is_some_and(|visit| visit.date == Start::at(orders.date))
    }
}

impl Workspace {
    pub(super) fn record(
        &mut self,
        orders: &Orders,
        made_for: &Snapshot,
        corrections: &Corrections,
    ) {
        // A second click must not book the same orders again.
        if *made_for != self.now().for_orders() {
            return;
        }
        let before = self.now().today().cloned().unwrap_or_default();
        let (visit, after) = match corrections.settle(orders, &before) {
            Ok(settled) => settled,
            Err(error) => return self.notice = vec![error.to_note()],
        };
        let log = &mut self.project_mut().log;
        log.push(visit);
        let place = log.len() - 1;
        self.notice.clear();
        self.holdings = Default::default();
        self.change(Change::Visit, |now| {
            now.form.study.today = Some(after);
            now.visits.push(place);
        });
    }

    /// Takes back the latest visit, and no setting or file that came after it.
    pub(super) fn undo_visit(&mut self) {
        let Some(visit) = self.project().visits().next_back() else {
            return;
        };
        let now = self.now().today().cloned().unwrap_or_default();
        let Today {
            strategy,
            lot,
            lots,
            prices,
            ..
        } = now;
        let before = Today {
            strategy,
            lot,
            lots,
            prices,
            ..visit.before.clone()
        };
        self.holdings = Default::default();
        self.change(Change::VisitUndone, |now| {
            now.form.study.today = Some(before);
            now.visits.pop();
        });
    }

    /// Holdings or cash that are changed before any later price has come are a correction of the
    /// record. Otherwise the next visit would find highs in a portfolio that was never held.
    pub(super) fn correct_the_record(&self, state: &mut Snapshot) {
        let study = &mut state.form.study;
        let find = |name: &String| self.series.iter().find(|series| series.name == *name);
        let (Some(before), Some(today)) = (self.now().today(), study.today.as_mut()) else {
            return;
        };
        let (Some(benchmark), Some(visit)) = (
            study.data.benchmark.names().into_iter().find_map(find),
            &mut today.last_visit,
        ) else {
            return;
        };
        let has_later_prices = match &visit.date {
            Start::Date(date) => benchmark.last_date > Day::from_iso(date),
            Start::Row(row) => benchmark.count > *row as usize + 1,
        };
        if has_later_prices {
            return;
        }
        if today.cash != before.cash {
            visit.cash = today.cash.unwrap_or(0.0).max(0.0);
        }
        if (&today.shares, &today.money) != (&before.shares, &before.money) {
            visit.money.clone_from(&today.money);
            for (name, shares) in &today.shares {
                let priced = find(name).filter(|series| series.kind == Kind::Prices);
                let price = priced
                    .map(|series| series.last_value * series.rate.unwrap_or(1.0))
                    .or(today.prices.get(name).copied());
                if let Some(price) = price {
                    *visit.money.entry(name.clone()).or_default() += rounded(shares * price);
                }
            }
            visit.unfilled = Some(true);
        }
    }
}
