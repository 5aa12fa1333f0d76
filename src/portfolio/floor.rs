//! Floors as people state them: fixed, growing, due at a horizon, or trailing the peak.

use super::amount::{Amount, Floor, PerStage};
use crate::base::{Code, Error, Result, at_most, in_percent, require};

/// A floor below this share of wealth is more likely a slip than a wish.
pub const LEAST_LIKELY_FLOOR: f64 = 0.3;
pub const MAX_FLOORS: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub struct FloorRule {
    /// At the start, for each stage.
    levels: Vec<f64>,
    /// For each stage, whether its level is a percentage.
    are_shares: Vec<bool>,
    /// The factor by which it grows each period.
    growth: f64,
    due: Option<usize>,
    /// For a trailing floor, the wealth of which `levels` are a share.
    trails_from: Option<f64>,
    /// Whether it was stated as a percentage, not in money.
    pub is_share: bool,
    pub is_ceiling: bool,
    /// The periods from its start to step 0. A portfolio that trades today may have begun on any
    /// earlier day.
    pub age: f64,
}

/// The one floor of a model that sets no penalties: the keys `floor`, `floor_growth` and so on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SingleFloor {
    pub level: Option<Amount>,
    pub growth: Option<f64>,
    pub due: Option<usize>,
    pub trailing: Option<bool>,
    /// The asset that holds what is not at risk.
    pub safe: Option<String>,
}

impl SingleFloor {
    /// As an entry of `floors`, with the usual penalty.
    pub fn listed(&self) -> Option<Floor> {
        Some(Floor {
            level: PerStage::Same(self.level.clone()?),
            growth: self.growth,
            due: self.due,
            trailing: self.trailing,
            ..Floor::usual()
        })
    }
}

impl From<&Floor> for SingleFloor {
    /// Of a level for each stage, wealth is measured against the first.
    fn from(floor: &Floor) -> Self {
        Self {
            level: floor.level.values().first().cloned(),
            growth: floor.growth,
            due: floor.due,
            trailing: floor.trailing,
            safe: None,
        }
    }
}

/// What turns a floor as it is stated into levels in money.
#[derive(Clone, Copy, Debug)]
pub struct FloorBasis {
    pub stages: usize,
    pub wealth: f64,
    pub periods_a_year: f64,
}

impl FloorRule {
    /// Errors name keys under `floors`.
    pub fn listed(floors: &[Floor], basis: FloorBasis) -> Result<Vec<Self>> {
        at_most("floors", floors.len(), MAX_FLOORS)?;
        let rule = |(index, floor)| {
            Self::new(floor, ["level", "growth", "due"], basis)
                .map_err(|error| error.under(&format!("floors[{index}]")))
        };
        floors.iter().enumerate().map(rule).collect()
    }

    pub fn single(floor: &SingleFloor, basis: FloorBasis) -> Result<Self> {
        let Some(floor) = floor.listed() else {
            return Err(Error::at_key(
                Code::MissingKey,
                "floor",
                "this model needs a floor",
                "Give one, such as 900 or \"90%\"",
            ));
        };
        Self::new(&floor, ["floor", "floor_growth", "floor_due"], basis)
    }

    fn new(floor: &Floor, keys: [&str; 3], basis: FloorBasis) -> Result<Self> {
        let [level_key, growth_key, due_key] = keys;
        let amounts = floor.level.spread(basis.stages, level_key)?;
        let in_money = |amount: &Amount| amount.in_money(basis.wealth, level_key);
        let levels = amounts.iter().map(in_money).collect::<Result<_>>()?;
        let wanted = in_percent("a yearly rate from -50% to below 100%", 0.02);
        let rate = require(growth_key, floor.growth.unwrap_or(0.0), -0.5..1.0, wanted)?;
        if floor.due == Some(0) {
            return Err(Error::at_key(
                Code::DueAtStart,
                due_key,
                "a floor cannot be due at the start",
                "Give the count of periods until it is due, 1 or more",
            ));
        }
        let is_percentage = |amount: &Amount| matches!(amount, Amount::Percentage(_));
        Ok(Self {
            levels,
            growth: libm::pow(1.0 + rate, 1.0 / basis.periods_a_year),
            due: floor.due,
            trails_from: (floor.trailing == Some(true)).then_some(basis.wealth),
            is_share: amounts.iter().any(is_percentage),
            is_ceiling: floor.is_ceiling(),
            are_shares: amounts.iter().map(is_percentage).collect(),
            age: 0.0,
        })
    }

    /// After deposits and withdrawals that have multiplied the starting wealth by `factor`. A
    /// percentage keeps its share, and money stays.
    pub fn rebase(&mut self, factor: f64) {
        for (level, _) in self
            .levels
            .iter_mut()
            .zip(&self.are_shares)
            .filter(|it| *it.1)
        {
            *level *= factor;
        }
        self.trails_from = self.trails_from.map(|start| start * factor);
    }

    pub fn trails(&self) -> bool {
        self.trails_from.is_some()
    }

    /// A trailing percentage is a share of the peak, wherever wealth began.
    pub fn depends_on_its_base(&self) -> bool {
        self.is_share != self.trails()
    }

    pub fn depends_on_its_age(&self) -> bool {
        self.growth != 1.0 || self.due.is_some()
    }

    /// Its level as the user gave it, in money.
    pub fn stated(&self) -> f64 {
        self.levels[0]
    }

    /// Whether wealth at this floor falls below it even in cash.
    pub fn outgrows(&self, cash_return: f64) -> bool {
        // A floor that grows at the rate of interest differs from it by rounding.
        self.due.is_none() && self.growth > 1.0 + cash_return + 1e-12
    }

    /// If it counts on one date only: the periods from step 0 to that date, and its level then.
    pub fn due(&self, peak: f64) -> Option<(f64, f64)> {
        self.due
            .map(|due| (due as f64 - self.age, self.level(0, due as f64, peak)))
    }

    fn level(&self, stage: usize, age: f64, peak: f64) -> f64 {
        self.levels[stage]
            * libm::pow(self.growth, age)
            * self.trails_from.map_or(1.0, |start| peak / start)
    }

    /// The level that wealth is measured against at `step`, if the floor applies then.
    pub fn at(&self, step: usize, peak: f64) -> Option<f64> {
        let age = self.age + step as f64;
        self.due
            .is_none_or(|due| due as f64 == age)
            .then(|| self.level(0, age, peak))
    }

    /// The level to plan for at `step`, the end of a stage of `periods`. Before a floor is due,
    /// that is what cash would grow into it. Interest after that date comes too late, so it is
    /// added. After the stage in which it is due, there is none.
    pub fn planned(
        &self,
        stage: usize,
        step: usize,
        periods: usize,
        peak: f64,
        cash_return: f64,
    ) -> Option<f64> {
        let age = self.age + step as f64;
        let Some(due) = self.due.map(|due| due as f64) else {
            return Some(self.level(stage, age, peak));
        };
        let interest = libm::pow(1.0 + cash_return, due - age);
        (age < due + periods as f64).then(|| {
            self.level(stage, due, peak)
                / if age > due {
                    interest.min(1.0)
                } else {
                    interest
                }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BASIS: FloorBasis = FloorBasis {
        stages: 1,
        wealth: 1000.0,
        periods_a_year: 12.0,
    };

    #[test]
    fn a_trailing_floor_keeps_its_share_and_a_due_one_counts_once() {
        let floor = SingleFloor {
            safe: None,
            level: Some(Amount::percent(90.0)),
            due: Some(3),
            trailing: Some(true),
            growth: None,
        };
        let rule = FloorRule::single(&floor, BASIS).unwrap();
        assert_eq!(
            [2, 3, 4].map(|step| rule.at(step, 2000.0)),
            [None, Some(1800.0), None]
        );
    }

    #[test]
    fn an_error_names_the_key_as_the_model_spells_it() {
        let floor = Floor {
            due: Some(0),
            ..Floor::usual()
        };
        let single = FloorRule::single(&SingleFloor::from(&floor), BASIS).unwrap_err();
        let listed = FloorRule::listed(&[Floor::usual(), floor], BASIS).unwrap_err();
        assert_eq!(
            [single.key(), listed.key()],
            [Some("floor_due"), Some("floors[1].due")]
        );
    }
}
