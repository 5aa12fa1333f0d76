//! Periods that are not like the others: after a hole in the data, or at its ragged end.

use super::align::Selection;
use super::periods::Calendar;
use super::series::Series;
use crate::base::{Code, Day, Frequency, Note, listing, note};

pub(super) fn notes(calendar: &Calendar, selection: &Selection) -> Vec<Note> {
    let notes = on_holes(calendar)
        .into_iter()
        .chain(on_last_period(calendar, selection));
    notes.filter(|_| calendar.dated).collect()
}

fn on_holes(calendar: &Calendar) -> Option<Note> {
    let holes = calendar
        .odd_lengths()
        .into_iter()
        .filter(|odd| odd.1 * calendar.periods_a_year() > 1.0);
    let span = |(row, _): (usize, f64)| {
        format!("from {} to {}", calendar.ends[row - 1], calendar.ends[row])
    };
    let spans: Vec<String> = holes.map(span).collect();
    let period = calendar.frequency.period_name();
    (!spans.is_empty()).then(|| {
        note!(
            HoleInData,
            "The data has no value {}. The whole move counts as one {period}'s, which overstates \
             risk and yearly returns. Give the missing prices, or dates and a window that avoid \
             the hole.",
            listing(&spans)
        )
    })
}

fn on_last_period(calendar: &Calendar, selection: &Selection) -> Option<Note> {
    let [.., earlier, before, end] = calendar.ends[..] else {
        return None;
    };
    let least = match calendar.frequency {
        Frequency::Daily => return None,
        Frequency::Weekly => 2,
        Frequency::Monthly => 5,
    };
    let latest = |series: &Series, after: Day, by: Day| {
        Some(series.days[series.place_by(by)?]).filter(|day| *day > after)
    };
    let lag = |series: &Series, after: Day, by: Day| {
        Some(latest(series, after, by)?.0 - latest(selection.benchmark, after, by)?.0)
    };
    let differs = |series: &&Series| {
        let (now, usual) = (lag(series, before, end)?, lag(series, earlier, before)?);
        let is_odd = usual.abs() < least && now.abs() >= least;
        is_odd.then_some(format!(
            "{} on {}",
            series.name,
            latest(series, before, end)?
        ))
    };
    let odd: Vec<String> = selection.assets.iter().filter_map(differs).collect();
    let own = latest(selection.benchmark, before, end).filter(|_| !odd.is_empty())?;
    let text = format!(
        "the benchmark's last value is of {own}, but some end on other days: {}. Their last \
         returns do not compare. Bring the files up to one date.",
        listing(&odd)
    );
    Some(Note::at(
        Code::EndsOnOtherDays,
        calendar.stamp(calendar.ends.len() - 1),
        text,
    ))
}
