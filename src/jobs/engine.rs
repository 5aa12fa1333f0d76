//! Runs one job at a time, in slices, so that a worker can report progress and be cancelled.

use super::messages::{Reply, Request, Task, Update};
use crate::backtest::Simulator;
use crate::error::{Error, Result};
use crate::json::{self, to_text};
use crate::market::Dataset;
use crate::model::Decision;
use crate::report::StudyResult;
use crate::report::export::to_workbook;
use crate::study::{Data, Study, suggest};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use web_time::{Duration, Instant};

const SLICE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Engine {
    /// The latest data, under the key of what it was read from.
    dataset: Option<(String, Dataset)>,
    running: Option<Simulator>,
}

/// The study's `data` alone, so that files can be described while another setting is wrong.
fn data_of(request: &Request) -> Result<Data> {
    #[derive(serde::Deserialize)]
    struct OnlyData {
        data: Data,
    }
    Ok(json::parse::<OnlyData>(&request.document)?.data)
}

fn dataset_key(request: &Request, data: &Data) -> String {
    to_text(&(&request.files, &data.files, &data.read))
}

impl Engine {
    /// Whether `start` needs the bytes of the request's files.
    pub fn needs_files(&self, request: &Request) -> bool {
        let is_read = |data: Data| self.dataset.as_ref().is_some_and(|known| known.0 == dataset_key(request, &data));
        !request.files.is_empty() && !data_of(request).is_ok_and(is_read)
    }

    fn dataset(&mut self, request: &Request, contents: &[Vec<u8>]) -> Result<&Dataset> {
        let data = data_of(request)?;
        let key = dataset_key(request, &data);
        let files: Vec<(&str, &[u8])> =
            request.files.iter().zip(contents).map(|(file, bytes)| (file.0.as_str(), bytes.as_slice())).collect();
        let known = self.dataset.take().filter(|known| known.0 == key);
        let dataset = known.map_or_else(|| data.read_from(&files), |known| Ok(known.1))?;
        Ok(&self.dataset.insert((key, dataset)).1)
    }

    pub fn start(&mut self, request: &Request, contents: &[Vec<u8>]) -> Result<Update> {
        self.running = None;
        let (document, solver) = (&request.document, request.solver.parse()?);
        let reply = match &request.task {
            Task::Backtest { part, parts } => {
                let backtest = Study::parse(document)?.prepare(self.dataset(request, contents)?, solver)?;
                let rules = (*part..backtest.rules.len()).step_by((*parts).max(1));
                self.running = Some(Simulator::new(backtest, rules));
                return self.resume();
            }
            Task::Solve => Reply::Text(to_text(&crate::solve::solve(&Decision::parse(document)?, solver)?.solution)),
            Task::Data => Reply::Data(self.dataset(request, contents)?.summaries()),
            Task::Suggest => {
                Reply::Text(suggest(json::parse(document)?, self.dataset(request, contents)?)?.to_string())
            }
            Task::Workbook { tables, blocks } => {
                Reply::Bytes(BASE64_STANDARD.encode(to_workbook(tables, blocks, document)?))
            }
        };
        Ok(Update { reply, progress: 1.0 })
    }

    pub fn resume(&mut self) -> Result<Update> {
        let mut simulator = self.running.take().ok_or_else(|| Error::no_solution("no job is running", "Run again"))?;
        let (started, first_step) = (Instant::now(), simulator.step);
        while !simulator.is_done() && started.elapsed() < SLICE {
            simulator.advance()?;
        }
        let progress = simulator.step as f64 / simulator.backtest.steps as f64;
        let reply = Reply::Result(Box::new(StudyResult::of(&simulator, first_step)));
        self.running = Some(simulator).filter(|simulator| !simulator.is_done());
        Ok(Update { reply, progress })
    }
}
