//! Prices and weights that would give a wrong result if they were taken as they stand. Each question
//! is answered as the page would, and the result is then checked.

use crate::bad_input::with;
use crate::support::*;
use crate::tracking::run_on;
use serde_json::{Value, json};
use tracktree::base::Day;
use tracktree::study::today::Orders;
use tracktree::study::{StudyResult, path};
use tracktree::{Code, Error, Options};

fn answered(mut study: Value, error: Error, code: Code, choice: usize) -> Value {
    assert_eq!(error.code(), code, "{error}");
    let question = error.question().unwrap();
    assert!(error.to_string().contains(&question.key), "{error}");
    assert!(path::set(&mut study, &question.key, question.value(choice)));
    study
}

fn backtest(study: &Value, files: &[(&str, &str)]) -> Result<StudyResult, Error> {
    run_on(
        study,
        &Vec::from_iter(files.iter().map(|it| (it.0, it.1.as_bytes()))),
    )
}

pub fn orders(study: &Value, files: &[(&str, &str)]) -> Result<Orders, Error> {
    let files = Vec::from_iter(files.iter().map(|it| (it.0, it.1.as_bytes())));
    tracktree::trades(&study.to_string(), &files, &Options::default())
        .map(|text| serde_json::from_str(&text).unwrap())
}

fn holder() -> Value {
    let study = json!({"version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index"}, "scenarios": {"window": 6}});
    with(study, "strategies", json!([{"model": "equal_weight"}]))
}

#[test]
fn bars_under_any_date_are_brought_into_step() {
    let days: Vec<Day> = (friday(0).0..friday(200).0)
        .map(Day)
        .filter(|day| day.weekday() < 5)
        .collect();
    let levels = prices(3, 0, days.len());
    let file = |name: &str, rows: Vec<(Day, f64)>| {
        rows.iter().fold(format!("date,{name}"), |text, row| {
            format!("{text}\n{},{}", row.0, row.1)
        })
    };
    let daily: Vec<(Day, f64)> = days
        .iter()
        .zip(&levels)
        .map(|(day, row)| (*day, row[0]))
        .collect();
    let weekly = |by: i32| {
        Vec::from_iter(
            daily
                .iter()
                .filter(|it| it.0.weekday() == 4)
                .map(|it| (Day(it.0.0 + by), it.1)),
        )
    };
    let months = daily.chunk_by(|a, b| a.0.parts().1 == b.0.parts().1);
    let monthly = |date: fn(Day, Day) -> Day| {
        let row = |month: &[(Day, f64)]| {
            let (year, number, _) = month[0].0.parts();
            (
                date(
                    Day::from_parts(year, number, 1).unwrap(),
                    Day::month_end(year, number).unwrap(),
                ),
                month[month.len() - 1].1,
            )
        };
        Vec::from_iter(months.clone().map(row))
    };
    let lagged = Vec::from_iter(daily.iter().map(|it| (it.0.plus_weekdays(1), it.1)));
    for fund in [
        weekly(1),
        weekly(2),
        weekly(3),
        monthly(|first, _| Day(first.0 - 1)),
        monthly(|_, last| Day(last.0 + 1)),
        lagged,
    ] {
        let (index, fund) = (file("Index", daily.clone()), file("Fund", fund));
        let files = [("prices.csv", &index[..]), ("fund.csv", &fund[..])];
        let study = with(
            with(holder(), "data/files", json!(["prices.csv", "fund.csv"])),
            "backtest",
            json!({"start": "2021-01-08", "steps": 20}),
        );
        let asked = backtest(&study, &files).unwrap_err();
        let moved = backtest(
            &answered(study.clone(), asked.clone(), Code::OutOfStep, 0),
            &files,
        )
        .unwrap();
        assert!(
            moved.strategies[0].metrics.tracking_error < Some(1e-9),
            "{:.60}",
            fund
        );
        let kept = backtest(&answered(study, asked, Code::OutOfStep, 1), &files).unwrap();
        assert!(kept.strategies[0].metrics.tracking_error > Some(0.05));
    }
}

#[test]
fn a_split_is_asked_about_and_a_crash_is_not() {
    let clean = prices(5, 3, 120);
    let jumped = |factor: f64| {
        let mut rows = clean.clone();
        rows[..70].iter_mut().for_each(|row| row[1] *= factor);
        to_csv(&rows)
    };
    let wealth = |result: StudyResult| result.strategies[0].wealth[100];
    let right = wealth(run(&holder(), &to_csv(&clean)).unwrap());
    for split in [1.5, 2.0, 3.0, 10.0, 0.1] {
        let asked = run(&holder(), &jumped(split)).unwrap_err();
        let study = answered(holder(), asked.clone(), Code::PossibleSplit, 0);
        // The answer does no harm once a later download is adjusted.
        for file in [jumped(split), to_csv(&clean)] {
            assert_near(wealth(run(&study, &file).unwrap()), right, 1e-6);
        }
        assert!(
            (wealth(
                run(
                    &answered(holder(), asked, Code::PossibleSplit, 1),
                    &jumped(split)
                )
                .unwrap()
            ) - right)
                .abs()
                > 10.0
        );
    }
    for real in [1.0 / 1.4, 1.0 / 1.5, 1.75] {
        assert!(run(&holder(), &jumped(real)).is_ok(), "{real}");
    }
}

#[test]
fn tickers_of_several_exchanges_are_asked_about() {
    let named = |one: &str, other: &str| {
        to_csv(&prices(5, 2, 30))
            .replace("A1", one)
            .replace("A2", other)
    };
    let study = with(holder(), "today", json!({"cash": 1000}));
    for (one, other) in [
        ("NESN.SW", "SAP.DE"),
        ("7203.T", "KO"),
        ("LON:VOD", "NYSE:KO"),
        ("VOD LN Equity", "KO US Equity"),
    ] {
        let asked = orders(&study, &[("prices.csv", &named(one, other))]).unwrap_err();
        let by_exchange = answered(study.clone(), asked, Code::WhichCurrency, 0);
        assert_eq!(
            orders(&by_exchange, &[("prices.csv", &named(one, other))])
                .unwrap_err()
                .code(),
            Code::CurrenciesDiffer
        );
    }
    for (one, other) in [("SAP.DE", "AIR.PA"), ("BRK.B", "KO")] {
        assert!(orders(&study, &[("prices.csv", &named(one, other))]).is_ok());
    }
    let london = named("VOD.L", "BP.L");
    let in_pounds = with(
        with(study, "data/currency", json!("GBP")),
        "today",
        json!({"shares": {"VOD": 100}}),
    );
    let asked = orders(&in_pounds, &[("prices.csv", &london)]).unwrap_err();
    let wealth = orders(
        &answered(in_pounds, asked, Code::WhichCurrency, 0),
        &[("prices.csv", &london)],
    )
    .unwrap()
    .wealth;
    assert_near(wealth, prices(5, 2, 30)[29][1], 1e-9);
}

fn with_fund(fund: &str, names: [&str; 2], study: Value) -> Result<Orders, Error> {
    let file = to_csv(&prices(5, 2, 30))
        .replace("A1", names[0])
        .replace("A2", names[1]);
    orders(
        &study,
        &[
            ("prices.csv", &file),
            ("fund.csv", &fund.replace("DAY", &friday(29).to_string())),
        ],
    )
}

fn follower() -> Value {
    let study = with(
        with(holder(), "data/weights", json!("fund.csv")),
        "strategies",
        json!([{"model": "track"}]),
    );
    with(study, "today", json!({"cash": 100_000}))
}

#[test]
fn any_providers_file_gives_its_members_weights() {
    for fund in [
        "Date,ETF Ticker,Stock Ticker,CUSIP,Security Name,Shares,Market Value,Weightings\nDAY,FUND,KO,1,Cola,10,750,75.00%\nDAY,FUND,PG,2,Soap,5,250,25.00%\nDAY,FUND,Cash&Other,3,Cash & Other,1,1,0.10%",
        "Holding name,Ticker,% of fund*\nCola,KO,75\nSoap,PG,25\nTotal,,100\n*As at DAY",
        "Index Symbol;Effective Date;Constituent Ticker;Index Weight\nIX;DAY;KO UN Equity;0,75\nIX;DAY;PG UN Equity;0,25",
        "As of DAY\nSymbol,Market Value\nKO,\"7,500.00\"\nPG,\"2,500.00\"",
        "As of DAY\nTicker,Weight (%),Shares,Price\nKO,75.00,100,75\nPG,25.00,50,50",
    ] {
        let basket = with_fund(fund, ["KO", "PG"], follower())
            .unwrap_or_else(|error| panic!("{fund}: {error}"))
            .basket
            .unwrap();
        assert_eq!(
            (&basket.weights[0].asset[..], basket.given_on),
            ("KO", Some(friday(29))),
            "{fund}"
        );
        assert_near(basket.weights[0].benchmark, 0.75, 1e-9);
    }
}

#[test]
fn two_securities_never_become_one_without_the_users_word() {
    let fund = "date,ticker,weight\nDAY,GS-K,0.5\nDAY,KO,0.5";
    let asked = with_fund(fund, ["GSK", "KO"], follower()).unwrap_err();
    for (choice, members) in [(0, 2), (1, 1)] {
        let study = answered(follower(), asked.clone(), Code::WhichAsset, choice);
        assert_eq!(
            with_fund(fund, ["GSK", "KO"], study)
                .unwrap()
                .basket
                .unwrap()
                .weights
                .len(),
            members
        );
    }
    let fund = "date,ticker,isin,weight\nDAY,BA,US0970231058,0.5\nDAY,KO,US1912161007,0.5";
    let holding = |name: &str| with(follower(), "today", json!({"shares": {name: 75}}));
    assert_eq!(
        with_fund(fund, ["BA", "KO"], holding("BA."))
            .unwrap_err()
            .code(),
        Code::UnknownAsset
    );
    let kept = with(
        holding("097023105"),
        "limits",
        json!({"assets": {"US0970231058": {"sell": false}}}),
    );
    assert!(
        with_fund(fund, ["BA", "KO"], kept)
            .unwrap()
            .to_place()
            .is_empty()
    );
}

#[test]
fn a_file_in_the_wrong_role_is_refused_as_such() {
    let rows = (0..8).map(|week| format!("{},0.5,0.3,0.2\n", friday(week)));
    let weights = format!("date,Index,A1,A2\n{}", String::from_iter(rows));
    let fund = "Fund Holdings as of,2022-01-07\nTicker,Name,Weight (%)\nKO,Cola,60\nPG,Soap,40";
    for file in [&weights[..], fund] {
        assert_eq!(run(&holder(), file).unwrap_err().code(), Code::WrongRole);
    }
}

#[test]
fn an_archive_with_one_table_is_that_table() {
    use std::io::Write;
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [
        ("data/prices.txt", to_csv(&prices(1, 1, 9))),
        ("__MACOSX/data/._prices.txt", "x".into()),
    ] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    assert!(
        tracktree::inspect(&[("a.zip", &archive.finish().unwrap().into_inner())])
            .unwrap()
            .contains("A1")
    );
}

#[test]
fn a_percent_sign_after_a_number_is_part_of_a_name() {
    for name in ["Gilt 4 % 2032", "Top 10 percent", "Bund 0,5%"] {
        let text = format!(
            "date;{name};B\n2021-01-31;0.03;0.04\n2021-02-28;-0.02;-0.01\n2021-03-31;0.01;-0.03"
        );
        assert!(
            tracktree::inspect(&[("r.csv", text.as_bytes())])
                .unwrap()
                .contains("\"first_value\":0.04,"),
            "{name}"
        );
    }
}
