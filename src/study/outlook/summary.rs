//! What the paths of an outlook come to, as `tracktree outlook` prints it.

use super::plan::{OutlookPath, OutlookPlan, StrategyPath};
use crate::base::json::VERSION;
use crate::base::statistics::mean;
use crate::base::{Note, SortByNumber, Stamp};
use serde::Serialize;
use std::collections::BTreeMap;

pub const PERCENTILES: [u8; 5] = [5, 25, 50, 75, 95];

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct OutlookResult {
    pub version: u32,
    pub paths: usize,
    pub dates: Vec<Stamp>,
    pub mean_return: f64,
    pub benchmark: Fan,
    pub strategies: Vec<StrategyOutlook>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Fan {
    /// Wealth now and after each period.
    pub percentiles: BTreeMap<u8, Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct StrategyOutlook {
    pub name: String,
    #[serde(flatten)]
    pub fan: Fan,
    /// The share of paths on which wealth is ever below a floor; 0 without one.
    pub breach_chance: f64,
    /// In money: the mean of those paths' deepest breaches, and the deepest of all.
    pub mean_breach: Option<f64>,
    pub deepest_breach: f64,
    pub stuck_chance: f64,
    /// The share of paths on which withdrawals exhaust the account.
    pub exhausted_chance: f64,
    /// With a floor: the benchmark's median final wealth less its own.
    pub floor_cost: Option<f64>,
}

impl Fan {
    fn of(paths: &[&[f64]]) -> Self {
        let mut percentiles = BTreeMap::<u8, Vec<f64>>::new();
        for date in 0..paths[0].len() {
            let mut values: Vec<f64> = paths.iter().map(|path| path[date]).collect();
            values.sort_by_number(|it| *it);
            for percent in PERCENTILES {
                // Between the two nearest ranks.
                let rank = f64::from(percent) / 100.0 * (values.len() - 1) as f64;
                let (below, above) = (values[rank as usize], values[rank.ceil() as usize]);
                percentiles
                    .entry(percent)
                    .or_default()
                    .push(below + rank.fract() * (above - below));
            }
        }
        Self { percentiles }
    }

    pub fn end(&self, percent: u8) -> f64 {
        self.percentiles[&percent]
            .last()
            .copied()
            .unwrap_or(f64::NAN)
    }
}

impl OutlookResult {
    /// Of the paths that have run, of which there is at least one.
    pub fn of(plan: &OutlookPlan, paths: &[OutlookPath]) -> Self {
        let benchmark = Fan::of(&Vec::from_iter(
            paths.iter().map(|path| &path.benchmark[..]),
        ));
        let strategy = |(place, (name, has_floor)): (usize, &(String, bool))| {
            let own = || paths.iter().map(|path| &path.strategies[place]);
            let chance = |holds: fn(&StrategyPath) -> bool| {
                own().filter(|path| holds(path)).count() as f64 / paths.len() as f64
            };
            let breaches = || own().map(|path| path.breach).filter(|breach| *breach > 0.0);
            let fan = Fan::of(&Vec::from_iter(own().map(|path| &path.wealth[..])));
            StrategyOutlook {
                name: name.clone(),
                breach_chance: chance(|path| path.breach > 0.0),
                mean_breach: mean(breaches()),
                deepest_breach: breaches().fold(0.0, f64::max),
                stuck_chance: chance(|path| path.ends_stuck),
                exhausted_chance: chance(|path| path.is_exhausted),
                floor_cost: has_floor.then(|| benchmark.end(50) - fan.end(50)),
                fan,
            }
        };
        Self {
            version: VERSION,
            paths: paths.len(),
            dates: plan.dates.clone(),
            mean_return: plan.mean_return,
            strategies: plan.strategies.iter().enumerate().map(strategy).collect(),
            benchmark,
            notes: plan.notes.clone(),
        }
    }
}
