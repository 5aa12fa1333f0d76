//! The reference cases on reading files.

use crate::command_line::tracktree;
use crate::support::*;
use serde_json::{Value, json};

fn command(case: &str, arguments: &[&str]) -> crate::command_line::Output {
    tracktree(&reference().join("cases/reading").join(case), arguments)
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn each_export_gives_its_shares_its_cash_and_its_lots() {
    for (case, wanted) in [
        (
            "adjusted_basis_ignored",
            json!([{"ALDR": 30.0}, null, [105.0, 98.0]]),
        ),
        ("bank_sweep_as_shares", json!([{"ALDR": 40.0}, 2150.75, []])),
        (
            "cost_for_each_share",
            json!([{"ALDR": 100.0}, null, [110.5]]),
        ),
        ("covered_call_refused", json!([{"ALDR": 200.0}, null, []])),
        (
            "flex_cash_lost",
            json!([{"ALDR": 40.0, "BIRC": 90.0}, 4210.5, []]),
        ),
        (
            "lot_cost_in_pence",
            json!([{"ALDR": 1000.0, "BIRC": 200.0}, null, [4.0, 10.0]]),
        ),
        (
            "lots_without_ticker",
            json!([{"ALDR": 14.5}, null, [100.0, 88.0]]),
        ),
        (
            "one_bad_lot_drops_all",
            json!([{"ALDR": 10.0, "BIRC": 7.0, "CEDR": 4.0}, null, [40.0, 75.0]]),
        ),
        (
            "portfolio_with_sales",
            json!([{"ALDR": 60.0}, null, [80.0]]),
        ),
        (
            "snapshots_summed",
            json!([{"ALDR": 12.0, "BIRC": 20.0}, 76.0, []]),
        ),
        (
            "ticker_cash",
            json!([{"BIRC": 50.0, "CASH": 100.0}, null, [48.5, 170.0]]),
        ),
        (
            "undated_lot",
            json!([{"ALDR": 30.0, "BIRC": 14.0}, 412.5, [90.0, 105.0]]),
        ),
    ] {
        let file = if case == "lots_without_ticker" {
            "ALDR.csv"
        } else {
            "holdings.csv"
        };
        let list = command(case, &["holdings", file]).json();
        let costs: Vec<&Value> = list["tax_lots"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|lot| &lot["price"])
            .collect();
        assert_eq!(
            json!([list["shares"], list["cash"], costs]),
            wanted,
            "{case}"
        );
    }
    let own = command(
        "accounts_merged",
        &["holdings", "holdings.csv", "--account", "Individual"],
    )
    .json();
    assert_eq!(
        json!([own["shares"], own["cash"]]),
        json!([{"ALDR": 100.0}, 100.0])
    );
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn what_a_result_depends_on_is_asked() {
    for (case, arguments, words) in [
        ("accounts_merged", ["holdings", "holdings.csv"], "Roth IRA"),
        (
            "history_read_as_positions",
            ["holdings", "holdings.csv"],
            "history of transactions",
        ),
        ("holdings_line_dropped", ["holdings", "list.csv"], "Alpha"),
        (
            "class_matches_another_company",
            ["trades", "study.json"],
            "AL-K",
        ),
        (
            "london_in_pence",
            ["trades", "study.json"],
            "data.quoted_in",
        ),
        (
            "lot_from_before_a_split",
            ["trades", "study.json"],
            "today.lot_costs",
        ),
        (
            "split_not_adjusted",
            ["trades", "study.json"],
            "data.splits[\"ALDR\"]",
        ),
        (
            "months_stamped_in_utc",
            ["run", "study.json"],
            ".shift to 1",
        ),
        (
            "weeks_dated_the_sunday_after",
            ["run", "study.json"],
            ".shift to -1",
        ),
    ] {
        let outcome = command(case, &arguments);
        assert!(
            outcome.code == 2 && outcome.err.contains(words),
            "{case}: {}",
            outcome.err
        );
    }
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn members_are_matched_and_weighed() {
    let bought = |case: &str, asset: &str| {
        let orders = command(case, &["trades", "study.json"]).json();
        let own = orders["orders"]
            .as_array()
            .unwrap()
            .iter()
            .find(|order| order["asset"] == asset);
        own.map_or(0.0, |order| order["shares"].as_f64().unwrap())
    };
    assert_eq!(bought("exchange_suffix", "BIRC.PA"), 240.0);
    assert_eq!(bought("loss_sale_spelling", "ALD-B"), 0.0);
    assert_near(bought("weight_rounded_to_zero", "DOGW"), 40.0, 1.0);
    assert_near(bought("weights_from_index_provider", "000402"), 600.0, 1.0);
    assert_near(bought("weights_holding_ticker", "BIRC"), 600.0, 1.0);
    assert!(
        !command("weights_name_case", &["run", "study.json"])
            .err
            .contains("members_without_prices")
    );
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn series_are_read_as_they_are_meant() {
    let series =
        |case: &str, file: &str| command(case, &["inspect", file]).json()["series"].clone();
    assert_eq!(
        series("percent_in_a_name", "returns.csv")[1]["first_value"],
        0.0468
    );
    assert_near(
        series("split_column_ignored", "ALDR.csv")[0]["first_value"]
            .as_f64()
            .unwrap(),
        73.14,
        0.01,
    );
    let strategy =
        |case: &str| command(case, &["run", "study.json"]).json()["strategies"][0].clone();
    assert_near(
        strategy("weeks_dated_the_sunday_before")["metrics"]["tracking_error"]
            .as_f64()
            .unwrap(),
        0.0,
        1e-4,
    );
    // The seventh period after the first decision is January 2015.
    let wealth = numbers(&strategy("monthly_bars_in_euros")["wealth"]);
    assert_near(wealth[6] / wealth[5], 1.07, 0.01);
}
