//! The proximal step: the weights nearest to a point, in a diagonal metric, that keep the limits
//! and pay for their trades.
//!
//! Given a dual for each limit on a sum, each weight follows from its own data by soft thresholding.
//! The duals are found one at a time, each by a safeguarded Newton method. They are bounded, so
//! limits that cannot hold are missed by as little as possible.

use super::problem::{Problem, VIOLATION_PRICE};

/// A limit is met if it is missed by less than this share of wealth.
const TOLERANCE: f64 = 1e-12;
const MAX_ROUNDS: usize = 200;
const MAX_NEWTON_STEPS: usize = 80;

pub struct ProximalStep<'a> {
    pub problem: &'a Problem<'a>,
    pub point: &'a [f64],
    /// For each asset, how far a unit of slope moves it.
    pub step_size: &'a [f64],
    /// Wealth after costs.
    pub wealth: f64,
}

/// What a limit bounds, as a function of its dual: its value, and the rate at which that falls.
type Response = (f64, f64);

impl ProximalStep<'_> {
    /// An asset's weight under a slope and a price on trading, and whether it is free to move.
    fn weight(&self, asset: usize, slope: f64, trading_price: f64) -> (f64, bool) {
        let (own, step_size) = (&self.problem.holdings[asset], self.step_size[asset]);
        let aim = self.point[asset] - step_size * slope;
        let bought = aim - step_size * (self.problem.aversion * own.buy_cost + trading_price);
        let sold = aim + step_size * (self.problem.aversion * own.sell_cost + trading_price);
        let (free, is_free) = if own.tax.is_empty() {
            let free = own.held.max(bought).min(sold);
            (free, free != own.held || bought == sold)
        } else {
            own.nearest_after_tax(aim, step_size, self.problem.aversion, trading_price)
        };
        let bounded = free
            .max(own.least * self.wealth)
            .min(own.most * self.wealth);
        let weight = bounded.max(own.sell_to).min(own.buy_to);
        (weight, weight == free && is_free)
    }

    /// Improves `duals`, and returns the weights and by how much they miss the limits.
    pub fn take(&self, duals: &mut [f64]) -> (Vec<f64>, f64) {
        let problem = self.problem;
        let all: Vec<usize> = (0..self.point.len()).collect();
        let budget = (&all[..], problem.invested, problem.invested);
        let sums = problem
            .sums
            .iter()
            .map(|sum| (&sum.assets[..], sum.least, sum.most));
        let rows: Vec<(&[usize], f64, f64)> = std::iter::once(budget).chain(sums).collect();
        let (trading_price, row_duals) =
            duals.split_last_mut().expect("the last is the turnover's");
        let mut slopes = vec![0.0; all.len()];
        for (row, dual) in rows.iter().zip(&*row_duals) {
            row.0.iter().for_each(|&asset| slopes[asset] += dual);
        }

        for _ in 0..MAX_ROUNDS {
            let mut has_moved = false;
            if let Some(cap) = problem.turnover {
                let traded = |price: f64| self.traded(&slopes, price);
                let found = find_dual(*trading_price, [f64::NEG_INFINITY, cap], 4.0, traded);
                has_moved |= found != *trading_price;
                *trading_price = found;
            }
            // The budget comes last, so that it holds even where the rounds run out.
            for (place, &(assets, least, most)) in rows.iter().enumerate().rev() {
                let before = row_duals[place];
                let sum = |dual: f64| self.sum(assets, &slopes, dual - before, *trading_price);
                let bounds = [least * self.wealth, most * self.wealth];
                let priority = if place == 0 { 1e3 } else { 1.0 };
                let dual = find_dual(before, bounds, priority, sum);
                assets
                    .iter()
                    .for_each(|&asset| slopes[asset] += dual - before);
                has_moved |= dual != before && (place > 0 || duals_interact(problem));
                row_duals[place] = dual;
            }
            if !has_moved {
                break;
            }
        }

        let weight = |asset: usize| self.weight(asset, slopes[asset], *trading_price).0;
        let weights: Vec<f64> = (0..all.len()).map(weight).collect();
        let missed = |&(assets, least, most): &(&[usize], f64, f64)| {
            let sum: f64 = assets.iter().map(|&asset| weights[asset]).sum();
            (least * self.wealth - sum)
                .max(sum - most * self.wealth)
                .max(0.0)
        };
        let overtraded = problem
            .turnover
            .map(|cap| self.traded(&slopes, *trading_price).0 - cap);
        let violation = rows.iter().map(missed).sum::<f64>() + overtraded.unwrap_or(0.0).max(0.0);
        (weights, violation)
    }

    fn sum(&self, assets: &[usize], slopes: &[f64], shift: f64, trading_price: f64) -> Response {
        assets.iter().fold((0.0, 0.0), |(sum, rate), &asset| {
            let (weight, is_free) = self.weight(asset, slopes[asset] + shift, trading_price);
            (
                sum + weight,
                rate + if is_free { self.step_size[asset] } else { 0.0 },
            )
        })
    }

    fn traded(&self, slopes: &[f64], trading_price: f64) -> Response {
        (0..slopes.len()).fold((0.0, 0.0), |(sum, rate), asset| {
            let (weight, is_free) = self.weight(asset, slopes[asset], trading_price);
            let change = (weight - self.problem.holdings[asset].held).abs();
            (
                sum + change,
                rate + if is_free { self.step_size[asset] } else { 0.0 },
            )
        })
    }
}

fn duals_interact(problem: &Problem) -> bool {
    !problem.sums.is_empty() || problem.turnover.is_some()
}

/// The dual at which a falling `response` is within its bounds: zero if it is so there, and else
/// where it meets one of them.
fn find_dual(
    start: f64,
    [least, most]: [f64; 2],
    priority: f64,
    response: impl Fn(f64) -> Response,
) -> f64 {
    let limit = priority * VIOLATION_PRICE;
    let (mut low, mut high, mut dual) = (-limit, limit, start);
    let (mut stride, mut has_tried_zero) = (1e-3f64, least == most);
    for _ in 0..MAX_NEWTON_STEPS {
        let (value, rate) = response(dual);
        has_tried_zero |= dual == 0.0;
        let aim = match dual {
            0.0 => value.max(least).min(most),
            _ if dual > 0.0 => most,
            _ => least,
        };
        let excess = value - aim;
        if excess.abs() <= TOLERANCE || excess * dual > 0.0 && dual.abs() == limit {
            break;
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = dual;
        // Where nothing is free, the next kink may be far.
        stride *= 4.0;
        let mut next = dual
            + if rate > 0.0 {
                excess / rate
            } else {
                stride.copysign(excess)
            };
        if next * dual < 0.0 && !has_tried_zero {
            next = 0.0;
        }
        let is_inside = low < next && next < high;
        dual = match next.clamp(low, high) {
            _ if is_inside => next,
            end if end.abs() == limit => end,
            _ => 0.5 * (low + high),
        };
    }
    dual
}
