//! Walks the packs depth first.
//!
//! Steps go down the tree and Schur complements come up it, so one walk can finish a direction and
//! begin the next, while each pack is in the cache. Walks alternate between left to right and right
//! to left, and so begin with what is still there.

use super::complementarity::{StepLengths, StepSums};
use super::grouping::{AnyPack, either, group, tour};
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::prefetch::Prefetch;
use super::step::Residuals;
use super::workspace::{Front, Level, Scratch, Scratches};
use crate::optimise::program::Program;
use bumpalo::Bump;

/// What a walk does on its way down.
#[derive(Clone, Copy, PartialEq)]
pub enum Down {
    /// Takes up the steps that were kept.
    Recall,
    /// Finds the steps of the direction that was begun, by back substitution.
    Substitute,
    /// The same, with the ratio test.
    Measure,
    /// Measures, and keeps the steps.
    Keep,
}

/// What it does on its way up.
#[derive(Clone, Copy)]
pub enum Up {
    Nothing,
    /// Takes the steps by these lengths, factors, and begins the affine direction.
    Affine(StepLengths),
    /// Begins the combined direction: centering towards this σμ, and Mehrotra's correction.
    Combined(f64),
}

#[derive(Default)]
pub struct WalkTotals {
    /// From `Down::Measure` and `Down::Keep`.
    pub sums: StepSums<f64>,
    /// From `Up::Affine`.
    pub residuals: Residuals,
}

pub struct Traversal<'a> {
    program: &'a Program,
    dims: Dimensions<'a>,
    packs: Vec<AnyPack<'a>>,
    spans: Vec<Prefetch>,
    tour: Vec<(usize, bool)>,
    is_reversed: bool,
    /// The first is above the root, and stays zero.
    levels: Vec<Level>,
    scratches: Scratches,
}

/// The fronts and the scratch space that these packs need.
fn memory_for<'p, 'a: 'p, T: Lanes>(
    packs: impl Iterator<Item = &'p Pack<'a, T>>,
    size: usize,
    levels: usize,
) -> (Vec<Front<T>>, Scratch<T>) {
    let (mut has_matrix, mut forms, mut dense, mut low_rank) = (vec![false; levels], 0, 0, 0);
    let mut pairs = vec![0; levels];
    for pack in packs {
        pairs[pack.depth + 1] = pairs[pack.depth + 1].max(pack.pairs.len());
        has_matrix[pack.depth] |= pack.depth > 0;
        has_matrix[pack.depth + 1] |= !pack.is_low_rank;
        forms = forms.max(pack.kkt.curvature.len());
        if pack.is_low_rank {
            low_rank = low_rank.max(pack.kkt.curvature.len());
        } else if pack.depth > 0 {
            dense = size;
        }
    }
    (
        has_matrix
            .into_iter()
            .zip(pairs)
            .map(|(has_matrix, pairs)| Front::new(size, has_matrix, pairs))
            .collect(),
        Scratch::new(size, forms, dense, low_rank),
    )
}

impl<'a> Traversal<'a> {
    pub fn new(arena: &'a Bump, program: &'a Program) -> Self {
        let dims = Dimensions::new(program);
        let (packs, spans) = group(arena, program, &dims);
        let levels = packs
            .iter()
            .map(|any| either!(any, pack => pack.depth))
            .max()
            .unwrap_or(0)
            + 2;
        let ones = memory_for(packs.iter().filter_map(AnyPack::as_one), dims.size, levels);
        let fours = memory_for(packs.iter().filter_map(AnyPack::as_four), dims.size, levels);
        let levels = ones
            .0
            .into_iter()
            .zip(fours.0)
            .map(|(ones, fours)| Level { ones, fours })
            .collect();
        let tour = tour(&packs);
        Self {
            program,
            dims,
            packs,
            spans,
            tour,
            is_reversed: false,
            levels,
            scratches: Scratches {
                ones: ones.1,
                fours: fours.1,
            },
        }
    }

    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn walk(&mut self, down: Down, up: Up) -> WalkTotals {
        let Self {
            dims,
            packs,
            spans,
            tour,
            is_reversed,
            levels,
            scratches,
            ..
        } = self;
        let mut totals = WalkTotals::default();
        *is_reversed = !*is_reversed;
        // A visit's pack, and whether it is on the way up.
        let visit = |at: usize| {
            let (index, is_first) = tour[if *is_reversed {
                tour.len() - 1 - at
            } else {
                at
            }];
            (index, is_first == *is_reversed)
        };
        for at in 0..tour.len() {
            let (index, is_up) = visit(at);
            if is_up {
                either!(&mut packs[index], pack => {
                    go_up(pack, dims, up, levels, scratches, &mut totals.residuals)
                });
            } else {
                let next = (at + 1..tour.len()).map(visit).find(|(_, is_up)| !is_up);
                scratches.fours.prefetch =
                    next.map_or_else(Prefetch::default, |(index, _)| spans[index]);
                either!(&mut packs[index], pack => {
                    go_down(pack, dims, down, levels, scratches, &mut totals.sums)
                });
            }
        }
        totals
    }

    pub fn objective(&mut self, length: f64) -> f64 {
        self.packs
            .iter_mut()
            .map(|any| either!(any, pack => pack.objective(&self.dims, length)))
            .sum()
    }

    /// c' inverse(H + D) c at the root: how far its holdings move under a unit cost c in no special
    /// direction.
    pub fn root_sensitivity(&mut self) -> f64 {
        let Some(AnyPack::One(root)) = self.packs.last_mut() else {
            unreachable!("the root is single and comes last")
        };
        let cost: Vec<f64> = (0..self.dims.size)
            .map(|at| {
                if at < self.dims.assets {
                    (0.3 + 0.618_034 * (at * at + at) as f64) % 2.0 - 1.0
                } else {
                    0.0
                }
            })
            .collect();
        let (mut step, scratch) = (cost.clone(), &mut self.scratches.ones);
        root.kkt.form_gradients.fill(0.0);
        root.solve(
            &self.dims,
            &mut step,
            &mut scratch.by_form[0],
            &mut scratch.vectors[0],
        );
        f64::dot(&cost, &step).abs()
    }

    /// The positions and the multipliers after a step of these lengths.
    pub fn point_after(&mut self, lengths: StepLengths) -> (Vec<f64>, Vec<f64>) {
        let program = self.program;
        let mut first = vec![0];
        program.nodes.iter().for_each(|node| {
            first.push(first[first.len() - 1] + node.terms.len() + program.shares.len())
        });
        let mut positions = vec![0.0; program.nodes.len() * program.width()];
        let mut multipliers = vec![0.0; first[program.nodes.len()]];
        for any in &mut self.packs {
            either!(any, pack => {
                pack.write(program, &self.dims, lengths, &mut positions, &mut multipliers, &first)
            });
        }
        (positions, multipliers)
    }
}

#[inline(always)]
fn go_up<T: Lanes>(
    pack: &mut Pack<T>,
    dims: &Dimensions,
    up: Up,
    levels: &mut [Level],
    scratches: &mut Scratches,
    residuals: &mut Residuals,
) {
    let [parent, own, ..] = &mut levels[pack.depth..] else {
        unreachable!("there is a level below every pack")
    };
    let steps = &mut T::front(own).slack_steps[..pack.pairs.len()];
    let prefetch = &mut T::scratch(scratches).prefetch;
    match up {
        Up::Nothing => return,
        Up::Affine(lengths) => pack.take_step(dims, steps, lengths, residuals, prefetch),
        Up::Combined(sigma_mu) => pack.set_combined_rhs(dims, steps, sigma_mu, prefetch),
    }
    let factors = matches!(up, Up::Affine(_));
    if pack.merges_lanes {
        own.merge_lanes(factors);
    }
    let (parent, own) = (T::front(parent), T::front(own));
    let scratch = T::scratch(scratches);
    let is_root = pack.depth == 0;
    if factors {
        pack.eliminate_pairs(dims, &mut scratch.prefetch);
        if pack.is_low_rank {
            pack.factor_low_rank(dims, scratch)
        } else {
            pack.factor_dense(dims, own, scratch)
        }
        match (is_root, pack.is_low_rank) {
            (true, _) => {}
            (false, true) => pack.add_schur_low_rank(dims, parent, scratch),
            (false, false) => pack.add_schur_dense(dims, parent, scratch),
        }
    }
    pack.assemble_rhs(dims, own, scratch);
    if !is_root {
        pack.add_gradient(dims, parent, scratch);
    }
}

#[inline(always)]
fn go_down<T: Lanes>(
    pack: &mut Pack<T>,
    dims: &Dimensions,
    down: Down,
    levels: &mut [Level],
    scratches: &mut Scratches,
    sums: &mut StepSums<f64>,
) {
    let [parent, own, ..] = &mut levels[pack.depth..] else {
        unreachable!("there is a level below every pack")
    };
    let count = pack.pairs.len();
    if down == Down::Recall {
        return T::front(own).slack_steps[..count].copy_from_slice(pack.kept_steps);
    }
    pack.back_substitute(
        dims,
        &T::front(parent).step,
        T::front(own),
        T::scratch(scratches),
    );
    if pack.merges_lanes {
        own.spread_step();
    }
    let steps = &T::front(own).slack_steps[..count];
    if down != Down::Substitute {
        sums.add(pack.pairs, steps, &mut T::scratch(scratches).prefetch);
    }
    if down == Down::Keep {
        pack.kept_steps.copy_from_slice(steps);
    }
}
