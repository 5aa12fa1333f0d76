//! What an outlook is asked for, and what one of its futures comes to.

use crate::base::{Note, Stamp};
use serde::{Deserialize, Serialize};

/// What is the same for all paths.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutlookPlan {
    pub paths: usize,
    /// Now, and after each period.
    pub dates: Vec<Stamp>,
    /// The first and the last date of the history that is drawn on.
    pub history: [Stamp; 2],
    /// The benchmark's yearly return in the futures, and in the history.
    pub mean_return: f64,
    pub history_return: f64,
    pub benchmark_name: String,
    pub currency: Option<String>,
    /// Each strategy's name, and whether it has a floor.
    pub strategies: Vec<(String, bool)>,
    pub notes: Vec<Note>,
}

/// One future.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutlookPath {
    pub benchmark: Vec<f64>,
    pub strategies: Vec<StrategyPath>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StrategyPath {
    pub wealth: Vec<f64>,
    /// The furthest below a floor, in money.
    pub breach: f64,
    pub ends_stuck: bool,
    pub is_exhausted: bool,
}
