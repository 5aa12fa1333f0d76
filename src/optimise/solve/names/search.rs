//! The subsets that may be held, their scores by the model, and the exact searches among them.

use super::on_support;
use crate::base::json::spelling;
use crate::base::{Code, Result};
use crate::optimise::Decision;
use crate::optimise::program::Program;
use crate::optimise::solve::answer::{gave_up, make_feasible, violation};
use crate::optimise::solve::solver::Solver;
use crate::portfolio::{Limit, SLACK};
use std::collections::BTreeMap;

/// The default budget, in coefficients handled: about 2,600 subsets of 10 among 31 assets over 145
/// periods.
const WORK: usize = 6_000_000;
/// When a backtest starts from the names that it holds, it takes this part of the budget.
const WARM_SHARE: usize = 40;

pub struct Search<'a> {
    pub decision: &'a Decision,
    pub program: &'a Program,
    solver: Solver,
    /// The most assets in a subset.
    pub size: usize,
    /// Assets that a limit keeps in, and those that may be in or out.
    pub forced: Vec<usize>,
    pub free: Vec<usize>,
    /// The count of subsets that the model may score.
    pub budget: usize,
    /// Each subset tried: its objective and today's holdings, unless it cannot keep the limits.
    pub scored: BTreeMap<Vec<usize>, Option<(f64, Vec<f64>)>>,
}

pub fn sorted(mut assets: Vec<usize>) -> Vec<usize> {
    assets.sort_unstable();
    assets
}

/// Objectives that differ by less than this are equal.
pub fn tie(objective: f64) -> f64 {
    1e-7 * objective.abs() + 1e-10
}

impl<'a> Search<'a> {
    pub fn new(decision: &'a Decision, program: &'a Program, solver: Solver) -> Self {
        let (mut forced, mut barred) = (Vec::new(), Vec::new());
        for limit in &decision.model.mandate.limits {
            match *limit {
                Limit::Weight {
                    ref assets,
                    is_least: true,
                    ..
                } if assets.len() == 1 => forced.push(assets[0]),
                Limit::Weight {
                    ref assets,
                    is_least: false,
                    share: 0.0,
                    ..
                } => barred.extend(assets),
                Limit::Forbidden { asset, buying, .. }
                    if buying == (decision.portfolio.holdings[asset] == 0.0) =>
                {
                    if buying {
                        barred.push(asset)
                    } else {
                        forced.push(asset)
                    }
                }
                Limit::Holding {
                    asset,
                    is_least,
                    money,
                } if is_least == (money > 0.0) => {
                    if is_least {
                        forced.push(asset)
                    } else {
                        barred.push(asset)
                    }
                }
                _ => {}
            }
        }
        let forced: Vec<usize> = (0..program.assets)
            .filter(|asset| forced.contains(asset))
            .collect();
        let free: Vec<usize> = (0..program.assets)
            .filter(|asset| !forced.contains(asset) && !barred.contains(asset))
            .collect();
        let room = decision
            .model
            .mandate
            .min_holding()
            .map_or(usize::MAX, |least| (1.0 / least + 1e-9) as usize);
        let size = decision
            .model
            .max_assets
            .unwrap_or(usize::MAX)
            .min(room)
            .min(forced.len() + free.len());
        let terms: usize = program
            .nodes
            .iter()
            .map(|node| node.terms.len() + size)
            .sum();
        let slowness = if matches!(solver, Solver::Auto | Solver::Tree) {
            1
        } else {
            10
        } * if program.turnover.is_some() { 8 } else { 1 };
        let for_the_stand_in = program.assets * decision.tree.children(0).len() / 8;
        let usual =
            WORK / ((terms * (size + 1) * slowness + for_the_stand_in) * size.div_ceil(10).max(1));
        let budget = decision
            .model
            .search_budget
            .unwrap_or((usual / if decision.keeps_names { WARM_SHARE } else { 1 }).clamp(10, 4000));
        Self {
            decision,
            program,
            solver,
            size,
            forced,
            free,
            budget,
            scored: BTreeMap::new(),
        }
    }

    /// The objective and today's holdings on a subset.
    fn solve(&self, support: &[usize], solver: Solver) -> Result<(f64, Vec<f64>)> {
        let program = on_support(self.program, self.decision, support);
        let mut positions = solver.answer(&program)?.positions;
        // An interior-point method can end on an answer where a subset has none.
        make_feasible(&program, &mut positions);
        if violation(&program, &positions) > SLACK {
            return Err(gave_up(&spelling(&solver), "its answer breaks a limit"));
        }
        Ok((
            program.objective(&positions),
            positions[..support.len()].to_vec(),
        ))
    }

    /// Scores holding nothing. It loses a tie, which is no reason to sell everything.
    pub fn try_cash(&mut self) {
        let solved = self
            .forced
            .is_empty()
            .then(|| self.solve(&[], self.solver).ok())
            .flatten();
        self.scored.insert(
            Vec::new(),
            solved.map(|(objective, held)| (objective + tie(objective), held)),
        );
    }

    /// The model's objective on a sorted subset.
    pub fn score(&mut self, support: &[usize]) -> Option<f64> {
        if !self.scored.contains_key(support) {
            let is_allowed = !support.is_empty()
                && support.len() <= self.size
                && self.forced.iter().all(|asset| support.contains(asset));
            let solved = is_allowed
                .then(|| self.solve(support, self.solver).ok())
                .flatten();
            self.scored.insert(support.to_vec(), solved);
        }
        self.scored[support].as_ref().map(|scored| scored.0)
    }

    pub fn best(&self) -> Option<(f64, Vec<usize>)> {
        let feasible = self
            .scored
            .iter()
            .filter_map(|(support, scored)| Some((scored.as_ref()?.0, support)));
        feasible
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(objective, support)| (objective, support.clone()))
    }

    /// Returns whether the best subset is proven optimal.
    pub fn try_all(&mut self) -> bool {
        let mut partial = vec![(self.forced.clone(), 0)];
        while let Some((chosen, next)) = partial.pop() {
            if chosen.len() >= self.size {
                self.score(&sorted(chosen));
            } else if self.free.len() - next >= self.size - chosen.len() {
                partial.extend([
                    (chosen.clone(), next + 1),
                    ([chosen, vec![self.free[next]]].concat(), next + 1),
                ]);
            }
        }
        // Only a general solver tells a subset that cannot keep the limits from one on which a
        // solver gave up.
        let mut unscored = self.scored.iter().filter(|(_, scored)| scored.is_none());
        let is_infeasible = |support: &[usize]| {
            self.solve(support, Solver::Conic)
                .is_err_and(|error| error.code() == Code::Infeasible)
        };
        self.best().is_none() || unscored.all(|(support, _)| is_infeasible(support))
    }

    /// Returns whether the best subset is now proven optimal.
    pub fn branch_and_bound(&mut self) -> Result<bool> {
        crate::base::needs_extras!("branch and bound");
        let start = self.best().map(|best| best.1).unwrap_or_default();
        let covers_cash = self.decision.model.mandate.min_holding().is_none() && !start.is_empty();
        Ok(super::exact::solve(
            self.program,
            self.decision,
            self.size,
            &[&self.forced[..], &self.free].concat(),
            &start,
        )
        .is_some_and(|(support, is_proven)| {
            (self.score(&support).is_some() || support.is_empty() && covers_cash) && is_proven
        }))
    }
}
