//! How a strategy decides on one date.

use super::past::Past;
use crate::error::{Error, Result};
use crate::model::{Anchor, Costs, Decision, Model, Objective, Portfolio, Rebalance, pick};
use crate::solve::{Solved, Solver, solve};

/// A strategy, checked and ready to run.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub policy: Policy,
    /// An index into the backtest's recipes.
    pub recipe: usize,
    pub anchor: Anchor,
    pub rebalance: Rebalance,
}

#[derive(Clone, Debug)]
pub enum Policy {
    Optimise(Model),
    EqualWeight,
    /// Holds min(W, multiplier (W - floor)+) in the portfolio that `risky` chooses.
    Cppi {
        floor: f64,
        multiplier: f64,
        risky: Model,
    },
}

/// Where a strategy stands on arrival at a date.
pub struct Situation<'a> {
    pub past: &'a Past<'a>,
    pub portfolio: &'a Portfolio,
    pub costs: &'a Costs,
    /// The benchmark's level, scaled to the starting wealth.
    pub benchmark: f64,
}

/// The holdings that a policy wants, and the optimisation behind them if there was one.
pub struct Choice {
    pub target: Vec<f64>,
    pub solved: Option<Solved>,
}

impl Rule {
    pub fn model(&self) -> Option<&Model> {
        match &self.policy {
            Policy::Optimise(model) | Policy::Cppi { risky: model, .. } => Some(model),
            Policy::EqualWeight => None,
        }
    }

    /// The levels of wealth that the strategy tries to stay above.
    pub fn floors(&self) -> Vec<f64> {
        match &self.policy {
            Policy::Optimise(Model { objective: Objective::Deviation { floors, .. }, .. }) => {
                floors.iter().map(|floor| floor.levels[0]).collect()
            }
            Policy::Cppi { floor, .. } => vec![*floor],
            _ => Vec::new(),
        }
    }

    pub fn is_due(&self, step: usize) -> bool {
        match self.rebalance {
            Rebalance::Every(dates) => step.is_multiple_of(dates),
            Rebalance::Once(_) => step == 0,
        }
    }

    /// The optimisation that this strategy faces, over the assets of its outlook.
    pub fn decision(&self, situation: &Situation) -> Option<Decision> {
        let model = self.model()?.clone();
        let outlook = situation.past.outlook(self.recipe);
        let portfolio = situation.portfolio.select(&outlook.assets);
        Some(Decision {
            assets: pick(situation.past.names(), &outlook.assets),
            benchmark_value: if self.anchor == Anchor::Step { portfolio.wealth() } else { situation.benchmark },
            portfolio,
            costs: situation.costs.select(&outlook.assets),
            model,
            tree: outlook.tree.clone(),
        })
    }

    /// Only the `eligible` assets may be held on arrival.
    pub fn choose(&self, situation: &Situation, eligible: &[usize], solver: Solver) -> Result<Choice> {
        let (portfolio, costs) = (situation.portfolio.select(eligible), situation.costs.select(eligible));
        let solved = match self.decision(situation) {
            // One risky asset leaves CPPI nothing to fit.
            Some(_) if eligible.len() == 1 && matches!(self.policy, Policy::Cppi { .. }) => None,
            Some(decision) => {
                let too_few = |error: Error| {
                    Error::no_solution(
                        error.without_remedy(),
                        "Raise the cap, or start when more assets have a full window",
                    )
                };
                decision.model.check_cap(eligible.len()).map_err(too_few)?;
                Some(solve(&decision, solver)?)
            }
            None => None,
        };
        let equal = vec![1.0 / eligible.len() as f64; eligible.len()];
        let wanted = match (&self.policy, &solved) {
            (Policy::Cppi { floor, multiplier, .. }, _) => {
                let weights = solved.as_ref().map_or(&equal[..], |solved| solved.plan.today());
                let wealth = portfolio.wealth();
                portfolio.exposed(weights, wealth.min(multiplier * (wealth - floor).max(0.0)), &costs)
            }
            (_, Some(solved)) => solved.solution.trades.holdings.clone(),
            (_, None) => portfolio.fully_invested(&equal, &costs),
        };
        let mut target = vec![0.0; situation.portfolio.holdings.len()];
        eligible.iter().zip(wanted).for_each(|(&asset, wanted)| target[asset] = wanted);
        Ok(Choice { target, solved })
    }
}
