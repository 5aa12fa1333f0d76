//! Runs the project whenever it changes, cancelling the run before.

use crate::host::{self, Stopped};
use crate::state::{Project, State, Status};
use leptos::prelude::*;
use leptos::task::spawn_local;
use std::cell::RefCell;
use std::rc::Rc;
use tracktree::present::views::DataView;
use tracktree::projects::workers::{self, Reply, Task};
use tracktree::study::{StrategyResult, StudyResult, path};
use web_time::{Duration, Instant};

const CHANNEL: &str = "backtest";
const REDRAW_EVERY: Duration = Duration::from_millis(250);

pub fn run_on_change(state: State) {
    let backtest = Memo::new(move |_| state.project.read().for_backtest());
    Effect::new(move || {
        // A memo that is tracked and never read does not follow its sources.
        backtest.with(|_| ());
        run(state);
    });
    let data = Memo::new(move |_| {
        state
            .project
            .with(|project| (project.files.clone(), project.study["data"].clone()))
    });
    Effect::new(move || {
        host::cancel("data");
        if data.with(|data| !data.1.is_null()) {
            spawn_local(describe_data(state));
        }
    });
}

/// What a project reads from its files.
pub async fn describe(channel: &str, project: Project) -> Result<DataView, Stopped> {
    match host::ask(channel, &project.for_backtest().request(Task::Data)).await? {
        Reply::Data(view) => Ok(view),
        _ => Err(Stopped::Cancelled),
    }
}

async fn describe_data(state: State) {
    match describe("data", state.project.get_untracked()).await {
        Ok(view) => {
            crate::new_day::compare(state, &view);
            state.data.set(view);
        }
        // The backtest reports the same error. The controls stay, since one of them may be its cause.
        Err(Stopped::Failed(_)) => state.data.update(|data| {
            data.readings.retain(|reading| {
                state
                    .project
                    .read_untracked()
                    .files
                    .iter()
                    .any(|file| file.name == reading.file)
            });
            (data.series, data.blocks) = Default::default();
        }),
        Err(Stopped::Cancelled) => {}
    }
}

pub fn run(state: State) {
    host::cancel(CHANNEL);
    let project = state.project.get_untracked().for_backtest();
    if project.study.is_null() {
        return;
    }
    state.status.set(Status::Running(0.0));
    if project.study["data"]["benchmark"] == "" {
        return spawn_local(suggest(state, project));
    }
    let parts = host::worker_count().min(project.strategies().len()).max(1);
    let assembly = Rc::new(RefCell::new(Assembly {
        state,
        project: project.clone(),
        first: vec![None; parts],
        progress: vec![0.0; parts],
        drawn: Instant::now(),
    }));
    for part in 0..parts {
        let (request, assembly) = (
            project.request(Task::Backtest { part, parts }),
            assembly.clone(),
        );
        spawn_local(async move {
            report(
                state,
                host::stream(CHANNEL, &request, move |update| {
                    assembly.borrow_mut().add(part, update)
                })
                .await,
            )
        });
    }
}

pub fn cancel(state: State) {
    host::cancel(CHANNEL);
    state.result.notify();
    state.status.set(Status::Cancelled);
}

fn report(state: State, outcome: Result<(), Stopped>) {
    if let Err(Stopped::Failed(error)) = outcome {
        host::cancel(CHANNEL);
        state.error.set(Some(error));
        state.status.set(Status::Failed);
    }
}

async fn suggest(state: State, project: Project) {
    match host::ask(CHANNEL, &project.request(Task::Suggest)).await {
        Ok(Reply::Text(study)) => {
            state.project.update(|project| {
                let today = project.study["today"].take();
                project.study = serde_json::from_str(&study).unwrap_or_default();
                path::set(&mut project.study, "today", today);
            });
            let benchmark = untrack(|| state.get("data.benchmark"));
            let removed = state.notice.get_untracked().unwrap_or_default();
            state.tell(format!(
                "{benchmark} is taken as the benchmark. You can choose another, and other dates, \
                 in the set-up. {removed}"
            ));
        }
        outcome => report(state, outcome.map(drop)),
    }
}

/// Joins the workers' streams into the state's result.
struct Assembly {
    state: State,
    project: Project,
    /// Each part's result until all have reported; the last good result stays on the page until then.
    first: Vec<Option<StudyResult>>,
    progress: Vec<f64>,
    drawn: Instant,
}

fn extend<'a>(known: impl Iterator<Item = &'a mut StrategyResult>, news: Vec<StrategyResult>) {
    for (known, new) in known.zip(news) {
        let mut steps = std::mem::take(&mut known.steps);
        // A job that moved to the full worker starts again, and its earlier steps give way.
        steps.truncate(new.wealth.len() - 1 - new.steps.len());
        steps.extend(new.steps);
        *known = StrategyResult { steps, ..new };
    }
}

impl Assembly {
    fn add(&mut self, part: usize, update: jobs::Update) {
        let Reply::Result(new) = update.reply else {
            return;
        };
        let (state, parts) = (self.state, self.progress.len());
        self.progress[part] = update.progress;
        match self.first.get_mut(part) {
            None => state.result.update_untracked(|result| {
                extend(
                    result
                        .iter_mut()
                        .flat_map(|result| &mut result.strategies)
                        .skip(part)
                        .step_by(parts),
                    new.strategies,
                )
            }),
            Some(Some(known)) => extend(known.strategies.iter_mut(), new.strategies),
            Some(slot) => *slot = Some(*new),
        }
        if !self.first.is_empty() && self.first.iter().all(Option::is_some) {
            self.show_first();
        }
        let is_done = self.progress.iter().all(|share| *share == 1.0);
        if is_done || self.drawn.elapsed() > REDRAW_EVERY {
            self.drawn = Instant::now();
            state.result.notify();
            state.status.set(if is_done {
                Status::Done
            } else {
                Status::Running(self.progress.iter().sum::<f64>() / parts as f64)
            });
        }
    }

    fn show_first(&mut self) {
        let mut parts: Vec<StudyResult> = self.first.drain(..).flatten().collect();
        let mut queues: Vec<_> = parts
            .iter_mut()
            .map(|part| std::mem::take(&mut part.strategies).into_iter())
            .collect();
        let strategies = (0..parts.len())
            .cycle()
            .map_while(|part| queues[part].next())
            .collect();
        self.state.result.set(Some(StudyResult {
            strategies,
            ..parts.swap_remove(0)
        }));
        self.state.ran.set(self.project.clone());
        self.state.error.set(None);
    }
}
