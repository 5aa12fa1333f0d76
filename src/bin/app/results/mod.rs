//! The results: the state of the run, and the tabs.

mod after_trading;
mod asked;
mod blocks;
mod chart;
mod data;
mod explore;
mod exports;
mod holdings_box;
mod scenarios;
mod table;
mod trades;

pub use exports::export_menu;

use crate::page::action;
use crate::setup::field::{Label, select};
use crate::state::{State, Status, Tab};
use crate::{host, runner};
use blocks::blocks;
use leptos::{ev, prelude::*};
use tracktree::present::views;

const TABS: [(Tab, &str); 6] = [
    (Tab::Backtest, "Backtest"),
    (Tab::Holdings, "Holdings"),
    (Tab::Scenarios, "Scenarios"),
    (Tab::Explore, "Explore"),
    (Tab::Data, "Data"),
    (Tab::Trades, "Trades today"),
];

pub fn results(state: State) -> impl IntoView {
    let (tab, analysis) = (
        Memo::new(move |_| state.tab.get()),
        explore::Run::following(state),
    );
    let panel = move || match tab.get() {
        Tab::Backtest => (
            failed_decisions(state),
            blocks(state, move || {
                state
                    .result
                    .with(|result| result.as_ref().map(views::backtest).unwrap_or_default())
            }),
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
        <div id="panel" role="tabpanel" aria-labelledby=move || format!("tab-{:?}", tab.get()) class:stale=move || shows_stale_result(state)>{panel}</div>
    }
}

/// The data and the orders do not come from the backtest.
fn shows_stale_result(state: State) -> bool {
    state.is_stale() && !matches!(state.tab.get(), Tab::Data | Tab::Trades)
}

/// Starts a job, or cancels it. A press does only what the button said when it began: leaving a field starts a run.
fn run_button(
    id: &'static str,
    label: &'static str,
    is_running: Signal<bool>,
    set_running: Callback<bool>,
) -> AnyView {
    let when_pressed = StoredValue::new(None);
    let on_click = move |event: ev::MouseEvent| {
        let (now, is_by_key) = (is_running.get_untracked(), event.detail() == 0);
        if is_by_key || when_pressed.get_value() != Some(!now) {
            set_running.run(!now);
        }
    };
    view! {
        <button type="button" id=id on:pointerdown=move |_| when_pressed.set_value(Some(is_running.get_untracked())) on:click=on_click>
            {move || if is_running.get() { "Cancel" } else { label }}
        </button>
    }
    .into_any()
}

fn tabs(state: State) -> impl IntoView {
    let on_key = move |event: ev::KeyboardEvent| {
        let at = TABS
            .iter()
            .position(|tab| tab.0 == state.tab.get_untracked())
            .unwrap_or(0);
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
    let share = move || {
        if let Status::Running(share) = state.status.get() {
            Some(share)
        } else {
            None
        }
    };
    let word = move || match state.status.get() {
        Status::Running(_) => "Running",
        Status::Done => "Up to date",
        Status::Cancelled => "Cancelled",
        Status::Failed => "Not run",
    };
    let set_running = Callback::new(move |runs| {
        if runs {
            runner::run(state)
        } else {
            runner::cancel(state)
        }
    });
    view! {
        <div class="status">
            <progress max="1" value=share hidden=move || share().is_none() aria-label="Backtest"></progress>
            <span id="status" role="status">{word}</span>
            {run_button("run", "Run", Signal::derive(move || share().is_some()), set_running)}
        </div>
    }
}

fn messages(state: State) -> impl IntoView {
    let is_stale = Memo::new(move |_| {
        shows_stale_result(state) && !matches!(state.status.get(), Status::Running(_))
    });
    let error = move || {
        let error = state
            .error
            .get()
            .filter(|_| state.status.get() == Status::Failed)?;
        let reveal = error
            .key()
            .map(String::from)
            .map(|key| action("Show the setting", move || host::reveal(&key)));
        let Some(question) = error.question().cloned() else {
            return Some(
                view! { <div class="message wrong" role="alert"><p>{state.as_typed(&error)}</p>{reveal}</div> }
                    .into_any(),
            );
        };
        let key = tracktree::study::path::reading(&question.file, &question.setting);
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
    (
        notice,
        crate::keeping::storage_messages(state),
        error,
        move || {
            is_stale.get().then(|| view! { <p class="stale-note">"Stale: what follows is from earlier settings."</p> })
        },
    )
}

fn failed_decisions(state: State) -> impl IntoView {
    let failed = Memo::new(move |_| {
        let result = state.result.read();
        let strategies = result
            .iter()
            .flat_map(|result| &result.strategies)
            .enumerate();
        strategies
            .filter(|(_, strategy)| {
                strategy
                    .failure
                    .as_ref()
                    .is_some_and(|failure| failure.decision.is_some())
            })
            .map(|(index, strategy)| (index, strategy.name.clone()))
            .collect::<Vec<_>>()
    });
    let download = move |index: usize| {
        let result = state.result.read_untracked();
        let failure = result
            .as_ref()
            .and_then(|result| result.strategies.get(index)?.failure.as_ref());
        failure.iter().for_each(|failure| {
            host::download_text(
                &format!("failed-decision-{}.json", failure.date),
                failure.decision.as_deref().unwrap_or_default(),
            )
        });
    };
    let button = move |(index, name): (usize, String)| {
        action(
            format!("Download the decision that stopped {name}"),
            move || download(index),
        )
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
        Label::new(
            state,
            "shown-strategy",
            "Strategy",
            "The strategy that this tab is about.",
        ),
        move || {
            names
                .get()
                .into_iter()
                .enumerate()
                .map(|(index, name)| (index.to_string(), name))
                .collect()
        },
        move || chosen_strategy(state, names.read().len()).to_string(),
        move |index| state.strategy.set(index.parse().unwrap_or(0)),
    )
}

fn holdings(state: State) -> impl IntoView {
    let content = move || {
        let result = state.result.read();
        let result = result.as_ref()?;
        Some(views::holdings(
            result,
            result
                .strategies
                .get(chosen_strategy(state, result.strategies.len()))?,
        ))
    };
    view! { <div class="toolbar">{strategy_picker(state)}</div> {blocks(state, move || content().unwrap_or_default())} }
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
        Label::new(
            state,
            key,
            "Strategy",
            "The strategy that this tab is about.",
        ),
        move || {
            [(String::new(), when_absent.into())]
                .into_iter()
                .chain(names())
                .collect()
        },
        move || state.get(key).as_str().unwrap_or_default().into(),
        move |name| state.set(key, Some(name).filter(|name| !name.is_empty()).into()),
    )
}
