//! Joins the streams of a backtest's parts into one result.

use crate::study::{StrategyResult, StudyResult};

/// Part `p` of `n` runs every `n`-th strategy from the `p`-th.
pub struct Assembly {
    /// Each part's result, until all have reported.
    first: Vec<Option<StudyResult>>,
    progress: Vec<f64>,
}

impl Assembly {
    pub fn new(parts: usize) -> Self {
        Self {
            first: vec![None; parts],
            progress: vec![0.0; parts],
        }
    }

    /// `whole` keeps the last run's result until every part has reported. Returns whether it is
    /// this run's.
    pub fn add(
        &mut self,
        part: usize,
        news: StudyResult,
        progress: f64,
        whole: &mut Option<StudyResult>,
    ) -> bool {
        let parts = self.progress.len();
        self.progress[part] = progress;
        match self.first.get_mut(part) {
            None => {
                let all = whole.iter_mut().flat_map(|whole| &mut whole.strategies);
                extend(all.skip(part).step_by(parts), news.strategies);
            }
            Some(Some(known)) => extend(known.strategies.iter_mut(), news.strategies),
            Some(slot) => *slot = Some(news),
        }
        if self.first.iter().any(Option::is_none) {
            return false;
        }
        if !self.first.is_empty() {
            *whole = Some(interleave(self.first.drain(..).flatten().collect()));
        }
        if let Some(whole) = whole {
            whole.partial = whole.is_partial();
        }
        true
    }

    /// At 1 the run is over.
    pub fn progress(&self) -> f64 {
        self.progress.iter().sum::<f64>() / self.progress.len() as f64
    }
}

fn extend<'a>(known: impl Iterator<Item = &'a mut StrategyResult>, news: Vec<StrategyResult>) {
    for (known, new) in known.zip(news) {
        let mut steps = std::mem::take(&mut known.steps);
        // A job that moved to the full worker starts again, and its earlier steps give way.
        steps.truncate(new.wealth.len() - 1 - new.steps.len());
        steps.extend(new.steps);
        *known = StrategyResult { steps, ..new };
    }
}

fn interleave(mut parts: Vec<StudyResult>) -> StudyResult {
    let take = |part: &mut StudyResult| std::mem::take(&mut part.strategies).into_iter();
    let mut queues: Vec<_> = parts.iter_mut().map(take).collect();
    let strategies = (0..parts.len())
        .cycle()
        .map_while(|part| queues[part].next())
        .collect();
    StudyResult {
        strategies,
        ..parts.swap_remove(0)
    }
}
