//! A mix of funds as a saver types it: each fund's share of the mix, its price, and what is held.

use crate::state::State;
use crate::widgets::action;
use crate::widgets::field::{Label, bound, error};
use leptos::prelude::*;
use serde_json::Value;
use tracktree::study::{Field, path};

const KEY: &str = "data.weights";
const COLUMNS: [(&str, &str); 3] = [
    (KEY, "share of the mix"),
    ("today.prices", "price today"),
    ("today.shares", "shares held"),
];

fn row(state: State, name: String) -> AnyView {
    let cell = |(parent, what): (&str, &str)| {
        let field = Field::of(parent).expect("it is in the list");
        bound(
            Label::new(
                state,
                path::entry(parent, &name),
                format!("{name}, {what}"),
                field.help,
            ),
            field,
        )
    };
    let cells = Vec::from(COLUMNS.map(cell));
    let remove = action(format!("Remove {name}"), move || {
        COLUMNS
            .iter()
            .for_each(|column| state.set(&path::entry(column.0, &name), Value::Null));
        // Without its last fund it is still a mix.
        if untrack(|| state.get(KEY)).is_null() {
            state.set(KEY, Value::Object(Default::default()));
        }
    });
    view! { <div class="mix-row">{cells}{remove}</div> }.into_any()
}

pub fn mix(state: State) -> AnyView {
    let names = Memo::new(move |_| {
        Vec::from_iter(
            state
                .get(KEY)
                .as_object()
                .into_iter()
                .flat_map(|it| it.keys().cloned()),
        )
    });
    let typed = RwSignal::new(String::new());
    let add = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        // Several may be typed at once. The first gets what the others leave.
        for name in std::mem::take(&mut *typed.write())
            .split(',')
            .map(str::trim)
            .filter(|it| !it.is_empty())
        {
            let shares = untrack(|| state.get(KEY));
            let taken: f64 = shares
                .as_object()
                .into_iter()
                .flatten()
                .filter_map(|it| it.1.as_f64())
                .sum();
            if shares[name].is_null() {
                state.set(
                    &path::entry(KEY, name),
                    ((1e6 * (1.0 - taken)).round().max(0.0) / 1e6).into(),
                );
            }
        }
    };
    view! {
        <div class="mix" data-key=KEY>
            <p class="caption">"Name your funds, and give each its share of the mix, today's price and what you hold. New money goes to those that are below their share."</p>
            <For each=move || names.get() key=Clone::clone children=move |name| row(state, name)/>
            {move || (!names.read().is_empty()).then(|| error(state, KEY))}
            <form class="actions" on:submit=add>
                <input type="text" id="new-fund" aria-label="Funds to add" placeholder="IWDA, EIMI, AGGH" bind:value=typed/>
                <button type="submit">"Add funds"</button>
            </form>
        </div>
    }
    .into_any()
}
