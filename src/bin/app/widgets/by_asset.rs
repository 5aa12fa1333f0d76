//! Settings that some assets have of their own.

use super::action;
use super::field::{Label, bound, select};
use crate::state::State;
use leptos::prelude::*;
use serde_json::Value;
use tracktree::study::{Field, path};

/// What an asset's entry is when it is added.
pub type FirstValue = fn(State, &str) -> Value;

/// A field for each asset that has an entry under `parent`, and a list from which to add another.
/// That list needs an `alias` if `parent` has a control of its own.
pub fn by_asset(
    state: State,
    parent: &str,
    alias: &'static str,
    first_value: FirstValue,
    row: fn(State, String, String) -> AnyView,
) -> AnyView {
    let label = Label::new(
        state,
        parent,
        "Another asset",
        "Empty its fields to take it off the list again.",
    );
    let label = if alias.is_empty() {
        label
    } else {
        label.known_as(alias)
    };
    let parent = StoredValue::new(parent.to_string());
    let key_of = move |name: &str| path::entry(&parent.read_value(), name);
    let named = Memo::new(move |_| {
        let entries = state.get(&parent.read_value());
        entries
            .as_object()
            .map(|entries| {
                entries
                    .keys()
                    .filter(|name| *name != "*")
                    .cloned()
                    .collect::<Vec<_>>()
            })
            .unwrap_or_default()
    });
    let others = move || {
        state
            .assets()
            .into_iter()
            .filter(move |name| !named.read().contains(name))
            .map(|name| (name.clone(), name))
    };
    // A list changes at every key that is typed in it, so choosing is not yet adding.
    let chosen = RwSignal::new(String::new());
    let choice = select(
        label,
        move || {
            [(String::new(), "Choose…".into())]
                .into_iter()
                .chain(others())
                .collect()
        },
        move || chosen.get(),
        move |name| chosen.set(name),
    );
    let add = action("Add", move || {
        if let Some(name) = chosen
            .try_update(std::mem::take)
            .filter(|name| !name.is_empty())
        {
            state.set(&key_of(&name), first_value(state, &name));
        }
    });
    let rows = move || {
        named
            .get()
            .into_iter()
            .map(|name| row(state, key_of(&name), name))
            .collect_view()
    };
    view! { <div class="fields">{rows}<div class="adding">{choice}{add}</div></div> }.into_any()
}

/// A number for each of some assets.
pub fn amounts(state: State, parent: &str, first_value: FirstValue) -> AnyView {
    by_asset(state, parent, "", first_value, |state, key, name| {
        let field = Field::of(&key).expect("it is in the list");
        bound(Label::new(state, key, name, field.help), field)
    })
}
