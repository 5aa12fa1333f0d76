//! A row for each date and series, with a column that names the series.

use super::{Columns, Pick, SeriesLayout, choose};
use crate::base::Result;
use crate::base::statistics::count_distinct;
use crate::market::read::settings::Context;
use crate::market::read::vocabulary::{self, FieldRole};

impl Columns<'_> {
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
    pub(super) fn keys(&self, is_asked: bool) -> Option<(usize, usize)> {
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

    pub(super) fn long(&self, keys: (usize, usize), context: &mut Context) -> Result<SeriesLayout> {
        let values = self
            .numeric
            .iter()
            .filter(|&&column| column != keys.0 && column != keys.1);
        let picks: Vec<Pick> = values
            .map(|&column| Pick {
                column,
                name: String::new(),
                field: self.field_name(column),
                events: None,
            })
            .collect();
        // A database's own returns allow for splits and dividends, and its plain prices do not.
        let pick = choose(
            &picks,
            &[
                FieldRole::Adjusted,
                FieldRole::Return,
                FieldRole::Close,
                FieldRole::Price,
            ],
            None,
            context,
        )?;
        let pick = self.with_events(pick, &picks, context);
        Ok(SeriesLayout {
            picks: vec![pick],
            keys: Some(keys),
            is_named_by_field: false,
        })
    }
}
