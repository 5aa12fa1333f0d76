//! Series to one table of returns on one calendar. No value is ever moved to an earlier date.

use super::blend::blended;
use super::currency::Quote;
use super::fine::FineReturns;
use super::index::{Composition, IndexWeights, Labels};
use super::interest::known_rates;
use super::names::Names;
use super::periods::{Calendar, choose_frequency};
use super::prices::PriceTable;
use super::realised_volatility::realised_volatilities;
use super::returns::{Outcome, Returns};
use super::series::{Dataset, Series};
use super::{calendar_notes, out_of_step};
use crate::base::{Code, Day, Error, Frequency, Note, Result, Stamp};
use std::collections::BTreeMap;

/// The aligned history. Row t holds the returns over the period that ends at `dates[t]`, NaN where
/// there is none.
#[derive(Clone, Debug)]
pub struct Market {
    pub assets: Vec<String>,
    pub benchmark: String,
    /// If the benchmark is a blend of some of the assets: each asset's share of it.
    pub blend: Option<Vec<f64>>,
    /// The currency of all money, if it is known, and that of each asset's price.
    pub currency: Option<String>,
    pub quotes: Vec<Quote>,
    pub frequency: Frequency,
    pub periods_a_year: f64,
    /// What cash really earned in the rows that are not one period long.
    pub odd_interest: Vec<(usize, f64)>,
    pub dates: Vec<Stamp>,
    pub returns: Returns,
    pub prices: PriceTable,
    /// For each row, the interest of one period that plans made on its date count on.
    pub rates: Vec<f64>,
    /// Where the data is finer than a period: each period's volatility, measured on the finer
    /// returns.
    pub realised_volatilities: Option<Returns>,
    pub fine: FineReturns,
    pub weights: Option<IndexWeights>,
    pub labels: Labels,
    /// The first row with returns of the benchmark and of cash: 1 for prices, 0 for a file of
    /// returns.
    pub first_return: usize,
    /// The count of rows that end a period. Any later ones are snapshots of prices.
    pub periods: usize,
    /// The count of the benchmark's returns before cash has any.
    pub lost_to_cash: usize,
    /// The series that made periods longer than the benchmark's own, where the study does not
    /// choose them.
    pub coarsened_by: Option<String>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy)]
pub enum Cash<'a> {
    YearlyRate(f64),
    Series(&'a Series),
}

#[derive(Clone)]
pub struct Selection<'a> {
    pub benchmark: &'a Series,
    /// If the benchmark is a blend of these, each with its share.
    pub parts: Vec<(&'a Series, f64)>,
    pub assets: Vec<&'a Series>,
    pub cash: Cash<'a>,
    pub frequency: Option<Frequency>,
    /// The most periods in a row for which a last price is carried forward.
    pub max_gap: Option<usize>,
    /// The files whose shift the study gives, and its word on other names for the assets.
    pub shifted_files: Vec<&'a str>,
    pub other_names: &'a BTreeMap<String, String>,
}

/// The series of a blend, which depends on the periods at which its shares are restored.
pub fn blend_of(
    name: String,
    parts: &[(&Series, f64)],
    others: &[&Series],
    dated: bool,
    asked: Option<Frequency>,
) -> Result<Series> {
    let used: Vec<&Series> = parts
        .iter()
        .map(|part| part.0)
        .chain(others.iter().copied())
        .collect();
    let frequency = choose_frequency(dated, asked, &used)?;
    Ok(blended(name, parts, |day| {
        if dated {
            frequency.period_of(day)
        } else {
            day.0
        }
    }))
}

pub fn align(dataset: &Dataset, selection: &Selection) -> Result<Market> {
    let mut used = selection.assets.clone();
    used.push(selection.benchmark);
    used.extend(selection.parts.iter().map(|part| part.0));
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
    let rows = calendar.ends.len();
    let benchmark = match &selection.parts[..] {
        [] => calendar.resample(selection.benchmark, &mut notes),
        parts => parts.iter().fold(vec![0.0; rows], |sum, (part, share)| {
            let returns = calendar.resample(part, &mut notes);
            sum.iter()
                .zip(returns)
                .map(|(sum, gain)| sum + share * gain)
                .collect()
        }),
    };
    // A basket of members has no file, and is in step with them.
    let has_a_file = !selection.benchmark.file.is_empty() || !selection.parts.is_empty();
    if has_a_file
        && selection
            .assets
            .iter()
            .any(|it| it.file != selection.benchmark.file)
    {
        crate::base::needs_extras!("test of several files' dates");
        out_of_step::check(&calendar, selection)?;
    }
    notes.extend(calendar_notes::notes(&calendar, selection));
    let odd_interest = match selection.cash {
        Cash::YearlyRate(rate) => {
            let earned = |(row, years): (usize, f64)| (row, libm::pow(1.0 + rate, years) - 1.0);
            calendar.odd_lengths().into_iter().map(earned).collect()
        }
        Cash::Series(_) => Vec::new(),
    };
    let cash = match selection.cash {
        Cash::YearlyRate(rate) => {
            vec![libm::pow(1.0 + rate, 1.0 / calendar.periods_a_year()) - 1.0; rows]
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
    let realised_volatilities =
        (calendar.dated && calendar.frequency != Frequency::Daily).then(|| {
            let is_finished = calendar.frequency.ends_with(calendar.ends[rows - 1]);
            let of = |(series, returns): (&&Series, &Vec<f64>)| {
                realised_volatilities(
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
    let labels = Labels::of(
        &dataset.labels,
        &names,
        Names::new(&names, selection.other_names),
        &mut notes,
    );
    let weights = dataset.weights.as_ref().filter(|_| crate::base::HAS_EXTRAS);
    let weights = weights
        .map(|it| IndexWeights::of(it, &names, &labels.names, &mut notes))
        .transpose()?;
    let share = |name: &String| {
        selection
            .parts
            .iter()
            .find(|part| part.0.name == *name)
            .map_or(0.0, |part| part.1)
    };
    let blend: Vec<f64> = names.iter().map(share).collect();
    Ok(Market {
        blend: Some(blend).filter(|shares| shares.iter().sum::<f64>() > 1.0 - 1e-5),
        currency: None,
        quotes: vec![Quote::default(); names.len()],
        periods_a_year: calendar.periods_a_year(),
        odd_interest,
        fine: calendar.finest(selection),
        weights,
        labels,
        assets: names,
        benchmark: selection.benchmark.name.clone(),
        frequency: calendar.frequency,
        dates: (0..rows).map(|row| calendar.stamp(row)).collect(),
        returns: table(&assets, &benchmark),
        prices: PriceTable::of(&calendar, &selection.assets, &assets),
        rates,
        realised_volatilities,
        first_return,
        periods: rows,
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
    let a_year = calendar.periods_a_year();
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
    let remedy = "If these are yearly yields, head their column Yield, or read their file with \
                  values \"yield_percent\". Otherwise name a deposit's value, or give a yearly \
                  rate";
    Err(Error::at_key(Code::NotInterest, "cash_rate", cause, remedy))
}

impl Market {
    /// The place of the asset that a study's `key` names, however it spells it.
    pub fn index_of(&self, name: &str, key: &str) -> Result<usize> {
        self.labels.names.index_of(&self.assets, name, key)
    }

    /// The first row with this many returns up to it.
    pub fn first_full(&self, window: usize) -> usize {
        self.first_return + window.saturating_sub(1)
    }

    /// The day, or in a file without dates the row number, on which a period ends.
    pub fn day(&self, row: usize) -> Day {
        Day(self.dates[row].number())
    }

    /// A row's returns as an account earns them. Scenarios draw on whole periods' interest.
    pub fn earned(&self, row: usize) -> Outcome<'_> {
        let mut outcome = self.returns.outcome(row);
        if let Some(odd) = self.odd_interest.iter().find(|odd| odd.0 == row) {
            outcome.cash = odd.1;
        }
        outcome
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

    /// Each asset's dividends over the year up to a row, as a share of its price.
    pub fn dividend_yields(&self, row: usize) -> Vec<f64> {
        self.prices.yields(row, self.periods_a_year as usize)
    }

    /// The factor by which an asset has grown from a day to a row's date.
    pub fn growth(&self, asset: usize, from: Day, row: usize) -> f64 {
        let snapshots = (self.periods..=row).filter(|it| self.day(*it) > from);
        let gains = snapshots
            .map(|it| self.returns.row(it)[asset])
            .filter(|gain| !gain.is_nan());
        gains.fold(
            self.fine
                .growth(asset, from.min(self.day(row)), self.day(row)),
            |growth, gain| growth * (1.0 + gain),
        )
    }

    pub fn has_history(&self) -> bool {
        self.periods > 0
    }

    /// The count of the benchmark's returns.
    pub fn history(&self) -> usize {
        self.dates.len() - self.first_return
    }
}
