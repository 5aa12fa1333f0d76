//! How numbers are written for people.

use super::calendar::{Day, Stamp};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Format {
    /// Three or four significant digits.
    #[default]
    Number,
    Money,
    /// Money to the cent, however large.
    Cents,
    /// Two decimals, or as many as a price has within seven digits.
    Price,
    /// A fraction, shown as a percentage.
    Percent,
    /// The same, with two decimals however small it is, so that a column lines up.
    Points,
    Count,

    /// A count of days, as in [`Day`].
    Date,
    /// Every digit that was given.
    Exact,
}

pub const UNDEFINED: &str = "n/a";

impl Format {
    pub fn of_stamp(stamp: Stamp) -> Self {
        if matches!(stamp, Stamp::Day(_)) {
            Self::Date
        } else {
            Self::Count
        }
    }

    pub fn show(self, value: f64) -> String {
        let size = value.abs();
        match self {
            _ if !value.is_finite() => UNDEFINED.into(),
            Self::Date => Day(value as i32).to_string(),
            Self::Count => fixed(value, 0),
            Self::Money => fixed(value, if size >= 1e5 { 0 } else { 2 }),
            Self::Cents => fixed(value, 2),
            Self::Price => {
                let short = Self::quoted(size).to_string();
                fixed(
                    value,
                    short
                        .split_once('.')
                        .map_or(0, |parts| parts.1.len())
                        .max(2),
                )
            }
            Self::Percent => {
                fixed(
                    100.0 * value,
                    if (1e-6..1e-3).contains(&size) { 4 } else { 2 },
                ) + "%"
            }
            Self::Points => fixed(100.0 * value, 2) + "%",
            Self::Exact => crate::base::json::plain_number(value),
            Self::Number if size < 1e-14 => "0".into(),
            Self::Number if !(1e-3..1e12).contains(&size) => {
                format!("{value:.2e}").replace('-', "−")
            }
            Self::Number => fixed(
                value,
                [100.0, 10.0, 1.0, 0.1, 0.01]
                    .iter()
                    .filter(|limit| size < **limit)
                    .count(),
            ),
        }
    }

    /// Without the digits that a vendor's single precision adds: 56.94, not 56.939999.
    pub fn quoted(price: f64) -> f64 {
        format!("{price:.6e}").parse().unwrap_or(price)
    }

    /// Money in a sentence, where cents would be noise.
    pub fn rounded(value: f64) -> String {
        if value.abs() >= 100.0 {
            fixed(value, 0)
        } else {
            Self::Number.show(value)
        }
    }
}

/// With thousands marks and a real minus sign, and never "−0".
pub fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = String::from(
        if value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit)) {
            "−"
        } else {
            ""
        },
    );
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && at < whole && (whole - at) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// "1 week", "2 weeks".
pub fn counted(count: usize, thing: &str) -> String {
    format!(
        "{} {thing}{}",
        fixed(count as f64, 0),
        if count == 1 { "" } else { "s" }
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_marked_and_zero_has_no_sign() {
        assert_eq!(fixed(-1_234_567.891, 2), "−1,234,567.89");
        assert_eq!(fixed(999.6, 0), "1,000");
        assert_eq!(fixed(-0.004, 2), "0.00");
    }

    #[test]
    fn the_digits_shown_follow_the_size() {
        assert_eq!(Format::Percent.show(0.1234), "12.34%");
        assert_eq!(Format::Percent.show(0.000_012), "0.0012%");
        assert_eq!(Format::Money.show(123_456.7), "123,457");
        assert_eq!(Format::Number.show(0.000_012), "1.20e−5");
        assert_eq!(Format::Money.show(f64::NAN), UNDEFINED);
    }
}
