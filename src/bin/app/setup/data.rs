//! The files and the assets.

use crate::host;
use crate::state::State;
use crate::widgets::field::{checkbox, error, field, fold};
use crate::widgets::{action, actions, caption, picker};
use leptos::prelude::*;
use tracktree::projects::intake::Role;
use tracktree::projects::{Action, ImportIntent};
use tracktree::study::Edit;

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
                .map(|file| (file.name.clone(), project.role_of(&file.name)))
                .collect::<Vec<_>>()
        })
    });
    let is_mix = Memo::new(move |_| state.now.read().is_a_mix());
    let file = move |(name, role): (String, Role)| {
        let (label, shown) = (format!("Remove {name}"), name.clone());
        view! { <li><span>{shown}" "<small>{role.words()}</small></span><button type="button" class="quiet" aria-label=label on:click=move |_| state.dispatch(Action::RemoveFile(name.clone()))>"×"</button></li> }
    };
    view! {
        <div data-key="data.files">
            <ul class="files">{move || names.get().into_iter().map(file).collect_view()}</ul>
            <div class="actions">{picker(state, "Add files", "button", |files| Action::Give(files, ImportIntent::More))}</div>
            {fold("No file yet?", where_to_get_one)}
            {fold("Paste cells", move || paste_box(state))}
            {error(state, "data.files")}
        </div>
        {fold("Index weights and labels", move || index_files(state))}
        {move || (!is_mix.get()).then(|| view! { <div data-key="data.weights">{error(state, "data.weights")}</div> })}
        <div data-key="data.labels">{error(state, "data.labels")}</div>
        {asset_picker(state)}
        {super::account::blend(state)}
        {fold("Period", move || field(state, "data.frequency".into()))}
    }
}

const TEMPLATE: &str =
    "date,Index,Fund A,Fund B\n2024-01-05,4697.24,101.20,48.75\n2024-01-12,4783.83,102.95,49.10\n";

fn where_to_get_one() -> Vec<AnyView> {
    vec![
        caption(
            "For a buy list, an index fund's holdings file is enough, as iShares or State Street offers it. For a \
             backtest you need a few years of prices, adjusted for dividends or with them. People get them from a broker's \
             export, from Nasdaq's historical data, with GOOGLEFINANCE or STOCKHISTORY in a spreadsheet, or with \
             tracktree-history in Python. One file for each ticker will do.",
        ),
        actions(vec![action("Download a template", || {
            host::download_text("template.csv", TEMPLATE)
        })]),
    ]
}

fn index_files(state: State) -> impl IntoView {
    let about = "Any file is taken for what it holds. These buttons overrule that. Without \
                 weights, they are estimated from prices. Labels give each asset its sector.";
    let weights = picker(state, "Add weights", "button", |files| {
        Action::Give(files, ImportIntent::Weights)
    });
    let labels = picker(state, "Add labels", "button", |files| {
        Action::Give(files, ImportIntent::Labels)
    });
    view! {
        <p class="caption">{about}</p>
        <div class="actions">{weights}{labels}</div>
    }
}

fn paste_box(state: State) -> impl IntoView {
    let cells = RwSignal::new(String::new());
    let paste = move || {
        let name = state.peek(|workspace, _| workspace.name_for_pasting());
        let file = host::hold_text(&name, &std::mem::take(&mut *cells.write()));
        state.dispatch(Action::Give(vec![file], ImportIntent::More));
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
    let choice = move |name: String| {
        let (held, turned) = (name.clone(), name.clone());
        checkbox(
            name,
            move || chosen.read().contains(&held),
            move |is_on| mark(std::slice::from_ref(&turned), is_on),
        )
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
            <div class="checks" role="group" aria-label="Assets"><For each=move || shown.get() key=Clone::clone children=choice/></div>
        </details>
        {error(state, "data.assets")}
    }
}
