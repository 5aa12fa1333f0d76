//! Each refusal names its place, its cause and a remedy.

use crate::support::*;
use serde_json::{Value, json};
use tracktree::{Error, ErrorKind, Solver};

/// `document` with `value` at a path such as `strategies/0/below`.
pub fn with(mut document: Value, path: &str, value: Value) -> Value {
    *path
        .split('/')
        .fold(&mut document, |part, key| match key.parse::<usize>() {
            Ok(index) => &mut part[index],
            Err(_) => &mut part[key],
        }) = value;
    document
}

#[track_caller]
pub fn assert_refused(error: Error, key: &str, words: &[&str]) {
    assert_eq!(
        (error.kind(), error.key().unwrap_or_default()),
        (ErrorKind::Input, key),
        "{error}"
    );
    assert!(
        words.iter().all(|words| error.to_string().contains(words)),
        "{error}"
    );
}

#[test]
fn studies() {
    let (good, csv) = (
        study(json!([{"model": "deviation"}])),
        to_csv(&prices(1, 3, 30)),
    );
    let cases: &[(&str, Value, &str, &[&str])] = &[
        (
            "strategies/0/bellow",
            json!(1),
            "strategies[0].bellow",
            &["unknown key", "Did you mean \"below\""],
        ),
        (
            "scenarios/windw",
            json!(1),
            "scenarios.windw",
            &["Did you mean \"window\""],
        ),
        (
            "strategies/0/model",
            json!("cvarr"),
            "strategies[0].model",
            &["Did you mean \"cvar\""],
        ),
        (
            "strategies/0/multiplier",
            json!(3),
            "strategies[0].multiplier",
            &["does not take", "Remove it"],
        ),
        ("version", json!(2), "version", &["newer tracktree"]),
        (
            "data/benchmark",
            json!("Indx"),
            "data.benchmark",
            &["no series named", "Did you mean \"Index\""],
        ),
        (
            "data/assets",
            json!(["A1", "A1"]),
            "data.assets",
            &["named twice"],
        ),
        (
            "data/frequency",
            json!("daily"),
            "data.frequency",
            &["less than one value a day", "to weekly"],
        ),
        (
            "scenarios/window",
            json!(99),
            "scenarios.window",
            &["29 returns", "at most 28"],
        ),
        (
            "scenarios/window",
            json!(-1),
            "scenarios.window",
            &["whole number"],
        ),
        (
            "scenarios/branching",
            json!([1000, 1000, 1000]),
            "scenarios.branching",
            &["limit", "fewer"],
        ),
        (
            "backtest/start",
            json!("1999-01-01"),
            "backtest.start",
            &["before the data", "Start between 2020-05-22 and"],
        ),
        (
            "backtest/start",
            json!("2030-01-01"),
            "backtest.start",
            &["the data ends at"],
        ),
        (
            "backtest/start",
            json!("2020-02-07"),
            "backtest.start",
            &["no full window"],
        ),
        (
            "backtest/steps",
            json!(10),
            "backtest.steps",
            &["1 to 9 steps"],
        ),
        ("costs/buy", json!(-0.1), "costs.buy", &["out of range"]),
        (
            "portfolio/holdings/B",
            json!(5),
            "portfolio.holdings",
            &["not one of the assets"],
        ),
        (
            "strategies/0/above",
            json!(-2),
            "strategies[0].above",
            &["non-convex", "-1 or more"],
        ),
        (
            "strategies/0/turnover_penalty",
            json!(-1),
            "strategies[0].turnover_penalty",
            &["reward"],
        ),
        (
            "strategies/0/floors",
            json!([{"level": [1, 2, 3]}]),
            "strategies[0].floors[0].level",
            &["3 values", "2 stages"],
        ),
        (
            "strategies/0",
            json!({"model": "cvar", "confidence": 1}),
            "strategies[0].confidence",
            &["below 1"],
        ),
        (
            "strategies/0",
            json!({"model": "static", "max_weight": 0.3}),
            "strategies[0].max_weight",
            &["cannot fill", "0.3334"],
        ),
        (
            "strategies/0",
            json!({"model": "cppi", "floor": 900}),
            "strategies[0].multiplier",
            &["needs a multiplier"],
        ),
    ];
    for (path, value, key, words) in cases {
        assert_refused(
            run(&with(good.clone(), path, value.clone()), &csv).unwrap_err(),
            key,
            words,
        );
    }
    let mut rows = prices(1, 3, 30);
    rows[4][2] = -5.0;
    assert_refused(
        run(&good, &to_csv(&rows)).unwrap_err(),
        "data.assets",
        &["prices.csv", "A2", "2020-01-31", "above zero"],
    );
}

#[test]
fn decisions() {
    let entry = json!({"parent": 0, "probability": 0.5, "returns": [0.1], "benchmark_return": 0.0});
    let good = json!({"version": 1, "assets": ["A"], "cash": 100, "strategy": {"model": "quadratic"}, "tree": [entry, entry]});
    let cases: &[(&str, Value, &str, &[&str])] = &[
        (
            "tree/1/probability",
            json!(0.4),
            "tree[0].probability",
            &["node 0 sum to 0.9", "sum to 1"],
        ),
        (
            "tree/1/parent",
            json!(2),
            "tree[1].parent",
            &["parents first"],
        ),
        (
            "tree/1/returns",
            json!([0.1, 0.2]),
            "tree[1].returns",
            &["2 values for 1 assets"],
        ),
        (
            "tree/1/returns",
            json!([-5]),
            "tree[1].returns",
            &["-1 or more"],
        ),
        ("tree", json!([]), "tree", &["no scenario"]),
        ("holdings", json!([-1]), "holdings[0]", &["short positions"]),
        ("cash", json!(0), "cash", &["nothing to invest"]),
        (
            "strategy/model",
            json!("equal_weight"),
            "strategy.model",
            &["for studies"],
        ),
    ];
    for (path, value, key, words) in cases {
        assert_refused(
            solve(&with(good.clone(), path, value.clone()), Solver::Auto).unwrap_err(),
            key,
            words,
        );
    }
    assert_refused(
        solve(&good, Solver::Simplex).unwrap_err(),
        "solver",
        &["simplex", "quadratic"],
    );
    assert_refused(
        solve(
            &with(good, "strategy/model", json!("cvar")),
            Solver::Hedging,
        )
        .unwrap_err(),
        "solver",
        &["hedging", "cvar"],
    );
}
