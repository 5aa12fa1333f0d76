//! What a statement says of the whole account, outside its table of positions.

use super::headings::number;
use super::tables::{PositionTable, section};
use crate::market::{Sheet, is_currency_code, plain};

/// In a statement of sections: how the names of a section, of its row of cash and of that row's
/// column may begin. An empty name is that of any row.
const CASH_CELLS: [[&str; 3]; 4] = [
    ["netassetvalue", "cash", "currenttotal"],
    ["nettoinventarwert", "barmittel", "aktuellergesamt"],
    ["cashreport", "endingcash", "total"],
    ["crtt", "", "endingcash"],
];

pub struct StatedCash<'a> {
    pub line: usize,
    pub cell: &'a str,
    /// Whether the money funds among the positions are part of it.
    pub has_funds: bool,
}

/// The account's own currency.
pub fn base_currency(sheet: &Sheet) -> Option<&str> {
    let mut pairs = sheet.iter().flat_map(|line| line.1.windows(2));
    let names_it = |cell: &str| ["basecurrency", "basiswahrung"].contains(&plain(cell).as_str());
    let found = pairs.find(|pair| is_currency_code(&pair[1]) && names_it(&pair[0]));
    found.map(|pair| &pair[1][..])
}

pub fn stated_cash<'a>(sheet: &'a Sheet, table: &PositionTable) -> Option<StatedCash<'a>> {
    let in_section = CASH_CELLS.iter().find_map(|it| in_section(sheet, it));
    in_section
        .or_else(|| under_own_heading(sheet))
        .or_else(|| on_own_line(sheet, table))
}

fn in_section<'a>(sheet: &'a Sheet, [name, row, column]: &[&str; 3]) -> Option<StatedCash<'a>> {
    let lines = |kind: &'static str| {
        let is_it =
            move |cells: &[String]| section(cells, kind).is_some_and(|it| plain(it) == *name);
        sheet.iter().filter(move |line| is_it(&line.1))
    };
    let begins = |cell: &String, start: &str| plain(cell).starts_with(start);
    let headings = &lines("Header").next()?.1;
    let column = headings.iter().position(|cell| begins(cell, column))?;
    let (line, cells) = lines("Data").find(|line| begins(&line.1[2], row))?;
    Some(StatedCash {
        line: *line,
        cell: cells.get(column).filter(|cell| number(cell).is_some())?,
        has_funds: false,
    })
}

/// A flex query without sections has a table of its own, with a row for each currency and one for all.
fn under_own_heading(sheet: &Sheet) -> Option<StatedCash<'_>> {
    let column_in = |cells: &[String]| cells.iter().position(|cell| plain(cell) == "endingcash");
    let first = sheet.iter().position(|line| column_in(&line.1).is_some())?;
    let column = column_in(&sheet[first].1)?;
    let rows = sheet[first + 1..]
        .iter()
        .take_while(|line| line.1.get(column).is_some_and(|it| number(it).is_some()));
    let is_for_all =
        |line: &&(usize, Vec<String>)| line.1.iter().any(|cell| cell == "BASE_SUMMARY");
    let (line, cells) = rows
        .clone()
        .find(is_for_all)
        .or(rows.clone().next().filter(|_| rows.count() == 1))?;
    Some(StatedCash {
        line: *line,
        cell: &cells[column],
        has_funds: false,
    })
}

/// "Total cash" and an amount, in one cell or in two.
fn on_own_line<'a>(sheet: &'a Sheet, table: &PositionTable) -> Option<StatedCash<'a>> {
    let is_in_table = |line: usize| table.rows.binary_search_by_key(&line, |it| it.0).is_ok();
    let mut outside = sheet.iter().filter(|line| !is_in_table(line.0));
    outside.find_map(|(line, cells)| {
        let (first, rest) = cells.split_first()?;
        let label = plain(first);
        let more = label.strip_prefix("totalcash")?;
        let last_word = first.rsplit(' ').next();
        let mut amounts = last_word.into_iter().chain(rest.iter().map(String::as_str));
        Some(StatedCash {
            line: *line,
            cell: amounts.find(|cell| number(cell).is_some())?,
            has_funds: more.contains(char::is_alphabetic),
        })
    })
}
