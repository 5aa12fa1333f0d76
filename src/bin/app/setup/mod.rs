//! The set-up: the goal first, and what only researchers need last.

mod account;
mod data;
mod goal;
mod limits;
mod scenarios;
mod strategies;

pub use goal::{proposal, whole_shares};

use crate::state::State;

use crate::widgets::field::{self, fields, select};
use leptos::prelude::*;
use tracktree::projects::Action;

const SOLVERS: [(&str, &str); 5] = [
    ("auto", "Automatic"),
    ("tree", "Tree (interior point)"),
    ("simplex", "Simplex (microlp)"),
    ("conic", "Conic (Clarabel)"),
    ("hedging", "Progressive Hedging"),
];

fn section(title: &'static str, is_open: bool, body: AnyView) -> AnyView {
    view! { <details class="section" open=is_open><summary><h2>{title}</h2></summary>{body}</details> }.into_any()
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
    let research = (
        scenarios::scenarios(state, None),
        fields(state, "", &["backtest.steps", "data.max_gap"]),
        solver(),
    );
    let strategies = (strategies::strategies(state), fields(state, "", &["title"]));
    let is_mix = Memo::new(move |_| state.now.read().is_a_mix());
    // While a goal is proposed, its questions stand in place of the results.
    let goal = move || {
        (!state.awaits_goal.get() && !is_mix.get())
            .then(|| untrack(|| section("Goal", true, goal::goal(state))))
    };
    (
        goal,
        vec![
            section("Data", true, data::data(state).into_any()),
            section("Dates, costs and account", false, account::account(state)),
            section("Limits", false, limits::limits(state, None)),
            section("Strategies", true, strategies.into_any()),
            section("For researchers", false, research.into_any()),
        ],
    )
}
