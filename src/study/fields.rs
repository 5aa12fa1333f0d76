//! Every setting in plain words, and how it is typed.

use crate::base::Format;
use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Text,
    /// A number, a word such as "all" or "90%", or a list of those with "; " or ", " between them.
    Number,
    /// The same, for amounts that hardly have three decimals, so that 20.000 is in doubt.
    Money,
    /// As `Number`, but always a list.
    List,
    /// Names with commas between them.
    Names,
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
    Field {
        key,
        label,
        input,
        absent,
        help,
    }
}

use Input::{Choice, List, Money, Names, Number, Percent, Text};

const GROWTH: &str = "The yearly rate at which the floor rises.";
const DUE: &str = "The floor counts on one date only, this many periods after the start. Wealth \
                   may be lower before it and after it.";
const TRAILS: &str = "A floor of 90% that follows the peak is a limit of 10% on any fall.";
const TRAILING: &[(&str, &str)] = &[("", "The start"), ("true", "The peak")];

#[rustfmt::skip]
const FIELDS: &[Field] = &[
    field("title", "Title", Text, "", "The heading of the page and of reports."),
    field("data.benchmark", "Benchmark", Text, "", "The series that the strategies try to follow."),
    field("data.frequency", "Period", Choice(&[("", "From the data"), ("daily", "Day"), ("weekly", "Week"), ("monthly", "Month")]), "",
        "The time between decisions. Daily data is made weekly unless you choose days."),
    field("data.max_gap", "Longest gap to bridge", Number, "automatic",
        "A missing price is carried forward for at most this many periods: by default 10 days, 4 weeks or 2 months."),
    field("portfolio.cash", "Starting cash", Money, "1000", "The money to invest at the first date, in any currency."),
    field("portfolio.holdings", "Holding", Money, "none", "Money in this asset at the first date."),
    field("cash_rate", "Interest on cash", Percent, "0", "A yearly rate, or the name of a series of each period's interest."),
    field("costs.buy", "Cost of buying", Percent, "0", "Paid on top of each purchase: commission and half the spread."),
    field("costs.sell", "Cost of selling", Percent, "0", "Taken from each sale."),
    field("backtest.start", "First decision", Number, "earliest", "A date such as 2008-01-04, or a row number in a file without dates."),
    field("backtest.steps", "Decisions", Number, "to the end", "How many periods the backtest runs."),
    field("scenarios.method", "Method", Choice(&[("", "Default"), ("bootstrap", "Past periods (bootstrap)"), ("filtered", "At today's volatility (filtered)"),
        ("block", "Runs of past periods (blocks)"), ("gbm", "Brownian motion")]), "",
        "How possible futures are drawn from the window. The study's default is whole past periods."),
    field("scenarios.branching", "Children at each stage", List, "all, 4",
        "One entry a stage: a count of random outcomes, or all for every period of the window."),
    field("scenarios.window", "Window", Number, "automatic",
        "How many past returns each decision knows: by default 250 days, 156 weeks or 60 months."),
    field("scenarios.window_mode", "Window moves", Choice(&[("", "Default"), ("rolling", "Rolling"), ("expanding", "Expanding"), ("fixed", "Fixed")]), "",
        "Rolling, the default, keeps the latest returns; expanding keeps them all; fixed keeps the first window."),
    field("scenarios.seed", "Seed", Number, "1", "The same seed gives the same random scenarios."),
    field("strategies.name", "Name", Text, "", "The strategy's name in charts and tables."),
    field("strategies.model", "Model", Choice(&[("deviation", "Deviations and floors"), ("protect", "Protect a floor"), ("quadratic", "Squared deviation"), ("cvar", "Worst shortfalls (CVaR)"),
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
    field("strategies.min_return", "Least expected return", Percent, "none", "The portfolio's mean return over the first stage of its scenarios, stress rows included, must reach this."),
    field("strategies.returns", "Returns", Choice(&[("simple", "Simple"), ("log", "Logarithmic")]), "", "The kind of returns that are fitted."),
    field("strategies.floor", "Floor", Money, "900 or 90%", "The wealth to stay above: money, or a percentage of the starting wealth."),
    field("strategies.multiplier", "Multiplier (m)", Number, "4", "The strategy invests this many times its wealth above the floor."),
    field("strategies.anchor", "Chases the benchmark", Choice(&[("", "Default"), ("inception", "Since the start"), ("step", "From each date")]), "",
        "Since the start, the default, tries to win back any gap. From each date forgets it."),
    field("strategies.rebalance", "Dates between trades", Number, "default", "1 trades at every date, 4 at every fourth, and once only at the first."),
    field("floors.level", "Floor", Money, "900 or 90%", "Money, or a percentage of the starting wealth. One value, or one a stage."),
    field("floors.below", "Penalty below it (d⁻)", Number, "1", "The price of each unit of money below the floor."),
    field("floors.above", "Penalty above it (d⁺)", Number, "0", "The price of each unit of money above the floor; usually none."),
    field("floors.growth", "Floor grows by", Percent, "0", GROWTH),
    field("floors.due", "Periods until it is due", Number, "always", DUE),
    field("floors.trailing", "Floor follows", Choice(TRAILING), "", TRAILS),
    field("strategies.floor_growth", "Floor grows by", Percent, "0", GROWTH),
    field("strategies.floor_due", "Periods until it is due", Number, "always", DUE),
    field("strategies.floor_trailing", "Floor follows", Choice(TRAILING), "", TRAILS),
    field("strategies.max_assets", "Most assets held", Number, "any", "A search picks this many names, and changes them only when that pays."),
    field("triggers.gap", "Gap to the benchmark", Percent, "off", "Trade when the return since the last decision differs from the benchmark's by more."),
    field("triggers.drift", "Drift in a weight", Percent, "off", "Trade when a weight has moved by more than this since the last decision."),
    field("triggers.floor", "Nearness to the floor", Percent, "off", "Trade when wealth is less than this above its floor."),
    field("scenarios.stage_lengths", "Periods in each stage", List, "1 each", "Stages of growing length, such as 1, 4, 13, let a small tree look months ahead."),
    field("scenarios.sampling", "Draws", Choice(&[("", "Default"), ("random", "Random"), ("stratified", "Stratified")]), "",
        "Stratified draws cover the whole window and keep its worst period, so fewer children will do."),
    field("scenarios.decay", "Memory of volatility", Number, "0.9", "How much of its volatility a series keeps from one period to the next."),
    field("scenarios.block", "Length of a run", Number, "4", "The mean count of consecutive periods in the block method."),
    field("stress.probability", "Probability", Percent, "1", "The chance of this outcome at every node."),
    field("stress.benchmark", "Everything returns", Percent, "", "The return of the benchmark and of each asset, such as -20. Fill in one of the three sizes."),
    field("stress.returns", "Return", Percent, "as everything", "This asset's own return in a row in which everything else returns the same."),
    field("stress.worst_times", "Or: worst period times", Number, "", "The benchmark's worst period so far, scaled by this."),
    field("stress.volatilities", "Or: volatilities down", Number, "", "Everything falls by this many times its current volatility."),
    field("costs.assets.buy", "Cost of buying", Percent, "as others", "This asset's own rate."),
    field("costs.assets.sell", "Cost of selling", Percent, "as others", "This asset's own rate."),
    field("limits.min_cash", "Least cash", Percent, "0", "The share of wealth that stays in cash after trading."),
    field("limits.max_cash", "Most cash", Percent, "any", "The largest share of wealth in cash after trading."),
    field("limits.max_turnover", "Most traded on a date", Percent, "any", "Purchases plus sales as a share of wealth. Investing an all-cash start is exempt."),
    field("limits.min_trade", "Smallest trade", Money, "any", "In money. Selling a whole holding is exempt."),
    field("limits.min_holding", "Smallest holding", Percent, "any", "An asset that is held at all has at least this weight."),
    field("min", "Least weight", Percent, "0", "The smallest share of wealth after trading."),
    field("max", "Most weight", Percent, "any", "The largest share of wealth after trading."),
    field("limits.assets.buy", "Buying", Choice(&[("", "Allowed"), ("false", "Forbidden")]), "", "Whether more of it may be bought."),
    field("limits.assets.sell", "Selling", Choice(&[("", "Allowed"), ("false", "Forbidden")]), "", "Whether any of it may be sold."),
    field("groups.name", "Group", Text, "", "The name that messages use, such as Energy."),
    field("groups.assets", "Its assets", Names, "XLE, XLB", "The names of its assets, with commas between them."),
    field("explore.values", "Values to try", List, "the usual", "Your own values. Write percentages with their sign, such as 0.2%, or as fractions."),
    field("explore.key", "Setting to vary", Text, "scenarios.window", "A key of the study file, such as costs.buy or strategies[0].below."),
    field("explore.seeds", "Seeds", Number, "5", "How many random trees of each size."),
    field("explore.steps", "Periods in a window", Number, "a year's", "How long each repeat of the study runs."),
    field("explore.every", "Periods between starts", Number, "a quarter's", "How far apart the starts are."),
    field("today.cash", "Cash now", Money, "0", "The cash in the portfolio today."),
    field("today.deposit", "Deposit or withdrawal", Money, "0", "Money paid in today; a negative amount is taken out. A floor in percent keeps its share of wealth."),
    field("today.lot", "Shares in a lot", Money, "1", "Orders are multiples of this. 0 allows any fraction."),
    field("today.floor_base", "Starting wealth", Money, "today's", "What the portfolio began with. A floor such as 90% is a share of this."),
    field("today.peak", "Highest wealth", Money, "start's or today's", "The most that the portfolio has been worth, for a floor that follows the peak."),
    field("today.start", "Start date", Number, "today", "When the portfolio began, such as 2024-01-05, for a floor that grows or falls due."),
    field("today.last_traded", "Last orders on", Number, "unknown", "When you last traded. Highs since then raise a floor that follows the peak, and a schedule counts from it."),
    field("today.prices", "Price", Number, "the data's", "Today's price, for valuing holdings and orders. The scenarios see only the data."),
    field("today.lots", "Lot", Money, "as others", "The shares in one lot of this asset."),
];

/// Whether a point may as well part thousands, as in 20.000.
pub fn may_have_thousands(number: &str) -> bool {
    let has_digits = |part: &str, least: usize| {
        (least..=3).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    let parts = number.trim_start_matches(['-', '−', '+']).split_once('.');
    parts.is_some_and(|(before, after)| {
        has_digits(before, 1) && !before.starts_with('0') && has_digits(after, 3)
    })
}

impl Field {
    /// The field of a full key, such as `strategies[2].scenarios.seed`.
    pub fn of(key: &str) -> Option<&'static Self> {
        let outside_brackets: String = key
            .split('[')
            .map(|part| part.rsplit_once(']').map_or(part, |parts| parts.1))
            .collect();
        let dotted = format!(".{outside_brackets}");
        FIELDS
            .iter()
            .filter(|field| {
                dotted
                    .strip_suffix(field.key)
                    .is_some_and(|start| start.ends_with('.'))
            })
            .max_by_key(|field| field.key.len())
    }

    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            Value::Array(items) => items
                .iter()
                .map(|item| self.show(item))
                .collect::<Vec<_>>()
                .join(", "),
            Value::Number(number) if self.input == Percent => {
                Format::Exact.show(100.0 * number.as_f64().unwrap_or_default())
            }
            Value::Number(number) if number.is_f64() => {
                number.as_f64().unwrap_or_default().to_string()
            }
            other => other.to_string(),
        }
    }

    /// What is not a number stays text, so that the study's own check refuses it by name.
    pub fn read(&self, typed: &str) -> Value {
        let typed = typed.trim();
        let items: Vec<&str> = match self.input {
            _ if typed.is_empty() => return Value::Null,
            Choice(_) if ["true", "false"].contains(&typed) => return (typed == "true").into(),
            Text | Choice(_) => return typed.into(),
            Names => {
                return typed
                    .split(',')
                    .map(str::trim)
                    .filter(|name| !name.is_empty())
                    .collect();
            }
            List => typed
                .split([',', ';', ' ', '×'])
                .filter(|item| !item.is_empty())
                .collect(),
            // "1,000" is neither a list nor surely a thousand.
            Number | Money | Percent => {
                typed.split(", ").flat_map(|item| item.split(';')).collect()
            }
        };
        match items[..] {
            [only] if self.input != List => self.read_one(only),
            _ => items
                .iter()
                .map(|item| self.read_one(item.trim()))
                .collect(),
        }
    }

    fn read_one(&self, typed: &str) -> Value {
        let digits = typed.replace('−', "-");
        if self.input == Money && may_have_thousands(&digits) {
            return typed.into();
        }
        let digits = if self.input == Percent {
            format!("{}e-2", digits.trim_end_matches(['%', ' ']))
        } else {
            digits
        };
        let number = || {
            digits
                .parse::<f64>()
                .ok()
                .filter(|number| number.is_finite())
                .map(Value::from)
        };
        digits
            .parse::<u64>()
            .ok()
            .map(Value::from)
            .or_else(number)
            .unwrap_or_else(|| typed.into())
    }
}
