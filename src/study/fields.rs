//! Every setting in plain words, and how it is typed.

use crate::report::Format;
use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Text,
    /// A number, a word such as "all" or "90%", or a list of those with "; " or ", " between them.
    Number,
    /// The same, but always a list.
    List,
    /// Stored as a fraction.
    Percent,
    /// Values and their labels. The first is what an absent key means.
    Choice(&'static [(&'static str, &'static str)]),
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// The end of the key, without indices.
    pub key: &'static str,
    pub label: &'static str,
    pub input: Input,
    /// What an empty field means.
    pub absent: &'static str,
    pub help: &'static str,
}

const fn field(
    key: &'static str,
    label: &'static str,
    input: Input,
    absent: &'static str,
    help: &'static str,
) -> Field {
    Field { key, label, input, absent, help }
}

use Input::{Choice, List, Number, Percent, Text};

#[rustfmt::skip]
const FIELDS: &[Field] = &[
    field("title", "Title", Text, "", "The heading of the page and of reports."),
    field("data.benchmark", "Benchmark", Text, "", "The series that the strategies try to follow."),
    field("data.frequency", "Period", Choice(&[("", "From the data"), ("daily", "Day"), ("weekly", "Week"), ("monthly", "Month")]), "",
        "The time between decisions. Daily data is made weekly unless you choose days."),
    field("data.max_gap", "Longest gap to bridge", Number, "automatic",
        "A missing price is carried forward for at most this many periods: by default 10 days, 4 weeks or 2 months."),
    field("portfolio.cash", "Starting cash", Number, "1000", "The money to invest at the first date, in any currency."),
    field("portfolio.holdings", "Holding", Number, "none", "Money in this asset at the first date."),
    field("cash_rate", "Interest on cash", Percent, "0", "A yearly rate, or the name of a series of each period's interest."),
    field("costs.buy", "Cost of buying", Percent, "0", "Paid on top of each purchase: commission and half the spread."),
    field("costs.sell", "Cost of selling", Percent, "0", "Taken from each sale."),
    field("backtest.start", "First decision", Number, "earliest", "A date such as 2008-01-04, or a row number in a file without dates."),
    field("backtest.steps", "Decisions", Number, "to the end", "How many periods the backtest runs."),
    field("scenarios.method", "Method", Choice(&[("", "Default"), ("bootstrap", "Past periods (bootstrap)"), ("gbm", "Brownian motion")]), "",
        "How possible futures are drawn from the window. The default is whole past periods."),
    field("scenarios.branching", "Children at each stage", List, "all, 4",
        "One entry a stage: a count of random outcomes, or all for every period of the window."),
    field("scenarios.window", "Window", Number, "automatic",
        "How many past returns each decision knows: by default 250 days, 156 weeks or 60 months."),
    field("scenarios.window_mode", "Window moves", Choice(&[("", "Default"), ("rolling", "Rolling"), ("expanding", "Expanding"), ("fixed", "Fixed")]), "",
        "Rolling, the default, keeps the latest returns; expanding keeps them all; fixed keeps the first window."),
    field("scenarios.seed", "Seed", Number, "1", "The same seed gives the same random scenarios."),
    field("strategies.name", "Name", Text, "", "The strategy's name in charts and tables."),
    field("strategies.model", "Model", Choice(&[("deviation", "Deviations and floors"), ("quadratic", "Squared deviation"), ("cvar", "Worst shortfalls (CVaR)"),
        ("weights", "Weights, no costs"), ("static", "Static fit"), ("cppi", "CPPI rule"), ("equal_weight", "Equal weight")]), "",
        "What the strategy minimises, or the rule that it follows."),
    field("strategies.below", "Penalty for falling behind (c⁻)", Number, "1", "The price of each unit of money below the benchmark."),
    field("strategies.above", "Penalty for running ahead (c⁺)", Number, "1",
        "The price of each unit of money above the benchmark. A negative one is a reward."),
    field("strategies.turnover_penalty", "Reluctance to trade (γ)", Number, "0",
        "Counts trading costs this many extra times; in the weights model, squared changes of weights."),
    field("strategies.max_weight", "Most in one asset", Percent, "no cap", "The largest share of wealth that any asset may be after trading."),
    field("strategies.risk_aversion", "Risk aversion (λ)", Number, "0.5", "0 seeks wealth alone; 1 only avoids falling far behind."),
    field("strategies.confidence", "Confidence (α)", Percent, "90", "Risk is the mean shortfall beyond this share of outcomes. One value, or one a stage."),
    field("strategies.stage_weights", "Weight of each stage", Number, "1", "How much each stage counts. One value, or one a stage."),
    field("strategies.measure", "Measure", Choice(&[("mad", "Mean distance (MAD)"), ("madd", "Mean shortfall (MADD)"), ("minmax", "Largest distance (MinMax)"),
        ("dminmax", "Largest shortfall (DMinMax)"), ("quadratic", "Mean square")]), "", "How the gap between the portfolio's and the benchmark's returns is scored."),
    field("strategies.min_return", "Least expected return", Percent, "none", "The portfolio's mean return a period, over the window, must reach this."),
    field("strategies.returns", "Returns", Choice(&[("simple", "Simple"), ("log", "Logarithmic")]), "", "The kind of returns that are fitted."),
    field("strategies.floor", "Floor", Number, "900 or 90%", "The wealth to stay above: money, or a percentage of the starting wealth."),
    field("strategies.multiplier", "Multiplier (m)", Number, "4", "The strategy invests this many times its wealth above the floor."),
    field("strategies.anchor", "Chases the benchmark", Choice(&[("", "Default"), ("inception", "Since the start"), ("step", "From each date")]), "",
        "Since the start, the default, tries to win back any gap. From each date forgets it."),
    field("strategies.rebalance", "Dates between trades", Number, "default", "1 trades at every date, 4 at every fourth, and once only at the first."),
    field("floors.level", "Floor", Number, "900 or 90%", "Money, or a percentage of the starting wealth. One value, or one a stage."),
    field("floors.below", "Penalty below it (d⁻)", Number, "1", "The price of each unit of money below the floor."),
    field("floors.above", "Penalty above it (d⁺)", Number, "0", "The price of each unit of money above the floor; usually none."),
];

impl Field {
    /// The field of a full key, such as `strategies[2].scenarios.seed`.
    pub fn of(key: &str) -> Option<&'static Self> {
        let outside_brackets: String =
            key.split('[').map(|part| part.rsplit_once(']').map_or(part, |parts| parts.1)).collect();
        let dotted = format!(".{outside_brackets}");
        FIELDS
            .iter()
            .filter(|field| dotted.strip_suffix(field.key).is_some_and(|start| start.ends_with('.')))
            .max_by_key(|field| field.key.len())
    }

    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            Value::Array(items) => items.iter().map(|item| self.show(item)).collect::<Vec<_>>().join(", "),
            Value::Number(number) if self.input == Percent => {
                Format::Exact.show(100.0 * number.as_f64().unwrap_or_default())
            }
            other => other.to_string(),
        }
    }

    /// What is not a number stays text, so that the study's own check refuses it by name.
    pub fn read(&self, typed: &str) -> Value {
        let typed = typed.trim();
        let items: Vec<&str> = match self.input {
            _ if typed.is_empty() => return Value::Null,
            Text | Choice(_) => return typed.into(),
            List => typed.split([',', ';', ' ', '×']).filter(|item| !item.is_empty()).collect(),
            // "1,000" is neither a list nor surely a thousand.
            Number | Percent => typed.split(", ").flat_map(|item| item.split(';')).collect(),
        };
        match items[..] {
            [only] if self.input != List => self.read_one(only),
            _ => items.iter().map(|item| self.read_one(item.trim())).collect(),
        }
    }

    fn read_one(&self, typed: &str) -> Value {
        let digits = typed.replace('−', "-");
        let digits = if self.input == Percent { format!("{}e-2", digits.trim_end_matches(['%', ' '])) } else { digits };
        let number = || digits.parse::<f64>().ok().filter(|number| number.is_finite()).map(Value::from);
        digits.parse::<u64>().ok().map(Value::from).or_else(number).unwrap_or_else(|| typed.into())
    }
}
