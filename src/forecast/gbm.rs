//! Correlated geometric Brownian motion fitted to a window.

use super::random::Random;
use crate::market::Returns;

/// With X the T centred rows of log returns and z standard normal in T dimensions, X'z / root(T - 1) has exactly the
/// sample covariance. No matrix is factored, so more assets than observations is no special case, and an asset's draws
/// do not depend on which other assets there are.
pub struct Motion {
    drift: Vec<f64>,
    shocks: Returns,
}

impl Motion {
    pub fn fit(window: &Returns) -> Self {
        let rows = window.count() as f64;
        let log = |value: &f64| super::volatility::log_return(*value);
        let mut drift = vec![0.0; window.width()];
        for row in window.rows() {
            drift
                .iter_mut()
                .zip(row)
                .for_each(|(mean, value)| *mean += log(value) / rows);
        }
        let mut shocks = Returns::new(window.assets());
        for row in window.rows() {
            shocks.push(
                row.iter()
                    .zip(&drift)
                    .map(|(value, mean)| (log(value) - mean) / (rows - 1.0).sqrt()),
            );
        }
        Self { drift, shocks }
    }

    /// One period's joint returns.
    pub fn draw(&self, random: &mut Random) -> Vec<f64> {
        let mut logs = self.drift.clone();
        let normals = std::iter::repeat_with(|| random.normal_pair()).flatten();
        for (shock, normal) in self.shocks.rows().zip(normals) {
            logs.iter_mut()
                .zip(shock)
                .for_each(|(log, shock)| *log += normal * shock);
        }
        logs.into_iter().map(libm::expm1).collect()
    }
}
