//! Decides on the latest data, and rounds the trades to orders.

use super::rounding::Rounding;
use crate::backtest::{Backtest, Policy, Situation};
use crate::error::{Error, Result, index_of, require};
use crate::market::{Dataset, Day, Frequency, Kind, Stamp};
use crate::model::{AN_AMOUNT, LEAST_LIKELY_FLOOR, Limit, MAX_MONEY, Portfolio, SLACK, Trades};
use crate::report::Format;
use crate::report::statistics::defined;
use crate::report::views::survival;
use crate::scenario::Tree;
use crate::solve::Solver;
use crate::study::{Study, Today};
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
    pub cash_before: f64,
    pub cash_after: f64,
    pub costs: f64,
    pub floor: Option<f64>,
    /// How large a fall the position survives, in a sentence.
    pub survival: Option<String>,
    /// Every asset that is held before or after.
    pub orders: Vec<Order>,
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

/// Over the first stage of the strategy's scenarios.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outlook {
    /// Scaled to a year.
    pub tracking_error: Option<f64>,
    pub breach_probability: Option<f64>,
}

impl Outlook {
    fn of(position: &Portfolio, tree: &Tree, floor: Option<f64>, stages_a_year: f64) -> Self {
        let outcomes = || {
            tree.children(0)
                .iter()
                .map(|&child| (tree.reach(child), position.after(tree.outcome(child)), tree.outcome(child).benchmark))
        };
        let errors =
            || outcomes().map(|(chance, wealth, benchmark)| (chance, wealth / position.wealth() - 1.0 - benchmark));
        let centre: f64 = errors().map(|(chance, error)| chance * error).sum();
        Self {
            tracking_error: defined(
                (stages_a_year
                    * errors().map(|(chance, error)| chance * (error - centre) * (error - centre)).sum::<f64>())
                .sqrt(),
            ),
            breach_probability: floor.map(|floor| {
                outcomes().filter(|outcome| outcome.1 < floor * (1.0 - 1e-6)).fold(0.0, |sum, outcome| sum + outcome.0)
            }),
        }
    }
}

/// Each asset's latest price, if it has one, and the money in one lot of it.
fn prices_and_lots(today: &Today, names: &[String], dataset: &Dataset) -> Result<(Vec<Option<f64>>, Vec<f64>)> {
    let last = |name: &String| {
        dataset.series.iter().find(|series| series.name == *name && series.kind == Kind::Prices)?.values.last().copied()
    };
    let mut prices: Vec<Option<f64>> = names.iter().map(last).collect();
    for (name, price) in &today.prices {
        prices[index_of(names, name, "today.prices")?] =
            Some(require("today.prices", *price, 1e-12..=1e15, "a price above zero")?);
    }
    let a_lot = |key: &str, shares: f64| require(key, shares, 0.0..=1e12, "a count of shares, or 0 for any fraction");
    let mut lots = vec![a_lot("today.lot", today.lot.unwrap_or(1.0))?; names.len()];
    for (name, shares) in &today.lots {
        lots[index_of(names, name, "today.lots")?] = a_lot("today.lots", *shares)?;
    }
    let lots = lots.iter().zip(&prices).map(|(shares, price)| shares * price.unwrap_or(0.0)).collect();
    Ok((prices, lots))
}

fn portfolio(today: &Today, names: &[String], prices: &[Option<f64>]) -> Result<Portfolio> {
    let mut holdings = vec![0.0; names.len()];
    for (key, entries) in [("today.money", &today.money), ("today.shares", &today.shares)] {
        for (name, amount) in entries {
            let asset = index_of(names, name, key).map_err(|error| {
                error.or_first(
                    "Choose it as an asset, after adding its prices if the data lacks them, or take it off the list",
                )
            })?;
            let no_price = || {
                Error::at_key(
                    key,
                    format!("\"{name}\" has returns and no prices, so its shares have no value"),
                    "Give the holding in money, or give today's price",
                )
            };
            holdings[asset] += require(key, *amount, 0.0..=MAX_MONEY, AN_AMOUNT)?
                * if key == "today.shares" { prices[asset].ok_or_else(no_price)? } else { 1.0 };
        }
    }
    let cash = require("today.cash", today.cash.unwrap_or(0.0), 0.0..=MAX_MONEY, AN_AMOUNT)?;
    let portfolio = Portfolio {
        holdings,
        cash: cash
            + require("today.deposit", today.deposit.unwrap_or(0.0), -MAX_MONEY..=MAX_MONEY, "an amount of money")?,
    };
    match portfolio.wealth() {
        wealth if wealth > 0.0 && wealth <= MAX_MONEY => Ok(portfolio),
        _ if portfolio.cash < 0.0 => Err(Error::at_key(
            "today.deposit",
            "the withdrawal takes everything, or more",
            "Withdraw less than the portfolio is worth",
        )),
        _ => Err(Error::at_key("today.cash", "there is nothing to invest", "Give today's holdings or cash")),
    }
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
        let base =
            require("today.floor_base", today.floor_base.unwrap_or(wealth), 1e-12..=MAX_MONEY, "an amount above zero")?;
        let backtest = study.prepare_for_today(market, portfolio, base, solver)?;
        let rule = &backtest.rules
            [today.strategy.as_ref().map_or(Ok(0), |name| backtest.rule_named(name, "today.strategy"))?];
        let (past, portfolio, names) = (backtest.past(0), &backtest.portfolio, &backtest.market.assets);
        let outlook = past.outlook(rule.recipe);
        if let Some(asset) = (0..names.len())
            .find(|asset| portfolio.holdings[*asset] > 0.0 && !outlook.assets.contains(asset))
            .or(outlook.assets.is_empty().then_some(0))
        {
            let cause = format!("\"{}\" has no full window of returns up to {}", names[asset], past.date());
            return Err(Error::at_key(
                "today",
                cause,
                "Bring its prices up to date, shorten the window, or take it off the list",
            ));
        }
        let situation =
            Situation { past: &past, portfolio, costs: &backtest.costs, benchmark: wealth, peak: base.max(wealth) };
        let choice = rule.choose(&situation, &outlook.assets, solver)?;
        let wish: Vec<f64> =
            choice.target.iter().zip(&portfolio.holdings).map(|(wanted, held)| wanted - held).collect();
        // Lots leave some cash over, even for a model that holds none.
        let own_limits = rule.model().filter(|_| !matches!(rule.policy, Policy::Cppi { .. }));
        let mandate = own_limits
            .map(|model| model.limits_from(portfolio).keeping(|limit| !matches!(limit, Limit::Invested(_))))
            .unwrap_or_default();
        let trades =
            Rounding { portfolio, costs: &backtest.costs, mandate: &mandate, lots: &lots, wish: &wish }.round();
        if trades.cash < -1e-9 * wealth {
            return Err(Error::no_solution(
                "these trades cannot raise the withdrawal",
                "Withdraw less, loosen the limits on selling, or choose another strategy",
            ));
        }

        let floor = rule.floor(&situation, 1);
        let mut warnings = data_warnings(&backtest, dataset, &prices, &trades, now);
        warnings.extend(choice.out_of_reach.iter().map(|why| {
            format!("The limits are out of reach today ({}), so the orders only come near them.", why.without_remedy())
        }));
        let unrounded = portfolio.trade_to(&choice.target, &backtest.costs);
        let is_new = |limit: &&Limit| choice.out_of_reach.is_none() || limit.excess(portfolio, &unrounded) <= SLACK;
        let broken: Vec<String> = mandate.broken(portfolio, &trades).filter(is_new).map(ToString::to_string).collect();
        warnings.extend(
            (!broken.is_empty())
                .then(|| format!("In whole lots, these orders do not keep: {}. Smaller lots may.", broken.join("; "))),
        );
        let is_odd = |floor: &f64| !(LEAST_LIKELY_FLOOR * wealth..wealth).contains(floor);
        warnings.extend(floor.filter(is_odd).map(|floor| {
            format!(
                "The floor is {}, and today's wealth is {}. Check that the floor is meant for this portfolio.",
                Format::rounded(floor),
                Format::rounded(wealth)
            )
        }));
        let stages_a_year =
            backtest.market.frequency.periods_a_year() / past.horizons(rule.recipe).next().unwrap_or(1) as f64;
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
            cash_before: portfolio.cash,
            cash_after: trades.cash.max(0.0),
            costs: trades.costs,
            floor,
            survival: floor.map(|floor| survival(&trades.position(), floor)),
            orders: (0..names.len())
                .filter(|&asset| portfolio.holdings[asset] + trades.holdings[asset] > 0.0)
                .map(order)
                .collect(),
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

fn data_warnings(
    backtest: &Backtest,
    dataset: &Dataset,
    prices: &[Option<f64>],
    trades: &Trades,
    now: Option<Day>,
) -> Vec<String> {
    let (market, date) = (&backtest.market, backtest.dates()[0]);
    let involved =
        || market.assets.iter().enumerate().filter(|(asset, _)| trades.holdings[*asset] + trades.sells[*asset] > 0.0);
    let last_day = |name: &String| dataset.series.iter().find(|series| series.name == *name)?.days.last().copied();
    let mut warnings = Vec::new();
    let patience = if market.frequency == Frequency::Monthly { 35 } else { 7 };
    if let Some(age) = now.map(|now| now.0 - date.number()).filter(|age| dataset.dated && *age > patience) {
        warnings.push(format!(
            "The data ends on {date}, {} ago, so its prices are stale.",
            crate::report::counted(age as usize, "day")
        ));
    }
    let behind = involved().filter_map(|(_, name)| Some((name, last_day(name).filter(|day| day.0 < date.number())?)));
    let behind: Vec<String> =
        behind.map(|(name, day)| format!("{name} ({})", Stamp::new(day, dataset.dated))).collect();
    warnings.extend(
        (!behind.is_empty())
            .then(|| format!("These prices are stale, older than {date}: {}.", crate::error::listing(&behind))),
    );
    let unpriced: Vec<&String> =
        involved().filter(|(asset, _)| prices[*asset].is_none()).map(|found| found.1).collect();
    warnings.extend((!unpriced.is_empty()).then(|| {
        format!("These have returns and no prices, so their orders are in money: {}.", crate::error::listing(&unpriced))
    }));
    warnings
}
