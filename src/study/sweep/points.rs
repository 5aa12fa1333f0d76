//! The variants that each analysis runs.

use super::plan::{Base, SweepPoint};
use crate::base::json::plain_number;
use crate::base::statistics::correlation;
use crate::base::{Code, Error, Result, require};
use crate::optimise::ModelName;
use crate::study::{Analysis, Field, Strategy, path, stress_on};
use serde_json::{Value, json};

pub type Points = Result<(String, Vec<SweepPoint>)>;

/// 2 if the analysis can vary this strategy as it is, 1 if it needs a floor, and 0 if it needs another model.
pub fn fit(analysis: Analysis, strategy: &Strategy) -> u8 {
    let (model, has_floors) = (
        strategy.model,
        strategy
            .floors
            .iter()
            .flatten()
            .any(|floor| !floor.penalty().is_ceiling()),
    );
    let fits = match analysis {
        Analysis::FloorLevel if model.takes("floor") => true,
        Analysis::FloorWeight | Analysis::FloorLevel
            if model == ModelName::Deviation && !has_floors =>
        {
            return 1;
        }
        Analysis::FloorWeight | Analysis::FloorLevel | Analysis::Regret => {
            model == ModelName::Deviation
        }
        Analysis::RiskAversion => model == ModelName::Cvar,
        Analysis::TurnoverPenalty | Analysis::Stages => model.takes("turnover_penalty"),
        Analysis::Costs | Analysis::Trust | Analysis::Correlation | Analysis::Names => {
            model.takes("max_assets")
        }
        Analysis::StartDates if !has_floors && !model.takes("floor") => return 1,
        Analysis::StartDates | Analysis::Custom => true,
    };
    2 * u8::from(fits)
}

/// Gives the subject what the analysis needs, and says so.
pub fn adapt(base: &mut Base) {
    let (analysis, strategy) = (base.explore.analysis, &mut base.alone["strategies"][0]);
    if analysis == Analysis::StartDates {
        return;
    }
    let name = strategy["name"].as_str().unwrap_or_default().to_string();
    if analysis == Analysis::RiskAversion || strategy["model"] != "deviation" {
        let (label, model) = if analysis == Analysis::RiskAversion {
            ("CVaR", "cvar")
        } else {
            ("Deviation", "deviation")
        };
        *strategy = json!({"name": label, "model": model});
        base.remark = Some(format!(
            "This analysis does not apply to {name}, so a plain {label} strategy stands in for it."
        ));
    }
    if matches!(analysis, Analysis::FloorWeight | Analysis::FloorLevel) {
        let ceilings = strategy["floors"].as_array().cloned().unwrap_or_default();
        strategy["floors"] = [json!({"level": "98%", "below": 3})]
            .into_iter()
            .chain(ceilings)
            .collect();
        base.remark = Some(base.remark.take().map_or(
            format!("{name} has no floor, so one at 98% is added."),
            |remark| remark + " It has a floor at 98%.",
        ));
    }
}

/// What the analysis does not take from the study.
pub fn left_out(base: &Base) -> Option<String> {
    let has = |keys: &[&str]| {
        keys.iter()
            .any(|key| !path::get(&base.alone, key).is_null())
    };
    let (rules, name) = (
        &base.backtest.rules,
        &base.backtest.rules[base.subject].name,
    );
    match base.explore.analysis {
        Analysis::Regret if has(&["strategies[0].floors", "strategies[0].turnover_penalty"]) => {
            Some(format!(
                "This frontier is of tracking alone, so {name} runs without floors or a \
                 reluctance to trade."
            ))
        }
        Analysis::Correlation
            if has(&[
                "limits",
                "strategies[0].limits",
                "costs.assets",
                "portfolio.holdings",
            ]) =>
        {
            Some(
                "The assets change from point to point, so each starts in cash, without limits or \
                 costs of single assets."
                    .into(),
            )
        }
        Analysis::Costs if has(&["costs.assets"]) => {
            Some("Each cost applies to all assets, in place of their own.".into())
        }
        Analysis::StartDates if rules.iter().any(|rule| rule.true_floors().count() > 1) => {
            Some("Breaches are of each strategy's first floor.".into())
        }
        _ => None,
    }
}

impl Base<'_> {
    pub fn values(&self, usual: &[f64]) -> Result<Vec<f64>> {
        let number = |value: &Value| {
            let percentage = || {
                format!("{}e-2", value.as_str()?.strip_suffix('%')?.trim())
                    .parse()
                    .ok()
            };
            value.as_f64().or_else(percentage).ok_or_else(|| {
                Error::at_key(
                    Code::WrongType,
                    "values",
                    format!("{value} is not a number"),
                    "Give numbers",
                )
            })
        };
        self.explore
            .values
            .as_ref()
            .map_or(Ok(usual.to_vec()), |values| {
                values.iter().map(number).collect()
            })
    }

    fn counts(&self, usual: &[usize]) -> Result<Vec<usize>> {
        let count = |value: f64| {
            require(
                "values",
                if value.fract() == 0.0 {
                    value
                } else {
                    -value.abs()
                },
                1.0..=1e6,
                "whole numbers of 1 or more",
            )
            .map(|value| value as usize)
        };
        self.values(&usual.iter().map(|count| *count as f64).collect::<Vec<_>>())?
            .into_iter()
            .map(count)
            .collect()
    }

    /// The subject's study with these keys set. A key that begins with a dot is the subject's own.
    fn point(
        &self,
        series: &str,
        label: String,
        value: f64,
        changes: &[(&str, Value)],
    ) -> SweepPoint {
        let mut study = self.alone.clone();
        for (key, change) in changes {
            path::set(
                &mut study,
                &if key.starts_with('.') {
                    format!("strategies[0]{key}")
                } else {
                    key.to_string()
                },
                change.clone(),
            );
        }
        SweepPoint {
            series: series.into(),
            label,
            value,
            study: study.to_string(),
        }
    }

    fn each<'a>(
        &self,
        parameter: &str,
        usual: &[f64],
        is_percent: bool,
        changes: impl Fn(f64) -> Vec<(&'a str, Value)>,
    ) -> Points {
        let label = |value: f64| {
            if is_percent {
                plain_number(100.0 * value) + "%"
            } else {
                plain_number(value)
            }
        };
        Ok((
            parameter.into(),
            self.values(usual)?
                .into_iter()
                .map(|value| self.point("", label(value), value, &changes(value)))
                .collect(),
        ))
    }

    fn name_counts(&self, most: usize) -> Vec<usize> {
        [1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 50, 100]
            .into_iter()
            .filter(|count| *count < most)
            .collect()
    }
}

pub fn of(base: &Base) -> Points {
    let (backtest, model) = (base.backtest, &base.alone["strategies"][0]["model"]);
    // A floor that `adapt` adds comes first.
    let floor = backtest.rules[base.subject].first_floor().unwrap_or(0);
    let [penalty, level] = ["below", "level"].map(|key| format!(".floors[{floor}].{key}"));
    match base.explore.analysis {
        Analysis::FloorWeight => base.each(
            "Penalty below the floor",
            &[0.0, 0.3, 1.0, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0],
            false,
            |weight| vec![(penalty.as_str(), weight.into())],
        ),
        Analysis::FloorLevel => base.each(
            "Floor",
            &[0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 1.0],
            true,
            |share| {
                vec![(
                    if model == "deviation" {
                        level.as_str()
                    } else {
                        ".floor"
                    },
                    (plain_number(100.0 * share) + "%").into(),
                )]
            },
        ),
        Analysis::RiskAversion => base.each(
            "Risk aversion",
            &[0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1.0],
            false,
            |aversion| vec![(".risk_aversion", aversion.into())],
        ),
        Analysis::Regret => base.each(
            "Reward for being ahead",
            &[0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0],
            false,
            |reward| {
                vec![
                    (".above", (0.0 - reward).into()),
                    (".below", 1.into()),
                    (".floors", Value::Null),
                    (".turnover_penalty", Value::Null),
                ]
            },
        ),
        Analysis::Costs => base.each(
            "Cost of trading",
            &[0.0, 0.0005, 0.001, 0.002, 0.003, 0.005, 0.01],
            true,
            |cost| vec![("costs", json!({"buy": cost, "sell": cost}))],
        ),
        Analysis::TurnoverPenalty => {
            let scale = if model == "weights" {
                1e-3
            } else if model == "quadratic" {
                0.01 * backtest.portfolio.wealth()
            } else {
                1.0
            };
            base.each(
                "Reluctance to trade",
                &[0.0, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0].map(|penalty| penalty * scale),
                false,
                |penalty| vec![(".turnover_penalty", penalty.into())],
            )
        }
        Analysis::Names => {
            let point = |count: usize| {
                base.point(
                    "",
                    count.to_string(),
                    count as f64,
                    &[(".max_assets", count.into())],
                )
            };
            Ok((
                "Most assets".into(),
                base.counts(&base.name_counts(backtest.market.assets.len().min(30) + 1))?
                    .into_iter()
                    .map(point)
                    .collect(),
            ))
        }
        Analysis::Trust => trust(base),
        Analysis::Stages => stages(base),
        Analysis::Correlation => by_correlation(base),
        Analysis::StartDates => super::start_points::of(base),
        Analysis::Custom => custom(base),
    }
}

fn trust(base: &Base) -> Points {
    let recipe = &base.backtest.recipes[base.backtest.rules[base.subject].recipe];
    let seeds = require(
        "seeds",
        base.explore.seeds.unwrap_or(5) as f64,
        2.0..=100.0,
        "2 to 100 seeds",
    )? as u64;
    let later: usize = recipe.branching[1..]
        .iter()
        .map(|children| children.count(recipe.window))
        .product();
    let mut trees = vec![(
        "As set",
        recipe.branching[0].count(recipe.window),
        json!(recipe.branching),
    )];
    for size in base.counts(&[50, 200, 400, 600])? {
        let mut branching = json!(recipe.branching);
        branching[0] = size.div_ceil(later).into();
        trees.push(("Random", size.div_ceil(later), branching));
    }
    let point = |(series, first, branching): &(&str, usize, Value), seed: u64| {
        let changes = [
            (".scenarios.branching", branching.clone()),
            (".scenarios.seed", seed.into()),
        ];
        base.point(
            series,
            format!("seed {seed}"),
            (first * later) as f64,
            &changes,
        )
    };
    Ok((
        "Scenarios".into(),
        trees
            .iter()
            .flat_map(|tree| {
                (0..seeds).map(move |offset| point(tree, recipe.seed.wrapping_add(offset)))
            })
            .collect(),
    ))
}

fn stages(base: &Base) -> Points {
    let recipe = &base.backtest.recipes[base.backtest.rules[base.subject].recipe];
    let levels = (0..base.backtest.rules[base.subject].floors.len())
        .map(|floor| format!(".floors[{floor}].level"));
    let per_stage: Vec<String> = levels
        .chain([".confidence", ".stage_weights"].map(String::from))
        .collect();
    let mut points = Vec::new();
    for (series, schedule) in [
        ("Deciding at every date", json!(1)),
        ("Deciding once", json!("once")),
    ] {
        for stages in base.counts(&[1, 2, 3, 4])? {
            let later = |stage: usize| {
                recipe
                    .branching
                    .get(stage)
                    .map_or(json!(if stage == 1 { 4 } else { 2 }), |children| {
                        json!(children)
                    })
            };
            let lengths = (0..stages.min(60))
                .map(|stage| recipe.stage_lengths.get(stage).copied().unwrap_or(1))
                .collect();
            let mut changes = vec![
                (
                    ".scenarios.branching",
                    (0..stages.min(60)).map(later).collect(),
                ),
                (".scenarios.stage_lengths", lengths),
                (".rebalance", schedule.clone()),
            ];
            for key in &per_stage {
                if let Value::Array(values) = path::get(&base.alone["strategies"][0], key) {
                    let repeated = values.iter().chain(values.last().into_iter().cycle());
                    changes.push((key, repeated.take(stages.min(60)).cloned().collect()));
                }
            }
            points.push(base.point(
                series,
                crate::base::counted(stages, "stage"),
                stages as f64,
                &changes,
            ));
        }
    }
    Ok(("Stages".into(), points))
}

/// Assets are ranked on the first decision's window, so the choice knows nothing of the test.
fn by_correlation(base: &Base) -> Points {
    let (backtest, recipe) = (base.backtest, base.backtest.rules[base.subject].recipe);
    let assets = backtest.past(0).eligible(recipe);
    let window = backtest.past(0).window(recipe, &assets);
    let column = |at: usize| window.rows().map(|row| row[at]).collect::<Vec<f64>>();
    let benchmark = column(assets.len() + 1);
    let mut ranked: Vec<(f64, &String)> = assets
        .iter()
        .enumerate()
        .map(|(at, &asset)| {
            (
                correlation(&column(at), &benchmark).unwrap_or(0.0),
                &backtest.market.assets[asset],
            )
        })
        .collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let counts = base.counts(&[base.name_counts(assets.len()), vec![assets.len()]].concat())?;
    let mut points = Vec::new();
    for series in ["Most correlated", "Least correlated"] {
        for count in counts.iter().map(|count| assets.len().min(*count)) {
            let names: Vec<&String> = ranked[..count].iter().map(|asset| asset.1).collect();
            // What names the other assets cannot apply.
            let mut changes = vec![
                ("data.assets", json!(names)),
                ("portfolio", json!({"cash": backtest.portfolio.wealth()})),
            ];
            changes.extend(
                ["limits", ".limits", "costs.assets", "today"].map(|key| (key, Value::Null)),
            );
            for key in ["scenarios.stress", "strategies[0].scenarios.stress"] {
                changes.push((
                    key,
                    stress_on(path::get(&base.alone, key), |name| names.contains(&name)),
                ));
            }
            points.push(base.point(series, crate::base::listing(&names), count as f64, &changes));
        }
        ranked.reverse();
    }
    Ok(("Assets".into(), points))
}

fn custom(base: &Base) -> Points {
    let missing = |key: &str, example: &str| {
        Error::at_key(
            Code::MissingKey,
            key,
            format!("this analysis needs its {key}"),
            format!("Give {example}"),
        )
    };
    let key = base.explore.key.as_ref().ok_or_else(|| {
        missing(
            "key",
            "a key of the study, such as scenarios.window or strategies[0].below",
        )
    })?;
    let point = |(index, value): (usize, &Value)| {
        let mut study = base.whole.clone();
        if !crate::study::change(&mut study, key, value.clone()) {
            return Err(Error::at_key(
                Code::UnknownKey,
                "key",
                format!("the study has no place for {key}"),
                "Give a key such as scenarios.window or strategies[0].below",
            ));
        }
        crate::study::Study::parse(&study.to_string()).map_err(|error| error.with_key("key"))?;
        let label = value
            .as_str()
            .map_or_else(|| value.to_string(), String::from);
        Ok(SweepPoint {
            series: String::new(),
            label,
            value: value.as_f64().unwrap_or(index as f64 + 1.0),
            study: study.to_string(),
        })
    };
    let values = base
        .explore
        .values
        .as_ref()
        .ok_or_else(|| missing("values", "a list of values for the key"))?;
    Ok((
        Field::of(key).map_or(key.clone(), |field| field.label.into()),
        values
            .iter()
            .enumerate()
            .map(point)
            .collect::<Result<_>>()?,
    ))
}
