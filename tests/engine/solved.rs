//! Small optima that were found without this project's code, for every solver that fits.
//!
//! Those in the functions below are worked out in their comments. Those in `samples/solved.json`
//! came from a separate Python program, written from the models' formulas with a variable for every
//! purchase, sale, holding and cash balance. SciPy 1.17's HiGHS solved the linear ones. For the
//! quadratic ones SLSQP found the active limits, their KKT equations were solved directly, and one
//! more linear program bounded the error by 1e-8 of the objective. Few names were settled by trying
//! every subset. A case gives today's position only where that is unique.

use crate::bad_input::with;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::{Code, Solver};

fn fits(solver: Solver, strategy: &Value) -> bool {
    let has_squares = strategy["model"] == "quadratic" || strategy["model"] == "weights";
    match solver {
        Solver::Simplex => !has_squares && strategy["measure"] != "quadratic",
        Solver::Hedging => has_squares,
        _ => true,
    }
}

/// `known` has the `objective`, and may have today's `holdings` or their `weights`.
#[track_caller]
fn assert_solved(decision: &Value, known: Value) {
    let (strategy, objective) = (&decision["strategy"], known["objective"].as_f64().unwrap());
    for solver in EVERY_SOLVER {
        let outcome = solve(decision, solver);
        if !fits(solver, strategy) {
            assert_eq!(outcome.unwrap_err().code(), Code::SolverDoesNotFit);
            continue;
        }
        let solution = outcome.unwrap_or_else(|error| panic!("{solver:?}, {strategy}: {error}"));
        let case = format!("{strategy}: {solution:?}");
        assert_sound(decision, &solution);
        assert!(solution.proven_optimal, "{case}");

        // Hedging stops within 0.05% of the optimum, which leaves its position looser too.
        let (allowed, share_allowed) = match solver {
            Solver::Hedging => (5e-4 * objective + tolerance(decision, objective), 2e-2),
            _ => (tolerance(decision, objective), 2e-4),
        };
        assert!((solution.objective - objective).abs() <= allowed, "{case}");
        let holdings = &solution.trades.holdings;
        let (wanted, unit, whole) = match (known.get("holdings"), known.get("weights")) {
            (Some(money), _) => (money, 1.0, wealth_of(decision)),
            (_, Some(weights)) => (weights, holdings.iter().sum(), holdings.iter().sum()),
            _ => continue,
        };
        for (found, wanted) in holdings.iter().zip(numbers(wanted)) {
            assert!(
                (found - wanted * unit).abs() <= share_allowed * whole,
                "{case}"
            );
        }
    }
}

#[test]
fn optima_from_another_program() {
    let file = read_json("tests/samples/solved.json");
    for case in file["cases"].as_array().unwrap() {
        let mut decision = file["decision"].clone();
        decision["tree"] = file["trees"][case["tree"].as_str().unwrap()].clone();
        decision["strategy"] = case["strategy"].clone();
        assert_solved(&decision, case.clone());
    }
}

/// 1000 in cash. Each node is its parent, its probability, the returns and the benchmark's return.
fn from_cash<const N: usize>(strategy: Value, nodes: &[(usize, f64, [f64; N], f64)]) -> Value {
    let entry = |(parent, probability, returns, benchmark): &(usize, f64, [f64; N], f64)| {
        json!({
            "parent": parent, "probability": probability,
            "returns": returns[..], "benchmark_return": benchmark,
        })
    };
    json!({
        "version": 1, "assets": (["A", "B", "C"][..N]), "holdings": vec![0; N], "cash": 1000,
        "strategy": strategy, "tree": nodes.iter().map(entry).collect::<Vec<_>>(),
    })
}

/// The asset gains 10% and then loses 10%, and the benchmark reaches 1100 and 1210, so wealth is
/// always behind. At a cost of 1% it pays to buy with everything (1.1 / 1.01 > 1), and then to sell
/// everything (0.99 > 0.9). That gives the most wealth at both dates.
#[test]
fn two_stages_buy_before_a_rise_and_sell_before_a_fall() {
    let held: f64 = 1000.0 / 1.01;
    let behind = [1100.0 - 1.1 * held, 1210.0 - 0.99 * 1.1 * held];
    for (model, power) in [("deviation", 1), ("quadratic", 2)] {
        let decision = from_cash(
            json!({"model": model}),
            &[(0, 1.0, [0.1], 0.1), (1, 1.0, [-0.1], 0.1)],
        );
        let decision = with(decision, "costs", json!({"buy": 0.01, "sell": 0.01}));
        let objective = behind[0].powi(power) + behind[1].powi(power);
        assert_solved(
            &decision,
            json!({"objective": objective, "holdings": [held]}),
        );
    }
}

/// With h in an asset that gains 20% or loses 10% against a flat benchmark, the worse half loses
/// 0.1 h and the mean wealth is 1000 + 0.05 h. The objective 0.1 L h - (1 - L)(1000 + 0.05 h) falls
/// with h while L is below a third.
#[test]
fn cvar_holds_all_or_nothing_on_either_side_of_a_third() {
    for (aversion, objective, held) in [(0.3, -705.0, 1000.0), (0.4, -600.0, 0.0)] {
        let strategy = json!({"model": "cvar", "risk_aversion": aversion, "confidence": 0.5});
        let decision = from_cash(strategy, &[(0, 0.5, [0.2], 0.0), (0, 0.5, [-0.1], 0.0)]);
        assert_solved(
            &decision,
            json!({"objective": objective, "holdings": [held]}),
        );
    }
}

/// A moves by 10% when the benchmark moves by 5%, and all is in B, which stays. A weight x in A
/// costs 0.01 (x - 1/2)² + 0.005 (x² + x²), which is least at x = 1/4.
#[test]
fn a_turnover_penalty_stops_the_weights_half_way() {
    let strategy = json!({"model": "weights", "turnover_penalty": 0.005});
    let decision = from_cash(
        strategy,
        &[(0, 0.5, [0.1, 0.0], 0.05), (0, 0.5, [-0.1, 0.0], -0.05)],
    );
    let decision = with(decision, "holdings", json!([0, 1000]));
    assert_solved(
        &decision,
        json!({"objective": 0.00125, "weights": [0.25, 0.75]}),
    );
}

/// A, B and C move by 20%, 10% and 0 when the benchmark moves by 12%, up or down. The nearest
/// single name is B. With at most half in A and B, the nearest mix is half in A and half in C. Both
/// move by 10%, so the error is 2% either way, and negative in one outcome of the two.
#[test]
fn each_static_measure_with_one_name_or_a_group_limit() {
    let nodes = [
        (0, 0.5, [0.2, 0.1, 0.0], 0.12),
        (0, 0.5, [-0.2, -0.1, 0.0], -0.12),
    ];
    let group = json!({"groups": [{"name": "Risky", "assets": ["A", "B"], "max": 0.5}]});
    for (measure, objective) in [
        ("mad", 0.02),
        ("madd", 0.01),
        ("minmax", 0.02),
        ("dminmax", 0.02),
        ("quadratic", 0.0004),
    ] {
        let decision = from_cash(json!({"model": "static", "measure": measure}), &nodes);
        let one_name = with(decision.clone(), "strategy/max_assets", json!(1));
        assert_solved(
            &one_name,
            json!({"objective": objective, "weights": [0, 1, 0]}),
        );
        let grouped = with(decision, "strategy/limits", group.clone());
        assert_solved(
            &grouped,
            json!({"objective": objective, "weights": [0.5, 0, 0.5]}),
        );
    }
}
