//! The parts of a study that a backtest does not read: a sweep to run, today's holdings, and an
//! outlook.

use super::start::Start;
use super::transactions::TransactionFile;
use crate::base::json::file_format;
use crate::portfolio::{ByTerm, ExportSettings, TaxLot};
use std::collections::BTreeMap;
use std::sync::Arc;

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
        /// The day of the trades. When absent it is the calendar's, or the data's last if that is
        /// over 45 days old.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub date: Option<String>,
        /// The day on which the holdings and the cash were true; the data's last when absent. The
        /// data's later splits and dividends are applied to them.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub held_on: Option<String>,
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
        /// Orders are multiples of this many shares: 0 for any fraction. When absent it is
        /// `portfolio.lot`, or else 1.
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
        /// The losses that are carried into this year, as on last year's return.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub losses_carried: Option<ByTerm>,
        /// For adjusted prices: the new shares for one old share, of each asset that has split since
        /// the holdings were true. 1 says that it has not.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub splits: BTreeMap<String, f64>,
        /// Answers the question whether some lots' costs are from before a split.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub lot_costs: Option<LotCosts>,
        /// The answers to questions about the broker's export, which the page keeps for the next one.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub export: Option<ExportSettings>,
        /// All that has happened to the account. Holdings, cash, lots, bans and carried losses follow
        /// from it, and any that are given above correct it.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub transactions: Arc<Vec<TransactionFile>>,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum LotCosts {
        AsGiven,
        /// They are divided by the split.
        BeforeSplits,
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
        /// The day on which the orders were placed.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub placed: Option<String>,
        /// The data's price of each holding, by which a restated history shows.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        pub closes: BTreeMap<String, f64>,
        /// The part of `tax_carried` that follows from the transactions.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub tax_carried: Option<f64>,
    }
}

file_format! {
    #[derive(Default)]
    pub struct OutlookSettings {
        /// 5 when absent.
        pub years: Option<f64>,
        /// How many futures are drawn. When absent it is 200, or down to 20 for slow strategies.
        pub paths: Option<usize>,
        /// The benchmark's yearly return, compounded, in place of history's.
        pub mean_return: Option<f64>,
    }
}

impl Today {
    /// Whether it gives anything to start from, and not only settings.
    pub fn has_money(&self) -> bool {
        self.cash.or(self.deposit).is_some()
            || self.shares.len() + self.money.len() + self.tax_lots.len() + self.transactions.len()
                > 0
    }

    /// Whether tracktree has written its transactions, and with them all that is held.
    pub fn has_record(&self) -> bool {
        self.transactions.iter().any(|entry| entry.source.is_some())
    }
}
