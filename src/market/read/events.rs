//! Reads the columns of dividends and splits beside a close.

use super::adjustment::{self, Quotes};
use super::columns::RawSeries;
use super::grid::visible;
use super::numbers::{Decimal, is_missing, read_number};
use super::settings::{CloseKind, Context, quoted};
use super::table::DataTable;
use crate::base::{Code, Day, Result, SortByNumber, listing, needs_extras};
use crate::market::{CorporateAction, Series};

/// The columns that go with a series' close.
#[derive(Clone, Copy)]
pub struct EventColumns {
    pub dividend: Option<usize>,
    pub split: Option<usize>,
    /// An adjusted close, where the series' own column is a plain one.
    pub adjusted: Option<usize>,
    /// What the headings suggest that the close is.
    pub likely: CloseKind,
}

/// What a series' rows hold in those columns, in date order.
pub struct Events {
    pub columns: EventColumns,
    actions: Vec<CorporateAction>,
    adjusted: Vec<(Day, f64)>,
}

/// A split is a ratio, or new shares for old ones, as in "4:1", "4/1" or "4-for-1".
fn read_split(cell: &str, decimal: Decimal) -> Option<f64> {
    let number = |text: &str| Some(read_number(text.trim_matches([' ', '-']), decimal)?.0);
    let text = visible(cell).to_lowercase();
    match text
        .split_once([':', '/'])
        .or_else(|| text.split_once("for"))
    {
        Some((new, old)) => Some(number(new)? / number(old)?),
        None => Some(read_number(cell, decimal)?.0),
    }
}

impl Events {
    pub fn read(own: &RawSeries, table: &DataTable, context: &Context) -> Result<Option<Self>> {
        let Some(columns) = own.pick.events else {
            return Ok(None);
        };
        needs_extras!("dividends and splits");
        let (grid, decimal) = (table.grid, context.decimal);
        let mut events = Self {
            columns,
            actions: Vec::new(),
            adjusted: Vec::new(),
        };
        let all_rows = 0..if own.key_rows.is_empty() {
            table.rows.len()
        } else {
            0
        };
        for index in all_rows.chain(own.key_rows.iter().copied()) {
            let row = table.rows[index];
            let day = match table
                .dates_of(own.pick.column)
                .map(|dates| dates.moments[index])
            {
                Some(Some((day, _))) => day,
                Some(None) => continue,
                None => Day(index as i32),
            };
            let cell =
                |column: Option<usize>| Some(grid.cell(row, column?)).filter(|it| !is_missing(it));
            let checked = |cell: &str, value: Option<f64>, what: &str| {
                value
                    .filter(|value| (0.0..1e15).contains(value))
                    .ok_or_else(|| {
                        let cause =
                            format!("{} is not a {what} of {}", quoted(cell), own.pick.name);
                        let remedy = "Give a number of zero or more, or leave the cell empty";
                        context.error(Code::BadValue, Some(grid.line(row)), cause, remedy)
                    })
            };
            let number = |cell: &str| Some(read_number(cell, decimal)?.0);
            let dividend =
                cell(columns.dividend).map_or(Ok(0.0), |it| checked(it, number(it), "dividend"))?;
            let split = cell(columns.split)
                .map_or(Ok(1.0), |it| checked(it, read_split(it, decimal), "split"))?;
            // A day without a split has 1 in some files, and 0 in others.
            let split = if split == 0.0 { 1.0 } else { split };
            if dividend > 0.0 || split != 1.0 {
                events.actions.push(CorporateAction {
                    day,
                    dividend,
                    split,
                });
            }
            let adjusted = cell(columns.adjusted)
                .and_then(number)
                .filter(|it| *it > 0.0);
            events.adjusted.extend(adjusted.map(|close| (day, close)));
        }
        events.actions.sort_by_number(|action| action.day.0.into());
        // A row that the file repeats is one event.
        events.actions.dedup();
        events.adjusted.sort_by_number(|it| it.0.0.into());
        Ok(Some(events))
    }

    /// Beside a series' closes. An event on a day without a close counts on the next day with one.
    fn beside(&self, series: &Series) -> Quotes {
        let mut actions: Vec<(usize, CorporateAction)> = Vec::new();
        for action in &self.actions {
            let place = series.days.partition_point(|day| *day < action.day);
            let Some(&day) = series.days.get(place) else {
                break;
            };
            match actions.last_mut().filter(|last| last.0 == place) {
                Some((_, last)) => {
                    last.dividend = last.dividend / action.split + action.dividend;
                    last.split *= action.split;
                }
                None => actions.push((place, CorporateAction { day, ..*action })),
            }
        }
        let adjusted_on = |day: &Day| {
            let place = self.adjusted.binary_search_by_key(day, |it| it.0).ok()?;
            Some(self.adjusted[place].1)
        };
        Quotes {
            closes: series.values.clone(),
            adjusted: series.days.iter().map(adjusted_on).collect(),
            actions,
            columns: self.columns,
        }
    }
}

/// Makes each series that has events one of prices as they were traded.
pub fn apply(all: &mut [Series], events: &[Option<Events>], context: &mut Context) -> Result<()> {
    let listed = all.iter_mut().zip(events);
    let listed =
        listed.filter_map(|(series, events)| Some((events.as_ref()?.beside(series), series)));
    let (quotes, series): (Vec<Quotes>, Vec<&mut Series>) = listed.unzip();
    if quotes.is_empty() {
        return Ok(());
    }
    let kind = adjustment::close_kind(&quotes, context)?;
    let mut incomplete = Vec::new();
    for (quotes, series) in quotes.into_iter().zip(series) {
        series.set_traded(quotes.as_traded(kind));
        if let Some(adjusted) = quotes.contradicting(&series.values) {
            (series.values, series.traded) = (adjusted.to_vec(), None);
            incomplete.push(series.name.clone());
        }
    }
    if !incomplete.is_empty() {
        let text = format!(
            "the adjusted closes of {} show dividends or splits that the file does not list, so they are read as adjusted prices alone.",
            listing(&incomplete)
        );
        context.note(Code::EventsIncomplete, text);
    }
    Ok(())
}
