//! Trees against the windows that they came from.

use crate::support::*;
use tracktree::base::Stamp;
use tracktree::base::statistics::{correlation, deviation, mean};
use tracktree::forecast::{
    Children, Method, Sampling, ScenarioConfig, Shock, Stress, Tree, WindowMode, generate,
};
use tracktree::market::Returns;

pub fn window(assets: usize, rows: usize) -> Returns {
    let mut window = Returns::new(assets);
    for pair in prices(7, assets, rows + 1).windows(2) {
        let gain = |column: usize| pair[1][column] / pair[0][column] - 1.0;
        window.push((1..=assets).map(gain).chain([0.0005, gain(0)]));
    }
    window
}

pub fn scenario_config(method: Method, branching: &[Children]) -> ScenarioConfig {
    ScenarioConfig {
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
        benchmark: tracktree::forecast::BenchmarkAs::History,
    }
}

fn drawn(tree: &Tree, node: usize) -> Vec<f64> {
    let outcome = tree.outcome(node);
    outcome
        .assets
        .iter()
        .copied()
        .chain([outcome.cash, outcome.benchmark])
        .collect()
}

#[test]
fn draws_have_the_windows_means_volatilities_and_correlations() {
    // The last case has more assets than observations.
    for (method, assets, rows) in [
        (Method::Bootstrap, 4, 60),
        (Method::Gbm, 4, 60),
        (Method::Gbm, 9, 6),
    ] {
        let window = window(assets, rows);
        let tree = generate(
            &scenario_config(method, &[Children::Count(40_000)]),
            &window,
            &[],
            Stamp::Row(0),
        );
        let known = |column: usize| {
            window
                .rows()
                .map(|row| row[column].ln_1p())
                .collect::<Vec<_>>()
        };
        let made = |column: usize| {
            (1..tree.nodes())
                .map(|node| drawn(&tree, node)[column].ln_1p())
                .collect::<Vec<_>>()
        };
        let (known_index, made_index) = (known(assets + 1), made(assets + 1));
        for (known, made) in (0..assets).map(|column| (known(column), made(column))) {
            let spread = deviation(&known).unwrap();
            assert_near(
                mean(made.clone()).unwrap(),
                mean(known.clone()).unwrap(),
                0.02 * spread,
            );
            assert_near(deviation(&made).unwrap(), spread, 0.025 * spread);
            assert_near(
                correlation(&made, &made_index).unwrap(),
                correlation(&known, &known_index).unwrap(),
                0.02,
            );
        }
        assert_near(tree.outcome(1).cash, 0.0005, 1e-15);
    }
}

#[test]
fn a_bootstrap_draws_whole_rows_and_all_draws_each_once() {
    let window = window(3, 10);
    let tree = generate(
        &scenario_config(
            Method::Bootstrap,
            &[Children::ALL, Children::Count(3), Children::Count(2)],
        ),
        &window,
        &[],
        Stamp::Row(5),
    );
    assert_eq!((tree.nodes(), tree.stages()), (1 + 10 + 30 + 60, 3));
    assert!((1..=10).all(|node| drawn(&tree, node) == window.row(node - 1)));
    assert!((11..tree.nodes()).all(|node| window.rows().any(|row| row == drawn(&tree, node))));
    assert_near(
        (41..tree.nodes())
            .map(|leaf| tree.path_probability(leaf))
            .sum(),
        1.0,
        1e-12,
    );
}

#[test]
fn a_tree_depends_on_its_seed_and_its_date() {
    let (window, scenario_config) = (
        window(2, 30),
        scenario_config(Method::Bootstrap, &[Children::Count(20)]),
    );
    let tree = generate(&scenario_config, &window, &[], Stamp::Row(1));
    assert_eq!(
        tree,
        generate(&scenario_config, &window, &[], Stamp::Row(1))
    );
    assert_ne!(
        tree,
        generate(&scenario_config, &window, &[], Stamp::Row(2))
    );
    assert_ne!(
        tree,
        generate(
            &ScenarioConfig {
                seed: 2,
                ..scenario_config
            },
            &window,
            &[],
            Stamp::Row(1)
        )
    );
}

fn benchmarks(tree: &Tree, node: usize) -> Vec<f64> {
    tree.children(node)
        .iter()
        .map(|&child| tree.outcome(child).benchmark)
        .collect()
}

/// One asset that is the benchmark.
fn window_of(returns: impl Iterator<Item = f64>) -> Returns {
    let mut window = Returns::new(1);
    returns.for_each(|value| window.push([value, 0.0, value]));
    window
}

#[test]
fn filtered_scenarios_follow_the_volatility_of_today_and_of_each_path() {
    let swings = |size: f64, count: usize| {
        (0..count).map(move |row| if row % 2 == 0 { size } else { -size })
    };
    let spread_after = |window: Returns| {
        deviation(&benchmarks(
            &generate(
                &scenario_config(Method::Filtered, &[Children::ALL]),
                &window,
                &[],
                Stamp::Row(0),
            ),
            0,
        ))
        .unwrap()
    };
    assert_near(spread_after(window_of(swings(0.02, 200))), 0.02, 1e-4);
    assert!(
        spread_after(window_of(swings(0.01, 170).chain(swings(0.05, 30))))
            > 2.5 * spread_after(window_of(swings(0.05, 30).chain(swings(0.01, 170))))
    );

    let tree = generate(
        &scenario_config(Method::Filtered, &[Children::ALL, Children::ALL]),
        &window(1, 50),
        &[],
        Stamp::Row(0),
    );
    let mut spreads: Vec<(f64, f64)> = (1..=50)
        .map(|node| {
            (
                tree.outcome(node).benchmark.abs(),
                deviation(&benchmarks(&tree, node)).unwrap(),
            )
        })
        .collect();
    spreads.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert!(spreads.is_sorted_by_key(|pair| pair.1) && spreads[49].1 > 1.1 * spreads[0].1);
}

#[test]
fn blocks_go_on_to_the_next_row_and_long_stages_compound() {
    let window = window_of((0..100).map(|row| 1e-4 * f64::from(row)));
    let tree = generate(
        &scenario_config(Method::Block, &[Children::Count(1), Children::Count(4000)]),
        &window,
        &[],
        Stamp::Row(0),
    );
    let next = benchmarks(&tree, 1)
        .iter()
        .filter(|value| (*value - tree.outcome(1).benchmark - 1e-4).abs() < 1e-9)
        .count();
    assert_near(next as f64 / 4000.0, 0.75 + 0.25 / 100.0, 0.02);

    let long = ScenarioConfig {
        stage_lengths: vec![1, 13],
        ..scenario_config(
            Method::Bootstrap,
            &[Children::Count(1), Children::Count(4000)],
        )
    };
    assert_near(
        mean(benchmarks(&generate(&long, &window, &[], Stamp::Row(0)), 1)).unwrap(),
        1.00495f64.powi(13) - 1.0,
        6e-4,
    );
}

#[test]
fn in_a_long_stage_a_shock_is_the_same_and_cash_earns_all_its_interest() {
    let stress = Stress {
        probability: 0.01,
        shock: Shock::Given(vec![-0.2; 2]),
        sale_costs: Vec::new(),
    };
    let long = ScenarioConfig {
        stage_lengths: vec![1, 13],
        stress: vec![stress],
        ..scenario_config(Method::Bootstrap, &[Children::Count(1), Children::Count(1)])
    };
    let tree = generate(
        &long,
        &window(1, 10),
        &[vec![-0.2, 0.0005, -0.2]],
        Stamp::Row(0),
    );
    assert_eq!(drawn(&tree, 2), [-0.2, 0.0005, -0.2]);
    for child in tree.children(1) {
        assert_near(tree.outcome(*child).cash, 1.0005f64.powi(13) - 1.0, 1e-14);
    }
    assert_eq!(benchmarks(&tree, 1)[1], -0.2);
}

#[test]
fn strata_keep_the_worst_row_and_the_mean_with_few_children() {
    let window = window(1, 156);
    let known: Vec<f64> = window.rows().map(|row| row[2]).collect();
    let error = |sampling: Sampling| {
        let miss = |date: i32| {
            let tree = generate(
                &ScenarioConfig {
                    sampling,
                    ..scenario_config(Method::Bootstrap, &[Children::Count(20)])
                },
                &window,
                &[],
                Stamp::Row(date),
            );
            assert!(
                sampling == Sampling::Random
                    || known
                        .iter()
                        .all(|value| *value >= tree.outcome(1).benchmark)
            );
            assert_near(
                (1..=20).map(|node| tree.path_probability(node)).sum(),
                1.0,
                1e-12,
            );
            ((1..=20)
                .map(|node| tree.path_probability(node) * tree.outcome(node).benchmark)
                .sum::<f64>()
                - mean(known.clone()).unwrap())
            .abs()
        };
        mean((0..50).map(miss)).unwrap()
    };
    assert!(10.0 * error(Sampling::Stratified) < error(Sampling::Random));
}
