//! The set-up: data, strategies, scenarios and dates.

mod data;
pub mod field;
mod strategies;

use crate::state::State;
use field::{fields, fold, select};
use leptos::prelude::*;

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
            || SOLVERS.map(|(value, label)| (value.into(), label.into())).into(),
            move || state.project.with(|project| project.solver.clone()),
            move |solver| state.edit(|project| project.solver = solver),
        )
    };
    let backtest = (
        fields(
            state,
            "",
            &["backtest.start", "backtest.steps", "portfolio.cash", "cash_rate", "costs.buy", "costs.sell"],
        ),
        fold("Starting holdings", move || data::holdings(state)),
        fold("More", move || (fields(state, "", &["title"]), solver())),
    );
    (
        section("Data", true, data::data(state)),
        section("Strategies", true, strategies::strategies(state)),
        section("Scenarios", true, scenarios(state, String::new())),
        section("Backtest", true, backtest),
    )
}

/// The study's scenarios, or those of the strategy whose key is `prefix`.
fn scenarios(state: State, prefix: String) -> impl IntoView {
    let main = fields(state, &prefix, &["scenarios.branching", "scenarios.window"]);
    (
        main,
        fold("More", move || fields(state, &prefix, &["scenarios.method", "scenarios.window_mode", "scenarios.seed"])),
    )
}
