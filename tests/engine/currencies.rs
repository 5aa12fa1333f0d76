//! Prices in other currencies than the account's.

use crate::account::every_kind_of_strategy;
use crate::bad_input::with;
use crate::coded::*;
use crate::orders::decide;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use std::io::Write;
use tracktree::base::Day;
use tracktree::study::StudyResult;
use tracktree::study::today::Orders;
use tracktree::{Code, Error, Options};

type Call = fn(&str, &[(&str, &[u8])], &Options) -> Result<String, Error>;

/// As the European Central Bank writes it: the latest first, N/A for none, and a comma at the end.
fn bank_rates(weeks: usize, dollars: impl Fn(usize) -> f64) -> String {
    let line = |week: usize| {
        format!(
            "{},{},160.5,N/A,7.46,0.8,0.95,11.2,\n",
            Day(friday(week).0 - 1),
            dollars(week)
        )
    };
    "Date,USD,JPY,CYP,DKK,GBP,CHF,NOK,\n".to_string()
        + &(0..weeks).rev().map(line).collect::<String>()
}

fn with_rates<T: serde::de::DeserializeOwned>(
    call: Call,
    study: &Value,
    csv: &str,
    rates: &[u8],
) -> Result<T, Error> {
    let study = with(
        study.clone(),
        "data/files",
        json!(["prices.csv", "rates.csv"]),
    );
    let files = [("prices.csv", csv.as_bytes()), ("rates.csv", rates)];
    call(&study.to_string(), &files, &Options::default())
        .map(|text| serde_json::from_str(&text).unwrap())
}

fn in_currency(mut study: Value, currency: &str) -> Value {
    study["data"]["currency"] = json!(currency);
    study["data"]["quoted_in"] = json!({"*": "USD"});
    study
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_same_account_in_another_currency_makes_the_same_trades(seed in 0u64..100_000) {
        let (csv, rates) = (to_csv(&prices(seed, 4, 36)), bank_rates(36, |_| 2.0));
        let stated = |currency: &str, unit: f64| {
            let mut study = in_currency(study(every_kind_of_strategy()), currency);
            study["portfolio"] = json!({"cash": 1000.0 * unit});
            study["costs"]["fixed"] = json!(0.25 * unit);
            study["flows"] = json!([{"amount": 64.0 * unit, "every": 4}]);
            with_rates::<StudyResult>(tracktree::run, &study, &csv, rates.as_bytes()).unwrap()
        };
        let (dollars, euros) = (stated("USD", 1.0), stated("EUR", 0.5));
        prop_assert_eq!(&euros.assets, &["A1", "A2", "A3", "A4"]);
        for (a, b) in dollars.strategies.iter().zip(&euros.strategies) {
            for (a, b) in a.steps.iter().zip(&b.steps) {
                a.holdings.iter().zip(&b.holdings).for_each(|it| assert_near(*it.0, 2.0 * it.1, 1e-3));
            }
        }
    }
}

#[test]
fn the_banks_archive_gives_cross_rates_and_orders_in_the_accounts_currency() {
    let rows = prices(3, 1, 30);
    let rates = bank_rates(30, |week| 1.1 + 0.01 * week as f64);
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file(
            "eurofxref-hist.csv",
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
    archive.write_all(rates.as_bytes()).unwrap();
    let archive = archive.finish().unwrap().into_inner();
    let mut study = in_currency(study(json!([{"model": "equal_weight"}])), "GBP");
    study["today"] = json!({"cash": 5000});
    // Nokia's ticker is Norway's currency.
    let csv = to_csv(&rows).replace("A1", "NOK");
    let orders: Orders = with_rates(tracktree::trades, &study, &csv, &archive).unwrap();
    let order = &orders.orders[0];
    assert_eq!(
        (order.price, order.currency.as_deref()),
        (Some(rows[29][1]), Some("USD"))
    );
    assert_near(
        order.amount,
        order.shares.unwrap() * rows[29][1] * 0.8 / 1.39,
        1e-6,
    );
    let result: StudyResult = with_rates(tracktree::run, &study, &csv, &archive).unwrap();
    let last = result.benchmark.len() - 1;
    assert_near(
        result.benchmark[last] / result.benchmark[last - 1],
        rows[29][0] / rows[28][0] * 1.38 / 1.39,
        1e-12,
    );
    let old = bank_rates(20, |_| 1.1);
    let result: StudyResult = with_rates(tracktree::run, &study, &csv, old.as_bytes()).unwrap();
    assert!(is_noted(&result.notes, Code::StaleRate, &["USD"]));
}

#[test]
fn units_that_a_file_shows_are_converted_or_refused_and_never_added() {
    let wide = |heading: &str, a: fn(f64) -> String, b: fn(f64) -> String| {
        let line = |week: usize| {
            format!(
                "{},{},{},{}\n",
                friday(week),
                100 + week,
                a(500.0 + week as f64),
                b(40.5)
            )
        };
        format!("{heading}\n") + &(0..30).map(line).collect::<String>()
    };
    let long = |week: usize| {
        format!(
            "{0},Index,{1},\n{0},A,{2},GBp\n{0},B,40.5,GBP\n",
            friday(week),
            100 + week,
            500 + week
        )
    };
    let study = with(
        study(json!([{"model": "equal_weight"}])),
        "today",
        json!({"shares": {"A": 100, "B": 2}}),
    );
    for csv in [
        wide(
            "date,Index,A,B",
            |it| format!("{it}p"),
            |it| format!("£{it}"),
        ),
        wide(
            "date,Index,A,B\n,,GBX,GBP",
            |it| it.to_string(),
            |it| it.to_string(),
        ),
        "date,ticker,close,currency\n".to_string() + &(0..30).map(long).collect::<String>(),
    ] {
        assert_near(decide(&study, &csv).unwrap().wealth, 529.0 + 81.0, 1e-9);
    }
    let pence = wide(
        "date,Index,A,B",
        |it| format!("{it}p"),
        |it| format!("{it}p"),
    );
    assert!(warns(&decide(&study, &pence).unwrap(), Code::PricesInPence));
    let in_pounds = with(study.clone(), "data/currency", json!("GBP"));
    assert_near(decide(&in_pounds, &pence).unwrap().wealth, 529.81, 1e-9);
    let mixed = wide(
        "date,Index,A,B",
        |it| format!("${it}"),
        |it| format!("€{it}"),
    );
    assert_bad_input(
        &decide(&study, &mixed).unwrap_err(),
        Code::CurrenciesDiffer,
        "data.currency",
    );
    assert_bad_input(
        &decide(&in_pounds, &mixed).unwrap_err(),
        Code::UnknownCurrency,
        "data.quoted_in",
    );
    assert_bad_input(
        &decide(&in_currency(study, "EUR"), &mixed).unwrap_err(),
        Code::NoExchangeRate,
        "data.rates",
    );
}

#[test]
fn a_months_return_takes_that_months_move_of_the_rate_whichever_day_it_bears() {
    // The portal's heading says which rate it is.
    let rates = "DATE,US dollar/Euro (EXR.D.USD.EUR.SP00.A)\n2020-01-01,1\n2020-01-31,1\n\
                 2020-02-28,1\n2020-03-31,1\n2020-04-30,1.25\n2020-05-29,1\n";
    let mut study = in_currency(study(json!([{"model": "equal_weight"}])), "EUR");
    study["scenarios"] = json!({"window": 2});
    for days in [[1; 5], [31, 29, 31, 30, 31]] {
        let line = |(month, day)| format!("2020-0{month}-{day:02},0.1,-0.01\n");
        let csv = "date,Index,A1\n".to_string() + &String::from_iter((1..).zip(days).map(line));
        study["data"]["read"] = json!({"prices.csv": {"values": "returns"}});
        let result: StudyResult =
            with_rates(tracktree::run, &study, &csv, rates.as_bytes()).unwrap();
        assert_near(result.benchmark_returns[0], 1.1 / 1.25 - 1.0, 1e-12);
        assert_near(result.benchmark_returns[1], 1.1 * 1.25 - 1.0, 1e-12);
    }
}

#[test]
fn rates_that_convert_nothing_are_asked_about_and_a_sign_agrees_with_its_code() {
    let (plain, rates) = (
        study(json!([{"model": "equal_weight"}])),
        bank_rates(30, |_| 1.1),
    );
    let (study, csv) = (
        with(plain.clone(), "data/currency", json!("EUR")),
        to_csv(&prices(3, 1, 30)),
    );
    let asked = with_rates::<StudyResult>(tracktree::run, &study, &csv, rates.as_bytes());
    assert_eq!(asked.unwrap_err().code(), Code::WhichCurrency);

    let line = |week: usize| format!("{},${}.5,US${}.5\n", friday(week), 90 + week, 50 + week);
    let signed = "date,Index,A1\n".to_string() + &String::from_iter((0..30).map(line));
    assert_eq!(
        run(&plain, &signed).unwrap().currency.as_deref(),
        Some("USD")
    );
}
