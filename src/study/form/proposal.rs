//! What to propose for new files: the benchmark, and one strategy.

use crate::base::statistics::correlation;
use crate::base::{Day, SortByNumber};
use crate::market::Series;
use crate::portfolio::{CalendarTerm, Rebalance};
use crate::study::format::models::ModelSettings;
use crate::study::format::strategy::Strategy;
use crate::study::format::track::Track;

const DATES_JUDGED: usize = 400;
const LEAST_DATES: usize = 12;
/// With fewer series, each explains the others about as well.
const LEAST_SERIES: usize = 4;

/// 2 for a name that only an index has, and 1 for one that a company may have too.
pub fn sound_of_an_index(series: &Series) -> u8 {
    let name = series.name.to_lowercase();
    let starts = [
        "index",
        "benchmark",
        "market",
        "mkt",
        "sp500",
        "s&p",
        "ftse",
        "nikkei",
        "stoxx",
    ];
    let words = || name.split(|letter: char| !letter.is_alphanumeric() && letter != '&');
    let is_sure = |word: &str| {
        starts
            .iter()
            .any(|start| word.starts_with(start) && (word == *start || start.len() > 3))
            || word == "spx"
    };
    // These funds hold a whole market, and are what a mix of other funds is usually compared with.
    let is_a_markets_fund = ["spy", "ivv", "voo", "vti", "acwi", "urth"].contains(&&name[..]);
    if name.starts_with('^') || is_a_markets_fund || words().any(is_sure) {
        2
    } else {
        u8::from(words().any(|word| ["spy", "msci", "dax"].contains(&word)))
    }
}

/// An index is a mix of the others, so it moves most like their mean. A name counts where that
/// leaves a doubt.
pub fn likeliest_benchmark<'a>(all: &[&'a Series]) -> Option<&'a Series> {
    let mut series: Vec<&Series> = all
        .iter()
        .copied()
        .filter(|series| !series.is_rate)
        .collect();
    if series.is_empty() {
        series = all.to_vec();
    }
    let fits = fits(&series).unwrap_or_else(|| vec![0.0; series.len()]);
    let mut ranked: Vec<(&Series, f64)> = series.into_iter().zip(fits).collect();
    let head_start = |series: &Series| [0.0, 0.1, 0.3][usize::from(sound_of_an_index(series))];
    ranked.sort_by_number(|(series, fit)| -fit - head_start(series));
    ranked.first().map(|best| best.0)
}

/// Each series' correlation with the mean of the others, on the latest dates.
fn fits(series: &[&Series]) -> Option<Vec<f64>> {
    let latest = series
        .iter()
        .max_by_key(|it| (it.days.last(), it.days.len()))?;
    let days = &latest.days[latest.days.len().saturating_sub(DATES_JUDGED)..];
    if series.len() < LEAST_SERIES || days.len() <= LEAST_DATES {
        return None;
    }
    let returns = |series: &&Series| {
        let levels = series.levels();
        let level = |day: Day| series.place_by(day).map(|place| levels[place]);
        let gain = |two: &[Day]| {
            level(two[1])
                .zip(level(two[0]))
                .map_or(0.0, |it| (it.0 / it.1 - 1.0).clamp(-0.5, 0.5))
        };
        days.windows(2).map(gain).collect()
    };
    let returns: Vec<Vec<f64>> = series.iter().map(returns).collect();
    let sums: Vec<f64> = (0..days.len() - 1)
        .map(|row| returns.iter().map(|own| own[row]).sum())
        .collect();
    let fit = |own: &Vec<f64>| {
        let others: Vec<f64> = sums.iter().zip(own).map(|(sum, own)| sum - own).collect();
        correlation(own, &others).unwrap_or(-1.0)
    };
    Some(returns.iter().map(fit).collect())
}

/// What a study has until its data is known.
pub fn first_strategy() -> Strategy {
    Strategy::named("Tracker", ModelSettings::Track(Track::default()))
}

pub fn proposed_strategy(assets: usize, is_dated: bool) -> Strategy {
    let mut track = Track::default();
    track.restrictions.max_assets = [(100, 50), (40, 20), (15, 10)]
        .into_iter()
        .find(|it| assets > it.0)
        .map(|it| it.1);
    Strategy {
        rebalance: Some(if is_dated {
            Rebalance::Calendar(CalendarTerm::Quarterly)
        } else {
            Rebalance::Every(13)
        }),
        model: ModelSettings::Track(track),
        ..first_strategy()
    }
}
