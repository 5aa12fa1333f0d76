//! Few names, against a search of all subsets.

use crate::bad_input::with;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Solver;

/// The best objective over every subset of `size`, each solved by a general solver with the others capped at zero.
fn best_of_all(decision: &Value, size: u32) -> f64 {
    let assets = decision["assets"].as_array().unwrap().len();
    let without = |subset: u32| {
        (0..assets).filter(|asset| subset >> asset & 1 == 0).fold(decision.clone(), |decision, asset| {
            with(decision, &format!("strategy/limits/assets/A{asset}/max"), json!(0))
        })
    };
    let subsets = (0..1u32 << assets).filter(|subset| subset.count_ones() == size).map(without);
    subsets
        .map(|only| solve(&only, Solver::Simplex).or_else(|_| solve(&only, Solver::Conic)).unwrap().objective)
        .fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn small_cases_match_all_subsets(seed: u64, size in 1..4u32) {
        let decision = with(random_decision(seed), "strategy/max_weight", Value::Null);
        prop_assume!([5, 8].contains(&decision["assets"].as_array().unwrap().len()) && decision["tree"].as_array().unwrap().len() <= 40);
        let (best, limited) = (best_of_all(&decision, size), with(decision.clone(), "strategy/max_assets", json!(size)));
        // With a budget of one subset, a linear model is left to branch and bound.
        for budget in [Value::Null, json!(1)] {
            let solution = solve(&with(limited.clone(), "strategy/search_budget", budget.clone()), Solver::Auto).unwrap();
            prop_assert!(solution.trades.holdings.iter().filter(|held| **held > 0.0).count() <= size as usize);
            prop_assert!(solution.proven_optimal || !budget.is_null() && solve(&decision, Solver::Simplex).is_err(), "{decision}");
            prop_assert!(solution.objective >= best - tolerance(&decision, best));
            prop_assert!(!solution.proven_optimal || solution.objective <= best + tolerance(&decision, best), "{} for {best}", solution.objective);
            assert_sound(&decision, &solution);
        }
    }
}

#[test]
fn in_a_backtest_a_change_of_name_must_be_worth_its_cost() {
    let changes = |cost: f64| {
        let study =
            with(study(json!([{"model": "static", "max_assets": 2}])), "costs", json!({"buy": cost, "sell": cost}));
        let result = run(&study, &to_csv(&prices(2, 8, 80))).unwrap();
        result.strategies[0]
            .steps
            .windows(2)
            .filter(|pair| {
                pair[0].holdings.iter().zip(&pair[1].holdings).any(|(before, after)| *before == 0.0 && *after > 0.0)
            })
            .count()
    };
    assert!(changes(0.0) >= 5 && changes(0.02) == 0, "{} and {}", changes(0.0), changes(0.02));
}
