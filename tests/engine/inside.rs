//! The Scenarios tab: it must show what a strategy did on a date, against the floor that the user
//! gave.

use crate::bad_input::with;
use crate::floors::on_index;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::Solver;
use tracktree::present::views::{Arrival, look_inside};
use tracktree::present::{Block, Chart};
use tracktree::study::Study;

struct Shown {
    story: String,
    fan: Chart,
    shortfall: Chart,
}

fn shown((study, csv): (Value, String), step: usize) -> Shown {
    let own = run(&study, &csv).unwrap().strategies.remove(0);
    let study = Study::parse(&study.to_string()).unwrap();
    let dataset = study
        .data
        .read_from(&[("prices.csv", csv.as_bytes())])
        .unwrap();
    let before = step.checked_sub(1).map(|before| own.steps[before].clone());
    let arrival = Arrival {
        strategy: 0,
        step,
        before,
        taken: Some(own.steps[step].clone()),
        wealth: own.wealth,
    };
    let blocks = look_inside(&study.prepare(&dataset, Solver::Auto).unwrap(), &arrival).unwrap();
    let chart = |id: &str| {
        let named = |block: &Block| match block {
            Block::Chart(chart) if chart.id == id => Some(Chart::clone(chart)),
            _ => None,
        };
        blocks.iter().find_map(named).unwrap()
    };
    let Block::Story(story) = blocks[0].clone() else {
        panic!("the story comes first")
    };
    Shown {
        story,
        fan: chart("fan"),
        shortfall: chart("shortfall"),
    }
}

fn line(chart: &Chart, name: &str) -> Vec<f64> {
    chart
        .traces
        .iter()
        .find(|trace| trace.name == name)
        .unwrap()
        .points
        .iter()
        .map(|point| point.y)
        .collect()
}

#[test]
fn a_date_without_a_decision_shows_the_position_that_was_kept() {
    let scenarios = json!({"stress": [{"probability": 0.01, "benchmark": -0.25}]});
    let strategy =
        json!({"model": "protect", "floor": 900, "rebalance": "once", "scenarios": scenarios});
    // 400 invested loses 80, which leaves 20 above the floor on 320.
    let Shown {
        story, shortfall, ..
    } = shown(on_index(json!([strategy]), &[-0.2, 0.0]), 1);
    assert!(
        story.contains("made no decision") && story.contains("a fall of 6.2%"),
        "{story}"
    );
    // The stress row breaks it, and so does the worst of the window's 40 weeks.
    assert!(
        shortfall.caption.contains("probability of 3.48%"),
        "{}",
        shortfall.caption
    );
}

#[test]
fn below_its_floor_protect_is_shown_below_it() {
    let Shown { fan, shortfall, .. } = shown(
        on_index(json!([{"model": "protect", "floor": 950}]), &[-0.3, 0.0]),
        1,
    );
    assert_eq!(line(&fan, "Floor"), [950.0; 2]);
    assert!(
        shortfall.caption.contains("probability of 100"),
        "{}",
        shortfall.caption
    );
}

#[test]
fn the_benchmark_starts_at_wealth_whatever_buying_costs() {
    let (study, csv) = on_index(json!([{"model": "protect", "floor": 950}]), &[0.0]);
    assert_eq!(
        line(
            &shown((with(study, "costs/buy", json!(0.01)), csv), 0).fan,
            "Benchmark's median"
        )[0],
        1000.0
    );
}

#[test]
fn a_floor_ends_where_it_is_due() {
    let strategy =
        json!({"model": "deviation", "floors": [{"level": 990, "due": 1, "below": 1e-6}]});
    let Shown { fan, shortfall, .. } = shown(on_index(json!([strategy]), &[0.0]), 0);
    assert!(line(&fan, "Floor")[1] == 990.0 && line(&fan, "Floor")[2].is_nan());
    assert!(
        shortfall.caption.starts_with("When the floor is due")
            && shortfall.caption.contains("of 50.00%")
    );
}

#[test]
fn limits_out_of_reach_show_the_position_that_came_near_them() {
    let (mut study, csv) = on_index(json!([{"model": "deviation"}]), &[0.0]);
    study["portfolio"] = json!({"holdings": {"Index": 1000}});
    study["limits"] = json!({"min_cash": 0.5, "max_turnover": 0.1});
    assert!(
        shown((study, csv), 0)
            .story
            .contains("could only come near its limits")
    );
}
