//! From a study's data to its market: the series that it uses, in one currency and on one calendar.

use super::stand_ins;
use crate::base::{Code, Day, Error, Result, in_percent, needs_extras, require};
use crate::market::{
    Cash, Currencies, Dataset, Kind, Market, Names, Quote, Selection, Series, Valued, align,
    align_members, ask_about_splits, blend_of, on_rates_as_assets,
};
use crate::portfolio::check_names;
use crate::study::format::benchmark::{Benchmark, checked_shares};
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
        self.data.assets.clone().unwrap_or_else(|| {
            let mut names: Vec<String> = others.cloned().collect();
            names.extend(self.typed_assets(&names));
            names
        })
    }

    /// The funds of a mix, and the holdings that are kept or have left an index, where no file has their prices.
    fn typed_assets(&self, known: &[String]) -> Vec<String> {
        let mut typed = if crate::base::HAS_EXTRAS {
            self.kept_without_prices(known)
        } else {
            Vec::new()
        };
        if !self.data.follows_members() {
            return typed;
        }
        let mix = self
            .data
            .typed_weights()
            .into_iter()
            .flatten()
            .map(|it| it.0);
        let priced = self.today.iter().flat_map(|today| today.prices.keys());

        for name in mix.chain(priced).filter(|name| !known.contains(name)) {
            let names = Names::new(
                &[known, &typed].concat(),
                &self.data.names.clone().unwrap_or_default(),
            );
            typed.extend(names.find(name).place().is_none().then(|| name.clone()));
        }
        typed
    }

    /// The data with its assets, and then its benchmark, in the account's currency.
    pub(crate) fn valued<'a>(&self, dataset: &'a Dataset) -> Result<Valued<'a>> {
        let mut names = self.asset_names(dataset);
        if self.data.benchmark == Benchmark::Members && self.data.weights.is_none() {
            let remedy = "Name the series to follow, or give the index's members as data.weights";
            return Err(Error::at_key(
                Code::MissingKey,
                "data.benchmark",
                "the key \"benchmark\" is missing",
                remedy,
            ));
        }
        let typed = self.typed_assets(&Vec::from_iter(
            dataset.series.iter().map(|it| it.name.clone()),
        ));
        names.retain(|name| !typed.contains(name));
        if names.is_empty() && !typed.is_empty() {
            return Ok(Valued::as_it_is(dataset).with_unpriced(typed));
        }
        for name in self.data.benchmark.names() {
            dataset.find(name, "data.benchmark")?;
        }
        check_names(&names, "data.assets")?;
        names
            .iter()
            .try_for_each(|name| dataset.find(name, "data.assets").map(drop))?;
        let assets = names.len();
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
                || self.accounts.is_some()
                || self.portfolio.as_ref().is_some_and(|it| it.lot > Some(0.0)),
        };
        let mut valued = currencies.value(dataset, &names)?.with_unpriced(typed);
        valued.quotes.truncate(assets);
        if crate::base::HAS_EXTRAS {
            let kept = self.kept_without_prices(&Vec::from_iter(
                dataset.series.iter().map(|it| it.name.clone()),
            ));
            let note = stand_ins::give_returns(&mut valued, &kept, &names[..assets]);
            valued.notes.extend(note);
        }
        Ok(valued)
    }

    pub fn market(&self, dataset: &Dataset) -> Result<Market> {
        self.market_on(dataset, None)
    }

    /// `now` is the calendar's date, which typed prices are of unless the study says otherwise.
    pub fn market_on(&self, dataset: &Dataset, now: Option<Day>) -> Result<Market> {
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
        let mix = self
            .data
            .typed_weights()
            .map(|shares| checked_shares(shares, "data.weights"))
            .transpose()?;
        let spellings = Names::new(
            if mix.is_some() { &names } else { &[] },
            &self.data.names.clone().unwrap_or_default(),
        );
        let place = |(name, share): (&String, f64)| {
            Ok((spellings.index_of(&names, name, "data.weights")?, share))
        };
        let mix: Option<Vec<(usize, f64)>> = mix
            .map(|mix| mix.into_iter().map(place).collect::<Result<_>>())
            .transpose()?;
        let parts = self
            .data
            .benchmark
            .parts()?
            .into_iter()
            .map(|(name, share)| Ok((find(name)?, share)));
        let (mut parts, name) = (
            parts.collect::<Result<Vec<_>>>()?,
            self.data.benchmark.to_string(),
        );
        // With prices of all its funds, a mix is a blend of them.
        let has_prices =
            |mix: &&Vec<(usize, f64)>| mix.iter().all(|it| assets[it.0].days.len() > 2);
        if let Some(mix) = mix
            .as_ref()
            .filter(|_| self.data.follows_members())
            .filter(has_prices)
        {
            parts = mix
                .iter()
                .map(|&(asset, share)| (assets[asset], share))
                .collect();
        }
        let is_by_members = self.data.follows_members() && parts.is_empty();
        let blend;
        let benchmark = if is_by_members {
            blend = Series::made(name, Kind::Prices, Vec::new(), Vec::new());
            &blend
        } else if parts.is_empty() {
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
        let mut market = if is_by_members {
            needs_extras!("index weights");
            let day = |text: &Option<String>| Day::from_iso(text.as_ref()?);
            let today = self
                .today
                .as_ref()
                .and_then(|today| day(&today.date).or(now).or(day(&today.held_on)));
            align_members(
                &dataset,
                &selection,
                today.filter(|_| dataset.series.iter().all(|it| it.days.is_empty())),
            )?
        } else {
            align(&dataset, &selection)?
        };
        if let Some(mix) = mix {
            let share = |asset: usize| mix.iter().filter(|it| it.0 == asset).map(|it| it.1).sum();
            market.blend = Some((0..names.len()).map(share).collect());
        }
        quotes.resize(names.len(), Quote::default());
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
        if market.history() < 2 && market.has_history() {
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
