//! Groups a program's nodes into packs.

use super::lanes::{Four, Lanes};
use super::pack::{Dimensions, Pack, is_low_rank};
use super::prefetch::Prefetch;
use super::start::StartingPoint;
use crate::optimise::program::Program;
use bumpalo::Bump;

/// Four dense matrices of more rows than this would not share the cache, and single ones have rows
/// long enough.
const MAX_SIZE_IN_LANES: usize = 64;

pub enum AnyPack<'a> {
    One(&'a mut Pack<'a, f64>),
    Four(&'a mut Pack<'a, Four>),
}

impl<'a> AnyPack<'a> {
    pub fn as_one(&self) -> Option<&Pack<'a, f64>> {
        match self {
            Self::One(pack) => Some(pack),
            Self::Four(_) => None,
        }
    }

    pub fn as_four(&self) -> Option<&Pack<'a, Four>> {
        match self {
            Self::One(_) => None,
            Self::Four(pack) => Some(pack),
        }
    }
}

macro_rules! either {
    ($any:expr, $pack:ident => $body:expr) => {
        match $any {
            AnyPack::One($pack) => $body,
            AnyPack::Four($pack) => $body,
        }
    };
}
pub(super) use either;

struct Builder<'a, 'b> {
    arena: &'a Bump,
    program: &'b Program,
    dims: &'b Dimensions<'b>,
    start: StartingPoint,
    /// Subtrees with the same terms and branching have the same hash.
    hashes: Vec<u64>,
    packs: Vec<AnyPack<'a>>,
    spans: Vec<Prefetch>,
}

/// The packs, each after its children, and where each lies in memory.
pub fn group<'a>(
    arena: &'a Bump,
    program: &Program,
    dims: &Dimensions,
) -> (Vec<AnyPack<'a>>, Vec<Prefetch>) {
    let (start, hashes) = (StartingPoint::new(program), subtree_hashes(program));
    let mut builder = Builder {
        arena,
        program,
        dims,
        start,
        hashes,
        packs: Vec::new(),
        spans: Vec::new(),
    };
    builder.add_one(0, 0);
    (builder.packs, builder.spans)
}

fn subtree_hashes(program: &Program) -> Vec<u64> {
    let mut hashes = vec![0u64; program.nodes.len()];
    for (index, node) in program.nodes.iter().enumerate().rev() {
        let terms = node.terms.iter().map(|term| {
            (term.form as u64) << 3 | (term.kind as u64) << 1 | u64::from(term.sign > 0.0)
        });
        let parts = terms
            .chain([node.forms.len() as u64])
            .chain(hashes[node.children.clone()].iter().copied());
        hashes[index] = parts.fold(1, |hash: u64, part| {
            (hash.rotate_left(23) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
    }
    hashes
}

impl<'a> Builder<'a, '_> {
    fn add_one(&mut self, index: usize, depth: usize) {
        let mut children: Vec<usize> = self.program.nodes[index].children.clone().collect();
        children.sort_by_key(|&child| self.hashes[child]);
        let (mut rest, mut merges_lanes) = (&children[..], false);
        while let [first, ..] = *rest {
            let fits_lanes = self.dims.size <= MAX_SIZE_IN_LANES
                || is_low_rank(self.program, &self.program.nodes[first]);
            match rest
                .first_chunk::<4>()
                .filter(|four| fits_lanes && self.hashes[four[3]] == self.hashes[first])
            {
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
        let pack = self.lay_out(&[index], depth);
        pack.merges_lanes = merges_lanes;
        self.packs.push(AnyPack::One(pack));
    }

    fn add_four(&mut self, indices: [usize; 4], depth: usize) {
        for child in 0..self.program.nodes[indices[0]].children.len() {
            self.add_four(
                indices.map(|index| self.program.nodes[index].children.start + child),
                depth + 1,
            );
        }
        let pack = self.lay_out(&indices, depth);
        self.packs.push(AnyPack::Four(pack));
    }

    /// The arena fills downwards, so a pack's arrays lie just above it.
    fn lay_out<T: Lanes>(&mut self, indices: &[usize], depth: usize) -> &'a mut Pack<'a, T> {
        let room = self.arena.chunk_capacity();
        let pack = self.arena.alloc(Pack::new(
            self.arena,
            self.program,
            self.dims,
            &self.start,
            indices,
            depth,
        ));
        let from = std::ptr::from_ref(pack).addr();
        self.spans.push(Prefetch {
            from,
            to: from + room.saturating_sub(self.arena.chunk_capacity()),
        });
        pack.kept_steps = self.arena.alloc_slice_fill_default(pack.pairs.len());
        pack
    }
}

/// Each pack twice, around its children: its index, and whether this is the first time.
pub fn tour(packs: &[AnyPack]) -> Vec<(usize, bool)> {
    let (mut tour, mut open) = (Vec::with_capacity(2 * packs.len()), Vec::new());
    for (index, any) in packs.iter().enumerate().rev() {
        tour.extend(
            open.drain(either!(any, pack => pack.depth)..)
                .rev()
                .map(|index| (index, false)),
        );
        tour.push((index, true));
        open.push(index);
    }
    tour.extend(open.into_iter().rev().map(|index| (index, false)));
    tour
}
