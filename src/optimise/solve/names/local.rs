//! An iterated local search over subsets.

use super::proxy::Proxy;
use super::search::{Search, sorted, tie};
use crate::base::Result;
use crate::forecast::Random;
use crate::optimise::solve::comply::{Failing, nearest};

/// The stand-in's swaps that the model scores before a subset counts as a local optimum.
const SWAPS_SCORED: usize = 12;

impl Search<'_> {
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
        let chances: Vec<f64> = decision.tree.chances(0).collect();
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
