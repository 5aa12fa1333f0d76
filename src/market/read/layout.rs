//! Which columns hold series, and what the series are called.

mod bars;
mod wide;

use super::grid::{MAX_SERIES, visible};
use super::numbers::is_number;
use super::settings::{Context, LayoutKind, quoted};
use super::table::DataTable;
use super::vocabulary::{self, Role, role};
use crate::base::statistics::count_distinct;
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

    fn ticker_column(&self) -> Option<usize> {
        let ranked = self
            .textual
            .iter()
            .chain(&self.numeric)
            .filter_map(|&column| Some((vocabulary::ticker_rank(self.heading(column))?, column)));
        // "Stock" or "Fund" above numbers is a series. Tickers can be numbers too, but then they
        // repeat.
        ranked
            .filter(|(_, column)| self.textual.contains(column) || self.repeats(*column))
            .min()
            .map(|found| found.1)
    }

    fn repeats(&self, column: usize) -> bool {
        self.table
            .filled(column)
            .all(|cell| !cell.contains(['.', ',']))
            && 2 * count_distinct(self.table.filled(column)) <= self.table.rows.len()
    }

    /// The columns that identify and name the series of a long table.
    fn keys(&self, is_asked: bool) -> Option<(usize, usize)> {
        let moments = &self.table.date_columns.first()?.moments;
        let distinct = |key: Option<usize>| {
            let rows = moments.iter().zip(&self.table.rows);
            count_distinct(rows.map(|(moment, &row)| (*moment, key.map(|key| self.cell(row, key)))))
        };
        let id = self
            .numeric
            .iter()
            .chain(&self.textual)
            .copied()
            .find(|&column| vocabulary::is_id(self.heading(column)) && self.repeats(column));
        let name = self.ticker_column().or(id).or_else(|| {
            let (apart, best) = self
                .textual
                .iter()
                .rev()
                .take(20)
                .map(|&column| (distinct(Some(column)), column))
                .max_by_key(|found| found.0)?;
            (is_asked || 5 * apart > 6 * distinct(None)).then_some(best)
        });
        // Codes of digits, under a heading in any language, tell apart the rows of one date.
        let is_code =
            |&column: &usize| self.repeats(column) && distinct(Some(column)) == moments.len();
        let has_repeats = || self.numeric.len() > 1 && 2 * distinct(None) <= moments.len() + 1;
        let name = name.or_else(|| {
            self.numeric
                .iter()
                .copied()
                .take(3)
                .filter(|it| self.repeats(*it) && has_repeats())
                .find(is_code)
        })?;
        Some((id.unwrap_or(name), name))
    }

    fn long(&self, keys: (usize, usize), context: &mut Context) -> Result<SeriesLayout> {
        let values = self
            .numeric
            .iter()
            .filter(|&&column| column != keys.0 && column != keys.1);
        let picks: Vec<Pick> = values
            .map(|&column| Pick {
                column,
                name: String::new(),
                field: self.field_name(column),
            })
            .collect();
        // A database's own returns allow for splits and dividends, and its plain prices do not.
        let pick = choose(
            &picks,
            &[Role::Adjusted, Role::Return, Role::Close, Role::Price],
            None,
            context,
        )?;
        self.note_dividends(&picks, std::slice::from_ref(&pick), context);
        Ok(SeriesLayout {
            picks: vec![pick],
            keys: Some(keys),
            is_named_by_field: false,
        })
    }

    /// A price that is not adjusted falls by each dividend.
    fn note_dividends(&self, fields: &[Pick], picks: &[Pick], context: &mut Context) {
        let is_paid = |pick: &&Pick| {
            let mut cells = self.table.filled(pick.column);
            vocabulary::is_dividend(&pick.field)
                && cells.any(|cell| cell.contains(|digit| ('1'..='9').contains(&digit)))
        };
        // The one source that has this column gives adjusted closes.
        let is_adjusted = fields.iter().any(|pick| pick.field == "Stock Splits");
        let is_plain = |pick: &&Pick| {
            !is_adjusted && matches!(role(&pick.field), Some(Role::Close | Role::Price))
        };
        if let Some((dividends, price)) =
            fields.iter().find(is_paid).zip(picks.iter().find(is_plain))
        {
            context.note(
                Code::DividendsLeftOut,
                format!(
                    "the column {} is left out, so unless {} is adjusted for it, each payment \
                     counts as a loss. Give adjusted prices or total returns.",
                    dividends.field, price.field
                ),
            );
        }
    }

    fn field_name(&self, column: usize) -> String {
        Some(one_line(self.heading(column)))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| format!("column {}", column + 1))
    }

    /// Each column as a field of an owner, if that is what the columns are. The owner may be
    /// unnamed.
    fn fields(&self, context: &Context) -> Option<Vec<Pick>> {
        let are_fields = |fields: &[&str]| {
            let roles: Vec<Role> = fields.iter().filter_map(|field| role(field)).collect();
            let (has_value, others) = (
                roles.iter().any(|role| *role < Role::Return),
                roles.iter().filter(|role| **role == Role::Other).count(),
            );
            // LOW, OPEN and NAV are tickers too. Among other tickers, only a close or a high shows quotes.
            let is_quote = |field: &&str| ["CLOSE", "HIGH", "PRICE", "LAST"].contains(field);
            let are_tickers = roles.len() < fields.len()
                && !fields.iter().any(is_quote)
                && fields
                    .iter()
                    .all(|field| role(field).is_none() || vocabulary::is_like_a_ticker(field))
                && fields
                    .iter()
                    .any(|field| role(field).is_none() && vocabulary::is_like_a_ticker(field));
            has_value
                && !are_tickers
                && (roles.len() == fields.len()
                    || others > 0 && 4 * roles.len() >= fields.len()
                    || others > 3 && fields.len() < 100)
        };
        let cells = |row: usize| {
            self.numeric
                .iter()
                .map(|&column| self.cell(row, column))
                .collect::<Vec<_>>()
        };
        let picks = |pairs: Vec<(&str, &str)>| {
            Some(
                self.numeric
                    .iter()
                    .zip(pairs)
                    .map(|(&column, (name, field))| Pick {
                        column,
                        name: one_line(name),
                        field: one_line(field),
                    })
                    .collect(),
            )
        };
        if let Some(row) = self
            .headings
            .iter()
            .copied()
            .rfind(|&row| are_fields(&cells(row)))
        {
            let fields = cells(row);
            let owners = self
                .headings
                .iter()
                .rev()
                .filter(|&&other| other != row)
                .map(|&other| self.owners(other))
                .find(|owners| {
                    let is_one_owner = count_distinct(&fields) == fields.len();
                    let is_unique = count_distinct(owners.iter().zip(&fields)) == fields.len();
                    is_unique && !is_one_owner
                });
            // One owner's name stands above every field, where a title would stand above only the
            // first.
            let only = || {
                self.headings
                    .iter()
                    .map(|&other| cells(other))
                    .find(|names| {
                        names.len() > 1
                            && names.iter().all(|name| *name == names[0])
                            && is_name(names[0])
                    })
            };
            let lone = || {
                self.headings
                    .iter()
                    .filter(|&&other| other > row)
                    .map(|&other| cells(other))
                    .find(|names| names.len() == 1 && is_name(names[0]))
            };
            return picks(
                owners
                    .or_else(only)
                    .or_else(lone)
                    .unwrap_or(vec![""; fields.len()])
                    .into_iter()
                    .zip(fields)
                    .collect(),
            );
        }
        let joined: Option<Vec<(&str, &str)>> = self
            .numeric
            .iter()
            .map(|&column| vocabulary::owner_and_field(self.heading(column)))
            .collect();
        if let Some(pairs) = joined.filter(|pairs| {
            pairs.iter().any(|pair| role(pair.1) == Some(Role::Other))
                && pairs.iter().any(|pair| role(pair.1) < Some(Role::Return))
        }) {
            return picks(pairs);
        }
        let is_asked = context.settings.layout == Some(LayoutKind::Fields)
            || context.settings.column.is_some();
        (is_asked || self.close_by_shape().is_some()).then(|| {
            self.numeric
                .iter()
                .map(|&column| Pick {
                    column,
                    name: String::new(),
                    field: self.field_name(column),
                })
                .collect()
        })
    }

    /// The heading in `row` of each numeric column. A merged cell leaves its text in its first
    /// column only.
    fn owners(&self, row: usize) -> Vec<&'a str> {
        let mut last = "";
        let filled: Vec<&str> = (0..self.table.grid.width())
            .map(|column| self.cell(row, column))
            .map(|cell| {
                last = if cell.is_empty() { last } else { cell };
                last
            })
            .collect();
        self.numeric.iter().map(|&column| filled[column]).collect()
    }

    fn one_field_each(&self, fields: Vec<Pick>, context: &mut Context) -> Result<SeriesLayout> {
        let mut owners: Vec<&str> = Vec::new();
        for pick in &fields {
            owners.extend(Some(pick.name.as_str()).filter(|name| !owners.contains(name)));
            check_count(owners.len(), context)?;
        }
        let by_shape = if owners.len() == 1 {
            self.close_by_shape()
        } else {
            None
        };
        let mut picks = Vec::new();
        for owner in owners {
            let own: Vec<Pick> = fields
                .iter()
                .filter(|pick| pick.name == owner)
                .cloned()
                .collect();
            picks.push(choose(
                &own,
                &[Role::Adjusted, Role::Close, Role::Price, Role::Return],
                by_shape,
                context,
            )?);
        }
        self.note_dividends(&fields, &picks, context);
        // Among many measures of a company, the price is known by its field's name; a table of
        // quotes, by the file's.
        let is_named_by_field = picks[0].name.is_empty()
            && fields.len() > 12
            && 2 * fields
                .iter()
                .filter(|pick| role(&pick.field).is_some())
                .count()
                < fields.len();
        for pick in picks.iter_mut().filter(|pick| pick.name.is_empty()) {
            pick.name = if is_named_by_field {
                pick.field.clone()
            } else {
                context.stem().into()
            };
        }
        Ok(SeriesLayout {
            picks,
            keys: None,
            is_named_by_field,
        })
    }
}

/// The one of a series' fields that is its value.
fn choose(
    fields: &[Pick],
    preferred: &[Role],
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
    let choices = fields
        .iter()
        .map(|pick| (pick.field.clone(), pick.field.clone()))
        .collect();
    match (found, &context.settings.column) {
        (Some(pick), _) => {
            context.assume_text("column", "Column of values", &pick.field, choices);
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
                choices,
            ))
        }
    }
}
