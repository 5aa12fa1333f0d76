//! A node with fewer forms than assets: H + D = E + F'ΘF with E diagonal, by Woodbury's identity.
//! Only the capacitance matrix inverse(Θ) + F inverse(E) F' is factored, and the Schur complement
//! stays diagonal plus low rank. Bounds on [shares](super::shares) need a change of coordinates.

use super::kernels::{RowMajor, add_multiple};
use super::kkt::products;
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::workspace::{Front, Scratch};

impl<T: Lanes> Pack<'_, T> {
    /// Leaves F inverse(E) in the second of the scratch rows.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn factor_low_rank(&mut self, dims: &Dimensions, scratch: &mut Scratch<T>) {
        self.kkt.inverse_diagonal[dims.assets] = self.kkt.d[dims.assets];
        for (bound, pair) in self.pairs[..dims.bounds].iter().enumerate() {
            let place = dims.place(bound);
            self.kkt.inverse_diagonal[place] = pair.scaling() + self.kkt.d[place];
        }
        if !dims.shares.is_empty() {
            self.eliminate_shares(dims);
        }
        let (kkt, size, [plain, scaled]) = (&mut self.kkt, dims.size, &mut scratch.rows);
        for entry in &mut kkt.inverse_diagonal[..=dims.bounds] {
            *entry = entry.inverse();
        }
        for ((form, plain), scaled) in self
            .forms
            .chunks_exact(size)
            .zip(plain.chunks_exact_mut(size))
            .zip(scaled.chunks_exact_mut(size))
        {
            let of_wealth = kkt.drag.along(form, dims.assets);
            for ((((value, q), inverse_diagonal), plain), scaled) in form
                .iter()
                .zip(&*kkt.q)
                .zip(&*kkt.inverse_diagonal)
                .zip(&mut *plain)
                .zip(&mut *scaled)
            {
                *plain = *value - of_wealth * *q;
                *scaled = *plain * *inverse_diagonal;
            }
            plain[dims.assets] = of_wealth;
            scaled[dims.assets] = of_wealth * kkt.inverse_diagonal[dims.assets];
        }
        kkt.factor.lower.values.fill(T::default());
        kkt.factor.lower.add_products(plain, scaled, size, size);
        for curvature in &mut *kkt.curvature {
            *curvature = curvature.inverse();
        }
        kkt.factor.factor(kkt.curvature, &mut scratch.own_pivots);
    }

    /// Adds A'PA to the parent's H.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn add_schur_low_rank(
        &self,
        dims: &Dimensions,
        parent: &mut Front<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (kkt, assets, size, rows) = (&self.kkt, dims.assets, dims.size, &mut scratch.rows[1]);
        let [carried, a, b] = &mut scratch.vectors;
        carried.fill(T::default());
        for (asset, pair) in self.pairs[..assets].iter().enumerate() {
            carried[asset] = kkt.d[asset] * self.growth[asset];
            *parent.hessian.at(asset, asset) +=
                carried[asset] * self.growth[asset] * pair.scaling() * kkt.inverse_diagonal[asset];
        }
        if !dims.shares.is_empty() {
            self.add_schur_of_shares(dims, parent, carried, [a, b]);
        }
        for index in 0..self.form_count {
            let (done, row) = rows[..(index + 1) * size].split_at_mut(index * size);
            kkt.drag.to_w(row, kkt.q, assets);
            let of_wealth = row[assets] * kkt.d[assets];
            for ((value, carried), arrival) in row.iter_mut().zip(&*carried).zip(&*kkt.arrival) {
                *value = *value * *carried + of_wealth * *arrival;
            }
            // Earlier rows still lack their division by the pivot.
            for ((earlier, link), inverse) in done
                .chunks_exact(size)
                .zip(kkt.factor.lower.row(index))
                .zip(&*kkt.factor.inverse)
            {
                add_multiple(row, -(*link * *inverse), earlier);
            }
            parent.add_outer(kkt.factor.inverse[index], row);
        }
    }

    /// Replaces `rhs` by the step w, and leaves the step of each form's dual in `by_form`.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn solve_low_rank(
        &self,
        dims: &Dimensions,
        rhs: &mut [T],
        by_form: &mut [T],
        spare: &mut [T],
    ) {
        let (kkt, assets) = (&self.kkt, dims.assets);
        let duals = &mut by_form[..kkt.curvature.len()];
        kkt.drag.gradient_to_v(rhs, kkt.q, assets);
        for ((scaled, rhs), inverse_diagonal) in
            spare.iter_mut().zip(&*rhs).zip(&*kkt.inverse_diagonal)
        {
            *scaled = *rhs * *inverse_diagonal;
        }
        kkt.drag.to_w(spare, kkt.q, assets);
        let costs = T::dot(kkt.q, spare);
        spare[assets] -= costs;
        products(self.forms, spare, duals);
        // `factor_low_rank` has inverted the curvatures.
        for ((dual, gradient), inverse_curvature) in duals
            .iter_mut()
            .zip(&*kkt.form_gradients)
            .zip(&*kkt.curvature)
        {
            *dual += *gradient * *inverse_curvature;
        }
        kkt.factor.solve(duals);
        spare.fill(T::default());
        for (form, dual) in self
            .forms
            .chunks_exact(dims.size)
            .zip(&duals[..self.form_count])
        {
            add_multiple(spare, *dual, form);
        }
        let of_wealth = kkt.drag.along(spare, assets);
        spare[assets] = of_wealth;
        for (((rhs, correction), q), inverse_diagonal) in rhs
            .iter_mut()
            .zip(&*spare)
            .zip(&*kkt.q)
            .zip(&*kkt.inverse_diagonal)
        {
            *rhs = (*rhs - *correction + *q * of_wealth) * *inverse_diagonal;
        }
        kkt.drag.to_w(rhs, kkt.q, assets);
    }
}
