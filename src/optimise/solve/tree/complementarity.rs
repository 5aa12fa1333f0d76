//! A slack with its dual, and the sums over all of them that set the length of a step.
//!
//! A large tree is limited by the speed of memory, so a pair keeps nothing that one division can
//! give back. Nor does it keep its slack's step, which a step of fixed length needs only during one
//! visit.

use super::lanes::Lanes;
use super::prefetch::Prefetch;

/// The second-order correction counts in full while the affine step is within this many times its
/// slack, and grows only in proportion beyond: no step goes that far, and the full square would
/// spoil the combined direction.
const TRUSTED_STEP: f64 = 2.0;
/// A clipped slack asks for a far higher dual, which would disturb its neighbours.
const MAX_DUAL_GROWTH: f64 = 20.0;

/// On the central path, `slack` times `dual` is μ times the pair's barrier weight.
#[derive(Clone, Copy, Default)]
pub struct ComplementaryPair<T> {
    pub slack: T,
    pub dual: T,
    /// z⁺ = t / s - θ Δs, the dual after a full step. Until Δs is known it is only t / s.
    pub next_dual: T,
}

/// What is left of two pairs whose slacks are the parts of one variable, once all but their
/// difference is eliminated.
pub struct SplitVariable<T> {
    /// θ₁θ₂ / (θ₁ + θ₂).
    pub scaling: T,
    /// 1 / (θ₁ + θ₂).
    pub inverse_sum: T,
    /// Each θ over θ₁ + θ₂.
    pub fractions: [T; 2],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct StepLengths {
    pub primal: f64,
    pub dual: f64,
    /// A slack or a dual that would fall below this fraction of itself stops there.
    pub clip: f64,
}

#[derive(Clone, Copy, Default)]
pub struct StepSums<T> {
    /// s . z
    pub gap: T,
    /// Δs . z
    by_primal: T,
    /// s . Δz
    by_dual: T,
    /// Δs . Δz
    by_both: T,
    /// The ratio test: the largest -Δs / s, and the largest -Δz / z.
    primal_ratio: T,
    dual_ratio: T,
}

impl<T: Lanes> ComplementaryPair<T> {
    /// The pair with this slack on the central path at μ = 1.
    pub fn new(slack: T, weight: T) -> Self {
        Self {
            slack,
            dual: weight / slack,
            ..Self::default()
        }
    }

    /// θ = z / s.
    #[inline(always)]
    pub fn scaling(&self) -> T {
        self.dual / self.slack
    }

    #[inline(always)]
    pub fn slack_after(&self, step: T, length: f64) -> T {
        self.slack + T::all(length) * step
    }

    #[inline(always)]
    pub fn dual_after(&self, length: f64) -> T {
        self.dual + T::all(length) * (self.next_dual - self.dual)
    }

    /// How far this step would take the slack below where it is clipped, if at all.
    #[inline(always)]
    pub fn shortfall(&self, step: T, lengths: StepLengths) -> T {
        let least = T::all(lengths.clip) * self.slack;
        T::default().at_least(least - self.slack_after(step, lengths.primal))
    }

    /// Leaves the right-hand side of the affine direction, and returns the pair's part of the gap.
    #[inline(always)]
    pub fn take_step(&mut self, step: T, lengths: StepLengths, shift: T) -> T {
        self.slack = self.slack_after(step, lengths.primal) + shift;
        let growth = if lengths.clip > 0.0 {
            MAX_DUAL_GROWTH
        } else {
            f64::INFINITY
        };
        let most = T::all(growth) * self.dual;
        let least = T::all(lengths.clip) * self.dual;
        self.dual = self.dual_after(lengths.dual).at_least(least).at_most(most);
        self.next_dual = T::default();
        self.slack * self.dual
    }

    /// Sets t = `target` - Δs Δz. In the affine direction, with a = Δs / s, -Δs Δz is s z ((a +
    /// 1/2)^2 - 1/4).
    #[inline(always)]
    pub fn set_combined_rhs(&mut self, affine_step: T, target: T) {
        let over_slack = self.slack.inverse();
        let shifted = affine_step * over_slack + T::all(0.5);
        let trusted = shifted
            .at_least(T::all(-TRUSTED_STEP))
            .at_most(T::all(TRUSTED_STEP));
        let centering = target * over_slack;
        let correction = self.dual * (shifted * trusted - T::all(0.25));
        self.next_dual = centering + correction;
    }

    /// Finds z⁺ from the slack's step, and returns that step.
    #[inline(always)]
    pub fn substitute(&mut self, step: T) -> T {
        self.next_dual -= self.scaling() * step;
        step
    }
}

impl<T: Lanes> SplitVariable<T> {
    #[inline(always)]
    pub fn of([first, second]: &[ComplementaryPair<T>; 2]) -> Self {
        // Each θ times s₁s₂, so that one division serves.
        let parts = [first.dual * second.slack, second.dual * first.slack];
        let scale = (parts[0] + parts[1]).inverse();
        Self {
            scaling: first.dual * scale * second.dual,
            inverse_sum: first.slack * scale * second.slack,
            fractions: [parts[0] * scale, parts[1] * scale],
        }
    }

    /// Finds both z⁺ and returns both Δs, given that Δs₁ - Δs₂ = `change` and z₁⁺ + z₂⁺ =
    /// -`reward`, where `reward` is what the objective gains if both parts grow by one.
    #[inline(always)]
    pub fn substitute(two: &mut [ComplementaryPair<T>; 2], change: T, reward: T) -> [T; 2] {
        let Self {
            scaling,
            inverse_sum,
            fractions,
        } = Self::of(two);
        let [first, second] = two;
        let excess = first.next_dual + second.next_dual + reward;
        first.next_dual -= excess * fractions[0] + scaling * change;
        second.next_dual -= excess * fractions[1] - scaling * change;
        let common = excess * inverse_sum;
        [
            common + fractions[1] * change,
            common - fractions[0] * change,
        ]
    }
}

#[inline(always)]
pub fn twos<T>(items: &mut [T]) -> &mut [[T; 2]] {
    items.as_chunks_mut().0
}

impl StepSums<f64> {
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn add<T: Lanes>(
        &mut self,
        pairs: &[ComplementaryPair<T>],
        steps: &[T],
        prefetch: &mut Prefetch,
    ) {
        let mut own = StepSums::<T>::default();
        for (pair, &step) in pairs.iter().zip(steps) {
            prefetch.fetch();
            let product = pair.slack * pair.dual;
            let dual_step = pair.next_dual - pair.dual;
            let by_primal = step * pair.dual;
            let by_dual = pair.slack * dual_step;
            let minus_over = T::all(-1.0) / product;
            own.gap += product;
            own.by_primal += by_primal;
            own.by_dual += by_dual;
            own.by_both += step * dual_step;
            own.primal_ratio = own.primal_ratio.at_least(by_primal * minus_over);
            own.dual_ratio = own.dual_ratio.at_least(by_dual * minus_over);
        }
        self.gap += own.gap.total();
        self.by_primal += own.by_primal.total();
        self.by_dual += own.by_dual.total();
        self.by_both += own.by_both.total();
        self.primal_ratio = self.primal_ratio.at_least(own.primal_ratio.greatest());
        self.dual_ratio = self.dual_ratio.at_least(own.dual_ratio.greatest());
    }

    /// The longest steps, up to 1, that go at most `fraction` of the way to the boundary. A
    /// quadratic objective ties the duals to the primal variables, and needs one length for both.
    pub fn lengths(&self, fraction: f64, are_tied: bool) -> StepLengths {
        let mut primal = fraction / self.primal_ratio.max(fraction);
        let mut dual = fraction / self.dual_ratio.max(fraction);
        if are_tied {
            primal = primal.min(dual);
            dual = primal;
        }
        StepLengths {
            primal,
            dual,
            clip: 0.0,
        }
    }

    pub fn gap_after(&self, StepLengths { primal, dual, .. }: StepLengths) -> f64 {
        self.gap + primal * self.by_primal + dual * self.by_dual + primal * dual * self.by_both
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair(slack: f64, dual: f64, next_dual: f64) -> ComplementaryPair<f64> {
        ComplementaryPair {
            slack,
            dual,
            next_dual,
        }
    }

    #[track_caller]
    fn assert_near(found: f64, wanted: f64) {
        assert!((found - wanted).abs() < 1e-12, "{found} is not {wanted}");
    }

    #[test]
    fn a_split_variable_solves_its_rows_of_the_kkt_system() {
        let before = [pair(2.0, 3.0, 0.7), pair(0.5, 5.0, -0.2)];
        let mut after = before;
        let steps = SplitVariable::substitute(&mut after, 0.3, -4.0);
        assert_near(steps[0] - steps[1], 0.3);
        assert_near(after[0].next_dual + after[1].next_dual, 4.0);
        for ((before, after), step) in before.iter().zip(after).zip(steps) {
            let t = before.slack * before.next_dual;
            assert_near(before.dual * step + before.slack * after.next_dual, t);
        }
    }

    #[test]
    fn the_combined_rhs_is_mehrotras() {
        let mut pair = pair(2.0, 3.0, 0.0);
        let step = pair.substitute(-0.5);
        let dual_step = pair.next_dual - pair.dual;
        pair.set_combined_rhs(step, 0.1);
        assert_near(pair.slack * pair.next_dual, 0.1 - step * dual_step);
    }

    #[test]
    fn the_ratio_test_stops_short_of_the_boundary() {
        let mut sums = StepSums::default();
        let pairs = [pair(1.0, 1.0, 1.0), pair(1.0, 1.0, -1.0)];
        sums.add(&pairs, &[-4.0, 1.0], &mut Prefetch::default());
        let lengths = sums.lengths(0.5, false);
        assert_eq!((lengths.primal, lengths.dual), (0.125, 0.25));
        assert_eq!(sums.gap_after(lengths), 0.5 * 1.0 + 1.125 * 0.5);
        assert_eq!(sums.lengths(0.5, true).dual, 0.125);
    }
}
