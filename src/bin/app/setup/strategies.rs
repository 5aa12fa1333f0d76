//! A card for each strategy, and the presets that add more.

use super::field::{Label, error, field, fields, fold, list, select};
use crate::page::{action, menu};
use crate::state::State;
use leptos::prelude::*;
use serde_json::{Value, json};
use tracktree::optimise::ModelName;
use tracktree::present::Colour;
use tracktree::study::{Field, Input, convert, families, path, protect};

/// The keys that a card shows without unfolding.
const COMMON: [&str; 8] = [
    "below",
    "above",
    "turnover_penalty",
    "risk_aversion",
    "confidence",
    "measure",
    "floor",
    "multiplier",
];

pub fn strategies(state: State) -> impl IntoView {
    let count = Memo::new(move |_| state.count("strategies"));
    let family = move |family: tracktree::study::Family| {
        let presets = family.presets.iter().cloned().map(|preset| {
            action(
                preset["name"].as_str().unwrap_or_default().to_string(),
                move || add(state, std::slice::from_ref(&preset)),
            )
        });
        let (presets, label) = (presets.collect_view(), format!("Add all: {}", family.title));
        view! {
            <p class="menu-title">{family.title}<button type="button" aria-label=label on:click=move |_| add(state, &family.presets)>"Add all"</button></p>
            {presets}
        }
    };
    view! {
        <For each=move || 0..count.get() key=|index| *index children=move |index| card(state, index)/>
        <div class="actions" data-key="strategies">{menu("Add a strategy", families().into_iter().map(family).collect_view())}</div>
        {error(state, "strategies")}
    }
}

fn add(state: State, presets: &[Value]) {
    state.edit(|project| {
        for preset in presets {
            let (mut preset, name) = (
                preset.clone(),
                preset["name"].as_str().unwrap_or("Strategy"),
            );
            let mut names = [name.to_string()]
                .into_iter()
                .chain((2..).map(|number| format!("{name} {number}")));
            preset["name"] = names
                .find(|name| {
                    project
                        .strategies()
                        .iter()
                        .all(|other| other["name"] != **name)
                })
                .into();
            let key = format!("strategies[{}]", project.strategies().len());
            path::set(&mut project.study, &key, preset);
        }
    });
}

/// Whether a new strategy's card has a place for a key that every model takes.
fn is_offered(model: ModelName, key: &str) -> bool {
    match key {
        "anchor" => model.takes("turnover_penalty") && model != ModelName::Weights,
        "scenarios" => model != ModelName::EqualWeight,
        _ => true,
    }
}

/// Keeps the floor and the keys that the new model takes too, and gives it those that it cannot do without.
fn change_model(state: State, key: &str, name: String) {
    let Ok(model) = serde_json::from_value::<ModelName>(name.clone().into()) else {
        return;
    };
    let mut strategy = untrack(|| state.get(key));
    let floors = convert::floors_of(&strategy);
    let listed = strategy["floors"].as_array().map_or(floors.len(), Vec::len);
    let Some(keys) = strategy.as_object_mut() else {
        return;
    };
    keys.retain(|key, _| model.takes(key) && is_offered(model, key));
    keys.insert("model".into(), name.into());
    for (needed, value) in [("floor", json!("90%")), ("multiplier", json!(4))]
        .into_iter()
        .filter(|needed| model.takes(needed.0))
    {
        keys.entry(needed).or_insert(value);
    }
    convert::give_floors(&mut strategy, model, &floors);
    let kept = convert::floors_of(&strategy).len();
    if kept == 0 {
        path::set(&mut strategy, "triggers.floor", Value::Null);
    }
    state.notice.set(match kept {
        0 if listed > 0 => Some("This model keeps no floor. Undo brings it back.".into()),
        _ if listed > floors.len().min(kept) => {
            Some("This model keeps one floor and no ceiling. Undo brings the rest back.".into())
        }
        _ => None,
    });
    state.set(key, strategy);
}

fn card(state: State, index: usize) -> impl IntoView {
    let key = StoredValue::new(format!("strategies[{index}]"));
    let at = move |name: &str| format!("{}.{name}", key.read_value());
    let about = Field::of("strategies.model").expect("it is in the list");
    let Input::Choice(models) = about.input else {
        unreachable!("models are a choice")
    };
    let chosen = Memo::new(move |_| about.show(&state.get(&at("model"))));
    let model_label = move || {
        models
            .iter()
            .find(|model| model.0 == *chosen.read())
            .map_or("", |model| model.1)
    };
    let model_field = select(
        Label::new(state, at("model"), about.label, about.help),
        || {
            models
                .iter()
                .map(|model| (model.0.into(), model.1.into()))
                .collect()
        },
        move || chosen.get(),
        move |name| change_model(state, &key.get_value(), name),
    );
    let settings = move || {
        serde_json::from_value::<ModelName>(chosen.get().into())
            .ok()
            .map(|model| settings(state, key.get_value(), model))
    };
    let has_error = move || {
        state
            .error
            .read()
            .as_ref()
            .and_then(|error| error.key())
            .is_some_and(|place| place.starts_with(&*key.read_value()))
    };
    view! {
        <details class="card" class:wrong=has_error data-key=key.get_value()>
            <summary>
                <span class="key" style:background=move || state.theme.get().css(Colour::Nth(index))></span>
                <b>{move || state.get(&at("name")).as_str().map_or_else(|| chosen.get(), String::from)}</b>
                <span class="aside">{model_label}</span>
            </summary>
            <div class="fields">{field(state, at("name"))}{model_field}</div>
            {settings}
            <div class="actions">
                {action("Duplicate", move || add(state, &[untrack(|| state.get(&key.get_value()))]))}
                {action("Remove", move || state.set(&key.get_value(), Value::Null))}
            </div>
        </details>
    }
}

fn settings(state: State, key: String, model: ModelName) -> impl IntoView {
    let has_field = |name: &&str| {
        Field::of(&format!("strategies.{name}"))
            .is_some_and(|field| field.key.starts_with("strategies."))
    };
    let common: Vec<&str> = COMMON
        .into_iter()
        .filter(|name| model.takes(name))
        .collect();
    let mut rare: Vec<&str> = model
        .keys()
        .iter()
        .copied()
        .filter(has_field)
        .filter(|name| !COMMON.contains(name))
        .collect();
    rare.push("rebalance");
    rare.extend(model.takes("max_assets").then_some("max_assets"));
    // What an opened study sets must be seen, even where it is not offered.
    let [has_anchor, has_scenarios] = ["anchor", "scenarios"].map(|name| {
        let key = format!("{key}.{name}");
        Memo::new(move |_| is_offered(model, name) || !state.get(&key).is_null())
    });
    let (own, more, events) = (key.clone(), key.clone(), key.clone());
    (
        fields(state, &key, &common),
        model
            .takes("floors")
            .then(|| floors(state, format!("{key}.floors"))),
        fold("More", move || {
            let keys: Vec<&str> = rare
                .iter()
                .copied()
                .chain(has_anchor.get().then_some("anchor"))
                .collect();
            fields(state, &more, &keys)
        }),
        fold("Trade only when needed", move || {
            fields(
                state,
                &events,
                &["triggers.gap", "triggers.drift", "triggers.floor"],
            )
        }),
        move || {
            has_scenarios
                .get()
                .then(|| own_scenarios(state, own.clone(), model))
        },
        model
            .takes("limits")
            .then(|| super::limits::own_limits(state, &key)),
    )
}

fn own_scenarios(state: State, key: String, model: ModelName) -> AnyView {
    fold("Its own scenarios", move || {
        let when_empty = match model {
            ModelName::Protect => protect::scenarios_in_words(),
            _ => "Left empty, it takes the study's scenarios.".into(),
        };
        (
            view! { <p class="caption">{when_empty}</p> },
            super::scenarios(state, key.clone()),
        )
    })
}

fn floors(state: State, key: String) -> AnyView {
    list(
        state,
        key,
        "floor",
        |_, _| vec![convert::new_floor()],
        |state, key| {
            let own = key.to_string();
            (
                fields(state, key, &["level", "below"]),
                fold("More", move || {
                    fields(state, &own, &["above", "growth", "due", "trailing"])
                }),
            )
                .into_any()
        },
    )
}
