//! A stand-in for any model: the least weighted mean square of the first stage's tracking error,
//! with weights that sum to 1. With Q the assets' matrix of error products, that is one over 1'
//! inverse(Q) 1, and every swap of one asset for another can be priced from one factor.

use crate::forecast::Tree;

pub struct Proxy {
    /// For each asset, its return less the benchmark's in each scenario.
    errors: Vec<Vec<f64>>,
    emphasis: Vec<f64>,
    /// Rows of Q, worked out when first needed.
    products: Vec<Vec<f64>>,
    diagonal: Vec<f64>,
}

/// Some assets, with what it takes to price adding any other.
struct Basis {
    /// For each member, its row of inverse(L) Q, where L is the members' Cholesky factor.
    rows: Vec<Vec<f64>>,
    /// inverse(L) 1.
    ones: Vec<f64>,
}

impl Proxy {
    pub fn new(tree: &Tree) -> Self {
        let children = tree.children(0);
        let errors = |asset: usize| {
            children
                .iter()
                .map(|&child| tree.outcome(child))
                .map(|outcome| outcome.assets[asset] - outcome.benchmark)
                .collect()
        };
        let mut proxy = Self {
            errors: (0..tree.assets()).map(errors).collect(),
            emphasis: Vec::new(),
            products: Vec::new(),
            diagonal: Vec::new(),
        };
        proxy.emphasise(tree.chances(0).collect());
        proxy
    }

    fn product(&self, a: usize, b: usize) -> f64 {
        self.errors[a]
            .iter()
            .zip(&self.errors[b])
            .zip(&self.emphasis)
            .map(|((a, b), weight)| a * b * weight)
            .sum()
    }

    pub fn emphasise(&mut self, emphasis: Vec<f64>) {
        self.emphasis = emphasis;
        self.products = vec![Vec::new(); self.errors.len()];
        let squares: Vec<f64> = (0..self.errors.len())
            .map(|asset| self.product(asset, asset))
            .collect();
        // The ridge keeps copies of an asset, or of the benchmark, from making Q singular.
        let ridge = 1e-8 * squares.iter().fold(1e-12, |most, square| square.max(most));
        self.diagonal = squares.into_iter().map(|square| square + ridge).collect();
    }

    /// The tracking error of these weights in each scenario.
    pub fn residuals(&self, support: &[usize], weights: &[f64]) -> Vec<f64> {
        let total = weights.iter().sum::<f64>().max(1e-9);
        (0..self.emphasis.len())
            .map(|at| {
                support
                    .iter()
                    .zip(weights)
                    .map(|(&asset, weight)| weight / total * self.errors[asset][at])
                    .sum()
            })
            .collect()
    }

    fn basis(&mut self, members: impl Iterator<Item = usize>) -> Basis {
        let mut basis = Basis {
            rows: Vec::new(),
            ones: Vec::new(),
        };
        for member in members {
            if self.products[member].is_empty() {
                self.products[member] = (0..self.errors.len())
                    .map(|other| {
                        if other == member {
                            self.diagonal[member]
                        } else {
                            self.product(member, other)
                        }
                    })
                    .collect();
            }
            let (mut row, mut one) = (self.products[member].clone(), 1.0);
            for (earlier, earlier_one) in basis.rows.iter().zip(&basis.ones) {
                let link = earlier[member];
                row.iter_mut()
                    .zip(earlier)
                    .for_each(|(value, earlier)| *value -= link * earlier);
                one -= link * earlier_one;
            }
            let scale = 1.0 / row[member].max(1e-9 * self.diagonal[member]).sqrt();
            row.iter_mut().for_each(|value| *value *= scale);
            basis.rows.push(row);
            basis.ones.push(one * scale);
        }
        basis
    }

    /// For each asset, the stand-in's value if it joins `members`. One that would be sold short
    /// adds nothing.
    pub fn additions(&mut self, members: impl Iterator<Item = usize>) -> Vec<f64> {
        let basis = self.basis(members);
        let (mut pivots, mut ones) = (self.diagonal.clone(), vec![1.0; self.diagonal.len()]);
        for (row, one) in basis.rows.iter().zip(&basis.ones) {
            for ((pivot, own), link) in pivots.iter_mut().zip(&mut ones).zip(row) {
                *pivot -= link * link;
                *own -= link * one;
            }
        }
        let known: f64 = basis.ones.iter().map(|one| one * one).sum();
        let value = |((pivot, one), square): ((f64, f64), &f64)| {
            1.0 / (known + one.max(0.0) * one.max(0.0) / pivot.max(1e-9 * square))
        };
        pivots
            .into_iter()
            .zip(ones)
            .zip(&self.diagonal)
            .map(value)
            .collect()
    }
}
