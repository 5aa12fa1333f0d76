//! The Trades today tab: holdings in, orders out.

use super::after_trading::after_trading;
use super::asked::{Wanted, asked_blocks};
use super::holdings_box::holdings_box;
use super::strategy_name_field;
use crate::setup::by_asset::amounts;
use crate::setup::field::{field, fold};
use crate::state::{Answer, State};
use leptos::prelude::*;
use serde_json::Value;
use tracktree::projects::workers::Task;

/// A series of returns has no price to begin from.
fn latest_price(state: State, name: &str) -> Value {
    state
        .data
        .read_untracked()
        .last_price(name)
        .unwrap_or(100.0)
        .into()
}

pub fn panel(state: State) -> impl IntoView {
    let project = Memo::new(move |_| state.project.read().without(&["explore"]));
    let is_given = Memo::new(move |_| state.has_holdings());
    let day = Memo::new(move |_| state.day.get());
    let is_draft_refused = Memo::new(move |_| {
        state
            .holdings_draft
            .read()
            .as_ref()
            .map(|draft| draft.refusal.is_some())
    });
    on_cleanup(move || state.orders.set(Answer::default()));
    // Orders for the last list that was read must not pass for those of the one in the box.
    let wanted = move || match is_draft_refused.get() {
        None if is_given.get() => Wanted::Now(project.read().request(Task::Trades {
            now: Some(day.get()),
        })),
        Some(false) => Wanted::Later,
        _ => Wanted::Nothing,
    };
    let settings = [
        "cash",
        "deposit",
        "lot",
        "floor_base",
        "peak",
        "start",
        "last_traded",
    ]
    .map(|key| field(state, format!("today.{key}")));
    view! {
        <div class="today">
            {holdings_box(state)}
            <div>
                <div class="fields">{strategy_name_field(state, "today.strategy", "The first")}{settings.into_iter().collect_view()}</div>
                {fold("Today's prices", move || amounts(state, "today.prices", latest_price))}
                {fold("Lots of single assets", move || amounts(state, "today.lots", |_, _| 1.into()))}
            </div>
        </div>
        <p class="story" hidden=is_given>"Give what you hold, or only your cash. The strategy then decides on the latest data, and lists its orders here."</p>
        {asked_blocks(state, "trades", state.orders, wanted)}
        {after_trading(state)}
    }
}
