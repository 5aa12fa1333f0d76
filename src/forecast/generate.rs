//! Grows a tree from a window, stage by stage, so that a shorter recipe gives the same first stages.

use super::random::Random;
use super::recipe::{Children, Recipe, Sampling};
use super::source::{Memory, Source};
use super::tree::{Branch, Tree};
use crate::base::Stamp;
use crate::market::Returns;

/// `stresses` holds a row for each of the recipe's.
pub fn generate(recipe: &Recipe, window: &Returns, stresses: &[Vec<f64>], date: Stamp) -> Tree {
    let mut random = Random::new(recipe.seed, date.number() as u64);
    let source = Source::new(recipe, window);
    let mut outcomes = if source.gives_rows() {
        window.clone()
    } else {
        Returns::new(window.assets())
    };
    let calm = 1.0
        - recipe
            .stress
            .iter()
            .map(|stress| stress.probability)
            .sum::<f64>();
    let mut branches = Vec::new();
    let mut parents = vec![(0, Memory::default())];
    for (stage, (&children, &length)) in recipe
        .branching
        .iter()
        .zip(&recipe.stage_lengths)
        .enumerate()
    {
        let (mut next, first_stress) = (Vec::new(), outcomes.count());
        stresses
            .iter()
            .for_each(|row| outcomes.push(with_interest(row, window.assets(), length)));
        for (parent, memory) in parents {
            let mut add = |probability: f64, outcome: usize, memory: Memory| {
                branches.push(Branch {
                    parent,
                    probability,
                    outcome,
                });
                next.extend(
                    (stage + 1 < recipe.branching.len()).then_some((branches.len(), memory)),
                );
            };
            for (row, chance) in
                first_rows(children, recipe.sampling, &source, &memory, &mut random)
            {
                let mut memory = memory.clone();
                if length == 1 && source.gives_rows() {
                    source.remember_row(&mut memory, row);
                    add(calm * chance, row, memory);
                } else {
                    outcomes.push(compounded(&source, row, length, &mut memory, &mut random));
                    add(calm * chance, outcomes.count() - 1, memory);
                }
            }
            for (index, (stress, row)) in recipe.stress.iter().zip(stresses).enumerate() {
                let mut memory = memory.clone();
                source.remember(&mut memory, row);
                add(stress.probability, first_stress + index, memory);
            }
        }
        parents = next;
    }
    Tree::new(outcomes, branches)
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
    source: &Source,
    first_row: usize,
    length: usize,
    memory: &mut Memory,
    random: &mut Random,
) -> Vec<f64> {
    let mut total = source.draw(first_row, memory, random);
    for _ in 1..length {
        let returns = source.draw(source.next_row(memory, random), memory, random);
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
    source: &Source,
    memory: &Memory,
    random: &mut Random,
) -> Vec<(usize, f64)> {
    let rows = source.ranked.len();
    let count = children.count(rows);
    match (children, sampling) {
        (Children::All(_), _) => (0..rows).map(|row| (row, 1.0 / rows as f64)).collect(),
        (_, Sampling::Random) => (0..count)
            .map(|_| (source.next_row(memory, random), 1.0 / count as f64))
            .collect(),
        (_, Sampling::Stratified) => {
            let edges = strata(count.min(rows), rows);
            edges
                .windows(2)
                .map(|edge| {
                    (
                        source.ranked[edge[0] + random.index(edge[1] - edge[0])],
                        (edge[1] - edge[0]) as f64 / rows as f64,
                    )
                })
                .collect()
        }
    }
}

/// Edges that part ranked rows into `count` strata: narrow at both ends, and with the worst row alone if there are three.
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
