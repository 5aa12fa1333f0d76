//! The Data tab: how each file was read, with a control for every assumption.

use super::blocks::blocks;
use crate::state::State;
use crate::widgets::field::{Label, bound, select, text};
use crate::widgets::forward;
use leptos::prelude::*;
use tracktree::market::{Assumption, Reading};
use tracktree::projects::Action;
use tracktree::study::{Field, path};

const HELP: &str = "Found from the file. A change is saved in the study.";

pub fn panel(state: State) -> impl IntoView {
    let readings = Memo::new(move |_| state.data.read().readings.clone());
    let files = move || {
        readings
            .get()
            .into_iter()
            .enumerate()
            .map(|(index, reading)| file(state, reading, index == 0))
            .collect_view()
    };
    let part = move |is_story: bool| {
        blocks(state, move || {
            state
                .data
                .read()
                .blocks
                .iter()
                .enumerate()
                .filter(|(index, _)| (*index == 0) == is_story)
                .map(|(_, block)| block.clone())
                .collect()
        })
    };
    (part(true), files, part(false))
}

fn control(state: State, file: &str, assumed: Assumption) -> AnyView {
    let key = tracktree::market::read_key(file, &assumed.setting);
    if assumed.setting == "name" {
        let (file, from) = (file.to_string(), assumed.taken.clone());
        let rename = move |to| {
            state.dispatch(Action::NameSeries {
                file: file.clone(),
                from: from.clone(),
                to,
            })
        };
        let help = "The study and your holdings follow a new name.";
        return text(
            Label::new(state, key, assumed.label, help),
            assumed.taken,
            rename,
        );
    }
    if assumed.choices.is_empty() {
        let like = Field::of("portfolio.holdings").expect("it is in the list");
        let label = format!("{} (now {})", assumed.label, assumed.taken);
        return bound(Label::new(state, key, label, HELP), like);
    }
    let key = StoredValue::new(key);
    let chosen = move || {
        state
            .get(&key.read_value())
            .as_str()
            .unwrap_or_default()
            .to_string()
    };
    let found = move || {
        (
            String::new(),
            if chosen().is_empty() {
                format!("Found: {}", assumed.taken)
            } else {
                "Find it from the file".into()
            },
        )
    };
    let choices = move || {
        [found()]
            .into_iter()
            .chain(assumed.choices.clone())
            .collect()
    };
    select(
        Label::new(state, key.get_value(), assumed.label, HELP),
        choices,
        chosen,
        move |value| {
            state.set(
                &key.get_value(),
                Some(value).filter(|value| !value.is_empty()).into(),
            )
        },
    )
}

fn file(state: State, reading: Reading, is_open: bool) -> impl IntoView {
    let controls = reading
        .assumptions
        .into_iter()
        .map(|assumed| control(state, &reading.file, assumed))
        .collect_view();
    let row = |cells: Vec<String>| view! { <tr>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> };
    let (name, key) = (
        reading.file.clone(),
        path::entry("data.read", &reading.file),
    );
    let afresh = move || {
        let label = "Forget my choices for this file";
        (!state.get(&key).is_null())
            .then(|| forward(state, label, Action::ReadAfresh(name.clone())))
    };
    let label = format!("The first cells of {}", reading.file);
    view! {
        <details class="figure reading" open=is_open>
            <summary><h2>{format!("How {} was read", reading.file)}</h2></summary>
            <div class="toolbar">{controls}{afresh}</div>
            <div class="table" tabindex="0" role="group" aria-label=label><table><tbody>{reading.preview.into_iter().map(row).collect_view()}</tbody></table></div>
        </details>
    }
}
