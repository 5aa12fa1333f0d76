//! What tax adds to today's orders: each sale by lot, and what more or less tax would buy.

use super::live_account::{LiveAccount, written_shares};
use crate::base::Day;
use crate::engine::{ExecutionOptions, Past, Rule, decide};
use crate::portfolio::{Book, Sale};
use crate::study::prepare::rules::USUAL_TAX_AVERSION;
use serde::{Deserialize, Serialize};

const AVERSIONS: [f64; 7] = [30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.0];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TaxOfSale {
    /// After the cost of selling; below zero, a loss.
    pub gain: f64,
    /// Before any losses that are carried.
    pub tax: f64,
    /// The last day on which the wash-sale rule forbids buying it back.
    pub no_purchase_until: Option<Day>,
    pub lots: Vec<SoldLot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SoldLot {
    /// Of its purchase.
    pub date: Day,
    pub shares: f64,
    /// What a share of it cost.
    pub price: f64,
    pub gain: f64,
    pub tax: f64,
}

/// What today's trades come to at one `tax_aversion`, in fractions of shares.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transition {
    pub tax_aversion: f64,
    pub tax: f64,
    /// The net gain that is realised, and the losses in it.
    pub gains: f64,
    pub harvested: f64,
    pub tracking_error: Option<f64>,
    pub traded: f64,
}

/// An asset's sale today, as the book has it `after` the orders.
pub fn of_sale(live: &LiveAccount, after: &Book, asset: usize) -> Option<TaxOfSale> {
    let todays = &after.sales()[live.account.book.sales().len()..];
    let lot = |sale: &Sale| SoldLot {
        date: sale.bought,
        shares: written_shares(sale.shares),
        price: sale.basis / sale.shares,
        gain: sale.gain(),
        tax: after.rules().rate(sale.is_long) * sale.gain(),
    };
    let lots: Vec<SoldLot> = todays
        .iter()
        .filter(|sale| sale.asset == asset)
        .map(lot)
        .collect();
    (after.is_taxed() && !lots.is_empty()).then(|| TaxOfSale {
        gain: lots.iter().map(|lot| lot.gain).sum(),
        tax: lots.iter().map(|lot| lot.tax).sum(),
        no_purchase_until: after.banned_until(asset, live.account.day),
        lots,
    })
}

/// For a strategy that minds tax, and a portfolio with gains.
pub fn transition(live: &LiveAccount, past: &Past, execution: ExecutionOptions) -> Vec<Transition> {
    let (rule, account) = (live.rule(), &live.account);
    let unrealised = account.wealth() - account.portfolio.cash - account.book.basis();
    let has_gains = account.book.is_taxed()
        && account.book.rules().gains_budget.is_none()
        && unrealised > 0.01 * account.wealth();
    let at = |tax_aversion: f64| {
        let rule = Rule {
            tax_aversion: tax_aversion * USUAL_TAX_AVERSION,
            ..rule.clone()
        };
        let decided = decide(
            &rule,
            account,
            past,
            ExecutionOptions {
                lots: &[],
                ..execution
            },
        )
        .ok()?;
        let tax = account.tax_day(execution.costs)?;
        let gains = decided
            .trades
            .changes()
            .into_iter()
            .enumerate()
            .map(|(asset, change)| tax.realised(asset, change).0.total());
        let gains: Vec<f64> = gains.collect();
        Some(Transition {
            gains: gains.iter().sum(),
            harvested: gains.iter().fold(0.0, |sum, gain| sum - gain.min(0.0)),
            tax_aversion,
            tax: decided.tax,
            tracking_error: decided.expected_tracking_error,
            traded: decided.trades.traded(),
        })
    };
    let is_wanted = has_gains && rule.tax_aversion > 0.0 && !account.has_decided;
    AVERSIONS
        .into_iter()
        .filter(|_| is_wanted)
        .filter_map(at)
        .collect()
}
