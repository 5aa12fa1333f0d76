//! The currency that a file shows for a series: on its numbers, in a column, or in its heading.

use super::columns::RawSeries;
use super::table::DataTable;
use super::vocabulary::{self, role};
use crate::market::Series;

/// The European Central Bank's, past ones included, and a few more.
const CODES: &str = "USD EUR GBP GBX JPY CHF CAD AUD NZD SEK NOK DKK ISK PLN CZK HUF RON BGN HRK \
                     RUB TRY CNY HKD SGD INR KRW IDR MYR PHP THB TWD BRL MXN ZAR ZAC ILS ILA CYP \
                     EEK LTL LVL MTL ROL SIT SKK TRL";
/// A sign that several currencies have stays a sign.
#[rustfmt::skip]
const SIGNS: [(&str, &str); 27] = [
    ("$", "$"), ("US$", "USD"), ("C$", "CAD"), ("CA$", "CAD"), ("A$", "AUD"), ("AU$", "AUD"),
    ("HK$", "HKD"), ("NZ$", "NZD"), ("S$", "SGD"), ("R$", "BRL"), ("€", "EUR"), ("£", "GBP"),
    ("p", "GBX"), ("GBp", "GBX"), ("pence", "GBX"), ("¥", "¥"), ("￥", "¥"), ("円", "JPY"),
    ("元", "CNY"), ("kr", "kr"), ("zł", "PLN"), ("Kč", "CZK"), ("Ft", "HUF"), ("Fr", "CHF"),
    ("₹", "INR"), ("Rs", "Rs"), ("₩", "KRW"),
];

pub fn is_currency_code(text: &str) -> bool {
    text.len() == 3 && CODES.split(' ').any(|code| code == text)
}

fn currency(text: &str) -> Option<String> {
    let sign = SIGNS
        .iter()
        .find(|sign| sign.0 == text)
        .map(|sign| sign.1.into());
    sign.or_else(|| Some(text.to_ascii_uppercase()).filter(|code| is_currency_code(code)))
}

/// What stands before or after a number's digits.
fn on_number(cell: &str) -> Option<String> {
    let is_other = |letter: char| {
        letter.is_ascii_digit() || letter.is_whitespace() || ".,'’-−+()\"=\u{1}".contains(letter)
    };
    let text = cell.trim_matches(is_other);
    if text.is_empty() {
        None
    } else {
        currency(text)
    }
}

/// An error has the grid's row at which the unit changes, and says so.
pub fn of(column: &RawSeries, table: &DataTable) -> Result<Option<String>, (usize, String)> {
    let grid = table.grid;
    let is_currency = |&place: &usize| {
        table
            .headings
            .clone()
            .any(|row| vocabulary::is_currency(grid.cell(row, place)))
    };
    // In a wide table, one column could not speak for every series.
    let beside = (0..grid.width().min(30))
        .filter(|_| column.pick.field != column.pick.name)
        .find(is_currency);
    let shown = |index: &u32| {
        let row = table.rows[*index as usize];
        let on_own = on_number(grid.cell(row, column.pick.column));
        Some((row, on_own.or_else(|| currency(grid.cell(row, beside?)))?))
    };
    let ends = column.rows.first().into_iter().chain(column.rows.last());
    let Some((_, unit)) = ends.filter_map(shown).next() else {
        return Ok(in_headings(column, table));
    };
    match column
        .rows
        .iter()
        .filter_map(shown)
        .find(|other| other.1 != unit)
    {
        Some((row, other)) => Err((
            row,
            format!("{} has prices in {unit} and in {other}", column.pick.name),
        )),
        None => Ok(Some(unit)),
    }
}

/// As in "Close (GBX)", or in a row of currencies under the names. A fund's name may end in the
/// currency that it is hedged to, so that is not taken for the currency of its price.
fn in_headings(column: &RawSeries, table: &DataTable) -> Option<String> {
    let field = &column.pick.field;
    let bracketed = field
        .strip_suffix([')', ']'])
        .and_then(|rest| rest.rsplit_once(['(', '[']));
    let bracketed = bracketed.and_then(|parts| currency(parts.1));
    let bracketed = bracketed.filter(|unit| role(field).is_some() || unit == "GBX");
    let cells = table
        .headings
        .clone()
        .map(|row| table.grid.cell(row, column.pick.column));
    let mut under_name = cells.skip_while(|cell| *cell != column.pick.name).skip(1);
    bracketed.or_else(|| under_name.find_map(currency))
}

pub fn mark_rates(all: &mut [Series]) {
    let known = all
        .iter()
        .filter(|series| is_currency_code(&series.name))
        .count();
    let is_table = known >= 2
        && 4 * known >= 3 * all.len()
        && all
            .iter()
            .all(|it| it.name.len() == 3 && it.name.is_ascii());
    for series in all {
        series.is_rate = is_table || keyed_pair(&series.name).is_some();
    }
}

/// The base and the quote in a key of the European Central Bank's portal: EXR.D.USD.EUR.SP00.A is
/// the price of one euro in dollars.
pub fn keyed_pair(name: &str) -> Option<(&str, &str)> {
    let mut parts = name.split_once("EXR.")?.1.split('.').skip(1);
    let (quote, base) = (parts.next()?, parts.next()?);
    (is_currency_code(base) && is_currency_code(quote)).then_some((base, quote))
}
