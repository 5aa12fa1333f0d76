//! Trading only when something has happened, as Beraldi and others propose.

use crate::portfolio::{Portfolio, Triggers};

/// How things stood after the last decision.
#[derive(Clone, Debug)]
pub struct Mark {
    pub position: Portfolio,
    pub benchmark: f64,
}

impl Triggers {
    /// Why to decide again now, if there is a reason. `floor` is the highest that applies.
    pub fn fired(
        &self,
        last: &Mark,
        now: &Portfolio,
        benchmark: f64,
        floor: Option<f64>,
    ) -> Option<String> {
        let (wealth, then) = (now.wealth(), last.position.wealth());
        let gap = (wealth / then - benchmark / last.benchmark).abs();
        let amounts = now
            .holdings
            .iter()
            .zip(&last.position.holdings)
            .chain([(&now.cash, &last.position.cash)]);
        let drift = amounts
            .map(|(now, before)| (now / wealth - before / then).abs())
            .fold(0.0, f64::max);
        let cushion = floor.map_or(f64::INFINITY, |floor| 1.0 - floor / wealth);
        let events = [
            (
                self.floor.is_some_and(|least| cushion < least),
                "a cushion above the floor",
                cushion,
            ),
            (
                self.gap.is_some_and(|most| gap > most),
                "a tracking gap",
                gap,
            ),
            (
                self.drift.is_some_and(|most| drift > most),
                "a drift in weights",
                drift,
            ),
        ];
        events
            .into_iter()
            .find(|event| event.0)
            .map(|(_, what, size)| format!("{what} of {:.1}%", 100.0 * size))
    }
}
