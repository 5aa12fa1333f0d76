//! The set-up: data, strategies, scenarios and dates.

mod data;
mod limits;
mod scenarios;
mod strategies;

use crate::state::State;
use crate::widgets::by_asset::amounts;
use crate::widgets::field::{self, fields, fold, select};
use leptos::prelude::*;
use tracktree::projects::Action;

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
            move || state.now.read().solver.clone(),
            move |solver| state.dispatch(Action::SetSolver(solver)),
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
        section("Scenarios", true, scenarios::scenarios(state, None)),
        section("Backtest", true, backtest),
        section("Limits", false, limits::limits(state, None)),
    )
}
