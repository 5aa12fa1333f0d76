//! Properties that every backtest keeps.

use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;

fn every_model() -> Value {
    study(json!([
        {"model": "deviation", "turnover_penalty": 1, "floors": [{"level": "96%", "below": 20}]},
        {"model": "deviation", "above": 0.3, "anchor": "step", "max_weight": 0.5, "rebalance": 3,
        "scenarios": {"window_mode": "expanding"}},
        {"model": "quadratic", "scenarios": {"method": "gbm", "branching": [15, 2]}},
        {"model": "cvar", "scenarios": {"window_mode": "fixed"}},
        {"model": "weights", "turnover_penalty": 0.001},
        {"model": "static", "measure": "minmax"},
        {"model": "cppi", "floor": "90%", "multiplier": 12},
        {"model": "equal_weight"},
        {"model": "protect", "floor": "95%", "floor_trailing": true},
        {"model": "quadratic",
        "scenarios": {"method": "filtered", "branching": [12, 2], "stage_lengths": [1, 4],
        "sampling": "stratified"}},
        {"model": "quadratic",
        "scenarios": {"method": "block", "branching": [12, 2], "stage_lengths": [2, 3], "stress": [
            {"probability": 0.01, "worst_times": 2}, {"probability": 0.01, "volatilities": 4},
            {"probability": 0.01, "benchmark": -0.1, "returns": {"A2": -0.2}},
        ]}},
        {"model": "static", "max_assets": 2, "triggers": {"gap": 0.005}},
    ]))
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn money_is_conserved_up_to_costs(seed: u64) {
        let rows = prices(seed, 3, 30);
        for strategy in run(&every_model(), &to_csv(&rows)).unwrap().strategies {
            let (mut held, mut cash) = (vec![0.0; 3], 1000.0);
            prop_assert_eq!(strategy.steps.len(), 9);
            for (date, step) in strategy.steps.iter().enumerate() {
                let (bought, sold): (f64, f64) = (step.buys.iter().sum(), step.sells.iter().sum());
                assert_near(step.costs, 0.002 * bought + 0.003 * sold, 1e-9);
                assert_near(step.cash, cash + sold - bought - step.costs, 1e-9);
                prop_assert!(step.cash >= 0.0);
                for (asset, held) in held.iter_mut().enumerate() {
                    prop_assert!(
                        step.buys[asset].min(step.sells[asset]) == 0.0
                            && step.holdings[asset] >= 0.0
                    );
                    assert_near(
                        step.holdings[asset],
                        *held + step.buys[asset] - step.sells[asset],
                        1e-9,
                    );
                    *held = step.holdings[asset] * rows[21 + date][asset + 1]
                        / rows[20 + date][asset + 1];
                }
                cash = step.cash * 1.02f64.powf(1.0 / 52.0);
                assert_near(
                    strategy.wealth[date + 1],
                    held.iter().sum::<f64>() + cash,
                    1e-9,
                );
            }
        }
    }

    #[test]
    fn later_prices_change_no_earlier_decision(
        seed: u64,
        last_known in 20..28usize,
        unlisted in 0..4usize,
    ) {
        let mut rows = prices(seed, 3, 30);
        // Stress rows fill in the early periods of an asset that lists late from its later ones.
        rows[..unlisted]
            .iter_mut()
            .for_each(|row| row[3] = f64::NAN);
        let other: Vec<_> = rows[..=last_known]
            .iter()
            .chain(&prices(seed ^ 1, 3, 30)[last_known + 1..])
            .cloned()
            .collect();
        let [one, two] = [rows, other].map(|rows| run(&every_model(), &to_csv(&rows)).unwrap());
        for (one, two) in one.strategies.iter().zip(&two.strategies) {
            prop_assert_eq!(
                &one.steps[..=last_known - 20],
                &two.steps[..=last_known - 20]
            );
        }
        prop_assert_ne!(one.benchmark, two.benchmark);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_order_of_assets_and_the_unit_of_money_change_nothing(seed: u64) {
        let (csv, mut changed) = (to_csv(&prices(seed, 3, 27)), every_model());
        (changed["data"]["assets"], changed["portfolio"]) =
            (json!(["A3", "A1", "A2"]), json!({"cash": 1e9}));
        for (one, two) in run(&every_model(), &csv)
            .unwrap()
            .strategies
            .iter()
            .zip(run(&changed, &csv).unwrap().strategies)
        {
            for (one, two) in one.steps.iter().zip(&two.steps) {
                [2, 0, 1]
                    .into_iter()
                    .zip(&two.holdings)
                    .for_each(|(asset, held)| assert_near(held / 1e6, one.holdings[asset], 0.05));
            }
            assert_near(two.wealth[6] / 1e6, one.wealth[6], 0.01);
        }
    }
}

#[test]
fn a_strategy_does_not_depend_on_its_neighbours_or_on_the_start() {
    let csv = to_csv(&prices(1, 3, 30));
    let mut alone = every_model();
    alone["strategies"] = json!([alone["strategies"][2]]);
    assert_eq!(
        run(&alone, &csv).unwrap().strategies[0].steps,
        run(&every_model(), &csv).unwrap().strategies[2].steps
    );

    let mut fitted = study(json!([{"model": "static", "scenarios": {"branching": [12]}}]));
    let from_the_first = run(&fitted, &csv).unwrap();
    fitted["backtest"] = json!({"start": friday(24).to_string()});
    assert_near(
        run(&fitted, &csv).unwrap().strategies[0].steps[0]
            .objective
            .unwrap(),
        from_the_first.strategies[0].steps[4].objective.unwrap(),
        1e-8,
    );
}

#[test]
fn schedules_trade_only_on_their_dates() {
    let schedules = json!([
        {"model": "static"}, {"model": "static", "rebalance": 4},
        {"model": "static", "rebalance": "once"}, {"model": "equal_weight"},
    ]);
    let result = run(&study(schedules), &to_csv(&prices(2, 3, 30))).unwrap();
    let dates = |strategy: usize| {
        (0..9)
            .filter(|&date| result.strategies[strategy].steps[date].traded() > 0.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        [dates(0), dates(1), dates(2), dates(3)],
        [(0..9).collect(), vec![0, 4, 8], vec![0], vec![0]]
    );
    result.strategies[3].steps[0]
        .holdings
        .iter()
        .for_each(|held| assert_near(*held, 1000.0 / 1.002 / 3.0, 1e-9));
}

#[test]
fn cppi_holds_a_multiple_of_its_cushion_and_pays_costs_from_cash_first() {
    let result = run(
        &study(json!([
            {"model": "cppi", "floor": 900, "multiplier": 4},
            {"model": "cppi", "floor": 0, "multiplier": 4},
        ])),
        &to_csv(&prices(3, 3, 30)),
    )
    .unwrap();
    for (step, wealth) in result.strategies[0]
        .steps
        .iter()
        .zip(&result.strategies[0].wealth)
    {
        assert_near(step.holdings.iter().sum(), 4.0 * (wealth - 900.0), 1e-3);
    }
    let first = &result.strategies[1].steps[0];
    assert_near(first.holdings.iter().sum(), 1000.0 / 1.002, 1e-9);
    assert_eq!(first.cash, 0.0);
}

#[test]
fn a_late_asset_joins_with_a_full_window_and_a_stopped_one_is_sold() {
    let mut rows = prices(4, 3, 45);
    rows[..5].iter_mut().for_each(|row| row[2] = f64::NAN);
    rows[31..].iter_mut().for_each(|row| row[1] = f64::NAN);
    let result = run(
        &study(json!([{"model": "equal_weight", "rebalance": 1}, {"model": "equal_weight"}])),
        &to_csv(&rows),
    )
    .unwrap();
    assert_eq!(result.dates.len(), 25);
    let held = |asset: usize| {
        (0..24)
            .filter(|&date| result.strategies[0].steps[date].holdings[asset] > 0.0)
            .collect::<Vec<_>>()
    };
    assert_eq!((held(0), held(1)), ((0..=10).collect(), (5..24).collect()));
    let sale = &result.strategies[1].steps[11];
    assert_near(
        sale.sells[0],
        500.0 / 1.002 * rows[30][1] / rows[20][1],
        1e-9,
    );
    assert_near(sale.cash, 0.997 * sale.sells[0], 1e-9);
    let joins = result
        .notes
        .iter()
        .find(|note| note.code == Code::AssetJoins)
        .unwrap();
    assert_eq!(joins.series.as_deref(), Some("A2"));
    assert_eq!(json!(joins.date), json!(friday(25)));
    assert!(
        result
            .remarks()
            .iter()
            .any(|note| note.code == Code::SoldAtLastPrice)
    );
}
