//! Decides on the latest data, and lists the trades as orders.

use super::expectation::Expectation;
use super::live_account::LiveAccount;
use super::position::last_price;
use super::survival::{planned_floor, survival};
use super::tax_orders::{self, TaxOfSale, Transition};
use super::{doubtful_prices, next_visit, timing, warnings};
use crate::base::json::VERSION;
use crate::base::{Day, Note, Result, Stamp, coded_note, coded_notes, counted, needs_extras};
use crate::engine::{BasketReport, Decided, DecisionContext, ExecutionOptions, Timing, decide};
use crate::market::Dataset;
use crate::optimise::solve::Solver;

use crate::study::prepare::notes;
use crate::study::{Study, Today};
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
    /// For each order. It is part of the costs.
    #[serde(default)]
    pub fee: f64,
    /// The currency of all money here but the prices, if it is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// With tax: what is settled from cash; below zero, a credit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tax: Option<f64>,
    /// For a portfolio with gains: how close to the benchmark each amount of tax gets.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transition: Vec<Transition>,
    pub floor: Option<f64>,
    /// How large a fall the position survives, in a sentence.
    pub survival: Option<String>,
    /// Why the strategy would not trade today, if its schedule or triggers say so. The orders are
    /// given all the same.
    #[serde(flatten, with = "written_waits")]
    pub waits: Option<Note>,
    /// Whether this date's orders are recorded and nothing has changed since, so none are left.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub recorded: bool,
    /// Every asset that is held before or after.
    pub orders: Vec<Order>,
    /// How far the two expectations reach, such as "1 week".
    pub horizon: String,
    pub without_trading: Expectation,
    pub with_trading: Expectation,
    /// The forecast for a year, as a backtest's steps give it.
    #[serde(default)]
    pub expected_tracking_error: Option<f64>,
    /// If the strategy goes by the benchmark's weights.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basket: Option<BasketReport>,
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
    /// As quoted.
    pub price: Option<f64>,
    /// The price's, if it is known; and what one unit of that is in the account's, if not 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sale: Option<TaxOfSale>,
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
        let live = &LiveAccount::of(study, dataset, solver)?;
        let (rule, account, past) = (live.rule(), &live.account, live.scope().past());
        let execution = ExecutionOptions {
            costs: &live.costs,
            solver,
            lots: Some(&live.lots),
            never_waits: true,
            forecasts: true,
        };
        let decided = decide(rule, account, &past, execution)?;

        let context = DecisionContext::new(rule, account, &past, &live.costs);
        let (before, trades) = (&account.portfolio, &decided.trades);
        let (after, floor) = (trades.position(), context.floor_to_next_trade());
        let frequency = live.market.frequency;
        let periods = past.horizons(rule.scenario_config).next().unwrap_or(1);
        let with_trading = Expectation::of(&context, &after);
        Ok(Self {
            version: VERSION,
            strategy: rule.name.clone(),
            date: live.date(),
            wealth: account.wealth(),
            deposit: account.flow,
            cash_before: before.cash,
            cash_after: trades.cash.max(0.0),
            costs: trades.costs,
            fee: live.costs.fee,
            currency: live.market.currency.clone(),
            tax: account.tax.as_ref().and(Some(decided.tax)),
            transition: tax_orders::transition(live, &past, execution),
            floor,
            survival: survival(&context, &after),
            waits: timing::waits(live, decided.timing).filter(|_| trades.traded() > 0.0),
            recorded: decided.timing == Timing::AlreadyDecided,
            orders: listed(live, &context, &decided, dataset),
            horizon: counted(periods, frequency.period_name()),
            // A withdrawal beyond the cash cannot be paid without trading.
            without_trading: if before.cash < 0.0 {
                Expectation::default()
            } else {
                Expectation::of(&context, before)
            },
            expected_tracking_error: with_trading.tracking_error,
            with_trading,
            basket: BasketReport::of(rule, &past, &after),
            warnings: all_warnings(live, &context, &decided, dataset, now),
            next_today: next_visit::after(live, &decided),
        })
    }
}

fn all_warnings(
    live: &LiveAccount,
    context: &DecisionContext,
    decided: &Decided,
    dataset: &Dataset,
    now: Option<Day>,
) -> Vec<Note> {
    let (study, index, rule) = (live.study, live.strategy, live.rule());
    let (market, scope, trades) = (&live.market, live.scope(), &decided.trades);
    let named = |note: &Note| note.under(&rule.name);

    let mut all = doubtful_prices::on_latest_prices(market, dataset, trades);
    if trades.traded() > 0.0 {
        all.extend(timing::remark(live, decided.timing));
    }
    all.extend(doubtful_prices::on_reading(market));
    all.extend(tax_orders::on_credit(decided));
    all.extend(warnings::on_history(live));
    if let Some(floor) = context.floor_to_next_trade() {
        let wealth = live.account.wealth();
        all.extend(warnings::on_floor_level(floor, wealth, trades.costs));
    }
    all.extend(doubtful_prices::on_typed_prices(&live.today, dataset));
    all.extend(doubtful_prices::on_money_held(live, dataset));
    all.extend(decided.out_of_reach().map(warnings::on_limits_out_of_reach));
    all.extend(warnings::on_rounding(&decided.rounding_loss));
    all.extend(notes::on_periods(market));
    all.extend(notes::on_weights(market, scope.first..scope.first + 1));
    all.extend(notes::on_rule(study, index, rule, &scope));
    all.extend(notes::on_thin_tree(rule, &scope).as_ref().map(named));
    all.extend(warnings::on_anchor(&study.strategies[index]));
    all.extend(decided.wrong_risk.as_ref().map(named));
    all.extend(planned_floor(context, market.frequency.period_name()));
    all.extend(doubtful_prices::on_data(live, dataset, trades, now));
    all
}

fn listed(
    live: &LiveAccount,
    context: &DecisionContext,
    decided: &Decided,
    dataset: &Dataset,
) -> Vec<Order> {
    let (account, trades) = (&live.account, &decided.trades);
    let (held, wealth) = (&account.portfolio.holdings, account.wealth());
    let before_deposit = (wealth - account.flow).max(f64::MIN_POSITIVE);
    let order = |asset: usize| {
        let amount = trades.buys[asset] - trades.sells[asset];
        let (name, quote) = (&live.market.assets[asset], &live.market.quotes[asset]);
        Order {
            asset: name.clone(),
            shares: live.in_shares(asset, amount),
            price: live
                .today
                .prices
                .get(name)
                .copied()
                .or(last_price(dataset, name)),
            currency: quote.currency.clone(),
            rate: Some(quote.rate).filter(|rate| *rate != 1.0),
            sale: tax_orders::of_sale(live, context, decided, asset),
            amount,
            cost: live.costs.with_fee(asset, amount).abs(),
            weight_before: held[asset] / before_deposit,
            weight_after: trades.holdings[asset] / (wealth - trades.costs - decided.tax),
        }
    };
    (0..held.len())
        .filter(|&asset| held[asset] + trades.holdings[asset] > 0.0)
        .map(order)
        .collect()
}
