//! What a change in a form brings with it.

use crate::support::{prices, run, study, to_csv};
use serde_json::{Value, json};
use tracktree::study::sweep::Sweep;
use tracktree::study::{Study, change, detach, protect};

#[test]
fn a_listed_fall_stays_the_one_that_protect_would_plan_for() {
    let csv = to_csv(&prices(3, 2, 60));
    let mut plain = study(json!([{"model": "protect", "floor": 950}]));
    let mut listed = plain.clone();
    change(
        &mut listed,
        "strategies[0].scenarios.stress",
        json!([protect::built_in_row(&Value::Null)]),
    );
    for rebalance in [json!(4), json!(3), json!("once"), json!(9), Value::Null] {
        let [plain, listed] = [&mut plain, &mut listed].map(|study| {
            change(study, "strategies[0].rebalance", rebalance.clone());
            run(study, &csv).unwrap().strategies.remove(0).wealth
        });
        assert_eq!(plain, listed, "{rebalance}");
    }
}

#[test]
fn a_fall_that_the_user_chose_is_left_alone() {
    let row = |volatilities: f64| json!({"stress": [{"probability": 0.001, "volatilities": volatilities}]});
    for strategy in [
        json!({"model": "protect", "scenarios": row(6.0)}),
        json!({"model": "deviation", "scenarios": row(7.5)}),
    ] {
        let mut study = study(json!([strategy]));
        change(&mut study, "strategies[0].rebalance", json!(4));
        assert_eq!(study["strategies"][0]["scenarios"], strategy["scenarios"]);
    }
}

#[test]
fn a_strategy_that_loses_its_last_limit_does_not_get_the_studys() {
    let own = |limits: Value| json!({"model": "deviation", "limits": limits});
    let mut study = study(json!([
        own(json!({"min_cash": 0.1})),
        own(json!({"assets": {"A": {"max": 0.5}}})),
        own(json!({})),
        {"model": "deviation"}
    ]));
    change(&mut study, "strategies[0].limits.min_cash", Value::Null);
    detach(&mut study);
    let limits: Vec<&Value> = (0..4)
        .map(|index| &study["strategies"][index]["limits"])
        .collect();
    assert_eq!(json!(limits), json!([{}, {}, {}, null]));
}

#[test]
fn own_returns_in_a_row_of_another_size_are_named_as_the_fault() {
    let mut study = study(json!([{"model": "deviation"}]));
    change(
        &mut study,
        "scenarios.stress",
        json!([{"probability": 0.01, "volatilities": 5, "returns": {"A": -0.3}}]),
    );
    let error = run(&study, &to_csv(&prices(3, 2, 60))).unwrap_err();
    assert_eq!(error.key(), Some("scenarios.stress[0].returns"));
}

#[test]
fn other_data_keeps_the_period_of_a_due_floor_and_names_what_it_removes() {
    let mut study = json!({
        "data": {"benchmark": "SPY", "frequency": "monthly"}, "cash_rate": "Bills", "scenarios": {"window": 30, "seed": 2},
        "strategies": [{"model": "protect", "floor": 9, "floor_due": 12, "scenarios": {"window": 20}}],
    });
    assert_eq!(detach(&mut study), ["the window", "the interest on cash"]);
    let left = json!({
        "data": {"benchmark": "", "frequency": "monthly"}, "scenarios": {"seed": 2},
        "strategies": [{"model": "protect", "floor": 9, "floor_due": 12}],
    });
    assert_eq!(study, left);
    change(&mut study, "strategies[0].floor_due", Value::Null);
    assert_eq!(detach(&mut study), ["the period"]);
}

#[test]
fn a_sweep_of_the_dates_between_trades_moves_a_listed_fall() {
    let scenarios = json!({"stress": [protect::built_in_row(&Value::Null)]});
    let mut swept = study(json!([{"model": "protect", "floor": 950, "scenarios": scenarios}]));
    swept["explore"] =
        json!({"analysis": "custom", "key": "strategies[0].rebalance", "values": [4, 9]});
    let (text, csv) = (swept.to_string(), to_csv(&prices(3, 2, 60)));
    let dataset = Study::parse(&text)
        .unwrap()
        .data
        .read_from(&[("prices.csv", csv.as_bytes())])
        .unwrap();
    let points = Sweep::plan(&text, &dataset, tracktree::Solver::Auto)
        .unwrap()
        .points;
    let fall = |study: &str| {
        serde_json::from_str::<Value>(study).unwrap()["strategies"][0]["scenarios"]["stress"][0]
            ["volatilities"]
            .clone()
    };
    assert_eq!(
        points
            .iter()
            .map(|point| fall(&point.study))
            .collect::<Vec<_>>(),
        [15.0, 22.5]
    );
}
