//! What is wrong with one field by itself. A run stops at its first fault, and a form marks them all.

use super::fields::{Field, Input};
use super::state::Form;

/// The least and the most that these keys can be in any study.
const BOUNDS: [(&str, f64, f64); 18] = [
    ("portfolio.cash", 0.0, f64::INFINITY),
    ("costs.buy", 0.0, 1.0),
    ("costs.sell", 0.0, 1.0),
    ("costs.fixed", 0.0, f64::INFINITY),
    ("tax.short", 0.0, 1.0),
    ("tax.long", 0.0, 1.0),
    ("tax.dividends", 0.0, 1.0),
    ("tax.deduction", 0.0, f64::INFINITY),
    ("backtest.steps", 1.0, f64::INFINITY),
    ("scenarios.window", 1.0, f64::INFINITY),
    ("strategies.max_assets", 1.0, f64::INFINITY),
    ("strategies.max_weight", 0.0, 1.0),
    ("strategies.tax_aversion", 0.0, f64::INFINITY),
    ("limits.min_cash", 0.0, 1.0),
    ("limits.max_cash", 0.0, 1.0),
    ("limits.max_turnover", 0.0, 2.0),
    ("limits.min_holding", 0.0, 1.0),
    ("limits.min_trade", 0.0, f64::INFINITY),
];

const MISFIT: &str = "This does not fit here. Numbers have a decimal point, and no commas.";

impl Field {
    /// The message for a number that this field can never have.
    pub fn out_of_bounds(&self, number: f64) -> Option<String> {
        let &(_, least, most) = BOUNDS.iter().find(|bounds| bounds.0 == self.key)?;
        let unit = if self.input == Input::Percent {
            "%"
        } else {
            ""
        };
        let shown = |bound: f64| self.show(&bound.into()) + unit;
        if number < least {
            Some(format!("This cannot be less than {}.", shown(least)))
        } else {
            (number > most).then(|| format!("This cannot be more than {}.", shown(most)))
        }
    }
}

impl Form {
    /// The message for the field of a key, which holds `number` if it holds one.
    pub fn fault_at(&self, key: &str, number: Option<f64>) -> Option<String> {
        if self.is_misfit(key) {
            return Some(MISFIT.into());
        }
        number.and_then(|number| Field::of(key)?.out_of_bounds(number))
    }
}
