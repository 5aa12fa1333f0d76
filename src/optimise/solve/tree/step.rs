//! Moves a pack along its direction, and reads the point that it comes to.

use super::complementarity::{ComplementaryPair, StepLengths, twos};
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::prefetch::Prefetch;
use crate::optimise::program::{Program, TermKind};

/// How far an iterate is from the optimum.
#[derive(Clone, Copy, Default)]
pub struct Residuals {
    /// The complementarity gap s . z.
    pub gap: f64,
    /// The largest primal residual, as a share of wealth.
    pub primal: f64,
}

/// Steps a split variable. Both parts are shifted alike, which keeps their difference. Returns the
/// shift.
#[inline(always)]
fn step_split<T: Lanes>(
    [first, second]: &mut [ComplementaryPair<T>; 2],
    steps: [T; 2],
    lengths: StepLengths,
    gap: &mut T,
) -> T {
    let shift = first
        .shortfall(steps[0], lengths)
        .at_least(second.shortfall(steps[1], lengths));
    *gap += first.take_step(steps[0], lengths, shift) + second.take_step(steps[1], lengths, shift);
    shift
}

#[inline(always)]
fn step_single<T: Lanes>(
    pair: &mut ComplementaryPair<T>,
    step: T,
    residual: &mut T,
    lengths: StepLengths,
    gap: &mut T,
    worst: &mut T,
) {
    let shift = pair.shortfall(step, lengths);
    *gap += pair.take_step(step, lengths, shift);
    *residual = *residual * T::all(1.0 - lengths.primal) + shift;
    *worst = worst.at_least(*residual);
}

impl<T: Lanes> Pack<'_, T> {
    /// What a slack is shifted by stays as a residual, for later steps to remove. A hinge's parts
    /// leave none.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn take_step(
        &mut self,
        dims: &Dimensions,
        steps: &mut [T],
        lengths: StepLengths,
        residuals: &mut Residuals,
        prefetch: &mut Prefetch,
    ) {
        let length = T::all(lengths.primal);
        let left = T::all(1.0 - lengths.primal);
        let mut gap = T::default();
        let [bounds, trades, hinges, limits, shares] = dims.split(self.pairs, self.hinges.len());
        let [of_bounds, of_trades, of_hinges, of_limits, of_shares] =
            dims.split(steps, self.hinges.len());
        self.cost_residual = self.cost_residual * left;
        for ((two, steps), costly) in twos(trades)
            .iter_mut()
            .zip(twos(of_trades))
            .zip(&dims.costly)
        {
            prefetch.fetch();
            self.cost_residual +=
                step_split(two, *steps, lengths, &mut gap) * T::all(costly.buy + costly.sell);
        }
        for (two, steps) in twos(hinges).iter_mut().zip(twos(of_hinges)) {
            prefetch.fetch();
            step_split(two, *steps, lengths, &mut gap);
        }
        let mut worst = self.cost_residual;
        for ((pair, step), residual) in bounds
            .iter_mut()
            .zip(of_bounds)
            .zip(&mut *self.bound_residuals)
        {
            prefetch.fetch();
            step_single(pair, *step, residual, lengths, &mut gap, &mut worst);
        }
        for ((pair, step), limit) in limits.iter_mut().zip(of_limits).zip(&mut *self.limits) {
            step_single(pair, *step, &mut limit.level, lengths, &mut gap, &mut worst);
        }
        for ((pair, step), residual) in shares
            .iter_mut()
            .zip(of_shares)
            .zip(&mut *self.share_residuals)
        {
            step_single(pair, *step, residual, lengths, &mut gap, &mut worst);
        }
        for (value, step) in self.moved.iter_mut().chain([&mut self.wealth]) {
            *value += length * *step;
        }
        for square in &mut *self.squares {
            square.level += length * square.step;
        }
        for (equality, dual) in &mut *self.equalities {
            *dual += length * equality.weight * (equality.level + equality.step);
            equality.level += length * equality.step;
        }
        residuals.gap += gap.total();
        residuals.primal = residuals.primal.at_least(worst.greatest());
    }

    /// Sets every pair's right-hand side for the combined direction, from the affine `steps`.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn set_combined_rhs(
        &mut self,
        dims: &Dimensions,
        steps: &mut [T],
        sigma_mu: f64,
        prefetch: &mut Prefetch,
    ) {
        let [bounds, trades, hinges, limits, shares] = dims.split(self.pairs, self.hinges.len());
        let [of_bounds, of_trades, of_hinges, of_limits, of_shares] =
            dims.split(steps, self.hinges.len());
        let sigma_mu = T::all(sigma_mu);
        for (group, steps) in [
            (bounds, of_bounds),
            (trades, of_trades),
            (shares, of_shares),
        ] {
            for (pair, step) in group.iter_mut().zip(steps) {
                prefetch.fetch();
                pair.set_combined_rhs(*step, sigma_mu * self.barrier);
            }
        }
        for ((hinge, [positive, negative]), steps) in
            self.hinges.iter().zip(twos(hinges)).zip(twos(of_hinges))
        {
            prefetch.fetch();
            positive.set_combined_rhs(steps[0], sigma_mu * hinge.barrier);
            negative.set_combined_rhs(steps[1], sigma_mu * hinge.barrier);
        }
        for ((limit, pair), step) in self.limits.iter().zip(limits).zip(of_limits) {
            pair.set_combined_rhs(*step, sigma_mu * limit.weight);
        }
    }

    /// The objective after the kept steps, taken by this length.
    pub fn objective(&mut self, dims: &Dimensions, length: f64) -> f64 {
        let after = |value: T, step: T| value + T::all(length) * step;
        let squared = |value: T| value * value;
        let [bounds, _, hinges, ..] = dims.split(self.pairs, self.hinges.len());
        let [of_bounds, _, of_hinges, ..] = dims.split(self.kept_steps, self.hinges.len());
        let mut sum = self.linear[dims.assets] * after(self.wealth.0, self.wealth.1);
        for (bound, (pair, step)) in bounds.iter().zip(of_bounds).enumerate() {
            sum += self.linear[dims.place(bound)] * pair.slack_after(*step, length);
        }
        for ((hinge, [positive, _]), [step, _]) in
            self.hinges.iter().zip(twos(hinges)).zip(twos(of_hinges))
        {
            sum += hinge.weight * positive.slack_after(*step, length);
        }
        self.squares
            .iter()
            .for_each(|square| sum += square.weight * squared(after(square.level, square.step)));
        self.moved
            .iter()
            .for_each(|moved| sum += self.proximal_weight * squared(after(moved.0, moved.1)));
        sum.total()
    }

    /// Writes each lane's position, and its multipliers from `first_multiplier[node]` on.
    pub fn write(
        &mut self,
        program: &Program,
        dims: &Dimensions,
        lengths: StepLengths,
        positions: &mut [f64],
        multipliers: &mut [f64],
        first_multiplier: &[usize],
    ) {
        let [bounds, _, hinges, limits, shares] = dims.split(self.pairs, self.hinges.len());
        for (lane, &node) in self.nodes.iter().enumerate() {
            let y = &mut positions[node * program.width()..];
            y[dims.assets] = self.wealth.0.lane(lane) + lengths.primal * self.wealth.1.lane(lane);
            for (bound, (pair, step)) in bounds.iter().zip(&*self.kept_steps).enumerate() {
                y[dims.place(bound)] = pair.slack_after(*step, lengths.primal).lane(lane);
            }
            let (mut hinges, mut limits) = (hinges.iter().skip(1).step_by(2), limits.iter());
            let of_terms = program.nodes[node]
                .terms
                .iter()
                .map(|term| match term.kind {
                    TermKind::Hinge => hinges.next(),
                    TermKind::AtMostZero => limits.next(),
                    TermKind::Square | TermKind::Zero => None,
                });
            for (multiplier, pair) in multipliers[first_multiplier[node]..]
                .iter_mut()
                .zip(of_terms.chain(shares.iter().map(Some)))
            {
                *multiplier = pair.map_or(0.0, |pair| pair.dual_after(lengths.dual).lane(lane));
            }
        }
    }
}
