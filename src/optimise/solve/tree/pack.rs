//! A node, or four of one shape, with everything that the iteration keeps for it.
//!
//! A pack's pairs are, in order: a bound for each holding and the threshold; a purchase and a sale for each costly
//! asset; the two sides of each kink; a slack for each limit; a slack for each share.

use super::kernels::Factor;
use super::pairs::Pair;
use crate::optimise::program::{Node, Program, Share};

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

/// Says that a kink's u is sign (form . y) + offset. Beside its lanes, this would be padded to their size.
#[derive(Clone, Copy, Default)]
pub struct Argument {
    pub form: u32,
    pub sign: f32,
}

/// Costs `weight` max(u, 0).
#[derive(Clone, Copy, Default)]
pub struct Kink<T> {
    pub weight: T,
    /// The barrier weight of each side.
    pub barrier: T,
}

/// Any other term on a form.
#[derive(Clone, Copy, Default)]
pub struct PackedTerm<T> {
    pub form: usize,
    pub sign: f64,
    /// For a limit, its slack's barrier weight.
    pub weight: T,
    /// A square's u; for a limit, the amount by which u and its slack do not yet cancel.
    pub level: T,
    /// The step of u, for squares and equalities.
    pub step: T,
}

#[derive(Default)]
pub struct Pack<'a, T> {
    /// The program's node in each lane.
    pub nodes: &'a mut [usize],
    pub depth: usize,
    pub is_thin: bool,
    /// Whether it is a single node whose children come four at a time.
    pub merges_lanes: bool,
    pub growth: &'a mut [T],
    pub linear: &'a mut [T],
    /// Rows of the shape's size, padded to an even count.
    pub forms: &'a mut [T],
    pub form_count: usize,
    pub inertia: T,
    pub kinks: &'a mut [Kink<T>],
    pub arguments: &'a mut [Argument],
    pub limits: &'a mut [PackedTerm<T>],
    pub squares: &'a mut [PackedTerm<T>],
    /// Each with its multiplier. The weight is a stiffness, as in the method of multipliers.
    pub equalities: &'a mut [(PackedTerm<T>, T)],
    /// How far each bound's value is above the quantity that it holds, and each share's slack above its room.
    pub bound_residuals: &'a mut [T],
    pub share_residuals: &'a mut [T],
    /// The cost of trades that the wealth has not yet paid.
    pub unpaid: T,
    /// The barrier weight of each bound, trade and share.
    pub barrier: T,
    pub pairs: &'a mut [Pair<T>],
    /// The pairs' steps, when they must outlast a walk. They lie outside the memory that is fetched ahead.
    pub kept_steps: &'a mut [T],
    pub wealth: (T, T),
    /// With inertia: each holding less what arrived, and its step.
    pub moved: &'a mut [(T, T)],
    pub system: System<'a, T>,
}

/// A pack's part of the Newton system, in the coordinates w = (holdings, wealth + q . holdings, threshold).
/// There, trading costs the quadratic (w - x)' D (w - x) / 2 + r . (w - x), where x is what arrives.
#[derive(Default)]
pub struct System<'a, T> {
    pub q: &'a mut [T],
    pub d: &'a mut [T],
    /// The second coordinate of x, as a form on the parent's position.
    pub arrival: &'a mut [T],
    /// The stiffness of each form.
    pub stiffness: &'a mut [T],
    /// Thin packs: one over the diagonal part of the matrix.
    pub softness: &'a mut [T],
    pub factor: Factor<'a, T>,
    /// The cost that buying and selling the same assets would pay if its price were zero.
    pub free_burn: T,
    /// Minus the slope in w where x is zero; for thin packs, without the part in `form_slopes`.
    pub force: &'a mut [T],
    pub form_slopes: &'a mut [T],
}

pub fn even(count: usize) -> usize {
    count.next_multiple_of(2)
}

/// A last stage with few children has a matrix that is diagonal plus low rank, and is kept so.
pub fn is_thin(program: &Program, node: &Node) -> bool {
    node.children.is_empty()
        && program.shares.is_empty()
        && 4 * node.forms.len() <= 3 * program.width() * program.width()
}

pub fn factor_size(program: &Program, node: &Node) -> usize {
    even(if is_thin(program, node) {
        node.forms.len() / program.width()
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

    /// The place in a position of the quantity that a bound's pair holds.
    #[inline(always)]
    pub fn place(&self, bound: usize) -> usize {
        bound + usize::from(bound >= self.assets)
    }

    /// The pairs, or the steps, of bounds, trades, kinks, limits and shares.
    #[inline(always)]
    pub fn split<'p, T>(&self, pairs: &'p mut [T], kinks: usize) -> [&'p mut [T]; 5] {
        let (bounds, rest) = pairs.split_at_mut(self.bounds);
        let (trades, rest) = rest.split_at_mut(2 * self.costly.len());
        let (kinks, rest) = rest.split_at_mut(2 * kinks);
        let (limits, shares) = rest.split_at_mut(rest.len() - self.shares.len());
        [bounds, trades, kinks, limits, shares]
    }
}
