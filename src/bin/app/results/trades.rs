//! The Trades today tab: holdings in, orders out.

use super::after_trading::{after_trading, visits};
use super::asked::{Wanted, asked_blocks};
use super::held_table::held_table;
use super::holdings_box::holdings_box;
use super::mix::mix;
use super::strategies::strategy_name_field;
use crate::state::State;
use crate::widgets::action;
use crate::widgets::by_asset::amounts;
use crate::widgets::field::{field, fields, fold};
use leptos::prelude::*;
use serde_json::Value;
use tracktree::base::Format;
use tracktree::projects::workers::tasks;
use tracktree::study::today::Orders;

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
    let project = Memo::new(move |_| state.now.read().for_orders());
    let is_given = Memo::new(move |_| project.read().has_holdings());
    let is_mix = Memo::new(move |_| project.read().is_a_mix());
    let day = Memo::new(move |_| state.day.get());
    let is_draft_refused =
        state.watch(|workspace, _| Some(workspace.holdings_draft()?.refusal.is_some()));
    on_cleanup(move || state.orders.set(None));
    let asked_for = StoredValue::new(project.get_untracked());
    // Orders for the last list that was read must not pass for those of the one in the box.
    let wanted = move || {
        state.orders.set(None);
        asked_for.set_value(project.get());
        match is_draft_refused.get() {
            // A benchmark is on its way, unless the data cannot be read.
            None if project.read().needs_a_benchmark() => Wanted::Nothing,
            None if is_given.get() => Wanted::Now(project.read().request(tasks::Trades {
                now: Some(day.get()),
            })),
            Some(false) => Wanted::Later,
            _ => Wanted::Nothing,
        }
    };
    let to_blocks = move |reply: tasks::OrdersReply| {
        let orders = Orders::from(reply);
        let blocks = orders.view();
        state.orders.set(Some((orders, asked_for.get_value())));
        blocks
    };
    let [usual, history] = [
        &["cash", "deposit"][..],
        &["floor_base", "peak", "start", "last_traded"],
    ];
    let usual: Vec<AnyView> = usual
        .iter()
        .map(|key| field(state, format!("today.{key}")))
        .collect();
    let amount = Memo::new(move |_| state.get("portfolio.cash").as_f64().unwrap_or(1000.0));
    let buy_list = move || {
        let label = format!("Make a buy list for {}", Format::rounded(amount.get()));
        action(label, move || {
            state.set("today.cash", amount.get_untracked().into())
        })
    };
    view! {
        <div class="today" class:of-mix=is_mix>
            {move || if is_mix.get() { untrack(|| mix(state)) } else { untrack(|| holdings_box(state).into_any()) }}
            <div>
                <div class="fields">{strategy_name_field(state, "today.strategy", "The first")}{usual}{crate::setup::whole_shares(state, "trades-lot")}</div>
                {fold("Dates", move || fields(state, "today", &["date", "held_on"]))}
                {fold("The floor's history and the last orders", move || fields(state, "today", history))}
                {move || (!is_mix.get()).then(|| fold("Today's prices", move || amounts(state, "today.prices", latest_price)))}
                {fold("Sizes of orders", move || vec![fields(state, "today", &["lot"]), amounts(state, "today.lots", |_, _| 1.into())])}
            </div>
        </div>
        {move || (!is_mix.get()).then(|| untrack(|| held_table(state)))}
        <p class="story" hidden=is_given>{move || if is_mix.get() { "Give this month's money as the deposit, and what to buy is listed here." } else { "Give what you hold, or only your cash. The strategy then decides on the latest data, and lists its orders here." }}</p>
        <div class="actions" hidden=move || is_given.get() || is_mix.get()>{buy_list}</div>
        {asked_blocks(state, "trades", wanted, to_blocks)}
        {after_trading(state)}
        {visits(state)}
    }
}
