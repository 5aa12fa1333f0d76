//! How far each step goes, and when to stop.
//!
//! A plain step ends where the first pair would reach zero. Among a million pairs one always does so early, and the
//! count of iterations would grow with the tree. A stride has a fixed length instead, and holds back only the pairs
//! that would cross. Its length is known beforehand, so it also needs two walks and not three.

use super::advance::Distance;
use super::pairs::{Lengths, Sums};
use super::schedule::{Down, Found, Schedule, Up};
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
const HOLDING: f64 = 1e-5;
/// Within this many times the final gap, each iterate is certified, and a slow step ends the iteration.
const NEARLY: f64 = 100.0;
/// Rounding would spoil strides much nearer than this many times the final gap. There they go on only while a residual
/// is above `STRAGGLING`, and for at most `LINGERING` more: a few nodes always settle later than the rest.
const LAST_STRIDE: f64 = 50.0;
const STRAGGLING: f64 = 1e-5;
const LINGERING: usize = 12;
/// A plain step goes between these shares of the way to the boundary.
const LEAST_SHARE: f64 = 0.9;
const MOST_SHARE: f64 = 0.998;
/// A stride's length, the share of itself that a held pair keeps, and the share of the gap that it aims at.
pub const STRIDE: f64 = 0.93;
const KEEP: f64 = 0.15;
const STRIDE_AIM: f64 = 0.22;
/// A stride is taken where a plain step would be below this share of it.
const SHORT: f64 = 0.85;
/// A stride that doubles the gap shortens all later ones by this factor, and one that runs away is the last.
const RETREAT: f64 = 0.85;
const RUNAWAY: f64 = 1000.0;

pub struct Iteration<'a> {
    program: &'a Program,
    schedule: Schedule<'a>,
    is_quadratic: bool,
    /// The sum of the barrier weights.
    total_weight: f64,
    stride: f64,
    lingered: usize,
    distance: Distance,
    /// The last that was worked out. Until the end it serves only as a scale.
    objective: f64,
    pub count: usize,
    pub has_strode: bool,
    /// The last certified iterate and its gap. Rounding can spoil the very last, so the bound may be an earlier one's.
    pub best: Option<(SolverAnswer, f64)>,
    is_proven: bool,
    compliance_at_gap: Option<(f64, f64)>,
}

impl<'a> Iteration<'a> {
    pub fn new(arena: &'a Bump, program: &'a Program, stride: f64) -> Self {
        let mut schedule = Schedule::new(arena, program);
        let distance = walk(&mut schedule, Down::Recall, Up::Predict(Lengths::default())).distance;
        Self {
            program,
            schedule,
            is_quadratic: program.nodes[0]
                .terms
                .iter()
                .any(|term| term.kind == TermKind::Square),
            total_weight: distance.gap,
            stride,
            lingered: 0,
            distance,
            objective: distance.gap,
            count: 0,
            has_strode: false,
            best: None,
            is_proven: false,
            compliance_at_gap: None,
        }
    }

    /// Returns whether it has proven an optimum.
    pub fn run(&mut self) -> bool {
        // The first step is measured before it is taken.
        let mut plain = Lengths {
            primal: SHORT * STRIDE,
            dual: SHORT * STRIDE,
            keep: 0.0,
        };
        for _ in 0..MAX_ITERATIONS {
            self.count += 1;
            let (before, strides) = (self.distance.gap, self.is_short(plain));
            let aim = if strides {
                STRIDE_AIM * before.max(self.last_stride())
            } else {
                self.plain_aim(plain)
            };
            walk(
                &mut self.schedule,
                Down::Expand,
                Up::Correct(aim / self.total_weight),
            );
            let mut lengths = self.stretched(Lengths::default());
            let (down, up) = if strides {
                (Down::Measure, Up::Predict(lengths))
            } else {
                (Down::Keep, Up::Nothing)
            };
            let found = walk(&mut self.schedule, down, up);
            plain = self.plain_lengths(&found.sums);
            if strides {
                self.distance = found.distance;
            } else {
                lengths = if self.is_short(plain) {
                    self.stretched(plain)
                } else {
                    plain
                };
                if lengths.keep == 0.0 && self.ends_with(&found.sums, plain) {
                    break;
                }
                self.distance =
                    walk(&mut self.schedule, Down::Recall, Up::Predict(lengths)).distance;
            }
            if !self.distance.gap.is_finite() {
                break;
            }
            self.has_strode |= lengths.keep > 0.0;
            self.review_stride(lengths.keep > 0.0, before);
        }
        self.is_proven
    }

    pub fn answer(self) -> Result<SolverAnswer> {
        let why = if self.distance.residual > 100.0 * RESIDUAL {
            "it found no portfolio that keeps all the limits"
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
            self.objective = self.schedule.objective(length) + self.program.constant;
        }
        gap <= times * self.tolerance()
    }

    /// A short step means that the iterate is off centre, and then it keeps further from the boundary.
    fn plain_lengths(&self, sums: &Sums<f64>) -> Lengths {
        let reach = sums.lengths(1.0, true).primal;
        sums.lengths(
            LEAST_SHARE + (MOST_SHARE - LEAST_SHARE) * reach * reach,
            self.is_quadratic,
        )
    }

    fn is_short(&self, plain: Lengths) -> bool {
        plain.primal.min(plain.dual) < SHORT * self.stride
    }

    fn stretched(&self, plain: Lengths) -> Lengths {
        Lengths {
            primal: plain.primal.max(self.stride),
            dual: plain.dual.max(self.stride),
            keep: KEEP,
        }
    }

    /// The gap at which strides end.
    fn last_stride(&self) -> f64 {
        LAST_STRIDE * self.tolerance()
    }

    fn review_stride(&mut self, was_stride: bool, gap_before: f64) {
        let Distance { gap, residual } = self.distance;
        if was_stride && gap > 2.0 * gap_before {
            self.stride *= if gap > RUNAWAY * gap_before {
                0.0
            } else {
                RETREAT
            };
        }
        if self.stride > 0.0 && self.is_within(LAST_STRIDE, gap, 0.0) {
            self.lingered += 1;
            if residual < STRAGGLING || self.lingered > LINGERING {
                self.stride = 0.0;
            }
        }
    }

    /// The gap that a plain step aims at: the further the last could go, the nearer to the optimum.
    fn plain_aim(&self, last: Lengths) -> f64 {
        let (gap, left) = (self.distance.gap, 1.0 - last.primal.min(last.dual));
        // Aiming below the tolerance would only cost digits, and they must last until the residuals are gone.
        let least = self.tolerance()
            * if self.distance.residual > HOLDING {
                10.0
            } else {
                0.2
            };
        (gap * (0.5 * left * left).max(0.001)).max(least.min(gap))
    }

    /// Along a tie the root's compliance grows as the gap shrinks. In a shallow bowl it is large too, but stays as it is.
    fn is_unique(&mut self, gap: f64) -> bool {
        let compliance = self.schedule.root_compliance();
        let earlier = self.compliance_at_gap.replace((compliance, gap));
        compliance * gap < 1e-6
            || earlier.is_some_and(|earlier| compliance < 1.5 * earlier.0 && 4.0 * gap < earlier.1)
    }

    /// Certifies the point after a plain step if it is near the optimum, and returns whether to stop.
    fn ends_with(&mut self, sums: &Sums<f64>, lengths: Lengths) -> bool {
        let gap = sums.gap_after(lengths);
        if !gap.is_finite()
            || lengths.primal.max(lengths.dual) < 1e-8
            || self.best.as_ref().is_some_and(|best| gap > 3.0 * best.1)
        {
            return true;
        }
        if self.distance.residual * (1.0 - lengths.primal) > RESIDUAL
            || !self.is_within(NEARLY, gap, lengths.primal)
        {
            return false;
        }
        let (positions, multipliers) = self.schedule.point_after(lengths);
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
        self.is_proven = self.objective - bound <= NEARLY * tolerance;
        // One more step settles whether there is a tie, for far less than breaking one costs.
        let is_settled = is_unique || sums.gap <= tolerance;
        let has_stalled = gap > 0.5 * sums.gap && self.distance.residual <= HOLDING;
        self.is_proven && has_stalled
            || is_settled && (self.is_proven && gap <= tolerance || gap < 0.01 * tolerance)
    }
}

// Natively a walk is inlined whole, so that it is compiled once for each set of instructions. In wasm the kernels stay
// apart: a browser optimises a function only between calls, and allots registers badly in a huge one.
#[inline(never)]
fn walk(schedule: &mut Schedule, down: Down, up: Up) -> Found {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(schedule: &mut Schedule, down: Down, up: Up) -> Found {
            schedule.walk(down, up)
        }
        // SAFETY: the processor has AVX2. Without fused multiplication the bits are the same as on any other.
        return unsafe { with_avx2(schedule, down, up) };
    }
    schedule.walk(down, up)
}
