//! The Explore tab: runs a sweep's points on the pool, and draws them as they arrive.

use super::blocks::blocks;
use super::chart::OpenPoint;
use super::strategy_name_field;
use crate::host::{self, Stopped};
use crate::page::action;
use crate::setup::field::field;
use crate::state::{Project, State, Tab};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde_json::json;
use tracktree::Error;
use tracktree::base::json::spelling;
use tracktree::present::Block;
use tracktree::present::sweep::{self};
use tracktree::projects::workers::{Reply, Request, Task};
use tracktree::study::sweep::{ANALYSES, Outcome, Sweep};

const CHANNEL: &str = "explore";

/// Outlives the tab, so that a look at another one loses no point.
#[derive(Clone, Copy)]
pub struct Run {
    state: State,
    sweep: RwSignal<Option<Sweep>>,
    outcomes: RwSignal<Vec<Option<Result<Outcome, Error>>>>,
    is_running: RwSignal<bool>,
    is_cancelled: StoredValue<bool>,
}

impl Run {
    /// Runs while its tab is shown, and starts again when the project changes.
    pub fn following(state: State) -> Self {
        let run = Self {
            state,
            sweep: RwSignal::default(),
            outcomes: RwSignal::default(),
            is_running: RwSignal::default(),
            is_cancelled: StoredValue::default(),
        };
        let project = Memo::new(move |_| state.project.read().without(&["today"]));
        let is_shown = Memo::new(move |_| state.tab.get() == Tab::Explore);
        Effect::new(move |before: Option<Project>| {
            let project = project.get();
            run.stop();
            if before.as_ref() != Some(&project) {
                run.forget();
            }
            if is_shown.get()
                && !project.study["explore"].is_null()
                && !run.is_cancelled.get_value()
            {
                run.go_on();
            }
            project
        });
        run
    }

    fn stop(self) {
        host::cancel(CHANNEL);
        self.is_running.set(false);
    }

    fn forget(self) {
        self.is_cancelled.set_value(false);
        self.sweep.set(None);
        self.state.analysis.set(Vec::new());
    }

    /// Plans the sweep if there is none yet, and runs the points that have no outcome.
    fn go_on(self) {
        let project = self.state.project.read_untracked().without(&["today"]);
        let Some(sweep) = self.sweep.get_untracked() else {
            self.is_running.set(true);
            return spawn_local(self.plan(project.request(Task::Plan)));
        };
        let (shared, outcomes) = (
            project.request(Task::Point(sweep.analysis)),
            self.outcomes.read_untracked(),
        );
        self.is_running.set(outcomes.iter().any(Option::is_none));
        for (index, point) in sweep
            .points
            .into_iter()
            .enumerate()
            .filter(|(index, _)| outcomes[*index].is_none())
        {
            spawn_local(self.point(
                index,
                Request {
                    document: point.study,
                    ..shared.clone()
                },
            ));
        }
    }

    async fn plan(self, request: Request) {
        match host::ask(CHANNEL, &request).await {
            Ok(Reply::Sweep(sweep)) => {
                self.outcomes.set(vec![None; sweep.points.len()]);
                self.sweep.set(Some(sweep));
                self.go_on();
            }
            Err(Stopped::Failed(error)) => {
                self.state
                    .analysis
                    .set(vec![Block::Warning(error.beside_field())]);
                self.is_running.set(false);
            }
            _ => {}
        }
    }

    async fn point(self, index: usize, request: Request) {
        let outcome = match host::ask(CHANNEL, &request).await {
            Ok(Reply::Outcome(outcome)) => Ok(outcome),
            Err(Stopped::Failed(error)) => Err(error),
            _ => return,
        };
        self.outcomes
            .update(|outcomes| outcomes[index] = Some(outcome));
        let outcomes = self.outcomes.read_untracked();
        self.state.analysis.set(
            self.sweep
                .read_untracked()
                .as_ref()
                .map(|sweep| explore::view(sweep, &outcomes))
                .unwrap_or_default(),
        );
        self.is_running.set(outcomes.iter().any(Option::is_none));
    }

    fn open(self, index: usize) {
        let Some(point) = self
            .sweep
            .read_untracked()
            .as_ref()
            .and_then(|sweep| sweep.points.get(index).cloned())
        else {
            return;
        };
        crate::keeping::set_own_project_aside(self.state);
        self.state
            .edit(|project| project.study = serde_json::from_str(&point.study).unwrap_or_default());
        self.state.tell(format!(
            "This is the backtest of one point of the analysis: {}. Undo brings your own study \
             back.",
            point.label
        ));
        self.state.tab.set(Tab::Backtest);
    }

    fn status(self) -> impl IntoView {
        let count = move || {
            self.sweep.read().as_ref().map(|sweep| {
                (
                    self.outcomes.read().iter().flatten().count(),
                    sweep.points.len(),
                )
            })
        };
        let set_running = Callback::new(move |runs| {
            if runs {
                self.forget();
                self.go_on();
            } else {
                self.stop();
                self.is_cancelled.set_value(true);
            }
        });
        view! {
            <div class="status">
                {super::run_button("run-sweep", "Run again", self.is_running.into(), set_running)}
                <span id="sweep-status" role="status">{move || count().map(|(done, all)| format!("{done} of {all} points. Click one to open its backtest."))}</span>
            </div>
        }
    }
}

pub fn panel(run: Run) -> impl IntoView {
    let state = run.state;
    provide_context(OpenPoint(Callback::new(move |index| run.open(index))));
    let chosen = Memo::new(move |_| state.get("explore.analysis").as_str().map(String::from));
    let choice = move |(analysis, title, about): (_, &'static str, &'static str)| {
        let explore = match spelling(&analysis) {
            name if name == "custom" => {
                json!({"analysis": name, "key": "scenarios.seed", "values": [1, 2, 3]})
            }
            name => json!({"analysis": name}),
        };
        view! { <button type="button" on:click=move |_| state.set("explore", explore.clone())><b>{title}</b><span>{about}</span></button> }
    };
    let body = move || {
        let Some(name) = chosen.get() else {
            return view! { <div class="choices">{ANALYSES.map(choice).collect_view()}</div> }
                .into_any();
        };
        let (_, title, about) = ANALYSES
            .into_iter()
            .find(|known| spelling(&known.0) == name)
            .unwrap_or(ANALYSES[0]);
        let keys: &[&str] = match name.as_str() {
            "custom" => &["key", "values"],
            "start_dates" => &["steps", "every"],
            "trust" => &["values", "seeds"],
            _ => &["values"],
        };
        let strategy = (name != "custom")
            .then(|| strategy_name_field(state, "explore.strategy", "The first that fits"));
        view! {
            <div class="headline"><p><b>{title}</b>" "<span class="caption">{about}</span></p>{action("All analyses", move || state.set("explore", json!(null)))}</div>
            <div class="toolbar">{strategy}{keys.iter().map(|key| field(state, format!("explore.{key}"))).collect_view()}{run.status()}</div>
        }
        .into_any()
    };
    (body, blocks(state, move || state.analysis.get()))
}
