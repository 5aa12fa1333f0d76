//! The variants that each analysis runs, and those here that vary a single setting.

use super::base::{Base, Points, number};
use super::point::SweepPoint;
use super::{asset_points, start_points, tree_points};
use crate::base::json::plain_number;
use crate::base::{Code, Error};
use crate::optimise::{Deviation, ModelName};
use crate::portfolio::{Amount, CostRates, PerStage};
use crate::study::{Analysis, Field, Form, Input, ModelSettings, Study};

pub fn of(base: &Base) -> Points {
    match base.explore.analysis {
        Analysis::FloorWeight => floor_weight(base),
        Analysis::FloorLevel => floor_level(base),
        Analysis::RiskAversion => risk_aversion(base),
        Analysis::Regret => regret(base),
        Analysis::Costs => costs(base),
        Analysis::TurnoverPenalty => turnover_penalty(base),
        Analysis::TaxAversion => tax_aversion(base),
        Analysis::Names => asset_points::by_count(base),
        Analysis::Correlation => asset_points::by_correlation(base),
        Analysis::Trust => tree_points::by_size_and_seed(base),
        Analysis::Stages => tree_points::by_stages(base),
        Analysis::StartDates => start_points::of(base),
        Analysis::Custom => custom(base),
    }
}

fn each(
    parameter: &str,
    values: Vec<f64>,
    label: fn(f64) -> String,
    study: impl Fn(f64) -> Study,
) -> Points {
    let point = |value| SweepPoint::new(label(value), value, study(value));
    Ok((parameter.into(), values.into_iter().map(point).collect()))
}

fn percentage(share: f64) -> String {
    plain_number(100.0 * share) + "%"
}

/// For an analysis whose subject has been made a `deviation`.
fn with_deviation(base: &Base, change: impl FnOnce(&mut Deviation)) -> Study {
    base.with_subject(|subject| {
        if let ModelSettings::Deviation(model) = &mut subject.model {
            change(model);
        }
    })
}

fn floor_weight(base: &Base) -> Points {
    let weights = base.values(&[0.0, 0.3, 1.0, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0])?;
    each("Penalty below the floor", weights, plain_number, |weight| {
        base.with_subject(|subject| {
            subject
                .model
                .change_first_floor(|floor| floor.below = Some(weight));
        })
    })
}

fn floor_level(base: &Base) -> Points {
    let shares = base.values(&[0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 1.0])?;
    let wealth = base.backtest.portfolio.wealth();
    // No floor is twice the starting wealth, so 90 is a percentage and 900 is money.
    let as_share = |level: f64| match level {
        ..=2.0 => level,
        ..=200.0 => level / 100.0,
        _ => level / wealth,
    };
    each(
        "Floor",
        shares.into_iter().map(as_share).collect(),
        percentage,
        |share| {
            let level = PerStage::Same(Amount::percent(100.0 * share));
            base.with_subject(|subject| {
                subject
                    .model
                    .change_first_floor(|floor| floor.level = level)
            })
        },
    )
}

fn risk_aversion(base: &Base) -> Points {
    let aversions = base.values(&[0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1.0])?;
    each("Risk aversion", aversions, plain_number, |aversion| {
        base.with_subject(|subject| {
            if let ModelSettings::Cvar(model) = &mut subject.model {
                model.risk_aversion = Some(aversion);
            }
        })
    })
}

fn regret(base: &Base) -> Points {
    let rewards = base.values(&[0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0])?;
    each("Reward for being ahead", rewards, plain_number, |reward| {
        with_deviation(base, |model| {
            model.above = Some(0.0 - reward);
            model.below = Some(1.0);
            model.floors = None;
            model.turnover_penalty = None;
        })
    })
}

fn costs(base: &Base) -> Points {
    let rates = base.values(&[0.0, 0.0005, 0.001, 0.002, 0.003, 0.005, 0.01])?;
    each("Cost of trading", rates, percentage, |rate| Study {
        costs: CostRates {
            buy: rate,
            sell: rate,
            assets: None,
            fixed: base.whole.costs.fixed,
        },
        ..base.alone()
    })
}

fn turnover_penalty(base: &Base) -> Points {
    // The objectives have different units.
    let scale = match base.subject.model.name() {
        ModelName::Weights => 1e-3,
        ModelName::Quadratic => 0.01 * base.backtest.portfolio.wealth(),
        _ => 1.0,
    };
    let usual = [0.0, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0].map(|penalty| penalty * scale);
    each(
        "Reluctance to trade",
        base.values(&usual)?,
        plain_number,
        |penalty| {
            base.with_subject(|subject| {
                if let Some(setting) = subject.model.turnover_penalty_mut() {
                    *setting = Some(penalty);
                }
            })
        },
    )
}

fn tax_aversion(base: &Base) -> Points {
    if base.whole.tax.is_none() {
        return Err(Error::at_key(
            Code::MissingKey,
            "analysis",
            "the study has no tax",
            "Give the rates of tax first",
        ));
    }
    let aversions = base.values(&[0.0, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0])?;
    each("Weight of tax", aversions, plain_number, |aversion| {
        base.with_subject(|subject| {
            subject.ignore_tax = None;
            if let ModelSettings::Track(model) = &mut subject.model {
                model.tax_aversion = Some(aversion);
            }
        })
    })
}

fn custom(base: &Base) -> Points {
    let missing = |key: &str, example: &str| {
        let cause = format!("this analysis needs its {key}");
        Error::at_key(Code::MissingKey, key, cause, format!("Give {example}"))
    };
    let Some(key) = &base.explore.key else {
        let example = "a key of the study, such as scenarios.window or strategies[0].below";
        return Err(missing("key", example));
    };
    let Some(values) = &base.explore.values else {
        return Err(missing("values", "a list of values for the key"));
    };
    let mut points = Vec::new();
    let is_fraction = Field::of(key).is_some_and(|field| field.input == Input::Percent);
    for (index, value) in values.iter().enumerate() {
        let number = number(value).ok();
        let typed = number
            .filter(|_| is_fraction)
            .map_or(value.clone(), Into::into);
        let mut form = Form::from(base.whole.clone());
        if !form.set(key, typed) {
            return Err(Error::at_key(
                Code::UnknownKey,
                "key",
                format!("the study has no place for {key}"),
                "Give a key such as scenarios.window or strategies[0].below",
            ));
        }
        form.checked().map_err(|error| error.with_key("key"))?;
        let label = value
            .as_str()
            .map_or_else(|| value.to_string(), String::from);
        let position = number.unwrap_or(index as f64 + 1.0);
        points.push(SweepPoint::new(label, position, form.study));
    }
    let parameter = Field::of(key).map_or(key.as_str(), |field| field.label);
    Ok((parameter.into(), points))
}
