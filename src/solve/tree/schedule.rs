//! Groups a program's nodes into packs, and walks them: children before parents, then back.

use super::inbox::{Inbox, Level, Scratch, Scratches};
use super::lanes::{Four, Lanes};
use super::pack::{Pack, Shape, is_thin};
use super::pairs::{Aim, Lengths, Sums};
use super::start::Start;
use crate::model::program::Program;
use crate::sort::SortWith;

/// Four dense matrices of more rows than this would not share the cache, and single ones have rows long enough.
const MAX_SIZE_IN_LANES: usize = 64;

// Packs are not boxed, so that a pass reads them in order.
#[allow(clippy::large_enum_variant)]
enum AnyPack {
    One(Pack<f64>),
    Four(Pack<Four>),
}

macro_rules! either {
    ($any:expr, $pack:ident => $body:expr) => {
        match $any {
            AnyPack::One($pack) => $body,
            AnyPack::Four($pack) => $body,
        }
    };
}

pub struct Schedule<'a> {
    program: &'a Program,
    shape: Shape<'a>,
    /// Depth first, each after its children.
    packs: Vec<AnyPack>,
    /// The first is above the root, and stays zero.
    levels: Vec<Level>,
    scratches: Scratches,
}

struct Builder<'a> {
    program: &'a Program,
    shape: &'a Shape<'a>,
    start: Start,
    /// Subtrees with the same terms and branching have the same hash.
    hashes: Vec<u64>,
    packs: Vec<AnyPack>,
}

fn subtree_hashes(program: &Program) -> Vec<u64> {
    let mut hashes = vec![0u64; program.nodes.len()];
    for (index, node) in program.nodes.iter().enumerate().rev() {
        let terms = node
            .terms
            .iter()
            .map(|term| (term.form as u64) << 3 | (term.kind as u64) << 1 | u64::from(term.sign > 0.0));
        let parts = terms.chain([node.forms.len() as u64]).chain(hashes[node.children.clone()].iter().copied());
        hashes[index] =
            parts.fold(1, |hash: u64, part| (hash.rotate_left(23) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    }
    hashes
}

impl Builder<'_> {
    fn add_one(&mut self, index: usize, depth: usize) {
        let mut children: Vec<usize> = self.program.nodes[index].children.clone().collect();
        children.sort_with(|&a, &b| self.hashes[a].cmp(&self.hashes[b]));
        let (mut rest, mut merges_lanes) = (&children[..], false);
        while let [first, ..] = *rest {
            let fits_lanes = self.shape.size <= MAX_SIZE_IN_LANES || is_thin(self.program, &self.program.nodes[first]);
            match rest.first_chunk::<4>().filter(|four| fits_lanes && self.hashes[four[3]] == self.hashes[first]) {
                Some(four) => {
                    self.add_four(*four, depth + 1);
                    (rest, merges_lanes) = (&rest[4..], true);
                }
                None => {
                    self.add_one(first, depth + 1);
                    rest = &rest[1..];
                }
            }
        }
        self.packs.push(AnyPack::One(Pack {
            merges_lanes,
            ..Pack::new(self.program, self.shape, &self.start, &[index], depth)
        }));
    }

    fn add_four(&mut self, indices: [usize; 4], depth: usize) {
        for child in 0..self.program.nodes[indices[0]].children.len() {
            self.add_four(indices.map(|index| self.program.nodes[index].children.start + child), depth + 1);
        }
        self.packs.push(AnyPack::Four(Pack::new(self.program, self.shape, &self.start, &indices, depth)));
    }
}

/// The inboxes and the scratch space that these packs need.
fn memory_for<'a, T: Lanes + 'a>(
    packs: impl Iterator<Item = &'a Pack<T>>,
    size: usize,
    levels: usize,
) -> (Vec<Inbox<T>>, Scratch<T>) {
    let (mut has_matrix, mut forms, mut dense, mut thin) = (vec![false; levels], 0, 0, 0);
    for pack in packs {
        has_matrix[pack.depth] |= pack.depth > 0;
        has_matrix[pack.depth + 1] |= !pack.is_thin;
        forms = forms.max(pack.system.stiffness.len());
        thin = thin.max(if pack.is_thin { pack.system.stiffness.len() } else { 0 });
        dense = dense.max(if pack.is_thin || pack.depth == 0 { 0 } else { size });
    }
    (
        has_matrix.into_iter().map(|has_matrix| Inbox::new(size, has_matrix)).collect(),
        Scratch::new(size, forms, dense, thin),
    )
}

impl<'a> Schedule<'a> {
    pub fn new(program: &'a Program) -> Self {
        let shape = Shape::new(program);
        let mut builder = Builder {
            program,
            shape: &shape,
            start: Start::new(program),
            hashes: subtree_hashes(program),
            packs: Vec::new(),
        };
        builder.add_one(0, 0);
        let packs = builder.packs;
        let levels = packs.iter().map(|any| either!(any, pack => pack.depth)).max().unwrap_or(0) + 2;
        let ones = memory_for(
            packs.iter().filter_map(|any| if let AnyPack::One(pack) = any { Some(pack) } else { None }),
            shape.size,
            levels,
        );
        let fours = memory_for(
            packs.iter().filter_map(|any| if let AnyPack::Four(pack) = any { Some(pack) } else { None }),
            shape.size,
            levels,
        );
        let levels = ones.0.into_iter().zip(fours.0).map(|(ones, fours)| Level { ones, fours }).collect();
        Self { program, shape, packs, levels, scratches: Scratches { ones: ones.1, fours: fours.1 } }
    }

    pub fn total_weight(&self) -> f64 {
        self.packs
            .iter()
            .map(|any| either!(any, pack => pack.pairs.iter().map(|pair| pair.weight.total()).sum::<f64>()))
            .sum()
    }

    /// Finds a Newton direction, and leaves it in the pairs.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn direction(&mut self, aim: Aim) -> Sums<f64> {
        for any in &mut self.packs {
            either!(any, pack => backward(pack, &self.shape, aim, &mut self.levels, &mut self.scratches));
        }
        let mut sums = Sums::default();
        for any in self.packs.iter_mut().rev() {
            either!(any, pack => sums.add(forward(pack, &self.shape, &mut self.levels, &mut self.scratches)));
        }
        sums
    }

    pub fn objective(&mut self, length: f64) -> f64 {
        self.packs.iter_mut().map(|any| either!(any, pack => pack.objective(&self.shape, length))).sum()
    }

    /// How far the root's holdings give way to a unit force in no special direction.
    pub fn root_compliance(&mut self) -> f64 {
        let Some(AnyPack::One(root)) = self.packs.last_mut() else { unreachable!("the root is single and comes last") };
        let force: Vec<f64> = (0..self.shape.size)
            .map(|at| if at < self.shape.assets { (0.3 + 0.618_034 * (at * at + at) as f64) % 2.0 - 1.0 } else { 0.0 })
            .collect();
        let (mut step, scratch) = (force.clone(), &mut self.scratches.ones);
        root.system.form_slopes.fill(0.0);
        root.respond(&self.shape, &mut step, &mut scratch.by_form[0], &mut scratch.vectors[0]);
        f64::dot(&force, &step).abs()
    }

    /// The positions and the multipliers after a step of these lengths.
    pub fn point_after(&mut self, lengths: Lengths) -> (Vec<f64>, Vec<f64>) {
        let program = self.program;
        let mut first = vec![0];
        program
            .nodes
            .iter()
            .for_each(|node| first.push(first[first.len() - 1] + node.terms.len() + program.shares.len()));
        let (mut positions, mut multipliers) =
            (vec![0.0; program.nodes.len() * program.width()], vec![0.0; first[program.nodes.len()]]);
        for any in &mut self.packs {
            either!(any, pack => pack.write(program, &self.shape, lengths, &mut positions, &mut multipliers, &first));
        }
        (positions, multipliers)
    }
}

#[inline(always)]
fn backward<T: Lanes>(pack: &mut Pack<T>, shape: &Shape, aim: Aim, levels: &mut [Level], scratches: &mut Scratches) {
    let [parent, own, ..] = &mut levels[pack.depth..] else { unreachable!("there is a level below every pack") };
    if pack.merges_lanes {
        own.merge_lanes(matches!(aim, Aim::Predict(_)));
    }
    let (parent, own, scratch, is_root) = (T::inbox(parent), T::inbox(own), T::scratch(scratches), pack.depth == 0);
    match aim {
        Aim::Predict(lengths) => {
            pack.take_step(lengths);
            pack.collapse(shape);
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
        Aim::Correct(centre) => {
            for pair in &mut pack.pairs {
                pair.begin_correction(T::all(centre));
            }
        }
    }
    pack.gather_force(shape, own, scratch);
    if !is_root {
        pack.pass_slope(shape, parent, scratch);
    }
}

#[inline(always)]
fn forward<T: Lanes>(pack: &mut Pack<T>, shape: &Shape, levels: &mut [Level], scratches: &mut Scratches) -> Sums<T> {
    let [parent, own, ..] = &mut levels[pack.depth..] else { unreachable!("there is a level below every pack") };
    let sums = pack.expand(shape, &T::inbox(parent).step, &mut T::inbox(own).step, T::scratch(scratches));
    if pack.merges_lanes {
        own.spread_step();
    }
    sums
}
