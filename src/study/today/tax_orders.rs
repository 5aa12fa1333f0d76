//! What tax adds to today's orders: each sale by lot, and what more or less tax would buy.

use super::live_account::LiveAccount;
use crate::base::{Day, Format, Note, note};
use crate::engine::{Decided, DecisionContext, ExecutionOptions, Past, Rule, decide};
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
    pub tracking_error: Option<f64>,
    pub traded: f64,
}

pub fn of_sale(
    live: &LiveAccount,
    context: &DecisionContext,
    decided: &Decided,
    asset: usize,
) -> Option<TaxOfSale> {
    let amount = decided.trades.sells[asset];
    let tax = context.tax.as_ref().filter(|_| amount > 0.0)?;
    let held = live.account.portfolio.holdings[asset];
    let share_price = live.prices[asset].unwrap_or(held / tax.book.units(asset));
    let mut lots = Vec::new();
    for (part, gain) in tax.sale(asset, amount) {
        let shares = part.value / share_price;
        let price = part.basis / shares;
        lots.push(SoldLot {
            date: part.bought,
            shares: (1e8 * shares).round() / 1e8,
            price,
            gain,
            tax: part.rate * gain,
        });
    }
    Some(TaxOfSale {
        gain: lots.iter().map(|lot| lot.gain).sum(),
        tax: lots.iter().map(|lot| lot.tax).sum(),
        no_purchase_until: decided
            .tax_book
            .as_ref()?
            .banned_until(asset, context.past.day()),
        lots,
    })
}

/// For a strategy that minds tax, and a portfolio with gains.
pub fn transition(live: &LiveAccount, past: &Past, execution: ExecutionOptions) -> Vec<Transition> {
    let (rule, account) = (live.rule(), &live.account);
    let has_gains = account
        .tax
        .as_ref()
        .is_some_and(|book| book.unrealised(&account.portfolio.holdings) > 0.01 * account.wealth());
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
                lots: None,
                ..execution
            },
        )
        .ok()?;
        Some(Transition {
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

/// A broker's cash does not hold a credit until the user pays it in.
pub fn on_credit(decided: &Decided) -> Option<Note> {
    let lacking = -decided.tax - decided.trades.cash;
    (lacking > 0.005).then(|| {
        note!(
            CountsOnCredit,
            "These orders spend {} of the tax that their losses save elsewhere. Pay that in before \
             you place them, or buy that much less.",
            Format::Cents.show(lacking)
        )
    })
}
