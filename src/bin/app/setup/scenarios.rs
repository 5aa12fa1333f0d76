//! How scenario trees are made.

use crate::state::State;
use crate::widgets::by_asset::amounts;
use crate::widgets::field::{fields, fold, list};
use leptos::prelude::*;
use serde_json::json;
use tracktree::study::Edit;

/// A strategy's own scenarios, or the study's.
pub fn scenarios(state: State, strategy: Option<usize>) -> impl IntoView {
    let prefix = strategy.map_or(String::new(), |index| format!("strategies[{index}]"));
    let main = fields(state, &prefix, &["scenarios.branching", "scenarios.window"]);
    let stress = if prefix.is_empty() {
        "scenarios.stress".into()
    } else {
        format!("{prefix}.scenarios.stress")
    };
    let more = [
        "benchmark",
        "method",
        "window_mode",
        "seed",
        "stage_lengths",
        "sampling",
        "decay",
        "block",
    ]
    .map(|key| format!("scenarios.{key}"));
    let stress = move || {
        list(
            state,
            stress.clone(),
            "stress row",
            move || Edit::AddStressRow(strategy),
            stress_row,
        )
    };
    (
        main,
        fold("More", move || {
            (
                fields(state, &prefix, &more.each_ref().map(String::as_str)),
                stress(),
            )
        }),
    )
}

fn stress_row(state: State, key: &str) -> AnyView {
    let returns = format!("{key}.returns");
    (
        fields(
            state,
            key,
            &["probability", "benchmark", "worst_times", "volatilities"],
        ),
        fold("Returns of single assets", move || {
            amounts(state, &returns, |_, _| json!(-0.3))
        }),
    )
        .into_any()
}
