//! The messages between a page and its workers. Both always come from one build, so these have no version.

use crate::base::Day;
use crate::present::Block;
use crate::present::views::{Arrival, DataView};
use crate::study::sweep::{PointResult, Sweep};
use crate::study::{Analysis, StudyResult};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// The text of a study, or of whatever else the task is about.
    pub document: String,
    /// Each file's name, and an id that changes whenever its bytes do.
    pub files: Vec<(String, String)>,
    pub solver: String,
    pub task: Task,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    /// Runs every `parts`-th strategy from the `part`-th, and streams the steps.
    Backtest {
        part: usize,
        parts: usize,
    },
    Solve,
    /// Describes the study's data.
    Data,
    /// Fits the study to its data.
    Suggest,
    /// Lists the points of the study's `explore`.
    Plan,
    Point(Analysis),
    Scenarios(Box<Arrival>),
    Trades {
        now: Option<Day>,
    },
    /// Reads holdings from the document, or from the one file if there is one.
    Holdings {
        in_shares: bool,
        usual_mark: crate::market::Decimal,
    },
    /// Tables and blocks, as JSON: the lean worker then needs no code to read them before it passes the job on.
    Workbook(String),
    Save,
    /// Reads the one file as a project or a study.
    Open,
    /// Applies changes to the study, and describes the keys that a reader may move.
    Adjust {
        changes: Vec<(String, f64)>,
        keys: Vec<String>,
    },
    /// Draws a result for an embedded element.
    Draw {
        result: Box<StudyResult>,
        views: Vec<String>,
        width: f64,
        theme: crate::present::draw::Theme,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    /// With only the steps since the last update.
    Result(Box<StudyResult>),
    /// The backtest goes on once it has been given these trees, or told to build them.
    Wants(Batch),
    Data(DataView),
    Sweep(Sweep),
    Outcome(PointResult),
    Blocks(Vec<Block>),
    /// Today's orders, and the text of the `today` that they lead to.
    Orders(Vec<Block>, String),
    Text(String),
    /// In base 64.
    Bytes(String),
    /// Each file is a name and base 64.
    Project {
        study: String,
        solver: String,
        files: Vec<(String, String)>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Update {
    pub reply: Reply,
    /// The share that is done. At 1 the job is over.
    pub progress: f64,
}

/// Some dates' trees that several parts of a backtest need.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    /// The recipe, the first step and the count of parts.
    pub name: [usize; 3],
    /// The part that asks, and all that will.
    pub part: usize,
    pub takers: Vec<usize>,
}
