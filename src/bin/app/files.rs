//! Opening examples and the user's own files.

use crate::host::{self, HeldFile};
use crate::new_data;
use crate::state::{Project, State};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::market::{check_bytes, without_folders};
use tracktree::study::{EXAMPLE_DATA, Example, path};

pub fn open_example(state: State, example: &'static Example) {
    spawn_local(async move {
        match host::hold_bundled(EXAMPLE_DATA).await {
            Ok(file) => {
                crate::keeping::set_own_project_aside(state);
                state.start_over(|project| {
                    (project.study, project.files) = (
                        serde_json::from_str(example.text).unwrap_or_default(),
                        vec![file],
                    )
                });
            }
            Err(error) => state.tell(error),
        }
    });
}

fn is_document(name: &str) -> bool {
    [".json", ".tracktree"]
        .iter()
        .any(|end| name.to_lowercase().ends_with(end))
}

/// Refuses them all if one is too large, before any is read. A project may be larger than the files in it.
pub fn held(state: State, list: Option<web_sys::FileList>) -> Option<Vec<HeldFile>> {
    let list = list?;
    let files = || (0..list.length()).filter_map(|index| list.get(index));
    let mut data = files().filter(|file| !is_document(&file.name()));
    if let Err(error) = data.try_for_each(|file| check_bytes(&file.name(), file.size() as u64)) {
        state.tell(format!("{error} Your current project is unchanged."));
        return None;
    }
    Some(files().map(|file| host::hold(&file)).collect())
}

/// Takes data files, and at most one project or study, which is opened first.
pub fn receive(state: State, files: Vec<HeldFile>, replaces: bool) {
    let (documents, data): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| is_document(&file.name));
    match &documents[..] {
        [] if data.is_empty() => {}
        [] => add_data(state, data, replaces),
        [document] => spawn_local(crate::keeping::open(state, document.clone(), data)),
        _ => state.tell("Several projects or studies were given. Open one at a time."),
    }
}

/// Adds data files to the project's, or puts them in their place. The example's data is always replaced.
fn add_data(state: State, files: Vec<HeldFile>, replaces: bool) {
    new_data::cancel();
    state.notice.set(None);
    let mut project = state.project.get_untracked();
    if project.supply(&files) {
        state.edit(|old| *old = project);
    } else if !project.files.is_empty() && project.files.iter().all(|file| file.bundled) {
        new_data::leave_example(state, files);
    } else if replaces || project.files.is_empty() {
        spawn_local(new_data::replace(state, files));
    } else {
        spawn_local(new_data::add(state, files));
    }
}

pub fn paste(state: State, cells: &str) {
    let is_free = |name: &String| {
        state
            .project
            .read_untracked()
            .files
            .iter()
            .all(|file| file.name != *name)
    };
    let name = (1..)
        .map(|number| format!("Pasted {number}.txt"))
        .find(is_free)
        .unwrap_or_default();
    add_data(state, vec![host::hold_text(&name, cells)], false);
}

pub fn remove(state: State, name: &str) {
    state.edit(|project| {
        project.use_files(
            project
                .files
                .iter()
                .filter(|file| file.name != name)
                .cloned()
                .collect(),
        )
    });
}

impl Project {
    /// Takes from `offered` the files that the study names and lacks, in whatever folder. Returns whether there were any.
    pub fn supply(&mut self, offered: &[HeldFile]) -> bool {
        let named = self.study["data"]["files"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|name| name.as_str());
        let lacking = named.filter(|name| self.files.iter().all(|file| file.name != *name));
        let found: Vec<HeldFile> = lacking
            .filter_map(|name| {
                Some(HeldFile {
                    name: name.into(),
                    ..offered
                        .iter()
                        .find(|file| without_folders(&file.name) == without_folders(name))?
                        .clone()
                })
            })
            .collect();
        self.files.extend_from_slice(&found);
        !found.is_empty()
    }

    pub fn use_files(&mut self, files: Vec<HeldFile>) {
        for gone in self
            .files
            .iter()
            .filter(|old| files.iter().all(|new| new.name != old.name))
        {
            path::set(
                &mut self.study,
                &path::entry("data.read", &gone.name),
                serde_json::Value::Null,
            );
        }
        self.files = files;
        path::set(
            &mut self.study,
            "data.files",
            self.files.iter().map(|file| file.name.clone()).collect(),
        );
    }
}

/// A button that opens the browser's file picker.
pub fn picker(
    state: State,
    label: &'static str,
    class: &'static str,
    take: impl Fn(Vec<HeldFile>) + 'static,
) -> impl IntoView {
    let picked = move |event: web_sys::Event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        if let Some(files) = held(state, input.files()) {
            take(files);
        }
        // Otherwise picking the same file again would be no change.
        input.set_value("");
    };
    view! { <label class=class>{label}<input type="file" multiple class="unseen" on:change=picked/></label> }
}
