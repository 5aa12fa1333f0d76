//! Bounds on shares in a low-rank node. Each adds θ (hᵢ - sW)² and so ties its holding to the
//! wealth W, which would make H dense. Counting each holding from where W drags it undoes that:
//!
//! ```text
//! w = v + p ΔW,    pᵢ = Σ θs / Eᵢ,    ΔW = e . v / (1 + q . p),    e . v = v(wealth) - q . v
//! ```
//!
//! In v, the bounds only add their θ to the diagonal E, and a curvature to one more form, W itself.

use super::kernels::{RowMajor, add_multiple};
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::workspace::Front;

/// The change of coordinates. Without bounds on shares it is empty, and w = v.
#[derive(Default)]
pub struct Drag<'a, T> {
    /// The step of each holding for a unit of e . v.
    pub holdings: &'a mut [T],
    /// That of the wealth.
    pub wealth: T,
}

impl<T: Lanes> Drag<'_, T> {
    /// A form's value on the position's step for a unit of e . v.
    #[inline(always)]
    pub fn along(&self, form: &[T], assets: usize) -> T {
        if self.holdings.is_empty() {
            form[assets]
        } else {
            form[assets] * self.wealth + T::dot(self.holdings, form)
        }
    }

    /// Replaces v by w.
    #[inline(always)]
    pub fn to_w(&self, v: &mut [T], q: &[T], assets: usize) {
        if !self.holdings.is_empty() {
            add_multiple(v, v[assets] - T::dot(q, v), self.holdings);
        }
    }

    /// Replaces a gradient in w by the same in v.
    #[inline(always)]
    pub fn gradient_to_v(&self, gradient: &mut [T], q: &[T], assets: usize) {
        if !self.holdings.is_empty() {
            let dragged = T::dot(self.holdings, gradient);
            add_multiple(gradient, -dragged, q);
            gradient[assets] += dragged;
        }
    }
}

impl<T: Lanes> Pack<'_, T> {
    /// Adds the bounds to E, which is not yet inverted, and finds the drag and the wealth's
    /// curvature.
    #[inline(always)]
    pub fn eliminate_shares(&mut self, dims: &Dimensions) {
        let [bounds, .., pairs] = dims.split(self.pairs, self.hinges.len());
        let kkt = &mut self.kkt;
        let (diagonal, p) = (&mut *kkt.inverse_diagonal, &mut *kkt.drag.holdings);
        p.fill(T::default());
        for (share, pair) in dims.shares.iter().zip(&*pairs) {
            diagonal[share.asset] += pair.scaling();
            p[share.asset] += pair.scaling() * T::all(share.share);
        }
        // As a sum of squares, the curvature loses no digits where a bound binds.
        let mut curvature = T::default();
        for (asset, bound) in bounds[..dims.assets].iter().enumerate() {
            p[asset] = p[asset] / diagonal[asset];
            curvature += (bound.scaling() + kkt.d[asset]) * p[asset] * p[asset];
        }
        for (share, pair) in dims.shares.iter().zip(&*pairs) {
            let lag = T::all(share.share) - p[share.asset];
            curvature += pair.scaling() * lag * lag;
        }
        kkt.curvature[self.form_count - 1] += curvature;
        let wealth = (T::all(1.0) + T::dot(kkt.q, p)).inverse();
        p.iter_mut().for_each(|drag| *drag = *drag * wealth);
        kkt.drag.wealth = wealth;
    }

    /// Adds to the parent's H what the bounds change in the diagonal part of A'PA: their θ, and
    /// -(ab' + ba') for the drag. `carried` is the diagonal of A'D, and `a` and `b` are scratch.
    #[inline(always)]
    pub fn add_schur_of_shares(
        &self,
        dims: &Dimensions,
        parent: &mut Front<T>,
        carried: &[T],
        [a, b]: [&mut [T]; 2],
    ) {
        let (kkt, assets) = (&self.kkt, dims.assets);
        let pairs = &self.pairs[self.pairs.len() - dims.shares.len()..];
        for (share, pair) in dims.shares.iter().zip(pairs) {
            let asset = share.asset;
            *parent.hessian.at(asset, asset) +=
                carried[asset] * self.growth[asset] * pair.scaling() * kkt.inverse_diagonal[asset];
        }
        // e' inverse(E) e.
        let mut length = kkt.inverse_diagonal[assets];
        for at in 0..dims.size {
            let scaled_q = kkt.q[at] * kkt.inverse_diagonal[at];
            length += kkt.q[at] * scaled_q;
            a[at] = carried[at] * kkt.drag.holdings[at];
            b[at] = kkt.arrival[at] - carried[at] * scaled_q;
        }
        add_multiple(b, T::all(0.5) * length, a);
        for row in 0..=assets {
            let entries = parent.hessian.row_mut(row)[..=row].iter_mut();
            let (own_a, own_b) = (a[row], b[row]);
            for ((entry, a), b) in entries.zip(&*a).zip(&*b) {
                *entry -= own_a * *b + own_b * *a;
            }
        }
    }
}
