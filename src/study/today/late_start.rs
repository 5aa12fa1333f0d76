//! What an account held before its history begins.
//!
//! The shares follow from a later statement, by counting back, or else from the most that the
//! history ever lacks. Their lots are the statement's from before the history. A cost is never guessed.
use super::journal::{HALF_A_CENT, Journal};
use super::listings::{Listings, SPLIT_DAYS};
use super::statement::{AccountStatement, StatedHolding};
use crate::base::{Day, Note, SortByNumber, listing, note};
use crate::portfolio::{Execution, Transaction};
use crate::study::format::transactions::{EntrySource, TransactionFile, TransactionKind as Kind};
use std::collections::BTreeMap;

/// Fewer shares than this are rounding.
const SOME_SHARES: f64 = 1e-6;

/// What a statement says of some holdings, and of the cash.
#[derive(Clone, Default)]
pub struct KnownPositions {
    pub holdings: BTreeMap<usize, StatedHolding>,
    pub cash: Option<f64>,
}

/// An asset's shares are `shares` plus `per_opening` times the opening shares that are still unknown.
#[derive(Clone, Copy)]
struct ShareCount {
    shares: f64,
    per_opening: f64,
    /// The opening shares that keep it from ever falling below zero.
    least: f64,
    /// The product of its splits.
    splits: f64,
}

#[derive(Clone, Default)]
struct Counts {
    assets: BTreeMap<usize, ShareCount>,
    cash: f64,
    /// At the end of a day.
    least_cash: f64,
    /// Whether a dividend came from shares that it does not have.
    has_stray_dividend: bool,
}

impl Counts {
    fn of(&mut self, asset: usize) -> &mut ShareCount {
        self.assets.entry(asset).or_insert(ShareCount {
            shares: 0.0,
            per_opening: 1.0,
            least: 0.0,
            splits: 1.0,
        })
    }

    fn add(&mut self, asset: usize, shares: f64) {
        let count = self.of(asset);
        count.shares += shares;
        if count.per_opening > 0.0 {
            count.least = count.least.max(-count.shares / count.per_opening);
        }
    }

    fn follow(&mut self, entries: &[TransactionFile], journal: &mut Journal) {
        for day in entries.chunk_by(|one, next| one.date == next.date) {
            for entry in day {
                // The book refuses a wrong one later, at its place.
                if let Ok(transaction) = entry.to_transaction(|name| journal.place(name)) {
                    self.apply(&transaction, entry.shares);
                }
            }
            self.least_cash = self.least_cash.min(self.cash);
        }
    }

    fn apply(&mut self, transaction: &Transaction, stated_shares: Option<f64>) {
        self.cash += transaction.cash();
        match (transaction, stated_shares) {
            (&Transaction::Buy(Execution { asset, shares, .. }), _) => self.add(asset, shares),
            (&Transaction::TransferIn { asset, lot }, _) => self.add(asset, lot.shares),
            (
                &Transaction::Sell(Execution { asset, shares, .. }, _)
                | &Transaction::TransferOut { asset, shares },
                _,
            ) => self.add(asset, -shares),
            (Transaction::Dividend { asset, .. }, _) => {
                self.has_stray_dividend |= !self.assets.contains_key(asset)
            }
            (&Transaction::Split { asset, .. }, Some(added)) => {
                let count = self.of(asset);
                count.splits *= if count.shares > 0.0 {
                    1.0 + added / count.shares
                } else {
                    1.0
                };
                self.add(asset, added);
            }
            (&Transaction::Split { asset, ratio }, None) => {
                let count = self.of(asset);
                [&mut count.shares, &mut count.per_opening, &mut count.splits]
                    .into_iter()
                    .for_each(|it| *it *= ratio);
            }
            (&Transaction::Exchange { asset, into, ratio }, given_up) => {
                let shares = given_up.unwrap_or(self.of(asset).shares);
                self.add(asset, -shares);
                let old = self.of(asset);
                (old.shares, old.per_opening) = (0.0, 0.0);
                self.add(into, ratio * shares);
            }
            (
                &Transaction::SpinOff {
                    asset, into, ratio, ..
                },
                added,
            ) => {
                let shares = added.unwrap_or(ratio * self.of(asset).shares);
                self.add(into, shares);
            }
            _ => {}
        }
    }
}

/// The entries, dated `day`, that open an account with this history. The statement was true after
/// the first `before` of the `entries`.
pub fn opening(
    day: Day,
    entries: &[TransactionFile],
    before: usize,
    stated: &KnownPositions,
    journal: &mut Journal,
) -> Vec<TransactionFile> {
    let mut then = Counts::default();
    then.follow(&entries[..before], journal);
    let mut end = then.clone();
    end.follow(&entries[before..], journal);
    let older = |asset: usize| {
        stated
            .holdings
            .get(&asset)
            .into_iter()
            .flat_map(|it| &it.lots)
            .filter(move |lot| lot.bought <= day)
    };
    let lacks = |(&asset, holding): (&usize, &StatedHolding)| {
        let count = *then.of(asset);
        (
            asset,
            if count.per_opening > 0.0 {
                (holding.shares - count.shares) / count.per_opening
            } else {
                0.0
            },
        )
    };
    let lacking: BTreeMap<usize, f64> = stated.holdings.iter().map(lacks).collect();
    let is_late = before == 0
        || end.least_cash < -1.0
        || end.cash < 0.0
        || end.has_stray_dividend
        || end.assets.values().any(|count| count.least > SOME_SHARES)
        || lacking
            .iter()
            .any(|(&asset, shares)| *shares > SOME_SHARES && older(asset).next().is_some());
    let mut opened = Counts::default();
    for (&asset, count) in &end.assets {
        opened.of(asset).shares = count.least;
    }
    for (&asset, &shares) in lacking.iter().filter(|_| is_late) {
        opened.of(asset).shares = opened.of(asset).shares.max(shares);
    }
    let mut split = opened.clone();
    split.follow(&entries[..before], journal);
    let names: Vec<&String> = journal.names().collect();
    let made = |kind| TransactionFile::made(day, kind, EntrySource::Statement);
    let mut written = Vec::new();
    for (&asset, count) in opened.assets.iter().filter(|it| it.1.shares > SOME_SHARES) {
        let (mut left, splits) = (count.shares, split.of(asset).splits);
        let transfer = |shares: f64| TransactionFile {
            shares: Some(shares),
            ..made(Kind::TransferIn).of(names[asset])
        };
        for lot in older(asset) {
            let shares = (lot.shares / splits).min(left);
            written.extend((shares > 0.0).then(|| TransactionFile {
                price: Some(lot.cost * splits),
                acquired: Some(lot.bought.into()),
                ..transfer(shares)
            }));
            left -= shares;
        }
        written.extend((left > SOME_SHARES).then(|| transfer(left)));
    }
    let cash = stated
        .cash
        .map_or(0.0, |cash| cash - then.cash)
        .max(-end.cash);
    written.extend((is_late && cash > HALF_A_CENT).then(|| made(Kind::Deposit).with_amount(cash)));
    written
}

/// The data's splits after a day that are not among these entries.
pub fn unlisted_splits(
    entries: &[TransactionFile],
    [after, until]: [Day; 2],
    listings: &Listings,
    journal: &mut Journal,
) -> Vec<TransactionFile> {
    let splits = entries.iter().filter(|entry| entry.kind == Kind::Split);
    let listed: Vec<(usize, Day)> = splits
        .filter_map(|entry| Some((journal.place(entry.asset.as_ref()?), entry.day().ok()?)))
        .collect();
    let events = listings
        .events_after(after)
        .into_iter()
        .filter(|event| event.action.split != 1.0 && event.action.day <= until);
    let unlisted = events.filter(|event| {
        !listed
            .iter()
            .any(|it| it.0 == event.asset && (it.1.0 - event.action.day.0).abs() <= SPLIT_DAYS)
    });
    let entry = |day, asset: usize| {
        TransactionFile::made(day, Kind::Split, EntrySource::Data)
            .of(&listings.market.assets[asset])
    };
    unlisted
        .map(|event| TransactionFile {
            ratio: Some(event.action.split),
            ..entry(event.action.day, event.asset)
        })
        .collect()
}

/// Gives a broker's history the opening that a statement shows, unless orders have been recorded since.
pub fn mend(
    entries: &mut Vec<TransactionFile>,
    statement: &AccountStatement,
    listings: &Listings,
    journal: &mut Journal,
    held_on: Day,
) -> Option<Note> {
    let holdings = statement.holdings.as_ref().filter(|_| {
        entries
            .iter()
            .all(|it| it.source != Some(EntrySource::Orders))
    })?;
    let first = entries
        .iter()
        .filter(|it| it.source.is_none())
        .filter_map(|it| it.day().ok())
        .min()
        .filter(|it| *it <= held_on)?;
    let eve = Day(first.0 - 1);
    let is_opening = |it: &TransactionFile| {
        it.source == Some(EntrySource::Statement) && it.date == eve.to_string()
    };
    if entries
        .iter()
        .any(|it| it.day().is_ok_and(|day| day < first) && !is_opening(it))
    {
        return None;
    }
    // Lots that are known stay. The rest was only what the history lacked, and is worked out again.
    let mut kept = Vec::from_iter(
        entries
            .iter()
            .filter(|it| !is_opening(it) || it.price.is_some())
            .cloned(),
    );
    let mut moves = unlisted_splits(&kept, [eve, held_on], listings, journal);
    moves.extend(kept.iter().cloned());
    moves.sort_by_number(|it| it.day().map_or(0.0, |day| day.0.into()));
    let before = moves.partition_point(|it| it.day().is_ok_and(|day| day <= held_on));
    let mut stated = KnownPositions {
        holdings: holdings
            .iter()
            .cloned()
            .enumerate()
            .filter(|it| it.1.money.is_none())
            .collect(),
        cash: statement.cash,
    };
    for name in kept
        .iter()
        .filter(|it| is_opening(it))
        .filter_map(|it| it.asset.as_ref())
    {
        stated
            .holdings
            .entry(journal.place(name))
            .and_modify(|it| it.lots.clear());
    }
    let found = opening(eve, &moves, before, &stated, journal);
    let mut names = Vec::from_iter(
        found
            .iter()
            .filter(|it| !entries.contains(it))
            .filter_map(|it| it.asset.as_ref()),
    );
    names.dedup();
    let note = (!names.is_empty()).then(|| {
        note!(
            HistoryBeginsLate,
            "The history begins on {first}. By your holdings, these were held before: {}.",
            listing(&names)
        )
    });
    kept.extend(found);
    *entries = kept;
    note
}
