//! Series that are out of step, and time by the calendar.

use crate::bad_input::with;
use crate::coded::*;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::base::Day;
use tracktree::study::StudyResult;
use tracktree::{Code, Options};

/// One random walk, on these days.
fn file(name: &str, days: impl Iterator<Item = String>) -> String {
    let lines = days
        .zip(prices(5, 1, 400))
        .map(|(day, row)| format!("{day},{}\n", row[0]));
    format!("Date,{name}\n") + &lines.collect::<String>()
}

fn weekdays(first: Day, count: i32) -> impl Iterator<Item = Day> {
    (0..count).map(move |days| first.plus_weekdays(days))
}

fn plain(days: impl Iterator<Item = Day>) -> impl Iterator<Item = String> {
    days.map(String::from)
}

fn holding(frequency: &str) -> Value {
    json!({"version": 1, "data": {"files": ["index.csv", "fund.csv"], "benchmark": "Index", "frequency": frequency},
           "scenarios": {"window": 2}, "strategies": [{"model": "equal_weight"}]})
}

fn on_files(study: &Value, index: &str, fund: &str) -> (StudyResult, f64) {
    let files = [
        ("index.csv", index.as_bytes()),
        ("fund.csv", fund.as_bytes()),
    ];
    let text = tracktree::run(&study.to_string(), &files, &Options::default()).unwrap();
    let result: StudyResult = serde_json::from_str(&text).unwrap();
    let error = result.strategies[0].metrics.tracking_error.unwrap();
    (result, error)
}

#[test]
fn a_lead_or_a_lag_is_named_and_the_shift_that_it_offers_mends_it() {
    let fridays = |offset: i32| plain((0..80).map(move |week| Day(friday(week).0 + offset)));
    let days = |first: i32| plain(weekdays(friday(0).plus_weekdays(first), 120));
    for (frequency, index, fund, shift) in [
        (
            "monthly",
            file("Index", fridays(0)),
            file("Fund", fridays(-4)),
            4,
        ),
        (
            "monthly",
            file("Index", fridays(0)),
            file("Fund", fridays(-5)),
            5,
        ),
        ("weekly", file("Index", days(0)), file("Fund", days(1)), -1),
        ("daily", file("Index", days(0)), file("Fund", days(-1)), 1),
    ] {
        let study = with(holding(frequency), "backtest/start", json!("2020-05-01"));
        let files = [
            ("index.csv", index.as_bytes()),
            ("fund.csv", fund.as_bytes()),
        ];
        let asked = crate::tracking::run_on(&study, &files).unwrap_err();
        assert!(
            asked
                .to_string()
                .contains(&format!("[\"fund.csv\"].shift to {shift} ")),
            "{asked}"
        );
        let shifted = with(study, "data/read", json!({"fund.csv": {"shift": shift}}));
        let (result, error) = on_files(&shifted, &index, &fund);
        assert!(
            error < 1e-12 && result.notes.is_empty(),
            "{shift}: {:?}",
            result.notes
        );
    }
    let (by_week, error) = on_files(
        &holding("weekly"),
        &file("Index", fridays(0)),
        &file("Fund", fridays(-4)),
    );
    assert!(error < 1e-12 && by_week.notes.is_empty());
}

#[test]
fn midnight_in_europe_is_the_next_day_and_a_close_in_new_york_is_not() {
    let index = file("Index", plain(weekdays(friday(0), 60)));
    for (offset, time, notes) in [(-1, "23:00:00+00:00", 1), (0, "21:00:00+00:00", 0)] {
        let fund = file(
            "Fund",
            weekdays(friday(0), 60).map(|day| format!("{} {time}", Day(day.0 + offset))),
        );
        let (result, error) = on_files(&holding("daily"), &index, &fund);
        assert_eq!((error < 1e-12, result.notes.len()), (true, notes));
    }
}

#[test]
fn a_last_period_ends_with_the_benchmark_or_is_pointed_out() {
    let ending = |name: &str, count: i32| file(name, plain(weekdays(friday(0), count)));
    let (result, error) = on_files(
        &holding("weekly"),
        &ending("Index", 58),
        &ending("Fund", 61),
    );
    assert!(error < 1e-12 && result.notes.is_empty());
    let (result, _) = on_files(
        &holding("weekly"),
        &ending("Index", 61),
        &ending("Fund", 58),
    );
    assert!(is_noted(&result.notes, Code::EndsOnOtherDays, &["Fund"]));
}

#[test]
fn cash_earns_by_the_calendar() {
    let month_ends = (1..=12).map(|month| Day::month_end(2021, month).unwrap());
    let with_hole = (0..80).filter(|week| !(20..60).contains(week)).map(friday);
    let cases: [(&str, Vec<Day>, f64); 3] = [
        (
            "daily",
            (0..40).map(|days| Day(friday(0).0 + days)).collect(),
            37.0 / 365.0,
        ),
        (
            "monthly",
            month_ends.chain(Day::from_iso("2022-01-03")).collect(),
            9.0 / 12.0 + 3.0 / 365.0,
        ),
        ("weekly", with_hole.collect(), 36.0 / 52.0 + 287.0 / 365.0),
    ];
    for (frequency, days, years) in cases {
        let mut study = with(holding(frequency), "cash_rate", json!(0.05));
        study["strategies"] = json!([{"model": "cppi", "floor": 0, "multiplier": 0}]);
        let [index, fund] = ["Index", "Fund"].map(|name| file(name, plain(days.iter().copied())));
        let (result, _) = on_files(&study, &index, &fund);
        assert_near(
            *result.strategies[0].wealth.last().unwrap(),
            1000.0 * 1.05f64.powf(years),
            1e-8,
        );
        assert_eq!(
            is_noted(
                &result.notes,
                Code::HoleInData,
                &["2020-05-15", "2021-02-26"]
            ),
            frequency == "weekly"
        );
    }
}

#[test]
fn yields_are_earned_from_the_day_on_which_they_are_published() {
    let index = to_csv(&prices(1, 1, 30));
    let yields = |heading: &str, unit: f64| {
        let line = |week: usize| {
            format!(
                "{},{}\n",
                friday(week),
                unit * if week < 20 { 0.02 } else { 0.05 }
            )
        };
        format!("date,{heading}\n") + &(0..30).map(line).collect::<String>()
    };
    for (heading, unit, read) in [
        ("DTB3", 100.0, json!({})),
        ("DGS2", 100.0, json!({})),
        ("IR3TIB01EZM156N", 100.0, json!({})),
        ("3M Yield", 100.0, json!({})),
        ("3 Mo", 100.0, json!({})),
        ("1.5 Month", 100.0, json!({})),
        ("13 WEEKS COUPON EQUIVALENT", 100.0, json!({})),
        ("Bills", 1.0, json!({"values": "yield"})),
    ] {
        let mut study = with(holding("weekly"), "data/read", json!({"fund.csv": read}));
        study["cash_rate"] = json!(heading);
        let (result, _) = on_files(&study, &index, &yields(heading, unit));
        let weekly = |rate: f64| (1.0 + rate).powf(7.0 / 365.0) - 1.0;
        assert_near(result.cash_returns[17], weekly(0.02), 1e-14);
        assert_near(result.cash_returns[18], weekly(0.05), 1e-14);
    }
}

#[test]
fn a_fund_that_is_named_for_its_yield_has_prices() {
    let fund = |heading: &str| {
        let line = |week: usize| format!("{},{}\n", friday(week), 20.0 - 0.1 * week as f64);
        let csv = format!("date,{heading}\n") + &String::from_iter((0..30).map(line));
        let (result, _) = on_files(&holding("weekly"), &to_csv(&prices(1, 1, 30)), &csv);
        result.strategies[0].wealth.clone()
    };
    assert_eq!(fund("Enhanced Yield"), fund("Bonds"));
    assert_eq!(fund("3M"), fund("Bonds"));
}

#[test]
fn bonds_that_are_headed_by_their_terms_may_have_returns() {
    let bonds = |heading: &str| {
        let line = |week: usize| format!("{},{}\n", friday(week), [0.02, -0.01, 0.004][week % 3]);
        let csv = format!("date,{heading}\n") + &String::from_iter((0..30).map(line));
        let (result, _) = on_files(&holding("weekly"), &to_csv(&prices(1, 1, 30)), &csv);
        result.strategies[0].wealth.clone()
    };
    assert_eq!(bonds("10 Yr"), bonds("Bonds"));
}

#[test]
fn stocks_with_dividends_against_a_price_index_are_pointed_out() {
    let noted = |dividend: f64| {
        let row = |(week, row): (usize, Vec<f64>)| {
            vec![
                row[0],
                row[0] * (1.0 + dividend).powi(week as i32) * (1.0 + 1e-3 * (week % 2) as f64),
            ]
        };
        let rows: Vec<Vec<f64>> = prices(1, 1, 130).into_iter().enumerate().map(row).collect();
        let result = run(&study(json!([{"model": "track"}])), &to_csv(&rows)).unwrap();
        is_noted(&result.strategies[0].notes, Code::DividendsDiffer, &[])
    };
    assert_eq!([noted(0.0007), noted(0.0)], [true, false]);
}
