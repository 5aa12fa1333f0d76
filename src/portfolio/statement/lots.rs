//! The tax lots among a table's rows.

use super::position::Position;
use crate::base::Result;
use crate::market::read_days;
use crate::portfolio::list::TaxLot;

/// Each row comes with its asset's name. `table` is all the rows, which may show the order of dates.
pub fn tax_lots(lots: &[(&str, Position)], table: &[Position]) -> Result<Vec<TaxLot>> {
    let Some((first, (basis, is_per_share))) = lots
        .first()
        .and_then(|(_, first)| Some((first, first.columns.basis?)))
    else {
        return Ok(Vec::new());
    };
    let dates: Vec<(usize, &str)> = lots
        .iter()
        .map(|(_, row)| (row.line, without_time(row.bought().unwrap_or_default())))
        .collect();
    let mut cells = table.iter().flat_map(|row| row.cells);
    let is_american = cells.any(|cell| cell.starts_with('$') || shows_month_first(cell));
    let days = read_days(first.style.place, &dates, is_american)?;
    let lot = |((name, row), day): (&(&str, Position), _)| {
        let (shares, paid) = (row.shares()?, row.amount(Some(basis), true)?);
        Ok(TaxLot {
            asset: name.to_string(),
            shares,
            price: if is_per_share { paid } else { paid / shares },
            date: String::from(day),
        })
    };
    let mut lots = lots.iter().zip(days).map(lot).collect::<Result<Vec<_>>>()?;
    lots.retain(|lot| lot.shares > 0.0);
    Ok(lots)
}

/// A time of day may follow a semicolon, or a comma.
fn without_time(cell: &str) -> &str {
    let after_comma = cell.rsplit_once(',').filter(|parts| parts.1.contains(':'));
    let parts = cell.split_once(';').or(after_comma);
    parts.map_or(cell, |parts| parts.0)
}

/// As 09/25/2026 does.
fn shows_month_first(cell: &str) -> bool {
    let mut parts = cell.splitn(3, '/').map(|part| part.parse::<u8>().ok());
    matches!(
        [parts.next(), parts.next(), parts.next()],
        [Some(Some(1..=12)), Some(Some(13..=31)), Some(_)]
    )
}
