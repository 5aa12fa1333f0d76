//! A study's `today`, checked against its data.

use super::held::Held;
use super::last_trade::LastTrade;
use super::position::{last_price, portfolio, prices_and_lots};
use crate::base::{Code, Error, Result, Stamp, require};
use crate::engine::{Backtest, Past, Rule, Situation};
use crate::market::Dataset;
use crate::optimise::solve::Solver;
use crate::portfolio::MAX_MONEY;
use crate::study::{Study, Today};

pub struct Account<'a> {
    pub today: &'a Today,
    /// Of no steps, from the latest date and today's portfolio.
    pub backtest: Backtest,
    /// The index of the strategy that decides.
    pub strategy: usize,
    /// For each asset: its price, if it has one, and the money in one lot.
    pub prices: Vec<Option<f64>>,
    pub lots: Vec<f64>,
    /// For each asset, the data's latest price as a multiple of that one.
    pub to_data_price: Vec<f64>,
    /// What a deposit or a withdrawal multiplies wealth by.
    pub scale: f64,
    /// The wealth that the portfolio began with, and its highest, both times `scale`.
    pub base: f64,
    pub peak: f64,
    /// A high since the last visit, if it is that peak: its date and its wealth then.
    pub high: Option<(Stamp, f64)>,
    pub last_trade: Option<LastTrade>,
}

impl<'a> Account<'a> {
    pub fn of(study: &'a Study, dataset: &Dataset, solver: Solver) -> Result<Self> {
        let none = || {
            Error::at_key(
                Code::MissingKey,
                "today",
                "the study does not say what is held today",
                "Add \"today\": {\"cash\": 10000}, with \"shares\" or \"money\" for each holding",
            )
        };
        let (today, market) = (
            study.today.as_ref().ok_or_else(none)?,
            study.market(dataset)?,
        );
        let (prices, lots) = prices_and_lots(today, &market.assets, dataset)?;
        let portfolio = portfolio(today, &market.assets, &prices)?;
        let (wealth, deposit) = (portfolio.wealth(), today.deposit.unwrap_or(0.0));
        let scale = if wealth - deposit > 1e-9 * wealth {
            wealth / (wealth - deposit)
        } else {
            1.0
        };
        let (base, known_peak) = base_and_peak(today, wealth, scale)?;
        let backtest = study.prepare_for_today(market, portfolio, base, solver)?;
        let strategy = today
            .strategy
            .as_ref()
            .map_or(Ok(0), |name| backtest.rule_named(name, "today.strategy"))?;
        check_windows(&backtest, &backtest.rules[strategy])?;
        let Backtest {
            market, portfolio, ..
        } = &backtest;
        let ratio = |(name, used): (&String, &Option<f64>)| {
            last_price(dataset, name)
                .zip(*used)
                .map_or(1.0, |(last, used)| last / used)
        };
        let to_data_price: Vec<f64> = market.assets.iter().zip(&prices).map(ratio).collect();
        let amounts = portfolio
            .holdings
            .iter()
            .zip(&to_data_price)
            .map(|(held, ratio)| held * ratio);
        let latest = market
            .assets
            .iter()
            .map(String::as_str)
            .zip(amounts)
            .filter(|held| held.1 > 0.0)
            .collect();
        let last_trade = LastTrade::of(
            today,
            market,
            &Held {
                dataset,
                latest,
                cash: portfolio.cash - deposit,
            },
        )?;
        // The same wealth, summed in another order, is no higher.
        let is_peak = |high: &(Stamp, f64)| scale * high.1 > known_peak * (1.0 + 1e-12);
        let high = last_trade
            .as_ref()
            .and_then(|last| last.high)
            .filter(is_peak);
        let peak = high.map_or(known_peak, |high| scale * high.1);
        Ok(Self {
            today,
            backtest,
            strategy,
            prices,
            lots,
            to_data_price,
            scale,
            base,
            peak,
            high,
            last_trade,
        })
    }

    pub fn rule(&self) -> &Rule {
        &self.backtest.rules[self.strategy]
    }

    pub fn date(&self) -> Stamp {
        self.backtest.dates()[0]
    }

    /// With the deposit.
    pub fn wealth(&self) -> f64 {
        self.backtest.portfolio.wealth()
    }

    pub fn deposit(&self) -> f64 {
        self.today.deposit.unwrap_or(0.0)
    }

    pub fn situation<'b>(&'b self, past: &'b Past<'b>) -> Situation<'b> {
        let Backtest {
            portfolio, costs, ..
        } = &self.backtest;
        Situation {
            past,
            portfolio,
            costs,
            benchmark: self.wealth(),
            peak: self.peak,
        }
    }

    /// The shares that an amount of an asset is, without the last digits that arithmetic adds.
    pub fn in_shares(&self, asset: usize, amount: f64) -> Option<f64> {
        self.prices[asset].map(|price| (1e8 * amount / price).round() / 1e8 + 0.0)
    }
}

fn base_and_peak(today: &Today, wealth: f64, scale: f64) -> Result<(f64, f64)> {
    let given = |key: &str, amount: Option<f64>| {
        amount.map_or(Ok(wealth), |amount| {
            Ok(scale * require(key, amount, 1e-12..=MAX_MONEY, "an amount above zero")?)
        })
    };
    let base = given("today.floor_base", today.floor_base)?;
    let peak = given("today.peak", today.peak.or(today.floor_base))?.max(wealth);
    if today
        .peak
        .zip(today.floor_base)
        .is_some_and(|(peak, base)| peak < base)
    {
        return Err(Error::at_key(
            Code::PeakBelowBase,
            "today.peak",
            "the highest wealth so far is below the starting wealth",
            "Give at least the starting wealth",
        ));
    }
    Ok((base, peak))
}

/// Something must be there to hold, and all that is held must be there.
fn check_windows(backtest: &Backtest, rule: &Rule) -> Result<()> {
    let past = backtest.past(0);
    let eligible = past.eligible(rule.recipe);
    match backtest
        .portfolio
        .held_outside(&eligible)
        .or(eligible.is_empty().then_some(0))
    {
        None => Ok(()),
        Some(asset) => Err(Error::at_key(
            Code::HeldWithoutWindow,
            "today",
            format!(
                "\"{}\" has no full window of returns up to {}",
                past.names()[asset],
                past.date()
            ),
            "Bring its prices up to date, shorten the window, or take it off the list",
        )),
    }
}
