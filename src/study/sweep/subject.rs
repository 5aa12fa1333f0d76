//! Which strategy an analysis varies, and what it must change or leave out to do so.

use super::base::Base;
use crate::base::{Code, Note, note};
use crate::optimise::{Cvar, Deviation, ModelName};
use crate::portfolio::{Amount, Floor};
use crate::study::{Analysis, Floors, ModelSettings, Strategy};

/// How well an analysis suits a strategy, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    NeedsAnotherModel,
    NeedsFloor,
    AsItIs,
}

fn fit(analysis: Analysis, model: &ModelSettings) -> Fit {
    let (name, has_floor) = (model.name(), !model.true_floors().is_empty());
    let suits = match analysis {
        Analysis::FloorWeight | Analysis::Regret => name == ModelName::Deviation,
        Analysis::FloorLevel => name == ModelName::Track || !matches!(model.floors(), Floors::None),
        Analysis::RiskAversion => name == ModelName::Cvar,
        Analysis::TaxAversion => name == ModelName::Track,
        Analysis::TurnoverPenalty | Analysis::Stages => {
            model.clone().turnover_penalty_mut().is_some()
        }
        Analysis::Trust => model.restrictions().is_some() && name != ModelName::Track,
        Analysis::Costs | Analysis::Correlation | Analysis::Names => model.restrictions().is_some(),
        Analysis::StartDates | Analysis::Custom => true,
    };
    if !suits {
        Fit::NeedsAnotherModel
    } else if !has_floor && (varies_floor(analysis) || analysis == Analysis::StartDates) {
        Fit::NeedsFloor
    } else {
        Fit::AsItIs
    }
}

fn varies_floor(analysis: Analysis) -> bool {
    matches!(analysis, Analysis::FloorWeight | Analysis::FloorLevel)
}

/// The place of the first of those that suit the analysis best.
pub fn choose(analysis: Analysis, strategies: &[Strategy]) -> usize {
    let rank = |&place: &usize| {
        let model = &strategies[place].model;
        // A strategy that does not mind the benchmark holds cash, and has no frontier.
        let only_has_floors =
            matches!(model, ModelSettings::Deviation(it) if it.below == Some(0.0));
        (
            std::cmp::Reverse(fit(analysis, model)),
            varies_floor(analysis) && only_has_floors,
        )
    };
    (0..strategies.len()).min_by_key(rank).unwrap_or(0)
}

/// Gives the subject what the analysis needs, and says so.
pub fn adapt(analysis: Analysis, subject: &mut Strategy) -> Option<Note> {
    let name = subject.name.clone().unwrap_or_default();
    let text = match fit(analysis, &subject.model) {
        Fit::NeedsAnotherModel => {
            let (label, model) = match analysis {
                Analysis::TaxAversion => ("Track", ModelSettings::Track(Default::default())),
                Analysis::RiskAversion => ("CVaR", ModelSettings::Cvar(Cvar::default())),
                _ => ("Deviation", ModelSettings::Deviation(Deviation::default())),
            };
            *subject = Strategy::named(label, model);
            let floor = if varies_floor(analysis) {
                " It has a floor at 98%."
            } else {
                ""
            };
            format!(
                "This analysis does not apply to {name}, so a plain {label} strategy stands in \
                 for it.{floor}"
            )
        }
        Fit::NeedsFloor if varies_floor(analysis) => {
            format!("{name} has no floor, so one at 98% is added.")
        }
        Fit::NeedsFloor | Fit::AsItIs => return None,
    };
    if varies_floor(analysis) {
        let mut floors = vec![Floor::at(Amount::percent(98.0), 3.0)];
        if let Floors::Listed(ceilings) = subject.model.floors() {
            floors.extend_from_slice(ceilings);
        }
        subject.model.give_floors(&floors);
    }
    Some(Note::general(Code::StrategyAdapted, text))
}

/// What the analysis does not take from the study.
pub fn left_out(base: &Base) -> Option<Note> {
    let (study, rules) = (&base.whole, &base.backtest.rules);
    let has_own_costs = study.costs.assets.is_some();
    match base.explore.analysis {
        Analysis::Regret => {
            let ModelSettings::Deviation(model) = &base.subject.model else {
                return None;
            };
            (model.floors.is_some() || model.turnover_penalty.is_some()).then(|| {
                note!(
                    SettingsLeftOut,
                    "This frontier is of tracking alone, so {} runs without floors or a \
                     reluctance to trade.",
                    rules[base.place].name
                )
            })
        }
        Analysis::Correlation => {
            let has_limits = study.limits.is_some() || base.subject.limits().is_some();
            let has_holdings = study
                .portfolio
                .iter()
                .any(|start| !start.holdings.is_empty());
            (has_limits || has_own_costs || has_holdings).then(|| {
                note!(
                    SettingsLeftOut,
                    "The assets change from point to point, so each starts in cash, without \
                     limits or costs of single assets."
                )
            })
        }
        Analysis::Costs if has_own_costs => Some(note!(
            SettingsLeftOut,
            "Each cost applies to all assets, in place of their own."
        )),
        Analysis::StartDates if rules.iter().any(|rule| rule.true_floors().count() > 1) => {
            Some(note!(
                SettingsLeftOut,
                "Breaches are of each strategy's first floor."
            ))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn the_first_that_fits_best_is_chosen_and_a_new_floor_comes_before_a_ceiling() {
        let mut strategies: Vec<Strategy> = serde_json::from_value(json!([
            {"model": "equal_weight"},
            {"model": "deviation", "floors": [{"level": 9, "below": 0, "above": 1}]},
            {"model": "protect", "floor": 9},
            {"model": "cppi", "floor": 9},
        ]))
        .unwrap();
        assert_eq!(choose(Analysis::FloorLevel, &strategies), 2);
        assert_eq!(choose(Analysis::FloorWeight, &strategies), 1);
        assert_eq!(adapt(Analysis::FloorLevel, &mut strategies[2]), None);
        let note = adapt(Analysis::FloorWeight, &mut strategies[1]).unwrap();
        assert_eq!(note.code, Code::StrategyAdapted);
        let Floors::Listed([floor, ceiling]) = strategies[1].model.floors() else {
            panic!("it has not two levels");
        };
        assert!(!floor.is_ceiling() && ceiling.is_ceiling());
    }
}
