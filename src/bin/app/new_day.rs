//! What later prices outdate. New files may not be readable at once, so the comparison waits until they are.

use crate::state::{Project, State};
use leptos::prelude::*;
use tracktree::explore::DataView;
use tracktree::market::Summary;
use tracktree::today::deposit_noun;

/// Call before the files change. After a failed download, the data to compare with is still the last that was read.
pub fn expect_new_files(state: State) {
    state.replaced_data.update_value(|old| _ = old.get_or_insert_with(|| state.data.get_untracked()));
}

/// Call when the project's files have been read.
pub fn compare(state: State, new: &DataView) {
    let Some(old) = state.replaced_data.try_update_value(Option::take).flatten() else { return };
    let mut said = String::new();
    if let Some((before, now)) = old.frequency.zip(new.frequency).filter(|(before, now)| before != now) {
        let (before, now) = (before.period_name(), now.period_name());
        said = format!(" A period is now a {now}, not a {before}: check the window and any due date.");
    }
    let cash = untrack(|| state.get("cash_rate"));
    let end = |series: &Summary| series.last_date.map_or(series.count as i32, |day| day.0);
    let is_later = |new: &Summary| Some(end(new) > end(old.series.iter().find(|old| old.name == new.name)?));
    // With no series in common, nothing shows that the day is the same.
    if new.series.iter().filter(|series| cash != series.name).filter_map(is_later).max().unwrap_or(true) {
        state.project.update(|project| said += &drop_the_old_day(project));
    }
    if !said.is_empty() {
        state.tell((state.notice.get_untracked().unwrap_or_default() + &said).trim_start());
    }
}

/// Removes what was typed for the day of the old data, and says so. A deposit that stayed would be paid in twice.
pub fn drop_the_old_day(project: &mut Project) -> String {
    let mut said = String::new();
    if !project.study["today"]["prices"].is_null() {
        said += " The prices that you typed were older, and are removed.";
    }
    if let Some(amount) = project.study["today"]["deposit"].as_f64().filter(|amount| *amount != 0.0) {
        let noun = deposit_noun(amount);
        said +=
            &format!(" The {noun} of {} is removed, so that it does not count twice: check your cash.", amount.abs());
    }
    *project = project.without(&["today.prices", "today.deposit"]);
    said
}
