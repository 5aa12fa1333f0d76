//! Tax in today's orders, and from one visit to the next.

use crate::bad_input::with;
use crate::coded::*;
use crate::orders::decide;
use crate::support::*;
use crate::tax::random_tax;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::base::Day;
use tracktree::forecast::Random;
use tracktree::projects::{Corrections, TypedFill};
use tracktree::study::today::{Orders, after_fills};
use tracktree::study::{Study, Today};
use tracktree::{Code, Solver};

/// The `today` after these orders were filled as typed.
pub fn filled(study: &Value, csv: &str, orders: &Orders, typed: &Corrections) -> Today {
    let (study, (fills, cash)) = (
        Study::parse(&study.to_string()).unwrap(),
        typed.read(orders).unwrap(),
    );
    let dataset = study
        .data
        .read_from(&[("prices.csv", csv.as_bytes())])
        .unwrap();
    after_fills(
        &study,
        &dataset,
        Solver::Auto,
        orders.trade_date,
        &fills,
        cash,
    )
    .unwrap()
}

pub fn lot(asset: &str, shares: f64, price: f64, week: usize) -> Value {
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
        let mut study = with(study(json!([strategy])), "tax", with(with(random_tax(random), "withheld", json!(true)), "losses", json!("carry")));
        (study["cash_rate"], study["portfolio"]) = (json!(0), json!({"cash": 1e6}));
        study["backtest"] = json!({"start": friday(21).to_string()});
        let result = run(&study, &to_csv(&rows)).unwrap();
        study["today"] = json!({"cash": 1e6, "lot": 0});
        for (step, entry) in result.strategies[0].steps.iter().enumerate() {
            // A backtest spends the tax that it saves, and today's orders never do.
            if entry.tax < 0.0 {
                break;
            }
            study["today"]["date"] = json!(friday(21 + step).to_string());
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
        -orders.orders.iter().map(|it| it.amount).sum::<f64>(),
        1e-9,
    );
    assert_eq!(sale.no_purchase_until.unwrap().0, friday(30).0 + 30);
    for (week, is_bought) in [(34, false), (35, true)] {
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
    let after = filled(&study, &csv, &orders, &typed);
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

/// Sells all of A1, at 100, from these lots. The prices end on a Friday.
fn selling(tax: Value, lots: Value) -> (Value, String) {
    let (mut study, csv) = lopsided(tax);
    (study["strategies"], study["limits"]) = (
        json!([{"model": "track"}]),
        json!({"exclude": {"assets": ["A1"]}}),
    );
    study["today"] = json!({"tax_lots": lots, "date": Day(friday(29).0 + 3).to_string()});
    (study, csv)
}

fn typed(asset: &str, filled: &str, price: &str) -> Corrections {
    let fill = TypedFill {
        filled: filled.into(),
        price: price.into(),
    };
    Corrections {
        fills: [
            (asset.into(), fill),
            (
                "A2".into(),
                TypedFill {
                    filled: "0".into(),
                    price: String::new(),
                },
            ),
        ]
        .into(),
        cash: String::new(),
    }
}

#[test]
fn a_ban_counts_from_the_day_of_the_sale_and_follows_the_real_price() {
    let (study, csv) = selling(
        json!({"short": 0.3}),
        json!([lot("A1", 10.0, 90.0, 1), lot("A1", 10.0, 99.0, 2)]),
    );
    let (orders, monday) = (decide(&study, &csv).unwrap(), "2020-07-27".to_string());
    assert!(orders.next_today.loss_sales.is_empty());
    assert_eq!(orders.next_today.tax_lots[0].date, monday);
    // At 98 the sale as a whole still gains, and its second lot loses.
    assert_eq!(
        filled(&study, &csv, &orders, &typed("A1", "", "98")).loss_sales["A1"],
        monday
    );
    let (study, csv) = selling(json!({"short": 0.3}), json!([lot("A1", 10.0, 101.0, 1)]));
    let orders = decide(&study, &csv).unwrap();
    assert_eq!(
        orders.orders[0].sale.as_ref().unwrap().no_purchase_until,
        Day::from_iso("2020-08-26")
    );
    assert!(
        filled(&study, &csv, &orders, &typed("A1", "", "102"))
            .loss_sales
            .is_empty()
    );
}

#[test]
fn a_fill_of_another_size_keeps_the_rule_of_relief_and_its_lot_whole() {
    let old = json!({"asset": "A1", "shares": 30, "price": 20, "date": "2016-03-01"});
    let (mut study, csv) = lopsided(json!({"short": 0.4, "long": 0.1, "relief": "best"}));
    study["today"] = json!({"tax_lots": [old, lot("A1", 70.0, 95.0, 1)]});
    let orders = decide(&study, &csv).unwrap();
    for (sold, left) in [("60", 10.0), ("40", 30.0)] {
        let after = filled(&study, &csv, &orders, &typed("A1", sold, ""));
        assert_eq!(
            Vec::from_iter(after.tax_lots.iter().map(|it| (it.shares, it.price))),
            [(30.0, 20.0), (left, 95.0)]
        );
    }
}

#[test]
fn tax_stands_apart_from_the_cash_unless_it_is_withheld() {
    for (withheld, cash) in [(false, 1000.0), (true, 880.0)] {
        let (study, csv) = selling(
            json!({"short": 0.3, "withheld": withheld}),
            json!([lot("A1", 10.0, 60.0, 1)]),
        );
        let orders = decide(&study, &csv).unwrap();
        assert_eq!(orders.tax, Some(120.0));
        assert_eq!(
            filled(&study, &csv, &orders, &typed("A1", "", "")).cash,
            Some(cash)
        );
        assert_near(orders.cash_after + orders.orders[1].amount, cash, 1e-9);
    }
}

#[test]
fn lots_are_kept_without_tax_and_carried_tax_cancels_as_much() {
    let (mut study, csv) = lopsided(Value::Null);
    let next = decide(&study, &csv).unwrap().next_today;
    assert_eq!(
        Vec::from_iter(next.tax_lots.iter().map(|it| (it.shares, it.price))),
        [(20.0, 50.0), (30.0, 120.0), (50.0, 100.0)]
    );
    study["tax"] = json!({"short": 0.25});
    study["today"]["tax_carried"] = json!(700);
    // The gain of 50 x 50 would cost 625, and the rest of what is carried goes on.
    let orders = decide(&study, &csv).unwrap();
    assert_eq!(
        (orders.tax, orders.next_today.tax_carried),
        (Some(0.0), Some(75.0))
    );
    study["today"] = json!(orders.next_today);
    assert_eq!(
        decide(&study, &csv).unwrap().next_today.tax_carried,
        Some(75.0)
    );
}

#[test]
fn a_window_as_long_as_the_history_gives_orders() {
    let (study, csv) = lopsided(Value::Null);
    let study = with(study, "scenarios/window", json!(29));
    assert_eq!(decide(&study, &csv).unwrap().orders.len(), 2);
    assert_bad_input(
        &run(&study, &csv).unwrap_err(),
        Code::WindowTooLong,
        "scenarios.window",
    );
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn recording_orders_equals_applying_their_fills(seed in 0u64..100_000) {
        let (random, rows) = (&mut Random::new(seed, 7), prices(seed, 4, 40));
        let mut study = with(study(json!([{"model": "track"}])), "tax", random_tax(random));
        study["costs"]["fixed"] = json!(pick(random, &[0, 2]));
        study["today"] = json!({"cash": 20_000, "lot": pick(random, &[0, 1])});
        let mut listed = vec![json!({"date": friday(30).to_string(), "type": "deposit", "amount": 20_000})];
        for week in [30, 33, 39] {
            let csv = to_csv(&rows[..=week]);
            let orders = decide(&study, &csv).unwrap();
            prop_assert_eq!(&filled(&study, &csv, &orders, &Corrections::default()), &orders.next_today);
            for order in orders.to_place() {
                let (kind, shares) = (if order.amount > 0.0 { "buy" } else { "sell" }, order.shares.unwrap().abs());
                listed.push(json!({"date": friday(week).to_string(), "type": kind, "asset": order.asset, "shares": shares, "price": order.price, "fee": order.cost}));
            }
            study["today"] = json!(orders.next_today);
            // The user's own list of those fills gives the same account.
            let mut by_list = with(study.clone(), "today", json!({"transactions": listed}));
            by_list["limits"] = json!({"max_turnover": 0});
            let again = decide(&by_list, &csv).unwrap().next_today;
            prop_assert_eq!((&again.shares, again.cash, &again.loss_sales), (&orders.next_today.shares, orders.next_today.cash, &orders.next_today.loss_sales));
            prop_assert_eq!(&again.tax_lots, &orders.next_today.tax_lots);
        }
    }
}
