//! The settings of constant proportion portfolio insurance.

use crate::base::{Code, Error, Result, require};
use crate::engine::Policy;
use crate::optimise::Static;
use crate::portfolio::SingleFloor;

/// What CPPI accepts.
pub const MULTIPLIERS: std::ops::RangeInclusive<f64> = 0.0..=1e6;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cppi {
    pub floor: SingleFloor,
    pub multiplier: Option<f64>,
}

impl Cppi {
    pub(crate) fn policy(&self) -> Result<Policy> {
        let Some(multiplier) = self.multiplier else {
            return Err(Error::at_key(
                Code::MissingKey,
                "multiplier",
                "this model needs a multiplier",
                "Give one, such as 4",
            ));
        };
        let wanted = "a multiplier of zero or more, such as 4";
        Ok(Policy::Cppi {
            multiplier: require("multiplier", multiplier, MULTIPLIERS, wanted)?,
            risky: Static::default().model()?,
        })
    }
}
