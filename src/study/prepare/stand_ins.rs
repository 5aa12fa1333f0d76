//! Returns for a holding that is never sold and has no prices, so that the rest can complete it
//! towards the index.
use crate::base::{Note, listing, note};
use crate::market::{Dataset, Kind, Names, Series, Valued};
use crate::study::format::document::Study;

impl Study {
    /// Those that are not among the `known` assets. A name that nothing else mentions may be a slip.
    pub(super) fn kept_without_prices(&self, known: &[String]) -> Vec<String> {
        let is_held = |name: &String| {
            self.today
                .as_ref()
                .is_some_and(|it| it.money.contains_key(name) || it.shares.contains_key(name))
        };
        let limits = self
            .limits
            .iter()
            .filter(|_| !self.data.weight_files().is_empty())
            .flat_map(|it| it.assets.iter().flatten());
        let kept = limits.filter(|(name, own)| {
            own.sell == Some(false)
                && !known.contains(name)
                && (own.buy == Some(false) || is_held(name))
        });
        let is_unknown = |name: &&String| {
            Names::new(known, &self.data.names.clone().unwrap_or_default())
                .find(name)
                .place()
                .is_none()
        };
        kept.map(|it| it.0).filter(is_unknown).cloned().collect()
    }
}

fn sector_of<'a>(dataset: &'a Dataset, name: &str) -> Option<&'a String> {
    dataset.labels.iter().rev().find_map(|file| {
        file.columns
            .get("sector")?
            .get(file.names.iter().position(|it| it == name)?)
    })
}

/// The mean return of these series on each day of the longest.
fn mean_returns(name: &str, peers: &[&Series]) -> Option<Series> {
    let days = &peers
        .iter()
        .max_by_key(|it| (it.days.last(), it.days.len()))
        .filter(|it| it.days.len() > 2)?
        .days;
    let levels: Vec<Vec<f64>> = peers.iter().map(|it| it.levels()).collect();
    let mean = |two: &[crate::base::Day]| {
        let gain = |(peer, levels): (&&Series, &Vec<f64>)| {
            Some(
                levels[peer.days.binary_search(&two[1]).ok()?] / levels[peer.place_by(two[0])?]
                    - 1.0,
            )
        };
        let gains: Vec<f64> = peers.iter().zip(&levels).filter_map(gain).collect();
        gains.iter().sum::<f64>() / gains.len().max(1) as f64
    };
    Some(Series::made(
        name.into(),
        Kind::Returns,
        days[1..].to_vec(),
        days.windows(2).map(mean).collect(),
    ))
}

/// Gives each of the `kept` the returns of its sector among the `assets`, or else of all of them.
pub fn give_returns(valued: &mut Valued, kept: &[String], assets: &[String]) -> Option<Note> {
    for name in kept {
        let (dataset, sector) = (&valued.dataset, sector_of(&valued.dataset, name));
        let all = || assets.iter().filter_map(|it| dataset.named(it));
        let peers: Vec<&Series> = all()
            .filter(|it| sector.is_some() && sector_of(dataset, &it.name) == sector)
            .collect();
        if let Some(made) =
            mean_returns(name, &peers).or_else(|| mean_returns(name, &Vec::from_iter(all())))
        {
            let series = &mut valued.dataset.to_mut().series;
            series
                .iter_mut()
                .filter(|it| it.name == *name)
                .for_each(|it| *it = made.clone());
        }
    }
    (!kept.is_empty()).then(|| {
        note!(KeptWithoutPrices, "These have no prices, and are taken to move with their sector, or without one with the market: {}. The forecast lacks their own risk.", listing(kept))
    })
}
