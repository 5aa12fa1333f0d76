//! The file that spells out one optimisation.

use super::models::{Floors, ModelSettings};
use super::strategy::Strategy;
use super::strategy_file::StrategyFile;
use crate::base::json::{self, file_format, spelling};
use crate::base::{Code, Error, Result, at_most, require};
use crate::forecast::{Branch, MAX_STAGES, Tree, check_size};
use crate::market::Labels;
use crate::market::Returns;
use crate::optimise::{
    Cvar, Decision, Deviation, Model, Objective, Quadratic, Restrictions, Static, Weights,
};
use crate::portfolio::{
    AN_AMOUNT, CostRates, Floor, Limits, MAX_FLOORS, MAX_MONEY, PerStage, Portfolio, check_names,
};
use std::sync::Arc;

file_format! {
    /// One optimisation with its scenario tree spelled out.
    pub struct DecisionFile {
        /// The address of this format's JSON Schema, for editors.
        #[serde(rename = "$schema")]
        pub schema: Option<String>,
        /// The format's version: 1.
        pub version: u32,
        pub assets: Vec<String>,
        /// Money in each asset now; none when absent.
        pub holdings: Option<Vec<f64>>,
        #[serde(default)]
        pub cash: f64,
        /// The benchmark's level now; the portfolio's wealth when absent.
        pub benchmark_value: Option<f64>,
        #[serde(default)]
        pub costs: CostRates,
        pub strategy: StrategyFile,
        /// The root is node 0, and entry i is node i + 1. Parents come first.
        pub tree: Vec<TreeEntry>,
    }
}

file_format! {
    pub struct TreeEntry {
        pub parent: usize,
        /// Conditional on the parent.
        pub probability: f64,
        /// One return for each asset.
        pub returns: Vec<f64>,
        #[serde(default)]
        pub cash_return: f64,
        pub benchmark_return: f64,
    }
}

pub fn parse_decision(text: &str) -> Result<Decision> {
    let file: DecisionFile = json::parse_versioned(text, |file: &DecisionFile| file.version)?;
    let assets = file.assets.len();
    check_names(&file.assets, "assets")?;
    let holdings = file.holdings.unwrap_or_else(|| vec![0.0; assets]);
    one_for_each_asset("holdings", holdings.len(), assets)?;
    for (asset, held) in holdings.iter().enumerate() {
        require(
            &format!("holdings[{asset}]"),
            *held,
            0.0..=MAX_MONEY,
            AN_AMOUNT,
        )?;
    }
    let portfolio = Portfolio {
        holdings,
        cash: require("cash", file.cash, 0.0..=MAX_MONEY, AN_AMOUNT)?,
    };
    let wealth = portfolio.wealth();
    if wealth <= 0.0 {
        return Err(Error::at_key(
            Code::NothingToInvest,
            "cash",
            "there is nothing to invest",
            "Give cash or holdings above zero",
        ));
    }
    let benchmark_value = file.benchmark_value.unwrap_or(wealth);
    require(
        "benchmark_value",
        benchmark_value,
        f64::MIN_POSITIVE..=MAX_MONEY,
        "a level above zero, in the portfolio's money",
    )?;
    let tree = read_tree(&file.tree, assets)?;
    let model = read_model(file.strategy, &file.assets, tree.stages(), wealth)
        .map_err(|error| error.under("strategy"))?;
    let costs = file.costs.for_assets(&file.assets)?;
    if costs.fee > 0.0 {
        let cause = "a single decision has no fee for each order";
        return Err(Error::at_key(
            Code::KeyNotTaken,
            "costs.fixed",
            cause,
            "Remove it, or use a study",
        ));
    }
    Ok(Decision {
        assets: file.assets,
        portfolio,
        benchmark_value,
        costs,
        model,
        tree: Arc::new(tree),
        keeps_names: false,
    })
}

/// The text that `tracktree solve` reads back as this decision.
pub fn decision_to_json(decision: &Decision) -> String {
    let entry = |node: usize| {
        let (branch, outcome) = (decision.tree.branch(node), decision.tree.outcome(node));
        TreeEntry {
            parent: branch.parent,
            probability: branch.probability,
            returns: outcome.assets.to_vec(),
            cash_return: outcome.cash,
            benchmark_return: outcome.benchmark,
        }
    };
    json::to_text(&json::without_nulls(&DecisionFile {
        schema: None,
        version: json::VERSION,
        assets: decision.assets.clone(),
        holdings: Some(decision.portfolio.holdings.clone()),
        cash: decision.portfolio.cash,
        benchmark_value: Some(decision.benchmark_value),
        costs: CostRates::of(&decision.costs, &decision.assets),
        strategy: Strategy::from(settings_of(&decision.model, &decision.assets)).into(),
        tree: (1..decision.tree.nodes()).map(entry).collect(),
    }))
}

fn read_model(file: StrategyFile, assets: &[String], stages: usize, wealth: f64) -> Result<Model> {
    let strategy = Strategy::try_from(file)?;
    if let Floors::Listed(floors) = strategy.model.floors() {
        at_most("floors", floors.len(), MAX_FLOORS)?;
    }
    let moves = |floor: &Floor| floor.growth.is_some() || floor.trailing.is_some();
    if let Floors::Listed(floors) = strategy.model.floors()
        && let Some(index) = floors.iter().position(moves)
    {
        return Err(Error::at_key(
            Code::MovingFloorInDecision,
            format!("floors[{index}]"),
            "a single decision has no dates for a floor to move through",
            "Give its level for each stage",
        ));
    }
    let mandate = strategy
        .limits()
        .cloned()
        .unwrap_or_default()
        .check(assets, &Labels::default())?;
    let model = match &strategy.model {
        ModelSettings::Deviation(settings) => settings.model(stages, wealth),
        ModelSettings::Quadratic(settings) => settings.model(),
        ModelSettings::Cvar(settings) => settings.model(stages),
        ModelSettings::Weights(settings) => settings.model(stages),
        ModelSettings::Static(settings) => settings.model(),
        ModelSettings::EqualWeight
        | ModelSettings::Cppi(_)
        | ModelSettings::Protect(_)
        | ModelSettings::Track(_)
        | ModelSettings::Largest(_) => {
            let name = spelling(&strategy.model.name());
            Err(Error::at_key(
                Code::ModelForStudiesOnly,
                "model",
                format!("{name} is a strategy for studies, not a single optimisation"),
                "Use deviation, quadratic, cvar, weights or static",
            ))
        }
    }?;
    let model = Model { mandate, ..model };
    model.check_cap(assets.len(), false)?;
    Ok(model)
}

/// The settings that read back as this model.
fn settings_of(model: &Model, assets: &[String]) -> ModelSettings {
    let limits = Limits::of(&model.mandate, assets);
    let restrictions = Restrictions {
        max_weight: model.max_weight,
        max_assets: model.max_assets,
        search_budget: model.search_budget,
        limits: Some(limits).filter(|limits| *limits != Limits::default()),
    };
    let turnover_penalty = Some(model.turnover_penalty).filter(|penalty| *penalty > 0.0);
    let each = |values: &[f64]| Some(PerStage::Each(values.to_vec()));
    match &model.objective {
        Objective::Deviation { tracking, floors } => ModelSettings::Deviation(Deviation {
            above: Some(tracking.above),
            below: Some(tracking.below),
            floors: Some(floors.iter().map(|floor| floor.to_floor()).collect()),
            turnover_penalty,
            restrictions,
        }),
        Objective::Quadratic => ModelSettings::Quadratic(Quadratic {
            turnover_penalty,
            restrictions,
        }),
        Objective::Cvar {
            risk_aversion,
            confidence,
            stage_weights,
        } => ModelSettings::Cvar(Cvar {
            risk_aversion: Some(*risk_aversion),
            confidence: each(confidence),
            stage_weights: each(stage_weights),
            turnover_penalty,
            restrictions,
        }),
        Objective::Weights { stage_weights } => ModelSettings::Weights(Weights {
            stage_weights: each(stage_weights),
            turnover_penalty,
            restrictions,
        }),
        Objective::Static {
            measure,
            returns,
            min_return,
        } => ModelSettings::Static(Static {
            measure: Some(*measure),
            min_return: *min_return,
            returns: Some(*returns),
            restrictions,
        }),
    }
}

fn one_for_each_asset(key: &str, count: usize, assets: usize) -> Result<()> {
    if count == assets {
        return Ok(());
    }
    Err(Error::at_key(
        Code::WrongLength,
        key,
        format!("there are {count} values for {assets} assets"),
        "Give one for each asset, in the same order",
    ))
}

pub(crate) fn read_tree(entries: &[TreeEntry], assets: usize) -> Result<Tree> {
    if entries.is_empty() {
        return Err(Error::at_key(
            Code::EmptyTree,
            "tree",
            "the tree has no scenario",
            "Give the root at least one child",
        ));
    }
    check_size(entries.len() as f64 + 1.0, assets, "tree")?;
    let mut outcomes = Returns::new(assets);
    for (index, entry) in entries.iter().enumerate() {
        check_entry(entry, index, assets)
            .map_err(|error| error.under(&format!("tree[{index}]")))?;
        outcomes.push(
            entry
                .returns
                .iter()
                .copied()
                .chain([entry.cash_return, entry.benchmark_return]),
        );
    }
    let branch = |(outcome, entry): (usize, &TreeEntry)| Branch {
        parent: entry.parent,
        probability: entry.probability,
        outcome,
    };
    let tree = Tree::new(outcomes, entries.iter().enumerate().map(branch).collect());
    let depth = (0..tree.nodes())
        .map(|node| tree.stage(node))
        .max()
        .unwrap_or(0);
    if depth > MAX_STAGES {
        return Err(Error::at_key(
            Code::TreeTooLarge,
            "tree",
            format!("the tree has more than {MAX_STAGES} stages"),
            "Use fewer, longer stages",
        ));
    }
    for node in 0..tree.nodes() {
        let children = tree.children(node);
        let total: f64 = tree.chances(node).sum();
        if children.is_empty() && tree.stage(node) != depth {
            let cause = format!(
                "node {node} is a leaf at depth {}, and other leaves are at depth {depth}",
                tree.stage(node)
            );
            return Err(Error::at_key(
                Code::UnevenDepth,
                format!("tree[{}]", node - 1),
                cause,
                "Give every path the same number of stages",
            ));
        }
        if !children.is_empty() && (total - 1.0).abs() > 1e-6 {
            let cause = format!(
                "the probabilities of the children of node {node} sum to {}",
                (total * 1e9).round() / 1e9
            );
            let remedy = "Make them sum to 1: each is conditional on its parent";
            return Err(Error::at_key(
                Code::ProbabilitiesDoNotSum,
                format!("tree[{}].probability", children[0] - 1),
                cause,
                remedy,
            ));
        }
    }
    Ok(tree)
}

fn check_entry(entry: &TreeEntry, index: usize, assets: usize) -> Result<()> {
    if entry.parent > index {
        let cause = format!(
            "node {} has parent {}, which does not come before it",
            index + 1,
            entry.parent
        );
        return Err(Error::at_key(
            Code::ParentAfterChild,
            "parent",
            cause,
            "List parents first: the root is node 0, and entry i is node i + 1",
        ));
    }
    require(
        "probability",
        entry.probability,
        0.0..=1.0,
        "a probability from 0 to 1",
    )?;
    one_for_each_asset("returns", entry.returns.len(), assets)?;
    let a_return = |key: &str, value: f64| {
        require(
            key,
            value,
            -1.0..=1e6,
            "a return of -1 or more, as a fraction: 0.02 is 2%",
        )
    };
    entry
        .returns
        .iter()
        .try_for_each(|value| a_return("returns", *value).map(drop))?;
    a_return("cash_return", entry.cash_return)?;
    a_return("benchmark_return", entry.benchmark_return).map(drop)
}
