//! What to tell the user about a study before its first step.

use super::cash_notes;
use super::scope::Scope;
use crate::base::json::plain_number;
use crate::base::{Code, Format, Note, counted, note};
use crate::engine::{Backtest, Metrics, Policy, Rule};
use crate::forecast::{Method, ScenarioConfig, Scenarios, WindowMode};
use crate::market::Market;
use crate::optimise::ModelName;
use crate::portfolio::LEAST_LIKELY_FLOOR;
use crate::study::format::document::Study;
use crate::study::format::protect;
use crate::study::format::strategy::Strategy;
use std::ops::Range;

/// Fewer children than this for each asset lets the root fit noise.
const CHILDREN_FOR_EACH_ASSET: usize = 4;
/// With fewer periods, a volatility is commonly off by a sixth or more.
const LEAST_HISTORY: usize = 20;

pub fn of(study: &Study, backtest: &Backtest) -> Vec<Note> {
    on_data(backtest)
        .into_iter()
        .chain(on_settings(study, backtest))
        .collect()
}

pub fn on_settings(study: &Study, backtest: &Backtest) -> Vec<Note> {
    let mut notes = on_periods(&backtest.market);
    for (index, rule) in backtest.rules.iter().enumerate() {
        notes.extend(
            on_floor(rule, backtest)
                .into_iter()
                .chain(on_late_floor(rule, backtest)),
        );
        notes.extend(on_strategy(study, backtest, index));
    }
    notes.extend(on_idle_settings(
        "The study",
        &study.scenarios,
        &backtest.scenario_configs,
    ));
    if backtest.tax.is_some() && backtest.portfolio.holdings.iter().any(|held| *held > 0.0) {
        notes.push(note!(
            BasisAssumed,
            "The starting holdings count as bought at their value on the first date. For older \
             lots, give them as today's."
        ));
    }
    let taxes_dividends = backtest
        .tax
        .is_some_and(|tax| tax.dividends > 0.0 && tax.dividend_yield.is_none());
    if taxes_dividends && backtest.market.prices.has_events.contains(&false) {
        let note = note!(
            DividendsAsGains,
            "The prices list no dividends, so those pass for gains, whose tax is deferred. Give \
             prices with their dividends, or "
        );
        notes.push(
            note.and(crate::base::setting(
                "tax.dividend_yield",
                "tax.dividend_yield",
            ))
            .and("."),
        );
    }
    let is_baseline =
        |rule: &Rule| matches!(rule.policy, Policy::EqualWeight | Policy::Cppi { .. });
    if study.limits.is_some() && backtest.rules.iter().any(is_baseline) {
        notes.push(note!(
            BaselinesIgnoreLimits,
            "Equal weight and CPPI are baselines, and do not keep the study's limits."
        ));
    }
    let is_largest = |rule: &Rule| matches!(rule.policy, Policy::Largest(_));
    if study.limits.is_some() && backtest.rules.iter().any(is_largest) {
        notes.push(note!(
            BaselinesIgnoreLimits,
            "Largest is a baseline, and does not keep the study's limits."
        ));
    }
    notes
}

/// What one series costs the others: their finer periods, or their earlier ones.
pub fn on_periods(market: &Market) -> Vec<Note> {
    let coarsened = market.coarsened_by.iter().map(|name| {
        note!(
            PeriodsCoarsened,
            "{name} has less than one value a week, so every period is a month: for the window, \
             for a due date and between trades."
        )
    });
    coarsened
        .chain(cash_notes::on_short_series(market))
        .collect()
}

pub fn on_strategy(study: &Study, backtest: &Backtest, index: usize) -> Vec<Note> {
    on_rule(study, index, &backtest.rules[index], &Scope::of(backtest))
}

/// What holds for a strategy wherever it starts, and so for today's orders too.
pub(crate) fn on_rule(study: &Study, index: usize, rule: &Rule, scope: &Scope) -> Vec<Note> {
    let strategy = &study.strategies[index];
    let texts = [
        rule.slow_to_sell(),
        on_short_history(rule, scope),
        cash_notes::on_unsteady_series(rule, study, scope)
            .or_else(|| cash_notes::on_rate(rule, study, scope)),
        cash_notes::on_old_rates(rule, scope),
        on_stress(rule, strategy, study, scope),
    ];
    let idle = strategy.scenarios.iter().flat_map(|own| {
        on_idle_settings(
            &rule.name,
            own,
            &scope.scenario_configs[rule.scenario_config..][..1],
        )
    });
    texts.into_iter().flatten().chain(idle).collect()
}

/// The data's notes that touch this backtest, and the assets that are not there from its start.
pub fn on_data(backtest: &Backtest) -> Vec<Note> {
    let (market, end) = (&backtest.market, backtest.start + backtest.steps);
    let mut notes: Vec<Note> = market
        .notes
        .iter()
        .filter(|note| note.date.is_none_or(|date| date <= market.dates[end]))
        .cloned()
        .collect();
    notes.extend(on_weights(market, backtest.start..end));
    if !backtest.rules.iter().any(Rule::needs_window) {
        return notes;
    }
    let (scenario_config, eligible) = (&backtest.scenario_configs[0], backtest.past(0).eligible(0));
    for (asset, name) in market
        .assets
        .iter()
        .enumerate()
        .filter(|(asset, _)| eligible.binary_search(asset).is_err())
    {
        let mut streak = 0;
        let joins = (0..end).find(|&row| {
            streak = if market.returns.row(row)[asset].is_nan() {
                0
            } else {
                streak + 1
            };
            row > backtest.start
                && streak >= scenario_config.window
                && scenario_config.window_mode != WindowMode::Fixed
        });
        notes.push(match joins {
            Some(row) => Note::on(
                Code::AssetJoins,
                name,
                market.dates[row],
                "it joins here, once it has a full window.",
            ),
            None => Note::general(
                Code::NeverHeld,
                format!("{name} has no full window at any decision, so it is never held."),
            ),
        });
    }
    let lists_late = |asset: &usize| market.returns.row(market.first_return)[*asset].is_nan();
    if backtest
        .scenario_configs
        .iter()
        .any(|scenario_config| scenario_config.window_mode == WindowMode::Expanding)
        && (0..market.assets.len()).any(|asset| lists_late(&asset))
    {
        notes.push(Note::general(
            Code::ReturnsMadeUp,
            "Where an expanding window reaches back before an asset's first price, its returns \
             are made up from the benchmark's and its own latest.",
        ));
    }
    notes
}

/// What a file of weights lacks for the decisions on these rows.
pub(crate) fn on_weights(market: &Market, rows: Range<usize>) -> Vec<Note> {
    let Some(weights) = &market.weights else {
        return Vec::new();
    };
    let days: Vec<_> = rows.clone().map(|row| market.day(row)).collect();
    let is_priced =
        |asset: usize, place: usize| !market.returns.row(rows.start + place)[asset].is_nan();
    weights.notes(&days, &market.assets, is_priced)
}

/// A floor that is more likely a slip than a wish.
fn on_floor(rule: &Rule, backtest: &Backtest) -> Option<Note> {
    let (name, wealth, cash_return) = (
        &rule.name,
        backtest.portfolio.wealth(),
        backtest.past(0).cash_return(),
    );
    if let Some(floor) = rule
        .true_floors()
        .find(|floor| floor.stated() < LEAST_LIKELY_FLOOR * wealth && !floor.is_share)
    {
        let level = plain_number(floor.stated());
        return Some(note!(
            FloorFarBelow,
            "{name}'s floor is {level} in money, far below the starting wealth. For a percentage, \
             write it with its sign: 90%."
        ));
    }
    let level = rule.floors.first()?.planned(0, 0, 1, wealth, cash_return)?;
    // For the other models a floor is one penalty among several, and may be a goal to climb to.
    (level >= wealth && !matches!(rule.policy, Policy::Optimise(_))).then(|| {
        note!(
            FloorAboveWealth,
            "{name} invests only what is above its floor. That takes {} at the start, and wealth \
             is {}, so it starts in cash, and can invest only what interest adds. Lower the floor.",
            Format::rounded(level),
            Format::rounded(wealth)
        )
    })
}

fn on_late_floor(rule: &Rule, backtest: &Backtest) -> Option<Note> {
    let is_late = |periods: f64| periods > backtest.steps as f64;
    let (periods, _) = rule
        .true_floors()
        .filter_map(|floor| floor.due(1.0))
        .find(|due| is_late(due.0))?;
    Some(note!(
        FloorNotTested,
        "{}'s floor is due after {}, and the backtest ends after {}, so it is not tested.",
        rule.name,
        counted(periods as usize, backtest.market.frequency.period_name()),
        backtest.steps
    ))
}

fn on_short_history(rule: &Rule, scope: &Scope) -> Option<Note> {
    let known = scope.first + 1 - scope.market.first_return;
    (rule.protects() && known < LEAST_HISTORY).then(|| {
        note!(
            ShortHistory,
            "{} sizes its fall on only {} of history on {}. If those were calm, it takes far too \
             much risk. Give a longer history.",
            rule.name,
            counted(known, scope.market.frequency.period_name()),
            scope.date()
        )
    })
}

pub(crate) fn on_thin_tree(rule: &Rule, scope: &Scope) -> Option<Note> {
    let scenario_config = &scope.scenario_configs[rule.scenario_config];
    let (children, assets) = (
        scenario_config.branching[0].count(scenario_config.window),
        scope.market.assets.len(),
    );
    let remedy =
        if rule.model()?.name() == ModelName::Static || matches!(rule.policy, Policy::Protect(_)) {
            "or fewer assets"
        } else {
            "fewer assets or a turnover penalty"
        };
    (children < CHILDREN_FOR_EACH_ASSET * assets).then(|| {
        note!(
            ThinTree,
            "the first stage has {} for {}, so decisions may fit noise. Use more scenarios \
             (\"all\" of a longer window), {remedy}.",
            counted(children, "scenario"),
            counted(assets, "asset")
        )
    })
}

/// No tracker beats its index steadily, unless the two count dividends differently.
pub(crate) fn on_steady_lead(
    rule: &Rule,
    backtest: &Backtest,
    metrics: &Metrics,
    steps: usize,
) -> Option<Note> {
    const LEAST_LEAD: f64 = 0.015;
    let years = steps as f64 / backtest.market.periods_a_year;
    let name = backtest.market.benchmark.to_lowercase();
    let has_dividends = name.ends_with("tr") || name.contains("total");
    let is_steady = metrics.information_ratio? * years.sqrt() > 2.0
        && years >= 0.75
        && metrics.tracking_error? < 0.05;
    let follows = rule.limited_model().is_some() && !rule.has_floor() && !has_dividends;
    (follows && is_steady && metrics.tracking_difference? > LEAST_LEAD).then(|| {
        note!(
            DividendsDiffer,
            "it is ahead of the benchmark too steadily for luck. Most often the assets' prices \
             include dividends and the index does not, or the data has only today's members. \
             Follow the index's total return, or a fund of it."
        )
    })
}

fn on_stress(rule: &Rule, strategy: &Strategy, study: &Study, scope: &Scope) -> Option<Note> {
    if !rule.protects() {
        return None;
    }
    let a_year = scope.market.periods_a_year;
    let count = |scenarios: &Scenarios| scenarios.stress.as_ref().map(Vec::len);
    let name = &rule.name;
    match (
        strategy.scenarios.as_ref().and_then(count),
        count(&study.scenarios),
    ) {
        (Some(0), _) => Some(note!(
            NoStressRows,
            "{name} has an empty list of stress rows, so it plans for no fall beyond its \
             window's. For its built-in fall, remove \"stress\" from its own scenarios."
        )),
        (Some(_), _)
            if !protect::keeps_its_fall(
                strategy.rebalance,
                &scope.scenario_configs[rule.scenario_config],
                a_year,
            ) =>
        {
            let fall = protect::fall(strategy.rebalance, a_year);
            Some(note!(
                StressReplaced,
                "{name} plans for its own stress rows in place of its built-in fall of {fall:.1} \
                 volatilities."
            ))
        }
        (None, Some(1..)) => Some(note!(
            StudyStressUnused,
            "{name} does not use the study's stress rows. Rows in its own scenarios replace its \
             built-in fall."
        )),
        _ => None,
    }
}

/// Settings that none of these scenario configs reads.
fn on_idle_settings(
    owner: &str,
    given: &Scenarios,
    scenario_configs: &[ScenarioConfig],
) -> Vec<Note> {
    let none = |reads: &dyn Fn(&ScenarioConfig) -> bool| !scenario_configs.iter().any(reads);
    let note = |setting: &str, why: &str| {
        note!(IdleSetting, "{owner}'s {setting} changes nothing. {why}.")
    };
    let block = given.block.filter(|block| {
        none(&|scenario_config| {
            scenario_config.block == *block && scenario_config.method == Method::Block
        })
    });
    let decay = given.decay.filter(|decay| {
        none(&|scenario_config| {
            scenario_config.decay == *decay && scenario_config.follows_volatility()
        })
    });
    let mut notes = Vec::from_iter(
        block.map(|_| note("length of a run (block)", "It is for the block method")),
    );
    notes.extend(decay.map(|_| {
        note(
            "memory of volatility (decay)",
            "It is for filtered scenarios and stress rows in volatilities, and protect has its own",
        )
    }));
    notes
}
