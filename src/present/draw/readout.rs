//! The values under the pointer.

use super::scale::Frame;
use crate::present::{Chart, Colour, Mark, Point, Trace};
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Readout {
    /// The crosshair's place, in CSS pixels.
    pub left: f64,
    pub top: Option<f64>,
    pub title: String,
    /// Names, colours and values.
    pub lines: Vec<(String, Colour, String)>,
    pub x: f64,
    pub link: Option<usize>,
}

impl Chart {
    fn shown<'a>(&'a self, hidden: &'a [String]) -> impl Iterator<Item = &'a Trace> {
        self.traces
            .iter()
            .filter(|trace| trace.mark != Mark::Threads && !hidden.contains(&trace.name))
    }

    fn value_text(&self, trace: &Trace, point: &Point) -> String {
        let show = |value: f64| self.y.format.show(value);
        match point.range {
            Some((from, to)) if trace.mark == Mark::Band => {
                format!("{} to {}", show(from), show(to))
            }
            Some((from, to)) => format!("{} ({} to {})", show(point.y), show(from), show(to)),
            None if self.is_scatter || point.label.is_empty() => show(point.y),
            None => point.label.clone(),
        }
    }

    fn point_readout(&self, frame: &Frame, trace: &Trace, point: &Point) -> Readout {
        let title = if point.label.is_empty() {
            trace.name.clone()
        } else {
            format!("{}: {}", trace.name, point.label)
        };
        let lines = [
            (&self.x.label, self.x.format.show(point.x)),
            (&self.y.label, self.value_text(trace, point)),
        ];
        let lines = lines
            .into_iter()
            .map(|(name, value)| (name.clone(), trace.colour, value))
            .collect();
        Readout {
            left: frame.x.pixel(point.x),
            top: Some(frame.y.pixel(point.y)),
            title,
            lines,
            x: point.x,
            link: point.link,
        }
    }

    fn column_readout(&self, frame: &Frame, x: f64, hidden: &[String]) -> Readout {
        let line = |trace: &Trace| {
            Some((
                trace.name.clone(),
                trace.colour,
                self.value_text(trace, trace.find(x)?),
            ))
        };
        let title = if self.x.label == "Date" {
            self.x.format.show(x)
        } else {
            format!("{} {}", self.x.label, self.x.format.show(x))
        };
        Readout {
            left: frame.x.pixel(x),
            top: None,
            title,
            lines: self.shown(hidden).filter_map(line).collect(),
            x,
            link: self.traces.iter().find_map(|trace| trace.find(x)?.link),
        }
    }

    /// Every stop of the crosshair, in the order that arrow keys visit them.
    pub fn readouts<'a>(&'a self, frame: &'a Frame, hidden: &'a [String]) -> Vec<Readout> {
        if self.is_scatter {
            let points = self
                .shown(hidden)
                .flat_map(|trace| trace.points.iter().map(move |point| (trace, point)));
            return points
                .filter(|(_, point)| (point.x + point.y).is_finite())
                .map(|(trace, point)| self.point_readout(frame, trace, point))
                .collect();
        }
        self.positions()
            .into_iter()
            .map(|x| self.column_readout(frame, x, hidden))
            .collect()
    }

    /// The stop that is nearest to a place in CSS pixels.
    pub fn readout(
        &self,
        frame: &Frame,
        (left, top): (f64, f64),
        hidden: &[String],
    ) -> Option<Readout> {
        if let Some(grid) = &self.grid {
            let (row, column) = (frame.y.value(top), frame.x.value(left));
            let (name, other) = (
                grid.rows.get(row as usize)?,
                grid.columns
                    .get(column as usize)
                    .filter(|_| column >= 0.0)?,
            );
            let value = self
                .y
                .format
                .show(grid.cells[row as usize * grid.columns.len() + column as usize]);
            let lines = vec![(self.y.label.clone(), Colour::Nth(0), value)];
            return Some(Readout {
                left,
                top: Some(top),
                title: format!("{name}, {other}"),
                lines,
                x: column,
                link: None,
            });
        }
        if self.is_scatter {
            let distance = |stop: &Readout| (stop.left - left).hypot(stop.top.unwrap_or(top) - top);
            return self
                .readouts(frame, hidden)
                .into_iter()
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        }
        let distance = |x: &f64| (frame.x.pixel(*x) - left).abs();
        let x = self
            .positions()
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(self.column_readout(frame, x, hidden))
    }
}
