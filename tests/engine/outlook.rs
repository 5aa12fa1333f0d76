//! The outlook, on markets whose answer is known.

use crate::bad_input::with;
use crate::coded::assert_bad_input;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::forecast::Random;
use tracktree::{Code, Error, Options};

fn look(study: &Value, csv: &str, threads: usize) -> Result<Value, Error> {
    let mut options = Options::default();
    options.threads = threads;
    let text = tracktree::outlook(
        &study.to_string(),
        &[("prices.csv", csv.as_bytes())],
        &options,
    )?;
    Ok(serde_json::from_str(&text).unwrap())
}

/// The index and one asset that is the same, with these logarithmic returns.
fn market(logs: impl IntoIterator<Item = f64>) -> String {
    let mut rows = vec![vec![100.0; 2]];
    logs.into_iter()
        .for_each(|log| rows.push(vec![rows[rows.len() - 1][0] * log.exp(); 2]));
    to_csv(&rows)
}

fn free(strategies: Value, outlook: Value) -> Value {
    json!({"version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index"}, "scenarios": {"window": 20}, "strategies": strategies, "outlook": outlook})
}

fn end(fan: &Value, percent: &str) -> f64 {
    *numbers(&fan["percentiles"][percent]).last().unwrap()
}

#[test]
fn a_lognormal_market_has_its_percentiles_and_its_chance_of_touching_a_level() {
    let mut random = Random::new(11, 0);
    let csv = market((0..4000).map(|_| 0.02 * random.normal_pair()[0]));
    // A multiplier so large that all is invested until wealth is below the floor.
    let strategies =
        json!([{"model": "equal_weight"}, {"model": "cppi", "floor": "85%", "multiplier": 1e6}]);
    let result = look(
        &free(
            strategies,
            json!({"years": 1, "paths": 2000, "mean_return": 0}),
        ),
        &csv,
        0,
    )
    .unwrap();
    let spread = 0.02 * 52f64.sqrt();
    for (percent, normal) in [
        ("5", -1.645),
        ("25", -0.674),
        ("50", 0.0),
        ("75", 0.674),
        ("95", 1.645),
    ] {
        assert_near(
            (end(&result["benchmark"], percent) / 1000.0).ln(),
            normal * spread,
            0.02,
        );
        assert_near(
            end(&result["strategies"][0], percent),
            end(&result["benchmark"], percent),
            1e-6,
        );
    }
    // By reflection, with Broadie, Glasserman and Kou's shift for weekly looks: 2 N(-1.208).
    let cppi = &result["strategies"][1];
    assert_near(cppi["breach_chance"].as_f64().unwrap(), 0.227, 0.035);
    assert_near(cppi["stuck_chance"].as_f64().unwrap(), 0.227, 0.035);
    assert_eq!(result["strategies"][0]["breach_chance"], 0.0);
}

#[test]
fn it_starts_from_today_with_the_accounts_flows_and_fees() {
    let mut study = free(
        json!([{"model": "equal_weight"}]),
        json!({"years": 1, "paths": 3}),
    );
    (study["flows"], study["costs"]) =
        (json!([{"amount": 1000, "every": 13}]), json!({"fixed": 2}));
    study["today"] = json!({"cash": 5000});
    let result = look(&study, &market([0.001; 60]), 0).unwrap();
    let grown = |first: f64, flow: f64| {
        first * 0.052f64.exp()
            + [0.039f64, 0.026, 0.013]
                .iter()
                .map(|log| flow * log.exp())
                .sum::<f64>()
    };
    assert_near(end(&result["benchmark"], "5"), grown(5000.0, 1000.0), 1e-6);
    assert_near(
        end(&result["strategies"][0], "95"),
        grown(4998.0, 998.0),
        1e-6,
    );
    assert_eq!(numbers(&result["benchmark"]["percentiles"]["50"]).len(), 53);
}

#[test]
fn a_crash_before_the_window_is_among_the_futures_on_any_number_of_threads() {
    let csv = market((0..200).map(|week| {
        if week == 5 {
            -0.4
        } else {
            [0.004, -0.002][week % 2]
        }
    }));
    let study = free(
        json!([{"model": "protect", "floor": "90%"}, {"model": "track"}]),
        json!({"years": 1, "paths": 40}),
    );
    let result = look(&study, &csv, 1).unwrap();
    assert!((0.05..0.5).contains(&result["strategies"][0]["breach_chance"].as_f64().unwrap()));
    assert_eq!(
        (&result["notes"], &result),
        (&json!([]), &look(&study, &csv, 2).unwrap())
    );
    assert_bad_input(
        &look(&with(study, "outlook/paths", json!(0)), &csv, 0).unwrap_err(),
        Code::OutOfRange,
        "outlook.paths",
    );
}

#[test]
fn the_strategies_run_as_they_are() {
    let mut study = study(json!([{"model": "protect", "floor": "85%"}, {"model": "track"}]));
    (study["scenarios"]["window"], study["outlook"]) =
        (json!(250), json!({"years": 5, "paths": 150}));
    // The index restores equal weights every week, so a tracker can keep up with it.
    let mut rows = prices(3, 8, 300);
    for week in 1..rows.len() {
        let growth: f64 = (1..=8).map(|it| rows[week][it] / rows[week - 1][it]).sum();
        rows[week][0] = rows[week - 1][0] * growth / 8.0;
    }
    let result = look(&study, &to_csv(&rows), 0).unwrap();

    let (protect, track) = (&result["strategies"][0], &result["strategies"][1]);
    assert!(
        protect["breach_chance"].as_f64().unwrap() < 0.05
            && end(protect, "5") > 849.0
            && end(protect, "95") > 1100.0
    );
    assert_near(
        end(track, "50") / end(&result["benchmark"], "50"),
        1.0,
        0.05,
    );
}

/// `track` on 24 stocks. The first four have this beta, gain 50% a year more than the rest, and
/// come to be most of the index.
fn tracking_past_winners(beta: f64) -> Value {
    let mut random = Random::new(5, 0);
    let mut rows = vec![vec![100.0; 25]];
    for week in 1..260 {
        let market = 0.001 + 0.02 * random.normal_pair()[0];
        let mut grown = |it: usize| {
            let common = if it < 5 {
                beta * market + 0.008
            } else {
                market
            };
            rows[week - 1][it] * (1.0 + common + 0.02 * random.normal_pair()[0])
        };
        let members = Vec::from_iter((1..25).map(&mut grown));
        rows.push([vec![members.iter().sum::<f64>() / 24.0], members].concat());
    }
    let mut study = free(
        json!([{"model": "track", "rebalance": "once"}]),
        json!({"years": 3, "paths": 200}),
    );
    study["scenarios"]["window"] = json!(104);
    look(&study, &to_csv(&rows), 0).unwrap()
}

#[test]
fn a_tracker_does_not_beat_the_index_by_holding_its_past_winners() {
    let result = tracking_past_winners(1.0);
    assert_near(
        end(&result["strategies"][0], "50") / end(&result["benchmark"], "50"),
        1.0,
        0.06,
    );
}

#[test]
fn nor_is_its_fan_wider_because_they_were_wild() {
    let result = tracking_past_winners(2.0);
    let width = |fan: &Value| (end(fan, "95") / end(fan, "5")).ln();
    assert_near(
        width(&result["strategies"][0]) / width(&result["benchmark"]),
        1.0,
        0.06,
    );
}

/// Stocks of which the first wins by 20% a year, and a deposit that lists late and never falls.
fn with_a_late_deposit(stocks: usize) -> String {
    let (mut random, mut rows) = (Random::new(9, 0), vec![vec![100.0; stocks + 2]]);
    for week in 1..400 {
        let market = 0.001 + 0.02 * random.normal_pair()[0];
        let mut grown = |it: usize| {
            rows[week - 1][it]
                * (1.0 + market + 0.004 * f64::from(it == 1) + 0.015 * random.normal_pair()[0])
        };
        let members = Vec::from_iter((1..=stocks).map(&mut grown));
        let deposit = rows[week - 1][stocks + 1] * (1.0003 + 0.0001 * (week % 3) as f64);
        rows.push(
            [
                vec![members.iter().sum::<f64>() / stocks as f64],
                members,
                vec![deposit],
            ]
            .concat(),
        );
    }
    rows[..250]
        .iter_mut()
        .for_each(|row| row[stocks + 1] = f64::NAN);
    to_csv(&rows)
}

#[test]
fn a_late_deposit_keeps_its_interest_and_no_winner_its_lead_among_few_assets_or_many() {
    for stocks in [2, 299] {
        let (csv, deposit) = (with_a_late_deposit(stocks), format!("A{}", stocks + 1));
        let held = |name: &str| {
            let mut study = free(
                json!([{"model": "track", "rebalance": "once"}]),
                json!({"years": 2, "paths": 60}),
            );
            (study["portfolio"], study["limits"]) =
                (json!({"holdings": {name: 1000}}), json!({"sell": false}));
            look(&study, &csv, 0).unwrap()
        };
        let (safe, winner) = (&held(&deposit)["strategies"][0], held("A1"));
        ["5", "95"]
            .into_iter()
            .for_each(|it| assert_near(end(safe, it), 1000.0 * 1.0004f64.powi(104), 3.0));
        assert!(end(&winner["strategies"][0], "50") < 1.12 * end(&winner["benchmark"], "50"));
    }
}

#[test]
fn a_trackers_median_is_the_indexs() {
    for stocks in [2, 299] {
        let mut study = free(
            json!([{"model": "track", "rebalance": "yearly"}]),
            json!({"years": 3, "paths": 60}),
        );
        study["scenarios"]["window"] = json!(140);
        let result = look(&study, &with_a_late_deposit(stocks), 0).unwrap();
        assert_near(
            end(&result["strategies"][0], "50") / end(&result["benchmark"], "50"),
            1.0,
            0.005,
        );
    }
}
