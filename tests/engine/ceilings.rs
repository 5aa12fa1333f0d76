//! Penalties for being above a level, which is then no floor to report on.

use crate::bad_input::with;
use crate::command_line::{folder_with, tracktree};
use crate::floors::on_index;
use crate::orders::decide;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::present::views::{floors_table, story, wealth_chart};
use tracktree::study::StudyResult;
use tracktree::{Code, Solver};

fn ceiling() -> Value {
    json!({"level": 1200, "below": 0, "above": 1})
}

#[test]
fn a_ceiling_is_drawn_as_one_and_is_never_breached_from_below() {
    let capped = json!({"name": "Capped", "model": "deviation", "floors": [ceiling()]});
    let (study, csv) = on_index(json!([capped]), &[0.01, -0.02]);
    let result = run(&study, &csv).unwrap();
    assert!(floors_table(&result).is_none());
    let mut plain = result.clone();
    plain.strategies[0].floors.clear();
    plain.strategies[0].ceilings.clear();
    plain.strategies[0].metrics.floors.clear();
    assert_eq!(story(&result), story(&plain));
    let level_name = |result: &StudyResult| {
        let mut names = wealth_chart(result)
            .traces
            .into_iter()
            .map(|trace| trace.name);
        names.find(|name| name.contains("1,200")).unwrap()
    };
    let mut floored = result.clone();
    floored.strategies[0].ceilings.clear();
    assert_ne!(level_name(&result), level_name(&floored));

    let both = with(
        study,
        "strategies",
        json!([capped, {"model": "protect", "floor": 900}]),
    );
    let orders = decide(&with(both, "today", json!({"cash": 1000})), &csv).unwrap();
    let mut warnings = orders.warnings.iter();
    let warning = warnings.find(|note| note.code == Code::FirstStrategyHasNoFloor);
    assert!(warning.unwrap().to_string().contains("Capped"));
}

#[test]
fn sweeps_take_the_floor_that_follows_a_ceiling() {
    let swept = |floors: Value, explore: Value| {
        let (study, csv) = on_index(
            json!([{"model": "deviation", "floors": floors}]),
            &[0.01, -0.2, 0.0],
        );
        let folder = folder_with(&with(study, "explore", explore), &csv);
        tracktree(folder.path(), &["explore", "study.json"]).json()["tables"].to_string()
    };
    let floor = json!({"level": 900, "below": 1e-6});
    for explore in [
        json!({"analysis": "start_dates", "steps": 2}),
        json!({"analysis": "floor_level", "values": [0.85]}),
    ] {
        let numbers = |text: String| {
            let parts = text
                .split([',', '[', ']'])
                .filter_map(|part| part.parse::<f64>().ok());
            parts
                .map(|number| (1e2 * number).round() + 0.0)
                .collect::<Vec<_>>()
        };
        let alone = numbers(swept(json!([floor]), explore.clone()));
        assert!(!alone.is_empty());
        assert_eq!(numbers(swept(json!([ceiling(), floor]), explore)), alone);
    }
}

#[test]
fn after_its_date_a_due_level_penalises_nothing() {
    let node = |parent: usize| json!({"parent": parent, "probability": 1, "returns": [0.1], "benchmark_return": 0.1});
    let floors = json!([{"level": 1050, "above": 1, "due": 1}]);
    let decision = json!({
        "version": 1, "assets": ["A"], "cash": 1000, "tree": [node(0), node(1)],
        "strategy": {"model": "deviation", "above": 0, "below": 3, "floors": floors},
    });
    // It follows the benchmark to 1100 and 1210, and pays only for the 50 above the level at the
    // first stage.
    for solver in [Solver::Tree, Solver::Simplex, Solver::Conic] {
        assert_near(solve(&decision, solver).unwrap().objective, 50.0, 1e-3);
    }

    let floors = json!([{"level": 1500, "below": 0, "above": 50, "due": 1}]);
    let strategy = json!({
        "model": "deviation", "above": 0, "floors": floors, "scenarios": {"branching": ["all", 1]},
    });
    let (study, csv) = on_index(
        json!([strategy, with(strategy.clone(), "floors", json!([]))]),
        &[0.01],
    );
    let [due, plain] = <[_; 2]>::try_from(run(&study, &csv).unwrap().strategies).unwrap();
    assert_near(due.steps[0].holdings[0], plain.steps[0].holdings[0], 1e-2);
}
