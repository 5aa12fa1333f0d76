//! Decides on the latest data, and rounds the trades to orders.

use super::account::Account;
use super::outlook::Outlook;
use super::survival::{planned_floor, survival};
use super::timing::{self, Timing};
use super::{doubtful_prices, next_visit, warnings};
use crate::base::needs_extras;
use crate::base::{Code, Day, Error, Note, Result, Stamp, coded_note, coded_notes, counted};
use crate::engine::{Margin, Policy, Rounding};
use crate::market::Dataset;
use crate::optimise::solve::Solver;
use crate::portfolio::{Limit, Mandate, Portfolio, Trades};
use crate::study::{Study, Today, notes};
use serde::{Deserialize, Serialize};

coded_note!(written_waits: waits, waits_code);
coded_notes!(written_warnings: warnings, warning_codes);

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
    /// Why the strategy would not trade today, if its schedule or triggers say so. The orders are given all the same.
    #[serde(flatten, with = "written_waits")]
    pub waits: Option<Note>,
    /// Every asset that is held before or after.
    pub orders: Vec<Order>,
    /// How far the two outlooks reach, such as "1 week".
    pub horizon: String,
    pub without_trading: Outlook,
    pub with_trading: Outlook,
    #[serde(flatten, with = "written_warnings")]
    pub warnings: Vec<Note>,
    /// The study's `today` for the next visit, if these orders are placed.
    pub next_today: Today,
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
    pub fn decide(
        study: &Study,
        dataset: &Dataset,
        solver: Solver,
        now: Option<Day>,
    ) -> Result<Self> {
        // Rounding takes any error of its solver for "nothing found".
        needs_extras!("orders");
        let account = &Account::of(study, dataset, solver)?;
        let (
            Account {
                today,
                backtest,
                lots,
                ..
            },
            rule,
            wealth,
        ) = (account, account.rule(), account.wealth());
        let (past, portfolio, costs) = (backtest.past(0), &backtest.portfolio, &backtest.costs);
        let (situation, outlook) = (account.situation(&past), past.outlook(rule.recipe));
        let choice = rule.choose(&situation, &outlook.assets, solver)?;
        let wish: Vec<f64> = choice
            .target
            .iter()
            .zip(&portfolio.holdings)
            .map(|(wanted, held)| wanted - held)
            .collect();
        let (floor, unrounded) = (
            rule.floor_to_next_trade(&situation),
            portfolio.trade_to(&choice.target, costs),
        );
        let margin = floor.map(|floor| Margin::of(&unrounded.position(), floor));
        let rounding = Rounding {
            portfolio,
            costs,
            mandate: &limits_on_lots(account),
            margin,
            lots,
            wish: &wish,
        };
        let trades = rounding.round();
        if trades.cash < -1e-9 * wealth {
            return Err(Error::no_solution(
                Code::WithdrawalOutOfReach,
                "these trades cannot raise the withdrawal",
                "Withdraw less, loosen the limits on selling, or choose another strategy",
            ));
        }
        let orders = listed(account, &trades);
        let (frequency, periods) = (
            backtest.market.frequency,
            past.horizons(rule.recipe).next().unwrap_or(1),
        );

        let strategy = &study.strategies[account.strategy];
        let mut warnings = doubtful_prices::on_latest_prices(&backtest.market, dataset, &trades);
        let has_orders = orders.iter().any(|order| order.amount != 0.0);
        let mut waits = None;
        match timing::of(account, strategy, rule.floor(&situation, 0)).filter(|_| has_orders) {
            Some(Timing::Waits(why)) => waits = Some(why),
            Some(Timing::Remark(remark)) => warnings.push(remark),
            None => {}
        }
        warnings.extend(warnings::on_history(account));
        warnings
            .extend(floor.and_then(|floor| warnings::on_floor_level(floor, wealth, trades.costs)));
        warnings.extend(doubtful_prices::on_typed_prices(today, dataset));
        warnings.extend(doubtful_prices::on_money_held(account, dataset));
        warnings.extend(
            choice
                .out_of_reach
                .iter()
                .map(warnings::on_limits_out_of_reach),
        );
        warnings.extend(warnings::on_rounding(
            &rounding,
            &unrounded,
            &trades,
            choice.out_of_reach.is_none(),
        ));
        warnings.extend(notes::on_periods(&backtest.market));
        warnings.extend(notes::on_strategy(study, backtest, account.strategy));
        warnings.extend(
            notes::on_thin_tree(backtest, account.strategy).map(|note| note.under(&rule.name)),
        );
        warnings.extend(warnings::on_anchor(strategy));
        warnings.extend(
            rule.wrong_risk(&situation, &unrounded.position())
                .map(|note| note.under(&rule.name)),
        );
        warnings.extend(planned_floor(rule, &situation, frequency.period_name()));
        warnings.extend(doubtful_prices::on_data(
            backtest,
            dataset,
            &account.prices,
            &trades,
            now,
        ));

        let stages_a_year = frequency.periods_a_year() / periods as f64;
        let outlook_of = |position: &Portfolio| {
            Outlook::of(
                &position.select(&outlook.assets),
                &outlook.tree,
                floor,
                stages_a_year,
            )
        };
        Ok(Self {
            version: crate::base::json::VERSION,
            strategy: rule.name.clone(),
            date: account.date(),
            wealth,
            deposit: account.deposit(),
            cash_before: portfolio.cash,
            cash_after: trades.cash.max(0.0),
            costs: trades.costs,
            floor,
            survival: survival(rule, &situation, &trades.position()),
            waits,
            orders,
            horizon: counted(periods, frequency.period_name()),
            // A withdrawal beyond the cash cannot be paid without trading.
            without_trading: if portfolio.cash < 0.0 {
                Outlook {
                    tracking_error: None,
                    breach_probability: None,
                }
            } else {
                outlook_of(portfolio)
            },
            with_trading: outlook_of(&trades.position()),
            warnings,
            next_today: next_visit::after(account, &trades, has_orders),
        })
    }
}

/// Lots leave some cash over, even for a model that holds none.
fn limits_on_lots(account: &Account) -> Mandate {
    let rule = account.rule();
    let model = rule
        .model()
        .filter(|_| !matches!(rule.policy, Policy::Cppi { .. }));
    let limits = model.map(|model| model.limits_from(&account.backtest.portfolio));
    limits
        .map(|limits| limits.keeping(|limit| !matches!(limit, Limit::Invested(_))))
        .unwrap_or_default()
}

fn listed(account: &Account, trades: &Trades) -> Vec<Order> {
    let (backtest, wealth) = (&account.backtest, account.wealth());
    let (held, before_deposit) = (
        &backtest.portfolio.holdings,
        (wealth - account.deposit()).max(f64::MIN_POSITIVE),
    );
    let order = |asset: usize| {
        let amount = trades.buys[asset] - trades.sells[asset];
        Order {
            asset: backtest.market.assets[asset].clone(),
            shares: account.in_shares(asset, amount),
            price: account.prices[asset],
            amount,
            cost: backtest.costs.of(asset, amount).abs(),
            weight_before: held[asset] / before_deposit,
            weight_after: trades.holdings[asset] / (wealth - trades.costs),
        }
    };
    (0..held.len())
        .filter(|&asset| held[asset] + trades.holdings[asset] > 0.0)
        .map(order)
        .collect()
}
