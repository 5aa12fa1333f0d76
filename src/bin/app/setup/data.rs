//! The files, the benchmark and the assets.

use crate::host;
use crate::state::State;
use crate::widgets::field::{Label, error, field, fold, select};
use crate::widgets::{action, picker};
use leptos::prelude::*;
use tracktree::projects::{Action, Giving};
use tracktree::study::{Edit, Field};

fn series_names(state: State) -> Vec<String> {
    state.data.with(|data| {
        data.series
            .iter()
            .map(|series| series.name.clone())
            .collect()
    })
}

pub fn data(state: State) -> impl IntoView {
    let names = Memo::new(move |_| {
        state.now.with(|project| {
            project
                .files
                .iter()
                .map(|file| file.name.clone())
                .collect::<Vec<_>>()
        })
    });
    let file = move |name: String| {
        let (label, shown) = (format!("Remove {name}"), name.clone());
        view! { <li><span>{shown}</span><button type="button" class="quiet" aria-label=label on:click=move |_| state.dispatch(Action::RemoveFile(name.clone()))>"×"</button></li> }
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
        move |name| state.edit(Edit::SetBenchmark(name)),
    );
    view! {
        <div data-key="data.files">
            <ul class="files">{move || names.get().into_iter().map(file).collect_view()}</ul>
            <div class="actions">{picker(state, "Add files", "button", |files| Action::Give(files, Giving::More))}</div>
            {fold("Paste cells", move || paste_box(state))}
            {error(state, "data.files")}
        </div>
        {fold("Index weights and labels", move || index_files(state))}
        <div data-key="data.weights">{error(state, "data.weights")}</div>
        <div data-key="data.labels">{error(state, "data.labels")}</div>
        <div class="fields">{benchmark}{field(state, "data.frequency".into())}</div>
        {asset_picker(state)}
    }
}

fn index_files(state: State) -> impl IntoView {
    let about = "Weights by date, or a fund's holdings as iShares or SPDR offers them. Without \
                 them, the weights are estimated from prices. Labels give each asset its sector.";
    let weights = picker(state, "Add weights", "button", |files| {
        Action::Give(files, Giving::Weights)
    });
    let labels = picker(state, "Add labels", "button", |files| {
        Action::Give(files, Giving::Labels)
    });
    view! {
        <p class="caption">{about}</p>
        <div class="actions">{weights}{labels}</div>
    }
}

fn paste_box(state: State) -> impl IntoView {
    let cells = RwSignal::new(String::new());
    let paste = move || {
        let name = state.peek(|desk, _| desk.name_for_pasting());
        let file = host::hold_text(&name, &std::mem::take(&mut *cells.write()));
        state.dispatch(Action::Give(vec![file], Giving::More));
    };
    view! {
        <textarea rows="4" aria-label="Cells from a spreadsheet" placeholder="Copy dates and prices, with their headings" bind:value=cells></textarea>
        <div class="actions">{action("Use these cells", paste)}</div>
    }
}

fn asset_picker(state: State) -> impl IntoView {
    let (chosen, filter) = (
        Memo::new(move |_| state.assets()),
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
        let kept = untrack(|| series_names(state)).into_iter().filter(is_kept);
        state.edit(Edit::SetAssets(Some(kept.collect())));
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
            state.edit(Edit::SetAssets(None))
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
