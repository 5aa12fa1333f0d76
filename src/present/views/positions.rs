//! A broker's export as it was read, beside the holdings that it would replace.

use crate::base::{Format, SortByNumber};
use crate::portfolio::HoldingsList;
use crate::present::{Cell, Table};
use crate::study::Today;

pub fn positions_as_read(list: &HoldingsList, today: &Today) -> Table {
    let columns = [
        ("Holding", ""),
        ("In the file", ""),
        ("Lots", ""),
        ("Held so far", ""),
        ("Difference", ""),
    ];
    let mut table = Table::new("positions", "", "", &columns);
    let amount =
        |amount: Option<&f64>, format| amount.map_or(Cell::Empty, |it| Cell::Number(*it, format));
    for (new, old, format) in [
        (&list.shares, &today.shares, Format::Exact),
        (&list.money, &today.money, Format::Cents),
    ] {
        for name in new
            .keys()
            .chain(old.keys().filter(|name| !new.contains_key(*name)))
        {
            let lots = list
                .tax_lots
                .iter()
                .filter(|lot| lot.asset == *name)
                .count();
            let lots = if lots > 0 {
                Cell::count(lots)
            } else {
                Cell::Empty
            };
            table.rows.push(vec![
                Cell::text(name),
                amount(new.get(name), format),
                lots,
                amount(old.get(name), format),
                difference(new.get(name), old.get(name), format),
            ]);
        }
    }
    let [new, old] = [list.cash, today.cash].map(|cash| amount(cash.as_ref(), Format::Cents));
    table.rows.push(vec![
        Cell::text("Cash"),
        new,
        Cell::Empty,
        old,
        difference(
            list.cash.or(today.cash).as_ref(),
            today.cash.as_ref(),
            Format::Cents,
        ),
    ]);
    // What differs comes first.
    table
        .rows
        .sort_by_number(|row| f64::from(row[4] == Cell::Empty));
    table
}

fn difference(new: Option<&f64>, old: Option<&f64>, format: Format) -> Cell {
    match new.unwrap_or(&0.0) - old.unwrap_or(&0.0) {
        more if more.abs() < 1e-6 => Cell::Empty,
        more => Cell::Number((1e6 * more).round() / 1e6, format),
    }
}
