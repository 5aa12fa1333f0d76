//! The reference cases on orders, limits, tax and withdrawals.

use crate::coded::*;
use crate::command_line::tracktree;
use crate::support::*;
use serde_json::Value;
use tracktree::Code;
use tracktree::study::today::Orders;
use tracktree::study::{StrategyResult, StudyResult};

fn answer(case: &str, command: &str, study: &str) -> Value {
    tracktree(
        &reference().join("cases/orders").join(case),
        &[command, study],
    )
    .json()
}

fn orders(case: &str) -> Orders {
    serde_json::from_value(answer(case, "trades", "study.json")).unwrap()
}

fn backtest(case: &str) -> StrategyResult {
    serde_json::from_value::<StudyResult>(answer(case, "run", "study.json"))
        .unwrap()
        .strategies
        .remove(0)
}

fn shares(orders: &Orders, asset: &str) -> f64 {
    orders
        .orders
        .iter()
        .filter(|it| it.asset == asset)
        .filter_map(|it| it.shares)
        .sum()
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn tax_is_as_it_is_filed() {
    for (case, tax) in [
        ("long-loss-short-gain", 0.0),
        ("short-loss-long-gain", 150.0),
        ("one-year-over-a-leap-day", 700.0),
    ] {
        assert_near(orders(case).tax.unwrap(), tax, 1e-6);
    }
    assert!(
        orders("credit-is-spent")
            .orders
            .iter()
            .map(|it| it.amount.max(0.0))
            .sum::<f64>()
            <= 10_000.0
    );
    assert!(shares(&orders("wash-sale-by-default"), "ALDR") <= 0.0);
    assert_eq!(
        shares(&orders("wash-rule-blocks-whole-sale"), "ALDR"),
        -100.0
    );
    assert_eq!(shares(&orders("excluded-kept-wash-sale"), "S02"), -610.0);
    let own = backtest("withdrawal-pays-more-than-asked");
    assert!(own.steps.iter().map(|it| -it.flow).sum::<f64>() <= 8000.0);
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn whole_shares_invest_the_cash_within_the_limits() {
    let (small, spread) = (
        orders("whole-shares-idle-cash"),
        orders("whole-shares-concentrated"),
    );
    assert!(small.cash_after < 125.0 && small.expected_tracking_error < Some(0.055));
    assert!(spread.cash_after <= 200.0 && spread.orders.iter().all(|it| it.weight_after < 0.15));
    let capped = orders("rounding-breaks-cap");
    assert!(
        capped
            .orders
            .iter()
            .all(|it| it.weight_after <= 0.05 + 1e-6)
            && capped.orders.len() <= 30
    );
    assert!(!warns(&capped, Code::LotsBreakLimits) && !warns(&capped, Code::LimitsOutOfReach));
    assert!(orders("deposit-stays-idle").cash_after < 30.0);
    assert_eq!(shares(&orders("buys-delisted"), "S09"), 0.0);
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn limits_that_conflict_are_named_and_the_rest_is_done() {
    let kept = orders("cap-on-what-is-not-sold");
    assert!(kept.cash_after < 2500.0 && warns_of(&kept, Code::LimitsOutOfReach, &["at most 5%"]));
    assert!(!orders("solver-gave-up").to_place().is_empty());
    let safe = orders("safe-ignores-limits");
    assert!(shares(&safe, "BILL") == 0.0 && warns(&safe, Code::SafeAssetLimited));
    assert_eq!(
        backtest("protect-bands-break-floor").metrics.floors[0].dates_below,
        0
    );
}

#[test]
#[ignore = "needs TRACKTREE_REFERENCE"]
fn no_order_is_idle() {
    for study in ["study.json", "track.json"] {
        let orders: Orders =
            serde_json::from_value(answer("churn-after-five-cents", "trades", study)).unwrap();
        assert!(orders.to_place().is_empty());
    }
    for study in ["study.json", "nothing.json"] {
        let orders: Orders =
            serde_json::from_value(answer("fees-with-min-holding", "trades", study)).unwrap();
        assert!((1..=15).contains(&orders.to_place().len()), "{study}");
    }
    for step in backtest("orders-below-their-fee").steps {
        let sizes =
            (0..step.buys.len()).map(|it| (step.buys[it] + step.sells[it], step.holdings[it]));
        assert!({ sizes }.all(|(size, left)| size == 0.0 || size >= 5.0 || left == 0.0));
    }
    assert!(orders("last-price-missing").expected_tracking_error < Some(0.001));
}
