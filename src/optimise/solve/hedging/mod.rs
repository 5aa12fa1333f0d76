//! The `hedging` solver: Rockafellar and Wets' Progressive Hedging, as Barro and Canestrelli apply
//! it.
//!
//! Each scenario plans alone, pulled towards the consensus by a penalty and by multipliers; see
//! [`scenario`]. Then each node averages the scenarios through it, and the multipliers move by each
//! scenario's residual: this is ADMM in its scaled form, with over-relaxation. Limits are kept in
//! the averaging, which clips the consensus to them, so a scenario's own problem has none and is
//! solved exactly.

mod scenario;
mod stage;

use super::answer::{SolverAnswer, gave_up_with, make_feasible, violation};
use super::certificate::lower_bound;
use crate::base::{Code, Error, Result};
use crate::optimise::program::Program;
use scenario::Scenario;
use serde::{Deserialize, Serialize};
use stage::StageLayout;

/// The most by which the consensus may break a limit, as a share of wealth.
pub const FEASIBILITY: f64 = 1e-6;
/// It stops when the objective is proven this near the optimum, as a share of it.
const TOLERANCE: f64 = 5e-4;
const MAX_ITERATIONS: usize = 20_000;
/// Scenarios times stages times the square of a position's size: the work of one iteration, and the
/// memory.
const MAX_CELLS: usize = 10_000_000;
/// The most work in all, in cells.
const MAX_WORK: usize = 4_000_000_000;
const CHECK_EVERY: usize = 10;
const RELAXATION: f64 = 1.6;

/// How Progressive Hedging went.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Convergence {
    pub converged: bool,
    pub history: Vec<Checkpoint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub iteration: usize,
    /// The duality gap over the objective.
    pub gap: f64,
    /// The root mean square distance of scenarios from the consensus, as a share of wealth.
    pub disagreement: f64,
    pub penalty: f64,
}

struct Hedging<'a> {
    program: &'a Program,
    layout: StageLayout,
    scenarios: Vec<Scenario>,
    penalty: f64,
    /// For each node, the outputs that all its scenarios should share.
    consensus: Vec<f64>,
    /// For each node, the mean before clipping.
    means: Vec<f64>,
}

pub fn solve(program: &Program) -> Result<SolverAnswer> {
    let layout = StageLayout::new(program);
    let leaves = Scenario::count(program);
    let cells = leaves * Scenario::stages(program) * program.width() * program.width();
    if cells > MAX_CELLS {
        let cause = format!(
            "{leaves} scenarios of {} assets are too many for the hedging solver",
            program.assets
        );
        return Err(Error::at_key(
            Code::ProblemTooLarge,
            "solver",
            cause,
            "Use the tree solver, or a smaller tree",
        ));
    }
    let shared = vec![0.0; program.nodes.len() * layout.outputs];
    let scenarios = Scenario::all(program, &layout);
    let mut hedging = Hedging {
        program,
        layout,
        scenarios,
        penalty: 1.0,
        consensus: shared.clone(),
        means: shared,
    };
    hedging.set_penalty(stage::curvature(program));
    let mut convergence = Convergence::default();
    let (mut best, mut bound): (Option<(f64, Vec<f64>)>, f64) = (None, 0.0);
    let mut next_tuning = 2 * CHECK_EVERY;
    let mut iteration = 0;
    while !convergence.converged && iteration < MAX_ITERATIONS.min(MAX_WORK / cells) {
        iteration += 1;
        let (primal_residual, dual_residual) = hedging.iterate();
        if iteration % CHECK_EVERY != 0 {
            continue;
        }
        let mut positions = hedging.positions();
        make_feasible(program, &mut positions);
        let objective = program.objective(&positions);
        bound = bound.max(lower_bound(program, &positions, &hedging.multipliers()));
        let gap = ((objective - bound) / (objective + 1e-7)).max(0.0);
        if violation(program, &positions) <= FEASIBILITY
            && best.as_ref().is_none_or(|best| objective < best.0)
        {
            best = Some((objective, positions));
        }
        convergence.converged = best
            .as_ref()
            .is_some_and(|best| best.0 - bound <= TOLERANCE * (best.0 + 1e-7));
        if gap.is_finite() {
            convergence.history.push(Checkpoint {
                iteration,
                gap,
                disagreement: primal_residual,
                penalty: hedging.penalty,
            });
        }
        if iteration >= next_tuning {
            // Ever rarer changes leave the method's convergence intact.
            next_tuning += next_tuning / 2;
            hedging.balance(primal_residual, dual_residual);
        }
    }
    let (_, positions) = best.ok_or_else(|| {
        gave_up_with(
            Code::NotConverged,
            "hedging",
            "it has not converged to a plan that keeps the limits",
        )
    })?;
    Ok(SolverAnswer {
        positions,
        bound: Some(bound),
        iterations: iteration,
        is_unique: false,
        convergence: Some(convergence),
    })
}

impl Hedging<'_> {
    fn set_penalty(&mut self, penalty: f64) {
        for scenario in &mut self.scenarios {
            scenario
                .scaled_duals
                .iter_mut()
                .for_each(|dual| *dual *= self.penalty / penalty);
            scenario.prepare(self.program, &self.layout, penalty);
        }
        self.penalty = penalty;
    }

    /// Residual balancing: scenarios that disagree need a larger penalty, and a consensus that
    /// keeps moving needs a smaller one.
    fn balance(&mut self, primal_residual: f64, dual_residual: f64) {
        let factor = (primal_residual / dual_residual).sqrt().clamp(0.2, 5.0);
        if factor.is_finite() && !(0.7..1.4).contains(&factor) {
            self.set_penalty(self.penalty * factor);
        }
    }

    /// One round. Returns the primal residual, which is how far scenarios are from the consensus,
    /// and the dual residual over the penalty, which is how far the consensus moved.
    fn iterate(&mut self) -> (f64, f64) {
        let (program, outputs) = (self.program, self.layout.outputs);
        self.means.fill(0.0);
        for scenario in &mut self.scenarios {
            scenario.plan(program, &self.layout, &self.consensus, self.penalty);
            for (stage, &node) in scenario.nodes.iter().enumerate() {
                let share = scenario.probability / scenario.mass[stage];
                for (own, shared) in (stage * outputs..).zip(node * outputs..(node + 1) * outputs) {
                    scenario.scaled_duals[own] += RELAXATION * scenario.outputs[own]
                        + (1.0 - RELAXATION) * self.consensus[shared];
                    self.means[shared] += share * scenario.scaled_duals[own];
                }
            }
        }
        let mut dual_residual = 0.0;
        for (index, (agreed, mean)) in self.consensus.iter_mut().zip(&self.means).enumerate() {
            let (least, most) = self.layout.range(index % outputs);
            let clipped = mean.clamp(least, most);
            dual_residual +=
                program.nodes[index / outputs].probability * (clipped - *agreed).powi(2);
            *agreed = clipped;
        }
        let mut primal_residual = 0.0;
        for scenario in &mut self.scenarios {
            for (stage, &node) in scenario.nodes.iter().enumerate() {
                for (own, agreed) in
                    (stage * outputs..).zip(&self.consensus[node * outputs..][..outputs])
                {
                    scenario.scaled_duals[own] -= agreed;
                    primal_residual +=
                        scenario.probability * (scenario.outputs[own] - agreed).powi(2);
                }
            }
        }
        (primal_residual.sqrt(), dual_residual.sqrt())
    }

    fn positions(&self) -> Vec<f64> {
        self.consensus
            .chunks_exact(self.layout.outputs)
            .flat_map(|outputs| &outputs[..self.program.width()])
            .copied()
            .collect()
    }

    /// What clipping took from a limit's mean is its multiplier.
    fn multipliers(&self) -> Vec<f64> {
        let mut multipliers = Vec::new();
        for (index, node) in self.program.nodes.iter().enumerate() {
            let first = index * self.layout.outputs + self.program.width();
            let clipped = (first..)
                .map(|at| self.penalty * node.probability * (self.means[at] - self.consensus[at]));
            let mut limits = clipped.take(self.layout.limits.len());
            for term in &node.terms {
                multipliers.push(if stage::is_limit(term) {
                    limits.next().unwrap_or(0.0)
                } else {
                    0.0
                });
            }
            multipliers.extend(limits);
        }
        multipliers
    }
}
