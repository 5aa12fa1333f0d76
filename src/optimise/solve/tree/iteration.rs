//! How far each step goes, and when to stop.
//!
//! A standard step goes a fraction of the way to the boundary, where the first slack or dual would
//! reach zero. Among a million pairs one always does so early, and the count of iterations would
//! grow with the tree. A fixed step has its length set beforehand, and clips only the pairs that
//! would cross. So it also needs two walks and not three.
//!
//! The centering parameter σ comes from the last step's length, and not from the affine step's as
//! in Mehrotra's rule, so that the affine direction needs no ratio test.

use super::complementarity::{StepLengths, StepSums};
use super::step::Residuals;
use super::traversal::{Down, Traversal, Up, WalkTotals};
use crate::base::Result;
use crate::optimise::program::{Program, TermKind};
use crate::optimise::solve::answer::{SolverAnswer, gave_up};
use crate::optimise::solve::certificate::lower_bound;
use bumpalo::Bump;

const MAX_ITERATIONS: usize = 300;
/// It stops at a gap of this share of the objective, plus `ABSOLUTE_GAP`.
const RELATIVE_GAP: f64 = 1e-8;
const ABSOLUTE_GAP: f64 = 1e-11;
/// An iterate counts as feasible below this residual.
const RESIDUAL: f64 = 1e-8;
/// Above this residual, the gap is held back from its tolerance.
const LARGE_RESIDUAL: f64 = 1e-5;
/// Within this many times the final gap, each iterate is certified, and a slow step ends the
/// iteration.
const NEAR_OPTIMUM: f64 = 100.0;
/// Rounding would spoil fixed steps much nearer than this many times the final gap. There they go
/// on only while a residual is above `SETTLED_RESIDUAL`, and at most `MAX_LATE_FIXED_STEPS` times:
/// a few nodes always settle later than the rest.
const LAST_FIXED_GAP: f64 = 50.0;
const SETTLED_RESIDUAL: f64 = 1e-5;
const MAX_LATE_FIXED_STEPS: usize = 12;
/// A standard step goes between these fractions of the way to the boundary.
const MIN_STEP_FRACTION: f64 = 0.9;
const MAX_STEP_FRACTION: f64 = 0.998;
/// A fixed step's length, the fraction of itself that a clipped slack or dual keeps, and its
/// centering parameter.
pub const FIXED_LENGTH: f64 = 0.93;
const CLIP_FRACTION: f64 = 0.15;
const FIXED_SIGMA: f64 = 0.22;
/// A fixed step is taken where a standard one would be below this share of it.
const SHORT_STEP: f64 = 0.85;
/// A fixed step that doubles the gap shortens all later ones by this factor, and one that diverges
/// is the last.
const BACKTRACK: f64 = 0.85;
const DIVERGENCE: f64 = 1000.0;

pub struct Iteration<'a> {
    program: &'a Program,
    traversal: Traversal<'a>,
    is_quadratic: bool,
    /// The sum of the barrier weights.
    total_weight: f64,
    fixed_length: f64,
    late_fixed_steps: usize,
    residuals: Residuals,
    /// The last that was worked out. Until the end it serves only as a scale.
    objective: f64,
    pub count: usize,
    pub took_fixed_step: bool,
    /// The last certified iterate and its gap. Rounding can spoil the very last, so the bound may
    /// be an earlier one's.
    pub best: Option<(SolverAnswer, f64)>,
    is_proven: bool,
    sensitivity_at_gap: Option<(f64, f64)>,
}

impl<'a> Iteration<'a> {
    pub fn new(arena: &'a Bump, program: &'a Program, fixed_length: f64) -> Self {
        let mut traversal = Traversal::new(arena, program);
        let residuals = walk(
            &mut traversal,
            Down::Recall,
            Up::Affine(StepLengths::default()),
        )
        .residuals;
        Self {
            program,
            traversal,
            is_quadratic: program.nodes[0]
                .terms
                .iter()
                .any(|term| term.kind == TermKind::Square),
            total_weight: residuals.gap,
            fixed_length,
            late_fixed_steps: 0,
            residuals,
            objective: residuals.gap,
            count: 0,
            took_fixed_step: false,
            best: None,
            is_proven: false,
            sensitivity_at_gap: None,
        }
    }

    /// Returns whether it has proven an optimum.
    pub fn run(&mut self) -> bool {
        // The first step is measured before it is taken.
        let mut standard = StepLengths {
            primal: SHORT_STEP * FIXED_LENGTH,
            dual: SHORT_STEP * FIXED_LENGTH,
            clip: 0.0,
        };
        for _ in 0..MAX_ITERATIONS {
            self.count += 1;
            let before = self.residuals.gap;
            let is_fixed = self.is_short(standard);
            let target_gap = if is_fixed {
                FIXED_SIGMA * before.max(self.last_fixed_gap())
            } else {
                self.standard_target_gap(standard)
            };
            let sigma_mu = target_gap / self.total_weight;
            walk(
                &mut self.traversal,
                Down::Substitute,
                Up::Combined(sigma_mu),
            );
            let mut lengths = self.fixed_lengths(StepLengths::default());
            let (down, up) = if is_fixed {
                (Down::Measure, Up::Affine(lengths))
            } else {
                (Down::Keep, Up::Nothing)
            };
            let totals = walk(&mut self.traversal, down, up);
            standard = self.standard_lengths(&totals.sums);
            if is_fixed {
                self.residuals = totals.residuals;
            } else {
                lengths = if self.is_short(standard) {
                    self.fixed_lengths(standard)
                } else {
                    standard
                };
                if lengths.clip == 0.0 && self.ends_with(&totals.sums, standard) {
                    break;
                }
                self.residuals =
                    walk(&mut self.traversal, Down::Recall, Up::Affine(lengths)).residuals;
            }
            if !self.residuals.gap.is_finite() {
                break;
            }
            self.took_fixed_step |= lengths.clip > 0.0;
            self.review_fixed_length(lengths.clip > 0.0, before);
        }
        self.is_proven
    }

    pub fn answer(self) -> Result<SolverAnswer> {
        let why = if self.residuals.primal > 100.0 * RESIDUAL {
            "it totals no portfolio that keeps all the limits"
        } else {
            "it did not converge"
        };
        self.best
            .map(|best| SolverAnswer {
                iterations: self.count,
                ..best.0
            })
            .ok_or_else(|| gave_up("tree", why))
    }

    fn tolerance(&self) -> f64 {
        RELATIVE_GAP * self.objective.abs() + ABSOLUTE_GAP * self.program.fineness
    }

    /// Whether `gap` is within `times` the tolerance, after a step of this length.
    fn is_within(&mut self, times: f64, gap: f64, length: f64) -> bool {
        // The objective takes a walk of its own, so it waits until the answer may be yes.
        if gap <= times * self.tolerance() {
            self.objective = self.traversal.objective(length) + self.program.constant;
        }
        gap <= times * self.tolerance()
    }

    /// A short step means that the iterate is off centre, and then it keeps further from the
    /// boundary.
    fn standard_lengths(&self, sums: &StepSums<f64>) -> StepLengths {
        let longest_step = sums.lengths(1.0, true).primal;
        let fraction = MIN_STEP_FRACTION
            + (MAX_STEP_FRACTION - MIN_STEP_FRACTION) * longest_step * longest_step;
        sums.lengths(fraction, self.is_quadratic)
    }

    fn is_short(&self, standard: StepLengths) -> bool {
        standard.primal.min(standard.dual) < SHORT_STEP * self.fixed_length
    }

    fn fixed_lengths(&self, standard: StepLengths) -> StepLengths {
        StepLengths {
            primal: standard.primal.max(self.fixed_length),
            dual: standard.dual.max(self.fixed_length),
            clip: CLIP_FRACTION,
        }
    }

    /// The gap at which fixed steps end.
    fn last_fixed_gap(&self) -> f64 {
        LAST_FIXED_GAP * self.tolerance()
    }

    fn review_fixed_length(&mut self, was_fixed: bool, gap_before: f64) {
        let Residuals {
            gap,
            primal: residual,
        } = self.residuals;
        if was_fixed && gap > 2.0 * gap_before {
            self.fixed_length *= if gap > DIVERGENCE * gap_before {
                0.0
            } else {
                BACKTRACK
            };
        }
        if self.fixed_length > 0.0 && self.is_within(LAST_FIXED_GAP, gap, 0.0) {
            self.late_fixed_steps += 1;
            if residual < SETTLED_RESIDUAL || self.late_fixed_steps > MAX_LATE_FIXED_STEPS {
                self.fixed_length = 0.0;
            }
        }
    }

    /// σ times the gap, for a standard step: the further the last could go, the less centering.
    fn standard_target_gap(&self, last: StepLengths) -> f64 {
        let gap = self.residuals.gap;
        let left = 1.0 - last.primal.min(last.dual);
        let sigma = (0.5 * left * left).max(0.001);
        // Aiming below the tolerance would only cost digits, and they must last until the residuals
        // are gone.
        let least = self.tolerance()
            * if self.residuals.primal > LARGE_RESIDUAL {
                10.0
            } else {
                0.2
            };
        (gap * sigma).max(least.min(gap))
    }

    /// Along a tie the root's sensitivity grows as the gap shrinks. In a shallow bowl it is large
    /// too, but stays as it is.
    fn is_unique(&mut self, gap: f64) -> bool {
        let sensitivity = self.traversal.root_sensitivity();
        let earlier = self.sensitivity_at_gap.replace((sensitivity, gap));
        sensitivity * gap < 1e-6
            || earlier.is_some_and(|earlier| sensitivity < 1.5 * earlier.0 && 4.0 * gap < earlier.1)
    }

    /// Certifies the point after a standard step if it is near the optimum, and returns whether to
    /// stop.
    fn ends_with(&mut self, sums: &StepSums<f64>, lengths: StepLengths) -> bool {
        let gap = sums.gap_after(lengths);
        if !gap.is_finite()
            || lengths.primal.max(lengths.dual) < 1e-8
            || self.best.as_ref().is_some_and(|best| gap > 3.0 * best.1)
        {
            return true;
        }
        if self.residuals.primal * (1.0 - lengths.primal) > RESIDUAL
            || !self.is_within(NEAR_OPTIMUM, gap, lengths.primal)
        {
            return false;
        }
        let (positions, multipliers) = self.traversal.point_after(lengths);
        let earlier = self
            .best
            .take()
            .and_then(|best| best.0.bound)
            .unwrap_or(self.program.least);
        let bound = earlier.max(lower_bound(self.program, &positions, &multipliers));
        let is_unique = self.is_unique(sums.gap);
        self.best = Some((
            SolverAnswer {
                positions,
                bound: Some(bound),
                is_unique,
                ..SolverAnswer::default()
            },
            gap,
        ));
        let tolerance = self.tolerance();
        self.is_proven = self.objective - bound <= NEAR_OPTIMUM * tolerance;
        // One more step settles whether there is a tie, for far less than breaking one costs.
        let is_settled = is_unique || sums.gap <= tolerance;
        let has_stalled = gap > 0.5 * sums.gap && self.residuals.primal <= LARGE_RESIDUAL;
        self.is_proven && has_stalled
            || is_settled && (self.is_proven && gap <= tolerance || gap < 0.01 * tolerance)
    }
}

// Natively a walk is inlined whole, so that it is compiled once for each set of instructions. In
// wasm the kernels stay apart: a browser optimises a function only between calls, and allots
// registers badly in a huge one.
#[inline(never)]
fn walk(traversal: &mut Traversal, down: Down, up: Up) -> WalkTotals {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(traversal: &mut Traversal, down: Down, up: Up) -> WalkTotals {
            traversal.walk(down, up)
        }
        // SAFETY: the processor has AVX2. Without fused multiplication the bits are the same as on
        // any other.
        return unsafe { with_avx2(traversal, down, up) };
    }
    traversal.walk(down, up)
}
