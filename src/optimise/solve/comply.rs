//! The trades nearest to a wish that keep every limit, exactly and in money: a small program for
//! microlp.

mod rows;

use crate::base::Result;
use crate::portfolio::{Costs, Mandate, Portfolio};

/// What to do when no trades keep every limit.
#[derive(Clone, Copy, PartialEq)]
pub enum Failing {
    GiveUp,
    /// Keep the limits on trading, and miss those on weights by as little as possible.
    ComeNear,
}

/// The holdings after those trades, or `None` if there are none.
pub fn nearest(
    mandate: &Mandate,
    portfolio: &Portfolio,
    costs: &Costs,
    wish: &[f64],
    failing: Failing,
) -> Result<Option<Vec<f64>>> {
    nearest_in_lots(mandate, portfolio, costs, wish, failing, &[])
}

/// The same, where `lots` has the money in one lot of each asset, or zero if any amount can be
/// traded.
pub fn nearest_in_lots(
    mandate: &Mandate,
    portfolio: &Portfolio,
    costs: &Costs,
    wish: &[f64],
    failing: Failing,
    lots: &[f64],
) -> Result<Option<Vec<f64>>> {
    crate::base::needs_extras!("solver for limits");
    // An asset gets its whole-number variables only once a solution has needed them.
    let mut is_discrete = vec![false; wish.len()];
    let has_names = mandate
        .limits
        .iter()
        .any(|limit| matches!(limit, crate::portfolio::Limit::Names(_)));
    loop {
        let Some(solved) = rows::Rows::new(mandate, portfolio, costs, wish, failing, &is_discrete)
            .in_lots(lots)
            .solve()?
        else {
            return Ok(None);
        };
        let trades = portfolio.trade_to(&solved.holdings, costs);
        let (least_trade, least_holding) = (
            mandate.min_trade().unwrap_or(0.0),
            mandate.min_holding().unwrap_or(0.0) * (portfolio.wealth() - trades.costs),
        );
        let has_too_many = has_names
            && mandate
                .broken(portfolio, &trades)
                .any(|limit| matches!(limit, crate::portfolio::Limit::Names(_)));
        let is_short = |amount: f64, least: f64| amount > 0.0 && amount < least * (1.0 - 1e-9);
        let offends = |&asset: &usize| {
            let held = trades.holdings[asset];
            solved.burns[asset]
                || held > 0.0
                    && (has_too_many
                        || is_short(held, least_holding)
                        || is_short(trades.buys[asset] + trades.sells[asset], least_trade))
        };
        let offenders: Vec<usize> = (0..wish.len())
            .filter(|&asset| !is_discrete[asset])
            .filter(offends)
            .collect();
        if offenders.is_empty() {
            return Ok(Some(solved.holdings));
        }
        offenders
            .into_iter()
            .for_each(|asset| is_discrete[asset] = true);
    }
}
