//! Finds the tables of transactions among a file's titles, sections and other tables.
use super::columns::{HistoryColumns, HistoryHeading};
use crate::base::{Code, Error, Question, listing};
use crate::market::{Sheet, is_date_shaped, plain};
use crate::portfolio::{ExportSettings, RowType, cell_number, section_of};

/// The sections of an Interactive Brokers statement that move shares or cash, with the type of
/// their rows unless those say it. Its other sections repeat these, or sum them up.
const SECTIONS: [(&str, Option<RowType>); 8] = [
    ("trades transaktionen trnt", Some(RowType::Trade)),
    (
        "dividends dividenden paymentinlieuofdividends",
        Some(RowType::Dividend),
    ),
    ("withholdingtax quellensteuer", Some(RowType::Tax)),
    (
        "depositswithdrawals einzahlungenauszahlungen transfers trfr",
        Some(RowType::Transfer),
    ),
    (
        "interest zinsen brokerinterestreceived brokerinterestpaid",
        Some(RowType::Interest),
    ),
    ("fees otherfees gebuhren salestax", Some(RowType::Fee)),
    (
        "corporateactions kapitalmaßnahmen corp",
        Some(RowType::Split),
    ),
    ("ctrn transactionhistory", None),
];

/// A trade may be listed as an order, as its executions and as its lots. The first of these that a
/// table has is taken.
const LEVELS: [&str; 4] = ["order", "trade", "execution", "detail"];

type HistoryLine = (usize, Vec<String>);

pub struct HistoryTable<'a> {
    pub columns: HistoryColumns,
    pub headings: &'a [String],
    pub rows: Vec<&'a HistoryLine>,
    /// The type of all its rows, if its section says.
    pub kind: Option<RowType>,
}

/// Words alone, and several of them.
fn could_head(cells: &[String]) -> bool {
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    let is_data = |cell: &String| {
        cell.contains(char::is_numeric) && (cell_number(cell).is_some() || is_date_shaped(cell))
    };
    filled().count() >= 3 && !filled().any(is_data)
}

pub fn find<'a>(sheet: &'a Sheet, settings: &ExportSettings) -> Vec<HistoryTable<'a>> {
    let mut tables: Vec<HistoryTable> = Vec::new();
    let mut is_open = false;
    let has_sections = sheet
        .iter()
        .any(|line| section_of(&line.1, "Header").is_some());
    for line in sheet {
        let cells = &line.1;
        let section = section_of(cells, "Header").map(plain);
        if section.is_some() || !has_sections && could_head(cells) {
            // A section's name, such as Withholding Tax, heads no column of figures.
            let mut named = cells.clone();
            if section.is_some() {
                named[0] = "section".into();
            }
            let columns = HistoryColumns::of(&named, settings);
            let known = |name: String| {
                SECTIONS
                    .iter()
                    .find(|it| it.0.split(' ').any(|own| own == name))
            };
            let kind = match section {
                Some(name) => known(name)
                    .filter(|_| columns.has(HistoryHeading::Date))
                    .map(|it| it.1),
                None => columns.are_of_a_history().then_some(None),
            };
            if kind.is_some() || has_sections || columns.has_sizes() {
                is_open = kind.is_some();
                tables.extend(kind.map(|kind| HistoryTable {
                    columns,
                    headings: cells,
                    rows: Vec::new(),
                    kind,
                }));
                continue;
            }
        }
        let is_data = !has_sections || section_of(cells, "Data").is_some();
        if let Some(table) = tables.last_mut().filter(|_| is_open && is_data) {
            table.rows.push(line);
        }
    }
    tables.iter_mut().for_each(keep_one_level);
    tables
}

fn keep_one_level(table: &mut HistoryTable) {
    let Some(&column) = table.columns.all(HistoryHeading::Level).first() else {
        return;
    };
    let level = |row: &HistoryLine| {
        row.1
            .get(column)
            .map(|cell| plain(cell))
            .unwrap_or_default()
    };
    if let Some(best) = LEVELS
        .into_iter()
        .find(|it| table.rows.iter().any(|row| level(row) == *it))
    {
        table.rows.retain(|row| level(row) == best);
    }
}

/// For a file in which no table was found: the question for the first column that is lacking.
pub fn ask_for_columns(name: &str, sheets: &[Sheet], settings: &ExportSettings) -> Error {
    let Some((line, headings)) = sheets.iter().flatten().find(|line| could_head(&line.1)) else {
        let remedy = "Give a table with the headings date, type, asset, shares, price and amount";
        return Error::input(Code::WhichColumn, name, "it has no row of headings", remedy);
    };
    let columns = HistoryColumns::of(headings, settings);
    let wanted = [
        (HistoryHeading::Date, "date"),
        (HistoryHeading::Type, "type"),
        (HistoryHeading::Amount, "amount"),
    ];
    let place = format!("{name}, line {line}");
    match wanted.into_iter().find(|it| !columns.has(it.0)) {
        Some((_, column)) => ask_for_column(&place, column, headings),
        None => Error::input(
            Code::WrongRole,
            place,
            "it lists prices or holdings, and no transactions",
            "Export the account's history",
        ),
    }
}

pub fn ask_for_column(place: &str, column: &str, headings: &[String]) -> Error {
    let headings: Vec<&String> = headings.iter().filter(|it| !it.is_empty()).collect();
    let cause = format!(
        "none of its headings is known to be a transaction's {column}: {:.300}",
        listing(&headings)
    );
    let remedy = format!("If it is a history, give --column {column}=HEADING");
    let choices = headings
        .into_iter()
        .map(|it| (it.as_str().into(), it.clone()));
    let question = Question::at(
        format!("today.export.columns.{column}"),
        format!("Which column has the {column}?"),
        choices,
    );
    Error::input(Code::WhichColumn, place, cause, remedy).asking(question)
}
