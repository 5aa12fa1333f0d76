//! Solvers that share no code, against each other on random decisions.

use crate::optima::is_quadratic;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::{Code, Solver};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn simplex_and_conic_agree(seed: u64) {
        let decision = random_decision(seed);
        let simplex = match solve(&decision, Solver::Simplex) {
            Err(error) if error.code() == Code::SolverDoesNotFit && is_quadratic(&decision) => {
                return Ok(());
            }
            solution => solution.unwrap(),
        };
        let conic = solve(&decision, Solver::Conic).unwrap();
        assert_near(
            conic.objective,
            simplex.objective,
            tolerance(&decision, simplex.objective),
        );
        assert_sound(&decision, &simplex);
        assert_sound(&decision, &conic);
    }

    #[test]
    fn hedging_is_as_near_the_optimum_as_it_says(seed: u64) {
        let decision = random_decision(seed);
        prop_assume!(
            ["weights", "quadratic"].contains(&decision["strategy"]["model"].as_str().unwrap())
        );
        prop_assume!(decision["tree"].as_array().unwrap().len() < 30);
        let best = solve(&decision, Solver::Conic).unwrap().objective;
        let hedged = match solve(&decision, Solver::Hedging) {
            Err(error) if error.code() == Code::NotConverged => return Ok(()),
            solution => solution.unwrap(),
        };
        let slack = tolerance(&decision, best) + 1e-4 * best;
        prop_assert!(
            hedged.objective >= best - slack
                && hedged.objective - hedged.gap.unwrap() <= best + slack
        );
        prop_assert!(
            !hedged.convergence.as_ref().unwrap().converged
                || hedged.objective <= 1.001 * best + slack
        );
        assert_sound(&decision, &hedged);
    }
}

/// `TRACKTREE_CASES=2000` runs the full count.
#[test]
fn the_tree_solver_agrees_with_a_referee_and_rarely_falls_back() {
    assert_refereed(cases(600), random_decision);
}

/// Among this many assets, a last stage with bounds on shares is low-rank.
#[test]
fn so_it_does_with_bounds_on_many_assets() {
    assert_refereed(cases(30), |seed| {
        let mut decision = random_decision_among(seed, &[32, 35, 48]);
        let cap = [0.04, 0.1, 0.5][seed as usize % 3];
        decision["strategy"]["max_weight"] = json!(cap);
        if seed.is_multiple_of(2) {
            let least = (0..12).map(|asset| (format!("A{asset}"), json!({"min": 0.01})));
            decision["strategy"]["limits"] = json!({"assets": Value::from_iter(least)});
        }
        decision
    });
}

fn assert_refereed(cases: u32, decision_of: impl Fn(u64) -> Value) {
    let cases = u64::from(cases);
    let (mut fallbacks, mut iterations) = (0, 0);
    for seed in 0..cases {
        let decision = decision_of(seed);
        let referee = solve(&decision, Solver::Simplex)
            .or_else(|_| solve(&decision, Solver::Conic))
            .unwrap();
        let own = solve(&decision, Solver::Auto).unwrap();
        let allowed = tolerance(&decision, referee.objective);
        assert!(
            (own.objective - referee.objective).abs() <= allowed,
            "seed {seed}: {} for {}",
            own.objective,
            referee.objective
        );
        assert!(
            own.gap
                .is_none_or(|gap| own.objective - gap <= referee.objective + 1e-3 * allowed),
            "seed {seed}: the bound is too high"
        );
        assert_sound(&decision, &own);
        iterations += own.iterations;
        if let Some(why) = own.fallback {
            println!("seed {seed}, {}: {why}", decision["strategy"]);
            fallbacks += 1;
        }
    }
    println!(
        "{cases} decisions, {fallbacks} fallbacks, {:.1} iterations on average",
        iterations as f64 / cases as f64
    );
    assert!(200 * fallbacks < cases);
}

#[test]
fn the_conic_solver_tries_again_where_it_stalls() {
    for decision in [17_387_930_563_276_990_630, 16_932_865_367_708_732_366].map(random_decision) {
        let best = solve(&decision, Solver::Simplex).unwrap().objective;
        assert_near(
            solve(&decision, Solver::Conic).unwrap().objective,
            best,
            tolerance(&decision, best),
        );
    }
}

/// Ahead of its benchmark a plan burns money in many equal ways, which is where multipliers lose
/// their digits.
#[test]
fn the_tree_solver_proves_every_decision_of_a_real_backtest() {
    let mut study: serde_json::Value =
        serde_json::from_str(tracktree::study::EXAMPLES[1].text).unwrap();
    study["strategies"][2] = serde_json::json!({"model": "deviation"});
    let files = [(
        "us-industries.csv",
        &include_bytes!("../../examples/us-industries.csv")[..],
    )];
    let result = tracktree::run(&study.to_string(), &files, &options(Solver::Tree)).unwrap();
    for code in [Code::SolverGaveUp, Code::SolverFallback] {
        assert!(!result.contains(&format!("\"{code}\"")), "{code}");
    }
}

fn iterations_on(branching: &[usize]) -> usize {
    let mut random = tracktree::forecast::Random::new(1, 0);
    let (mut tree, mut parents) = (Vec::new(), 0..1);
    for &children in branching {
        let first = tree.len() + 1;
        for parent in parents.flat_map(|parent| std::iter::repeat_n(parent, children)) {
            let market = 0.001 + 0.02 * random.normal_pair()[0];
            let returns: Vec<f64> = (0..6)
                .map(|_| market + 0.015 * random.normal_pair()[0])
                .collect();
            let probability = 1.0 / children as f64;
            tree.push(serde_json::json!({
                "parent": parent, "probability": probability, "returns": returns, "cash_return": 0,
                "benchmark_return": market,
            }));
        }
        parents = first..tree.len() + 1;
    }
    let decision = serde_json::json!({
        "version": 1, "assets": ["A", "B", "C", "D", "E", "F"], "cash": 1000,
        "costs": {"buy": 0.002, "sell": 0.002},
        "strategy": {"model": "deviation"}, "tree": tree,
    });
    solve(&decision, Solver::Tree).unwrap().iterations
}

#[test]
fn the_count_of_iterations_hardly_grows_with_the_tree() {
    let (small, wide, deep) = (
        iterations_on(&[200, 8]),
        iterations_on(&[4000, 8]),
        iterations_on(&[6; 6]),
    );
    assert!(
        wide <= small + 4 && wide <= 21,
        "{small} iterations, then {wide}"
    );
    assert!(
        deep <= small + 4,
        "{small} iterations, then {deep} on six stages"
    );
}
