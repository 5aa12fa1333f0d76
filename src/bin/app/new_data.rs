//! Files that join a project's or take their place: newer prices of the same series, or other data altogether.

use crate::downloads::{not_followed, predecessor};
use crate::host::{self, HeldFile, Stopped};
use crate::new_day::{drop_the_old_day, expect_new_files, last_read};
use crate::runner::describe;
use crate::setup::data::priced_series;
use crate::state::{Project, State};
use leptos::prelude::*;
use tracktree::Error;
use tracktree::base::listing;
use tracktree::market::stem_and_extension;
use tracktree::present::views::DataView;
use tracktree::study::{detach, path};

const CHANNEL: &str = "new data";

pub fn cancel() {
    host::cancel(CHANNEL);
}

/// What a project would read. A question is no fault: any answer shows the series, and the page asks once they are taken.
async fn try_out(mut project: Project) -> Result<DataView, Stopped> {
    loop {
        let outcome = describe(CHANNEL, project.clone()).await;
        let Err(Stopped::Failed(error)) = &outcome else {
            return outcome;
        };
        let Some(question) = error.question() else {
            return outcome;
        };
        let key = path::reading(&question.file, &question.setting);
        let Some((answer, _)) = question.choices.first() else {
            return outcome;
        };
        if !path::get(&project.study, &key).is_null()
            || !path::set(&mut project.study, &key, answer.clone().into())
        {
            return outcome;
        }
    }
}

/// The project on these files, each read as its predecessor was.
fn moved_to(state: State, files: &[HeldFile]) -> Project {
    let old = state.project.get_untracked();
    let mut project = old.clone();
    project.use_files(files.to_vec());
    for (new, before) in files
        .iter()
        .filter_map(|new| Some((&new.name, &predecessor(new, &old.files)?.name)))
    {
        let mut settings = old.study["data"]["read"][before].clone();
        // A series that is named after its file keeps that name.
        let own_name = stem_and_extension(before).0;
        let data = state.data.read_untracked();
        let mut assumed = data
            .readings
            .iter()
            .filter(|read| read.file == *before)
            .flat_map(|read| &read.assumptions);
        if new != before
            && assumed.any(|assumed| assumed.setting == "name" && assumed.taken == own_name)
        {
            path::set(&mut settings, "name", own_name.into());
        }
        path::set(&mut project.study, &path::entry("data.read", new), settings);
    }
    project
}

/// The project with these files beside its own, or in the place of those with the same name.
fn joined_by(state: State, files: &[HeldFile]) -> Project {
    let mut project = state.project.get_untracked();
    let kept = project
        .files
        .iter()
        .filter(|old| files.iter().all(|new| new.name != old.name));
    project.use_files(kept.chain(files).cloned().collect());
    project
}

/// Files that cannot be read do not displace data that can. Returns whether they are refused.
fn refuse(state: State, error: &Error) -> bool {
    let has_good_data = !state.data.read_untracked().series.is_empty();
    if has_good_data {
        state.tell(format!(
            "Nothing is taken, so the prices are still the old ones. {}",
            error.beside_field()
        ));
    }
    has_good_data
}

/// Keeps the study if the files have most of the series that it follows and holds.
pub async fn replace(state: State, files: Vec<HeldFile>) {
    let (old, known) = (state.project.get_untracked().files, last_read(state));
    let renamed: Vec<HeldFile> = files
        .iter()
        .filter(|new| predecessor(new, &old).is_none())
        .cloned()
        .collect();
    let mut of_renamed = DataView::default();
    if !renamed.is_empty() {
        match try_out(moved_to(state, &renamed)).await {
            Ok(view) => of_renamed = view,
            // Reading all the files meets the same fault.
            Err(Stopped::Failed(_)) => {}
            Err(Stopped::Cancelled) => return,
        }
    }
    let (priced, cash) = (
        priced_series(state, &known),
        untrack(|| state.get("cash_rate")),
    );
    let has_only_the_interest = |file: &&HeldFile| {
        let series = known.series_of(&file.name);
        series
            .iter()
            .any(|name| cash == *name && of_renamed.find(name).is_none())
            && series.iter().all(|name| !priced.contains(name))
    };
    // Of several files, some may have been downloaded again and others not.
    let others = not_followed(&old, &files, &known, &of_renamed);
    let is_update = others.len() < old.len();
    let kept = others
        .into_iter()
        .filter(|file| is_update || has_only_the_interest(file));
    let all: Vec<HeldFile> = files.iter().chain(kept).cloned().collect();
    let keeps_study = match try_out(moved_to(state, &all)).await {
        Ok(view) => {
            2 * priced
                .iter()
                .filter(|name| view.find(name).is_some())
                .count()
                > priced.len()
        }
        // The new files are sound, and only do not go with the file of interest.
        Err(Stopped::Failed(_)) if !is_update && !of_renamed.series.is_empty() => false,
        Err(Stopped::Failed(error)) if !refuse(state, &error) => is_update,
        Err(_) => return,
    };
    if !keeps_study {
        return take_other_data(state, files);
    }
    let kept: Vec<&String> = all[files.len()..].iter().map(|file| &file.name).collect();
    let remark = if kept.is_empty() {
        String::new()
    } else {
        format!(" Not replaced: {}.", listing(&kept))
    };
    keep_study(state, moved_to(state, &all), &remark);
}

pub async fn add(state: State, files: Vec<HeldFile>) {
    let old = state.project.get_untracked().files;
    // Some sites give every ticker's file one name, so a name that is only alike proves nothing.
    let is_alike =
        |new: &&HeldFile| predecessor(new, &old).is_some_and(|before| before.name != new.name);
    let remark = files.iter().find(is_alike).map(|new| {
        format!(
            " {} is added beside a file of much the same name. If it is a newer download, press \
             Undo and give it to \"Use my own data\".",
            new.name
        )
    });
    match try_out(joined_by(state, &files)).await {
        Err(Stopped::Failed(error)) if refuse(state, &error) => return,
        Err(Stopped::Cancelled) => return,
        _ => {}
    }
    // The study may have been edited while the files were read.
    let project = joined_by(state, &files);
    if project.files.len() < old.len() + files.len() {
        return keep_study(state, project, &remark.unwrap_or_default());
    }
    expect_new_files(state);
    state.edit(|old| *old = project);
    state
        .notice
        .set(remark.map(|remark| remark.trim_start().into()));
}

fn take_other_data(state: State, files: Vec<HeldFile>) {
    let mut project = state.project.get_untracked();
    let outdated = drop_the_old_day(&mut project);
    let message = match start_again(state, project, files).join(", ") {
        removed if removed.is_empty() => outdated,
        removed => format!(
            "These were for the old data, and are removed: {removed}. Undo brings them \
             back.{outdated}"
        ),
    };
    state
        .notice
        .set(Some(message).filter(|message| !message.is_empty()));
}

/// Takes a project that differs from the present one in its files.
fn keep_study(state: State, project: Project, remark: &str) {
    let readings = |project: &Project| {
        project.study["data"]["read"]
            .as_object()
            .map_or(0, |read| read.len())
    };
    let mut message = format!("The data is replaced. Your settings and holdings are kept.{remark}");
    if readings(&project) < readings(&state.project.read_untracked()) {
        message += " Your choices of how to read the old files are not: see the Data tab.";
    }
    expect_new_files(state);
    state.edit(|old| *old = project);
    state.tell(message);
}

pub fn leave_example(state: State, files: Vec<HeldFile>) {
    let of_the_example = [
        "today.shares",
        "today.money",
        "today.lots",
        "today.start",
        "data.frequency",
    ];
    let project = state.project.get_untracked();
    // After orders on the example, the cash and the floor's history are the example's too.
    let has_traded = !project.study["today"]["last_visit"].is_null();
    start_again(
        state,
        project
            .without(&of_the_example)
            .without(if has_traded { &["today"] } else { &[] }),
        files,
    );
}

/// Returns the settings that went, in words.
fn start_again(state: State, mut project: Project, files: Vec<HeldFile>) -> Vec<&'static str> {
    let removed = detach(&mut project.study);
    project.use_files(files);
    state.start_over(|old| *old = project);
    removed
}
