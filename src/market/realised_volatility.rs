//! How wild each period was, measured on the finer returns within it: a week of wild days can end
//! where it began.

use super::series::{Kind, Series};
use std::ops::Range;

/// A bad tick looks like a huge bounce, and must not talk the volatility down by more than a fifth.
const LEAST_RATIO: f64 = 0.64;

/// For each period, the root of the sum of its squared finer returns, times the series' variance
/// ratio so far. `periods` gives the places of a period's observations and its return, and where
/// that is NaN so is the swing.
///
/// Squares add up to a period's variance only if the finer returns are unrelated. Those of an index
/// across time zones follow one another, and those of a fund bounce back. The ratio is Lo and
/// MacKinlay's, on overlapping stretches.
pub fn realised_volatilities(
    series: &Series,
    periods: impl Iterator<Item = (Range<usize>, f64)>,
    is_last_finished: bool,
) -> Vec<f64> {
    let first = usize::from(series.kind == Kind::Prices);
    let finer = |at: usize| match series.kind {
        Kind::Prices => series.values[at] / series.values[at - 1] - 1.0,
        Kind::Returns => series.values[at],
    };
    let (mut of_stretches, mut of_parts) = (0.0, 0.0);
    let mut last_counts = [0, 0];
    let realised_volatility = |(places, whole): (Range<usize>, f64)| {
        last_counts = [last_counts[1], places.len()];
        if whole.is_nan() {
            return f64::NAN;
        }
        // A blend of returns has a return for the period in which its levels begin.
        if places.start < first {
            return whole.abs();
        }
        let count = places.len();
        let squares: f64 = places.clone().map(|at| finer(at) * finer(at)).sum();
        // A stretch as long as the period ends at each of its observations.
        if places.start + 1 >= first + count {
            let mut stretch: f64 = (places.start + 1 - count..places.start).map(finer).sum();
            for at in places {
                stretch += finer(at);
                of_stretches += stretch * stretch / count as f64;
                stretch -= finer(at + 1 - count);
            }
            of_parts += squares;
        }
        let ratio: f64 = if of_parts > 0.0 {
            of_stretches / of_parts
        } else {
            1.0
        };
        (squares * ratio.max(LEAST_RATIO)).sqrt()
    };
    let mut realised_volatilities: Vec<f64> = periods.map(realised_volatility).collect();
    if !is_last_finished {
        complete_the_last(&mut realised_volatilities, last_counts);
    }
    realised_volatilities
}

/// A file that ends on a Monday has a fifth of its last week, which would pass for a calm one. The
/// period before stands in for the missing days. Only today's trades read the last period.
fn complete_the_last(realised_volatilities: &mut [f64], [count_before, count]: [usize; 2]) {
    if let [.., before, last] = realised_volatilities
        && (1..count_before).contains(&count)
        && before.is_finite()
    {
        let missing = 1.0 - count as f64 / count_before as f64;
        *last = (*last * *last + missing * *before * *before).sqrt();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_before_stands_in_for_the_missing_days() {
        let mut realised_volatilities = [4.0, 2.0];
        complete_the_last(&mut realised_volatilities, [4, 4]);
        assert_eq!(realised_volatilities, [4.0, 2.0]);
        complete_the_last(&mut realised_volatilities, [4, 1]);
        assert_eq!(realised_volatilities, [4.0, 4.0]);
    }
}
