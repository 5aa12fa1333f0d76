//! Recording today's orders as placed, so that the next visit begins where this one ends.

use crate::state::State;
use leptos::prelude::*;
use serde_json::Value;
use tracktree::present::Block;

const TO_RECORD: &str = "This brings your holdings, your cash and your floor's history up to date \
                         for next time. It sends no order anywhere.";
const RECORDED: &str = "Today is recorded, at the latest prices and the study's costs. Correct \
                        your holdings and cash from your statement. Next time, give newer prices \
                        to \"Use my own data\".";

fn has_orders(block: &Block) -> bool {
    matches!(block, Block::Table(table) if table.id == "orders" && !table.rows.is_empty())
}

pub fn after_trading(state: State) -> impl IntoView {
    // Typed prices stay until newer ones come, or the new holdings would be valued at others than they were bought at.
    let next = Memo::new(move |_| {
        let mut next = state.orders.read().next_today.clone()?;
        tracktree::study::path::set(&mut next, "prices", state.get("today.prices"));
        Some(next)
    });
    // What the last orders led to: the section holds still while new ones are worked out.
    let shown = Memo::new(move |last: Option<&Option<(Value, bool)>>| {
        let orders = state.orders.read();
        match next.get() {
            Some(next) => Some((
                next["last_visit"]["date"].clone(),
                orders.blocks.iter().any(has_orders),
            )),
            None => last
                .cloned()
                .flatten()
                .filter(|_| orders.blocks.is_empty() && state.has_holdings()),
        }
    });
    let is_recorded = move || {
        shown
            .read()
            .as_ref()
            .is_some_and(|(date, _)| *date == state.get("today.last_visit.date"))
    };
    let would_trade = move || {
        shown
            .read()
            .as_ref()
            .is_some_and(|(_, has_orders)| *has_orders)
    };
    let is_needless =
        move || is_recorded() && !would_trade() && state.get("today.deposit").is_null();
    let label = move || match (would_trade(), is_recorded()) {
        (true, false) => "I have placed these orders",
        (true, true) => "I have placed these further orders",
        (false, _) if is_needless() => "Recorded",
        (false, _) => "Record today without orders",
    };
    let record = move |click: web_sys::MouseEvent| {
        // The second half of a double click could meet further orders, which nobody has seen.
        if let Some(next) = next.get_untracked().filter(|_| click.detail() < 2) {
            state.notice.set(None);
            state.set("today", next);
        }
    };
    view! {
        <section class="figure after-trading" hidden=move || shown.read().is_none()>
            <h2>"After you trade"</h2>
            <p class="caption" role="status">{move || if is_recorded() { RECORDED } else { TO_RECORD }}</p>
            <button type="button" disabled=move || next.read().is_none() || is_needless() on:click=record>
                {label}
            </button>
        </section>
    }
}
