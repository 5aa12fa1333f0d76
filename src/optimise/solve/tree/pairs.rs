//! A positive quantity with its multiplier, and the sums over all of them that set the length of a step.
//!
//! A large tree is limited by the speed of memory, so a pair keeps nothing that one division can give back. Nor does it
//! keep its value's step, which a stride needs only during one visit.

use super::ahead::Ahead;
use super::lanes::Lanes;

/// The predictor's second-order error counts in full while a step is within this many times its value, and grows only
/// in proportion beyond: no step goes that far, and the full square would throw the corrector.
const TRUSTED_STEP: f64 = 2.0;
/// A value that is held back asks for a far higher price, which would throw its neighbours.
const MOST_RISE: f64 = 20.0;

/// On the central path, `value` times `price` is one multiple of every pair's barrier weight.
#[derive(Clone, Copy, Default)]
pub struct Pair<T> {
    pub value: T,
    pub price: T,
    /// The barrier's force away from zero. Once the step is set it is the force after it, which the price steps to.
    pub push: T,
}

/// Two pairs whose difference is given act like springs in series.
pub struct Series<T> {
    pub stiffness: T,
    /// One over the sum of their stiffnesses.
    pub give: T,
    /// Each one's share of that sum.
    pub shares: [T; 2],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Lengths {
    pub primal: f64,
    pub dual: f64,
    /// A value or a price that would fall below this share of itself stops there.
    pub keep: f64,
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
        Self {
            value,
            price: weight / value,
            ..Self::default()
        }
    }

    /// The barrier's second derivative.
    #[inline(always)]
    pub fn stiffness(&self) -> T {
        self.price / self.value
    }

    #[inline(always)]
    pub fn value_after(&self, step: T, length: f64) -> T {
        self.value + T::all(length) * step
    }

    #[inline(always)]
    pub fn price_after(&self, length: f64) -> T {
        self.price + T::all(length) * (self.push - self.price)
    }

    /// How much the value must be raised after this step, if at all.
    #[inline(always)]
    pub fn lack(&self, step: T, lengths: Lengths) -> T {
        T::default()
            .at_least(T::all(lengths.keep) * self.value - self.value_after(step, lengths.primal))
    }

    /// Leaves the pair aiming at the optimum, and returns its part of the gap.
    #[inline(always)]
    pub fn take_step(&mut self, step: T, lengths: Lengths, raise: T) -> T {
        self.value = self.value_after(step, lengths.primal) + raise;
        let most = T::all(if lengths.keep > 0.0 {
            MOST_RISE
        } else {
            f64::INFINITY
        }) * self.price;
        self.price = self
            .price_after(lengths.dual)
            .at_least(T::all(lengths.keep) * self.price)
            .at_most(most);
        self.push = T::default();
        self.value * self.price
    }

    /// Aims the product at `target`. With a = step / value, the predictor's error is value price ((a + 1/2)^2 - 1/4).
    #[inline(always)]
    pub fn correct(&mut self, step: T, target: T) {
        let over_value = self.value.inverse();
        let shifted = step * over_value + T::all(0.5);
        let trusted = shifted
            .at_least(T::all(-TRUSTED_STEP))
            .at_most(T::all(TRUSTED_STEP));
        self.push = target * over_value + self.price * (shifted * trusted - T::all(0.25));
    }

    /// Moves the push to the end of this step, and returns the step.
    #[inline(always)]
    pub fn follow(&mut self, step: T) -> T {
        self.push -= self.stiffness() * step;
        step
    }
}

impl<T: Lanes> Series<T> {
    #[inline(always)]
    pub fn of([first, second]: &[Pair<T>; 2]) -> Self {
        let parts = [first.price * second.value, second.price * first.value];
        let scale = (parts[0] + parts[1]).inverse();
        Self {
            stiffness: first.price * scale * second.price,
            give: first.value * scale * second.value,
            shares: [parts[0] * scale, parts[1] * scale],
        }
    }

    /// Follows and returns the steps where the first less the second moves by `change`, and `force` adds to their pushes.
    #[inline(always)]
    pub fn follow(two: &mut [Pair<T>; 2], change: T, force: T) -> [T; 2] {
        let (
            Self {
                stiffness,
                give,
                shares,
            },
            [first, second],
        ) = (Self::of(two), two);
        let both = first.push + second.push + force;
        first.push -= both * shares[0] + stiffness * change;
        second.push -= both * shares[1] - stiffness * change;
        [
            both * give + shares[1] * change,
            both * give - shares[0] * change,
        ]
    }
}

#[inline(always)]
pub fn twos<T>(items: &mut [T]) -> &mut [[T; 2]] {
    items.as_chunks_mut().0
}

impl Sums<f64> {
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn add<T: Lanes>(&mut self, pairs: &[Pair<T>], steps: &[T], ahead: &mut Ahead) {
        let mut own = Sums::<T>::default();
        for (pair, &step) in pairs.iter().zip(steps) {
            ahead.fetch();
            let (product, price_step) = (pair.value * pair.price, pair.push - pair.price);
            let (by_primal, by_dual, minus_over) = (
                step * pair.price,
                pair.value * price_step,
                T::all(-1.0) / product,
            );
            own.gap += product;
            own.by_primal += by_primal;
            own.by_dual += by_dual;
            own.by_both += step * price_step;
            own.primal_fall = own.primal_fall.at_least(by_primal * minus_over);
            own.dual_fall = own.dual_fall.at_least(by_dual * minus_over);
        }
        self.gap += own.gap.total();
        self.by_primal += own.by_primal.total();
        self.by_dual += own.by_dual.total();
        self.by_both += own.by_both.total();
        self.primal_fall = self.primal_fall.at_least(own.primal_fall.greatest());
        self.dual_fall = self.dual_fall.at_least(own.dual_fall.greatest());
    }

    /// The longest steps, up to 1, that go at most `share` of the way to zero. Squares tie prices to values.
    pub fn lengths(&self, share: f64, are_tied: bool) -> Lengths {
        let (primal, dual) = (
            share / self.primal_fall.max(share),
            share / self.dual_fall.max(share),
        );
        let (primal, dual) = if are_tied {
            (primal.min(dual), primal.min(dual))
        } else {
            (primal, dual)
        };
        Lengths {
            primal,
            dual,
            keep: 0.0,
        }
    }

    pub fn gap_after(&self, Lengths { primal, dual, .. }: Lengths) -> f64 {
        self.gap + primal * self.by_primal + dual * self.by_dual + primal * dual * self.by_both
    }
}
