//! Turns the visits of a project from before there were transactions into the book's own.

use super::visits::RecordedVisit;
use crate::base::{Day, Result, Stamp};
use crate::portfolio::{Lot, Origin, TaxRules};
use crate::study::today::Journal;
use crate::study::{EntrySource, Study, Today, TransactionFile, TransactionKind};
use std::collections::BTreeMap;

/// Whether an account has visits that its transactions do not tell of.
pub(super) fn lacks_history(today: &Today, visits: &[RecordedVisit]) -> bool {
    let is_dated = visits
        .first()
        .is_some_and(|visit| matches!(visit.date, Stamp::Day(_)));
    is_dated && today.transactions.is_empty() && today.last_visit.is_some()
}

/// The study's `today` with its visits as transactions, if it lacks them. Its holdings, lots, bans
/// and cash stay as they are, and correct the book as any statement does.
pub fn with_history(study: &Study, visits: &[RecordedVisit]) -> Result<Option<Today>> {
    let Some(today) = study
        .today
        .as_ref()
        .filter(|today| lacks_history(today, visits))
    else {
        return Ok(None);
    };
    let tax = study.tax.as_ref().map(|tax| tax.check()).transpose()?;
    let mut journal = Journal::new(&[], Default::default(), tax, Default::default());
    let opening_tax = visits[0].before.tax_carried.unwrap_or(0.0);
    for (place, visit) in visits.iter().enumerate() {
        let day = Day(visit.date.number());
        enter(&mut journal, visit, day)?;
        if place == 0 && opening_tax > 0.0 {
            journal.post(
                TransactionFile::made(day, TransactionKind::TaxCarried, EntrySource::Statement)
                    .with_amount(opening_tax),
            )?;
        }
    }
    // Carried tax beyond what these losses can have given was typed in, and counts on top.
    let rules = tax.unwrap_or(TaxRules::NONE);
    let losses = journal
        .book()
        .sales()
        .iter()
        .map(|sale| rules.rate(sale.is_long) * (sale.basis - sale.proceeds).max(0.0));
    let explained = opening_tax + losses.sum::<f64>();
    let mut today = Today {
        transactions: journal.entries.into(),
        ..today.clone()
    };
    if let Some(visit) = &mut today.last_visit {
        visit.tax_carried = today.tax_carried.map(|stated| {
            if stated > explained + 0.01 {
                explained
            } else {
                stated
            }
        });
    }
    Ok(Some(today))
}

fn enter(journal: &mut Journal, visit: &RecordedVisit, day: Day) -> Result<()> {
    let before = &visit.before;
    let mut lots: BTreeMap<usize, Vec<Lot>> = BTreeMap::new();
    for lot in before
        .tax_lots
        .iter()
        .filter(|lot| lot.shares > 0.0 && lot.price >= 0.0)
    {
        let read = Day::from_iso(&lot.date)
            .map(|bought| Lot::new(lot.shares, lot.price, bought, Origin::Purchase));
        lots.entry(journal.place(&lot.asset))
            .or_default()
            .extend(read);
    }
    let in_lots = |asset: usize| {
        lots.get(&asset)
            .into_iter()
            .flatten()
            .fold(0.0, |sum, lot| sum + lot.shares)
    };
    let only_lots = before.shares.is_empty() && before.money.is_empty();
    let mut shares: BTreeMap<usize, f64> = lots
        .keys()
        .filter(|_| only_lots)
        .map(|&it| (it, in_lots(it)))
        .collect();
    for (name, held) in &before.shares {
        *shares.entry(journal.place(name)).or_default() += held;
    }
    // Money is so many shares at the price of its fill. Without one, it is units of any price.
    let mut units = BTreeMap::new();
    for (name, &money) in before.money.iter().filter(|it| *it.1 > 0.0) {
        let asset = journal.place(name);
        let fill = visit.fills.iter().find(|fill| fill.asset == *name);
        let price = fill.and_then(|fill| Some(fill.price? * fill.rate.unwrap_or(1.0)));
        let known = [in_lots(asset), journal.book().shares(asset)]
            .into_iter()
            .find(|it| *it > 0.0);
        let count = price.map(|price| money / price).or(known).unwrap_or(money);
        *shares.entry(asset).or_default() += count;
        units.insert(asset, money / count);
    }
    for asset in 0..journal.names().count() {
        let held = shares.get(&asset).copied().unwrap_or(0.0);
        journal.state_holding(
            day,
            asset,
            held,
            lots.get(&asset).map_or(&[], Vec::as_slice),
        )?;
    }
    journal.state_cash(day, before.cash.unwrap_or(0.0), false)?;
    journal.pay_in(day, visit.deposit, EntrySource::Orders)?;
    for fill in &visit.fills {
        let asset = journal.place(&fill.asset);
        journal.fill(day, fill, units.get(&asset).copied().unwrap_or(1.0))?;
    }
    journal.state_cash(day, visit.cash, false)
}
