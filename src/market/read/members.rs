//! Reads an index's weights (wide, long, or a fund's holdings for one date) and files of labels.

use super::dates::{DateParts, resolve};
use super::grid::{CellGrid, visible};
use super::numbers::{Decimal, Evidence, evidence, is_missing, read_number};
use super::settings::{Context, ReadSettings, Separator};
use super::{Source, cells, check_bytes, text, workbook};
use crate::base::{Code, Day, Error, Result};
use crate::market::index::{LabelFile, WeightsFile};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Headings of the column of names, the likeliest first.
const NAMES: [&str; 10] = [
    "ticker",
    "issuer ticker",
    "emittententicker",
    "symbol",
    "asset",
    "member",
    "code",
    "id",
    "isin",
    "name",
];
const WEIGHTS: [&str; 4] = ["weight", "gewichtung", "% weight", "percent of fund"];
/// The headings are among this many rows.
const LONGEST_PREAMBLE: usize = 40;
/// A fund's cash and futures are no members of its index.
const NOT_MEMBERS: [&str; 5] = ["cash", "money market", "futures", "fx", "geldmarkt"];

/// In percent. A fund's futures and overdrafts may weigh a little less than nothing.
const MOST_OWED: f64 = 0.5;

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
    name: Cow<'a, str>,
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
        let is_owed = |row: &usize| {
            let number = read_number(table.cell(*row, weight), Decimal::Point);
            dates.is_none() && number.is_some_and(|it| (-MOST_OWED..0.0).contains(&it.0))
        };
        let rows = table.rows().filter(|row| is_member(row) && !is_owed(row));
        let rows: Vec<usize> = rows.collect();
        let names = match dates {
            Some(_) => rows
                .iter()
                .map(|&row| table.cell(row, name).into())
                .collect(),
            None => table.names_apart(name, &rows),
        };
        let labels = dates
            .is_none()
            .then(|| table.labels(source.name, name, &rows));
        let entry = |(&row, name)| WeightCell {
            row,
            date: dates.map_or(stated, |column| table.cell(row, column)),
            name,
            weight: table.grid.cell(row, weight),
        };
        let entries = rows.iter().zip(names).map(entry).collect();
        Ok((table.weights(source.name, entries)?, labels))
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
        let states_a_date =
            |row: usize| filled(row) == 2 && DateParts::written(grid.cell(row, 1)).is_some();
        let first = rows().find(|row| is_full(row) && !states_a_date(*row));
        // A fund of funds lists its funds, and then under the same headings what those hold.
        let looks_through = |&row: &usize| {
            let repeats =
                first.is_some_and(|first| row > first && grid.row(row).eq(grid.row(first)));
            repeats && filled(row - 1) < filled(row)
        };
        let heading_row = (0..grid.rows()).find(looks_through).or(first).unwrap_or(0);
        let cells = first.into_iter().flat_map(|row| grid.row(row));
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
                        name: self.cell(self.heading_row, column).into(),
                        weight,
                    }),
            );
        }
        entries
    }

    /// In a world fund, two companies may have one ticker: MRK is Merck & Co and Merck KGaA. The
    /// first keeps it, which is the largest, and a later one is known by its company's name too.
    fn names_apart(&self, tickers: usize, rows: &[usize]) -> Vec<Cow<'a, str>> {
        let companies = self.column(|heading| heading == "name").unwrap_or(tickers);
        let mut owners = BTreeMap::new();
        let name = |&row: &usize| {
            let (ticker, company) = (self.cell(row, tickers), self.cell(row, companies));
            match *owners.entry(ticker).or_insert(company) {
                owner if owner == company => ticker.into(),
                _ => format!("{ticker} ({company})").into(),
            }
        };
        rows.iter().map(name).collect()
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
            names: self
                .names_apart(name, rows)
                .into_iter()
                .map(String::from)
                .collect(),
            columns: others.map(|it| (it.1.clone(), values(it.0))).collect(),
        }
    }

    /// The day of each different cell of a date.
    fn days(&self, entries: &[WeightCell<'a>]) -> Result<BTreeMap<&'a str, Day>> {
        let mut firsts: Vec<&WeightCell> = entries.iter().collect();
        firsts.dedup_by_key(|entry| entry.date);
        let shape = |entry: &&WeightCell| {
            let numeric = || DateParts::numeric(entry.date).map(|it| it.0);
            let no_date = || {
                let cause = format!("\"{:.40}\" is not a date", entry.date);
                let remedy = "Give the columns date, ticker and weight, or dates in the first \
                              column and a column for each member";
                self.error(Code::BadDate, Some(entry.row), &cause, remedy)
            };
            DateParts::written(entry.date)
                .or_else(numeric)
                .ok_or_else(no_date)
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
            let place = *places.entry(&entry.name).or_insert_with(|| {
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
