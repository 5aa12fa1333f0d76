//! A card for each strategy, and the presets that add more.

use crate::state::State;
use crate::widgets::field::{Label, error, field, fields, fold, list, select};
use crate::widgets::{action, menu};
use leptos::prelude::*;
use tracktree::optimise::ModelName;
use tracktree::present::Colour;
use tracktree::study::{Edit, Field, Input, Strategy, families, protect};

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

/// Shown at once where they are all that there is to choose.
const NAMES_AND_DATES: [&str; 2] = ["rebalance", "max_assets"];

pub fn strategies(state: State) -> impl IntoView {
    let count = Memo::new(move |_| state.count("strategies"));
    let family = move |family: tracktree::study::Family| {
        let add = move |presets: &[Strategy]| state.edit(Edit::AddStrategies(presets.to_vec()));
        let presets = family.presets.iter().cloned().map(|preset| {
            let name = preset.name.clone().unwrap_or_default();
            action(name, move || add(std::slice::from_ref(&preset)))
        });
        let (presets, label) = (presets.collect_view(), format!("Add all: {}", family.title));
        view! {
            <p class="menu-title">{family.title}<button type="button" aria-label=label on:click=move |_| add(&family.presets)>"Add all"</button></p>
            {presets}
        }
    };
    view! {
        <For each=move || 0..count.get() key=|index| *index children=move |index| card(state, index)/>
        <div class="actions" data-key="strategies">{menu("Add a strategy", families().into_iter().map(family).collect_view())}</div>
        {error(state, "strategies")}
    }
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
        move |name| {
            if let Ok(model) = serde_json::from_value(name.into()) {
                state.edit(Edit::ChangeModel(index, model));
            }
        },
    );
    let settings = move || {
        serde_json::from_value::<ModelName>(chosen.get().into())
            .ok()
            .map(|model| settings(state, index, model))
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
                {action("Duplicate", move || state.edit(Edit::DuplicateStrategy(index)))}
                {action("Remove", move || state.edit(Edit::RemoveStrategy(index)))}
            </div>
        </details>
    }
}

fn settings(state: State, index: usize, model: ModelName) -> impl IntoView {
    let key = format!("strategies[{index}]");
    let has_field = |name: &&str| {
        Field::of(&format!("strategies.{name}"))
            .is_some_and(|field| field.key.starts_with("strategies."))
    };
    let goes_by_basket = matches!(model, ModelName::Track | ModelName::Largest);
    let (first, later): (&[&str], &[&str]) = if goes_by_basket {
        (&NAMES_AND_DATES, &[])
    } else {
        (&[], &NAMES_AND_DATES)
    };
    let is_taken = |name: &&str| model.takes(name);
    let common: Vec<&str> = first
        .iter()
        .copied()
        .chain(COMMON)
        .filter(is_taken)
        .collect();
    let mut rare: Vec<&str> = model
        .keys()
        .iter()
        .copied()
        .filter(has_field)
        .filter(|name| !common.contains(name) && *name != "tax_aversion")
        .collect();
    let is_taxed = Memo::new(move |_| !state.get("tax").is_null());
    let (of_tax, tax_key) = (
        if model == ModelName::Track {
            "tax_aversion"
        } else {
            "ignore_tax"
        },
        key.clone(),
    );
    let is_ignored = !untrack(|| state.get(&format!("{key}.ignore_tax"))).is_null();
    let tax_keys = Vec::from_iter(
        [of_tax]
            .into_iter()
            .chain((is_ignored && of_tax != "ignore_tax").then_some("ignore_tax")),
    );
    rare.extend(later.iter().copied().filter(is_taken));
    // What an opened study sets must be seen, even where it is not offered.
    let [has_anchor, has_scenarios] = ["anchor", "scenarios"].map(|name| {
        let key = format!("{key}.{name}");
        Memo::new(move |_| model.offers(name) || !state.get(&key).is_null())
    });
    let (more, events) = (key.clone(), key.clone());
    (
        fields(state, &key, &common),
        move || is_taxed.get().then(|| fields(state, &tax_key, &tax_keys)),
        model.takes("floors").then(|| floors(state, index)),
        (model != ModelName::Largest).then(|| {
            fold("More", move || {
                let keys: Vec<&str> = rare
                    .iter()
                    .copied()
                    .chain(has_anchor.get().then_some("anchor"))
                    .collect();
                fields(state, &more, &keys)
            })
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
                .then(|| own_scenarios(state, index, model))
        },
        model
            .takes("limits")
            .then(|| super::limits::own_limits(state, index)),
    )
}

fn own_scenarios(state: State, index: usize, model: ModelName) -> AnyView {
    fold("Its own scenarios", move || {
        let when_empty = match model {
            ModelName::Protect => protect::scenarios_in_words(),
            _ => "Left empty, it takes the study's scenarios.".into(),
        };
        (
            view! { <p class="caption">{when_empty}</p> },
            super::scenarios::scenarios(state, Some(index)),
        )
    })
}

fn floors(state: State, index: usize) -> AnyView {
    list(
        state,
        format!("strategies[{index}].floors"),
        "floor",
        move || Edit::AddFloor(index),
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
