//! The periods of a market, and each series' returns over them.

use super::align::Selection;
use super::fine::FineReturns;
use super::series::{Kind, Series};
use crate::base::json::spelling;
use crate::base::{Code, Day, Error, Frequency, Note, Result, Stamp};
use std::ops::Range;

pub(super) struct Calendar {
    pub dated: bool,
    pub frequency: Frequency,
    /// The date of the last observation in each period.
    pub ends: Vec<Day>,
    pub max_gap: usize,
}

pub(super) fn choose_frequency(
    dated: bool,
    asked: Option<Frequency>,
    used: &[&Series],
) -> Result<Frequency> {
    if !dated {
        return Ok(asked.unwrap_or(Frequency::Weekly));
    }
    let mut coarsest = (Frequency::Daily, "");
    for series in used.iter().filter(|series| series.days.len() > 2) {
        let Some(own) = Frequency::of_days(&series.days) else {
            let cause = format!("\"{}\" has less than one observation a month", series.name);
            return Err(Error::at_key(
                Code::TooCoarse,
                "data.assets",
                cause,
                "Leave it out, or use daily, weekly or monthly data",
            ));
        };
        coarsest = coarsest.max((own, &series.name));
    }
    match asked {
        Some(asked) if asked < coarsest.0 => {
            let own = spelling(&coarsest.0);
            let (name, period) = (coarsest.1, asked.period_name());
            let cause = format!(
                "\"{name}\" has less than one value a {period}, so it cannot be made {}",
                spelling(&asked)
            );
            Err(Error::at_key(
                Code::TooCoarse,
                "data.frequency",
                cause,
                format!("Set the frequency to {own}, or leave that series out"),
            ))
        }
        Some(asked) => Ok(asked),
        None => Ok(coarsest.0.max(Frequency::Weekly)),
    }
}

impl Calendar {
    pub fn new(dated: bool, selection: &Selection, used: &[&Series]) -> Result<Self> {
        let frequency = choose_frequency(dated, selection.frequency, used)?;
        let max_gap = selection.max_gap.unwrap_or(match frequency {
            Frequency::Daily => 10,
            Frequency::Weekly => 4,
            Frequency::Monthly => 2,
        });
        let days = &selection.benchmark.days;
        let (Some(&first), Some(&last)) = (days.first(), days.last()) else {
            return Err(Error::at_key(
                Code::NoValues,
                "data.benchmark",
                "the benchmark has no values",
                "Choose another series",
            ));
        };
        let mut ends: Vec<Day> = match frequency {
            _ if !dated => (first.0..=last.0).map(Day).collect(),
            // Days follow the benchmark's own holidays: any other day would give it a return of
            // zero.
            Frequency::Daily => days.clone(),
            _ => period_ends(frequency, first, last, used),
        };
        // A benchmark that stops within a period must not be compared with later prices.
        if dated
            && Frequency::of_days(days).is_some_and(|own| own < frequency)
            && let Some(end) = ends.last_mut()
        {
            *end = last;
        }
        Ok(Self {
            dated,
            frequency,
            ends,
            max_gap,
        })
    }

    /// On the benchmark's own days, if every asset is as fine.
    pub fn finest(&self, selection: &Selection) -> FineReturns {
        let (assets, benchmark) = (&selection.assets, selection.benchmark);
        let own = Frequency::of_days(&benchmark.days).filter(|_| self.dated);
        let is_as_fine =
            |series: &&Series| series.days.len() <= 2 || Frequency::of_days(&series.days) <= own;
        match own.filter(|own| *own < self.frequency && assets.iter().all(is_as_fine)) {
            Some(own) => FineReturns::on(benchmark.days.clone(), own, true, assets, benchmark),
            None => FineReturns::on(
                self.ends.clone(),
                self.frequency,
                self.dated,
                assets,
                benchmark,
            ),
        }
    }

    pub fn coarsened_by(&self, selection: &Selection, used: &[&Series]) -> Option<String> {
        let is_monthly =
            |series: &Series| Frequency::of_days(&series.days) == Some(Frequency::Monthly);
        if self.frequency != Frequency::Monthly
            || selection.frequency.is_some()
            || is_monthly(selection.benchmark)
        {
            return None;
        }
        used.iter()
            .find(|series| is_monthly(series))
            .map(|series| series.name.clone())
    }

    pub fn periods_a_year(&self) -> f64 {
        self.frequency
            .periods_a_year_on(if self.dated { &self.ends } else { &[] })
    }

    /// The rows that are not one period long: those after a hole in every series, and a last one
    /// that has only begun. Each has its length in years.
    pub fn odd_lengths(&self) -> Vec<(usize, f64)> {
        let usual = 365.0 / self.periods_a_year();
        let length = |row: usize| {
            let (end, days) = (
                self.ends[row],
                f64::from(self.ends[row].0 - self.ends[row - 1].0),
            );
            let is_hole = days > usual * (self.max_gap.max(2) as f64 + 1.5);
            let has_only_begun =
                row + 1 == self.ends.len() && days < 0.75 * usual && !self.frequency.ends_with(end);
            (self.dated && (is_hole || has_only_begun)).then_some((row, days / 365.0))
        };
        (1..self.ends.len()).filter_map(length).collect()
    }

    pub fn stamp(&self, row: usize) -> Stamp {
        Stamp::new(self.ends[row], self.dated)
    }

    /// For each period, the places of the series' observations in it.
    pub fn places<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = Range<usize>> + 'a {
        let period = |day: Day| {
            if self.dated {
                self.frequency.period_of(day)
            } else {
                day.0
            }
        };
        let first_period = period(self.ends[0]);
        let mut next = series
            .days
            .partition_point(|&day| period(day) < first_period);
        self.ends.iter().map(move |&end| {
            let start = next;
            next += series.days[start..]
                .iter()
                .take_while(|&&day| day <= end)
                .count();
            start..next
        })
    }

    /// For each period, the last price in it or the growth over it; NaN when it has no observation.
    fn observe(&self, series: &Series) -> Vec<f64> {
        let observed = |places: Range<usize>| match (&series.values[places], series.kind) {
            ([], _) => f64::NAN,
            ([.., last], Kind::Prices) => *last,
            ([only], Kind::Returns) => *only,
            (all, Kind::Returns) => all.iter().map(|value| 1.0 + value).product::<f64>() - 1.0,
        };
        self.places(series).map(observed).collect()
    }

    /// A note on the first time that a price stands still for longer than one would be carried.
    pub fn freeze(&self, series: &Series, returns: &[f64]) -> Option<Note> {
        let (mut still, longest_gap) = (0, self.max_gap.max(2));
        let row = returns.iter().position(|value| {
            still = if *value == 0.0 { still + 1 } else { 0 };
            still > longest_gap
        })?;
        let period = self.frequency.period_name();
        let text = format!(
            "its price has not moved for {still} {period}s. If it is stale, it looks safer than \
             it is."
        );
        Some(Note::on(
            Code::PriceFrozen,
            &series.name,
            self.stamp(row),
            text,
        ))
    }

    /// The same as `resample`, for a series whose days need not be among those that end the periods.
    pub fn resample_by_period(&self, series: &Series) -> Vec<f64> {
        let last_day = |&end: &Day| {
            let is_within =
                |day: &Day| self.frequency.period_of(*day) == self.frequency.period_of(end);
            (end.0..)
                .map(Day)
                .take_while(is_within)
                .last()
                .unwrap_or(end)
        };
        let whole = Self {
            ends: self.ends.iter().map(last_day).collect(),
            ..*self
        };
        whole.resample(series, &mut Vec::new())
    }

    pub fn resample(&self, series: &Series, notes: &mut Vec<Note>) -> Vec<f64> {
        let observed = self.observe(series);
        let rows = observed.len();
        let mut returns = vec![f64::NAN; rows];
        let Some(last) = observed.iter().rposition(|value| !value.is_nan()) else {
            notes.push(Note::general(
                Code::NeverHeld,
                format!(
                    "{} has no values in the benchmark's span, so it is never held.",
                    series.name
                ),
            ));
            return returns;
        };
        let stop = (rows - 1 - last > self.max_gap).then_some(last);
        // Finer returns may cover only a part of their first period.
        let whole_first_period =
            !self.dated || Frequency::of_days(&series.days) == Some(self.frequency);
        let (mut previous, mut missed) = (f64::NAN, 0);
        let mut carried = Vec::new();
        for (row, &value) in observed
            .iter()
            .enumerate()
            .take(stop.map_or(rows, |last| last + 1))
        {
            if value.is_nan() {
                missed += 1;
                if !previous.is_nan() && missed <= self.max_gap {
                    returns[row] = 0.0;
                    carried.push(row);
                } else if !previous.is_nan() {
                    let text = format!(
                        "no value for more than {} {}s, too long to carry a price.",
                        self.max_gap,
                        self.frequency.period_name()
                    );
                    notes.push(Note::on(
                        Code::GapTooLong,
                        &series.name,
                        self.stamp(row),
                        text,
                    ));
                    previous = f64::NAN;
                }
                continue;
            }
            returns[row] = match series.kind {
                Kind::Prices => value / previous - 1.0,
                Kind::Returns if whole_first_period || !previous.is_nan() => value,
                Kind::Returns => f64::NAN,
            };
            (previous, missed) = (value, 0);
        }
        if let [first, rest @ ..] = carried.as_slice() {
            let others = rest.last().map_or(String::new(), |&last| {
                format!(
                    ", and on {} more dates up to {}",
                    rest.len(),
                    self.stamp(last)
                )
            });
            let note = Note::on(
                Code::PriceCarried,
                &series.name,
                self.stamp(*first),
                format!(
                    "no value, so the last price is carried forward{others}. Any trade then is at \
                     that price."
                ),
            );
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        returns
    }
}

/// The last day with an observation of any series, for each period from `first`'s to `last`'s.
fn period_ends(frequency: Frequency, first: Day, last: Day, used: &[&Series]) -> Vec<Day> {
    const LONGEST_PERIOD: i32 = 31;
    let mut seen = vec![false; (last.0 - first.0 + LONGEST_PERIOD) as usize];
    for day in used
        .iter()
        .flat_map(|series| &series.days)
        .filter(|&&day| day >= first)
    {
        if let Some(mark) = seen.get_mut((day.0 - first.0) as usize) {
            *mark = true;
        }
    }
    let days = (first.0..)
        .map(Day)
        .zip(seen)
        .filter(|mark| mark.1)
        .map(|mark| mark.0);
    let days: Vec<Day> = days
        .filter(|&day| frequency.period_of(day) <= frequency.period_of(last))
        .collect();
    days.chunk_by(|a, b| frequency.period_of(*a) == frequency.period_of(*b))
        .map(|days| days[days.len() - 1])
        .collect()
}
