//! Files that take the place of a project's: newer prices of the same series, or other data altogether.

use crate::host::{self, HeldFile, Stopped};
use crate::setup::data::assets;
use crate::state::{Project, State};
use leptos::prelude::*;
use tracktree::jobs::{Reply, Task};
use tracktree::study::{detach, path};

const CHANNEL: &str = "new data";

pub fn cancel() {
    host::cancel(CHANNEL);
}

/// A file's stem and ending, without the " (1)" that a browser adds to a second download.
fn unnumbered(name: &str) -> (&str, &str) {
    let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
    let numbered = stem.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    (numbered.filter(|parts| parts.1.parse::<u8>().is_ok()).map_or(stem, |parts| parts.0.trim_end()), ending)
}

/// The old file of which this is a later download.
fn predecessor<'a>(new: &HeldFile, old: &'a [HeldFile]) -> Option<&'a HeldFile> {
    let mut alike = old.iter().filter(|file| unnumbered(&file.name) == unnumbered(&new.name));
    old.iter().find(|file| file.name == new.name).or(alike.next().filter(|_| alike.next().is_none()))
}

/// The project on these files, each read as its predecessor was.
fn moved_to(state: State, files: &[HeldFile]) -> Project {
    let old = state.project.get_untracked();
    let mut project = old.clone();
    project.use_files(files.to_vec());
    for (new, before) in files.iter().filter_map(|new| Some((&new.name, &predecessor(new, &old.files)?.name))) {
        let mut settings = old.study["data"]["read"][before].clone();
        // A series that is named after its file keeps that name.
        let own_name = before.rsplit_once('.').map_or(before.as_str(), |parts| parts.0);
        let data = state.data.read_untracked();
        let mut assumed = data.readings.iter().filter(|read| read.file == *before).flat_map(|read| &read.assumptions);
        if new != before && assumed.any(|assumed| assumed.setting == "name" && assumed.taken == own_name) {
            path::set(&mut settings, "name", own_name.into());
        }
        path::set(&mut project.study, &path::entry("data.read", new), settings);
    }
    project
}

/// Keeps the study if the files have every series that it uses.
pub async fn replace(state: State, files: Vec<HeldFile>) {
    let mut needed = untrack(|| assets(state));
    needed.extend(
        ["data.benchmark", "cash_rate"].iter().filter_map(|key| untrack(|| state.get(key)).as_str().map(String::from)),
    );
    let fits = match host::ask(CHANNEL, &moved_to(state, &files).for_backtest().request(Task::Data)).await {
        Ok(Reply::Data(view)) => needed.iter().all(|name| view.series.iter().any(|series| series.name == *name)),
        // A fault in this week's download does not make it other data.
        Err(Stopped::Failed(_)) => {
            files.iter().all(|new| predecessor(new, &state.project.read_untracked().files).is_some())
        }
        _ => return,
    };
    if fits {
        return keep_study(state, moved_to(state, &files));
    }
    let mut project = state.project.get_untracked();
    let outdated = drop_the_old_day(&mut project);
    state.tell(format!("The title, the dates and all settings of single assets were for the old data, and are removed. Undo brings them back.{outdated}"));
    start_again(state, project, files);
}

/// Removes what was typed for the day of the old data, and says so. A deposit that stayed would be paid in twice.
fn drop_the_old_day(project: &mut Project) -> String {
    let mut said = String::new();
    if !project.study["today"]["prices"].is_null() {
        said += " The prices that you typed were older, and are removed.";
    }
    if let Some(amount) = project.study["today"]["deposit"].as_f64().filter(|amount| *amount != 0.0) {
        let noun = if amount > 0.0 { "deposit" } else { "withdrawal" };
        said +=
            &format!(" The {noun} of {} is removed, so that it does not count twice: check your cash.", amount.abs());
    }
    *project = project.without(&["today.prices", "today.deposit"]);
    said
}

/// Takes a project that differs from the present one in its files.
pub fn keep_study(state: State, mut project: Project) {
    let readings = |project: &Project| project.study["data"]["read"].as_object().map_or(0, |read| read.len());
    let mut message = String::from("The data is replaced. Your settings and holdings are kept.");
    if readings(&project) < readings(&state.project.read_untracked()) {
        message += " Your choices of how to read the old files are not: see the Data tab.";
    }
    message += &drop_the_old_day(&mut project);
    state.edit(|old| *old = project);
    state.tell(message);
}

pub fn leave_example(state: State, files: Vec<HeldFile>) {
    let of_the_example = ["today.shares", "today.money", "today.lots", "today.start"];
    start_again(state, state.project.get_untracked().without(&of_the_example), files);
}

fn start_again(state: State, mut project: Project, files: Vec<HeldFile>) {
    detach(&mut project.study);
    project.use_files(files);
    state.edit(|old| *old = project);
}
