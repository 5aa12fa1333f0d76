//! An order as it was really filled.

use serde::{Deserialize, Serialize};

/// Above zero for a purchase. An asset without a price has only amounts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fill {
    pub asset: String,
    /// In shares, or in money without a price.
    pub ordered: f64,
    pub filled: f64,
    /// As quoted, and what one unit of that is in the account's currency, if not 1.
    pub price: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    pub cost: f64,
}

impl Fill {
    pub fn amount(&self) -> f64 {
        self.filled
            * self
                .price
                .map_or(1.0, |price| price * self.rate.unwrap_or(1.0))
    }

    pub fn side(&self) -> &'static str {
        if self.ordered > 0.0 { "Buy" } else { "Sell" }
    }
}
