//! Walks the packs depth first.
//!
//! Steps go down the tree and slopes come up it, so one walk can finish a direction and begin the next, while each pack
//! is in the cache. Walks alternate between left to right and right to left, and so begin with what is still there.

use super::advance::Distance;
use super::ahead::Ahead;
use super::grouping::{AnyPack, either, group, tour};
use super::inbox::{Inbox, Level, Scratch, Scratches};
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::pairs::{Lengths, Sums};
use crate::optimise::program::Program;
use bumpalo::Bump;

/// What a walk does on its way down.
#[derive(Clone, Copy, PartialEq)]
pub enum Down {
    /// Takes up the steps that were kept.
    Recall,
    /// Finds the steps of the direction that was begun.
    Expand,
    /// The same, and sums how far they can go.
    Measure,
    /// Measures, and keeps the steps.
    Keep,
}

/// What it does on its way up.
#[derive(Clone, Copy)]
pub enum Up {
    Nothing,
    /// Takes the steps by these lengths, factors, and begins a direction that aims at the optimum.
    Predict(Lengths),
    /// Begins one that aims at this point of the central path, allowing for the predictor's second-order error.
    Correct(f64),
}

#[derive(Default)]
pub struct Found {
    /// From `Down::Measure` and `Down::Keep`.
    pub sums: Sums<f64>,
    /// From `Up::Predict`.
    pub distance: Distance,
}

pub struct Schedule<'a> {
    program: &'a Program,
    shape: Dimensions<'a>,
    packs: Vec<AnyPack<'a>>,
    spans: Vec<Ahead>,
    tour: Vec<(usize, bool)>,
    is_reversed: bool,
    /// The first is above the root, and stays zero.
    levels: Vec<Level>,
    scratches: Scratches,
}

/// The inboxes and the scratch space that these packs need.
fn memory_for<'p, 'a: 'p, T: Lanes>(
    packs: impl Iterator<Item = &'p Pack<'a, T>>,
    size: usize,
    levels: usize,
) -> (Vec<Inbox<T>>, Scratch<T>) {
    let (mut has_matrix, mut forms, mut dense, mut thin) = (vec![false; levels], 0, 0, 0);
    let mut pairs = vec![0; levels];
    for pack in packs {
        pairs[pack.depth + 1] = pairs[pack.depth + 1].max(pack.pairs.len());
        has_matrix[pack.depth] |= pack.depth > 0;
        has_matrix[pack.depth + 1] |= !pack.is_thin;
        forms = forms.max(pack.system.stiffness.len());
        thin = thin.max(if pack.is_thin {
            pack.system.stiffness.len()
        } else {
            0
        });
        dense = dense.max(if pack.is_thin || pack.depth == 0 {
            0
        } else {
            size
        });
    }
    (
        has_matrix
            .into_iter()
            .zip(pairs)
            .map(|(has_matrix, pairs)| Inbox::new(size, has_matrix, pairs))
            .collect(),
        Scratch::new(size, forms, dense, thin),
    )
}

impl<'a> Schedule<'a> {
    pub fn new(arena: &'a Bump, program: &'a Program) -> Self {
        let shape = Dimensions::new(program);
        let (packs, spans) = group(arena, program, &shape);
        let levels = packs
            .iter()
            .map(|any| either!(any, pack => pack.depth))
            .max()
            .unwrap_or(0)
            + 2;
        let ones = memory_for(
            packs.iter().filter_map(|any| {
                if let AnyPack::One(pack) = any {
                    Some(&**pack)
                } else {
                    None
                }
            }),
            shape.size,
            levels,
        );
        let fours = memory_for(
            packs.iter().filter_map(|any| {
                if let AnyPack::Four(pack) = any {
                    Some(&**pack)
                } else {
                    None
                }
            }),
            shape.size,
            levels,
        );
        let levels = ones
            .0
            .into_iter()
            .zip(fours.0)
            .map(|(ones, fours)| Level { ones, fours })
            .collect();
        let tour = tour(&packs);
        Self {
            program,
            shape,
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
    pub fn walk(&mut self, down: Down, up: Up) -> Found {
        let Self {
            shape,
            packs,
            spans,
            tour,
            is_reversed,
            levels,
            scratches,
            ..
        } = self;
        let mut found = Found::default();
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
                either!(&mut packs[index], pack => go_up(pack, shape, up, levels, scratches, &mut found.distance));
            } else {
                let next = (at + 1..tour.len()).map(visit).find(|(_, is_up)| !is_up);
                scratches.fours.ahead = next.map_or_else(Ahead::default, |(index, _)| spans[index]);
                either!(&mut packs[index], pack => go_down(pack, shape, down, levels, scratches, &mut found.sums));
            }
        }
        found
    }

    pub fn objective(&mut self, length: f64) -> f64 {
        self.packs
            .iter_mut()
            .map(|any| either!(any, pack => pack.objective(&self.shape, length)))
            .sum()
    }

    /// How far the root's holdings give way to a unit force in no special direction.
    pub fn root_compliance(&mut self) -> f64 {
        let Some(AnyPack::One(root)) = self.packs.last_mut() else {
            unreachable!("the root is single and comes last")
        };
        let force: Vec<f64> = (0..self.shape.size)
            .map(|at| {
                if at < self.shape.assets {
                    (0.3 + 0.618_034 * (at * at + at) as f64) % 2.0 - 1.0
                } else {
                    0.0
                }
            })
            .collect();
        let (mut step, scratch) = (force.clone(), &mut self.scratches.ones);
        root.system.form_slopes.fill(0.0);
        root.respond(
            &self.shape,
            &mut step,
            &mut scratch.by_form[0],
            &mut scratch.vectors[0],
        );
        f64::dot(&force, &step).abs()
    }

    /// The positions and the multipliers after a step of these lengths.
    pub fn point_after(&mut self, lengths: Lengths) -> (Vec<f64>, Vec<f64>) {
        let program = self.program;
        let mut first = vec![0];
        program.nodes.iter().for_each(|node| {
            first.push(first[first.len() - 1] + node.terms.len() + program.shares.len())
        });
        let (mut positions, mut multipliers) = (
            vec![0.0; program.nodes.len() * program.width()],
            vec![0.0; first[program.nodes.len()]],
        );
        for any in &mut self.packs {
            either!(any, pack => pack.write(program, &self.shape, lengths, &mut positions, &mut multipliers, &first));
        }
        (positions, multipliers)
    }
}

#[inline(always)]
fn go_up<T: Lanes>(
    pack: &mut Pack<T>,
    shape: &Dimensions,
    up: Up,
    levels: &mut [Level],
    scratches: &mut Scratches,
    distance: &mut Distance,
) {
    let [parent, own, ..] = &mut levels[pack.depth..] else {
        unreachable!("there is a level below every pack")
    };
    let (steps, ahead) = (
        &mut T::inbox(own).pair_steps[..pack.pairs.len()],
        &mut T::scratch(scratches).ahead,
    );
    match up {
        Up::Nothing => return,
        Up::Predict(lengths) => pack.take_step(shape, steps, lengths, distance, ahead),
        Up::Correct(centre) => pack.correct(shape, steps, centre, ahead),
    }
    let factors = matches!(up, Up::Predict(_));
    if pack.merges_lanes {
        own.merge_lanes(factors);
    }
    let (parent, own, scratch, is_root) = (
        T::inbox(parent),
        T::inbox(own),
        T::scratch(scratches),
        pack.depth == 0,
    );
    if factors {
        pack.collapse(shape, &mut scratch.ahead);
        if pack.is_thin {
            pack.factor_thin(shape, scratch)
        } else {
            pack.factor_dense(shape, own, scratch)
        }
        match (is_root, pack.is_thin) {
            (true, _) => {}
            (false, true) => pack.pass_thin(shape, parent, scratch),
            (false, false) => pack.pass_dense(shape, parent, scratch),
        }
    }
    pack.gather_force(shape, own, scratch);
    if !is_root {
        pack.pass_slope(shape, parent, scratch);
    }
}

#[inline(always)]
fn go_down<T: Lanes>(
    pack: &mut Pack<T>,
    shape: &Dimensions,
    down: Down,
    levels: &mut [Level],
    scratches: &mut Scratches,
    sums: &mut Sums<f64>,
) {
    let [parent, own, ..] = &mut levels[pack.depth..] else {
        unreachable!("there is a level below every pack")
    };
    let count = pack.pairs.len();
    if down == Down::Recall {
        return T::inbox(own).pair_steps[..count].copy_from_slice(pack.kept_steps);
    }
    pack.expand(
        shape,
        &T::inbox(parent).step,
        T::inbox(own),
        T::scratch(scratches),
    );
    if pack.merges_lanes {
        own.spread_step();
    }
    let steps = &T::inbox(own).pair_steps[..count];
    if down != Down::Expand {
        sums.add(pack.pairs, steps, &mut T::scratch(scratches).ahead);
    }
    if down == Down::Keep {
        pack.kept_steps.copy_from_slice(steps);
    }
}
