//! Opening examples and the user's own files.

use crate::host::{self, HeldFile};
use crate::state::{Project, State};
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

pub fn held(list: Option<web_sys::FileList>) -> Vec<HeldFile> {
    list.iter()
        .flat_map(|list| (0..list.length()).filter_map(|index| list.get(index)))
        .map(|file| host::hold(&file))
        .collect()
}

/// Takes data files, and at most one project or study, which is opened first.
pub fn receive(state: State, files: Vec<HeldFile>, replaces: bool) {
    let (documents, data): (Vec<_>, Vec<_>) = files
        .into_iter()
        .partition(|file| [".json", ".tracktree"].iter().any(|end| file.name.to_lowercase().ends_with(end)));
    match &documents[..] {
        [] if data.is_empty() => {}
        [] => add_data(state, data, replaces),
        [document] => spawn_local(crate::keeping::open(state, document.clone(), data)),
        _ => state.tell("Several projects or studies were given. Open one at a time."),
    }
}

/// Adds data files to the project's, or starts again from them. The example's data is always replaced.
fn add_data(state: State, files: Vec<HeldFile>, replaces: bool) {
    state.notice.set(None);
    state.edit(|project| {
        if project.supply(&files) {
            return;
        }
        if replaces || project.files.iter().all(|file| file.bundled) {
            project.files.clear();
            detach(&mut project.study);
        }
        project.files.retain(|old| files.iter().all(|new| new.name != old.name));
        project.files.extend(files);
        project.list_files();
    });
}

pub fn paste(state: State, cells: &str) {
    let is_free = |name: &String| state.project.read_untracked().files.iter().all(|file| file.name != *name);
    let name = (1..).map(|number| format!("Pasted {number}.txt")).find(is_free).unwrap_or_default();
    add_data(state, vec![host::hold_text(&name, cells)], false);
}

pub fn remove(state: State, name: &str) {
    state.edit(|project| {
        project.files.retain(|file| file.name != name);
        path::set(&mut project.study, &path::entry("data.read", name), serde_json::Value::Null);
        project.list_files();
    });
}

impl Project {
    /// Takes from `offered` the files that the study names and lacks, in whatever folder. Returns whether there were any.
    pub fn supply(&mut self, offered: &[HeldFile]) -> bool {
        let last_part = |name: &str| name.rsplit(['/', '\\']).next().unwrap_or_default().to_string();
        let named = self.study["data"]["files"].as_array().into_iter().flatten().filter_map(|name| name.as_str());
        let lacking = named.filter(|name| self.files.iter().all(|file| file.name != *name));
        let found: Vec<HeldFile> = lacking
            .filter_map(|name| {
                Some(HeldFile {
                    name: name.into(),
                    ..offered.iter().find(|file| last_part(&file.name) == last_part(name))?.clone()
                })
            })
            .collect();
        self.files.extend_from_slice(&found);
        !found.is_empty()
    }

    fn list_files(&mut self) {
        path::set(&mut self.study, "data.files", self.files.iter().map(|file| file.name.clone()).collect());
    }
}

/// A button that opens the browser's file picker.
pub fn picker(label: &'static str, class: &'static str, take: impl Fn(Vec<HeldFile>) + 'static) -> impl IntoView {
    let picked = move |event: web_sys::Event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        take(held(input.files()));
        // Otherwise picking the same file again would be no change.
        input.set_value("");
    };
    view! { <label class=class>{label}<input type="file" multiple class="unseen" on:change=picked/></label> }
}
