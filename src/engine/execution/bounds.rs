//! Today's limits in money.
//!
//! A limit is a share of the wealth after costs, which depends on the orders. So bounds hold for a
//! range of that wealth, and are stated again if the orders leave it.

use super::floor_rule::Fall;
use crate::portfolio::{Limit, Mandate};

pub struct Bounds {
    /// The least and the most money in each asset.
    pub assets: Vec<[f64; 2]>,
    /// Likewise for each group, with the groups that each asset is in.
    pub groups: Vec<[f64; 2]>,
    pub groups_of: Vec<Vec<usize>>,
    pub cash: [f64; 2],
    /// Of an asset that is held at all.
    pub least_holding: f64,
    pub names: usize,
    pub turnover: f64,
    pub falls: Vec<Fall>,
}

const FREE: [f64; 2] = [0.0, f64::INFINITY];

/// How far an amount is outside its bounds.
pub fn outside(amount: f64, [least, most]: [f64; 2]) -> f64 {
    (least - amount).max(0.0) + (amount - most).max(0.0)
}

impl Bounds {
    /// `before` is the wealth before the orders, and `wealth` the range of that after them.
    pub fn of(
        mandate: &Mandate,
        assets: usize,
        before: f64,
        [low, high]: [f64; 2],
        falls: Vec<Fall>,
    ) -> Self {
        let mut bounds = Self {
            assets: vec![FREE; assets],
            groups: Vec::new(),
            groups_of: vec![Vec::new(); assets],
            cash: [f64::NEG_INFINITY, f64::INFINITY],
            least_holding: 0.0,
            names: usize::MAX,
            turnover: f64::INFINITY,
            falls,
        };
        let tighten = |[least, most]: &mut [f64; 2], is_least: bool, share: f64| match is_least {
            true => *least = least.max(share * high),
            false => *most = most.min(share * low),
        };
        let mut members: Vec<&[usize]> = Vec::new();
        for limit in &mandate.limits {
            match *limit {
                Limit::Weight {
                    ref assets,
                    is_least,
                    share,
                    ..
                } if assets.len() == 1 || share == 0.0 => {
                    assets
                        .iter()
                        .for_each(|&asset| tighten(&mut bounds.assets[asset], is_least, share));
                }
                Limit::Weight {
                    ref assets,
                    is_least,
                    share,
                    ..
                } => {
                    let group = members
                        .iter()
                        .position(|known| known == assets)
                        .unwrap_or(members.len());
                    if group == members.len() {
                        members.push(assets);
                        bounds.groups.push(FREE);
                        assets
                            .iter()
                            .for_each(|&asset| bounds.groups_of[asset].push(group));
                    }
                    tighten(&mut bounds.groups[group], is_least, share);
                }
                Limit::Cap(share) => bounds
                    .assets
                    .iter_mut()
                    .for_each(|own| tighten(own, false, share)),
                Limit::Cash { is_least, share } => tighten(&mut bounds.cash, is_least, share),
                Limit::Invested(share) => tighten(&mut bounds.cash, false, share),
                Limit::MinHolding(share) => bounds.least_holding = share * high,
                Limit::Names(count) => bounds.names = count,
                Limit::Turnover(cap) => bounds.turnover = cap * before,
                // A band has become limits on weight, and the others are rules on an order's size.
                Limit::Band { .. }
                | Limit::Forbidden { .. }
                | Limit::MinTrade(_)
                | Limit::Holding { .. } => {}
            }
        }
        bounds
    }

    /// By how much a holding misses the bounds of its own.
    pub fn excess(&self, asset: usize, holding: f64) -> f64 {
        // What is short of a least holding can rise to it, or fall to nothing.
        let short = (self.least_holding - holding).min(holding).max(0.0);
        outside(holding, self.assets[asset]) + short
    }
}
