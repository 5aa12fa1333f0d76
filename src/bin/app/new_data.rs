//! Files that take the place of a project's: newer prices of the same series, or other data altogether.

use crate::host::{self, HeldFile, Stopped};
use crate::setup::data::assets;
use crate::state::{Project, State};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::jobs::{Reply, Task};
use tracktree::market::Summary;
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

/// The names among `wanted` that these files lack. `None` if they cannot be read.
async fn lacking(state: State, files: &[HeldFile], wanted: &[String]) -> Result<Option<Vec<String>>, Stopped> {
    match host::ask(CHANNEL, &moved_to(state, files).for_backtest().request(Task::Data)).await {
        Ok(Reply::Data(view)) => Ok(Some(
            wanted.iter().filter(|name| view.series.iter().all(|series| series.name != **name)).cloned().collect(),
        )),
        Err(Stopped::Failed(_)) => Ok(None),
        _ => Err(Stopped::Cancelled),
    }
}

/// Keeps the study if the files are later downloads of its own, or have most of the series that it follows and holds.
pub async fn replace(state: State, files: Vec<HeldFile>) {
    let named = |key: &str| untrack(|| state.get(key)).as_str().map(String::from);
    let mut priced = untrack(|| assets(state));
    priced.extend(named("data.benchmark").filter(|name| !priced.contains(name)));
    let used: Vec<String> = priced.iter().cloned().chain(named("cash_rate")).collect();
    let old = state.project.get_untracked().files;
    let followed: Option<Vec<&HeldFile>> = files.iter().map(|new| predecessor(new, &old)).collect();
    let Ok(mut missing) = lacking(state, &files, &used).await else { return };

    // Of several files, some may have been downloaded again and others not.
    let is_left = |file: &&HeldFile| followed.as_ref().is_some_and(|followed| !followed.contains(file));
    let others: Vec<&HeldFile> = old.iter().filter(is_left).collect();
    let (mut all, mut remark) = (files.clone(), String::new());
    let is_enough = missing.as_ref().is_some_and(Vec::is_empty) && !state.data.read_untracked().series.is_empty();
    if !others.is_empty() && !is_enough {
        let names: Vec<&String> = others.iter().map(|file| &file.name).collect();
        remark = format!(" Kept beside it, and no newer: {}.", listing(&names));
        all.extend(others.into_iter().cloned());
        let Ok(still) = lacking(state, &all, &used).await else { return };
        missing = still;
    }
    let is_the_same_data = match &missing {
        Some(missing) => 2 * priced.iter().filter(|name| missing.contains(name)).count() < priced.len(),
        // A fault in this week's download does not make it other data.
        None => followed.is_some(),
    };
    if !is_the_same_data {
        return take_other_data(state, files);
    }
    remark.extend(
        missing.filter(|names| !names.is_empty()).map(|names| format!(" The new data lacks {}.", listing(&names))),
    );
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

/// Adds files to the project's. If they bring its series to a later day, that outdates what was typed for the last one.
pub fn add(state: State, project: Project) {
    let (known, request) = (state.data.get_untracked().series, project.for_backtest().request(Task::Data));
    let outdated = drop_the_old_day(&mut project.clone());
    state.edit(|old| *old = project);
    if outdated.is_empty() {
        return;
    }
    spawn_local(async move {
        let Ok(Reply::Data(view)) = host::ask(CHANNEL, &request).await else { return };
        let is_later = |new: &Summary| known.iter().any(|old| old.name == new.name && old.last_date < new.last_date);
        if view.series.iter().any(is_later) {
            state.project.update(|project| state.tell(drop_the_old_day(project).trim_start()));
        }
    });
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
pub fn keep_study(state: State, mut project: Project, remark: &str) {
    let readings = |project: &Project| project.study["data"]["read"].as_object().map_or(0, |read| read.len());
    let mut message = format!("The data is replaced. Your settings and holdings are kept.{remark}");
    if readings(&project) < readings(&state.project.read_untracked()) {
        message += " Your choices of how to read the old files are not: see the Data tab.";
    }
    message += &drop_the_old_day(&mut project);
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
    state.edit(|old| *old = project);
    removed
}
