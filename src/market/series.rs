//! Series as read from files, before any resampling.

use super::index::{LabelFile, WeightsFile};
use super::read::Reading;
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
    /// What stops this series from being used, such as a negative price. Other series of its file
    /// are not affected.
    pub fault: Option<Error>,
    /// Whether its only fault is prices of zero, which many vendors write for a missing one.
    pub has_zero_prices: bool,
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
                format!("there is no series named \"{name}\""),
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
            Some(Summary {
                name: series.name.clone(),
                kind: series.kind,
                count: series.values.len(),
                first_date: series.days.first().copied().filter(|_| self.dated),
                first_value: *series.values.first()?,
                last_date: series.days.last().copied().filter(|_| self.dated),
                last_value: *series.values.last()?,
            })
        };
        self.series.iter().filter_map(summary).collect()
    }
}
