//! What a chart shows, apart from how it is drawn.

use super::table::{Cell, Table};
use crate::base::SortByNumber;
use crate::base::{Format, Stamp};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    /// A name for files.
    pub id: String,
    pub title: String,
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    pub traces: Vec<Trace>,
    /// Drawn in place of traces.
    pub grid: Option<Grid>,
    /// Each point stands alone, and traces share no x values.
    pub is_scatter: bool,
    /// Points show their labels, where those have room.
    pub is_labelled: bool,
    /// The view's main chart, which gets more room.
    pub is_lead: bool,
    /// It is of a run that has not ended.
    pub is_partial: bool,
    /// The numbers behind it, where it draws several of them as one.
    pub in_full: Option<Table>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub label: String,
    pub format: Format,
    pub is_log: bool,
    pub includes_zero: bool,
    /// The axis spans at least this, so that it stays still while points arrive.
    pub span: Option<(f64, f64)>,
    /// Marks in place of round numbers, where the values stand for words.
    pub names: Vec<(f64, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Colour {
    /// The benchmark's.
    Ink,
    Muted,
    /// Many small things together.
    Faint,

    /// A place in the palette: a strategy's index, or an asset's rank.
    Nth(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Mark {
    Line,
    Dashed,
    /// Faint lines, broken at each NaN.
    Threads,
    /// Stacked on the areas before it.
    Area,
    /// Filled over each point's range.
    Band,
    Bars,
    /// With a whisker over each point's range, if it has one.
    Dots,
    /// Dots joined by a line.
    Path,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    pub name: String,
    pub colour: Colour,
    pub mark: Mark,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub range: Option<(f64, f64)>,
    pub label: String,
    /// The index of the sweep's point, whose backtest a click opens.
    pub link: Option<usize>,
}

/// A heat map, row after row. A cell is from -1 to 1, or NaN for none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    pub cells: Vec<f64>,
    /// Rows are strips along time, without lines between their cells.
    pub is_strips: bool,
}

impl Axis {
    pub fn new(label: impl Into<String>, format: Format) -> Self {
        Self {
            label: label.into(),
            format,
            ..Self::default()
        }
    }

    pub fn dates(dates: &[Stamp]) -> Self {
        let format = Format::of_stamp(dates[0]);
        let span = Some((
            dates[0].number().into(),
            dates[dates.len() - 1].number().into(),
        ));
        Self {
            span,
            ..Self::new(
                if format == Format::Date {
                    "Date"
                } else {
                    "Row"
                },
                format,
            )
        }
    }

    pub fn with_zero(self) -> Self {
        Self {
            includes_zero: true,
            ..self
        }
    }

    pub fn logarithmic(self) -> Self {
        Self {
            is_log: true,
            ..self
        }
    }
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self {
            x,
            y,
            ..Self::default()
        }
    }
}

impl Trace {
    pub fn new(
        name: impl Into<String>,
        colour: Colour,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self {
            name: name.into(),
            colour,
            mark,
            points: points.into_iter().map(|(x, y)| Point::at(x, y)).collect(),
        }
    }

    pub fn over(
        dates: &[Stamp],
        name: impl Into<String>,
        colour: Colour,
        mark: Mark,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self::new(
            name,
            colour,
            mark,
            dates.iter().map(|date| date.number().into()).zip(values),
        )
    }

    /// The point at `x`, of points that are in order.
    pub fn find(&self, x: f64) -> Option<&Point> {
        self.points
            .binary_search_by(|point| point.x.total_cmp(&x))
            .ok()
            .map(|at| &self.points[at])
            .filter(|point| !point.y.is_nan())
    }
}

impl Chart {
    pub fn new(
        id: &str,
        title: impl Into<String>,
        caption: impl Into<String>,
        x: Axis,
        y: Axis,
    ) -> Self {
        Self {
            id: id.into(),
            title: title.into(),
            caption: caption.into(),
            x,
            y,
            ..Self::default()
        }
    }

    /// Every x of any trace, in order.
    pub fn positions(&self) -> Vec<f64> {
        let mut positions: Vec<f64> = self
            .traces
            .iter()
            .flat_map(|trace| &trace.points)
            .map(|point| point.x)
            .collect();
        positions.sort_by_number(|it| *it);
        positions.dedup();
        positions
    }

    /// The numbers behind the chart.
    pub fn table(&self) -> Table {
        let mut table = self.in_full.clone().unwrap_or_else(|| self.numbers());
        if self.is_partial {
            table.mark_first_heading();
        }
        table
    }

    fn numbers(&self) -> Table {
        let mut table = Table::new(&self.id, &self.title, &self.caption, &[]);
        let y = |value: f64| Cell::Number(value, self.y.format);
        if let Some(grid) = &self.grid {
            std::iter::once("Series")
                .chain(grid.columns.iter().map(String::as_str))
                .for_each(|name| table.add_column(name));
            let row = |(name, cells): (&String, &[f64])| {
                [Cell::text(name)]
                    .into_iter()
                    .chain(cells.iter().copied().map(y))
                    .collect()
            };
            table.rows = grid
                .rows
                .iter()
                .zip(grid.cells.chunks(grid.columns.len().max(1)))
                .map(row)
                .collect();
        } else if self.is_scatter {
            let has_ranges = self
                .traces
                .iter()
                .flat_map(|trace| &trace.points)
                .any(|point| point.range.is_some());
            let width = if has_ranges { 6 } else { 4 };
            [
                "Series",
                "Point",
                &self.x.label,
                &self.y.label,
                "From",
                "To",
            ]
            .into_iter()
            .take(width)
            .for_each(|name| table.add_column(name));
            for trace in self
                .traces
                .iter()
                .filter(|trace| trace.mark != Mark::Threads)
            {
                for point in &trace.points {
                    let (from, to) = point
                        .range
                        .map_or((Cell::Empty, Cell::Empty), |range| (y(range.0), y(range.1)));
                    let row = [
                        Cell::Keyed(trace.name.clone(), trace.colour),
                        Cell::text(&point.label),
                        Cell::Number(point.x, self.x.format),
                        y(point.y),
                        from,
                        to,
                    ];
                    table.rows.push(row.into_iter().take(width).collect());
                }
            }
        } else {
            let positions = self.positions();
            table.add_column(&self.x.label);
            table.rows = positions
                .iter()
                .map(|x| vec![Cell::Number(*x, self.x.format)])
                .collect();
            for trace in &self.traces {
                let parts: &[&str] = if trace.mark == Mark::Band {
                    &[", from", ", to"]
                } else {
                    &[""]
                };
                for (part, suffix) in parts.iter().enumerate() {
                    table.add_column(format!("{}{suffix}", trace.name));
                    let value = |point: &Point| {
                        point
                            .range
                            .filter(|_| trace.mark == Mark::Band)
                            .map_or(point.y, |range| [range.0, range.1][part])
                    };
                    let cell = |point: &Point| {
                        if point.label.is_empty() {
                            y(value(point))
                        } else {
                            Cell::text(&point.label)
                        }
                    };
                    table
                        .rows
                        .iter_mut()
                        .zip(&positions)
                        .for_each(|(row, x)| row.push(trace.find(*x).map_or(Cell::Empty, cell)));
                }
            }
        }
        table
    }
}
