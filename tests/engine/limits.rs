//! Limits: kept in every step, explained when they conflict, and approached when out of reach.

use crate::bad_input::with;
use crate::coded::*;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;
use tracktree::{ErrorKind, Solver};

/// Limits on A1 to A5 that some portfolio can keep, and a strategy to keep them.
pub fn random_mandate(random: &mut Random) -> (Value, Value) {
    let all = [
        ("assets/A1/min", json!(0.1)),
        ("assets/A2/max", json!(0.15)),
        ("assets/A3/buy", json!(false)),
        ("assets/A4/sell", json!(false)),
        (
            "groups",
            json!([{"name": "Pair", "assets": ["A2", "A5"], "min": 0.2, "max": 0.45}]),
        ),
        ("min_cash", json!(0.03)),
        ("max_cash", json!(0.2)),
        ("max_turnover", json!(0.1)),
        ("min_trade", json!(12)),
        ("min_holding", json!(0.08)),
    ];
    let limits = all
        .into_iter()
        .filter(|_| random.index(3) == 0)
        .fold(json!({}), |limits, (path, value)| with(limits, path, value));
    let mut strategy = pick(
        random,
        &[
            json!({"model": "deviation"}),
            json!({"model": "static"}),
            json!({"model": "quadratic"}),
            json!({"model": "weights"}),
            json!({"model": "protect", "floor": "70%"}),
        ],
    );
    for (key, value) in [("max_assets", json!(4)), ("max_weight", json!(0.5))]
        .into_iter()
        .filter(|_| random.index(3) == 0)
    {
        strategy[key] = value;
    }
    (limits, strategy)
}

/// The limits name A0 to A4, which the decision may lack.
pub fn decision_under_continuous_limits(seed: u64) -> Value {
    let limits = random_mandate(&mut Random::new(seed, 4))
        .0
        .to_string()
        .replace("A5", "A0");
    let mut limits: Value = serde_json::from_str(&limits).unwrap();
    (limits["min_trade"], limits["min_holding"]) = (Value::Null, Value::Null);
    with(random_decision(seed), "strategy/limits", limits)
}

/// Checks trades against the JSON itself, apart from the engine's own check.
#[track_caller]
pub fn assert_kept(
    mandate: &(Value, Value),
    changes: &[f64],
    holdings: &[f64],
    cash: f64,
    wealth_before: f64,
) {
    assert!(
        keeps(mandate, changes, holdings, cash, wealth_before),
        "{} {}: {changes:?} to {holdings:?} and {cash}",
        mandate.0,
        mandate.1
    );
}

pub fn keeps(
    (limits, strategy): &(Value, Value),
    changes: &[f64],
    holdings: &[f64],
    cash: f64,
    wealth_before: f64,
) -> bool {
    let wealth = holdings.iter().sum::<f64>() + cash;
    let place = |name: &str| name[1..].parse::<usize>().unwrap() - 1;
    let all_hold = std::cell::Cell::new(true);
    let check = |holds: bool| all_hold.set(all_hold.get() && holds);
    let within = |money: f64, min: &Value, max: &Value| {
        check(
            money / wealth >= min.as_f64().unwrap_or(0.0) - 3e-6
                && money / wealth <= max.as_f64().unwrap_or(1.0) + 3e-6,
        )
    };
    for (name, own) in limits["assets"].as_object().into_iter().flatten() {
        within(holdings[place(name)], &own["min"], &own["max"]);
        check(
            (own["buy"] != false || changes[place(name)] < 1e-6)
                && (own["sell"] != false || changes[place(name)] > -1e-6),
        );
    }
    for group in limits["groups"].as_array().into_iter().flatten() {
        within(
            group["assets"]
                .as_array()
                .unwrap()
                .iter()
                .map(|name| holdings[place(name.as_str().unwrap())])
                .sum(),
            &group["min"],
            &group["max"],
        );
    }
    within(cash, &limits["min_cash"], &limits["max_cash"]);
    check(
        changes.iter().map(|change| change.abs()).sum::<f64>()
            <= (limits["max_turnover"].as_f64().unwrap_or(2.0) + 3e-6) * wealth_before,
    );
    for (held, change) in holdings
        .iter()
        .zip(changes)
        .filter(|(held, _)| **held > 0.0)
    {
        within(*held, &limits["min_holding"], &strategy["max_weight"]);
        check(
            change.abs() < 1e-9
                || change.abs() >= limits["min_trade"].as_f64().unwrap_or(0.0) - 3e-6 * wealth,
        );
    }
    check(
        holdings.iter().filter(|held| **held > 0.0).count() as u64
            <= strategy["max_assets"].as_u64().unwrap_or(99),
    );
    all_hold.get()
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn every_limit_is_kept_in_every_step_that_is_not_recorded(seed: u64) {
        let mandate = random_mandate(&mut Random::new(seed, 4));
        let mut study = with(study(json!([mandate.1])), "limits", mandate.0.clone());
        study["portfolio"] =
            json!({"cash": 100, "holdings": {"A1": 50, "A2": 300, "A3": 300, "A4": 250}});
        study["costs"]["assets"] = json!({"A5": {"buy": 0.01}, "A1": {"buy": 0, "sell": 0}});
        // The start is up to 80% of turnover away from the limits.
        let steps = if mandate.0["max_turnover"].is_null() {
            8
        } else {
            14
        };
        let strategy = run(&study, &to_csv(&prices(seed, 5, 21 + steps)))
            .unwrap()
            .strategies
            .remove(0);
        prop_assert!(
            strategy.failure.is_none(),
            "{mandate:?}: {}",
            strategy.failure.unwrap().error
        );
        prop_assert!(
            strategy
                .steps
                .iter()
                .filter(|step| step.out_of_reach.is_some())
                .count()
                < steps,
            "{mandate:?}"
        );
        for (step, wealth) in strategy.steps.iter().zip(strategy.wealth) {
            let changes: Vec<f64> = step
                .buys
                .iter()
                .zip(&step.sells)
                .map(|(buy, sell)| buy - sell)
                .collect();
            let on_trading = ["max_turnover", "min_trade"]
                .into_iter()
                .fold(json!({}), |limits, key| {
                    with(limits, key, mandate.0[key].clone())
                });
            assert_kept(
                &if step.out_of_reach.is_some() {
                    (on_trading, json!({}))
                } else {
                    mandate.clone()
                },
                &changes,
                &step.holdings,
                step.cash,
                wealth,
            );
            assert_near(
                step.holdings.iter().sum::<f64>() + step.cash + step.costs,
                wealth,
                1e-9,
            );
        }
    }

    #[test]
    fn under_continuous_limits_the_tree_solver_agrees_with_a_referee(seed: u64) {
        let decision = decision_under_continuous_limits(seed);
        prop_assume!(decision["assets"].as_array().unwrap().len() >= 5);
        match (
            solve(&decision, Solver::Auto),
            solve(&decision, Solver::Simplex).or_else(|_| solve(&decision, Solver::Conic)),
        ) {
            (Ok(own), Ok(referee)) => prop_assert!(
                (own.objective - referee.objective).abs()
                    <= tolerance(&decision, referee.objective),
                "{decision}"
            ),
            (own, referee) => prop_assert_eq!(own.unwrap_err(), referee.unwrap_err()),
        }
    }
}

fn under(model: &str, limits: Value) -> Result<tracktree::study::StudyResult, tracktree::Error> {
    run(
        &with(study(json!([{"model": model}])), "limits", limits),
        &to_csv(&prices(1, 4, 24)),
    )
}

#[test]
fn a_conflict_is_named_by_a_smallest_set() {
    let energy = json!({"name": "Energy", "assets": ["A1"], "min": 0.3});
    for (model, limits, named) in [
        (
            "deviation",
            json!({
                "assets": {"A1": {"max": 0.2}, "A2": {"min": 0.1, "max": 0.5}}, "groups": [energy],
                "min_cash": 0.1,
            }),
            &["Energy at least 30%", "A1 at most 20%"][..],
        ),
        (
            "deviation",
            json!({
                "assets": {"A2": {"min": 0.5}, "A3": {"max": 0.5}}, "groups": [energy],
                "min_cash": 0.25,
            }),
            &[
                "A2 at least 50%",
                "Energy at least 30%",
                "cash at least 25%",
            ],
        ),
        (
            "static",
            json!({"groups": [{"name": "All", "assets": ["A1", "A2", "A3", "A4"], "max": 0.9}]}),
            &["All at most 90%"],
        ),
        (
            "deviation",
            json!({"assets": {"A1": {"min": 0.05, "max": 0.1}}, "min_holding": 0.2}),
            &["A1 at least 5%", "A1 at most 10%", "20%"],
        ),
    ] {
        let error = under(model, limits).unwrap_err();
        assert_eq!(
            (error.kind(), error.code()),
            (ErrorKind::NoSolution, Code::LimitsConflict)
        );
        // Each limit has one percentage, so these are named and no others.
        let cause = error.cause().to_string();
        assert_eq!(cause.matches('%').count(), named.len(), "{error}");
        assert!(named.iter().all(|limit| cause.contains(limit)), "{error}");
    }
}

#[test]
fn limits_that_are_exactly_tight_are_met() {
    let shares = [0.1, 0.2, 0.3, 0.4];
    for (model, side) in [
        ("deviation", "min"),
        ("quadratic", "min"),
        ("static", "max"),
        ("weights", "min"),
        ("cvar", "min"),
    ] {
        let limits = (0..4).fold(json!({}), |limits, asset| {
            with(
                limits,
                &format!("assets/A{}/{side}", asset + 1),
                json!(shares[asset]),
            )
        });
        let strategy = under(model, limits).unwrap().strategies.remove(0);
        assert!(
            strategy.steps.len() == 3
                && strategy
                    .steps
                    .iter()
                    .all(|step| step.out_of_reach.is_none()),
            "{model}: {:?}",
            strategy.failure
        );
        for step in strategy.steps {
            step.holdings.iter().zip(shares).for_each(|(held, share)| {
                assert_near(held / step.position().wealth(), share, 2e-6)
            });
        }
    }
}

#[test]
fn limits_out_of_reach_are_approached_at_the_cap_and_recorded() {
    let mut study = with(
        study(json!([{"model": "deviation"}])),
        "limits",
        json!({"assets": {"A1": {"max": 0.5}}, "max_turnover": 0.2}),
    );
    study["portfolio"] = json!({"holdings": {"A1": 1000}});
    let result = run(&study, &to_csv(&prices(1, 3, 26))).unwrap();
    let steps = &result.strategies[0].steps;
    assert_eq!(
        steps
            .iter()
            .map(|step| step.out_of_reach.is_some())
            .collect::<Vec<_>>(),
        [true, true, false, false, false]
    );
    assert_near(steps[0].sells[0], 200.0, 1e-4);
    assert_eq!(steps[0].out_of_reach_code, Some(Code::LimitsConflict));
    assert!(
        is_noted(
            &result.remarks()[..1],
            Code::LimitsOutOfReach,
            &[
                &friday(20).to_string(),
                "A1 at most 50%",
                "turnover at most 20%"
            ]
        ),
        "{:?}",
        result.remarks()
    );
}

/// At 10% turnover a fully invested model moves 50 a date, so it is rid of a holding of 160 on the
/// fourth.
#[test]
fn a_name_that_takes_several_dates_to_sell_is_sold() {
    let five = json!({"A1": 210, "A2": 210, "A3": 210, "A4": 210, "A5": 160});
    let four = json!({"A2": 280, "A3": 280, "A4": 280, "A5": 160});
    let cases = [
        (&five, json!({})),
        (&five, json!({"min_holding": 0.12})),
        (&four, json!({"assets": {"A1": {"min": 0.05}}})),
    ];
    for ((holdings, limits), seed) in cases
        .iter()
        .flat_map(|case| std::iter::repeat(case).zip(1..4))
    {
        let mut study = study(json!([{"model": "static", "max_assets": 4}]));
        study["limits"] = with(limits.clone(), "max_turnover", json!(0.1));
        study["portfolio"] = json!({"holdings": holdings});
        let steps = run(&study, &to_csv(&prices(seed, 5, 28)))
            .unwrap()
            .strategies
            .remove(0)
            .steps;
        let dates = steps
            .iter()
            .filter(|step| step.out_of_reach.is_some())
            .count();
        assert!(
            dates == 3 && steps[3].holdings[4] == 0.0,
            "{limits}, seed {seed}: {dates} dates, {:?}",
            steps[3].holdings
        );
    }
}
