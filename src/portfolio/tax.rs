//! The tax on gains, as a study states it.

use crate::base::json::file_format;
use crate::base::{Day, Result, in_percent, require};

file_format! {
    /// The tax on gains. The rates are yours.
    pub struct Tax {
        /// The rate on a gain.
        pub short: f64,
        /// The rate on a gain from a lot held for more than `long_after` days; `short` when absent.
        pub long: Option<f64>,
        /// In days; 365 when absent.
        pub long_after: Option<u32>,
        /// The days that must part a sale at a loss from a purchase; none when absent.
        pub wash_sale: Option<u32>,
        pub relief: Option<Relief>,
        pub losses: Option<Losses>,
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
        /// A loss lowers later tax. This is the default.
        Carry,
        /// A loss offsets gains elsewhere, so its tax value comes back at once.
        Credit,
    }
}

const MAX_DAYS: f64 = 36_500.0;

/// The same, checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TaxRules {
    short: f64,
    long: f64,
    long_after: i32,
    pub wash_sale: i32,
    pub relief: Relief,
    pub losses: Losses,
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
        let days = |key: &str, days: u32| {
            require(
                key,
                days.into(),
                0.0..=MAX_DAYS,
                "a count of days up to 36500",
            )
            .map(|days| days as i32)
        };
        Ok(TaxRules {
            short: rate("tax.short", self.short)?,
            long: rate("tax.long", self.long.unwrap_or(self.short))?,
            long_after: days("tax.long_after", self.long_after.unwrap_or(365))?,
            wash_sale: days("tax.wash_sale", self.wash_sale.unwrap_or(0))?,
            relief: self.relief.unwrap_or(Relief::Fifo),
            losses: self.losses.unwrap_or(Losses::Carry),
        })
    }
}

impl TaxRules {
    pub fn rate(&self, bought: Day, sold: Day) -> f64 {
        if sold.0 - bought.0 > self.long_after {
            self.long
        } else {
            self.short
        }
    }

    pub fn has_rates(&self) -> bool {
        self.short + self.long > 0.0
    }

    /// Whether the wash-sale rule ties what is done `today` to an `earlier` day.
    pub fn is_within_wash(&self, earlier: Day, today: Day) -> bool {
        self.wash_sale > 0 && today.0 - earlier.0 <= self.wash_sale
    }
}
