//! Each refusal names its place, its cause and a remedy.

use crate::support::*;
use serde_json::{Value, json};
use tracktree::{Code, Error, ErrorKind, Solver};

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

/// `facts` are the names and the numbers that the message must carry.
#[track_caller]
pub fn assert_refusal(error: Error, key: &str, code: Code, facts: &[&str]) {
    assert_eq!(
        (error.kind(), error.key(), error.code()),
        (ErrorKind::Input, Some(key), code),
        "{error}"
    );
    let message = error.to_string();
    assert!(facts.iter().all(|fact| message.contains(fact)), "{error}");
    assert!(!error.remedy().to_string().is_empty(), "{error}");
}

#[test]
fn studies() {
    let (good, csv) = (
        study(json!([{"model": "deviation"}])),
        to_csv(&prices(1, 3, 30)),
    );
    let cases: &[(&str, Value, &str, Code, &[&str])] = &[
        (
            "strategies/0/bellow",
            json!(1),
            "strategies[0].bellow",
            Code::UnknownKey,
            &["\"below\""],
        ),
        (
            "scenarios/windw",
            json!(1),
            "scenarios.windw",
            Code::UnknownKey,
            &["\"window\""],
        ),
        (
            "strategies/0/model",
            json!("cvarr"),
            "strategies[0].model",
            Code::UnknownValue,
            &["\"cvar\""],
        ),
        (
            "strategies/0/multiplier",
            json!(3),
            "strategies[0].multiplier",
            Code::KeyNotTaken,
            &[],
        ),
        ("version", json!(2), "version", Code::UnknownVersion, &["2"]),
        (
            "data/benchmark",
            json!("Indx"),
            "data.benchmark",
            Code::UnknownSeries,
            &["\"Indx\"", "\"Index\""],
        ),
        (
            "data/assets",
            json!(["A1", "A1"]),
            "data.assets",
            Code::NamedTwice,
            &["A1"],
        ),
        (
            "data/frequency",
            json!("daily"),
            "data.frequency",
            Code::TooCoarse,
            &["weekly"],
        ),
        (
            "scenarios/window",
            json!(99),
            "scenarios.window",
            Code::WindowTooLong,
            &["29", "28"],
        ),
        (
            "scenarios/window",
            json!(-1),
            "scenarios.window",
            Code::WrongType,
            &["-1"],
        ),
        (
            "scenarios/branching",
            json!([1000, 1000, 1000]),
            "scenarios.branching",
            Code::TreeTooLarge,
            &["1000000"],
        ),
        (
            "backtest/start",
            json!("1999-01-01"),
            "backtest.start",
            Code::StartOutOfRange,
            &["2020-01-03", "2020-05-22"],
        ),
        (
            "backtest/start",
            json!("2030-01-01"),
            "backtest.start",
            Code::StartOutOfRange,
            &["2020-07-24"],
        ),
        (
            "backtest/start",
            json!("2020-02-07"),
            "backtest.start",
            Code::StartOutOfRange,
            &["2020-02-07", " 20 "],
        ),
        (
            "backtest/steps",
            json!(10),
            "backtest.steps",
            Code::StepsDoNotFit,
            &["9"],
        ),
        ("costs/buy", json!(-0.1), "costs.buy", Code::OutOfRange, &[]),
        (
            "portfolio/holdings/B",
            json!(5),
            "portfolio.holdings",
            Code::UnknownAsset,
            &["B"],
        ),
        (
            "strategies/0/above",
            json!(-2),
            "strategies[0].above",
            Code::NotConvex,
            &["-1"],
        ),
        (
            "strategies/0/turnover_penalty",
            json!(-1),
            "strategies[0].turnover_penalty",
            Code::OutOfRange,
            &[],
        ),
        (
            "strategies/0/floors",
            json!([{"level": [1, 2, 3]}]),
            "strategies[0].floors[0].level",
            Code::WrongLength,
            &["3", "2"],
        ),
        (
            "strategies/0",
            json!({"model": "cvar", "confidence": 1}),
            "strategies[0].confidence",
            Code::OutOfRange,
            &["1"],
        ),
        (
            "strategies/0",
            json!({"model": "static", "max_weight": 0.3}),
            "strategies[0].max_weight",
            Code::CapTooLow,
            &["0.3334"],
        ),
        (
            "strategies/0",
            json!({"model": "cppi", "floor": 900}),
            "strategies[0].multiplier",
            Code::MissingKey,
            &[],
        ),
    ];
    for (path, value, key, code, facts) in cases {
        assert_refusal(
            run(&with(good.clone(), path, value.clone()), &csv).unwrap_err(),
            key,
            *code,
            facts,
        );
    }
    let mut rows = prices(1, 3, 30);
    rows[4][2] = -5.0;
    assert_refusal(
        run(&good, &to_csv(&rows)).unwrap_err(),
        "data.assets",
        Code::BadValue,
        &["prices.csv", "A2", "2020-01-31"],
    );
}

#[test]
fn decisions() {
    let entry = json!({"parent": 0, "probability": 0.5, "returns": [0.1], "benchmark_return": 0.0});
    let good = json!({
        "version": 1, "assets": ["A"], "cash": 100, "strategy": {"model": "quadratic"},
        "tree": [entry, entry],
    });
    let cases: &[(&str, Value, &str, Code, &[&str])] = &[
        (
            "tree/1/probability",
            json!(0.4),
            "tree[0].probability",
            Code::ProbabilitiesDoNotSum,
            &["0.9"],
        ),
        (
            "tree/1/parent",
            json!(2),
            "tree[1].parent",
            Code::ParentAfterChild,
            &[],
        ),
        (
            "tree/1/returns",
            json!([0.1, 0.2]),
            "tree[1].returns",
            Code::WrongLength,
            &["2", "1"],
        ),
        (
            "tree/1/returns",
            json!([-5]),
            "tree[1].returns",
            Code::OutOfRange,
            &["-1"],
        ),
        ("tree", json!([]), "tree", Code::EmptyTree, &[]),
        (
            "holdings",
            json!([-1]),
            "holdings[0]",
            Code::OutOfRange,
            &[],
        ),
        ("cash", json!(0), "cash", Code::NothingToInvest, &[]),
        (
            "strategy/model",
            json!("equal_weight"),
            "strategy.model",
            Code::ModelForStudiesOnly,
            &[],
        ),
    ];
    for (path, value, key, code, facts) in cases {
        assert_refusal(
            solve(&with(good.clone(), path, value.clone()), Solver::Auto).unwrap_err(),
            key,
            *code,
            facts,
        );
    }
    assert_refusal(
        solve(&good, Solver::Simplex).unwrap_err(),
        "solver",
        Code::SolverDoesNotFit,
        &["simplex", "quadratic"],
    );
    assert_refusal(
        solve(
            &with(good, "strategy/model", json!("cvar")),
            Solver::Hedging,
        )
        .unwrap_err(),
        "solver",
        Code::SolverDoesNotFit,
        &["hedging", "cvar"],
    );
}
