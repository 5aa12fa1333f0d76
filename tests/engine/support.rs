//! Made-up markets and decisions, and short ways to run them.

use serde_json::{Value, json};
use std::path::PathBuf;
use tracktree::base::Day;
use tracktree::forecast::Random;
use tracktree::optimise::solve::Solution;
use tracktree::study::StudyResult;
use tracktree::{Error, Options, Solver};

pub const EVERY_SOLVER: [Solver; 5] = [
    Solver::Auto,
    Solver::Tree,
    Solver::Simplex,
    Solver::Conic,
    Solver::Hedging,
];

/// Tests that call this are ignored, unless they are asked for.
pub fn reference() -> PathBuf {
    std::env::var_os("TRACKTREE_REFERENCE")
        .expect("TRACKTREE_REFERENCE names the reference data")
        .into()
}

pub fn read_json(path: impl AsRef<std::path::Path>) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The same cases on every run.
pub fn seeded(usual: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases: cases(usual),
        max_global_rejects: u32::MAX,
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        max_shrink_iters: 0,
        ..Default::default()
    }
}

pub fn options(solver: Solver) -> Options {
    let mut options = Options::default();
    options.solver = solver;
    options
}

pub fn solve(decision: &Value, solver: Solver) -> Result<Solution, Error> {
    tracktree::solve(&decision.to_string(), &options(solver))
        .map(|text| serde_json::from_str(&text).unwrap())
}

pub fn run(study: &Value, csv: &str) -> Result<StudyResult, Error> {
    tracktree::run(
        &study.to_string(),
        &[("prices.csv", csv.as_bytes())],
        &Options::default(),
    )
    .map(|text| serde_json::from_str(&text).unwrap())
}

#[track_caller]
pub fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!(
        (found - wanted).abs() <= tolerance,
        "{found} is not within {tolerance} of {wanted}"
    );
}

/// Weekly prices from Friday 3 January 2020: the index, then assets that follow it loosely.
pub fn prices(seed: u64, assets: usize, weeks: usize) -> Vec<Vec<f64>> {
    let mut random = Random::new(seed, 0);
    let mut rows = vec![vec![100.0; assets + 1]];
    for week in 1..weeks {
        let market = 0.001 + 0.025 * random.normal_pair()[0];
        let gain = |column: usize| {
            market * (1.0 - 0.1 * column as f64)
                + if column > 0 {
                    0.012 * random.normal_pair()[0]
                } else {
                    0.0
                }
        };
        rows.push(
            (0..=assets)
                .map(gain)
                .zip(&rows[week - 1])
                .map(|(gain, price)| price * (1.0 + gain))
                .collect(),
        );
    }
    rows
}

pub fn friday(week: usize) -> Day {
    Day(Day::from_iso("2020-01-03").unwrap().0 + 7 * week as i32)
}

/// Columns Index, A1, A2 and so on. NaN is an empty cell.
pub fn to_csv(rows: &[Vec<f64>]) -> String {
    let mut lines = vec![
        (1..rows[0].len()).fold("date,Index".to_string(), |line, asset| {
            format!("{line},A{asset}")
        }),
    ];
    for (week, row) in rows.iter().enumerate() {
        lines.push(row.iter().fold(friday(week).to_string(), |line, price| {
            format!("{line},{price}").replace("NaN", "")
        }));
    }
    lines.join("\n")
}

pub fn study(strategies: Value) -> Value {
    json!({
        "version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index"}, "cash_rate": 0.02,
        "costs": {"buy": 0.002, "sell": 0.003}, "scenarios": {"branching": ["all", 2], "window": 20}, "strategies": strategies,
    })
}

pub fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.index(choices.len())].clone()
}

fn random_strategy(random: &mut Random, assets: usize, stages: usize) -> Value {
    let mut strategy = match random.index(8) {
        0..=2 => {
            let below = pick(random, &[0.0, 1.0, 1.0, 10.0]);
            let floor = |random: &mut Random| {
                let level = pick(random, &[100.0, 900.0, 970.0, 990.0, 1000.0, 3000.0]);
                let levels: Vec<f64> = (0..stages).map(|stage| level + stage as f64).collect();
                json!({"level": levels, "below": pick(random, &[1.0, 100.0, 10_000.0]), "above": pick(random, &[0.0, 0.0, 1.0])})
            };
            let floors: Vec<Value> = (0..random.index(3)).map(|_| floor(random)).collect();
            json!({"model": "deviation", "above": pick(random, &[0.0, 1.0, 1.0, -0.5 * below, -below]), "below": below, "floors": floors})
        }
        3 => json!({"model": "quadratic"}),
        4 | 5 => {
            json!({"model": "cvar", "risk_aversion": pick(random, &[0.0, 0.5, 0.9, 1.0]), "confidence": pick(random, &[0.0, 0.8, 0.95])})
        }
        6 => json!({"model": "weights", "turnover_penalty": pick(random, &[0.0, 1e-4, 0.1])}),
        _ => {
            json!({"model": "static", "measure": pick(random, &["mad", "madd", "minmax", "dminmax", "quadratic"])})
        }
    };
    if !["weights", "static"].contains(&strategy["model"].as_str().unwrap()) {
        strategy["turnover_penalty"] = pick(random, &[0.0, 0.0, 1.0, 20.0]).into();
    }
    if random.index(3) == 0 {
        strategy["max_weight"] = (pick(random, &[1.0, 1.3, 2.0]) / assets as f64)
            .min(1.0)
            .into();
    }
    strategy
}

/// A small decision on any model. Most have something hard about them.
pub fn random_decision(seed: u64) -> Value {
    random_decision_among(seed, &[1, 2, 3, 5, 8, 14])
}

/// The same, with one of these counts of assets.
pub fn random_decision_among(seed: u64, counts: &[usize]) -> Value {
    let random = &mut Random::new(seed, 1);
    let assets = pick(random, counts);
    let shapes: [&[usize]; 9] = [
        &[1],
        &[12],
        &[40],
        &[6, 3],
        &[9, 2],
        &[4, 3, 2],
        &[1, 1, 5],
        &[5, 1, 2, 2],
        &[2, 1, 1, 2, 1, 1, 2, 1, 1, 2],
    ];
    let branching = pick(random, &shapes);
    let [duplicate, constant, is_benchmark, tiny_chances, ragged] =
        [(); 5].map(|()| random.index(6) == 0);
    let (mut tree, mut parents) = (Vec::new(), 0..1);
    for &children in branching {
        let first = tree.len() + 1;
        for parent in parents {
            let children = if ragged {
                1 + random.index(children)
            } else {
                children
            };
            let chances: Vec<f64> = (0..children)
                .map(|_| {
                    if tiny_chances && random.index(3) == 0 {
                        1e-9
                    } else {
                        0.2 + random.fraction()
                    }
                })
                .collect();
            for chance in &chances {
                let market = 0.002 + 0.03 * random.normal_pair()[0];
                let mut returns: Vec<f64> = (0..assets)
                    .map(|_| market + 0.02 * random.normal_pair()[0])
                    .collect();
                returns[0] = if is_benchmark { market } else { returns[0] };
                returns[assets - 1] = if duplicate {
                    returns[0]
                } else {
                    returns[assets - 1]
                };
                returns[assets / 2] = if constant { 0.0 } else { returns[assets / 2] };
                let probability = chance / chances.iter().sum::<f64>();
                tree.push(json!({"parent": parent, "probability": probability, "returns": returns, "cash_return": 0.0004, "benchmark_return": market}));
            }
        }
        parents = first..tree.len() + 1;
    }
    let invested = pick(random, &[0.0, 0.6, 1.0]);
    let shares: Vec<f64> = (0..assets)
        .map(|asset| {
            if asset > 0 && random.index(3) == 0 {
                0.0
            } else {
                random.fraction()
            }
        })
        .collect();
    let holdings: Vec<f64> = shares
        .iter()
        .map(|share| 1000.0 * invested * share / shares.iter().sum::<f64>())
        .collect();
    let (buy, sell) = pick(
        random,
        &[
            (0.0, 0.0),
            (0.002, 0.002),
            (0.002, 0.002),
            (0.01, 0.0),
            (0.0001, 0.0003),
        ],
    );
    json!({
        "version": 1, "assets": (0..assets).map(|asset| format!("A{asset}")).collect::<Vec<_>>(), "holdings": holdings,
        "cash": 1000.0 * (1.0 - invested), "benchmark_value": pick(random, &[1000.0, 1000.0, 960.0, 1030.0]),
        "costs": {"buy": buy, "sell": sell}, "strategy": random_strategy(random, assets, branching.len()), "tree": tree,
    })
}

/// The accuracy that the reference cases ask for.
pub fn tolerance(decision: &Value, objective: f64) -> f64 {
    let is_money =
        !["weights", "static"].contains(&decision["strategy"]["model"].as_str().unwrap());
    1e-5 * objective.abs()
        + if is_money {
            1e-8 * wealth_of(decision)
        } else {
            1e-10
        }
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|value| value.as_f64().unwrap())
        .collect()
}

pub fn wealth_of(decision: &Value) -> f64 {
    numbers(&decision["holdings"]).iter().sum::<f64>() + decision["cash"].as_f64().unwrap()
}

/// The position is non-negative, within its cap and paid for.
#[track_caller]
pub fn assert_sound(decision: &Value, solution: &Solution) {
    let (trades, wealth) = (&solution.trades, wealth_of(decision));
    let rate = |side: &str| decision["costs"][side].as_f64().unwrap_or(0.0);
    let after = trades.holdings.iter().sum::<f64>() + trades.cash;
    let paid = rate("buy") * trades.buys.iter().sum::<f64>()
        + rate("sell") * trades.sells.iter().sum::<f64>();
    assert_near(after + paid, wealth, 1e-12 * wealth);
    assert!(trades.cash >= 0.0);
    for (asset, before) in numbers(&decision["holdings"]).into_iter().enumerate() {
        let (buy, sell, held) = (
            trades.buys[asset],
            trades.sells[asset],
            trades.holdings[asset],
        );
        assert!(buy >= 0.0 && sell >= 0.0 && held >= 0.0 && buy * sell == 0.0);
        assert!(
            buy + sell == 0.0 || buy + sell > 1e-8 * wealth,
            "a dust trade of {}",
            buy + sell
        );
        assert_near(before + buy - sell, held, 1e-12 * wealth);
        assert!(
            held <= (decision["strategy"]["max_weight"].as_f64().unwrap_or(1.0) + 2e-6) * after
        );
    }
}

/// `TRACKTREE_CASES` asks for a long run.
pub fn cases(usual: u32) -> u32 {
    std::env::var("TRACKTREE_CASES").map_or(usual, |count| count.parse().unwrap())
}
