//! Measures against values worked out by hand.

use crate::support::*;
use serde_json::json;
use tracktree::present::export::{all_tables, to_csv as table_csv};

/// The asset returns +10%, -20%, +25% while the index returns 0, -10%, +10%.
const CSV: &str = "date,Index,A\n2020-01-31,100,10\n2020-02-28,100,10\n\
                   2020-03-31,100,11\n2020-04-30,90,8.8\n2020-05-29,99,11\n";

fn held(strategy: serde_json::Value) -> serde_json::Value {
    json!({
        "version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index"},
        "scenarios": {"window": 1}, "strategies": [strategy],
    })
}

#[test]
fn measures_of_a_known_path() {
    let mut study = held(json!({
        "model": "deviation", "floors": [{"level": 950}], "above": 0, "below": 0,
        "rebalance": "once",
    }));
    study["portfolio"] = json!({"holdings": {"A": 1000}});
    let result = run(&study, CSV).unwrap();
    let (strategy, root_12) = (&result.strategies[0], 12f64.sqrt());
    let (metrics, floor) = (&strategy.metrics, &strategy.metrics.floors[0]);
    let rmse = ((100.0f64.powi(2) + 20.0f64.powi(2) + 110.0f64.powi(2)) / 3.0).sqrt();
    let size =
        |levels: [f64; 3]| (levels.iter().map(|level| level * level).sum::<f64>() / 3.0).sqrt();
    for (found, wanted) in [
        (metrics.tracking_error, 0.0175f64.sqrt() * root_12),
        (metrics.mae, 230.0 / 3.0),
        (metrics.rmse, rmse),
        (metrics.mape, (0.1 + 20.0 / 900.0 + 110.0 / 990.0) / 3.0),
        (
            metrics.theil,
            rmse / (size([1100.0, 880.0, 1100.0]) + size([1000.0, 900.0, 990.0])),
        ),
        (metrics.turnover, 0.0),
        (Some(metrics.max_drawdown), 0.2),
        (metrics.mean, 0.6),
        (metrics.volatility, 0.0525f64.sqrt() * root_12),
        (metrics.skewness, -0.0025 / 0.035f64.powf(1.5)),
        (metrics.kurtosis, 1.5),
        (metrics.beta, 2.25),
        (metrics.sharpe, 0.6 / (0.0525f64.sqrt() * root_12)),
        (metrics.treynor, 0.6 / 2.25),
        (metrics.lpm0, 1.0 / 3.0),
        (metrics.lpm1, 0.1 / 3.0),
        (metrics.lpm2, 0.01 / 3.0),
        (floor.rmse, size([150.0, 70.0, 150.0])),
        (floor.mape, 370.0 / 3.0 / 950.0),
        (Some(floor.deepest_breach), 70.0),
        (strategy.by_date.tracking_error[1], -0.1),
        (strategy.by_date.tracking_error_variance[1], 0.02),
    ] {
        assert_near(found.unwrap(), wanted, 1e-9);
    }
    assert_eq!(
        (
            floor.dates_below,
            strategy.by_date.tracking_error_variance[0]
        ),
        (1, None)
    );
    let story = tracktree::present::views::story(&result);
    let figures: Vec<&str> = story
        .split(' ')
        .map(|word| word.trim_end_matches([',', '.']))
        .filter(|word| word.starts_with(|first: char| first.is_ascii_digit()))
        .collect();
    assert_eq!(
        figures[..6],
        ["1,100", "990", "950", "1", "3", "70.0"],
        "{story}"
    );
}

#[test]
fn undefined_measures_say_so() {
    let mut study = held(json!({"model": "cppi", "floor": 2000, "multiplier": 1}));
    for steps in [1, 3] {
        study["backtest"] = json!({"steps": steps});
        let result = run(&study, CSV).unwrap();
        let metrics = &result.strategies[0].metrics;
        assert_eq!(
            [
                metrics.sharpe,
                metrics.treynor,
                metrics.skewness,
                metrics.kurtosis
            ],
            [None; 4]
        );
        assert_eq!(metrics.tracking_error.is_none(), steps == 1);
        let shown: String = all_tables(&result).iter().map(table_csv).collect();
        assert!(shown.contains("n/a") && !shown.contains("NaN") && !shown.contains("inf"));
    }
}

#[test]
fn each_static_portfolio_is_best_under_its_own_measure_and_no_better_than_hindsight() {
    let strategies: Vec<_> = ["mad", "madd", "minmax", "dminmax", "quadratic"]
        .iter()
        .map(|measure| json!({"model": "static", "measure": measure}))
        .collect();
    let result = run(&study(json!(strategies)), &to_csv(&prices(5, 4, 36))).unwrap();
    let row = |score: &tracktree::engine::Score| {
        [
            score.mad,
            score.madd,
            score.minmax,
            score.dminmax,
            score.quadratic,
        ]
    };
    let scores: Vec<_> = result
        .strategies
        .iter()
        .map(|strategy| strategy.scores.clone().unwrap())
        .collect();
    for (own, score) in scores.iter().enumerate() {
        assert_near(
            row(&score.in_sample)[own],
            result.strategies[own].steps[0].objective.unwrap(),
            1e-8,
        );
        assert!(
            scores
                .iter()
                .all(|other| row(&score.in_sample)[own] <= row(&other.in_sample)[own] + 1e-8)
        );
        assert!(row(score.refitted.as_ref().unwrap())[own] < row(&score.out_of_sample)[own]);
        assert_eq!(
            (score.in_sample.periods, score.out_of_sample.periods),
            (20, 15)
        );
        assert!((1..20).contains(&score.in_sample.downside_deviations));
    }
}
