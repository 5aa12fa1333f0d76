//! Orders from a fund's file, or from a typed mix, with little history or none.

use crate::bad_input::with;
use crate::misreadings::orders;
use crate::support::*;
use crate::tracking::run_on;
use serde_json::{Value, json};
use tracktree::study::SimulatedMarket;
use tracktree::study::today::Orders;
use tracktree::{Code, Options};

/// Each member has a ticker, a sector, a price and the fund's shares.
pub fn fund(date: &str, members: &[(&str, &str, f64, f64)]) -> String {
    let total: f64 = members.iter().map(|it| it.2 * it.3).sum();
    let row = |&(ticker, sector, price, shares): &(&str, &str, f64, f64)| {
        let value = price * shares;
        format!(
            "{ticker},{ticker} INC,{sector},Equity,{value:.2},{:.2},{shares},{price:.2},USD\n",
            100.0 * value / total
        )
    };
    let headings = "Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Shares,Price,Currency";
    format!(
        "Fund Holdings as of,{date}\n{headings}\n{}",
        String::from_iter(members.iter().map(row))
    )
}

pub fn january() -> String {
    fund(
        "2024-01-31",
        &[
            ("OIL", "Energy", 40.0, 1000.0),
            ("GAS", "Energy", 10.0, 1000.0),
            ("JAM", "Food", 20.0, 1500.0),
            ("TEA", "Food", 25.0, 800.0),
        ],
    )
}

/// The fund has grown by a tenth, OIL has split 4 for 1, and TEA has given way to RYE.
pub fn february() -> String {
    fund(
        "2024-02-29",
        &[
            ("OIL", "Energy", 10.5, 4400.0),
            ("GAS", "Energy", 10.0, 1100.0),
            ("JAM", "Food", 21.0, 1650.0),
            ("RYE", "Food", 50.0, 440.0),
        ],
    )
}

fn follower(weights: Value, today: Value) -> Value {
    json!({"version": 1, "data": {"weights": weights}, "strategies": [{"model": "track"}], "today": today})
}

fn shares(orders: &Orders) -> Value {
    json!(orders.next_today.shares)
}

#[test]
fn a_funds_file_alone_gives_a_buy_list_with_one_of_each_sector() {
    let study = follower(json!("f.csv"), json!({"cash": 10_000}));
    let all = orders(&study, &[("f.csv", &january())]).unwrap();
    assert_eq!(
        shares(&all),
        json!({"GAS": 100.0, "JAM": 150.0, "OIL": 100.0, "TEA": 80.0})
    );
    assert!(all.expected_tracking_error < Some(1e-6) && all.warnings.is_empty());
    let two = orders(
        &with(study, "strategies/0/max_assets", json!(2)),
        &[("f.csv", &january())],
    )
    .unwrap();
    assert_eq!(Vec::from_iter(two.next_today.shares.keys()), ["JAM", "OIL"]);
    assert!(two.expected_tracking_error > Some(0.03));
}

#[test]
fn next_months_file_brings_prices_weights_and_splits() {
    let first = orders(
        &follower(json!("a.csv"), json!({"cash": 10_000})),
        &[("a.csv", &january())],
    )
    .unwrap();
    let (a, b) = (january(), february());
    let second = orders(
        &follower(json!(["b.csv", "a.csv"]), json!(first.next_today)),
        &[("a.csv", &a), ("b.csv", &b)],
    )
    .unwrap();
    assert_near(
        second.wealth,
        400.0 * 10.5 + 100.0 * 10.0 + 150.0 * 21.0 + 80.0 * 25.0,
        1e-9,
    );
    assert_eq!(
        (second.events[0].ratio, shares(&second)["TEA"].clone()),
        (Some(4.0), Value::Null)
    );
    assert!(
        second.next_today.shares["RYE"] >= 39.0
            && crate::coded::warns_of(&second, Code::StalePrices, &["TEA"])
    );

    // The newer file alone knows neither what has left nor what has split, and says so.
    let mut alone = follower(json!("b.csv"), json!(first.next_today));
    assert_eq!(
        orders(&alone, &[("b.csv", &b)]).unwrap_err().code(),
        Code::UnknownAsset
    );
    alone["today"]["prices"] = json!({"TEA": 25});
    assert_eq!(
        orders(&alone, &[("b.csv", &b)]).unwrap_err().code(),
        Code::PossibleSplit
    );
    alone["today"]["splits"] = json!({"OIL": 4});
    assert_near(
        orders(&alone, &[("b.csv", &b)]).unwrap().wealth,
        second.wealth,
        1e-9,
    );
}

#[test]
fn a_file_without_prices_gives_money_or_takes_a_short_list_of_prices() {
    let weights = "As of 2024-01-31\nTicker,Weight\nOIL,60\nJAM,40";
    let study = follower(json!("w.csv"), json!({"cash": 1000}));
    let in_money = orders(&study, &[("w.csv", weights)]).unwrap();
    assert_eq!(
        json!(in_money.next_today.money),
        json!({"JAM": 400.0, "OIL": 600.0})
    );
    for prices in [
        "Symbol;Price\noil;30,00\njam;20,00",
        "date,OIL,JAM\n2024-02-01,30,20",
        "date,OIL,JAM\n2024-01-29,31,19\n2024-01-30,30,20",
    ] {
        let study = with(study.clone(), "data/files", json!(["p.csv"]));
        let found = orders(&study, &[("w.csv", weights), ("p.csv", prices)])
            .unwrap_or_else(|error| panic!("{prices}: {error}"));
        assert_eq!(
            shares(&found),
            json!({"JAM": 20.0, "OIL": 20.0}),
            "{prices}"
        );
    }
}

#[test]
fn what_needs_history_says_so() {
    let (study, file) = (follower(json!("f.csv"), json!({"cash": 1000})), january());
    let files = [("f.csv", file.as_bytes())];
    for call in [tracktree::run, tracktree::outlook] {
        assert_eq!(
            call(&study.to_string(), &files, &Options::default())
                .unwrap_err()
                .code(),
            Code::NeedsHistory
        );
    }
    for (key, value) in [
        ("strategies/0/floor", json!("90%")),
        ("strategies/0/model", json!("deviation")),
        ("scenarios", json!({"window": 4})),
    ] {
        assert_eq!(
            orders(&with(study.clone(), key, value), &[("f.csv", &file)])
                .unwrap_err()
                .code(),
            Code::NeedsHistory,
            "{key}"
        );
    }
}

#[test]
fn a_mix_is_bought_towards_its_shares_and_sold_only_for_a_withdrawal() {
    let today = json!({"date": "2024-01-31", "shares": {"A": 80, "B": 10}, "prices": {"A": 10, "B": 10, "C": 10}});
    let study = with(
        follower(json!({"A": 0.5, "B": 0.3, "C": 0.2}), today),
        "limits",
        json!({"sell": false}),
    );
    let after =
        |deposit: f64| orders(&with(study.clone(), "today/deposit", json!(deposit)), &[]).unwrap();
    assert_eq!(
        shares(&after(700.0)),
        json!({"A": 80.0, "B": 48.0, "C": 32.0})
    );
    assert!(
        after(100.0).orders.iter().all(|order| order.amount >= 0.0)
            && after(100.0).cash_after == 0.0
    );
    assert_eq!(shares(&after(-200.0)), json!({"A": 60.0, "B": 10.0}));

    let mut later = with(study.clone(), "today", json!(after(700.0).next_today));
    (later["today"]["date"], later["today"]["deposit"]) = (json!("2024-02-29"), json!(100));
    later["today"]["prices"] = study["today"]["prices"].clone();
    assert_eq!(orders(&later, &[]).unwrap_err().code(), Code::StalePrices);
    later["today"]["prices"]["A"] = json!(11);
    assert!(orders(&later, &[]).unwrap().warnings.is_empty());
    assert_eq!(
        orders(&with(study, "data/weights/C", json!(0.3)), &[])
            .unwrap_err()
            .code(),
        Code::WeightsDoNotSum
    );
}

#[test]
fn the_forecast_moves_from_the_prior_to_the_prices_without_a_jump() {
    let market = SimulatedMarket::new(40, 70, 2);
    let files = [
        ("p.csv", market.prices.as_bytes()),
        ("w.csv", market.weights.as_bytes()),
        ("l.csv", market.sectors.as_bytes()),
    ];
    let forecast = |window: usize| {
        let data = json!({"files": ["p.csv"], "weights": "w.csv", "labels": "l.csv", "benchmark": "Index"});
        let date = market.prices.lines().nth(320).unwrap()[..10].to_string();
        let study = json!({"version": 1, "data": data, "scenarios": {"window": window}, "backtest": {"start": date, "steps": 1}, "strategies": [{"model": "largest", "max_assets": 10}]});
        run_on(&study, &files).unwrap().strategies[0].steps[0]
            .expected_tracking_error
            .unwrap()
    };
    let all: Vec<f64> = (0..12).map(forecast).collect();
    assert!(
        all.windows(2)
            .all(|two| two[0] != two[1] && (two[1] / two[0] - 1.0).abs() < 0.06),
        "{all:?}"
    );
}

#[test]
fn without_a_series_the_benchmark_is_its_members() {
    let market = SimulatedMarket::new(8, 60, 2);
    let without_index = |line: &str| {
        Vec::from_iter(
            line.split(',')
                .enumerate()
                .filter(|it| it.0 != 1)
                .map(|it| it.1),
        )
        .join(",")
    };
    let members = Vec::from_iter(market.prices.lines().map(without_index)).join("\n");
    let study = json!({"version": 1, "data": {"files": ["p.csv"], "weights": "w.csv"}, "scenarios": {"window": 0}, "strategies": [{"model": "largest"}]});
    let own = run_on(
        &study,
        &[
            ("p.csv", members.as_bytes()),
            ("w.csv", market.weights.as_bytes()),
        ],
    )
    .unwrap();
    let named = with(study, "data/benchmark", json!("Index"));
    let index = run_on(
        &named,
        &[
            ("p.csv", market.prices.as_bytes()),
            ("w.csv", market.weights.as_bytes()),
        ],
    )
    .unwrap();
    assert_near(own.benchmark[50], index.benchmark[50], 0.5);
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn short_histories_track_as_well_as_the_reference() {
    let shared = reference();
    let expected = read_json(shared.join("cases/history.expected.json"));
    let mut ratios = [1.0; 2];
    for (case, wanted) in expected.as_object().unwrap() {
        let result = crate::command_line::tracktree(
            &shared.join("cases/history"),
            &["run", &format!("{case}.json")],
        )
        .json();
        let own = &result["strategies"][0];
        let found = |key: &str| own["metrics"][key].as_f64().unwrap();
        for (ratio, key) in ratios.iter_mut().zip(["tracking_error", "turnover"]) {
            *ratio *= (found(key) / wanted[key].as_f64().unwrap()).powf(1.0 / 9.0);
        }
        let forecasts: Vec<f64> = own["steps"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|it| it["expected_tracking_error"].as_f64())
            .collect();
        let miss = found("tracking_error") * forecasts.len() as f64 / forecasts.iter().sum::<f64>();
        assert!((1.0 / 1.5..1.5).contains(&miss), "{case}: {miss}");
    }
    assert!(ratios[0] <= 1.05 && ratios[1] <= 1.25, "{ratios:?}");
}
