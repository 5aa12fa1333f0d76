//! The benchmark as a basket of the assets, estimated from prices.
//!
//! An index holds constant shares, so an asset's weight on an earlier row was its weight today
//! times its growth since then, over the index's. With x its return less the index's, times that
//! ratio, today's weights b give x . b = 0 on every row. The estimate is the b >= 0 with a sum of 1
//! that minimises the weighted mean of (x . b)^2, plus a ridge.

use super::random::Random;
use super::sample::Sample;
use crate::base::vectors::{add_scaled, inner};

/// In rows.
const HALF_LIFE: f64 = 125.0;
/// The ridge as a share of an asset's variance, times the count of rows that in effect count.
const RIDGE: f64 = 2.1;
/// The further ridge of an asset without any returns.
const NEW_ASSET_RIDGE: f64 = 0.1;
const MAX_SWEEPS: usize = 1000;

#[derive(Clone, Debug)]
pub struct Basket {
    /// For each of the sample's assets. They sum to 1.
    pub weights: Vec<f64>,
    /// The yearly variance of the basket's return less the benchmark's, on rows that it was not
    /// fitted to.
    pub residual_variance: f64,
}

/// The rows x, by asset.
fn errors(sample: &Sample) -> Vec<Vec<f64>> {
    let column = |returns: &Vec<f64>| {
        let mut errors = vec![0.0; returns.len()];
        let mut relative_weight = 1.0;
        for row in (0..returns.len())
            .rev()
            .filter(|&row| !returns[row].is_nan())
        {
            let (own, index) = (returns[row], sample.benchmark[row]);
            // After a near total loss, the weight before it says nothing of today's.
            relative_weight =
                f64::min(relative_weight * (1.0 + index) / (1.0 + own).max(1e-3), 1e3);
            errors[row] = relative_weight * (own - index);
        }
        errors
    };
    sample.assets.iter().map(column).collect()
}

fn residuals(errors: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut residuals = vec![0.0; errors.first().map_or(0, Vec::len)];
    for (column, weight) in errors.iter().zip(weights) {
        add_scaled(&mut residuals, *weight, column);
    }
    residuals
}

/// How much each row counts: less if it is old, and less if the assets moved far apart in it, since
/// whatever the basket leaves out did too.
fn row_weights(sample: &Sample, errors: &[Vec<f64>]) -> Vec<f64> {
    let mut spread = vec![0.0; sample.rows()];
    for column in errors {
        let usual = column.iter().map(|error| error.abs()).sum::<f64>();
        for (spread, error) in spread.iter_mut().zip(column).filter(|_| usual > 0.0) {
            *spread += error.abs() / usual;
        }
    }
    let usual = spread.iter().sum::<f64>() / spread.len() as f64;
    let mut weights = sample.fading(HALF_LIFE);
    for (weight, spread) in weights.iter_mut().zip(spread).filter(|_| usual > 0.0) {
        let noise = 0.25 + 0.75 * spread / usual;
        *weight /= noise * noise;
    }
    weights
}

/// Least squares on weighted rows. Single precision is ample, and halves the time.
struct RidgeFit {
    columns: Vec<Vec<f32>>,
    squares: Vec<f64>,
    ridge: Vec<f64>,
}

impl RidgeFit {
    /// `stiffness` is each asset's ridge, as a share of its variance.
    fn new(sample: &Sample, errors: &[Vec<f64>], row_weights: &[f64], stiffness: &[f64]) -> Self {
        let total: f64 = row_weights.iter().sum();
        let roots: Vec<f64> = row_weights
            .iter()
            .map(|weight| (weight / total).sqrt())
            .collect();
        let scaled = |column: &Vec<f64>| {
            column
                .iter()
                .zip(&roots)
                .map(|(x, root)| (x * root) as f32)
                .collect()
        };
        let columns: Vec<Vec<f32>> = errors.iter().map(scaled).collect();
        let squares: Vec<f64> = columns.iter().map(|column| inner(column, column)).collect();
        let typical = squares.iter().sum::<f64>() / squares.len() as f64;
        let ridge = |asset: usize| {
            let rows = sample.assets[asset].iter().zip(row_weights);
            let seen = rows
                .filter(|row| !row.0.is_nan())
                .map(|row| row.1)
                .sum::<f64>()
                / total;
            // An asset seems to follow the index perfectly on the rows that it lacks.
            let unseen = (1.0 - seen).max(0.0);
            let variance = squares[asset] + unseen * typical;
            (stiffness[asset] + NEW_ASSET_RIDGE * unseen * unseen) * variance
                + 1e-9 * typical
                + 1e-30
        };
        Self {
            ridge: (0..errors.len()).map(ridge).collect(),
            columns,
            squares,
        }
    }

    /// Coordinate descent from `weights`. The sum is held by a penalty: the rest is homogeneous, so
    /// that only scales the answer.
    fn solve(&self, mut weights: Vec<f64>, tolerance: f64) -> Vec<f64> {
        let curvatures = self
            .squares
            .iter()
            .zip(&self.ridge)
            .map(|(square, ridge)| square + ridge);
        let penalty = 1.0 / curvatures.map(|curvature| 1.0 / curvature).sum::<f64>();
        let mut residuals = vec![0.0f32; self.columns[0].len()];
        for (column, weight) in self.columns.iter().zip(&weights) {
            add_scaled(&mut residuals, *weight as f32, column);
        }
        let mut sum: f64 = weights.iter().sum();
        // In a fixed order, assets that move together would slow each other down.
        let (mut order, mut random) = ((0..weights.len()).collect::<Vec<_>>(), Random::new(0, 0));
        let mut rests = vec![false; weights.len()];
        for sweep in 0..MAX_SWEEPS {
            random.shuffle(&mut order);
            let is_full = sweep % 5 == 0;
            let mut moved = 0.0;
            for &asset in &order {
                if rests[asset] && !is_full {
                    continue;
                }
                let (column, ridge) = (&self.columns[asset], self.ridge[asset]);
                let slope =
                    inner(column, &residuals) + ridge * weights[asset] + penalty * (sum - 1.0);
                let step = (-slope / (self.squares[asset] + ridge + penalty)).max(-weights[asset]);
                rests[asset] = step == 0.0;
                if step != 0.0 {
                    add_scaled(&mut residuals, step as f32, column);
                    weights[asset] += step;
                    sum += step;
                    moved += step.abs();
                }
            }
            if is_full && moved <= tolerance * sum {
                break;
            }
        }
        let sum: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / sum).collect()
    }
}

fn mean_square(values: &[f64]) -> f64 {
    inner(values, values) / values.len().max(1) as f64
}

/// The count of the latest rows on which a basket is tried.
fn trial_rows(sample: &Sample) -> usize {
    (sample.rows() / 12).max(12).min(sample.rows() / 3)
}

impl Basket {
    /// Of constant shares, as an index has. It is not tried on the last `stale` rows.
    pub fn known(sample: &Sample, weights: Vec<f64>, stale: usize) -> Self {
        Self::tried_on(sample, &errors(sample), weights, stale)
    }

    /// Of constant weights, as a blend has.
    pub fn restored(sample: &Sample, weights: Vec<f64>, stale: usize) -> Self {
        let gap = |(own, index): (&f64, &f64)| if own.is_nan() { 0.0 } else { own - index };
        let gaps = |returns: &Vec<f64>| returns.iter().zip(&sample.benchmark).map(gap).collect();
        Self::tried_on(
            sample,
            &Vec::from_iter(sample.assets.iter().map(gaps)),
            weights,
            stale,
        )
    }

    fn tried_on(sample: &Sample, errors: &[Vec<f64>], weights: Vec<f64>, stale: usize) -> Self {
        let mut residuals = residuals(errors, &weights);
        residuals.truncate(residuals.len().saturating_sub(stale));
        let latest = &residuals[residuals.len().saturating_sub(trial_rows(sample))..];
        Self {
            weights,
            residual_variance: sample.rows_a_year * mean_square(latest),
        }
    }

    /// A first fit leaves out the latest rows, on which it is then tried. The second takes them all,
    /// and holds back the first's small weights more than its large ones.
    pub fn estimate(sample: &Sample) -> Self {
        let (errors, assets) = (errors(sample), sample.assets.len());
        let equal = vec![1.0 / assets as f64; assets];
        if assets == 0 || sample.rows() == 0 {
            return Self::known(sample, equal, 0);
        }
        let row_weights = row_weights(sample, &errors);
        let total: f64 = row_weights.iter().sum();
        let ridge = RIDGE * inner(&row_weights, &row_weights) / (total * total);

        let earlier = &row_weights[..sample.rows() - trial_rows(sample)];
        let rough =
            RidgeFit::new(sample, &errors, earlier, &vec![ridge; assets]).solve(equal, 1e-3);
        let residual_variance =
            sample.rows_a_year * mean_square(&residuals(&errors, &rough)[earlier.len()..]);

        let stiffness = |weight: &f64| 2.0 * ridge / (1.0 + weight * assets as f64);
        let stiffness: Vec<f64> = rough.iter().map(stiffness).collect();
        let weights = RidgeFit::new(sample, &errors, &row_weights, &stiffness).solve(rough, 2e-4);
        Self {
            weights,
            residual_variance,
        }
    }
}
