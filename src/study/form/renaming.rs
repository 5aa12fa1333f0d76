//! Gives a series another name wherever a study mentions it.

use super::drafts::Place;
use super::path::{KeyStep, entry};
use crate::study::format::benchmark::Benchmark;
use crate::study::format::data::WeightsSource;
use crate::study::format::document::{CashRate, Study};
use crate::study::format::tasks::Today;
use crate::study::format::transactions::TransactionFile;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The keys whose objects go by the names of series.
const BY_NAME: [&str; 7] = [
    "assets", "holdings", "returns", "shares", "money", "lots", "prices",
];

struct Renaming<'a> {
    from: &'a str,
    to: &'a str,
}

impl Renaming<'_> {
    fn name(&self, name: &mut String) {
        if name == self.from {
            *name = self.to.into();
        }
    }

    fn list(&self, names: &mut Vec<String>) {
        if names.iter().any(|name| name == self.to) {
            names.retain(|name| name != self.from);
        }
        names.iter_mut().for_each(|name| self.name(name));
    }

    /// A setting that the new name has already stays.
    fn settings<T>(&self, by_name: &mut BTreeMap<String, T>) {
        if let Some(setting) = by_name.remove(self.from) {
            by_name.entry(self.to.into()).or_insert(setting);
        }
    }

    /// What is held under both names is added up.
    fn holdings(&self, by_name: &mut BTreeMap<String, f64>) {
        if let Some(held) = by_name.remove(self.from) {
            *by_name.entry(self.to.into()).or_default() += held;
        }
    }
}

pub fn rename_series(study: &mut Study, from: &str, to: &str) {
    if from == to {
        return;
    }
    let rename = Renaming { from, to };
    match &mut study.data.benchmark {
        Benchmark::Series(name) => rename.name(name),
        Benchmark::Blend(shares) => rename.holdings(shares),
        Benchmark::Members => {}
    }
    study
        .data
        .quoted_in
        .iter_mut()
        .for_each(|units| rename.settings(units));
    study
        .data
        .rates
        .iter_mut()
        .flatten()
        .for_each(|pair| rename.name(pair.1));
    for strategy in &mut study.strategies {
        strategy
            .model
            .safe_mut()
            .into_iter()
            .flatten()
            .for_each(|name| rename.name(name));
    }
    if let Some(WeightsSource::Typed(shares)) = &mut study.data.weights {
        rename.holdings(shares);
    }
    study
        .data
        .names
        .iter_mut()
        .flatten()
        .for_each(|pair| rename.name(pair.1));
    study
        .data
        .splits
        .iter_mut()
        .for_each(|splits| rename.settings(splits));
    if let Some(assets) = &mut study.data.assets {
        rename.list(assets);
    }
    for name in study.data.read.values_mut().flat_map(|file| &mut file.name) {
        rename.name(name);
    }
    if let Some(CashRate::Series(name)) = &mut study.cash_rate {
        rename.name(name);
    }
    if let Some(portfolio) = &mut study.portfolio {
        rename.holdings(&mut portfolio.holdings);
    }
    if let Some(costs) = &mut study.costs.assets {
        rename.settings(costs);
    }
    for limits in study.all_limits_mut() {
        if let Some(assets) = &mut limits.assets {
            rename.settings(assets);
        }
        if let Some(excluded) = limits.exclude.as_mut().and_then(|it| it.get_mut("assets")) {
            rename.list(excluded);
        }
        for group in limits.groups.iter_mut().flatten() {
            rename.list(&mut group.assets);
        }
    }
    for rows in study.all_scenarios_mut().flat_map(|part| &mut part.stress) {
        for returns in rows.iter_mut().flat_map(|row| &mut row.returns) {
            rename.settings(returns);
        }
    }
    if let Some(key) = study.explore.as_mut().and_then(|part| part.key.as_mut()) {
        *key = key.replace(&entry("", from), &entry("", to));
    }
    if let Some(today) = &mut study.today {
        rename_holding(today, from, Some(to));
        rename.settings(&mut today.lots);
        rename.settings(&mut today.prices);
        if let Some(visit) = &mut today.last_visit {
            rename.holdings(&mut visit.money);
            rename.settings(&mut visit.closes);
        }
    }
}

/// Gives what is held under one name to another, or else takes it off the list.
pub fn rename_holding(today: &mut Today, from: &str, to: Option<&str>) {
    let Some(to) = to else {
        today.shares.remove(from);
        today.money.remove(from);
        return today.tax_lots.retain(|lot| lot.asset != from);
    };
    let rename = Renaming { from, to };
    rename.holdings(&mut today.shares);
    rename.holdings(&mut today.money);
    rename.settings(&mut today.loss_sales);
    rename.settings(&mut today.splits);
    let mentions = |entry: &TransactionFile| {
        [&entry.asset, &entry.into]
            .iter()
            .any(|it| it.as_deref() == Some(from))
    };
    if from != to && today.transactions.iter().any(mentions) {
        for entry in Arc::make_mut(&mut today.transactions) {
            entry
                .asset
                .iter_mut()
                .chain(&mut entry.into)
                .for_each(|name| rename.name(name));
        }
    }
    today
        .tax_lots
        .iter_mut()
        .for_each(|lot| rename.name(&mut lot.asset));
}

/// Where a draft goes.
pub fn rename_in_place(mut place: Place, from: &str, to: &str) -> Place {
    let is_by_name = |step: &KeyStep| BY_NAME.iter().any(|&key| *step == key.into());
    if let Some(outer) = place.iter().position(is_by_name)
        && place.get(outer + 1) == Some(&from.into())
    {
        place[outer + 1] = to.into();
    }
    place
}
