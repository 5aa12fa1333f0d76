//! The program behind [`super::nearest`], with today's wealth as the unit.

use super::Failing;
use crate::base::Result;
use crate::optimise::solve::answer::gave_up;
use crate::portfolio::{Costs, Limit, Mandate, Portfolio};
use microlp::ComparisonOp::{Eq, Ge, Le};
use microlp::{OptimizationDirection, Problem, SolveOptions, Variable};

/// Against 1 for each unit of distance from the wish.
const PRICE_OF_MISSING: f64 = 1e3;
const PRICE_OF_COSTS: f64 = 3.0;
const MAX_NODES: u64 = 4000;
const ANY: (f64, f64) = (0.0, f64::INFINITY);

pub struct Rows {
    problem: Problem,
    failing: Failing,
    /// Today's wealth in money.
    unit: f64,
    before: Vec<f64>,
    held: Vec<Variable>,
    buys: Vec<Variable>,
    sells: Vec<Variable>,
    /// After costs.
    wealth: Variable,
}

pub struct Compliant {
    pub holdings: Vec<f64>,
    /// Whether an asset is both bought and sold, which keeps a limit only on paper.
    pub burns: Vec<bool>,
}

impl Rows {
    pub fn new(
        mandate: &Mandate,
        portfolio: &Portfolio,
        costs: &Costs,
        wish: &[f64],
        failing: Failing,
        is_discrete: &[bool],
    ) -> Self {
        let (mut problem, unit) = (
            Problem::new(OptimizationDirection::Minimize),
            portfolio.wealth(),
        );
        let mut variables = |cost: f64| {
            wish.iter()
                .map(|_| problem.add_var(cost, ANY))
                .collect::<Vec<_>>()
        };
        // Twice what is held beyond the wish, less what is held, is the distance from the wish but
        // for a constant.
        let (held, buys, sells, beyond) = (
            variables(-1.0),
            variables(1e-3),
            variables(1e-3),
            variables(2.0),
        );
        let wealth = problem.add_var(-PRICE_OF_COSTS, ANY);
        let before: Vec<f64> = portfolio.holdings.iter().map(|held| held / unit).collect();
        let mut paid = vec![(wealth, 1.0)];
        for asset in 0..wish.len() {
            problem.add_constraint(
                [(held[asset], 1.0), (buys[asset], -1.0), (sells[asset], 1.0)],
                Eq,
                before[asset],
            );
            problem.add_constraint(
                [(held[asset], 1.0), (beyond[asset], -1.0)],
                Le,
                wish[asset] / unit,
            );
            paid.extend(
                [
                    (buys[asset], costs.buy[asset]),
                    (sells[asset], costs.sell[asset]),
                ]
                .into_iter()
                .filter(|entry| entry.1 > 0.0),
            );
        }
        problem.add_constraint(paid, Eq, 1.0);
        problem.add_constraint(
            held.iter()
                .map(|held| (*held, 1.0))
                .chain([(wealth, -1.0)])
                .collect::<Vec<_>>(),
            Le,
            0.0,
        );
        let mut rows = Self {
            problem,
            failing,
            unit,
            before,
            held,
            buys,
            sells,
            wealth,
        };
        let holds: Vec<(usize, Variable)> = (0..wish.len())
            .filter(|&asset| is_discrete[asset])
            .map(|asset| (asset, rows.add_choices(asset, mandate)))
            .collect();
        mandate
            .limits
            .iter()
            .for_each(|limit| rows.add_limit(limit, &holds));
        rows
    }

    /// Makes each trade a count of lots, or a sale of the whole holding.
    pub fn in_lots(mut self, lots: &[f64]) -> Self {
        for (asset, lot) in lots
            .iter()
            .map(|lot| lot / self.unit)
            .enumerate()
            .filter(|entry| entry.1 > 0.0)
        {
            let (before, held) = (self.before[asset], self.held[asset]);
            let count = self
                .problem
                .add_integer_var(0.0, (-(before / lot) as i32, (1.0 / lot) as i32));
            let sells_all = self.problem.add_binary_var(0.0);
            self.problem.add_constraint(
                [(held, 1.0), (count, -lot), (sells_all, before)],
                Eq,
                before,
            );
            self.problem
                .add_constraint([(held, 1.0), (sells_all, 1.0)], Le, 1.0);
        }
        self
    }

    /// Adds whether an asset is bought, sold and held, and returns the last.
    fn add_choices(&mut self, asset: usize, mandate: &Mandate) -> Variable {
        let [buys, sells, holds] = [(); 3].map(|()| self.problem.add_binary_var(0.0));
        let (least, before) = (
            mandate.min_trade().unwrap_or(0.0) / self.unit,
            self.before[asset],
        );
        self.problem
            .add_constraint([(buys, 1.0), (sells, 1.0)], Le, 1.0);
        self.problem
            .add_constraint([(self.buys[asset], 1.0), (buys, -1.0)], Le, 0.0);
        self.problem
            .add_constraint([(self.sells[asset], 1.0), (sells, -before)], Le, 0.0);
        self.problem
            .add_constraint([(self.held[asset], 1.0), (holds, -1.0)], Le, 0.0);
        self.problem
            .add_constraint([(self.buys[asset], 1.0), (buys, -least.min(2.0))], Ge, 0.0);
        self.problem.add_constraint(
            [(self.sells[asset], 1.0), (sells, -least.min(before))],
            Ge,
            0.0,
        );
        holds
    }

    /// Requires the entries to sum to at most `limit`, or pays for the excess.
    fn add_soft(&mut self, entries: impl IntoIterator<Item = (Variable, f64)>, limit: f64) {
        let excess = (self.failing == Failing::ComeNear)
            .then(|| (self.problem.add_var(PRICE_OF_MISSING, ANY), -1.0));
        self.problem.add_constraint(
            entries.into_iter().chain(excess).collect::<Vec<_>>(),
            Le,
            limit,
        );
    }

    fn add_weight(&mut self, assets: &[usize], is_least: bool, share: f64) {
        let sign = if is_least { -1.0 } else { 1.0 };
        let entries: Vec<_> = assets
            .iter()
            .map(|&asset| (self.held[asset], sign))
            .chain([(self.wealth, -sign * share)])
            .collect();
        self.add_soft(entries, 0.0);
    }

    fn add_limit(&mut self, limit: &Limit, holds: &[(usize, Variable)]) {
        let all: Vec<usize> = (0..self.held.len()).collect();
        match *limit {
            Limit::Weight {
                ref assets,
                is_least,
                share,
                ..
            } => {
                self.add_weight(assets, is_least, share);
                // What may not be held at all is not bought to come nearer to another limit.
                if self.failing == Failing::ComeNear && !is_least && share == 0.0 {
                    let purchases: Vec<_> = assets.iter().map(|&it| (self.buys[it], 1.0)).collect();
                    self.problem.add_constraint(purchases, Le, 0.0);
                }
            }
            Limit::Cash { is_least, share } => self.add_weight(&all, !is_least, 1.0 - share),
            Limit::Invested(share) => self.add_weight(&all, true, 1.0 - share),
            Limit::Cap(share) => all
                .iter()
                .for_each(|&asset| self.add_weight(&[asset], false, share)),
            Limit::Forbidden { asset, buying, .. } => self.problem.add_constraint(
                [(
                    if buying {
                        self.buys[asset]
                    } else {
                        self.sells[asset]
                    },
                    1.0,
                )],
                Le,
                0.0,
            ),
            Limit::Holding {
                asset,
                is_least,
                money,
            } => self.problem.add_constraint(
                [(self.held[asset], 1.0)],
                if is_least { Ge } else { Le },
                money / self.unit,
            ),
            Limit::Turnover(cap) => self.problem.add_constraint(
                self.buys
                    .iter()
                    .chain(&self.sells)
                    .map(|traded| (*traded, 1.0))
                    .collect::<Vec<_>>(),
                Le,
                cap,
            ),
            Limit::MinHolding(share) => holds.iter().for_each(|&(asset, holds)| {
                self.add_soft(
                    [
                        (self.held[asset], -1.0),
                        (self.wealth, share),
                        (holds, share),
                    ],
                    share,
                )
            }),
            Limit::Names(count) if !holds.is_empty() => self.add_soft(
                holds.iter().map(|holds| (holds.1, 0.01)),
                0.01 * count as f64,
            ),
            Limit::Names(_) | Limit::MinTrade(_) | Limit::Band { .. } => {}
        }
    }

    pub fn solve(self) -> Result<Option<Compliant>> {
        let mut options = SolveOptions::default();
        (
            options.node_limit,
            options.tolerances.feasibility,
            options.int_tol,
            options.mip_gap,
        ) = (Some(MAX_NODES), 1e-9, 1e-9, 1e-5);
        let solution = match self.problem.solve_with(options) {
            Ok(outcome) => outcome.into_solution().map_err(|_| {
                gave_up(
                    "simplex",
                    "it could not tell whether the limits can hold together",
                )
            })?,
            Err(microlp::Error::Infeasible) => return Ok(None),
            Err(error) => return Err(gave_up("simplex", error)),
        };
        let burns = self
            .buys
            .iter()
            .zip(&self.sells)
            .map(|(buy, sell)| solution.var_value(*buy).min(solution.var_value(*sell)) > 1e-8)
            .collect();
        Ok(Some(Compliant {
            holdings: self
                .held
                .iter()
                .map(|held| self.unit * solution.var_value(*held).max(0.0))
                .collect(),
            burns,
        }))
    }
}
