//! What each command does.

use crate::arguments::{Arguments, Command, StudyArguments};
use crate::files::{self, name_of, print, say};
use crate::{exports, progress};
use std::path::{Path, PathBuf};
use tracktree::backtest::Simulator;
use tracktree::json::{self, to_text};
use tracktree::market::{ReadSettings, Source};
use tracktree::model::Decision;
use tracktree::report::StudyResult;
use tracktree::report::export::{all_tables, report_blocks};
use tracktree::{Error, Solver};

pub fn execute(arguments: Arguments) -> Result<(), Error> {
    if let Some(threads) = arguments.threads {
        let refused = |error: rayon::ThreadPoolBuildError| Error::input("--threads", error.to_string(), "Use fewer");
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global().map_err(refused)?;
    }
    match arguments.command {
        Command::Run(study) => run(&study),
        Command::Solve { decision, solver, mps } => solve(&decision, solver.name.parse()?, mps),
        Command::Inspect { files, settings } => inspect(&files, &json::parse(&to_text(&settings))?),
    }
}

fn run(arguments: &StudyArguments) -> Result<(), Error> {
    let solver = arguments.solver.name.parse()?;
    let (study, text, dataset) = files::open_study(&arguments.study)?;
    let backtest = study.prepare(&dataset, solver).map_err(|error| error.within(&name_of(&arguments.study)))?;
    let (bar, rules) = (progress::bar(backtest.steps, "dates"), 0..backtest.rules.len());
    let mut simulator = Simulator::new(backtest, rules);
    while !simulator.is_done() {
        simulator.advance()?;
        bar.inc(1);
    }
    drop(bar);
    let result = StudyResult::of(&simulator, 0);
    result.remarks().iter().for_each(|note| say(&format!("note: {note}")));
    print(&to_text(&result))?;
    if let Some(folder) = &arguments.export {
        exports::write_all(folder, study.heading(), &report_blocks(&result), &all_tables(&result), &text)?;
    }
    report_failures(&result)
}

/// Writes each failed decision to a file, and ends with the last failure's error.
fn report_failures(result: &StudyResult) -> Result<(), Error> {
    let mut outcome = Ok(());
    for (index, strategy) in result.strategies.iter().enumerate() {
        let Some(failure) = &strategy.failure else { continue };
        if let Some(decision) = &failure.decision {
            let name = format!("failed-decision-{}-{}.json", index + 1, failure.date).replace(' ', "-");
            match files::write(Path::new(&name), decision) {
                Ok(()) => say(&format!(
                    "note: {} keeps its steps before {}; `tracktree solve {name}` repeats that decision",
                    strategy.name, failure.date
                )),
                Err(error) => say(&format!("note: the failed decision is only in the result. {error}")),
            }
        }
        if let Err(earlier) = std::mem::replace(&mut outcome, Err(failure.error.clone())) {
            say(&format!("error: {earlier}"));
        }
    }
    outcome
}

fn solve(path: &Path, solver: Solver, mps: bool) -> Result<(), Error> {
    let in_file = |error: Error| error.within(&name_of(path));
    let decision = Decision::parse(&files::read_text(path)?).map_err(in_file)?;
    if mps {
        return print(&tracktree::solve::to_mps(&decision));
    }
    let solution = tracktree::solve::solve(&decision, solver).map_err(in_file)?.solution;
    solution.fallback.iter().for_each(|why| say(&format!("note: {why}, so another solver decided")));
    print(&to_text(&solution))?;
    match &solution.convergence {
        Some(convergence) if !convergence.converged => Err(Error::no_solution(
            format!(
                "the hedging solver has not converged in {} iterations; the plan printed is the best that it found",
                solution.iterations
            ),
            "Use the auto solver for the optimum",
        )),
        _ => Ok(()),
    }
}

fn inspect(paths: &[PathBuf], settings: &ReadSettings) -> Result<(), Error> {
    let contents =
        paths.iter().map(|path| Ok((name_of(path), files::read(path)?))).collect::<Result<Vec<_>, Error>>()?;
    let sources: Vec<Source> =
        contents.iter().map(|(name, bytes)| Source { name, bytes, settings: settings.clone() }).collect();
    let dataset = tracktree::market::read(&sources)?;
    dataset.readings.iter().for_each(|reading| say(&format!("note: {}", reading.summary())));
    dataset.notes.iter().for_each(|note| say(&format!("note: {note}")));
    match dataset.first_fault() {
        Some(fault) => Err(fault.clone()),
        None => print(&to_text(&serde_json::json!({"series": dataset.summaries()}))),
    }
}
