//! Checks a study against its data, and turns it into a backtest.

use super::notes;
use super::rules;
use super::scope::Scope;
use crate::base::{Code, Error, Result, Stamp, message, needs_extras, require, setting};
use crate::engine::{Backtest, Dividends, Past, Rule};
use crate::forecast::{ScenarioConfig, WindowMode, needs_history};
use crate::market::share_classes;
use crate::market::{Dataset, Market};
use crate::optimise::solve::Solver;
use crate::portfolio::Identical;
use crate::portfolio::{AN_AMOUNT, MAX_MONEY, Portfolio, TaxRules};
use crate::study::format::document::Study;
use crate::study::format::flows;
use crate::study::format::start::Start;
use std::sync::Arc;

/// Strategies times dates times assets. A result holds three numbers for each.
const MAX_RESULT_CELLS: usize = 30_000_000;

impl Study {
    pub fn prepare(&self, dataset: &Dataset, solver: Solver) -> Result<Backtest> {
        self.prepare_on(Arc::new(self.market(dataset)?), solver)
    }

    pub fn prepare_on(&self, market: Arc<Market>, solver: Solver) -> Result<Backtest> {
        if !market.has_history() {
            return Err(needs_history("a backtest"));
        }
        let portfolio = self.starting_portfolio(&market)?;
        let (scenario_configs, rules, costs) =
            rules::prepare(self, &market, portfolio.wealth(), solver)?;
        let (start, steps) = self.span(&market, &scenario_configs)?;
        let (flows, on_flows) = flows::schedule(
            self.flows.as_deref().unwrap_or_default(),
            &market.dates[start..=start + steps],
        )?;
        let tax = self.tax_rules(&market)?;
        let market = with_assumed_yield(market, tax);
        let mut backtest = Backtest {
            under_way: None,
            estimates: Vec::new(),
            flows,
            tax,
            identical: self.identical(&market)?,
            lots: self.lots(&market)?,
            dividends: self.dividends(Dividends::Reinvest),
            notes: Vec::new(),
            market,
            start,
            steps,
            portfolio,
            costs,
            scenario_configs,
            rules,
            solver,
        };
        let scope = Scope::of(&backtest);
        check_tree_sizes(self, &backtest.rules, &scope)?;
        check_result_size(&backtest)?;
        check_gaps(&scope)?;
        check_first_date(&backtest)?;
        backtest.notes = notes::of(self, &backtest);
        backtest.notes.extend(on_flows);
        Ok(backtest)
    }

    /// For each asset, the shares that an order of a backtest is a multiple of.
    pub(crate) fn lots(&self, market: &Market) -> Result<Vec<f64>> {
        let given = self.portfolio.as_ref().and_then(|portfolio| portfolio.lot);
        let lot = check_lot("portfolio.lot", given.unwrap_or(0.0))?;
        Ok(market
            .prices
            .has_shares
            .iter()
            .map(|has_shares| if *has_shares { lot } else { 0.0 })
            .collect())
    }

    pub(crate) fn dividends(&self, usual: Dividends) -> Dividends {
        self.portfolio
            .as_ref()
            .and_then(|portfolio| portfolio.dividends)
            .unwrap_or(usual)
    }

    pub(crate) fn tax_rules(&self, market: &Market) -> Result<Option<TaxRules>> {
        let Some(tax) = &self.tax else {
            return Ok(None);
        };
        needs_extras!("fees, flows and tax");
        if matches!(market.dates[0], Stamp::Row(_)) {
            let cause = "the data has no dates, and tax depends on how long a lot was held";
            return Err(Error::at_key(
                Code::NeedsDates,
                "tax",
                cause,
                "Give prices with dates, or remove the tax",
            ));
        }
        tax.check().map(Some)
    }

    pub(crate) fn identical(&self, market: &Market) -> Result<Identical> {
        let Some(tax) = self.tax.as_ref().filter(|_| crate::base::HAS_EXTRAS) else {
            return Ok(Identical::default());
        };
        let places = |names: &Vec<String>| {
            names
                .iter()
                .map(|name| market.index_of(name, "tax.identical"))
                .collect()
        };
        Ok(Identical::of(&match &tax.identical {
            Some(given) => given.iter().map(places).collect::<Result<_>>()?,
            None => share_classes(&market.assets),
        }))
    }

    pub(crate) fn starting_portfolio(&self, market: &Market) -> Result<Portfolio> {
        let given = self.portfolio.clone().unwrap_or_default();
        let mut holdings = vec![0.0; market.assets.len()];
        for (name, held) in &given.holdings {
            holdings[market.index_of(name, "portfolio.holdings")?] +=
                require("portfolio.holdings", *held, 0.0..=MAX_MONEY, AN_AMOUNT)?;
        }
        let cash = given
            .cash
            .unwrap_or(if holdings.iter().any(|held| *held > 0.0) {
                0.0
            } else {
                1000.0
            });
        let portfolio = Portfolio {
            holdings,
            cash: require("portfolio.cash", cash, 0.0..=MAX_MONEY, AN_AMOUNT)?,
        };
        if portfolio.wealth() <= 0.0 {
            return Err(Error::at_key(
                Code::NothingToInvest,
                "portfolio.cash",
                "there is nothing to invest",
                "Give cash or holdings above zero",
            ));
        }
        Ok(portfolio)
    }

    fn steps_until_end(&self, dates: &[Stamp], start: usize) -> Result<Option<usize>> {
        let refuse =
            |code, cause: String, remedy: &str| Error::at_key(code, "backtest.end", cause, remedy);
        let end = match (&self.backtest.end, dates[0]) {
            (None, _) => return Ok(None),
            _ if self.backtest.steps.is_some() => {
                return Err(refuse(
                    Code::KeyNotTaken,
                    "the backtest has both an end and a count of steps".into(),
                    "Keep one",
                ));
            }
            (Some(Start::Row(year)), Stamp::Day(_)) => Start::Date(format!("{year}-12-31")),
            (Some(end), _) => end.clone(),
        };
        let later = "Give a date after the first decision";
        match end
            .find_in(dates)
            .map_err(|cause| refuse(Code::StepsDoNotFit, cause, later))?
        {
            (_, row) if row > start => Ok(Some(row - start)),
            (wanted, _) => Err(refuse(
                Code::StepsDoNotFit,
                format!("{wanted} leaves no period after {}", dates[start]),
                later,
            )),
        }
    }

    /// The row of the first decision, and the count of steps.
    fn span(&self, market: &Market, scenario_configs: &[ScenarioConfig]) -> Result<(usize, usize)> {
        let window = scenario_configs
            .iter()
            .map(|scenario_config| scenario_config.window)
            .max()
            .unwrap_or(1);
        let (dates, earliest) = (&market.dates, market.first_full(window));
        let last = market.periods - 1;
        if earliest >= last {
            let cause = format!(
                "a window of {window} {}s is the whole history, and leaves nothing to test",
                market.frequency.period_name()
            );
            let remedy = format!("Use a window of at most {}, or a longer file", window - 1);
            return Err(Error::at_key(
                Code::WindowTooLong,
                "scenarios.window",
                cause,
                remedy,
            ));
        }
        let refuse = |cause: String| {
            let remedy = format!(
                "Start between {} and {}, or change the window",
                dates[earliest],
                dates[last - 1]
            );
            Err(Error::at_key(
                Code::StartOutOfRange,
                "backtest.start",
                cause,
                remedy,
            ))
        };
        let found = self
            .backtest
            .start
            .as_ref()
            .map_or(Ok((dates[earliest], earliest)), |start| {
                start.find_in(dates)
            });
        let start = match found {
            Err(cause) => return refuse(cause),
            Ok((wanted, row)) if row < earliest => {
                return refuse(format!(
                    "at {wanted} there is no full window of {window} returns yet"
                ));
            }
            Ok((wanted, row)) if row >= last => {
                return refuse(format!(
                    "{wanted} leaves no period to test: the data ends at {}",
                    dates[last]
                ));
            }
            Ok((_, row)) => row,
        };
        match self
            .steps_until_end(dates, start)?
            .or(self.backtest.steps)
            .unwrap_or(last - start)
        {
            steps if (1..=last - start).contains(&steps) => Ok((start, steps)),
            steps => {
                let cause = format!(
                    "{steps} steps do not fit: the data has {} periods after {}",
                    last - start,
                    dates[start]
                );
                Err(Error::at_key(
                    Code::StepsDoNotFit,
                    "backtest.steps",
                    cause,
                    format!(
                        "Use 1 to {} steps, or leave it out to run to the end",
                        last - start
                    ),
                ))
            }
        }
    }
}

pub(crate) fn check_lot(key: &str, shares: f64) -> Result<f64> {
    require(
        key,
        shares,
        0.0..=1e12,
        "a count of shares, or 0 for any fraction",
    )
}

/// Adjusted prices would have dividends pass for gains, whose tax is deferred.
pub(crate) fn with_assumed_yield(mut market: Arc<Market>, tax: Option<TaxRules>) -> Arc<Market> {
    if let Some(yearly) = tax
        .and_then(|tax| tax.dividend_yield)
        .filter(|yearly| crate::base::HAS_EXTRAS && *yearly > 0.0)
    {
        let days: Vec<_> = (0..market.dates.len()).map(|row| market.day(row)).collect();
        Arc::make_mut(&mut market)
            .prices
            .assume_yield(yearly, &days);
    }
    market
}

pub(crate) fn check_tree_sizes(study: &Study, rules: &[Rule], scope: &Scope) -> Result<()> {
    let assets = scope.market.assets.len();
    for (index, rule) in rules
        .iter()
        .enumerate()
        .filter(|(_, rule)| rule.model().is_some() || rule.protects())
    {
        let scenario_config = &scope.scenario_configs[rule.scenario_config];
        let rows = match scenario_config.window_mode {
            WindowMode::Expanding => scope.last - scope.market.first_return,
            _ => scenario_config.window,
        };
        let is_own = study.strategies[index]
            .scenarios
            .as_ref()
            .is_some_and(|own| own.branching.is_some());
        scenario_config.check_size(rows, assets).map_err(|error| {
            if is_own {
                error.under(&format!("strategies[{index}]"))
            } else {
                error
            }
        })?;
    }
    Ok(())
}

fn check_result_size(backtest: &Backtest) -> Result<()> {
    let assets = backtest.market.assets.len();
    let cells = backtest
        .rules
        .len()
        .saturating_mul(backtest.steps)
        .saturating_mul(assets);
    if cells > MAX_RESULT_CELLS {
        let cause = format!(
            "strategies times steps times assets is {cells}, and the limit is {MAX_RESULT_CELLS}"
        );
        return Err(Error::at_key(
            Code::ResultTooLarge,
            "backtest.steps",
            cause,
            "Use fewer steps, assets or strategies",
        ));
    }
    Ok(())
}

/// The benchmark and cash need a return in every period that is used.
pub(crate) fn check_gaps(scope: &Scope) -> Result<()> {
    let market = scope.market;
    let first_used = |scenario_config: &ScenarioConfig| {
        if scenario_config.window_mode == WindowMode::Expanding {
            market.first_return
        } else {
            scope.first + 1 - scenario_config.window
        }
    };
    for row in scope
        .scenario_configs
        .iter()
        .map(first_used)
        .min()
        .unwrap_or(scope.first)..=scope.last
    {
        let outcome = market.returns.outcome(row);
        let needed = [
            ("data.benchmark", "the benchmark", outcome.benchmark),
            ("cash_rate", "the series for interest on cash", outcome.cash),
        ];
        if let Some((key, series, _)) = needed.into_iter().find(|series| series.2.is_nan()) {
            let cause = format!(
                "{series} has no return for the period to {}",
                market.dates[row]
            );
            return Err(Error::at_key(
                Code::GapInSeries,
                key,
                cause,
                message![
                    "Give a file that covers it, choose dates and a window that avoid the gap, or \
                     raise ",
                    setting("data.max_gap", "data.max_gap"),
                    " to carry the last price"
                ],
            ));
        }
    }
    Ok(())
}

pub(crate) fn check_safe_asset(rule: &Rule, eligible: &[usize], past: &Past) -> Result<()> {
    let Some(safe) = rule.safe.filter(|safe| !eligible.contains(safe)) else {
        return Ok(());
    };
    let cause = format!(
        "{}'s safe asset \"{}\" has no full window of returns at {}",
        rule.name,
        past.names()[safe],
        past.date()
    );
    Err(Error::at_key(
        Code::NoFullWindow,
        "strategies",
        cause,
        "Give more of its prices, start later, or choose another",
    ))
}

/// Something must be there to hold, and all that is held must be there.
fn check_first_date(backtest: &Backtest) -> Result<()> {
    let (market, past) = (&backtest.market, backtest.past(0));
    for rule in &backtest.rules {
        let eligible = rule.eligible(&past);
        if eligible.is_empty() {
            let cause = format!(
                "no asset has a full window of {} returns at {}",
                backtest.scenario_configs[rule.scenario_config].window,
                past.date()
            );
            return Err(Error::at_key(
                Code::NoFullWindow,
                "backtest.start",
                cause,
                "Start where an asset has prices for a whole window, or shorten the window",
            ));
        }
        check_safe_asset(rule, &eligible, &past)?;
        if let Some(asset) = backtest.portfolio.held_outside(&eligible) {
            let cause = format!(
                "\"{}\" is held, but has no full window of returns at {}",
                market.assets[asset],
                past.date()
            );
            return Err(Error::at_key(
                Code::HeldWithoutWindow,
                "portfolio.holdings",
                cause,
                "Start later, shorten the window, or hold cash in its place",
            ));
        }
    }
    Ok(())
}
