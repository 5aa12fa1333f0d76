//! The rate of interest that floors count on, when cash is a series.

use crate::bad_input::with;
use crate::orders::decide;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::market::Day;

/// Weekdays from Friday 3 January 2020: an index that wobbles, and a deposit that earns 5% a year by the calendar.
fn with_deposit(days: i32) -> String {
    let line = |day: i32| {
        let deposit = 100.0 * 1.05f64.powf(f64::from(day) / 365.25);
        format!("\n{},{},{deposit}", Day(friday(0).0 + day), 100 + day % 2)
    };
    "date,Index,Deposit".to_string()
        + &(0..=days).filter(|day| ![1, 2].contains(&(day % 7))).map(line).collect::<String>()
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
    for (frequency, periods) in [("daily", 252), ("weekly", 52), ("monthly", 12)] {
        // Friday 29 May, then the first days of a week and of a month.
        for days in [147, 150, 151] {
            let floor = decide(&due_in_a_year(frequency, periods), &with_deposit(days)).unwrap().floor.unwrap();
            assert_near(floor, 1000.0 / 1.05f64.powf(1.0 - 1.0 / periods as f64), 1e-6);
        }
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
    assert!(remarks(&floored).contains("0.00% a year at the first decision, but 4.79% in"), "{}", remarks(&floored));
    assert!(!remarks(&with(floored, "scenarios/method", json!("filtered"))).contains("window's rates"));
}
