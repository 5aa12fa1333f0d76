//! Amounts and floors as people state them.

use crate::base::json::{file_format, plain_number};
use crate::base::{Code, Error, Result, require};

file_format! {
    /// A level of wealth with penalties for ending below and above it.
    pub struct Floor {
        /// Money, or a percentage of the starting wealth such as "90%"; one value, or one a stage.
        pub level: PerStage<Amount>,
        /// The penalty for each unit of money below the level.
        pub below: Option<f64>,
        /// The penalty for each unit of money above the level.
        pub above: Option<f64>,
        /// In a study: the yearly rate at which the level grows.
        pub growth: Option<f64>,
        /// In a study: the floor is due only this many periods after the start. In a decision: the
        /// last stage that it counts in.
        pub due: Option<usize>,
        /// In a study: the level keeps its share of the highest wealth so far.
        pub trailing: Option<bool>,
    }
}

file_format! {
    #[serde(untagged, expecting = "one value, or a list with one value a stage")]
    pub enum PerStage<T> { Same(T), Each(Vec<T>) }
}

file_format! {
    #[serde(untagged, expecting = "an amount of money, or a percentage such as \"90%\"")]
    pub enum Amount { Money(f64), Percentage(String) }
}

/// Larger amounts would overflow when they are squared.
pub const MAX_MONEY: f64 = 1e18;
pub const AN_AMOUNT: &str = "an amount from 0 to 1e18; short positions and loans are not supported";

impl Floor {
    /// A fixed level, with a penalty for being below it.
    pub fn at(level: Amount, below: f64) -> Self {
        Self {
            level: PerStage::Same(level),
            below: Some(below),
            above: None,
            growth: None,
            due: None,
            trailing: None,
        }
    }

    /// What a form adds.
    pub fn usual() -> Self {
        Self::at(Amount::percent(90.0), 100.0)
    }

    pub fn penalty_below(&self) -> f64 {
        self.below.unwrap_or(1.0)
    }

    pub fn penalty_above(&self) -> f64 {
        self.above.unwrap_or(0.0)
    }

    /// Only being above the level is penalised, so it is no level to stay above.
    pub fn is_ceiling(&self) -> bool {
        self.penalty_below() == 0.0 && self.penalty_above() > 0.0
    }
}

impl Amount {
    pub fn percent(percent: f64) -> Self {
        Self::Percentage(plain_number(percent) + "%")
    }

    pub fn in_money(&self, starting_wealth: f64, key: &str) -> Result<f64> {
        let money = match self {
            Self::Money(money) => *money,
            Self::Percentage(text) => {
                let percent = text
                    .trim()
                    .strip_suffix('%')
                    .and_then(|number| number.trim().parse::<f64>().ok());
                let remedy = "Give money as a number, such as 900, or a percentage of the \
                              starting wealth, such as \"90%\"";
                let percent = percent.ok_or_else(|| {
                    Error::at_key(
                        Code::NotAnAmount,
                        key,
                        format!("\"{text}\" is not an amount"),
                        remedy,
                    )
                })?;
                if percent < 0.0 {
                    return Err(Error::at_key(
                        Code::OutOfRange,
                        key,
                        format!("\"{text}\" is below zero"),
                        remedy,
                    ));
                }
                percent * starting_wealth / 100.0
            }
        };
        require(key, money, 0.0..=MAX_MONEY, "an amount of zero or more")
    }
}

impl<T: Clone> PerStage<T> {
    pub fn values(&self) -> &[T] {
        match self {
            Self::Same(value) => std::slice::from_ref(value),
            Self::Each(values) => values,
        }
    }

    /// One value for each of `stages` stages.
    pub fn spread(&self, stages: usize, key: &str) -> Result<Vec<T>> {
        match self {
            Self::Same(value) => Ok(vec![value.clone(); stages]),
            Self::Each(values) if values.len() == stages => Ok(values.clone()),
            Self::Each(values) => {
                let cause = format!(
                    "the list has {} values, and the tree has {stages} stages",
                    values.len()
                );
                Err(Error::at_key(
                    Code::WrongLength,
                    key,
                    cause,
                    "Give one value a stage, or a single value for all",
                ))
            }
        }
    }
}
