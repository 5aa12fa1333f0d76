//! A volatility for each series that follows its recent returns.

use crate::market::Returns;

/// The long run's share in the forecast. Calm does not last.
const LONG_RUN_SHARE: f64 = 0.3;

#[derive(Clone, Debug)]
pub struct Volatility {
    decay: f64,
    /// The root mean square of all returns.
    long_run: Vec<f64>,
    /// Their exponentially weighted mean square.
    recent: Vec<f64>,
}

impl Volatility {
    /// The volatility before the first of these rows.
    pub fn before(rows: &Returns, decay: f64) -> Self {
        let mut squares = vec![0.0; rows.width()];
        for row in rows.rows() {
            squares
                .iter_mut()
                .zip(row)
                .for_each(|(mean, value)| *mean += value * value / rows.count() as f64);
        }
        Self {
            decay,
            long_run: squares.iter().map(|square| square.sqrt()).collect(),
            recent: squares,
        }
    }

    /// The forecast for the period after these rows.
    pub fn after(rows: &Returns, decay: f64) -> Self {
        let mut volatility = Self::before(rows, decay);
        rows.rows().for_each(|row| volatility.update(row));
        volatility
    }

    /// A period without any move is passed over, since a frozen price is no sign of calm.
    pub fn update(&mut self, returns: &[f64]) {
        self.recent
            .iter_mut()
            .zip(returns)
            .filter(|(_, value)| **value != 0.0)
            .for_each(|(recent, value)| {
                *recent = self.decay * *recent + (1.0 - self.decay) * value * value
            });
    }

    pub fn forecast(&self) -> impl Iterator<Item = f64> + '_ {
        self.long_run
            .iter()
            .zip(&self.recent)
            .map(|(long_run, recent)| {
                LONG_RUN_SHARE * long_run + (1.0 - LONG_RUN_SHARE) * recent.sqrt()
            })
    }
}

/// A total loss has no logarithm; this is a loss of all but a billionth.
pub fn log_return(simple: f64) -> f64 {
    libm::log1p(simple.max(-1.0 + 1e-9))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_forecast_follows_a_shock_but_not_a_frozen_price() {
        let mut rows = Returns::new(0);
        rows.push([0.01, 0.01]);
        let mut volatility = Volatility::before(&rows, 0.5);
        volatility.update(&[0.0, 0.07]);
        let forecast: Vec<f64> = volatility.forecast().collect();
        assert!((forecast[0] - 0.01).abs() < 1e-15);
        // The recent mean square is (1 + 49) / 2 in squared percent.
        assert!((forecast[1] - (0.3 * 0.01 + 0.7 * 0.05)).abs() < 1e-15);
    }

    #[test]
    fn a_total_loss_has_a_finite_logarithm() {
        assert!((-21.0..-20.0).contains(&log_return(-1.0)));
    }
}
