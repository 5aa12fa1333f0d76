//! Scenario trees that the caller makes from each date's past.

use crate::base::{Code, Error, Result, counted, json};
use crate::engine::{Backtest, Past};
use crate::forecast::{BenchmarkAs, Tree};
use crate::study::format::decision_file::{TreeEntry, read_tree};
use std::sync::Arc;

/// Gets a date's past and answers with its tree, both as JSON. `None` cancels the backtest.
pub type MakeTree<'a> = dyn FnMut(&str) -> Option<String> + Send + 'a;

/// The scenario configs whose trees are replaced. A floor that is sized to survive a fall keeps its own.
pub fn replaced_configs(backtest: &Backtest) -> Result<Vec<usize>> {
    let planners = backtest
        .rules
        .iter()
        .filter(|rule| rule.model().is_some() && !rule.protects());
    let mut scenario_configs: Vec<usize> = planners.map(|rule| rule.scenario_config).collect();
    scenario_configs.sort_unstable();
    scenario_configs.dedup();
    let refuse = |key: &str, cause: &str, remedy: &str| {
        Err(Error::at_key(
            Code::OwnScenariosDoNotFit,
            key,
            cause,
            remedy,
        ))
    };
    if scenario_configs.is_empty() {
        return refuse(
            "strategies",
            "none of them would use your scenarios",
            "Add deviation, quadratic, cvar, weights, static or cppi",
        );
    }
    for scenario_config in scenario_configs
        .iter()
        .map(|&index| &backtest.scenario_configs[index])
    {
        if !scenario_config.stress.is_empty() {
            return refuse(
                "scenarios.stress",
                "your scenarios would replace these rows",
                "Remove them, and put them among yours",
            );
        }
        if scenario_config.benchmark == BenchmarkAs::Current {
            return refuse(
                "scenarios.benchmark",
                "your scenarios have the benchmark's returns",
                "Remove this key",
            );
        }
    }
    Ok(scenario_configs)
}

pub fn own_tree(past: &Past, scenario_config: usize, make: &mut MakeTree) -> Result<Arc<Tree>> {
    let assets = past.eligible(scenario_config);
    let (window, stage_lengths) = (
        past.window(scenario_config, &assets),
        past.stage_lengths(scenario_config),
    );
    let outcomes = || (0..window.count()).map(|row| window.outcome(row));
    let asked = serde_json::json!({
        "date": past.date(),
        "assets": Vec::from_iter(assets.iter().map(|&asset| &past.names()[asset])),
        "stage_lengths": stage_lengths,
        "dates": past.window_dates(scenario_config),
        "returns": Vec::from_iter(outcomes().map(|it| it.assets)),
        "cash_returns": Vec::from_iter(outcomes().map(|it| it.cash)),
        "benchmark_returns": Vec::from_iter(outcomes().map(|it| it.benchmark)),
    });
    let answer = make(&asked.to_string()).ok_or_else(Error::cancelled)?;
    let on_date = |error: Error| error.within(&format!("your scenarios for {}", past.date()));
    let entries: Vec<TreeEntry> = json::parse(&answer).map_err(on_date)?;
    let tree = read_tree(&entries, assets.len()).map_err(on_date)?;
    // Floors and interest are planned stage by stage.
    if tree.stages() != stage_lengths.len() {
        let [own, planned] =
            [tree.stages(), stage_lengths.len()].map(|count| counted(count, "stage"));
        return Err(on_date(Error::at_key(
            Code::OwnScenariosDoNotFit,
            "scenarios.branching",
            format!("they have {own}, and the study plans for {planned}"),
            "Give it one entry for each stage of yours",
        )));
    }
    Ok(Arc::new(tree))
}
