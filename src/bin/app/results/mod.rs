//! The results: the state of the run, and the tabs.

mod blocks;
mod chart;
mod data;
mod explore;
mod exports;
mod scenarios;
mod table;
mod trades;

pub use exports::export_menu;

use crate::page::action;
use crate::setup::field::{Label, select};
use crate::state::{State, Status, Tab, as_typed};
use crate::{host, runner};
use blocks::blocks;
use leptos::{ev, prelude::*};
use tracktree::jobs::{Reply, Request};
use tracktree::report::{Block, views};

const TABS: [(Tab, &str); 6] = [
    (Tab::Backtest, "Backtest"),
    (Tab::Holdings, "Holdings"),
    (Tab::Scenarios, "Scenarios"),
    (Tab::Explore, "Explore"),
    (Tab::Data, "Data"),
    (Tab::Trades, "Trades today"),
];

pub fn results(state: State) -> impl IntoView {
    let (tab, analysis) = (Memo::new(move |_| state.tab.get()), explore::Run::following(state));
    let panel = move || match tab.get() {
        Tab::Backtest => (
            failed_decisions(state),
            blocks(state, move || state.result.with(|result| result.as_ref().map(views::backtest).unwrap_or_default())),
        )
            .into_any(),
        Tab::Holdings => holdings(state).into_any(),
        Tab::Scenarios => scenarios::panel(state).into_any(),
        Tab::Explore => explore::panel(analysis).into_any(),
        Tab::Data => data::panel(state).into_any(),
        Tab::Trades => trades::panel(state).into_any(),
    };
    view! {
        <div class="headline"><h1>{move || state.project.with(|project| project.title())}</h1>{status(state)}</div>
        {tabs(state)}
        {messages(state)}
        <div id="panel" role="tabpanel" aria-labelledby=move || format!("tab-{:?}", tab.get()) class:stale=move || state.is_stale() && tab.get() != Tab::Data>{panel}</div>
    }
}

fn tabs(state: State) -> impl IntoView {
    let on_key = move |event: ev::KeyboardEvent| {
        let at = TABS.iter().position(|tab| tab.0 == state.tab.get_untracked()).unwrap_or(0);
        let next = match event.key().as_str() {
            "ArrowRight" => TABS[(at + 1) % TABS.len()].0,
            "ArrowLeft" => TABS[(at + TABS.len() - 1) % TABS.len()].0,
            _ => return,
        };
        state.tab.set(next);
        host::reveal(&format!("tab-{next:?}"));
    };
    let button = move |(tab, name): (Tab, &'static str)| {
        let (is_shown, id) = (move || state.tab.get() == tab, format!("tab-{tab:?}"));
        view! {
            <button type="button" role="tab" id=id.clone() data-key=id aria-controls="panel" aria-selected=move || is_shown().to_string()
                tabindex=move || if is_shown() { 0 } else { -1 } on:click=move |_| state.tab.set(tab)>{name}</button>
        }
    };
    view! { <div class="tabs" role="tablist" aria-label="Results" on:keydown=on_key>{TABS.map(button).collect_view()}</div> }
}

fn status(state: State) -> impl IntoView {
    let share = move || if let Status::Running(share) = state.status.get() { Some(share) } else { None };
    let word = move || match state.status.get() {
        Status::Running(_) => "Running",
        Status::Done => "Up to date",
        Status::Cancelled => "Cancelled",
        Status::Failed => "Not run",
    };
    let toggle = move |_| if untrack(share).is_some() { runner::cancel(state) } else { runner::run(state) };
    view! {
        <div class="status">
            <progress max="1" value=share hidden=move || share().is_none() aria-label="Backtest"></progress>
            <span id="status" role="status">{word}</span>
            <button type="button" id="run" on:click=toggle>{move || if share().is_some() { "Cancel" } else { "Run" }}</button>
        </div>
    }
}

fn messages(state: State) -> impl IntoView {
    let is_stale = Memo::new(move |_| {
        state.is_stale() && state.tab.get() != Tab::Data && !matches!(state.status.get(), Status::Running(_))
    });
    let error = move || {
        let error = state.error.get().filter(|_| state.status.get() == Status::Failed)?;
        let reveal = error.key().map(String::from).map(|key| action("Show the setting", move || host::reveal(&key)));
        let Some(question) = error.question().cloned() else {
            return Some(
                view! { <div class="message wrong" role="alert"><p>{as_typed(&error)}</p>{reveal}</div> }.into_any(),
            );
        };
        let key = format!("{}.{}", tracktree::study::path::entry("data.read", &question.file), question.setting);
        let answer = |(value, label): (String, String)| {
            let key = key.clone();
            action(label, move || state.set(&key, value.clone().into()))
        };
        let answers = question.choices.into_iter().map(answer).collect_view();
        Some(view! { <div class="message" role="alert"><p>{error.without_remedy()}". "<b>{question.text}</b></p><div class="actions">{answers}</div></div> }.into_any())
    };
    let notice = move || {
        state.notice.get().map(|text| view! { <div class="message" role="status"><p>{text}</p>{action("Dismiss", move || state.notice.set(None))}</div> })
    };
    (notice, crate::keeping::storage_messages(state), error, move || {
        is_stale.get().then(|| view! { <p class="stale-note">"Stale: what follows is from earlier settings."</p> })
    })
}

fn failed_decisions(state: State) -> impl IntoView {
    let failed = Memo::new(move |_| {
        let result = state.result.read();
        let strategies = result.iter().flat_map(|result| &result.strategies).enumerate();
        strategies
            .filter(|(_, strategy)| strategy.failure.as_ref().is_some_and(|failure| failure.decision.is_some()))
            .map(|(index, strategy)| (index, strategy.name.clone()))
            .collect::<Vec<_>>()
    });
    let download = move |index: usize| {
        let result = state.result.read_untracked();
        let failure = result.as_ref().and_then(|result| result.strategies.get(index)?.failure.as_ref());
        failure.iter().for_each(|failure| {
            host::download_text(
                &format!("failed-decision-{}.json", failure.date),
                failure.decision.as_deref().unwrap_or_default(),
            )
        });
    };
    let button = move |(index, name): (usize, String)| {
        action(format!("Download the decision that stopped {name}"), move || download(index))
    };
    view! { <div class="actions">{move || failed.get().into_iter().map(button).collect_view()}</div> }
}

/// The index of the chosen strategy, among `count`.
fn chosen_strategy(state: State, count: usize) -> usize {
    state.strategy.get().min(count.saturating_sub(1))
}

fn strategy_picker(state: State) -> AnyView {
    let names = Memo::new(move |_| {
        state.result.with(|result| {
            result
                .iter()
                .flat_map(|result| &result.strategies)
                .map(|strategy| strategy.name.clone())
                .collect::<Vec<_>>()
        })
    });
    select(
        Label::new(state, "shown-strategy", "Strategy", "The strategy that this tab is about."),
        move || names.get().into_iter().enumerate().map(|(index, name)| (index.to_string(), name)).collect(),
        move || chosen_strategy(state, names.read().len()).to_string(),
        move |index| state.strategy.set(index.parse().unwrap_or(0)),
    )
}

fn holdings(state: State) -> impl IntoView {
    let content = move || {
        let result = state.result.read();
        let result = result.as_ref()?;
        Some(views::holdings(result, result.strategies.get(chosen_strategy(state, result.strategies.len()))?))
    };
    view! { <div class="toolbar">{strategy_picker(state)}</div> {blocks(state, move || content().unwrap_or_default())} }
}

/// Shows what a worker makes of `request`, and asks again whenever that changes. `current` is empty while it waits.
fn asked_blocks(
    state: State,
    channel: &'static str,
    current: RwSignal<Vec<Block>>,
    request: impl Fn() -> Option<Request> + 'static,
) -> impl IntoView {
    let (shown, is_waiting) = (RwSignal::new(Vec::new()), RwSignal::new(false));
    on_cleanup(move || host::cancel(channel));
    Effect::new(move || {
        host::cancel(channel);
        current.set(Vec::new());
        let Some(request) = request() else { return shown.set(Vec::new()) };
        is_waiting.set(true);
        leptos::task::spawn_local(async move {
            match host::ask(channel, &request).await {
                Ok(Reply::Blocks(blocks)) => shown.set(blocks),
                Err(host::Stopped::Failed(error)) => shown.set(vec![Block::Warning(error.beside_field())]),
                _ => return,
            }
            current.set(shown.get_untracked());
            is_waiting.set(false);
        });
    });
    view! { <div class:stale=is_waiting aria-busy=move || is_waiting.get().to_string()>{blocks(state, move || shown.get())}</div> }
}

/// A list of the study's strategies, for a key that names one.
fn strategy_name_field(state: State, key: &'static str, when_absent: &'static str) -> AnyView {
    let names = move || {
        state.result.with(|result| {
            result
                .iter()
                .flat_map(|result| &result.strategies)
                .map(|strategy| (strategy.name.clone(), strategy.name.clone()))
                .collect::<Vec<_>>()
        })
    };
    select(
        Label::new(state, key, "Strategy", "The strategy that this tab is about."),
        move || [(String::new(), when_absent.into())].into_iter().chain(names()).collect(),
        move || state.get(key).as_str().unwrap_or_default().into(),
        move |name| state.set(key, Some(name).filter(|name| !name.is_empty()).into()),
    )
}
