//! The tax on gains and income, as a study states it.

use crate::base::json::file_format;
use crate::base::{Day, Result, in_percent, require};

file_format! {
    /// The tax on gains and income. The rates are yours.
    pub struct Tax {
        /// The rate on a short-term gain, and on interest.
        pub short: f64,
        /// The rate on a long-term gain; `short` when absent.
        pub long: Option<f64>,
        /// A lot that is held for more days than this is long-term; a calendar year when absent.
        pub long_after: Option<u32>,
        /// The days that must part a sale at a loss from a purchase; 30 when absent.
        pub wash_sale: Option<u32>,
        pub relief: Option<Relief>,
        pub losses: Option<Losses>,
        /// So much of a year's net loss lowers other income; 0 when absent.
        pub deduction: Option<f64>,
        /// The rate on dividends; `long` when absent.
        pub dividends: Option<f64>,
        /// For a backtest or an outlook on adjusted prices: the part of a year's return that is
        /// dividends.
        pub dividend_yield: Option<f64>,
        /// Whether the broker takes tax from the cash; false when absent.
        pub withheld: Option<bool>,
        /// The most net gain that `track` may realise in a calendar year.
        pub gains_budget: Option<f64>,
        /// Lists of assets that count as one for wash sales; one company's classes of shares when absent.
        pub identical: Option<Vec<Vec<String>>>,
        /// Whether the days of `wash_sale` must also follow a sale at a gain; false when absent.
        pub wash_gains: Option<bool>,
    }
}

file_format! {
    /// Which lots a sale takes.
    #[derive(Copy)]
    pub enum Relief {
        /// The oldest first. This is the default.
        Fifo,
        /// The oldest first, at the average cost of all.
        Average,
        /// The least tax first.
        Best,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Losses {
        /// A loss is netted against the year's gains, and the rest is carried. This is the default.
        Carry,
        /// A loss offsets gains elsewhere, so its tax value comes back at once.
        Credit,
    }
}

file_format! {
    /// An amount for each term.
    #[derive(Copy, Default)]
    pub struct ByTerm {
        #[serde(default)]
        pub short: f64,
        #[serde(default)]
        pub long: f64,
    }
}

impl ByTerm {
    pub fn add(&mut self, is_long: bool, amount: f64) {
        *(if is_long {
            &mut self.long
        } else {
            &mut self.short
        }) += amount;
    }

    pub fn total(self) -> f64 {
        self.short + self.long
    }

    /// This, and `factor` times the other.
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            short: self.short + factor * other.short,
            long: self.long + factor * other.long,
        }
    }
}

const MAX_DAYS: f64 = 36_500.0;
pub const USUAL_WASH_SALE: i32 = 30;

/// The same, checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TaxRules {
    pub rates: ByTerm,
    pub dividends: f64,
    long_after: Option<i32>,
    pub wash_sale: i32,
    pub relief: Relief,
    pub losses: Losses,
    pub deduction: f64,
    pub dividend_yield: Option<f64>,
    pub is_withheld: bool,
    pub gains_budget: Option<f64>,
    pub bans_after_gains: bool,
}

impl Tax {
    pub fn check(&self) -> Result<TaxRules> {
        let rate = |key: &str, rate: f64| {
            require(
                key,
                rate,
                0.0..=1.0,
                in_percent("a rate from 0 to 100%", 0.25),
            )
        };
        let days = |key: &str, days: Option<u32>| {
            let checked = |days: u32| {
                require(
                    key,
                    days.into(),
                    0.0..=MAX_DAYS,
                    "a count of days up to 36500",
                )
            };
            days.map(|days| Ok(checked(days)? as i32)).transpose()
        };
        let a_yield = |given: f64| {
            require(
                "tax.dividend_yield",
                given,
                0.0..=0.3,
                in_percent("a yearly yield from 0 to 30%", 0.02),
            )
        };
        let short = rate("tax.short", self.short)?;
        let long = rate("tax.long", self.long.unwrap_or(short))?;
        Ok(TaxRules {
            rates: ByTerm { short, long },
            dividends: rate("tax.dividends", self.dividends.unwrap_or(long))?,
            long_after: days("tax.long_after", self.long_after)?,
            wash_sale: days("tax.wash_sale", self.wash_sale)?.unwrap_or(USUAL_WASH_SALE),
            relief: self.relief.unwrap_or(Relief::Fifo),
            losses: self.losses.unwrap_or(Losses::Carry),
            deduction: require(
                "tax.deduction",
                self.deduction.unwrap_or(0.0),
                0.0..,
                "an amount of zero or more",
            )?,
            dividend_yield: self.dividend_yield.map(a_yield).transpose()?,
            is_withheld: self.withheld == Some(true),
            gains_budget: self
                .gains_budget
                .map(|it| require("tax.gains_budget", it, 0.0.., "an amount of zero or more"))
                .transpose()?,
            bans_after_gains: self.wash_gains == Some(true),
        })
    }
}

impl TaxRules {
    /// Those of an account that is not taxed.
    pub const NONE: Self = Self {
        rates: ByTerm {
            short: 0.0,
            long: 0.0,
        },
        dividends: 0.0,
        long_after: None,
        wash_sale: 0,
        relief: Relief::Fifo,
        losses: Losses::Carry,
        deduction: 0.0,
        dividend_yield: None,
        is_withheld: false,
        gains_budget: None,
        bans_after_gains: false,
    };

    /// By default a lot is long-term from the day after the anniversary of its purchase.
    pub fn is_long(&self, held_since: Day, sold: Day) -> bool {
        match (self.long_after, sold.0 - held_since.0) {
            (Some(most), days) => days > most,
            (None, 366) => {
                let (year, month, day) = held_since.parts();
                sold.parts() > (year + 1, month, day)
            }
            (None, days) => days > 366,
        }
    }

    pub fn rate(&self, is_long: bool) -> f64 {
        if is_long {
            self.rates.long
        } else {
            self.rates.short
        }
    }

    /// Each amount at its own term's rate.
    pub fn at_rates(&self, amounts: ByTerm) -> f64 {
        self.rates.short * amounts.short + self.rates.long * amounts.long
    }

    pub fn has_rates(&self) -> bool {
        self.rates.short + self.rates.long > 0.0
    }

    /// Whether the wash-sale rule ties what is done `today` to an `earlier` day.
    pub fn is_within_wash(&self, earlier: Day, today: Day) -> bool {
        self.wash_sale > 0 && today.0 - earlier.0 <= self.wash_sale
    }
}
