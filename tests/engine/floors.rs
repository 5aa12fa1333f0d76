//! Floors that move, how they are reported, and the trades that they set off.

use crate::bad_input::with;
use crate::coded::*;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::present::views::{story, wealth_chart};

/// The index and cash alone, through these weekly returns after 40 calm ones.
pub fn on_index(strategies: Value, later: &[f64]) -> (Value, String) {
    let calm = (0..40).map(|week| if week % 2 == 0 { 0.02 } else { -0.02 });
    let levels = [0.0]
        .into_iter()
        .chain(calm)
        .chain(later.iter().copied())
        .scan(100.0, |level, gain| {
            *level *= 1.0 + gain;
            Some(vec![*level])
        });
    let study = json!({
        "version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index", "assets": ["Index"]},
        "scenarios": {"window": 40}, "strategies": strategies,
    });
    (study, to_csv(&levels.collect::<Vec<_>>()))
}

#[test]
fn floors_grow_trail_and_fall_due() {
    let cppi = |keys: Value| {
        keys.as_object().unwrap().iter().fold(
            json!({"model": "cppi", "floor": "90%", "multiplier": 2}),
            |strategy, (key, value)| with(strategy, key, value.clone()),
        )
    };
    let strategies = json!([
        cppi(json!({"floor_growth": 0.52})),
        cppi(json!({"floor_trailing": true})),
        cppi(json!({"floor_due": 2}))
    ]);
    let (study, csv) = on_index(strategies, &[0.1, -0.05, 0.0]);
    let result = run(&with(study, "cash_rate", json!(0.1)), &csv).unwrap();
    let [growing, trailing, due] = [0, 1, 2].map(|index| &result.strategies[index]);
    assert_near(
        growing.floors[0][3].unwrap(),
        900.0 * 1.52f64.powf(3.0 / 52.0),
        1e-9,
    );
    assert_near(
        trailing.floors[0][3].unwrap(),
        0.9 * trailing.wealth[1],
        1e-9,
    );
    assert_eq!(due.floors[0], [None, None, Some(900.0), None]);
    assert_near(
        due.steps[0].holdings[0],
        2.0 * (1000.0 - 900.0 / 1.1f64.powf(2.0 / 52.0)),
        1e-9,
    );
    assert_near(due.steps[2].holdings[0], due.wealth[2], 1e-9);
}

#[test]
fn a_stress_row_limits_the_holding_to_what_survives_it() {
    let strategy = json!({
        "model": "deviation", "floors": [{"level": 900, "below": 1000}],
        "scenarios": {"branching": ["all"], "stress": [{"probability": 0.01, "benchmark": -0.25}]},
    });
    let (study, csv) = on_index(json!([strategy]), &[0.0]);
    assert_near(
        run(&study, &csv).unwrap().strategies[0].steps[0].holdings[0],
        400.0,
        1e-3,
    );
}

#[test]
fn a_floor_that_is_due_is_reported_for_its_one_date() {
    let told = |due: u32| {
        let (study, csv) = on_index(
            json!([{"model": "cppi", "floor": 900, "multiplier": 5, "floor_due": due}]),
            &[0.01, -0.5, 0.0],
        );
        story(&run(&study, &csv).unwrap())
    };
    assert!(
        told(1).contains(&format!(
            "met its floor of 900 on {}, the one date",
            friday(41)
        )),
        "{}",
        told(1)
    );
    assert!(
        told(2).contains(&format!("missed its floor of 900 on {}", friday(42))),
        "{}",
        told(2)
    );
    assert!(
        told(4).contains("its floor had not fallen due after 3 weeks"),
        "{}",
        told(4)
    );
}

#[test]
fn the_story_names_the_lowest_floor_and_every_one_that_fell_due() {
    let told = |floors: Value| {
        // So small a penalty keeps it fully invested: 1000, 1010, 808.
        let floors: Vec<Value> = floors
            .as_array()
            .unwrap()
            .iter()
            .map(|floor| with(floor.clone(), "below", json!(1e-6)))
            .collect();
        let (study, csv) = on_index(
            json!([{"model": "deviation", "floors": floors}]),
            &[0.01, -0.2, 0.0],
        );
        run(&study, &csv).unwrap()
    };
    let missed = format!("missed its floor of 950 on {}", friday(42));
    for (floors, words) in [
        (
            json!([{"level": 790}, {"level": 700}]),
            "never closed below its lowest floor of 700",
        ),
        (json!([{"level": 700}, {"level": 950, "due": 2}]), &missed),
        (
            json!([{"level": 700, "due": 9}, {"level": 950, "due": 2}]),
            &missed,
        ),
        (
            json!([{"level": 700, "due": 1}, {"level": 950, "due": 2}]),
            &missed,
        ),
    ] {
        let story = story(&told(floors));
        assert!(story.contains(words), "{story}");
    }
    let slip = told(json!([{"level": 90}, {"level": "80%"}])).remarks();
    assert!(is_noted(&slip, Code::FloorFarBelow, &["90"]));
}

#[test]
fn events_set_off_trades_and_say_why() {
    let cppi = |triggers: Value| {
        json!({
            "model": "cppi", "floor": 900, "multiplier": 5, "triggers": triggers,
        })
    };
    let strategies = json!([
        cppi(json!({"gap": 0.02})),
        cppi(json!({"drift": 0.01})),
        cppi(json!({"floor": 0.07}))
    ]);
    let (study, csv) = on_index(strategies, &[0.01, 0.04, -0.12, 0.0]);
    let result = run(&study, &csv).unwrap();
    let reasons = |index: usize| {
        result.strategies[index]
            .steps
            .iter()
            .map(|step| step.trigger.clone().unwrap_or_default())
            .collect::<Vec<_>>()
    };
    for (index, first, code, size) in [
        (0, 2, Code::GapTrigger, "2.5%"),
        (1, 2, Code::DriftTrigger, "1.2%"),
        (2, 3, Code::FloorTrigger, "6.5%"),
    ] {
        let steps = &result.strategies[index].steps;
        assert_eq!(
            steps.iter().position(|step| step.trigger_code.is_some()),
            Some(first)
        );
        assert_eq!(steps[first].trigger_code, Some(code));
        assert!(reasons(index)[first].contains(size));
        let quiet = json!(steps[0]);
        assert!(quiet.get("trigger_code").is_none() && quiet.get("out_of_reach_code").is_none());
    }
    assert!(
        result
            .strategies
            .iter()
            .flat_map(|strategy| &strategy.steps[1..])
            .all(|step| step.trigger.is_some() == (step.traded() > 0.0))
    );
    assert_eq!(
        wealth_chart(&result).traces.last().unwrap().points[0].label,
        reasons(2)[3]
    );
}
