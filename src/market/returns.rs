//! Rows of joint returns: a window of the past, or the outcomes of a tree.

use std::ops::Range;

/// A price that has not moved for this many periods is frozen. Fewer can be a holiday, or chance.
pub const FROZEN_PERIODS: usize = 3;

/// Each row holds the assets' returns, then cash's, then the benchmark's.
#[derive(Clone, Debug, PartialEq)]
pub struct Returns {
    assets: usize,
    values: Vec<f64>,
}

/// What happens to everything over one period.
#[derive(Clone, Copy, Debug)]
pub struct Outcome<'a> {
    pub assets: &'a [f64],
    pub cash: f64,
    pub benchmark: f64,
}

impl Returns {
    pub fn new(assets: usize) -> Self {
        Self {
            assets,
            values: Vec::new(),
        }
    }

    /// Adds a row of `width()` values.
    pub fn push(&mut self, row: impl IntoIterator<Item = f64>) {
        self.values.extend(row);
        debug_assert_eq!(self.values.len() % self.width(), 0);
    }

    pub fn assets(&self) -> usize {
        self.assets
    }

    pub fn width(&self) -> usize {
        self.assets + 2
    }

    pub fn count(&self) -> usize {
        self.values.len() / self.width()
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width()..][..self.width()]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width())
    }

    /// Those of these rows in which both the benchmark and cash have a value.
    pub fn usable(&self, rows: Range<usize>) -> impl Iterator<Item = Outcome<'_>> {
        rows.map(|row| self.outcome(row))
            .filter(|outcome| !(outcome.benchmark + outcome.cash).is_nan())
    }

    pub fn outcome(&self, index: usize) -> Outcome<'_> {
        let row = self.row(index);
        Outcome {
            assets: &row[..self.assets],
            cash: row[self.assets],
            benchmark: row[self.assets + 1],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usable_row_may_lack_an_asset_but_not_cash_or_the_benchmark() {
        let mut returns = Returns::new(1);
        returns.push([f64::NAN, 0.0, 0.1]);
        returns.push([0.0, f64::NAN, 0.2]);
        returns.push([0.0, 0.0, f64::NAN]);
        let usable: Vec<f64> = returns.usable(0..3).map(|row| row.benchmark).collect();
        assert_eq!(usable, [0.1]);
    }
}
