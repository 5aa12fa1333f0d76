//! The mandate: limits on cash, trades, assets and groups.

use super::by_asset::by_asset;
use super::data::assets;
use super::field::{error, fields, fold, list};
use crate::page::action;
use crate::state::State;
use leptos::prelude::*;
use serde_json::{Value, json};

fn asset_group(state: State, key: String, name: String, keys: &[&str]) -> AnyView {
    let body = fields(state, &key, keys);
    view! { <div class="group"><b>{name.clone()}</b>{body}{action(format!("Remove {name}"), move || state.set(&key, Value::Null))}</div> }.into_any()
}

/// The limits under `key`: the study's, or a strategy's own.
pub fn limits(state: State, key: &str) -> AnyView {
    let group = |state, _: &str| {
        vec![
            json!({"name": "Group", "assets": assets(state).into_iter().take(2).collect::<Vec<_>>()}),
        ]
    };
    let (of_groups, of_assets) = (format!("{key}.groups"), format!("{key}.assets"));
    let groups = move || {
        list(state, of_groups.clone(), "group", group, |state, key| {
            fields(state, key, &["name", "assets", "min", "max"])
        })
    };
    let single_assets = move || {
        by_asset(
            state,
            &of_assets,
            |_, _| json!({"min": 0}),
            |state, key, name| asset_group(state, key, name, &["min", "max", "buy", "sell"]),
        )
    };
    view! {
        <div data-key=key.to_string()>
            {error(state, key)}
            {fields(state, key, &["min_cash", "max_cash", "max_turnover", "min_trade", "min_holding"])}
            {fold("Single assets", single_assets)}
            {fold("Groups", groups)}
        </div>
    }
    .into_any()
}

/// A strategy's own limits replace the study's, so they start as a copy of those.
pub fn own_limits(state: State, strategy: &str) -> AnyView {
    let key = StoredValue::new(format!("{strategy}.limits"));
    let has_own = Memo::new(move |_| !state.get(&key.read_value()).is_null());
    let switch = move || {
        let copy = || {
            untrack(|| state.get("limits"))
                .as_object()
                .cloned()
                .unwrap_or_default()
                .into()
        };
        state.set(
            &key.get_value(),
            if has_own.get_untracked() {
                Value::Null
            } else {
                copy()
            },
        );
    };
    fold("Its own limits", move || {
        let (caption, label) = if has_own.get() {
            (
                "These replace the study's limits.",
                "Use the study's limits",
            )
        } else {
            ("It keeps the study's limits.", "Give it its own")
        };
        view! {
            <p class="caption">{caption}</p>
            {has_own.get().then(|| limits(state, &key.get_value()))}
            <div class="actions">{action(label, switch)}</div>
        }
    })
}

pub fn costs(state: State) -> impl IntoView {
    by_asset(
        state,
        "costs.assets",
        |_, _| json!({"buy": 0.002}),
        |state, key, name| asset_group(state, key, name, &["buy", "sell"]),
    )
}
