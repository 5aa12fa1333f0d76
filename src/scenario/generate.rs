//! Grows a tree from a window, stage by stage, so that a shorter recipe gives the same first stages.

use super::gbm::Motion;
use super::random::Random;
use super::recipe::{Children, Method, Recipe};
use super::tree::{Branch, Tree};
use crate::market::{Returns, Stamp};

pub fn generate(recipe: &Recipe, window: &Returns, date: Stamp) -> Tree {
    let mut random = Random::new(recipe.seed, date.number() as u64);
    let rows = window.count();
    let motion = (recipe.method == Method::Gbm).then(|| Motion::fit(window));
    let mut outcomes = if motion.is_some() { Returns::new(window.assets()) } else { window.clone() };
    let mut branches = Vec::new();
    let mut parents = 0..1;
    for &children in &recipe.branching {
        let count = children.count(rows);
        let first = branches.len() + 1;
        for parent in parents {
            for child in 0..count {
                let outcome = match (&motion, children) {
                    (Some(motion), _) => {
                        outcomes.push(motion.draw(&mut random));
                        outcomes.count() - 1
                    }
                    (None, Children::All(_)) => child,
                    (None, Children::Count(_)) => random.index(rows),
                };
                branches.push(Branch { parent, probability: 1.0 / count as f64, outcome });
            }
        }
        parents = first..branches.len() + 1;
    }
    Tree::new(outcomes, branches)
}
