//! Fits a study to new data: a first choice of benchmark and dates, which the user then sees and
//! may change.

use super::proposal::{first_strategy, likeliest_benchmark, proposed_strategy, sound_of_an_index};
use crate::base::{Code, Error, Result};
use crate::forecast::{BenchmarkAs, ScenarioConfig, Scenarios};
use crate::market::{Dataset, Names, Series};
use crate::portfolio::Limits;
use crate::study::format::benchmark::Benchmark;
use crate::study::format::document::{CashRate, Span, StartingPortfolio, Study};
use crate::study::format::start::Start;

/// A first run of this many steps is over in moments: twenty years of weeks.
const STEPS: usize = 1040;
/// An amount up to this is taken for a unit to compare by, and no real account's.
const LEAST_FOR_SHARES: f64 = 1000.0;
const LEAST_FOR_A_BASKET: usize = 8;

/// `study` with a benchmark, assets and a start that suit `dataset`.
pub fn suggest(study: &Study, dataset: &Dataset) -> Result<Study> {
    if has_only_members(dataset) {
        let mut study = study.clone();
        (study.data.benchmark, study.data.assets) = (Benchmark::Members, None);
        if study.strategies == [first_strategy()] {
            let members = dataset.weights.as_ref().map_or(0, |it| it.latest().len());
            study.strategies[0] = proposed_strategy(members, true);
            // Whoever brings a newer file has come to trade.
            study.strategies[0]
                .rebalance
                .take_if(|_| dataset.readings.is_empty());
        }
        study
            .portfolio
            .iter_mut()
            .for_each(|portfolio| _ = portfolio.lot.get_or_insert(1.0));
        return Ok(study);
    }
    let usable: Vec<&Series> = dataset
        .series
        .iter()
        .filter(|series| series.fault.is_none())
        .collect();
    let Some(benchmark) = likeliest_benchmark(&usable) else {
        let fault = dataset
            .series
            .iter()
            .find_map(|series| series.fault.clone());
        return Err(fault
            .unwrap_or_else(|| {
                Error::input(
                    Code::NoValues,
                    "",
                    "there is no series",
                    "Give a file of prices or returns",
                )
            })
            .with_key("data.files"));
    };
    let mut study = study.clone();
    study.data.benchmark = Benchmark::Series(benchmark.name.clone());
    // A table of rates is there to convert prices, and the European Central Bank's is of the euro.
    if !benchmark.is_rate && dataset.series.iter().any(|series| series.is_rate) {
        study.data.currency.get_or_insert("EUR".into());
    }
    // With few assets, the benchmark is no basket of them.
    if usable.len() > LEAST_FOR_A_BASKET {
        study
            .scenarios
            .benchmark
            .get_or_insert(BenchmarkAs::Current);
    }
    // A lone series is followed with itself and cash. A faulty one stays in, so that its error is
    // seen.
    study.data.assets = (dataset.series.len() == 1).then(|| vec![benchmark.name.clone()]);
    if study.strategies == [first_strategy()] {
        study.strategies[0] = proposed_strategy(study.asset_names(dataset).len(), dataset.dated);
    }
    if let Ok(market) = study.market(dataset) {
        let has_shares = market.prices.has_shares.contains(&true);
        if let Some(portfolio) = study
            .portfolio
            .as_mut()
            .filter(|it| has_shares && it.cash > Some(LEAST_FOR_SHARES))
        {
            portfolio.lot.get_or_insert(1.0);
        }
        let earliest = market.first_full(ScenarioConfig::standard(&market).window);
        let has_an_asset = |&row: &usize| {
            market
                .returns
                .outcome(row)
                .assets
                .iter()
                .any(|gain| !gain.is_nan())
        };
        let last = (0..market.dates.len()).rfind(has_an_asset).unwrap_or(0);
        let start = last.checked_sub(STEPS).filter(|row| *row > earliest);
        if start.is_some() && last + 1 < market.dates.len() {
            study.backtest.end = Some(Start::at(market.dates[last]));
        }
        study.backtest.start = start.map(|row| Start::at(market.dates[row]));
    }
    Ok(study)
}

/// Whether there are weights, and no series that could be their index.
fn has_only_members(dataset: &Dataset) -> bool {
    let Some(weights) = &dataset.weights else {
        return false;
    };
    let names: Vec<String> = dataset
        .series
        .iter()
        .filter(|it| !it.is_rate)
        .map(|it| it.name.clone())
        .collect();
    let found = Names::new(&weights.names, &Default::default()).find_all(&names);
    let others = names.iter().zip(found).filter(|it| it.1.place().is_none());
    let others: Vec<&Series> = others.filter_map(|it| dataset.named(it.0)).collect();
    // A history goes on with the members that have left.
    others.is_empty()
        || others.len() > 1
            && others.len() < names.len()
            && others.iter().all(|it| sound_of_an_index(it) == 0)
}

/// Puts the starting holdings into the starting cash, since a floor in money needs the same
/// wealth. Returns whether there were any.
pub fn start_in_cash(study: &mut Study) -> bool {
    let Some(portfolio) = &mut study.portfolio else {
        return false;
    };
    if portfolio.holdings.is_empty() {
        return false;
    }
    let held: f64 = std::mem::take(&mut portfolio.holdings).values().sum();
    if held > 0.0 {
        *portfolio.cash.get_or_insert(0.0) += held;
    }
    study
        .portfolio
        .take_if(|portfolio| *portfolio == StartingPortfolio::default());
    held > 0.0
}

/// Takes out of a study whatever names the old data, and leaves the benchmark empty for
/// [`suggest`]. What is held today is true whatever the data, so it stays. Returns what went, in
/// words.
pub fn detach(study: &mut Study) -> Vec<&'static str> {
    let had_holdings = start_in_cash(study);
    let had_index = study.data.weights.take().is_some() | study.data.labels.take().is_some();
    let mut of_assets = study.costs.assets.take().is_some();
    let (mut had_groups, mut had_window) = (false, false);
    for scenarios in study.all_scenarios_mut() {
        of_assets |= keep_stress_returns(scenarios, |_| false);
        had_window |= scenarios.window.take().is_some();
    }
    for limits in study.all_limits_mut() {
        of_assets |= limits.assets.take().is_some() | limits.exclude.take().is_some();
        had_groups |= limits.bands.take().is_some();
        had_groups |= limits.groups.take().is_some();
    }
    // What this has emptied goes too, but for a strategy's limits: it would get the study's.
    if of_assets || had_groups {
        study.limits.take_if(|limits| *limits == Limits::default());
    }
    for strategy in study.strategies.iter_mut().filter(|_| had_window) {
        strategy
            .scenarios
            .take_if(|own| *own == Scenarios::default());
    }
    let had_dates = std::mem::take(&mut study.backtest) != Span::default();
    let prices = study.today.as_mut().map(|today| &mut today.prices);
    let had_prices = prices.is_some_and(|prices| !std::mem::take(prices).is_empty());
    let interest = study
        .cash_rate
        .take_if(|rate| matches!(rate, CashRate::Series(_)));
    // A due date is a count of periods, and must keep its meaning.
    let mut floors = study
        .strategies
        .iter()
        .flat_map(|strategy| strategy.model.true_floors());
    let has_due_date = floors.any(|floor| floor.due.is_some());
    let period = study.data.frequency.take_if(|_| !has_due_date);
    study.data.read.clear();
    (study.data.names, study.data.splits) = (None, None);
    study.data.benchmark = Benchmark::default();
    let had_units = study.data.quoted_in.take().is_some() | study.data.rates.take().is_some();
    let safe_assets = study
        .strategies
        .iter_mut()
        .filter_map(|it| it.model.safe_mut()?.take());
    let had_safe = safe_assets.count() > 0;
    let parts = [
        (had_holdings, "the starting holdings"),
        (of_assets, "settings of single assets"),
        (had_groups, "the groups"),
        (had_index, "the weights and labels"),
        (had_window, "the window"),
        (had_units, "the series' currencies"),
        (had_safe, "the safe asset"),
        (study.title.take().is_some(), "the title"),
        (had_dates, "the dates"),
        (study.data.assets.take().is_some(), "the choice of assets"),
        (study.data.max_gap.take().is_some(), "the longest gap"),
        (had_prices, "typed prices"),
        (study.explore.take().is_some(), "the analysis"),
        (interest.is_some(), "the interest on cash"),
        (period.is_some(), "the period"),
    ];
    let removed = parts.into_iter().filter(|(went, _)| *went);
    removed.map(|(_, what)| what).collect()
}

/// Keeps the own returns of only some assets in the stress rows. Returns whether any went.
pub(crate) fn keep_stress_returns(
    scenarios: &mut Scenarios,
    is_kept: impl Fn(&String) -> bool,
) -> bool {
    let mut has_dropped = false;
    for row in scenarios.stress.iter_mut().flatten() {
        let Some(returns) = &mut row.returns else {
            continue;
        };
        has_dropped |= !returns.keys().all(&is_kept);
        returns.retain(|name, _| is_kept(name));
        row.returns.take_if(|returns| returns.is_empty());
    }
    has_dropped
}
