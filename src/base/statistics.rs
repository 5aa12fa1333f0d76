//! Plain statistics. What is undefined is `None`, never NaN.

pub fn defined(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    defined(sum / count)
}

pub fn root_mean_square(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    mean(values.into_iter().map(|value| value * value)).map(f64::sqrt)
}

/// The sample covariance.
pub fn covariance(a: &[f64], b: &[f64]) -> Option<f64> {
    let (mean_a, mean_b) = (mean(a.iter().copied())?, mean(b.iter().copied())?);
    defined(
        a.iter()
            .zip(b)
            .map(|(a, b)| (a - mean_a) * (b - mean_b))
            .sum::<f64>()
            / (a.len() - 1) as f64,
    )
}

/// The sample standard deviation.
pub fn deviation(values: &[f64]) -> Option<f64> {
    covariance(values, values).map(f64::sqrt)
}

/// The standard deviation of returns, unless it is only rounding and so nothing to divide by.
pub fn real_deviation(returns: &[f64]) -> Option<f64> {
    deviation(returns).filter(|deviation| *deviation > 1e-12)
}

pub fn correlation(a: &[f64], b: &[f64]) -> Option<f64> {
    Some((covariance(a, b)? / (real_deviation(a)? * real_deviation(b)?)).clamp(-1.0, 1.0))
}

/// The central moment of this order over the variance to half that order: skewness for 3, kurtosis
/// for 4.
pub fn standardised_moment(returns: &[f64], order: i32) -> Option<f64> {
    real_deviation(returns)?;
    let centre = mean(returns.iter().copied())?;
    let spread = root_mean_square(returns.iter().map(|value| value - centre))?;
    mean(
        returns
            .iter()
            .map(|value| (0..order).map(|_| (value - centre) / spread).product()),
    )
}

pub fn returns_of(levels: &[f64]) -> Vec<f64> {
    levels
        .windows(2)
        .map(|pair| pair[1] / pair[0] - 1.0)
        .collect()
}

/// The least value with at least `share` of the weight at or below it. The pairs are values and
/// weights, sorted.
pub fn quantile(sorted: &[(f64, f64)], share: f64) -> f64 {
    let mut left = share * sorted.iter().map(|pair| pair.1).sum::<f64>() - 1e-12;
    let reached = sorted.iter().find(|pair| {
        left -= pair.1;
        left <= 0.0
    });
    reached.or(sorted.last()).map_or(f64::NAN, |pair| pair.0)
}

pub fn count_distinct<T: Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> usize {
    items
        .into_iter()
        .collect::<std::collections::HashSet<T>>()
        .len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sample_moments_divide_by_one_less_than_the_count() {
        assert_eq!(deviation(&[1.0, 3.0, 5.0]), Some(2.0));
        assert_eq!(covariance(&[1.0, 3.0, 5.0], &[2.0, 1.0, 0.0]), Some(-2.0));
        assert_eq!(correlation(&[1.0, 3.0, 5.0], &[2.0, 1.0, 0.0]), Some(-1.0));
        assert_eq!(standardised_moment(&[-2.0, 2.0], 4), Some(1.0));
    }

    #[test]
    fn what_is_undefined_is_none() {
        assert_eq!(mean([]), None);
        assert_eq!(deviation(&[1.0]), None);
        assert_eq!(correlation(&[0.1; 3], &[1.0, 2.0, 3.0]), None);
    }

    #[test]
    fn a_quantile_goes_by_weight() {
        let sorted = [(1.0, 1.0), (2.0, 1.0), (3.0, 8.0)];
        assert_eq!(
            [0.0, 0.2, 0.21, 1.0].map(|share| quantile(&sorted, share)),
            [1.0, 2.0, 3.0, 3.0]
        );
    }
}
