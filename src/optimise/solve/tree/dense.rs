//! A node's block H + D by one dense Cholesky factor, and its Schur complement P.

use super::kernels::RowMajor;
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::workspace::{Front, Scratch};

impl<T: Lanes> Pack<'_, T> {
    /// `own` holds what the children add to H, and is left empty.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn factor_dense(
        &mut self,
        dims: &Dimensions,
        own: &mut Front<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (kkt, assets, size) = (&mut self.kkt, dims.assets, dims.size);
        for (form, curvature) in self.forms.chunks_exact(size).zip(&*kkt.curvature) {
            own.add_outer(curvature.root(), form);
        }
        own.flush();
        let [bounds, .., shares] = dims.split(self.pairs, self.hinges.len());
        let h = &mut own.hessian;
        for (bound, pair) in bounds.iter().enumerate() {
            *h.at(dims.place(bound), dims.place(bound)) += pair.scaling();
        }
        for (share, pair) in dims.shares.iter().zip(shares) {
            let coupling = pair.scaling() * T::all(share.share);
            *h.at(share.asset, share.asset) += pair.scaling();
            *h.at(assets, share.asset) -= coupling;
            *h.at(assets, assets) += coupling * T::all(share.share);
        }
        // The row that pads the size to an even one.
        if size > dims.bounds + 1 {
            *h.at(size - 1, size - 1) = T::all(1.0);
        }
        // The change of coordinates is H - q v' - v q', with v the wealth's row less half its
        // corner times q.
        let v = &mut scratch.vectors[0];
        let corner = *h.at(assets, assets) * T::all(0.5);
        for (at, v) in v.iter_mut().enumerate() {
            *v = *h.at(at.max(assets), at.min(assets)) - corner * kkt.q[at];
        }
        for row in 0..size {
            let (own_q, own_v) = (kkt.q[row], v[row]);
            for (((entry, h), q), v) in kkt.factor.lower.row_mut(row)[..=row]
                .iter_mut()
                .zip(h.row_mut(row))
                .zip(&*kkt.q)
                .zip(&*v)
            {
                *entry = std::mem::take(h) - own_q * *v - own_v * *q;
            }
        }
        kkt.factor.factor(kkt.d, &mut scratch.own_pivots);
    }

    /// Adds A'PA to the parent's H.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn add_schur_dense(
        &self,
        dims: &Dimensions,
        parent: &mut Front<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (kkt, assets, size) = (&self.kkt, dims.assets, dims.size);
        let (upper, [diagonal, growth, u]) = (&mut scratch.upper, &mut scratch.vectors);
        // With V = D inverse(L)', P = D - V V'. Where D is huge, D less the square of V's diagonal
        // would lose every digit, so that difference comes from the pivots, and the diagonal is
        // kept out of the products.
        kkt.factor.invert_scaled(kkt.d, upper);
        for (at, diagonal) in diagonal.iter_mut().enumerate() {
            *diagonal = std::mem::take(upper.at(at, at));
        }
        let own_part = |at: usize| diagonal[at] * kkt.factor.inverse[at] * scratch.own_pivots[at];
        growth.copy_from_slice(self.growth);
        growth[assets] = T::default();
        // What arrives is (g h, c . y), so the parent gains g g' P + u c' + c u'.
        let wealth_row = &upper.row(assets)[assets..];
        let corner = (own_part(assets) - T::dot(wealth_row, wealth_row)).at_least(T::default());
        u.fill(T::default());
        for at in 0..=assets {
            let coupling = -(T::dot(wealth_row, &upper.row(at)[assets..])
                + diagonal[assets] * upper.row(at)[assets]);
            u[at] = growth[at] * coupling + T::all(0.5) * corner * kkt.arrival[at];
        }
        let c = &kkt.arrival;
        for i in (0..=assets).step_by(2) {
            for j in (0..=i).step_by(2) {
                let sums = T::dots(upper.two_rows(i, i, size), upper.two_rows(j, i, size));
                for (row, sums) in (i..).zip(sums) {
                    for (column, sum) in (j..=row).zip(sums) {
                        let p = if row == column {
                            (own_part(row) - sum).at_least(T::default())
                        } else {
                            -(sum + diagonal[row] * upper.row(column)[row])
                        };
                        *parent.hessian.at(row, column) += growth[row] * growth[column] * p
                            + u[row] * c[column]
                            + u[column] * c[row];
                    }
                }
            }
        }
    }
}
