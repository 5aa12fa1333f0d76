//! Trees against the windows that they came from.

use crate::support::*;
use tracktree::market::{Returns, Stamp};
use tracktree::report::statistics::{correlation, deviation, mean};
use tracktree::scenario::{Children, Method, Recipe, Sampling, Tree, WindowMode, generate};

pub fn window(assets: usize, rows: usize) -> Returns {
    let mut window = Returns::new(assets);
    for pair in prices(7, assets, rows + 1).windows(2) {
        let gain = |column: usize| pair[1][column] / pair[0][column] - 1.0;
        window.push((1..=assets).map(gain).chain([0.0005, gain(0)]));
    }
    window
}

pub fn recipe(method: Method, branching: &[Children]) -> Recipe {
    Recipe {
        method,
        branching: branching.to_vec(),
        window: 0,
        window_mode: WindowMode::Rolling,
        seed: 1,
        stage_lengths: vec![1; branching.len()],
        sampling: Sampling::Random,
        decay: 0.9,
        block: 4,
        stress: Vec::new(),
    }
}

fn drawn(tree: &Tree, node: usize) -> Vec<f64> {
    let outcome = tree.outcome(node);
    outcome.assets.iter().copied().chain([outcome.cash, outcome.benchmark]).collect()
}

#[test]
fn draws_have_the_windows_means_volatilities_and_correlations() {
    // The last case has more assets than observations.
    for (method, assets, rows) in [(Method::Bootstrap, 4, 60), (Method::Gbm, 4, 60), (Method::Gbm, 9, 6)] {
        let window = window(assets, rows);
        let tree = generate(&recipe(method, &[Children::Count(40_000)]), &window, &[], Stamp::Row(0));
        let known = |column: usize| window.rows().map(|row| row[column].ln_1p()).collect::<Vec<_>>();
        let made = |column: usize| (1..tree.nodes()).map(|node| drawn(&tree, node)[column].ln_1p()).collect::<Vec<_>>();
        let (known_index, made_index) = (known(assets + 1), made(assets + 1));
        for (known, made) in (0..assets).map(|column| (known(column), made(column))) {
            let spread = deviation(&known).unwrap();
            assert_near(mean(made.clone()).unwrap(), mean(known.clone()).unwrap(), 0.02 * spread);
            assert_near(deviation(&made).unwrap(), spread, 0.025 * spread);
            assert_near(correlation(&made, &made_index).unwrap(), correlation(&known, &known_index).unwrap(), 0.02);
        }
        assert_near(tree.outcome(1).cash, 0.0005, 1e-15);
    }
}

#[test]
fn a_bootstrap_draws_whole_rows_and_all_draws_each_once() {
    let window = window(3, 10);
    let tree = generate(
        &recipe(Method::Bootstrap, &[Children::ALL, Children::Count(3), Children::Count(2)]),
        &window,
        &[],
        Stamp::Row(5),
    );
    assert_eq!((tree.nodes(), tree.stages()), (1 + 10 + 30 + 60, 3));
    assert!((1..=10).all(|node| drawn(&tree, node) == window.row(node - 1)));
    assert!((11..tree.nodes()).all(|node| window.rows().any(|row| row == drawn(&tree, node))));
    assert_near((41..tree.nodes()).map(|leaf| tree.reach(leaf)).sum(), 1.0, 1e-12);
}

#[test]
fn a_tree_depends_on_its_seed_and_its_date() {
    let (window, recipe) = (window(2, 30), recipe(Method::Bootstrap, &[Children::Count(20)]));
    let tree = generate(&recipe, &window, &[], Stamp::Row(1));
    assert_eq!(tree, generate(&recipe, &window, &[], Stamp::Row(1)));
    assert_ne!(tree, generate(&recipe, &window, &[], Stamp::Row(2)));
    assert_ne!(tree, generate(&Recipe { seed: 2, ..recipe }, &window, &[], Stamp::Row(1)));
}
