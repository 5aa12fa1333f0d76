//! Tax in backtests.

use crate::account::{assert_books, every_kind_of_strategy, on_paper};
use crate::bad_input::with;
use crate::coded::*;
use crate::recomputed::Broker;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::forecast::Random;
use tracktree::study::{StrategyResult, StudyResult};
use tracktree::{Code, Options};

/// Buys 10 shares at 100, 10 at 200 and 10 at 150, and then withdraws at these prices.
fn withdrawing(tax: Value, withdrawals: &[(f64, f64)]) -> StrategyResult {
    let flows = [(200.0, 2000.0), (150.0, 1500.0)]
        .into_iter()
        .chain(withdrawals.iter().map(|it| (it.0, -it.1)));
    let mut study = with(
        study(json!([{"model": "equal_weight"}])),
        "costs",
        json!({}),
    );
    (study["cash_rate"], study["tax"]) = (json!(0), tax);
    let flow = |(step, (_, amount)): (usize, (f64, f64))| json!({"amount": amount, "date": friday(step + 3).to_string()});
    study["flows"] = flows.clone().enumerate().map(flow).collect();
    let mut rows: Vec<[f64; 2]> = [100.0]
        .into_iter()
        .chain(flows.map(|it| it.0))
        .map(|price| [price; 2])
        .collect();
    rows.push(rows[rows.len() - 1]);
    on_paper(study, &Vec::from_iter(rows.iter().map(|row| &row[..])))
        .strategies
        .remove(0)
}

#[test]
fn each_relief_takes_its_lots_as_worked_out_on_paper() {
    // At 160, with the first lot long-term. Selling s of it brings 160 s - 0.1 * 60 s = 770, and at
    // the average cost of 150, 160 s - 0.1 * 10 s. The best lot has a loss of 40, and a credit.
    for (relief, withdrawal, sold, tax) in [
        ("fifo", 770.0, 800.0, 30.0),
        ("average", 795.0, 800.0, 5.0),
        ("best", 880.0, 880.0, -88.0),
    ] {
        let rules = json!({"short": 0.4, "long": 0.1, "long_after": 20, "relief": relief, "losses": "credit", "wash_sale": 0});
        let own = withdrawing(rules, &[(160.0, withdrawal)]);
        assert_near(own.steps[3].sells[0], sold, 1e-7);
        assert_near(own.steps[3].tax, tax, 1e-7);
    }
    // A week later the second lot is long-term too: 5 x 60 and 10 x -40 at 10%, and 10 x 10 at 40%.
    let own = withdrawing(
        json!({"short": 0.4, "long": 0.1, "long_after": 20, "wash_sale": 0, "losses": "credit"}),
        &[(160.0, 770.0)],
    );
    assert_near(own.metrics.after_sale, 4000.0 - 30.0, 1e-7);
    assert_near(own.after_tax.unwrap().unrealised, 0.0, 1e-7);
}

#[test]
fn a_loss_that_is_carried_lowers_later_tax() {
    // 5 shares at 80 lose 100, which cancels 25 of the 75 on 5 more at 160.
    let own = withdrawing(
        json!({"short": 0.25, "wash_sale": 0}),
        &[(80.0, 400.0), (160.0, 750.0)],
    );
    assert_eq!(own.steps[3].tax, 0.0);
    assert_near(own.steps[4].tax, 50.0, 1e-7);
    assert_near(own.metrics.tax, 50.0, 1e-7);
}

/// Keeps the books from the trades alone, which checks the wash-sale rule, and compares the tax.
fn assert_taxed(own: &StrategyResult, rows: &[Vec<f64>], tax: &Value, fee: f64) {
    let (first, mut broker) = (rows.len() - own.wealth.len(), Broker::new(tax, 1000.0));
    let mut paid = 0.0;
    for (step, entry) in own.steps.iter().enumerate() {
        let day = friday(first + step);
        for asset in 0..4 {
            let (name, price) = (asset.to_string(), rows[first + step][asset + 1]);
            let (bought, sold) = (entry.buys[asset], entry.sells[asset]);
            if bought + sold > 0.0 {
                broker.trade(
                    day,
                    &name,
                    (bought - sold) / price,
                    price,
                    0.002 * bought + 0.003 * sold + fee,
                );
            }
            assert_near(price * broker.shares(&name), entry.holdings[asset], 1e-6);
        }
        paid += entry.tax;
        assert_near(paid, broker.tax(), 1e-6);
        broker.earn_interest(
            friday(first + step + 1),
            entry.cash * (1.02f64.powf(1.0 / 52.0) - 1.0),
        );
    }
}

pub fn random_tax(random: &mut Random) -> Value {
    json!({"short": 0.35, "long": 0.15, "long_after": 50, "wash_sale": pick(random, &[0, 14, 30]),
           "relief": pick(random, &["fifo", "average", "best"]), "losses": pick(random, &["carry", "credit"])})
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn lots_sum_to_holdings_the_tax_is_theirs_and_no_wash_sale_occurs(seed in 0u64..100_000) {
        let (random, rows) = (&mut Random::new(seed, 4), prices(seed, 4, 45));
        let (tax, fee) = (random_tax(random), pick(random, &[0.0, 0.0, 0.5]));
        let mut study = with(study(every_kind_of_strategy()), "tax", tax.clone());
        study["costs"]["fixed"] = json!(fee);
        study["flows"] = json!([{"amount": pick(random, &[0.0, 100.0, -70.0, -300.0]), "every": 5}]);
        for own in &run(&study, &to_csv(&rows)).unwrap().strategies {
            assert_books(own, &rows, fee);
            assert_taxed(own, &rows, &tax, fee);
        }
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn rates_of_zero_change_nothing(seed in 0u64..100_000) {
        let (study, csv) = (study(every_kind_of_strategy()), to_csv(&prices(seed, 4, 40)));
        let taxed = with(study.clone(), "tax", json!({"short": 0, "relief": "best", "wash_sale": 0}));
        let [plain, taxed] = [study, taxed].map(|study| run(&study, &csv).unwrap());
        for (a, b) in plain.strategies.iter().zip(&taxed.strategies) {
            prop_assert_eq!(&a.steps, &b.steps);
        }
    }
}

#[test]
fn track_harvests_within_its_limits_and_is_set_beside_itself_ignoring_tax() {
    let market = tracktree::study::SimulatedMarket::new(60, 130, 3);
    let track = |name: &str, names: usize| json!({"name": name, "model": "track", "rebalance": 5, "max_assets": names});
    let study = json!({
        "version": 1, "data": {"files": ["p.csv"], "benchmark": "Index", "weights": "w.csv", "labels": "s.csv"},
        "costs": {"buy": 0.0005, "sell": 0.0005}, "scenarios": {"window": 30}, "limits": {"bands": {"sector": 0.04}},
        "tax": {"short": 0.35, "long": 0.15, "wash_sale": 30, "relief": "best", "losses": "credit"},
        "strategies": [track("All", 60), track("Few", 20), with(track("Ignoring", 60), "ignore_tax", json!(true))],
    });
    let files = [
        ("p.csv", &market.prices),
        ("w.csv", &market.weights),
        ("s.csv", &market.sectors),
    ];
    let text = tracktree::run(
        &study.to_string(),
        &files.map(|it| (it.0, it.1.as_bytes())),
        &Options::default(),
    );
    let result: StudyResult = serde_json::from_str(&text.unwrap()).unwrap();
    for own in &result.strategies[..2] {
        assert!(
            own.metrics.tax < own.ignoring_tax.unwrap().tax - 5.0,
            "{}: {:?}",
            own.name,
            own.ignoring_tax
        );
        assert!(own.steps.iter().all(|step| step.out_of_reach.is_none()));
    }
    assert!(
        result.strategies[1].steps.iter().all(|it| it
            .holdings
            .iter()
            .filter(|it| **it > 0.0)
            .count()
            <= 20)
    );
    assert_eq!(
        result.strategies[0].ignoring_tax,
        result.strategies[2].after_tax
    );
    let (fund, end) = (
        result.index_fund.unwrap(),
        result.benchmark[result.benchmark.len() - 1],
    );
    assert_near(fund.after_sale, end - 0.15 * (end - 1000.0), 1e-8);
}

#[test]
fn the_floor_comes_before_tax() {
    let mut rows = prices(8, 3, 110);
    for (week, row) in rows.iter_mut().enumerate() {
        let trend =
            1.02f64.powi(week.min(60) as i32) * 0.965f64.powi(week.saturating_sub(60) as i32);
        row.iter_mut().for_each(|price| *price *= trend);
    }
    let floored = |model: &str| json!({"model": model, "floor": "85%", "floor_trailing": true});
    for wash_sale in [0, 30] {
        let study = with(
            study(json!([floored("track"), floored("protect")])),
            "tax",
            json!({"short": 0.3, "wash_sale": wash_sale}),
        );
        for own in run(&study, &to_csv(&rows)).unwrap().strategies {
            assert!(
                own.metrics.tax > 0.0 && own.metrics.floors[0].dates_below == 0,
                "{}: {:?}",
                own.name,
                own.metrics.floors
            );
        }
    }
}

#[test]
fn a_rate_out_of_range_and_data_without_dates_are_refused() {
    let taxed = |tax: Value| with(study(json!([{"model": "track"}])), "tax", tax);
    let csv = to_csv(&prices(1, 2, 30));
    assert_bad_input(
        &run(&taxed(json!({"short": 35})), &csv).unwrap_err(),
        Code::OutOfRange,
        "tax.short",
    );
    assert_bad_input(
        &run(&taxed(json!({"short": 0.3, "long": -0.1})), &csv).unwrap_err(),
        Code::OutOfRange,
        "tax.long",
    );
    let undated: Vec<&str> = csv
        .lines()
        .map(|line| line.split_once(',').unwrap().1)
        .collect();
    assert_bad_input(
        &run(&taxed(json!({"short": 0.3})), &undated.join("\n")).unwrap_err(),
        Code::NeedsDates,
        "tax",
    );
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn harvesting_the_sp500_brings_tax_back_and_stays_near_it() {
    let reference = reference();
    let folder = reference.join("cases/tracking");
    let mut study = read_json(folder.join("sp500-weights-all.json"));
    study["costs"] = json!({"buy": 0.0005, "sell": 0.0005});
    study["tax"] =
        json!({"short": 0.35, "long": 0.15, "wash_sale": 30, "relief": "best", "losses": "credit"});
    study["strategies"] = json!([{"model": "track", "rebalance": 5}]);
    let names =
        [&study["data"]["files"][0], &study["data"]["weights"]].map(|name| name.as_str().unwrap());
    let bytes = names.map(|name| std::fs::read(folder.join(name)).unwrap());
    let files = [(names[0], &bytes[0][..]), (names[1], &bytes[1][..])];
    let text = tracktree::run(&study.to_string(), &files, &Options::default()).unwrap();
    let metrics = &serde_json::from_str::<Value>(&text).unwrap()["strategies"][0]["metrics"];
    assert!(metrics["tax"].as_f64().unwrap() <= -30.0, "{metrics}");
    assert!(
        metrics["tracking_error"].as_f64().unwrap() <= 0.008,
        "{metrics}"
    );
}
