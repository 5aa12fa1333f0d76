//! A study as its file spells it.

use super::accounts::AccountFile;
use super::data::Data;
use super::flows::Flow;
use super::start::Start;
use super::strategy::Strategy;
use super::strategy_file::StrategyFile;
use super::tasks::{Explore, OutlookSettings, Today};
use crate::base::Result;
use crate::base::json::{self, file_format};
use crate::engine::Dividends;
use crate::forecast::Scenarios;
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
    /// Several accounts, each with its own holdings, for `tracktree trades`.
    pub accounts: Option<Vec<AccountFile>>,
    /// How far `tracktree outlook` looks ahead.
    pub outlook: Option<OutlookSettings>,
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
            .unwrap_or_else(|| match self.data.weight_files().first() {
                _ if !self.data.follows_members() => format!("Following {}", self.data.benchmark),
                Some(file) => format!(
                    "Following the fund in {}",
                    crate::market::without_folders(file)
                ),
                None => "A mix of funds".into(),
            })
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
        for (place, account) in self.accounts.iter().flatten().enumerate() {
            account
                .nulls()
                .for_each(|key| document["accounts"][place][key] = Value::Null);
        }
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
            accounts: self.accounts,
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
