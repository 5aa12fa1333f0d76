//! Open, high, low and close, known by their numbers where the headings are in an unknown language.

use super::Columns;
use crate::market::read::numbers::{Decimal, read_number};

impl Columns<'_> {
    /// The column of closes, if the first four columns are those of bars.
    pub(super) fn close_by_shape(&self) -> Option<usize> {
        let (table, four) = (
            self.table,
            self.numeric.get(..4).filter(|_| self.numeric.len() <= 12)?,
        );
        let moments = &table.date_columns.first()?.moments;
        let mut order: Vec<usize> = (0..table.rows.len().min(2000)).collect();
        order.sort_by_key(|&row| moments[row]);
        [Decimal::Point, Decimal::Comma]
            .into_iter()
            .find_map(|decimal| {
                let values = |&index: &usize| {
                    four.iter()
                        .map(|&column| {
                            Some(read_number(self.cell(table.rows[index], column), decimal)?.0)
                        })
                        .collect::<Option<Vec<f64>>>()
                };
                close_of(&order.iter().filter_map(values).collect::<Vec<_>>())
                    .map(|close| four[close])
            })
    }
}

/// A bar has a high, a low and two values between them, of which the open is the one that follows
/// the other's day before.
fn close_of(bars: &[Vec<f64>]) -> Option<usize> {
    let bounds = |at: usize, sign: f64| {
        50 * bars
            .iter()
            .filter(|bar| bar.iter().any(|value| sign * (bar[at] - value) < 0.0))
            .count()
            <= bars.len()
    };
    let high = (0..4)
        .find(|&at| bounds(at, 1.0))
        .filter(|_| bars.len() >= 8)?;
    let low = (0..4).find(|&at| at != high && bounds(at, -1.0))?;
    let inner: Vec<usize> = (0..4).filter(|at| ![high, low].contains(at)).collect();
    let overnight = |close: usize, open: usize| {
        bars.windows(2)
            .map(|pair| (pair[1][open] - pair[0][close]).abs())
            .sum::<f64>()
    };
    let is_narrow = 2 * bars.iter().filter(|bar| bar[high] < 1.2 * bar[low]).count() > bars.len();
    let crossings = bars
        .windows(2)
        .filter(|pair| {
            (pair[0][inner[0]] > pair[0][inner[1]]) != (pair[1][inner[0]] > pair[1][inner[1]])
        })
        .count();
    let close = [(inner[0], inner[1]), (inner[1], inner[0])]
        .into_iter()
        .find(|&(close, open)| overnight(close, open) < 0.7 * overnight(open, close))?;
    let ranges: Vec<f64> = bars.iter().map(|bar| bar[high] - bar[low]).collect();
    (is_narrow && 5 * crossings > bars.len() && is_new_each_day(&ranges)).then_some(close.0)
}

/// A bar's range differs from the last by about 40%, while the gap between two series carries over.
/// A short table must show more, since series that start together have had no time to part.
fn is_new_each_day(ranges: &[f64]) -> bool {
    let changes: f64 = ranges
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .sum();
    changes > (0.15 + 2.0 / ranges.len() as f64) * ranges.iter().sum::<f64>()
}
