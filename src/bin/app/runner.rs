//! Runs the project whenever it changes, cancelling the run before.

use crate::host;
use crate::state::{State, Status};
use leptos::prelude::*;
use leptos::task::spawn_local;
use std::cell::RefCell;
use std::rc::Rc;
use tracktree::Error;
use tracktree::projects::workers::tasks;
use tracktree::projects::{Action, Assembly, Snapshot};
use tracktree::study::StudyResult;
use web_time::{Duration, Instant};

const CHANNEL: &str = "backtest";
const REDRAW_EVERY: Duration = Duration::from_millis(250);

pub fn run_on_change(state: State) {
    Effect::new(move || {
        // A memo that is tracked and never read does not follow its sources.
        state.to_run.with(|_| ());
        state.awaits_goal.with(|_| ());
        state.lacks_history.with(|_| ());
        run(state);
    });
    let data = Memo::new(move |_| {
        (
            state.project_id.get(),
            state.now.read().files.clone(),
            state.get("data"),
        )
    });
    Effect::new(move || {
        data.with(|_| ());
        // Another project's series must not pass for these.
        if state.now.read_untracked().needs_a_benchmark() {
            state.data.set(Default::default());
        }
        host::cancel("data");
        spawn_local(describe_data(state));
    });
}

async fn describe_data(state: State) {
    let request = state.to_run.read_untracked().request(tasks::Describe);
    // The backtest reports the same error.
    if let Some(view) = host::ask("data", request)
        .await
        .map(Result::unwrap_or_default)
    {
        state.dispatch(Action::DataRead(view.series.clone()));
        state.data.set(view);
    }
}

pub fn run(state: State) {
    host::cancel(CHANNEL);
    let project = state.to_run.get_untracked();
    state.status.set(Status::Running(0.0));
    if state.awaits_goal.get_untracked() {
        state.result.set(None);
        state.ran.set(None);
        state.error.set(None);
        if !project.needs_a_benchmark() {
            return state.status.set(Status::Waiting);
        }
    }
    if project.needs_a_benchmark() {
        return spawn_local(async move {
            match host::ask(CHANNEL, project.request(tasks::Suggest)).await {
                Some(Ok(study)) => state.dispatch(Action::Suggested(Box::new(study.0))),
                Some(Err(error)) => fail(state, error),
                None => {}
            }
        });
    }
    if state.lacks_history.get_untracked() {
        state.result.set(None);
        state.ran.set(None);
        state.error.set(None);
        return state.status.set(Status::Done);
    }
    let parts = host::worker_count()
        .min(project.form.study.strategies.len())
        .max(1);
    let requests = (0..parts).map(|part| (part, project.request(tasks::Backtest { part, parts })));
    let run = Run {
        state,
        assembly: Assembly::new(parts),
        project: Some(project.clone()),
        drawn: Instant::now(),
    };
    let run = Rc::new(RefCell::new(run));
    for (part, request) in requests {
        let run = run.clone();
        let on_reply = move |news, progress| run.borrow_mut().add(part, news, progress);
        spawn_local(async move {
            if let Some(Err(error)) = host::stream(CHANNEL, request, on_reply).await {
                fail(state, error);
            }
        });
    }
}

pub fn cancel(state: State) {
    host::cancel(CHANNEL);
    state.result.notify();
    state.status.set(Status::Cancelled);
}

fn fail(state: State, error: Error) {
    host::cancel(CHANNEL);
    state.result.notify();
    state.error.set(Some(error));
    state.status.set(Status::Failed);
}

struct Run {
    state: State,
    assembly: Assembly,
    /// Until its first result is shown.
    project: Option<Snapshot>,
    drawn: Instant,
}

impl Run {
    fn add(&mut self, part: usize, news: StudyResult, progress: f64) {
        let state = self.state;
        let is_shown = self
            .assembly
            .add(part, news, progress, &mut state.result.write_untracked());
        let first = self.project.take_if(|_| is_shown);
        let progress = self.assembly.progress();
        if first.is_some() || progress == 1.0 || self.drawn.elapsed() > REDRAW_EVERY {
            self.drawn = Instant::now();
            state.result.notify();
            state.status.set(if progress == 1.0 {
                Status::Done
            } else {
                Status::Running(progress)
            });
        }
        if first.is_some() {
            state.ran.set(first);
            state.error.set(None);
        }
    }
}
