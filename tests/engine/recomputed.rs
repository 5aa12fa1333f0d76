//! An account's books worked out again from its trades, by code that shares nothing with the engine.
//!
//! It holds a lot as (shares, cost of a share, day), and nets each year as Schedule D does.

use std::collections::BTreeMap;
use tracktree::base::Day;

pub struct Broker {
    pub short: f64,
    pub long: f64,
    /// `None` for a calendar year.
    pub long_after: Option<i32>,
    pub relief: String,
    pub carries: bool,
    pub wash: i32,
    pub cash: f64,
    pub lots: BTreeMap<String, Vec<(f64, f64, Day)>>,
    /// For each year: short-term gains, long-term gains, dividends and interest.
    pub years: BTreeMap<i32, [f64; 4]>,
    loss_sales: BTreeMap<String, Day>,
}

impl Broker {
    /// For a study's `tax`.
    pub fn new(tax: &serde_json::Value, cash: f64) -> Self {
        Self {
            short: tax["short"].as_f64().unwrap(),
            long: tax["long"].as_f64().unwrap(),
            long_after: tax["long_after"].as_i64().map(|days| days as i32),
            relief: tax["relief"].as_str().unwrap_or("fifo").into(),
            carries: tax["losses"] != "credit",
            wash: tax["wash_sale"].as_i64().unwrap_or(30) as i32,
            cash,
            lots: BTreeMap::new(),
            years: BTreeMap::new(),
            loss_sales: BTreeMap::new(),
        }
    }

    pub fn shares(&self, asset: &str) -> f64 {
        self.lots
            .get(asset)
            .into_iter()
            .flatten()
            .map(|lot| lot.0)
            .sum()
    }

    fn add(&mut self, day: Day, line: usize, amount: f64) {
        self.years.entry(day.parts().0).or_default()[line] += amount;
    }

    pub fn earn_interest(&mut self, day: Day, amount: f64) {
        self.cash += amount;
        self.add(day, 3, amount);
    }

    /// Returns the dividend.
    pub fn event(&mut self, day: Day, asset: &str, dividend: f64, split: f64) -> f64 {
        for lot in self.lots.get_mut(asset).into_iter().flatten() {
            *lot = (lot.0 * split, lot.1 / split, lot.2);
        }
        let amount = dividend * self.shares(asset);
        self.cash += amount;
        self.add(day, 2, amount);
        amount
    }

    /// Shares are below zero for a sale. It panics at a wash sale.
    #[track_caller]
    pub fn trade(&mut self, day: Day, asset: &str, shares: f64, price: f64, cost: f64) {
        self.cash -= shares * price + cost;
        let (wash, long_after, rates) = (self.wash, self.long_after, [self.short, self.long]);
        let is_near = |earlier: Day| wash > 0 && day.0 - earlier.0 <= wash;
        let (lots, net) = (
            self.lots.entry(asset.into()).or_default(),
            price + cost / shares,
        );
        if shares > 0.0 {
            assert!(
                !self
                    .loss_sales
                    .get(asset)
                    .is_some_and(|sold| is_near(*sold)),
                "{asset} is bought back on {day}"
            );
            return lots.push((shares, net, day));
        }
        let term = |bought: Day| {
            let (year, month, date) = bought.parts();
            usize::from(
                long_after.map_or(day.parts() > (year + 1, month, date), |days| {
                    day.0 - bought.0 > days
                }),
            )
        };
        let average = lots.iter().map(|it| it.0 * it.1).sum::<f64>()
            / lots.iter().map(|it| it.0).sum::<f64>();
        let tax = |lot: &(f64, f64, Day)| rates[term(lot.2)] * (net - lot.1);
        lots.sort_by_key(|lot| lot.2);
        match &self.relief[..] {
            "average" => lots.iter_mut().for_each(|lot| lot.1 = average),
            "best" => lots.sort_by(|a, b| tax(a).total_cmp(&tax(b))),
            _ => {}
        }
        let (mut left, mut gains, mut is_loss) = (-shares, [0.0; 2], false);
        for lot in lots.iter_mut() {
            let sold = left.min(lot.0);
            gains[term(lot.2)] += sold * (net - lot.1);
            is_loss |= sold * (net - lot.1) < -1e-7;
            (lot.0, left) = (lot.0 - sold, left - sold);
        }
        assert!(left < 1e-7, "{asset} is sold short on {day}");
        lots.retain(|lot| lot.0 > 1e-9);
        if is_loss {
            assert!(
                !lots.iter().any(|lot| is_near(lot.2)),
                "{asset} is washed on {day}"
            );
            self.loss_sales.insert(asset.into(), day);
        }
        self.add(day, 0, gains[0]);
        self.add(day, 1, gains[1]);
    }

    /// Of all the years so far.
    pub fn tax(&self) -> f64 {
        let (mut tax, mut carried) = (0.0, [0.0; 2]);
        for [short, long, dividends, interest] in self.years.values() {
            tax += self.long * dividends + self.short * interest;
            let (mut short, mut long) = (short + carried[0], long + carried[1]);
            if self.carries {
                let offset = if short * long < 0.0 {
                    short.abs().min(long.abs())
                } else {
                    0.0
                };
                (short, long) = (
                    short - offset * short.signum(),
                    long - offset * long.signum(),
                );
                carried = [short.min(0.0), long.min(0.0)];
            }
            tax += self.short * (short - carried[0]) + self.long * (long - carried[1]);
        }
        tax
    }
}
