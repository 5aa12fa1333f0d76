//! A pack's share of one Newton direction: its pairs collapse into a small system, and are recovered from its answer.
//!
//! A purchase and a sale, or the sides of a kink, are springs in series. What a purchase and a sale have in common only
//! burns money, and over all assets that is one more spring, between the wealth that arrives and the wealth that stays.

use super::ahead::Ahead;
use super::inbox::{Inbox, Scratch};
use super::kernels::add_multiple;
use super::lanes::Lanes;
use super::pack::{Dimensions, Pack};
use super::pairs::{Series, twos};

/// Without costs no money can burn, and a spring this soft stands in for none.
const LEAST_COMPLIANCE: f64 = 1e-40;
/// A form that no term uses still needs a stiffness to divide by.
const LEAST_STIFFNESS: f64 = 1e-100;

impl<T: Lanes> Pack<'_, T> {
    /// Fills in the system's stiffnesses from the pairs'.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn collapse(&mut self, shape: &Dimensions, ahead: &mut Ahead) {
        let (system, assets) = (&mut self.system, shape.assets);
        let [_, trades, kinks, limits, _] = shape.split(self.pairs, self.kinks.len());
        system.d[..assets].fill(self.inertia + self.inertia);
        let mut compliance = T::all(LEAST_COMPLIANCE);
        for (two, costly) in twos(trades).iter().zip(&shape.costly) {
            ahead.fetch();
            let Series {
                stiffness,
                give,
                shares,
            } = Series::of(two);
            system.d[costly.asset] = stiffness;
            system.q[costly.asset] =
                T::all(costly.buy) * shares[1] - T::all(costly.sell) * shares[0];
            compliance += T::all((costly.buy + costly.sell) * (costly.buy + costly.sell)) * give;
        }
        system.d[assets] = compliance.inverse();
        let cash = self.growth[assets];
        for ((arrival, growth), q) in system.arrival[..assets]
            .iter_mut()
            .zip(&*self.growth)
            .zip(&*system.q)
        {
            *arrival = *growth - cash + *q * *growth;
        }
        system.arrival[assets] = cash;

        system.stiffness.fill(T::all(LEAST_STIFFNESS));
        for (argument, two) in self.arguments.iter().zip(twos(kinks)) {
            ahead.fetch();
            system.stiffness[argument.form as usize] += Series::of(two).stiffness;
        }
        for (limit, slack) in self.limits.iter().zip(limits) {
            system.stiffness[limit.form] += slack.stiffness();
        }
        for square in &*self.squares {
            system.stiffness[square.form] += square.weight + square.weight;
        }
        for (equality, _) in &*self.equalities {
            system.stiffness[equality.form] += equality.weight;
        }
    }

    /// Finds the force on this pack, from its pairs and from the slope that its children left in `own`.
    /// Leaves the slope r of its trading in the first of the scratch vectors.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn gather_force(
        &mut self,
        shape: &Dimensions,
        own: &mut Inbox<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (system, assets, zero) = (&mut self.system, shape.assets, T::default());
        let [bounds, trades, kinks, limits, shares] = shape.split(self.pairs, self.kinks.len());
        let [slopes, prices] = &mut scratch.by_form;
        let (slopes, prices) = (
            &mut slopes[..system.stiffness.len()],
            &mut prices[..system.stiffness.len()],
        );
        slopes.fill(zero);
        prices.fill(zero);
        for ((kink, argument), two @ [excess, slack]) in
            self.kinks.iter().zip(&*self.arguments).zip(&*twos(kinks))
        {
            scratch.ahead.fetch();
            let (form, sign, shares) = (
                argument.form as usize,
                T::all(argument.sign.into()),
                Series::of(two).shares,
            );
            slopes[form] +=
                sign * ((kink.weight - excess.push) * shares[1] + slack.push * shares[0]);
            prices[form] += sign * slack.price;
        }
        for (limit, slack) in self.limits.iter().zip(limits) {
            slopes[limit.form] +=
                T::all(limit.sign) * (slack.push + slack.stiffness() * limit.level);
            prices[limit.form] += T::all(limit.sign) * slack.price;
        }
        for square in &*self.squares {
            let slope = T::all(2.0 * square.sign) * square.weight * square.level;
            slopes[square.form] += slope;
            prices[square.form] += slope;
        }
        for (equality, price) in &*self.equalities {
            slopes[equality.form] +=
                T::all(equality.sign) * (*price + equality.weight * equality.level);
            prices[equality.form] += T::all(equality.sign) * *price;
        }
        // A thin pack divides by a tiny diagonal, so it takes today's prices out first and solves for their change.
        for ((change, slope), price) in system.form_slopes.iter_mut().zip(&*slopes).zip(&*prices) {
            *change = *slope - *price;
        }
        let slope = &mut system.force;
        for ((slope, linear), from_children) in
            slope.iter_mut().zip(&*self.linear).zip(&mut own.slope)
        {
            *slope = *linear + std::mem::take(from_children);
        }
        for (form, multiple) in
            self.forms
                .chunks_exact(shape.size)
                .zip(if self.is_thin { prices } else { slopes })
        {
            scratch.ahead.fetch();
            add_multiple(slope, *multiple, form);
        }
        for (bound, (pair, residual)) in bounds.iter().zip(&*self.bound_residuals).enumerate() {
            scratch.ahead.fetch();
            slope[shape.place(bound)] -= pair.push + pair.stiffness() * *residual;
        }
        for ((share, slack), residual) in
            shape.shares.iter().zip(shares).zip(&*self.share_residuals)
        {
            let pull = T::all(share.sign) * (slack.push + slack.stiffness() * *residual);
            slope[share.asset] += pull;
            slope[assets] -= pull * T::all(share.share);
        }

        let r = &mut scratch.vectors[0];
        r.fill(zero);
        for (r, moved) in r.iter_mut().zip(&*self.moved) {
            *r = (self.inertia + self.inertia) * moved.0;
        }
        system.free_burn = self.unpaid;
        for (two @ [buy, sell], costly) in twos(trades).iter().zip(&shape.costly) {
            scratch.ahead.fetch();
            let Series { give, shares, .. } = Series::of(two);
            r[costly.asset] = sell.push * shares[0] - buy.push * shares[1];
            system.free_burn += T::all(costly.buy + costly.sell) * (buy.push + sell.push) * give;
        }
        r[assets] = system.free_burn * system.d[assets];
        let of_wealth = slope[assets];
        for ((slope, q), r) in slope.iter_mut().zip(&*system.q).zip(&*r) {
            *slope = *q * of_wealth - *slope - *r;
        }
    }

    /// Replaces a force by the step w that it causes.
    #[inline(always)]
    pub fn respond(&self, shape: &Dimensions, force: &mut [T], by_form: &mut [T], spare: &mut [T]) {
        if self.is_thin {
            self.respond_thin(shape, force, by_form, spare)
        } else {
            self.system.factor.solve(force)
        }
    }

    /// Adds the slope of this pack's value, as a function of its parent's position, to the parent's.
    #[inline(always)]
    pub fn pass_slope(&self, shape: &Dimensions, parent: &mut Inbox<T>, scratch: &mut Scratch<T>) {
        let (system, assets, [r, w, spare]) = (&self.system, shape.assets, &mut scratch.vectors);
        w.copy_from_slice(system.force);
        self.respond(shape, w, &mut scratch.by_form[0], spare);
        add_multiple(
            &mut parent.slope,
            -(system.d[assets] * w[assets] + r[assets]),
            system.arrival,
        );
        for ((((slope, growth), d), w), r) in parent.slope[..assets]
            .iter_mut()
            .zip(&*self.growth)
            .zip(&*system.d)
            .zip(&*w)
            .zip(&*r)
        {
            *slope -= *growth * (*d * *w + *r);
        }
    }

    /// From the parent's step, finds this pack's and that of each of its pairs, and leaves them in `own`.
    #[cfg_attr(target_arch = "wasm32", inline(never))]
    #[cfg_attr(not(target_arch = "wasm32"), inline(always))]
    pub fn expand(
        &mut self,
        shape: &Dimensions,
        parent_step: &[T],
        own: &mut Inbox<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (step, pair_steps) = (&mut own.step[..], &mut own.pair_steps[..self.pairs.len()]);
        let (assets, [traded, _, spare]) = (shape.assets, &mut scratch.vectors);
        for ((x, growth), step) in traded.iter_mut().zip(&*self.growth).zip(parent_step) {
            *x = *growth * *step;
        }
        traded[assets] = T::dot(self.system.arrival, parent_step);
        for (((w, force), d), x) in step
            .iter_mut()
            .zip(&*self.system.force)
            .zip(&*self.system.d)
            .zip(&*traded)
        {
            *w = *force + *d * *x;
        }
        self.respond(shape, step, &mut scratch.by_form[0], spare);
        for (x, w) in traded.iter_mut().zip(&*step) {
            *x = *w - *x;
        }
        let system = &self.system;
        let price_of_burning = -(traded[assets] + system.free_burn) * system.d[assets];
        let costs = T::dot(system.q, step);
        step[assets] -= costs;
        self.wealth.1 = step[assets];

        let [bounds, trades, kinks, limits, shares] = shape.split(self.pairs, self.kinks.len());
        let [of_bounds, of_trades, of_kinks, of_limits, of_shares] =
            shape.split(pair_steps, self.kinks.len());
        for (bound, ((pair, moves), residual)) in bounds
            .iter_mut()
            .zip(of_bounds)
            .zip(&*self.bound_residuals)
            .enumerate()
        {
            scratch.ahead.fetch();
            *moves = pair.follow(step[shape.place(bound)] - *residual);
        }
        for (moved, traded) in self.moved.iter_mut().zip(&*traded) {
            moved.1 = *traded;
        }
        for ((two, moves), costly) in twos(trades)
            .iter_mut()
            .zip(twos(of_trades))
            .zip(&shape.costly)
        {
            scratch.ahead.fetch();
            *moves = Series::follow(
                two,
                traded[costly.asset],
                price_of_burning * T::all(costly.buy + costly.sell),
            );
        }
        let [prices, of_forms] = &mut scratch.by_form;
        products(self.forms, step, of_forms);
        if self.is_thin {
            // A stiff form would magnify the rounding in that product, so its step is found from its price instead.
            for (((moved, price), slope), compliance) in of_forms
                .iter_mut()
                .zip(&*prices)
                .zip(&*system.form_slopes)
                .zip(&*system.stiffness)
            {
                *moved = (*moved + *price - *slope) * *compliance / (T::all(1.0) + *compliance);
            }
        }
        for (((kink, argument), two), moves) in self
            .kinks
            .iter()
            .zip(&*self.arguments)
            .zip(twos(kinks))
            .zip(twos(of_kinks))
        {
            scratch.ahead.fetch();
            *moves = Series::follow(
                two,
                T::all(argument.sign.into()) * of_forms[argument.form as usize],
                -kink.weight,
            );
        }
        for ((limit, slack), moves) in self.limits.iter().zip(limits).zip(of_limits) {
            *moves = slack.follow(-(limit.level + T::all(limit.sign) * of_forms[limit.form]));
        }
        for term in self
            .squares
            .iter_mut()
            .chain(self.equalities.iter_mut().map(|equality| &mut equality.0))
        {
            term.step = T::all(term.sign) * of_forms[term.form];
        }
        for (((share, slack), moves), residual) in shape
            .shares
            .iter()
            .zip(shares)
            .zip(of_shares)
            .zip(&*self.share_residuals)
        {
            *moves = slack.follow(
                -(*residual
                    + T::all(share.sign)
                        * (step[share.asset] - T::all(share.share) * step[assets])),
            );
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
