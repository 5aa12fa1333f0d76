//! What the portfolio has been through since it was last traded, or last recorded.

use super::held::Held;
use crate::base::{Result, Stamp, require};
use crate::market::Market;
use crate::portfolio::{AN_AMOUNT, MAX_MONEY};
use crate::study::{Today, Visit};

/// A difference of less than this share of wealth corrects a statement, and is no trade.
const CORRECTION: f64 = 0.01;

pub struct LastTrade {
    pub date: Stamp,
    /// The date of the last decision: that one, or a later one that gave no orders.
    pub decided: Stamp,
    /// From that decision to the latest date, with fractions.
    pub periods: f64,
    /// The highest wealth at the end of a period since, or since the last visit.
    pub high: Option<(Stamp, f64)>,
    /// The date of the last visit and what its portfolio is worth now, if today's is another and
    /// no later trade is given.
    pub unexplained: Option<(Stamp, f64)>,
}

impl LastTrade {
    /// `held` is today's portfolio at the data's prices, before any deposit. Its cash has these
    /// `dividends` since the last visit.
    pub fn of(today: &Today, market: &Market, held: &Held, dividends: f64) -> Result<Option<Self>> {
        let Some(given) = &today.last_traded else {
            return Ok(None);
        };
        let (date, periods) =
            given.age_in(market, "today.last_traded", "the date of your last orders")?;
        let quiet = quiet_decision(today, market)?.filter(|quiet| quiet.0 > date);
        let (decided, periods) = quiet.unwrap_or((date, periods));
        let visit = today
            .last_visit
            .as_ref()
            .map(|visit| recorded(visit, market, held))
            .transpose()?;
        let since = visit.as_ref().map_or(date, |visit| visit.0);
        let ends: Vec<Stamp> = market
            .dates
            .iter()
            .copied()
            .filter(|end| *end > since)
            .collect();
        let (mut wealth, mut unexplained) = (held.wealth_on(&ends), None);
        if let Some((_, old)) =
            visit.filter(|(_, old)| old.distance_from(held, dividends) > CORRECTION * held.wealth())
        {
            // Without the date of the trade, it is taken to be the latest.
            let earlier = &ends[..ends.len().saturating_sub(1)];
            let count = earlier.partition_point(|end| date <= since || *end <= date);
            wealth.splice(..count, old.wealth_on(&earlier[..count]));
            unexplained = (date <= since && !ends.is_empty()).then(|| (since, old.wealth()));
        }
        let high = ends
            .into_iter()
            .zip(wealth)
            .filter(|end| end.1.is_finite())
            .max_by(|a, b| a.1.total_cmp(&b.1));
        Ok(Some(Self {
            date,
            decided,
            periods,
            high,
            unexplained,
        }))
    }
}

/// The date and the age of a decision that gave no orders. One on the latest date does not count:
/// if it is asked for again, something has changed, and the date is still one to trade on.
fn quiet_decision(today: &Today, market: &Market) -> Result<Option<(Stamp, f64)>> {
    let visit = today.last_visit.as_ref();
    let Some(given) = visit.and_then(|visit| visit.decided.as_ref()) else {
        return Ok(None);
    };
    let key = "today.last_visit.decided";
    let quiet = given.age_in(market, key, "the date of the last decision")?;
    Ok(Some(quiet).filter(|quiet| Some(&quiet.0) < market.dates.last()))
}

fn recorded<'a>(visit: &'a Visit, market: &Market, held: &Held<'a>) -> Result<(Stamp, Held<'a>)> {
    for amount in visit.money.values().chain([&visit.cash]) {
        require("today.last_visit", *amount, 0.0..=MAX_MONEY, AN_AMOUNT)?;
    }
    let (date, _) = visit.date.age_in(
        market,
        "today.last_visit.date",
        "the date of the last visit",
    )?;
    Ok((date, Held::since(visit, date, held.dataset)))
}
