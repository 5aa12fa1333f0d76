//! A node with fewer forms than assets: K = E + F' diag(stiffness) F with E diagonal, by Woodbury's identity.
//! Only S = 1 / stiffness + F inverse(E) F' is factored, and the value matrix stays diagonal plus low rank.

use super::inbox::{Inbox, Scratch};
use super::kernels::{RowMajor, add_multiple};
use super::lanes::Lanes;
use super::newton::products;
use super::pack::{Dimensions, Pack};

impl<T: Lanes> Pack<'_, T> {
    /// Leaves F inverse(E) in the second of the scratch rows.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn factor_thin(&mut self, shape: &Dimensions, scratch: &mut Scratch<T>) {
        let (system, size, [plain, softened]) = (&mut self.system, shape.size, &mut scratch.rows);
        system.softness[shape.assets] = system.d[shape.assets].inverse();
        for (bound, pair) in self.pairs[..shape.bounds].iter().enumerate() {
            system.softness[shape.place(bound)] =
                (pair.stiffness() + system.d[shape.place(bound)]).inverse();
        }
        for ((form, plain), softened) in self
            .forms
            .chunks_exact(size)
            .zip(plain.chunks_exact_mut(size))
            .zip(softened.chunks_exact_mut(size))
        {
            let of_wealth = form[shape.assets];
            for ((((value, q), softness), plain), softened) in form
                .iter()
                .zip(&*system.q)
                .zip(&*system.softness)
                .zip(plain)
                .zip(softened)
            {
                *plain = *value - of_wealth * *q;
                *softened = *plain * *softness;
            }
        }
        system.factor.lower.values.fill(T::default());
        system
            .factor
            .lower
            .add_products(plain, softened, size, size);
        for stiffness in &mut *system.stiffness {
            *stiffness = stiffness.inverse();
        }
        system
            .factor
            .factor(system.stiffness, &mut scratch.own_pivots);
    }

    /// Adds the value matrix, as a function of the parent's position, to the parent's H.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn pass_thin(&self, shape: &Dimensions, parent: &mut Inbox<T>, scratch: &mut Scratch<T>) {
        let (system, assets, size, rows) =
            (&self.system, shape.assets, shape.size, &mut scratch.rows[1]);
        let carried = &mut scratch.vectors[0];
        carried.fill(T::default());
        for (asset, pair) in self.pairs[..assets].iter().enumerate() {
            carried[asset] = system.d[asset] * self.growth[asset];
            *parent.hessian.at(asset, asset) +=
                carried[asset] * self.growth[asset] * pair.stiffness() * system.softness[asset];
        }
        for index in 0..self.form_count {
            let (done, row) = rows[..(index + 1) * size].split_at_mut(index * size);
            let of_wealth = row[assets] * system.d[assets];
            for ((value, carried), arrival) in row.iter_mut().zip(&*carried).zip(&*system.arrival) {
                *value = *value * *carried + of_wealth * *arrival;
            }
            // Earlier rows still lack their division by the pivot.
            for ((earlier, link), inverse) in done
                .chunks_exact(size)
                .zip(system.factor.lower.row(index))
                .zip(&*system.factor.inverse)
            {
                add_multiple(row, -(*link * *inverse), earlier);
            }
            parent.add_outer(system.factor.inverse[index], row);
        }
    }

    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn respond_thin(
        &self,
        shape: &Dimensions,
        force: &mut [T],
        by_form: &mut [T],
        spare: &mut [T],
    ) {
        let (system, assets) = (&self.system, shape.assets);
        let prices = &mut by_form[..system.stiffness.len()];
        for ((free, force), softness) in spare.iter_mut().zip(&*force).zip(&*system.softness) {
            *free = *force * *softness;
        }
        let costs = T::dot(system.q, spare);
        spare[assets] -= costs;
        products(self.forms, spare, prices);
        // `factor_thin` has turned the stiffnesses over.
        for ((price, slope), compliance) in prices
            .iter_mut()
            .zip(&*system.form_slopes)
            .zip(&*system.stiffness)
        {
            *price += *slope * *compliance;
        }
        system.factor.solve(prices);
        spare.fill(T::default());
        for (form, price) in self
            .forms
            .chunks_exact(shape.size)
            .zip(&prices[..self.form_count])
        {
            add_multiple(spare, *price, form);
        }
        let of_wealth = spare[assets];
        for (((force, pull), q), softness) in force
            .iter_mut()
            .zip(&*spare)
            .zip(&*system.q)
            .zip(&*system.softness)
        {
            *force = (*force - *pull + *q * of_wealth) * *softness;
        }
    }
}
