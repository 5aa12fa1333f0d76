//! What a user can do to a study, and what each change brings with it.

use super::drafts::Place;
use super::fields::{Field, Input};
use super::path::{self, KeyStep};
use super::renaming::{rename_holding, rename_in_place, rename_series};
use super::state::Form;
use crate::base::{Note, note};
use crate::forecast::StressRow;
use crate::optimise::ModelName;
use crate::portfolio::{Floor, Group};
use crate::study::format::benchmark::Benchmark;
use crate::study::format::models::{Floors, ModelSettings};
use crate::study::format::strategy::Strategy;
use crate::study::format::tasks::{Analysis, Explore};
use serde_json::Value;

/// A strategy is given by its place in the study. An edit of one that is not there does nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// One field of a form, a slider or a custom sweep. Null removes the key.
    Set {
        key: String,
        value: Value,
    },
    /// A name that is taken gains a number.
    AddStrategies(Vec<Strategy>),
    DuplicateStrategy(usize),
    RemoveStrategy(usize),
    ChangeModel(usize, ModelName),
    AddFloor(usize),
    /// To a strategy's scenarios, or else the study's.
    AddStressRow(Option<usize>),
    /// To a strategy's own limits, or else the study's.
    AddGroup {
        strategy: Option<usize>,
        assets: Vec<String>,
    },
    ToggleOwnLimits(usize),
    /// `None` is every other series.
    SetAssets(Option<Vec<String>>),
    SetBenchmark(String),
    Analyse(Option<Analysis>),
    /// Says which asset a name in today's holdings means, or takes it off the list.
    MatchHolding {
        name: String,
        asset: Option<String>,
    },
    /// Every mention of the name follows.
    RenameSeries {
        from: String,
        to: String,
    },
}

/// The place of these keys in a strategy, or else in the study.
fn place(strategy: Option<usize>, keys: &[&str]) -> Place {
    let owner = strategy.map(|index| ["strategies".into(), KeyStep::Index(index)]);
    let keys = keys.iter().map(|&key| key.into());
    owner.into_iter().flatten().chain(keys).collect()
}

/// The strategy that a place is in, and the rest of the way.
fn in_strategy(place: &[KeyStep]) -> Option<(usize, &[KeyStep])> {
    match place {
        [list, KeyStep::Index(index), rest @ ..] if *list == "strategies".into() => {
            Some((*index, rest))
        }
        _ => None,
    }
}

impl Form {
    /// Returns a note if the edit had to drop something.
    pub fn apply(&mut self, edit: Edit) -> Option<Note> {
        let mut note = None;
        match edit {
            Edit::Set { key, value } if key == "explore.values" => {
                self.set(&key, self.in_the_varied_unit(value));
            }
            Edit::Set { key, value } => _ = self.set(&key, value),
            Edit::AddStrategies(all) => all.into_iter().for_each(|strategy| self.add(strategy)),
            Edit::DuplicateStrategy(index) => self.duplicate(index),
            Edit::RemoveStrategy(index) => self.remove(index),
            Edit::ChangeModel(index, model) => note = self.change_model(index, model),
            Edit::AddFloor(index) => self.add_floor(index),
            Edit::AddStressRow(strategy) => self.add_stress_row(strategy),
            Edit::AddGroup { strategy, assets } => self.add_group(strategy, assets),
            Edit::ToggleOwnLimits(index) => self.toggle_own_limits(index),
            Edit::SetAssets(assets) => {
                self.drafts.remove(&place(None, &["data", "assets"]));
                self.study.data.assets = assets;
            }
            Edit::SetBenchmark(name) => {
                self.drafts.remove(&place(None, &["data", "benchmark"]));
                // An asset that followed itself would look perfect.
                if let Some(assets) = self
                    .study
                    .data
                    .assets
                    .as_mut()
                    .filter(|assets| assets.len() > 1)
                {
                    assets.retain(|asset| *asset != name);
                }
                self.study.data.benchmark = Benchmark::Series(name);
            }
            Edit::MatchHolding { name, asset } => {
                if let Some(today) = &mut self.study.today {
                    rename_holding(today, &name, asset.as_deref());
                }
                // The next export will have that name again.
                self.study
                    .data
                    .names
                    .get_or_insert_default()
                    .insert(name, asset.unwrap_or_default());
            }
            Edit::Analyse(analysis) => {
                self.drafts.remove(&place(None, &["explore"]));
                self.study.explore = analysis.map(new_explore);
            }
            Edit::RenameSeries { from, to } => {
                rename_series(&mut self.study, &from, &to);
                self.drafts
                    .relocate(|place| Some(rename_in_place(place, &from, &to)));
            }
        }
        // A draft may have been replaced, or may fit now.
        if !self.drafts.is_empty() {
            *self = Self::open(self.document());
        }
        note
    }

    /// Returns whether the study has a place for the key.
    pub(crate) fn set(&mut self, key: &str, value: Value) -> bool {
        let steps = path::steps(key).unwrap_or_default();
        let mut document = self.document();
        // Each of these says when a backtest ends.
        for [one, other] in [
            ["backtest.end", "backtest.steps"],
            ["backtest.steps", "backtest.end"],
        ] {
            if key == one {
                path::set(&mut document, other, Value::Null);
            }
        }
        let is_reached = path::set(&mut document, key, value);
        // A blend without its last share is still a blend. Without the key, a new study would be proposed.
        if key.starts_with("data.benchmark[") && path::get(&document, "data.benchmark").is_null() {
            path::set(
                &mut document,
                "data.benchmark",
                Value::Object(Default::default()),
            );
        }
        let before = std::mem::replace(self, Self::open(document));
        if let Some((index, [KeyStep::Name(setting), inner @ ..])) = in_strategy(&steps)
            && let Some(before) = before.study.strategies.get(index)
            && let Some(after) = self.study.strategies.get_mut(index)
        {
            match setting.as_str() {
                "name" => self.follow_name(index, before),
                "rebalance" => follow_built_in_row(after, before),
                // Without its last limit a strategy has none. Without the key it has the study's.
                "limits" if !inner.is_empty() && before.limits().is_some() => {
                    if let Some(limits) = after.limits_mut() {
                        limits.get_or_insert_default();
                    }
                }
                _ => {}
            }
        }
        is_reached
    }

    /// A value to try means what it would mean if it were typed in the field that is varied.
    fn in_the_varied_unit(&self, values: Value) -> Value {
        let varied = self
            .study
            .explore
            .as_ref()
            .and_then(|explore| match explore.analysis {
                Analysis::Costs => Field::of("costs.buy"),
                Analysis::FloorLevel => Field::of("strategies.floor"),
                Analysis::Custom => Field::of(explore.key.as_ref()?),
                _ => None,
            });
        let (Some(field), Some(typed)) = (varied, values.as_array()) else {
            return values;
        };
        let read = |value: &Value| match (value.as_f64(), field.input) {
            (Some(number), Input::Percent) => format!("{number}%").into(),
            (Some(number), _) => field.read(&number.to_string()),
            (None, _) => value.clone(),
        };
        typed.iter().map(read).collect()
    }

    fn follow_name(&mut self, index: usize, before: &Strategy) {
        let today = self.study.today.as_mut().map(|part| &mut part.strategy);
        let explore = self.study.explore.as_mut().map(|part| &mut part.strategy);
        for mention in today.into_iter().chain(explore) {
            if mention.is_some() && *mention == before.name {
                mention.clone_from(&self.study.strategies[index].name);
            }
        }
    }

    fn add(&mut self, mut strategy: Strategy) {
        let strategies = &mut self.study.strategies;
        let stem = strategy.name.take().unwrap_or_else(|| "Strategy".into());
        let numbered = (2..).map(|number| format!("{stem} {number}"));
        let is_free = |name: &String| {
            strategies
                .iter()
                .all(|other| other.name.as_ref() != Some(name))
        };
        strategy.name = std::iter::once(stem.clone()).chain(numbered).find(is_free);
        strategies.push(strategy);
    }

    fn duplicate(&mut self, index: usize) {
        let Some(strategy) = self.study.strategies.get(index).cloned() else {
            return;
        };
        let copy = Some(self.study.strategies.len());
        self.drafts
            .copy(&place(Some(index), &[]), &place(copy, &[]));
        self.add(strategy);
    }

    fn remove(&mut self, index: usize) {
        if index >= self.study.strategies.len() {
            return;
        }
        self.study.strategies.remove(index);
        self.drafts.relocate(|mut place| {
            match in_strategy(&place) {
                Some((owner, _)) if owner == index => return None,
                Some((owner, _)) if owner > index => place[1] = KeyStep::Index(owner - 1),
                _ => {}
            }
            Some(place)
        });
    }

    fn change_model(&mut self, index: usize, model: ModelName) -> Option<Note> {
        let strategy = self.study.strategies.get_mut(index)?;
        let before = std::mem::replace(strategy, strategy.with_model(model));
        let note = on_dropped_floors(&before.model, &strategy.model);
        let is_kept = |key: &str| key != "model" && model.takes(key) && model.offers(key);
        self.drafts.relocate(|place| match in_strategy(&place) {
            Some((owner, _)) if owner != index => Some(place),
            Some((_, [KeyStep::Name(key), ..])) if is_kept(key) => Some(place),
            Some(_) => None,
            None => Some(place),
        });
        self.drafts.outlast(&place(Some(index), &[]), &self.study);
        note
    }

    fn add_floor(&mut self, index: usize) {
        let strategy = self.study.strategies.get_mut(index);
        if let Some(ModelSettings::Deviation(model)) = strategy.map(|own| &mut own.model) {
            model.floors.get_or_insert_default().push(Floor::usual());
        }
    }

    fn add_stress_row(&mut self, owner: Option<usize>) {
        let row = StressRow {
            probability: 0.01,
            benchmark: Some(-0.2),
            returns: None,
            worst_times: None,
            volatilities: None,
        };
        let Some(index) = owner else {
            return self
                .study
                .scenarios
                .stress
                .get_or_insert_default()
                .push(row);
        };
        let Some(strategy) = self.study.strategies.get_mut(index) else {
            return;
        };
        let built_in = strategy.defaults().stress;
        // A list of its own replaces the rows that a strategy had, so it starts with those.
        let inherited = || {
            if let Some(row) = built_in {
                return vec![row];
            }
            let [shared, own] = [None, owner].map(|owner| place(owner, &["scenarios", "stress"]));
            self.drafts.copy(&shared, &own);
            self.study.scenarios.stress.clone().unwrap_or_default()
        };
        let scenarios = strategy.scenarios.get_or_insert_default();
        scenarios.stress.get_or_insert_with(inherited).push(row);
    }

    fn add_group(&mut self, owner: Option<usize>, assets: Vec<String>) {
        let limits = match owner {
            Some(index) => self
                .study
                .strategies
                .get_mut(index)
                .and_then(Strategy::limits_mut),
            None => Some(&mut self.study.limits),
        };
        let Some(limits) = limits else { return };
        let group = Group {
            name: "Group".into(),
            assets,
            min: None,
            max: None,
        };
        let groups = &mut limits.get_or_insert_default().groups;
        groups.get_or_insert_default().push(group);
    }

    /// A strategy's own limits replace the study's, so they start as a copy of those.
    fn toggle_own_limits(&mut self, index: usize) {
        let [shared, own] = [None, Some(index)].map(|owner| place(owner, &["limits"]));
        let had_drafts = self.drafts.remove(&own);
        let strategy = self.study.strategies.get_mut(index);
        let Some(limits) = strategy.and_then(Strategy::limits_mut) else {
            return;
        };
        if limits.take().is_none() && !had_drafts {
            *limits = Some(self.study.limits.clone().unwrap_or_default());
            self.drafts.copy(&shared, &own);
        }
    }
}

/// A built-in stress row that was listed stays the one that the model would plan for.
fn follow_built_in_row(after: &mut Strategy, before: &Strategy) {
    let Some((old, new)) = before.defaults().stress.zip(after.defaults().stress) else {
        return;
    };
    let rows = after.scenarios.iter_mut().flat_map(|own| &mut own.stress);
    if let Some(row) = rows.flatten().find(|row| **row == old) {
        *row = new;
    }
}

fn on_dropped_floors(before: &ModelSettings, after: &ModelSettings) -> Option<Note> {
    let levels = |model: &ModelSettings| match model.floors() {
        Floors::Listed(floors) => floors.len(),
        _ => model.true_floors().len(),
    };
    let carried = before.true_floors().len().min(after.true_floors().len());
    if before.name() == after.name() || carried == levels(before) {
        None
    } else if levels(after) == 0 {
        Some(note!(FloorDropped, "This model keeps no floor."))
    } else {
        Some(note!(
            FloorsCutToOne,
            "This model keeps one floor and no ceiling."
        ))
    }
}

fn new_explore(analysis: Analysis) -> Explore {
    let is_custom = analysis == Analysis::Custom;
    Explore {
        analysis,
        strategy: None,
        key: is_custom.then(|| "scenarios.seed".into()),
        values: is_custom.then(|| [1, 2, 3].map(Value::from).into()),
        seeds: None,
        steps: None,
        every: None,
    }
}
