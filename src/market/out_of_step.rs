//! Series that are not on one calendar, though their dates make it seem so.

use super::align::Selection;
use super::periods::Calendar;
use super::series::Series;
use crate::base::statistics::correlation;
use crate::base::{Code, Day, Frequency, Note, Term, counted, listing, note, setting};

/// A lead or a lag is judged on the latest values of a file's first series.
const SERIES_JUDGED: usize = 6;
const VALUES_JUDGED: usize = 300;
const LEAST_VALUES: usize = 12;
/// In weekdays, the smallest first: a day for time zones, and up to a week for bars that bear the
/// date on which they begin.
const SHIFTS: [i32; 10] = [1, -1, 2, -2, 3, -3, 4, -4, 5, -5];

pub(super) fn notes(calendar: &Calendar, selection: &Selection) -> Vec<Note> {
    if !calendar.dated {
        return Vec::new();
    }
    let mut notes = Vec::from_iter(
        on_holes(calendar)
            .into_iter()
            .chain(on_last_period(calendar, selection)),
    );
    let files = selection.assets.chunk_by(|a, b| a.file == b.file);
    let others = files.filter(|series| series[0].file != selection.benchmark.file);
    // A blend has no file to shift, and the files of its parts are in step with it.
    if selection.parts.is_empty() {
        for note in others
            .filter_map(|series| on_lead_or_lag(calendar.frequency, series, selection.benchmark))
        {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
    }
    notes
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

fn on_lead_or_lag(frequency: Frequency, file: &[&Series], benchmark: &Series) -> Option<Note> {
    let judged = file.iter().take(SERIES_JUDGED).filter_map(|series| {
        // The coarser one is moved, since the finer has a value for any of its dates.
        let is_finer = Frequency::of_days(&series.days) < Frequency::of_days(&benchmark.days);
        let (moved, other) = if is_finer {
            (benchmark, *series)
        } else {
            (*series, benchmark)
        };
        best_shift(moved, other).map(|found| (moved, other, found))
    });
    let (moved, other, (shift, best, usual)) = judged.max_by(|a, b| a.2.1.total_cmp(&b.2.1))?;
    let changes_period =
        |&day: &Day| frequency.period_of(moved.shifted(day, shift)) != frequency.period_of(day);
    moved.days.iter().any(changes_period).then(|| {
        let (days, side) = (
            counted(shift.unsigned_abs() as usize, "day"),
            if shift > 0 { "early" } else { "late" },
        );
        let key = format!(
            "data.read[{}].shift",
            serde_json::Value::from(&moved.file[..])
        );
        note!(
            OutOfStep,
            "{} seems to be dated {days} {side}: so moved, {} has a correlation of {best:.2} with \
             {}, and {usual:.2} as it is. Time zones do that, and bars that bear the date on \
             which they begin. To move it, set ",
            moved.file,
            moved.name,
            other.name
        )
        .and(setting(&key, &key))
        .and(" to ")
        .and(Term::Value(shift.into()))
        .and(".")
    })
}

/// The shift that clearly fits best, its correlation, and the one without it.
fn best_shift(moved: &Series, other: &Series) -> Option<(i32, f64, f64)> {
    let (own, others) = (moved.levels(), other.levels());
    let places = moved.days.len().saturating_sub(VALUES_JUDGED).max(1)..moved.days.len();
    let fit = |shift: i32| {
        let level = |place: usize| {
            let day = Some(moved.shifted(moved.days[place], shift))
                .filter(|day| Some(day) <= other.days.last())?;
            Some(others[other.place_by(day)?])
        };
        let pair = |place: usize| {
            Some((
                own[place] / own[place - 1],
                level(place)? / level(place - 1)?,
            ))
        };
        let (a, b): (Vec<f64>, Vec<f64>) = places.clone().filter_map(pair).unzip();
        correlation(&a, &b).filter(|_| a.len() >= LEAST_VALUES)
    };
    let usual = fit(0)?;
    let fits = SHIFTS
        .into_iter()
        .filter_map(|shift| Some((shift, fit(shift)?)));
    let (shift, best) =
        fits.reduce(|best, next| if next.1 > best.1 + 0.01 { next } else { best })?;
    // Among ten shifts of a short series, one fits by chance.
    let least = (3.5 / (places.len() as f64).sqrt()).clamp(0.6, 0.95);
    (best > least && best > usual + 0.2).then_some((shift, best, usual))
}

impl Series {
    /// By weekdays, unless it has values at weekends too.
    pub(super) fn shifted(&self, day: Day, shift: i32) -> Day {
        if Frequency::is_every_day(&self.days) {
            Day(day.0 + shift)
        } else {
            day.plus_weekdays(shift)
        }
    }
}
