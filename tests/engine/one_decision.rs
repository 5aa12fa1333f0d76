//! Today's orders and the backtest take the same decision, and a date has only one.

use crate::bad_input::with;
use crate::coded::warns;
use crate::limits::random_mandate;
use crate::orders::decide;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;
use tracktree::study::today::Orders;

const ASSETS: usize = 5;
const FIRST_WEEK: usize = 24;
const STEPS: usize = 8;
/// So much that a record in cents changes nothing.
const WEALTH: f64 = 1e7;

fn every_model() -> [Value; 11] {
    [
        json!({"model": "deviation", "floors": [{"level": "96%", "below": 10, "trailing": true}]}),
        json!({"model": "quadratic", "turnover_penalty": 2e4}),
        json!({"model": "cvar", "risk_aversion": 0.9}),
        json!({"model": "weights", "turnover_penalty": 1e-4}),
        json!({"model": "static"}),
        json!({"model": "track"}),
        json!({"model": "track", "floor": "90%"}),
        json!({"model": "largest", "max_assets": 3}),
        json!({"model": "equal_weight"}),
        json!({"model": "cppi", "floor": "92%", "floor_growth": 0.03, "multiplier": 5}),
        json!({"model": "protect", "floor": "90%", "floor_trailing": true}),
    ]
}

/// One strategy, with any of limits, few names, a schedule and triggers.
fn random_study(random: &mut Random, mut strategy: Value) -> Value {
    let model = strategy["model"].as_str().unwrap().to_owned();
    let is_any_of = |models: &[&str]| models.contains(&model.as_str());
    if !is_any_of(&["equal_weight", "cppi", "largest"]) {
        match random.index(4) {
            0 => strategy["max_assets"] = json!(2),
            1 => strategy["limits"] = random_mandate(random).0,
            2 => {
                strategy["max_assets"] = json!(3);
                strategy["limits"] = json!({"assets": {"A2": {"max": 0.15}}, "min_cash": 0.02});
            }
            _ => {}
        }
    }
    if is_any_of(&["deviation", "quadratic", "cvar"]) {
        // Orders follow the benchmark from today.
        strategy["anchor"] = json!("step");
    }
    strategy["rebalance"] = pick(
        random,
        &[
            json!(1),
            json!(1),
            json!(2),
            json!(3),
            json!("once"),
            json!("monthly"),
        ],
    );
    let mut triggers = vec![json!({"gap": 0.004}), json!({"drift": 0.005})];
    if is_any_of(&["deviation", "cppi", "protect"]) {
        triggers.push(json!({"floor": 0.07, "gap": 0.02}));
    }
    if random.index(2) == 0 {
        strategy["triggers"] = pick(random, &triggers);
    }
    let mut study = study(json!([strategy]));
    // A record adds no interest to its cash.
    study["cash_rate"] = json!(0);
    study["portfolio"] = json!({"cash": WEALTH});
    study["backtest"] = json!({"start": friday(FIRST_WEEK)});
    study
}

fn visit(study: &Value, today: &Value, rows: &[Vec<f64>]) -> Orders {
    let study = with(study.clone(), "today", today.clone());
    decide(&study, &to_csv(rows)).unwrap_or_else(|error| panic!("{study}: {error}"))
}

fn has_orders(orders: &Orders) -> bool {
    orders.orders.iter().any(|order| order.amount != 0.0)
}

/// The money in each asset after the orders.
fn holdings_after(orders: &Orders) -> Vec<f64> {
    let held = |asset: usize| {
        let name = format!("A{}", asset + 1);
        let order = orders.orders.iter().find(|order| order.asset == name);
        order.map_or(0.0, |order| {
            order.weight_after * (orders.wealth - orders.costs)
        })
    };
    (0..ASSETS).map(held).collect()
}

/// Someone comes every week, and places and records the orders unless the strategy would wait.
fn follow_the_backtest(study: &Value, rows: &[Vec<f64>]) {
    let backtest = run(study, &to_csv(rows)).unwrap().strategies.remove(0);
    assert_eq!(backtest.failure, None, "{study}");
    let interval = study["strategies"][0]["rebalance"].as_u64().unwrap_or(1) as usize;
    let (mut today, mut is_overdue) = (json!({"cash": WEALTH, "lot": 0}), false);
    for (index, step) in backtest.steps.iter().enumerate() {
        let month = |week: usize| friday(week).parts().1;
        let is_scheduled = if study["strategies"][0]["rebalance"] == "monthly" {
            index == 0 || month(FIRST_WEEK + index) != month(FIRST_WEEK + index - 1)
        } else {
            index % interval == 0
        };
        // Where no trigger fired on the schedule's date, orders count any later date as a late
        // visit for it, while the backtest waits for the next.
        if is_overdue && !is_scheduled {
            continue;
        }
        let orders = visit(study, &today, &rows[..=FIRST_WEEK + index]);
        let is_near = |found: f64, wanted: f64| (found - wanted).abs() < 2e-5 * WEALTH;
        let context = format!("step {index} of {}", study["strategies"]);
        assert!(is_near(orders.wealth, backtest.wealth[index]), "{context}");
        is_overdue = is_scheduled && step.trigger.is_none() && index > 0;
        is_overdue &= !study["strategies"][0]["triggers"].is_null();
        if orders.waits.is_some() {
            assert!(
                step.traded() == 0.0 && step.objective.is_none(),
                "{context}"
            );
            continue;
        }
        let (found, wanted) = (holdings_after(&orders), &step.holdings);
        let agree = found.iter().zip(wanted).all(|(a, b)| is_near(*a, *b));
        assert!(agree, "{context}: {found:?} for {wanted:?}");
        if has_orders(&orders) {
            let has_fired = warns(&orders, Code::TriggerFired);
            assert_eq!(has_fired, step.trigger.is_some(), "{context}");
        }
        today = json!(orders.next_today);
    }
}

/// The record as it was written before it had any of its optional keys.
fn in_first_form(mut today: Value) -> Value {
    let visit = today["last_visit"].as_object_mut().unwrap();
    visit.retain(|key, _| ["date", "money", "cash"].contains(&key.as_str()));
    today
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn chained_visits_repeat_the_backtest_of_every_model(seed: u64) {
        let random = &mut Random::new(seed, 6);
        let rows = prices(seed, ASSETS, FIRST_WEEK + STEPS + 1);
        for strategy in every_model() {
            follow_the_backtest(&random_study(random, strategy), &rows);
        }
    }

    #[test]
    fn recorded_orders_leave_nothing_to_trade(seed: u64) {
        let random = &mut Random::new(seed, 7);
        let rows = prices(seed, ASSETS, FIRST_WEEK + 2);
        for strategy in every_model() {
            let study = random_study(random, strategy);
            let (lot, cash) = pick(
                random,
                &[(0, 1.0), (0, 99.9), (0, 1e4), (1, 1e4), (10, 1e9)],
            );
            let mut today = json!({"cash": cash, "lot": lot});
            for week in [FIRST_WEEK, FIRST_WEEK + 1] {
                let rows = &rows[..=week];
                today["deposit"] = json!(cash * pick(random, &[0.0, 0.1]));
                today["prices"] = pick(random, &[json!({}), json!({"A1": 1.01 * rows[week][1]})]);
                today = json!(visit(&study, &today, rows).next_today);
                for record in [today.clone(), in_first_form(today.clone())] {
                    let again = visit(&study, &record, rows);
                    prop_assert!(again.recorded && !has_orders(&again), "{study} {record}");
                    prop_assert_eq!(&json!(again.next_today)["shares"], &today["shares"]);
                    prop_assert!(visit(&study, &json!(again.next_today), rows).recorded);
                }
            }
        }
    }
}

#[test]
fn a_real_change_since_the_record_brings_new_orders() {
    let rows = prices(1, ASSETS, FIRST_WEEK);
    let mut study = study(json!([
        {"name": "Track", "model": "deviation"},
        {"name": "Safe", "model": "protect", "floor": "95%"},
    ]));
    let typed = rows[FIRST_WEEK - 1][1] + 1.0;
    let today = json!({"cash": 1e5, "lot": 0, "prices": {"A1": typed}});
    study["today"] = json!(visit(&study, &today, &rows).next_today);
    let after = |path: &str, value: Value| {
        decide(&with(study.clone(), path, value), &to_csv(&rows)).unwrap()
    };
    let more = |path: &str| json!(study.pointer(path).unwrap().as_f64().unwrap() + 1.0);
    for (path, value) in [
        ("today/deposit", json!(5000)),
        ("today/cash", json!(500)),
        ("today/shares/A1", more("/today/shares/A1")),
        ("today/prices/A1", json!(typed + 1.0)),
        ("today/prices/A2", json!(typed)),
        ("today/strategy", json!("Safe")),
        ("today/peak", more("/today/peak")),
        ("today/lot", json!(0.5)),
        ("today/last_visit/unfilled", json!(true)),
        ("strategies/0/below", json!(3)),
        ("scenarios/window", json!(15)),
        ("limits/assets/A1/max", json!(0.01)),
        ("costs/sell", json!(0)),
    ] {
        let orders = after(path, value);
        assert!(!orders.recorded && has_orders(&orders), "{path}");
        let is_pointed_out = warns(&orders, Code::AlreadyTraded);
        assert_eq!(is_pointed_out, !path.ends_with("unfilled"), "{path}");
    }
    for (path, value) in [
        ("today/deposit", json!(0)),
        ("today/prices/A1", json!(typed)),
        ("today/prices/A2", json!(rows[FIRST_WEEK - 1][2])),
        ("today/strategy", json!("Track")),
        ("today/last_visit/unfilled", json!(false)),
        ("strategies/0/name", json!("Renamed")),
        ("strategies/1/floor", json!("80%")),
        ("backtest/steps", json!(2)),
        ("portfolio/cash", json!(5)),
    ] {
        assert!(after(path, value).recorded, "{path}");
    }
    let mut corrected = rows.clone();
    corrected[FIRST_WEEK - 1][1] *= 1.01;
    assert!(!decide(&study, &to_csv(&corrected)).unwrap().recorded);
}

#[test]
fn an_account_that_has_traded_keeps_its_names_unless_a_change_pays() {
    let strategy = json!({"model": "static", "max_assets": 3});
    let study = with(study(json!([strategy])), "costs/buy", json!(0.02));
    let rows = prices(2, 8, FIRST_WEEK + 7);
    let bought = visit(&study, &json!({"cash": 1e5}), &rows[..=FIRST_WEEK]).next_today;
    let names = |today: Value| {
        let held = visit(&study, &today, &rows).next_today.shares;
        held.into_keys().collect::<Vec<_>>()
    };
    let first = Vec::from_iter(bought.shares.keys().cloned());
    assert_eq!(names(json!(bought)), first);
    // Without that history, the holdings are only what it starts from.
    assert_ne!(names(json!({"shares": bought.shares})), first);
}

#[test]
fn a_decision_without_orders_restarts_the_schedule() {
    let cppi = json!({"model": "cppi", "floor": 900, "multiplier": 5, "rebalance": 2});
    let mut study = study(json!([cppi]));
    (study["data"]["assets"], study["costs"]) = (json!(["Index"]), json!({}));
    let mut rows: Vec<Vec<f64>> = (0..33).map(|week| vec![[100.0, 98.0][week % 2]]).collect();
    let bought = visit(&study, &json!({"cash": 1000}), &rows[..=30]).next_today;
    let quiet = visit(&study, &json!(bought), &rows);
    assert!(!has_orders(&quiet));
    assert_eq!(quiet.next_today.last_traded, bought.last_traded);
    rows.push(vec![85.0]);
    let waits = |today: Value| visit(&study, &today, &rows).waits.map(|why| why.code);
    assert_eq!(waits(json!(quiet.next_today)), Some(Code::NotDue));
    assert_eq!(waits(json!(bought)), None);
}
