//! The messages between a page and its workers. Both always come from one build, so these have no
//! version.

use super::tasks::AnyTask;
use crate::projects::HeldFile;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A job, and the one type that answers it.
pub trait Task: Into<AnyTask> {
    type Reply: DeserializeOwned;
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request<T> {
    /// The text of a study, or of whatever else the task is about.
    pub document: String,
    /// Each file's name, and an id that changes whenever its bytes do.
    pub files: Vec<(String, String)>,
    pub solver: String,
    pub task: T,
}

impl<T> Request<T> {
    pub fn on_files(files: &[HeldFile], task: T) -> Self {
        let files = files
            .iter()
            .map(|file| (file.name.clone(), file.id.clone()))
            .collect();
        Self {
            document: String::new(),
            files,
            solver: "auto".into(),
            task,
        }
    }
}

impl<T: Task> Request<T> {
    pub fn for_sending(self) -> Request<AnyTask> {
        let Self {
            document,
            files,
            solver,
            task,
        } = self;
        Request {
            document,
            files,
            solver,
            task: task.into(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Update<R> {
    /// At a `progress` of 1 the job is over.
    Reply { reply: R, progress: f64 },
    /// A backtest goes on once it has been given these trees, or told to build them.
    Wants(Batch),
}

/// Some dates' trees that several parts of a backtest need.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    /// The scenario config, the first step and the count of parts.
    pub name: [usize; 3],
    /// The part that asks, and all that will.
    pub part: usize,
    pub takers: Vec<usize>,
}

/// Travels as JSON text, since JavaScript would round a large seed and reorder keys that look like
/// numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct AsText<T>(pub T);

impl<T: Serialize> Serialize for AsText<T> {
    fn serialize<S: Serializer>(&self, writer: S) -> Result<S::Ok, S::Error> {
        crate::base::json::to_text(&self.0).serialize(writer)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for AsText<T> {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        crate::base::json::parse_with_path(&String::deserialize(reader)?)
            .map(Self)
            .map_err(D::Error::custom)
    }
}
