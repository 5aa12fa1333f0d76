//! Turns a study's `explore` into the list of studies to run.

use super::points;
use crate::base::{Code, Error, Note, Result};
use crate::engine::Backtest;
use crate::market::Dataset;
use crate::optimise::ModelName;
use crate::optimise::solve::Solver;
use crate::study::{Analysis, Explore, Study, notes, path};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const MAX_POINTS: usize = 2000;

/// Each analysis, its name and what it shows.
#[rustfmt::skip]
pub const ANALYSES: [(Analysis, &str, &str); 12] = [
    (Analysis::FloorWeight, "Frontier: the floor's weight", "What a firmer floor costs in tracking."),
    (Analysis::FloorLevel, "Frontier: the floor's level", "What a higher floor costs in tracking."),
    (Analysis::RiskAversion, "Frontier: return against CVaR", "What return is given up for smaller worst shortfalls."),
    (Analysis::Regret, "Frontier: regret", "Dembo and Rosen's trade of expected gains over the benchmark against expected shortfall."),
    (Analysis::Costs, "Frontier: costs", "Tracking error against turnover, as trading gets dearer."),
    (Analysis::TurnoverPenalty, "Frontier: reluctance to trade", "Tracking error against turnover, as the penalty on trading grows."),
    (Analysis::Trust, "Can I trust this tree?", "How much the decision depends on the seed and the tree's size, and whether it overfits."),
    (Analysis::Stages, "Does planning ahead pay?", "One to four stages, deciding at every date or only once."),
    (Analysis::Correlation, "Which assets?", "Tracking with the most and the least correlated assets, as their number grows."),
    (Analysis::Names, "How few assets will do?", "Tracking error against the number of names, in and out of sample."),
    (Analysis::StartDates, "Every start date", "The study repeated from many starts, against CPPI with each multiplier."),
    (Analysis::Custom, "Vary any setting", "The measures as one key of the study takes each of your values."),
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sweep {
    pub analysis: Analysis,
    /// The name of the strategy that is varied, and its place among the study's.
    pub subject: String,
    pub colour: usize,
    /// Its model in the study.
    pub model: ModelName,
    /// What is varied.
    pub parameter: String,
    /// What was changed to make the analysis possible, and the study's notes that hold at every point.
    pub notes: Vec<Note>,
    pub points: Vec<SweepPoint>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepPoint {
    /// Points of one series are joined in charts.
    pub series: String,
    pub label: String,
    pub value: f64,
    /// The text of a whole study.
    pub study: String,
}

/// What the points of an analysis are made from.
pub struct Base<'a> {
    pub backtest: &'a Backtest,
    pub explore: &'a Explore,
    /// The study with its dates spelled out and without its `explore`.
    pub whole: Value,
    /// The same with only the subject.
    pub alone: Value,
    pub subject: usize,
    pub remark: Option<String>,
}

impl Sweep {
    pub fn plan(text: &str, dataset: &Dataset, solver: Solver) -> Result<Self> {
        let study = Study::parse(text)?;
        let none = || {
            Error::at_key(
                Code::MissingKey,
                "explore",
                "the study names no analysis",
                "Add one, such as \"explore\": {\"analysis\": \"costs\"}, or give --analysis",
            )
        };
        let (explore, backtest) = (
            study.explore.as_ref().ok_or_else(none)?,
            study.prepare(dataset, solver)?,
        );
        let mut whole: Value = crate::base::json::parse(text)?;
        path::set(&mut whole, "explore", Value::Null);
        whole["backtest"] =
            serde_json::json!({"start": backtest.dates()[0], "steps": backtest.steps});
        let subject = match &explore.strategy {
            Some(name) => backtest.rule_named(name, "explore.strategy")?,
            None => (0..study.strategies.len())
                .max_by_key(|&index| {
                    (
                        points::fit(explore.analysis, &study.strategies[index]),
                        usize::MAX - index,
                    )
                })
                .unwrap_or(0),
        };
        let mut alone = whole.clone();
        alone["strategies"] = serde_json::json!([whole["strategies"][subject]]);
        alone["strategies"][0]["name"] = backtest.rules[subject].name.clone().into();
        let mut base = Base {
            backtest: &backtest,
            explore,
            whole,
            alone,
            subject,
            remark: None,
        };
        if points::fit(explore.analysis, &study.strategies[subject]) < 2 {
            points::adapt(&mut base);
        }
        let (parameter, points) = points::of(&base).map_err(|error| error.under("explore"))?;
        if !(1..=MAX_POINTS).contains(&points.len()) {
            return Err(Error::at_key(
                Code::PointCount,
                "explore.values",
                format!("the sweep would have {} points", points.len()),
                format!("Give it 1 to {MAX_POINTS}"),
            ));
        }
        let name = base.alone["strategies"][0]["name"]
            .as_str()
            .unwrap_or_default()
            .into();
        let (on_data, on_settings) = match explore.analysis {
            Analysis::StartDates => (
                backtest.market.notes.clone(),
                notes::on_settings(&study, &backtest),
            ),
            // Any setting may be the one that is varied.
            Analysis::Custom => (notes::on_data(&backtest), Vec::new()),
            _ if base.remark.is_some() => (notes::on_data(&backtest), Vec::new()),
            _ => (
                notes::on_data(&backtest),
                notes::on_strategy(&study, &backtest, subject),
            ),
        };
        let standing = on_settings.into_iter().chain(on_data);
        let adapted = base
            .remark
            .clone()
            .map(|text| Note::general(Code::StrategyAdapted, text));
        let left_out =
            points::left_out(&base).map(|text| Note::general(Code::SettingsLeftOut, text));
        Ok(Self {
            analysis: explore.analysis,
            subject: name,
            colour: subject,
            model: study.strategies[subject].model,
            parameter,
            notes: adapted
                .into_iter()
                .chain(left_out)
                .chain(standing)
                .collect(),
            points,
        })
    }

    pub fn title(&self) -> &'static str {
        ANALYSES
            .iter()
            .find(|known| known.0 == self.analysis)
            .map_or("", |known| known.1)
    }
}
