//! The parts of a study that a backtest does not read: a sweep to run, today's holdings, and an
//! outlook.

use super::start::Start;
use crate::base::json::file_format;
use crate::portfolio::TaxLot;
use std::collections::BTreeMap;

file_format! {
    #[derive(Copy)]
    pub enum Analysis {
        FloorWeight, FloorLevel, RiskAversion, Regret, Costs, TurnoverPenalty, Trust, Stages,
        Correlation, Names, StartDates, TaxAversion, Custom,
    }
}

file_format! {
    pub struct Explore {
        pub analysis: Analysis,
        /// The name of the strategy to vary; the first that the analysis applies to when absent.
        pub strategy: Option<String>,
        /// The values to try, in place of the analysis's own.
        pub values: Option<Vec<serde_json::Value>>,
        /// custom: the key to vary, such as "scenarios.window".
        pub key: Option<String>,
        /// trust: how many seeds; 5 when absent.
        pub seeds: Option<usize>,
        /// start_dates: the periods in each window; a year's when absent.
        pub steps: Option<usize>,
        /// start_dates: the periods between starts; a quarter's when absent.
        pub every: Option<usize>,
    }
}

file_format! {
    #[derive(Default)]
    pub struct Today {
        /// The name of the strategy that decides; the first when absent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub strategy: Option<String>,
        /// Holdings, in shares.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub shares: BTreeMap<String, f64>,
        /// Holdings, in money.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub money: BTreeMap<String, f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub cash: Option<f64>,
        /// Money paid in today; below zero, a withdrawal. It scales `floor_base` and `peak` as it
        /// does wealth.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub deposit: Option<f64>,
        /// Orders are multiples of this many shares: 1 when absent, and 0 for any fraction.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub lot: Option<f64>,
        /// Lots of single assets.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub lots: BTreeMap<String, f64>,
        /// Prices in place of the data's latest, in the currency in which those are quoted.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub prices: BTreeMap<String, f64>,
        /// The starting wealth, of which a floor such as "90%" is a share; today's when absent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub floor_base: Option<f64>,
        /// The highest wealth so far, for a trailing floor; the larger of today's and `floor_base`
        /// when absent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub peak: Option<f64>,
        /// When the portfolio began, for a floor that grows or falls due; today when absent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub start: Option<Start>,
        /// The date of the last orders. Highs since then raise a trailing floor, and schedules and
        /// triggers count from it.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub last_traded: Option<Start>,
        /// As `next_today` gives it. If the holdings have changed since, the highs until then are
        /// this portfolio's.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub last_visit: Option<Visit>,
        /// With tax: the lots of every holding. Without `shares` and `money`, they are the holdings.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub tax_lots: Vec<TaxLot>,
        /// With a wash-sale rule: the date of each asset's latest sale at a loss.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub loss_sales: BTreeMap<String, String>,
        /// Where losses are carried: the later tax that earlier losses will cancel.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub tax_carried: Option<f64>,
    }
}

file_format! {
    /// A portfolio on a date.
    pub struct Visit {
        pub date: Start,
        /// Holdings, in money on that date.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub money: BTreeMap<String, f64>,
        pub cash: f64,
        /// True if the orders were filled otherwise than given, so that more may follow that day.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub unfilled: Option<bool>,
        /// The prices that were given in place of the data's.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub prices: BTreeMap<String, f64>,
        /// A digest of the settings behind the orders. With other settings, more may follow.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub settings: Option<String>,
        /// When a schedule or a trigger last had the strategy decide, if it then gave no orders.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub decided: Option<Start>,
    }
}

file_format! {
    #[derive(Default)]
    pub struct OutlookSettings {
        /// 5 when absent.
        pub years: Option<f64>,
        /// How many futures are drawn; 200 when absent.
        pub paths: Option<usize>,
        /// The benchmark's yearly return, compounded, in place of history's.
        pub mean_return: Option<f64>,
    }
}

impl Today {
    /// Whether it gives anything to start from, and not only settings.
    pub fn has_money(&self) -> bool {
        self.cash.or(self.deposit).is_some()
            || self.shares.len() + self.money.len() + self.tax_lots.len() > 0
    }
}
