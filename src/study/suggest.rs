//! Fits a study to new data: a first choice of benchmark and dates, which the user then sees and may change.

use super::editing::change;
use super::format::Study;
use crate::base::{Code, Error, Result};
use crate::forecast::Recipe;
use crate::market::{Dataset, Series};
use crate::study::convert::floors_of;
use crate::study::path::{entry, get, set};
use serde_json::Value;

/// A first run of this many steps is over in moments.
const STEPS: usize = 104;

fn sounds_like_an_index(series: &Series) -> bool {
    let name = series.name.to_lowercase();
    let words = [
        "index",
        "benchmark",
        "market",
        "mkt",
        "spy",
        "spx",
        "sp500",
        "s&p",
        "msci",
        "dax",
        "ftse",
        "ftsemib",
        "nikkei",
        "stoxx",
    ];
    name.starts_with('^')
        || name
            .split(|letter: char| !letter.is_alphanumeric() && letter != '&')
            .any(|word| words.contains(&word))
}

/// `study` with a benchmark, assets and a start that suit `dataset`.
pub fn suggest(mut study: Value, dataset: &Dataset) -> Result<Value> {
    let usable: Vec<&Series> = dataset
        .series
        .iter()
        .filter(|series| series.fault.is_none())
        .collect();
    let Some(benchmark) = usable
        .iter()
        .find(|series| sounds_like_an_index(series))
        .or(usable.first())
    else {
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
    set(&mut study, "data.benchmark", benchmark.name.clone().into());
    // A lone series is followed with itself and cash. A faulty one stays in, so that its error is seen.
    set(
        &mut study,
        "data.assets",
        if dataset.series.len() == 1 {
            vec![benchmark.name.clone()].into()
        } else {
            Value::Null
        },
    );
    if let Ok(market) = Study::parse(&study.to_string()).and_then(|study| study.market(dataset)) {
        let earliest = market.first_full(Recipe::standard(&market).window);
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
            set(&mut study, "backtest.steps", STEPS.into());
        }
        set(
            &mut study,
            "backtest.start",
            start.map_or(Value::Null, |row| serde_json::json!(market.dates[row])),
        );
    }
    Ok(study)
}

/// Puts the starting holdings into the starting cash, since a floor in money needs the same wealth. Returns whether there were any.
pub fn start_in_cash(study: &mut Value) -> bool {
    let Value::Object(holdings) = &study["portfolio"]["holdings"] else {
        return false;
    };
    let held: f64 = holdings.values().filter_map(Value::as_f64).sum();
    set(study, "portfolio.holdings", Value::Null);
    if held > 0.0 {
        let cash = study["portfolio"]["cash"].as_f64().unwrap_or(0.0);
        set(study, "portfolio.cash", (cash + held).into());
    }
    held > 0.0
}

/// Takes out of a study whatever names the old data, and leaves the benchmark empty for [`suggest`].
/// What is held today is true whatever the data, so it stays. Returns what went, in words.
pub fn detach(study: &mut Value) -> Vec<&'static str> {
    const OF_ASSETS: &str = "settings of single assets";
    let mut removed = Vec::from_iter(start_in_cash(study).then_some("the starting holdings"));
    let mut replace = |study: &mut Value, key: &str, value: Value, what: &'static str| {
        removed.extend((*get(study, key) != value && !removed.contains(&what)).then_some(what));
        change(study, key, value);
    };
    let strategies = (0..study["strategies"].as_array().map_or(0, Vec::len))
        .map(|index| format!("strategies[{index}]."));
    for owner in strategies.chain([String::new()]) {
        let stress = format!("{owner}scenarios.stress");
        replace(
            study,
            &stress,
            stress_on(get(study, &stress), |_| false),
            OF_ASSETS,
        );
        for (key, what) in [
            ("limits.assets", OF_ASSETS),
            ("limits.groups", "the groups"),
            ("scenarios.window", "the window"),
        ] {
            replace(study, &format!("{owner}{key}"), Value::Null, what);
        }
    }
    for (key, what) in [
        ("costs.assets", OF_ASSETS),
        ("title", "the title"),
        ("backtest", "the dates"),
        ("data.assets", "the choice of assets"),
        ("data.max_gap", "the longest gap"),
        ("today.prices", "typed prices"),
        ("explore", "the analysis"),
    ] {
        replace(study, key, Value::Null, what);
    }
    if study["cash_rate"].is_string() {
        replace(study, "cash_rate", Value::Null, "the interest on cash");
    }
    // A due date is a count of periods, and must keep its meaning.
    let mut floors = study["strategies"]
        .as_array()
        .into_iter()
        .flatten()
        .flat_map(floors_of);
    if floors.all(|floor| floor["due"].is_null()) {
        replace(study, "data.frequency", Value::Null, "the period");
    }
    set(study, "data.read", Value::Null);
    set(study, "data.benchmark", "".into());
    removed
}

/// These stress rows, with the returns of only some assets.
pub fn stress_on(rows: &Value, is_kept: impl Fn(&String) -> bool) -> Value {
    let mut rows = rows.clone();
    for row in rows.as_array_mut().into_iter().flatten() {
        let names = row["returns"]
            .as_object()
            .into_iter()
            .flat_map(|own| own.keys());
        let dropped: Vec<String> = names
            .filter(|name| !is_kept(name))
            .map(|name| entry("returns", name))
            .collect();
        dropped
            .iter()
            .for_each(|key| _ = set(row, key, Value::Null));
    }
    rows
}
