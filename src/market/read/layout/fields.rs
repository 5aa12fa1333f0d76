//! Several columns for each series, such as its open, its close and its volume.

use super::{Columns, Pick, SeriesLayout, check_count, choose, is_name, one_line};
use crate::base::Result;
use crate::base::statistics::count_distinct;
use crate::market::read::settings::{Context, LayoutKind};
use crate::market::read::vocabulary::{self, FieldRole, role};

impl<'a> Columns<'a> {
    /// Each column as a field of an owner, if that is what the columns are. The owner may be
    /// unnamed.
    pub(super) fn fields(&self, context: &Context) -> Option<Vec<Pick>> {
        let are_fields = |fields: &[&str]| {
            let roles: Vec<FieldRole> = fields.iter().filter_map(|field| role(field)).collect();
            let (has_value, others) = (
                roles.iter().any(|role| *role < FieldRole::Return),
                roles
                    .iter()
                    .filter(|role| **role == FieldRole::Other)
                    .count(),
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
                        events: None,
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
            pairs
                .iter()
                .any(|pair| role(pair.1) == Some(FieldRole::Other))
                && pairs
                    .iter()
                    .any(|pair| role(pair.1) < Some(FieldRole::Return))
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
                    events: None,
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

    pub(super) fn one_field_each(
        &self,
        fields: Vec<Pick>,
        context: &mut Context,
    ) -> Result<SeriesLayout> {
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
            let preferred = [
                FieldRole::Adjusted,
                FieldRole::Close,
                FieldRole::Price,
                FieldRole::Return,
            ];
            let chosen = choose(&own, &preferred, by_shape, context)?;
            picks.push(self.with_events(chosen, &own, context));
        }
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
