//! A benchmark that is a blend of series.

use crate::account::without_costs;
use crate::coded::*;
use crate::support::*;
use serde_json::json;
use tracktree::Code;
use tracktree::study::StudyResult;

#[test]
fn a_blend_is_restored_at_every_period_and_track_holds_it() {
    let rows = prices(7, 3, 40);
    let mut study = without_costs(json!([{"model": "track"}]));
    study["data"] = json!({"files": ["prices.csv"], "benchmark": {"A1": 0.6, "A3": 0.4}});
    let result = run(&study, &to_csv(&rows)).unwrap();
    let gain = |column: usize| rows[39][column] / rows[38][column];
    assert_near(
        result.benchmark[19] / result.benchmark[18],
        0.6 * gain(1) + 0.4 * gain(3),
        1e-12,
    );
    assert_eq!(result.benchmark_name, "60% A1 + 40% A3");
    assert!(result.strategies[0].metrics.tracking_error.unwrap() < 1e-4);
    study["data"]["benchmark"]["A3"] = json!(0.3);
    assert_bad_input(
        &run(&study, &to_csv(&rows)).unwrap_err(),
        Code::WeightsDoNotSum,
        "data.benchmark",
    );
}

#[test]
fn a_blend_of_returns_keeps_their_first_period() {
    let study = json!({"version": 1, "data": {"files": ["a.csv"], "benchmark": {"Energy": 0.6, "Utilities": 0.4}},
        "scenarios": {"window": 24}, "backtest": {"steps": 2}, "strategies": [{"model": "track"}, {"model": "protect", "floor": "90%"}]});
    let files = [(
        "a.csv",
        &include_bytes!("../../examples/us-industries.csv")[..],
    )];
    let text = tracktree::run(&study.to_string(), &files, &Default::default()).unwrap();
    let result: StudyResult = serde_json::from_str(&text).unwrap();
    let energy = result
        .assets
        .iter()
        .position(|name| name == "Energy")
        .unwrap();
    assert_near(result.strategies[0].steps[0].holdings[energy], 600.0, 5.0);
    assert!(result.strategies[1].failure.is_none());
}

#[test]
fn a_blend_that_is_held_exactly_is_forecast_to_track_exactly() {
    let mut study = without_costs(json!([{"model": "track"}]));
    study["data"] = json!({"files": ["prices.csv"], "benchmark": {"A1": 0.6, "A3": 0.4}});
    let result = run(&study, &to_csv(&prices(7, 3, 40))).unwrap();
    for step in &result.strategies[0].steps {
        assert_near(step.expected_tracking_error.unwrap(), 0.0, 1e-4);
    }
}
