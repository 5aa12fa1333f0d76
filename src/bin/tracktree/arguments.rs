//! The commands and their flags.

use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

/// Index tracking with floors and trading costs, on scenario trees.
///
/// Results go to standard output as JSON; notes and progress go to standard error.
/// Exit status: 0 done, 1 no solution, 2 bad input.
#[derive(Parser)]
#[command(name = "tracktree", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads for strategies and sweep points; the output is the same for any number [default: every core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Backtest a study's strategies and print the result
    Run(StudyArguments),
    /// Solve one decision and print the solution
    Solve {
        /// A decision file (JSON)
        decision: PathBuf,
        #[command(flatten)]
        solver: SolverArgument,
        /// Print the program in MPS format, for another solver, and do not solve it
        #[arg(long)]
        mps: bool,
    },
    /// Show how data files are read: each series with its kind, count, and first and last value
    Inspect {
        /// Files of prices or returns
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
}

#[derive(Args)]
pub struct StudyArguments {
    /// A study file (JSON)
    pub study: PathBuf,
    #[command(flatten)]
    pub solver: SolverArgument,
    /// Also write each chart (SVG, PNG), each table (CSV), a workbook and an HTML report into this folder
    #[arg(long, value_name = "FOLDER")]
    pub export: Option<PathBuf>,
}

#[derive(Args)]
pub struct SolverArgument {
    /// auto (the fastest that fits), tree, simplex, conic or hedging
    #[arg(long = "solver", value_name = "SOLVER", default_value = "auto")]
    pub name: String,
}
