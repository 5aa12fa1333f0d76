//! A hundred stocks as they were traded, with the books worked out again to the cent.

use crate::recomputed::Broker;
use crate::support::*;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use tracktree::Options;
use tracktree::base::Day;
use tracktree::study::StudyResult;
use tracktree::study::today::Orders;

const FILES: [&str; 3] = [
    "us100_as_traded_daily.csv",
    "us100_index_daily.csv",
    "us100_weights_monthly.csv",
];

struct Stocks {
    texts: [String; 3],
    /// Each day's rows: the symbol, its close, its dividend and its split.
    days: BTreeMap<Day, Vec<(String, [f64; 3])>>,
}

impl Stocks {
    fn open() -> Self {
        let folder = reference().join("data");
        let texts = FILES.map(|name| std::fs::read_to_string(folder.join(name)).unwrap());
        let mut days: BTreeMap<Day, Vec<_>> = BTreeMap::new();
        for line in texts[0].lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            let row = (
                cells[1].to_string(),
                [2, 3, 4].map(|at| cells[at].parse().unwrap()),
            );
            days.entry(Day::from_iso(cells[0]).unwrap())
                .or_default()
                .push(row);
        }
        Self { texts, days }
    }

    fn close(&self, day: Day, name: &str) -> f64 {
        self.days[&day].iter().find(|row| row.0 == name).unwrap().1[0]
    }

    /// Gives a broker the events after one day and up to another, and returns the dividends.
    fn pass(&self, broker: &mut Broker, from: Day, to: Day) -> f64 {
        let mut paid = 0.0;
        for (day, rows) in self.days.range(from..=to).filter(|it| *it.0 > from) {
            paid += rows
                .iter()
                .map(|(name, [_, dividend, split])| broker.event(*day, name, *dividend, *split))
                .sum::<f64>();
        }
        paid
    }

    fn value(&self, broker: &Broker, day: Day) -> f64 {
        broker.cash
            + self.days[&day]
                .iter()
                .map(|row| broker.shares(&row.0) * row.1[0])
                .sum::<f64>()
    }
}

fn study() -> Value {
    json!({
        "version": 1,
        "data": {"files": FILES[..2], "benchmark": "US100", "weights": FILES[2]},
        "costs": {"buy": 0.0005, "sell": 0.0005, "fixed": 1},
        "scenarios": {"window": 52},
        "tax": {"short": 0.35, "long": 0.15, "relief": "best"},
        "strategies": [{"model": "track", "rebalance": "monthly", "max_assets": 40}],
    })
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn a_taxed_backtest_in_whole_shares_agrees_to_the_cent() {
    let stocks = Stocks::open();
    let mut study = study();
    (study["portfolio"], study["backtest"]) = (
        json!({"cash": 200_000, "lot": 1, "dividends": "cash"}),
        json!({"start": "2017-01-06"}),
    );
    let files = [0, 1, 2].map(|it| (FILES[it], stocks.texts[it].as_bytes()));
    let result: StudyResult = serde_json::from_str(
        &tracktree::run(&study.to_string(), &files, &Options::default()).unwrap(),
    )
    .unwrap();
    let (own, day) = (&result.strategies[0], |step: usize| {
        Day(result.dates[step].number())
    });
    let (mut broker, mut paid) = (Broker::new(&study["tax"], 200_000.0), 0.0);
    assert_eq!(own.steps.len() + 1, result.dates.len());
    for (step, entry) in own.steps.iter().enumerate() {
        assert_near(
            entry.dividends,
            stocks.pass(&mut broker, day(step.saturating_sub(1)), day(step)),
            0.005,
        );
        assert_near(own.wealth[step], stocks.value(&broker, day(step)), 0.005);
        for (asset, name) in result.assets.iter().enumerate() {
            let (amount, held) = (entry.buys[asset] - entry.sells[asset], broker.shares(name));
            if amount != 0.0 {
                let price = stocks.close(day(step), name);
                let shares = if entry.holdings[asset] == 0.0 {
                    -held
                } else {
                    (amount / price).round()
                };
                broker.trade(
                    day(step),
                    name,
                    shares,
                    price,
                    1.0 + 0.0005 * shares.abs() * price,
                );
            }
            assert_near(entry.shares[asset].unwrap(), broker.shares(name), 1e-9);
        }
        let tax = broker.tax() - paid;
        (broker.cash, paid) = (broker.cash - tax, paid + tax);
        assert_near(entry.tax, tax, 0.005);
        assert_near(entry.cash, broker.cash, 0.005);
        assert!(entry.cash >= 0.0);
    }
    assert!(paid > 1000.0 && broker.shares("AAPL") > 0.0);
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn sixteen_monthly_visits_on_next_today_alone_agree_to_the_cent() {
    let stocks = Stocks::open();
    let mut study = study();
    study["today"] = json!({"cash": 150_000});
    let (mut broker, mut last, mut splits) = (Broker::new(&study["tax"], 150_000.0), Day(0), 0);
    for month in 0..16 {
        let end = Day::month_end(2020 + month / 12, month as u32 % 12 + 1).unwrap();
        let day = *stocks.days.range(..=end).next_back().unwrap().0;
        let cut = stocks.texts.each_ref().map(|text| {
            let mut lines = text.lines();
            let heading = lines.next().unwrap();
            let kept =
                lines.filter(|line| ("2018-11"..=&day.to_string()[..]).contains(&&line[..10]));
            std::iter::once(heading)
                .chain(kept)
                .collect::<Vec<_>>()
                .join("\n")
        });
        let files = [0, 1, 2].map(|it| (FILES[it], cut[it].as_bytes()));
        let orders: Orders = serde_json::from_str(
            &tracktree::trades(&study.to_string(), &files, &Options::default()).unwrap(),
        )
        .unwrap();
        stocks.pass(&mut broker, last, day);
        assert_near(orders.wealth, stocks.value(&broker, day), 0.005);
        let owed = broker.tax();
        for order in orders.to_place() {
            let (shares, price) = (order.shares.unwrap(), stocks.close(day, &order.asset));
            broker.trade(
                day,
                &order.asset,
                shares,
                price,
                1.0 + 0.0005 * shares.abs() * price,
            );
        }
        let next = &orders.next_today;
        assert_near(orders.tax.unwrap(), broker.tax() - owed, 0.005);
        assert_near(next.cash.unwrap(), broker.cash, 0.0051);
        for (name, lots) in &broker.lots {
            assert_near(
                next.shares.get(name).copied().unwrap_or(0.0),
                broker.shares(name),
                1e-7,
            );
            let basis = next
                .tax_lots
                .iter()
                .filter(|lot| lot.asset == *name)
                .map(|lot| lot.shares * lot.price);
            assert_near(
                basis.sum(),
                lots.iter().map(|lot| lot.0 * lot.1).sum(),
                0.005,
            );
        }
        assert!(
            !crate::coded::warns(&orders, tracktree::Code::HoldingsChanged),
            "{day}"
        );
        splits += orders
            .events
            .iter()
            .filter(|it| it.ratio == Some(4.0))
            .count();
        (study["today"], last) = (json!(next), day);
    }
    assert!(splits >= 1);
}
