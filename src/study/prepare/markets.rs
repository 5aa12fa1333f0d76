//! From a study's data to its market: the series that it uses, in one currency and on one calendar.

use crate::base::{Code, Error, Result, in_percent, needs_extras, require};
use crate::market::{
    Cash, Currencies, Dataset, Market, Selection, Series, Valued, align, ask_about_splits,
    blend_of, on_rates_as_assets,
};
use crate::portfolio::check_names;
use crate::study::format::document::{CashRate, Study};
use std::collections::BTreeMap;

impl Study {
    /// The names of the series that may be held.
    pub fn asset_names(&self, dataset: &Dataset) -> Vec<String> {
        self.assets_among(dataset.series.iter().map(|it| (&it.name, it.is_rate)))
    }

    /// Each name comes with whether it is from a table of exchange rates.
    pub fn assets_among<'a>(
        &self,
        series: impl Iterator<Item = (&'a String, bool)>,
    ) -> Vec<String> {
        let is_cash =
            |name: &String| matches!(&self.cash_rate, Some(CashRate::Series(cash)) if cash == name);
        let converts = self.data.currency.is_some() || self.data.rates.is_some();
        let is_named_rate =
            |name: &String| self.data.rates.iter().flatten().any(|pair| pair.1 == name);
        let prices =
            series.filter(|&(name, is_rate)| !(converts && is_rate || is_named_rate(name)));
        let others = prices
            .map(|it| it.0)
            .filter(|name| !self.data.benchmark.is(name) && !is_cash(name));
        self.data
            .assets
            .clone()
            .unwrap_or_else(|| others.cloned().collect())
    }

    /// The data with its assets, and then its benchmark, in the account's currency.
    pub(crate) fn valued<'a>(&self, dataset: &'a Dataset) -> Result<Valued<'a>> {
        let mut names = self.asset_names(dataset);
        for name in self.data.benchmark.names() {
            dataset.find(name, "data.benchmark")?;
        }
        check_names(&names, "data.assets")?;
        names
            .iter()
            .try_for_each(|name| dataset.find(name, "data.assets").map(drop))?;
        names.extend(self.data.benchmark.names().into_iter().cloned());
        let used = names.iter().filter_map(|name| dataset.named(name));
        let used: Vec<&Series> = used.filter(|it| dataset.dated && !it.is_rate).collect();
        ask_about_splits(&used, &self.data.splits.clone().unwrap_or_default())?;
        let none = BTreeMap::new();
        let currencies = Currencies {
            account: self.data.currency.as_deref(),
            quoted_in: self.data.quoted_in.as_ref().unwrap_or(&none),
            rates: self.data.rates.as_ref().unwrap_or(&none),
            has_orders: self.today.is_some()
                || self.portfolio.as_ref().is_some_and(|it| it.lot > Some(0.0)),
        };
        currencies.value(dataset, &names)
    }

    pub fn market(&self, dataset: &Dataset) -> Result<Market> {
        let names = self.asset_names(dataset);
        let Valued {
            dataset,
            currency,
            mut quotes,
            notes,
        } = self.valued(dataset)?;
        let assets: Vec<&Series> = names
            .iter()
            .map(|name| dataset.find(name, "data.assets"))
            .collect::<Result<_>>()?;
        let cash = match &self.cash_rate {
            None => Cash::YearlyRate(0.0),
            Some(CashRate::Yearly(rate)) => Cash::YearlyRate(require(
                "cash_rate",
                *rate,
                -0.5..1.0,
                in_percent("a yearly rate from -50% to below 100%", 0.02),
            )?),
            Some(CashRate::Series(name)) => Cash::Series(dataset.find(name, "cash_rate")?),
        };
        let find = |name: &str| dataset.find(name, "data.benchmark");
        let parts = self
            .data
            .benchmark
            .parts()?
            .into_iter()
            .map(|(name, share)| Ok((find(name)?, share)));
        let (parts, name) = (
            parts.collect::<Result<Vec<_>>>()?,
            self.data.benchmark.to_string(),
        );
        let blend;
        let benchmark = if parts.is_empty() {
            find(&name)?
        } else {
            needs_extras!("blends");
            let mut others = assets.clone();
            if let Cash::Series(interest) = cash {
                others.push(interest);
            }
            blend = blend_of(name, &parts, &others, dataset.dated, self.data.frequency)?;
            &blend
        };
        let slip = on_rates_as_assets(&assets);
        let selection = Selection {
            benchmark,
            parts,
            assets,
            cash,
            frequency: self.data.frequency,
            max_gap: self.data.max_gap,
            shifted_files: self
                .data
                .read
                .iter()
                .filter(|it| it.1.shift.is_some())
                .map(|it| &it.0[..])
                .collect(),
            other_names: &self.data.names.clone().unwrap_or_default(),
        };
        let mut market = align(&dataset, &selection)?;
        quotes.truncate(names.len());
        market
            .prices
            .scale(&Vec::from_iter(quotes.iter().map(|quote| quote.scale)));
        (market.currency, market.quotes) = (currency, quotes);
        market.notes.extend(notes.into_iter().chain(slip));
        if let Some(CashRate::Series(name)) = &self.cash_rate
            && market.history() < 2
            && market.history() + market.lost_to_cash >= 2
        {
            let cause = format!(
                "\"{name}\" covers fewer than two of the benchmark's {}s",
                market.frequency.period_name()
            );
            return Err(Error::at_key(
                Code::ShortInterest,
                "cash_rate",
                cause,
                "Use one that goes back as far as the prices, or give a yearly rate",
            ));
        }
        if market.history() < 2 {
            let cause = format!(
                "\"{}\" has {} returns a {} apart, too few to test on",
                market.benchmark,
                market.history(),
                market.frequency.period_name()
            );
            return Err(Error::at_key(
                Code::ShortHistory,
                "data.benchmark",
                cause,
                "Use a longer file, or a finer frequency",
            ));
        }
        Ok(market)
    }
}
