//! The benchmark's weights beside a portfolio's, and forecasts beside their outcomes.

use crate::base::Format::Percent;
use crate::base::counted;
use crate::engine::BasketReport;
use crate::present::{Cell, Colour, Table};
use crate::study::{StrategyResult, StudyResult};

/// Every asset that is in the basket or held, the largest first.
pub fn basket_table(basket: &BasketReport) -> Table {
    let members = basket.weights.iter().filter(|it| it.benchmark > 0.0);
    let source = match basket.given_on {
        Some(day) => format!("as given for {day} and moved on by prices"),
        None => "estimated from prices".into(),
    };
    let caption = format!("{}, {source}.", counted(members.count(), "asset"));
    let columns = [
        ("Asset", ""),
        ("In the benchmark", ""),
        ("Held", "After that date's trades."),
    ];
    let title = format!("The benchmark on {}", basket.date);
    let mut table = Table::new("benchmark", title, caption, &columns);
    for row in &basket.weights {
        let held = if row.held > 0.0 {
            Cell::Number(row.held, Percent)
        } else {
            Cell::Empty
        };
        table.rows.push(vec![
            Cell::text(&row.asset),
            Cell::Number(row.benchmark, Percent),
            held,
        ]);
    }
    table
}

pub fn forecasts_table(result: &StudyResult) -> Table {
    let columns = [
        ("Strategy", ""),
        (
            "Forecast",
            "The mean of the forecasts at its decisions, each from what was known then.",
        ),
        ("Outcome", "The tracking error that it had."),
    ];
    let caption = "Tracking error for a year, as expected and as it came out.";
    let mut table = Table::new("forecasts", "Forecasts", caption, &columns);
    for (index, strategy) in result.strategies.iter().enumerate() {
        table.rows.push(vec![
            Cell::Keyed(strategy.name.clone(), Colour::Nth(index)),
            Cell::measure(mean_forecast(strategy), Percent),
            Cell::measure(strategy.metrics.tracking_error, Percent),
        ]);
    }
    table
}

fn mean_forecast(strategy: &StrategyResult) -> Option<f64> {
    let forecasts = || {
        strategy
            .steps
            .iter()
            .filter_map(|it| it.expected_tracking_error)
    };
    let count = forecasts().count();
    (count > 0).then(|| forecasts().sum::<f64>() / count as f64)
}
