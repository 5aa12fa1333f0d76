//! A fee for each order.

use crate::account::{on_paper, without_costs};
use crate::bad_input::with;
use crate::coded::is_noted;
use crate::orders::decide;
use crate::support::*;
use serde_json::json;
use tracktree::Code;
use tracktree::study::StrategyResult;

fn traded(own: &StrategyResult) -> usize {
    let sides = own
        .steps
        .iter()
        .flat_map(|step| step.buys.iter().chain(&step.sells));
    sides.filter(|amount| **amount > 0.0).count()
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
fn track_says_so_if_fees_keep_it_in_cash() {
    let is_idle = |fee: f64| {
        let study = with(
            study(json!([{"model": "track"}])),
            "costs/fixed",
            json!(fee),
        );
        let result = run(&study, &to_csv(&prices(1, 3, 30))).unwrap();
        is_noted(&result.strategies[0].notes, Code::IdleCash, &["100%"])
    };
    assert_eq!([is_idle(100.0), is_idle(1.0)], [true, false]);
}
