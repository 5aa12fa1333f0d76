//! The files, the benchmark and the assets.

use super::field::{Label, error, field, fold, select};
use crate::files;
use crate::page::action;
use crate::state::State;
use leptos::prelude::*;
use serde_json::Value;
use tracktree::present::views::DataView;
use tracktree::study::Field;

pub fn series_names(state: State) -> Vec<String> {
    state.data.with(|data| {
        data.series
            .iter()
            .map(|series| series.name.clone())
            .collect()
    })
}

/// The study's assets, or what their absence means.
pub fn assets(state: State) -> Vec<String> {
    state.data.with(|data| assets_among(state, data))
}

fn assets_among(state: State, data: &DataView) -> Vec<String> {
    serde_json::from_value(state.get("data.assets")).unwrap_or_else(|_| {
        let taken = [state.get("data.benchmark"), state.get("cash_rate")];
        data.series
            .iter()
            .map(|series| series.name.clone())
            .filter(|name| taken.iter().all(|taken| taken != name))
            .collect()
    })
}

/// The benchmark and the assets.
pub fn priced_series(state: State, data: &DataView) -> Vec<String> {
    let mut names = untrack(|| assets_among(state, data));
    let benchmark = untrack(|| state.get("data.benchmark"))
        .as_str()
        .map(String::from);
    names.extend(benchmark.filter(|name| !names.contains(name)));
    names
}

pub fn data(state: State) -> impl IntoView {
    let names = Memo::new(move |_| {
        state.project.with(|project| {
            project
                .files
                .iter()
                .map(|file| file.name.clone())
                .collect::<Vec<_>>()
        })
    });
    let file = move |name: String| {
        let (label, shown) = (format!("Remove {name}"), name.clone());
        view! { <li><span>{shown}</span><button type="button" class="quiet" aria-label=label on:click=move |_| files::remove(state, &name)>"×"</button></li> }
    };
    let about = Field::of("data.benchmark").expect("it is in the list");
    let benchmark = select(
        Label::new(state, about.key, about.label, about.help),
        move || {
            series_names(state)
                .into_iter()
                .map(|name| (name.clone(), name))
                .collect()
        },
        move || about.show(&state.get(about.key)),
        move |name| state.set(about.key, name.into()),
    );
    view! {
        <div data-key="data.files">
            <ul class="files">{move || names.get().into_iter().map(file).collect_view()}</ul>
            <div class="actions">{files::picker(state, "Add files", "button", move |given| files::receive(state, given, false))}</div>
            {fold("Paste cells", move || paste_box(state))}
            {error(state, "data.files")}
        </div>
        <div class="fields">{benchmark}{field(state, "data.frequency".into())}</div>
        {asset_picker(state)}
    }
}

fn paste_box(state: State) -> impl IntoView {
    let cells = RwSignal::new(String::new());
    view! {
        <textarea rows="4" aria-label="Cells from a spreadsheet" placeholder="Copy dates and prices, with their headings" bind:value=cells></textarea>
        <div class="actions">{action("Use these cells", move || files::paste(state, &cells.try_update(std::mem::take).unwrap_or_default()))}</div>
    }
}

fn asset_picker(state: State) -> impl IntoView {
    let (chosen, filter) = (
        Memo::new(move |_| assets(state)),
        RwSignal::new(String::new()),
    );
    let shown = Memo::new(move |_| {
        let filter = filter.get().to_lowercase();
        series_names(state)
            .into_iter()
            .filter(|name| name.to_lowercase().contains(&filter))
            .collect::<Vec<_>>()
    });
    let mark = move |names: &[String], is_on: bool| {
        let is_kept = |name: &String| {
            if names.contains(name) {
                is_on
            } else {
                chosen.read_untracked().contains(name)
            }
        };
        state.set(
            "data.assets",
            untrack(|| series_names(state))
                .into_iter()
                .filter(is_kept)
                .collect(),
        );
    };
    let checkbox = move |name: String| {
        let (held, text) = (name.clone(), name.clone());
        let changed = move |event: web_sys::Event| {
            mark(std::slice::from_ref(&name), event_target_checked(&event))
        };
        view! { <label><input type="checkbox" prop:checked=move || chosen.read().contains(&held) on:change=changed/><span>{text}</span></label> }
    };
    let all = move || {
        if filter.read_untracked().is_empty() {
            state.set("data.assets", Value::Null)
        } else {
            mark(&shown.get_untracked(), true)
        }
    };
    view! {
        <details class="fold" data-key="data.assets">
            <summary>{move || format!("Assets: {} of {} series", chosen.read().len(), state.data.read().series.len())}</summary>
            <div class="actions">
                <input type="search" placeholder="Filter" aria-label="Filter the series" on:input=move |event| filter.set(event_target_value(&event))/>
                {action("All", all)}
                {action("None", move || mark(&shown.get_untracked(), false))}
            </div>
            <div class="checks" role="group" aria-label="Assets"><For each=move || shown.get() key=Clone::clone children=checkbox/></div>
        </details>
        {error(state, "data.assets")}
    }
}
