//! What new prices outdate or put in doubt. New files may not be readable at once, so the comparison waits until they are.

use crate::setup::data::priced_series;
use crate::state::{Project, State};
use leptos::prelude::*;
use serde_json::Value;
use tracktree::base::{Format, listing};
use tracktree::market::Summary;
use tracktree::present::views::DataView;
use tracktree::study::today::deposit_noun;

/// The smallest usual split is four for three.
const SPLIT: f64 = 1.3;

/// After a failed download, this is still the data from before it.
pub fn last_read(state: State) -> DataView {
    state
        .replaced_data
        .get_value()
        .unwrap_or_else(|| state.data.get_untracked())
}

/// Call before the files change.
pub fn expect_new_files(state: State) {
    state.replaced_data.set_value(Some(last_read(state)));
}

/// Call when the project's files have been read.
pub fn compare(state: State, new: &DataView) {
    let Some(old) = state.replaced_data.try_update_value(Option::take).flatten() else {
        return;
    };
    let study = state.project.get_untracked().study;
    let mut used = priced_series(state, &old);
    used.extend(study["cash_rate"].as_str().map(String::from));
    used.retain(|name| old.find(name).is_some() && new.find(name).is_none());
    let lost = (!used.is_empty()).then(|| format!(" The new data lacks {}.", listing(&used)));
    let remarks = [
        lost,
        on_period(&old, new),
        on_earlier_end(&study, &old, new),
        on_splits(&study, &old, new),
    ];
    let mut said: String = remarks.into_iter().flatten().collect();
    if may_be_later(&study, &old, new) {
        state
            .project
            .update(|project| said += &drop_the_old_day(project));
    }
    if !said.is_empty() {
        state.tell((state.notice.get_untracked().unwrap_or_default() + &said).trim_start());
    }
}

fn may_be_later(study: &Value, old: &DataView, new: &DataView) -> bool {
    let is_later = |new: &Summary| match old.find(&new.name) {
        Some(old) if new.last_date.is_some() => Some(new.last_date > old.last_date),
        // A file without dates may keep its length as it moves on.
        Some(old) => Some(new.count > old.count || new.last_value != old.last_value),
        // Its file was removed first, and with it the day that it ended on.
        None => (study["data"]["benchmark"] == new.name).then_some(true),
    };
    // With no series in common, nothing shows that the day is the same.
    new.series
        .iter()
        .filter(|series| study["cash_rate"] != series.name)
        .filter_map(is_later)
        .max()
        .unwrap_or(true)
}

fn on_period(old: &DataView, new: &DataView) -> Option<String> {
    let [before, now] = [old.frequency?, new.frequency?].map(|frequency| frequency.period_name());
    (before != now).then(|| {
        format!(" A period is now a {now}, not a {before}: check the window and any due date.")
    })
}

fn on_earlier_end(study: &Value, old: &DataView, new: &DataView) -> Option<String> {
    let benchmark = study["data"]["benchmark"].as_str()?;
    let (before, now) = (
        old.find(benchmark)?.last_date?,
        new.find(benchmark)?.last_date?,
    );
    (now < before).then(|| format!(" The benchmark now ends earlier: on {now}, not {before}."))
}

/// After a split a download restates the whole history, so no jump in it shows that the count of shares is out of date.
fn on_splits(study: &Value, old: &DataView, new: &DataView) -> Option<String> {
    let change = |name: &String| {
        let (before, now) = (old.find(name)?.last_value, new.last_price(name)?);
        (now.max(before) > SPLIT * now.min(before)).then(|| {
            format!(
                "{name} from {} to {}",
                Format::Cents.show(before),
                Format::Cents.show(now)
            )
        })
    };
    let changes: Vec<String> = study["today"]["shares"]
        .as_object()?
        .keys()
        .filter_map(change)
        .collect();
    (!changes.is_empty()).then(|| {
        format!(
            " The last price has changed greatly: {}. After a split, correct the shares that you \
             hold.",
            listing(&changes)
        )
    })
}

/// Removes what was typed for the day of the old data, and says so. A deposit that stayed would be paid in twice.
pub fn drop_the_old_day(project: &mut Project) -> String {
    let mut said = String::new();
    if !project.study["today"]["prices"].is_null() {
        said += " The prices that you typed were older, and are removed.";
    }
    if let Some(amount) = project.study["today"]["deposit"]
        .as_f64()
        .filter(|amount| *amount != 0.0)
    {
        let noun = deposit_noun(amount);
        said += &format!(
            " The {noun} of {} is removed, so that it does not count twice: check your cash.",
            amount.abs()
        );
    }
    if !project.study["today"]["money"].is_null() {
        said += " Holdings that you gave in money have their old value: bring them up to date.";
    }
    if let Some(date) = project.study["today"]["last_visit"]["date"].as_str() {
        said += &format!(
            " Your last record is of {date}: if you have traded since, bring your holdings up to \
             date."
        );
    }
    *project = project.without(&["today.prices", "today.deposit"]);
    said
}
