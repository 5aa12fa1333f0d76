//! Keeping the project: in a file, in browser storage, and in a link.

use crate::files::{self, picker};
use crate::host::{self, HeldFile, Stopped};
use crate::page::{action, menu};
use crate::state::{Project, State};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::projects::workers::{Reply, Task};
use tracktree::study::{EXAMPLE_DATA, EXAMPLES, start_in_cash};

const CHANNEL: &str = "project";

/// Opens what a link or storage holds, else the example. From then on, every edit is stored.
pub fn restore_and_remember(state: State) {
    spawn_local(async move {
        let restored = host::restore().await;
        state.is_guarded.set(restored.is_guarded);
        state.storage_failure.set(restored.failure);
        let study = restored
            .study
            .and_then(|text| serde_json::from_str(&text).ok());
        let mut project = Project {
            solver: restored.solver.unwrap_or("auto".into()),
            ..Project::default()
        };
        project.study =
            study.unwrap_or_else(|| serde_json::from_str(EXAMPLES[0].text).unwrap_or_default());
        project.supply(&restored.files);
        supply_example_data(state, &mut project).await;
        state.project.set(project);
        restored
            .message
            .into_iter()
            .for_each(|message| state.tell(message));
    });
    Effect::new(move |was_edited: Option<bool>| {
        let (project, is_edited) = (
            state.project.get(),
            was_edited == Some(true) || !state.history.read().is_empty(),
        );
        if state.set_aside.read_untracked().as_ref() == Some(&project) {
            stop_guarding(state);
        }
        if is_edited && !state.is_guarded.get_untracked() {
            remember(state, project, false);
        }
        is_edited
    });
}

/// A look at an example or at a sweep's point must not cost the stored prices and holdings.
pub fn set_own_project_aside(state: State) {
    let project = state.project.get_untracked();
    let is_stored =
        !state.is_guarded.get_untracked() && state.storage_failure.read_untracked().is_none();
    let is_own =
        project.files.iter().any(|file| !file.bundled) || !project.study["today"].is_null();
    if is_stored && is_own {
        state.set_aside.set(Some(project));
        state.is_guarded.set(true);
    }
}

fn stop_guarding(state: State) {
    state.set_aside.set(None);
    state.is_guarded.set(false);
}

pub async fn look_for_other_tabs_changes(state: State) {
    if host::is_behind().await.is_truthy() {
        state.is_guarded.set(true);
    }
}

fn remember(state: State, project: Project, overwrites: bool) {
    spawn_local(async move {
        let outcome = host::remember(
            &project.study.to_string(),
            &project.solver,
            &project.files,
            overwrites,
        )
        .await;
        if outcome == Ok(false) {
            state.is_guarded.set(true);
        }
        let failure = outcome.err().map(|error| error.to_string());
        // A screen reader would announce it again at every edit.
        if state.storage_failure.get_untracked() != failure {
            state.storage_failure.set(failure);
        }
    });
}

async fn supply_example_data(state: State, project: &mut Project) {
    if project.clone().supply(&[HeldFile {
        name: EXAMPLE_DATA.into(),
        id: String::new(),
        bundled: true,
    }]) {
        host::hold_bundled(EXAMPLE_DATA).await.map_or_else(
            |error| state.tell(error),
            |file| _ = project.supply(&[file]),
        );
    }
}

/// Opens a project or a bare study. Nothing changes unless it can be read whole.
pub async fn open(state: State, document: HeldFile, data: Vec<HeldFile>) {
    let request = Project {
        files: vec![document],
        solver: "auto".into(),
        ..Project::default()
    }
    .request(Task::Open);
    match host::ask(CHANNEL, &request).await {
        Ok(Reply::Project {
            study,
            solver,
            files,
        }) => {
            let files = files
                .iter()
                .map(|(name, encoded)| host::hold_base64(name, encoded))
                .collect();
            let mut opened = Project {
                study: serde_json::from_str(&study).unwrap_or_default(),
                files,
                solver,
            };
            opened.supply(&[data, state.project.get_untracked().files].concat());
            supply_example_data(state, &mut opened).await;
            state.start_over(|project| *project = opened);
        }
        Err(Stopped::Failed(error)) => {
            state.tell(format!("{error} Your current project is unchanged."))
        }
        _ => {}
    }
}

fn save(state: State) {
    spawn_local(async move {
        match host::ask(CHANNEL, &state.project.get_untracked().request(Task::Save)).await {
            Ok(Reply::Text(text)) => host::download_text("project.tracktree", &text),
            Err(Stopped::Failed(error)) => state.tell(error),
            _ => {}
        }
    });
}

fn forget(state: State) {
    spawn_local(async move {
        match host::forget().await {
            Ok(()) => {
                stop_guarding(state);
                state.tell(
                    "This browser has forgotten the project and its data. It stays on the page \
                     until you leave, and your next change stores it again.",
                );
            }
            Err(thrown) => state.tell(host::to_error(&thrown)),
        }
    });
}

fn share(state: State) {
    let mut settings = state.project.read_untracked().without(&["today"]);
    let had_holdings = start_in_cash(&mut settings.study);
    state.tell(format!(
        "This link holds the settings, and none of your prices or holdings{}: {}",
        if had_holdings {
            ". It starts from the same wealth, all in cash"
        } else {
            ""
        },
        host::share_link(&settings.study.to_string())
    ));
}

pub fn project_menu(state: State) -> impl IntoView {
    let items = (
        action("Save the project, with its data", move || save(state)),
        action("Save the study alone, for the command line", move || {
            host::download_text("study.json", &state.project.read_untracked().study_text())
        }),
        picker(state, "Open a project or a study", "button", move |given| {
            files::receive(state, given, true)
        }),
        action("Copy a link to these settings", move || share(state)),
        action("Forget what this browser stores", move || forget(state)),
    );
    menu("Project", items)
}

/// Why edits are not being stored, if they are not.
pub fn storage_messages(state: State) -> impl IntoView {
    let replace = move || {
        stop_guarding(state);
        remember(state, state.project.get_untracked(), true);
    };
    let text = move || match *state.set_aside.read() {
        Some(_) => {
            "Your own project is still stored: Undo or a reload returns to it. What you do here is \
             not being stored."
        }
        None => {
            "This browser stores another project, or changes from another tab. That stays as it \
             is, and what you do here is not being stored."
        }
    };
    let guard = move || {
        state
            .is_guarded
            .get()
            .then(|| view! { <div class="message"><p>{text}</p>{action("Store this one in its place", replace)}</div> })
    };
    let failure = |text: String| view! { <div class="message" role="status"><p>{text}</p></div> };
    (guard, move || state.storage_failure.get().map(failure))
}
