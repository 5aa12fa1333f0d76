//! The prices in a fund's files, as series. Each file adds a price to each member, and the fund's
//! own count of shares shows the splits between two of them.

use super::index::{Member, WeightsFile};
use super::names::Names;
use super::series::{Dataset, Kind, Series};
use super::ticker::Ticker;
use super::traded::{CorporateAction, Traded, usual_split};
use crate::base::{Day, SortByNumber};
use std::collections::BTreeMap;

/// An index changes a member's count of shares by a few percent when it is rebalanced.
const REBALANCING: f64 = 0.06;

/// For each member that has split from one date to the next, the new shares for one old share.
fn splits(before: &[Member], after: &[Member]) -> BTreeMap<usize, f64> {
    let before: BTreeMap<usize, &Member> = before.iter().map(|it| (it.name, it)).collect();
    let change = |new: &Member| {
        let old = before.get(&new.name)?;
        Some((
            new.name,
            new.quantity? / old.quantity?,
            new.price? / old.price?,
        ))
    };
    let mut changes: Vec<(usize, f64, f64)> = after.iter().filter_map(change).collect();
    // Money that flows into the fund buys more of every member.
    changes.sort_by_number(|it| it.1);
    let flow = changes.get(changes.len() / 2).map_or(1.0, |it| it.1);
    let split = |(name, shares, price): (usize, f64, f64)| {
        let split = usual_split(shares / flow, REBALANCING)?;
        // Shares that are issued for a takeover leave the price where it was.
        (libm::log(price * split).abs() < 0.5 * libm::log(price).abs()).then_some((name, split))
    };
    changes.into_iter().filter_map(split).collect()
}

impl Dataset {
    /// Adds a price of a day after the history. It stays out of the returns that risk is learnt from.
    fn add_quote(&mut self, place: usize, day: Day, price: f64, split: Option<f64>) {
        let series = &mut self.series[place];
        if series.days.last() >= Some(&day) || series.kind != Kind::Prices {
            return;
        }
        let (mut closes, mut actions) = (series.quoted().to_vec(), series.actions().to_vec());
        series.days.push(day);
        closes.push(price);
        actions.extend(
            split
                .filter(|_| closes.len() > 1)
                .map(|split| CorporateAction {
                    day,
                    dividend: 0.0,
                    split,
                }),
        );
        match series.traded.is_some() || !actions.is_empty() {
            true => series.set_traded(Traded { closes, actions }),
            false => series.values = closes,
        }
        *self.quotes.entry(series.name.clone()).or_default() += 1;
    }

    fn place_for(&mut self, name: &str, file: &str, unit: &Option<String>) -> usize {
        let series = Series::made(name.into(), Kind::Prices, Vec::new(), Vec::new());
        self.series.push(Series {
            file: file.into(),
            unit: unit.clone(),
            ..series
        });
        self.series.len() - 1
    }

    /// Takes the prices of the files of weights, and then those of `lists`, which are of their last
    /// date. Without a history, the other members of a fund that gives no prices still get a series,
    /// so that they can be ordered in money.
    pub fn take_fund_prices(
        &mut self,
        lists: &[(String, f64)],
        answers: &BTreeMap<String, String>,
    ) {
        let Some(fund) = self.weights.take() else {
            return;
        };
        let known: Vec<String> = self.series.iter().map(|it| it.name.clone()).collect();
        let mut places = fund
            .places(&known, &Names::new(&known, answers), &mut Vec::new())
            .unwrap_or_else(|_| vec![None; fund.names.len()]);
        let history_ends = self
            .series
            .iter()
            .filter_map(|it| it.days.last().copied())
            .max();
        let (listed, prices): (Vec<String>, Vec<f64>) = lists.iter().cloned().unzip();
        let mut by_member = vec![None; fund.names.len()];
        for (found, price) in Names::new(&fund.names, answers)
            .find_all(&listed)
            .into_iter()
            .zip(prices)
        {
            found
                .place()
                .into_iter()
                .for_each(|member| by_member[member] = Some(price));
        }
        for (index, (day, members)) in fund
            .dates
            .iter()
            .enumerate()
            .filter(|it| Some(it.1.0) >= history_ends)
        {
            let splits = index
                .checked_sub(1)
                .map(|before| splits(&fund.dates[before].1, members))
                .unwrap_or_default();
            let since = index.checked_sub(1).map(|before| fund.dates[before].0);
            for member in members {
                let listed = by_member[member.name].filter(|_| index + 1 == fund.dates.len());
                let Some(price) = listed.or(member.price) else {
                    continue;
                };
                let name = &fund.names[member.name];
                let place = *places[member.name]
                    .get_or_insert_with(|| self.place_for(name, &fund.file, &fund.currency));
                let series = &self.series[place];
                // A history that reaches past the earlier file may have the split in it already.
                let is_in_history =
                    series
                        .days
                        .last()
                        .zip(series.quoted().last())
                        .is_some_and(|(last, close)| {
                            Some(*last) > since
                                && splits.get(&member.name).is_some_and(|split| {
                                    libm::log(price / close).abs()
                                        < libm::log(price * split / close).abs()
                                })
                        });
                if is_quoted_as(series, &fund) {
                    self.add_quote(
                        place,
                        *day,
                        price,
                        splits.get(&member.name).copied().filter(|_| !is_in_history),
                    );
                }
            }
        }
        let has_prices = fund
            .dates
            .iter()
            .flat_map(|it| &it.1)
            .any(|member| member.price.is_some());
        if history_ends.is_none() && !has_prices {
            for (name, _) in fund.names.iter().zip(places).filter(|it| it.1.is_none()) {
                self.place_for(name, &fund.file, &None);
            }
        }
        self.dated = true;
        self.weights = Some(fund);
    }

    /// A series without the prices that came after its history.
    pub fn history_of(&self, series: &Series) -> Series {
        let mut history = series.clone();
        let count = series
            .days
            .len()
            .saturating_sub(self.quotes.get(&series.name).copied().unwrap_or(0));
        history.days.truncate(count);
        history.values.truncate(count);
        history.traded = None;
        history
    }
}

/// A fund gives prices in its own currency, and a history may be in the member's.
fn is_quoted_as(series: &Series, fund: &WeightsFile) -> bool {
    let own = series
        .unit
        .as_deref()
        .or(Ticker::parse(&series.name).exchange.map(|it| it.currency));
    series.file == fund.file || own.is_none() || own == fund.currency.as_deref()
}
