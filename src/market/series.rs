//! Series as read from files, before any resampling.

use super::index::{LabelFile, WeightsFile};
use super::read::Reading;
use super::traded::Traded;
use crate::base::json::file_format;
use crate::base::{Code, Day, Error, Note, Result, did_you_mean, listing};
use serde::{Deserialize, Serialize};

file_format! {
    /// What the values of a series are.
    #[derive(Copy, Eq)]
    pub enum Kind { Prices, Returns }
}

/// One named history in date order. Returns are fractions.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub name: String,
    pub file: String,
    pub kind: Kind,
    pub days: Vec<Day>,
    pub values: Vec<f64>,
    /// Where its file lists dividends or splits. The values are then total-return levels.
    pub traded: Option<Traded>,
    /// What stops this series from being used, such as a negative price. Other series of its file
    /// are not affected.
    pub fault: Option<Error>,
    /// Whether its only fault is prices of zero, which many vendors write for a missing one.
    pub has_zero_prices: bool,
    /// The currency that its file shows: a code such as GBX, or a sign that several have, such as $.
    pub unit: Option<String>,
    /// Whether it comes from a table of exchange rates, and is named after its currency.
    pub is_rate: bool,
}

/// The series of all the files of a study.
#[derive(Clone, Debug, Default)]
pub struct Dataset {
    pub series: Vec<Series>,
    pub dated: bool,
    pub notes: Vec<Note>,
    pub readings: Vec<Reading>,
    pub weights: Option<WeightsFile>,
    pub labels: Vec<LabelFile>,
    /// For a series, how many of its last prices are from a fund's files.
    pub quotes: std::collections::BTreeMap<String, usize>,
}

/// A line of `tracktree inspect`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub name: String,
    pub kind: Kind,
    pub count: usize,
    pub first_date: Option<Day>,
    pub first_value: f64,
    pub last_date: Option<Day>,
    pub last_value: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_rate: bool,
    /// In a study: its ISIN and the like among the labels, and what a unit of its price is worth, if
    /// not 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub identifiers: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
}

impl Series {
    /// One that no file gave as it is.
    pub fn made(name: String, kind: Kind, days: Vec<Day>, values: Vec<f64>) -> Self {
        Self {
            name,
            file: String::new(),
            kind,
            days,
            values,
            traded: None,
            fault: None,
            has_zero_prices: false,
            unit: None,
            is_rate: false,
        }
    }

    /// Its prices, or what its returns make of 1.
    pub fn levels(&self) -> Vec<f64> {
        let compound = |level: &mut f64, gain: &f64| {
            *level *= 1.0 + gain;
            Some(*level)
        };
        match self.kind {
            Kind::Prices => self.values.clone(),
            Kind::Returns => self.values.iter().scan(1.0, compound).collect(),
        }
    }

    /// The place of its latest value on or before a day.
    pub fn place_by(&self, day: Day) -> Option<usize> {
        self.days
            .partition_point(|seen| *seen <= day)
            .checked_sub(1)
    }
}

impl Dataset {
    /// Usable or not.
    pub(crate) fn named(&self, name: &str) -> Option<&Series> {
        self.series.iter().find(|series| series.name == name)
    }

    /// The usable series that the study's `key` names.
    pub fn find(&self, name: &str, key: &str) -> Result<&Series> {
        let Some(series) = self.named(name) else {
            let names: Vec<&str> = self
                .series
                .iter()
                .map(|series| series.name.as_str())
                .collect();
            let hint = did_you_mean(name, names.iter().copied());
            let remedy = format!("{hint}The data has {}", listing(&names));
            return Err(Error::at_key(
                Code::UnknownSeries,
                key,
                format!("there is no series named \"{name:.200}\""),
                remedy,
            ));
        };
        series
            .fault
            .clone()
            .map_or(Ok(series), |fault| Err(fault.with_key(key)))
    }

    /// The first fault that makes a file's summary wrong. Zero prices are only noted until their
    /// series is used.
    pub fn first_fault(&self) -> Option<&Error> {
        self.series
            .iter()
            .filter(|series| !series.has_zero_prices)
            .find_map(|series| series.fault.as_ref())
    }

    pub fn summaries(&self) -> Vec<Summary> {
        let summary = |series: &Series| {
            let is_unpriced = self
                .weights
                .as_ref()
                .is_some_and(|it| it.file == series.file);
            Some(Summary {
                name: series.name.clone(),
                kind: series.kind,
                count: series.values.len(),
                first_date: series.days.first().copied().filter(|_| self.dated),
                first_value: series
                    .values
                    .first()
                    .copied()
                    .or(is_unpriced.then_some(0.0))?,
                last_date: series.days.last().copied().filter(|_| self.dated),
                last_value: series.values.last().copied().unwrap_or(0.0),
                currency: series.unit.clone(),
                is_rate: series.is_rate,
                identifiers: Vec::new(),
                rate: None,
            })
        };
        self.series.iter().filter_map(summary).collect()
    }
}
