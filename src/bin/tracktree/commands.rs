//! What each command does.

use crate::accounts::{account, trades, transactions};
use crate::arguments::{Arguments, Command, Schema, StudyArguments};
use crate::exports::present;
use crate::files::{self, Opened, name_of, print, say, say_error, say_note};
use crate::{exports, progress};
use std::path::{Path, PathBuf};
use tracktree::base::json::{self, to_pretty_text, to_text};
use tracktree::base::{Code, Note};
use tracktree::market::{Decimal, ReadSettings, Source};
use tracktree::portfolio::{ExportSettings, read_holdings_file};
use tracktree::present::export::{all_tables, report_blocks};
use tracktree::present::{grouped, sweep, views};
use tracktree::study::outlook::OutlookResult;
use tracktree::study::{DecisionFile, parse_decision};
use tracktree::study::{EXAMPLE_DATA, EXAMPLES, Study, StudyResult, simulated_example};
use tracktree::{Error, Options};

pub fn execute(arguments: Arguments) -> Result<(), Error> {
    let threads = arguments.threads.map_or(0, usize::from);
    match arguments.command {
        Command::Run(study) => with_study(&study, None, threads, run),
        Command::Explore { study, analysis } => with_study(&study, analysis, threads, explore),
        Command::Trades { study, csv, basket } => {
            let trades = |opened: &Opened, options, export: Option<&Path>| {
                trades(opened, options, export, csv, basket)
            };
            with_study(&study, None, threads, trades)
        }
        Command::Solve {
            decision,
            solver,
            mps,
        } => solve(&decision, solver.name.as_deref(), mps),
        Command::Inspect { files, settings } => inspect(&files, &json::parse(&to_text(&settings))?),
        Command::Outlook(study) => with_study(&study, None, threads, outlook),
        Command::Holdings { file, settings } => holdings(&file, &json::parse(&to_text(&settings))?),
        Command::Transactions { file, settings } => {
            transactions(&file, &json::parse(&to_text(&settings))?)
        }
        Command::Account { study, which } => {
            with_study(&study, None, threads, |opened, _, export| {
                account(opened, which.as_deref(), export)
            })
        }
        Command::Init { folder, simulated } => init(&folder, simulated),
        Command::Schema {
            format: Schema::Study,
        } => print(&to_pretty_text(&schemars::schema_for!(Study))),
        Command::Schema {
            format: Schema::Decision,
        } => print(&to_pretty_text(&schemars::schema_for!(DecisionFile))),
    }
}

fn with_study(
    arguments: &StudyArguments,
    analysis: Option<String>,
    threads: usize,
    act: impl Fn(&Opened, Options, Option<&Path>) -> Result<(), Error>,
) -> Result<(), Error> {
    let opened = Opened::open(&arguments.study, arguments.solver.name.as_deref(), analysis)?;
    let mut options = Options::default();
    options.solver = opened.solver;
    options.threads = threads;
    act(&opened, options, arguments.export.as_deref()).map_err(|error| {
        if error.key().is_some() {
            error.within(&name_of(&arguments.study))
        } else {
            error
        }
    })
}

fn run(opened: &Opened, options: Options, export: Option<&Path>) -> Result<(), Error> {
    let result = progress::shown(options, "dates").backtest(&opened.study, &opened.dataset)?;
    grouped(result.remarks()).iter().for_each(say_note);
    print(&to_text(&result))?;
    if let Some(folder) = export {
        exports::write_all(
            folder,
            &opened.study.heading(),
            &report_blocks(&result, |_| true),
            &all_tables(&result),
            &opened.without_holdings(),
            &[],
        )?;
    }
    report_failures(&result)
}

/// Writes each failed decision to a file, and ends with the last failure's error.
fn report_failures(result: &StudyResult) -> Result<(), Error> {
    let mut outcome = Ok(());
    for (index, strategy) in result.strategies.iter().enumerate() {
        let Some(failure) = &strategy.failure else {
            continue;
        };
        if let Some(decision) = &failure.decision {
            let name =
                format!("failed-decision-{}-{}.json", index + 1, failure.date).replace(' ', "-");
            match files::write(Path::new(&name), decision) {
                Ok(()) => say(&format!(
                    "note: {} keeps its steps before {}; `tracktree solve {name}` repeats that \
                     decision [{}]",
                    strategy.name,
                    failure.date,
                    Code::FailureSaved
                )),
                Err(error) => say(&format!(
                    "note: the failed decision is only in the result. {error} [{}]",
                    error.code()
                )),
            }
        }
        if let Err(earlier) = std::mem::replace(&mut outcome, Err(failure.error.clone())) {
            say_error(&earlier);
        }
    }
    outcome
}

fn explore(opened: &Opened, options: Options, export: Option<&Path>) -> Result<(), Error> {
    let (sweep, outcomes) =
        progress::shown(options, "points").sweep(&opened.study, &opened.dataset)?;
    let blocks = sweep::view(&sweep, &outcomes);
    print(&to_text(&sweep.to_json(&outcomes, &blocks)))?;
    present(
        sweep.title(),
        &blocks,
        export,
        &opened.without_holdings(),
        &[],
    )?;
    // Some points may well be infeasible, but a sweep without any result has failed.
    let mut errors = outcomes
        .iter()
        .flatten()
        .filter_map(|outcome| outcome.as_ref().err());
    if errors.clone().count() == outcomes.len() {
        errors.next().cloned().map_or(Ok(()), Err)
    } else {
        Ok(())
    }
}

fn outlook(opened: &Opened, options: Options, export: Option<&Path>) -> Result<(), Error> {
    let (plan, paths) = progress::shown(options, "paths")
        .look_ahead(&opened.study.clone().of_open_account(), &opened.dataset)?;
    print(&to_text(&OutlookResult::of(&plan, &paths)))?;
    present(
        "Outlook",
        &views::outlook(&plan, &paths),
        export,
        &opened.without_holdings(),
        &[],
    )
}

fn holdings(path: &Path, settings: &ExportSettings) -> Result<(), Error> {
    let mut list = read_holdings_file(
        &name_of(path),
        &files::read(path)?,
        true,
        Decimal::Point,
        settings,
    )?;
    if !list.summary.is_empty() {
        say_note(&Note::general(
            Code::Summary,
            std::mem::take(&mut list.summary),
        ));
    }
    std::mem::take(&mut list.notes).iter().for_each(say_note);
    print(&to_text(&list))
}

fn solve(path: &Path, solver: Option<&str>, mps: bool) -> Result<(), Error> {
    let (solver, in_file) = (solver.unwrap_or("auto").parse()?, |error: Error| {
        error.within(&name_of(path))
    });
    let decision = parse_decision(&files::read_text(path)?).map_err(in_file)?;
    if mps {
        return print(&tracktree::optimise::solve::to_mps(&decision).map_err(in_file)?);
    }
    let solution = tracktree::optimise::solve::solve(&decision, solver)
        .map_err(in_file)?
        .solution;
    solution.fallback.iter().for_each(|why| {
        say(&format!(
            "note: {why}, so another solver decided [{}]",
            why.code
        ))
    });
    print(&to_text(&solution))?;
    match &solution.convergence {
        Some(convergence) if !convergence.converged => Err(Error::no_solution(
            Code::NotConverged,
            format!(
                "the hedging solver has not converged in {} iterations; the plan printed is the \
                 best that it found",
                solution.iterations
            ),
            "Use the auto solver for the optimum",
        )),
        _ => Ok(()),
    }
}

fn inspect(paths: &[PathBuf], settings: &ReadSettings) -> Result<(), Error> {
    let contents = paths
        .iter()
        .map(|path| Ok((name_of(path), files::read(path)?)))
        .collect::<Result<Vec<_>, Error>>()?;
    let sources: Vec<Source> = contents
        .iter()
        .map(|(name, bytes)| Source {
            name,
            bytes,
            settings: settings.clone(),
        })
        .collect();
    let dataset = tracktree::market::read(&sources)?;
    dataset
        .readings
        .iter()
        .for_each(|reading| say(&format!("note: {} [{}]", reading.summary(), Code::Summary)));
    dataset.notes.iter().for_each(say_note);
    match dataset.first_fault() {
        Some(fault) => Err(fault.clone()),
        None => print(&to_text(
            &serde_json::json!({"series": dataset.summaries()}),
        )),
    }
}

fn init(folder: &Path, is_simulated: bool) -> Result<(), Error> {
    let (named, data) = if is_simulated {
        (simulated_example().into(), "a simulated market")
    } else {
        let returns = include_str!("../../../examples/us-industries.csv");
        let named = vec![
            ("study.json", EXAMPLES[0].text.into()),
            (EXAMPLE_DATA, returns.into()),
        ];
        (
            named,
            "monthly returns from Kenneth R. French's data library",
        )
    };
    let in_folder = |(name, text): (&str, String)| (folder.join(name), text);
    let contents: Vec<_> = named.into_iter().map(in_folder).collect();
    if let Some((taken, _)) = contents.iter().find(|(path, _)| path.exists()) {
        return Err(Error::input(
            Code::FileExists,
            name_of(taken),
            "it exists already, and is left as it is",
            "Give an empty folder: tracktree init FOLDER",
        ));
    }
    contents
        .iter()
        .try_for_each(|(path, text)| files::write(path, text))?;
    say(&format!(
        "wrote a study, and {data}. Next: tracktree run {}",
        name_of(&contents[0].0)
    ));
    Ok(())
}
