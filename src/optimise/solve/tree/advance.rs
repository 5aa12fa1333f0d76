//! Moves a pack along its direction, and reads the point that it comes to.

use super::ahead::Ahead;
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::pairs::{Lengths, Pair, twos};
use crate::optimise::program::{Program, TermKind};

/// How far an iterate is from the optimum.
#[derive(Clone, Copy, Default)]
pub struct Distance {
    pub gap: f64,
    /// The most by which it breaks an equation, as a share of wealth.
    pub residual: f64,
}

/// Raises both alike, which keeps their difference. Returns by how much.
#[inline(always)]
fn step_together<T: Lanes>(
    [first, second]: &mut [Pair<T>; 2],
    steps: [T; 2],
    lengths: Lengths,
    gap: &mut T,
) -> T {
    let raise = first
        .lack(steps[0], lengths)
        .at_least(second.lack(steps[1], lengths));
    *gap += first.take_step(steps[0], lengths, raise) + second.take_step(steps[1], lengths, raise);
    raise
}

#[inline(always)]
fn step_alone<T: Lanes>(
    pair: &mut Pair<T>,
    step: T,
    residual: &mut T,
    lengths: Lengths,
    gap: &mut T,
    worst: &mut T,
) {
    let raise = pair.lack(step, lengths);
    *gap += pair.take_step(step, lengths, raise);
    *residual = *residual * T::all(1.0 - lengths.primal) + raise;
    *worst = worst.at_least(*residual);
}

impl<T: Lanes> Pack<'_, T> {
    /// What a value is raised by stays as a residual, for later steps to remove. A kink's sides leave none.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn take_step(
        &mut self,
        shape: &Dimensions,
        steps: &mut [T],
        lengths: Lengths,
        distance: &mut Distance,
        ahead: &mut Ahead,
    ) {
        let (length, left, mut gap) = (
            T::all(lengths.primal),
            T::all(1.0 - lengths.primal),
            T::default(),
        );
        let [bounds, trades, kinks, limits, shares] = shape.split(self.pairs, self.kinks.len());
        let [of_bounds, of_trades, of_kinks, of_limits, of_shares] =
            shape.split(steps, self.kinks.len());
        self.unpaid = self.unpaid * left;
        for ((two, steps), costly) in twos(trades)
            .iter_mut()
            .zip(twos(of_trades))
            .zip(&shape.costly)
        {
            ahead.fetch();
            self.unpaid +=
                step_together(two, *steps, lengths, &mut gap) * T::all(costly.buy + costly.sell);
        }
        for (two, steps) in twos(kinks).iter_mut().zip(twos(of_kinks)) {
            ahead.fetch();
            step_together(two, *steps, lengths, &mut gap);
        }
        let mut worst = self.unpaid;
        for ((pair, step), residual) in bounds
            .iter_mut()
            .zip(of_bounds)
            .zip(&mut *self.bound_residuals)
        {
            ahead.fetch();
            step_alone(pair, *step, residual, lengths, &mut gap, &mut worst);
        }
        for ((pair, step), limit) in limits.iter_mut().zip(of_limits).zip(&mut *self.limits) {
            step_alone(pair, *step, &mut limit.level, lengths, &mut gap, &mut worst);
        }
        for ((pair, step), residual) in shares
            .iter_mut()
            .zip(of_shares)
            .zip(&mut *self.share_residuals)
        {
            step_alone(pair, *step, residual, lengths, &mut gap, &mut worst);
        }
        for (value, step) in self.moved.iter_mut().chain([&mut self.wealth]) {
            *value += length * *step;
        }
        for square in &mut *self.squares {
            square.level += length * square.step;
        }
        for (equality, price) in &mut *self.equalities {
            *price += length * equality.weight * (equality.level + equality.step);
            equality.level += length * equality.step;
        }
        distance.gap += gap.total();
        distance.residual = distance.residual.at_least(worst.greatest());
    }

    /// Aims every pair at `centre` times its barrier weight.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn correct(&mut self, shape: &Dimensions, steps: &mut [T], centre: f64, ahead: &mut Ahead) {
        let [bounds, trades, kinks, limits, shares] = shape.split(self.pairs, self.kinks.len());
        let [of_bounds, of_trades, of_kinks, of_limits, of_shares] =
            shape.split(steps, self.kinks.len());
        let centre = T::all(centre);
        for (group, steps) in [
            (bounds, of_bounds),
            (trades, of_trades),
            (shares, of_shares),
        ] {
            for (pair, step) in group.iter_mut().zip(steps) {
                ahead.fetch();
                pair.correct(*step, centre * self.barrier);
            }
        }
        for ((kink, [excess, slack]), steps) in
            self.kinks.iter().zip(twos(kinks)).zip(twos(of_kinks))
        {
            ahead.fetch();
            excess.correct(steps[0], centre * kink.barrier);
            slack.correct(steps[1], centre * kink.barrier);
        }
        for ((limit, slack), step) in self.limits.iter().zip(limits).zip(of_limits) {
            slack.correct(*step, centre * limit.weight);
        }
    }

    /// The objective after the kept steps, taken by this length.
    pub fn objective(&mut self, shape: &Dimensions, length: f64) -> f64 {
        let after = |value: T, step: T| value + T::all(length) * step;
        let squared = |value: T| value * value;
        let [bounds, _, kinks, ..] = shape.split(self.pairs, self.kinks.len());
        let [of_bounds, _, of_kinks, ..] = shape.split(self.kept_steps, self.kinks.len());
        let mut sum = self.linear[shape.assets] * after(self.wealth.0, self.wealth.1);
        for (bound, (pair, step)) in bounds.iter().zip(of_bounds).enumerate() {
            sum += self.linear[shape.place(bound)] * pair.value_after(*step, length);
        }
        for ((kink, [excess, _]), [step, _]) in
            self.kinks.iter().zip(twos(kinks)).zip(twos(of_kinks))
        {
            sum += kink.weight * excess.value_after(*step, length);
        }
        self.squares
            .iter()
            .for_each(|square| sum += square.weight * squared(after(square.level, square.step)));
        self.moved
            .iter()
            .for_each(|moved| sum += self.inertia * squared(after(moved.0, moved.1)));
        sum.total()
    }

    /// Writes each lane's position, and its multipliers from `first_multiplier[node]` on.
    pub fn write(
        &mut self,
        program: &Program,
        shape: &Dimensions,
        lengths: Lengths,
        positions: &mut [f64],
        multipliers: &mut [f64],
        first_multiplier: &[usize],
    ) {
        let [bounds, _, kinks, limits, shares] = shape.split(self.pairs, self.kinks.len());
        for (lane, &node) in self.nodes.iter().enumerate() {
            let y = &mut positions[node * program.width()..];
            y[shape.assets] = self.wealth.0.lane(lane) + lengths.primal * self.wealth.1.lane(lane);
            for (bound, (pair, step)) in bounds.iter().zip(&*self.kept_steps).enumerate() {
                y[shape.place(bound)] = pair.value_after(*step, lengths.primal).lane(lane);
            }
            let (mut kinks, mut limits) = (kinks.iter().skip(1).step_by(2), limits.iter());
            let of_terms = program.nodes[node]
                .terms
                .iter()
                .map(|term| match term.kind {
                    TermKind::Hinge => kinks.next(),
                    TermKind::AtMostZero => limits.next(),
                    TermKind::Square | TermKind::Zero => None,
                });
            for (multiplier, pair) in multipliers[first_multiplier[node]..]
                .iter_mut()
                .zip(of_terms.chain(shares.iter().map(Some)))
            {
                *multiplier = pair.map_or(0.0, |pair| pair.price_after(lengths.dual).lane(lane));
            }
        }
    }
}
