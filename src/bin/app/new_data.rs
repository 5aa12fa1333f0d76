//! Files that take the place of a project's: newer prices of the same series, or other data altogether.

use crate::host::{self, HeldFile, Stopped};
use crate::new_day::{drop_the_old_day, expect_new_files};
use crate::setup::data::assets_among;
use crate::state::{Project, State};
use leptos::prelude::*;
use tracktree::explore::DataView;
use tracktree::jobs::{Reply, Task};
use tracktree::report::listing;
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

/// The benchmark and the assets.
fn priced_series(state: State, known: &DataView) -> Vec<String> {
    let mut names = untrack(|| assets_among(state, known));
    let benchmark = untrack(|| state.get("data.benchmark")).as_str().map(String::from);
    names.extend(benchmark.filter(|name| !names.contains(name)));
    names
}

/// What the project would read from these files.
async fn describe(state: State, files: &[HeldFile]) -> Result<DataView, Stopped> {
    match host::ask(CHANNEL, &moved_to(state, files).for_backtest().request(Task::Data)).await? {
        Reply::Data(view) => Ok(view),
        _ => Err(Stopped::Cancelled),
    }
}

/// Downloads often have their date in their name. One that has only known series follows the files that had them.
fn follows_by_content(new: &DataView, old_file: &str, known: &DataView) -> bool {
    let is_known = |name: &String| known.series.iter().any(|series| series.name == *name);
    let had = |name: &String| known.readings.iter().any(|old| old.file == old_file && old.series.contains(name));
    new.readings.iter().any(|new| new.series.iter().all(is_known) && new.series.iter().any(had))
}

/// Keeps the study if the files have most of the series that it follows and holds, or are faulty downloads of its own.
pub async fn replace(state: State, files: Vec<HeldFile>) {
    let known = state.replaced_data.get_value().unwrap_or_else(|| state.data.get_untracked());
    let (old, priced) = (state.project.get_untracked().files, priced_series(state, &known));
    let mut followed: Vec<&HeldFile> = files.iter().filter_map(|new| predecessor(new, &old)).collect();
    let renamed: Vec<HeldFile> = files.iter().filter(|new| predecessor(new, &old).is_none()).cloned().collect();
    if old.len() > 1 && !renamed.is_empty() {
        match describe(state, &renamed).await {
            Ok(new) => followed.extend(old.iter().filter(|file| follows_by_content(&new, &file.name, &known))),
            // Reading all the files meets the same fault.
            Err(Stopped::Failed(_)) => {}
            Err(_) => return,
        }
    }
    // Of several files, some may have been downloaded again and others not.
    let others: Vec<HeldFile> =
        old.iter().filter(|file| !followed.is_empty() && !followed.contains(file)).cloned().collect();
    let kept: Vec<String> = others.iter().map(|file| file.name.clone()).collect();
    let all = [files.clone(), others].concat();
    let missing: Vec<String> = match describe(state, &all).await {
        Ok(view) => {
            priced.iter().filter(|name| view.series.iter().all(|series| series.name != **name)).cloned().collect()
        }
        Err(Stopped::Failed(_)) if !followed.is_empty() => Vec::new(),
        Err(Stopped::Failed(_)) => return take_other_data(state, files),
        Err(_) => return,
    };
    if 2 * missing.len() >= priced.len() {
        return take_other_data(state, files);
    }
    let remarks = [("Kept beside it, and no newer:", kept), ("The new data lacks", missing)];
    let remarks = remarks.iter().filter(|remark| !remark.1.is_empty());
    let remark: String = remarks.map(|(start, names)| format!(" {start} {}.", listing(names))).collect();
    keep_study(state, moved_to(state, &all), &remark);
}

fn take_other_data(state: State, files: Vec<HeldFile>) {
    let mut project = state.project.get_untracked();
    let outdated = drop_the_old_day(&mut project);
    let message = match start_again(state, project, files).join(", ") {
        removed if removed.is_empty() => outdated,
        removed => format!("These were for the old data, and are removed: {removed}. Undo brings them back.{outdated}"),
    };
    state.notice.set(Some(message).filter(|message| !message.is_empty()));
}

/// Takes a project that differs from the present one in its files.
pub fn keep_study(state: State, project: Project, remark: &str) {
    let readings = |project: &Project| project.study["data"]["read"].as_object().map_or(0, |read| read.len());
    let mut message = format!("The data is replaced. Your settings and holdings are kept.{remark}");
    if readings(&project) < readings(&state.project.read_untracked()) {
        message += " Your choices of how to read the old files are not: see the Data tab.";
    }
    expect_new_files(state);
    state.edit(|old| *old = project);
    state.tell(message);
}

pub fn leave_example(state: State, files: Vec<HeldFile>) {
    let of_the_example = ["today.shares", "today.money", "today.lots", "today.start", "data.frequency"];
    start_again(state, state.project.get_untracked().without(&of_the_example), files);
}

/// Returns the settings that went, in words.
fn start_again(state: State, mut project: Project, files: Vec<HeldFile>) -> Vec<&'static str> {
    let removed = detach(&mut project.study);
    project.use_files(files);
    state.start_over(|old| *old = project);
    removed
}
