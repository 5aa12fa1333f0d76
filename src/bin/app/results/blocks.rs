//! Renders a view's blocks. Each keeps its elements while its content changes, so a growing curve does not flicker.

use super::{chart, table};
use crate::state::State;
use crate::widgets::sentences;
use leptos::prelude::*;
use tracktree::present::Block;

const NOTES_SHOWN: usize = 200;

pub fn blocks(state: State, content: impl Fn() -> Vec<Block> + Send + Sync + 'static) -> AnyView {
    awaited_blocks(state, RwSignal::new(false), content)
}

/// While `is_waiting`, the content is about to be replaced.
pub fn awaited_blocks(
    state: State,
    is_waiting: RwSignal<bool>,
    content: impl Fn() -> Vec<Block> + Send + Sync + 'static,
) -> AnyView {
    // Comparing blocks would cost as much as drawing them.
    of_memo(
        state,
        is_waiting,
        Memo::new_with_compare(move |_| content(), |_, _| true),
    )
}

fn key_of((index, block): (usize, &Block)) -> String {
    match block {
        Block::Chart(chart) => format!("chart {}", chart.id),
        Block::Table(table) => format!("table {}", table.id),
        Block::Notes(_) => "notes".into(),
        Block::Story(_) | Block::Heading(_) => format!("story {index}"),
        Block::Caveat(_) => format!("caveat {index}"),
        Block::Warning(_) => format!("warning {index}"),
    }
}

/// One block of a view, found by its key.
#[derive(Clone, Copy)]
pub struct Slot {
    all: Memo<Vec<Block>>,
    key: StoredValue<String>,
    pub is_waiting: RwSignal<bool>,
}

impl Slot {
    pub fn with<T>(self, read: impl FnOnce(&Block) -> Option<T>) -> Option<T> {
        let key = self.key.try_get_value()?;
        self.all.with(|all| {
            read(
                all.iter()
                    .enumerate()
                    .find(|block| key_of(*block) == key)?
                    .1,
            )
        })
    }
}

fn of_memo(state: State, is_waiting: RwSignal<bool>, all: Memo<Vec<Block>>) -> AnyView {
    let keys =
        Memo::new(move |_| all.with(|all| all.iter().enumerate().map(key_of).collect::<Vec<_>>()));
    let render = move |key: String| {
        let slot = Slot {
            all,
            key: StoredValue::new(key.clone()),
            is_waiting,
        };
        let sentence = move || {
            slot.with(|block| match block {
                Block::Story(text) | Block::Heading(text) => Some(text.clone().into_any()),
                Block::Warning(note) | Block::Caveat(note) => {
                    Some(sentences(std::slice::from_ref(note)))
                }
                _ => None,
            })
        };
        match key.split(' ').next() {
            Some("chart") => chart::figure(state, slot).into_any(),
            Some("table") => table::figure(state, slot).into_any(),
            Some("story") => view! { <p class="story">{sentence}</p> }.into_any(),
            Some("warning") => {
                view! { <div class="message wrong"><p>{sentence}</p></div> }.into_any()
            }
            Some("caveat") => view! { <div class="message"><p>{sentence}</p></div> }.into_any(),
            _ => notes(slot).into_any(),
        }
    };
    view! { <For each=move || keys.get() key=Clone::clone children=render/> }.into_any()
}

fn notes(slot: Slot) -> impl IntoView {
    let notes = Memo::new(move |_| {
        slot.with(|block| {
            if let Block::Notes(notes) = block {
                Some(notes.clone())
            } else {
                None
            }
        })
        .unwrap_or_default()
    });
    let items = move || {
        let shown = tracktree::present::first_notes(
            notes.get(),
            NOTES_SHOWN,
            "the workbook and the report",
        );
        shown
            .into_iter()
            .map(|note| view! { <li>{sentences(&[note])}</li> })
            .collect_view()
    };
    view! {
        <details class="notes" open=notes.read_untracked().len() <= 2>
            <summary>{move || tracktree::base::counted(notes.read().len(), "note")}</summary>
            <ul>{items}</ul>
        </details>
    }
}
