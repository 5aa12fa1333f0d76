//! Today's orders.

use crate::bad_input::with;
use crate::coded::*;
use crate::command_line::{folder_with, tracktree};
use crate::limits::{assert_kept, keeps, random_mandate};
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;
use tracktree::market::Decimal;
use tracktree::portfolio::read_holdings;
use tracktree::study::today::Orders;
use tracktree::study::{Field, Study};
use tracktree::{Error, Solver};

pub fn decide(study: &Value, csv: &str) -> Result<Orders, Error> {
    let study = Study::parse(&study.to_string())?;
    Orders::decide(
        &study,
        &study.data.read_from(&[("prices.csv", csv.as_bytes())])?,
        Solver::Auto,
        Some(friday(30)),
    )
}

const SHARES: [f64; 5] = [150.0, 120.5, 350.0, 253.0, 0.0];

/// The changes, holdings and cash after trading these shares.
fn after(traded: &[f64], prices: &[f64], cash: f64) -> (Vec<f64>, Vec<f64>, f64) {
    let changes: Vec<f64> = traded
        .iter()
        .zip(prices)
        .map(|(shares, price)| shares * price)
        .collect();
    let holdings = (0..5)
        .map(|asset| (SHARES[asset] + traded[asset]) * prices[asset])
        .collect();
    let paid: f64 = changes
        .iter()
        .map(|change| change * if *change > 0.0 { 1.002 } else { 0.997 })
        .sum();
    (changes, holdings, cash - paid)
}

/// Tries every order in whole lots that trades at most `budget`.
fn any_order(
    traded: &[f64],
    prices: &[f64],
    lot: f64,
    budget: f64,
    is_good: &dyn Fn(&[f64]) -> bool,
) -> bool {
    let Some((held, price)) = SHARES.get(traded.len()).zip(prices.get(traded.len())) else {
        return is_good(traded);
    };
    let most = (budget / (lot * price)) as i32;
    let mut choices = (-most..=most)
        .map(|lots| f64::from(lots) * lot)
        .filter(|shares| *shares > -held)
        .chain([-held]);
    choices.any(|shares| {
        let left = budget - shares.abs() * price;
        left >= 0.0 && any_order(&[traded, &[shares]].concat(), prices, lot, left, is_good)
    })
}

/// Returns whether the orders say that whole lots break a limit.
fn check_rounding(seed: u64, deposit: f64) -> bool {
    let (random, rows) = (&mut Random::new(seed, 5), prices(seed, 5, 30));
    let (mut mandate, lot) = (random_mandate(random), pick(random, &[1.0, 5.0]));
    mandate.0["min_trade"] = json!(mandate.0["min_trade"].as_f64().map(|least| 100.0 * least));
    let mut study = with(study(json!([mandate.1])), "limits", mandate.0.clone());
    study["today"] = json!({
        "shares": {"A1": SHARES[0], "A2": SHARES[1], "A3": SHARES[2], "A4": SHARES[3]},
        "cash": 5000, "deposit": deposit, "lot": lot,
    });
    let orders = decide(&study, &to_csv(&rows)).unwrap_or_else(|error| panic!("{study}: {error}"));
    let order_of = |asset: usize| {
        orders
            .orders
            .iter()
            .find(|order| order.asset == format!("A{}", asset + 1))
    };
    let traded: Vec<f64> = (0..5)
        .map(|asset| order_of(asset).map_or(0.0, |order| order.shares.unwrap()))
        .collect();
    for (traded, held) in traded.iter().zip(SHARES) {
        assert!(
            *traded >= -held && (traded % lot == 0.0 || *traded == -held),
            "{traded} of {held}"
        );
    }
    let (prices, funds) = (&rows[29][1..], 5000.0 + deposit);
    let (changes, holdings, cash) = after(&traded, prices, funds);
    assert!(cash >= 0.0 && (cash - orders.cash_after).abs() < 1e-6);
    let says = |code| warns(&orders, code);
    if says(Code::LimitsOutOfReach) {
        return false;
    }
    let gives_up = says(Code::LotsBreakLimits);
    match mandate.0["max_turnover"].as_f64().filter(|_| gives_up) {
        None => assert_kept(&mandate, &changes, &holdings, cash, orders.wealth),
        Some(cap) => {
            let is_good = |traded: &[f64]| {
                let (changes, holdings, cash) = after(traded, prices, funds);
                cash >= 0.0 && keeps(&mandate, &changes, &holdings, cash, orders.wealth)
            };
            assert!(
                !any_order(&[], prices, lot, cap * orders.wealth, &is_good),
                "{seed} {deposit} {study}"
            );
        }
    }
    gives_up
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn rounded_orders_are_whole_paid_for_and_within_limits(
        seed: u64,
        deposit in -9000.0..9000.0f64,
    ) {
        check_rounding(seed, deposit);
    }
}

#[test]
fn orders_say_so_where_no_whole_lots_keep_the_limits() {
    // A group needs 52 shares more, and 55 are beyond the cap on turnover.
    assert!(check_rounding(10622155824745160416, -2545.48));
}

#[test]
fn cppi_orders_are_those_worked_out_by_hand() {
    let rows: Vec<Vec<f64>> = (0..31)
        .map(|week| vec![if week % 2 == 0 { 100.0 } else { 80.0 }])
        .collect();
    let mut study = study(json!([{"model": "cppi", "floor": "90%", "multiplier": 6}]));
    (study["data"]["assets"], study["cash_rate"], study["today"]) = (
        json!(["Index"]),
        json!(0),
        json!({"money": {"Index": 9000}, "cash": 2000, "deposit": -1000, "lot": 7}),
    );
    let orders = decide(&study, &to_csv(&rows)).unwrap();
    // It wants 6,000 of 9,000. Four lots of 700 are the nearest sale, but only five are on the
    // floor's safe side.
    assert_eq!(
        (orders.orders[0].shares, orders.floor),
        (Some(-35.0), Some(9000.0))
    );
    assert_near(orders.cash_after, 1000.0 + 3500.0 * 0.997, 1e-9);
    assert_near(orders.orders[0].weight_before, 9.0 / 11.0, 1e-12);
    assert!(orders.survival.unwrap().contains("17.9%"));
    assert_near(orders.with_trading.breach_probability.unwrap(), 0.5, 1e-12);
    // A tenth is in cash, while the index returns -20% and 25% by turns.
    let variance = 1.2 * 0.01 * 52.0 * (0.04 + 0.0625) / 2.0;
    assert_near(
        orders.without_trading.tracking_error.unwrap(),
        f64::sqrt(variance),
        1e-4,
    );
    let folder = folder_with(&study, &to_csv(&rows));
    assert_eq!(
        tracktree(folder.path(), &["trades", "study.json"]).json()["orders"][0]["shares"],
        -35.0
    );
    assert!(
        tracktree(folder.path(), &["trades", "study.json", "--csv"])
            .out
            .contains("\nIndex,Sell,35,100,3500.00,10.50,0.818")
    );
}

#[test]
fn doubtful_data_is_pointed_out() {
    let (study, mut rows) = (
        with(
            study(json!([{"model": "equal_weight"}])),
            "today",
            json!({"shares": {"A1": 5}, "cash": 9000}),
        ),
        prices(1, 2, 26),
    );
    rows[25][2] = f64::NAN;
    let orders = decide(&study, &to_csv(&rows)).unwrap();
    assert!(warns_of(&orders, Code::StaleData, &["35"]));
    let (latest, older) = (friday(25).to_string(), friday(24).to_string());
    assert!(warns_of(
        &orders,
        Code::StalePrices,
        &[&latest, "A2", &older]
    ));
    let refusal = |path: &str, value: Value| {
        decide(&with(study.clone(), path, value), &to_csv(&rows)).unwrap_err()
    };
    let unknown = refusal("today/shares/ZZZ", json!(1));
    assert_bad_input(&unknown, Code::UnknownAsset, "today.shares");
    assert!(unknown.to_string().contains("ZZZ"));
    let too_much = refusal("today/deposit", json!(-1e6));
    assert_bad_input(&too_much, Code::WithdrawalTooLarge, "today.deposit");

    let returns = to_csv(
        &prices(1, 2, 26)
            .windows(2)
            .map(|pair| (0..3).map(|at| pair[1][at] / pair[0][at] - 1.0).collect())
            .collect::<Vec<_>>(),
    );
    let unpriced = decide(&study, &returns).unwrap_err();
    assert_bad_input(&unpriced, Code::SharesWithoutPrice, "today.shares");
    let in_money = decide(
        &with(study, "today", json!({"money": {"A1": 1000}})),
        &returns,
    )
    .unwrap();
    assert!(
        in_money.orders.iter().all(|order| order.shares.is_none())
            && warns_of(&in_money, Code::OrdersInMoney, &["A1", "A2"])
    );
}

#[test]
fn holdings_are_read_as_people_write_them() {
    for (text, wanted) in [
        (
            "XLE, 120\nXLF, 30.5\ncash, 500\nXLE, 5",
            json!({"cash": 500.0, "shares": {"XLE": 125.0, "XLF": 30.5}}),
        ),
        (
            "XLE, $5000\nXLF, 7\nXLK, 30 in money",
            json!({"shares": {"XLF": 7.0}, "money": {"XLE": 5000.0, "XLK": 30.0}}),
        ),
        (
            "XLE 120\nXLF 7",
            json!({"shares": {"XLE": 120.0, "XLF": 7.0}}),
        ),
        (
            "Name;Symbol;Market value\nEnergy;XLE;1.200,50 €",
            json!({"money": {"XLE": 1200.5}}),
        ),
    ] {
        let read =
            read_holdings("holdings", text, true, Decimal::Point, &Default::default()).unwrap();
        let read = tracktree::portfolio::HoldingsList {
            summary: String::new(),
            ..read
        };
        assert_eq!(read, serde_json::from_value(wanted).unwrap());
    }
    for (text, code, line, cell) in [
        ("XLE\t1,200", Code::AmbiguousAmount, "1", "1,200"),
        ("XLE,5\nXLF,1,200", Code::BadRow, "2", ""),
        ("XLE,-3", Code::NotAnAmount, "1", "-3"),
        (
            "XLE,100 shares\nXLF,5",
            Code::NotAnAmount,
            "1",
            "100 shares",
        ),
        ("XLE,lOO\nXLF,5", Code::NotAnAmount, "1", "lOO"),
    ] {
        let error =
            read_holdings("holdings", text, true, Decimal::Point, &Default::default()).unwrap_err();
        assert_eq!(error.code(), code, "{text}");
        assert!(
            error.place().ends_with(line) && error.to_string().contains(cell),
            "{error}"
        );
    }
}

#[test]
fn a_point_that_may_part_thousands_is_not_guessed_at() {
    for (text, usual_mark, shares) in [
        ("XLF, 1.500", Decimal::Point, Some(1.5)),
        ("XLF, 1.500", Decimal::Comma, None),
        ("XLF, 1.5000", Decimal::Comma, Some(1.5)),
        ("XLF, 0.500", Decimal::Comma, Some(0.5)),
        ("XLF;1.500\nXLE;300,5", Decimal::Point, None),
        ("XLF, 1.500\nXLE, 300.5", Decimal::Comma, None),
        (
            "Symbol,Shares\nXLF,1.500\nXLE,300.5",
            Decimal::Comma,
            Some(1.5),
        ),
        ("XLF, 2\nXLE, 35.070 €", Decimal::Point, None),
        ("XLF, 2\ncash, 20.000", Decimal::Point, None),
        ("XLF, 2.5\ncash, 20.125", Decimal::Point, Some(2.5)),
    ] {
        match read_holdings("holdings", text, true, usual_mark, &Default::default()) {
            Ok(list) => assert_eq!(list.shares.get("XLF").copied(), shares, "{text}"),
            Err(error) => assert!(
                shares.is_none() && error.code() == Code::AmbiguousAmount,
                "{text}: {error}"
            ),
        }
    }
    let read = |key: &str, typed: &str| Field::of(key).unwrap().read(typed);
    for key in [
        "today.cash",
        "today.deposit",
        "today.floor_base",
        "portfolio.cash",
    ] {
        let found = ["20.000", "-5.000", "20.0000", "0.125", "2000.125", "20.50"]
            .map(|typed| read(key, typed));
        assert_eq!(
            json!(found),
            json!(["20.000", "-5.000", 20.0, 0.125, 2000.125, 20.5]),
            "{key}"
        );
    }
    assert_eq!(
        json!(
            ["20.000", "92.5", "0.9", "2000.125"].map(|typed| read("strategies[0].floor", typed))
        ),
        json!(["20.000", "92.5%", "90%", 2000.125])
    );
    assert_eq!(read("strategies[0].multiplier", "4.125"), json!(4.125));
}

#[test]
fn a_recent_bad_tick_and_a_late_benchmark_are_pointed_out() {
    let study = with(
        study(json!([{"model": "equal_weight"}])),
        "today",
        json!({"shares": {"A1": 5}, "cash": 9000}),
    );
    let warnings = |week: usize, column: usize, factor: f64| {
        let mut rows = prices(1, 2, 31);
        rows[week][column] *= factor;
        decide(&study, &to_csv(&rows)).unwrap().warnings
    };
    let (latest, before) = (friday(30).to_string(), friday(29).to_string());
    // A jump by a whole ratio would be asked about as a split.
    let first = &warnings(30, 1, 2.2)[..1];
    assert!(is_noted(first, Code::CheckLatestPrice, &["A1", &latest]));
    assert_eq!(warnings(10, 1, 10.0), []);
    let late = warnings(30, 0, f64::NAN);
    assert!(is_noted(
        &late,
        Code::BenchmarkBehind,
        &[&before, "A1", "A2"]
    ));
}

#[test]
fn the_orders_say_that_their_wealth_includes_a_deposit() {
    let story = |deposit: f64| {
        let study = with(
            study(json!([{"model": "equal_weight"}])),
            "today",
            json!({"cash": 1000, "deposit": deposit}),
        );
        let blocks = decide(&study, &to_csv(&prices(1, 2, 30))).unwrap().view();
        blocks[0].sentences()[0].to_string()
    };
    assert!(story(-200.0).contains(" 800") && story(-200.0).contains("withdrawal today of 200"));
    assert!(!story(0.0).contains("withdrawal"));
}
