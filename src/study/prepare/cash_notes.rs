//! What to tell the user about the interest on cash, on which floors rely.

use super::scope::Scope;
use crate::base::statistics::mean;
use crate::base::{Format, Note, counted, note};
use crate::engine::{Policy, Rule};
use crate::forecast::ScenarioConfig;
use crate::market::Market;
use crate::study::format::document::{CashRate, Study};

/// Yearly rates beyond these are more often misread than true.
const USUAL_RATES: [f64; 2] = [-0.02, 0.2];
/// Central banks have hardly ever moved a yearly rate this far within a quarter.
const WIDEST_SWING: f64 = 0.05;

fn yearly(rate: f64, market: &Market) -> f64 {
    libm::pow(1.0 + rate, market.periods_a_year) - 1.0
}

/// A floor that is due beyond the next date compounds the latest rate until then.
fn counts_on_the_rate(rule: &Rule, scope: &Scope) -> bool {
    rule.true_floors()
        .any(|floor| floor.due(1.0).is_some_and(|due| due.0 - scope.age > 1.0))
}

/// No row before the first interest is used, so a short series shortens the window and hides past
/// volatility.
pub fn on_short_series(market: &Market) -> Option<Note> {
    let is_short = market.history() < 2 * ScenarioConfig::usual_window(market.frequency);
    (is_short && market.lost_to_cash > 1 + market.history() / 10).then(|| {
        note!(
            ShortInterest,
            "The series for interest on cash begins late, so only the last {} of prices are used, \
             of {}. Give a longer one, or a yearly rate.",
            counted(market.history(), market.frequency.period_name()),
            market.history() + market.lost_to_cash
        )
    })
}

/// Yields, or the price of a bond fund, can pass for the value of a deposit.
pub fn on_unsteady_series(rule: &Rule, study: &Study, scope: &Scope) -> Option<Note> {
    let (market, Some(CashRate::Series(name))) = (scope.market, &study.cash_rate) else {
        return None;
    };
    if !rule.has_floor() {
        return None;
    }
    let (quarter, minds_swings) = (
        market.periods_a_year as usize / 4,
        counts_on_the_rate(rule, scope),
    );
    (scope.first..=scope.last).find_map(|row| {
        let first = row
            .saturating_sub(quarter)
            .max(market.first_return)
            .min(row);
        let rates = || market.rates[first..=row].iter().copied();
        let [least, most] =
            [rates().reduce(f64::min)?, rates().reduce(f64::max)?].map(|rate| yearly(rate, market));
        (least < USUAL_RATES[0]
            || most > USUAL_RATES[1]
            || minds_swings && most - least > WIDEST_SWING)
            .then(|| {
                note!(
                    UnsteadyInterest,
                    "Cash earns between {} and {} a year in the quarter to {}, and {}'s floor \
                     relies on that rate. If \"{name}\" is a series of yields or a fund's price, \
                     give a yearly rate in its place.",
                    Format::Percent.show(least),
                    Format::Percent.show(most),
                    market.dates[row],
                    rule.name
                )
            })
    })
}

/// A floor can be kept by selling only if cash keeps up with it.
pub fn on_rate(rule: &Rule, study: &Study, scope: &Scope) -> Option<Note> {
    let (name, cash_return) = (&rule.name, scope.past().cash_return());
    let relies_on_cash = !matches!(rule.policy, Policy::Optimise(_));
    let rate_may_fall = matches!(study.cash_rate, Some(CashRate::Series(_))) && cash_return > 0.0;
    let (rate, date) = (
        Format::Percent.show(yearly(cash_return, scope.market)),
        scope.date(),
    );
    if relies_on_cash && rule.floors.iter().any(|floor| floor.outgrows(cash_return)) {
        Some(note!(
            InterestBelowFloor,
            "Cash earns {rate} a year on {date}, which does not keep up with {name}'s floor. \
             Wealth that comes down to the floor then sinks below it, even in cash."
        ))
    } else if rate_may_fall && counts_on_the_rate(rule, scope) {
        Some(note!(
            CountsOnInterest,
            "Cash earns {rate} a year on {date}. {name} counts on the latest rate until its floor \
             is due, so if rates fall it can miss the floor, even in cash."
        ))
    } else {
        None
    }
}

/// A floor makes cash matter, and most methods draw its return from the window.
pub fn on_old_rates(rule: &Rule, scope: &Scope) -> Option<Note> {
    const NOTABLE_EXCESS: f64 = 0.01;
    if !rule.has_floor() || matches!(rule.policy, Policy::Cppi { .. }) {
        return None;
    }
    let past = scope.past();
    let window = past.window(rule.scenario_config, &[]);
    let drawn = yearly(mean(window.rows().map(|row| row[0]))?, scope.market);
    let latest = yearly(past.cash_return(), scope.market);
    (drawn > latest + NOTABLE_EXCESS).then(|| {
        note!(
            OldRatesInScenarios,
            "Cash earns {} a year on {}, but {} in {}'s scenarios, which draw on the window's \
             rates. Its floor is less safe than it looks. The filtered method takes the latest \
             rate.",
            Format::Percent.show(latest),
            past.date(),
            Format::Percent.show(drawn),
            rule.name
        )
    })
}
