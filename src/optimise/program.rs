//! The one statement of a decision that every solver reads.
//!
//! Each tree node that trades has a position y = (holdings, wealth after trading, and in some
//! models a threshold), with today's wealth as the unit. Holdings and the threshold are never
//! negative. The objective is linear in y plus convex terms, each a function of one linear form of
//! y; a child that does not trade is only a form on its parent's position.

use crate::base::linear::dot;
use crate::portfolio::Costs;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Program {
    pub assets: usize,
    /// Whether y ends in a threshold: CVaR's value at risk, or the largest error of a minimax
    /// model.
    pub has_threshold: bool,
    pub trading: Trading,
    /// The holdings and the wealth on arrival at the root.
    pub start: Vec<f64>,
    pub start_wealth: f64,
    pub turnover: Option<Turnover>,
    /// If only some assets may be held: the shares to keep among them, by their places there, and
    /// the assets.
    pub support: Option<(Vec<Share>, Vec<usize>)>,
    /// Breadth first, so that siblings are neighbours.
    pub nodes: Vec<Node>,
    /// Bounds on the assets' shares of wealth, at every node.
    pub shares: Vec<Share>,
    pub constant: f64,
    /// The objective is never below this: zero, unless the model has rewards.
    pub least: f64,
    /// The model's objective is `unit` times (the program's plus `offset`).
    pub unit: f64,
    pub offset: f64,
    /// Solvers aim at this share of their usual absolute gap, so that a large unit does not show in
    /// money.
    pub fineness: f64,
}

/// Requires the root's holdings to be at most `cap` away from `from`, summed over the assets.
#[derive(Clone, Debug)]
pub struct Turnover {
    pub from: Vec<f64>,
    pub cap: f64,
}

#[derive(Clone, Debug)]
pub enum Trading {
    /// Holdings grow with returns, trades cost money, and wealth falls by the costs.
    Money(Costs),
    /// Holdings are weights that carry over unchanged, and wealth stays 1.
    Weights,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub tree_node: usize,
    /// An index into the program's nodes; 0 at the root too.
    pub parent: usize,
    pub children: Range<usize>,
    pub probability: f64,
    /// The growth factor of each asset, then of cash, from the parent to here. All ones at the
    /// root.
    pub growth: Vec<f64>,
    /// The objective has this times the squared distance of the holdings from those on arrival.
    pub proximal_weight: f64,
    pub linear: Vec<f64>,
    /// Rows of `width()` coefficients.
    pub forms: Vec<f64>,
    pub terms: Vec<ConvexTerm>,
}

/// A function of u = sign (form . y) + offset.
#[derive(Clone, Copy, Debug)]
pub struct ConvexTerm {
    pub form: usize,
    pub sign: f64,
    pub offset: f64,
    pub weight: f64,
    pub kind: TermKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TermKind {
    /// Costs weight max(u, 0).
    Hinge,
    /// Requires u <= 0.
    AtMostZero,
    /// Costs weight u^2.
    Square,
    /// Requires u = 0.
    Zero,
}

/// Requires sign (holding - share wealth) <= 0: a cap with sign 1, a least weight with sign -1.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub asset: usize,
    pub sign: f64,
    pub share: f64,
}

impl Share {
    pub fn excess(&self, position: &[f64], wealth: f64) -> f64 {
        self.sign * (position[self.asset] - self.share * wealth)
    }
}

impl Node {
    pub fn width(&self) -> usize {
        self.linear.len()
    }

    pub fn form(&self, index: usize) -> &[f64] {
        &self.forms[index * self.width()..][..self.width()]
    }

    /// Adds a form, padded with zeros to the width, and returns its index.
    pub fn add_form(&mut self, coefficients: impl IntoIterator<Item = f64>) -> usize {
        let index = self.forms.len() / self.width();
        self.forms.extend(coefficients);
        self.forms.resize((index + 1) * self.width(), 0.0);
        index
    }

    pub fn add_term(&mut self, kind: TermKind, form: usize, sign: f64, offset: f64, weight: f64) {
        self.terms.push(ConvexTerm {
            form,
            sign,
            offset,
            weight,
            kind,
        });
    }

    /// The term's u at the position `y`.
    pub fn argument(&self, term: &ConvexTerm, y: &[f64]) -> f64 {
        term.sign * dot(self.form(term.form), y) + term.offset
    }

    /// The wealth on arrival here, as a form on the parent's holdings and wealth.
    pub fn arrival_wealth(&self) -> impl Iterator<Item = f64> + '_ {
        let (assets, cash) = (
            &self.growth[..self.growth.len() - 1],
            self.growth[self.growth.len() - 1],
        );
        assets.iter().map(move |growth| growth - cash).chain([cash])
    }
}

impl Program {
    pub fn width(&self) -> usize {
        self.assets + 1 + usize::from(self.has_threshold)
    }

    pub fn costs(&self) -> Option<&Costs> {
        match &self.trading {
            Trading::Money(costs) => Some(costs),
            Trading::Weights => None,
        }
    }

    /// The assets whose trades cost money. The others need no variables for buying and selling.
    pub fn costly_assets(&self) -> Vec<usize> {
        (0..self.assets)
            .filter(|&asset| self.costs().is_some_and(|costs| !costs.is_free(asset)))
            .collect()
    }

    /// Writes the holdings on arrival at a node and returns the wealth, given the positions of all
    /// nodes before it.
    pub fn arrive(&self, node: usize, positions: &[f64], holdings: &mut [f64]) -> f64 {
        if node == 0 {
            holdings.copy_from_slice(&self.start);
            return self.start_wealth;
        }
        let here = &self.nodes[node];
        let parent = &positions[here.parent * self.width()..][..self.width()];
        for (asset, held) in holdings.iter_mut().enumerate() {
            *held = here.growth[asset] * parent[asset];
        }
        here.arrival_wealth()
            .zip(parent)
            .map(|(coefficient, value)| coefficient * value)
            .sum()
    }

    /// The objective at these positions, whether or not they keep the limits.
    pub fn objective(&self, positions: &[f64]) -> f64 {
        let mut arrival = vec![0.0; self.assets];
        let mut total = self.constant;
        for (index, (node, y)) in self
            .nodes
            .iter()
            .zip(positions.chunks_exact(self.width()))
            .enumerate()
        {
            self.arrive(index, positions, &mut arrival);
            let cost = |term: &ConvexTerm| match (term.kind, node.argument(term, y)) {
                (TermKind::Hinge, u) => term.weight * u.max(0.0),
                (TermKind::Square, u) => term.weight * u * u,
                _ => 0.0,
            };
            let moved: f64 = arrival
                .iter()
                .zip(y)
                .map(|(from, to)| (to - from) * (to - from))
                .sum();
            total += dot(&node.linear, y)
                + node.terms.iter().map(cost).sum::<f64>()
                + node.proximal_weight * moved;
        }
        total
    }

    /// A value of the model's objective in the program's units.
    pub fn scaled(&self, objective: f64) -> f64 {
        objective / self.unit - self.offset
    }

    /// This program with `weight` times the root's distance from `holdings` added, to choose among
    /// tied optima.
    pub fn preferring(&self, holdings: &[f64], weight: f64) -> Self {
        let mut program = self.clone();
        let root = &mut program.nodes[0];
        for (asset, held) in holdings.iter().enumerate() {
            root.linear[asset] += weight;
            program.constant -= weight * held;
            if *held > 0.0 {
                let form = root.add_form(std::iter::repeat_n(0.0, asset).chain([1.0]));
                root.add_term(TermKind::Hinge, form, -1.0, *held, 2.0 * weight);
            }
        }
        program
    }
}

#[cfg(test)]
impl Program {
    /// All in cash, with one free asset that moves by 10% either way when the benchmark moves by
    /// 5%. With a share h in the asset, the mean absolute deviation is |0.1 h - 0.05| of wealth.
    pub(super) fn of_a_coin() -> Self {
        use crate::forecast::{Branch, Tree};
        use crate::portfolio::{CostRates, Portfolio};

        let mut outcomes = crate::market::Returns::new(1);
        outcomes.push([0.1, 0.0, 0.05]);
        outcomes.push([-0.1, 0.0, -0.05]);
        let branches = [0, 1].map(|outcome| Branch {
            parent: 0,
            probability: 0.5,
            outcome,
        });
        let assets = vec!["A".to_string()];
        Self::state(&super::Decision {
            portfolio: Portfolio {
                holdings: vec![0.0],
                cash: 1000.0,
            },
            benchmark_value: 1000.0,
            costs: CostRates::default().for_assets(&assets).unwrap(),
            model: super::Deviation::default().model(1, 1000.0).unwrap(),
            tree: Tree::new(outcomes, branches.into()).into(),
            keeps_names: false,
            assets,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_objective_is_the_models_in_other_units() {
        let program = Program::of_a_coin();
        for (held, deviation) in [(0.0, 50.0), (0.5, 0.0), (0.8, 30.0)] {
            let error = program.objective(&[held, 1.0]) - program.scaled(deviation);
            assert!(error.abs() < 1e-12, "{held}");
        }
    }

    #[test]
    fn a_preference_adds_the_distance_on_either_side() {
        let program = Program::of_a_coin();
        let preferring = program.preferring(&[0.4], 2.0);
        for (held, distance) in [(0.1, 0.3), (0.4, 0.0), (0.9, 0.5)] {
            let added = preferring.objective(&[held, 1.0]) - program.objective(&[held, 1.0]);
            assert!((added - 2.0 * distance).abs() < 1e-12, "{held}");
        }
    }
}
