//! Beck and Teboulle's accelerated proximal gradient method, with O'Donoghue and Candès's restarts.
//!
//! The root in the objective is the least, over s, of variance / 2s + s / 2. So each step is one on
//! a quadratic, with s the tracking error of the step before.

use super::problem::{Optimum, Problem};
use super::proximal::ProximalStep;

const MAX_ITERATIONS: usize = 3000;

/// Weights with the covariance times them, which is linear, so one product a step serves both.
#[derive(Clone)]
struct Iterate {
    weights: Vec<f64>,
    product: Vec<f64>,
}

impl Iterate {
    fn beyond(&self, earlier: &Self, momentum: f64) -> Self {
        let onward = |now: &[f64], before: &[f64]| {
            now.iter()
                .zip(before)
                .map(|(now, before)| now + momentum * (now - before))
                .collect()
        };
        Self {
            weights: onward(&self.weights, &earlier.weights),
            product: onward(&self.product, &earlier.product),
        }
    }
}

/// Stops once a step moves the weights by less than `tolerance` in sum.
pub fn minimise(
    problem: &Problem,
    start: Vec<f64>,
    mut duals: Vec<f64>,
    tolerance: f64,
) -> Optimum {
    duals.resize(problem.sums.len() + 2, 0.0);
    let assets = start.len();
    let diagonal = problem.covariance.diagonal();
    // An asset that is the benchmark has no risk of its own, and would get an endless step.
    let least = 1e-3 * diagonal.iter().sum::<f64>() / assets.max(1) as f64 + 1e-12;
    let metric: Vec<f64> = diagonal
        .iter()
        .map(|variance| variance.max(least))
        .collect();

    let mut now = Iterate {
        product: problem.covariance.times(&start),
        weights: start,
    };
    let mut ahead = now.clone();
    let (mut lipschitz, mut speed, mut violation) = (1.0, 1.0f64, 0.0);
    for _ in 0..MAX_ITERATIONS {
        let error = problem.tracking_error(&now.weights, &now.product);
        let step_size: Vec<f64> = metric
            .iter()
            .map(|metric| error / (lipschitz * metric))
            .collect();
        let descend = |i: usize| {
            ahead.weights[i]
                - step_size[i] * (ahead.product[i] - problem.target_covariance[i]) / error
        };
        let point: Vec<f64> = (0..assets).map(descend).collect();
        let wealth = 1.0 - problem.costs(&now.weights);
        let (weights, missed) = ProximalStep {
            problem,
            point: &point,
            step_size: &step_size,
            wealth,
        }
        .take(&mut duals);
        let next = Iterate {
            product: problem.covariance.times(&weights),
            weights,
        };

        let (mut curvature, mut length, mut moved, mut turn) = (0.0, 0.0, 0.0, 0.0);
        for (i, metric) in metric.iter().enumerate() {
            let step = next.weights[i] - ahead.weights[i];
            curvature += step * (next.product[i] - ahead.product[i]);
            length += step * step * metric;
            moved += step.abs();
            turn -= step * metric * (next.weights[i] - now.weights[i]);
        }
        if curvature > lipschitz * length * (1.0 + 1e-6) && moved > tolerance {
            lipschitz = (1.2 * curvature / length).max(1.3 * lipschitz);
            continue;
        }
        let is_paid_for =
            (1.0 - problem.costs(&next.weights) - wealth).abs() <= tolerance.min(1e-6);
        if turn > 0.0 {
            speed = 1.0;
        }
        let next_speed = 0.5 + (0.25 + speed * speed).sqrt();
        ahead = next.beyond(&now, (speed - 1.0) / next_speed);
        (now, speed, violation) = (next, next_speed, missed);
        if moved <= tolerance && is_paid_for {
            break;
        }
    }
    Optimum {
        tracking_error: problem.tracking_error(&now.weights, &now.product),
        costs: problem.costs(&now.weights),
        weights: now.weights,
        violation,
        duals,
    }
}
