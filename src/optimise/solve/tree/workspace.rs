//! Memory that nodes share. Nodes are visited depth first, so one front serves all the nodes of a
//! stage in turn.

use super::kernels::{RowMajor, Square, Triangle, entries_before};
use super::lanes::{Four, Lanes};
use super::prefetch::Prefetch;

/// Numbers in a row of the buffer of columns: enough to fill the pipelines, few enough for the
/// cache.
const BUFFER: usize = 168;

/// As in a multifrontal method: where children add their Schur complements and gradients for their
/// parent, and find the parent's step.
pub struct Front<T> {
    pub hessian: Triangle<Vec<T>>,
    /// Vectors z whose z z' is yet to be added to the Hessian, one to a column.
    columns: Vec<T>,
    used: usize,
    pub gradient: Vec<T>,
    pub step: Vec<T>,
    /// The steps of the parent's slacks, from its visit on the way down until that on the way up.
    pub slack_steps: Vec<T>,
}

pub struct Level {
    pub ones: Front<f64>,
    pub fours: Front<Four>,
}

pub struct Scratch<T> {
    pub upper: Square<T>,
    pub rows: [Vec<T>; 2],
    pub vectors: [Vec<T>; 3],
    pub by_form: [Vec<T>; 2],
    pub own_pivots: Vec<T>,
    pub prefetch: Prefetch,
}

pub struct Scratches {
    pub ones: Scratch<f64>,
    pub fours: Scratch<Four>,
}

impl<T: Lanes> Front<T> {
    const STRIDE: usize = BUFFER / T::COUNT;

    /// Without `has_matrix`, it passes only gradients and steps.
    pub fn new(size: usize, has_matrix: bool, pairs: usize) -> Self {
        let (vector, rows) = (vec![T::default(); size], if has_matrix { size } else { 0 });
        Self {
            hessian: Triangle {
                size: rows,
                values: vec![T::default(); entries_before(rows)],
            },
            columns: vec![T::default(); rows * Self::STRIDE],
            used: 0,
            gradient: vector.clone(),
            step: vector,
            slack_steps: vec![T::default(); pairs],
        }
    }

    /// Adds z z' to the Hessian, where z is `scale` times `vector`.
    #[inline(always)]
    pub fn add_outer(&mut self, scale: T, vector: &[T]) {
        if self.used == Self::STRIDE {
            self.flush();
        }
        for (row, value) in self.columns.chunks_exact_mut(Self::STRIDE).zip(vector) {
            row[self.used] = scale * *value;
        }
        self.used += 1;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        if self.used > 0 {
            self.hessian
                .add_products(&self.columns, &self.columns, Self::STRIDE, self.used);
            self.used = 0;
        }
    }
}

impl Level {
    /// Moves what children left in four lanes to their single parent.
    #[inline(always)]
    pub fn merge_lanes(&mut self, with_hessian: bool) {
        for (sum, lanes) in self.ones.gradient.iter_mut().zip(&mut self.fours.gradient) {
            *sum += std::mem::take(lanes).total();
        }
        if with_hessian {
            self.fours.flush();
            for row in 0..self.fours.hessian.size {
                for (sum, lanes) in self.ones.hessian.row_mut(row)[..=row]
                    .iter_mut()
                    .zip(self.fours.hessian.row_mut(row))
                {
                    *sum += std::mem::take(lanes).total();
                }
            }
        }
    }

    #[inline(always)]
    pub fn spread_step(&mut self) {
        for (lanes, step) in self.fours.step.iter_mut().zip(&self.ones.step) {
            *lanes = Four::all(*step);
        }
    }
}

impl<T: Lanes> Scratch<T> {
    /// `dense` is the size of the largest dense factor below the root, and `low_rank` that of the
    /// largest low-rank one.
    pub fn new(size: usize, forms: usize, dense: usize, low_rank: usize) -> Self {
        let vector = |length: usize| vec![T::default(); length];
        Self {
            upper: Square::new(dense),
            rows: [low_rank * size; 2].map(vector),
            vectors: [size; 3].map(vector),
            by_form: [forms; 2].map(vector),
            own_pivots: vector(size.max(low_rank)),
            prefetch: Prefetch::default(),
        }
    }
}
