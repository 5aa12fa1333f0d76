//! What `protect` changes in a date's decision, and what keeps it from doing its job.

use crate::base::SortByNumber;
use crate::base::{Note, note};
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::context::rule::{Policy, Rule};
use crate::optimise::{Decision, Objective};
use crate::portfolio::{Costs, Limit, Portfolio, Rebalance};

/// Shares of wealth: a breach well above what a solver leaves, and a risk that is worth taking.
const NOTICEABLE_BREACH: f64 = 1e-4;
const NOTICEABLE_RISK: f64 = 0.01;

pub fn adjust(context: &DecisionContext, decision: &mut Decision) {
    let rule = context.rule;
    if let Objective::Deviation { floors, .. } = &mut decision.model.objective {
        let levels = &mut floors[0].levels;
        // The fall may come in a long stage's first period, before the interest of the others.
        let later_periods = context.past.stage_lengths(rule.scenario_config)[0] - 1;
        let interest = context.past.cash_growth(later_periods as f64).max(1.0);
        levels[0] = levels[0].max(interest * context.floor_to_next_trade().unwrap_or(0.0));
        // Below a floor that cash cannot reach, every loss would count the same as every gain.
        for (level, ahead) in levels
            .iter_mut()
            .zip(context.past.horizons(rule.scenario_config))
        {
            *level = level.min(in_cash(context, ahead));
        }
    }
    // Investing is paid for once and gains for many periods, so one period's tree is not
    // charged for it.
    decision.benchmark_value -=
        decision.portfolio.cash.max(0.0) * usual_buying_cost(&decision.costs);
}

/// `protect`'s rule: the factor by which the risk of a position in the eligible assets may be
/// scaled, so that the worst outcome of its tree leaves wealth at the floor.
/// What is not at risk is in cash, or else in the asset at the place `safe`. `None` without a
/// floor, or without anything at risk.
pub fn room_for_risk(
    context: &DecisionContext,
    position: &Portfolio,

    safe: Option<usize>,
) -> Option<f64> {
    let floor = context
        .floor_to_next_trade()
        .filter(|_| context.rule.protects())?;
    let tree = &context.past.outlook(context.rule.scenario_config).tree;
    let room = |&child: &usize| {
        let mut outcome = tree.outcome(child);
        outcome.cash = safe.map_or(outcome.cash, |safe| outcome.assets[safe]);
        let unexposed = position.wealth() * (1.0 + outcome.cash);
        let loss = unexposed - position.after(outcome);
        (loss > 0.0).then(|| (unexposed - floor).max(0.0) / loss)
    };
    tree.children(0).iter().filter_map(room).reduce(f64::min)
}

/// The wealth some periods ahead, if everything is sold today.
fn in_cash(context: &DecisionContext, periods: usize) -> f64 {
    context.portfolio.holding_only(&[], context.costs).cash
        * context.past.cash_growth(periods as f64)
}

/// The median, so that neither one free asset nor one dear one keeps the rest from being bought.
fn usual_buying_cost(costs: &Costs) -> f64 {
    let mut rates = costs.buy.clone();
    rates.sort_by_number(|it| *it);
    rates[rates.len() / 2]
}

impl Rule {
    /// A warning if it protects a floor, and it may not be able to sell when it must.
    pub fn slow_to_sell(&self) -> Option<Note> {
        let (Policy::Protect(model) | Policy::Track(model)) = &self.policy else {
            return None;
        };
        self.first_floor()?;
        let on_selling = |limit: &&Limit| {
            matches!(
                limit,
                Limit::Turnover(_) | Limit::Forbidden { buying: false, .. }
            )
        };
        let hindrance = match model.mandate.limits.iter().find(on_selling) {
            _ if matches!(self.rebalance, Rebalance::Once(_)) => "Trading only once".into(),
            _ if self.triggers.is_some() => "Trading only on triggers".into(),
            limit => format!("With {}", limit?),
        };
        Some(note!(
            SlowToSell,
            "{} counts on selling at its next date. {hindrance}, it can fall far through its \
             floor.",
            self.name
        ))
    }
}

/// A warning if the position of `protect` takes more risk than its floor allows, or far less.
pub fn wrong_risk(context: &DecisionContext, position: &Portfolio) -> Option<Note> {
    let (Policy::Protect(model) | Policy::Track(model)) = &context.rule.policy else {
        return None;
    };
    let floor = context.floor_to_next_trade()?;
    let tree = &context.past.outlook(context.rule.scenario_config).tree;
    let (position, wealth) = (position.select(&context.eligible), position.wealth());
    let outcomes = || tree.children(0).iter().map(|&child| tree.outcome(child));
    let least = floor.min(in_cash(context, 1)) - NOTICEABLE_BREACH * wealth;
    let falls = |position: &Portfolio| outcomes().any(|outcome| position.after(outcome) < least);
    let is_bound =
        !model.mandate.limits.is_empty() && falls(&position.with_as_cash(context.safe_place()));
    if let Some(safe) = context.rule.safe
        && falls(&position)
        && !is_bound
    {
        return Some(note!(
            SafeAssetFalls,
            "its safe asset {} can itself fall by more than the room above the floor. Only cash, \
             or a safer asset, would keep the floor then.",
            context.past.names()[safe]
        ));
    }
    if is_bound {
        return Some(note!(
            TooMuchRisk,
            "its limits keep more invested than its floor can bear, so it does not survive the \
             fall that it plans for. Loosen those on selling, turnover, the size of trades, cash \
             or least weights."
        ));
    }
    let crash = outcomes().min_by(|a, b| a.benchmark.total_cmp(&b.benchmark))?;
    let allowed = (wealth - floor).min(-crash.benchmark * wealth);
    let taken = wealth * (1.0 + crash.cash) - position.after(crash);
    // Following a benchmark that hardly moves takes hardly any risk, but still takes investing.
    let has_room = allowed > NOTICEABLE_RISK * wealth
        || wealth - floor > NOTICEABLE_RISK * wealth && position.cash > 0.75 * wealth;
    (has_room && taken < 0.25 * allowed).then_some(note!(
        TooLittleRisk,
        "it invests far less than its floor allows. High costs, its limits or its assets keep it \
         from following the benchmark."
    ))
}

/// A warning if money that belongs in the safe asset stays in cash. `step` is the most that whole
/// shares and fees account for.
pub fn idle_beside_safe(
    context: &DecisionContext,
    position: &Portfolio,
    step: f64,
) -> Option<Note> {
    let (safe, wealth) = (context.safe_asset()?, position.wealth());
    let model = context.rule.limited_model()?;
    let idle = position.cash - context.least_cash(true, wealth) - step;
    (idle > NOTICEABLE_RISK * wealth && (model.has_limits() || model.max_weight.is_some())).then(|| {
note!(SafeAssetLimited, "the limits count its safe asset {} too, so money that would go there stays in cash.", context.past.names()[safe])
})
}
