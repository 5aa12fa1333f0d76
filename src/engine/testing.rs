//! Small accounts and rules for this folder's tests.

use super::{Account, Policy, Rule};
use crate::portfolio::{Anchor, Portfolio, Rebalance};

pub fn position(holdings: [f64; 2], cash: f64) -> Portfolio {
    Portfolio {
        holdings: holdings.to_vec(),
        cash,
    }
}

pub fn equal_weight(rebalance: Rebalance) -> Rule {
    Rule {
        name: "Equal".into(),
        policy: Policy::EqualWeight,
        scenario_config: 0,
        floors: Vec::new(),
        anchor: Anchor::Inception,
        rebalance,
        triggers: None,
        safe: None,
        tax_aversion: 0.0,
        ignores_tax: false,
    }
}

/// Every price is 1.
pub fn account(portfolio: Portfolio) -> Account {
    Account::opening(&portfolio, crate::base::Day(0), &[1.0; 2], None)
}
