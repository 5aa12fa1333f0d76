//! The controls that every part of the page is made of.

pub mod by_asset;
pub mod field;

use crate::host;
use crate::state::State;
use leptos::{ev, prelude::*};
use tracktree::base::Note;
use tracktree::market::check_bytes;
use tracktree::present::note_on_page;
use tracktree::projects::{Action, HeldFile, is_document};

/// A button with a list of actions under it. The host closes it after a choice.
pub fn menu(label: &'static str, items: impl IntoView + 'static) -> AnyView {
    menu_of(label, items.into_any())
}

fn menu_of(label: &'static str, items: AnyView) -> AnyView {
    view! {
        <details class="menu">
            <summary>{label}</summary>
            <div class="menu-items">{items}</div>
        </details>
    }
    .into_any()
}

pub fn action(label: impl Into<String>, act: impl Fn() + 'static) -> AnyView {
    view! { <button type="button" on:click=move |_| act()>{label.into()}</button> }.into_any()
}

pub fn caption(text: &'static str) -> AnyView {
    view! { <p class="caption">{text}</p> }.into_any()
}

/// Buttons in a row.
pub fn actions(buttons: Vec<AnyView>) -> AnyView {
    view! { <div class="actions">{buttons}</div> }.into_any()
}

/// A button that forwards an action to the workspace.
pub fn forward(state: State, label: impl Into<String>, forwarded: Action) -> AnyView {
    action(label, move || state.dispatch(forwarded.clone()))
}

/// Starts a job, or cancels it. A press does only what the button said when it began: leaving a
/// field starts a run.
pub fn run_button(
    id: &'static str,
    label: &'static str,
    is_running: Signal<bool>,
    set_running: Callback<bool>,
) -> AnyView {
    let when_pressed = StoredValue::new(None);
    let on_press = move |_| when_pressed.set_value(Some(is_running.get_untracked()));
    let on_click = move |event: ev::MouseEvent| {
        let (now, is_by_key) = (is_running.get_untracked(), event.detail() == 0);
        if is_by_key || when_pressed.get_value() != Some(!now) {
            set_running.run(!now);
        }
    };
    view! {
        <button type="button" id=id on:pointerdown=on_press on:click=on_click>
            {move || if is_running.get() { "Cancel" } else { label }}
        </button>
    }
    .into_any()
}

/// Refuses them all if one is too large, before any is read. A project may be larger than the files
/// in it.
pub fn held(state: State, list: Option<web_sys::FileList>) -> Option<Vec<HeldFile>> {
    let list = list?;
    let files = || (0..list.length()).filter_map(|index| list.get(index));
    let mut data = files().filter(|file| !is_document(&file.name()));
    if let Err(error) = data.try_for_each(|file| check_bytes(&file.name(), file.size() as u64)) {
        state.dispatch(Action::refused(&error));
        return None;
    }
    Some(files().map(|file| host::hold(&file)).collect())
}

/// A button that opens the browser's file picker.
pub fn picker(
    state: State,
    label: &'static str,
    class: &'static str,
    action_for: fn(Vec<HeldFile>) -> Action,
) -> impl IntoView {
    let picked = move |event: web_sys::Event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        if let Some(files) = held(state, input.files()) {
            state.dispatch(action_for(files));
        }
        // Otherwise picking the same file again would be no change.
        input.set_value("");
    };
    view! {
        <label class=class>
            {label}
            <input type="file" multiple class="unseen" on:change=picked/>
        </label>
    }
}

/// Notes in the page's words. Each carries its code, for scripts and tests.
pub fn sentences(notes: &[Note]) -> AnyView {
    let sentence = |note: &Note| {
        view! { <span data-code=note.code.to_string()>{note_on_page(note)}" "</span> }
    };
    notes.iter().map(sentence).collect_view().into_any()
}
