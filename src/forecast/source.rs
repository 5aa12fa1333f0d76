//! Where a tree's outcomes come from, one period at a time.

use super::gbm::Motion;
use super::random::Random;
use super::recipe::{Method, Recipe};
use super::volatility::{Volatility, log_return};
use crate::market::Returns;

pub struct Source<'a> {
    window: &'a Returns,
    kind: Kind,
    /// The window's rows, from the benchmark's worst to its best.
    pub ranked: Vec<usize>,
}

enum Kind {
    Rows,
    /// Runs of consecutive rows, of this mean length.
    Blocks(usize),
    Motion(Motion),
    /// Log returns over the volatility of their day, and the volatility now.
    Filtered(Returns, Volatility),
}

/// What a path remembers.
#[derive(Clone, Default)]
pub struct Memory {
    row: Option<usize>,
    volatility: Option<Volatility>,
}

impl<'a> Source<'a> {
    pub fn new(recipe: &Recipe, window: &'a Returns) -> Self {
        let kind = match recipe.method {
            Method::Bootstrap => Kind::Rows,
            Method::Block => Kind::Blocks(recipe.block),
            Method::Gbm => Kind::Motion(Motion::fit(window)),
            Method::Filtered => {
                let (mut residuals, mut volatility) = (
                    Returns::new(window.assets()),
                    Volatility::before(window, recipe.decay),
                );
                for row in window.rows() {
                    residuals.push(row.iter().zip(volatility.forecast()).map(|(value, then)| {
                        if then > 0.0 {
                            log_return(*value) / then
                        } else {
                            0.0
                        }
                    }));
                    volatility.update(row);
                }
                Kind::Filtered(residuals, volatility)
            }
        };
        let rows = if let Kind::Filtered(residuals, _) = &kind {
            residuals
        } else {
            window
        };
        let mut ranked: Vec<usize> = (0..rows.count()).collect();
        ranked.sort_by(|a, b| {
            rows.outcome(*a)
                .benchmark
                .total_cmp(&rows.outcome(*b).benchmark)
        });
        Self {
            window,
            kind,
            ranked,
        }
    }

    /// Whether an outcome is simply a row of the window.
    pub fn gives_rows(&self) -> bool {
        matches!(self.kind, Kind::Rows | Kind::Blocks(_))
    }

    /// The row for a path's next period. Blocks go on by chance, as in Politis and Romano's stationary bootstrap.
    pub fn next_row(&self, memory: &Memory, random: &mut Random) -> usize {
        match (&self.kind, memory.row) {
            (Kind::Motion(_), _) => 0,
            (Kind::Blocks(length), Some(row)) if random.index(*length) > 0 => {
                (row + 1) % self.window.count()
            }
            _ => random.index(self.window.count()),
        }
    }

    pub fn remember_row(&self, memory: &mut Memory, row: usize) {
        memory.row = Some(row);
    }

    /// One period's returns from `row`.
    pub fn draw(&self, row: usize, memory: &mut Memory, random: &mut Random) -> Vec<f64> {
        let returns = match &self.kind {
            Kind::Rows | Kind::Blocks(_) => self.window.row(row).to_vec(),
            Kind::Motion(motion) => motion.draw(random),
            Kind::Filtered(residuals, today) => {
                let scaled = residuals
                    .row(row)
                    .iter()
                    .zip(memory.volatility.as_ref().unwrap_or(today).forecast());
                // A run of wild draws feeds on itself, so a period's gain is capped at twentyfold.
                let mut returns: Vec<f64> = scaled
                    .map(|(residual, now)| libm::expm1((residual * now).min(3.0)))
                    .collect();
                returns[self.window.assets()] = self.window.outcome(self.window.count() - 1).cash;
                returns
            }
        };
        self.remember(memory, &returns);
        self.remember_row(memory, row);
        returns
    }

    pub fn remember(&self, memory: &mut Memory, returns: &[f64]) {
        if let Kind::Filtered(_, today) = &self.kind {
            memory
                .volatility
                .get_or_insert_with(|| today.clone())
                .update(returns);
        }
    }
}
