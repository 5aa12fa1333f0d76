//! Limits together with fees, flows, tax and a safe asset.

use crate::account::{assert_books, on_paper, without_costs};
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;

const ASSETS: usize = 5;
/// The limits of each case, which all exclude A1.
const MIN_CASH: f64 = 0.02;
const MAX_WEIGHT: f64 = 0.45;
const MIN_A2: f64 = 0.1;

fn hard_case(random: &mut Random) -> Value {
    let mut strategy = pick(
        random,
        &[
            json!({"model": "track"}),
            json!({"model": "track", "floor": "85%", "safe": "A5"}),
            json!({"model": "protect", "floor": "85%"}),
            json!({"model": "protect", "floor": "85%", "safe": "A5"}),
            json!({"model": "static"}),
            json!({"model": "deviation", "scenarios": {"branching": ["all"]}}),
        ],
    );
    strategy["max_weight"] = json!(MAX_WEIGHT);
    strategy["rebalance"] = json!(pick(random, &[1, 3]));
    let mut study = study(json!([strategy]));
    study["costs"]["fixed"] = json!(pick(random, &[0.0, 0.1, 1.0]));
    study["flows"] = json!([{"amount": pick(random, &[-120.0, -15.0, 200.0]), "every": 4}]);
    study["tax"] = json!({"short": 0.3, "wash_sale": pick(random, &[0, 30]), "losses": "credit"});
    study["limits"] = json!({
        "exclude": {"assets": ["A1"]}, "assets": {"A2": {"min": MIN_A2}}, "min_cash": MIN_CASH,
        "max_turnover": pick(random, &[0.05, 2.0]), "min_trade": pick(random, &[0, 10]),
    });
    study
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_decision_keeps_its_limits_or_says_why_not(seed in 0u64..100_000) {
        let (study, rows) = (hard_case(&mut Random::new(seed, 5)), prices(seed, ASSETS, 36));
        let own = &run(&study, &to_csv(&rows)).unwrap().strategies[0];
        assert_books(own, &rows, study["costs"]["fixed"].as_f64().unwrap());
        let risky = ASSETS - usize::from(study["strategies"][0]["safe"].is_string());
        for (date, step) in own.steps.iter().enumerate() {
            let orders = step.buys.iter().chain(&step.sells);
            prop_assert!(orders.copied().all(|it| it == 0.0 || it > 1e-9), "dust at {date}: {study}");
            prop_assert_eq!(step.buys[0], 0.0);
            if step.expected_tracking_error.is_some() && step.out_of_reach.is_none() {
                let wealth = step.position().wealth();
                let weights = Vec::from_iter(step.holdings[..risky].iter().map(|it| it / wealth));
                let is_kept = weights.iter().all(|weight| *weight < MAX_WEIGHT + 1e-5)
                    && weights[1] > MIN_A2 - 1e-5
                    && weights.iter().sum::<f64>() < 1.0 - MIN_CASH + 1e-5;
                prop_assert!(is_kept, "{weights:?} at {date}: {study}");
            }
        }
    }
}

#[test]
fn nothing_excluded_is_bought_to_come_nearer_to_a_limit() {
    let mut rows = prices(3, 3, 40);
    rows[30..].iter_mut().for_each(|row| row[3] = f64::NAN);
    let mut study = study(json!([{"model": "static"}, {"model": "weights"}, {"model": "track"}]));
    let group = json!({"name": "G", "assets": ["A1", "A3"], "min": 0.4});
    study["limits"] = json!({"exclude": {"assets": ["A1"]}, "groups": [group]});
    for own in run(&study, &to_csv(&rows)).unwrap().strategies {
        assert!(own.steps.iter().all(|step| step.holdings[0] == 0.0));
        let last = own.steps.last().unwrap();
        assert_eq!(last.out_of_reach_code, Some(Code::LimitsConflict));
    }
}

#[test]
fn a_fee_that_makes_a_small_sale_a_loss_does_not_sell_a_whole_holding() {
    let mut study = without_costs(json!([{"model": "track"}]));
    study["portfolio"] = json!({"cash": 100_000});
    study["costs"] = json!({"fixed": 3});
    study["limits"] = json!({"min_cash": 0.02});
    study["tax"] = json!({"short": 0.35, "wash_sale": 30});
    let result = on_paper(study, &[&[100.0; 2], &[102.0; 2], &[102.0; 2]]);
    let step = &result.strategies[0].steps[1];
    let cash = step.cash / step.position().wealth();
    assert!((0.02 - 1e-6..0.03).contains(&cash), "{cash}");
}

#[test]
fn what_a_forced_sale_raises_beyond_a_withdrawal_is_invested_again() {
    let mut study = without_costs(json!([{"model": "equal_weight"}]));
    study["tax"] = json!({"short": 0, "wash_sale": 30});
    study["flows"] = json!([{"amount": -50, "every": 1}]);
    let result = on_paper(study, &[&[100.0; 3], &[90.0; 3], &[90.0; 3]]);
    let step = &result.strategies[0].steps[1];
    assert_near(step.sells.iter().sum(), 450.0, 1e-9);
    assert_near(step.holdings.iter().sum(), 850.0, 1e-9);
}

#[test]
fn no_order_is_smaller_than_its_fee_and_fees_leave_no_debt() {
    let mut study = study(json!([{"model": "equal_weight", "rebalance": 1}]));
    study["costs"]["fixed"] = json!(30);
    let rows = prices(2, 4, 45);
    let own = &run(&study, &to_csv(&rows)).unwrap().strategies[0];
    assert_books(own, &rows, 30.0);
    let sizes = own
        .steps
        .iter()
        .flat_map(|step| step.buys.iter().chain(&step.sells));
    assert!({ sizes }.all(|size| *size == 0.0 || *size >= 30.0));
    study["flows"] = json!([{"amount": -1500, "every": 20}]);
    let own = &run(&study, &to_csv(&rows)).unwrap().strategies[0];
    assert!(own.exhausted_on.is_some() && own.steps.iter().all(|step| step.flow <= 0.0));
}
