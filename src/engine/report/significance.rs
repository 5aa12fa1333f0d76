//! Whether two strategies differ by more than luck: Politis and Romano's stationary bootstrap, on
//! the same periods for both.

use crate::base::SortByNumber;
use crate::base::statistics::{deviation, mean};
use crate::forecast::Random;

const RESAMPLES: usize = 1000;
/// With fewer periods, an interval would claim more than it knows.
const LEAST_PERIODS: usize = 20;

/// One strategy's figure less the other's, and an interval that holds 95% of the resamples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Difference {
    pub estimate: f64,
    pub interval: (f64, f64),
}

impl Difference {
    pub fn is_clear(&self) -> bool {
        self.interval.0 > 1e-9 || self.interval.1 < -1e-9
    }
}

/// In yearly tracking error, and in mean yearly return. Each strategy is given by its returns less
/// the benchmark's.
pub fn differences(one: &[f64], other: &[f64], periods_a_year: f64) -> Option<[Difference; 2]> {
    let count = Some(one.len().min(other.len())).filter(|count| *count >= LEAST_PERIODS)?;
    let measure = |one: &[f64], other: &[f64]| {
        let error = (deviation(one)? - deviation(other)?) * periods_a_year.sqrt();
        let gain = (mean(one.iter().copied())? - mean(other.iter().copied())?) * periods_a_year;
        Some([error, gain])
    };
    let estimates = measure(&one[..count], &other[..count])?;
    // Runs keep wild spells together. The cube root is the usual rate for their length.
    let (mean_run, mut random) = (libm::cbrt(count as f64).ceil() as usize, Random::new(1, 0));
    let (mut resampled, mut drawn) = (Vec::new(), [vec![0.0; count], vec![0.0; count]]);
    for _ in 0..RESAMPLES {
        let mut period = random.index(count);
        let [ones, others] = &mut drawn;
        for pair in ones.iter_mut().zip(others.iter_mut()) {
            (*pair.0, *pair.1) = (one[period], other[period]);
            period = if random.index(mean_run) > 0 {
                (period + 1) % count
            } else {
                random.index(count)
            };
        }
        resampled.push(measure(ones, others)?);
    }
    Some([0, 1].map(|which| {
        resampled.sort_by_number(|it| it[which]);
        let tail = RESAMPLES / 40;
        Difference {
            estimate: estimates[which],
            interval: (
                resampled[tail][which],
                resampled[RESAMPLES - 1 - tail][which],
            ),
        }
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noise(seed: u64, stream: u64, size: f64) -> Vec<f64> {
        let mut random = Random::new(seed, stream);
        (0..150).map(|_| size * random.normal_pair()[0]).collect()
    }

    #[test]
    fn equals_seldom_differ_and_twice_the_error_always_does() {
        let clear = |size: f64, which: usize| {
            let of =
                |seed| differences(&noise(seed, 0, size), &noise(seed, 1, 0.01), 52.0).unwrap();
            (0..100).filter(|&seed| of(seed)[which].is_clear()).count()
        };
        assert!((1..=14).contains(&clear(0.01, 0)) && (1..=14).contains(&clear(0.01, 1)));
        assert_eq!(clear(0.02, 0), 100);
    }
}
