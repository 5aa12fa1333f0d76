//! Wealth that is stuck at its floor: too little is above it to invest, so nothing can lift it.

use crate::backtest::Step;
use crate::model::Portfolio;

/// Less than these shares of wealth are above the floor, and invested.
const CUSHION: f64 = 0.005;
const EXPOSURE: f64 = 0.05;

pub fn is_stuck(position: &Portfolio, floor: f64) -> bool {
    let wealth = position.wealth();
    wealth - floor < CUSHION * wealth && wealth - position.cash < EXPOSURE * wealth
}

/// The step from which a strategy was stuck to the end.
pub fn stuck_since(steps: &[Step], floors: &[Vec<Option<f64>>]) -> Option<usize> {
    let floor = |step: usize| floors.iter().filter_map(|levels| levels[step]).reduce(f64::max);
    let is_stuck_at = |step: &usize| floor(*step).is_some_and(|floor| is_stuck(&steps[*step].position(), floor));
    (0..steps.len()).rev().take_while(is_stuck_at).last()
}
