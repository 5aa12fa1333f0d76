//! An iterated local search over subsets.

use super::on_support;
use super::proxy::Proxy;
use crate::base::json::spelling;
use crate::base::{Code, Result};
use crate::forecast::Random;
use crate::optimise::Decision;
use crate::optimise::program::Program;
use crate::optimise::solve::answer::{gave_up, make_feasible, violation};
use crate::optimise::solve::comply::{Failing, nearest};
use crate::optimise::solve::solver::Solver;
use crate::portfolio::{Limit, SLACK};
use std::collections::BTreeMap;

/// The default budget, in coefficients handled: about 2,600 subsets of 10 among 31 assets over 145
/// periods.
const WORK: usize = 6_000_000;
/// When a backtest starts from the names that it holds, it takes this part of the budget.
const WARM_SHARE: usize = 40;
/// The stand-in's swaps that the model scores before a subset counts as a local optimum.
const SWAPS_SCORED: usize = 12;

pub struct Search<'a> {
    decision: &'a Decision,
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
    scored: BTreeMap<Vec<usize>, Option<(f64, Vec<f64>)>>,
}

fn sorted(mut assets: Vec<usize>) -> Vec<usize> {
    assets.sort_unstable();
    assets
}

/// Objectives that differ by less than this are equal.
fn tie(objective: f64) -> f64 {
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

    /// The forced assets and the largest others.
    fn largest(&self, holdings: &[f64], least: f64) -> Vec<usize> {
        let mut ranked: Vec<usize> = self
            .free
            .iter()
            .copied()
            .filter(|&asset| holdings[asset] > least)
            .collect();
        ranked.sort_by(|a, b| holdings[*b].total_cmp(&holdings[*a]));
        sorted(
            self.forced
                .iter()
                .copied()
                .chain(ranked)
                .take(self.size)
                .collect(),
        )
    }

    /// `relaxed` is the optimum without a limit on names.
    pub fn run(&mut self, relaxed: &[f64]) -> Result<()> {
        let (decision, mut proxy) = (self.decision, Proxy::new(&self.decision.tree));
        let chances: Vec<f64> = decision
            .tree
            .children(0)
            .iter()
            .map(|&child| decision.tree.branch(child).probability)
            .collect();
        let least =
            0.5 * decision.model.mandate.min_holding().unwrap_or(0.0) * decision.portfolio.wealth();
        let mut random = Random::new(0, 0);
        for seed in [
            self.largest(&decision.portfolio.holdings, 0.0),
            self.largest(relaxed, least),
            self.descend(&mut proxy, self.forced.clone(), self.size),
        ] {
            self.score(&seed);
        }
        if self.best().is_none() {
            let holdings = nearest(
                &decision.mandate(),
                &decision.portfolio,
                &decision.costs,
                relaxed,
                Failing::GiveUp,
            )?
            .unwrap_or_default();
            self.score(
                &(0..holdings.len())
                    .filter(|&asset| holdings[asset] > 1e-9 * decision.portfolio.wealth())
                    .collect::<Vec<_>>(),
            );
        }
        let Some(mut current) = self.best() else {
            return Ok(());
        };
        let mut candidate = current.1.clone();
        for round in 0..self.budget {
            if let Some(found) = self.polish(&mut proxy, candidate, &chances) {
                // Accepting a slightly worse subset lets the search leave a valley.
                let best = self.best().map_or(found.0, |best| best.0);
                current = if found.0 < best + 0.04 * best.abs() * random.fraction() {
                    found
                } else {
                    current
                };
            }
            if self.scored.len() >= self.budget || self.free.is_empty() {
                break;
            }
            proxy.emphasise(
                chances
                    .iter()
                    .map(|chance| {
                        if round % 2 == 0 {
                            *chance
                        } else {
                            chance * (0.3 + random.fraction())
                        }
                    })
                    .collect(),
            );
            candidate = self.shaken(&mut proxy, &current.1, &mut random);
        }
        Ok(())
    }

    /// The best by the stand-in, of several subsets that differ from `from` and that the model has
    /// not scored.
    fn shaken(&self, proxy: &mut Proxy, from: &[usize], random: &mut Random) -> Vec<usize> {
        let attempt = |_| {
            let mut kept = from.to_vec();
            for _ in 0..(2 + random.index(from.len() / 2 + 1)).min(8) {
                let (out, new) = (
                    random.index(kept.len()),
                    self.free[random.index(self.free.len())],
                );
                kept[out] = if self.forced.contains(&kept[out]) || kept.contains(&new) {
                    kept[out]
                } else {
                    new
                };
            }
            let found = self.descend(proxy, kept, from.len());
            (
                self.scored.contains_key(&found),
                proxy.additions(found[1..].iter().copied())[found[0]],
                found,
            )
        };
        let attempts = if self.size > 20 { 0..1 } else { 0..4 };
        attempts
            .map(attempt)
            .min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map_or(Vec::new(), |best| best.2)
    }

    /// Fills a subset up to `size`, and swaps its assets one by one while the stand-in gains.
    fn descend(&self, proxy: &mut Proxy, mut members: Vec<usize>, size: usize) -> Vec<usize> {
        let best_to_join = |proxy: &mut Proxy, members: &[usize]| {
            let values = proxy.additions(members.iter().copied());
            self.free
                .iter()
                .copied()
                .filter(|asset| !members.contains(asset))
                .min_by(|a, b| values[*a].total_cmp(&values[*b]))
        };
        while let Some(asset) = (members.len() < size)
            .then(|| best_to_join(proxy, &members))
            .flatten()
        {
            members.push(asset);
        }
        let mut unchanged = 0;
        for _ in 0..(8 * members.len()).min(120) {
            let out = members.remove(0);
            members.push(if self.forced.contains(&out) {
                out
            } else {
                best_to_join(proxy, &members).unwrap_or(out)
            });
            unchanged = if members.last() == Some(&out) {
                unchanged + 1
            } else {
                0
            };
            if unchanged == members.len() {
                break;
            }
        }
        sorted(members)
    }

    /// Changes one asset at a time while the model gains, trying first what the stand-in expects
    /// most of.
    fn polish(
        &mut self,
        proxy: &mut Proxy,
        mut support: Vec<usize>,
        chances: &[f64],
    ) -> Option<(f64, Vec<usize>)> {
        let mut objective = self.score(&support)?;
        while self.scored.len() < self.budget {
            let weights = self.scored[&support].as_ref()?.1.clone();
            if !self.decision.model.is_quadratic() {
                // Near these residuals, squares weighted so behave as absolute values do.
                let sizes: Vec<f64> = proxy
                    .residuals(&support, &weights)
                    .into_iter()
                    .map(f64::abs)
                    .collect();
                let typical = sizes.iter().sum::<f64>() / sizes.len() as f64 + 1e-12;
                proxy.emphasise(
                    sizes
                        .iter()
                        .zip(chances)
                        .map(|(size, chance)| chance * typical / (size + typical))
                        .collect(),
                );
            }
            let far_behind = self
                .best()
                .is_some_and(|best| objective > best.0 + 0.08 * best.0.abs());
            let neighbours = self.neighbours(
                proxy,
                &support,
                &weights,
                if far_behind { 2 } else { SWAPS_SCORED },
            );
            let Some(better) = neighbours.into_iter().find_map(|other| {
                Some((
                    self.score(&other)
                        .filter(|score| *score < objective - tie(objective))?,
                    other,
                ))
            }) else {
                break;
            };
            (objective, support) = better;
        }
        Some((objective, support))
    }

    fn neighbours(
        &self,
        proxy: &mut Proxy,
        support: &[usize],
        weights: &[f64],
        count: usize,
    ) -> Vec<Vec<usize>> {
        let mut leavers: Vec<usize> = (0..support.len())
            .filter(|&at| !self.forced.contains(&support[at]))
            .collect();
        leavers.sort_by(|a, b| weights[*a].total_cmp(&weights[*b]));
        leavers.truncate(20);
        let without = |out: Option<usize>| {
            support
                .iter()
                .copied()
                .enumerate()
                .filter(move |(at, _)| Some(*at) != out)
                .map(|(_, asset)| asset)
        };
        let mut moves = Vec::new();
        for out in leavers
            .iter()
            .copied()
            .map(Some)
            .chain((support.len() < self.size).then_some(None))
        {
            let values = proxy.additions(without(out));
            moves.extend(
                self.free
                    .iter()
                    .filter(|asset| !support.contains(asset))
                    .map(|&asset| (values[asset], out, asset)),
            );
        }
        if moves.len() > count {
            moves.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
            moves.truncate(count);
        }
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Only a least holding can make fewer assets better.
        let drops = leavers
            .iter()
            .take(if self.decision.model.mandate.min_holding().is_some() {
                3
            } else {
                0
            })
            .map(|&out| without(Some(out)).collect());
        drops
            .chain(
                moves
                    .into_iter()
                    .map(|(_, out, asset)| sorted(without(out).chain([asset]).collect())),
            )
            .collect()
    }
}
