//! What a position can expect until the next decision.

use crate::base::statistics::defined;
use crate::forecast::Tree;
use crate::portfolio::Portfolio;
use serde::{Deserialize, Serialize};

/// Over the first stage of the strategy's scenarios.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Expectation {
    /// Scaled to a year.
    pub tracking_error: Option<f64>,
    pub breach_probability: Option<f64>,
}

impl Expectation {
    pub(super) fn of(
        position: &Portfolio,
        tree: &Tree,
        floor: Option<f64>,
        stages_a_year: f64,
    ) -> Self {
        let outcomes = || {
            tree.children(0).iter().map(|&child| {
                (
                    tree.reach(child),
                    position.after(tree.outcome(child)),
                    tree.outcome(child).benchmark,
                )
            })
        };
        let errors = || {
            outcomes().map(|(chance, wealth, benchmark)| {
                (chance, wealth / position.wealth() - 1.0 - benchmark)
            })
        };
        let centre: f64 = errors().map(|(chance, error)| chance * error).sum();
        Self {
            tracking_error: defined(
                (stages_a_year
                    * errors()
                        .map(|(chance, error)| chance * (error - centre) * (error - centre))
                        .sum::<f64>())
                .sqrt(),
            ),
            breach_probability: floor.map(|floor| {
                outcomes()
                    .filter(|outcome| outcome.1 < floor * (1.0 - 1e-6))
                    .fold(0.0, |sum, outcome| sum + outcome.0)
            }),
        }
    }
}
