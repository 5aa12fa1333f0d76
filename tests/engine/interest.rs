//! The rate of interest that floors count on, when cash is a series.

use crate::bad_input::with;
use crate::coded::*;
use crate::orders::decide;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::base::{Day, Note};

/// These days from Friday 3 January 2020: an index that wobbles, and a deposit that earns 5% a year
/// by the calendar.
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
        "version": 1,
        "data": {"files": ["prices.csv"], "benchmark": "Index", "assets": ["Index"],
        "frequency": frequency},
        "cash_rate": "Deposit", "scenarios": {"window": 3}, "today": {"cash": 1000},
        "strategies": [{"model": "protect", "floor": 1000, "floor_due": periods}],
    })
}

#[test]
fn a_due_floor_is_the_same_on_whichever_day_the_file_ends() {
    for (frequency, periods, days_each) in [
        ("daily", 252, 1.4),
        ("weekly", 52, 7.0),
        ("monthly", 12, 365.25 / 12.0),
    ] {
        // Friday 29 January, then the first days of a week and of a month.
        for days in [392, 395, 396] {
            let floor = decide(&due_in_a_year(frequency, periods), &with_deposit(days))
                .unwrap()
                .floor
                .unwrap();
            assert_near(
                floor,
                1000.0 / 1.05f64.powf((periods - 1) as f64 * days_each / 365.25),
                1e-6,
            );
        }
    }
}

#[test]
fn a_missing_value_of_a_weekly_deposit_leaves_its_rate_alone() {
    let whole = deposit_on((0..=70).step_by(7), |day| 100 + day % 2);
    let floor = |csv: &str| {
        decide(&due_in_a_year("weekly", 52), csv)
            .unwrap()
            .floor
            .unwrap()
    };
    for line in whole.lines().rev().take(2) {
        assert_near(
            floor(&whole.replace(line, &line[..=line.rfind(',').unwrap()])),
            floor(&whole),
            1e-6,
        );
    }
}

#[test]
fn cash_at_a_steady_rate_meets_a_due_floor_however_many_days_markets_open() {
    for (frequency, periods, opens_daily) in [
        ("daily", 250, true),
        ("daily", 250, false),
        ("weekly", 52, false),
    ] {
        // The index sinks until the strategy holds nothing but cash.
        let csv = deposit_on(
            (0..800).filter(|day| opens_daily || is_weekday(day)),
            |day| 3000 - 6 * (day - 364).max(0) + 9 * (day % 2),
        );
        let study = with(
            due_in_a_year(frequency, periods),
            "backtest",
            json!({"start": friday(52), "steps": periods}),
        );
        let wealth = run(&study, &csv).unwrap().strategies[0].wealth[periods];
        // Four weekdays in a row earn 1.6 days' interest less than four periods of the mean length.
        let days_short = if frequency == "daily" && !opens_daily {
            1.6
        } else {
            0.0
        };
        assert!(
            (999.999 / 1.05f64.powf(days_short / 365.25)..1000.5).contains(&wealth),
            "{frequency}: {wealth}"
        );
    }
}

#[test]
fn later_interest_changes_no_earlier_decision() {
    let steps = |days: i32| {
        run(&due_in_a_year("daily", 252), &with_deposit(days))
            .unwrap()
            .strategies
            .remove(0)
            .steps
    };
    let later = with_deposit(40) + &format!("\n{},100,100.9", Day(friday(0).0 + 41));
    assert_eq!(
        run(&due_in_a_year("daily", 252), &later)
            .unwrap()
            .strategies[0]
            .steps,
        steps(41)
    );
}

#[test]
fn a_floor_planned_on_old_rates_is_pointed_out() {
    // Cash earns 0.1% a week until week 18, and then nothing.
    let rows: Vec<Vec<f64>> = (0..23)
        .map(|week| vec![100.0 + f64::from(week % 2), 1.001f64.powi(week.min(18))])
        .collect();
    let floored = study(json!([{"model": "deviation", "floors": [{"level": 990}]}]));
    let floored = with(
        with(floored, "cash_rate", json!("A1")),
        "data/assets",
        json!(["Index"]),
    );
    let remarks = |study: &Value| run(study, &to_csv(&rows)).unwrap().remarks();
    let facts = ["0.00%", "2020-05-22", "4.79%"];
    assert!(is_noted(
        &remarks(&floored),
        Code::OldRatesInScenarios,
        &facts
    ));
    let filtered = with(floored, "scenarios/method", json!("filtered"));
    assert!(!is_noted(
        &remarks(&filtered),
        Code::OldRatesInScenarios,
        &[]
    ));
}

/// The lines of `csv` with the deposit's cell rewritten, given the count of lines that follow.
fn with_cash_cells(csv: &str, cell: impl Fn(usize, &str) -> String) -> String {
    let count = csv.lines().count();
    let line = |(index, line): (usize, &str)| {
        let (start, old) = line.rsplit_once(',').unwrap();
        format!(
            "{start},{}\n",
            if index == 0 {
                old.into()
            } else {
                cell(count - 1 - index, old)
            }
        )
    };
    csv.lines().enumerate().map(line).collect()
}

fn warnings(study: &Value, csv: &str) -> Vec<Note> {
    decide(study, csv).unwrap().warnings
}

#[test]
fn a_return_of_cash_for_more_or_less_than_a_week_leaves_its_rate_alone() {
    let study = with(
        due_in_a_year("weekly", 52),
        "data/read",
        json!({"prices.csv": {"values": "returns"}}),
    );
    let weeks: String = (0..10)
        .map(|week| {
            format!(
                "{},{},0.001\n",
                friday(week),
                0.01 - 0.02 * (week % 2) as f64
            )
        })
        .collect();
    let floor = |more: String| {
        decide(&study, &format!("date,Index,Deposit\n{weeks}{more}"))
            .unwrap()
            .floor
            .unwrap()
    };
    let after_a_gap = format!(
        "{},0.01,\n{},-0.01,\n{},0.01,0.003\n",
        friday(10),
        friday(11),
        friday(12)
    );
    for more in [
        String::new(),
        after_a_gap,
        format!("{},0.01,0.0004\n", Day(friday(9).0 + 3)),
    ] {
        assert_near(floor(more), 1000.0 / 1.001f64.powi(51), 1e-6);
    }
    let fortnights = (10..16).map(|week| {
        format!(
            "{},0.01,{}\n",
            friday(week),
            if week % 2 == 1 { "0.002001" } else { "" }
        )
    });
    assert_near(
        floor(fortnights.collect()),
        1000.0 / 1.001f64.powi(51),
        1e-6,
    );
    assert_near(
        floor(format!("{},0.01,0.0005\n", Day(friday(10).0 - 1))),
        1000.0 / 1.0005f64.powi(51),
        1e-6,
    );
}

#[test]
fn yields_that_pass_for_a_deposit_are_pointed_out() {
    let (study, deposit) = (due_in_a_year("weekly", 52), with_deposit(210));
    let is_doubted = |study: &Value, csv: &str| {
        is_noted(&warnings(study, csv), Code::UnsteadyInterest, &["Deposit"])
    };
    assert!(!is_doubted(&study, &deposit));
    let steep = with_cash_cells(&deposit, |left, _| 0.998f64.powi(left as i32).to_string());
    assert!(is_doubted(
        &with(study.clone(), "strategies/0/floor_due", Value::Null),
        &steep
    ));
    for last in [4.05, 3.9] {
        let yields = with_cash_cells(&deposit, |left, _| {
            (last + (4.0 - last) * left.min(20) as f64 / 20.0).to_string()
        });
        assert!(is_doubted(&study, &yields), "{last}");
    }
}

#[test]
fn a_short_series_of_interest_is_named_as_what_cuts_the_history() {
    let (study, deposit) = (due_in_a_year("weekly", 52), with_deposit(210));
    let last = |days: usize| {
        with_cash_cells(&deposit, |left, old| {
            if left < days {
                old.into()
            } else {
                String::new()
            }
        })
    };
    let said = warnings(&study, &last(31));
    assert!(is_noted(&said, Code::ShortInterest, &["6 weeks", "30"]));
    assert!(is_noted(&said, Code::ShortHistory, &["6 weeks"]));
    let whole = warnings(&study, &deposit);
    assert!(
        !is_noted(&whole, Code::ShortInterest, &[]) && !is_noted(&whole, Code::ShortHistory, &[])
    );
    let error = decide(&study, &last(7)).unwrap_err();
    assert_bad_input(&error, Code::ShortInterest, "cash_rate");
    assert!(error.to_string().contains("Deposit"), "{error}");
}

#[test]
fn interest_that_ends_long_before_the_prices_is_named() {
    let old = with_cash_cells(&with_deposit(210), |left, old| {
        if left > 45 { old.into() } else { String::new() }
    });
    let error = decide(&due_in_a_year("weekly", 52), &old).unwrap_err();
    assert_bad_input(&error, Code::GapInSeries, "cash_rate");
}

#[test]
fn a_monthly_series_that_sets_the_period_says_so() {
    let (asked, deposit) = (due_in_a_year("monthly", 12), with_deposit(420));
    let monthly = with_cash_cells(&deposit, |left, old| {
        if left % 20 == 0 {
            old.into()
        } else {
            String::new()
        }
    });
    let unasked = with(asked.clone(), "data/frequency", Value::Null);
    let fortnightly = with_cash_cells(&deposit, |left, old| {
        if left % 10 == 0 {
            old.into()
        } else {
            String::new()
        }
    });
    let is_coarsened = |notes: &[Note]| is_noted(notes, Code::PeriodsCoarsened, &["Deposit"]);
    for sparse in [&monthly, &fortnightly] {
        assert!(is_coarsened(&warnings(&unasked, sparse)));
        let refusal = decide(&due_in_a_year("weekly", 52), sparse).unwrap_err();
        assert_eq!(refusal.code(), Code::TooCoarse);
    }
    assert!(is_coarsened(&run(&unasked, &monthly).unwrap().remarks()));
    assert!(!is_coarsened(&warnings(&asked, &monthly)));
    assert!(!is_coarsened(&warnings(&unasked, &deposit)));
}

#[test]
fn a_floor_that_is_due_after_the_backtest_is_said_to_be_untested() {
    let remarks = |due: usize| {
        let study = with(
            due_in_a_year("weekly", due),
            "backtest",
            json!({"steps": 5}),
        );
        run(&study, &with_deposit(70)).unwrap().remarks()
    };
    assert!(is_noted(
        &remarks(6),
        Code::FloorNotTested,
        &["6 weeks", "5"]
    ));
    assert!(!is_noted(&remarks(5), Code::FloorNotTested, &[]));
}
