//! Lays a pack out in the arena, at the starting point.

use super::complementarity::{ComplementaryPair, twos};
use super::kernels::Cholesky;
use super::lanes::Lanes;
use super::pack::{
    Argument, Dimensions, Hinge, KktBlock, Pack, PackedTerm, even, factor_size, form_count,
    is_low_rank,
};
use super::shares::Drag;
use super::start::{ROUND_TRIP, SMOOTHING, StartingPoint, hinge_scale};
use crate::optimise::program::{Node, Program, TermKind};
use bumpalo::Bump;

/// Against a node's scale: large enough to hold an equality, and small enough to leave digits for
/// the rest.
const EQUALITY_PENALTY: f64 = 1e7;
/// Barrier weights, against those of holdings and trades. Hinges are many and light, and unless
/// they are kept far from their kinks until late, one of them cuts every step short.
const HINGE_WEIGHT: f64 = 4.0;
const LIMIT_WEIGHT: f64 = 0.2;
/// A node that still moves disturbs all those below it, so it must settle first. For each stage of
/// trading below it, up to `MOST_STAGES`, its barrier weights are divided by `STAGE_DIVISOR`, and
/// those of its hinges are halved.
const STAGE_DIVISOR: u32 = 6;
const MOST_STAGES: usize = 4;

fn count(node: &Node, kind: TermKind) -> usize {
    node.terms.iter().filter(|term| term.kind == kind).count()
}

fn stages_below(program: &Program, node: &Node) -> u32 {
    let first_child = |node: &&Node| program.nodes[node.children.clone()].first();
    std::iter::successors(first_child(&node), first_child)
        .take(MOST_STAGES)
        .count() as u32
}

/// A little more than a node's share of its pack, so that the arena is one block.
pub fn most_bytes(program: &Program, node: &Node) -> f64 {
    let (size, rows) = (even(program.width()), factor_size(program, node) as f64);
    let vectors = even(form_count(program, node)) * (size + 2) + 23 * size;
    let others = 12 * node.terms.len() + 5 * program.shares.len();
    8.0 * ((vectors + others) as f64 + rows * (0.5 * rows + 3.0)) + size_of::<Pack<f64>>() as f64
}

/// Writes each lane's row into `into`, whose padding stays zero.
fn interleave<'r, T: Lanes>(into: &mut [T], row: impl Fn(usize) -> &'r [f64]) {
    let rows: [&[f64]; 4] = std::array::from_fn(|lane| row(lane % T::COUNT));
    for (at, value) in into[..rows[0].len()].iter_mut().enumerate() {
        *value = T::gather(|lane| rows[lane][at]);
    }
}

impl<'a, T: Lanes> Pack<'a, T> {
    pub fn new(
        arena: &'a Bump,
        program: &Program,
        dims: &Dimensions,
        start: &StartingPoint,
        indices: &[usize],
        depth: usize,
    ) -> Self {
        let (assets, width, size) = (dims.assets, program.width(), dims.size);
        let node = |lane: usize| &program.nodes[indices[lane]];
        let zeros = |length: usize| arena.alloc_slice_fill_copy(length, T::default());
        let (form_count, is_low_rank) =
            (form_count(program, node(0)), is_low_rank(program, node(0)));
        let stated_forms = node(0).forms.len() / width;
        let has_drag = form_count > stated_forms;
        let (hinges, limits) = (
            count(node(0), TermKind::Hinge),
            count(node(0), TermKind::AtMostZero),
        );
        let (proximal_weight, rows) = (
            T::gather(|lane| node(lane).proximal_weight),
            factor_size(program, node(0)),
        );
        let scale = T::gather(|lane| start.scales[indices[lane]]) * T::all(SMOOTHING);
        let mut pack = Self {
            nodes: arena.alloc_slice_copy(indices),
            depth,
            is_low_rank,
            growth: zeros(size),
            linear: zeros(size),
            forms: zeros(even(form_count) * size),
            form_count,
            proximal_weight,
            hinges: arena.alloc_slice_fill_default(hinges),
            arguments: arena.alloc_slice_fill_default(hinges),
            limits: arena.alloc_slice_fill_default(limits),
            squares: arena.alloc_slice_fill_default(count(node(0), TermKind::Square)),
            equalities: arena.alloc_slice_fill_default(count(node(0), TermKind::Zero)),
            bound_residuals: zeros(dims.bounds),
            share_residuals: zeros(dims.shares.len()),
            barrier: scale
                * T::all(
                    1.0 / (assets as f64
                        * f64::from(STAGE_DIVISOR.pow(stages_below(program, node(0))))),
                ),
            pairs: arena.alloc_slice_fill_default(
                dims.bounds + 2 * (dims.costly.len() + hinges) + limits + dims.shares.len(),
            ),
            moved: arena.alloc_slice_fill_default(if proximal_weight.total() > 0.0 {
                assets
            } else {
                0
            }),
            kkt: KktBlock {
                q: zeros(size),
                d: zeros(size),
                arrival: zeros(size),
                curvature: zeros(even(form_count)),
                inverse_diagonal: zeros(if is_low_rank { size } else { 0 }),
                drag: Drag {
                    holdings: zeros(if has_drag { size } else { 0 }),
                    wealth: T::default(),
                },
                factor: Cholesky::new(arena, rows),
                round_trip_cost: T::default(),
                rhs: zeros(size),
                form_gradients: zeros(if is_low_rank { even(form_count) } else { 0 }),
            },
            ..Self::default()
        };
        interleave(pack.growth, |lane| &node(lane).growth);
        interleave(pack.linear, |lane| &node(lane).linear);
        for (form, row) in pack
            .forms
            .chunks_exact_mut(size)
            .take(stated_forms)
            .enumerate()
        {
            interleave(row, |lane| node(lane).form(form));
        }
        if has_drag {
            pack.forms[stated_forms * size + assets] = T::all(1.0);
        }
        // Until the first walk, these two serve to hold the start.
        let KktBlock {
            rhs: y, arrival, ..
        } = &mut pack.kkt;
        interleave(y, |lane| &start.positions[indices[lane] * width..][..width]);
        interleave(arrival, |lane| {
            &start.arrivals[indices[lane] * assets..][..assets]
        });
        pack.begin_trading(dims);
        pack.begin_terms(program, dims, scale);
        pack
    }

    fn begin_trading(&mut self, dims: &Dimensions) {
        let KktBlock {
            rhs: y, arrival, ..
        } = &self.kkt;
        let [bounds, trades, ..] = dims.split(self.pairs, self.hinges.len());
        let round_trip = T::all(ROUND_TRIP / dims.assets as f64);
        self.wealth.0 = y[dims.assets];
        for (bound, pair) in bounds.iter_mut().enumerate() {
            *pair = ComplementaryPair::new(y[dims.place(bound)], self.barrier);
        }
        for (two, costly) in twos(trades).iter_mut().zip(&dims.costly) {
            let change = y[costly.asset] - arrival[costly.asset];
            *two = [change, -change].map(|amount| {
                ComplementaryPair::new(amount.at_least(T::default()) + round_trip, self.barrier)
            });
        }
        for (asset, moved) in self.moved.iter_mut().enumerate() {
            moved.0 = y[asset] - arrival[asset];
        }
    }

    fn begin_terms(&mut self, program: &Program, dims: &Dimensions, scale: T) {
        let (node, y) = (
            |lane: usize| &program.nodes[self.nodes[lane]],
            &*self.kkt.rhs,
        );
        let [_, _, parts, limits, shares] = dims.split(self.pairs, self.hinges.len());
        let begin_slack = |pair: &mut ComplementaryPair<T>, u: T, least: f64, weight: T| {
            *pair = ComplementaryPair::new((-u).at_least(T::all(least)), weight);
            u + pair.slack
        };
        let hinge_weight =
            HINGE_WEIGHT * SMOOTHING / f64::from(1 << stages_below(program, node(0)));
        let limit_weight = self.barrier * T::all(LIMIT_WEIGHT * dims.assets as f64);
        let mut counts = [0; 4];
        for (index, first) in node(0).terms.iter().enumerate() {
            let form = &self.forms[first.form * dims.size..][..dims.size];
            let u = T::all(first.sign) * T::dot(form, y)
                + T::gather(|lane| node(lane).terms[index].offset);
            let weight = T::gather(|lane| node(lane).terms[index].weight);
            let term = PackedTerm {
                form: first.form,
                sign: first.sign,
                weight,
                level: u,
                step: T::default(),
            };
            let at = counts[first.kind as usize];
            counts[first.kind as usize] += 1;
            match first.kind {
                TermKind::Hinge => {
                    // The point of the hinge's own central path at which its parts differ by u.
                    let barrier =
                        T::gather(|lane| hinge_weight * hinge_scale(node(lane), weight.lane(lane)));
                    let rounding = barrier / weight;
                    let middle = (u * u * T::all(0.25) + rounding * rounding).root() + rounding;
                    twos(parts)[at] = [0.5, -0.5].map(|half| {
                        ComplementaryPair::new(
                            (middle + T::all(half) * u).at_least(rounding),
                            barrier,
                        )
                    });
                    self.hinges[at] = Hinge { weight, barrier };
                    self.arguments[at] = Argument {
                        form: first.form as u32,
                        sign: first.sign as f32,
                    };
                }
                TermKind::Zero => {
                    self.equalities[at].0 = PackedTerm {
                        weight: scale * T::all(EQUALITY_PENALTY),
                        ..term
                    }
                }
                TermKind::Square => self.squares[at] = term,
                TermKind::AtMostZero => {
                    let weight = limit_weight * weight / T::gather(|lane| node(lane).probability);
                    self.limits[at] = PackedTerm {
                        weight,
                        level: begin_slack(&mut limits[at], u, 10.0 * SMOOTHING, weight),
                        ..term
                    };
                }
            }
        }
        for ((share, pair), residual) in dims
            .shares
            .iter()
            .zip(shares)
            .zip(&mut *self.share_residuals)
        {
            let u = T::all(share.sign) * (y[share.asset] - T::all(share.share) * y[dims.assets]);
            *residual = begin_slack(pair, u, 0.2 / dims.assets as f64, self.barrier);
        }
    }
}
