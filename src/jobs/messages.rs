//! The messages between a page and its workers. Both always come from one build, so these have no version.

use crate::market::Summary;
use crate::report::{Block, StudyResult, Table};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// The text of a study, or of a decision.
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
    Workbook {
        tables: Vec<Table>,
        blocks: Vec<Block>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    /// With only the steps since the last update.
    Result(Box<StudyResult>),
    Data(Vec<Summary>),
    Text(String),
    /// In base 64.
    Bytes(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Update {
    pub reply: Reply,
    /// The share that is done. At 1 the job is over.
    pub progress: f64,
}
