//! The list of what is held today.

use crate::state::State;
use crate::widgets::field::{Label, select};
use crate::widgets::{held, picker};
use leptos::prelude::*;
use tracktree::projects::{Action, Unit};

fn unit(state: State) -> AnyView {
    let help = "What the numbers in the list mean. A heading such as Shares or Value overrules \
                this, and a series of returns is always held in money.";
    let chosen = state.watch(|workspace, _| workspace.holdings_unit());
    select(
        Label::new(state, "holdings-unit", "Amounts are", help),
        || {
            vec![
                ("shares".into(), "Shares".into()),
                ("money".into(), "Money".into()),
            ]
        },
        move || {
            if chosen.get() == Unit::Shares {
                "shares"
            } else {
                "money"
            }
            .into()
        },
        move |unit| {
            state.dispatch(Action::ChooseUnit(if unit == "shares" {
                Unit::Shares
            } else {
                Unit::Money
            }));
        },
    )
}

pub fn holdings_box(state: State) -> impl IntoView {
    let text = state.watch(|workspace, _| workspace.holdings_text());
    let is_draft = state.watch(|workspace, _| workspace.holdings_draft().is_some());
    let refusal = state.watch(|workspace, _| workspace.holdings_draft()?.refusal.clone());
    let refusal = move || {
        refusal
            .get()
            .map(|error| view! { <p class="error" role="alert" data-code=error.code().to_string()>{state.worded(&error)}</p> })
    };
    let example = move || {
        format!(
            "{}, 120",
            state.assets().first().map_or("XLE", String::as_str)
        )
    };
    let upload = picker(state, "Upload holdings", "button", |files| {
        Action::SubmitHoldings(files.into_iter().next())
    });
    // Here a file is a list of holdings, whatever else it may look like.
    let dropped = move |event: web_sys::DragEvent| {
        let files = held(state, event.data_transfer().and_then(|data| data.files()));
        if let Some(file) = files.and_then(|files| files.into_iter().next()) {
            event.prevent_default();
            state.dispatch(Action::SubmitHoldings(Some(file)));
        }
    };
    view! {
        <div class="field" on:drop=dropped>
            <label for="holdings">"What you hold: a name and an amount a line, or drop a broker's file"</label>
            <span class="control" class:draft=is_draft>
                <textarea
                    id="holdings" rows="6" spellcheck="false" placeholder=example prop:value=text
                    on:input=move |event| state.dispatch(Action::TypeHoldings(event_target_value(&event)))
                    on:blur=move |_| state.dispatch(Action::SubmitHoldings(None))
                ></textarea>
            </span>
            {refusal}
            <div class="toolbar">{unit(state)}{upload}</div>
        </div>
    }
}
