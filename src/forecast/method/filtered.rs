//! Filtered historical simulation: rows rescaled from their day's volatility to the path's.

use super::{PathState, Sampler};
use crate::forecast::random::Random;
use crate::forecast::volatility::{Volatility, log_return};
use crate::market::Returns;

/// A run of wild draws feeds on itself, so a period's gain is capped at twentyfold.
const MAX_LOG_RETURN: f64 = 3.0;

pub struct Filtered {
    /// Log returns over the volatility of their day.
    residuals: Returns,
    today: Volatility,
    latest_cash: f64,
}

impl Filtered {
    pub fn fit(window: &Returns, decay: f64) -> Self {
        let standardised = |(&gain, volatility): (&f64, f64)| {
            if volatility > 0.0 {
                log_return(gain) / volatility
            } else {
                0.0
            }
        };
        let mut residuals = Returns::new(window.assets());
        let mut volatility = Volatility::before(window, decay);
        for row in window.rows() {
            residuals.push(row.iter().zip(volatility.forecast()).map(standardised));
            volatility.update(row);
        }
        Self {
            residuals,
            today: volatility,
            latest_cash: window.outcome(window.count() - 1).cash,
        }
    }
}

impl Sampler for Filtered {
    fn rows(&self) -> &Returns {
        &self.residuals
    }

    fn returns(&self, row: usize, path: &PathState, _: &mut Random) -> Vec<f64> {
        let volatility = path.volatility.as_ref().unwrap_or(&self.today);
        let residuals = self.residuals.row(row).iter();
        let mut returns: Vec<f64> = residuals
            .zip(volatility.forecast())
            .map(|(residual, now)| libm::expm1((residual * now).min(MAX_LOG_RETURN)))
            .collect();
        returns[self.residuals.assets()] = self.latest_cash;
        returns
    }

    fn observe(&self, path: &mut PathState, returns: &[f64]) {
        let volatility = path.volatility.get_or_insert_with(|| self.today.clone());
        volatility.update(returns);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forecast::method::window_of;

    #[test]
    fn a_row_grows_with_the_volatility_of_its_path() {
        let sampler = Filtered::fit(&window_of(&[0.01, -0.01, 0.01, -0.01]), 0.9);
        let (mut path, random) = (PathState::default(), &mut Random::new(1, 0));
        assert!((sampler.returns(0, &path, random)[0] - 0.01).abs() < 1e-12);
        sampler.observe(&mut path, &[-0.2, 0.0, -0.2]);
        assert!(sampler.returns(0, &path, random)[0] > 0.04);
    }
}
