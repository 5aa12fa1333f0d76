//! A static portfolio under every measure, as in Rudolf, Wolter and Zimmermann. This is a report,
//! and decides nothing.

use super::plan::Backtest;
use crate::base::{ErrorKind, Result};
use crate::engine::context::rule::{Policy, Rule};
use crate::forecast::Tree;
use crate::market::Returns;
use crate::optimise::solve::solve;
use crate::optimise::{Decision, Measure, Model, Objective, ReturnKind, tracking_errors};
use crate::portfolio::{Portfolio, pick};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Weights are held constant throughout, without costs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scores {
    /// The first date's weights over their own window.
    pub in_sample: Score,
    /// The same weights over the dates of the backtest.
    pub out_of_sample: Score,
    /// The weights that would have been best for those dates, unless none keep the limits there.
    pub refitted: Option<Score>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Score {
    pub mad: f64,
    pub madd: f64,
    pub minmax: f64,
    pub dminmax: f64,
    pub quadratic: f64,
    /// The count of periods in which the portfolio's return was below the benchmark's.
    pub downside_deviations: usize,
    pub periods: usize,
}

impl Score {
    fn new(periods: &Tree, weights: &[f64], kind: ReturnKind) -> Self {
        let errors = tracking_errors(periods, 0, weights, kind);
        let [mad, madd, minmax, dminmax, quadratic] =
            Measure::ALL.map(|measure| measure.of(&errors));
        // An optimum fits some periods exactly, up to the solver's tolerance.
        let downside_deviations = errors.iter().filter(|(error, _)| *error < -1e-8).count();
        Self {
            mad,
            madd,
            minmax,
            dminmax,
            quadratic,
            downside_deviations,
            periods: errors.len(),
        }
    }
}

impl Scores {
    /// `None` unless the rule is a static model.
    pub fn of(
        backtest: &Backtest,
        rule: &Rule,
        assets: &[usize],
        weights: &[f64],
    ) -> Result<Option<Self>> {
        let Policy::Optimise(model) = &rule.policy else {
            return Ok(None);
        };
        let Objective::Static { returns: kind, .. } = model.objective else {
            return Ok(None);
        };
        let mut later = Returns::new(assets.len());
        for step in 0..backtest.steps {
            let outcome = backtest.outcome(step);
            let gains = assets
                .iter()
                .map(|&asset| outcome.assets[asset])
                .map(|gain| if gain.is_nan() { outcome.cash } else { gain });
            later.push(gains.chain([outcome.cash, outcome.benchmark]));
        }
        let later = Arc::new(Tree::of_rows(later));
        let hindsight = Decision {
            assets: pick(&backtest.market.assets, assets),
            portfolio: Portfolio {
                holdings: weights.to_vec(),
                cash: 0.0,
            },
            benchmark_value: 1.0,
            costs: backtest.costs.select(assets),
            model: Model {
                mandate: model
                    .mandate
                    .select(assets)
                    .keeping(|limit| !limit.is_on_trading()),
                ..model.clone()
            },
            keeps_names: false,
            tree: later.clone(),
        };
        let refitted = match solve(&hindsight, backtest.solver) {
            Err(error) if error.kind() == ErrorKind::NeedsExtras => return Err(error),
            solved => solved
                .ok()
                .map(|solved| Score::new(&later, solved.plan.today(), kind)),
        };
        let window = Tree::of_rows(backtest.past(0).window(rule.scenario_config, assets));
        Ok(Some(Self {
            in_sample: Score::new(&window, weights, kind),
            out_of_sample: Score::new(&later, weights, kind),
            refitted,
        }))
    }
}
