//! Correlated geometric Brownian motion fitted to a window.

use super::{PathState, Sampler};
use crate::forecast::random::Random;
use crate::forecast::volatility::log_return;
use crate::market::Returns;

/// With X the T centred rows of log returns and z standard normal in T dimensions,
/// X'z / root(T - 1) has exactly the sample covariance. No matrix is factored, so more assets than
/// observations is no special case, and an asset's draws do not depend on which others there are.
pub struct BrownianMotion<'a> {
    window: &'a Returns,
    drift: Vec<f64>,
    shocks: Returns,
}

impl<'a> BrownianMotion<'a> {
    pub fn fit(window: &'a Returns) -> Self {
        let rows = window.count() as f64;
        let log = |value: &f64| log_return(*value);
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
        Self {
            window,
            drift,
            shocks,
        }
    }
}

impl Sampler for BrownianMotion<'_> {
    fn rows(&self) -> &Returns {
        self.window
    }

    /// Every draw mixes all the rows, so no random number is spent on choosing one.
    fn next_row(&self, _: &PathState, _: &mut Random) -> usize {
        0
    }

    fn returns(&self, _: usize, _: &PathState, random: &mut Random) -> Vec<f64> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::statistics::{deviation, mean};
    use crate::forecast::method::window_of;

    #[test]
    fn draws_have_the_drift_the_deviation_and_the_correlation_of_the_window() {
        let window = window_of(&[-0.01, 0.01, 0.03].map(libm::expm1));
        let (sampler, mut random) = (BrownianMotion::fit(&window), Random::new(1, 0));
        let draw = |_| {
            let returns = sampler.returns(0, &PathState::default(), &mut random);
            assert_eq!(returns[0], returns[2]);
            log_return(returns[0])
        };
        let logs: Vec<f64> = (0..10_000).map(draw).collect();
        assert!((deviation(&logs).unwrap() - 0.02).abs() < 5e-4);
        assert!((mean(logs).unwrap() - 0.01).abs() < 7e-4);
    }
}
