//! Optima worked out on paper.

use crate::support::*;
use serde_json::{Value, json};
use tracktree::{Code, Solver};

/// One asset that gains or loses 10% with equal chances, while the benchmark gains or loses 5%.
fn coin(strategy: Value) -> Value {
    let outcome = |sign: f64| {
        json!({
            "parent": 0, "probability": 0.5, "returns": [0.1 * sign],
            "benchmark_return": 0.05 * sign,
        })
    };
    json!({
        "version": 1, "assets": ["A"], "holdings": [0], "cash": 1000, "strategy": strategy,
        "tree": [outcome(1.0), outcome(-1.0)],
    })
}

pub fn is_quadratic(decision: &Value) -> bool {
    let strategy = &decision["strategy"];
    strategy["model"] == "quadratic"
        || strategy["model"] == "weights"
        || strategy["measure"] == "quadratic"
}

#[track_caller]
fn assert_optimum(decision: &Value, objective: f64, holdings: &[f64]) {
    let is_quadratic = is_quadratic(decision);
    for solver in [Solver::Auto, Solver::Tree, Solver::Simplex, Solver::Conic] {
        let solution = match solve(decision, solver) {
            Err(error) if solver == Solver::Simplex && is_quadratic => {
                assert_eq!(error.code(), Code::SolverDoesNotFit);
                continue;
            }
            solution => solution.unwrap(),
        };
        assert_near(
            solution.objective,
            objective,
            tolerance(decision, objective),
        );
        solution
            .trades
            .holdings
            .iter()
            .zip(holdings)
            .for_each(|(found, wanted)| assert_near(*found, *wanted, 0.01));
        assert_sound(decision, &solution);
    }
}

#[test]
fn half_in_the_asset_copies_the_benchmark() {
    for model in ["deviation", "quadratic"] {
        assert_optimum(&coin(json!({"model": model})), 0.0, &[500.0]);
    }
}

#[test]
fn a_firm_floor_limits_the_holding() {
    // 300 loses exactly 30; each outcome then misses the benchmark by 20.
    assert_optimum(
        &coin(json!({"model": "deviation", "floors": [{"level": "97%", "below": 100}]})),
        20.0,
        &[300.0],
    );
}

#[test]
fn a_cap_limits_the_holding() {
    assert_optimum(
        &coin(json!({"model": "deviation", "max_weight": 0.2})),
        30.0,
        &[200.0],
    );
    assert_optimum(
        &coin(json!({"model": "quadratic", "max_weight": 0.2})),
        900.0,
        &[200.0],
    );
}

#[test]
fn cvar_is_the_mean_of_the_tail() {
    // With at most 200 held, the rise leaves a loss of 30, which is the whole worse half.
    assert_optimum(
        &coin(json!({"model": "cvar", "risk_aversion": 0.5, "confidence": 0.5, "max_weight": 0.2})),
        15.0 - 500.0,
        &[200.0],
    );
}

#[test]
fn the_regret_model_rewards_being_ahead() {
    // With above = -below the objective is the expected B - W, and this asset gains 5% on average.
    let mut decision = coin(json!({"model": "deviation", "above": -1}));
    decision["tree"][0]["returns"] = json!([0.2]);
    assert_optimum(&decision, -50.0, &[1000.0]);
}

#[test]
fn among_ties_nothing_is_traded() {
    let mut decision =
        coin(json!({"model": "deviation", "below": 0, "above": 0, "floors": [{"level": 500}]}));
    (decision["holdings"], decision["cash"], decision["costs"]) = (
        json!([123.0]),
        json!(877.0),
        json!({"buy": 0.002, "sell": 0.002}),
    );
    for solver in [Solver::Tree, Solver::Simplex, Solver::Conic] {
        assert_eq!(solve(&decision, solver).unwrap().trades.traded(), 0.0);
    }
    // Only the excess over the 300 that the floor allows is sold.
    (decision["holdings"], decision["cash"], decision["costs"]) =
        (json!([800.0]), json!(200.0), json!({}));
    decision["strategy"]["floors"] = json!([{"level": 970}]);
    assert_optimum(&decision, 0.0, &[300.0]);
}

#[test]
fn money_that_the_program_burns_is_kept_as_cash() {
    let mut decision = coin(json!({"model": "deviation"}));
    (decision["benchmark_value"], decision["costs"]) =
        (json!(900), json!({"buy": 0.01, "sell": 0.01}));
    assert_optimum(&decision, 0.0, &[450.0]);
    assert_near(
        solve(&decision, Solver::Auto).unwrap().trades.cash,
        1000.0 - 450.0 * 1.01,
        0.01,
    );
}

#[test]
fn static_models_fit_weights_and_keep_a_least_return() {
    let outcome = |returns: [f64; 2], benchmark: f64| {
        json!({
            "parent": 0, "probability": 0.5, "returns": returns, "benchmark_return": benchmark,
        })
    };
    let mut decision = coin(json!({}));
    (decision["assets"], decision["holdings"]) = (json!(["A", "B"]), json!([0, 0]));
    decision["tree"] = json!([outcome([0.08, 0.0], 0.02), outcome([-0.04, 0.0], -0.01)]);
    // A's mean is 2%, so a least return of 1% needs half in it, and the errors are +2% and -1%.
    for (measure, objective) in [
        ("mad", 0.015),
        ("madd", 0.005),
        ("minmax", 0.02),
        ("dminmax", 0.01),
        ("quadratic", 0.00025),
    ] {
        decision["strategy"] = json!({"model": "static", "measure": measure});
        assert_optimum(&decision, 0.0, &[250.0, 750.0]);
        decision["strategy"]["min_return"] = json!(0.01);
        assert_optimum(&decision, objective, &[500.0, 500.0]);
    }
    decision["strategy"] =
        json!({"model": "static", "measure": "minmax", "returns": "log", "max_weight": 0.5});
    assert_optimum(
        &decision,
        0.5 * 1.08f64.ln() - 1.02f64.ln(),
        &[500.0, 500.0],
    );
    decision["strategy"] = json!({"model": "static", "min_return": 0.03});
    let error = solve(&decision, Solver::Auto).unwrap_err();
    assert_eq!(error.kind(), tracktree::ErrorKind::NoSolution);
    assert_eq!(error.code(), Code::ReturnOutOfReach);
    let message = error.to_string();
    assert!(message.contains("3%") && message.contains("2%"), "{error}");
}
