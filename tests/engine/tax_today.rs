//! Tax in today's orders, and from one visit to the next.

use crate::bad_input::with;
use crate::coded::*;
use crate::orders::decide;
use crate::support::*;
use crate::tax::random_tax;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;
use tracktree::projects::{Corrections, TypedFill};
use tracktree::study::Today;

fn lot(asset: &str, shares: f64, price: f64, week: usize) -> Value {
    json!({"asset": asset, "shares": shares, "price": price, "date": friday(week).to_string()})
}

/// Everything ends at 100, and only A1 is held.
fn lopsided(tax: Value) -> (Value, String) {
    let mut rows = prices(1, 2, 30);
    rows[29] = vec![100.0; 3];
    let mut study = with(
        study(json!([{"model": "equal_weight"}])),
        "costs",
        json!({}),
    );
    study["tax"] = tax;
    study["today"] = json!({"tax_lots": [lot("A1", 70.0, 50.0, 1), lot("A1", 30.0, 120.0, 10)]});
    (study, to_csv(&rows))
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn chained_visits_repeat_the_backtest(seed in 0u64..100_000) {
        let (random, rows) = (&mut Random::new(seed, 6), prices(seed, 4, 32));
        let strategy = pick(random, &[json!({"model": "track"}), json!({"model": "equal_weight", "rebalance": 1}), json!({"model": "cppi", "floor": "80%", "multiplier": 4})]);
        let mut study = with(study(json!([strategy])), "tax", random_tax(random));
        (study["cash_rate"], study["portfolio"]) = (json!(0), json!({"cash": 1e6}));
        study["backtest"] = json!({"start": friday(21).to_string()});
        let result = run(&study, &to_csv(&rows)).unwrap();
        study["today"] = json!({"cash": 1e6, "lot": 0});
        for (step, entry) in result.strategies[0].steps.iter().enumerate() {
            let orders = decide(&study, &to_csv(&rows[..22 + step])).unwrap();
            for order in &orders.orders {
                let asset = result.assets.iter().position(|name| *name == order.asset).unwrap();
                assert_near(order.amount, entry.buys[asset] - entry.sells[asset], 20.0);
            }
            assert_near(orders.tax.unwrap(), entry.tax, 1.0);
            study["today"] = json!(orders.next_today);
        }
    }
}

#[test]
fn orders_name_their_lots_and_the_ban_lasts_to_the_next_visit() {
    let (mut study, csv) = lopsided(json!({"short": 0.25, "relief": "best", "wash_sale": 30}));
    let orders = decide(&study, &csv).unwrap();
    let sale = orders.orders[0].sale.as_ref().unwrap();
    // The loss of 30 x 20 first, and then gains of 50 a share.
    let gained = -orders.orders[0].shares.unwrap() - 30.0;
    let lots: Vec<_> = sale.lots.iter().map(|lot| (lot.date, lot.shares)).collect();
    assert_eq!(lots, [(friday(10), 30.0), (friday(1), gained)]);
    assert_near(orders.tax.unwrap(), 0.25 * (50.0 * gained - 600.0), 1e-9);
    assert_near(
        orders.cash_after,
        -orders.orders.iter().map(|it| it.amount).sum::<f64>() - sale.tax,
        1e-9,
    );
    assert_eq!(sale.no_purchase_until.unwrap().0, friday(29).0 + 30);
    for (week, is_bought) in [(33, false), (34, true)] {
        study["today"] = with(json!(orders.next_today), "deposit", json!(5000));
        let later: String = (30..=week)
            .map(|week| format!("\n{},100,100,100", friday(week)))
            .collect();
        assert_eq!(
            decide(&study, &(csv.clone() + &later)).unwrap().orders[0].amount > 0.0,
            is_bought
        );
    }
}

#[test]
fn what_was_really_filled_corrects_the_lots_and_the_tax() {
    let (mut study, csv) = lopsided(json!({"short": 0.25, "relief": "best"}));
    let orders = decide(&study, &csv).unwrap();
    let before: Today = serde_json::from_value(study["today"].clone()).unwrap();
    let mut typed = Corrections::default();
    for (asset, filled, price) in [("A1", "10", "110"), ("A2", "5", "101")] {
        typed.fills.insert(
            asset.into(),
            TypedFill {
                filled: filled.into(),
                price: price.into(),
            },
        );
    }
    let (_, after) = typed.settle(&orders, &before).unwrap();
    let basis: f64 = after
        .tax_lots
        .iter()
        .map(|lot| lot.shares * lot.price)
        .sum();
    assert_near(basis, 70.0 * 50.0 + 20.0 * 120.0 + 505.0, 1e-6);
    assert_eq!(after.cash, Some(1100.0 - 505.0));
    assert_near(after.tax_carried.unwrap(), 25.0, 1e-9);
    study["today"] = json!(after);
    decide(&study, &csv).unwrap();
}

#[test]
fn an_old_portfolio_gets_closer_for_more_tax() {
    let mut study = with(
        study(json!([{"model": "track"}])),
        "tax",
        json!({"short": 0.3}),
    );
    study["today"] = json!({"tax_lots": [lot("A4", 100.0, 60.0, 1), lot("A3", 50.0, 85.0, 1)]});
    let choices = decide(&study, &to_csv(&prices(2, 4, 30)))
        .unwrap()
        .transition;
    assert!(choices[6].tax > choices[0].tax + 50.0, "{choices:?}");
    for two in choices.windows(2) {
        assert!(
            two[1].tax >= two[0].tax - 1e-3
                && two[1].tracking_error.unwrap() <= two[0].tracking_error.unwrap() + 5e-4
        );
    }
}

#[test]
fn lots_that_are_wrong_or_missing_are_refused_by_name() {
    let (study, csv) = lopsided(json!({"short": 0.25}));
    for (path, value, code, key, name) in [
        (
            "today/shares",
            json!({"A1": 90}),
            Code::LotsDoNotAddUp,
            "today.tax_lots",
            "A1",
        ),
        (
            "today/shares",
            json!({"A1": 100, "A2": 1}),
            Code::NeedsBasis,
            "today.tax_lots",
            "A2",
        ),
        (
            "today/tax_lots",
            json!([lot("A2", 1.0, 5.0, 31)]),
            Code::FutureDate,
            "today.tax_lots[0].date",
            "A2",
        ),
    ] {
        let error = decide(&with(study.clone(), path, value), &csv).unwrap_err();
        assert_bad_input(&error, code, key);
        assert!(error.to_string().contains(name));
    }
}
