//! Reads an index's weights (wide, long, or a fund's holdings for one date) and files of labels.

use super::dates::{DateParts, resolve};
use super::grid::{CellGrid, visible};
use super::numbers::{Decimal, Evidence, evidence, is_missing, read_number};
use super::settings::{Context, ReadSettings, Separator};
use super::{Source, cells, check_bytes, text, workbook};
use crate::base::{Code, Day, Error, Result};
use crate::market::index::{LabelFile, WeightsFile};
use std::collections::BTreeMap;

/// Headings of the column of names, the likeliest first.
const NAMES: [&str; 9] = [
    "ticker",
    "issuer ticker",
    "emittententicker",
    "symbol",
    "asset",
    "member",
    "code",
    "id",
    "name",
];
const WEIGHTS: [&str; 3] = ["weight", "gewichtung", "% weight"];
/// The headings are among this many rows.
const LONGEST_PREAMBLE: usize = 40;
/// A fund's cash and futures are no members of its index.
const NOT_MEMBERS: [&str; 5] = ["cash", "money market", "futures", "fx", "geldmarkt"];

struct HeadedTable<'a> {
    grid: &'a CellGrid<'a>,
    context: Context<'a>,
    heading_row: usize,
    /// In lower case.
    headings: Vec<String>,
}

/// A member's weight as written, with its row and the cell of its date.
struct WeightCell<'a> {
    row: usize,
    date: &'a str,
    name: &'a str,
    weight: &'a str,
}

/// A fund's holdings give labels too.
pub fn read_weights(source: &Source) -> Result<(WeightsFile, Option<LabelFile>)> {
    with_table(source, |table| {
        let weight = table.column(|heading| WEIGHTS.iter().any(|it| heading.starts_with(it)));
        let Some((name, weight)) = table.name_column().zip(weight) else {
            return Ok((table.weights(source.name, table.wide())?, None));
        };
        let dates = table.date_column();
        let stated = dates.map_or_else(|| table.stated_date(), |_| Ok(""))?;
        let class = table.column(|heading| ["asset class", "anlageklasse"].contains(&heading));
        let is_member = |row: &usize| {
            let class = class.map_or(String::new(), |it| table.cell(*row, it).to_lowercase());
            let is_filled = |column| !is_missing(table.cell(*row, column));
            !matches!(table.cell(*row, name), "" | "-" | "--" | "CASH_USD")
                && is_filled(weight)
                && !NOT_MEMBERS.iter().any(|it| class.starts_with(it))
        };
        let rows: Vec<usize> = table.rows().filter(is_member).collect();
        let entry = |&row: &usize| WeightCell {
            row,
            date: dates.map_or(stated, |column| table.cell(row, column)),
            name: table.cell(row, name),
            weight: table.grid.cell(row, weight),
        };
        let labels = dates
            .is_none()
            .then(|| table.labels(source.name, name, &rows));
        Ok((
            table.weights(source.name, rows.iter().map(entry).collect())?,
            labels,
        ))
    })
}

pub fn read_labels(source: &Source) -> Result<LabelFile> {
    with_table(source, |table| {
        let name = table.name_column().unwrap_or(0);
        let is_named = |row: &usize| !table.cell(*row, name).is_empty();
        let rows: Vec<usize> = table.rows().filter(is_named).collect();
        let labels = table.labels(source.name, name, &rows);
        if rows.is_empty() || labels.columns.is_empty() {
            let remedy = "Give a row of headings such as ticker, sector, and a row for each asset";
            return Err(table.error(Code::NoValues, None, "it has no labels", remedy));
        }
        Ok(labels)
    })
}

fn with_table<T>(source: &Source, read: impl FnOnce(&HeadedTable) -> Result<T>) -> Result<T> {
    crate::base::needs_extras!("reader of weights and labels");
    check_bytes(source.name, source.bytes.len() as u64)?;
    let mut context = Context::new(source.name, &source.settings);
    if workbook::is_workbook(source.bytes) {
        return read(&HeadedTable::new(&workbook::first_sheet(source)?, context));
    }
    if workbook::is_xml_workbook(source.bytes) {
        let sheet = source.settings.sheet.as_deref().unwrap_or("Holdings");
        let mut sheets = workbook::xml_sheets(source)?;
        let place = sheets.iter().position(|it| it.0 == sheet).unwrap_or(0);
        let grid = sheets.swap_remove(place).1;
        return read(&HeadedTable::new(&grid, context));
    }
    let text = text::decode(source.bytes, &mut context)?;
    let settings = ReadSettings {
        separator: source
            .settings
            .separator
            .or_else(|| Some(separator_of(&text))),
        ..source.settings.clone()
    };
    let mut context = Context::new(source.name, &settings);
    let grid = cells::split(&text, &mut context)?;
    read(&HeadedTable::new(&grid, context))
}

/// Labels have no numbers to go by, so it is the mark that most lines have. A comma loses a tie,
/// since names and decimals have them too.
pub(super) fn separator_of(text: &str) -> Separator {
    let lines = || text.split(['\n', '\r']).take(2 * LONGEST_PREAMBLE);
    let marks = [
        (',', Separator::Comma),
        ('|', Separator::Bar),
        (';', Separator::Semicolon),
        ('\t', Separator::Tab),
    ];
    let count = |mark: &(char, Separator)| lines().filter(|line| line.contains(mark.0)).count();
    marks
        .into_iter()
        .max_by_key(count)
        .map_or(Separator::Comma, |it| it.1)
}

impl<'a> HeadedTable<'a> {
    /// The headings are the first row that is about as full as any.
    fn new(grid: &'a CellGrid<'a>, context: Context<'a>) -> Self {
        let filled = |row: usize| grid.row(row).filter(|cell| !cell.is_empty()).count();
        let rows = || 0..grid.rows().min(LONGEST_PREAMBLE);
        let most = rows().map(filled).max().unwrap_or(0);
        let is_full = |row: &usize| filled(*row) >= (most * 2 / 3).max(2).min(most);
        let heading_row = rows().find(is_full).unwrap_or(0);
        let cells = rows()
            .filter(|row| *row == heading_row)
            .flat_map(|row| grid.row(row));
        Self {
            headings: cells.map(|cell| visible(cell).to_lowercase()).collect(),
            grid,
            context,
            heading_row,
        }
    }

    fn cell(&self, row: usize, column: usize) -> &'a str {
        visible(self.grid.cell(row, column))
    }

    fn rows(&self) -> std::ops::Range<usize> {
        self.heading_row + 1..self.grid.rows()
    }

    fn column(&self, is_it: impl Fn(&str) -> bool) -> Option<usize> {
        self.headings.iter().position(|heading| is_it(heading))
    }

    fn date_column(&self) -> Option<usize> {
        self.column(|heading| ["date", "as of", "datum", "day"].contains(&heading))
    }

    fn name_column(&self) -> Option<usize> {
        NAMES.iter().find_map(|name| self.column(|it| it == *name))
    }

    fn error(&self, code: Code, row: Option<usize>, cause: &str, remedy: &str) -> Error {
        let line = row.map(|row| self.grid.line(row));
        self.context.error(code, line, cause, remedy)
    }

    /// The date after "as of" above the headings.
    fn stated_date(&self) -> Result<&'a str> {
        let cells: Vec<&str> = (0..self.heading_row)
            .flat_map(|row| self.grid.row(row))
            .collect();
        let after_words = |place: usize| {
            let lower = cells[place].to_ascii_lowercase();
            let end = ["as of", " per"]
                .iter()
                .find_map(|it| Some(lower.find(it)? + it.len()))?;
            let rest = cells[place][end..].trim_matches([' ', ':']);
            let mut dates = [rest].into_iter().chain(cells.get(place + 1).copied());
            dates.find(|cell| DateParts::written(cell).is_some())
        };
        (0..cells.len()).find_map(after_words).ok_or_else(|| {
            let cause = "it does not say on which date these were the weights";
            let remedy = "Add a column named date, or a first line such as: As of 2024-12-20";
            self.error(Code::BadDate, None, cause, remedy)
        })
    }

    /// A column of dates, and one for each member.
    fn wide(&self) -> Vec<WeightCell<'a>> {
        let (mut entries, dates) = (Vec::new(), self.date_column().unwrap_or(0));
        for row in self.rows() {
            let cells = self.grid.row(row).enumerate().filter(|it| it.0 != dates);
            entries.extend(
                cells
                    .filter(|it| !is_missing(it.1))
                    .map(|(column, weight)| WeightCell {
                        row,
                        date: self.cell(row, dates),
                        name: self.cell(self.heading_row, column),
                        weight,
                    }),
            );
        }
        entries
    }

    fn labels(&self, file: &str, name: usize, rows: &[usize]) -> LabelFile {
        let values = |column: usize| {
            let cells = rows.iter().map(|row| self.cell(*row, column));
            cells
                .map(|cell| cell.trim_start_matches('-').into())
                .collect()
        };
        let others = self.headings.iter().enumerate();
        let others = others.filter(|(column, heading)| *column != name && !heading.is_empty());
        LabelFile {
            file: file.into(),
            names: rows
                .iter()
                .map(|row| self.cell(*row, name).into())
                .collect(),
            columns: others.map(|it| (it.1.clone(), values(it.0))).collect(),
        }
    }

    /// The day of each different cell of a date.
    fn days(&self, entries: &[WeightCell<'a>]) -> Result<BTreeMap<&'a str, Day>> {
        let mut firsts: Vec<&WeightCell> = entries.iter().collect();
        firsts.dedup_by_key(|entry| entry.date);
        let shape =
            |entry: &&WeightCell| {
                let numeric = || DateParts::numeric(entry.date).map(|it| it.0);
                DateParts::written(entry.date).or_else(numeric).ok_or_else(|| {
                let cause = format!("\"{:.40}\" is not a date", entry.date);
                let remedy = "Give the columns date, ticker and weight, or dates in the first \
                              column and a column for each member";
                self.error(Code::BadDate, Some(entry.row), &cause, remedy)
            })
            };
        let shapes: Vec<DateParts> = firsts.iter().map(shape).collect::<Result<_>>()?;
        let source = |place: usize| (self.grid.line(firsts[place].row), firsts[place].date);
        let mut context = Context::new(&self.context.place, self.context.settings);
        let days = resolve(&shapes, source, &mut context)?;
        Ok(firsts.iter().map(|entry| entry.date).zip(days).collect())
    }

    fn weights(&self, file: &str, entries: Vec<WeightCell<'a>>) -> Result<WeightsFile> {
        if entries.is_empty() {
            let remedy =
                "Give the columns date, ticker and weight, or a fund's holdings as CSV or xlsx";
            return Err(self.error(Code::NoValues, None, "it has no weights", remedy));
        }
        let days = self.days(&entries)?;
        // No weight is in the thousands, so any mark is the decimal one.
        let mark = entries
            .iter()
            .find_map(|entry| match evidence(entry.weight) {
                Evidence::Shows(mark) | Evidence::Doubtful(mark) => Some(mark),
                Evidence::None => None,
            });
        let (mut names, mut places) = (Vec::new(), BTreeMap::new());
        let mut dates = BTreeMap::<Day, Vec<(usize, f64)>>::new();
        for entry in &entries {
            let number = read_number(entry.weight, mark.unwrap_or(Decimal::Point));
            let Some((weight, _)) = number.filter(|it| it.0 >= 0.0 && it.0.is_finite()) else {
                let cause = format!(
                    "{}'s weight is \"{:.40}\"",
                    entry.name,
                    visible(entry.weight)
                );
                let remedy = "Give a number of zero or more";
                return Err(self.error(Code::BadValue, Some(entry.row), &cause, remedy));
            };
            let place = *places.entry(entry.name).or_insert_with(|| {
                names.push(entry.name.to_string());
                names.len() - 1
            });
            let members = dates.entry(days[entry.date]).or_default();
            members.extend((weight > 0.0).then_some((place, weight)));
        }
        Ok(WeightsFile {
            file: file.into(),
            names,
            dates: dates.into_iter().collect(),
        })
    }
}
