//! What more or fewer holdings would do for a first list of purchases.

use super::live_account::LiveAccount;
use crate::engine::{ExecutionOptions, Past, Policy, decide};
use serde::{Deserialize, Serialize};

const COUNTS: [usize; 6] = [10, 20, 30, 50, 100, 200];
/// The subsets that each count's search solves. A longer search gains little that a chart would show.
const SEARCH_BUDGET: usize = 60;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CountTried {
    pub max_assets: usize,
    /// The forecast for a year, of orders that can be placed.
    pub tracking_error: f64,
}

/// For an account in cash that follows a fund's members. `own` is the forecast of today's orders.
pub fn by_count(
    live: &LiveAccount,
    past: &Past,
    execution: ExecutionOptions,
    own: Option<f64>,
) -> Vec<CountTried> {
    let is_first = live.study.data.follows_members()
        && live
            .account
            .portfolio
            .holdings
            .iter()
            .all(|held| *held == 0.0);
    let chosen = match &live.rule().policy {
        Policy::Track(model) if is_first => model.max_assets.zip(own),
        _ => None,
    };
    let Some((chosen, own)) = chosen else {
        return Vec::new();
    };
    let tried = |max_assets: usize| {
        let mut rule = live.rule().clone();
        if let Policy::Track(model) = &mut rule.policy {
            (model.max_assets, model.search_budget) = (Some(max_assets), Some(SEARCH_BUDGET));
        }
        let tracking_error = decide(&rule, &live.account, past, execution)
            .ok()?
            .expected_tracking_error?;
        Some(CountTried {
            max_assets,
            tracking_error,
        })
    };
    let is_apart =
        |count: &usize| 5 * count.abs_diff(chosen) > chosen && *count < live.market.assets.len();
    let mut all: Vec<CountTried> = COUNTS
        .into_iter()
        .filter(is_apart)
        .filter_map(tried)
        .collect();
    all.insert(
        all.partition_point(|it| it.max_assets < chosen),
        CountTried {
            max_assets: chosen,
            tracking_error: own,
        },
    );
    all
}
