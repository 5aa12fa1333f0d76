//! Puts a column in date order, and finds what is wrong or odd in it.

use super::columns::RawSeries;
use super::settings::{BadValues, Context, Duplicates, SettingChoice, quoted};
use super::table::DataTable;
use crate::base::SortByNumber;
use crate::base::{Code, Day, Note, Stamp};
use crate::market::{Kind, Series};

/// More notes than this about one series are counted, not listed.
pub const MAX_NOTES: usize = 5;

#[derive(Clone)]
struct Entry {
    day: Day,
    time: u32,
    index: u32,
    value: f64,
}

struct Tidier<'a, 'b> {
    series: Series,
    column: usize,
    table: &'a DataTable<'a>,
    context: &'a mut Context<'b>,
    notes: usize,
}

pub fn tidy(column: RawSeries, kind: Kind, table: &DataTable, context: &mut Context) -> Series {
    let series = Series {
        file: context.reading.file.clone(),
        ..Series::made(column.pick.name, kind, Vec::new(), Vec::new())
    };
    let mut tidier = Tidier {
        series,
        column: column.pick.column,
        table,
        context,
        notes: 0,
    };
    let dates = table.dates_of(column.pick.column);
    let moment = |index: u32| {
        dates.map_or(Some((Day(index as i32), 0)), |dates| {
            dates.moments[index as usize]
        })
    };
    for &index in &column.unreadable {
        tidier.bad_value(
            index,
            moment(index).map(|moment| moment.0),
            "is not a number",
        );
    }
    let day = |index: u32| moment(index).map_or(Day(i32::MIN), |moment| moment.0);
    let usable = if kind == Kind::Prices { 1e-15 } else { -1.0 }..=1e15;
    // Most columns need nothing done, and this spares them three copies. A fold, unlike `all`, can
    // become vector code.
    if std::iter::once(Day(i32::MIN))
        .chain(column.rows.iter().copied().map(day))
        .is_sorted_by(|a, b| a < b)
        && column
            .values
            .iter()
            .fold(true, |all, value| all & usable.contains(value))
    {
        // The days take over the rows' memory.
        (tidier.series.days, tidier.series.values) =
            (column.rows.into_iter().map(day).collect(), column.values);
    } else {
        if kind == Kind::Prices {
            tidier.refuse_if_crossing_zero(&column.values);
        }
        let mut entries = Vec::with_capacity(column.values.len());
        for (&index, &value) in column.rows.iter().zip(&column.values) {
            match (moment(index), kind) {
                (None, _) => tidier.bad_value(index, None, "has no date beside it"),
                (Some((day, _)), Kind::Prices) if value <= 0.0 => {
                    let is_first = tidier.series.fault.is_none();
                    tidier.bad_value(
                        index,
                        Some(day),
                        "cannot be a price, which must be above zero",
                    );
                    tidier.series.has_zero_prices =
                        value == 0.0 && (is_first || tidier.series.has_zero_prices);
                }
                (Some((day, _)), Kind::Returns) if value < -1.0 => {
                    tidier.bad_value(index, Some(day), "is a loss of more than everything")
                }
                (Some((day, _)), _) if value > 1e15 || kind == Kind::Prices && value < 1e-15 => {
                    tidier.bad_value(index, Some(day), "is too extreme to compute with")
                }
                (Some((day, time)), _) => entries.push(Entry {
                    day,
                    time,
                    index,
                    value,
                }),
            }
        }
        entries.sort_by_number(|entry| f64::from(entry.day.0) * 1e9 + f64::from(entry.time));
        tidier.keep_one_a_day(&entries);
    }

    if column.missing_codes > 0 {
        tidier.note(
            Code::MissingValueCodes,
            None,
            format!(
                "{} values such as -99.99 or -999 are taken as missing.",
                column.missing_codes
            ),
        );
    }
    if tidier.notes > MAX_NOTES {
        let text = format!(
            "{} more notes like these are not listed.",
            tidier.notes - MAX_NOTES
        );
        tidier
            .context
            .notes
            .push(Note::general(Code::MoreNotes, text).about(&tidier.series.name));
    }
    tidier.series
}

impl Tidier<'_, '_> {
    fn stamp(&self, day: Day) -> Stamp {
        Stamp::new(day, self.table.is_dated())
    }

    fn note(&mut self, code: Code, day: Option<Day>, text: String) {
        self.notes += 1;
        if self.notes <= MAX_NOTES {
            self.context.notes.push(Note {
                date: day.map(|day| self.stamp(day)),
                ..Note::general(code, text).about(&self.series.name)
            });
        }
    }

    fn refuse<T: SettingChoice>(
        &mut self,
        index: u32,
        day: Option<Day>,
        cause: String,
        question: &str,
        refusal: T,
    ) {
        if self.series.fault.is_none() {
            let line = self.table.grid.line(self.table.rows[index as usize]);
            let place = format!(
                "{}, {}{}",
                self.context.at(Some(line)),
                self.series.name,
                day.map_or(String::new(), |day| format!(", {}", self.stamp(day)))
            );
            self.series.fault = Some(
                self.context
                    .ask(
                        place,
                        cause,
                        question,
                        T::KEY,
                        T::choices(|choice| choice != refusal),
                    )
                    .or_first("Correct the file, or leave the series out"),
            );
        }
    }

    /// Subtracting dividends can take old prices below zero. Those that are left above it give
    /// returns that are far too large, so leaving some out mends nothing.
    fn refuse_if_crossing_zero(&mut self, values: &[f64]) {
        let below = |values: &[f64]| values.iter().filter(|value| **value < 0.0).count();
        if values.windows(5).any(|run| below(run) == run.len()) {
            let cause = format!(
                "{} of {}'s values cannot be a price, which must be above zero",
                below(values),
                self.series.name
            );
            let remedy = "Download prices that are adjusted by ratios, not by subtracting \
                          dividends. If these are yearly yields, read the values as yields in \
                          percent";
            self.series.fault.get_or_insert(self.context.error(
                Code::BadValue,
                None,
                cause,
                remedy,
            ));
        }
    }

    fn bad_value(&mut self, index: u32, day: Option<Day>, what: &str) {
        let cause = format!(
            "{} {what}",
            quoted(
                self.table
                    .grid
                    .cell(self.table.rows[index as usize], self.column)
            )
        );
        match self.context.assume(
            self.context
                .settings
                .bad_values
                .unwrap_or(BadValues::Refuse),
        ) {
            BadValues::Skip => self.note(
                Code::BadValue,
                day,
                format!("{cause}, and is taken as missing."),
            ),
            BadValues::Refuse => {
                self.note(Code::BadValue, day, format!("{cause}."));
                self.refuse(
                    index,
                    day,
                    cause,
                    "Should such values count as missing?",
                    BadValues::Refuse,
                );
            }
        }
    }

    fn keep_one_a_day(&mut self, entries: &[Entry]) {
        self.series.days.reserve_exact(entries.len());
        self.series.values.reserve_exact(entries.len());
        let mut has_times = false;
        for same_day in entries.chunk_by(|a, b| a.day == b.day) {
            let last = &same_day[same_day.len() - 1];
            // Of prices through a day, the latest is its close.
            let rivals = &same_day[if self.series.kind == Kind::Prices {
                same_day.partition_point(|entry| entry.time < last.time)
            } else {
                0
            }..];
            has_times |= rivals.len() < same_day.len();
            let mut kept = last;
            if let Some(other) = rivals.iter().find(|entry| entry.value != last.value) {
                let cause = format!(
                    "this date has different values, {} and {}",
                    other.value, last.value
                );
                let rule = self.context.assume(
                    self.context
                        .settings
                        .duplicates
                        .unwrap_or(Duplicates::Refuse),
                );
                kept = if rule == Duplicates::First {
                    &rivals[0]
                } else {
                    last
                };
                self.note(
                    Code::DuplicateDate,
                    Some(last.day),
                    if rule == Duplicates::Refuse {
                        format!("{cause}.")
                    } else {
                        format!("{cause}; {} is kept.", kept.value)
                    },
                );
                if rule == Duplicates::Refuse {
                    self.refuse(
                        last.index,
                        Some(last.day),
                        cause,
                        "Which of a date's values should be kept?",
                        Duplicates::Refuse,
                    );
                    self.series.has_zero_prices = false;
                }
            }
            self.series.days.push(kept.day);
            self.series.values.push(kept.value);
        }
        if has_times {
            self.note(
                Code::SeveralPricesADay,
                None,
                "it has several prices a day, and the latest of each is taken.".into(),
            );
        }
    }
}
