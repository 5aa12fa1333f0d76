//! Decides on the latest data, and rounds the trades to orders.

use super::outlook::Outlook;
use super::position::{portfolio, prices_and_lots};
use super::rounding::{Margin, Rounding};
use super::{doubtful_prices, warnings};
use crate::backtest::{Past, Policy, Situation};
use crate::error::{Error, Result, require};
use crate::market::{Dataset, Day, Stamp};
use crate::model::{Limit, MAX_MONEY, Portfolio};
use crate::report::counted;
use crate::report::views::{planned_floor, survival};
use crate::solve::Solver;
use crate::study::{Study, Today, notes};
use serde::{Deserialize, Serialize};

/// What `tracktree trades` prints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Orders {
    pub version: u32,
    pub strategy: String,
    /// Of the latest data.
    pub date: Stamp,
    /// With the deposit, before trading.
    pub wealth: f64,
    /// Below zero, a withdrawal.
    pub deposit: f64,
    pub cash_before: f64,
    pub cash_after: f64,
    pub costs: f64,
    pub floor: Option<f64>,
    /// How large a fall the position survives, in a sentence.
    pub survival: Option<String>,
    /// Every asset that is held before or after.
    pub orders: Vec<Order>,
    /// How far the two outlooks reach, such as "1 week".
    pub horizon: String,
    pub without_trading: Outlook,
    pub with_trading: Outlook,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Order {
    pub asset: String,
    /// Above zero to buy, below to sell; null without a price.
    pub shares: Option<f64>,
    pub price: Option<f64>,
    pub amount: f64,
    pub cost: f64,
    pub weight_before: f64,
    pub weight_after: f64,
}

impl Orders {
    /// `now` is the calendar's date, against which the data's age is judged.
    pub fn decide(study: &Study, dataset: &Dataset, solver: Solver, now: Option<Day>) -> Result<Self> {
        let none = || {
            Error::at_key(
                "today",
                "the study does not say what is held today",
                "Add \"today\": {\"cash\": 10000}, with \"shares\" or \"money\" for each holding",
            )
        };
        let (today, market) = (study.today.as_ref().ok_or_else(none)?, study.market(dataset)?);
        let (prices, lots) = prices_and_lots(today, &market.assets, dataset)?;
        let portfolio = portfolio(today, &market.assets, &prices)?;
        let wealth = portfolio.wealth();
        let (base, peak) = base_and_peak(today, wealth)?;
        let backtest = study.prepare_for_today(market, portfolio, base, solver)?;
        let index = today.strategy.as_ref().map_or(Ok(0), |name| backtest.rule_named(name, "today.strategy"))?;
        let rule = &backtest.rules[index];
        let (past, portfolio, names) = (backtest.past(0), &backtest.portfolio, &backtest.market.assets);
        let outlook = past.outlook(rule.recipe);
        check_windows(&past, portfolio, &outlook.assets)?;
        let situation = Situation { past: &past, portfolio, costs: &backtest.costs, benchmark: wealth, peak };
        let choice = rule.choose(&situation, &outlook.assets, solver)?;
        let wish: Vec<f64> =
            choice.target.iter().zip(&portfolio.holdings).map(|(wanted, held)| wanted - held).collect();
        // Lots leave some cash over, even for a model that holds none.
        let own_limits = rule.model().filter(|_| !matches!(rule.policy, Policy::Cppi { .. }));
        let mandate = own_limits
            .map(|model| model.limits_from(portfolio).keeping(|limit| !matches!(limit, Limit::Invested(_))))
            .unwrap_or_default();
        let (floor, unrounded) =
            (rule.floor_to_next_trade(&situation), portfolio.trade_to(&choice.target, &backtest.costs));
        let margin = floor.map(|floor| Margin::of(&unrounded.position(), floor));
        let rounding =
            Rounding { portfolio, costs: &backtest.costs, mandate: &mandate, margin, lots: &lots, wish: &wish };
        let trades = rounding.round();
        if trades.cash < -1e-9 * wealth {
            return Err(Error::no_solution(
                "these trades cannot raise the withdrawal",
                "Withdraw less, loosen the limits on selling, or choose another strategy",
            ));
        }

        let mut warnings = doubtful_prices::on_latest_prices(&backtest.market, dataset, &trades);
        warnings.extend(warnings::on_default_strategy(today, &backtest.rules));
        warnings.extend(warnings::on_missing_history(today, rule));
        warnings
            .extend(warnings::on_deposit(today, rule, wealth).or_else(|| warnings::on_new_peak(today, rule, wealth)));
        warnings.extend(floor.and_then(|floor| warnings::on_floor_level(floor, wealth, trades.costs)));
        warnings.extend(doubtful_prices::on_typed_prices(today, dataset));
        warnings.extend(doubtful_prices::on_money_held(today, dataset));
        warnings.extend(choice.out_of_reach.iter().map(warnings::on_limits_out_of_reach));
        warnings.extend(warnings::on_rounding(&rounding, &unrounded, &trades, choice.out_of_reach.is_none()));
        warnings.extend(notes::on_periods(&backtest.market));
        warnings.extend(notes::on_strategy(study, &backtest, index));
        warnings.extend(notes::on_thin_tree(&backtest, index).map(|text| format!("{}: {text}", rule.name)));
        warnings.extend(warnings::on_backtest_settings(&study.strategies[index]));
        warnings
            .extend(rule.wrong_risk(&situation, &unrounded.position()).map(|text| format!("{}: {text}", rule.name)));
        let (frequency, periods) = (backtest.market.frequency, past.horizons(rule.recipe).next().unwrap_or(1));
        warnings.extend(planned_floor(rule, &situation, frequency.period_name()));
        warnings.extend(doubtful_prices::on_data(&backtest, dataset, &prices, &trades, now));
        let stages_a_year = frequency.periods_a_year() / periods as f64;
        let outlook_of =
            |position: &Portfolio| Outlook::of(&position.select(&outlook.assets), &outlook.tree, floor, stages_a_year);
        let before_deposit = (wealth - today.deposit.unwrap_or(0.0)).max(f64::MIN_POSITIVE);
        let order = |asset: usize| {
            let amount = trades.buys[asset] - trades.sells[asset];
            let (weight_before, weight_after) =
                (portfolio.holdings[asset] / before_deposit, trades.holdings[asset] / (wealth - trades.costs));
            let shares = prices[asset].map(|price| (1e8 * amount / price).round() / 1e8 + 0.0);
            Order {
                asset: names[asset].clone(),
                shares,
                price: prices[asset],
                amount,
                cost: backtest.costs.of(asset, amount).abs(),
                weight_before,
                weight_after,
            }
        };
        Ok(Self {
            version: crate::json::VERSION,
            strategy: rule.name.clone(),
            date: past.date(),
            wealth,
            deposit: today.deposit.unwrap_or(0.0),
            cash_before: portfolio.cash,
            cash_after: trades.cash.max(0.0),
            costs: trades.costs,
            floor,
            survival: survival(rule, &situation, &trades.position()),
            orders: (0..names.len())
                .filter(|&asset| portfolio.holdings[asset] + trades.holdings[asset] > 0.0)
                .map(order)
                .collect(),
            horizon: counted(periods, frequency.period_name()),
            // A withdrawal beyond the cash cannot be paid without trading.
            without_trading: if portfolio.cash < 0.0 {
                Outlook { tracking_error: None, breach_probability: None }
            } else {
                outlook_of(portfolio)
            },
            with_trading: outlook_of(&trades.position()),
            warnings,
        })
    }
}

/// The wealth that the portfolio began with, and its highest.
fn base_and_peak(today: &Today, wealth: f64) -> Result<(f64, f64)> {
    let given = |key: &str, amount: Option<f64>| {
        require(key, amount.unwrap_or(wealth), 1e-12..=MAX_MONEY, "an amount above zero")
    };
    let base = given("today.floor_base", today.floor_base)?;
    let peak = given("today.peak", today.peak.or(today.floor_base))?.max(wealth);
    if today.peak.zip(today.floor_base).is_some_and(|(peak, base)| peak < base) {
        return Err(Error::at_key(
            "today.peak",
            "the highest wealth so far is below the starting wealth",
            "Give at least the starting wealth. After a withdrawal, scale both by the same factor",
        ));
    }
    Ok((base, peak))
}

/// Something must be there to hold, and all that is held must be there.
fn check_windows(past: &Past, portfolio: &Portfolio, eligible: &[usize]) -> Result<()> {
    match portfolio.held_outside(eligible).or(eligible.is_empty().then_some(0)) {
        None => Ok(()),
        Some(asset) => Err(Error::at_key(
            "today",
            format!("\"{}\" has no full window of returns up to {}", past.names()[asset], past.date()),
            "Bring its prices up to date, shorten the window, or take it off the list",
        )),
    }
}
