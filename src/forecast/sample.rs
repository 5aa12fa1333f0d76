//! The finest returns of a window, by asset.

/// From the oldest row.
#[derive(Clone, Debug)]
pub struct Sample {
    /// One column for each asset; NaN where it had no price.
    pub assets: Vec<Vec<f64>>,
    pub benchmark: Vec<f64>,
    pub rows_a_year: f64,
}

impl Sample {
    pub fn rows(&self) -> usize {
        self.benchmark.len()
    }

    /// A weight for each row, which halves every `half_life` rows back. They sum to 1.
    pub(super) fn fading(&self, half_life: f64) -> Vec<f64> {
        let weight = |age: usize| libm::exp2(-(age as f64) / half_life);
        let total: f64 = (0..self.rows()).map(weight).sum();
        (0..self.rows())
            .rev()
            .map(|age| weight(age) / total)
            .collect()
    }
}
