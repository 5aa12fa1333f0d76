//! What a strategy faces on one date: its floors, and the optimisation that it would solve.

use super::account::{Account, TaxPayment};
use super::past::Past;
use super::rule::{Policy, Rule};
use super::timing::Timing;
use crate::base::{Error, listing};
use crate::forecast::IndexModel;
use crate::optimise::Model;
use crate::portfolio::{Anchor, ByTerm, Costs, FloorRule, Limit, Mandate, Portfolio, TaxDay, pick};
use std::sync::Arc;

/// Further ahead than this many periods, a growing floor would overflow.
const LONGEST_WAIT: usize = 10_000;

#[derive(Clone)]
pub struct DecisionContext<'a> {
    pub rule: &'a Rule,
    pub account: &'a Account,
    pub past: &'a Past<'a>,
    pub costs: &'a Costs,
    /// The assets that can be held today, in order.
    pub eligible: Vec<usize>,
    /// The account's, after selling at its last price whatever has stopped trading.
    pub portfolio: Portfolio,
    pub tax: Option<TaxDay<'a>>,
    /// The rule's, with their periods counted from today.
    pub floors: Vec<FloorRule>,
}

impl<'a> DecisionContext<'a> {
    pub fn new(rule: &'a Rule, account: &'a Account, past: &'a Past, costs: &'a Costs) -> Self {
        let eligible = rule.eligible(past);
        let floors = rule.floors.iter().map(|floor| account.aged(floor));
        Self {
            rule,
            account,
            past,
            costs,
            portfolio: account.portfolio.holding_only(&eligible, costs),
            eligible,
            floors: floors.collect(),
            tax: account.tax_day(costs),
        }
    }

    /// Whether this is a date to trade on.
    pub fn timing(&self) -> Timing {
        Timing::of(
            self.rule,
            self.account,
            self.past.date(),
            &self.portfolio,
            self.floor(0),
        )
    }

    /// As the policy sees it: the safe asset is cash, and `charges` are set aside for fees and tax.
    pub fn for_choosing(&self, charges: f64) -> Self {
        let mut portfolio = self.portfolio.with_as_cash(self.rule.safe);
        portfolio.cash -= charges;
        Self {
            portfolio,
            ..self.clone()
        }
    }

    /// The place of the safe asset among the eligible ones.
    pub fn safe_place(&self) -> Option<usize> {
        self.eligible.binary_search(&self.rule.safe?).ok()
    }

    /// The safe asset, if it can be held today.
    pub fn safe_asset(&self) -> Option<usize> {
        self.safe_place().and(self.rule.safe)
    }

    /// Whether the wash-sale rule allows this change of a holding.
    pub fn allows(&self, asset: usize, change: f64) -> bool {
        let is_banned = change > 0.0 && self.account.elsewhere.sold_at_a_loss.contains(&asset);
        !is_banned
            && self
                .tax
                .as_ref()
                .is_none_or(|tax| tax.allows(asset, change))
    }

    /// Whether a holding stays, since a purchase of its twin or in another account would wash its
    /// loss. A floor or a withdrawal comes first.
    pub fn keeps_its_loss(&self, asset: usize) -> bool {
        let Some(tax) = self.tax.as_ref().filter(|_| self.has_wash_rule()) else {
            return false;
        };
        let is_bought =
            self.account.elsewhere.bought.contains(&asset) || tax.has_recent_twin(asset);
        is_bought
            && !self.rule.has_floor()
            && self.account.portfolio.cash >= 0.0
            && tax.may_lose(asset)
    }

    /// The net gain that `track` may still realise this year, if it has a budget.
    pub fn gains_left(&self) -> Option<f64> {
        let is_bound = matches!(self.rule.policy, Policy::Track(_)) && !self.rule.ignores_tax;
        self.tax.as_ref().filter(|_| is_bound)?.gains_left()
    }

    pub fn has_wash_rule(&self) -> bool {
        self.tax.as_ref().is_some_and(|tax| tax.rules.wash_sale > 0)
    }

    /// How much tax counts against tracking: nothing where there is none.
    pub fn tax_aversion(&self) -> f64 {
        let is_taxed = self.tax.as_ref().is_some_and(|tax| tax.rules.has_rates());
        if is_taxed {
            self.rule.tax_aversion
        } else {
            0.0
        }
    }

    pub fn gains(&self, changes: &[f64]) -> ByTerm {
        self.tax
            .as_ref()
            .map_or(ByTerm::default(), |tax| tax.gains(changes))
    }

    /// How much more the year owes after these changes of holdings.
    pub fn tax_on(&self, changes: &[f64]) -> f64 {
        self.tax
            .as_ref()
            .map_or(0.0, |tax| tax.due(tax.gains(changes)))
    }

    /// The part of the tax on these gains that comes from the cash. Only a backtest can count on
    /// tax that is saved.
    pub fn tax_from_cash(&self, gains: ByTerm, counts_on_savings: bool) -> f64 {
        match (&self.tax, self.account.tax_payment) {
            (None, _) | (_, TaxPayment::Apart) => 0.0,
            (Some(tax), TaxPayment::FromWealth) if counts_on_savings => tax.due(gains),
            (Some(tax), _) => tax.due(gains).max(0.0),
        }
    }

    /// What optimisers do not see: the fees, and the tax that comes from the cash.
    pub fn charges(&self, changes: &[f64]) -> f64 {
        self.costs.fees(changes) + self.tax_from_cash(self.gains(changes), true)
    }

    /// The cash after these changes, their costs and their tax.
    pub fn spendable(&self, changes: &[f64], counts_on_savings: bool) -> f64 {
        let cash = self.account.portfolio.changed_by(changes, self.costs).cash;
        cash - self.tax_from_cash(self.gains(changes), counts_on_savings)
    }

    /// The cash that orders must leave of this wealth, with the limits or without.
    pub fn least_cash(&self, is_limited: bool, wealth: f64) -> f64 {
        let model = self.rule.limited_model().filter(|_| is_limited);
        let share = model.map_or(0.0, |model| model.mandate.min_cash());
        self.account.reserved.max(share * wealth)
    }

    /// Today's limits on the way to a position, over all the assets. They count the safe asset,
    /// which needs to be no member of the index and lies in no band.
    pub fn limits_for(&self, wish: &Portfolio) -> Mandate {
        let Some(model) = self.rule.limited_model() else {
            return Mandate::default();
        };
        let wish = wish.with_as_cash(self.rule.safe);
        let scale = if self.rule.protects() {
            band_scale(model, 1.0 - wish.cash / wish.wealth())
        } else {
            1.0
        };
        let limits = model.limits_from(&self.account.portfolio);
        // Lots and fees leave some cash over, even for a model that holds none.
        self.limits_today(&limits, scale, self.rule.safe)
            .keeping(|limit| !matches!(limit, Limit::Invested(_)))
    }

    /// The wash-sale rule as limits on a policy. A sale that something else needs is left free, and
    /// the search for orders finds a lawful way to make it.
    fn wash_limits(&self, mandate: &Mandate) -> Vec<Limit> {
        let applies = self.has_wash_rule() || !self.account.elsewhere.sold_at_a_loss.is_empty();
        let mut limits = Vec::new();
        for &asset in self
            .eligible
            .iter()
            .filter(|_| applies && self.rule.limited_model().is_some())
        {
            for (is_forbidden, buying) in [
                (!self.allows(asset, 1.0), true),
                (self.keeps_its_loss(asset), false),
            ] {
                limits.extend(is_forbidden.then(|| Limit::Forbidden {
                    name: self.past.names()[asset].clone(),
                    asset,
                    buying,
                }));
            }
            let is_excluded = |limit: &Limit| matches!(limit, Limit::Weight { assets, is_least: false, share: 0.0, .. } if assets.contains(&asset));
            let is_free = || {
                self.rule.has_floor()
                    || self.account.portfolio.cash < 0.0
                    || mandate.limits.iter().any(is_excluded)
            };
            if let Some([most, _]) = self
                .tax
                .as_ref()
                .and_then(|tax| tax.forbidden_sales(asset))
                .filter(|_| !is_free())
            {
                let money = self.portfolio.holdings[asset] - most;
                limits.push(Limit::Holding {
                    asset,
                    is_least: true,
                    money,
                });
            }
        }
        limits
    }

    /// The floors that are not ceilings, with their periods counted from today.
    pub fn true_floors(&self) -> impl Iterator<Item = &FloorRule> {
        self.floors.iter().filter(|floor| !floor.is_ceiling)
    }

    /// A floor's level at the end of each stage of today's tree, where it has one.
    pub fn staged_levels(&self, floor: &FloorRule) -> Vec<Option<f64>> {
        let (past, scenario_config) = (self.past, self.rule.scenario_config);
        let stages = past
            .horizons(scenario_config)
            .zip(past.stage_lengths(scenario_config));
        let level = |(stage, (ahead, &periods))| {
            floor.planned(stage, ahead, periods, self.account.peak, past.cash_return())
        };
        stages.enumerate().map(level).collect()
    }

    /// The highest floor to stay above, `periods` from now.
    pub fn floor(&self, periods: usize) -> Option<f64> {
        let (peak, cash_return) = (self.account.peak, self.past.cash_return());
        self.true_floors()
            .filter_map(|floor| floor.planned(0, periods, 1, peak, cash_return))
            .reduce(f64::max)
    }

    /// The level to be above in one period, so that cash then keeps above the floors until the
    /// next trade.
    pub fn floor_to_next_trade(&self) -> Option<f64> {
        let periods = self
            .rule
            .rebalance
            .periods(self.past.periods_a_year())
            .min(LONGEST_WAIT);
        let interest = self.past.cash_growth((periods - 1) as f64);
        let (next, later) = (self.floor(1)?, self.floor(periods));
        Some(later.map_or(next, |later| next.max(later / interest)))
    }

    /// The level from which it follows the benchmark today.
    pub fn benchmark_value(&self) -> f64 {
        match self.rule.anchor {
            Anchor::Step => self.portfolio.wealth(),
            Anchor::Inception => self.account.benchmark,
        }
    }

    pub fn index(&self) -> Arc<IndexModel> {
        self.past.index(self.rule.scenario_config)
    }

    /// The forecast for a year, of a position in all the assets.
    pub fn tracking_error(&self, position: &Portfolio) -> Option<f64> {
        self.index()
            .tracking_error(&position.holdings, position.wealth())
    }

    /// Today's limits over all the assets: bands lie around `scale` times the benchmark's weights,
    /// and only members may be bought. Neither holds for the `exempt` asset.
    fn limits_today(&self, mandate: &Mandate, scale: f64, exempt: Option<usize>) -> Mandate {
        let mut mandate = mandate.clone();
        if self.account.portfolio.cash < 0.0 {
            mandate.allow_sales_for_cash();
        }
        if mandate.has_bands() {
            for limit in &mut mandate.limits {
                if let Limit::Band { assets, .. } = limit {
                    assets.retain(|asset| Some(*asset) != exempt);
                }
            }
            let all: Vec<usize> = (0..self.past.names().len()).collect();
            let weights = self.index().weights_of(&all);
            mandate = mandate.around(&Vec::from_iter(weights.iter().map(|it| scale * it)));
        }
        mandate.limits.extend(self.wash_limits(&mandate));
        let Some(is_member) = self.past.membership() else {
            return mandate;
        };
        let outside = self
            .eligible
            .iter()
            .filter(|&&asset| !is_member[asset] && Some(asset) != exempt);
        let (held, others): (Vec<usize>, Vec<usize>) =
            outside.partition(|&&it| self.portfolio.holdings[it] > 0.0);
        mandate
            .limits
            .extend(held.into_iter().map(|asset| Limit::Forbidden {
                name: self.past.names()[asset].clone(),
                asset,
                buying: true,
            }));
        mandate
            .limits
            .extend((!others.is_empty()).then(|| Limit::Weight {
                name: "what is not in the index".into(),
                assets: others,
                is_least: false,
                share: 0.0,
            }));
        mandate
    }

    /// Why limits are out of reach, after the assets that a least weight counts on in vain.
    pub(crate) fn with_absent_assets(&self, why: Error) -> Error {
        let Some(model) = self.rule.limited_model() else {
            return why;
        };
        let counts_on = |asset: &usize| {
            let needs = |limit: &Limit| match limit {
                Limit::Weight {
                    assets, is_least, ..
                } => *is_least && assets.contains(asset),
                _ => false,
            };
            model.mandate.limits.iter().any(needs)
        };
        let absent =
            (0..self.past.names().len()).filter(|it| self.eligible.binary_search(it).is_err());
        let names = pick(
            self.past.names(),
            &absent.filter(counts_on).collect::<Vec<_>>(),
        );
        if names.is_empty() {
            return why;
        }
        why.within(&format!(
            "with {} delisted or without prices",
            listing(&names)
        ))
    }

    /// A model with those limits, over the eligible assets. To a policy the safe asset is cash, so
    /// it leaves a name free for that, and the cap on true cash to the search for orders.
    pub fn with_limits_today(&self, model: &Model, scale: f64) -> Model {
        let mut mandate = self
            .limits_today(&model.mandate, scale, None)
            .select(&self.eligible);
        let mut max_assets = model.max_assets;
        if self.rule.safe.is_some() {
            mandate.limits.retain(|limit| {
                !matches!(
                    limit,
                    Limit::Cash {
                        is_least: false,
                        ..
                    }
                )
            });
            max_assets = max_assets.map(|most| (most - 1).max(1));
        }
        Model {
            mandate,
            max_assets,
            ..model.clone()
        }
    }
}

/// Where a floor keeps part of wealth in cash, bands lie around as much less of the benchmark.
pub fn band_scale(model: &Model, invested: f64) -> f64 {
    invested / (1.0 - model.mandate.min_cash()).max(1e-9)
}
