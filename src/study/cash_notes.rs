//! What to tell the user about the interest on cash, on which floors rely.

use super::format::{CashRate, Study};
use crate::backtest::{Backtest, Policy, Rule};
use crate::market::Market;
use crate::report::statistics::mean;
use crate::report::{Format, counted};
use crate::scenario::Recipe;

/// Yearly rates beyond these are more often misread than true.
const USUAL_RATES: [f64; 2] = [-0.02, 0.2];
/// Central banks have hardly ever moved a yearly rate this far within a quarter.
const WIDEST_SWING: f64 = 0.05;

/// No row before the first interest is used, so a short series shortens the window and hides past volatility.
pub fn on_short_series(market: &Market) -> Option<String> {
    let is_short = market.history() < 2 * Recipe::usual_window(market.frequency);
    (is_short && market.lost_to_cash > 1 + market.history() / 10).then(|| {
        format!(
            "The series for interest on cash begins late, so only the last {} of prices are used, of {}. Give a longer one, or a yearly rate.",
            counted(market.history(), market.frequency.period_name()),
            market.history() + market.lost_to_cash
        )
    })
}

/// Yields, or the price of a bond fund, can pass for the value of a deposit.
pub fn on_unsteady_series(rule: &Rule, study: &Study, backtest: &Backtest) -> Option<String> {
    let (market, Some(CashRate::Series(name))) = (&backtest.market, &study.cash_rate) else { return None };
    let a_year = market.frequency.periods_a_year();
    let quarter_to =
        |row: usize| &market.rates[row.saturating_sub(a_year as usize / 4).max(market.first_return).min(row)..=row];
    let counts_on_the_rate = rule.true_floors().any(|floor| floor.due(1.0).is_some_and(|due| due.0 > 1.0));
    (backtest.start..=backtest.start + backtest.steps).filter(|_| rule.has_floor()).find_map(|row| {
        let yearly = || quarter_to(row).iter().map(|rate| libm::pow(1.0 + rate, a_year) - 1.0);
        let (least, most) = (yearly().reduce(f64::min)?, yearly().reduce(f64::max)?);
        (least < USUAL_RATES[0] || most > USUAL_RATES[1] || counts_on_the_rate && most - least > WIDEST_SWING).then(|| {
            format!(
                "Cash earns between {} and {} a year in the quarter to {}, and {}'s floor relies on that rate. If \"{name}\" is a series of yields or a fund's price, give a yearly rate in its place.",
                Format::Percent.show(least),
                Format::Percent.show(most),
                market.dates[row],
                rule.name
            )
        })
    })
}

/// A floor can be kept by selling only if cash keeps up with it.
pub fn on_rate(rule: &Rule, study: &Study, backtest: &Backtest) -> Option<String> {
    let (name, cash_return) = (&rule.name, backtest.past(0).cash_return());
    let yearly = backtest.past(0).cash_growth(backtest.market.frequency.periods_a_year()) - 1.0;
    let relies_on_cash = !matches!(rule.policy, Policy::Optimise(_));
    let rate_may_fall = matches!(study.cash_rate, Some(CashRate::Series(_))) && cash_return > 0.0;
    let consequence = if relies_on_cash && rule.floors.iter().any(|floor| floor.outgrows(cash_return)) {
        format!(", which does not keep up with {name}'s floor. Wealth that comes down to the floor then sinks below it")
    } else if rate_may_fall && rule.true_floors().any(|floor| floor.due(1.0).is_some_and(|due| due.0 > 1.0)) {
        format!(". {name} counts on the latest rate until its floor is due, so if rates fall it can miss the floor")
    } else {
        return None;
    };
    Some(format!(
        "Cash earns {} a year on {}{consequence}, even in cash.",
        Format::Percent.show(yearly),
        backtest.dates()[0]
    ))
}

/// A floor makes cash matter, and most methods draw its return from the window.
pub fn on_old_rates(rule: &Rule, backtest: &Backtest) -> Option<String> {
    const NOTABLE_EXCESS: f64 = 0.01;
    if !rule.has_floor() || matches!(rule.policy, Policy::Cppi { .. }) {
        return None;
    }
    let (past, a_year) = (backtest.past(0), backtest.market.frequency.periods_a_year());
    let window = past.window(rule.recipe, &[]);
    let drawn = libm::pow(1.0 + mean(window.rows().map(|row| row[0]))?, a_year) - 1.0;
    let latest = past.cash_growth(a_year) - 1.0;
    (drawn > latest + NOTABLE_EXCESS).then(|| {
        format!(
            "Cash earns {} a year on {}, but {} in {}'s scenarios, which draw on the window's rates. Its floor is less safe than it looks. The filtered method takes the latest rate.",
            Format::Percent.show(latest),
            past.date(),
            Format::Percent.show(drawn),
            rule.name
        )
    })
}
