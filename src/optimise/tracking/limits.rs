//! A mandate's continuous limits, as bounds of a problem.

use super::problem::{Holding, Problem, SumBounds};
use crate::portfolio::{Costs, Limit, Mandate, Portfolio};

pub fn free_holdings(portfolio: &Portfolio, costs: &Costs) -> Vec<Holding<'static>> {
    let wealth = portfolio.wealth();
    let holding = |asset: usize| Holding {
        held: portfolio.holdings[asset] / wealth,
        buy_cost: costs.buy[asset],
        sell_cost: costs.sell[asset],
        least: 0.0,
        most: 1.0,
        sell_to: 0.0,
        buy_to: f64::INFINITY,
        tax: &[],
        harvests: false,
    };
    (0..portfolio.holdings.len()).map(holding).collect()
}

pub fn impose(problem: &mut Problem, mandate: &Mandate, wealth: f64) {
    for limit in &mandate.limits {
        match *limit {
            Limit::Weight {
                ref assets,
                is_least,
                share,
                ..
            } => {
                let (least, most) = if is_least { (share, 1.0) } else { (0.0, share) };
                bound(problem, assets, least, most);
            }
            Limit::Cap(share) => {
                for own in &mut problem.holdings {
                    own.most = own.most.min(share);
                }
            }
            Limit::Forbidden { asset, buying, .. } => {
                let own = &mut problem.holdings[asset];
                *(if buying {
                    &mut own.buy_to
                } else {
                    &mut own.sell_to
                }) = own.held;
            }
            Limit::Holding {
                asset,
                is_least: true,
                money,
            } => {
                let own = &mut problem.holdings[asset];
                own.sell_to = own.sell_to.max((money / wealth).min(own.held));
            }
            Limit::Holding {
                asset,
                is_least: false,
                money,
            } => {
                let own = &mut problem.holdings[asset];
                own.buy_to = own.buy_to.min(money / wealth);
            }
            Limit::Turnover(cap) => problem.turnover = Some(cap),
            // The share that is invested keeps these.
            Limit::Cash { .. } | Limit::Invested(_) => {}
            // The searches over names and over trades keep these.
            Limit::Names(_) | Limit::MinHolding(_) | Limit::MinTrade(_) => {}
            // It has become limits on weight.
            Limit::Band { .. } => {}
        }
    }
}

fn bound(problem: &mut Problem, assets: &[usize], least: f64, most: f64) {
    if assets.len() == 1 || most == 0.0 {
        for &asset in assets {
            let own = &mut problem.holdings[asset];
            (own.least, own.most) = (own.least.max(least), own.most.min(most));
        }
    } else if let Some(sum) = problem.sums.iter_mut().find(|sum| sum.assets == assets) {
        (sum.least, sum.most) = (sum.least.max(least), sum.most.min(most));
    } else {
        let assets = assets.to_vec();
        problem.sums.push(SumBounds {
            assets,
            least,
            most,
        });
    }
}
