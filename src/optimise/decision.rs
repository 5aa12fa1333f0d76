//! One optimisation: a portfolio, a model and a scenario tree.

use super::kinds::ReturnKind;
use super::objective::{Model, Objective};
use crate::base::{Code, Error, Result, json, message, setting};
use crate::forecast::Tree;
use crate::portfolio::{Costs, Mandate, Portfolio};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Decision {
    pub assets: Vec<String>,
    pub portfolio: Portfolio,
    pub benchmark_value: f64,
    pub costs: Costs,
    pub model: Model,
    pub tree: Arc<Tree>,
    /// In a backtest after its first date: a search for few names starts from those held, and
    /// changes must pay.
    pub keeps_names: bool,
}

impl Decision {
    /// Every limit that today's trades must keep.
    pub fn mandate(&self) -> Mandate {
        self.model.limits_from(&self.portfolio)
    }

    /// This decision with other limits.
    pub fn under(&self, mandate: Mandate) -> Self {
        Self {
            model: Model {
                mandate,
                ..self.model.clone()
            },
            ..self.clone()
        }
    }

    /// Each asset's, over the first stage.
    pub fn mean_returns(&self, kind: ReturnKind) -> impl Iterator<Item = f64> + '_ {
        let tree = &self.tree;
        (0..self.assets.len()).map(move |asset| {
            tree.children(0)
                .iter()
                .map(|&child| {
                    tree.path_probability(child) * kind.of(tree.outcome(child).assets[asset])
                })
                .sum()
        })
    }

    /// Refuses a `min_return` that no asset reaches, which solvers are slow to find out.
    pub fn check_min_return(&self) -> Result<()> {
        let Objective::Static {
            returns,
            min_return: Some(least),
            ..
        } = self.model.objective
        else {
            return Ok(());
        };
        let best = self.mean_returns(returns).fold(f64::MIN, f64::max);
        if least <= best + 1e-9 {
            return Ok(());
        }
        let [least, best] =
            [least, best].map(|share| json::plain_number((1e6 * share).round() / 1e4));
        Err(Error::no_solution(
            Code::ReturnOutOfReach,
            format!("no portfolio has an expected return of {least}%: the best asset's is {best}%"),
            message!["Lower ", setting("strategies.min_return", "min_return")],
        ))
    }
}
