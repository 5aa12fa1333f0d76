//! The descent against Clarabel on the same problem as a cone program, and the search against
//! every subset.

use super::descent::minimise;
use super::names::{NameLimits, Swapping, combinations};
use super::problem::{Covariance, Holding, Problem, SumBounds};
use crate::base::vectors::inner;
use crate::forecast::Random;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

const ASSETS: usize = 9;

/// The problem, the rows R of its covariance R'R, and its target. Costs only count in the objective,
/// since they are tiny and the aversion large.
fn random_problem(seed: u64) -> (Problem<'static>, Vec<Vec<f64>>, Vec<f64>) {
    let mut random = Random::new(seed, 0);
    let mut draw =
        |scale: f64| Vec::from_iter((0..ASSETS).map(|_| scale * random.normal_pair()[0]));
    let shares = |values: Vec<f64>| {
        Vec::from_iter(values.iter().map(|it| it * it / inner(&values, &values)))
    };
    let roots: Vec<Vec<f64>> = (0..2 * ASSETS).map(|_| draw(0.04)).collect();
    let (target, held) = (shares(draw(1.0)), shares(draw(1.0)));
    let entry = |i: usize, j: usize| roots.iter().map(|row| row[i] * row[j]).sum::<f64>();
    let row = |i| (0..ASSETS).map(|j| entry(i, j)).collect();
    let covariance = Covariance::Dense((0..ASSETS).map(row).collect());
    let target_covariance = covariance.times(&target);
    let holding = |&held: &f64| Holding {
        tax: &[],
        harvests: false,
        held,
        buy_cost: 2e-9,
        sell_cost: 1e-9,
        least: 0.0,
        most: 0.6,
        sell_to: 0.0,
        buy_to: f64::INFINITY,
    };
    let problem = Problem {
        constant: inner(&target_covariance, &target),
        covariance,
        target_covariance,
        noise: 1e-4,
        aversion: 1e7,
        holdings: held.iter().map(holding).collect(),
        invested: 1.0,
        sums: Vec::new(),
        turnover: None,
        paid: 0.0,
        tax_paid: 0.0,
    };
    (problem, roots, target)
}

/// The variables are the weights, the purchases, the sales and the tracking error.
fn by_clarabel(problem: &Problem, roots: &[Vec<f64>], target: &[f64]) -> Option<f64> {
    let (width, error) = (3 * ASSETS + 1, 3 * ASSETS);
    let (mut rows, mut limits) = (Vec::new(), Vec::new());
    let mut add = |entries: Vec<(usize, f64)>, limit: f64| {
        let mut row = vec![0.0; width];
        entries.into_iter().for_each(|(at, value)| row[at] = value);
        rows.push(row);
        limits.push(limit);
    };
    let each = |places: &[usize], value: f64| Vec::from_iter(places.iter().map(|&it| (it, value)));
    add(each(&Vec::from_iter(0..ASSETS), 1.0), 1.0);
    for (i, own) in problem.holdings.iter().enumerate() {
        add(
            vec![(i, 1.0), (ASSETS + i, -1.0), (2 * ASSETS + i, 1.0)],
            own.held,
        );
    }
    (0..error).for_each(|at| add(vec![(at, -1.0)], 0.0));
    (0..ASSETS).for_each(|i| add(vec![(i, 1.0)], problem.holdings[i].most));
    let sum = &problem.sums[0];
    add(each(&sum.assets, 1.0), sum.most);
    add(each(&sum.assets, -1.0), -sum.least);
    add(
        each(&Vec::from_iter(ASSETS..error), 1.0),
        problem.turnover.unwrap(),
    );
    add(vec![(error, -1.0)], 0.0);
    add(Vec::new(), problem.noise.sqrt());
    for root in roots {
        add(
            root.iter().copied().enumerate().collect(),
            inner(root, target),
        );
    }
    let cones = [
        SupportedConeT::ZeroConeT(1 + ASSETS),
        SupportedConeT::NonnegativeConeT(4 * ASSETS + 3),
        SupportedConeT::SecondOrderConeT(2 + roots.len()),
    ];
    let prices = [
        vec![0.0; ASSETS],
        vec![0.02; ASSETS],
        vec![0.01; ASSETS],
        vec![1.0],
    ]
    .concat();
    let settings = DefaultSettings {
        verbose: false,
        ..DefaultSettings::default()
    };
    let (flat, matrix) = (CscMatrix::zeros((width, width)), CscMatrix::from(&rows));
    let mut solver =
        DefaultSolver::new(&flat, &prices, &matrix, &limits, &cones, settings).unwrap();
    solver.solve();
    (solver.solution.status == SolverStatus::Solved).then_some(solver.solution.obj_val)
}

#[test]
fn the_descent_finds_clarabels_optimum_or_misses_limits_that_cannot_hold() {
    let mut feasible = 0;
    for seed in 0..40 {
        let (mut problem, roots, target) = random_problem(seed);
        problem.sums = vec![SumBounds {
            assets: vec![0, 3, 4],
            least: 0.3,
            most: 0.4,
        }];
        problem.turnover = Some([0.2, 0.5, 2.0][seed as usize % 3]);
        let found = minimise(&problem, target.clone(), Vec::new(), 1e-8);
        let Some(best) = by_clarabel(&problem, &roots, &target) else {
            assert!(found.violation > 1e-6, "{seed}");
            continue;
        };
        feasible += 1;
        assert!(
            (problem.value(&found) - best).abs() < 1e-6,
            "{seed}: {found:?} and {best}"
        );
    }
    assert!((20..40).contains(&feasible), "{feasible}");
}

#[test]
fn the_search_matches_every_subset_and_comes_near_on_a_small_budget() {
    let mut excess = 0.0;
    for seed in 0..20 {
        let (problem, ..) = random_problem(seed);
        let value = |support: &Vec<usize>| {
            let mut only = problem.clone();
            for asset in (0..ASSETS).filter(|asset| !support.contains(asset)) {
                only.holdings[asset].most = 0.0;
            }
            only.value(&minimise(&only, vec![0.0; ASSETS], Vec::new(), 1e-8))
        };
        let subsets = combinations(&Vec::from_iter(0..ASSETS), 4);
        assert_eq!(subsets.len(), 126);
        let best = subsets.iter().map(value).fold(f64::MAX, f64::min);
        let found = |budget| {
            let names = NameLimits {
                most: 4,
                least_weight: 0.0,
                budget,
            };
            value(&Swapping::new(&problem, &names).run(Vec::new()).support)
        };
        assert!(found(300) - best < 1e-7, "{seed}");
        excess += (found(40) / best - 1.0) / 20.0;
    }
    assert!(excess < 0.02, "{excess}");
}
