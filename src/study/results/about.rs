//! A strategy in a sentence, for readers who know it only by a name such as 2c.

use crate::base::Format::{self, Exact};
use crate::base::json::spelling;
use crate::engine::{Policy, Rule};
use crate::optimise::{Model, Objective};

pub fn in_words(rule: &Rule) -> String {
    match &rule.policy {
        Policy::Track(_) if rule.has_floor() => {
            "Follows the benchmark's basket with as much as its floor allows.".into()
        }
        Policy::Track(_) => "Follows the benchmark's basket under a risk model.".into(),
        Policy::Protect(_) => {
            "Holds as much as leaves it above its floor after a severe fall.".into()
        }
        Policy::Largest(_) => "Holds the largest members in proportion.".into(),
        Policy::EqualWeight => "Buys the same amount of every asset whenever it trades.".into(),
        Policy::Cppi { multiplier, .. } => format!(
            "Invests {} times its wealth above the floor.",
            Exact.show(*multiplier)
        ),
        Policy::Optimise(model) => of_model(model, rule),
    }
}

fn of_model(model: &Model, rule: &Rule) -> String {
    match &model.objective {
        Objective::Deviation { tracking, floors } => {
            let [behind, ahead] = [tracking.below, tracking.above].map(|it| Exact.show(it));
            let mut words =
                format!("Each unit behind the benchmark costs {behind}, and ahead {ahead}");
            for (floor, level) in floors.iter().zip(&rule.floors) {
                let penalty = Exact.show(floor.to_floor().penalty_below());
                words += &format!(
                    "; below {} it costs {penalty}",
                    Format::rounded(level.stated())
                );
            }
            words + "."
        }
        Objective::Quadratic => "Minimises the squared distance from the benchmark.".into(),
        Objective::Cvar { risk_aversion, .. } => format!(
            "Weighs its worst shortfalls (CVaR) by {} against wealth.",
            Exact.show(*risk_aversion)
        ),
        Objective::Weights { .. } => "Minimises the squared gap in returns, without costs.".into(),
        Objective::Static { measure, .. } => format!(
            "Fits its weights to the window by the measure {}.",
            spelling(measure)
        ),
    }
}
