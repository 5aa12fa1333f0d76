//! Today's orders.

use crate::bad_input::{assert_refused, with};
use crate::command_line::{folder_with, tracktree};
use crate::limits::{assert_kept, random_mandate};
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::scenario::Random;
use tracktree::study::Study;
use tracktree::today::{Orders, read_holdings};
use tracktree::{Error, Solver};

pub fn decide(study: &Value, csv: &str) -> Result<Orders, Error> {
    let study = Study::parse(&study.to_string())?;
    Orders::decide(&study, &study.data.read_from(&[("prices.csv", csv.as_bytes())])?, Solver::Auto, Some(friday(30)))
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn rounded_orders_are_whole_paid_for_and_within_limits(seed: u64, deposit in -9000.0..9000.0f64) {
        let (random, rows) = (&mut Random::new(seed, 5), prices(seed, 5, 30));
        let (mut mandate, lot) = (random_mandate(random), pick(random, &[1.0, 5.0]));
        mandate.0["min_trade"] = json!(mandate.0["min_trade"].as_f64().map(|least| 100.0 * least));
        let shares = [150.0, 120.5, 350.0, 253.0, 0.0];
        let mut study = with(study(json!([mandate.1])), "limits", mandate.0.clone());
        study["today"] = json!({"shares": {"A1": shares[0], "A2": shares[1], "A3": shares[2], "A4": shares[3]}, "cash": 5000, "deposit": deposit, "lot": lot});
        let orders = decide(&study, &to_csv(&rows)).unwrap_or_else(|error| panic!("{study}: {error}"));
        let (mut changes, mut holdings, mut cash) = (vec![], vec![], 5000.0 + deposit);
        for (asset, held) in shares.into_iter().enumerate() {
            let traded = orders.orders.iter().find(|order| order.asset == format!("A{}", asset + 1)).map_or(0.0, |order| order.shares.unwrap());
            prop_assert!(traded >= -held && (traded % lot == 0.0 || traded == -held), "{traded} of {held}");
            changes.push(traded * rows[29][asset + 1]);
            holdings.push((held + traded) * rows[29][asset + 1]);
            cash -= changes[asset] * if traded > 0.0 { 1.002 } else { 0.997 };
        }
        prop_assert!(cash >= 0.0 && (cash - orders.cash_after).abs() < 1e-6);
        if !orders.warnings.iter().any(|warning| warning.contains("out of reach")) {
            assert_kept(&mandate, &changes, &holdings, cash, orders.wealth);
        }
    }
}

#[test]
fn cppi_orders_are_those_worked_out_by_hand() {
    let rows: Vec<Vec<f64>> = (0..31).map(|week| vec![if week % 2 == 0 { 100.0 } else { 80.0 }]).collect();
    let mut study = study(json!([{"model": "cppi", "floor": "90%", "multiplier": 6}]));
    (study["data"]["assets"], study["cash_rate"], study["today"]) =
        (json!(["Index"]), json!(0), json!({"money": {"Index": 9000}, "cash": 2000, "deposit": -1000, "lot": 7}));
    let orders = decide(&study, &to_csv(&rows)).unwrap();
    // It wants 6,000 of 9,000. Four lots of 700 are the nearest sale, but only five are on the floor's safe side.
    assert_eq!((orders.orders[0].shares, orders.floor), (Some(-35.0), Some(9000.0)));
    assert_near(orders.cash_after, 1000.0 + 3500.0 * 0.997, 1e-9);
    assert_near(orders.orders[0].weight_before, 9.0 / 11.0, 1e-12);
    assert!(orders.survival.unwrap().contains("survives a fall of 17.9%"));
    assert_near(orders.with_trading.breach_probability.unwrap(), 0.5, 1e-12);
    assert_near(orders.without_trading.tracking_error.unwrap(), 0.1 * 0.225 * 52f64.sqrt(), 1e-9);
    let folder = folder_with(&study, &to_csv(&rows));
    assert_eq!(tracktree(folder.path(), &["trades", "study.json"]).json()["orders"][0]["shares"], -35.0);
    assert!(
        tracktree(folder.path(), &["trades", "study.json", "--csv"])
            .out
            .contains("\nIndex,Sell,35,100,3500,10.5,0.818")
    );
}

#[test]
fn doubtful_data_is_pointed_out() {
    let (study, mut rows) = (
        with(study(json!([{"model": "equal_weight"}])), "today", json!({"shares": {"A1": 5}, "cash": 9000})),
        prices(1, 2, 26),
    );
    rows[25][2] = f64::NAN;
    let warnings = decide(&study, &to_csv(&rows)).unwrap().warnings.join(" ");
    assert!(
        warnings.contains("35 days ago")
            && warnings.contains(&format!("older than {}: A2 ({})", friday(25), friday(24))),
        "{warnings}"
    );
    assert_refused(
        decide(&with(study.clone(), "today/shares/ZZZ", json!(1)), &to_csv(&rows)).unwrap_err(),
        "today.shares",
        &["\"ZZZ\" is not one of the assets"],
    );
    assert_refused(
        decide(&with(study.clone(), "today/deposit", json!(-1e6)), &to_csv(&rows)).unwrap_err(),
        "today.deposit",
        &["Withdraw less"],
    );

    let returns = to_csv(
        &prices(1, 2, 26)
            .windows(2)
            .map(|pair| (0..3).map(|at| pair[1][at] / pair[0][at] - 1.0).collect())
            .collect::<Vec<_>>(),
    );
    assert_refused(decide(&study, &returns).unwrap_err(), "today.shares", &["returns and no prices"]);
    let in_money = decide(&with(study, "today", json!({"money": {"A1": 1000}})), &returns).unwrap();
    assert!(
        in_money.orders.iter().all(|order| order.shares.is_none())
            && in_money.warnings.join(" ").contains("orders are in money: A1, A2")
    );
}

#[test]
fn holdings_are_read_as_people_write_them() {
    for (text, wanted) in [
        ("XLE, 120\nXLF, 30.5\ncash, 500\nXLE, 5", json!({"cash": 500.0, "shares": {"XLE": 125.0, "XLF": 30.5}})),
        (
            "XLE, $5000\nXLF, 7\nXLK, 30 in money",
            json!({"shares": {"XLF": 7.0}, "money": {"XLE": 5000.0, "XLK": 30.0}}),
        ),
        ("XLE 120\nXLF 7", json!({"shares": {"XLE": 120.0, "XLF": 7.0}})),
        ("Name;Symbol;Market value\nEnergy;XLE;1.200,50 €", json!({"money": {"XLE": 1200.5}})),
    ] {
        assert_eq!(read_holdings(text, true).unwrap(), wanted);
    }
    for (text, words) in [
        ("XLE\t1,200", "line 1: \"1,200\" may have decimals or thousands"),
        ("XLE,5\nXLF,1,200", "line 2: this line is not"),
        ("XLE,-3", "zero or more"),
        ("XLE,100 shares\nXLF,5", "line 1: \"100 shares\" is not an amount"),
        ("XLE,lOO\nXLF,5", "line 1: \"lOO\" is not an amount"),
    ] {
        assert!(read_holdings(text, true).unwrap_err().to_string().contains(words), "{text}");
    }
}
