//! The Trades today tab: holdings in, orders out.

use super::{asked_blocks, strategy_name_field};
use crate::files::picker;
use crate::host::{self, HeldFile, Stopped};
use crate::setup::by_asset::amounts;
use crate::setup::data::assets;
use crate::setup::field::{Label, field, fold, select};
use crate::state::{Project, State};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde_json::Value;
use tracktree::jobs::{Reply, Request, Task};
use tracktree::market::{Day, Kind};
use tracktree::study::path;
use tracktree::today::IN_MONEY;

fn read_holdings(
    state: State,
    typed: String,
    files: Vec<HeldFile>,
    in_shares: bool,
    refusal: RwSignal<Option<String>>,
) {
    let is_cleared = typed.trim().is_empty() && files.is_empty();
    let request = Request {
        document: typed,
        ..Project { files, solver: "auto".into(), ..Project::default() }.request(Task::Holdings { in_shares })
    };
    spawn_local(async move {
        let read: Value = match host::ask("holdings", &request).await {
            _ if is_cleared => Value::Null,
            Ok(Reply::Text(text)) => serde_json::from_str(&text).unwrap_or_default(),
            Err(Stopped::Failed(error)) => return refusal.set(Some(error.to_string())),
            _ => return,
        };
        refusal.set(None);
        let keys = ["shares", "money"].into_iter().chain(read.get("cash").map(|_| "cash"));
        state.edit(|project| {
            keys.for_each(|key| _ = path::set(&mut project.study, &format!("today.{key}"), read[key].clone()))
        });
    });
}

fn holdings_box(state: State, refusal: RwSignal<Option<String>>) -> impl IntoView {
    let in_shares = RwSignal::new(true);
    let listed = Memo::new(move |_| {
        let quoted = |name: &str| {
            if name.contains([',', '"']) { format!("\"{}\"", name.replace('"', "\"\"")) } else { name.into() }
        };
        let [shares, money] = ["today.shares", "today.money"].map(|key| state.get(key));
        let lines = |amounts: &Value, unit: &str| {
            let line = |(name, amount): (&String, &Value)| {
                format!("{}, {}{unit}\n", quoted(name), amount.as_f64().unwrap_or_default())
            };
            amounts.as_object().into_iter().flatten().map(line).collect::<String>()
        };
        lines(&shares, "") + &lines(&money, if shares.is_null() { "" } else { IN_MONEY })
    });
    let has_prices = Memo::new(move |_| state.data.read().series.iter().any(|series| series.kind == Kind::Prices));
    Effect::new(move || {
        in_shares.set(if listed.read().is_empty() {
            has_prices.get()
        } else {
            !untrack(|| state.get("today.shares")).is_null()
        })
    });
    let example = move || format!("{}, 120", assets(state).first().map_or("XLE", String::as_str));
    let unit = select(
        Label::new(
            state,
            "holdings-unit",
            "Amounts are",
            "What the numbers in the list mean. A heading such as Shares or Value overrules this.",
        ),
        || vec![("shares".into(), "Shares".into()), ("money".into(), "Money".into())],
        move || if in_shares.get() { "shares" } else { "money" }.into(),
        move |unit| {
            in_shares.set(unit == "shares");
            read_holdings(state, listed.get_untracked(), Vec::new(), unit == "shares", refusal);
        },
    );
    view! {
        <div class="field">
            <label for="holdings">"What you hold: a name and an amount on each line"</label>
            <textarea id="holdings" rows="6" spellcheck="false" placeholder=example prop:value=listed
                on:change=move |event| read_holdings(state, event_target_value(&event), Vec::new(), in_shares.get_untracked(), refusal)></textarea>
            {move || refusal.get().map(|message| view! { <p class="error" role="alert">{message}</p> })}
            <div class="toolbar">{unit}{picker(state, "Upload holdings", "button", move |files| read_holdings(state, String::new(), files, in_shares.get_untracked(), refusal))}</div>
        </div>
    }
}

pub fn panel(state: State) -> impl IntoView {
    let project = Memo::new(move |_| state.project.read().without(&["explore"]));
    let is_given =
        move || ["shares", "money", "cash", "deposit"].iter().any(|key| !project.read().study["today"][key].is_null());
    let refusal = RwSignal::new(None);
    on_cleanup(move || state.orders.set(Vec::new()));
    // Orders for the last list that could be read must not pass for those of the one in the box.
    let request = move || {
        (is_given() && refusal.read().is_none()).then(|| {
            project.read().request(Task::Trades { now: Some(Day::from_unix((js_sys::Date::now() / 1000.0) as u64)) })
        })
    };
    let settings =
        ["cash", "deposit", "lot", "floor_base", "peak", "start"].map(|key| field(state, format!("today.{key}")));
    view! {
        <div class="today">
            {holdings_box(state, refusal)}
            <div>
                <div class="fields">{strategy_name_field(state, "today.strategy", "The first")}{settings.into_iter().collect_view()}</div>
                {fold("Today's prices", move || amounts(state, "today.prices", 100.into()))}
                {fold("Lots of single assets", move || amounts(state, "today.lots", 1.into()))}
            </div>
        </div>
        <p class="story" hidden=is_given>"Give what you hold, or only your cash. The strategy then decides on the latest data, and lists its orders here."</p>
        {asked_blocks(state, "trades", state.orders, request)}
    }
}
