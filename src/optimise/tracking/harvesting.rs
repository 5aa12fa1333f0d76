//! Which holdings with a loss are to be sold, and which may be bought.
//!
//! Each side is a convex problem that is exact on its own side and too dear on the other. So a
//! holding changes sides wherever that alone would gain, and the best answer is kept.

use super::descent::minimise;
use super::problem::{Holding, Optimum, Problem};

const ROUNDS: usize = 3;
const TOLERANCE: f64 = 1e-6;

pub fn with_better_sides(problem: &mut Problem, weights: Vec<f64>) -> Vec<f64> {
    if problem.holdings.iter().all(|own| !own.harvests) {
        return weights;
    }
    let mut best = minimise(problem, weights, Vec::new(), TOLERANCE);
    for _ in 0..ROUNDS {
        let changed = gainers(problem, &best);
        let turn = |problem: &mut Problem| {
            changed
                .iter()
                .for_each(|&it| problem.holdings[it].harvests ^= true)
        };
        if changed.is_empty() {
            break;
        }
        turn(problem);
        let other = minimise(problem, best.weights.clone(), best.duals.clone(), TOLERANCE);
        if problem.value(&other) >= problem.value(&best) {
            turn(problem);
            break;
        }
        best = other;
    }
    best.weights
}

/// The holdings that would gain on the other side, if all else stayed.
fn gainers(problem: &Problem, now: &Optimum) -> Vec<usize> {
    let (error, aversion) = (now.tracking_error, problem.aversion);
    let product = problem.covariance.times(&now.weights);
    let slope = |(product, target_covariance): (&f64, &f64)| {
        (product - target_covariance) / error + now.duals[0]
    };
    let mut slopes: Vec<f64> = product
        .iter()
        .zip(&problem.target_covariance)
        .map(slope)
        .collect();
    for (sum, dual) in problem.sums.iter().zip(&now.duals[1..]) {
        sum.assets.iter().for_each(|&asset| slopes[asset] += dual);
    }
    let (diagonal, trading_price) = (
        problem.covariance.diagonal(),
        now.duals[now.duals.len() - 1],
    );
    let gains = |&asset: &usize| {
        let (own, weight) = (problem.holdings[asset], now.weights[asset]);
        let (slope, step_size) = (slopes[asset], error / diagonal[asset].max(1e-12));
        let turned = Holding {
            harvests: !own.harvests,
            ..own
        };
        let free = turned
            .nearest_after_tax(
                weight - step_size * slope,
                step_size,
                aversion,
                trading_price,
            )
            .0;
        let other = free
            .max(own.least)
            .min(own.most)
            .max(own.sell_to)
            .min(own.buy_to);
        let charges = |weight: f64| aversion * own.cost(weight) + own.tax(weight);
        let step = other - weight;
        slope * step + 0.5 * step * step / step_size + charges(other) - charges(weight) < -1e-9
    };
    let two_sided = (0..slopes.len()).filter(|&it| problem.holdings[it].has_loss_to_take(aversion));
    two_sided.filter(gains).collect()
}
