//! Flows, fees, blends and a safe asset.

use crate::bad_input::with;
use crate::coded::*;
use crate::orders::decide;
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

fn without_costs(strategies: Value) -> Value {
    with(
        with(study(strategies), "costs", json!({})),
        "cash_rate",
        json!(0),
    )
}

fn traded(own: &StrategyResult) -> usize {
    let sides = own
        .steps
        .iter()
        .flat_map(|step| step.buys.iter().chain(&step.sells));
    sides.filter(|amount| **amount > 0.0).count()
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

    #[test]
    fn invested_flows_change_no_time_weighted_measure(seed in 0u64..100_000, amount in -30.0..900.0f64) {
        let csv = to_csv(&prices(seed, 1, 50));
        let study = without_costs(json!([{"model": "equal_weight"}, {"model": "track", "rebalance": 7}]));
        let paying = with(study.clone(), "flows", json!([{"amount": amount, "every": 3}]));
        let [plain, paying] = [study, paying].map(|study| run(&study, &csv).unwrap());
        for (a, b) in plain.strategies.iter().zip(&paying.strategies) {
            let (a, b) = (&a.metrics, &b.metrics);
            for (a, b) in [(a.cagr, b.cagr), (a.tracking_error, b.tracking_error), (a.beta, b.beta), (a.tracking_difference, b.tracking_difference)] {
                assert_near(a.unwrap(), b.unwrap(), 1e-9);
            }
            assert_near(a.max_drawdown, b.max_drawdown, 1e-9);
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
fn new_money_goes_to_what_is_underweight_and_the_benchmark_gets_it_too() {
    let mut study = without_costs(json!([{"model": "equal_weight"}]));
    study["flows"] = json!([{"amount": 100, "every": 1}]);
    let result = on_paper(
        study,
        &[
            &[100.0; 3],
            &[110.0, 130.0, 100.0],
            &[110.0, 130.0, 100.0],
            &[121.0, 130.0, 100.0],
        ],
    );
    let steps = &result.strategies[0].steps;
    // 650 and 500, then 650 and 600.
    for (step, wanted) in [(1, [0.0, 100.0]), (2, [25.0, 75.0])] {
        steps[step]
            .buys
            .iter()
            .zip(wanted)
            .for_each(|it| assert_near(*it.0, it.1, 1e-9));
        assert_eq!(steps[step].sells, [0.0; 2]);
    }
    assert_near(result.benchmark[3], 1300.0 * 1.1, 1e-9);
    let growth =
        (1.0 + result.strategies[0].metrics.money_weighted_return.unwrap()).powf(1.0 / 52.0);
    assert_near(
        ((1000.0 * growth + 100.0) * growth + 100.0) * growth,
        1350.0,
        1e-6,
    );
}

#[test]
fn a_withdrawal_that_exhausts_the_account_ends_it() {
    let mut study = without_costs(json!([{"model": "equal_weight"}]));
    study["flows"] = json!([{"amount": -600, "every": 1}]);
    let result = on_paper(
        study,
        &[
            &[100.0; 2],
            &[100.0, 110.0],
            &[100.0, 110.0],
            &[100.0, 50.0],
            &[100.0; 2],
        ],
    );
    let own = &result.strategies[0];
    assert_near(own.steps[2].flow, -500.0, 1e-9);
    assert_eq!((&own.wealth[3..], own.steps[3].flow), (&[0.0; 2][..], 0.0));
    assert_eq!(own.exhausted_on, Some(result.dates[2]));
    assert!(is_noted(
        &own.notes,
        Code::AccountExhausted,
        &["600.00", "500.00"]
    ));
    assert_near(own.metrics.max_drawdown, 0.0, 1e-12);
}

#[test]
fn a_floor_in_percent_follows_a_deposit_and_one_in_money_stays() {
    let cppi = |floor: Value| json!({"model": "cppi", "floor": floor, "multiplier": 2});
    let mut study = without_costs(json!([cppi(json!("90%")), cppi(json!(900))]));
    study["flows"] = json!([{"amount": 1000, "date": friday(3).to_string()}]);
    let result = on_paper(study, &[&[100.0; 2], &[100.0; 2], &[100.0; 2]]);
    let levels: Vec<_> = result
        .strategies
        .iter()
        .map(|own| own.floors[0][2])
        .collect();
    assert_eq!(levels, [Some(1800.0), Some(900.0)]);
    assert_near(result.strategies[0].steps[1].holdings[0], 400.0, 1e-9);
}

#[test]
fn a_fee_comes_out_of_equal_weights() {
    let study = with(
        without_costs(json!([{"model": "equal_weight"}])),
        "costs/fixed",
        json!(3),
    );
    let result = on_paper(study, &[&[100.0; 3], &[100.0; 3]]);
    let step = &result.strategies[0].steps[0];
    step.holdings
        .iter()
        .for_each(|held| assert_near(*held, 497.0, 1e-9));
    assert_eq!(step.costs, 6.0);
}

#[test]
fn track_and_protect_place_fewer_orders_for_a_fee_and_keep_the_floor() {
    let mut rows = prices(4, 6, 90);
    // A long slide, in steps that the stress row allows for.
    for (week, row) in rows.iter_mut().enumerate().skip(40) {
        row.iter_mut()
            .for_each(|price| *price *= 0.98f64.powi(week as i32 - 40));
    }
    let free = study(
        json!([{"model": "track"}, {"model": "protect", "floor": "90%"}, {"model": "track", "floor": "90%"}]),
    );
    let dear = with(free.clone(), "costs/fixed", json!(1));
    let [free, dear] = [free, dear].map(|study| run(&study, &to_csv(&rows)).unwrap());
    for (free, dear) in free.strategies.iter().zip(&dear.strategies) {
        assert!(
            2 * traded(dear) < traded(free) && traded(dear) > 0,
            "{}: {} and {}",
            dear.name,
            traded(dear),
            traded(free)
        );
        assert!(
            dear.metrics
                .floors
                .iter()
                .all(|floor| floor.dates_below == 0),
            "{}",
            dear.name
        );
    }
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
fn todays_orders_pay_their_fees_from_the_cash() {
    let mut study = with(
        study(json!([{"model": "equal_weight"}])),
        "costs/fixed",
        json!(25),
    );
    study["today"] = json!({"cash": 10_000, "shares": {"a1": 3, "Gone": 0}});
    let orders = decide(&study, &to_csv(&prices(1, 3, 30))).unwrap();
    let spent: f64 = orders
        .orders
        .iter()
        .map(|order| order.amount * 1.002 + 25.0)
        .sum();
    assert_near(orders.cash_after, 10_000.0 - spent, 1e-8);
    assert_near(
        orders.orders.iter().map(|order| order.cost).sum(),
        orders.costs,
        1e-9,
    );
    study["today"]["shares"] = json!({"Nope": 1, "A2": 1, "Neither": 2});
    let error = decide(&study, &to_csv(&prices(1, 3, 30)))
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("Nope") && error.contains("Neither"),
        "{error}"
    );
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
