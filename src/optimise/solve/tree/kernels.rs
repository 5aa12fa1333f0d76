//! Dense linear algebra on matrices of even size, stored by rows.

use super::lanes::Lanes;
use bumpalo::Bump;
use std::ops::DerefMut;

/// A pivot below this share of its diagonal entry is rounding, and is raised to it.
const LEAST_PIVOT: f64 = 1e-14;
/// A pivot below zero shows how large the rounding is, and is replaced by this many times that.
const LOST_PIVOT: f64 = 100.0;

pub struct Square<T> {
    size: usize,
    values: Vec<T>,
}

/// The lower triangle of a symmetric matrix or of a factor. Each row is padded to an even length.
#[derive(Default)]
pub struct Triangle<Values> {
    pub size: usize,
    pub values: Values,
}

/// The Cholesky factor L of H + diag(D).
#[derive(Default)]
pub struct Cholesky<'a, T> {
    pub lower: Triangle<&'a mut [T]>,
    /// One over L's diagonal.
    pub inverse: &'a mut [T],
}

#[inline(always)]
pub fn add_multiple<T: Lanes>(sum: &mut [T], multiple: T, vector: &[T]) {
    for (sum, value) in sum.iter_mut().zip(vector) {
        *sum += multiple * *value;
    }
}

pub trait RowMajor<T> {
    fn row(&self, index: usize) -> &[T];
    fn row_mut(&mut self, index: usize) -> &mut [T];

    #[inline(always)]
    fn at(&mut self, row: usize, column: usize) -> &mut T {
        &mut self.row_mut(row)[column]
    }

    /// Rows `first` and `first + 1`, between two columns.
    #[inline(always)]
    fn two_rows(&self, first: usize, from: usize, to: usize) -> [&[T]; 2] {
        [&self.row(first)[from..to], &self.row(first + 1)[from..to]]
    }
}

impl<T> RowMajor<T> for Square<T> {
    #[inline(always)]
    fn row(&self, index: usize) -> &[T] {
        &self.values[index * self.size..][..self.size]
    }

    #[inline(always)]
    fn row_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.values[index * self.size..][..self.size]
    }
}

#[inline(always)]
pub fn entries_before(row: usize) -> usize {
    (row + 1) * (row + 1) / 2
}

impl<T, Values: DerefMut<Target = [T]>> RowMajor<T> for Triangle<Values> {
    #[inline(always)]
    fn row(&self, index: usize) -> &[T] {
        &self.values[entries_before(index)..][..(index | 1) + 1]
    }

    #[inline(always)]
    fn row_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.values[entries_before(index)..][..(index | 1) + 1]
    }
}

impl<T: Lanes> Square<T> {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            values: vec![T::default(); size * size],
        }
    }
}

impl<T: Lanes, Values: DerefMut<Target = [T]>> Triangle<Values> {
    /// Adds A B', where A and B have `size` rows that are `stride` apart, and `length` columns.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn add_products(&mut self, a: &[T], b: &[T], stride: usize, length: usize) {
        let (size, mut i) = (self.size, 0);
        let row = |index: usize| index * stride..index * stride + length;
        while i + 4 <= size {
            self.add_strip(
                i,
                [&a[row(i)], &a[row(i + 1)], &a[row(i + 2)], &a[row(i + 3)]],
                b,
                stride,
            );
            i += 4;
        }
        while i < size {
            self.add_strip(i, [&a[row(i)], &a[row(i + 1)]], b, stride);
            i += 2;
        }
    }

    #[inline(always)]
    fn add_strip<const R: usize>(&mut self, first: usize, rows: [&[T]; R], b: &[T], stride: usize) {
        for j in (0..first + R).step_by(2) {
            let sums = T::dots(rows, [&b[j * stride..], &b[(j + 1) * stride..]]);
            for (r, sums) in sums.into_iter().enumerate() {
                if let Some(entries) = self.row_mut(first + r).get_mut(j..j + 2) {
                    entries[0] += sums[0];
                    entries[1] += sums[1];
                }
            }
        }
    }
}

impl<'a, T: Lanes> Cholesky<'a, T> {
    pub fn new(arena: &'a Bump, size: usize) -> Self {
        let zeros = |length: usize| arena.alloc_slice_fill_copy(length, T::default());
        Self {
            lower: Triangle {
                size,
                values: zeros(entries_before(size)),
            },
            inverse: zeros(size),
        }
    }

    /// Factors in place: `lower` holds H on entry. Writes the squares of L's diagonal less D, found
    /// without that subtraction, to `own_pivots`.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn factor(&mut self, diagonal: &[T], own_pivots: &mut [T]) {
        let lower = &mut self.lower;
        for i in (0..lower.size).step_by(2) {
            for j in (0..i).step_by(2) {
                let known = T::dots(lower.two_rows(i, 0, j), lower.two_rows(j, 0, j));
                let (link, inverse) = (*lower.at(j + 1, j), [self.inverse[j], self.inverse[j + 1]]);
                for (r, known) in known.into_iter().enumerate() {
                    let entries = &mut lower.row_mut(i + r)[j..j + 2];
                    entries[0] = (entries[0] - known[0]) * inverse[0];
                    entries[1] = (entries[1] - known[1] - entries[0] * link) * inverse[1];
                }
            }
            let known = T::dots(lower.two_rows(i, 0, i), lower.two_rows(i, 0, i));
            let mut link = T::default();
            for r in 0..2 {
                let entry = *lower.at(i + r, i + r);
                let left = entry - known[r][r] - link * link;
                own_pivots[i + r] = left
                    .at_least(entry * T::all(LEAST_PIVOT))
                    .at_least(left * T::all(-LOST_PIVOT));
                self.inverse[i + r] = (own_pivots[i + r] + diagonal[i + r]).root().inverse();
                link = (*lower.at(i + 1, i) - known[1][0]) * self.inverse[i];
            }
            *lower.at(i + 1, i) = link;
        }
    }

    /// Replaces `x` by inverse(L L') x.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn solve(&self, x: &mut [T]) {
        let (lower, inverse) = (&self.lower, &self.inverse[..self.lower.size]);
        for i in (0..lower.size).step_by(2) {
            let known = T::dots(lower.two_rows(i, 0, i), [&x[..i]]);
            x[i] = (x[i] - known[0][0]) * inverse[i];
            x[i + 1] = (x[i + 1] - known[1][0] - x[i] * lower.row(i + 1)[i]) * inverse[i + 1];
        }
        for i in (0..lower.size / 2).rev().map(|half| 2 * half) {
            let second = x[i + 1] * inverse[i + 1];
            let first = (x[i] - second * lower.row(i + 1)[i]) * inverse[i];
            (x[i], x[i + 1]) = (first, second);
            for ((x, above), below) in x[..i].iter_mut().zip(lower.row(i)).zip(lower.row(i + 1)) {
                *x -= first * *above + second * *below;
            }
        }
    }

    /// Writes the transpose of inverse(L) diag(scale) into the upper triangle of `upper`.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn invert_scaled(&self, scale: &[T], upper: &mut Square<T>) {
        let (lower, inverse) = (&self.lower, &self.inverse);
        for j in (0..lower.size).step_by(2) {
            let first = scale[j] * inverse[j];
            upper.row_mut(j)[j..j + 2]
                .copy_from_slice(&[first, -(first * lower.row(j + 1)[j] * inverse[j + 1])]);
            upper.row_mut(j + 1)[j..j + 2]
                .copy_from_slice(&[T::default(), scale[j + 1] * inverse[j + 1]]);
        }
        // Rows of L go in the outer loop, so that the inner steps do not wait for one another.
        for i in (2..lower.size).step_by(2) {
            let link = lower.row(i + 1)[i];
            for j in (0..i).step_by(2) {
                let known = T::dots(upper.two_rows(j, j, i), lower.two_rows(i, j, i));
                for (r, known) in known.into_iter().enumerate() {
                    let entries = &mut upper.row_mut(j + r)[i..i + 2];
                    entries[0] = -(known[0] * inverse[i]);
                    entries[1] = -((known[1] + entries[0] * link) * inverse[i + 1]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cholesky_factor_solves_its_system() {
        let entry = |row: usize, column: usize| 1.0 / (1 + row + column) as f64;
        let (diagonal, wanted) = ([1.0, 2.0, 3.0, 4.0], [1.0, -2.0, 0.5, 3.0]);
        let arena = Bump::new();
        let mut factor = Cholesky::<f64>::new(&arena, 4);
        let mut x = [0.0; 4];
        for row in 0..4 {
            (0..=row).for_each(|column| *factor.lower.at(row, column) = entry(row, column));
            let product: f64 = (0..4)
                .map(|column| entry(row, column) * wanted[column])
                .sum();
            x[row] = product + diagonal[row] * wanted[row];
        }
        factor.factor(&diagonal, &mut [0.0; 4]);
        factor.solve(&mut x);
        for (found, wanted) in x.into_iter().zip(wanted) {
            assert!((found - wanted).abs() < 1e-12, "{x:?}");
        }
    }
}
