//! What adding, dropping or swapping one name is likely to gain, for all names at once.
//!
//! This is stepwise regression on the covariance, with the budget as a stiff penalty. It ignores
//! bounds, so it only proposes: every proposal is then solved exactly.

use crate::base::vectors::add_scaled;

/// With A the penalised covariance and S the support, the rows of inverse(A_SS) A_S., and more.
pub struct Tableau {
    pub support: Vec<usize>,
    /// For each name held and each asset: by how much it falls as that asset rises by one.
    pub hedges: Vec<Vec<f64>>,
    /// The inverse of A_SS.
    inverse: Vec<Vec<f64>>,
    /// For each asset, the variance of it that the support cannot hedge.
    pub unhedged: Vec<f64>,
    stiffness: f64,
}

impl Tableau {
    pub fn new(diagonal: &[f64]) -> Self {
        let stiffness = 100.0 * diagonal.iter().sum::<f64>() / diagonal.len() as f64;
        let unhedged = diagonal
            .iter()
            .map(|variance| variance + stiffness)
            .collect();
        Self {
            support: Vec::new(),
            hedges: Vec::new(),
            inverse: Vec::new(),
            unhedged,
            stiffness,
        }
    }

    /// The variance of a held name that the others cannot hedge.
    pub fn own_variance(&self, place: usize) -> f64 {
        1.0 / self.inverse[place][place]
    }

    /// `column` is the asset's in the covariance.
    pub fn add(&mut self, asset: usize, column: &[f64]) {
        let pivot = self.unhedged[asset].max(1e-14 * self.stiffness);
        let mut row: Vec<f64> = column.iter().map(|entry| entry + self.stiffness).collect();
        for (hedges, &held) in self.hedges.iter().zip(&self.support) {
            add_scaled(&mut row, -(column[held] + self.stiffness), hedges);
        }
        row.iter_mut().for_each(|entry| *entry /= pivot);
        for (unhedged, entry) in self.unhedged.iter_mut().zip(&row) {
            *unhedged -= pivot * entry * entry;
        }
        let mut border: Vec<f64> = self.hedges.iter().map(|hedges| -hedges[asset]).collect();
        border.push(1.0);
        self.inverse.push(vec![0.0; self.support.len()]);
        for (inverse, entry) in self.inverse.iter_mut().zip(&border) {
            inverse.push(0.0);
            add_scaled(inverse, entry / pivot, &border);
        }
        for (hedges, entry) in self.hedges.iter_mut().zip(&border) {
            add_scaled(hedges, *entry, &row);
        }
        self.hedges.push(row);
        self.support.push(asset);
    }

    pub fn remove(&mut self, asset: usize) {
        let Some(place) = self.support.iter().position(|held| *held == asset) else {
            return;
        };
        self.support.remove(place);
        let (row, mut border) = (self.hedges.remove(place), self.inverse.remove(place));
        let pivot = border.remove(place);
        for (unhedged, entry) in self.unhedged.iter_mut().zip(&row) {
            *unhedged += entry * entry / pivot;
        }
        for ((hedges, inverse), entry) in self.hedges.iter_mut().zip(&mut self.inverse).zip(&border)
        {
            inverse.remove(place);
            add_scaled(inverse, -entry / pivot, &border);
            add_scaled(hedges, -entry / pivot, &row);
        }
    }
}
