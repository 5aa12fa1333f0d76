//! The rate of interest that floors count on, when cash is a series.

use crate::bad_input::with;
use crate::orders::decide;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::market::Day;

/// These days from Friday 3 January 2020: an index that wobbles, and a deposit that earns 5% a year by the calendar.
fn deposit_on(days: impl Iterator<Item = i32>, index: impl Fn(i32) -> i32) -> String {
    let line = |day: i32| {
        let deposit = 100.0 * 1.05f64.powf(f64::from(day) / 365.25);
        format!("\n{},{},{deposit}", Day(friday(0).0 + day), index(day))
    };
    "date,Index,Deposit".to_string() + &days.map(line).collect::<String>()
}

fn is_weekday(day: &i32) -> bool {
    ![1, 2].contains(&(day % 7))
}

fn with_deposit(days: i32) -> String {
    deposit_on((0..=days).filter(is_weekday), |day| 100 + day % 2)
}

fn due_in_a_year(frequency: &str, periods: usize) -> Value {
    json!({
        "version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index", "assets": ["Index"], "frequency": frequency},
        "cash_rate": "Deposit", "scenarios": {"window": 3}, "today": {"cash": 1000},
        "strategies": [{"model": "protect", "floor": 1000, "floor_due": periods}],
    })
}

#[test]
fn a_due_floor_is_the_same_on_whichever_day_the_file_ends() {
    for (frequency, periods, days_each) in [("daily", 252, 1.4), ("weekly", 52, 7.0), ("monthly", 12, 365.25 / 12.0)] {
        // Friday 29 January, then the first days of a week and of a month.
        for days in [392, 395, 396] {
            let floor = decide(&due_in_a_year(frequency, periods), &with_deposit(days)).unwrap().floor.unwrap();
            assert_near(floor, 1000.0 / 1.05f64.powf((periods - 1) as f64 * days_each / 365.25), 1e-6);
        }
    }
}

#[test]
fn a_missing_value_of_a_weekly_deposit_leaves_its_rate_alone() {
    let whole = deposit_on((0..=70).step_by(7), |day| 100 + day % 2);
    let floor = |csv: &str| decide(&due_in_a_year("weekly", 52), csv).unwrap().floor.unwrap();
    for line in whole.lines().rev().take(2) {
        assert_near(floor(&whole.replace(line, &line[..=line.rfind(',').unwrap()])), floor(&whole), 1e-6);
    }
}

#[test]
fn cash_at_a_steady_rate_meets_a_due_floor_however_many_days_markets_open() {
    for (frequency, periods, opens_daily) in [("daily", 250, true), ("daily", 250, false), ("weekly", 52, false)] {
        // The index sinks until the strategy holds nothing but cash.
        let csv = deposit_on((0..800).filter(|day| opens_daily || is_weekday(day)), |day| {
            3000 - 6 * (day - 364).max(0) + 9 * (day % 2)
        });
        let study = with(due_in_a_year(frequency, periods), "backtest", json!({"start": friday(52), "steps": periods}));
        let wealth = run(&study, &csv).unwrap().strategies[0].wealth[periods];
        // Four weekdays in a row earn 1.6 days' interest less than four periods of the mean length.
        let days_short = if frequency == "daily" && !opens_daily { 1.6 } else { 0.0 };
        assert!((999.999 / 1.05f64.powf(days_short / 365.25)..1000.5).contains(&wealth), "{frequency}: {wealth}");
    }
}

#[test]
fn later_interest_changes_no_earlier_decision() {
    let steps = |days: i32| run(&due_in_a_year("daily", 252), &with_deposit(days)).unwrap().strategies.remove(0).steps;
    let later = with_deposit(40) + &format!("\n{},100,100.9", Day(friday(0).0 + 41));
    assert_eq!(run(&due_in_a_year("daily", 252), &later).unwrap().strategies[0].steps, steps(41));
}

#[test]
fn a_floor_planned_on_old_rates_is_pointed_out() {
    // Cash earns 0.1% a week until week 18, and then nothing.
    let rows: Vec<Vec<f64>> =
        (0..23).map(|week| vec![100.0 + f64::from(week % 2), 1.001f64.powi(week.min(18))]).collect();
    let floored = study(json!([{"model": "deviation", "floors": [{"level": 990}]}]));
    let floored = with(with(floored, "cash_rate", json!("A1")), "data/assets", json!(["Index"]));
    let remarks = |study: &Value| run(study, &to_csv(&rows)).unwrap().remarks().join(" ");
    assert!(remarks(&floored).contains("0.00% a year on 2020-05-22, but 4.79% in"), "{}", remarks(&floored));
    assert!(!remarks(&with(floored, "scenarios/method", json!("filtered"))).contains("window's rates"));
}
