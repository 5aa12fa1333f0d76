//! The `tree` solver: Mehrotra's primal-dual interior-point method, with a Riccati recursion over the tree as its
//! linear algebra. The manual derives it.
//!
//! Every quantity that must stay positive forms a pair with its multiplier. An iteration makes four passes over the
//! nodes: back and forth for the predictor, and back and forth for the corrector. Nothing is allocated in them.

mod dense;
mod inbox;
mod kernels;
mod lanes;
mod newton;
mod pack;
mod pairs;
mod schedule;
mod start;
mod thin;

use super::answer::{Answer, gave_up};
use super::certificate::lower_bound;
use crate::error::{Error, Result};
use crate::model::program::{Program, TermKind};
use pairs::{Aim, Lengths};
use schedule::Schedule;

const MAX_ITERATIONS: usize = 300;
/// It stops at a gap of this share of the objective, plus `ABSOLUTE_GAP`.
const RELATIVE_GAP: f64 = 1e-8;
const ABSOLUTE_GAP: f64 = 1e-11;
/// Within this many times that gap, each iterate is certified, and a slow step ends the iteration.
const NEARLY: f64 = 100.0;
/// A step goes between these shares of the way to the boundary.
const LEAST_SHARE: f64 = 0.9;
const MOST_SHARE: f64 = 0.998;
/// The most numbers that the factors may hold: 1.2 GB.
const MAX_FACTOR_CELLS: f64 = 1.5e8;

pub fn solve(program: &Program) -> Result<Answer> {
    let cells: f64 = program.nodes.iter().map(|node| (pack::factor_size(program, node) as f64).powi(2)).sum();
    if cells > MAX_FACTOR_CELLS {
        let cause = format!(
            "planning {} assets at {} nodes would take {:.1} GB, and the limit is 1.2",
            program.assets,
            program.nodes.len(),
            8e-9 * cells
        );
        return Err(Error::at_key("scenarios.branching", cause, "Use fewer stages, children or assets"));
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(program: &Program) -> Result<Answer> {
            iterate(program)
        }
        // SAFETY: the processor has AVX2. Without fused multiplication the bits are the same as on any other.
        return unsafe { with_avx2(program) };
    }
    iterate(program)
}

/// The best that the late iterates have given. Rounding can spoil the very last, so the bound may be an earlier one's.
struct Best {
    answer: Answer,
    gap: f64,
}

// Natively, everything in the loop is inlined, so that it is compiled once for each set of instructions. In wasm the
// kernels stay apart: a browser optimises a function only between calls, and allots registers badly in a huge one.
#[inline(always)]
fn iterate(program: &Program) -> Result<Answer> {
    let mut schedule = Schedule::new(program);
    let is_quadratic = program.nodes[0].terms.iter().any(|term| term.kind == TermKind::Square);
    let total_weight = schedule.total_weight();
    let mut best: Option<Best> = None;
    // The share of the start's infeasibility that is left.
    let mut infeasibility = 1.0;
    let (mut lengths, mut objective) = (Lengths::default(), total_weight);
    let tolerance = |objective: f64| RELATIVE_GAP * objective.abs() + ABSOLUTE_GAP * program.fineness;
    for iteration in 1..=MAX_ITERATIONS {
        let mut aim = Aim::Predict(lengths);
        let sums = loop {
            let sums = schedule.direction(aim);
            let Aim::Predict(_) = aim else { break sums };
            let progress = (sums.gap_after(sums.lengths(1.0, is_quadratic)) / sums.gap).clamp(0.0, 1.0);
            // Aiming below the tolerance would only cost digits.
            let floor = if best.is_some() { 0.2 * tolerance(objective) } else { 0.0 };
            aim = Aim::Correct((progress * progress * progress * sums.gap).max(floor) / total_weight);
        };
        // A short step means that the iterate is off centre, and then it keeps further from the boundary.
        let reach = sums.lengths(1.0, true).primal;
        lengths = sums.lengths(LEAST_SHARE + (MOST_SHARE - LEAST_SHARE) * reach * reach, is_quadratic);
        let gap = sums.gap_after(lengths);
        if !gap.is_finite()
            || lengths.primal.max(lengths.dual) < 1e-8
            || best.as_ref().is_some_and(|best| gap > 3.0 * best.gap)
        {
            break;
        }
        infeasibility *= 1.0 - lengths.primal;
        let is_near = |objective: f64| infeasibility < 1e-8 && gap <= NEARLY * tolerance(objective);
        if is_near(objective.abs().max(total_weight)) {
            objective = schedule.objective(lengths.primal) + program.constant;
        }
        if !is_near(objective) {
            continue;
        }
        let (positions, multipliers) = schedule.point_after(lengths);
        let earlier = best.and_then(|best| best.answer.bound).unwrap_or(program.least);
        let bound = earlier.max(lower_bound(program, &positions, &multipliers));
        // Along a tie the root's matrix is as soft as the gap is small.
        let is_unique = schedule.root_compliance() * sums.gap < 1e-6;
        best = Some(Best {
            answer: Answer { positions, bound: Some(bound), iterations: iteration, is_unique, convergence: None },
            gap,
        });
        let is_proven = objective - bound <= NEARLY * tolerance(objective);
        if is_proven && (gap <= tolerance(objective) || gap > 0.5 * sums.gap) || gap < 0.01 * tolerance(objective) {
            break;
        }
    }
    let why =
        if infeasibility > 1e-6 { "it found no portfolio that keeps all the limits" } else { "it did not converge" };
    best.map(|best| best.answer).ok_or_else(|| gave_up("tree", why))
}
