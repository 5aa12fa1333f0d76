//! A pack's part of one Newton direction: its pairs are eliminated from the KKT system, and
//! recovered from the answer. The letters are those of the [module's doc](super).

use super::complementarity::{SplitVariable, twos};
use super::kernels::add_multiple;
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::prefetch::Prefetch;
use super::workspace::{Front, Scratch};

/// Without costs a round trip cannot change wealth, and this stands in for zero in one over D's
/// entry for wealth.
const MIN_INVERSE_CURVATURE: f64 = 1e-40;
/// A form that no term uses still needs a curvature to divide by.
const MIN_CURVATURE: f64 = 1e-100;

impl<T: Lanes> Pack<'_, T> {
    /// Finds D, q, A and Θ from the pairs' scalings.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn eliminate_pairs(&mut self, dims: &Dimensions, prefetch: &mut Prefetch) {
        let (kkt, assets) = (&mut self.kkt, dims.assets);
        let [_, trades, hinges, limits, _] = dims.split(self.pairs, self.hinges.len());

        // D and q, from purchases and sales.
        kkt.d[..assets].fill(self.proximal_weight + self.proximal_weight);
        let mut inverse_of_wealth = T::all(MIN_INVERSE_CURVATURE);
        for (two, costly) in twos(trades).iter().zip(&dims.costly) {
            prefetch.fetch();
            let trade = SplitVariable::of(two);
            let spread = costly.buy + costly.sell;
            kkt.d[costly.asset] = trade.scaling;
            kkt.q[costly.asset] =
                T::all(costly.buy) * trade.fractions[1] - T::all(costly.sell) * trade.fractions[0];
            inverse_of_wealth += T::all(spread * spread) * trade.inverse_sum;
        }
        kkt.d[assets] = inverse_of_wealth.inverse();

        // The wealth's row of A. Its other rows are the assets' growth, on the diagonal.
        let cash = self.growth[assets];
        for ((arrival, growth), q) in kkt.arrival[..assets]
            .iter_mut()
            .zip(&*self.growth)
            .zip(&*kkt.q)
        {
            *arrival = *growth - cash + *q * *growth;
        }
        kkt.arrival[assets] = cash;

        // Θ, from the terms on each form.
        kkt.curvature.fill(T::all(MIN_CURVATURE));
        for (argument, two) in self.arguments.iter().zip(twos(hinges)) {
            prefetch.fetch();
            kkt.curvature[argument.form as usize] += SplitVariable::of(two).scaling;
        }
        for (limit, pair) in self.limits.iter().zip(limits) {
            kkt.curvature[limit.form] += pair.scaling();
        }
        for square in &*self.squares {
            kkt.curvature[square.form] += square.weight + square.weight;
        }
        for (equality, _) in &*self.equalities {
            kkt.curvature[equality.form] += equality.weight;
        }
    }

    /// Finds f, from this pack's pairs and from the gradient that its children left in `own`.
    /// Leaves r in the first of the scratch vectors.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn assemble_rhs(
        &mut self,
        dims: &Dimensions,
        own: &mut Front<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (kkt, assets, zero) = (&mut self.kkt, dims.assets, T::default());
        let [bounds, trades, hinges, limits, shares] = dims.split(self.pairs, self.hinges.len());

        // The gradient along each form, and the form's present dual.
        let [gradients, duals] = &mut scratch.by_form;
        let gradients = &mut gradients[..kkt.curvature.len()];
        let duals = &mut duals[..kkt.curvature.len()];
        gradients.fill(zero);
        duals.fill(zero);
        for ((hinge, argument), two @ [positive, negative]) in
            self.hinges.iter().zip(&*self.arguments).zip(&*twos(hinges))
        {
            scratch.prefetch.fetch();
            let (form, sign) = (argument.form as usize, T::all(argument.sign.into()));
            let fractions = SplitVariable::of(two).fractions;
            let of_positive = (hinge.weight - positive.next_dual) * fractions[1];
            let of_negative = negative.next_dual * fractions[0];
            gradients[form] += sign * (of_positive + of_negative);
            duals[form] += sign * negative.dual;
        }
        for (limit, pair) in self.limits.iter().zip(limits) {
            let sign = T::all(limit.sign);
            gradients[limit.form] += sign * (pair.next_dual + pair.scaling() * limit.level);
            duals[limit.form] += sign * pair.dual;
        }
        for square in &*self.squares {
            let gradient = T::all(2.0 * square.sign) * square.weight * square.level;
            gradients[square.form] += gradient;
            duals[square.form] += gradient;
        }
        for (equality, dual) in &*self.equalities {
            let sign = T::all(equality.sign);
            gradients[equality.form] += sign * (*dual + equality.weight * equality.level);
            duals[equality.form] += sign * *dual;
        }
        // A low-rank pack divides by a tiny diagonal, so it takes the present duals out first and
        // solves for their change.
        for ((change, gradient), dual) in
            kkt.form_gradients.iter_mut().zip(&*gradients).zip(&*duals)
        {
            *change = *gradient - *dual;
        }

        // g, still in the coordinates of the position.
        let g = &mut kkt.rhs;
        for ((g, linear), from_children) in g.iter_mut().zip(&*self.linear).zip(&mut own.gradient) {
            *g = *linear + std::mem::take(from_children);
        }
        let multiples = if self.is_low_rank { duals } else { gradients };
        for (form, multiple) in self.forms.chunks_exact(dims.size).zip(multiples) {
            scratch.prefetch.fetch();
            add_multiple(g, *multiple, form);
        }
        for (bound, (pair, residual)) in bounds.iter().zip(&*self.bound_residuals).enumerate() {
            scratch.prefetch.fetch();
            g[dims.place(bound)] -= pair.next_dual + pair.scaling() * *residual;
        }
        for ((share, pair), residual) in dims.shares.iter().zip(shares).zip(&*self.share_residuals)
        {
            let gradient = T::all(share.sign) * (pair.next_dual + pair.scaling() * *residual);
            g[share.asset] += gradient;
            g[assets] -= gradient * T::all(share.share);
        }

        // r, the gradient of trading.
        let r = &mut scratch.vectors[0];
        r.fill(zero);
        for (r, moved) in r.iter_mut().zip(&*self.moved) {
            *r = (self.proximal_weight + self.proximal_weight) * moved.0;
        }
        kkt.round_trip_cost = self.cost_residual;
        for (two @ [buy, sell], costly) in twos(trades).iter().zip(&dims.costly) {
            scratch.prefetch.fetch();
            let trade = SplitVariable::of(two);
            let spread = T::all(costly.buy + costly.sell);
            r[costly.asset] =
                sell.next_dual * trade.fractions[0] - buy.next_dual * trade.fractions[1];
            kkt.round_trip_cost += spread * (buy.next_dual + sell.next_dual) * trade.inverse_sum;
        }
        r[assets] = kkt.round_trip_cost * kkt.d[assets];

        // f = -g - r, with g in the coordinates of w.
        let of_wealth = g[assets];
        for ((g, q), r) in g.iter_mut().zip(&*kkt.q).zip(&*r) {
            *g = *q * of_wealth - *g - *r;
        }
    }

    /// Replaces `rhs` by inverse(H + D) times it.
    #[inline(always)]
    pub fn solve(&self, dims: &Dimensions, rhs: &mut [T], by_form: &mut [T], spare: &mut [T]) {
        if self.is_low_rank {
            self.solve_low_rank(dims, rhs, by_form, spare)
        } else {
            self.kkt.factor.solve(rhs)
        }
    }

    /// Takes A'(Dw + r) from the parent's g, where w is the step if the parent stays.
    #[inline(always)]
    pub fn add_gradient(&self, dims: &Dimensions, parent: &mut Front<T>, scratch: &mut Scratch<T>) {
        let (kkt, assets) = (&self.kkt, dims.assets);
        let [r, w, spare] = &mut scratch.vectors;
        w.copy_from_slice(kkt.rhs);
        self.solve(dims, w, &mut scratch.by_form[0], spare);
        let of_wealth = -(kkt.d[assets] * w[assets] + r[assets]);
        add_multiple(&mut parent.gradient, of_wealth, kkt.arrival);
        for ((((g, growth), d), w), r) in parent.gradient[..assets]
            .iter_mut()
            .zip(&*self.growth)
            .zip(&*kkt.d)
            .zip(&*w)
            .zip(&*r)
        {
            *g -= *growth * (*d * *w + *r);
        }
    }

    /// From the parent's step, finds this pack's and that of each of its slacks, and leaves them in
    /// `own`.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn back_substitute(
        &mut self,
        dims: &Dimensions,
        parent_step: &[T],
        own: &mut Front<T>,
        scratch: &mut Scratch<T>,
    ) {
        let step = &mut own.step[..];
        let slack_steps = &mut own.slack_steps[..self.pairs.len()];
        let (assets, [traded, _, spare]) = (dims.assets, &mut scratch.vectors);

        // `traded` holds x until w is known, and then w - x.
        for ((x, growth), step) in traded.iter_mut().zip(&*self.growth).zip(parent_step) {
            *x = *growth * *step;
        }
        traded[assets] = T::dot(self.kkt.arrival, parent_step);
        for (((w, f), d), x) in step
            .iter_mut()
            .zip(&*self.kkt.rhs)
            .zip(&*self.kkt.d)
            .zip(&*traded)
        {
            *w = *f + *d * *x;
        }
        self.solve(dims, step, &mut scratch.by_form[0], spare);
        for (x, w) in traded.iter_mut().zip(&*step) {
            *x = *w - *x;
        }

        // Back from w to the position's step.
        let kkt = &self.kkt;
        let wealth_dual = -(traded[assets] + kkt.round_trip_cost) * kkt.d[assets];
        let costs = T::dot(kkt.q, step);
        step[assets] -= costs;
        self.wealth.1 = step[assets];

        let [bounds, trades, hinges, limits, shares] = dims.split(self.pairs, self.hinges.len());
        let [of_bounds, of_trades, of_hinges, of_limits, of_shares] =
            dims.split(slack_steps, self.hinges.len());
        for (bound, ((pair, slack_step), residual)) in bounds
            .iter_mut()
            .zip(of_bounds)
            .zip(&*self.bound_residuals)
            .enumerate()
        {
            scratch.prefetch.fetch();
            *slack_step = pair.substitute(step[dims.place(bound)] - *residual);
        }
        for (moved, traded) in self.moved.iter_mut().zip(&*traded) {
            moved.1 = *traded;
        }
        for ((two, steps), costly) in twos(trades)
            .iter_mut()
            .zip(twos(of_trades))
            .zip(&dims.costly)
        {
            scratch.prefetch.fetch();
            let reward = wealth_dual * T::all(costly.buy + costly.sell);
            *steps = SplitVariable::substitute(two, traded[costly.asset], reward);
        }

        // The step along each form, and from it those of the terms.
        let [duals, of_forms] = &mut scratch.by_form;
        products(self.forms, step, of_forms);
        if self.is_low_rank {
            // A large curvature would magnify the rounding in that product, so such a form's step
            // is found from its dual instead.
            for (((moved, dual), gradient), inverse) in of_forms
                .iter_mut()
                .zip(&*duals)
                .zip(&*kkt.form_gradients)
                .zip(&*kkt.curvature)
            {
                *moved = (*moved + *dual - *gradient) * *inverse / (T::all(1.0) + *inverse);
            }
        }
        for (((hinge, argument), two), steps) in self
            .hinges
            .iter()
            .zip(&*self.arguments)
            .zip(twos(hinges))
            .zip(twos(of_hinges))
        {
            scratch.prefetch.fetch();
            let change = T::all(argument.sign.into()) * of_forms[argument.form as usize];
            *steps = SplitVariable::substitute(two, change, -hinge.weight);
        }
        for ((limit, pair), slack_step) in self.limits.iter().zip(limits).zip(of_limits) {
            let change = T::all(limit.sign) * of_forms[limit.form];
            *slack_step = pair.substitute(-(limit.level + change));
        }
        let equalities = self.equalities.iter_mut().map(|equality| &mut equality.0);
        for term in self.squares.iter_mut().chain(equalities) {
            term.step = T::all(term.sign) * of_forms[term.form];
        }
        for (((share, pair), slack_step), residual) in dims
            .shares
            .iter()
            .zip(shares)
            .zip(of_shares)
            .zip(&*self.share_residuals)
        {
            let change = step[share.asset] - T::all(share.share) * step[assets];
            *slack_step = pair.substitute(-(*residual + T::all(share.sign) * change));
        }
    }
}

/// The product of each of an even count of forms with `vector`.
#[inline(always)]
pub fn products<T: Lanes>(forms: &[T], vector: &[T], into: &mut [T]) {
    for (two, into) in forms
        .chunks_exact(2 * vector.len())
        .zip(into.as_chunks_mut().0)
    {
        let (first, second) = two.split_at(vector.len());
        *into = T::dots([vector], [first, second])[0];
    }
}
