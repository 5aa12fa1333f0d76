//! A column for each series.

use super::{Columns, Pick, SeriesLayout, one_line};
use crate::base::statistics::count_distinct;
use crate::base::{Code, Result, listing};
use crate::market::read::settings::{Context, quoted};
use crate::market::read::vocabulary::{self, FieldRole, role};
use std::collections::BTreeSet;

impl Columns<'_> {
    pub(super) fn wide(&self, context: &mut Context) -> Result<SeriesLayout> {
        let names_in = |row: usize| {
            let beside_own_dates = |column: usize| {
                self.table
                    .dates_of(column)
                    .filter(|_| self.table.date_columns.len() > 1)
                    .map_or("", |dates| self.cell(row, dates.column))
            };
            self.numeric
                .iter()
                .map(|&column| {
                    Some(self.cell(row, column))
                        .filter(|cell| !cell.is_empty())
                        .unwrap_or_else(|| beside_own_dates(column))
                })
                .collect::<Vec<_>>()
        };
        // A row of units or currencies names few columns apart. Of equals, the row that heads the
        // dates too is taken.
        let merit = |&row: &usize| {
            (
                count_distinct(names_in(row).into_iter().filter(|name| !name.is_empty())),
                self.table
                    .date_columns
                    .iter()
                    .any(|dates| vocabulary::is_date(self.cell(row, dates.column))),
            )
        };
        let names = self
            .headings
            .iter()
            .copied()
            .max_by_key(merit)
            .map_or(vec![""; self.numeric.len()], names_in);
        let mut picks: Vec<Pick> = Vec::new();
        let mut seen = BTreeSet::new();
        for (&column, heading) in self.numeric.iter().zip(names) {
            let name = match one_line(heading) {
                name if self.numeric.len() == 1
                    && (name.is_empty()
                        || role(&name).is_some_and(|role| role != FieldRole::Other)) =>
                {
                    context.stem().into()
                }
                name if name.is_empty() => format!("{} {}", context.stem(), picks.len() + 1),
                name => name,
            };
            if !seen.insert(name.clone()) {
                let line = self.headings.last().map(|&row| self.table.grid.line(row));
                return Err(context.error(
                    Code::DuplicateHeading,
                    line,
                    format!("two columns are headed {}", quoted(&name)),
                    "Give each series its own name",
                ));
            }
            picks.push(Pick {
                column,
                name,
                field: one_line(self.heading(column)),
                events: None,
            });
        }
        let ignored: Vec<String> = self
            .textual
            .iter()
            .map(|&column| {
                format!(
                    "{} (such as {})",
                    self.field_name(column),
                    quoted(self.table.filled(column).next().unwrap_or(""))
                )
            })
            .collect();
        if !ignored.is_empty() {
            context.note(
                Code::TextColumnsLeftOut,
                format!("columns of text are left out: {}.", listing(&ignored)),
            );
        }
        Ok(SeriesLayout {
            picks,
            keys: None,
            is_named_by_field: false,
        })
    }
}
