//! Opening examples and the user's own files.

use crate::host::{self, HeldFile};
use crate::state::{Project, State, Tab};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::study::{EXAMPLE_DATA, Example, detach, path};

pub fn open_example(state: State, example: &'static Example) {
    spawn_local(async move {
        match host::hold_bundled(EXAMPLE_DATA).await {
            Ok(file) => {
                state.notice.set(None);
                state.edit(|project| {
                    (project.study, project.files) =
                        (serde_json::from_str(example.text).unwrap_or_default(), vec![file])
                });
            }
            Err(error) => state.tell(error),
        }
    });
}

/// Adds data files to the project's, or starts again from them. The example's data is always replaced.
pub fn receive(state: State, list: Option<web_sys::FileList>, replaces: bool) {
    let files: Vec<HeldFile> = list
        .iter()
        .flat_map(|list| (0..list.length()).filter_map(|index| list.get(index)))
        .map(|file| host::hold(&file))
        .collect();
    if files.is_empty() {
        return;
    }
    state.notice.set(None);
    state.tab.set(Tab::Backtest);
    state.edit(|project| {
        if replaces || project.files.iter().all(|file| file.bundled) {
            project.files.clear();
            detach(&mut project.study);
        }
        project.files.retain(|old| files.iter().all(|new| new.name != old.name));
        project.files.extend(files);
        project.list_files();
    });
}

pub fn remove(state: State, name: &str) {
    state.edit(|project| {
        project.files.retain(|file| file.name != name);
        project.list_files();
    });
}

impl Project {
    fn list_files(&mut self) {
        path::set(&mut self.study, "data.files", self.files.iter().map(|file| file.name.clone()).collect());
    }
}

/// A button that opens the browser's file picker.
pub fn picker(state: State, label: &'static str, class: &'static str, replaces: bool) -> impl IntoView {
    let picked = move |event: web_sys::Event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        receive(state, input.files(), replaces);
        // Otherwise picking the same file again would be no change.
        input.set_value("");
    };
    view! { <label class=class>{label}<input type="file" multiple class="unseen" on:change=picked/></label> }
}
