//! One worker's part of a backtest. A tree that several parts need is built by the first to come to it, and travels to
//! the others through the pool, in a batch of dates.

use super::protocol::{Batch, Update};
use super::tasks::AnyReply;
use crate::base::Result;
use crate::engine::{Backtest, Simulator};
use crate::forecast::Tree;
use crate::study::StudyResult;
use std::collections::VecDeque;
use std::sync::Arc;
use web_time::{Duration, Instant};

const SLICE: Duration = Duration::from_millis(100);
/// A batch holds about this many numbers at most, or else one tree.
const BATCH_NUMBERS: f64 = 1e6;

pub struct Part {
    simulator: Simulator,
    part: usize,
    parts: usize,
    supplies: Vec<Supply>,
    /// The scenario config and the steps of the batch that was asked for.
    awaited: Option<(usize, Vec<usize>)>,
    /// The time and the step of the last report.
    reported: (Instant, usize),
}

/// A scenario config's shared trees.
#[derive(Clone, Default)]
struct Supply {
    /// The step at which the next batch begins.
    end: usize,
    trees: VecDeque<(usize, Arc<Tree>)>,
}

impl Part {
    pub fn new(backtest: Backtest, part: usize, parts: usize) -> Self {
        let (parts, supplies) = (
            parts.max(1),
            vec![Supply::default(); backtest.scenario_configs.len()],
        );
        let rules = (part..backtest.rules.len()).step_by(parts);
        Self {
            simulator: Simulator::new(backtest, rules),
            part,
            parts,
            supplies,
            awaited: None,
            reported: (Instant::now(), 0),
        }
    }

    /// Runs until there is something to report, or a batch to ask for.
    pub fn run(&mut self) -> Result<Update<AnyReply>> {
        while !self.simulator.is_done() {
            if let Some(batch) = (0..self.supplies.len())
                .find_map(|scenario_config| self.next_batch(scenario_config))
            {
                return Ok(Update::Wants(batch));
            }
            let step = self.simulator.step;
            let due = |(scenario_config, supply): (usize, &mut Supply)| {
                supply.trees.front().filter(|first| first.0 == step)?;
                supply
                    .trees
                    .pop_front()
                    .map(|first| (scenario_config, first.1))
            };
            self.simulator.advance(
                self.supplies
                    .iter_mut()
                    .enumerate()
                    .filter_map(due)
                    .collect(),
            )?;
            if self.reported.0.elapsed() >= SLICE {
                break;
            }
        }
        let reply = AnyReply::Backtest(Box::new(StudyResult::of(&self.simulator, self.reported.1)));
        self.reported = (Instant::now(), self.simulator.step);
        Ok(Update::Reply {
            reply,
            progress: self.progress(),
        })
    }

    /// Builds the batch that was asked for, keeps it, and returns it for the other parts.
    pub fn build(&mut self) -> Vec<f64> {
        let (scenario_config, steps) = self.awaited.take().unwrap_or_default();
        let mut numbers = Vec::new();
        for step in steps {
            let tree = self
                .simulator
                .backtest
                .past(step)
                .outlook(scenario_config)
                .tree
                .clone();
            tree.write(&mut numbers);
            self.supplies[scenario_config].trees.push_back((step, tree));
        }
        numbers
    }

    /// Takes the batch that was asked for, as another part built it.
    pub fn receive(&mut self, mut numbers: &[f64]) {
        let (scenario_config, steps) = self.awaited.take().unwrap_or_default();
        let trees = std::iter::from_fn(|| Tree::read(&mut numbers).map(Arc::new));
        self.supplies[scenario_config]
            .trees
            .extend(steps.into_iter().zip(trees));
    }

    fn progress(&self) -> f64 {
        self.simulator.step as f64 / self.simulator.backtest.steps as f64
    }

    /// The scenario config's batch that begins now, if this part shares it. All parts work out the same batches.
    fn next_batch(&mut self, scenario_config: usize) -> Option<Batch> {
        let (backtest, first) = (&self.simulator.backtest, self.simulator.step);
        if self.parts == 1 || first < self.supplies[scenario_config].end {
            return None;
        }
        let (mut steps, mut takers, mut numbers, mut end) =
            (Vec::new(), vec![false; self.parts], 0.0, first);
        while end < backtest.steps && numbers < BATCH_NUMBERS {
            let users = self.users(scenario_config, end);
            if users.iter().any(|user| *user != users[0]) {
                users.into_iter().for_each(|user| takers[user] = true);
                numbers += backtest.past(end).nodes(scenario_config)
                    * (backtest.market.returns.width() + 3) as f64;
                steps.push(end);
            }
            end += 1;
        }
        self.supplies[scenario_config].end = end;
        takers[self.part].then(|| {
            self.awaited = Some((scenario_config, steps));
            Batch {
                name: [scenario_config, first, self.parts],
                part: self.part,
                takers: (0..self.parts).filter(|&part| takers[part]).collect(),
            }
        })
    }

    /// The part of each strategy that may ask for a scenario config's tree at a step.
    fn users(&self, scenario_config: usize, step: usize) -> Vec<usize> {
        let Backtest { rules, market, .. } = &self.simulator.backtest;
        (0..rules.len())
            .filter(|&index| {
                rules[index].scenario_config == scenario_config
                    && rules[index].is_due(step)
                    && rules[index].needs_tree(market.assets.len())
            })
            .map(|index| index % self.parts)
            .collect()
    }
}
