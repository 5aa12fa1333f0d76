//! A study as its file spells it.

use super::benchmark::Benchmark;
use super::flows::Flow;
use super::start::Start;
use super::strategy::Strategy;
use super::strategy_file::StrategyFile;
use super::tasks::{Explore, OutlookSettings, Today};
use crate::base::json::{self, file_format};
use crate::base::{Code, Error, Frequency, Result};
use crate::engine::Dividends;
use crate::forecast::Scenarios;
use crate::market::{Dataset, ReadSettings, Source, read, read_labels, read_weights};
use crate::portfolio::{CostRates, Limits, Tax};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Data, strategies and dates: everything that a backtest depends on.
// `S` is another type only while a file is read, before its strategies are typed.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Study<S = Strategy> {
    /// The address of this format's JSON Schema, for editors.
    #[serde(rename = "$schema")]
    pub schema: Option<String>,
    /// The format's version: 1.
    pub version: u32,
    /// A heading for reports.
    pub title: Option<String>,
    pub data: Data,
    /// What is held at the start; 1000 in cash when absent.
    pub portfolio: Option<StartingPortfolio>,
    /// A yearly rate that compounds, or the name of a series.
    pub cash_rate: Option<CashRate>,
    #[serde(default)]
    pub costs: CostRates,
    /// Money that is paid in or out during a backtest and an outlook.
    pub flows: Option<Vec<Flow>>,
    pub tax: Option<Tax>,
    #[serde(default)]
    pub scenarios: Scenarios,
    #[serde(default)]
    pub backtest: Span,
    /// What every strategy but the baselines must keep to.
    pub limits: Option<Limits>,
    pub strategies: Vec<S>,
    /// The sweep that `tracktree explore` runs.
    pub explore: Option<Explore>,
    /// What is held now, for `tracktree trades`.
    pub today: Option<Today>,
    /// How far `tracktree outlook` looks ahead.
    pub outlook: Option<OutlookSettings>,
}

file_format! {
    pub struct Data {
        /// Files of prices or returns, relative to the study.
        pub files: Vec<String>,
        /// The series to follow, or a blend of several: shares that sum to 1, restored at every period.
        pub benchmark: Benchmark,
        /// The currency of all money in the study, such as "EUR".
        pub currency: Option<String>,
        /// Each series' currency, where its file does not show it; "*" stands for the rest.
        pub quoted_in: Option<BTreeMap<String, String>>,
        /// For a pair such as "EUR/USD", the series that has the price of one euro in dollars.
        pub rates: Option<BTreeMap<String, String>>,
        /// A file of the benchmark's weights by date, wide or long, or a fund's holdings.
        pub weights: Option<String>,
        /// A file with a column of assets' names, and others such as "sector".
        pub labels: Option<String>,
        /// The series that may be held; every other series when absent.
        pub assets: Option<Vec<String>>,
        /// The length of a period. Finer data is resampled.
        pub frequency: Option<Frequency>,
        /// The most periods in a row for which a last price is carried forward.
        pub max_gap: Option<usize>,
        /// For a file's name, how to read it where that cannot be found from the file.
        #[serde(default)]
        pub read: BTreeMap<String, ReadSettings>,
    }
}

file_format! {
    #[derive(Default)]
    pub struct StartingPortfolio {
        /// When absent: 1000 if there are no holdings, otherwise none.
        pub cash: Option<f64>,
        /// Money in each asset.
        #[serde(default)]
        pub holdings: BTreeMap<String, f64>,
        /// In a backtest and an outlook, orders are multiples of this many shares. 0, the default,
        /// allows any fraction.
        pub lot: Option<f64>,
        /// When absent: `reinvest` in a backtest, and `cash` for today's orders.
        pub dividends: Option<Dividends>,
    }
}

file_format! {
    #[serde(untagged, expecting = "a yearly rate such as 0.02, or the name of a series")]
    pub enum CashRate { Yearly(f64), Series(String) }
}

file_format! {
    /// The dates of a backtest.
    #[derive(Default)]
    pub struct Span {
        /// The first decision: a date, or a 0-based row of an undated file.
        pub start: Option<Start>,
        /// The count of decisions; to the end of the data when absent.
        pub steps: Option<usize>,
/// In place of `steps`: the last date, or a year.
pub end: Option<Start>,
    }
}

impl Study {
    pub fn heading(&self) -> String {
        self.title
            .clone()
            .unwrap_or_else(|| format!("Following {}", self.data.benchmark))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let mut file = json::parse_versioned(text, |file: &Study<StrategyFile>| file.version)?;
        let typed = |(index, strategy): (usize, StrategyFile)| {
            Strategy::try_from(strategy)
                .map_err(|error| error.under(&format!("strategies[{index}]")))
        };
        let strategies = file.strategies.drain(..).enumerate().map(typed);
        let strategies = strategies.collect::<Result<_>>()?;
        Ok(file.with_strategies(strategies))
    }

    pub fn from_value(document: Value) -> Result<Self> {
        Self::parse(&document.to_string())
    }

    /// As a user would write it: without nulls or defaults, and with whole numbers as integers.
    pub fn to_value(&self) -> Value {
        without_defaults(self.spelled_out())
    }

    /// The same with its defaults.
    pub(crate) fn spelled_out(&self) -> Value {
        let mut document = json::without_nulls(self);
        write_integers(&mut document);
        // These are free JSON, in which a null has a meaning.
        if let Some(values) = self.explore.as_ref().and_then(|part| part.values.clone()) {
            document["explore"]["values"] = values.into();
        }
        document
    }

    /// The study's scenarios, then each strategy's own.
    pub(crate) fn all_scenarios_mut(&mut self) -> impl Iterator<Item = &mut Scenarios> {
        let own = self.strategies.iter_mut();
        let own = own.filter_map(|strategy| strategy.scenarios.as_mut());
        std::iter::once(&mut self.scenarios).chain(own)
    }

    /// The study's limits, then each strategy's own.
    pub(crate) fn all_limits_mut(&mut self) -> impl Iterator<Item = &mut Limits> {
        let own = self.strategies.iter_mut().filter_map(Strategy::limits_mut);
        self.limits.iter_mut().chain(own.flatten())
    }
}

impl Study<StrategyFile> {
    pub(crate) fn with_strategies(self, strategies: Vec<Strategy>) -> Study {
        Study {
            schema: self.schema,
            version: self.version,
            title: self.title,
            data: self.data,
            portfolio: self.portfolio,
            cash_rate: self.cash_rate,
            costs: self.costs,
            scenarios: self.scenarios,
            backtest: self.backtest,
            limits: self.limits,
            strategies,
            explore: self.explore,
            today: self.today,
            flows: self.flows,
            tax: self.tax,
            outlook: self.outlook,
        }
    }
}

fn write_integers(value: &mut Value) {
    // Beyond this, not every integer is a float.
    const EXACT: f64 = (1u64 << 53) as f64;
    match value {
        Value::Object(keys) => keys.values_mut().for_each(write_integers),
        Value::Array(items) => items.iter_mut().for_each(write_integers),
        _ => {
            let is_whole = |number: &f64| number.fract() == 0.0 && number.abs() < EXACT;
            if let Some(number) = value.as_f64().filter(is_whole) {
                *value = (number as i64).into();
            }
        }
    }
}

/// Leaves out the keys whose types cannot tell their default from their absence.
pub(crate) fn without_defaults(mut document: Value) -> Value {
    let (zero, empty) = (json!(0), json!({}));
    for (parent, key, default) in [
        ("/costs", "buy", &zero),
        ("/costs", "sell", &zero),
        ("/data", "read", &empty),
        ("/portfolio", "holdings", &empty),
        ("", "costs", &empty),
        ("", "scenarios", &empty),
        ("", "backtest", &empty),
    ] {
        if let Some(Value::Object(keys)) = document.pointer_mut(parent)
            && keys.get(key) == Some(default)
        {
            keys.shift_remove(key);
        }
    }
    document
}

impl Data {
    /// The files of weights and of labels.
    pub fn index_files(&self) -> impl Iterator<Item = &String> {
        self.weights.iter().chain(&self.labels)
    }

    /// Every file that it names, once.
    pub fn all_files(&self) -> Vec<&String> {
        let mut all: Vec<&String> = self.files.iter().chain(self.index_files()).collect();
        all.dedup();
        all
    }

    /// Reads this study's files from among `given` names and bytes.
    pub fn read_from(&self, given: &[(&str, &[u8])]) -> Result<Dataset> {
        if self.files.is_empty() {
            return Err(Error::at_key(
                Code::NoFiles,
                "data.files",
                "there is no file",
                "Name a file of prices or returns",
            ));
        }
        if let Some(name) = self
            .read
            .keys()
            .find(|name| !self.all_files().contains(name))
        {
            return Err(Error::at_key(
                Code::UnknownFile,
                "data.read",
                format!("\"{name}\" is not one of data.files"),
                "Spell it as it is there, or remove it",
            ));
        }
        let find = |name: &String, key: &str| {
            let missing = || {
                Error::at_key(
                    Code::FileNotGiven,
                    key,
                    format!("the file \"{name}\" was not given"),
                    "Add it, or remove its name",
                )
            };
            let &(name, bytes) = given
                .iter()
                .find(|file| file.0 == name)
                .ok_or_else(missing)?;
            Ok(Source {
                name,
                bytes,
                settings: self.read.get(name).cloned().unwrap_or_default(),
            })
        };
        let sources = self.files.iter().map(|name| find(name, "data.files"));
        let mut dataset = read(&sources.collect::<Result<Vec<_>>>()?)?;
        if let Some(name) = &self.weights {
            let key = "data.weights";
            let (weights, labels) =
                read_weights(&find(name, key)?).map_err(|it| it.with_key(key))?;
            dataset.weights = Some(weights);
            dataset.labels.extend(labels);
        }
        if let Some(name) = &self.labels {
            let key = "data.labels";
            let labels = read_labels(&find(name, key)?).map_err(|it| it.with_key(key))?;
            // A fund may list its members by ISIN alone.
            let weighed = dataset.weights.iter_mut().map(|file| &mut file.names);
            let labelled = dataset.labels.iter_mut().map(|file| &mut file.names);
            weighed
                .chain(labelled)
                .for_each(|names| labels.name_isins(names));
            dataset.labels.push(labels);
        }
        Ok(dataset)
    }
}
