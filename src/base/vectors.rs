//! Sums over long vectors, in a fixed order of lanes that compiles to vector instructions and gives
//! the same bits on every machine.

use std::ops::{Add, Mul};

const LANES: usize = 16;

pub trait Real: Copy + Default + Add<Output = Self> + Mul<Output = Self> + Into<f64> {}
impl Real for f32 {}
impl Real for f64 {}

#[inline]
pub fn inner<T: Real>(a: &[T], b: &[T]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [T::default(); LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            lanes[lane] = lanes[lane] + a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| *a * *b);
    lanes.into_iter().chain(rest).map(Into::into).sum()
}

/// Adds `factor` times `vector` to `sum`.
#[inline]
pub fn add_scaled<T: Real>(sum: &mut [T], factor: T, vector: &[T]) {
    for (sum, value) in sum.iter_mut().zip(vector) {
        *sum = *sum + factor * *value;
    }
}

/// Makes each vector of length 1, and orthogonal to those before it, by Gram and Schmidt's method.
/// One that depends on those becomes zero.
pub fn orthonormalise(vectors: &mut [Vec<f64>]) {
    for place in 0..vectors.len() {
        let (done, rest) = vectors.split_at_mut(place);
        let vector = &mut rest[0];
        let before = inner(vector, vector);
        for earlier in done.iter() {
            let overlap = inner(vector, earlier);
            add_scaled(vector, -overlap, earlier);
        }
        let after = inner(vector, vector);
        let scale = if after > 1e-20 * before {
            1.0 / after.sqrt()
        } else {
            0.0
        };
        vector.iter_mut().for_each(|value| *value *= scale);
    }
}

/// Scaled to a sum of 1, unless there is nothing to scale.
pub fn as_shares(weights: Vec<f64>) -> Option<Vec<f64>> {
    let sum: f64 = weights.iter().sum();
    (sum > 0.0 && sum.is_finite()).then(|| weights.iter().map(|weight| weight / sum).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_product_takes_in_the_values_after_the_last_full_lane() {
        let counting: Vec<f64> = (1..=37).map(f64::from).collect();
        assert_eq!(inner(&counting, &counting), 37.0 * 38.0 * 75.0 / 6.0);
    }

    #[test]
    fn a_vector_that_depends_on_earlier_ones_becomes_zero() {
        let mut vectors = vec![vec![3.0, 0.0], vec![1.0, 2.0], vec![5.0, 5.0]];
        orthonormalise(&mut vectors);
        assert_eq!(vectors, [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]);
    }
}
