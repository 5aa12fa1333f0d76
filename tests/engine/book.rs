//! The book of account, against cases worked out on paper after IRS Publication 550 and Schedule D.

use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::base::Day;
use tracktree::forecast::Random;
use tracktree::portfolio::{Book, ByTerm, Tax};
use tracktree::study::today::Journal;

fn day(text: &str) -> Day {
    Day::from_iso(text).unwrap()
}

fn journal(tax: Value) -> Journal {
    let rules = serde_json::from_value::<Tax>(tax).unwrap().check().unwrap();
    Journal::new(
        &["A", "B", "C"].map(String::from),
        Default::default(),
        Some(rules),
        Default::default(),
    )
}

fn book_of(tax: Value, entries: &[Value]) -> Book {
    let mut journal = journal(tax);
    for entry in entries {
        journal
            .post(serde_json::from_value(entry.clone()).unwrap())
            .unwrap();
    }
    journal.book().clone()
}

/// Below zero, a sale.
fn trade(date: &str, asset: &str, shares: f64, price: f64) -> Value {
    json!({"date": date, "type": if shares > 0.0 { "buy" } else { "sell" }, "asset": asset, "shares": shares.abs(), "price": price})
}

fn usual() -> Value {
    json!({"short": 0.3, "long": 0.1})
}

fn lots(book: &Book, asset: usize) -> Vec<(f64, f64, String)> {
    book.lots(asset)
        .map(|lot| (lot.shares, lot.cost, lot.held_since.to_string()))
        .collect()
}

#[test]
fn a_lot_is_long_term_from_the_day_after_its_anniversary() {
    for (bought, sold, is_long) in [
        ("2021-02-05", "2022-02-05", false),
        ("2021-02-05", "2022-02-06", true),
        ("2023-06-28", "2024-06-28", false),
        ("2023-06-28", "2024-06-29", true),
        ("2024-02-29", "2025-02-28", false),
        ("2024-02-29", "2025-03-01", true),
    ] {
        let book = book_of(
            usual(),
            &[trade(bought, "A", 1.0, 10.0), trade(sold, "A", -1.0, 20.0)],
        );
        assert_eq!(book.sales()[0].is_long, is_long, "{bought} to {sold}");
    }
}

#[test]
fn a_washed_loss_and_its_holding_period_go_to_the_new_shares() {
    let entries = [
        trade("2022-01-10", "A", 40.0, 50.0),
        trade("2022-04-20", "A", -40.0, 42.0),
        trade("2022-05-20", "A", 40.0, 44.0),
    ];
    let book = book_of(usual(), &entries);
    // The old shares were held for 100 days.
    assert_eq!(lots(&book, 0), [(40.0, 52.0, "2022-02-09".into())]);
    assert_eq!(
        (book.sales()[0].disallowed, book.sales()[0].gain()),
        (320.0, 0.0)
    );
    let a_day_later = [
        entries[0].clone(),
        entries[1].clone(),
        trade("2022-05-21", "A", 40.0, 44.0),
    ];
    assert_eq!(book_of(usual(), &a_day_later).sales()[0].gain(), -320.0);
}

#[test]
fn fewer_shares_bought_before_the_sale_disallow_a_part() {
    let book = book_of(
        usual(),
        &[
            trade("2022-08-15", "A", 200.0, 30.0),
            trade("2022-12-12", "A", 80.0, 27.0),
            trade("2022-12-22", "A", 40.0, 26.0),
            trade("2023-01-05", "A", -200.0, 25.0),
        ],
    );
    // Of a loss of 5 on each of 200 shares, 120 are replaced.
    assert_eq!(
        (book.sales()[0].disallowed, book.sales()[0].gain()),
        (600.0, -400.0)
    );
    assert_eq!(
        Vec::from_iter(lots(&book, 0).iter().map(|it| (it.0, it.1))),
        [(80.0, 32.0), (40.0, 31.0)]
    );
}

#[test]
fn more_shares_bought_after_the_sale_take_the_loss_oldest_first_even_in_the_next_year() {
    let mut entries = vec![
        trade("2022-06-01", "A", 60.0, 20.0),
        trade("2022-12-28", "A", -60.0, 15.0),
    ];
    assert_eq!(
        book_of(usual(), &entries)
            .tax_return(day("2022-12-31"))
            .carried
            .short,
        300.0
    );
    entries.extend(
        ["2023-01-03", "2023-01-04", "2023-01-05"].map(|date| trade(date, "A", 40.0, 16.0)),
    );
    let book = book_of(usual(), &entries);
    assert_eq!(
        Vec::from_iter(lots(&book, 0).iter().map(|it| (it.0, it.1))),
        [(40.0, 21.0), (20.0, 21.0), (20.0, 16.0), (40.0, 16.0)]
    );
    let year = book.tax_return(day("2022-12-31"));
    assert_eq!(
        (year.record.disallowed, year.carried),
        (300.0, ByTerm::default())
    );
}

#[test]
fn a_gain_on_one_lot_does_not_lessen_the_washed_loss_on_another() {
    let book = book_of(
        usual(),
        &[
            trade("2019-03-01", "A", 10.0, 90.0),
            trade("2019-05-01", "A", 10.0, 40.0),
            trade("2022-03-01", "A", -20.0, 70.0),
            trade("2022-03-15", "A", 25.0, 70.0),
        ],
    );
    assert_eq!(book.tax_return(day("2022-12-31")).record.gains.long, 300.0);
}

#[test]
fn the_rest_of_the_same_purchase_replaces_nothing() {
    let book = book_of(
        usual(),
        &[
            trade("2022-03-01", "A", 20.0, 70.0),
            trade("2022-03-10", "A", -5.0, 60.0),
        ],
    );
    assert_eq!(book.sales()[0].gain(), -50.0);
}

/// A book with these short-term and long-term gains in 2022.
fn with_gains(tax: Value, short: f64, long: f64) -> Book {
    book_of(
        tax,
        &[
            trade("2020-01-06", "B", 1.0, 9000.0),
            trade("2022-01-06", "A", 1.0, 9000.0),
            trade("2022-06-06", "A", -1.0, 9000.0 + short),
            trade("2022-06-06", "B", -1.0, 9000.0 + long),
        ],
    )
}

#[test]
fn a_year_nets_each_term_and_then_one_against_the_other() {
    let tax = json!({"short": 0.3, "long": 0.1, "deduction": 3000});
    for (short, long, owed, carried) in [
        (1000.0, 2000.0, 500.0, [0.0, 0.0]),
        (-500.0, 2000.0, 150.0, [0.0, 0.0]),
        (2000.0, -500.0, 450.0, [0.0, 0.0]),
        (-1000.0, -5000.0, -900.0, [0.0, 3000.0]),
        (-4000.0, -500.0, -900.0, [1000.0, 500.0]),
        (1000.0, -8000.0, -900.0, [0.0, 4000.0]),
    ] {
        let year = with_gains(tax.clone(), short, long).tax_return(day("2022-12-31"));
        assert_near(year.tax, owed, 1e-9);
        assert_eq!([year.carried.short, year.carried.long], carried);
    }
    // Years without a sale use up the rest, 3,000 and then 1,000.
    let years = with_gains(tax, 1000.0, -8000.0).tax_returns(day("2025-01-01"));
    assert_eq!(
        Vec::from_iter(years.iter().map(|year| year.tax.round())),
        [-900.0, -900.0, -300.0, 0.0]
    );
}

#[test]
fn dividends_and_interest_have_their_rates_and_no_loss_offsets_them() {
    let book = book_of(
        usual(),
        &[
            trade("2022-01-06", "A", 1.0, 900.0),
            json!({"date": "2022-02-01", "type": "dividend", "asset": "A", "amount": 50}),
            json!({"date": "2022-02-01", "type": "interest", "amount": 10}),
            json!({"date": "2022-02-01", "type": "tax", "amount": 2}),
            trade("2022-06-06", "A", -1.0, 100.0),
        ],
    );
    assert_near(book.tax_owed(day("2022-12-31")), 5.0 + 3.0 - 2.0, 1e-12);
}

#[test]
fn splits_spin_offs_and_mergers_keep_the_basis_and_the_dates() {
    let book = book_of(
        usual(),
        &[
            trade("2020-03-02", "A", 20.0, 300.0),
            json!({"date": "2020-08-31", "type": "split", "asset": "A", "ratio": 4}),
            json!({"date": "2020-09-01", "type": "spin_off", "asset": "A", "into": "B", "ratio": 0.25, "cost_share": 0.2}),
            json!({"date": "2020-10-01", "type": "merger", "asset": "A", "into": "C", "ratio": 0.5}),
        ],
    );
    let bought = "2020-03-02".to_string();
    assert_eq!(
        [0, 1, 2].map(|it| lots(&book, it)),
        [
            vec![],
            vec![(20.0, 60.0, bought.clone())],
            vec![(40.0, 120.0, bought)]
        ]
    );
}

#[test]
fn a_sale_takes_the_lots_that_it_names_and_the_least_tax_counts_the_fee() {
    let bought = [
        trade("2020-01-06", "A", 5.0, 110.0),
        trade("2022-01-06", "A", 5.0, 101.0),
    ];
    let sold_from = |tax: Value, more: Value| {
        let mut sale = trade("2022-06-06", "A", -1.0, 100.0);
        sale.as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        book_of(tax, &[bought[0].clone(), bought[1].clone(), sale]).sales()[0]
            .bought
            .parts()
            .0
    };
    assert_eq!(
        sold_from(
            usual(),
            json!({"lots": [{"date": "2022-01-06", "shares": 1}]})
        ),
        2022
    );
    // Losses of 10 at 10% and of 1 at 30%; after a fee of 5, of 15 and of 6.
    let best = json!({"short": 0.3, "long": 0.1, "relief": "best"});
    assert_eq!(
        [
            sold_from(best.clone(), json!({})),
            sold_from(best, json!({"fee": 5}))
        ],
        [2020, 2022]
    );
}

fn random_entry(random: &mut Random, date: Day) -> Value {
    let (asset, other) = pick(random, &[("A", "B"), ("B", "C"), ("C", "A")]);
    let (shares, price) = (
        pick(random, &[0.37, 1.0, 5.0, 12.0]),
        20.0 + 60.0 * random.fraction(),
    );
    let mut entry = match random.index(14) {
        0..=3 => json!({"type": "buy", "asset": asset, "shares": shares, "price": price, "fee": 1}),
        4..=7 => {
            json!({"type": "sell", "asset": asset, "shares": shares, "price": price, "fee": 1})
        }
        8 => json!({"type": "split", "asset": asset, "ratio": pick(random, &[0.1, 1.5, 4.0])}),
        9 => json!({"type": "dividend", "asset": asset, "amount": price}),
        10 => {
            json!({"type": pick(random, &["deposit", "withdrawal", "interest", "fee", "tax"]), "amount": price})
        }
        11 => {
            json!({"type": "spin_off", "asset": asset, "into": other, "ratio": 0.5, "cost_share": 0.3})
        }
        12 => json!({"type": "merger", "asset": asset, "into": other, "ratio": 0.7}),
        _ => {
            json!({"type": "transfer_in", "asset": asset, "shares": shares, "price": price, "acquired": "2019-05-01"})
        }
    };
    entry["date"] = json!(date.to_string());
    entry
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_transactions_keep_shares_lots_cash_and_basis_consistent(seed: u64) {
        let random = &mut Random::new(seed, 8);
        let mut journal = journal(crate::tax::random_tax(random));
        let (mut shares, mut cash, mut invested, mut date) = ([0.0f64; 3], 0.0, 0.0, day("2020-01-01"));
        for _ in 0..80 {
            date.0 += random.index(15) as i32;
            let (entry, before) = (random_entry(random, date), journal.book().clone());
            let number = |key: &str| entry[key].as_f64().unwrap_or(0.0);
            let [asset, into] = ["asset", "into"].map(|key| usize::from(entry[key].as_str().unwrap_or("A").as_bytes()[0] - b'A'));
            if let Err(error) = journal.post(serde_json::from_value(entry.clone()).unwrap()) {
                prop_assert!(error.code() == Code::SoldMoreThanHeld && number("shares") > shares[asset]);
                prop_assert_eq!(journal.book(), &before);
                continue;
            }
            let (count, value) = (number("shares"), number("shares") * number("price"));
            match entry["type"].as_str().unwrap() {
                "buy" => (shares[asset], cash, invested) = (shares[asset] + count, cash - value - 1.0, invested + value + 1.0),
                "sell" => (shares[asset], cash, invested) = (shares[asset] - count, cash + value - 1.0, invested - value + 1.0),
                "transfer_in" => (shares[asset], invested) = (shares[asset] + count, invested + value),
                "split" => shares[asset] *= number("ratio"),
                "spin_off" => shares[into] += 0.5 * shares[asset],
                "merger" => shares[into] += 0.7 * std::mem::take(&mut shares[asset]),
                "dividend" | "deposit" | "interest" => cash += number("amount"),
                _ => cash -= number("amount"),
            }
            let book = journal.book();
            for (asset, shares) in shares.iter().enumerate() {
                assert_near(book.shares(asset), *shares, 1e-7);
                assert_near(book.lots(asset).map(|lot| lot.shares).sum(), *shares, 1e-7);
                prop_assert!(book.lots(asset).all(|lot| lot.shares > 0.0 && lot.cost > 0.0));
            }
            assert_near(book.cash(), cash, 1e-7);
            // Whatever was put in is still a basis, or has been realised. A wash sale only moves it.
            let realised: f64 = book.sales().iter().map(|sale| sale.gain()).sum();
            assert_near(book.basis() - realised, invested, 1e-6);
            let by_year = book.tax_returns(date).into_iter().map(|year| year.record.gains.short + year.record.gains.long);
            assert_near(by_year.sum(), realised, 1e-6);
        }
    }
}
