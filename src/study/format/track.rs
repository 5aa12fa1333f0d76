//! The settings of `track`, and of its baseline `largest`.

use crate::base::Result;
use crate::engine::Policy;
use crate::optimise::{Quadratic, Restrictions};
use crate::portfolio::SingleFloor;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    /// All its keys are absent if it has none.
    pub floor: SingleFloor,
    pub tax_aversion: Option<f64>,
    pub restrictions: Restrictions,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Largest {
    pub max_assets: Option<usize>,
}

impl Track {
    pub fn has_floor(&self) -> bool {
        self.floor != SingleFloor::default()
    }

    pub(crate) fn policy(&self) -> Result<Policy> {
        let settings = Quadratic {
            restrictions: self.restrictions.clone(),
            ..Quadratic::default()
        };
        settings.model().map(Policy::Track)
    }
}

impl Largest {
    pub(crate) fn policy(&self) -> Result<Policy> {
        let mut same_count = Track::default();
        same_count.restrictions.max_assets = self.max_assets;
        same_count
            .policy()
            .map(|_| Policy::Largest(self.max_assets))
    }
}
