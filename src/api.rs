//! The stable interface: the command line's three calls, on text and bytes.

use crate::base::Error;
use crate::base::json::to_text;
use crate::engine::Simulator;
use crate::market::Source;
use crate::optimise::solve::Solver;
use crate::study::{Study, StudyResult, parse_decision};

/// How to run a study or solve a decision. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub solver: Solver,
}

/// Runs a study and returns its result. `files` pairs each name in the study's `data.files` with its bytes.
///
/// A strategy whose solve fails keeps the steps before that date, and has a `failure` in the result.
pub fn run(study: &str, files: &[(&str, &[u8])], options: &Options) -> Result<String, Error> {
    let study = Study::parse(study)?;
    let backtest = study.prepare(&study.data.read_from(files)?, options.solver)?;
    let rules = 0..backtest.rules.len();
    Ok(to_text(&StudyResult::of(
        &Simulator::new(backtest, rules).finish()?,
        0,
    )))
}

/// Solves a decision and returns its solution.
pub fn solve(decision: &str, options: &Options) -> Result<String, Error> {
    Ok(to_text(
        &crate::optimise::solve::solve(&parse_decision(decision)?, options.solver)?.solution,
    ))
}

/// Describes each series of these files, given as names and bytes.
pub fn inspect(files: &[(&str, &[u8])]) -> Result<String, Error> {
    let sources: Vec<Source> = files
        .iter()
        .map(|&(name, bytes)| Source {
            name,
            bytes,
            settings: Default::default(),
        })
        .collect();
    let dataset = crate::market::read(&sources)?;
    dataset.first_fault().map_or_else(
        || Ok(to_text(&serde_json::json!({"series": dataset.summaries()}))),
        |fault| Err(fault.clone()),
    )
}
