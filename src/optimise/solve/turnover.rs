//! A cap on today's turnover for the tree solver, by finding the price of trading at which the cap
//! is met.
//!
//! The optimum is a convex function of the turnover allowed. Plans on both sides of the cap give
//! two tangents, whose crossing is the next price to try; a mix of the two plans meets the cap, and
//! the tangents bound its objective.

use super::answer::{SolverAnswer, gave_up};
use crate::base::Result;
use crate::optimise::program::{Program, Turnover};

const MAX_ROUNDS: usize = 40;

struct Trial {
    answer: SolverAnswer,
    /// Without the price.
    objective: f64,
    /// Turnover less the cap.
    excess: f64,
}

pub fn solve(program: &Program, Turnover { from, cap }: &Turnover) -> Result<SolverAnswer> {
    let (mut bound, mut iterations) = (program.least, 0);
    let mut attempt = |price: f64| -> Result<(Trial, f64)> {
        let answer = super::tree::solve(&if price > 0.0 {
            program.preferring(from, price)
        } else {
            program.clone()
        })?;
        let traded: f64 = from
            .iter()
            .zip(&answer.positions)
            .map(|(from, to)| (to - from).abs())
            .sum();
        bound = bound.max(answer.bound.unwrap_or(f64::NEG_INFINITY) - price * cap);
        iterations += answer.iterations;
        Ok((
            Trial {
                objective: program.objective(&answer.positions),
                excess: traded - cap,
                answer,
            },
            bound,
        ))
    };
    let mut over = attempt(0.0)?.0;
    if over.excess <= 1e-9 {
        return Ok(over.answer);
    }
    let (mut price, mut under): (f64, Option<Trial>) = (0.003, None);
    for _ in 0..MAX_ROUNDS {
        let (trial, bound) = attempt(price)?;
        if trial.excess <= 1e-8 {
            under = Some(trial)
        } else {
            over = trial
        }
        let Some(under) = &under else {
            price *= 20.0;
            if price > 1e7 {
                break;
            }
            continue;
        };
        let share = (-under.excess / (over.excess - under.excess)).max(0.0);
        let objective = under.objective + share * (over.objective - under.objective);
        if objective - bound <= 1e-6 * objective.abs() + 2e-9 {
            let positions = under
                .answer
                .positions
                .iter()
                .zip(&over.answer.positions)
                .map(|(under, over)| under + share * (over - under));
            return Ok(SolverAnswer {
                positions: positions.collect(),
                bound: Some(bound),
                iterations,
                is_unique: true,
                convergence: None,
            });
        }
        price = ((under.objective - over.objective) / (over.excess - under.excess)).max(1e-12);
    }
    Err(gave_up(
        "tree",
        "it found no portfolio within the cap on turnover",
    ))
}
