//! A first list of orders that can be placed.

use super::draft::OrderProblem;
use crate::base::SortByNumber;
use crate::base::vectors::inner;
use crate::engine::execution::bounds::Bounds;
use crate::engine::execution::criterion::FactorExposure;

/// Each change goes to the size below or above it, whichever better hedges the errors so far. The
/// dearest lots go first, since cheaper ones can make up for them. This is Babai's rounding.
pub fn rounded(problem: OrderProblem, bounds: &Bounds, wished: &[f64]) -> Vec<f64> {
    let OrderProblem {
        sizes, criterion, ..
    } = problem;
    let mut assets: Vec<usize> = (0..wished.len()).collect();
    assets.sort_by_number(|&asset| -sizes.rules[asset].lot);
    let (mut changes, mut errors) = (wished.to_vec(), FactorExposure::none(criterion.factors));
    for asset in assets {
        let (terms, wish) = (&criterion.assets[asset], wished[asset]);
        let [below, above] = [sizes.at_most(asset, wish), sizes.at_least(asset, wish)];
        let badness = |change: f64| {
            let (error, slope) = (change - wish, inner(terms.common, &errors.common));
            let excess = bounds.excess(asset, sizes.rules[asset].held + change);
            (excess, error * (2.0 * slope + error * terms.own_variance))
        };
        changes[asset] = if below != above && badness(above) < badness(below) {
            above
        } else {
            below
        };
        errors.add(terms, changes[asset] - wish);
    }
    changes
}
