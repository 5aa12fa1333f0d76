//! A list of orders, with the sums from which any change of one order is scored.

use super::score::OrderScore;
use crate::base::vectors::inner;
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::execution::bounds::{Bounds, outside};
use crate::engine::execution::criterion::{Criterion, FactorExposure};
use crate::engine::execution::sizes::OrderSizes;
use crate::portfolio::ByTerm;
use std::cell::Cell;

/// Less than these shares of wealth are what arithmetic leaves: of a debt, and of a limit.
const NO_DEBT: f64 = 2e-12;
const NO_EXCESS: f64 = 1e-9;
/// One name too many counts as this share of wealth beyond a limit.
const NAME: f64 = 0.01;
/// A move must gain this share of the risk.
const LEAST_GAIN: f64 = 2e-5;

/// What stays the same throughout a search.
#[derive(Clone, Copy)]
pub struct OrderProblem<'a> {
    pub context: &'a DecisionContext<'a>,
    pub sizes: &'a OrderSizes<'a>,
    pub criterion: &'a Criterion<'a>,
    pub spends_saved_tax: bool,
}

/// One asset's order, and what it adds to each sum.
#[derive(Clone, Copy)]
pub struct OrderEntry {
    pub change: f64,
    pub holding: f64,
    /// What it takes from the cash, before tax.
    pub outlay: f64,
    gains: ByTerm,
    pub price: f64,
    pub excess: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Totals {
    outlay: f64,
    gains: ByTerm,
    price: f64,
    /// Of single assets and of groups.
    excess: f64,
    pub names: usize,
    pub traded: f64,
    pub variance: f64,
}

/// A change of one order, and what would come of it.
#[derive(Clone, Copy)]
pub struct OrderTrial {
    pub asset: usize,
    pub entry: OrderEntry,
    pub totals: Totals,
    pub score: OrderScore,
}

pub struct OrderDraft<'a> {
    pub problem: OrderProblem<'a>,
    pub bounds: &'a Bounds,
    pub wealth: f64,
    gains_left: f64,
    pub entries: Vec<OrderEntry>,
    pub totals: Totals,
    /// The money in each group, and the loss in each fall.
    pub groups: Vec<f64>,
    pub losses: Vec<f64>,
    /// For each asset, its row of C times the distance from the centre. Whoever accepts a trial
    /// keeps those that they use up to date.
    pub slopes: Vec<f64>,
    /// The exposures at the last recount, and the holdings that they were of.
    exposure: FactorExposure,
    exposed: Vec<f64>,
    pub cash: f64,
    pub risk: f64,
    pub score: OrderScore,
    /// In trials, or their worth in other arithmetic.
    pub work: Cell<usize>,
}

impl<'a> OrderDraft<'a> {
    pub fn new(problem: OrderProblem<'a>, bounds: &'a Bounds, changes: &[f64]) -> Self {
        let mut draft = Self {
            problem,
            bounds,
            wealth: problem.context.account.wealth(),
            gains_left: problem.context.gains_left().unwrap_or(f64::INFINITY),
            entries: Vec::new(),
            totals: Totals::default(),
            groups: Vec::new(),
            losses: Vec::new(),
            slopes: Vec::new(),
            exposure: FactorExposure::none(problem.criterion.factors),
            exposed: problem
                .criterion
                .assets
                .iter()
                .map(|it| it.centre)
                .collect(),
            cash: 0.0,
            risk: 0.0,
            score: OrderScore {
                faults: [0.0; 4],
                value: 0.0,
            },
            work: Cell::new(0),
        };
        draft.entries = changes
            .iter()
            .enumerate()
            .map(|(asset, change)| draft.entry(asset, *change))
            .collect();
        draft.recount();
        draft
    }

    pub fn changes(&self) -> Vec<f64> {
        self.entries.iter().map(|entry| entry.change).collect()
    }

    /// Works out every sum and every slope afresh.
    pub fn recount(&mut self) {
        let (criterion, bounds) = (self.problem.criterion, self.bounds);
        let (mut totals, exposure) = (Totals::default(), &mut self.exposure);
        self.groups = vec![0.0; bounds.groups.len()];
        for (asset, (entry, terms)) in self.entries.iter().zip(&criterion.assets).enumerate() {
            totals.add(entry, 1.0);
            exposure.add(
                terms,
                entry.holding - std::mem::replace(&mut self.exposed[asset], entry.holding),
            );
            bounds.groups_of[asset]
                .iter()
                .for_each(|&group| self.groups[group] += entry.holding);
        }
        self.slopes.clear();
        for (entry, terms) in self.entries.iter().zip(&criterion.assets) {
            let distance = entry.holding - terms.centre;
            let slope = inner(terms.common, &exposure.common)
                + terms.market * exposure.market
                + terms.specific * distance;
            totals.variance += distance * slope;
            self.slopes.push(slope);
        }
        totals.excess += self
            .groups
            .iter()
            .zip(&bounds.groups)
            .map(|(sum, own)| outside(*sum, *own))
            .sum::<f64>();
        let holdings: Vec<f64> = self.entries.iter().map(|entry| entry.holding).collect();
        self.losses = bounds
            .falls
            .iter()
            .map(|fall| inner(&fall.losses, &holdings))
            .collect();
        self.count_products(holdings.len());
        self.take_totals(totals, self.scored(&totals, 0, 0.0));
    }

    /// Counts so many products of two assets' exposures as work.
    pub fn count_products(&self, products: usize) {
        const FACTORS_IN_A_TRIAL: usize = 150;
        self.work
            .set(self.work.get() + products * self.problem.criterion.factors / FACTORS_IN_A_TRIAL);
    }

    fn take_totals(&mut self, totals: Totals, score: OrderScore) {
        (self.totals, self.score) = (totals, score);
        (self.cash, self.risk) = (
            self.cash_of(&totals),
            self.problem.criterion.risk(totals.variance),
        );
    }

    pub fn entry(&self, asset: usize, change: f64) -> OrderEntry {
        let OrderProblem {
            context,
            sizes,
            criterion,
            ..
        } = self.problem;
        let (terms, holding) = (&criterion.assets[asset], sizes.rules[asset].held + change);
        let mut price = match change {
            0.0 => 0.0,
            0.0.. => terms.ordering + terms.buying * change,
            _ => terms.ordering - terms.selling * change,
        };
        let mut gains = ByTerm::default();
        if let Some(tax) = context.tax.as_ref().filter(|_| change < 0.0) {
            let saved;
            (gains, saved) = tax.realised(asset, change);
            price += criterion.tax_aversion
                * (tax.rules.at_rates(gains) + (1.0 - criterion.loss_value) * saved);
        }
        let outlay = change + context.costs.with_fee(asset, change);
        OrderEntry {
            change,
            holding,
            outlay,
            gains,
            price,
            excess: self.bounds.excess(asset, holding),
        }
    }

    /// The cash that the orders may count on.
    fn cash_of(&self, totals: &Totals) -> f64 {
        let context = self.problem.context;
        context.account.portfolio.cash
            - totals.outlay
            - context.tax_from_cash(totals.gains, self.problem.spends_saved_tax)
    }

    /// The same with another order for one asset.
    pub fn cash_with(&self, asset: usize, change: f64) -> f64 {
        self.work.set(self.work.get() + 1);
        let mut totals = self.totals;
        totals.add(&self.entry(asset, change), 1.0);
        totals.add(&self.entries[asset], -1.0);
        self.cash_of(&totals)
    }

    /// Of totals in which one asset's holding has moved by `step` from the draft's.
    fn scored(&self, totals: &Totals, asset: usize, step: f64) -> OrderScore {
        let (criterion, bounds, cash) = (self.problem.criterion, self.bounds, self.cash_of(totals));
        let beyond = |amount: f64, share: f64| {
            if amount > share * self.wealth {
                amount
            } else {
                0.0
            }
        };
        let too_many = totals.names.saturating_sub(bounds.names) as f64;
        let falls = bounds.falls.iter().zip(&self.losses);
        let lack = falls
            .map(|(fall, loss)| loss + step * fall.losses[asset] - fall.most)
            .fold(0.0, f64::max);
        OrderScore {
            faults: [
                beyond(self.problem.context.account.reserved - cash, NO_DEBT),
                beyond(totals.traded - bounds.turnover, NO_EXCESS)
                    + beyond(totals.gains.total() - self.gains_left, NO_DEBT),
                beyond(
                    totals.excess + outside(cash, bounds.cash) + NAME * self.wealth * too_many,
                    NO_EXCESS,
                ),
                beyond(lack, NO_EXCESS),
            ],
            value: criterion.risk(totals.variance) + totals.price + criterion.idleness(cash),
        }
    }

    pub fn trial(&self, asset: usize, change: f64) -> OrderTrial {
        self.work.set(self.work.get() + 1);
        let (old, entry) = (&self.entries[asset], self.entry(asset, change));
        let (mut totals, step) = (self.totals, change - old.change);
        totals.add(&entry, 1.0);
        totals.add(old, -1.0);
        totals.variance += step
            * (2.0 * self.slopes[asset] + step * self.problem.criterion.assets[asset].variance());
        for &group in &self.bounds.groups_of[asset] {
            let (sum, own) = (self.groups[group], self.bounds.groups[group]);
            totals.excess += outside(sum + step, own) - outside(sum, own);
        }
        OrderTrial {
            asset,
            entry,
            totals,
            score: self.scored(&totals, asset, step),
        }
    }

    /// Returns the trial that takes it back.
    pub fn accept(&mut self, trial: OrderTrial) -> OrderTrial {
        let (asset, entry) = (
            trial.asset,
            std::mem::replace(&mut self.entries[trial.asset], trial.entry),
        );
        let (back, step) = (
            OrderTrial {
                asset,
                entry,
                totals: self.totals,
                score: self.score,
            },
            trial.entry.change - entry.change,
        );
        self.bounds.groups_of[asset]
            .iter()
            .for_each(|&group| self.groups[group] += step);
        for (loss, fall) in self.losses.iter_mut().zip(&self.bounds.falls) {
            *loss += step * fall.losses[asset];
        }
        self.take_totals(trial.totals, trial.score);
        back
    }

    /// Faults that differ by less than this are the same.
    pub fn tolerance(&self) -> f64 {
        0.1 * NO_EXCESS * self.wealth
    }

    pub fn least_gain(&self) -> f64 {
        LEAST_GAIN * self.risk
    }

    pub fn is_bettered_by(&self, score: &OrderScore) -> bool {
        score.beats(&self.score, self.tolerance(), self.least_gain())
    }
}

impl Totals {
    /// With a `sign` of -1 it takes the entry away.
    fn add(&mut self, entry: &OrderEntry, sign: f64) {
        self.outlay += sign * entry.outlay;
        self.gains = self.gains.plus(sign, entry.gains);
        self.price += sign * entry.price;
        self.excess += sign * entry.excess;
        self.traded += sign * entry.change.abs();
        self.names = self.names.wrapping_add_signed(if entry.holding > 0.0 {
            sign as isize
        } else {
            0
        });
    }
}
