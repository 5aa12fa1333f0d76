//! A node, or four of one shape, with everything that the iteration keeps for it.
//!
//! A pack's pairs are, in order: a bound for each holding and the threshold; a purchase and a sale for each costly
//! asset; the two sides of each kink; a slack for each limit; a slack for each share.

use super::kernels::Factor;
use super::lanes::Lanes;
use super::pairs::{Lengths, Pair};
use super::start::{CHURN, SMOOTHING, Start, kink_stake};
use crate::model::program::{Node, Program, Share, TermKind};

/// Against a node's stake: stiff enough to hold an equality, and soft enough to leave digits for the rest.
const EQUALITY_STIFFNESS: f64 = 1e7;
/// Barrier weights, against those of holdings and trades. Kinks are many and light, and unless they are kept far from
/// their corners until late, one of them cuts every step short.
const KINK_WEIGHT: f64 = 10.0;
const LIMIT_WEIGHT: f64 = 0.2;

/// What all packs of a program have in common.
pub struct Shape<'a> {
    pub assets: usize,
    /// The length of a position, padded to be even.
    pub size: usize,
    /// Holdings, and the threshold if there is one.
    pub bounds: usize,
    pub costly: Vec<Costly>,
    pub shares: &'a [Share],
}

pub struct Costly {
    pub asset: usize,
    pub buy: f64,
    pub sell: f64,
}

/// A term on u = sign (form . y) + offset.
#[derive(Clone, Copy, Default)]
pub struct Term<T> {
    pub form: usize,
    pub sign: f64,
    pub weight: T,
    /// A square's u; for a limit, the amount by which u and its slack do not yet cancel.
    pub level: T,
    /// A square's step of u; for a kink, one over the sum of its sides' stiffnesses.
    pub extra: T,
}

#[derive(Default)]
pub struct Pack<T> {
    /// The program's node in each lane.
    pub nodes: Vec<usize>,
    pub depth: usize,
    pub is_thin: bool,
    /// Whether it is a single node whose children come four at a time.
    pub merges_lanes: bool,
    pub growth: Vec<T>,
    pub linear: Vec<T>,
    /// Rows of the shape's size, padded to an even count.
    pub forms: Vec<T>,
    pub form_count: usize,
    pub inertia: T,
    pub kinks: Vec<Term<T>>,
    pub limits: Vec<Term<T>>,
    pub squares: Vec<Term<T>>,
    /// Each with its multiplier. The weight is a stiffness, as in the method of multipliers.
    pub equalities: Vec<(Term<T>, T)>,
    pub share_residuals: Vec<T>,
    pub pairs: Vec<Pair<T>>,
    pub wealth: (T, T),
    /// With inertia: each holding less what arrived, and its step.
    pub moved: Vec<(T, T)>,
    pub system: System<T>,
}

/// A pack's part of the Newton system, in the coordinates w = (holdings, wealth + q . holdings, threshold).
/// There, trading costs the quadratic (w - x)' D (w - x) / 2 + r . (w - x), where x is what arrives.
#[derive(Default)]
pub struct System<T> {
    pub q: Vec<T>,
    pub d: Vec<T>,
    /// For each costly asset, one over the sum of the stiffnesses of its purchase and its sale.
    pub give: Vec<T>,
    /// The second coordinate of x, as a form on the parent's position.
    pub arrival: Vec<T>,
    /// The stiffness of each form.
    pub stiffness: Vec<T>,
    /// Thin packs: one over the diagonal part of the matrix.
    pub softness: Vec<T>,
    pub factor: Factor<T>,
    /// The cost that buying and selling the same assets would pay if its price were zero.
    pub free_burn: T,
    /// Minus the slope in w where x is zero; for thin packs, without the part in `form_slopes`.
    pub force: Vec<T>,
    pub form_slopes: Vec<T>,
}

fn even(count: usize) -> usize {
    count.next_multiple_of(2)
}

/// A last stage with few children has a matrix that is diagonal plus low rank, and is kept so.
pub fn is_thin(program: &Program, node: &Node) -> bool {
    node.children.is_empty()
        && program.shares.is_empty()
        && 4 * node.forms.len() <= 3 * program.width() * program.width()
}

pub fn factor_size(program: &Program, node: &Node) -> usize {
    even(if is_thin(program, node) { node.forms.len() / program.width() } else { program.width() })
}

impl<'a> Shape<'a> {
    pub fn new(program: &'a Program) -> Self {
        let costly = |asset: usize| {
            program.costs().map(|costs| Costly { asset, buy: costs.buy[asset], sell: costs.sell[asset] })
        };
        let costly = program.costly_assets().into_iter().filter_map(costly).collect();
        Self {
            assets: program.assets,
            size: even(program.width()),
            bounds: program.width() - 1,
            costly,
            shares: &program.shares,
        }
    }

    /// The place in a position of the quantity that a bound's pair holds.
    #[inline(always)]
    pub fn place(&self, bound: usize) -> usize {
        bound + usize::from(bound >= self.assets)
    }

    /// The pairs of bounds, trades, kinks, limits and shares.
    #[inline(always)]
    pub fn split<'p, T>(&self, pairs: &'p mut [Pair<T>], kinks: usize) -> [&'p mut [Pair<T>]; 5] {
        let (bounds, rest) = pairs.split_at_mut(self.bounds);
        let (trades, rest) = rest.split_at_mut(2 * self.costly.len());
        let (kinks, rest) = rest.split_at_mut(2 * kinks);
        let (limits, shares) = rest.split_at_mut(rest.len() - self.shares.len());
        [bounds, trades, kinks, limits, shares]
    }
}

impl<T: Lanes> Pack<T> {
    pub fn new(program: &Program, shape: &Shape, start: &Start, indices: &[usize], depth: usize) -> Self {
        let (assets, width, size) = (shape.assets, program.width(), shape.size);
        let node = |lane: usize| &program.nodes[indices[lane]];
        let padded = |length: usize, value: &dyn Fn(usize, usize) -> f64| {
            (0..size)
                .map(|at| if at < length { T::gather(|lane| value(lane, at)) } else { T::default() })
                .collect::<Vec<T>>()
        };
        let (count, zeros) = (node(0).forms.len() / width, |length: usize| vec![T::default(); length]);
        let mut forms = zeros(even(count) * size);
        for (form, row) in forms.chunks_exact_mut(size).take(count).enumerate() {
            row[..width]
                .iter_mut()
                .zip(form * width..)
                .for_each(|(value, at)| *value = T::gather(|lane| node(lane).forms[at]));
        }
        let is_thin = is_thin(program, node(0));
        let mut pack = Self {
            nodes: indices.to_vec(),
            depth,
            is_thin,
            growth: padded(assets + 1, &|lane, at| node(lane).growth[at]),
            linear: padded(width, &|lane, at| node(lane).linear[at]),
            forms,
            form_count: count,
            inertia: T::gather(|lane| node(lane).inertia),
            system: System {
                q: zeros(size),
                d: zeros(size),
                give: zeros(shape.costly.len()),
                arrival: zeros(size),
                stiffness: zeros(even(count)),
                softness: zeros(if is_thin { size } else { 0 }),
                factor: Factor::new(factor_size(program, node(0))),
                free_burn: T::default(),
                force: zeros(size),
                form_slopes: zeros(if is_thin { even(count) } else { 0 }),
            },
            ..Self::default()
        };
        let y = padded(width, &|lane, at| start.positions[indices[lane] * width + at]);
        let arrival = padded(assets, &|lane, at| start.arrivals[indices[lane] * assets + at]);
        let stake = T::gather(|lane| start.stakes[indices[lane]]) * T::all(SMOOTHING);
        pack.pairs.reserve_exact(shape.bounds + 2 * shape.costly.len() + 2 * node(0).terms.len() + shape.shares.len());
        pack.begin_trading(shape, &y, &arrival, stake);
        pack.begin_terms(program, shape, &y, stake);
        pack
    }

    fn begin_trading(&mut self, shape: &Shape, y: &[T], arrival: &[T], stake: T) {
        let (zero, each) = (T::default(), T::all(1.0 / shape.assets as f64));
        self.wealth.0 = y[shape.assets];
        self.pairs.extend((0..shape.bounds).map(|bound| Pair::new(y[shape.place(bound)], stake * each)));
        for costly in &shape.costly {
            let change = y[costly.asset] - arrival[costly.asset];
            self.pairs.extend(
                [change, -change].map(|amount| Pair::new(amount.at_least(zero) + T::all(CHURN) * each, stake * each)),
            );
        }
        if self.inertia.total() > 0.0 {
            self.moved = (0..shape.assets).map(|asset| (y[asset] - arrival[asset], zero)).collect();
        }
    }

    fn begin_terms(&mut self, program: &Program, shape: &Shape, y: &[T], stake: T) {
        let node = |lane: usize| &program.nodes[self.nodes[lane]];
        let mut slacks = Vec::new();
        let mut add_slack = |u: T, least: f64, weight: T| {
            let slack = (-u).at_least(T::all(least));
            slacks.push(Pair::new(slack, weight));
            u + slack
        };
        for (index, first) in node(0).terms.iter().enumerate() {
            let form = &self.forms[first.form * shape.size..][..shape.size];
            let u = T::all(first.sign) * T::dot(form, y) + T::gather(|lane| node(lane).terms[index].offset);
            let weight = T::gather(|lane| node(lane).terms[index].weight);
            let term = Term { form: first.form, sign: first.sign, weight, level: u, extra: T::default() };
            match first.kind {
                TermKind::Hinge => {
                    // The point of the kink's own central path at which its sides differ by u.
                    let pair_weight =
                        T::gather(|lane| KINK_WEIGHT * SMOOTHING * kink_stake(node(lane), weight.lane(lane)));
                    let rounding = pair_weight / weight;
                    let middle = (u * u * T::all(0.25) + rounding * rounding).root() + rounding;
                    self.pairs.extend(
                        [0.5, -0.5].map(|half| Pair::new((middle + T::all(half) * u).at_least(rounding), pair_weight)),
                    );
                    self.kinks.push(term);
                }
                TermKind::Zero => {
                    self.equalities.push((Term { weight: stake * T::all(EQUALITY_STIFFNESS), ..term }, T::default()))
                }
                TermKind::Square => self.squares.push(term),
                TermKind::AtMostZero => {
                    let share_of_stake = weight / T::gather(|lane| node(lane).probability);
                    self.limits.push(Term {
                        level: add_slack(u, 5.0 * SMOOTHING, stake * share_of_stake * T::all(LIMIT_WEIGHT)),
                        ..term
                    });
                }
            }
        }
        for share in shape.shares {
            let (u, each) = (
                T::all(share.sign) * (y[share.asset] - T::all(share.share) * y[shape.assets]),
                1.0 / shape.assets as f64,
            );
            self.share_residuals.push(add_slack(u, 0.2 * each, stake * T::all(each)));
        }
        self.pairs.append(&mut slacks);
    }

    #[inline(always)]
    pub fn take_step(&mut self, lengths: Lengths) {
        let (length, left) = (T::all(lengths.primal), T::all(1.0 - lengths.primal));
        for pair in &mut self.pairs {
            pair.take_step(lengths);
            pair.begin_prediction();
        }
        for (value, step) in self.moved.iter_mut().chain([&mut self.wealth]) {
            *value += length * *step;
        }
        for square in &mut self.squares {
            square.level += length * square.extra;
        }
        for (equality, price) in &mut self.equalities {
            *price += length * equality.weight * (equality.level + equality.extra);
            equality.level += length * equality.extra;
        }
        for residual in self.limits.iter_mut().map(|limit| &mut limit.level).chain(&mut self.share_residuals) {
            *residual = *residual * left;
        }
    }

    /// The objective after a step of this length.
    pub fn objective(&mut self, shape: &Shape, length: f64) -> f64 {
        let after = |value: T, step: T| value + T::all(length) * step;
        let squared = |value: T| value * value;
        let [bounds, _, kinks, ..] = shape.split(&mut self.pairs, self.kinks.len());
        let mut sum = self.linear[shape.assets] * after(self.wealth.0, self.wealth.1);
        bounds
            .iter()
            .enumerate()
            .for_each(|(bound, pair)| sum += self.linear[shape.place(bound)] * after(pair.value, pair.step));
        self.kinks
            .iter()
            .zip(kinks.iter().step_by(2))
            .for_each(|(kink, excess)| sum += kink.weight * after(excess.value, excess.step));
        self.squares.iter().for_each(|square| sum += square.weight * squared(after(square.level, square.extra)));
        self.moved.iter().for_each(|moved| sum += self.inertia * squared(after(moved.0, moved.1)));
        sum.total()
    }

    /// Writes each lane's position, and its multipliers from `first_multiplier[node]` on.
    pub fn write(
        &mut self,
        program: &Program,
        shape: &Shape,
        lengths: Lengths,
        positions: &mut [f64],
        multipliers: &mut [f64],
        first_multiplier: &[usize],
    ) {
        let [bounds, _, kinks, limits, shares] = shape.split(&mut self.pairs, self.kinks.len());
        for (lane, &node) in self.nodes.iter().enumerate() {
            let y = &mut positions[node * program.width()..];
            y[shape.assets] = self.wealth.0.lane(lane) + lengths.primal * self.wealth.1.lane(lane);
            bounds.iter().enumerate().for_each(|(bound, pair)| {
                y[shape.place(bound)] = pair.value.lane(lane) + lengths.primal * pair.step.lane(lane)
            });
            let (mut kinks, mut limits) = (kinks.iter().skip(1).step_by(2), limits.iter());
            let of_terms = program.nodes[node].terms.iter().map(|term| match term.kind {
                TermKind::Hinge => kinks.next(),
                TermKind::AtMostZero => limits.next(),
                TermKind::Square | TermKind::Zero => None,
            });
            for (multiplier, pair) in
                multipliers[first_multiplier[node]..].iter_mut().zip(of_terms.chain(shares.iter().map(Some)))
            {
                *multiplier =
                    pair.map_or(0.0, |pair| pair.price.lane(lane) + lengths.dual * pair.price_step.lane(lane));
            }
        }
    }
}
