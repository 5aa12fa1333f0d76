//! Which columns hold series, and what the series are called.

mod bars;
mod fields;
mod long;
mod wide;

use super::events::EventColumns;
use super::grid::{MAX_SERIES, visible};
use super::numbers::is_number;
use super::settings::{CloseKind, Context, LayoutKind, quoted};
use super::table::DataTable;
use super::vocabulary::{self, FieldRole, role};
use crate::base::{Code, Result};

pub struct SeriesLayout {
    pub picks: Vec<Pick>,
    /// In a long table: the column that tells series apart, and the one that names them.
    pub keys: Option<(usize, usize)>,
    /// Whether the only series bears a field's name, which another file's may bear too.
    pub is_named_by_field: bool,
}

/// A column of values.
#[derive(Clone)]
pub struct Pick {
    pub column: usize,
    pub name: String,
    /// Its own heading, where the name comes from elsewhere.
    pub field: String,
    pub events: Option<EventColumns>,
}

struct Columns<'a> {
    table: &'a DataTable<'a>,
    numeric: Vec<usize>,
    textual: Vec<usize>,
    /// The heading rows that have text above numbers.
    headings: Vec<usize>,
}

impl SeriesLayout {
    pub fn find(table: &DataTable, context: &mut Context) -> Result<Self> {
        let columns = Columns::sort(table, context)?;
        let asked = context.settings.layout;
        let allows = |kind: LayoutKind| asked.is_none_or(|asked| asked == kind);
        let (kind, mut layout) = if let Some(keys) = columns
            .keys(asked.is_some())
            .filter(|_| allows(LayoutKind::Long))
        {
            (LayoutKind::Long, columns.long(keys, context)?)
        } else if let Some(fields) = columns
            .fields(context)
            .filter(|_| allows(LayoutKind::Fields))
        {
            (LayoutKind::Fields, columns.one_field_each(fields, context)?)
        } else if allows(LayoutKind::Wide) {
            (LayoutKind::Wide, columns.wide(context)?)
        } else {
            return Err(context.error(
                Code::NoNameColumn,
                None,
                "no column names the series of each row",
                "Leave the layout out, or set it to \"wide\"",
            ));
        };
        context.assume(kind);
        if let ([only], None) = (&mut layout.picks[..], layout.keys) {
            if let Some(name) = &context.settings.name {
                (only.name, layout.is_named_by_field) = (name.clone(), false);
            }
            context.assume_text("name", "Name of the series", &only.name, Vec::new());
        }
        check_count(layout.picks.len(), context)?;
        Ok(layout)
    }
}

pub fn check_count(series: usize, context: &Context) -> Result<()> {
    if series > MAX_SERIES {
        Err(context.error(
            Code::TooManySeries,
            None,
            format!("it has more than the limit of {MAX_SERIES} series"),
            "Keep fewer",
        ))
    } else {
        Ok(())
    }
}

/// Whether a heading can name a series, as a field or a unit cannot.
fn is_name(heading: &str) -> bool {
    const CURRENCIES: [&str; 8] = ["USD", "EUR", "GBP", "GBX", "JPY", "CHF", "CAD", "AUD"];
    role(heading).is_none()
        && heading.contains(char::is_alphanumeric)
        && !CURRENCIES.contains(&heading)
}

fn one_line(cell: &str) -> String {
    visible(cell)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

impl<'a> Columns<'a> {
    fn sort(table: &'a DataTable, context: &Context) -> Result<Self> {
        let grid = table.grid;
        let (mut numeric, mut textual) = (Vec::new(), Vec::new());
        let width = table
            .rows
            .iter()
            .map(|&row| grid.row(row).len())
            .max()
            .unwrap_or(0);
        if width as u64 * table.rows.len() as u64 > 100_000_000 {
            return Err(context.error(
                Code::TableTooLarge,
                None,
                "its rows times its columns are past the limit of 100 million",
                "Keep fewer series or dates",
            ));
        }
        for column in (0..width).filter(|&column| {
            table.counter != Some(column)
                && table
                    .date_columns
                    .iter()
                    .all(|dates| dates.column != column)
        }) {
            match table
                .filled(column)
                .take(30)
                .fold((0, 0), |(numbers, all), cell| {
                    (numbers + usize::from(is_number(cell)), all + 1)
                }) {
                (_, 0) => {}
                (numbers, all) if 2 * numbers >= all => numeric.push(column),
                _ => textual.push(column),
            }
        }
        let headings: Vec<usize> = table
            .headings
            .clone()
            .filter(|&row| {
                numeric
                    .iter()
                    .any(|&column| !grid.cell(row, column).is_empty())
            })
            .collect();
        // Numbers beyond the last heading mean that a separator fell inside a value.
        let headed = headings
            .iter()
            .map(|&row| grid.row(row).len())
            .max()
            .unwrap_or(width);
        if let Some(&row) = table
            .rows
            .iter()
            .find(|&&row| grid.row(row).len() > headed && grid.row(row).skip(headed).any(is_number))
        {
            let cause = format!(
                "this row has {} cells under {headed} headings",
                grid.row(row).len()
            );
            return Err(context.error(
                Code::RaggedRow,
                Some(grid.line(row)),
                cause,
                "Put quotes around values that hold the separator, or give each column a heading",
            ));
        }
        if numeric.is_empty() {
            return Err(context.error(
                Code::NoValues,
                None,
                "no column holds numbers",
                "Give a column of prices or returns beside the dates",
            ));
        }
        Ok(Self {
            table,
            numeric,
            textual,
            headings,
        })
    }

    fn cell(&self, row: usize, column: usize) -> &'a str {
        self.table.grid.cell(row, column)
    }

    /// The nearest heading above a column.
    fn heading(&self, column: usize) -> &'a str {
        self.headings
            .iter()
            .rev()
            .map(|&row| self.cell(row, column))
            .find(|cell| !cell.is_empty())
            .unwrap_or("")
    }

    /// The column to read where a series' `fields` list its dividends or splits: its plain close if
    /// it has one. Returns are whole as they are, and so is an adjusted close that the study asks for.
    fn with_events(&self, chosen: Pick, fields: &[Pick], context: &mut Context) -> Pick {
        let headed = |is_it: fn(&str) -> bool| {
            let own = fields
                .iter()
                .find(|pick| is_it(&pick.field))
                .map(|pick| pick.column);
            // A column of splits such as "4:1" is one of text.
            let mut textual = self
                .textual
                .iter()
                .copied()
                .filter(|_| fields.len() + 2 >= self.numeric.len());
            own.or_else(|| textual.find(|&column| is_it(self.heading(column))))
        };
        let (dividend, split) = (
            headed(vocabulary::is_dividend),
            headed(vocabulary::is_split),
        );
        let with_role =
            |wanted: FieldRole| fields.iter().find(|pick| role(&pick.field) == Some(wanted));
        let close = match role(&chosen.field) {
            _ if dividend.or(split).is_none() => return chosen,
            Some(FieldRole::Adjusted) if context.settings.column.is_none() => {
                with_role(FieldRole::Close)
                    .or(with_role(FieldRole::Price))
                    .unwrap_or(&chosen)
            }
            Some(FieldRole::Close | FieldRole::Price) | None => &chosen,
            Some(_) => return chosen,
        };
        let likely = match role(&close.field) {
            _ if split
                .is_some_and(|it| vocabulary::plain(self.heading(it)).ends_with("stocksplits")) =>
            {
                CloseKind::SplitAdjusted
            }
            Some(FieldRole::Adjusted) => CloseKind::Adjusted,
            _ => CloseKind::AsTraded,
        };
        let adjusted = with_role(FieldRole::Adjusted)
            .map(|pick| pick.column)
            .filter(|it| *it != close.column);
        assume_column(close, fields, context);
        Pick {
            events: Some(EventColumns {
                dividend,
                split,
                adjusted,
                likely,
            }),
            ..close.clone()
        }
    }

    fn field_name(&self, column: usize) -> String {
        Some(one_line(self.heading(column)))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| format!("column {}", column + 1))
    }
}

/// The one of a series' fields that is its value.
fn choose(
    fields: &[Pick],
    preferred: &[FieldRole],
    by_shape: Option<usize>,
    context: &mut Context,
) -> Result<Pick> {
    let found = match (&context.settings.column, fields) {
        (Some(asked), _) => fields
            .iter()
            .find(|pick| pick.field.eq_ignore_ascii_case(asked)),
        (None, [only]) => Some(only),
        (None, _) => preferred
            .iter()
            .find_map(|wanted| {
                fields
                    .iter()
                    .find(|pick| role(&pick.field) == Some(*wanted))
            })
            .or(fields.iter().find(|pick| Some(pick.column) == by_shape)),
    };
    match (found, &context.settings.column) {
        (Some(pick), _) => {
            assume_column(pick, fields, context);
            Ok(pick.clone())
        }
        (None, _) if fields.is_empty() => Err(context.error(
            Code::NoValues,
            None,
            "no column holds values",
            "Give a column of prices or returns",
        )),
        (None, asked) => {
            let cause = asked
                .as_ref()
                .map_or("several columns could be the value".into(), |asked| {
                    format!("no column is headed {}", quoted(asked))
                });
            Err(context.ask(
                context.at(None),
                cause,
                "Which column holds the prices or returns?",
                "column",
                column_choices(fields),
            ))
        }
    }
}

fn column_choices(fields: &[Pick]) -> Vec<(String, String)> {
    fields
        .iter()
        .map(|pick| (pick.field.clone(), pick.field.clone()))
        .collect()
}

fn assume_column(pick: &Pick, fields: &[Pick], context: &mut Context) {
    context.assume_text(
        "column",
        "Column of values",
        &pick.field,
        column_choices(fields),
    );
}
