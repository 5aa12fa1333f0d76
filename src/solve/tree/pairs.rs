//! A positive quantity with its multiplier, and the sums over all of them that set the length of a step.

use super::lanes::Lanes;

/// On the central path, `value` times `price` is the same multiple of `weight` for every pair.
#[derive(Clone, Copy, Default)]
pub struct Pair<T> {
    pub value: T,
    pub price: T,
    pub weight: T,
    pub step: T,
    pub price_step: T,
    over_value: T,
    /// The barrier's second derivative: price over value.
    pub stiffness: T,
    /// The barrier's force away from zero.
    pub push: T,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Lengths {
    pub primal: f64,
    pub dual: f64,
}

#[derive(Clone, Copy)]
pub enum Aim {
    /// Take the last direction by these lengths, factor, and aim at the optimum.
    Predict(Lengths),
    /// Aim at this point of the central path, allowing for the predictor's second-order error.
    Correct(f64),
}

#[derive(Clone, Copy, Default)]
pub struct Sums<T> {
    pub gap: T,
    by_primal: T,
    by_dual: T,
    by_both: T,
    /// The largest share of a value, and of a price, that a full step takes away.
    primal_fall: T,
    dual_fall: T,
}

impl<T: Lanes> Pair<T> {
    pub fn new(value: T, weight: T) -> Self {
        Self { value, price: weight / value, weight, ..Self::default() }
    }

    #[inline(always)]
    pub fn take_step(&mut self, lengths: Lengths) {
        self.value += T::all(lengths.primal) * self.step;
        self.price += T::all(lengths.dual) * self.price_step;
    }

    #[inline(always)]
    pub fn begin_prediction(&mut self) {
        self.over_value = self.value.inverse();
        (self.stiffness, self.push) = (self.price * self.over_value, T::default());
    }

    #[inline(always)]
    pub fn begin_correction(&mut self, centre: T) {
        self.push = (centre * self.weight - self.step * self.price_step) * self.over_value;
    }

    /// Sets the value's step, from which the price's follows.
    #[inline(always)]
    pub fn set_step(&mut self, step: T, sums: &mut Sums<T>) {
        let price_step = self.push - self.price - self.stiffness * step;
        (self.step, self.price_step) = (step, price_step);
        sums.gap += self.value * self.price;
        sums.by_primal += step * self.price;
        sums.by_dual += self.value * price_step;
        sums.by_both += step * price_step;
        sums.primal_fall = sums.primal_fall.at_least(-(step * self.over_value));
        sums.dual_fall = sums.dual_fall.at_least(-(price_step / self.price));
    }
}

impl Sums<f64> {
    #[inline(always)]
    pub fn add<T: Lanes>(&mut self, other: Sums<T>) {
        self.gap += other.gap.total();
        self.by_primal += other.by_primal.total();
        self.by_dual += other.by_dual.total();
        self.by_both += other.by_both.total();
        for lane in 0..T::COUNT {
            self.primal_fall = self.primal_fall.at_least(other.primal_fall.lane(lane));
            self.dual_fall = self.dual_fall.at_least(other.dual_fall.lane(lane));
        }
    }

    /// The longest steps, up to 1, that go at most `share` of the way to zero. Squares tie prices to values.
    pub fn lengths(&self, share: f64, are_tied: bool) -> Lengths {
        let (primal, dual) = (share / self.primal_fall.max(share), share / self.dual_fall.max(share));
        if are_tied { Lengths { primal: primal.min(dual), dual: primal.min(dual) } } else { Lengths { primal, dual } }
    }

    pub fn gap_after(&self, Lengths { primal, dual }: Lengths) -> f64 {
        self.gap + primal * self.by_primal + dual * self.by_dual + primal * dual * self.by_both
    }
}
