//! Completes a list of orders, so that it is paid for and keeps the floor.

use super::balancing::{Balancing, Urgency};
use super::checks::count_orders;
use crate::engine::policy::protecting::room_for_risk;

const MAX_CUTS: usize = 12;

/// What every list of orders on one date must come to.
pub(crate) struct Settling<'a> {
    pub balancing: Balancing<'a>,
    /// The least room for risk above the floor.
    pub room: f64,
}

impl Settling<'_> {
    /// Pays for the changes, puts the rest in the safe asset, and cuts risk until the floor holds.
    pub fn complete(&self, changes: &mut [f64]) {
        let context = self.balancing.context;
        self.balancing.close(changes);
        for _ in 0..MAX_CUTS {
            let Some(kept) = self.share_to_keep(changes) else {
                break;
            };
            let after = context.trades(changes);
            let at_risk: f64 = after
                .position()
                .with_as_cash(context.rule.safe)
                .holdings
                .iter()
                .sum();
            // A little more than needed, since selling costs some of the cushion too.
            let cut = at_risk * (1.0 - 0.999 * kept);
            self.balancing
                .raise_cash_to(changes, after.cash + cut, Urgency::Must);
            self.balancing.close(changes);
        }
    }

    /// The share of its risk that a position may keep, if that is not all of it.
    pub fn share_to_keep(&self, changes: &[f64]) -> Option<f64> {
        let context = self.balancing.context;
        let position = context.trades(changes).position();
        let exit = context
            .rule
            .protects()
            .then(|| self.exit_charges(changes, &position.holdings))?;
        let room = room_for_risk(
            context,
            &position.select(&context.eligible),
            exit,
            context.safe_place(),
        )?;
        let is_at_risk = position
            .with_as_cash(context.rule.safe)
            .holdings
            .iter()
            .any(|held| *held > 0.0);
        (is_at_risk && room < self.room * (1.0 - 1e-6)).then(|| room / self.room)
    }

    /// After the fall that it plans for it must sell, and the fees and the tax of that must not
    /// break the floor.
    fn exit_charges(&self, changes: &[f64], holdings: &[f64]) -> f64 {
        let context = self.balancing.context;
        let fees = context.costs.fee * count_orders(holdings) as f64;
        let Some(tax) = context.tax.as_ref().filter(|_| !context.rule.ignores_tax) else {
            return fees;
        };
        let tree = &context.past.outlook(context.rule.scenario_config).tree;
        let outcomes = tree.children(0).iter().map(|&child| tree.outcome(child));
        let Some(crash) = outcomes.min_by(|a, b| a.benchmark.total_cmp(&b.benchmark)) else {
            return fees;
        };
        let mut fallen = holdings.to_vec();
        for (&asset, gain) in context.eligible.iter().zip(crash.assets) {
            fallen[asset] *= 1.0 + gain;
        }
        let mut sales: Vec<f64> = fallen.iter().map(|held| -held).collect();
        context
            .rule
            .safe
            .into_iter()
            .for_each(|safe| sales[safe] = 0.0);
        let due = tax
            .after(changes)
            .on(context.past.day(), &fallen, context.costs)
            .due(&sales)
            .0;
        fees + due.max(0.0)
    }
}
