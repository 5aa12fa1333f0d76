//! A node, or four of one shape, with everything that the iteration keeps for it.
//!
//! A pack's complementary pairs are, in order: one for the bound on each holding and on the
//! threshold; a purchase and a sale for each costly asset; the positive and the negative part of
//! each hinge; one for each limit; one for each share.

use super::complementarity::ComplementaryPair;
use super::kernels::Cholesky;
use super::shares::Drag;
use crate::optimise::program::{Node, Program, Share};

const FEWEST_WITH_SHARES: usize = 32;

/// What all packs of a program have in common.
pub struct Dimensions<'a> {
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

/// Says that a hinge's u is sign (form . y) + offset. Beside its lanes, this would be padded to
/// their size.
#[derive(Clone, Copy, Default)]
pub struct Argument {
    pub form: u32,
    pub sign: f32,
}

/// Costs `weight` max(u, 0).
#[derive(Clone, Copy, Default)]
pub struct Hinge<T> {
    pub weight: T,
    /// The barrier weight of each of its two parts.
    pub barrier: T,
}

/// Any other term on a form.
#[derive(Clone, Copy, Default)]
pub struct PackedTerm<T> {
    pub form: usize,
    pub sign: f64,
    /// For a limit, its slack's barrier weight.
    pub weight: T,
    /// A square's u; for a limit, the residual u + s.
    pub level: T,
    /// The step of u, for squares and equalities.
    pub step: T,
}

#[derive(Default)]
pub struct Pack<'a, T> {
    /// The program's node in each lane.
    pub nodes: &'a mut [usize],
    pub depth: usize,
    pub is_low_rank: bool,
    /// Whether it is a single node whose children come four at a time.
    pub merges_lanes: bool,
    pub growth: &'a mut [T],
    pub linear: &'a mut [T],
    /// Rows of the shape's size, padded to an even count.
    pub forms: &'a mut [T],
    pub form_count: usize,
    pub proximal_weight: T,
    pub hinges: &'a mut [Hinge<T>],
    pub arguments: &'a mut [Argument],
    pub limits: &'a mut [PackedTerm<T>],
    pub squares: &'a mut [PackedTerm<T>],
    /// Each with its dual. The weight is the penalty of the augmented Lagrangian.
    pub equalities: &'a mut [(PackedTerm<T>, T)],
    /// The primal residuals: how far each slack is above the room that it stands for.
    pub bound_residuals: &'a mut [T],
    pub share_residuals: &'a mut [T],
    /// The residual of the wealth's equation: costs that it has not yet paid.
    pub cost_residual: T,
    /// The barrier weight of each bound, trade and share.
    pub barrier: T,
    pub pairs: &'a mut [ComplementaryPair<T>],
    /// The slacks' steps, when they must outlast a walk. They lie outside the memory that is
    /// fetched ahead.
    pub kept_steps: &'a mut [T],
    /// The wealth after trading, and its step.
    pub wealth: (T, T),
    /// With a proximal term: each holding less what arrived, and its step.
    pub moved: &'a mut [(T, T)],
    pub kkt: KktBlock<'a, T>,
}

/// A pack's block of the reduced KKT system, in the letters of the [module's doc](super).
#[derive(Default)]
pub struct KktBlock<'a, T> {
    /// The marginal cost of a net trade in each asset.
    pub q: &'a mut [T],
    /// The diagonal of D.
    pub d: &'a mut [T],
    /// The wealth's row of A: that coordinate of x, as a form on the parent's position.
    pub arrival: &'a mut [T],
    /// Θ, the curvature along each form. A low-rank pack inverts it in place when it factors.
    pub curvature: &'a mut [T],
    /// Low-rank packs: one over the diagonal part of H + D.
    pub inverse_diagonal: &'a mut [T],
    pub drag: Drag<'a, T>,
    pub factor: Cholesky<'a, T>,
    /// The step in the cost of round trips, if the dual of the wealth's equation were zero.
    pub round_trip_cost: T,
    /// f = -g - r; for low-rank packs, without the part in `form_gradients`.
    pub rhs: &'a mut [T],
    pub form_gradients: &'a mut [T],
}

pub fn even(count: usize) -> usize {
    count.next_multiple_of(2)
}

/// A last stage with few children has a matrix that is diagonal plus low rank, and is kept so.
/// With bounds on shares that is more work, and it pays only among many assets.
pub fn is_low_rank(program: &Program, node: &Node) -> bool {
    let (forms, width) = (node.forms.len() / program.width(), program.width());
    let has_enough_assets = program.shares.is_empty() || program.assets >= FEWEST_WITH_SHARES;
    node.children.is_empty() && has_enough_assets && 4 * forms <= 3 * width
}

/// With bounds on shares, a low-rank pack has the wealth as one more form.
pub fn form_count(program: &Program, node: &Node) -> usize {
    let has_wealth = is_low_rank(program, node) && !program.shares.is_empty();
    node.forms.len() / program.width() + usize::from(has_wealth)
}

pub fn factor_size(program: &Program, node: &Node) -> usize {
    even(if is_low_rank(program, node) {
        form_count(program, node)
    } else {
        program.width()
    })
}

impl<'a> Dimensions<'a> {
    pub fn new(program: &'a Program) -> Self {
        let costly = |asset: usize| {
            program.costs().map(|costs| Costly {
                asset,
                buy: costs.buy[asset],
                sell: costs.sell[asset],
            })
        };
        let costly = program
            .costly_assets()
            .into_iter()
            .filter_map(costly)
            .collect();
        Self {
            assets: program.assets,
            size: even(program.width()),
            bounds: program.width() - 1,
            costly,
            shares: &program.shares,
        }
    }

    /// The place in a position of the quantity that a bound's slack stands for.
    #[inline(always)]
    pub fn place(&self, bound: usize) -> usize {
        bound + usize::from(bound >= self.assets)
    }

    /// The pairs, or the steps, of bounds, trades, hinges, limits and shares.
    #[inline(always)]
    pub fn split<'p, T>(&self, pairs: &'p mut [T], hinges: usize) -> [&'p mut [T]; 5] {
        let (bounds, rest) = pairs.split_at_mut(self.bounds);
        let (trades, rest) = rest.split_at_mut(2 * self.costly.len());
        let (hinges, rest) = rest.split_at_mut(2 * hinges);
        let (limits, shares) = rest.split_at_mut(rest.len() - self.shares.len());
        [bounds, trades, hinges, limits, shares]
    }
}
