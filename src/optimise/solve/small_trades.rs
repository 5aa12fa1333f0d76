//! A smallest trade makes each asset a choice: to buy, to sell or to leave. These settle it, and
//! the model sets the amounts.

use crate::base::SortByNumber;
use crate::optimise::Decision;
use crate::portfolio::{Limit, Mandate, Trades};

/// The decision's limits, with each asset held to the side on which `trades` trade it.
pub fn with_pattern(decision: &Decision, trades: &Trades) -> Mandate {
    let mut mandate = decision.model.mandate.clone();
    let least = mandate.min_trade().unwrap_or(0.0);
    for (asset, &held) in decision.portfolio.holdings.iter().enumerate() {
        let bound = |is_least: bool, money: f64| Limit::Holding {
            asset,
            is_least,
            money,
        };
        mandate.limits.extend(
            match (trades.buys[asset] > 0.0, trades.sells[asset] > 0.0) {
                (true, _) => vec![bound(true, held + least)],
                (_, true) => vec![bound(false, (held - least).max(0.0))],
                _ => vec![bound(true, held), bound(false, held)],
            },
        );
    }
    mandate
}

/// Trades on the safe side of `wish`, without its small purchases. The first enlarge its small
/// sales, from the largest, until no more is invested than it wants; the second, if they differ,
/// enlarge them all.
pub fn cautious(decision: &Decision, wish: &Trades) -> Vec<Trades> {
    let (portfolio, least) = (
        &decision.portfolio,
        decision.model.mandate.min_trade().unwrap_or(0.0),
    );
    let mut small: Vec<usize> = (0..wish.holdings.len())
        .filter(|&asset| wish.buys[asset] + wish.sells[asset] < least)
        .collect();
    small.sort_by_number(|it| -wish.sells[*it]);
    let mut both = Vec::from([false, true].map(|sells_all| {
        let mut holdings = wish.holdings.clone();
        let mut excess: f64 = small
            .iter()
            .map(|&asset| wish.sells[asset] - wish.buys[asset])
            .sum();
        for &asset in &small {
            let held = portfolio.holdings[asset];
            let sale = if wish.sells[asset] > 0.0 && (sells_all || excess > 0.0) {
                least.min(held)
            } else {
                0.0
            };
            (holdings[asset], excess) = (held - sale, excess - sale);
        }
        portfolio.trade_to(&holdings, &decision.costs)
    }));
    both.dedup();
    both
}

/// `wish` without its small trades. The purchases that stay are scaled to leave the same cash, and
/// where none stays, the sales are left out too.
pub fn without_small(decision: &Decision, wish: &Trades) -> Trades {
    let (portfolio, costs) = (&decision.portfolio, &decision.costs);
    let least = decision.model.mandate.min_trade().unwrap_or(0.0);
    let (mut holdings, mut money) = (portfolio.holdings.clone(), portfolio.cash - wish.cash);
    for (asset, sale) in wish.sells.iter().enumerate() {
        if *sale >= least || wish.holdings[asset] == 0.0 {
            holdings[asset] -= sale;
            money += sale * (1.0 - costs.sell[asset]);
        }
    }
    let mut bought: Vec<usize> = (0..holdings.len())
        .filter(|&it| wish.buys[it] > 0.0)
        .collect();
    bought.sort_by_number(|&asset| -wish.buys[asset]);
    while let Some(&smallest) = bought.last() {
        let price = |&asset: &usize| wish.buys[asset] * (1.0 + costs.buy[asset]);
        let scale = money / bought.iter().map(price).sum::<f64>();
        if scale * wish.buys[smallest] >= least {
            bought
                .iter()
                .for_each(|&it| holdings[it] += scale * wish.buys[it]);
            return portfolio.trade_to(&holdings, costs);
        }
        bought.pop();
    }
    // Sales that were meant to raise cash still do.
    let raises_cash = wish.cash - portfolio.cash >= least;
    portfolio.trade_to(
        if raises_cash {
            &holdings
        } else {
            &portfolio.holdings
        },
        costs,
    )
}
