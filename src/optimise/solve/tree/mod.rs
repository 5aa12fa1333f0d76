//! The `tree` solver: a primal-dual predictor-corrector method after Mehrotra, whose KKT system is
//! eliminated along the tree by a Riccati recursion. Nothing is allocated in its walks.
//!
//! # The problem
//!
//! Each node of the [`Program`] has a position y: holdings h, wealth W and perhaps a threshold.
//! What arrives there, (h⁰, W⁰), is linear in the parent's position. Two kinds of variable are
//! split into a positive and a negative part: the trade in a costly asset, into a purchase b and
//! a sale v, and a hinge's argument u, whose positive part is what the hinge costs.
//!
//! ```text
//! h - h⁰ = b - v        W = W⁰ - buy . b - sell . v        u = u⁺ - u⁻
//! ```
//!
//! With all nodes' variables in one vector p, and a slack s for each bound, part and limit:
//!
//! ```text
//! minimise ½ p'Qp + c'p    subject to    Mp = m,    Gp + s = k,    s ≥ 0
//! ```
//!
//! # The KKT system
//!
//! Let λ be the duals of the equations, z ≥ 0 those of the slacks, ω fixed barrier weights, and
//! μ = s . z / Σω. The central path has s ∘ z = μω. With S = diag(s) and Z = diag(z), a Newton
//! step solves for the new duals λ⁺ and z⁺ = z + Δz, so no dual residual is ever formed:
//!
//! ```text
//! Q Δp + M'λ⁺ + G'z⁺ = -(Qp + c)        stationarity
//! M Δp               = -(Mp - m)        primal residuals
//! G Δp + Δs          = -(Gp + s - k)
//! Z Δs + S z⁺        = t                complementarity
//! ```
//!
//! Each iteration factors once and solves twice. The affine direction has t = 0. The combined
//! direction has t = σμω - Δs ∘ Δz, with the centering parameter σ and the affine Δs and Δz.
//!
//! # Its elimination
//!
//! 1. The last row gives z⁺ = t / s - θ Δs, with the scaling θ = z / s. The two parts of a split
//!    variable leave θ₁θ₂ / (θ₁ + θ₂) on their difference ([`complementarity`]).
//! 2. A net trade then has a marginal cost q, between -sell and buy. In the coordinates
//!    w = Δ(h, W + q . h, threshold) trading has a diagonal Hessian D, whose entry for wealth
//!    comes from round trips: buying and selling one asset, which only pays costs. With
//!    x = A Δy(parent) for what arrives, a node is left with ([`kkt`])
//!
//!    ```text
//!    minimise over w:    ½ w'Hw + g'w + ½ (w - x)'D(w - x) + r'(w - x)
//!    that is:            (H + D) w = f + Dx,    f = -g - r
//!    ```
//!
//!    H and g hold the node's bounds, its children's parts from step 3, and its terms: F'ΘF, with
//!    the forms as the rows of F and the curvature Θ along each. An equality among the terms is
//!    kept by an augmented Lagrangian, and so is one more curvature.
//! 3. From the leaves up, each node factors H + D ([`dense`], or [`low_rank`] if it has few
//!    forms), and adds its Schur complement and its gradient to its parent's:
//!
//!    ```text
//!    H(parent) += A'PA,    P = D - D inverse(H + D) D
//!    g(parent) -= A'(D inverse(H + D) f + r)
//!    ```
//! 4. From the root down, where x = 0, back substitution gives w, and from it Δs and z⁺.
//!
//! The work is linear in the nodes. [`traversal`] orders these steps, on [`pack`]s of one node or
//! four, and [`iteration`] chooses σ and the step's length.

mod arena;
mod complementarity;
mod dense;
mod fill;
mod grouping;
mod iteration;
mod kernels;
mod kkt;
mod lanes;
mod low_rank;
mod pack;
mod prefetch;
mod shares;
mod start;
mod step;
mod traversal;
mod workspace;

use super::answer::SolverAnswer;
use crate::base::{Code, Error, Result};
use crate::optimise::program::Program;
use iteration::{FIXED_LENGTH, Iteration};

const MAX_GIGABYTES: f64 = 1.5;

pub fn solve(program: &Program) -> Result<SolverAnswer> {
    let bytes: f64 = program
        .nodes
        .iter()
        .map(|node| fill::most_bytes(program, node))
        .sum();
    if bytes > 1e9 * MAX_GIGABYTES {
        let (assets, nodes, needed) = (program.assets, program.nodes.len(), 1e-9 * bytes);
        let cause = format!(
            "planning {assets} assets at {nodes} nodes would take {needed:.1} GB, and the limit \
             is {MAX_GIGABYTES}"
        );
        return Err(Error::at_key(
            Code::ProblemTooLarge,
            "scenarios.branching",
            cause,
            "Use fewer stages, children or assets",
        ));
    }
    let mut arena = arena::with_capacity(bytes as usize);
    let mut iteration = Iteration::new(&arena, program, FIXED_LENGTH);
    if !iteration.run() && iteration.took_fixed_step {
        // Fixed steps have no proof of convergence, and the standard method has.
        let (earlier, count) = (iteration.best.take(), iteration.count);
        drop(iteration);
        arena.reset();
        iteration = Iteration::new(&arena, program, 0.0);
        iteration.count = count;
        iteration.run();
        iteration.best = iteration.best.or(earlier);
    }
    iteration.answer()
}
