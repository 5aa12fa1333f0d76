//! The Scenarios tab: one strategy's tree on one date.

use super::asked::{Wanted, asked_blocks};
use super::strategies::{chosen_strategy, strategy_picker};
use crate::state::{State, Status};
use crate::widgets::field::{Label, select};
use leptos::prelude::*;
use tracktree::present::views::Arrival;
use tracktree::projects::workers::tasks;

pub fn panel(state: State) -> impl IntoView {
    let dates = Memo::new(move |_| {
        state
            .result
            .read()
            .iter()
            .flat_map(|result| &result.dates[..result.dates.len() - 1])
            .map(ToString::to_string)
            .collect::<Vec<_>>()
    });
    let step = move || state.step.get().min(dates.read().len().saturating_sub(1));
    let date = select(
        Label::new(
            state,
            "shown-date",
            "Date",
            "You can also click a date on the backtest's chart of wealth.",
        ),
        move || {
            dates
                .get()
                .into_iter()
                .enumerate()
                .map(|(index, date)| (index.to_string(), date))
                .collect()
        },
        move || step().to_string(),
        move |index| state.step.set(index.parse().unwrap_or(0)),
    );
    let is_settled = Memo::new(move |_| !matches!(state.status.get(), Status::Running(_)));
    let request = move || {
        let (step, result) = (step(), is_settled.get().then(|| state.result.read())?);
        let strategies = &result.as_ref()?.strategies;
        let strategy = chosen_strategy(state, strategies.len());
        let own = strategies.get(strategy)?;
        let before = step
            .checked_sub(1)
            .and_then(|before| own.steps.get(before))
            .cloned();
        let arrival = Arrival {
            strategy,
            step,
            before,
            taken: own.steps.get(step).cloned(),
            wealth: own.wealth.clone(),
        };
        Some(
            state
                .ran
                .read()
                .as_ref()?
                .request(tasks::Scenarios { arrival }),
        )
    };
    view! { <div class="toolbar">{strategy_picker(state)}{date}</div> {asked_blocks(state, "scenarios", move || request().map_or(Wanted::Nothing, Wanted::Now), |blocks| blocks)} }
}
