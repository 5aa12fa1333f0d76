//! The mandate: limits on cash, trades, assets and groups.

use crate::state::State;
use crate::widgets::action;
use crate::widgets::by_asset::by_asset;
use crate::widgets::field::{error, fields, fold, list};
use leptos::prelude::*;
use serde_json::{Value, json};
use tracktree::study::Edit;

fn asset_group(state: State, key: String, name: String, keys: &[&str]) -> AnyView {
    let body = fields(state, &key, keys);
    view! { <div class="group"><b>{name.clone()}</b>{body}{action(format!("Remove {name}"), move || state.set(&key, Value::Null))}</div> }.into_any()
}

/// A strategy's own limits, or the study's.
pub fn limits(state: State, strategy: Option<usize>) -> AnyView {
    let group = move || Edit::AddGroup {
        strategy,
        assets: state.assets().into_iter().take(2).collect(),
    };
    let key = &strategy.map_or("limits".into(), |index| {
        format!("strategies[{index}].limits")
    });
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
            "",
            |_, _| json!({"min": 0}),
            |state, key, name| asset_group(state, key, name, &["min", "max", "buy", "sell"]),
        )
    };
    let own_key = key.clone();
    let by_label = move || {
        let keys = ["exclude.assets", "exclude.sector", "bands.sector"];
        fields(state, &own_key, &keys)
    };
    view! {
        <div data-key=key.to_string()>
            {error(state, key)}
            {fields(state, key, &["min_cash", "max_cash", "max_turnover", "min_trade", "min_holding", "sell"])}
            {fold("Exclusions and sectors", by_label)}
            {fold("Single assets", single_assets)}
            {fold("Groups", groups)}
        </div>
    }
    .into_any()
}

/// A strategy's own limits replace the study's, so they start as a copy of those.
pub fn own_limits(state: State, strategy: usize) -> AnyView {
    let key = StoredValue::new(format!("strategies[{strategy}].limits"));
    let has_own = Memo::new(move |_| !state.get(&key.read_value()).is_null());
    let switch = move || state.edit(Edit::ToggleOwnLimits(strategy));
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
            {has_own.get().then(|| limits(state, Some(strategy)))}
            <div class="actions">{action(label, switch)}</div>
        }
    })
}

pub fn costs(state: State) -> impl IntoView {
    by_asset(
        state,
        "costs.assets",
        "",
        |_, _| json!({"buy": 0.002}),
        |state, key, name| asset_group(state, key, name, &["buy", "sell"]),
    )
}
