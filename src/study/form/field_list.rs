//! Every setting in plain words.

use super::fields::Input::{Choice, List, Money, Names, Number, Percent, Text};
use super::fields::{Field, Input};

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

const GROWTH: &str = "The yearly rate at which the floor rises.";
const DUE: &str = "The floor counts on one date only, this many periods after the start. Wealth \
                   may be lower before it and after it.";
const TRAILS: &str = "A floor of 90% that follows the peak is a limit of 10% on any fall.";
const TRAILING: &[(&str, &str)] = &[("", "The start"), ("true", "The peak")];

#[rustfmt::skip]
pub const FIELDS: &[Field] = &[
    field("title", "Title", Text, "", "The heading of the page and of reports."),
    field("data.benchmark", "What to follow", Text, "", "The series that the strategies try to follow."),
    field("data.frequency", "Period",
        Choice(&[
            ("", "From the data"),
            ("daily", "Day"),
            ("weekly", "Week"),
            ("monthly", "Month"),
        ]), "",
        "The time between decisions. Daily data is made weekly unless you choose days."),
    field("data.max_gap", "Longest gap to bridge", Number, "automatic",
        "A missing price is carried forward for at most this many periods: by default 10 days, 4 \
         weeks or 2 months."),
    field("portfolio.cash", "Amount to invest", Money, "1000",
        "The cash at the first date, in the account's currency."),
    field("portfolio.holdings", "Holding", Money, "none", "Money in this asset at the first date."),
    field("cash_rate", "Interest on cash", Percent, "0",
        "A yearly rate, or the name of a series of each period's interest."),
    field("costs.buy", "Cost of buying", Percent, "0",
        "Paid on top of each purchase: commission and half the spread."),
    field("costs.sell", "Cost of selling", Percent, "0", "Taken from each sale."),
    field("backtest.start", "From", Number, "earliest",
        "A date such as 2008-01-04, or a row number in a file without dates."),
    field("backtest.steps", "Decisions", Number, "to the end",
        "How many periods the backtest runs."),
    field("backtest.end", "Until", Number, "the end", "A date such as 2024-06-28, or a year."),
    field("blend", "Share", Percent, "", "Of the blend. The shares are restored at every period."),
    field("data.currency", "Account's currency", Text, "the prices'",
        "Three capitals, such as EUR. All money is in it."),
    field("data.quoted_in", "Prices are in", Text, "as the account",
        "Such as USD, or GBX for pence. A currency that a file shows is kept."),
    field("data.rates", "Exchange rates", Text, "",
        "For EUR/USD, the series that has the price of one euro in dollars."),
    field("read.shift", "Move its dates by weekdays", Number, "0",
        "Later, or earlier if below zero."),
    field("costs.fixed", "Fee for each order", Money, "0",
        "In money. Track and Protect leave out an order that is not worth it."),
    field("flows.amount", "Amount", Money, "", "Paid in; a negative amount is taken out."),
    field("flows.every", "Every", Number, "once",
        "Write monthly, quarterly, yearly or a count of periods; or leave it empty and give a date."),
    field("flows.date", "Or on", Number, "", "A date such as 2024-06-28."),
    field("tax.short", "Tax on gains", Percent, "", "Your rate on a gain that is realised."),
    field("tax.long", "On long-term gains", Percent, "the same",
        "Your rate on a gain from a lot that was held for longer."),
    field("tax.long_after", "Long-term after days", Number, "a calendar year",
        "A lot that is held for more days than this is long-term."),
    field("tax.wash_sale", "Wash-sale days", Number, "30",
        "No purchase comes within so many days of a sale at a loss. 0 turns the rule off."),
    field("tax.relief", "A sale takes", Choice(&[
        ("", "The oldest lots"),
        ("average", "The average cost"),
        ("best", "The least tax"),
    ]), "", "Which lots are sold first."),
    field("tax.losses", "A loss", Choice(&[
        ("", "Lowers later tax"),
        ("credit", "Offsets gains elsewhere"),
    ]), "", "If it offsets gains elsewhere, its tax value comes back at once."),
    field("tax.gains_budget", "Most gains a year", Money, "no limit",
        "Track realises no more net gain than this in a calendar year, and uses it to track closely."),
    field("tax.wash_gains", "Those days follow", Choice(&[("", "A sale at a loss"), ("true", "Any sale")]), "",
        "In the United Kingdom, a purchase within 30 days is matched with a sale at a gain too."),
    field("accounts.name", "Name", Text, "", "For a basket file, give the broker's number of the account."),
    field("accounts.household", "Household", Text, "none",
        "Accounts in one household are one taxpayer's, so none washes another's loss."),
    field("accounts.managed", "It gets", Choice(&[("", "Orders"), ("false", "No orders")]), "",
        "Without orders, it is listed for its trades alone."),
    field("tax.deduction", "Yearly deduction for losses", Money, "0",
        "So much of a year's net loss lowers other income: 3000 in the United States."),
    field("tax.dividends", "On dividends", Percent, "as long-term", "Your rate on dividends."),
    field("tax.dividend_yield", "Dividend yield", Percent, "not given",
        "For prices that list no dividends: the part of a year's return that is paid out."),
    field("tax.withheld", "Tax is paid", Choice(&[("", "By me"), ("true", "From the cash")]), "",
        "Whether your broker takes it from the cash. A backtest always does."),
    field("portfolio.dividends", "Dividends", Choice(&[
        ("", "Default"), ("reinvest", "Are reinvested"), ("cash", "Join the cash"),
    ]), "", "By default a backtest reinvests them, and your own account takes them in cash."),
    field("portfolio.lot", "Shares in an order", Number, "any",
        "The backtest, the outlook and today's orders all trade in these."),
    field("today.date", "Day of the trades", Text, "today",
        "It dates new lots and sales. On prices over 45 days old, it is their last date."),
    field("today.held_on", "Holdings are those of", Text, "the prices' date",
        "Later dividends and splits in the data are applied to your holdings and your cash."),
    field("today.splits", "New shares for one", Number, "",
        "Your shares and their costs follow. 1 says that it has not split."),
    field("today.lot_costs", "Those lots' costs are", Choice(&[
        ("", "Choose…"), ("before_splits", "From before the split"), ("as_given", "Right as given"),
    ]), "", "A cost from before a split is divided by it."),
    field("losses_carried.short", "Short-term loss carried in", Money, "as recorded",
        "From last year's return."),
    field("losses_carried.long", "Long-term loss carried in", Money, "as recorded",
        "From last year's return."),
    field("strategies.tax_aversion", "Weight of tax", Number, "1",
        "More saves more tax and tracks less closely. 0 ignores tax."),
    field("strategies.safe", "Safe asset", Text, "cash",
        "The asset that holds what is not at risk. Its own falls count."),
    field("strategies.ignore_tax", "Tax", Choice(&[("", "Minds it"), ("true", "Ignores it")]), "",
        "A strategy that ignores tax still pays it."),
    field("tax_lots.asset", "Asset", Text, "", "The name of the holding."),
    field("tax_lots.shares", "Shares", Number, "", "What is left of the purchase."),
    field("tax_lots.price", "Cost of a share", Number, "",
        "With the cost of buying, in the account's currency."),
    field("tax_lots.date", "Bought on", Text, "2023-03-01", "The day of the purchase."),
    field("today.shares", "Shares", Number, "", "How many you hold."),
    field("today.money", "Money", Money, "", "What you hold of it today."),
    field("today.tax_carried", "Tax that losses will cancel", Money, "0",
        "Earlier losses that you carry, times their rate."),
    field("today.loss_sales", "Sold at a loss on", Text, "2024-06-28",
        "The wash-sale rule counts from this day."),
    field("outlook.years", "Years ahead", Number, "5", "How far each future runs."),
    field("outlook.paths", "Futures", Number, "up to 200", "More give steadier figures, and take longer."),
    field("outlook.mean_return", "Benchmark's yearly return", Percent, "history's",
        "Your own view, in place of what it earned in the past."),
    field("scenarios.method", "Method",
        Choice(&[
            ("", "Default"),
            ("bootstrap", "Past periods (bootstrap)"),
            ("filtered", "At today's volatility (filtered)"),
            ("block", "Runs of past periods (blocks)"),
            ("gbm", "Brownian motion"),
        ]), "",
        "How possible futures are drawn from the window. The study's default is whole past \
         periods."),
    field("scenarios.branching", "Children at each stage", List, "all, 4",
        "One entry a stage: a count of random outcomes, or all for every period of the window."),
    field("scenarios.window", "Window", Number, "automatic",
        "How many past returns each decision knows: by default 250 days, 156 weeks or 60 months."),
    field("scenarios.window_mode", "Window moves",
        Choice(&[
            ("", "Default"),
            ("rolling", "Rolling"),
            ("expanding", "Expanding"),
            ("fixed", "Fixed"),
        ]), "",
        "Rolling, the default, keeps the latest returns; expanding keeps them all; fixed keeps \
         the first window."),
    field("scenarios.benchmark", "Benchmark in scenarios",
        Choice(&[
            ("", "Default"),
            ("history", "As it was"),
            ("current", "Today's basket"),
        ]), "",
        "An index changes. Today's basket aims at what it holds now; the default, at what it held \
         on each past date."),
    field("scenarios.seed", "Seed", Number, "1", "The same seed gives the same random scenarios."),
    field("strategies.name", "Name", Text, "", "The strategy's name in charts and tables."),
    field("strategies.model", "Model",
        Choice(&[
            ("track", "Track the benchmark"),
            ("largest", "Largest members"),
            ("deviation", "Deviations and floors"),
            ("protect", "Protect a floor"),
            ("quadratic", "Squared deviation"),
            ("cvar", "Worst shortfalls (CVaR)"),
            ("weights", "Weights, no costs"),
            ("static", "Static fit"),
            ("cppi", "CPPI rule"),
            ("equal_weight", "Equal weight"),
        ]), "",
        "What the strategy minimises, or the rule that it follows."),
    field("strategies.below", "Penalty for falling behind (c⁻)", Number, "1",
        "The price of each unit of money below the benchmark."),
    field("strategies.above", "Penalty for running ahead (c⁺)", Number, "1",
        "The price of each unit of money above the benchmark. A negative one is a reward."),
    field("strategies.turnover_penalty", "Reluctance to trade (γ)", Number, "0",
        "Counts trading costs this many extra times; in the weights model, squared changes of \
         weights."),
    field("strategies.max_weight", "Most in one asset", Percent, "no cap",
        "The largest share of wealth that any asset may be after trading."),
    field("strategies.risk_aversion", "Risk aversion (λ)", Number, "0.5",
        "0 seeks wealth alone; 1 only avoids falling far behind."),
    field("strategies.confidence", "Confidence (α)", Percent, "90",
        "Risk is the mean shortfall beyond this share of outcomes. One value, or one a stage."),
    field("strategies.stage_weights", "Weight of each stage", Number, "1",
        "How much each stage counts. One value, or one a stage."),
    field("strategies.measure", "Measure",
        Choice(&[
            ("mad", "Mean distance (MAD)"),
            ("madd", "Mean shortfall (MADD)"),
            ("minmax", "Largest distance (MinMax)"),
            ("dminmax", "Largest shortfall (DMinMax)"),
            ("quadratic", "Mean square"),
        ]), "",
        "How the gap between the portfolio's and the benchmark's returns is scored."),
    field("strategies.min_return", "Least expected return", Percent, "none",
        "The portfolio's mean return over the first stage of its scenarios, stress rows included, \
         must reach this."),
    field("strategies.returns", "Returns",
        Choice(&[
            ("simple", "Simple"),
            ("log", "Logarithmic"),
        ]), "",
        "The kind of returns that are fitted."),
    field("strategies.floor", "Floor", Money, "such as 90%",
        "The wealth to stay above: money, or a percentage of the starting wealth. Track may go \
         without."),
    field("strategies.multiplier", "Multiplier (m)", Number, "4",
        "The strategy invests this many times its wealth above the floor."),
    field("strategies.anchor", "Chases the benchmark",
        Choice(&[
            ("", "Default"),
            ("inception", "Since the start"),
            ("step", "From each date"),
        ]), "",
        "Since the start, the default, tries to win back any gap. From each date forgets it."),
    field("strategies.rebalance", "Dates between trades", Number, "default",
        "1 trades at every date, 4 at every fourth, and once only at the first. Or write monthly, \
         quarterly or yearly."),
    field("floors.level", "Floor", Money, "900 or 90%",
        "Money, or a percentage of the starting wealth. One value, or one a stage."),
    field("floors.below", "Penalty below it (d⁻)", Number, "1",
        "The price of each unit of money below the floor."),
    field("floors.above", "Penalty above it (d⁺)", Number, "0",
        "The price of each unit of money above the floor; usually none."),
    field("floors.growth", "Floor grows by", Percent, "0", GROWTH),
    field("floors.due", "Periods until it is due", Number, "always", DUE),
    field("floors.trailing", "Floor follows", Choice(TRAILING), "", TRAILS),
    field("strategies.floor_growth", "Floor grows by", Percent, "0", GROWTH),
    field("strategies.floor_due", "Periods until it is due", Number, "always", DUE),
    field("strategies.floor_trailing", "Floor follows", Choice(TRAILING), "", TRAILS),
    field("strategies.max_assets", "Most assets held", Number, "any",
        "A search picks this many names, and changes them only when that pays."),
    field("triggers.gap", "Gap to the benchmark", Percent, "off",
        "Trade when the return since the last decision differs from the benchmark's by more."),
    field("triggers.drift", "Drift in a weight", Percent, "off",
        "Trade when a weight has moved by more than this since the last decision."),
    field("triggers.floor", "Nearness to the floor", Percent, "off",
        "Trade when wealth is less than this above its floor."),
    field("scenarios.stage_lengths", "Periods in each stage", List, "1 each",
        "Stages of growing length, such as 1, 4, 13, let a small tree look months ahead."),
    field("scenarios.sampling", "Draws",
        Choice(&[
            ("", "Default"),
            ("random", "Random"),
            ("stratified", "Stratified"),
        ]), "",
        "Stratified draws cover the whole window and keep its worst period, so fewer children \
         will do."),
    field("scenarios.decay", "Memory of volatility", Number, "0.9",
        "How much of its volatility a series keeps from one period to the next."),
    field("scenarios.block", "Length of a run", Number, "4",
        "The mean count of consecutive periods in the block method."),
    field("stress.probability", "Probability", Percent, "1",
        "The chance of this outcome at every node."),
    field("stress.benchmark", "Everything returns", Percent, "",
        "The return of the benchmark and of each asset, such as -20. Fill in one of the three \
         sizes."),
    field("stress.returns", "Return", Percent, "as everything",
        "This asset's own return in a row in which everything else returns the same."),
    field("stress.worst_times", "Or: worst period times", Number, "",
        "The benchmark's worst period so far, scaled by this."),
    field("stress.volatilities", "Or: volatilities down", Number, "",
        "Everything falls by this many times its current volatility."),
    field("costs.assets.buy", "Cost of buying", Percent, "as others", "This asset's own rate."),
    field("costs.assets.sell", "Cost of selling", Percent, "as others", "This asset's own rate."),
    field("limits.min_cash", "Least cash", Percent, "0",
        "The share of wealth that stays in cash after trading."),
    field("limits.max_cash", "Most cash", Percent, "any",
        "The largest share of wealth in cash after trading."),
    field("limits.max_turnover", "Most traded on a date", Percent, "any",
        "Purchases plus sales as a share of wealth. Investing an all-cash start is exempt."),
    field("limits.min_trade", "Smallest trade", Money, "any",
        "In money. Selling a whole holding is exempt."),
    field("limits.min_holding", "Smallest holding", Percent, "any",
        "An asset that is held at all has at least this weight."),
    field("limits.sell", "Selling", Choice(&[("", "Allowed"), ("false", "Only to withdraw")]), "",
        "Without sales, new money goes to what is furthest below its weight."),
    field("data.weights", "Share of the mix", Percent, "", "The shares sum to 100%."),
    field("limits.exclude.assets", "Never hold", Names, "none",
        "Assets' names. Type them with commas between them, or paste a list."),
    field("limits.exclude.sector", "Never hold these sectors", Names, "none",
        "Values of the label sector, from the file of labels or a fund's holdings."),
    field("limits.bands.sector", "Sectors stay within", Percent, "any",
        "How far each sector's weight may be from the benchmark's on that date."),
    field("min", "Least weight", Percent, "0", "The smallest share of wealth after trading."),
    field("max", "Most weight", Percent, "any", "The largest share of wealth after trading."),
    field("limits.assets.buy", "Buying", Choice(&[("", "Allowed"), ("false", "Forbidden")]), "",
        "Whether more of it may be bought."),
    field("limits.assets.sell", "Selling", Choice(&[("", "Allowed"), ("false", "Forbidden")]), "",
        "Whether any of it may be sold."),
    field("groups.name", "Group", Text, "", "The name that messages use, such as Energy."),
    field("groups.assets", "Its assets", Names, "XLE, XLB",
        "The names of its assets, with commas between them."),
    field("explore.values", "Values to try", List, "the usual",
        "Your own values, in the unit of the setting's own field."),
    field("explore.key", "Its key", Text, "scenarios.window",
        "A key of the study file, such as costs.buy or strategies[0].below."),
    field("explore.seeds", "Seeds", Number, "5", "How many random trees of each size."),
    field("explore.steps", "Periods in a window", Number, "a year's",
        "How long each repeat of the study runs."),
    field("explore.every", "Periods between starts", Number, "a quarter's",
        "How far apart the starts are."),
    field("today.cash", "Cash now", Money, "0", "The cash in the portfolio today."),
    field("today.deposit", "Deposit or withdrawal", Money, "0",
        "Money paid in today; a negative amount is taken out. A floor in percent keeps its share \
         of wealth."),
    field("today.lot", "Orders in multiples of", Money, "the set-up's",
        "So many shares, for today's orders alone. 0 allows any fraction."),
    field("today.floor_base", "Starting wealth", Money, "today's",
        "What the portfolio began with. A floor such as 90% is a share of this."),
    field("today.peak", "Highest wealth", Money, "start's or today's",
        "The most that the portfolio has been worth, for a floor that follows the peak."),
    field("today.start", "Start date", Number, "today",
        "When the portfolio began, such as 2024-01-05, for a floor that grows or falls due."),
    field("today.last_traded", "Last orders on", Number, "unknown",
        "When you last traded. Highs since then raise a floor that follows the peak, and a \
         schedule counts from it."),
    field("today.prices", "Price", Number, "the data's",
        "Today's price, for valuing holdings and orders. The scenarios see only the data."),
    field("today.lots", "Lot", Money, "as others", "The shares in one lot of this asset."),
];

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

    /// The keys of the settings that belong to the study, or to its first strategy, with their labels.
    pub fn to_vary() -> impl Iterator<Item = (String, &'static str)> {
        let is_plain = |field: &&Field| {
            !matches!(field.input, Text | Names) && field.key.matches('.').count() == 1
        };
        FIELDS
            .iter()
            .filter(is_plain)
            .filter_map(|field| match field.key.split_once('.')? {
                ("strategies", key) => Some((format!("strategies[0].{key}"), field.label)),
                ("costs" | "scenarios" | "limits" | "tax", _) => {
                    Some((field.key.into(), field.label))
                }
                _ => None,
            })
    }
}
