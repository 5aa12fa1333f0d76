//! Grows a tree from a window, stage by stage, so that a shorter scenario config gives the same first
//! stages.

use super::method::{self, PathState, Sampler};
use super::random::Random;
use super::scenario_config::{Children, Sampling, ScenarioConfig};
use super::tree::{Branch, Tree};
use crate::base::SortByNumber;
use crate::base::Stamp;
use crate::market::Returns;

/// `stresses` holds a row for each of the scenario config's.
pub fn generate(
    scenario_config: &ScenarioConfig,
    window: &Returns,
    stresses: &[Vec<f64>],
    date: Stamp,
) -> Tree {
    let mut random = Random::new(scenario_config.seed, date.number() as u64);
    let sampler = &*method::fit(scenario_config, window);
    let ranked = ranked_by_benchmark(sampler.rows());
    let mut outcomes = if sampler.gives_rows() {
        window.clone()
    } else {
        Returns::new(window.assets())
    };
    let calm = 1.0
        - scenario_config
            .stress
            .iter()
            .map(|stress| stress.probability)
            .sum::<f64>();
    let mut branches = Vec::new();
    let mut parents = vec![(0, PathState::default())];
    for (stage, (&children, &length)) in scenario_config
        .branching
        .iter()
        .zip(&scenario_config.stage_lengths)
        .enumerate()
    {
        let (mut next, first_stress) = (Vec::new(), outcomes.count());
        stresses
            .iter()
            .for_each(|row| outcomes.push(with_interest(row, window.assets(), length)));
        for (parent, path) in parents {
            let mut add = |probability: f64, outcome: usize, path: PathState| {
                branches.push(Branch {
                    parent,
                    probability,
                    outcome,
                });
                next.extend(
                    (stage + 1 < scenario_config.branching.len()).then_some((branches.len(), path)),
                );
            };
            for (row, chance) in first_rows(
                children,
                scenario_config.sampling,
                sampler,
                &ranked,
                &path,
                &mut random,
            ) {
                let mut path = path.clone();
                if length == 1 && sampler.gives_rows() {
                    path.last_row = Some(row);
                    add(calm * chance, row, path);
                } else {
                    outcomes.push(compounded(sampler, row, length, &mut path, &mut random));
                    add(calm * chance, outcomes.count() - 1, path);
                }
            }
            for (index, (stress, row)) in scenario_config.stress.iter().zip(stresses).enumerate() {
                let mut path = path.clone();
                sampler.observe(&mut path, row);
                add(stress.probability, first_stress + index, path);
            }
        }
        parents = next;
    }
    Tree::new(outcomes, branches)
}

/// The rows' indices, from the benchmark's worst to its best.
fn ranked_by_benchmark(rows: &Returns) -> Vec<usize> {
    let gain = |row: &usize| rows.outcome(*row).benchmark;
    let mut ranked: Vec<usize> = (0..rows.count()).collect();
    ranked.sort_by_number(|it| gain(it));
    ranked
}

/// A shock is the same in a stage of any length, but cash earns interest through all of it.
fn with_interest(shock: &[f64], cash: usize, periods: usize) -> Vec<f64> {
    let mut row = shock.to_vec();
    row[cash] = (1..periods).fold(shock[cash], |total, _| {
        total + shock[cash] + total * shock[cash]
    });
    row
}

fn compounded(
    sampler: &dyn Sampler,
    first_row: usize,
    length: usize,
    path: &mut PathState,
    random: &mut Random,
) -> Vec<f64> {
    let mut total = path.advance(sampler, first_row, random);
    for _ in 1..length {
        let row = sampler.next_row(path, random);
        let returns = path.advance(sampler, row, random);
        total
            .iter_mut()
            .zip(returns)
            .for_each(|(total, gain)| *total = (*total + gain + *total * gain).clamp(-1.0, 1e6));
    }
    total
}

/// The row with which each child begins, and the child's probability.
fn first_rows(
    children: Children,
    sampling: Sampling,
    sampler: &dyn Sampler,
    ranked: &[usize],
    path: &PathState,
    random: &mut Random,
) -> Vec<(usize, f64)> {
    let rows = ranked.len();
    let count = children.count(rows);
    match (children, sampling) {
        (Children::All(_), _) => (0..rows).map(|row| (row, 1.0 / rows as f64)).collect(),
        (_, Sampling::Random) => (0..count)
            .map(|_| (sampler.next_row(path, random), 1.0 / count as f64))
            .collect(),
        (_, Sampling::Stratified) => {
            let edges = strata(count.min(rows), rows);
            edges
                .windows(2)
                .map(|edge| {
                    (
                        ranked[edge[0] + random.index(edge[1] - edge[0])],
                        (edge[1] - edge[0]) as f64 / rows as f64,
                    )
                })
                .collect()
        }
    }
}

/// Edges that part ranked rows into `count` strata: narrow at both ends, and with the worst row
/// alone if there are three.
fn strata(count: usize, rows: usize) -> Vec<usize> {
    let mut edges = vec![0];
    for index in 1..=count {
        let along = index as f64 / count as f64;
        let wanted = if index == 1 && count > 2 {
            1
        } else {
            (rows as f64 * along * along * (3.0 - 2.0 * along)).round() as usize
        };
        edges.push(wanted.clamp(edges[index - 1] + 1, rows - (count - index)));
    }
    edges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strata_cover_every_row_and_keep_the_worst_apart() {
        assert_eq!(strata(4, 100), [0, 1, 50, 84, 100]);
        assert_eq!(strata(2, 100), [0, 50, 100]);
        assert_eq!(strata(4, 4), [0, 1, 2, 3, 4]);
    }

    #[test]
    fn only_cash_compounds_through_a_long_stress() {
        assert_eq!(with_interest(&[-0.3, 0.5, -0.2], 1, 3), [-0.3, 2.375, -0.2]);
    }
}
