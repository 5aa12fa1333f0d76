//! Turns a history's rows into transactions, and counts the shares as it goes.
use super::movement::{Movement, tidy};
use super::trades::trade;
use crate::base::{Note, Result, listing, note};
use crate::portfolio::RowType;
use crate::study::format::transactions::{TransactionFile, TransactionKind as Kind};
use std::collections::{BTreeMap, BTreeSet};

/// The legs of one merger or split may be booked so many days apart.
const LEG_DAYS: i32 = 4;

#[derive(Default)]
pub struct Entries {
    pub entries: Vec<TransactionFile>,
    pub held: BTreeMap<String, f64>,
    /// What was left out, and what came without a cost.
    options: BTreeSet<String>,
    money_funds: BTreeSet<String>,
    without_cost: BTreeSet<String>,
    without_amount: BTreeSet<String>,
}

/// `rows` are in date order.
pub fn write(file: &str, mut rows: Vec<Movement>) -> Result<Entries> {
    join_fees(&mut rows);
    let mut written = Entries::default();
    let is_leg = |row: &Movement| {
        matches!(
            row.kind,
            Some(RowType::Split | RowType::SplitClose | RowType::SpinOff)
        )
    };
    let (legs, others): (Vec<Movement>, Vec<Movement>) = rows.into_iter().partition(is_leg);
    let mut events = legs
        .chunk_by(|one, next| next.day.0 - one.day.0 <= LEG_DAYS && is_one_event(one, next))
        .peekable();
    for day in others.chunk_by(|one, next| one.day == next.day) {
        // A split takes effect before the market opens, unless it is stamped later than the trades.
        let start = (day[0].day, day[day.len() - 1].seconds);
        while let Some(event) = events.next_if(|event| (event[0].day, event[0].seconds) <= start) {
            written.reorganise(event);
        }
        written.write_day(file, day)?;
    }
    events.for_each(|event| written.reorganise(event));
    Ok(written)
}

/// Legs of different days belong together only if one gives up what the other replaces.
fn is_one_event(one: &Movement, next: &Movement) -> bool {
    one.day == next.day || one.shares * next.shares <= 0.0 && one.ratio.is_none()
}

/// A fee that has a row of its own belongs to the first fill of its order.
fn join_fees(rows: &mut Vec<Movement>) {
    let is_fill = |row: &Movement| {
        matches!(row.kind, Some(RowType::Buy | RowType::Sell)) && !row.order.is_empty()
    };
    let fills: BTreeMap<String, usize> = rows
        .iter()
        .enumerate()
        .rev()
        .filter(|it| is_fill(it.1))
        .map(|(place, row)| (row.order.clone(), place))
        .collect();
    for place in 0..rows.len() {
        let row = &rows[place];
        let Some(&fill) = fills
            .get(&row.order)
            .filter(|_| row.kind == Some(RowType::Fee) && row.amount < 0.0)
        else {
            continue;
        };
        let worth = |row: &Movement| row.rate.or(row.currency.is_none().then_some(1.0));
        let in_its_currency = if row.currency == rows[fill].currency {
            Some(1.0)
        } else {
            worth(row).zip(worth(&rows[fill])).map(|it| it.0 / it.1)
        };
        if let Some(fee) = in_its_currency.map(|rate| -rate * row.amount) {
            (rows[fill].fee, rows[fill].is_gross) = (rows[fill].fee + fee, true);
            rows[place].kind = Some(RowType::Ignore);
        }
    }
    rows.retain(|row| row.kind != Some(RowType::Ignore));
}

impl Entries {
    pub fn shares_of(&self, asset: &str) -> f64 {
        self.held.get(asset).copied().unwrap_or(0.0)
    }

    pub fn add_shares(&mut self, asset: &str, shares: f64) {
        self.held
            .insert(asset.into(), tidy(self.shares_of(asset) + shares));
    }

    fn write_day(&mut self, file: &str, rows: &[Movement]) -> Result<()> {
        let (mut later, mut moved) = (Vec::new(), BTreeMap::<&str, (f64, &Movement)>::new());
        for row in rows {
            let is_sale = row.kind == Some(RowType::Sell)
                || row.kind == Some(RowType::Trade) && row.shares < 0.0;
            match row.kind {
                // Without times of day, a sale may stand before the purchase that it needs.
                _ if is_sale && row.shares.abs() > self.shares_of(&row.asset) => later.push(row),
                // Shares that go from a cash to a margin account leave and come back.
                Some(RowType::Transfer)
                    if row.shares != 0.0 && !row.asset.is_empty() && !row.is_in_money_fund() =>
                {
                    moved.entry(&row.asset).or_insert((0.0, row)).0 += row.shares
                }
                _ => self.write_row(file, row)?,
            }
        }
        moved
            .into_values()
            .for_each(|(shares, row)| self.transfer(row, tidy(shares)));
        later
            .into_iter()
            .try_for_each(|row| self.write_row(file, row))
    }

    fn write_row(&mut self, file: &str, row: &Movement) -> Result<()> {
        let Some(kind) = row.kind else { return Ok(()) };
        let (cash, size) = (row.cash(), row.amount.abs());
        if size == 0.0
            && matches!(
                kind,
                RowType::Deposit | RowType::Withdrawal | RowType::Dividend
            )
        {
            self.without_amount
                .insert(format!("{} on line {}", row.word, row.line));
        }
        // Some files give every amount above zero. Others show a refund by its sign.
        let is_refund = [
            "refund",
            "erstattung",
            "courtesy",
            "cashback",
            "rebate",
            "reversal",
        ]
        .iter()
        .any(|it| row.word.to_lowercase().contains(it));
        let charge = if is_refund || row.amount > 0.0 && row.has_signs {
            size
        } else {
            -size
        };
        match kind {
            RowType::Buy | RowType::Sell | RowType::Trade | RowType::Reinvest
                if row.is_in_money_fund() =>
            {
                self.money_funds.insert(row.asset.clone());
            }
            RowType::Reinvest if row.shares == 0.0 && cash < 0.0 => {}
            RowType::Reinvest if row.shares == 0.0 => self.income(row, Kind::Dividend),
            RowType::Buy | RowType::Reinvest => self.fill(file, row, true)?,
            RowType::Sell => self.fill(file, row, false)?,
            RowType::Trade => self.fill(file, row, row.shares > 0.0)?,
            RowType::Dividend => self.income(row, Kind::Dividend),
            RowType::Interest if row.word.to_lowercase().contains("belastung") => {
                self.cash(row, -size, [Kind::Interest, Kind::Fee])
            }
            RowType::Interest => self.income(row, Kind::Interest),
            RowType::Fee => self.cash(
                row,
                if size > 0.0 { charge } else { -row.fee },
                [Kind::Correction, Kind::Fee],
            ),
            RowType::Tax => self.cash(
                row,
                if size > 0.0 { charge } else { -row.tax },
                [Kind::TaxRefund, Kind::Tax],
            ),
            RowType::TaxRefund => self.cash(row, size, [Kind::TaxRefund, Kind::Tax]),
            RowType::TransferIn | RowType::Delivery if row.shares != 0.0 => {
                self.transfer(row, row.shares.abs())
            }
            RowType::TransferOut if row.shares != 0.0 => self.transfer(row, -row.shares.abs()),
            RowType::Deposit | RowType::Transfer | RowType::TransferIn | RowType::Delivery => {
                self.cash(row, cash, [Kind::Deposit, Kind::Withdrawal])
            }
            RowType::Withdrawal | RowType::TransferOut => {
                self.cash(row, -size, [Kind::Deposit, Kind::Withdrawal])
            }
            RowType::Correction => self.cash(row, cash, [Kind::Correction; 2]),
            RowType::Option => {
                self.options.insert(
                    if row.asset.contains(char::is_numeric) || row.description.is_empty() {
                        &row.asset
                    } else {
                        &row.description
                    }
                    .clone(),
                );
                self.cash(row, cash, [Kind::Correction; 2]);
            }
            // The account is kept in one currency, so changing money costs only its fee.
            RowType::Exchange => self.cash(
                &Movement {
                    currency: None,
                    rate: None,
                    ..row.clone()
                },
                -row.fee,
                [Kind::Fee; 2],
            ),
            RowType::Ignore | RowType::Split | RowType::SplitClose | RowType::SpinOff => {}
        }
        Ok(())
    }

    fn fill(&mut self, file: &str, row: &Movement, is_purchase: bool) -> Result<()> {
        self.entries
            .push(trade(file, row, is_purchase, row.with_money(Kind::Buy))?);
        self.add_shares(
            &row.asset,
            if is_purchase {
                row.shares.abs()
            } else {
                -row.shares.abs()
            },
        );
        if !is_purchase {
            self.cash(row, -row.tax, [Kind::Tax; 2]);
        }
        Ok(())
    }

    /// Income is written before its tax and its fee, which follow it.
    fn income(&mut self, row: &Movement, kind: Kind) {
        let gross = row.cash() + row.tax + row.fee;
        let taken_back = if kind == Kind::Interest {
            Kind::Fee
        } else {
            Kind::Correction
        };
        let kind = if row.asset.is_empty() {
            Kind::Interest
        } else {
            kind
        };
        self.cash(row, gross, [kind, taken_back]);
        self.cash(row, -row.tax, [Kind::Tax; 2]);
        self.cash(row, -row.fee, [Kind::Fee; 2]);
    }

    /// `kinds` are those of cash that comes, and of cash that goes.
    pub fn cash(&mut self, row: &Movement, amount: f64, kinds: [Kind; 2]) {
        let (kind, amount) = (
            kinds[usize::from(amount < 0.0)],
            tidy(amount * row.rate.unwrap_or(1.0)),
        );
        let mut entry = row
            .with_money(kind)
            .with_amount(if kind == Kind::Correction {
                amount
            } else {
                amount.abs()
            });
        entry
            .asset
            .take_if(|_| !matches!(kind, Kind::Dividend | Kind::Tax | Kind::TaxRefund));
        self.entries.extend((amount != 0.0).then_some(entry));
    }

    /// The price beside a transfer is the market's, and no cost, unless a date of purchase comes with it.
    pub fn transfer(&mut self, row: &Movement, shares: f64) {
        if shares == 0.0 {
            return;
        }
        let kind = if shares > 0.0 {
            Kind::TransferIn
        } else {
            Kind::TransferOut
        };
        let cost = match row.kind {
            Some(RowType::Delivery) if row.amount != 0.0 => {
                Some((row.amount.abs() / shares, row.day))
            }
            _ => row
                .acquired
                .filter(|_| shares > 0.0 && row.price > 0.0)
                .map(|day| (row.price, day)),
        };
        self.without_cost
            .extend((shares > 0.0 && cost.is_none()).then(|| row.asset.clone()));
        let entry = match cost {
            Some((price, day)) => TransactionFile {
                price: Some(price),
                rate: row.rate,
                acquired: Some(day.into()),
                ..row.with_money(kind)
            },
            None => row.begun(kind),
        };
        self.entries.push(TransactionFile {
            shares: Some(shares.abs()),
            ..entry
        });
        self.add_shares(&row.asset, shares);
    }

    pub fn shares(&self) -> BTreeMap<String, f64> {
        self.held
            .clone()
            .into_iter()
            .filter(|it| it.1.abs() > 1e-8)
            .collect()
    }

    pub fn notes(&self) -> Vec<Note> {
        let late = BTreeSet::from_iter(
            self.shares()
                .into_iter()
                .filter(|it| it.1 < 0.0)
                .map(|it| it.0),
        );
        let names =
            |set: &BTreeSet<String>| (!set.is_empty()).then(|| listing(&Vec::from_iter(set)));
        let notes = [
            names(&self.options).map(|it| note!(RowsLeftOut, "Options and futures are left out, and only their cash counts: {it}.")),
            names(&self.without_amount).map(|it| note!(RowsLeftOut, "These have no amount, so they move no cash: {it}.")),
            names(&self.money_funds).map(|it| note!(RowsLeftOut, "Money market funds count as cash: {it}.")),
            names(&self.without_cost).map(|it| note!(NeedsBasis, "These came in without a cost, which a list of your lots can give: {it}.")),
            names(&late).map(|it| note!(HistoryBeginsLate, "The history sells more than it buys of these, so it begins after their purchase: {it}.")),
        ];
        notes.into_iter().flatten().collect()
    }
}
