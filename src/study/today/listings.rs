//! What the data knows of the assets that an account may hold.

use super::position::last_price;
use crate::base::{Day, Result, SortByNumber, index_of, require};
use crate::market::{AssetEvent, CorporateAction, Dataset, Market, Series};
use crate::study::Today;

/// A broker may date a split so many days from the data's, and pays a dividend within so many days
/// of its ex-date.
pub const SPLIT_DAYS: i32 = 7;
pub const PAYMENT_DAYS: i32 = 70;

pub struct Listings<'a> {
    pub market: &'a Market,
    /// As the files give it, and in the account's currency.
    pub quoted: &'a Dataset,
    series: Vec<&'a Series>,
    /// Today's price of each asset in the account's currency, if it has one.
    pub prices: Vec<Option<f64>>,
}

impl<'a> Listings<'a> {
    /// This is the one place where a typed price meets the file's. The typed one counts.
    pub fn of(
        today: &Today,
        market: &'a Market,
        quoted: &'a Dataset,
        valued: &'a Dataset,
    ) -> Result<Self> {
        let names = &market.assets;
        let mut prices: Vec<Option<f64>> =
            names.iter().map(|name| last_price(quoted, name)).collect();
        for (name, price) in &today.prices {
            let price = require("today.prices", *price, 1e-12..=1e15, "a price above zero")?;
            prices[index_of(names, name, "today.prices")?] = Some(price);
        }
        for (price, quote) in prices.iter_mut().zip(&market.quotes) {
            *price = price.map(|price| price * quote.rate);
        }
        let series = names
            .iter()
            .map(|name| valued.find(name, "data.assets"))
            .collect::<Result<_>>()?;
        Ok(Self {
            market,
            quoted,
            series,
            prices,
        })
    }

    pub fn series(&self, asset: usize) -> &Series {
        self.series[asset]
    }

    /// In the account's currency.
    pub fn close_by(&self, asset: usize, day: Day) -> Option<f64> {
        Some(self.series[asset].close_by(day)? * self.market.quotes[asset].scale)
    }

    /// Every asset's dividends and splits after a day, in date order.
    pub fn events_after(&self, day: Day) -> Vec<AssetEvent> {
        let mut events = Vec::new();
        for (asset, series) in self.series.iter().enumerate() {
            for action in series.actions().iter().filter(|action| action.day > day) {
                let dividend = action.dividend * self.market.quotes[asset].scale;
                let close = self.close_by(asset, action.day).unwrap_or(1.0);
                events.push(AssetEvent {
                    asset,
                    action: CorporateAction {
                        dividend,
                        ..*action
                    },
                    close,
                });
            }
        }
        events.sort_by_number(|event| event.action.day.0.into());
        events
    }
}
