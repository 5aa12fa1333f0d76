//! A table under a row of headings and perhaps a preamble, as funds and index providers publish it.

use super::dates::DateParts;
use super::grid::{CellGrid, visible};
use super::settings::{Context, ReadSettings, Separator};
use super::{Source, cells, check_bytes, text, workbook};
use crate::base::{Code, Error, Result};

/// The headings are among this many rows.
const LONGEST_PREAMBLE: usize = 40;

pub struct HeadedTable<'a> {
    pub grid: &'a CellGrid<'a>,
    pub context: Context<'a>,
    pub heading_row: usize,
    /// In lower case.
    pub headings: Vec<String>,
}

/// Reads a file's table. In a workbook it is on the one sheet that `read` can make sense of.
pub fn with_table<T>(source: &Source, read: impl Fn(&HeadedTable) -> Result<T>) -> Result<T> {
    crate::base::needs_extras!("reader of weights and labels");
    check_bytes(source.name, source.bytes.len() as u64)?;
    if workbook::is_workbook(source.bytes) || workbook::is_xml_workbook(source.bytes) {
        return match workbook::only_table(source)? {
            Some(bytes) => in_text(source, &bytes, &read),
            None => in_workbook(source, &read),
        };
    }
    in_text(source, source.bytes, &read)
}

type TableReader<'a, T> = &'a dyn Fn(&HeadedTable) -> Result<T>;

fn in_text<T>(source: &Source, bytes: &[u8], read: TableReader<T>) -> Result<T> {
    let text = text::decode(bytes, &mut Context::new(source.name, &source.settings))?;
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

fn in_workbook<T>(source: &Source, read: TableReader<T>) -> Result<T> {
    let sheets = workbook::all_sheets(source)?;
    let context = || Context::new(source.name, &source.settings);
    // iShares' workbooks have sheets of performance and distributions too.
    let holdings = sheets
        .iter()
        .map(|it| &it.0)
        .find(|name| *name == "Holdings");
    let wanted = source.settings.sheet.as_ref().or(holdings);
    let (mut readable, mut refusal) = (Vec::new(), None);
    for (name, grid) in sheets
        .iter()
        .filter(|it| wanted.is_none_or(|name| *name == it.0))
    {
        match read(&HeadedTable::new(grid, context())) {
            Ok(found) => readable.push((name, found)),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    let (cause, names): (_, Vec<&String>) = match (readable.len(), refusal) {
        (1, _) => return Ok(readable.swap_remove(0).1),
        (0, Some(error)) => return Err(error),
        (0, None) => (
            "it has no such sheet",
            sheets.iter().map(|it| &it.0).collect(),
        ),
        _ => (
            "several sheets hold such a table",
            readable.iter().map(|it| it.0).collect(),
        ),
    };
    let choices = names
        .into_iter()
        .map(|name| (name.clone(), name.clone()))
        .collect();
    Err(context().ask(
        source.name.into(),
        cause.into(),
        "Which sheet should be read?",
        "sheet",
        choices,
    ))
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

    pub fn cell(&self, row: usize, column: usize) -> &'a str {
        visible(self.grid.cell(row, column))
    }

    pub fn rows(&self) -> std::ops::Range<usize> {
        self.heading_row + 1..self.grid.rows()
    }

    pub fn column(&self, is_it: impl Fn(&str) -> bool) -> Option<usize> {
        self.headings.iter().position(|heading| is_it(heading))
    }

    pub fn error(&self, code: Code, row: Option<usize>, cause: &str, remedy: &str) -> Error {
        self.context
            .error(code, row.map(|row| self.grid.line(row)), cause, remedy)
    }

    /// The date that the settings give, or else the one after "as of" above or below the table.
    pub fn stated_date(&self) -> Result<&'a str> {
        const WORDS: [&str; 9] = [
            "as of",
            "as at",
            " per",
            "stand",
            "holdings date",
            "date:",
            " au",
            " al",
            " a fecha",
        ];
        if let Some(given) = &self.context.settings.as_of {
            return Ok(given);
        }
        let is_a_remark = |row: &usize| *row < self.heading_row || self.grid.row(*row).len() <= 2;
        let remarks = (0..self.grid.rows()).filter(is_a_remark);
        let cells: Vec<&str> = remarks.flat_map(|row| self.grid.row(row)).collect();
        let after_words = |place: usize| {
            let lower = cells[place].to_ascii_lowercase();
            let is_the_funds_age = lower.contains("inception") || lower.contains("launch");
            let ends = WORDS
                .iter()
                .filter_map(|it| Some(lower.rfind(it)? + it.len()));
            let rests = ends.map(|end| cells[place][end..].trim_matches([' ', ':', ')', '.']));
            let next = cells.get(place + 1).copied();
            let mut dates = rests.map(|rest| {
                if rest.is_empty() {
                    next.unwrap_or(rest)
                } else {
                    rest
                }
            });
            dates.find(|cell| !is_the_funds_age && DateParts::written(cell).is_some())
        };
        (0..cells.len()).find_map(after_words).ok_or_else(|| {
            let cause = "it does not say on which date these were the weights";
            let remedy = "Add a column named date, or a first line such as: As of 2024-12-20. Or give that date as as_of under data.read";
            self.error(Code::BadDate, None, cause, remedy)
        })
    }
}
