//! The set-up: data, strategies, scenarios and dates.

pub mod by_asset;
pub mod data;
pub mod field;
mod limits;
mod strategies;

use crate::state::State;
use by_asset::amounts;
use field::{fields, fold, select};
use leptos::prelude::*;
use serde_json::{Value, json};
use tracktree::study::protect;

const SOLVERS: [(&str, &str); 5] = [
    ("auto", "Automatic"),
    ("tree", "Tree (interior point)"),
    ("simplex", "Simplex (microlp)"),
    ("conic", "Conic (Clarabel)"),
    ("hedging", "Progressive Hedging"),
];

fn section(title: &'static str, is_open: bool, body: impl IntoView + 'static) -> impl IntoView {
    view! { <details class="section" open=is_open><summary><h2>{title}</h2></summary>{body}</details> }
}

pub fn setup(state: State) -> impl IntoView {
    let solver = move || {
        select(
            field::Label::new(
                state,
                "solver",
                "Solver",
                "Automatic takes the fastest that fits. The others are there to check it.",
            ),
            || {
                SOLVERS
                    .map(|(value, label)| (value.into(), label.into()))
                    .into()
            },
            move || state.project.with(|project| project.solver.clone()),
            move |solver| state.edit(|project| project.solver = solver),
        )
    };
    let backtest = (
        fields(
            state,
            "",
            &[
                "backtest.start",
                "backtest.steps",
                "portfolio.cash",
                "cash_rate",
                "costs.buy",
                "costs.sell",
            ],
        ),
        fold("Starting holdings", move || {
            amounts(state, "portfolio.holdings", |_, _| 0.into())
        }),
        fold("Costs of single assets", move || limits::costs(state)),
        fold("More", move || {
            (fields(state, "", &["title", "data.max_gap"]), solver())
        }),
    );
    (
        section("Data", true, data::data(state)),
        section("Strategies", true, strategies::strategies(state)),
        section("Scenarios", true, scenarios(state, String::new())),
        section("Backtest", true, backtest),
        section("Limits", false, limits::limits(state, "limits")),
    )
}

/// The study's scenarios, or those of the strategy whose key is `prefix`.
fn scenarios(state: State, prefix: String) -> impl IntoView {
    let main = fields(state, &prefix, &["scenarios.branching", "scenarios.window"]);
    let stress = if prefix.is_empty() {
        "scenarios.stress".into()
    } else {
        format!("{prefix}.scenarios.stress")
    };
    let more = [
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
        field::list(
            state,
            stress.clone(),
            "stress row",
            new_stress_rows,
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

/// A list of its own replaces the rows that a strategy had, so the first new row brings those along.
fn new_stress_rows(state: State, key: &str) -> Vec<Value> {
    let owner = key
        .strip_suffix(".scenarios.stress")
        .filter(|_| state.get(key).is_null())
        .map(|owner| state.get(owner));
    let mut rows = match owner {
        Some(strategy) if strategy["model"] == "protect" => {
            vec![protect::built_in_row(&strategy["rebalance"])]
        }
        Some(_) => state
            .get("scenarios.stress")
            .as_array()
            .cloned()
            .unwrap_or_default(),
        None => Vec::new(),
    };
    rows.push(json!({"probability": 0.01, "benchmark": -0.2}));
    rows
}
