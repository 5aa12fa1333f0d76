//! Series to one table of returns on one calendar. No value is ever moved to an earlier date.

use super::fine::FineReturns;
use super::index::{Composition, IndexWeights, Labels};
use super::interest::known_rates;
use super::returns::Returns;
use super::series::{Dataset, Kind, Series};
use super::swings::swings;
use crate::base::json::spelling;
use crate::base::{Code, Day, Error, Frequency, Note, Result, Stamp};
use std::ops::Range;

/// The aligned history. Row t holds the returns over the period that ends at `dates[t]`, NaN where
/// there is none.
#[derive(Clone, Debug)]
pub struct Market {
    pub assets: Vec<String>,
    pub benchmark: String,
    pub frequency: Frequency,
    pub dates: Vec<Stamp>,
    pub returns: Returns,
    /// For each row, the interest of one period that plans made on its date count on.
    pub rates: Vec<f64>,
    /// Where the data is finer than a period: each period's volatility, measured on the finer
    /// returns.
    pub swings: Option<Returns>,
    pub fine: FineReturns,
    pub weights: Option<IndexWeights>,
    pub labels: Labels,
    /// The first row with returns of the benchmark and of cash: 1 for prices, 0 for a file of
    /// returns.
    pub first_return: usize,
    /// The count of the benchmark's returns before cash has any.
    pub lost_to_cash: usize,
    /// The series that made periods longer than the benchmark's own, where the study does not
    /// choose them.
    pub coarsened_by: Option<String>,
    pub notes: Vec<Note>,
}

pub enum Cash<'a> {
    YearlyRate(f64),
    Series(&'a Series),
}

pub struct Selection<'a> {
    pub benchmark: &'a Series,
    pub assets: Vec<&'a Series>,
    pub cash: Cash<'a>,
    pub frequency: Option<Frequency>,
    /// The most periods in a row for which a last price is carried forward.
    pub max_gap: Option<usize>,
}

struct Calendar {
    dated: bool,
    frequency: Frequency,
    /// The date of the last observation in each period.
    ends: Vec<Day>,
    max_gap: usize,
}

pub fn align(dataset: &Dataset, selection: &Selection) -> Result<Market> {
    let mut used = selection.assets.clone();
    used.push(selection.benchmark);
    if let Cash::Series(series) = selection.cash {
        used.push(series);
    }
    let calendar = Calendar::new(dataset.dated, selection, &used)?;
    let is_used = |note: &&Note| {
        note.series
            .as_ref()
            .is_none_or(|name| used.iter().any(|series| &series.name == name))
    };
    let mut notes: Vec<Note> = dataset.notes.iter().filter(is_used).cloned().collect();

    let assets: Vec<Vec<f64>> = selection
        .assets
        .iter()
        .map(|series| calendar.resample(series, &mut notes))
        .collect();
    notes.extend(
        selection
            .assets
            .iter()
            .zip(&assets)
            .filter_map(|(series, returns)| calendar.freeze(series, returns)),
    );
    let benchmark = calendar.resample(selection.benchmark, &mut notes);
    let rows = calendar.ends.len();
    let cash = match selection.cash {
        Cash::YearlyRate(rate) => {
            vec![libm::pow(1.0 + rate, 1.0 / calendar.frequency.periods_a_year()) - 1.0; rows]
        }
        Cash::Series(series) => {
            let returns = calendar.resample(series, &mut notes);
            check_cash(series, &returns, &calendar)?;
            returns
        }
    };
    let rates = match selection.cash {
        Cash::Series(series) if calendar.dated => {
            known_rates(series, calendar.frequency, &calendar.ends, &cash)
        }
        _ => cash.clone(),
    };
    let first_return = (0..rows)
        .position(|row| !(benchmark[row] + cash[row]).is_nan())
        .unwrap_or(rows);
    let table = |assets: &[Vec<f64>], benchmark: &[f64]| {
        let mut table = Returns::new(assets.len());
        (0..rows).for_each(|row| {
            table.push(
                assets
                    .iter()
                    .map(|column| column[row])
                    .chain([cash[row], benchmark[row]]),
            )
        });
        table
    };
    let swings = (calendar.dated && calendar.frequency != Frequency::Daily).then(|| {
        let is_finished = calendar.frequency.ends_with(calendar.ends[rows - 1]);
        let of = |(series, returns): (&&Series, &Vec<f64>)| {
            swings(
                series,
                calendar.places(series).zip(returns.iter().copied()),
                is_finished,
            )
        };
        let of_assets: Vec<_> = selection.assets.iter().zip(&assets).map(of).collect();
        table(&of_assets, &of((&selection.benchmark, &benchmark)))
    });
    let names: Vec<String> = selection.assets.iter().map(|it| it.name.clone()).collect();
    if dataset.weights.is_some() && !dataset.dated {
        let (cause, remedy) = ("the prices have no dates", "Give dates, or no weights");
        return Err(Error::at_key(
            Code::NeedsDates,
            "data.weights",
            cause,
            remedy,
        ));
    }
    let weights = dataset.weights.as_ref();
    Ok(Market {
        fine: calendar.finest(selection),
        weights: weights.map(|it| IndexWeights::of(it, &names)).transpose()?,
        labels: Labels::of(&dataset.labels, &names, &mut notes),
        assets: names,
        benchmark: selection.benchmark.name.clone(),
        frequency: calendar.frequency,
        dates: (0..rows).map(|row| calendar.stamp(row)).collect(),
        returns: table(&assets, &benchmark),
        rates,
        swings,
        first_return,
        lost_to_cash: benchmark[..first_return]
            .iter()
            .filter(|gain| !gain.is_nan())
            .count(),
        coarsened_by: calendar.coarsened_by(selection, &used),
        notes,
    })
}

/// A series of yields looks like prices, and would make cash as wild as a share.
fn check_cash(series: &Series, returns: &[f64], calendar: &Calendar) -> Result<()> {
    let a_year = calendar.frequency.periods_a_year();
    let Some(row) = returns
        .iter()
        .position(|value| *value < -0.02 || value * a_year > 1.5)
    else {
        return Ok(());
    };
    let (name, percent) = (&series.name, 100.0 * returns[row]);
    let cause = format!(
        "\"{name}\" moves by {percent:+.2}% in the period to {}, which cash does not",
        calendar.stamp(row)
    );
    let remedy = "Name a series of each period's interest or of a deposit's value, not of yearly \
                  yields; or give a yearly rate";
    Err(Error::at_key(Code::NotInterest, "cash_rate", cause, remedy))
}

fn choose_frequency(dated: bool, asked: Option<Frequency>, used: &[&Series]) -> Result<Frequency> {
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
    fn new(dated: bool, selection: &Selection, used: &[&Series]) -> Result<Self> {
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
        let ends = match frequency {
            _ if !dated => (first.0..=last.0).map(Day).collect(),
            // Days follow the benchmark's own holidays: any other day would give it a return of
            // zero.
            Frequency::Daily => days.clone(),
            _ => period_ends(frequency, first, last, used),
        };
        Ok(Self {
            dated,
            frequency,
            ends,
            max_gap,
        })
    }

    /// On the benchmark's own days, if every asset is as fine.
    fn finest(&self, selection: &Selection) -> FineReturns {
        let (assets, benchmark) = (&selection.assets, selection.benchmark);
        let own = Frequency::of_days(&benchmark.days).filter(|_| self.dated);
        let is_as_fine =
            |series: &&Series| series.days.len() <= 2 || Frequency::of_days(&series.days) <= own;
        match own.filter(|own| *own < self.frequency && assets.iter().all(is_as_fine)) {
            Some(own) => FineReturns::on(benchmark.days.clone(), own, assets, benchmark),
            None => FineReturns::on(self.ends.clone(), self.frequency, assets, benchmark),
        }
    }

    fn coarsened_by(&self, selection: &Selection, used: &[&Series]) -> Option<String> {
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

    fn stamp(&self, row: usize) -> Stamp {
        Stamp::new(self.ends[row], self.dated)
    }

    /// For each period, the places of the series' observations in it.
    fn places<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = Range<usize>> + 'a {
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
    fn freeze(&self, series: &Series, returns: &[f64]) -> Option<Note> {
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

    fn resample(&self, series: &Series, notes: &mut Vec<Note>) -> Vec<f64> {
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

impl Market {
    /// The first row with this many returns up to it.
    pub fn first_full(&self, window: usize) -> usize {
        self.first_return + window - 1
    }

    /// The day, or in a file without dates the row number, on which a period ends.
    pub fn day(&self, row: usize) -> Day {
        Day(self.dates[row].number())
    }

    /// The assets that have a return in a period, in order.
    pub fn priced(&self, row: usize) -> Vec<usize> {
        let returns = self.returns.outcome(row).assets;
        (0..returns.len())
            .filter(|&asset| !returns[asset].is_nan())
            .collect()
    }

    /// The latest weights that were given on or before a row's date.
    pub fn composition(&self, row: usize) -> Option<&Composition> {
        self.weights.as_ref()?.known_on(self.day(row))
    }

    /// The count of the benchmark's returns.
    pub fn history(&self) -> usize {
        self.dates.len() - self.first_return
    }
}
