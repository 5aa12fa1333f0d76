//! Prices that may falsify today's orders: old, frozen, typed or wild.

use super::live_account::LiveAccount;
use super::position::last_price;
use crate::base::{Code, Day, Format, Frequency, Note, Stamp, counted, listing, note, setting};
use crate::market::{Dataset, FROZEN_PERIODS, Market, is_subunit};
use crate::portfolio::Trades;
use crate::study::Today;

/// A typed price that differs from the data's by more than this is a move that the scenarios
/// should know of.
const NOTABLE_MOVE: f64 = 0.02;
const RECENT_PERIODS: usize = 4;

/// Whether an asset is held after the trades, or sold in them.
fn involves(trades: &Trades, asset: usize) -> bool {
    trades.holdings[asset] + trades.sells[asset] > 0.0
}

pub fn on_data(
    live: &LiveAccount,
    dataset: &Dataset,
    trades: &Trades,
    now: Option<Day>,
) -> Vec<Note> {
    let (market, prices, date) = (&live.market, &live.prices, live.date());
    let involved = || {
        market
            .assets
            .iter()
            .enumerate()
            .filter(|(asset, _)| involves(trades, *asset))
    };
    let last_day = |name: &String| dataset.named(name)?.days.last().copied();
    let mut warnings = Vec::new();
    let patience = if market.frequency == Frequency::Monthly && market.has_history() {
        35
    } else {
        7
    };
    if let Some(age) = now
        .map(|now| now.0 - date.number())
        .filter(|age| dataset.dated && *age > patience)
    {
        warnings.push(note!(
            StaleData,
            "The data ends on {date}, {} ago, so its prices are stale.",
            counted(age as usize, "day")
        ));
    }
    let behind = involved()
        .filter_map(|(_, name)| Some((name, last_day(name).filter(|day| day.0 < date.number())?)));
    let behind: Vec<String> = behind
        .map(|(name, day)| format!("{name} ({})", Stamp::new(day, dataset.dated)))
        .collect();
    warnings.extend((!behind.is_empty()).then(|| {
        note!(
            StalePrices,
            "These prices are stale, older than {date}: {}.",
            listing(&behind)
        )
    }));
    let ahead: Vec<&String> = involved()
        .map(|found| found.1)
        .filter(|name| last_day(name).is_some_and(|day| day.0 > date.number()))
        .collect();
    warnings.extend((!ahead.is_empty()).then(|| {
        note!(
            BenchmarkBehind,
            "The benchmark ends on {date}, and these have later prices: {}. The scenarios do not \
             see those, so after a large move these orders can take far too much risk. Bring the \
             benchmark up to date first.",
            listing(&ahead)
        )
    }));
    let recent = || {
        (0..market.returns.count())
            .rev()
            .take(FROZEN_PERIODS)
            .map(|row| market.returns.row(row))
    };
    let frozen: Vec<&String> = involved()
        .filter(|(asset, _)| {
            market.periods == market.dates.len() && recent().all(|row| row[*asset] == 0.0)
        })
        .map(|found| found.1)
        .collect();
    warnings.extend((!frozen.is_empty()).then(|| {
        let periods = counted(FROZEN_PERIODS, market.frequency.period_name());
        note!(
            PriceFrozen,
            "These have not moved for {periods} or more, so their prices may be stale: {}.",
            listing(&frozen)
        )
    }));
    let unpriced: Vec<&String> = involved()
        .filter(|(asset, _)| prices[*asset].is_none())
        .map(|found| found.1)
        .collect();
    warnings.extend((!unpriced.is_empty()).then(|| {
        note!(
            OrdersInMoney,
            "These have no prices, so their orders are in money: {}.",
            listing(&unpriced)
        )
    }));
    warnings
}

/// What reading noticed in the latest periods. A bad last price falsifies wealth, and with it
/// every order.
pub fn on_latest_prices(market: &Market, dataset: &Dataset, trades: &Trades) -> Vec<Note> {
    let since = market.dates[market.dates.len().saturating_sub(RECENT_PERIODS + 1)];
    let is_involved = |name: &String| {
        let asset = market.assets.iter().position(|asset| asset == name);
        *name == market.benchmark || asset.is_some_and(|asset| involves(trades, asset))
    };
    let recent = dataset
        .notes
        .iter()
        .filter(|note| note.date > Some(since) && note.series.as_ref().is_some_and(is_involved));
    recent
        .map(|note| {
            note!(
                CheckLatestPrice,
                "{note} Check that price before you trade."
            )
        })
        .collect()
}

/// An amount that is left from an earlier day hides the moves since, and with them a floor that
/// has come near.
pub fn on_money_held(live: &LiveAccount, dataset: &Dataset) -> Option<Note> {
    let may_be_old = live
        .last_trade
        .as_ref()
        .is_some_and(|last| last.date < live.date());
    let is_doubtful = |name: &&String| may_be_old || last_price(dataset, name).is_some();
    let held = live.today.money.iter().filter(|(_, held)| **held > 0.0);
    let names: Vec<&String> = held.map(|holding| holding.0).filter(is_doubtful).collect();
    (!names.is_empty()).then(|| {
        note!(
            MoneyDoesNotFollowPrices,
            "Holdings in money do not follow new prices: {}. Check that the amounts are today's, \
             or give shares.",
            listing(&names)
        )
    })
}

/// Such a difference is not taken as a return, since it may be only that of an adjusted price
/// from a quoted one.
pub fn on_typed_prices(today: &Today, dataset: &Dataset) -> Option<Note> {
    let moves = today
        .prices
        .iter()
        .filter_map(|(name, price)| Some((name, price / last_price(dataset, name)? - 1.0)));
    let moves: Vec<String> = moves
        .filter(|(_, change)| change.abs() > NOTABLE_MOVE)
        .map(|(name, change)| format!("{name} by {}", Format::Percent.show(change)))
        .collect();
    (!moves.is_empty()).then(|| {
        note!(
            TypedPricesDiffer,
            "Today's prices differ from the data's latest: {}. The scenarios see only the data, \
             so after a real move these orders can take far too much risk. Add the new prices to \
             the file first.",
            listing(&moves)
        )
    })
}

/// What is doubtful in the data as a whole, and so in every order.
pub fn on_reading(market: &Market) -> Vec<Note> {
    let weighty = [
        Code::RowsLeftOut,
        Code::NamesMatched,
        Code::StaleRate,
        Code::RatesAssumed,
        Code::RatesAsAssets,
        Code::EndsOnOtherDays,
    ];
    let mut notes: Vec<Note> = market
        .notes
        .iter()
        .filter(|note| weighty.contains(&note.code))
        .cloned()
        .collect();
    if let Some(unit) = market.currency.as_deref().filter(|unit| is_subunit(unit)) {
        let note = note!(
            PricesInPence,
            "The prices are in {unit}, a hundredth of a currency, so the cash and every amount are \
             taken to be too. For whole units, give "
        );
        notes.push(note.and(setting("data.currency", "data.currency")).and("."));
    }
    notes
}
