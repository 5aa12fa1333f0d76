//! Series that are not on one calendar, though their dates make it seem so.
//!
//! Each file is tested against the benchmark with its dates moved by a few weekdays. The test is made
//! on the periods' returns, as the study will use them, so it holds whatever moved the dates. A lag
//! of one day blurs a week's return only a little, so it is made on the series' own days too.

use super::align::Selection;
use super::periods::Calendar;
use super::read::read_key;
use super::series::Series;
use crate::base::statistics::correlation;
use crate::base::{Code, Day, Error, Frequency, Question, Result, counted};

/// A lead or a lag is judged on the latest values of a file's first series.
const SERIES_JUDGED: usize = 6;
const VALUES_JUDGED: usize = 300;
const LEAST_VALUES: usize = 12;
/// In weekdays, the smallest first: a day for time zones, and up to a week for bars that bear the
/// date on which they begin.
const SHIFTS: [i32; 10] = [1, -1, 2, -2, 3, -3, 4, -4, 5, -5];
/// A shift must raise the correlation by this much.
const CLEAR_GAIN: f64 = 0.2;

#[derive(Clone, Copy)]
struct Lag<'a> {
    moved: &'a Series,
    other: &'a Series,
    shift: i32,
    /// The correlation with the shift, and without it.
    best: f64,
    usual: f64,
}

/// Asks about the first file that is out of step, unless the study gives its shift.
pub(super) fn check(calendar: &Calendar, selection: &Selection) -> Result<()> {
    // A blend has no file of its own, so its first part stands for it.
    let reference = selection
        .parts
        .first()
        .map_or(selection.benchmark, |part| part.0);
    let is_open = |series: &Series| {
        !series.file.is_empty() && !selection.shifted_files.contains(&&series.file[..])
    };
    let files = selection.assets.chunk_by(|a, b| a.file == b.file);
    let others =
        files.filter(|file| calendar.dated && file[0].file != reference.file && is_open(file[0]));
    let found = others.filter_map(|file| {
        let lags = file
            .iter()
            .take(SERIES_JUDGED)
            .filter_map(|series| lag(calendar, series, reference));
        lags.max_by(|a, b| a.best.total_cmp(&b.best))
    });
    let found: Vec<Lag> = found.filter(|lag| is_open(lag.moved)).collect();
    let Some(&first) = found.first() else {
        return Ok(());
    };
    // Where several files agree with each other, it is the benchmark that is out of step.
    let are_alike = Frequency::of_days(&first.moved.days) == Some(Frequency::Daily);
    let reverse = Lag {
        moved: first.other,
        other: first.moved,
        shift: -first.shift,
        ..first
    };
    match found.len() > 1 && are_alike && found.iter().all(|it| it.shift == first.shift) {
        true if is_open(reverse.moved) => Err(ask(reverse)),
        true => Ok(()),
        false => Err(ask(first)),
    }
}

fn ask(
    Lag {
        moved,
        other,
        shift,
        best,
        usual,
    }: Lag,
) -> Error {
    let days = counted(shift.unsigned_abs() as usize, "weekday");
    let (side, way) = if shift > 0 {
        ("early", "later")
    } else {
        ("late", "earlier")
    };
    let cause = format!(
        "it seems to be dated {days} {side}: so moved, {} has a correlation of {best:.2} with {}, and {usual:.2} as it is. \
         Time zones do that, and so do bars that bear the date on which they begin",
        moved.name, other.name
    );
    let key = read_key(&moved.file, "shift");
    let remedy = format!("Set {key} to {shift} to move its dates, or to 0 to keep them");
    let choices = [
        (shift.into(), format!("Move them {days} {way}")),
        (0.into(), "Keep them".into()),
    ];
    let question = Question::at(key, "Should its dates be moved?", choices);
    Error::input(Code::OutOfStep, &moved.file, cause, remedy)
        .with_key("data.files")
        .asking(question)
}

fn lag<'a>(calendar: &Calendar, series: &'a Series, reference: &'a Series) -> Option<Lag<'a>> {
    // The coarser one is moved, since the finer has a value for any of its dates.
    let is_finer = Frequency::of_days(&series.days) < Frequency::of_days(&reference.days);
    let (moved, other) = if is_finer {
        (reference, series)
    } else {
        (series, reference)
    };
    let (shift, best, usual) = on_periods(calendar, moved, other).or_else(|| {
        let period = |day: Day| calendar.frequency.period_of(day);
        let matters = |shift: i32| {
            moved
                .days
                .iter()
                .any(|&day| period(moved.shifted(day, shift)) != period(day))
        };
        on_own_days(moved, other).filter(|found| matters(found.0))
    })?;
    Some(Lag {
        moved,
        other,
        shift,
        best,
        usual,
    })
}

fn on_periods(calendar: &Calendar, moved: &Series, other: &Series) -> Option<(i32, f64, f64)> {
    let others = calendar.resample_by_period(other);
    let is_every_day = Frequency::is_every_day(&moved.days);
    best_shift(|shift| {
        let days = moved.days.iter().map(|day| {
            if is_every_day || shift == 0 {
                Day(day.0 + shift)
            } else {
                day.plus_weekdays(shift)
            }
        });
        let shifted = Series::made(
            String::new(),
            moved.kind,
            days.collect(),
            moved.values.clone(),
        );
        let own = calendar.resample_by_period(&shifted);
        let pairs = own
            .into_iter()
            .zip(others.iter().copied())
            .filter(|(a, b)| !(a + b).is_nan());
        pairs.rev().take(VALUES_JUDGED).unzip()
    })
}

fn on_own_days(moved: &Series, other: &Series) -> Option<(i32, f64, f64)> {
    let (own, others) = (moved.levels(), other.levels());
    let places = moved.days.len().saturating_sub(VALUES_JUDGED).max(1)..moved.days.len();
    best_shift(|shift| {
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
        places.clone().filter_map(pair).unzip()
    })
}

/// The shift that clearly fits best, its correlation, and the one without it. `returns` gives those
/// of the two series under a shift.
fn best_shift(returns: impl Fn(i32) -> (Vec<f64>, Vec<f64>)) -> Option<(i32, f64, f64)> {
    let fit = |shift: i32| {
        let (a, b) = returns(shift);
        correlation(&a, &b)
            .filter(|_| a.len() >= LEAST_VALUES)
            .map(|fit| (shift, fit, a.len()))
    };
    let (_, usual, count) = fit(0).filter(|usual| usual.1 < 1.0 - CLEAR_GAIN)?;
    let fits = SHIFTS.into_iter().filter_map(fit);
    let (shift, best, _) =
        fits.reduce(|best, next| if next.1 > best.1 + 0.01 { next } else { best })?;
    // Among ten shifts of a short series, one fits by chance.
    let least = (3.5 / (count as f64).sqrt()).clamp(0.6, 0.95);
    (best > least && best > usual + CLEAR_GAIN).then_some((shift, best, usual))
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
