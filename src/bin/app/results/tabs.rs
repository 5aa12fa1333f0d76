//! The tabs, in two places: the user's own account, and research.
use crate::host;
use crate::state::{State, Tab};
use leptos::{ev, prelude::*};

type Place = (&'static str, &'static [(Tab, &'static str)]);

const PLACES: [Place; 2] = [
    (
        "My account",
        &[
            (Tab::Accounts, "All accounts"),
            (Tab::Trades, "Trades today"),
            (Tab::Performance, "How it went"),
            (Tab::Tax, "Tax"),
            (Tab::Transactions, "Transactions"),
        ],
    ),
    (
        "Research",
        &[
            (Tab::Backtest, "Backtest"),
            (Tab::Holdings, "Holdings"),
            (Tab::Outlook, "Outlook"),
            (Tab::Explore, "Explore"),
            (Tab::Scenarios, "Scenarios"),
            (Tab::Data, "Data"),
        ],
    ),
];

pub fn tabs(state: State) -> impl IntoView {
    let has_accounts = Memo::new(move |_| state.now.read().form.study.accounts.is_some());
    let is_there = move |tab: Tab| tab != Tab::Accounts || has_accounts.get();
    let on_key = move |event: ev::KeyboardEvent| {
        let all: Vec<Tab> = PLACES
            .iter()
            .flat_map(|place| place.1)
            .map(|tab| tab.0)
            .filter(|tab| untrack(|| is_there(*tab)))
            .collect();
        let at = all
            .iter()
            .position(|tab| *tab == state.tab.get_untracked())
            .unwrap_or(0);
        let next = match event.key().as_str() {
            "ArrowRight" => all[(at + 1) % all.len()],
            "ArrowLeft" => all[(at + all.len() - 1) % all.len()],
            _ => return,
        };
        state.tab.set(next);
        host::reveal(&format!("tab-{next:?}"));
    };
    let button = move |&(tab, name): &(Tab, &'static str)| {
        let (is_shown, id) = (move || state.tab.get() == tab, format!("tab-{tab:?}"));
        view! {
            <button type="button" role="tab" id=id.clone() data-key=id aria-controls="panel" hidden=move || !is_there(tab)
                aria-selected=move || is_shown().to_string() tabindex=move || if is_shown() { 0 } else { -1 }
                on:click=move |_| state.tab.set(tab)>{name}</button>
        }
    };
    let place = move |(name, tabs): Place| {
        view! {
            <div class="place"><span aria-hidden="true">{name}</span><div role="tablist" aria-label=name>{tabs.iter().map(button).collect_view()}</div></div>
        }
    };
    view! { <div class="tabs" on:keydown=on_key>{PLACES.map(place).collect_view()}</div> }
}
