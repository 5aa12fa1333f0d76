//! Runs one job at a time, in slices, so that a worker can report progress and be cancelled.

use super::messages::{Reply, Request, Task, Update};
use super::part::Part;
use crate::base::json::{self, to_text};
use crate::base::{Code, Error, Result};
use crate::engine::Backtest;
use crate::market::{Dataset, Market, decode_document};
use crate::portfolio::read_holdings;
use crate::present::embedding;
use crate::present::export::to_workbook;
use crate::present::views::{describe, look_inside};
use crate::study::sweep::{Sweep, run_point};
use crate::study::today::Orders;
use crate::study::{Data, ProjectFile, Study, suggest};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use std::sync::Arc;

/// What it keeps is kept under the key of what it was made from.
#[derive(Default)]
pub struct Engine {
    dataset: Option<(String, Dataset)>,
    market: Option<(String, Arc<Market>)>,
    running: Option<Part>,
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

fn named<'a>(
    request: &'a Request,
    contents: &'a [Vec<u8>],
) -> impl Iterator<Item = (&'a str, &'a [u8])> {
    request
        .files
        .iter()
        .zip(contents)
        .map(|(file, bytes)| (file.0.as_str(), bytes.as_slice()))
}

impl Engine {
    /// Whether `start` needs the bytes of the request's files.
    pub fn needs_files(&self, request: &Request) -> bool {
        let is_read = |data: Data| {
            self.dataset
                .as_ref()
                .is_some_and(|known| known.0 == dataset_key(request, &data))
        };
        !request.files.is_empty()
            && (matches!(request.task, Task::Save) || !data_of(request).is_ok_and(is_read))
    }

    fn dataset(&mut self, request: &Request, contents: &[Vec<u8>]) -> Result<&Dataset> {
        let data = data_of(request)?;
        let key = dataset_key(request, &data);
        let known = self.dataset.take().filter(|known| known.0 == key);
        let dataset = known.map_or_else(
            || data.read_from(&named(request, contents).collect::<Vec<_>>()),
            |known| Ok(known.1),
        )?;
        Ok(&self.dataset.insert((key, dataset)).1)
    }

    fn market(
        &mut self,
        study: &Study,
        request: &Request,
        contents: &[Vec<u8>],
    ) -> Result<Arc<Market>> {
        let key = to_text(&(&request.files, &study.data, &study.cash_rate));
        let known = self.market.take().filter(|known| known.0 == key);
        let market = known.map_or_else(
            || study.market(self.dataset(request, contents)?).map(Arc::new),
            |known| Ok(known.1),
        )?;
        Ok(self.market.insert((key, market)).1.clone())
    }

    fn backtest(&mut self, request: &Request, contents: &[Vec<u8>]) -> Result<Backtest> {
        let study = Study::parse(&request.document)?;
        study.prepare_on(
            self.market(&study, request, contents)?,
            request.solver.parse()?,
        )
    }

    pub fn start(&mut self, request: &Request, contents: &[Vec<u8>]) -> Result<Update> {
        self.running = None;
        let (document, solver) = (&request.document, request.solver.parse()?);
        let only_file = || {
            named(request, contents)
                .next()
                .map(|(name, bytes)| decode_document(name, bytes))
                .transpose()
        };
        let reply = match &request.task {
            Task::Backtest { part, parts } => {
                self.running = Some(Part::new(self.backtest(request, contents)?, *part, *parts));
                return self.resume();
            }
            Task::Solve => Reply::Text(to_text(
                &crate::optimise::solve::solve(&crate::study::parse_decision(document)?, solver)?
                    .solution,
            )),
            Task::Data => {
                self.dataset(request, contents)?;
                let market =
                    Study::parse(document).and_then(|study| self.market(&study, request, contents));
                Reply::Data(describe(
                    self.dataset(request, contents)?,
                    market.ok().as_deref(),
                ))
            }
            Task::Suggest => Reply::Text(
                suggest(&Study::parse(document)?, self.dataset(request, contents)?)?
                    .to_value()
                    .to_string(),
            ),
            Task::Adjust { changes, keys } => Reply::Text(to_text(&embedding::adjust(
                Study::parse(document).and_then(|_| json::parse(document))?,
                changes,
                keys,
            )?)),
            Task::Draw {
                result,
                views,
                width,
                theme,
            } => Reply::Text(to_text(&embedding::draw(result, views, *width, *theme)?)),
            Task::Plan => Reply::Sweep(Sweep::plan(
                &Study::parse(document)?,
                self.dataset(request, contents)?,
                solver,
            )?),
            Task::Point(analysis) => {
                Reply::Outcome(run_point(self.backtest(request, contents)?, *analysis)?)
            }
            Task::Scenarios(arrival) => {
                Reply::Blocks(look_inside(&self.backtest(request, contents)?, arrival)?)
            }
            Task::Trades { now } => {
                let orders = Orders::decide(
                    &Study::parse(document)?,
                    self.dataset(request, contents)?,
                    solver,
                    *now,
                )?;
                Reply::Orders(
                    orders.view(),
                    crate::base::json::to_text(&orders.next_today),
                )
            }
            Task::Holdings {
                in_shares,
                usual_mark,
            } => Reply::Text(
                read_holdings(
                    only_file()?.as_ref().unwrap_or(document),
                    *in_shares,
                    *usual_mark,
                )?
                .to_string(),
            ),
            Task::Workbook(content) => {
                let (tables, blocks): (Vec<_>, Vec<_>) = json::parse(content)?;
                Reply::Bytes(BASE64_STANDARD.encode(to_workbook(&tables, &blocks, document)?))
            }
            Task::Save => Reply::Text(json::to_pretty_text(&ProjectFile::new(
                json::parse(document)?,
                &request.solver,
                named(request, contents),
            ))),
            Task::Open => {
                let project = ProjectFile::open(&only_file()?.unwrap_or_default())
                    .map_err(|error| error.within(&request.files[0].0))?;
                Reply::Project {
                    study: project.study.to_string(),
                    solver: project.solver,
                    files: project
                        .files
                        .into_iter()
                        .map(|file| (file.name, file.base64))
                        .collect(),
                }
            }
        };
        Ok(Update {
            reply,
            progress: 1.0,
        })
    }

    pub fn running(&mut self) -> Result<&mut Part> {
        self.running.as_mut().ok_or_else(|| {
            Error::no_solution(Code::WorkerStopped, "no job is running", "Run again")
        })
    }

    pub fn resume(&mut self) -> Result<Update> {
        let update = self.running()?.run();
        if !update.as_ref().is_ok_and(|update| update.progress < 1.0) {
            self.running = None;
        }
        update
    }
}
