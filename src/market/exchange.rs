//! Exchange rates: the way from one currency to another, and a series converted along it.

use super::series::{Kind, Series};
use super::traded::{CorporateAction, Traded};
use crate::base::{Code, Day, Error, Frequency, Note, Result, Stamp};

/// The price of one `base` in `quote`.
pub struct Pair<'a> {
    pub base: &'a str,
    pub quote: &'a str,
    pub series: &'a Series,
}

/// The rates that lead from one currency to another, each with whether it divides.
pub type Route<'a> = Vec<(&'a Series, bool)>;

/// The one with the fewest rates.
pub fn route<'a>(pairs: &[Pair<'a>], from: &str, to: &str) -> Option<Route<'a>> {
    let mut reached: Vec<(&str, Route)> = vec![(from, Vec::new())];
    let mut next = 0;
    loop {
        let (here, way) = reached.get(next)?.clone();
        if here == to {
            return Some(way);
        }
        for pair in pairs
            .iter()
            .filter(|pair| pair.base == here || pair.quote == here)
        {
            let divides = pair.quote == here;
            let there = if divides { pair.base } else { pair.quote };
            if reached.iter().all(|known| known.0 != there) {
                reached.push((there, [&way[..], &[(pair.series, divides)]].concat()));
            }
        }
        next += 1;
    }
}

pub fn rate_on(route: &Route, day: Day) -> Option<f64> {
    route.iter().try_fold(1.0, |rate, (series, divides)| {
        let value = series.values[series.place_by(day)?];
        Some(if *divides { rate / value } else { rate * value })
    })
}

/// Whether each value bears the first day of its week or month, and so is that period's last.
pub fn is_dated_by_start(series: &Series) -> bool {
    // Vendors add the day of the download as a last row.
    let days = || {
        series
            .days
            .iter()
            .rev()
            .skip(usize::from(series.kind == Kind::Prices))
    };
    match Frequency::of_days(&series.days) {
        // No price is made on a weekend, so such a date can only be the month's name.
        Some(Frequency::Monthly) => {
            days().all(|day| day.parts().2 == 1)
                && (series.kind == Kind::Returns || days().any(|day| day.weekday() >= 5))
        }
        Some(Frequency::Weekly) => {
            days().all(|day| day.weekday() == 0) || days().all(|day| day.weekday() == 6)
        }
        _ => false,
    }
}

/// From the first day that has a rate.
pub fn converted(series: &Series, route: &Route) -> Result<Series> {
    let period = Frequency::of_days(&series.days).filter(|_| is_dated_by_start(series));
    let rate_at = |place: usize| {
        let day = series.days[place];
        let (year, month, day_of_month) = day.parts();
        rate_on(
            route,
            match period {
                Some(Frequency::Monthly) if day_of_month == 1 => {
                    Day::month_end(year, month).unwrap_or(day)
                }
                Some(Frequency::Weekly) => Day(day.0 + (11 - day.weekday()) % 7),
                _ => day,
            },
        )
    };
    let value = |place: usize| {
        let (day, value) = (series.days[place], series.values[place]);
        let rate = rate_at(place)?;
        Some(match series.kind {
            Kind::Prices => (day, value * rate),
            Kind::Returns => (
                day,
                (1.0 + value) * rate / rate_at(place.checked_sub(1)?)? - 1.0,
            ),
        })
    };
    let (days, values): (Vec<Day>, Vec<f64>) = (0..series.days.len()).filter_map(value).unzip();
    let rates_begin = route.iter().filter_map(|leg| leg.0.days.first()).max();
    if rates_begin.is_none() {
        let cause = format!("the rates for \"{}\" have no values", series.name);
        return Err(Error::at_key(
            Code::NoExchangeRate,
            "data.rates",
            cause,
            "Name another series",
        ));
    }
    let traded = series.traded.as_ref().map(|traded| {
        let close = |place: usize| Some(traded.closes[place] * rate_at(place)?);
        let action = |own: &CorporateAction| {
            Some(CorporateAction {
                dividend: own.dividend * rate_on(route, own.day)?,
                ..*own
            })
        };
        Traded {
            closes: (0..series.days.len()).filter_map(close).collect(),
            actions: traded.actions.iter().filter_map(action).collect(),
        }
    });
    Ok(Series {
        traded,
        file: series.file.clone(),
        fault: series.fault.clone(),
        ..Series::made(series.name.clone(), series.kind, days, values)
    })
}

pub fn on_stale_rates(series: &Series, route: &Route, dated: bool) -> Option<Note> {
    let stale = |&(rates, _): &(&Series, bool)| {
        let patience = if Frequency::of_days(&rates.days) == Some(Frequency::Monthly) {
            45
        } else {
            14
        };
        let age = |day: Day| {
            rates
                .place_by(day)
                .map_or(0, |place| day.0 - rates.days[place].0)
        };
        let day = *series.days.iter().find(|day| age(**day) > patience)?;
        let (known, date) = (
            Stamp::new(Day(day.0 - age(day)), dated),
            Stamp::new(day, dated),
        );
        let text = format!(
            "the rate {} has no value after {known}, and prices are converted at that one. Bring \
             the rates up to date.",
            rates.name
        );
        Some(Note::at(Code::StaleRate, date, text))
    };
    route.iter().find_map(stale)
}
