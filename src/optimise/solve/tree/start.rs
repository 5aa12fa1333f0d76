//! The starting point: a plan that keeps the books, with duals on the scale of the objective below
//! each node.

use crate::optimise::program::{ConvexTerm, Node, Program, TermKind};

/// The scale, as a share of wealth, over which hinges are rounded at the start.
pub const SMOOTHING: f64 = 0.01;
/// The share of wealth that is both bought and sold at the start.
pub const ROUND_TRIP: f64 = 0.5;

pub struct StartingPoint {
    pub positions: Vec<f64>,
    pub arrivals: Vec<f64>,
    /// For each node, about how much the objective below it moves with its wealth.
    pub scales: Vec<f64>,
}

impl StartingPoint {
    pub fn new(program: &Program) -> Self {
        let (assets, width) = (program.assets, program.width());
        let mut positions = vec![0.0; program.nodes.len() * width];
        let mut arrivals = vec![0.0; program.nodes.len() * assets];
        let least_cap = program
            .shares
            .iter()
            .filter(|share| share.sign > 0.0)
            .map(|share| share.share)
            .fold(1.0, f64::min);
        for (index, arrival) in arrivals.chunks_exact_mut(assets).enumerate() {
            let wealth = program.arrive(index, &positions, arrival);
            let (holdings, rest) = positions[index * width..][..width].split_at_mut(assets);
            rest.fill(SMOOTHING);
            rest[0] = wealth;
            let Some(costs) = program.costs() else {
                holdings.fill(1.0 / assets as f64);
                continue;
            };
            holdings.fill(
                wealth.max(0.1)
                    * (0.9 / assets as f64).min(0.8 * least_cap.max(0.5 / assets as f64)),
            );
            let round_trip_cost: f64 =
                costs.buy.iter().chain(&costs.sell).sum::<f64>() * ROUND_TRIP / assets as f64;
            rest[0] -= costs.between(arrival, holdings) + round_trip_cost;
        }
        let mut scales = vec![0.0; program.nodes.len()];
        for (index, node) in program.nodes.iter().enumerate().rev() {
            let y = &positions[index * width..][..width];
            let steepness = |term: &ConvexTerm| match term.kind {
                TermKind::Hinge => hinge_scale(node, term.weight),
                TermKind::Square => 2.0 * term.weight * (node.argument(term, y).abs() + SMOOTHING),
                _ => 0.0,
            };
            let own = node.terms.iter().map(steepness).sum::<f64>()
                + largest(&node.linear)
                + node.proximal_weight;
            scales[index] += own.max(0.1 * node.probability);
            if index > 0 && program.costs().is_some() {
                scales[node.parent] += scales[index];
            }
        }
        Self {
            positions,
            arrivals,
            scales,
        }
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// A hinge counts by the root of its steepness: a steep floor is mostly far away, and would swamp
/// the gentle terms.
pub fn hinge_scale(node: &Node, weight: f64) -> f64 {
    (weight * node.probability / node.terms.len() as f64).sqrt()
}
