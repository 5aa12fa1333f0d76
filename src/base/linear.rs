//! Dense linear algebra on vectors and small square matrices.
//!
//! Sums run in index order, without fused multiplication, so results are the same on every machine.

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A square matrix, stored by rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    size: usize,
    values: Vec<f64>,
}

impl Matrix {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self {
            size,
            values: (0..size * size)
                .map(|at| entry(at / size, at % size))
                .collect(),
        }
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.size + column]
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::from_fn(self.size, |row, column| {
            (0..self.size)
                .map(|at| self.at(row, at) * other.at(at, column))
                .sum()
        })
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.size, |row, column| self.at(column, row))
    }

    /// Adds this matrix times `vector` to `sum`.
    pub fn add_product(&self, vector: &[f64], sum: &mut [f64]) {
        sum.iter_mut()
            .zip(self.values.chunks_exact(self.size))
            .for_each(|(sum, row)| *sum += dot(row, vector));
    }

    /// The inverse of a positive definite matrix, by Gauss and Jordan's elimination in place.
    pub fn inverse(mut self) -> Self {
        let size = self.size;
        for pivot in 0..size {
            let scale = 1.0 / std::mem::replace(&mut self.values[pivot * (size + 1)], 1.0);
            let pivot_row: Vec<f64> = self.values[pivot * size..][..size]
                .iter()
                .map(|value| value * scale)
                .collect();
            for (index, row) in self.values.chunks_exact_mut(size).enumerate() {
                if index == pivot {
                    row.copy_from_slice(&pivot_row);
                } else {
                    let factor = std::mem::take(&mut row[pivot]);
                    row.iter_mut()
                        .zip(&pivot_row)
                        .for_each(|(value, pivot)| *value -= factor * pivot);
                }
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrix(rows: [[f64; 2]; 2]) -> Matrix {
        Matrix::from_fn(2, |row, column| rows[row][column])
    }

    #[test]
    fn products_take_rows_of_the_left_and_columns_of_the_right() {
        let a = matrix([[1.0, 2.0], [3.0, 4.0]]);
        assert_eq!(
            a.times(&a.transposed()),
            matrix([[5.0, 11.0], [11.0, 25.0]])
        );
        let mut sum = [10.0, 20.0];
        a.add_product(&[1.0, 2.0], &mut sum);
        assert_eq!(sum, [15.0, 31.0]);
    }

    #[test]
    fn a_positive_definite_matrix_is_inverted() {
        let inverse = matrix([[4.0, 2.0], [2.0, 2.0]]).inverse();
        assert_eq!(inverse, matrix([[0.5, -0.5], [-0.5, 1.0]]));
    }
}
