//! The list of projects, and of the open one's earlier states.

use crate::host;
use crate::state::State;
use crate::widgets::{action, forward};
use leptos::prelude::*;
use tracktree::projects::{Action, Moment, Project};

#[derive(Clone, PartialEq, Eq, Hash)]
struct ProjectRow {
    id: String,
    name: String,
    contents: String,
    changed: u64,
    is_open: bool,
}

#[derive(Clone, PartialEq)]
struct StateRow {
    serial: u64,
    at: u64,
    change: String,
    contents: String,
    is_current: bool,
}

fn project_row(state: State, row: ProjectRow) -> impl IntoView {
    let ProjectRow {
        id,
        name,
        contents,
        changed,
        is_open,
    } = row;
    let open = (!is_open).then(|| forward(state, "Open", Action::Switch(id.clone())));
    let delete = forward(state, "Delete", Action::Delete(id.clone()));
    let label = format!("The name of {name}");
    let rename =
        move |event| state.dispatch(Action::Rename(id.clone(), event_target_value(&event)));
    view! {
        <li aria-current=is_open.then_some("true")>
            <div>
                <input type="text" aria-label=label value=name on:change=rename/>
                <p class="caption">{format!("{contents} · {}", host::local_time(changed as f64))}</p>
            </div>
            {open}
            {delete}
        </li>
    }
}

fn state_row(state: State, row: StateRow) -> impl IntoView {
    let control = match row.is_current {
        true => view! { <span class="caption">"Now"</span> }.into_any(),
        false => forward(state, "Restore", Action::Restore(row.serial)),
    };
    view! {
        <li aria-current=row.is_current.then_some("true")>
            <div>
                <p>{row.change}</p>
                <p class="caption">{format!("{} · {}", row.contents, host::local_time(row.at as f64))}</p>
            </div>
            {control}
        </li>
    }
}

fn lists(state: State) -> impl IntoView {
    let projects = state.watch(|workspace, open| {
        let row = |(project, name): (&Project, String)| ProjectRow {
            id: project.id.clone(),
            name,
            contents: project.now().contents(),
            changed: project.history.last_changed(),
            is_open: project.id == open.id,
        };
        workspace.listed().into_iter().map(row).collect::<Vec<_>>()
    });
    let states = state.watch(|_, project| {
        let row = |entry: &Moment| StateRow {
            serial: entry.serial,
            at: entry.at,
            change: entry.change.label(),
            contents: entry.state.contents(),
            is_current: entry.serial == project.history.current().serial,
        };
        project
            .history
            .entries()
            .iter()
            .rev()
            .map(row)
            .collect::<Vec<_>>()
    });
    request_animation_frame(|| host::reveal("sheet"));
    view! {
        <section class="sheet" aria-label="Projects and earlier states" data-key="sheet" tabindex="-1">
            <div id="projects">
                <h2>"Projects"</h2>
                <p class="caption">"Each has its own files, holdings and settings."</p>
                <ul><For each=move || projects.get() key=Clone::clone children=move |row| project_row(state, row)/></ul>
            </div>
            <div id="earlier">
                <h2>"Earlier states"</h2>
                <p class="caption">"Restoring one keeps the present state in this list."</p>
                <ul tabindex="0" aria-label="Earlier states">
                    {move || states.get().into_iter().map(|row| state_row(state, row)).collect_view()}
                </ul>
            </div>
            {action("Close", move || state.shows_projects.set(false))}
        </section>
    }
}

pub fn sheet(state: State) -> impl IntoView {
    move || state.shows_projects.get().then(|| untrack(|| lists(state)))
}
