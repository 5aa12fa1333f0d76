//! Small accounts and rules for this folder's tests.

use super::{Account, Decided, Policy, Rule, Timing};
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

/// A date without a decision.
pub fn holding(account: &Account, timing: Timing) -> Decided {
    Decided {
        date: crate::base::Stamp::Row(0),
        expected_tracking_error: None,
        timing,
        stopped: Vec::new(),
        choice: None,
        trades: account.portfolio.hold(),
        rounding_loss: Default::default(),
        wrong_risk: None,
        is_stuck: false,
        tax: 0.0,
        tax_book: None,
    }
}
