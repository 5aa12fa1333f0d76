//! Columns that are known by their numbers: a quantity times a price is a value.

use super::headings::{PositionColumns, number};
use crate::market::{Decimal, is_currency_code, read_number};

/// The columns that are searched.
const WIDTH: usize = 16;
const LONGEST_TICKER: usize = 12;

/// To within rounding, and a price that has moved a little.
pub fn is_product(quantity: f64, price: f64, value: f64) -> bool {
    value != 0.0 && (quantity * price / value - 1.0).abs() < 0.01
}

/// The first rows of a table.
pub struct Shape<'a>(pub &'a [&'a [String]]);

impl Shape<'_> {
    /// Under headings in any language.
    pub fn columns(&self) -> Option<PositionColumns> {
        let [first, second, value] = self.products().next()?;
        let is_name = |cell: &str| {
            number(cell).is_none() && cell.contains(char::is_alphabetic) && !is_currency_code(cell)
        };
        let is_ticker = |cell: &str| cell.len() <= LONGEST_TICKER && cell == cell.to_uppercase();
        let names = || (0..first).filter(|&column| self.mostly(column, is_name));
        let tickers = names().find(|&column| self.mostly(column, is_ticker));
        let both = self.quantity_and_price(first, second);
        Some(PositionColumns {
            symbol: Some(tickers.or(names().next())?),
            description: names().next(),
            quantity: both.map(|both| both.0),
            price: both.map(|both| both.1),
            value: Some(value),
            ..PositionColumns::default()
        })
    }

    /// Gives a table of values its quantity, where that has a heading that is not known.
    pub fn complete(&self, columns: &mut PositionColumns) {
        let mut products = self.products().filter(|it| Some(it[2]) == columns.value);
        let both = products.find_map(|[first, second, _]| match columns.price {
            Some(price) if price == first => Some((second, first)),
            Some(price) if price == second => Some((first, second)),
            Some(_) => None,
            None => self.quantity_and_price(first, second),
        });
        if let Some((quantity, price)) = both.filter(|_| columns.quantity.is_none()) {
            (columns.quantity, columns.price) = (Some(quantity), Some(price));
        }
    }

    fn mostly(&self, column: usize, holds: impl Fn(&str) -> bool) -> bool {
        let cells = self.0.iter().filter_map(|cells| cells.get(column));
        2 * cells.filter(|cell| holds(cell)).count() > self.0.len()
    }

    /// Each two columns with a later one that is their product in most rows.
    fn products(&self) -> impl Iterator<Item = [usize; 3]> {
        let widest = self.0.iter().map(|cells| cells.len()).max();
        let triples = (0..widest.unwrap_or(0).min(WIDTH)).flat_map(|product| {
            (0..product).flat_map(move |b| (0..b).map(move |a| [a, b, product]))
        });
        triples.filter(|triple| {
            let fitting = self.0.iter().filter(|cells| multiplies(cells, *triple));
            2 * fitting.count() > self.0.len()
        })
    }

    /// Shares are whole far more often than prices are. Where both or neither are, nothing tells.
    fn quantity_and_price(&self, first: usize, second: usize) -> Option<(usize, usize)> {
        let is_whole = |column: usize| {
            let mut cells = self.0.iter().filter_map(|cells| cells.get(column));
            cells.all(|cell| !cell.contains(['.', ',']))
        };
        match (is_whole(first), is_whole(second)) {
            (true, false) => Some((first, second)),
            (false, true) => Some((second, first)),
            _ => None,
        }
    }
}

/// Under either decimal mark. A factor of 1 proves nothing.
fn multiplies(cells: &[String], columns: [usize; 3]) -> bool {
    [Decimal::Point, Decimal::Comma].into_iter().any(|mark| {
        let read = |column: usize| Some(read_number(cells.get(column)?, mark)?.0);
        let [a, b, product] = columns.map(|column| read(column).unwrap_or(f64::NAN));
        a != 1.0 && is_product(a, b, product)
    })
}
