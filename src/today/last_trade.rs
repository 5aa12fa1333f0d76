//! What today's holdings have been through since they were last traded.

use super::position::last_price;
use crate::backtest::{Backtest, Mark};
use crate::error::Result;
use crate::market::{Dataset, Kind, Series, Stamp};
use crate::model::Portfolio;
use crate::study::Today;

pub struct LastTrade {
    pub date: Stamp,
    /// From then to the latest date, with fractions.
    pub periods: f64,
    /// How things stood then, with the benchmark as a multiple of its latest level.
    pub mark: Mark,
    /// The highest wealth at the end of a period since, in proportion to any deposit today.
    pub high: Option<(Stamp, f64)>,
}

impl LastTrade {
    pub fn of(today: &Today, backtest: &Backtest, dataset: &Dataset, prices: &[Option<f64>]) -> Result<Option<Self>> {
        let Some(given) = &today.last_traded else { return Ok(None) };
        let Backtest { market, portfolio, .. } = backtest;
        let (date, periods) = given.age_in(market, "today.last_traded", "the date of your last orders")?;
        let dates: Vec<Stamp> =
            [date].into_iter().chain(market.dates.iter().copied().filter(|end| *end > date)).collect();
        let deposit = today.deposit.unwrap_or(0.0);
        let mut position = Portfolio { holdings: vec![0.0; prices.len()], cash: portfolio.cash - deposit };
        let mut wealth = vec![position.cash; dates.len()];
        for (asset, held) in portfolio.holdings.iter().enumerate().filter(|(_, held)| **held > 0.0) {
            let name = &market.assets[asset];
            // A typed price is today's alone.
            let latest = last_price(dataset, name).zip(prices[asset]).map_or(*held, |(last, used)| held * last / used);
            let levels = levels_on(dataset.find(name, "data.assets")?, &dates);
            position.holdings[asset] = latest * levels[0];
            wealth.iter_mut().zip(levels).for_each(|(wealth, level)| *wealth += latest * level);
        }
        let benchmark = levels_on(dataset.find(&market.benchmark, "data.benchmark")?, &dates[..1])[0];
        let factor = portfolio.wealth() / (portfolio.wealth() - deposit);
        let since = dates.into_iter().zip(wealth).skip(1).map(|(date, wealth)| (date, factor * wealth));
        let high = since.filter(|(_, wealth)| wealth.is_finite()).max_by(|a, b| a.1.total_cmp(&b.1));
        Ok(Some(Self { date, periods, mark: Mark { position, benchmark }, high }))
    }
}

/// A series' level on each date, as a multiple of its latest. Before its first value, that one stands in.
fn levels_on(series: &Series, dates: &[Stamp]) -> Vec<f64> {
    let compound = |level: &mut f64, gain: &f64| {
        *level *= 1.0 + gain;
        Some(*level)
    };
    let levels: Vec<f64> = match series.kind {
        Kind::Prices => series.values.clone(),
        Kind::Returns => series.values.iter().scan(1.0, compound).collect(),
    };
    let place = |date: &Stamp| series.days.partition_point(|day| day.0 <= date.number()).saturating_sub(1);
    dates.iter().map(|date| levels[place(date)] / levels[levels.len() - 1]).collect()
}
