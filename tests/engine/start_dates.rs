//! A study repeated from every start date.

use crate::bad_input::with;
use crate::command_line::{folder_with, tracktree};
use crate::exploring::{assert_noted, column, sweep};
use crate::stresses::with_leveraged_fund;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::Code;

#[test]
fn every_start_date_pools_its_windows_beside_cppi() {
    let output = sweep(
        json!({"model": "protect", "floor": "97%"}),
        json!({"analysis": "start_dates", "steps": 6, "every": 4, "values": [3, 50]}),
        2,
        1,
    );
    let points = output["points"].as_array().unwrap();
    assert_eq!(
        points
            .iter()
            .map(|point| point["label"].as_str().unwrap().to_string())
            .collect::<Vec<_>>(),
        [20, 24, 28, 32].map(|week| friday(week).to_string())
    );
    let of = |strategy: usize, read: fn(&Value) -> &Value| {
        points
            .iter()
            .map(|point| read(&point["strategies"][strategy]).as_f64().unwrap())
            .collect::<Vec<_>>()
    };
    let table = &output["tables"][1];
    assert_near(
        column(table, 1)[0],
        of(0, |strategy| &strategy["metrics"]["final_wealth"])
            .iter()
            .sum::<f64>()
            / 4.0,
        1e-9,
    );
    let worst_breach = table["rows"][2][10].as_f64().unwrap();
    assert_eq!(
        worst_breach,
        of(2, |strategy| &strategy["deepest_breach"])
            .into_iter()
            .fold(0.0, f64::max)
    );
    assert!(worst_breach > 0.0 && table["rows"][2][0] == points[0]["strategies"][2]["name"]);
    assert!(table["rows"][2][0].as_str().unwrap().contains("50"));
    let mut ends = of(0, |strategy| &strategy["metrics"]["final_wealth"]);
    ends.sort_by(f64::total_cmp);
    assert_near(column(table, 4)[0], (ends[1] + ends[2]) / 2.0, 1e-9);
    // The benchmark's row comes last, and it keeps all of its own rise.
    assert_eq!(table["rows"][3][7], 1.0);
}

#[test]
fn the_curve_of_multipliers_trades_on_the_dates_of_its_rival() {
    let cppi = json!({"model": "cppi", "floor": "97%", "multiplier": 20, "rebalance": 3});
    let output = sweep(
        cppi,
        json!({"analysis": "start_dates", "steps": 6, "every": 4, "values": [20]}),
        2,
        1,
    );
    let rows = &output["tables"][1]["rows"];
    assert_eq!(
        rows[0].as_array().unwrap()[1..],
        rows[1].as_array().unwrap()[1..]
    );
}

#[test]
fn start_dates_are_about_the_chosen_strategy_and_begin_when_there_is_something_to_hold() {
    let strategies = json!([
        {"name": "Even", "model": "equal_weight"},
        {"name": "Low", "model": "cppi", "floor": "80%", "multiplier": 2},
        {"name": "High", "model": "cppi", "floor": "95%", "multiplier": 2},
    ]);
    let late = with(study(strategies), "backtest", json!({"start": friday(38)}));
    for (chosen, row, name) in [(Value::Null, 1, "Low"), (json!("High"), 2, "High")] {
        let explore = json!({
            "analysis": "start_dates", "steps": 2, "every": 3, "values": [2], "strategy": chosen,
        });
        let folder = folder_with(
            &with(late.clone(), "explore", explore),
            &with_leveraged_fund(12),
        );
        let output = tracktree(folder.path(), &["explore", "study.json"]).json();
        assert!(
            output["points"]
                .as_array()
                .unwrap()
                .iter()
                .all(|point| point["error"].is_null())
        );
        assert_eq!(output["points"].as_array().unwrap().len(), 3);
        assert_eq!(output["points"][0]["label"], friday(32).to_string());
        let story = output["notes"][0].as_str().unwrap();
        assert!(
            story.contains(name) && story.contains(&friday(32).to_string()),
            "{story}"
        );
        let means = column(&output["tables"][1], 1);
        assert!(means[3] == means[row] && means[1] != means[2], "{means:?}");
    }
}

#[test]
fn start_dates_score_a_strategy_on_the_floor_that_cppi_is_given() {
    let floors = json!([{"level": "50%"}, {"level": "150%", "below": 0.001}]);
    let two = json!({"model": "deviation", "floors": floors});
    let output = sweep(
        two,
        json!({"analysis": "start_dates", "steps": 6, "every": 4, "values": [3]}),
        2,
        1,
    );
    assert_eq!(output["tables"][1]["rows"][0][10], 0.0);
}

#[test]
fn every_start_date_keeps_the_warnings_and_counts_the_windows_that_end_stuck() {
    let strategies = json!([
        {"model": "cppi", "floor": 900, "multiplier": 5},
        {"model": "protect", "floor": 90, "rebalance": "once"},
    ]);
    let (study, csv) = crate::floors::on_index(strategies, &[0.01, -0.8, 0.01, 0.01, 0.01]);
    let study = with(
        study,
        "explore",
        json!({"analysis": "start_dates", "steps": 2, "every": 1, "values": [1]}),
    );
    let output = tracktree(folder_with(&study, &csv).path(), &["explore", "study.json"]).json();
    // Of four windows, only the second has a trade after the crash.
    assert_eq!(output["tables"][1]["rows"][0][11], 0.25);
    assert!(output["notes"][0].as_str().unwrap().contains("25.00%"));
    for code in [Code::SlowToSell, Code::FloorFarBelow, Code::PriceJump] {
        assert_noted(&output, code);
    }
}
