//! The outlook: fans of wealth, and the chances of what a floor is for.

use crate::base::Format::{self, Money, Percent};
use crate::base::counted;
use crate::present::partial::mark_as_partial;
use crate::present::{Axis, Block, Cell, Chart, Colour, Mark, Point, Table, Trace};
use crate::study::outlook::{
    Fan, OutlookPath, OutlookPlan, OutlookResult, PERCENTILES, StrategyOutlook,
};

/// Of the paths that have run so far.
pub fn outlook(plan: &OutlookPlan, paths: &[OutlookPath]) -> Vec<Block> {
    if paths.is_empty() {
        return Vec::new();
    }
    let result = OutlookResult::of(plan, paths);
    let mut blocks = vec![Block::Story(story(plan, &result))];
    blocks.extend((!plan.notes.is_empty()).then(|| Block::Notes(plan.notes.clone())));
    blocks.push(Block::Table(ends(plan, &result)));
    blocks.extend(floors(&result).map(Block::Table));
    blocks.extend(
        result
            .strategies
            .iter()
            .enumerate()
            .map(|(index, own)| fan(plan, &result, index, own).into()),
    );
    if paths.len() < plan.paths {
        mark_as_partial(&mut blocks);
    }
    blocks
}

fn story(plan: &OutlookPlan, result: &OutlookResult) -> String {
    let lead = result
        .strategies
        .iter()
        .find(|it| it.floor_cost.is_some())
        .unwrap_or(&result.strategies[0]);
    let [low, middle, high] = [5, 50, 95].map(|percent| Format::rounded(lead.fan.end(percent)));
    let [wanted, history] = [plan.mean_return, plan.history_return].map(|rate| Percent.show(rate));
    let earns = if wanted == history {
        format!("{history} a year, as it did then")
    } else {
        format!("your {wanted} a year, where it earned {history}")
    };
    format!(
        "By {}, {} ends between {low} and {high} in nine futures of ten, with a median of \
         {middle}. That is over {}, drawn from {} to {}, in which the benchmark earns {earns}. \
         The future can be worse than any of them.",
        plan.dates[plan.dates.len() - 1],
        lead.name,
        counted(result.paths, "path"),
        plan.history[0],
        plan.history[1]
    )
}

fn ends(plan: &OutlookPlan, result: &OutlookResult) -> Table {
    let columns = [
        "Strategy",
        "1 in 20 below",
        "1 in 4 below",
        "Median",
        "1 in 4 above",
        "1 in 20 above",
    ];
    let caption = plan
        .currency
        .as_ref()
        .map_or(String::new(), |currency| format!("In {currency}."));
    let mut table = Table::new(
        "outlook",
        "Wealth at the end",
        caption,
        &columns.map(|name| (name, "")),
    );
    let row = |name: Cell, fan: &Fan| {
        [name]
            .into_iter()
            .chain(PERCENTILES.map(|it| Cell::Number(fan.end(it), Money)))
            .collect()
    };
    for (index, own) in result.strategies.iter().enumerate() {
        table.rows.push(row(
            Cell::Keyed(own.name.clone(), Colour::Nth(index)),
            &own.fan,
        ));
    }
    table.rows.push(row(
        Cell::Keyed(plan.benchmark_name.clone(), Colour::Ink),
        &result.benchmark,
    ));
    table
}

fn floors(result: &OutlookResult) -> Option<Table> {
    let columns = [
        ("Strategy", ""),
        (
            "Chance of a breach",
            "The share of futures in which wealth is ever below the floor.",
        ),
        (
            "Usual depth",
            "In those futures, the mean of the furthest below it.",
        ),
        ("Deepest", "The furthest below it in any future."),
        (
            "Ends stuck",
            "The share of futures that end at the floor, almost all in cash.",
        ),
        (
            "Runs out",
            "The share of futures in which withdrawals exhaust the account.",
        ),
        (
            "Cost of the floor",
            "The benchmark's median final wealth less the strategy's.",
        ),
    ];
    let mut table = Table::new("outlook-floors", "What can go wrong", "", &columns);
    let shown = result
        .strategies
        .iter()
        .enumerate()
        .filter(|it| it.1.floor_cost.is_some() || it.1.exhausted_chance > 0.0);
    for (index, own) in shown {
        table.rows.push(vec![
            Cell::Keyed(own.name.clone(), Colour::Nth(index)),
            Cell::Number(own.breach_chance, Percent),
            Cell::measure(own.mean_breach, Money),
            Cell::Number(own.deepest_breach, Money),
            Cell::Number(own.stuck_chance, Percent),
            Cell::Number(own.exhausted_chance, Percent),
            Cell::measure(own.floor_cost, Money),
        ]);
    }
    Some(table).filter(|table| !table.rows.is_empty())
}

fn fan(plan: &OutlookPlan, result: &OutlookResult, index: usize, own: &StrategyOutlook) -> Chart {
    let (dates, colour) = (&plan.dates, Colour::Nth(index));
    let band = |name: &str, low: u8, high: u8| {
        let at = |percent: u8, step: usize| own.fan.percentiles[&percent][step];
        let point = |step: usize| Point {
            range: Some((at(low, step), at(high, step))),
            ..Point::at(dates[step].number().into(), at(50, step))
        };
        Trace {
            name: name.into(),
            colour,
            mark: Mark::Band,
            points: (0..dates.len()).map(point).collect(),
        }
    };
    let line = |name: &str, colour, mark, fan: &Fan, percent: u8| {
        Trace::over(
            dates,
            name,
            colour,
            mark,
            fan.percentiles[&percent].iter().copied(),
        )
    };
    let traces = vec![
        band("9 in 10", 5, 95),
        band("Half", 25, 75),
        line("Median", colour, Mark::Line, &own.fan, 50),
        line(
            "Benchmark's median",
            Colour::Ink,
            Mark::Line,
            &result.benchmark,
            50,
        ),
        line(
            "Benchmark, 1 in 20 below",
            Colour::Muted,
            Mark::Dashed,
            &result.benchmark,
            5,
        ),
        line(
            "Benchmark, 1 in 20 above",
            Colour::Muted,
            Mark::Dashed,
            &result.benchmark,
            95,
        ),
    ];
    let (id, title) = (
        format!("outlook-{}", index + 1),
        format!("The futures of {}", own.name),
    );
    let caption = "Wealth with the same flows as the benchmark's, after costs.";
    Chart {
        traces,
        ..Chart::new(
            &id,
            title,
            caption,
            Axis::dates(dates),
            Axis::new("Wealth", Money),
        )
    }
}
