//! Checks what was read against the file's own total, which shows a row that is lost or doubled.

use super::position::Style;
use super::settings::{StatedTotal, ask};
use crate::base::{Code, Format, Result};

/// Totals may have accrued income in them.
const TOLERANCE: f64 = 0.02;

#[derive(Default)]
pub struct ValueTotals {
    /// The values of the holdings that were taken, without the cash, and of those left out.
    pub taken: f64,
    pub left_out: f64,
    /// Each row of totals: its value, and whether it calls itself a subtotal.
    pub stated: Vec<(f64, bool)>,
    /// Whether the values cannot be added, as in several currencies.
    pub are_mixed: bool,
}

impl ValueTotals {
    /// The file's total, if it has one that speaks of these rows.
    pub fn checked(&self, cash: f64, style: Style) -> Result<Option<f64>> {
        let stated = || self.stated.iter().map(|it| it.0);
        let Some(largest) = stated()
            .reduce(f64::max)
            .filter(|_| !self.are_mixed && self.taken > 0.0)
        else {
            return Ok(None);
        };
        let sums = [0.0, cash, self.left_out, cash + self.left_out].map(|more| self.taken + more);
        let agrees = |total: &f64| {
            sums.iter()
                .any(|sum| (sum - total).abs() <= TOLERANCE * total.abs())
        };
        if let Some(total) = [largest, stated().sum()]
            .into_iter()
            .chain(stated())
            .find(agrees)
        {
            return Ok(Some(total));
        }
        let may_be_a_part = largest < self.taken && (self.stated.len() > 1 || self.stated[0].1);
        if may_be_a_part || style.settings.total == Some(StatedTotal::Ignore) {
            return Ok(Some(largest).filter(|_| !may_be_a_part));
        }
        let [read, total] = [self.taken + cash, largest].map(|it| Format::Cents.show(it));
        let cause = format!(
            "its rows add up to {read}, and its own total is {total}, so some may be missing or listed twice"
        );
        Err(ask(
            Code::TotalDiffers,
            style.place,
            cause,
            "Are the rows right?",
            "total",
            &[("ignore", "Take the rows")],
        ))
    }
}
