//! Lays a pack out in the arena, at the starting point.

use super::kernels::Factor;
use super::lanes::Lanes;
use super::pack::{
    Argument, Dimensions, Kink, Pack, PackedTerm, System, even, factor_size, is_thin,
};
use super::pairs::{Pair, twos};
use super::start::{CHURN, SMOOTHING, StartingPoint, kink_stake};
use crate::optimise::program::{Node, Program, TermKind};
use bumpalo::Bump;

/// Against a node's stake: stiff enough to hold an equality, and soft enough to leave digits for the rest.
const EQUALITY_STIFFNESS: f64 = 1e7;
/// Barrier weights, against those of holdings and trades. Kinks are many and light, and unless they are kept far from
/// their corners until late, one of them cuts every step short.
const KINK_WEIGHT: f64 = 4.0;
const LIMIT_WEIGHT: f64 = 0.2;
/// A node that still moves throws all those below it, so it must settle first. For each stage of trading below it, up to
/// `MOST_STAGES`, its barrier weights are divided by `LIGHTENING`, and those of its kinks are halved.
const LIGHTENING: u32 = 6;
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
    let vectors = even(node.forms.len() / program.width()) * (size + 2) + 22 * size;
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
        shape: &Dimensions,
        start: &StartingPoint,
        indices: &[usize],
        depth: usize,
    ) -> Self {
        let (assets, width, size) = (shape.assets, program.width(), shape.size);
        let node = |lane: usize| &program.nodes[indices[lane]];
        let zeros = |length: usize| arena.alloc_slice_fill_copy(length, T::default());
        let (form_count, is_thin) = (node(0).forms.len() / width, is_thin(program, node(0)));
        let (kinks, limits) = (
            count(node(0), TermKind::Hinge),
            count(node(0), TermKind::AtMostZero),
        );
        let (inertia, rows) = (
            T::gather(|lane| node(lane).inertia),
            factor_size(program, node(0)),
        );
        let stake = T::gather(|lane| start.stakes[indices[lane]]) * T::all(SMOOTHING);
        let mut pack = Self {
            nodes: arena.alloc_slice_copy(indices),
            depth,
            is_thin,
            growth: zeros(size),
            linear: zeros(size),
            forms: zeros(even(form_count) * size),
            form_count,
            inertia,
            kinks: arena.alloc_slice_fill_default(kinks),
            arguments: arena.alloc_slice_fill_default(kinks),
            limits: arena.alloc_slice_fill_default(limits),
            squares: arena.alloc_slice_fill_default(count(node(0), TermKind::Square)),
            equalities: arena.alloc_slice_fill_default(count(node(0), TermKind::Zero)),
            bound_residuals: zeros(shape.bounds),
            share_residuals: zeros(shape.shares.len()),
            barrier: stake
                * T::all(
                    1.0 / (assets as f64
                        * f64::from(LIGHTENING.pow(stages_below(program, node(0))))),
                ),
            pairs: arena.alloc_slice_fill_default(
                shape.bounds + 2 * (shape.costly.len() + kinks) + limits + shape.shares.len(),
            ),
            moved: arena.alloc_slice_fill_default(if inertia.total() > 0.0 { assets } else { 0 }),
            system: System {
                q: zeros(size),
                d: zeros(size),
                arrival: zeros(size),
                stiffness: zeros(even(form_count)),
                softness: zeros(if is_thin { size } else { 0 }),
                factor: Factor::new(arena, rows),
                free_burn: T::default(),
                force: zeros(size),
                form_slopes: zeros(if is_thin { even(form_count) } else { 0 }),
            },
            ..Self::default()
        };
        interleave(pack.growth, |lane| &node(lane).growth);
        interleave(pack.linear, |lane| &node(lane).linear);
        for (form, row) in pack
            .forms
            .chunks_exact_mut(size)
            .take(form_count)
            .enumerate()
        {
            interleave(row, |lane| node(lane).form(form));
        }
        // Until the first walk, these two serve to hold the start.
        let System {
            force: y, arrival, ..
        } = &mut pack.system;
        interleave(y, |lane| &start.positions[indices[lane] * width..][..width]);
        interleave(arrival, |lane| {
            &start.arrivals[indices[lane] * assets..][..assets]
        });
        pack.begin_trading(shape);
        pack.begin_terms(program, shape, stake);
        pack
    }

    fn begin_trading(&mut self, shape: &Dimensions) {
        let System {
            force: y, arrival, ..
        } = &self.system;
        let [bounds, trades, ..] = shape.split(self.pairs, self.kinks.len());
        let churn = T::all(CHURN / shape.assets as f64);
        self.wealth.0 = y[shape.assets];
        for (bound, pair) in bounds.iter_mut().enumerate() {
            *pair = Pair::new(y[shape.place(bound)], self.barrier);
        }
        for (two, costly) in twos(trades).iter_mut().zip(&shape.costly) {
            let change = y[costly.asset] - arrival[costly.asset];
            *two = [change, -change]
                .map(|amount| Pair::new(amount.at_least(T::default()) + churn, self.barrier));
        }
        for (asset, moved) in self.moved.iter_mut().enumerate() {
            moved.0 = y[asset] - arrival[asset];
        }
    }

    fn begin_terms(&mut self, program: &Program, shape: &Dimensions, stake: T) {
        let (node, y) = (
            |lane: usize| &program.nodes[self.nodes[lane]],
            &*self.system.force,
        );
        let [_, _, sides, limits, shares] = shape.split(self.pairs, self.kinks.len());
        let begin_slack = |slack: &mut Pair<T>, u: T, least: f64, weight: T| {
            *slack = Pair::new((-u).at_least(T::all(least)), weight);
            u + slack.value
        };
        let kink_weight = KINK_WEIGHT * SMOOTHING / f64::from(1 << stages_below(program, node(0)));
        let limit_weight = self.barrier * T::all(LIMIT_WEIGHT * shape.assets as f64);
        let mut counts = [0; 4];
        for (index, first) in node(0).terms.iter().enumerate() {
            let form = &self.forms[first.form * shape.size..][..shape.size];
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
                    // The point of the kink's own central path at which its sides differ by u.
                    let barrier =
                        T::gather(|lane| kink_weight * kink_stake(node(lane), weight.lane(lane)));
                    let rounding = barrier / weight;
                    let middle = (u * u * T::all(0.25) + rounding * rounding).root() + rounding;
                    twos(sides)[at] = [0.5, -0.5].map(|half| {
                        Pair::new((middle + T::all(half) * u).at_least(rounding), barrier)
                    });
                    self.kinks[at] = Kink { weight, barrier };
                    self.arguments[at] = Argument {
                        form: first.form as u32,
                        sign: first.sign as f32,
                    };
                }
                TermKind::Zero => {
                    self.equalities[at].0 = PackedTerm {
                        weight: stake * T::all(EQUALITY_STIFFNESS),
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
        for ((share, slack), residual) in shape
            .shares
            .iter()
            .zip(shares)
            .zip(&mut *self.share_residuals)
        {
            let u = T::all(share.sign) * (y[share.asset] - T::all(share.share) * y[shape.assets]);
            *residual = begin_slack(slack, u, 0.2 / shape.assets as f64, self.barrier);
        }
    }
}
