//! The commands and their flags.

use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

/// Index tracking with floors and trading costs, on scenario trees.
///
/// Results go to standard output as JSON; notes and progress go to standard error.
/// A file named - is standard input.
/// Exit status: 0 done, 1 no solution, 2 bad input.
#[derive(Parser)]
#[command(name = "tracktree", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads for strategies and sweep points; the output is the same for any number
    /// [default: every core]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Backtest a study's strategies and print the result
    Run(StudyArguments),
    /// Run a study's sweep: a frontier, a test of its tree, every start date and so on
    Explore {
        #[command(flatten)]
        study: StudyArguments,
        /// In place of the study's explore.analysis: floor_weight, floor_level, risk_aversion,
        /// regret, costs, turnover_penalty, trust, stages, correlation, names, start_dates,
        /// tax_aversion or custom
        #[arg(long)]
        analysis: Option<String>,
    },
    /// Print today's orders for the holdings in a study's `today`
    Trades {
        #[command(flatten)]
        study: StudyArguments,
        /// Print the orders as CSV
        #[arg(long)]
        csv: bool,
        /// Print the orders as a file for Interactive Brokers' BasketTrader
        #[arg(long, conflicts_with = "csv")]
        basket: bool,
    },
    /// Run each strategy forward from today, on resampled runs of the whole history
    Outlook(StudyArguments),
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
        #[command(flatten)]
        settings: Box<ReadArguments>,
    },
    /// Show how a list of holdings or a broker's export is read: shares, money, cash and tax lots
    Holdings {
        /// CSV, text or a workbook
        file: PathBuf,
        #[command(flatten)]
        settings: ExportArguments,
    },
    /// Read a broker's history as a study's transactions, with the shares that they add up to
    Transactions {
        /// CSV, a workbook, OFX, QFX or Flex XML
        file: PathBuf,
        #[command(flatten)]
        settings: HistoryArguments,
    },
    /// Print how the account in a study's `today` has done: its value, lots, sales and tax years
    Account {
        #[command(flatten)]
        study: StudyArguments,
        /// One of the study's accounts
        #[arg(long = "account", value_name = "NAME")]
        which: Option<String>,
    },
    /// Write an example study and its data
    Init {
        #[arg(default_value = ".")]
        folder: PathBuf,
        /// A simulated index of 300 stocks, with weights and sectors
        #[arg(long)]
        simulated: bool,
    },
    /// Print the JSON Schema of a file format
    Schema { format: Schema },
}

#[derive(Clone, clap::ValueEnum)]
pub enum Schema {
    Study,
    Decision,
}

#[derive(Args)]
pub struct StudyArguments {
    /// A study (JSON), or a project saved by the page
    pub study: PathBuf,
    #[command(flatten)]
    pub solver: SolverArgument,
    /// Also write each chart (SVG, PNG), each table (CSV), a workbook and an HTML report into
    /// this folder
    #[arg(long, value_name = "FOLDER")]
    pub export: Option<PathBuf>,
}

#[derive(Args)]
pub struct SolverArgument {
    /// auto (the default: the fastest that fits), tree, simplex, conic or hedging
    #[arg(long = "solver", value_name = "SOLVER")]
    pub name: Option<String>,
}

/// The keys of a study's `data.read`, for every file.
#[derive(Args, serde::Serialize)]
#[command(next_help_heading = "How to read, where the file does not show it")]
pub struct ReadArguments {
    /// The sheet of a workbook
    #[arg(long)]
    sheet: Option<String>,
    /// Such as windows-1252 or shift_jis
    #[arg(long)]
    encoding: Option<String>,
    /// comma, semicolon, tab, bar or space
    #[arg(long)]
    separator: Option<String>,
    /// point or comma
    #[arg(long)]
    decimal: Option<String>,
    /// year_first, day_first, month_first, serial or none
    #[arg(long)]
    dates: Option<String>,
    /// The last year that two digits may mean [default: 2039]
    #[arg(long)]
    last_year: Option<u32>,
    /// wide, long or fields
    #[arg(long)]
    layout: Option<String>,
    /// The heading of the column to take, where each series has several
    #[arg(long)]
    column: Option<String>,
    /// prices, returns, percent, growth, yield or yield_percent
    #[arg(long)]
    values: Option<String>,
    /// Beside dividends or splits: as_traded, split_adjusted or adjusted
    #[arg(long)]
    close: Option<String>,
    /// The name of a file's only series
    #[arg(long)]
    name: Option<String>,
    /// Moves every date this many weekdays later
    #[arg(long, allow_hyphen_values = true)]
    shift: Option<i32>,
    /// Which of a date's different values to keep: first or last
    #[arg(long)]
    duplicates: Option<String>,
    /// skip takes text and impossible prices as missing
    #[arg(long)]
    bad_values: Option<String>,
    /// restate: where files differ on a series, the later one counts
    #[arg(long)]
    overlap: Option<String>,
}

/// The keys of a study's `today.export`.
#[derive(Args, serde::Serialize)]
#[command(next_help_heading = "How to read, where the file does not show it")]
pub struct ExportArguments {
    /// One of several accounts or sheets, by its name or number; all adds them up
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// month_first or day_first
    #[arg(long)]
    dates: Option<String>,
    /// What one security's rows on several dates are: purchases or snapshots
    #[arg(long)]
    rows: Option<String>,
    /// What the column of costs is the cost of: share or lot
    #[arg(long)]
    cost: Option<String>,
    /// ignore takes the rows although they do not add up to the file's own total
    #[arg(long)]
    total: Option<String>,
}

/// The keys of `today.export` that are for a history.
#[derive(Args, serde::Serialize)]
#[command(next_help_heading = "How to read, where the file does not show it")]
pub struct HistoryArguments {
    /// One of several accounts, by its name or number; all adds them up
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// month_first or day_first
    #[arg(long)]
    dates: Option<String>,
    /// The currency in which the account is kept
    #[arg(long)]
    currency: Option<String>,
    /// The heading of a column, as in date=Booked; may be repeated
    #[arg(long = "column", value_name = "COLUMN=HEADING", value_parser = pair)]
    #[serde(serialize_with = "as_object")]
    columns: Vec<(String, String)>,
    /// What the rows of a type are, as in Gutschrift=dividend; may be repeated
    #[arg(long = "type", value_name = "WORD=TYPE", value_parser = pair)]
    #[serde(serialize_with = "as_object")]
    types: Vec<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("it has no =")?;
    Ok((key.trim().into(), value.trim().into()))
}

fn as_object<S: serde::Serializer>(
    pairs: &[(String, String)],
    writer: S,
) -> Result<S::Ok, S::Error> {
    writer.collect_map(pairs.iter().cloned())
}
