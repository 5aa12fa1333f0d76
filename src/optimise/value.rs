//! The value of a plan, computed plainly from the manual's formulas and from nothing that a
//! solver sees.

use super::decision::Decision;
use super::kinds::{Measure, ReturnKind};
use super::objective::Objective;
use crate::base::SortByNumber;
use crate::forecast::Tree;
use crate::portfolio::Portfolio;
use serde::{Deserialize, Serialize};

/// The position after trading at each tree node that decides: money, or weights in a fully invested
/// model.
pub struct Plan {
    pub positions: Vec<Option<Portfolio>>,
}

/// A plan's objective and the parts that models trade against each other. Parts are sums over the
/// stages, in money.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Valuation {
    pub objective: f64,
    /// Expected (B - W)+.
    pub behind: f64,
    /// Expected (W - B)+.
    pub ahead: f64,
    /// Expected shortfall below the floors, unweighted.
    pub shortfall: f64,
    /// The part of the objective that the floors add.
    pub floor_penalty: f64,
    /// Expected costs paid.
    pub costs: f64,
    /// cvar: the stages' mean of the conditional value at risk.
    pub risk: f64,
    /// cvar: the stages' mean of expected wealth.
    pub wealth: f64,
}

impl Plan {
    /// The root's holdings after trading.
    pub fn today(&self) -> &[f64] {
        self.positions[0]
            .as_ref()
            .map_or(&[], |root| &root.holdings)
    }

    /// The wealth on arrival at each node. A fully invested model compounds its weights' returns.
    pub fn wealth(&self, decision: &Decision) -> Vec<f64> {
        let tree = &decision.tree;
        let mut wealth = vec![decision.portfolio.wealth(); tree.nodes()];
        for node in 1..tree.nodes() {
            let parent = tree.branch(node).parent;
            let scale = if decision.model.is_fully_invested() {
                wealth[parent]
            } else {
                1.0
            };
            wealth[node] = self.positions[parent]
                .as_ref()
                .map_or(f64::NAN, |position| {
                    scale * position.after(tree.outcome(node))
                });
        }
        wealth
    }

    fn decided(&self) -> impl Iterator<Item = (usize, &Portfolio)> {
        self.positions
            .iter()
            .enumerate()
            .filter_map(|(node, position)| Some((node, position.as_ref()?)))
    }

    pub fn value(&self, decision: &Decision) -> Valuation {
        let (tree, model) = (&*decision.tree, &decision.model);
        let wealth = self.wealth(decision);
        let benchmark = tree.benchmark_levels(decision.benchmark_value);
        let reached = || {
            self.decided()
                .flat_map(|(node, _)| tree.children(node).iter().copied())
        };
        let expected = |of: &dyn Fn(usize) -> f64| {
            reached()
                .map(|node| tree.path_probability(node) * of(node))
                .sum::<f64>()
        };
        let mut value = Valuation {
            behind: expected(&|node| (benchmark[node] - wealth[node]).max(0.0)),
            ahead: expected(&|node| (wealth[node] - benchmark[node]).max(0.0)),
            ..Valuation::default()
        };
        if !model.is_fully_invested() {
            value.costs = self
                .decided()
                .map(|(node, position)| {
                    tree.path_probability(node) * (wealth[node] - position.wealth())
                })
                .sum();
        }
        value.objective = model.turnover_penalty * value.costs;
        match &model.objective {
            Objective::Deviation { tracking, floors } => {
                value.objective += tracking.above * value.ahead + tracking.below * value.behind;
                for floor in floors {
                    let excess = |node: usize| {
                        floor
                            .level(tree.stage(node) - 1)
                            .map_or(0.0, |level| wealth[node] - level)
                    };
                    value.floor_penalty += expected(&|node| floor.penalty.of(excess(node)));
                    // A sweep of a lone floor's penalty starts at zero, where it looks like a
                    // ceiling.
                    if floors.len() == 1 || !floor.penalty.is_ceiling() {
                        value.shortfall += expected(&|node| (-excess(node)).max(0.0));
                    }
                }
                value.objective += value.floor_penalty;
            }
            Objective::Quadratic => {
                value.objective += expected(&|node| (wealth[node] - benchmark[node]).powi(2))
            }
            Objective::Cvar {
                risk_aversion,
                confidence,
                stage_weights,
            } => {
                for (node, _) in self.decided() {
                    let stage = tree.stage(node);
                    let weight =
                        tree.path_probability(node) * stage_weights[stage] / tree.stages() as f64;
                    let children = tree
                        .children(node)
                        .iter()
                        .map(|&child| (child, tree.branch(child).probability));
                    let losses = children.clone().map(|(child, chance)| {
                        ((benchmark[child] - wealth[child]).max(0.0), chance)
                    });
                    value.risk +=
                        weight * conditional_value_at_risk(losses.collect(), confidence[stage]);
                    value.wealth += weight
                        * children
                            .map(|(child, chance)| chance * wealth[child])
                            .sum::<f64>();
                }
                value.objective +=
                    risk_aversion * value.risk - (1.0 - risk_aversion) * value.wealth;
            }
            Objective::Weights { stage_weights } => {
                value.objective = self.weights_objective(decision, stage_weights)
            }
            Objective::Static {
                measure, returns, ..
            } => {
                value.objective = measure.of(&tracking_errors(tree, 0, self.today(), *returns));
            }
        }
        value
    }

    fn weights_objective(&self, decision: &Decision, stage_weights: &[f64]) -> f64 {
        let tree = &decision.tree;
        let today = decision.portfolio.weights_without_cash();
        let at_node = |(node, position): (usize, &Portfolio)| {
            let errors = tracking_errors(tree, node, &position.holdings, ReturnKind::Simple);
            let before = match node {
                0 => today.as_ref(),
                _ => self.positions[tree.branch(node).parent]
                    .as_ref()
                    .map(|parent| &parent.holdings),
            };
            let moved: f64 = before
                .into_iter()
                .flatten()
                .zip(&position.holdings)
                .map(|(from, to)| (to - from).powi(2))
                .sum();
            let tracking = stage_weights[tree.stage(node)] * Measure::Quadratic.of(&errors);
            tree.path_probability(node) * (tracking + decision.model.turnover_penalty * moved)
        };
        self.decided().map(at_node).sum()
    }
}

impl Portfolio {
    /// The holdings over their sum, if anything is held.
    pub fn weights_without_cash(&self) -> Option<Vec<f64>> {
        let invested: f64 = self.holdings.iter().sum();
        (invested > 0.0).then(|| self.holdings.iter().map(|held| held / invested).collect())
    }
}

/// Portfolio return less benchmark return at each child of `node`, with the child's probability.
pub fn tracking_errors(
    tree: &Tree,
    node: usize,
    weights: &[f64],
    kind: ReturnKind,
) -> Vec<(f64, f64)> {
    let error = |&child: &usize| {
        let outcome = tree.outcome(child);
        let portfolio: f64 = outcome
            .assets
            .iter()
            .zip(weights)
            .map(|(gain, weight)| kind.of(*gain) * weight)
            .sum();
        (
            portfolio - kind.of(outcome.benchmark),
            tree.branch(child).probability,
        )
    };
    tree.children(node).iter().map(error).collect()
}

impl Measure {
    pub const ALL: [Self; 5] = [
        Self::Mad,
        Self::Madd,
        Self::Minmax,
        Self::Dminmax,
        Self::Quadratic,
    ];

    /// The measure of errors, each with its probability.
    pub fn of(self, errors: &[(f64, f64)]) -> f64 {
        let mean = |of: fn(f64) -> f64| {
            errors
                .iter()
                .map(|(error, chance)| chance * of(*error))
                .sum()
        };
        let largest = |of: fn(f64) -> f64| {
            errors
                .iter()
                .map(|(error, _)| of(*error))
                .fold(0.0, f64::max)
        };
        match self {
            Self::Mad => mean(f64::abs),
            Self::Madd => mean(|error| (-error).max(0.0)),
            Self::Minmax => largest(f64::abs),
            Self::Dminmax => largest(|error| -error),
            Self::Quadratic => mean(|error| error * error),
        }
    }
}

/// The mean of the worst 1 - `confidence` of the losses, which is Rockafellar and Uryasev's
/// minimum.
pub fn conditional_value_at_risk(mut losses: Vec<(f64, f64)>, confidence: f64) -> f64 {
    losses.sort_by_number(|it| -it.0);
    let tail = 1.0 - confidence;
    let mut left = tail;
    let share_of_tail = |(loss, chance): (f64, f64)| {
        let taken = chance.min(left);
        left -= taken;
        loss * taken / tail
    };
    losses.into_iter().map(share_of_tail).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_measure_of_two_errors() {
        let errors = [(4.0, 0.25), (-2.0, 0.75)];
        assert_eq!(
            Measure::ALL.map(|measure| measure.of(&errors)),
            [2.5, 1.5, 4.0, 2.0, 7.0]
        );
    }

    #[test]
    fn the_tail_takes_part_of_the_outcome_at_its_edge() {
        let losses = vec![(2.0, 0.5), (10.0, 0.25), (0.0, 0.25)];
        assert_eq!(conditional_value_at_risk(losses.clone(), 0.5), 6.0);
        assert_eq!(conditional_value_at_risk(losses, 0.0), 3.5);
    }
}
