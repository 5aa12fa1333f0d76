//! The studies of "every start date": one for each window, with CPPI at each multiplier beside the strategies.

use super::plan::{Base, SweepPoint};
use super::points::Points;
use crate::base::json::plain_number;
use crate::base::{Code, Error, require};
use crate::engine::{Backtest, Past};
use crate::optimise::ModelName;
use crate::study::MULTIPLIERS;
use crate::study::convert::{floors_of, give_floors};
use serde_json::{Value, json};

pub fn of(base: &Base) -> Points {
    let (backtest, market) = (base.backtest, &base.backtest.market);
    let a_year = market.frequency.periods_a_year() as usize;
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
    let mut study = base.whole.clone();
    (0..backtest.rules.len()).for_each(|index| {
        study["strategies"][index]["name"] = backtest.rules[index].name.clone().into()
    });
    let floors = backtest
        .rules
        .iter()
        .flat_map(|rule| rule.true_floors().map(move |floor| (&rule.name, floor)));
    let mut dues = floors.filter_map(|(name, floor)| {
        Some((name, floor.due(backtest.portfolio.wealth())?.0 as usize))
    });
    if let Some((name, due)) = dues.find(|due| due.1 > steps) {
        let cause =
            format!("{name}'s floor is due after {due} periods, and a window ends after {steps}");
        return Err(Error::at_key(
            Code::DueAfterWindow,
            "steps",
            cause,
            format!("Use windows of {due} periods or more"),
        ));
    }
    let floored = [base.subject]
        .into_iter()
        .chain(0..backtest.rules.len())
        .find(|&index| backtest.rules[index].has_floor());
    if let Some(rival) = floored.map(|index| &base.whole["strategies"][index]) {
        for multiplier in base.values(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0])? {
            let multiplier = require(
                "values",
                multiplier,
                MULTIPLIERS,
                "multipliers of zero or more, such as 4",
            )?;
            study["strategies"]
                .as_array_mut()
                .into_iter()
                .for_each(|all| all.push(cppi_beside(rival, multiplier)));
        }
    }
    let point = |row: usize| {
        study["backtest"] = json!({"start": market.dates[row], "steps": steps});
        SweepPoint {
            series: String::new(),
            label: market.dates[row].to_string(),
            value: market.dates[row].number().into(),
            study: study.to_string(),
        }
    };
    Ok((
        "Start".into(),
        (earliest..market.dates.len() - steps)
            .step_by(every)
            .map(point)
            .collect(),
    ))
}

/// CPPI with a strategy's first floor and its trading dates.
fn cppi_beside(rival: &Value, multiplier: f64) -> Value {
    let mut cppi = crate::base::json::without_nulls(&json!({
        "name": format!("{}{}", crate::present::sweep::CURVE_PREFIX, plain_number(multiplier)),
        "model": "cppi", "multiplier": multiplier, "rebalance": rival["rebalance"],
    }));
    give_floors(&mut cppi, ModelName::Cppi, &floors_of(rival));
    cppi
}

/// The first row with a full window for some asset, and for each that is held at the start.
fn earliest_start(backtest: &Backtest) -> usize {
    let Backtest {
        market,
        recipes,
        portfolio,
        start,
        ..
    } = backtest;
    let window = recipes
        .iter()
        .map(|recipe| recipe.window)
        .max()
        .unwrap_or(1);
    let can_start = |row: &usize| {
        (0..recipes.len()).all(|recipe| {
            let eligible = Past::new(market, *row, *row, recipes).eligible(recipe);
            !eligible.is_empty() && portfolio.held_outside(&eligible).is_none()
        })
    };
    (market.first_full(window)..*start)
        .find(can_start)
        .unwrap_or(*start)
}
