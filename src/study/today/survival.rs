//! How large a fall a position survives, in words.

use crate::base::{Format, Note, counted, note};
use crate::engine::{DecisionContext, ROUNDING};
use crate::forecast::Tree;
use crate::portfolio::Portfolio;

/// Above this beta, a fall in the holdings sounds safer than it is.
const NOTABLE_BETA: f64 = 1.25;

/// For a strategy with a floor, and its position after today's trades.
pub fn survival(context: &DecisionContext, position: &Portfolio) -> Option<String> {
    let floor = context.floor_to_next_trade()?;
    let outlook = context.past.outlook(context.rule.scenario_config);
    let position = position.with_as_cash(context.rule.safe);
    // The floor is that of the next date, and by then cash has earned this.
    let interest = position.cash * context.past.cash_return();
    let mut words = in_words(
        &position.select(&outlook.assets),
        floor,
        interest,
        &outlook.tree,
    );
    let name = context.rule.safe.map(|safe| &context.past.names()[safe]);
    words.extend(
        name.map(|name| format!(" That counts {name} as cash: a fall in it comes on top.")),
    );
    Some(words)
}

fn in_words(position: &Portfolio, floor: f64, interest: f64, tree: &Tree) -> String {
    const STUCK: &str = "almost all is in cash, and only interest or a lower floor can free it";
    let (level, short) = (Format::rounded(floor), floor - position.wealth());
    if short > ROUNDING * floor + interest.max(0.0) {
        let outlook = if position.is_stuck_at(floor) {
            format!("stuck: {STUCK}")
        } else {
            "survives no fall".into()
        };
        return format!(
            "Wealth is then {} below its floor of {level}, and {outlook}.",
            Format::rounded(short)
        );
    }
    match position.fall_to(floor - interest) {
        _ if position.is_stuck_at(floor) => {
            format!("Wealth is then stuck at its floor of {level}: {STUCK}.")
        }
        fall if fall >= 1.0 => format!("Cash alone then covers the floor of {level}."),
        fall => format!(
            "The position then survives a fall of {:.1}% in what it holds{}. A larger one before \
             the next trade breaks the floor of {level}.",
            (1000.0 * fall.max(0.0)).floor() / 10.0,
            in_benchmark_terms(position, tree, fall).unwrap_or_default()
        ),
    }
}

fn in_benchmark_terms(position: &Portfolio, tree: &Tree, fall: f64) -> Option<String> {
    let (invested, children) = (position.wealth() - position.cash, tree.children(0));
    let mean: f64 = children
        .iter()
        .map(|&child| tree.path_probability(child) * tree.outcome(child).benchmark)
        .sum();
    let (mut covariance, mut variance) = (0.0, 0.0);
    for &child in children {
        let outcome = tree.outcome(child);
        let gain: f64 = position
            .holdings
            .iter()
            .zip(outcome.assets)
            .map(|(held, gain)| held * gain)
            .sum();
        let weight = tree.path_probability(child) * (outcome.benchmark - mean);
        covariance += weight * gain / invested;
        variance += weight * (outcome.benchmark - mean);
    }
    let beta = covariance / variance;
    (beta.is_finite() && beta > NOTABLE_BETA).then(|| {
        format!(
            ", which is about {:.0}% in the benchmark",
            100.0 * fall.max(0.0) / beta
        )
    })
}

/// Why the floor that a strategy plans for today is not the one that was stated.
pub fn planned_floor(context: &DecisionContext, period: &str) -> Vec<Note> {
    let on_due = |(periods, level): (f64, f64)| match periods {
        ..=0.0 => note!(
            FloorHasFallenDue,
            "A floor has already fallen due, so it is no longer protected."
        ),
        left => note!(
            FloorDueLater,
            "A floor of {} is due within {}. Until then, the floor shown is the cash that would \
             grow into it.",
            Format::rounded(level),
            counted(left.ceil() as usize, period)
        ),
    };
    let mut sentences: Vec<Note> = context
        .true_floors()
        .filter_map(|floor| floor.due(context.account.peak))
        .map(on_due)
        .collect();
    if let Some((next, shown)) = context.floor(1).zip(context.floor_to_next_trade())
        && shown > next * (1.0 + ROUNDING)
    {
        sentences.push(note!(
            FloorUntilNextTrade,
            "In one {period} the floor is {}. The floor shown is higher: it is the cash that \
             would stay above it for {}, the time between trades.",
            Format::rounded(next),
            counted(
                context
                    .rule
                    .rebalance
                    .periods(context.past.periods_a_year()),
                period
            )
        ));
    }
    sentences
}
