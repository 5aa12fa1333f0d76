//! The search for orders, against microlp's branch and bound and against trying every list.

use crate::coded::*;
use crate::orders::decide;
use crate::support::*;
use microlp::ComparisonOp::{Ge, Le};
use microlp::{OptimizationDirection, Problem};
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;
use tracktree::study::Study;

const ASSETS: usize = 6;

/// An account without costs, so that its limits are amounts of money.
struct Case {
    rows: Vec<Vec<f64>>,
    shares: Vec<f64>,
    cash: f64,
    cap: f64,
    names: usize,
    /// On the first three assets.
    group: [f64; 2],
    max_cash: f64,
    min_holding: f64,
    turnover: f64,
}

impl Case {
    fn new(seed: u64) -> Self {
        let (random, mut rows) = (&mut Random::new(seed, 9), prices(seed, ASSETS, 40));
        for asset in 1..=ASSETS {
            let scale = pick(random, &[0.6, 1.0, 1.7, 2.5]);
            rows.iter_mut().for_each(|row| row[asset] *= scale);
        }
        let least = pick(random, &[0.0, 0.3, 0.5]);
        Self {
            rows,
            shares: (0..ASSETS)
                .map(|asset| pick(random, &[0.0, 0.0, 1.0, 2.0]) + f64::from(asset == 0))
                .collect(),
            cash: pick(random, &[50.0, 400.0, 700.0]),
            cap: pick(random, &[0.36, 0.45, 1.0]),
            names: pick(random, &[3, 4, 6]),
            group: [least, least + pick(random, &[0.04, 0.1, 0.5])],
            max_cash: pick(random, &[0.02, 0.05, 1.0]),
            min_holding: pick(random, &[0.0, 0.12]),
            turnover: pick(random, &[0.6, 2.0]),
        }
    }

    fn prices(&self) -> &[f64] {
        &self.rows[39][1..]
    }

    fn wealth(&self) -> f64 {
        self.cash
            + self
                .shares
                .iter()
                .zip(self.prices())
                .map(|it| it.0 * it.1)
                .sum::<f64>()
    }

    fn study(&self) -> Value {
        let mut study = crate::account::without_costs(
            json!([{"model": "track", "max_weight": self.cap, "max_assets": self.names}]),
        );
        let group = json!({"name": "G", "assets": ["A1", "A2", "A3"], "min": self.group[0], "max": self.group[1]});
        study["limits"] = json!({"groups": [group], "max_cash": self.max_cash, "min_holding": self.min_holding, "max_turnover": self.turnover});
        let shares: serde_json::Map<_, _> = (1..)
            .zip(&self.shares)
            .map(|(at, it)| (format!("A{at}"), json!(it)))
            .collect();
        study["today"] = json!({"shares": shares, "cash": self.cash});
        study
    }

    fn keeps(&self, shares: &[f64]) -> bool {
        let weights = Vec::from_iter(
            shares
                .iter()
                .zip(self.prices())
                .map(|it| it.0 * it.1 / self.wealth()),
        );
        let traded: f64 = (0..ASSETS)
            .map(|it| (shares[it] - self.shares[it]).abs() * self.prices()[it])
            .sum();
        let is_within =
            |value: f64, least: f64, most: f64| (least - 2e-6..=most + 2e-6).contains(&value);
        weights
            .iter()
            .all(|it| *it == 0.0 || is_within(*it, self.min_holding, self.cap))
            && weights.iter().filter(|it| **it > 0.0).count() <= self.names
            && is_within(weights[..3].iter().sum(), self.group[0], self.group[1])
            && is_within(weights.iter().sum(), 1.0 - self.max_cash, 1.0 - 2e-6)
            && traded / self.wealth() <= self.turnover + 2e-6
    }

    fn has_orders_by_branch_and_bound(&self) -> bool {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let (mut weights, mut names, mut traded) = (Vec::new(), Vec::new(), Vec::new());
        for (price, held) in self.prices().iter().zip(&self.shares) {
            let (shares, holds) = (
                problem.add_integer_var(0.0, (0, 100)),
                problem.add_binary_var(0.0),
            );
            let (moved, weight) = (problem.add_var(0.0, (0.0, 10.0)), price / self.wealth());
            problem.add_constraint([(shares, weight), (holds, -self.cap)], Le, 0.0);
            problem.add_constraint([(shares, weight), (holds, -self.min_holding)], Ge, 0.0);
            problem.add_constraint([(moved, 1.0), (shares, -weight)], Ge, -held * weight);
            problem.add_constraint([(moved, 1.0), (shares, weight)], Ge, held * weight);
            weights.push((shares, weight));
            names.push((holds, 1.0));
            traded.push((moved, 1.0));
        }
        for (sum, least, most) in [
            (weights[..3].to_vec(), self.group[0], self.group[1]),
            (weights, 1.0 - self.max_cash, 1.0),
            (names, 0.0, self.names as f64),
            (traded, 0.0, self.turnover),
        ] {
            problem.add_constraint(sum.clone(), Ge, least);
            problem.add_constraint(sum, Le, most);
        }
        problem.solve().is_ok()
    }

    /// The least `value` of any list of whole shares that begins so and keeps the limits.
    fn least(&self, shares: &mut Vec<f64>, money: f64, value: &dyn Fn(&[f64]) -> f64) -> f64 {
        let Some(price) = self.prices().get(shares.len()) else {
            return if self.keeps(shares) {
                value(shares)
            } else {
                f64::INFINITY
            };
        };
        let each = (0..=(money / price) as u32).map(f64::from).map(|count| {
            shares.push(count);
            let least = self.least(shares, money - count * price, value);
            shares.pop();
            least
        });
        each.fold(f64::INFINITY, f64::min)
    }
}

#[test]
fn it_finds_orders_whenever_branch_and_bound_does_and_comes_near_the_best() {
    let (mut gaps, mut refused) = (Vec::new(), 0);
    for seed in 0..u64::from(cases(150)) {
        let case = Case::new(seed);
        let (study, csv) = (case.study(), to_csv(&case.rows));
        let orders = match decide(&study, &csv) {
            Err(error) if error.code() == Code::LimitsConflict => {
                assert!(!case.has_orders_by_branch_and_bound(), "{seed}");
                continue;
            }
            orders => orders.unwrap(),
        };
        let held = |asset: usize| {
            orders
                .next_today
                .shares
                .get(&format!("A{}", asset + 1))
                .copied()
                .unwrap_or(0.0)
        };
        let found = Vec::from_iter((0..ASSETS).map(held));
        let says_so =
            warns(&orders, Code::LotsBreakLimits) || warns(&orders, Code::LimitsOutOfReach);
        assert_eq!(
            (case.keeps(&found), says_so),
            (case.has_orders_by_branch_and_bound(), !case.keeps(&found)),
            "{seed}: {study}"
        );
        if says_so {
            refused += 1;
            continue;
        }
        // The objective of the manual's page on orders, without costs.
        let study = Study::parse(&study.to_string()).unwrap();
        let market = study
            .market(
                &study
                    .data
                    .read_from(&[("prices.csv", csv.as_bytes())])
                    .unwrap(),
            )
            .unwrap();
        let index = tracktree::forecast::IndexModel::fit(&market, 39, 20..40);
        let value = |shares: &[f64]| {
            let weights = Vec::from_iter(
                shares
                    .iter()
                    .zip(case.prices())
                    .map(|it| it.0 * it.1 / case.wealth()),
            );
            let active = Vec::from_iter(
                weights
                    .iter()
                    .zip(&index.basket.weights)
                    .map(|it| it.0 - it.1),
            );
            let cash = 1.0 - weights.iter().sum::<f64>();
            (index.risk.variance(&active, cash)
                + index.basket.residual_variance
                + 0.0005f64.powi(2))
            .sqrt()
                + 0.06 * cash
        };
        gaps.push(value(&found) / case.least(&mut Vec::new(), case.wealth(), &value) - 1.0);
    }
    let (best, mean) = (
        gaps.iter().filter(|gap| **gap < 1e-4).count(),
        gaps.iter().sum::<f64>() / gaps.len() as f64,
    );
    let worst = gaps.iter().copied().fold(0.0, f64::max);
    println!(
        "{best} of {} at the optimum; mean gap {mean:.4}, worst {worst:.4}; {refused} without any orders",
        gaps.len()
    );
    assert!(refused > 0 && gaps.iter().all(|gap| *gap > -1e-9) && mean < 0.03);
}

#[test]
fn every_model_backtests_in_whole_shares_and_pays_for_them() {
    for seed in 0..4 {
        let (mut study, rows) = (
            study(crate::account::every_kind_of_strategy()),
            prices(seed, 4, 45),
        );
        (study["portfolio"], study["costs"]["fixed"]) = (json!({"cash": 8000, "lot": 1}), json!(1));
        study["flows"] = json!([{"amount": 300, "every": 4}, {"amount": -500, "every": 7}]);
        for own in run(&study, &to_csv(&rows)).unwrap().strategies {
            crate::account::assert_books(&own, &rows, 1.0);
            assert!(
                own.steps
                    .iter()
                    .flat_map(|it| &it.shares)
                    .all(|shares| shares.unwrap().fract() == 0.0),
                "{}",
                own.name
            );
            let is_invested = own.has_floor()
                || own.name.contains("deviation")
                || own.steps.iter().all(|it| it.cash < 450.0);
            assert!(is_invested, "{}", own.name);
        }
    }
}
