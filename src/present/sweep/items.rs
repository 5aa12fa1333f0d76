//! The results that have arrived, one for each strategy at each point.

use crate::base::Format::Number;
use crate::base::{Format, Result};
use crate::present::views::MEASURES;
use crate::present::{Axis, Cell, Chart, Colour, Mark, Point, Table, Trace};
use crate::study::Analysis;
use crate::study::sweep::{PointResult, StrategySummary, Sweep, SweepPoint};

/// The measures in the table of points.
const SHOWN: [&str; 6] = [
    "final_wealth",
    "tracking_error",
    "mae",
    "turnover",
    "costs",
    "max_drawdown",
];

/// One strategy at one point.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub index: usize,
    pub point: &'a SweepPoint,
    pub result: &'a PointResult,
    pub summary: &'a StrategySummary,
}

/// An axis, and how to read its value.
pub type Reader<'a> = (&'a str, Format, &'a dyn Fn(&Item) -> f64);

pub struct Items<'a> {
    pub sweep: &'a Sweep,
    pub all: Vec<Item<'a>>,
}

impl Item<'_> {
    /// NaN where it is undefined.
    pub fn tracking_error(&self) -> f64 {
        self.summary.metrics.tracking_error.unwrap_or(f64::NAN)
    }
}

impl<'a> Items<'a> {
    pub fn new(sweep: &'a Sweep, results: &'a [Option<Result<PointResult>>]) -> Self {
        let mut all = Vec::new();
        for (index, (point, result)) in sweep.points.iter().zip(results).enumerate() {
            let Some(Ok(result)) = result else { continue };
            let item = |summary| Item {
                index,
                point,
                result,
                summary,
            };
            all.extend(result.strategies.iter().map(item));
        }
        Self { sweep, all }
    }

    fn series_of<'b>(&self, item: &Item<'b>) -> &'b str {
        item.point
            .curve
            .map_or(&item.summary.name, |curve| curve.name())
    }

    pub fn scatter(
        &self,
        (id, title, caption): (&str, &str, &str),
        mark: Mark,
        x: Reader,
        y: Reader,
    ) -> Chart {
        let mut chart = Chart {
            is_scatter: true,
            ..Chart::new(id, title, caption, Axis::new(x.0, x.1), Axis::new(y.0, y.1))
        };
        let first_colour = match self.sweep.analysis {
            Analysis::Custom => 0,
            _ => self.sweep.place,
        };
        let mut curves = Vec::new();
        for item in &self.all {
            let name = self.series_of(item);
            let curve = (item.point.curve, item.point.curve.is_none().then_some(name));
            let at = curves
                .iter()
                .position(|known| *known == curve)
                .unwrap_or(curves.len());
            if at == curves.len() {
                curves.push(curve);
                chart
                    .traces
                    .push(Trace::new(name, Colour::Nth(first_colour + at), mark, []));
            }
            chart.traces[at].points.push(Point {
                label: item.point.label.clone(),
                link: Some(item.index),
                ..Point::at(x.2(item), y.2(item))
            });
        }
        chart
    }

    pub fn table(&self) -> Table {
        let shown = || {
            MEASURES
                .iter()
                .filter(|measure| SHOWN.contains(&measure.key))
        };
        let mut columns = vec![
            (self.sweep.parameter.as_str(), ""),
            ("Series", ""),
            ("First objective", "The optimum of the first decision."),
        ];
        columns.extend(shown().map(|measure| (measure.name, measure.help)));
        let mut table = Table::new("points", "Every point", "", &columns);
        for item in &self.all {
            let label = match self.sweep.analysis {
                Analysis::Trust => format!("{}, {}", item.point.value, item.point.label),
                Analysis::Correlation => item.point.value.to_string(),
                _ => item.point.label.clone(),
            };
            let mut row = vec![
                Cell::text(label),
                Cell::text(self.series_of(item)),
                Cell::measure(item.summary.first.map(|value| value.objective), Number),
            ];
            for measure in shown() {
                let value = (measure.of)(item.summary.into());
                row.push(Cell::measure(value, measure.format));
            }
            table.rows.push(row);
        }
        table
    }
}
