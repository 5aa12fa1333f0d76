//! Where a tree's outcomes come from, one period at a time. Each method has a file.

mod block;
mod bootstrap;
mod filtered;
mod gbm;

use super::random::Random;
use super::scenario_config::{Method, ScenarioConfig};
use super::volatility::Volatility;
use crate::market::Returns;

/// A method, fitted to a window. A period is drawn in two steps: a row, and returns from that row.
/// The tree may choose a child's first row itself, to take every row once or to stratify.
pub trait Sampler {
    /// The table whose rows are drawn. It has a row for each of the window's.
    fn rows(&self) -> &Returns;

    /// Whether an outcome is simply a row of the window, which a tree then need not copy.
    fn gives_rows(&self) -> bool {
        false
    }

    /// The row for a path's next period.
    fn next_row(&self, _path: &PathState, random: &mut Random) -> usize {
        random.index(self.rows().count())
    }

    /// One period's returns from `row`.
    fn returns(&self, row: usize, path: &PathState, random: &mut Random) -> Vec<f64>;

    /// Tells a path of a period's returns, whether drawn or a stress.
    fn observe(&self, _path: &mut PathState, _returns: &[f64]) {}
}

/// What a path remembers of its periods so far.
#[derive(Clone, Default)]
pub struct PathState {
    pub last_row: Option<usize>,
    /// `None` while it is still today's.
    volatility: Option<Volatility>,
}

pub fn fit<'a>(scenario_config: &ScenarioConfig, window: &'a Returns) -> Box<dyn Sampler + 'a> {
    match scenario_config.method {
        Method::Bootstrap => Box::new(bootstrap::Bootstrap { window }),
        Method::Block => Box::new(block::BlockBootstrap {
            window,
            mean_length: scenario_config.block,
        }),
        Method::Filtered => Box::new(filtered::Filtered::fit(window, scenario_config.decay)),
        Method::Gbm => Box::new(gbm::BrownianMotion::fit(window)),
    }
}

impl PathState {
    /// Draws one period's returns from `row`, and remembers them.
    pub fn advance(&mut self, sampler: &dyn Sampler, row: usize, random: &mut Random) -> Vec<f64> {
        let returns = sampler.returns(row, self, random);
        sampler.observe(self, &returns);
        self.last_row = Some(row);
        returns
    }
}

/// A window of one asset that is its own benchmark, while cash earns nothing.
#[cfg(test)]
fn window_of(gains: &[f64]) -> Returns {
    let mut window = Returns::new(1);
    gains
        .iter()
        .for_each(|&gain| window.push([gain, 0.0, gain]));
    window
}
