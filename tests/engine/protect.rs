//! The strategy that keeps a floor.

use crate::bad_input::with;
use crate::coded::*;
use crate::floors::on_index;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::base::Day;
use tracktree::present::Cell;
use tracktree::present::views::{floors_table, story, wealth_chart};
use tracktree::study::protect;

#[test]
fn protect_holds_what_survives_its_fall_whatever_the_costs() {
    let (study, csv) = on_index(json!([{"model": "protect", "floor": 950}]), &[0.0]);
    let fall = 1.0 - (-7.5f64 * 0.02).exp();
    for cost in [0.0, 0.01] {
        let result = run(
            &with(study.clone(), "costs", json!({"buy": cost, "sell": cost})),
            &csv,
        )
        .unwrap();
        assert_near(
            result.strategies[0].steps[0].holdings[0],
            50.0 / (cost + fall + (1.0 - fall) * cost),
            0.01,
        );
    }
}

/// The volatility that `protect` acts on at the end of week 40, read off its holding, given each
/// week's daily returns.
fn volatility_seen(days_of: impl Fn(usize) -> [f64; 5]) -> f64 {
    let (mut csv, mut price) = (String::from("date,Index\n"), 100.0);
    for week in 0..43 {
        for (day, gain) in (-4..).zip(days_of(week)) {
            price *= 1.0 + gain;
            csv += &format!("{},{price}\n", Day(friday(week).0 + day));
        }
    }
    let study = on_index(json!([{"model": "protect", "floor": 990}]), &[0.0]).0;
    let held = run(&with(study, "costs", json!({})), &csv)
        .unwrap()
        .strategies[0]
        .steps[0]
        .holdings[0];
    -(1.0 - 10.0 / held).ln() / 7.5
}

#[test]
fn protect_sees_wild_days_in_calm_weeks_but_not_those_to_come() {
    let wild_from = |first: usize| {
        volatility_seen(|week| {
            if week < first {
                [0.0, 0.0, 0.02, 0.0, 0.0]
            } else {
                [0.05, -0.05, 0.02, 0.05, -0.05]
            }
        })
    };
    assert_near(wild_from(41), 0.02, 1e-6);
    assert!(wild_from(40) > 0.03);
}

#[test]
fn days_that_follow_or_undo_one_another_give_the_weeks_own_volatility() {
    // Any five days in a row add up to 2%. Their squares alone would give 0.9% and 2.3%.
    for days in [[0.004; 5], [0.006, -0.006, 0.02, 0.006, -0.006]] {
        assert_near(volatility_seen(|_| days), 0.02, 1e-6);
    }
}

#[test]
fn days_that_cancel_do_not_pass_for_calm() {
    assert_near(
        volatility_seen(|_| [0.01, -0.01, 0.001, 0.01, -0.01]),
        0.8 * 0.000401f64.sqrt(),
        1e-6,
    );
}

#[test]
fn protect_holds_through_a_crash_that_breaks_the_papers_model() {
    let strategies = json!([
        {"model": "protect", "floor": 950},
        {"model": "deviation", "above": 0, "floors": [{"level": 950, "below": 100}]},
    ]);
    let (study, csv) = on_index(strategies, &[-0.11, -0.1, -0.2, 0.05, -0.15]);
    let breaches: Vec<f64> = run(&study, &csv)
        .unwrap()
        .strategies
        .iter()
        .map(|strategy| strategy.metrics.floors[0].deepest_breach)
        .collect();
    assert!(breaches[0] == 0.0 && breaches[1] > 10.0, "{breaches:?}");
}

#[test]
fn below_its_floor_protect_stays_in_cash_and_says_that_it_is_stuck() {
    let (study, csv) = on_index(
        json!([{"model": "protect", "floor": 950}]),
        &[-0.3, 0.2, 0.2, 0.2],
    );
    let result = run(&study, &csv).unwrap();
    assert!(
        result.strategies[0].steps[1..]
            .iter()
            .all(|step| step.holdings[0] < 0.01)
    );
    assert!(
        story(&result).contains(&format!(
            "below its floor of 950 in 4 of 4 weeks, by {:.1} at worst. It is stuck below the \
             floor, almost all in cash since {}",
            950.0 - result.strategies[0].wealth[1],
            friday(41)
        )),
        "{}",
        story(&result)
    );
}

#[test]
fn wealth_can_be_stuck_before_its_floor_is_due() {
    let (study, csv) = on_index(
        json!([{"model": "protect", "floor": 950, "floor_due": 10}]),
        &[-0.3, 0.2, 0.2],
    );
    let result = run(&study, &csv).unwrap();
    assert!(story(&result).contains(&format!(
        "stuck at the floor, almost all in cash since {}",
        friday(41)
    )));
    assert!(
        wealth_chart(&result)
            .traces
            .iter()
            .all(|trace| !trace.name.contains("floor"))
    );
    let row = floors_table(&result).unwrap().rows.remove(0);
    assert!(
        row[1..]
            .iter()
            .all(|cell| matches!(cell, Cell::Number(value, _) if value.is_nan())),
        "{row:?}"
    );
}

#[test]
fn protect_says_when_it_cannot_follow_a_money_fund_and_when_it_counts_on_interest() {
    let rows: Vec<Vec<f64>> = (0..24).map(|week| vec![1.0005f64.powi(week); 3]).collect();
    let remarks = |study: Value| run(&study, &to_csv(&rows)).unwrap().remarks();
    let plain = with(
        study(json!([{"model": "protect", "floor": 900}])),
        "data/assets",
        json!(["A1"]),
    );
    assert!(is_noted(
        &remarks(with(plain.clone(), "costs/buy", json!(0.002))),
        Code::TooLittleRisk,
        &[]
    ));
    assert_eq!(remarks(with(plain.clone(), "costs", json!({}))), []);

    let due = with(
        plain,
        "strategies",
        json!([{"model": "protect", "floor": 900, "floor_due": 9}]),
    );
    assert!(is_noted(
        &remarks(with(due.clone(), "cash_rate", json!("A2"))),
        Code::CountsOnInterest,
        &[]
    ));
    assert!(!is_noted(
        &remarks(with(due, "cash_rate", json!(0.02))),
        Code::CountsOnInterest,
        &[]
    ));
}

#[test]
fn after_the_fall_that_it_plans_for_protect_can_pay_for_selling() {
    let (study, csv) = on_index(
        json!([{"model": "protect", "floor": 950}]),
        &[(-7.5f64 * 0.02).exp() - 1.0, 0.0, 0.0],
    );
    let result = run(&with(study, "costs/sell", json!(0.05)), &csv).unwrap();
    assert_near(result.strategies[0].wealth[3], 950.0, 1e-3);
}

#[test]
fn it_can_pay_for_selling_after_the_users_own_fall_too() {
    let own = json!({"stress": [{"probability": 0.01, "benchmark": -0.3}]});
    let (study, csv) = on_index(
        json!([{"model": "protect", "floor": 950, "scenarios": own}]),
        &[-0.3, 0.0, 0.0],
    );
    let result = run(&with(study, "costs/sell", json!(0.05)), &csv).unwrap();
    assert_near(
        result.strategies[0].steps[0].holdings[0],
        50.0 / (1.0 - 0.7 * 0.95),
        1e-3,
    );
    assert_near(result.strategies[0].wealth[3], 950.0, 1e-3);
}

#[test]
fn a_frozen_price_is_noted_and_does_not_pass_for_calm() {
    let (study, csv) = on_index(json!([{"model": "protect", "floor": 950}]), &[0.0; 12]);
    let result = run(&study, &csv).unwrap();
    // The long run's share of the volatility falls a little. From three still weeks on, the next
    // move spans them all.
    for (still, weeks_in_move) in [(2, 1.0f64), (3, 4.0), (11, 12.0)] {
        let volatility = 0.02 * (0.7 + 0.3 * (40.0 / (40.0 + still as f64)).sqrt());
        let fall = 1.0 - (-7.5 * volatility * weeks_in_move.sqrt()).exp();
        assert_near(
            result.strategies[0].steps[still].holdings[0],
            50.0 / fall,
            0.01,
        );
    }
    assert!(is_noted(
        &result.remarks()[..1],
        Code::PriceFrozen,
        &[&friday(45).to_string(), "5 weeks"]
    ));
}

#[test]
fn an_asset_that_is_free_to_trade_does_not_keep_protect_in_cash() {
    let rows: Vec<Vec<f64>> = (0..24)
        .map(|week| vec![if week % 2 == 0 { 100.0 } else { 101.2 }, 1.0])
        .collect();
    let mut study = with(
        study(json!([{"model": "protect", "floor": 500}])),
        "data/assets",
        json!(["Index", "A1"]),
    );
    study["costs"] = json!({"buy": 0.008, "assets": {"A1": {"buy": 0}}});
    assert!(run(&study, &to_csv(&rows)).unwrap().strategies[0].steps[0].holdings[0] > 950.0);
}

#[test]
fn protect_holds_nothing_when_its_least_holding_is_too_much() {
    let (study, csv) = on_index(
        json!([{"model": "protect", "floor": 950}]),
        &[-0.1, -0.1, -0.1, -0.1],
    );
    let strategy = run(&with(study, "limits/min_holding", json!(0.3)), &csv)
        .unwrap()
        .strategies
        .remove(0);
    let held: Vec<f64> = strategy.steps.iter().map(|step| step.holdings[0]).collect();
    assert!(
        held[0] > 300.0 && held[1..] == [0.0; 3] && strategy.metrics.floors[0].dates_below == 0,
        "{held:?}"
    );
}

#[test]
fn what_defeats_protect_is_noted() {
    let (study, csv) = on_index(
        json!([{"model": "protect", "floor": 950}]),
        &[0.01, 0.0, 0.01],
    );
    assert_eq!(run(&study, &csv).unwrap().remarks(), []);
    let noted = |path: &str, value: Value| {
        run(&with(study.clone(), path, value), &csv)
            .unwrap()
            .remarks()
    };
    let own = |key: &str, value: Value| {
        noted(
            "strategies",
            json!([with(study["strategies"][0].clone(), key, value)]),
        )
    };
    for (remarks, code, facts) in [
        (
            own("floor", json!("110%")),
            Code::FloorAboveWealth,
            &["1,100", "1,000"][..],
        ),
        (own("floor", json!("110%")), Code::StuckAtFloor, &[]),
        (noted("costs/buy", json!(0.05)), Code::TooLittleRisk, &[]),
        (
            noted("limits/min_holding", json!(0.9)),
            Code::TooLittleRisk,
            &[],
        ),
        (
            noted("limits/max_turnover", json!(0.05)),
            Code::SlowToSell,
            &["5%"],
        ),
        (own("floor", json!(80)), Code::FloorFarBelow, &[]),
        (
            own("floor_growth", json!(0.03)),
            Code::InterestBelowFloor,
            &["0.00%", "2020-10-09"],
        ),
        (
            noted("cash_rate", json!(-0.01)),
            Code::InterestBelowFloor,
            &["−1.00%"],
        ),
        (own("scenarios/stress", json!([])), Code::NoStressRows, &[]),
        (
            own(
                "scenarios/stress",
                json!([{"probability": 0.01, "benchmark": -0.05}]),
            ),
            Code::StressReplaced,
            &["7.5"],
        ),
        (
            own("scenarios/block", json!(8)),
            Code::IdleSetting,
            &["protect", "block"],
        ),
        (
            noted("scenarios/decay", json!(0.95)),
            Code::IdleSetting,
            &["study", "decay"],
        ),
        (own("rebalance", json!("once")), Code::SlowToSell, &[]),
        (own("triggers/gap", json!(0.2)), Code::SlowToSell, &[]),
        (noted("limits/max_cash", json!(0.1)), Code::TooMuchRisk, &[]),
        (
            noted(
                "scenarios/stress",
                json!([{"probability": 0.01, "benchmark": -0.4}]),
            ),
            Code::StudyStressUnused,
            &[],
        ),
    ] {
        let count = remarks.iter().filter(|remark| remark.code == code).count();
        assert!(
            count == 1 && is_noted(&remarks, code, facts),
            "{code}: {remarks:?}"
        );
    }
    assert!(
        own("floor", json!("10%")).is_empty() && noted("limits/max_cash", json!(0.9)).is_empty()
    );
    assert!(own("scenarios/decay", json!(0.95)).is_empty());
    assert!(
        own(
            "scenarios/stress",
            json!([protect::built_in_row(None), {"probability": 0.01, "benchmark": -0.05}])
        )
        .is_empty()
    );
    assert!(own("scenarios", json!({"method": "block", "block": 8})).is_empty());

    let with_interest = |keys: Value| {
        let study = with(study.clone(), "cash_rate", json!(0.05));
        run(&with(study, "strategies", json!([keys])), &csv)
            .unwrap()
            .remarks()
    };
    assert_eq!(
        with_interest(json!({"model": "protect", "floor": 950, "floor_growth": 0.05})),
        []
    );
    assert!(is_noted(
        &with_interest(json!({"model": "protect", "floor": 80, "floor_due": 52})),
        Code::FloorFarBelow,
        &["80"]
    ));
}
