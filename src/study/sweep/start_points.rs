//! The studies of "every start date": one for each window, with CPPI at each multiplier beside the
//! strategies.

use super::base::{Base, Points};
use super::point::SweepPoint;
use crate::base::json::plain_number;
use crate::base::{Code, Error, Result, require};
use crate::engine::{Backtest, Past};
use crate::study::{Cppi, MULTIPLIERS, ModelSettings, Span, Start, Strategy};

pub fn of(base: &Base) -> Points {
    let (backtest, market) = (base.backtest, &base.backtest.market);
    let a_year = market.periods_a_year as usize;
    let earliest = earliest_start(backtest);
    let steps = base.explore.steps.unwrap_or(a_year.min(backtest.steps));
    let every = require(
        "every",
        base.explore.every.unwrap_or(a_year / 4) as f64,
        1.0..,
        "1 or more periods between starts",
    )? as usize;
    require(
        "steps",
        steps as f64,
        1.0..(market.dates.len() - earliest) as f64,
        "a count of periods that fits after the first full window",
    )?;
    check_due_dates(backtest, steps)?;
    let mut study = base.whole.clone();
    // More strategies of a model would change the names of those that have none.
    for (strategy, rule) in study.strategies.iter_mut().zip(&backtest.rules) {
        strategy.name = Some(rule.name.clone());
    }
    if let Some(rival) = rival(base) {
        let cppi = |multiplier| cppi_beside(rival, multiplier);
        study
            .strategies
            .extend(multipliers(base)?.into_iter().map(cppi));
    }
    let point = |row: usize| {
        let date = market.dates[row];
        study.backtest = Span {
            start: Some(Start::at(date)),
            steps: Some(steps),
            end: None,
        };
        SweepPoint::new(date.to_string(), date.number().into(), study.clone())
    };
    let starts = (earliest..market.dates.len() - steps).step_by(every);
    Ok(("Start".into(), starts.map(point).collect()))
}

fn check_due_dates(backtest: &Backtest, steps: usize) -> Result<()> {
    for rule in &backtest.rules {
        let dues = rule
            .true_floors()
            .filter_map(|floor| floor.due(backtest.portfolio.wealth()));
        if let Some(due) = dues.map(|due| due.0 as usize).find(|due| *due > steps) {
            let cause = format!(
                "{}'s floor is due after {due} periods, and a window ends after {steps}",
                rule.name
            );
            let remedy = format!("Use windows of {due} periods or more");
            return Err(Error::at_key(Code::DueAfterWindow, "steps", cause, remedy));
        }
    }
    Ok(())
}

/// The strategy whose floor CPPI is given: the subject, or else the first that has one.
fn rival<'a>(base: &'a Base) -> Option<&'a Strategy> {
    let mut strategies = std::iter::once(&base.subject).chain(&base.whole.strategies);
    strategies.find(|strategy| !strategy.model.true_floors().is_empty())
}

/// None where no strategy has a floor.
pub fn multipliers(base: &Base) -> Result<Vec<f64>> {
    if rival(base).is_none() {
        return Ok(Vec::new());
    }
    let wanted = "multipliers of zero or more, such as 4";
    let checked = |multiplier| require("values", multiplier, MULTIPLIERS, wanted);
    let values = base.values(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0])?;
    values.into_iter().map(checked).collect()
}

/// CPPI with a strategy's first floor and its trading dates.
fn cppi_beside(rival: &Strategy, multiplier: f64) -> Strategy {
    let mut model = ModelSettings::Cppi(Cppi {
        multiplier: Some(multiplier),
        ..Cppi::default()
    });
    model.give_floors(&rival.model.true_floors());
    let name = format!("CPPI, multiplier {}", plain_number(multiplier));
    Strategy {
        rebalance: rival.rebalance,
        ..Strategy::named(name, model)
    }
}

/// The first row with a full window for some asset, and for each that is held at the start.
fn earliest_start(backtest: &Backtest) -> usize {
    let Backtest {
        market,
        scenario_configs,
        portfolio,
        start,
        ..
    } = backtest;
    let window = scenario_configs
        .iter()
        .map(|scenario_config| scenario_config.window)
        .max()
        .unwrap_or(1);
    let can_start = |row: &usize| {
        (0..scenario_configs.len()).all(|scenario_config| {
            let eligible =
                Past::new(market, *row, *row, scenario_configs).eligible(scenario_config);
            !eligible.is_empty() && portfolio.held_outside(&eligible).is_none()
        })
    };
    (market.first_full(window)..*start)
        .find(can_start)
        .unwrap_or(*start)
}
