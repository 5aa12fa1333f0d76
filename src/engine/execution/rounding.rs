//! Trades in whole lots. Rounding never overspends or sells what is not held, mends the limits
//! that it breaks, and errs on the safe side of a floor.

use crate::base::SortByNumber;
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::policy::choice::Choice;
use crate::optimise::solve::{Failing, nearest_in_lots};
use crate::portfolio::{Costs, Limit, Mandate, Portfolio, SLACK, Trades};

/// Pairs of changes are tried among this many assets.
const MAX_PAIRED: usize = 25;
const MAX_ROUNDS: usize = 400;
const MAX_TAX_ROUNDS: usize = 8;
/// Where small changes cannot mend a limit, branch and bound is tried up to this many assets.
const MAX_EXACT: usize = 60;

/// Rounding keeps this share of the fall that the strategy's own trades survive.
const SHARE_OF_FALL: f64 = 0.99;
/// Orders that add up to less than this share of wealth come from holdings rounded to cents.
const DUST: f64 = 1e-5;

/// What whole lots do not keep, though the exact trades do.
#[derive(Clone, Debug, Default)]
pub struct RoundingLoss {
    pub broken_limits: Vec<Limit>,
    /// Whether the position survives a smaller fall than the strategy wants.
    pub cuts_margin: bool,
}

/// The trades in whole `lots` that come nearest to a choice, whose `exact` trades are known.
pub fn in_lots(
    context: &DecisionContext,
    choice: &Choice,
    exact: &Trades,
    lots: &[f64],
) -> (Trades, RoundingLoss) {
    let portfolio = &context.account.portfolio;
    let wanted = choice.target.iter().zip(&portfolio.holdings);
    let wish: Vec<f64> = wanted.map(|(wanted, held)| wanted - held).collect();
    let (mandate, safe) = (context.limits_for(&exact.position()), context.rule.safe);
    let floor = context.floor_to_next_trade();
    let margin = floor.map(|floor| Margin::of(&exact.position().with_as_cash(safe), floor));
    // The tax depends on the rounded sales, so it is set aside until enough is.
    let (mut after_tax, mut tax) = (portfolio.clone(), context.tax_on(&wish));
    let mut trades = portfolio.hold();
    for _ in 0..MAX_TAX_ROUNDS {
        after_tax.cash = portfolio.cash - tax;
        let rounding = Rounding {
            portfolio: &after_tax,
            costs: context.costs,
            mandate: &mandate,
            margin,
            lots,
            wish: &wish,
            safe,
            allows: &|asset, change| context.allows(asset, change),
        };
        let changes = rounding.round().changes();
        trades = context.trades(&changes);
        let due = context.tax_on(&changes);
        if trades.cash >= 0.0 || due <= tax {
            break;
        }
        tax = due;
    }
    let exact = &exact.clone().with_as_cash(safe);
    let limited = trades.clone().with_as_cash(safe);
    let was_kept =
        |limit: &&Limit| choice.out_of_reach.is_none() || limit.excess(portfolio, exact) <= SLACK;
    let broken = mandate.broken(portfolio, &limited).filter(was_kept);
    let loss = RoundingLoss {
        broken_limits: broken.cloned().collect(),
        cuts_margin: margin.is_some_and(|margin| margin.lack(&limited.position()) > 0.0),
    };
    (trades, loss)
}

/// The safety above a floor that rounding must keep.
#[derive(Clone, Copy)]
struct Margin {
    fall: f64,
    /// The wealth to be left after that fall.
    least: f64,
}

impl Margin {
    /// A wish that cash covers, or that is already below the floor, must keep its cash.
    fn of(wish: &Portfolio, floor: f64) -> Self {
        match wish.fall_to(floor) {
            fall if fall > 0.0 && fall < 1.0 => Self {
                fall: SHARE_OF_FALL * fall,
                least: floor,
            },
            _ => Self {
                fall: 1.0,
                least: floor.min(wish.cash),
            },
        }
    }

    /// The money that a position lacks after the fall.
    fn lack(self, position: &Portfolio) -> f64 {
        let left = position.cash + (1.0 - self.fall) * position.holdings.iter().sum::<f64>();
        (self.least - left - 1e-9 * position.wealth()).max(0.0)
    }
}

/// Lower is better, and each counts before the next.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Faults {
    overspent: f64,
    broken_limits: f64,
    lack_of_margin: f64,
    distance_from_wish: f64,
}

impl Faults {
    fn break_a_rule(self) -> bool {
        self.overspent + self.broken_limits > 0.0
    }
}

struct Rounding<'a> {
    portfolio: &'a Portfolio,
    costs: &'a Costs,
    mandate: &'a Mandate,
    margin: Option<Margin>,
    /// The money in one lot of each asset; zero where any amount can be traded.
    lots: &'a [f64],
    /// The change of each holding that the strategy wants.
    wish: &'a [f64],
    /// The asset that limits and the margin count as cash.
    safe: Option<usize>,
    /// Whether the wash-sale rule allows a change of a holding.
    allows: &'a dyn Fn(usize, f64) -> bool,
}

impl Rounding<'_> {
    fn trades(&self, changes: &[f64]) -> Trades {
        self.portfolio.changed_by(changes, self.costs)
    }

    fn faults(&self, changes: &[f64]) -> Faults {
        let trades = self.trades(changes);
        let overspent = (-trades.cash).max(0.0);
        let trades = trades.with_as_cash(self.safe);
        let broken_limits = self
            .mandate
            .limits
            .iter()
            .map(|limit| (limit, limit.excess(self.portfolio, &trades)))
            .filter(|(_, excess)| *excess > SLACK)
            // Weights that are out of reach are no reason to break a limit on trading.
            .map(|(limit, excess)| {
                if limit.is_on_trading() {
                    1e6 * excess
                } else {
                    excess
                }
            })
            .sum();
        Faults {
            overspent,
            broken_limits,
            lack_of_margin: self
                .margin
                .map_or(0.0, |margin| margin.lack(&trades.position())),
            distance_from_wish: changes
                .iter()
                .zip(self.wish)
                .map(|(change, wish)| (change - wish) * (change - wish))
                .sum(),
        }
    }

    /// A count of lots as a change. A sale of more than is held sells all, odd shares included.
    fn whole(&self, asset: usize, lots: f64) -> f64 {
        (lots * self.lots[asset]).max(-self.portfolio.holdings[asset])
    }

    fn alternatives(&self, asset: usize, changes: &[f64]) -> Vec<f64> {
        let (lot, now) = (self.lots[asset], changes[asset]);
        let mut others = if lot > 0.0 {
            let (below, above) = ((now / lot - 1e-6).ceil(), (now / lot + 1e-6).floor());
            [below - 1.0, above + 1.0, below - 3.0, above + 3.0, 0.0]
                .map(|lots| self.whole(asset, lots))
                .to_vec()
        } else {
            vec![
                (now + 1.5 * self.trades(changes).cash.min(0.0))
                    .max(-self.portfolio.holdings[asset]),
            ]
        };
        others.dedup();
        others.retain(|other| *other != now && (self.allows)(asset, *other));
        others
    }

    /// Buying less and selling more than the wish cannot cost more than it does.
    fn rounded_down(&self, asset: usize) -> f64 {
        let (wish, lot) = (self.wish[asset], self.lots[asset]);
        if lot == 0.0 {
            return wish;
        }
        let lots = (wish / lot + 1e-7).floor();
        let mut near = [lots, lots + 1.0]
            .map(|lots| self.whole(asset, lots))
            .into_iter();
        near.find(|change| (self.allows)(asset, *change))
            .unwrap_or(0.0)
    }

    fn round(&self) -> Trades {
        let down = (0..self.wish.len()).map(|asset| self.rounded_down(asset));
        let mut changes = self.improved(down.collect());
        let faults = self.faults(&changes);
        if faults.break_a_rule() && changes.len() <= MAX_EXACT {
            changes = self
                .exact()
                .filter(|exact| (0..exact.len()).all(|it| (self.allows)(it, exact[it])))
                .map(|exact| self.improved(exact))
                .filter(|exact| self.faults(exact) < faults)
                .unwrap_or(changes);
        }
        let none = vec![0.0; changes.len()];
        let is_dust =
            changes.iter().map(|change| change.abs()).sum::<f64>() < DUST * self.portfolio.wealth();
        let is_needless = is_dust
            && Faults {
                distance_from_wish: 0.0,
                ..self.faults(&none)
            } <= self.faults(&changes);
        self.trades(if is_needless { &none } else { &changes })
    }

    /// If this finds nothing, the orders say which limits they break.
    fn exact(&self) -> Option<Vec<f64>> {
        let portfolio = &self.portfolio.with_as_cash(self.safe);
        let before = &portfolio.holdings;
        let wished = self.trades(self.wish).position();
        let wanted = wished.with_as_cash(self.safe).holdings;
        let mut mandate = self.mandate.clone();
        mandate.limits.extend(self.safe.map(|asset| Limit::Holding {
            asset,
            is_least: false,
            money: 0.0,
        }));
        let (costs, failing) = (self.costs, Failing::GiveUp);
        let after =
            nearest_in_lots(&mandate, portfolio, costs, &wanted, failing, self.lots).ok()??;
        let change = |asset: usize| match (after[asset] - before[asset], self.lots[asset]) {
            _ if self.safe == Some(asset) => self.rounded_down(asset),
            (change, 0.0) if change.abs() < 1e-9 * portfolio.wealth() => 0.0,
            (change, 0.0) => change,
            (_, lot) if after[asset] < 1e-6 * lot => -before[asset],
            (change, lot) => self.whole(asset, (change / lot).round()),
        };
        Some((0..before.len()).map(change).collect())
    }

    fn improved(&self, mut changes: Vec<f64>) -> Vec<f64> {
        let mut assets: Vec<usize> = (0..changes.len())
            .filter(|&asset| self.wish[asset] != 0.0 || self.portfolio.holdings[asset] > 0.0)
            .collect();
        assets.sort_by_number(|it| -self.wish[*it].abs());
        for _ in 0..MAX_ROUNDS {
            let moves: Vec<(usize, f64)> = assets
                .iter()
                .flat_map(|&asset| {
                    self.alternatives(asset, &changes)
                        .into_iter()
                        .map(move |change| (asset, change))
                })
                .collect();
            let now = self.faults(&changes);
            let paired = &moves[..moves.len().min(5 * MAX_PAIRED)];
            let pairs = paired.iter().enumerate().flat_map(|(at, first)| {
                paired[..at]
                    .iter()
                    .filter(|second| second.0 != first.0)
                    .map(|second| [*first, *second])
            });
            let single = self.best(&changes, now, moves.iter().map(|single| [*single; 2]));
            let Some(better) = single
                .or_else(|| self.best(&changes, now, pairs.take_while(|_| now.break_a_rule())))
            else {
                break;
            };
            changes = better;
        }
        changes
    }

    fn best(
        &self,
        changes: &[f64],
        now: Faults,
        moves: impl Iterator<Item = [(usize, f64); 2]>,
    ) -> Option<Vec<f64>> {
        let mut best = (now, None);
        for both in moves {
            let mut other = changes.to_vec();
            both.into_iter()
                .for_each(|(asset, change)| other[asset] = change);
            let faults = self.faults(&other);
            if faults < best.0 {
                best = (faults, Some(other));
            }
        }
        best.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::position;

    /// In lots of 100, without costs or limits.
    fn rounded(portfolio: Portfolio, wish: [f64; 2], margin: Option<Margin>) -> Vec<f64> {
        let free = Costs {
            fee: 0.0,
            buy: vec![0.0; 2],
            sell: vec![0.0; 2],
        };
        let rounding = Rounding {
            portfolio: &portfolio,
            costs: &free,
            mandate: &Mandate::default(),
            margin,
            lots: &[100.0; 2],
            safe: None,
            allows: &|_, _| true,
            wish: &wish,
        };
        rounding.round().holdings
    }

    #[test]
    fn it_takes_the_nearest_lots_that_cash_pays_for() {
        let with_cash = |cash| rounded(position([0.0; 2], cash), [190.0, 160.0], None);
        assert_eq!(with_cash(400.0), [200.0, 200.0]);
        assert_eq!(with_cash(350.0), [200.0, 100.0]);
    }

    #[test]
    fn odd_shares_are_sold_with_the_rest() {
        let left = rounded(position([130.0, 0.0], 0.0), [-130.0, 0.0], None);
        assert_eq!(left, [0.0, 0.0]);
    }

    #[test]
    fn near_a_floor_it_buys_less() {
        let margin = Margin::of(&position([190.0, 0.0], 810.0), 950.0);
        let bought = rounded(position([0.0; 2], 1000.0), [190.0, 0.0], Some(margin));
        assert_eq!(bought, [100.0, 0.0]);
    }
}
