//! Dividends and splits: read from vendors' files, and brought into an account once.

use crate::bad_input::with;
use crate::coded::*;
use crate::orders::decide;
use crate::support::*;
use serde_json::{Value, json};
use tracktree::market::{Series, Source, read};
use tracktree::{Code, Error};

fn series(text: &str, settings: Value) -> Result<Series, Error> {
    let source = Source {
        name: "A.csv",
        bytes: text.as_bytes(),
        settings: serde_json::from_value(settings).unwrap(),
    };
    Ok(read(&[source])?.series.remove(0))
}

/// As traded: a dividend of 2 in week 6, and a split into 4 in week 12.
fn closes() -> Vec<(f64, f64, f64)> {
    let close = |week: usize| {
        (200.0 + 1.12 * week as f64 - if week >= 6 { 2.0 } else { 0.0 })
            / if week >= 12 { 4.0 } else { 1.0 }
    };
    (0..20)
        .map(|week| {
            (
                (100.0 * close(week)).round() / 100.0,
                if week == 6 { 2.0 } else { 0.0 },
                if week == 12 { 4.0 } else { 1.0 },
            )
        })
        .collect()
}

/// `row` gets a week's close as traded, adjusted for splits and adjusted for both; its dividend as
/// paid and adjusted for splits; and its split.
fn vendor(heading: &str, row: fn([f64; 6]) -> String) -> String {
    let all = closes();
    let line = |(week, &(close, dividend, split)): (usize, &(f64, f64, f64))| {
        let later = if week < 12 { 4.0 } else { 1.0 };
        let factor = if week < 6 { 1.0 - 2.0 / all[5].0 } else { 1.0 };
        format!(
            "\n{},{}",
            friday(week),
            row([
                close,
                close / later,
                factor * close / later,
                dividend,
                dividend / later,
                split
            ])
        )
    };
    heading.to_string() + &all.iter().enumerate().map(line).collect::<String>()
}

#[test]
fn every_vendors_form_gives_the_closes_as_they_were_traded() {
    let none_as_zero =
        |row: [f64; 6]| format!("{},{},{}", row[2], row[4], row[5] * f64::from(row[5] > 1.0));
    for text in [
        vendor("date,close,dividend,split", |it| {
            format!("{},{},{}", it[0], it[3], it[5])
        }),
        vendor(
            "timestamp,close,adjusted_close,dividend_amount,split_coefficient",
            |it| format!("{},{},{},{}", it[0], it[2], it[3], it[5]),
        ),
        vendor("date,symbol,close,adjClose,divCash,splitFactor", |it| {
            format!("A,{},{},{},{}", it[0], it[2], it[3], it[5])
        }),
        vendor("Date,Close,Adj Close,Dividends,Stock Splits", |it| {
            format!("{},{},{},{}", it[1], it[2], it[4], it[5])
        }),
        vendor("Date,Close,Dividends,Stock Splits", none_as_zero),
        vendor("Date,Adj Close,Dividend,Split", |it| {
            format!("{},{},{}", it[2], it[3], it[5])
        }),
        vendor("Date,Close,Dividend,Split", |it| {
            format!(
                "{},{},{}",
                it[0],
                if it[3] > 0.0 { "2" } else { "" },
                if it[5] > 1.0 { "4:1" } else { "" }
            )
        }),
    ] {
        let own = series(&text, json!({})).unwrap_or_else(|error| panic!("{error}\n{text}"));
        own.quoted()
            .iter()
            .zip(closes())
            .for_each(|(found, wanted)| {
                assert!((found - wanted.0).abs() < 1e-9, "{found} in {text}")
            });
        assert_eq!(
            Vec::from_iter(own.actions().iter().map(|it| (it.dividend, it.split))),
            [(2.0, 1.0), (0.0, 4.0)]
        );
        assert_near(
            own.values[6] / own.values[5],
            (closes()[6].0 + 2.0) / closes()[5].0,
            1e-12,
        );
    }
}

#[test]
fn closes_that_do_not_show_what_they_are_are_asked_about() {
    let rounded = vendor("Date,Close,Dividends,Stock Splits", |it| {
        format!("{:.2},{},{}", it[2], it[4], it[5])
    });
    assert_eq!(
        series(&rounded, json!({})).unwrap_err().code(),
        Code::WhichClose
    );
    assert_near(
        series(&rounded, json!({"close": "adjusted"}))
            .unwrap()
            .quoted()[0],
        200.0,
        0.03,
    );
    let bad = rounded.replacen(",0.5,", ",half,", 1);
    assert_eq!(series(&bad, json!({})).unwrap_err().code(), Code::BadValue);
}

#[test]
fn an_adjusted_close_counts_where_the_events_are_incomplete() {
    let without_splits = vendor("Date,Close,Adj Close,Dividend", |it| {
        format!("{},{},{}", it[0], it[2], it[3])
    });
    let own = series(&without_splits, json!({})).unwrap();
    assert!(own.traded.is_none() && own.values[0] < 50.0);
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn real_vendors_agree_on_apples_closes() {
    let reference = reference();
    for (name, day, close) in [
        ("alphavantage_daily_adjusted_aapl", "2020-08-28", 499.23),
        ("yfinance_history_aapl", "2020-08-28", 499.23),
        ("yfinance_history_aapl", "2015-05-28", 131.78),
        ("tiingo_datareader_aapl", "2015-05-28", 131.78),
        ("quandl_wiki_nflx", "2013-03-06", 182.94),
    ] {
        let text =
            std::fs::read_to_string(reference.join(format!("data/events/{name}.csv"))).unwrap();
        let own = series(&text, json!({})).unwrap();
        assert_near(
            own.close_by(tracktree::base::Day::from_iso(day).unwrap())
                .unwrap(),
            close,
            0.02,
        );
        assert!(!own.actions().is_empty(), "{name}");
    }
}

/// Up to a week. A costs 100, pays 1 in week 32, and splits into 4 in week 34.
fn long_file(weeks: usize) -> String {
    let rows = (0..=weeks).map(|week| {
        let (price, dividend, split) = (
            if week < 34 { 100 } else { 25 },
            u8::from(week == 32),
            if week == 34 { 4 } else { 1 },
        );
        format!(
            "\n{0},Index,{1},0,1\n{0},A,{price},{dividend},{split}",
            friday(week),
            100 + week % 2
        )
    });
    "date,symbol,close,dividend,split".to_string() + &rows.collect::<String>()
}

fn holding(today: Value) -> Value {
    let mut study = crate::account::without_costs(json!([{"model": "equal_weight"}]));
    (study["tax"], study["today"]) = (json!({"short": 0.3, "long": 0.1}), today);
    study
}

#[test]
fn an_event_counts_once_whatever_the_list_has() {
    let entry = |week: usize, days: i32, mut entry: Value| {
        entry["date"] = json!(tracktree::base::Day(friday(week).0 + days).to_string());
        entry
    };
    let opening = [
        entry(25, 0, json!({"type": "deposit", "amount": 1000})),
        entry(
            25,
            0,
            json!({"type": "buy", "asset": "A", "shares": 10, "price": 100}),
        ),
    ];
    let split = entry(34, 3, json!({"type": "split", "asset": "A", "ratio": 4}));
    let dividend = entry(
        32,
        20,
        json!({"type": "dividend", "asset": "A", "amount": 9}),
    );
    for (more, held_on, cash) in [
        (vec![], None, 0.0),
        (vec![split.clone()], Some(30), 10.0),
        (vec![split, dividend], Some(30), 9.0),
    ] {
        let today = json!({"transactions": ([&opening[..], &more].concat()), "held_on": held_on.map(|week| friday(week).to_string())});
        let mut study = holding(today);
        for _ in 0..2 {
            let next = decide(&study, &long_file(40)).unwrap().next_today;
            assert_eq!(
                (next.shares["A"], next.cash, next.tax_lots[0].price),
                (40.0, Some(cash), 25.0)
            );
            study["today"] = json!(next);
        }
    }
}

#[test]
fn a_dividend_that_may_not_be_paid_yet_is_not_spent() {
    let lots = json!([{"asset": "A", "shares": 500, "price": 100, "date": friday(2).to_string()}]);
    let study = holding(json!({"tax_lots": lots, "held_on": friday(30).to_string()}));
    for (week, left) in [(33, 500.0), (36, 500.0), (37, 0.0)] {
        let orders = decide(&study, &long_file(week)).unwrap();
        assert_eq!((orders.cash_before, orders.cash_after), (500.0, left));
        assert_eq!(orders.cash_left.is_some(), left > 0.0);
        assert_eq!(orders.events.len(), if week < 34 { 1 } else { 2 });
    }
}

#[test]
fn an_event_between_the_prices_and_the_trades_is_not_lost() {
    for week in [31, 33] {
        let mut study = holding(json!({"cash": 1000, "date": friday(week + 1).to_string()}));
        study["today"] = json!(decide(&study, &long_file(week)).unwrap().next_today);
        // Shares that are bought on the ex-date get no dividend, and those ordered before a split do split.
        let orders = decide(&study, &long_file(36)).unwrap();
        assert_eq!(
            (orders.next_today.shares["A"], orders.cash_before),
            (40.0, 0.0)
        );
    }
}

#[test]
fn a_restated_history_and_a_cost_from_before_a_split_are_asked_about() {
    let adjusted = |weeks: usize, price: f64| {
        to_csv(&Vec::from_iter(
            (0..=weeks).map(|week| vec![100.0 + (week % 2) as f64, price]),
        ))
    };
    let mut study = holding(json!({"cash": 1000}));
    study["today"] = json!(decide(&study, &adjusted(30, 100.0)).unwrap().next_today);
    let later = adjusted(34, 25.0);
    assert_bad_input(
        &decide(&study, &later).unwrap_err(),
        Code::PossibleSplit,
        "today.splits",
    );
    let assert_split = |study: &Value| {
        let next = decide(study, &later).unwrap().next_today;
        assert_eq!((next.shares["A1"], next.tax_lots[0].price), (40.0, 25.0));
    };
    assert_split(&with(study.clone(), "today/splits", json!({"A1": 4})));
    (
        study["today"]["shares"]["A1"],
        study["today"]["tax_lots"][0]["shares"],
    ) = (json!(40), json!(40));
    assert_bad_input(
        &decide(&study, &later).unwrap_err(),
        Code::LotCostsDoubtful,
        "today.lot_costs",
    );
    assert_split(&with(study, "today/lot_costs", json!("before_splits")));
}

#[test]
fn a_backtest_reinvests_dividends_or_takes_them_in_cash() {
    for (dividends, shares, cash) in [("reinvest", 40.4, 0.0), ("cash", 40.0, 10.0)] {
        let mut study = with(holding(Value::Null), "tax", Value::Null);
        study["portfolio"] = json!({"dividends": dividends, "lot": 1});
        let own = run(&study, &long_file(40)).unwrap().strategies.remove(0);
        let last = own.steps.last().unwrap();
        assert_near(last.shares[0].unwrap(), shares, 1e-12);
        assert_eq!((last.cash, own.steps[12].dividends), (cash, 10.0));
        assert_near(own.wealth[20], 1010.0, 1e-9);
    }
}

#[test]
fn a_yield_taxes_the_dividends_in_adjusted_prices() {
    let flat = to_csv(&Vec::from_iter(
        (0..=73).map(|week| vec![100.0 + (week % 2) as f64, 100.0]),
    ));
    let study = holding(Value::Null);
    assert!(is_noted(
        &run(&study, &flat).unwrap().notes,
        Code::DividendsAsGains,
        &[]
    ));
    let result = run(&with(study, "tax/dividend_yield", json!(0.04)), &flat).unwrap();
    // Four quarters pay 1% each, at a rate of 10%. The total return stays 0.
    let own = &result.strategies[0];
    assert_near(own.steps.iter().map(|it| it.dividends).sum(), 39.6, 0.3);
    assert_near(own.metrics.tax, 3.96, 0.2);
    assert_near(own.wealth[53] + own.metrics.tax, 1000.0, 1e-6);
}
