//! Which currency each series is in, and its value in the account's.

use super::exchange::{Pair, converted, is_dated_by_start, on_stale_rates, rate_on, route};
use super::quoting::{BY_EXCHANGE, check_quotes};
use super::read::keyed_pair;
use super::series::{Dataset, Kind, Series};
use super::ticker::Ticker;
use crate::base::{Code, Error, Note, Result, listing, message, note, setting};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Hundredths, in which some exchanges quote.
const SUBUNITS: [(&str, &str); 3] = [("GBX", "GBP"), ("ZAC", "ZAR"), ("ILA", "ILS")];
/// Signs that several currencies have.
const SHARED_SIGNS: [(&str, &str); 4] = [
    ("$", "USD CAD AUD NZD HKD SGD MXN TWD"),
    ("¥", "JPY CNY"),
    ("kr", "SEK NOK DKK ISK"),
    ("Rs", "INR PKR LKR"),
];

/// What a study says about currencies.
#[derive(Clone, Copy)]
pub struct Currencies<'a> {
    pub account: Option<&'a str>,
    pub quoted_in: &'a BTreeMap<String, String>,
    pub rates: &'a BTreeMap<String, String>,
    /// Whether money is to be turned into shares, so that pence and pounds differ.
    pub has_orders: bool,
}

/// The currency of an asset's price, and what a unit of it is worth in the account's at the end.
#[derive(Clone, Debug, PartialEq)]
pub struct Quote {
    pub currency: Option<String>,
    pub rate: f64,
    /// The part of that which is no exchange rate: 0.01 from pence to pounds.
    pub scale: f64,
}

impl Default for Quote {
    fn default() -> Self {
        Self {
            currency: None,
            rate: 1.0,
            scale: 1.0,
        }
    }
}

/// The data, with the returns of some series in the account's currency.
pub struct Valued<'a> {
    pub dataset: Cow<'a, Dataset>,
    pub currency: Option<String>,
    /// For each of those series.
    pub quotes: Vec<Quote>,
    pub notes: Vec<Note>,
}

impl<'a> Valued<'a> {
    pub fn as_it_is(dataset: &'a Dataset) -> Self {
        Self {
            dataset: Cow::Borrowed(dataset),
            currency: None,
            quotes: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// With a series for each of these assets, whose prices are typed or not known.
    pub fn with_unpriced(mut self, names: Vec<String>) -> Self {
        for name in names {
            self.dataset.to_mut().series.push(Series::made(
                name,
                Kind::Prices,
                Vec::new(),
                Vec::new(),
            ));
        }
        self
    }
}

/// The whole currency, and how much of it one unit is.
fn whole(currency: &str) -> (&str, f64) {
    let found = SUBUNITS.iter().find(|subunit| subunit.0 == currency);
    found.map_or((currency, 1.0), |subunit| (subunit.1, 0.01))
}

pub fn is_subunit(currency: &str) -> bool {
    whole(currency).1 < 1.0
}

fn sharing(sign: &str) -> Option<&'static str> {
    SHARED_SIGNS
        .iter()
        .find(|shared| shared.0 == sign)
        .map(|shared| shared.1)
}

fn stands_for(sign: &str, currency: &str) -> bool {
    sharing(sign).is_some_and(|codes| codes.contains(currency))
}

fn code<'a>(key: &str, text: &'a str) -> Result<&'a str> {
    match text {
        "GBp" => Ok("GBX"),
        _ if text.len() == 3 && text.bytes().all(|letter| letter.is_ascii_uppercase()) => Ok(text),
        _ => {
            let cause = format!("\"{text:.40}\" is not a currency");
            Err(Error::at_key(
                Code::UnknownCurrency,
                key,
                cause,
                "Give three capitals, such as EUR, or GBX for pence",
            ))
        }
    }
}

impl<'a> Currencies<'a> {
    /// `names` are those of the series whose prices count.
    pub fn value<'b>(self, dataset: &'b Dataset, names: &[String]) -> Result<Valued<'b>> {
        let mut valued = Valued {
            quotes: vec![Quote::default(); names.len()],
            ..Valued::as_it_is(dataset)
        };
        let is_stated =
            self.account.is_some() || !self.quoted_in.is_empty() || !self.rates.is_empty();
        let may_name_exchanges = names
            .iter()
            .any(|name| name.contains(['.', ':']) || name.ends_with("Equity"));
        if !is_stated
            && !may_name_exchanges
            && dataset.series.iter().all(|series| series.unit.is_none())
        {
            return Ok(valued);
        }
        crate::base::needs_extras!("currencies");
        for name in self.quoted_in.keys().filter(|name| !name.starts_with('*')) {
            dataset.find(name, "data.quoted_in")?;
        }
        let places: BTreeMap<&String, usize> =
            dataset.series.iter().map(|it| &it.name).zip(0..).collect();
        let all: Vec<(usize, &Series)> = names
            .iter()
            .map(|name| (places[name], &dataset.series[places[name]]))
            .collect();
        let units = all
            .iter()
            .map(|it| self.unit_of(it.1))
            .collect::<Result<Vec<_>>>()?;
        let stated = self
            .account
            .map(|text| code("data.currency", text))
            .transpose()?;
        // A fund gives all its prices in its own currency, whatever their exchanges.
        let is_a_funds =
            |series: &Series| dataset.quotes.get(&series.name) == Some(&series.days.len());
        let unquoted = all
            .iter()
            .zip(&units)
            .filter(|it| it.1.is_none() && !is_a_funds(it.0.1));
        let has_rates = dataset.series.iter().any(|it| it.is_rate) || !self.rates.is_empty();
        let shown = units.iter().flatten().next().copied();
        let unquoted: Vec<&Series> = unquoted.map(|it| it.0.1).collect();
        check_quotes(
            &unquoted,
            stated.or(shown),
            stated.is_some() && has_rates && shown.is_none(),
            self,
        )?;
        let Some(account) =
            stated.map_or_else(|| common_currency(names, &units), |it| Ok(Some(it)))?
        else {
            return Ok(valued);
        };
        let (pairs, assumed) = self.pairs(dataset)?;
        let (mut is_stale, mut by_month) = (false, None);
        for (((place, series), unit), quote) in all.into_iter().zip(units).zip(&mut valued.quotes) {
            let Some(unit) = unit else { continue };
            let unit = if stands_for(unit, account) {
                account
            } else {
                unit
            };
            let ((from, size), (to, account_size)) = (whole(unit), whole(account));
            let route = route(&pairs, from, to).ok_or_else(|| no_rate(&series.name, from, to))?;
            *quote = Quote {
                currency: Some(unit.into()),
                rate: size / account_size,
                scale: size / account_size,
            };
            if route.is_empty() {
                continue;
            }
            by_month = by_month.or(is_dated_by_start(series).then_some(&series.file));
            let converted = converted(series, &route)?;
            quote.rate *= converted
                .days
                .last()
                .and_then(|day| rate_on(&route, *day))
                .unwrap_or(1.0);
            valued.notes.extend(
                on_stale_rates(&converted, &route, dataset.dated)
                    .filter(|_| !std::mem::replace(&mut is_stale, true)),
            );
            valued.dataset.to_mut().series[place] = converted;
        }
        valued
            .notes
            .extend(assumed.filter(|_| matches!(valued.dataset, Cow::Owned(_))));
        valued.notes.extend(by_month.map(|file| {
            note!(
                RatesAssumed,
                "{file} dates each value at the start of a week or a month. It is taken for that period's last, \
                 and converted at the rate of the period's end."
            )
        }));
        valued.currency = Some(account.into());
        Ok(valued)
    }

    /// The study's word for this series, else its file's, else the study's word for the rest.
    fn unit_of<'b>(self, series: &'b Series) -> Result<Option<&'b str>>
    where
        'a: 'b,
    {
        let stated = |name: &str| {
            self.quoted_in
                .get(name)
                .map(|text| code("data.quoted_in", text))
                .transpose()
        };
        let own = stated(&series.name)?;
        let by_exchange = self
            .quoted_in
            .get(BY_EXCHANGE)
            .and(Ticker::parse(&series.name).exchange);
        let rest = by_exchange.map(|it| it.currency).or(stated("*")?);
        let shown = series.unit.as_deref();
        let Some(candidates) = shown.and_then(sharing).filter(|_| own.is_none()) else {
            return Ok(own.or(shown).or(rest));
        };
        match rest
            .into_iter()
            .chain(self.account)
            .find(|it| candidates.contains(it))
        {
            None if rest.or(self.account).is_some() => {
                let cause = format!(
                    "\"{}\" is priced in {}, which several currencies write",
                    series.name,
                    shown.unwrap_or_default()
                );
                let remedy = format!("Say which it is, such as {}", &candidates[..3]);
                Err(Error::at_key(
                    Code::UnknownCurrency,
                    "data.quoted_in",
                    cause,
                    remedy,
                ))
            }
            found => Ok(found.or(shown)),
        }
    }

    /// Those that the study names, or else the European Central Bank's: by their keys, or its table.
    fn pairs<'b>(self, dataset: &'b Dataset) -> Result<(Vec<Pair<'b>>, Option<Note>)>
    where
        'a: 'b,
    {
        const KEY: &str = "data.rates";
        let mut pairs = Vec::new();
        for (pair, name) in self.rates {
            let Some((base, quote)) = pair.split_once('/') else {
                let remedy = "Write it as EUR/USD, for the price of one euro in dollars";
                return Err(Error::at_key(
                    Code::UnknownCurrency,
                    KEY,
                    format!("\"{pair:.40}\" is not a pair"),
                    remedy,
                ));
            };
            let series = dataset.find(name, KEY)?;
            if series.kind != Kind::Prices {
                let cause = format!("\"{name}\" is read as returns");
                return Err(Error::at_key(
                    Code::NoExchangeRate,
                    KEY,
                    cause,
                    "Give exchange rates, and read their values as prices",
                ));
            }
            pairs.push(Pair {
                base: code(KEY, base)?,
                quote: code(KEY, quote)?,
                series,
            });
        }
        let table: Vec<&Series> = dataset
            .series
            .iter()
            .filter(|it| it.is_rate && it.fault.is_none())
            .collect();
        if !pairs.is_empty() {
            return Ok((pairs, None));
        }
        pairs.extend(table.iter().filter_map(|series| {
            let (base, quote) = keyed_pair(&series.name)?;
            Some(Pair {
                base,
                quote,
                series,
            })
        }));
        let has = |code: &str| table.iter().any(|series| series.name.starts_with(code));
        // It has the euro's neighbours, and no euro.
        let is_the_banks = !has("EUR") && ["USD", "JPY", "GBP", "CHF", "DKK"].into_iter().all(has);
        if !pairs.is_empty() || !is_the_banks {
            return Ok((pairs, None));
        }
        pairs.extend(table.iter().map(|series| Pair {
            base: "EUR",
            quote: &series.name[..3],
            series,
        }));
        let note = note!(
            RatesAssumed,
            "{} is taken for the European Central Bank's table: each column is the price of one \
             euro.",
            table[0].file
        );
        Ok((pairs, Some(note)))
    }
}

/// Where the study names no currency, the series must agree on one. Pence beside pounds are pounds.
fn common_currency<'a>(names: &[String], units: &[Option<&'a str>]) -> Result<Option<&'a str>> {
    let shown = || {
        names
            .iter()
            .zip(units)
            .filter_map(|(name, unit)| Some((name, (*unit)?)))
    };
    // A sign gives way to a code that it may stand for.
    let coded = shown().find(|it| sharing(it.1).is_none());
    let Some((name, first)) = coded.or(shown().next()) else {
        return Ok(None);
    };
    let agrees = |unit: &str| whole(unit).0 == whole(first).0 || stands_for(unit, first);
    if let Some((other, unit)) = shown().find(|it| !agrees(it.1)) {
        let cause = format!(
            "\"{name}\" is priced in {first} and \"{other}\" in {unit}, which cannot be added"
        );
        let remedy = "Give the account's currency, and a file of exchange rates such as the \
                      European Central Bank's";
        return Err(Error::at_key(
            Code::CurrenciesDiffer,
            "data.currency",
            cause,
            remedy,
        ));
    }
    Ok(Some(if shown().all(|it| it.1 == first) {
        first
    } else {
        whole(first).0
    }))
}

fn no_rate(name: &str, from: &str, to: &str) -> Error {
    let cause = format!("\"{name}\" is priced in {from}, and no rate leads from that to {to}");
    let remedy = message![
        "Add the European Central Bank's file of rates, or name a series under ",
        setting("data.rates", "data.rates"),
        format!(" as \"{to}/{from}\"")
    ];
    Error::at_key(Code::NoExchangeRate, "data.rates", cause, remedy)
}

/// A table of exchange rates among the assets is more often a slip than a wish.
pub fn on_rates_as_assets(assets: &[&Series]) -> Option<Note> {
    let rates: Vec<&String> = assets
        .iter()
        .filter(|it| it.is_rate)
        .map(|it| &it.name)
        .collect();
    (!rates.is_empty() && rates.len() < assets.len()).then(|| {
        note!(
            RatesAsAssets,
            "These look like exchange rates, and count as assets: {}. To convert prices with \
             them, give ",
            listing(&rates)
        )
        .and(setting("data.currency", "data.currency"))
        .and(".")
    })
}
