//! The mandate: limits on cash, trades, assets and groups.

use super::data::{assets, by_asset};
use super::field::{error, fields, fold, list};
use crate::page::action;
use crate::state::State;
use leptos::prelude::*;
use serde_json::{Value, json};

fn asset_group(state: State, key: String, name: String, keys: &[&str]) -> AnyView {
    let body = fields(state, &key, keys);
    view! { <div class="group"><b>{name.clone()}</b>{body}{action(format!("Remove {name}"), move || state.set(&key, Value::Null))}</div> }.into_any()
}

pub fn limits(state: State) -> impl IntoView {
    let group = |state, _: &str| {
        vec![json!({"name": "Group", "assets": assets(state).into_iter().take(2).collect::<Vec<_>>()})]
    };
    let groups = move || {
        list(state, "limits.groups".into(), "group", group, |state, key| {
            fields(state, key, &["name", "assets", "min", "max"])
        })
    };
    view! {
        <div data-key="limits">
            {error(state, "limits")}
            {fields(state, "limits", &["min_cash", "max_cash", "max_turnover", "min_trade", "min_holding"])}
            {fold("Single assets", move || by_asset(state, "limits.assets", json!({"min": 0}), |state, key, name| asset_group(state, key, name, &["min", "max", "buy", "sell"])))}
            {fold("Groups", groups)}
        </div>
    }
}

pub fn costs(state: State) -> impl IntoView {
    by_asset(state, "costs.assets", json!({"buy": 0.002}), |state, key, name| {
        asset_group(state, key, name, &["buy", "sell"])
    })
}
