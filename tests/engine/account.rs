//! An account's books under every kind of strategy, its safe asset, and its bad input.

use crate::bad_input::with;
use crate::coded::*;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;
use tracktree::study::{StrategyResult, StudyResult};

pub fn every_kind_of_strategy() -> Value {
    json!([
        {"model": "track"},
        {"model": "track", "max_assets": 2, "rebalance": 3},
        {"model": "track", "floor": "88%"},
        {"model": "protect", "floor": "90%", "floor_trailing": true},
        {"model": "protect", "floor": "85%", "safe": "A4"},
        {"model": "cppi", "floor": "85%", "multiplier": 4, "safe": "A4"},
        {"model": "equal_weight"},
        {"model": "largest", "max_assets": 2, "rebalance": 2},
        {"model": "deviation", "scenarios": {"branching": ["all"]}, "rebalance": 2},
        {"model": "static", "max_weight": 0.4, "rebalance": 4},
    ])
}

/// Recomputes a strategy's money from the prices, with `study`'s rates and a fee.
#[track_caller]
pub fn assert_books(own: &StrategyResult, rows: &[Vec<f64>], fee: f64) {
    assert!(
        own.failure.is_none(),
        "{:?}",
        own.failure.as_ref().map(|it| &it.error)
    );
    let rows = &rows[rows.len() - own.wealth.len()..];
    let (mut held, mut cash) = (vec![0.0; rows[0].len() - 1], own.wealth[0]);
    for (step, entry) in own.steps.iter().enumerate() {
        assert_near(held.iter().sum::<f64>() + cash, own.wealth[step], 1e-6);
        let orders = entry
            .buys
            .iter()
            .chain(&entry.sells)
            .filter(|it| **it > 0.0)
            .count();
        let [bought, sold] = [&entry.buys, &entry.sells].map(|side| side.iter().sum::<f64>());
        assert_near(
            entry.costs,
            0.002 * bought + 0.003 * sold + fee * orders as f64,
            1e-7,
        );
        cash += entry.flow + sold - bought - entry.costs - entry.tax;
        assert_near(entry.cash, cash, 1e-6);
        assert!(entry.cash >= 0.0, "{} owes {}", own.name, entry.cash);
        for (asset, held) in held.iter_mut().enumerate() {
            assert!(entry.buys[asset] * entry.sells[asset] == 0.0 && entry.holdings[asset] >= 0.0);
            assert_near(
                entry.holdings[asset],
                *held + entry.buys[asset] - entry.sells[asset],
                1e-6,
            );
            *held = entry.holdings[asset] * rows[step + 1][asset + 1] / rows[step][asset + 1];
        }
        cash = entry.cash * 1.02f64.powf(1.0 / 52.0);
    }
}

pub fn without_costs(strategies: Value) -> Value {
    with(
        with(study(strategies), "costs", json!({})),
        "cash_rate",
        json!(0),
    )
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_books_hold_with_flows_and_fees(seed in 0u64..100_000) {
        let (random, rows) = (&mut Random::new(seed, 3), prices(seed, 4, 45));
        let fee = pick(random, &[0.0, 0.2, 3.0]);
        let mut study = with(study(every_kind_of_strategy()), "costs/fixed", json!(fee));
        study["flows"] = json!([
            {"amount": pick(random, &[0.0, 40.0, 500.0]), "every": "monthly"},
            {"amount": pick(random, &[-1.0, -60.0, -400.0]), "every": 5},
        ]);
        let result = run(&study, &to_csv(&rows)).unwrap();
        for own in &result.strategies {
            assert_books(own, &rows, fee);
            prop_assert_eq!(own.steps[0].flow, 0.0);
        }
        for step in &result.strategies[1].steps {
            prop_assert!(step.holdings.iter().filter(|held| **held > 0.0).count() <= 2);
        }
    }

}

/// Rows of the index and the assets, after a flat history.
pub fn on_paper(mut study: Value, rows: &[&[f64]]) -> StudyResult {
    let history = [rows[0]; 2].into_iter().chain(rows.iter().copied());
    study["scenarios"] = json!({"window": 2});
    run(
        &study,
        &to_csv(&Vec::from_iter(history.map(<[f64]>::to_vec))),
    )
    .unwrap()
}

#[test]
fn a_safe_asset_holds_the_rest_and_its_own_falls_count() {
    let exposure = |wobble: f64| {
        let mut rows = prices(2, 2, 60);
        rows.iter_mut()
            .enumerate()
            .for_each(|(week, row)| row[2] = 100.0 + wobble * (week % 2) as f64);
        let safe = |model: &str| json!({"model": model, "floor": "90%", "safe": "A2"});
        let mut cppi = safe("cppi");
        cppi["multiplier"] = json!(3);
        let result = run(
            &without_costs(json!([safe("protect"), safe("track"), cppi])),
            &to_csv(&rows),
        )
        .unwrap();
        assert!(
            result
                .strategies
                .iter()
                .flat_map(|own| &own.steps)
                .all(|step| step.cash < 1e-6)
        );
        Vec::from_iter(result.strategies.iter().map(|own| own.steps[0].holdings[0]))
    };
    let (calm, wild) = (exposure(0.001), exposure(0.8));
    assert!(
        wild[0] < 0.8 * calm[0] && wild[1] < 0.8 * calm[1],
        "{calm:?} {wild:?}"
    );
    assert_near(wild[2], 300.0, 1e-6);
}

#[test]
fn bad_flows_and_lists_past_their_limits_are_refused() {
    let csv = to_csv(&prices(1, 2, 30));
    let group = json!({"name": "G", "assets": ["A1"], "max": 0.9});
    for (path, value, code, key) in [
        (
            "flows",
            json!([{"amount": 5}]),
            Code::MissingKey,
            "flows[0].every",
        ),
        (
            "flows",
            json!([{"amount": 5, "every": 0}]),
            Code::OutOfRange,
            "flows[0].every",
        ),
        (
            "flows",
            json!([{"amount": 5, "date": "soon"}]),
            Code::BadDate,
            "flows[0].date",
        ),
        ("costs/fixed", json!(-1), Code::OutOfRange, "costs.fixed"),
        (
            "limits",
            json!({"groups": vec![group; 1001]}),
            Code::TooMany,
            "limits.groups",
        ),
        (
            "strategies",
            json!([{"model": "deviation", "floors": vec![json!({"level": 1}); 101]}]),
            Code::TooMany,
            "strategies[0].floors",
        ),
        (
            "strategies",
            json!([{"model": "track", "name": "x".repeat(10_000)}]),
            Code::TooMany,
            "strategies[0].name",
        ),
        (
            "strategies",
            json!([{"model": "protect", "floor": 900, "safe": "BIL"}]),
            Code::UnknownAsset,
            "strategies[0].safe",
        ),
    ] {
        let error = run(&with(study(json!([{"model": "track"}])), path, value), &csv).unwrap_err();
        assert_bad_input(&error, code, key);
        assert!(error.to_string().len() < 400);
    }
}
