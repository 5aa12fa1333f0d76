//! How a strategy decides on one date.

use super::past::Past;
use super::protecting;
use crate::base::{Error, ErrorKind, Result};
use crate::optimise::solve::{Solved, Solver, come_near, solve};
use crate::optimise::{Decision, Model, Objective};
use crate::portfolio::{Anchor, Costs, FloorRule, Portfolio, Rebalance, Triggers, pick};

/// A strategy, checked and ready to run.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub policy: Policy,
    /// An index into the backtest's recipes.
    pub recipe: usize,
    pub floors: Vec<FloorRule>,
    pub anchor: Anchor,
    pub rebalance: Rebalance,
    pub triggers: Option<Triggers>,
}

#[derive(Clone, Debug)]
pub enum Policy {
    Optimise(Model),
    /// The same, but it never gambles to climb back to its floor, and costs do not keep it out of the market.
    Protect(Model),
    EqualWeight,
    /// Holds min(W, multiplier (W - floor)+) in the portfolio that `risky` chooses.
    Cppi {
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
    /// The highest wealth so far.
    pub peak: f64,
}

/// The holdings that a policy wants, and the optimisation behind them if there was one.
pub struct Choice {
    pub target: Vec<f64>,
    pub solved: Option<Solved>,
    /// Why the limits cannot all be kept today.
    pub out_of_reach: Option<Error>,
}

impl Rule {
    pub fn model(&self) -> Option<&Model> {
        match &self.policy {
            Policy::Optimise(model)
            | Policy::Protect(model)
            | Policy::Cppi { risky: model, .. } => Some(model),
            Policy::EqualWeight => None,
        }
    }

    /// One risky asset leaves CPPI nothing to fit.
    pub fn needs_tree(&self, assets: usize) -> bool {
        self.model().is_some() && assets > usize::from(matches!(self.policy, Policy::Cppi { .. }))
    }

    pub fn is_due(&self, step: usize) -> bool {
        match self.rebalance {
            Rebalance::Every(dates) => step.is_multiple_of(dates),
            Rebalance::Once(_) => step == 0,
        }
    }

    pub fn true_floors(&self) -> impl Iterator<Item = &FloorRule> {
        self.floors.iter().filter(|floor| !floor.is_ceiling)
    }

    pub fn has_floor(&self) -> bool {
        self.first_floor().is_some()
    }

    /// The index of the first floor that is not a ceiling.
    pub fn first_floor(&self) -> Option<usize> {
        self.floors.iter().position(|floor| !floor.is_ceiling)
    }

    /// A floor's level at the end of each stage of today's tree, where it has one.
    pub fn staged_levels(&self, floor: &FloorRule, situation: &Situation) -> Vec<Option<f64>> {
        let past = situation.past;
        let stages = past
            .horizons(self.recipe)
            .zip(past.stage_lengths(self.recipe))
            .enumerate();
        stages
            .map(|(stage, (ahead, periods))| {
                floor.planned(
                    stage,
                    past.step() + ahead,
                    *periods,
                    situation.peak,
                    past.cash_return(),
                )
            })
            .collect()
    }

    /// The highest floor to stay above, `periods` from now.
    pub fn floor(&self, situation: &Situation, periods: usize) -> Option<f64> {
        let past = situation.past;
        self.true_floors()
            .filter_map(|floor| {
                floor.planned(
                    0,
                    past.step() + periods,
                    1,
                    situation.peak,
                    past.cash_return(),
                )
            })
            .reduce(f64::max)
    }

    /// The level to be above in one period, so that cash then keeps above the floors until the next trade.
    pub fn floor_to_next_trade(&self, situation: &Situation) -> Option<f64> {
        // Further ahead than this, a growing floor would overflow.
        const LONGEST_WAIT: usize = 10_000;
        let periods = self.rebalance.periods().min(LONGEST_WAIT);
        let interest = situation.past.cash_growth((periods - 1) as f64);
        let next = self.floor(situation, 1)?;
        Some(
            self.floor(situation, periods)
                .map_or(next, |later| next.max(later / interest)),
        )
    }

    /// The model with today's floors, and with its limits on the assets that can be held.
    fn model_today(&self, situation: &Situation, assets: &[usize]) -> Option<Model> {
        let mut model = self.model()?.clone();
        model.mandate = model.mandate.select(assets);
        if let Objective::Deviation { floors, .. } = &mut model.objective {
            for (floor, rule) in floors.iter_mut().zip(&self.floors) {
                let planned = self.staged_levels(rule, situation);
                floor.levels = planned.iter().map(|level| level.unwrap_or(0.0)).collect();
                floor.stages = planned.iter().flatten().count();
            }
        }
        Some(model)
    }

    /// The level from which it follows the benchmark today.
    pub fn benchmark_value(&self, situation: &Situation) -> f64 {
        if self.anchor == Anchor::Step {
            situation.portfolio.wealth()
        } else {
            situation.benchmark
        }
    }

    /// The optimisation that this strategy faces, over the assets of its outlook.
    pub fn decision(&self, situation: &Situation) -> Option<Decision> {
        let outlook = self.model().map(|_| situation.past.outlook(self.recipe))?;
        let portfolio = situation.portfolio.select(&outlook.assets);
        let mut decision = Decision {
            assets: pick(situation.past.names(), &outlook.assets),
            benchmark_value: self.benchmark_value(situation),
            keeps_names: situation.past.step() > 0
                && portfolio.holdings.iter().any(|held| *held > 0.0),
            portfolio,
            costs: situation.costs.select(&outlook.assets),
            model: self.model_today(situation, &outlook.assets)?,
            tree: outlook.tree.clone(),
        };
        if matches!(self.policy, Policy::Protect(_)) {
            protecting::adjust(self, situation, &mut decision);
        }
        Some(decision)
    }

    /// Only the `eligible` assets may be held on arrival.
    pub fn choose(
        &self,
        situation: &Situation,
        eligible: &[usize],
        solver: Solver,
    ) -> Result<Choice> {
        let (portfolio, costs) = (
            situation.portfolio.select(eligible),
            situation.costs.select(eligible),
        );
        let spread = |wanted: Vec<f64>| {
            let mut target = vec![0.0; situation.portfolio.holdings.len()];
            eligible
                .iter()
                .zip(wanted)
                .for_each(|(&asset, wanted)| target[asset] = wanted);
            target
        };
        let mut solved = None;
        if let Some(decision) = self
            .needs_tree(eligible.len())
            .then(|| self.decision(situation))
            .flatten()
        {
            solved = match solve(&decision, solver) {
                Err(error) if error.kind() == ErrorKind::NoSolution => {
                    let (holdings, why) = come_near(&decision, solver)?.ok_or(error)?;
                    return Ok(Choice {
                        target: spread(holdings),
                        solved: None,
                        out_of_reach: Some(why),
                    });
                }
                solved => Some(solved?),
            };
        }
        let equal = vec![1.0 / eligible.len() as f64; eligible.len()];
        let wanted = match (&self.policy, &solved) {
            (Policy::Cppi { multiplier, .. }, _) => {
                let (weights, wealth) = (
                    solved
                        .as_ref()
                        .map_or(&equal[..], |solved| solved.plan.today()),
                    portfolio.wealth(),
                );
                // On the date on which a floor is due, it has been met or missed before the trade.
                let floor = self.floor(situation, 1).and(self.floor(situation, 0));
                portfolio.exposed(
                    weights,
                    floor.map_or(wealth, |floor| {
                        wealth.min(multiplier * (wealth - floor).max(0.0))
                    }),
                    &costs,
                )
            }
            (_, Some(solved)) => solved.solution.trades.holdings.clone(),
            (_, None) => portfolio.fully_invested(&equal, &costs),
        };
        Ok(Choice {
            target: spread(wanted),
            solved,
            out_of_reach: None,
        })
    }
}
