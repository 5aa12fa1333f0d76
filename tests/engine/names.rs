//! Few names, against a search of all subsets.

use crate::bad_input::with;
use crate::limits::decision_under_continuous_limits;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::{Code, Solver};

/// The best objective over every subset of `size`, each solved by a general solver with the others
/// capped at zero. Only limits may rule a subset out. A referee that gives up fails the test.
fn best_of_all(decision: &Value, size: u32) -> f64 {
    let assets = decision["assets"].as_array().unwrap().len();
    let without = |subset: u32| {
        (0..assets).filter(|asset| subset >> asset & 1 == 0).fold(
            decision.clone(),
            |decision, asset| {
                with(
                    decision,
                    &format!("strategy/limits/assets/A{asset}/max"),
                    json!(0),
                )
            },
        )
    };
    let subsets = (0..1u32 << assets)
        .filter(|subset| subset.count_ones() == size)
        .map(without);
    let has_limits = !decision["strategy"]["limits"].is_null();
    let objective = |only: Value| match solve(&only, Solver::Simplex)
        .or_else(|_| solve(&only, Solver::Conic))
    {
        Err(error) if has_limits && error.code() != Code::SolverGaveUp => f64::INFINITY,
        solved => solved.unwrap().objective,
    };
    subsets.map(objective).fold(f64::INFINITY, f64::min)
}

fn length(decision: &Value, list: &str) -> usize {
    decision[list].as_array().unwrap().len()
}

fn names_in(holdings: &[f64]) -> usize {
    holdings.iter().filter(|held| **held > 0.0).count()
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn small_cases_match_all_subsets(seed: u64, size in 1..4u32) {
        let decision = with(random_decision(seed), "strategy/max_weight", Value::Null);
        prop_assume!([5, 8].contains(&length(&decision, "assets")));
        prop_assume!(length(&decision, "tree") <= 40);
        let (best, limited) = (
            best_of_all(&decision, size),
            with(decision.clone(), "strategy/max_assets", json!(size)),
        );
        // With a budget of one subset, a linear model is left to branch and bound.
        for budget in [Value::Null, json!(1)] {
            let solution = solve(
                &with(limited.clone(), "strategy/search_budget", budget.clone()),
                Solver::Auto,
            )
            .unwrap();
            prop_assert!(names_in(&solution.trades.holdings) <= size as usize);
            prop_assert!(
                solution.proven_optimal
                    || !budget.is_null() && solve(&decision, Solver::Simplex).is_err(),
                "{decision}"
            );
            prop_assert!(solution.objective >= best - tolerance(&decision, best));
            prop_assert!(
                !solution.proven_optimal || solution.objective <= best + tolerance(&decision, best),
                "{} for {best}",
                solution.objective
            );
            assert_sound(&decision, &solution);
        }
    }

    #[test]
    fn under_limits_too_a_proven_choice_is_the_best_of_all_subsets(seed: u64, size in 2..5u32) {
        let decision = decision_under_continuous_limits(seed);
        prop_assume!(length(&decision, "assets") == 5 && length(&decision, "tree") <= 40);
        // An asset that is not held and may not be bought is not worth a place, although a plan
        // could buy it tomorrow.
        let is_barred = decision["strategy"]["limits"]["assets"]["A3"]["buy"] == false
            && decision["holdings"][3] == 0.0;
        let best = best_of_all(
            &if is_barred {
                with(decision.clone(), "strategy/limits/assets/A3/max", json!(0))
            } else {
                decision.clone()
            },
            size,
        );
        match solve(
            &with(decision.clone(), "strategy/max_assets", json!(size)),
            Solver::Auto,
        ) {
            Ok(solution) => {
                prop_assert!(names_in(&solution.trades.holdings) <= size as usize);
                prop_assert!(
                    !solution.proven_optimal
                        || solution.objective <= best + tolerance(&decision, best),
                    "{} for {best}: {decision}",
                    solution.objective
                );
                prop_assert!(
                    is_barred || solution.objective >= best - tolerance(&decision, best),
                    "{} for {best}: {decision}",
                    solution.objective
                );
            }
            Err(error) => prop_assert!(best.is_infinite(), "{error}: {decision}"),
        }
    }
}

/// The best holding is 100 of A0, which is too small. Nothing misses the benchmark by 10, and 500
/// by 48.
#[test]
fn holding_nothing_is_a_choice_and_can_be_proven() {
    let child = |probability: f64, returns: [f64; 2]| {
        json!({
            "parent": 0, "probability": probability, "returns": returns, "cash_return": 0,
            "benchmark_return": 0.01,
        })
    };
    let decision = json!({
        "version": 1, "assets": ["A0", "A1"], "holdings": [0, 0], "cash": 1000,
        "benchmark_value": 1000,
        "strategy": {"model": "deviation", "limits": {"min_holding": 0.5}},
        "tree": [child(0.6, [0.1, 0.2]), child(0.4, [-0.1, -0.3])],
    });
    let solution = solve(&decision, Solver::Auto).unwrap();
    assert_near(solution.objective, 10.0, 1e-5);
    assert!(
        solution.proven_optimal && solution.trades.holdings == [0.0, 0.0],
        "{solution:?}"
    );
}

#[test]
fn in_a_backtest_a_change_of_name_must_be_worth_its_cost() {
    let changes = |cost: f64| {
        let study = with(
            study(json!([{"model": "static", "max_assets": 2}])),
            "costs",
            json!({"buy": cost, "sell": cost}),
        );
        let result = run(&study, &to_csv(&prices(2, 8, 80))).unwrap();
        result.strategies[0]
            .steps
            .windows(2)
            .filter(|pair| {
                pair[0]
                    .holdings
                    .iter()
                    .zip(&pair[1].holdings)
                    .any(|(before, after)| *before == 0.0 && *after > 0.0)
            })
            .count()
    };
    assert!(
        changes(0.0) >= 5 && changes(0.02) == 0,
        "{} and {}",
        changes(0.0),
        changes(0.02)
    );
}
