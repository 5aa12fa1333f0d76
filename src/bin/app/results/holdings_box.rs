//! The list of what is held today. A worker reads it, so until then it is a draft beside the study.

use crate::files::picker;
use crate::host::{self, HeldFile, Stopped};
use crate::setup::data::assets;
use crate::setup::field::{Label, select};
use crate::state::{Draft, Project, State};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde_json::Value;
use tracktree::market::{Decimal, Kind};
use tracktree::portfolio::IN_MONEY;
use tracktree::projects::workers::{Reply, Task};
use tracktree::study::{may_have_thousands, path};

const CHANNEL: &str = "holdings";

/// Puts the draft's holdings into the study, or those of a file if there is one.
fn read(state: State, draft: Draft, files: Vec<HeldFile>) {
    host::cancel(CHANNEL);
    let is_cleared = draft.text.trim().is_empty() && files.is_empty();
    let usual_mark = if host::uses_decimal_comma() {
        Decimal::Comma
    } else {
        Decimal::Point
    };
    let mut request = Project {
        files,
        solver: "auto".into(),
        ..Project::default()
    }
    .request(Task::Holdings {
        in_shares: draft.in_shares,
        usual_mark,
    });
    request.document.clone_from(&draft.text);
    state.holdings_draft.set(Some(draft.clone()));
    spawn_local(async move {
        let answer = host::ask(CHANNEL, &request).await;
        // Undo, or another project, has put the draft aside.
        let Some(latest) = state.holdings_draft.get_untracked() else {
            return;
        };
        let found: Value = match answer {
            Err(Stopped::Cancelled) => return,
            _ if is_cleared => Value::Null,
            Ok(Reply::Text(text)) => serde_json::from_str(&text).unwrap_or_default(),
            Err(Stopped::Failed(error)) => {
                return state.holdings_draft.set(Some(Draft {
                    refusal: Some(error.to_string()),
                    ..latest
                }));
            }
            _ => return,
        };
        let keys = ["shares", "money"]
            .into_iter()
            .chain(found.get("cash").map(|_| "cash"));
        state.edit(|project| {
            keys.for_each(|key| {
                _ = path::set(
                    &mut project.study,
                    &format!("today.{key}"),
                    found[key].clone(),
                )
            })
        });
        state
            .holdings_draft
            .set((latest.text != draft.text).then_some(Draft {
                refusal: None,
                ..latest
            }));
    });
}

/// Lines that read back as these amounts.
fn lines(amounts: &Value, unit: &str) -> String {
    let line = |(name, amount): (&String, &Value)| {
        let name = if name.contains([',', '"']) {
            format!("\"{}\"", name.replace('"', "\"\""))
        } else {
            name.clone()
        };
        let amount = amount.as_f64().unwrap_or_default().to_string();
        format!(
            "{name}, {amount}{}{unit}\n",
            if may_have_thousands(&amount) { "0" } else { "" }
        )
    };
    amounts
        .as_object()
        .into_iter()
        .flatten()
        .map(line)
        .collect()
}

pub fn holdings_box(state: State) -> impl IntoView {
    let chosen_unit = RwSignal::new(None);
    let of_study = Memo::new(move |_| {
        let [shares, money] = ["today.shares", "today.money"].map(|key| state.get(key));
        let has_prices = state
            .data
            .read()
            .series
            .iter()
            .any(|series| series.kind == Kind::Prices);
        let in_shares =
            !shares.is_null() || chosen_unit.get().unwrap_or(money.is_null() && has_prices);
        let text = lines(&shares, "") + &lines(&money, if in_shares { IN_MONEY } else { "" });
        Draft {
            text,
            in_shares,
            refusal: None,
        }
    });
    let shown = Memo::new(move |_| state.holdings_draft.get().unwrap_or_else(|| of_study.get()));
    let submit = move |draft: Draft, files: Vec<HeldFile>| {
        chosen_unit.set(Some(draft.in_shares));
        read(state, draft, files);
    };
    let on_input = move |event: web_sys::Event| {
        let (draft, kept) = (
            Draft {
                text: event_target_value(&event),
                ..shown.get_untracked()
            },
            of_study.get_untracked(),
        );
        state
            .holdings_draft
            .set((draft.text != kept.text || draft.in_shares != kept.in_shares).then_some(draft));
    };
    let on_blur = move |_| {
        state
            .holdings_draft
            .get_untracked()
            .into_iter()
            .for_each(|draft| submit(draft, Vec::new()))
    };
    let example = move || {
        format!(
            "{}, 120",
            assets(state).first().map_or("XLE", String::as_str)
        )
    };
    let unit = select(
        Label::new(
            state,
            "holdings-unit",
            "Amounts are",
            "What the numbers in the list mean. A heading such as Shares or Value overrules this.",
        ),
        || {
            vec![
                ("shares".into(), "Shares".into()),
                ("money".into(), "Money".into()),
            ]
        },
        move || {
            if shown.read().in_shares {
                "shares"
            } else {
                "money"
            }
            .into()
        },
        move |unit| {
            submit(
                Draft {
                    in_shares: unit == "shares",
                    ..shown.get_untracked()
                },
                Vec::new(),
            )
        },
    );
    let refusal = Memo::new(move |_| shown.read().refusal.clone());
    view! {
        <div class="field">
            <label for="holdings">"What you hold: a name and an amount on each line"</label>
            <span class="control" class:draft=move || state.holdings_draft.read().is_some()>
                <textarea id="holdings" rows="6" spellcheck="false" placeholder=example prop:value=move || shown.read().text.clone()
                    on:input=on_input on:blur=on_blur></textarea>
            </span>
            {move || refusal.get().map(|message| view! { <p class="error" role="alert">{message}</p> })}
            <div class="toolbar">{unit}{picker(state, "Upload holdings", "button", move |files| submit(shown.get_untracked(), files))}</div>
        </div>
    }
}
