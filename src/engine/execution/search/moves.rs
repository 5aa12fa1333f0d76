//! The changes of one order that are worth a trial.

use super::draft::OrderDraft;

/// How far a move goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    /// A small part of the way, so that many assets share a large sum.
    Gradual,
    AllTheWay,
}

/// A gradual move covers this part of the way. In fractions it is at least the other share of wealth.
const PART: f64 = 1.0 / 48.0;
const LEAST_STEP: f64 = 1e-3;
/// An order that overshoots is tried only if its aim lies this far towards it.
const NEAR_ENOUGH: f64 = 0.35;

impl OrderDraft<'_> {
    /// The order for an asset that leaves this much cash, whatever its size.
    pub fn change_for_cash(&self, asset: usize, cash: f64) -> f64 {
        let (context, costs) = (self.problem.context, self.problem.context.costs);
        let (now, held) = (&self.entries[asset], self.problem.sizes.rules[asset].held);
        let mut change = match now.outlay + self.cash - cash {
            outlay if outlay < 0.0 => ((outlay - costs.fee) / (1.0 - costs.sell[asset])).max(-held),
            outlay => ((outlay - costs.fee) / (1.0 + costs.buy[asset])).max(0.0),
        };
        if context.tax.is_none() || change.min(now.change) >= 0.0 {
            return change;
        }
        // The tax is linear in pieces, so a few secant steps are exact.
        let mut last: Option<(f64, f64)> = None;
        for _ in 0..8 {
            let gap = self.cash_with(asset, change) - cash;
            if gap.abs() < 1e-13 * self.wealth || gap < 0.0 && change == -held {
                break;
            }
            let rate = last.map_or(1.0, |(other, other_gap)| {
                (other_gap - gap) / (change - other)
            });
            last = Some((change, gap));
            change = (change + gap / if rate > 0.05 { rate.min(2.0) } else { 1.0 }).max(-held);
        }
        change
    }

    fn least_cash(&self) -> f64 {
        self.bounds.cash[0].max(self.problem.context.account.reserved)
    }

    /// The part of a step that makes no bound worse, the cash's apart.
    fn within_bounds(&self, asset: usize, step: f64) -> f64 {
        let (bounds, now, sign) = (self.bounds, &self.entries[asset], step.signum());
        let room_in = |sum: f64, own: [f64; 2]| {
            if step > 0.0 {
                own[1] - sum
            } else {
                sum - own[0]
            }
        };
        let mut room = room_in(now.holding, bounds.assets[asset]);
        for &group in &bounds.groups_of[asset] {
            room = room.min(room_in(self.groups[group], bounds.groups[group]));
        }
        for (fall, loss) in bounds.falls.iter().zip(&self.losses) {
            if sign * fall.losses[asset] > 0.0 {
                room = room.min((fall.most - loss) / fall.losses[asset].abs());
            }
        }
        // Taking an order back frees turnover, which the opposite order may then use.
        let freed = 2.0 * (-sign * now.change).max(0.0);
        room = room.min((bounds.turnover - self.totals.traded).max(0.0) + freed);
        if step < 0.0 && now.holding + step > 0.0 {
            room = room.min(now.holding - bounds.least_holding);
        }
        sign * step.abs().min(room.max(0.0))
    }

    /// The order that goes as far along a step as the bounds and the cash allow.
    fn reachable(&self, asset: usize, step: f64) -> f64 {
        let now = self.entries[asset].change;
        let change = now + self.within_bounds(asset, step);
        let is_paid_for = change <= now
            || 2.0 * (change - now) + self.problem.context.costs.fee
                < self.cash - self.least_cash();
        if is_paid_for {
            change
        } else {
            change
                .min(self.change_for_cash(asset, self.least_cash()))
                .max(now)
        }
    }

    /// What a unit more of an asset adds to the price of its order, on the way up or down.
    pub fn marginal_price(&self, asset: usize, is_up: bool) -> f64 {
        let (terms, now) = (&self.problem.criterion.assets[asset], &self.entries[asset]);
        match now.change {
            0.0 if is_up => terms.buying,
            0.0 => -terms.selling,
            change => (now.price - terms.ordering) / change,
        }
    }

    /// The step that is best for an asset alone, if any amount could be traded.
    fn best_step(&self, asset: usize) -> f64 {
        let criterion = self.problem.criterion;
        let variance = criterion.assets[asset].variance().max(1e-12);
        let step = |price: f64| -(self.slopes[asset] + self.risk * price) / variance;
        // The price of cash pushes an order on, but only until the cash is what the policy wants.
        let (idle, push) = (self.cash - criterion.wanted_cash, criterion.idle_price);
        let along = |is_up: bool| {
            let price = self.marginal_price(asset, is_up);
            idle.max(step(price + push)).min(step(price - push))
        };
        along(true).max(0.0) + along(false).min(0.0)
    }

    /// The steps that would mend each fault that an asset has a part in.
    fn needed_steps(&self, asset: usize, mut take: impl FnMut(f64)) {
        let (bounds, now) = (self.bounds, &self.entries[asset]);
        let mut into = |sum: f64, [least, most]: [f64; 2]| {
            let step = (least - sum).max(0.0) + (most - sum).min(0.0);
            if step.abs() > self.tolerance() {
                take(step);
            }
        };
        if self.score.faults[2] > 0.0 {
            into(now.holding, bounds.assets[asset]);
            for &group in &bounds.groups_of[asset] {
                into(self.groups[group], bounds.groups[group]);
            }
            let is_small =
                now.holding > 0.0 && now.holding < bounds.least_holding - self.tolerance();
            if is_small {
                take(bounds.least_holding - now.holding);
            }
            if is_small || self.totals.names > bounds.names {
                take(-now.holding);
            }
            if self.cash > bounds.cash[1] {
                take(self.change_for_cash(asset, bounds.cash[1]) - now.change);
            }
        }
        if now.holding > 0.0 && self.cash < self.least_cash() - 1e-12 * self.wealth {
            take(self.change_for_cash(asset, self.least_cash()) - now.change);
        }
        if self.score.faults[1] > 0.0 && now.change != 0.0 {
            take(-now.change.signum() * now.change.abs().min(self.score.faults[1]));
        }
        let falls = bounds
            .falls
            .iter()
            .zip(&self.losses)
            .filter(|it| it.0.losses[asset] > 0.0);
        let sale = falls
            .map(|(fall, loss)| (loss - fall.most) / fall.losses[asset])
            .fold(0.0, f64::max);
        if self.score.faults[3] > 0.0 && sale > 0.0 {
            take(-sale);
        }
    }

    /// The first part of a step.
    fn gradual(&self, asset: usize, step: f64) -> f64 {
        let lot = self.problem.sizes.rules[asset].lot;
        let least = if lot > 0.0 {
            lot
        } else {
            LEAST_STEP * self.wealth
        };
        let whole = step
            .abs()
            .max((self.cash - self.problem.criterion.wanted_cash).abs());
        step.signum() * step.abs().min(least.max(PART * whole))
    }

    /// The orders that may be better for an asset than its present one, while all others stay.
    pub fn single_moves(&self, asset: usize, pace: Pace, mut take: impl FnMut(f64)) {
        let (sizes, now) = (self.problem.sizes, self.entries[asset].change);
        let rule = &sizes.rules[asset];
        if rule.must_close || !rule.may_buy && !rule.may_sell {
            return;
        }
        let mut last = now;
        let mut offer = |change: f64| {
            if change != now && change != std::mem::replace(&mut last, change) {
                take(change);
            }
        };
        if !self.score.is_sound() {
            self.needed_steps(asset, |step| {
                offer(sizes.beyond(asset, now, now + step));
                offer(sizes.within(asset, now, self.reachable(asset, step)));
                if pace == Pace::Gradual {
                    offer(sizes.beyond(asset, now, now + self.gradual(asset, step)));
                }
            });
        }
        let is_full = self.totals.names >= self.bounds.names && self.entries[asset].holding <= 0.0;
        let best = self.best_step(asset);
        let has_fee = self.problem.criterion.assets[asset].ordering > 0.0;
        if best.abs()
            > NEAR_ENOUGH
                * rule
                    .lot
                    .min(self.entries[asset].holding.max(best.signum() * rule.lot))
            && !is_full
        {
            let gradual = if pace == Pace::Gradual {
                self.gradual(asset, best)
            } else {
                best
            };
            let least_holding = self.bounds.least_holding - self.entries[asset].holding;
            for step in [gradual, best]
                .into_iter()
                .take(1 + usize::from(has_fee && gradual != best))
            {
                let step = if step > 0.0 {
                    step.max(least_holding)
                } else {
                    step
                };
                let aim = self.reachable(asset, step);
                offer(sizes.within(asset, now, aim));
                let is_held_back = (aim - now).abs() < step.abs() * (1.0 - 1e-9);
                let further = sizes.beyond(asset, now, now + step);
                if !is_held_back && best.abs() > NEAR_ENOUGH * (further - now).abs() {
                    offer(further);
                }
            }
        }
        if has_fee {
            offer(0.0);
        }
    }

    /// The orders that may be better for an asset once others make up for them. `slope` is its own,
    /// less that of the money which they would bring or take.
    pub fn leading_moves(&self, asset: usize, slope: f64, mut take: impl FnMut(f64)) {
        let (sizes, now) = (self.problem.sizes, &self.entries[asset]);
        let (rule, terms) = (&sizes.rules[asset], &self.problem.criterion.assets[asset]);
        if rule.must_close {
            return;
        }
        let mut offered = vec![now.change];
        let mut offer = |change: f64| {
            if !offered.contains(&change) {
                offered.push(change);
                take(change);
            }
        };
        let to = |step: f64| sizes.beyond(asset, now.change, now.change + step);
        if !self.score.is_sound() {
            self.needed_steps(asset, |step| {
                offer(to(step));
                offer(to(self.gradual(asset, step)));
            });
        }
        let along = |is_up| {
            -(slope + self.risk * self.marginal_price(asset, is_up))
                / (1.5 * terms.own_variance).max(1e-12)
        };
        let step = along(true).max(0.0) + along(false).min(0.0);
        let may_enter = now.holding > 0.0 || self.totals.names < self.bounds.names;
        if may_enter {
            let [least, most] = self.bounds.assets[asset];
            let holding = (now.holding + step)
                .min(most)
                .max(least)
                .max(self.bounds.least_holding);
            if step != 0.0 && terms.own_variance > 0.0 {
                offer(sizes.within(asset, now.change, holding - rule.held));
            }
            if rule.lot > 0.0 {
                offer(to(rule.lot.max(self.bounds.least_holding - now.holding)));
                offer(to(-rule.lot));
            }
        }
        let is_lumpy = terms.ordering > 0.0 || rule.least_sale > LEAST_STEP * self.wealth;
        if is_lumpy {
            offer(0.0);
            offer(to(step));
        }
        let limits_names = self.bounds.names < usize::MAX || self.bounds.least_holding > 0.0;
        if now.holding > 0.0
            && (is_lumpy || limits_names || self.problem.criterion.tax_aversion > 0.0)
        {
            offer(to(-now.holding));
        }
    }
}
