//! A project's files of weights and labels, once new ones have joined them.

use super::{Given, downloads};
use crate::base::{Day, Result};
use crate::market::{Source, WeightsFile, read_weights};
use crate::projects::HeldFile;
use crate::study::Data;
use serde::{Deserialize, Serialize};

/// Two files are of one index if they have this share of their weight in the same members.
const SAME_INDEX: f64 = 0.7;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct IndexFiles {
    pub weights: Vec<HeldFile>,
    pub labels: Option<HeldFile>,
}

/// Files of weights with what they give.
pub struct ReadWeights(Vec<(HeldFile, WeightsFile)>);

impl ReadWeights {
    pub fn of(files: &[Given], data: &Data) -> Result<Self> {
        let read = |&(file, bytes): &Given| {
            let settings = data.read.get(&file.name).cloned().unwrap_or_default();
            Ok((
                file.clone(),
                read_weights(&Source {
                    name: &file.name,
                    bytes,
                    settings,
                })?
                .0,
            ))
        };
        files.iter().map(read).collect::<Result<_>>().map(Self)
    }

    pub fn none() -> Self {
        Self(Vec::new())
    }

    fn latest(&self) -> Option<&WeightsFile> {
        self.0
            .iter()
            .map(|it| &it.1)
            .max_by_key(|it| it.dates.last().map(|date| date.0))
    }

    pub fn last_day(&self) -> Option<Day> {
        Some(self.latest()?.dates.last()?.0)
    }

    /// The share of the latest weights that is in these members.
    pub fn share_in(&self, has: impl Fn(&str) -> bool) -> f64 {
        self.latest()
            .iter()
            .flat_map(|it| it.latest())
            .filter(|it| has(it.0))
            .map(|it| it.1)
            .sum()
    }

    /// `None` if either has no file.
    pub fn is_the_index_of(&self, other: &Self) -> Option<bool> {
        let (own, others) = (self.latest()?.latest(), other.latest()?.latest());
        Some(
            self.share_in(|name| others.contains_key(name))
                .min(other.share_in(|name| own.contains_key(name)))
                >= SAME_INDEX,
        )
    }

    /// These files and then the `new` ones. A file goes if a later one has all its dates.
    pub fn joined(&self, new: &Self) -> Vec<HeldFile> {
        let all: Vec<_> = self.0.iter().chain(&new.0).collect();
        let is_needed = |place: &usize| {
            let is_later_given = |day: Day| {
                all[place + 1..]
                    .iter()
                    .any(|it| it.1.dates.iter().any(|date| date.0 == day))
            };
            !all[*place]
                .1
                .dates
                .iter()
                .all(|date| is_later_given(date.0))
        };
        (0..all.len())
            .filter(is_needed)
            .map(|place| all[place].0.clone())
            .collect()
    }
}

impl IndexFiles {
    /// Gives each file a name that no other of the project has.
    pub fn named_apart_from(mut self, prices: &[HeldFile]) -> Self {
        let mut taken: Vec<String> = prices.iter().map(|file| file.name.clone()).collect();
        for file in self.weights.iter_mut().chain(&mut self.labels) {
            file.name = downloads::free_name(
                &file.name,
                &Vec::from_iter(taken.iter().map(String::as_str)),
            );
            taken.push(file.name.clone());
        }
        self
    }
}
