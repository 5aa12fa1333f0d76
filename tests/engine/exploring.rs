//! Sweeps.

use crate::bad_input::with;
use crate::command_line::{folder_with, tracktree};
use crate::stresses::with_leveraged_fund;
use crate::support::*;
use serde_json::{Value, json};

fn sweep(strategy: Value, explore: Value, assets: usize, seed: u64) -> Value {
    let study = with(
        with(study(json!([strategy])), "explore", explore),
        "backtest/steps",
        json!(3),
    );
    let output = tracktree(
        folder_with(&study, &to_csv(&prices(seed, assets, 40))).path(),
        &["explore", "study.json"],
    )
    .json();
    assert!(
        output["points"]
            .as_array()
            .unwrap()
            .iter()
            .all(|point| point["error"].is_null()),
        "{}",
        output["notes"]
    );
    output
}

fn column(table: &Value, index: usize) -> Vec<f64> {
    table["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row[index].as_f64().unwrap())
        .collect()
}

#[track_caller]
fn assert_moves(values: &[f64], sign: f64) {
    assert!(
        values
            .windows(2)
            .all(|pair| sign * (pair[1] - pair[0]) >= -1e-3)
            && sign * (values[values.len() - 1] - values[0]) > 1e-2,
        "{values:?}"
    );
}

#[test]
fn frontiers_are_monotone_in_sample() {
    for seed in [2, 3] {
        // Down the table the parameter rises; the signs say which way each axis must go.
        for (analysis, x, y) in [
            ("floor_weight", -1.0, 1.0),
            ("risk_aversion", -1.0, -1.0),
            ("regret", 1.0, 1.0),
        ] {
            let table = &sweep(
                json!({"model": "deviation"}),
                json!({"analysis": analysis}),
                4,
                seed,
            )["tables"][0];
            assert_moves(&column(table, 2), x);
            assert_moves(&column(table, 3), y);
        }
        let first = |analysis: &str, strategy: Value, part: &str| -> Vec<f64> {
            let points = sweep(strategy, json!({"analysis": analysis}), 4, seed)["points"].take();
            points
                .as_array()
                .unwrap()
                .iter()
                .map(|point| {
                    point["strategies"][0]["first_decision"][part]
                        .as_f64()
                        .unwrap()
                })
                .collect()
        };
        assert_moves(
            &first("floor_level", json!({"model": "deviation"}), "objective"),
            1.0,
        );
        assert_moves(
            &first(
                "turnover_penalty",
                json!({"model": "deviation", "above": 0}),
                "costs",
            ),
            -1.0,
        );
        assert_moves(
            &first(
                "costs",
                json!({"model": "deviation", "above": 0}),
                "objective",
            ),
            1.0,
        );
        assert_moves(
            &first("names", json!({"model": "deviation"}), "objective"),
            -1.0,
        );
    }
}

#[test]
fn a_thin_tree_is_found_to_overfit_and_a_full_one_is_not() {
    let verdict = |branching: Value| {
        sweep(
            json!({"model": "static", "scenarios": {"branching": branching}}),
            json!({"analysis": "trust", "values": [40], "seeds": 3}),
            8,
            1,
        )["notes"][0]
            .take()
    };
    assert!(
        verdict(json!([6]))
            .as_str()
            .unwrap()
            .starts_with("This tree overfits")
    );
    assert!(
        verdict(json!(["all"]))
            .as_str()
            .unwrap()
            .starts_with("No sign of overfitting")
    );
}

#[test]
fn a_window_too_short_for_its_assets_is_found_to_overfit() {
    let verdict = |window: usize| {
        let study = json!({
            "version": 1, "data": {"files": ["prices.csv"], "benchmark": "Market"}, "cash_rate": "Bills",
            "scenarios": {"branching": ["all"], "window": window}, "backtest": {"start": "2006-12-31", "steps": 24},
            "strategies": [{"model": "static"}], "explore": {"analysis": "trust", "values": [40], "seeds": 2}
        });
        let folder = folder_with(&study, include_str!("../../examples/us-industries.csv"));
        tracktree(folder.path(), &["explore", "study.json"]).json()["notes"][0].to_string()
    };
    assert!(verdict(8).contains("This window overfits"));
    assert!(verdict(120).contains("No sign of overfitting"));
}

#[test]
fn a_point_is_the_backtest_of_its_own_study() {
    let output = sweep(
        json!({"model": "quadratic"}),
        json!({"analysis": "custom", "key": "scenarios.window", "values": [12, 15]}),
        3,
        1,
    );
    let mut alone = with(
        study(json!([{"model": "quadratic"}])),
        "scenarios/window",
        json!(15),
    );
    alone["backtest"] = json!({"start": friday(20).to_string(), "steps": 3});
    assert_eq!(
        output["points"][1]["strategies"][0]["metrics"]["final_wealth"],
        run(&alone, &to_csv(&prices(1, 3, 40))).unwrap().strategies[0].wealth[3]
    );
}

#[test]
fn assets_are_taken_by_their_correlation_and_stages_by_their_count() {
    let output = sweep(
        json!({"model": "static"}),
        json!({"analysis": "correlation", "values": [1, 9]}),
        9,
        1,
    );
    let points = output["points"].as_array().unwrap();
    // The made-up assets follow the index less and less.
    assert!(
        points[0]["label"].as_str() < Some("A4") && points[2]["label"].as_str() > Some("A6"),
        "{} {}",
        points[0]["label"],
        points[2]["label"]
    );
    assert_near(*column(&output["tables"][1], 3).last().unwrap(), 1.0, 1e-9);
    let stages = sweep(
        json!({"model": "deviation"}),
        json!({"analysis": "stages", "values": [1, 3]}),
        3,
        1,
    );
    let turnover = |point: usize| {
        stages["points"][point]["strategies"][0]["metrics"]["turnover"]
            .as_f64()
            .unwrap()
    };
    assert!(turnover(0) > 0.0 && turnover(0) != turnover(1) && turnover(2) + turnover(3) == 0.0);
}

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
    assert!(worst_breach > 0.0 && table["rows"][2][0] == "CPPI, multiplier 50");
    let mut ends = of(0, |strategy| &strategy["metrics"]["final_wealth"]);
    ends.sort_by(f64::total_cmp);
    assert_near(column(table, 4)[0], (ends[1] + ends[2]) / 2.0, 1e-9);
    assert_eq!(table["rows"][3][0], "Benchmark");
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
        let explore = json!({"analysis": "start_dates", "steps": 2, "every": 3, "values": [2], "strategy": chosen});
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
        assert!(output.to_string().contains(&format!(
            "3 windows of 2 weeks from {} on, {name} ended",
            friday(32)
        )));
        let means = column(&output["tables"][1], 1);
        assert!(means[3] == means[row] && means[1] != means[2], "{means:?}");
    }
}

#[test]
fn settings_for_each_stage_or_asset_follow_the_points_and_what_is_left_out_is_said() {
    let staged = json!({"model": "deviation", "floors": [{"level": [950, 900]}]});
    sweep(
        staged.clone(),
        json!({"analysis": "stages", "values": [1, 3]}),
        2,
        1,
    );
    let regret = sweep(staged, json!({"analysis": "regret", "values": [0.5]}), 2, 1);
    assert!(
        regret["notes"].to_string().contains("runs without floors"),
        "{}",
        regret["notes"]
    );

    let stress =
        json!([{"probability": 0.01, "benchmark": -0.2, "returns": {"A1": -0.3, "A2": -0.4}}]);
    let named =
        json!({"model": "deviation", "scenarios": {"stress": stress}, "limits": {"min_cash": 0.5}});
    let subsets = sweep(
        named,
        json!({"analysis": "correlation", "values": [1]}),
        2,
        1,
    );
    assert!(
        subsets["notes"].to_string().contains("without limits"),
        "{}",
        subsets["notes"]
    );
}

#[test]
fn start_dates_score_a_strategy_on_the_floor_that_cppi_is_given() {
    let two = json!({"model": "deviation", "floors": [{"level": "50%"}, {"level": "150%", "below": 0.001}]});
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
    let strategies = json!([{"model": "cppi", "floor": 900, "multiplier": 5}, {"model": "protect", "floor": 90, "rebalance": "once"}]);
    let (study, csv) = crate::floors::on_index(strategies, &[0.01, -0.8, 0.01, 0.01, 0.01]);
    let study = with(
        study,
        "explore",
        json!({"analysis": "start_dates", "steps": 2, "every": 1, "values": [1]}),
    );
    let output = tracktree(folder_with(&study, &csv).path(), &["explore", "study.json"]).json();
    let notes = output["notes"].to_string();
    // Of four windows, only the second has a trade after the crash.
    for words in [
        "It ended 25.00% of them stuck",
        "Trading only once",
        "floor is 90 in money",
        "bad tick",
    ] {
        assert!(notes.contains(words), "{words}: {notes}");
    }
}
