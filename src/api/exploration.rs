//! A sweep whose points run in several processes.

use super::{Options, PointResults, open};
use crate::base::json::{parse, to_text};
use crate::base::{Code, Error, Result};
use crate::market::Dataset;
use crate::present::sweep::view;
use crate::study::Study;
use crate::study::sweep::Sweep;
use std::ops::Range;

/// [`explore`](crate::explore) in parts. Each process plans the same study, and runs some points.
///
/// ```
/// # let files = [("us-industries.csv", &include_bytes!("../../examples/us-industries.csv")[..])];
/// # let study = r#"{"version": 1, "strategies": [{"model": "static"}], "backtest": {"steps": 3},
/// #     "data": {"files": ["us-industries.csv"], "benchmark": "Market"},
/// #     "explore": {"analysis": "costs", "values": [0, 0.002]}}"#;
/// let options = tracktree::Options::default();
/// let sweep = tracktree::Exploration::plan(study, &files, &options)?;
/// let parts = [sweep.run(0..1)?, sweep.run(1..sweep.points())?];
/// assert_eq!(sweep.join(&parts)?, tracktree::explore(study, &files, &options)?);
/// # Ok::<(), tracktree::Error>(())
/// ```
pub struct Exploration {
    study: Study,
    dataset: Dataset,
    sweep: Sweep,
    options: Options,
}

impl Exploration {
    pub fn plan(study: &str, files: &[(&str, &[u8])], options: &Options) -> Result<Self> {
        let (study, dataset) = open(study, files)?;
        Ok(Self {
            sweep: Sweep::plan(&study, &dataset, options.solver)?,
            options: options.clone(),
            study,
            dataset,
        })
    }

    pub fn points(&self) -> usize {
        self.sweep.points.len()
    }

    /// Runs some points. The answer is only for [`join`](Self::join), of the same release.
    pub fn run(&self, points: Range<usize>) -> Result<String> {
        let Some(chosen) = self.sweep.points.get(points.clone()) else {
            return Err(self.misfit(format!("there are no points {points:?}")));
        };
        let part = Sweep {
            points: chosen.to_vec(),
            ..self.sweep.clone()
        };
        let results = self.options.run_points(&part, &self.study, &self.dataset)?;
        let numbered: Vec<_> = points.zip(results.into_iter().flatten()).collect();
        Ok(to_text(&numbered))
    }

    /// What `explore` answers, from parts in any order that have every point between them.
    pub fn join(&self, parts: &[String]) -> Result<String> {
        let mut results: PointResults = vec![None; self.points()];
        for part in parts {
            for (point, result) in parse::<Vec<(usize, _)>>(part)? {
                let place = results.get_mut(point);
                *place.ok_or_else(|| self.misfit(format!("there is no point {point}")))? =
                    Some(result);
            }
        }
        match results.iter().position(Option::is_none) {
            Some(point) => Err(self.misfit(format!("no part has point {point}"))),
            None => Ok(to_text(
                &self.sweep.to_json(&results, &view(&self.sweep, &results)),
            )),
        }
    }

    fn misfit(&self, cause: String) -> Error {
        let remedy = format!("Run the points 0..{} of one study", self.points());
        Error::input(Code::PointCount, "Exploration", cause, remedy)
    }
}
