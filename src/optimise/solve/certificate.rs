//! A lower bound on a program's optimum that holds for any multipliers, however they were found.
//!
//! Each term is replaced by a line under it. What is left is linear, over plans that keep the
//! books, and is minimised exactly: working back from the leaves, every unit of cash or of an asset
//! goes to its best use.

use crate::base::linear::dot;
use crate::optimise::program::{ConvexTerm, Program, TermKind};

/// `multipliers` has, node after node, one value for each term and then one for each share. Squares
/// take their slope at `positions`, and the budget is kept exactly, so the values for those are not
/// read.
pub fn lower_bound(program: &Program, positions: &[f64], multipliers: &[f64]) -> f64 {
    let (assets, width) = (program.assets, program.width());
    let mut slopes = Vec::with_capacity(positions.len());
    let mut bound = program.constant;
    let mut multipliers = multipliers.iter();
    let mut arrival = vec![0.0; assets];
    for (index, (node, y)) in program
        .nodes
        .iter()
        .zip(positions.chunks_exact(width))
        .enumerate()
    {
        slopes.extend_from_slice(&node.linear);
        let (before, slope) = slopes.split_at_mut(index * width);
        // The first term is the budget.
        for (term, &multiplier) in node.terms.iter().zip(&mut multipliers).skip(1) {
            let dual = match term.kind {
                TermKind::Hinge => multiplier.clamp(0.0, term.weight),
                TermKind::AtMostZero => multiplier.max(0.0),
                TermKind::Zero => multiplier,
                TermKind::Square => {
                    let argument = node.argument(term, y);
                    bound -= term.weight * argument * argument;
                    2.0 * term.weight * argument
                }
            };
            bound += dual * term.offset;
            slope
                .iter_mut()
                .zip(node.form(term.form))
                .for_each(|(slope, value)| *slope += dual * term.sign * value);
        }
        for (share, multiplier) in program.shares.iter().zip(&mut multipliers) {
            let dual = share.sign * multiplier.max(0.0);
            slope[share.asset] += dual;
            slope[assets] -= dual * share.share;
        }
        if node.proximal_weight > 0.0 {
            program.arrive(index, positions, &mut arrival);
            for asset in 0..assets {
                let moved = y[asset] - arrival[asset];
                let dual = 2.0 * node.proximal_weight * moved;
                slope[asset] += dual;
                bound -= node.proximal_weight * moved * moved;
                match index {
                    0 => bound -= dual * arrival[asset],
                    _ => before[node.parent * width + asset] -= dual * node.growth[asset],
                }
            }
        }
        if program.has_threshold && slope[assets + 1] < 0.0 {
            let term_bound = |term: &ConvexTerm| {
                node.form(term.form)
                    .iter()
                    .fold(term.offset.abs(), |most, value| most.max(value.abs()))
            };
            // The best threshold is no larger than the largest loss.
            bound += slope[assets + 1] * node.terms.iter().map(term_bound).fold(0.0, f64::max);
        }
    }
    bound + least_linear_cost(program, &mut slopes)
}

fn least_linear_cost(program: &Program, slopes: &mut [f64]) -> f64 {
    let (assets, width) = (program.assets, program.width());
    let Some(costs) = program.costs() else {
        let cheapest = |slope: &[f64]| {
            slope[..assets]
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min)
                + slope[assets]
        };
        return slopes.chunks_exact(width).map(cheapest).sum();
    };
    let burning = if program.costly_assets().is_empty() {
        f64::INFINITY
    } else {
        0.0
    };
    for (index, node) in program.nodes.iter().enumerate().rev() {
        let (before, slope) = slopes.split_at_mut(index * width);
        let kept_cash = slope[assets];
        let bought = (0..assets).map(|asset| (slope[asset] + kept_cash) / (1.0 + costs.buy[asset]));
        let cash = bought.fold(kept_cash.min(burning), f64::min);
        // From here, the slope is on the holdings and wealth that arrive.
        for (asset, slope) in slope[..assets].iter_mut().enumerate() {
            *slope = (*slope + kept_cash).min((1.0 - costs.sell[asset]) * cash) - cash;
        }
        if index == 0 {
            return dot(&slope[..assets], &program.start) + cash * program.start_wealth;
        }
        let parent = &mut before[node.parent * width..][..=assets];
        for (asset, (parent, wealth)) in parent.iter_mut().zip(node.arrival_wealth()).enumerate() {
            *parent += cash * wealth
                + if asset < assets {
                    slope[asset] * node.growth[asset]
                } else {
                    0.0
                };
        }
    }
    unreachable!("every program has a root")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forecast::Random;

    #[test]
    fn any_multipliers_give_a_bound_and_good_ones_a_close_one() {
        let (program, mut random) = (Program::of_a_coin(), Random::new(1, 0));
        let terms = &program.nodes[0].terms;
        let bound = |_| {
            let draw = |term: &ConvexTerm| term.weight * (2.0 * random.fraction() - 0.5);
            let multipliers: Vec<f64> = terms.iter().map(draw).collect();
            lower_bound(&program, &[0.2, 1.0], &multipliers)
        };
        let best = (0..2000).map(bound).fold(f64::NEG_INFINITY, f64::max);
        let gap = program.scaled(0.0) - best;
        assert!((-1e-12..1e-3).contains(&gap), "{gap}");
    }
}
