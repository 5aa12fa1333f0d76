//! Stress rows and floors in long stages, and on assets that are unlike the benchmark.

use crate::bad_input::with;
use crate::floors::on_index;
use crate::orders::decide;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};

/// One stage of this length, in which everything may fall by half.
fn halving(periods: usize) -> Value {
    json!({
        "branching": ["all"], "stage_lengths": [periods], "stress": [{"probability": 0.01,
        "benchmark": -0.5}],
    })
}

fn both_models(level: f64, due: usize, scenarios: &Value) -> Value {
    json!([
        {"model": "deviation", "above": 0, "floors": [{"level": level, "due": due, "below": 10000}],
        "scenarios": scenarios},
        {"model": "protect", "floor": level, "floor_due": due, "scenarios": scenarios},
    ])
}

#[test]
fn a_floor_that_falls_due_within_a_stage_is_kept_until_then_and_no_longer() {
    let (study, csv) = on_index(both_models(900.0, 3, &halving(13)), &[0.0; 4]);
    for strategy in run(&study, &csv).unwrap().strategies {
        strategy.steps[..3]
            .iter()
            .for_each(|step| assert_near(step.holdings[0], 200.0, 0.01));
        assert!(strategy.steps[3].holdings[0] > 999.0, "{}", strategy.name);
    }
}

#[test]
fn interest_over_a_long_stage_pays_for_a_floor_that_is_due_later() {
    for periods in [1, 13, 52] {
        let (study, csv) = on_index(both_models(1000.0, 52, &halving(periods)), &[0.0]);
        let interest = 1.05f64.powf(periods as f64 / 52.0);
        let wanted = (1000.0 - 1000.0 / 1.05) * interest / (interest - 0.5);
        for strategy in run(&with(study, "cash_rate", json!(0.05)), &csv)
            .unwrap()
            .strategies
        {
            assert_near(strategy.steps[0].holdings[0], wanted, 0.01);
        }
    }
}

#[test]
fn interest_after_the_due_date_does_not_count_towards_the_floor() {
    let (study, csv) = on_index(both_models(990.0, 1, &halving(26)), &[-0.5]);
    for strategy in run(&with(study, "cash_rate", json!(0.05)), &csv)
        .unwrap()
        .strategies
    {
        assert!(
            (990.0..990.5).contains(&strategy.wealth[1]),
            "{}",
            strategy.wealth[1]
        );
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn protect_keeps_any_floor_that_cash_can_through_falls_no_larger_than_it_plans_for(
        later in prop::collection::vec(prop_oneof![Just(-0.5), -0.3..0.2f64], 8),
        (periods, due) in (1..30usize, prop::option::of(1..9usize)),
        (rate, share_of_rate, cost) in (0.0..0.1f64, 0.0..1.0f64, 0.0..0.005f64),
        trails: bool,
    ) {
        let strategy = json!({
            "model": "protect", "floor": "90%", "floor_growth": rate * share_of_rate,
            "floor_due": due,
            "floor_trailing": trails, "scenarios": halving(periods),
        });
        let (study, csv) = on_index(json!([strategy]), &later);
        let study = with(study, "cash_rate", json!(rate));
        let study = with(study, "costs", json!({"buy": cost, "sell": cost}));
        let strategy = run(&study, &csv).unwrap().strategies.remove(0);
        prop_assert!(strategy.steps[0].holdings[0] > 100.0);
        prop_assert!(strategy.metrics.floors[0].deepest_breach < 1e-2, "{:?}", strategy.wealth);
    }
}

/// The index falls by a tenth in week 5. A1 has three times its returns, and no price before
/// `first_week`.
pub fn with_leveraged_fund(first_week: usize) -> String {
    let (mut index, mut fund) = (100.0, 100.0);
    let row = |week: usize| {
        let gain = if week == 5 {
            -0.1
        } else {
            [0.01, -0.01][week % 2]
        };
        (index, fund) = (index * (1.0 + gain), fund * (1.0 + 3.0 * gain));
        vec![index, if week < first_week { f64::NAN } else { fund }]
    };
    to_csv(&(0..42).map(row).collect::<Vec<_>>())
}

#[test]
fn an_asset_that_lists_late_is_stressed_as_itself_and_not_as_the_benchmark() {
    let held = |strategy: Value, first_week: usize| {
        let study = with(
            study(json!([strategy])),
            "backtest",
            json!({"start": friday(40)}),
        );
        run(&study, &with_leveraged_fund(first_week))
            .unwrap()
            .strategies[0]
            .steps[0]
            .holdings[0]
    };
    let protect = json!({"model": "protect", "floor": 950});
    assert_near(held(protect.clone(), 15), held(protect.clone(), 0), 0.01);

    let worst = with(
        protect,
        "scenarios/stress",
        json!([{"probability": 0.01, "worst_times": 1}]),
    );
    let interest = 1.02f64.powf(1.0 / 52.0);
    assert_near(
        held(worst, 15),
        (1000.0 * interest - 950.0) / (1.002 * interest - 0.9f64.powi(3) * 0.997),
        0.01,
    );
}

#[test]
fn the_fall_that_a_leveraged_position_survives_is_given_for_the_benchmark_too() {
    let sentence = |asset: &str| {
        let cppi = json!([{"model": "cppi", "floor": 900, "multiplier": 2.5}]);
        let study = with(
            with(study(cppi), "costs", json!({})),
            "today",
            json!({"cash": 1000, "lot": 0}),
        );
        decide(
            &with(study, "data/assets", json!([asset])),
            &with_leveraged_fund(0),
        )
        .unwrap()
        .survival
        .unwrap()
    };
    let (fund, index) = (sentence("A1"), sentence("Index"));
    assert!(fund.contains("13%"), "{fund}");
    assert_eq!(
        fund.matches('%').count(),
        index.matches('%').count() + 1,
        "{index}"
    );
}

#[test]
fn new_data_leaves_a_stress_row_without_the_old_assets() {
    let row = json!({"probability": 0.01, "benchmark": -0.2});
    let stress = json!([with(row.clone(), "returns", json!({"A.1": -0.4}))]);
    let study = with(study(json!([])), "scenarios/stress", stress);
    let mut study = tracktree::study::Study::from_value(study).unwrap();
    tracktree::study::detach(&mut study);
    let study = study.to_value();
    assert_eq!(study["scenarios"]["stress"], json!([row]));
}

#[test]
fn in_an_expanding_window_a_late_listing_keeps_its_own_tracking_error() {
    // The fund strays from the index by 2% a week, and has prices for the last 24 weeks of 120.
    let mut levels = [100.0; 2];
    let row = |week: usize| {
        let (gain, stray) = (
            [0.01, -0.01][week % 2],
            [0.02, 0.02, -0.02, -0.02][week % 4],
        );
        levels = [levels[0] * (1.0 + gain), levels[1] * (1.0 + gain + stray)];
        vec![levels[0], if week < 96 { f64::NAN } else { levels[1] }]
    };
    let csv = to_csv(&(0..122).map(row).collect::<Vec<_>>());
    let expanding = json!([{"model": "static", "scenarios": {"window_mode": "expanding"}}]);
    let result = run(
        &with(study(expanding), "backtest", json!({"start": friday(120)})),
        &csv,
    )
    .unwrap();
    assert_near(result.strategies[0].steps[0].objective.unwrap(), 0.02, 1e-9);
}
