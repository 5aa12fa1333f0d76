//! What new files of prices mean for a project's: newer prices, other series, or other data.
//!
//! Files are compared by what they hold, since a name proves little. Stored prices give way only to
//! the same prices, or on the user's word.

use super::parsed_file::{self, Clash, ParsedFile, read_together};
use super::{Given, Intake, Proposal, Way, downloads, remarks};
use crate::base::Result;
use crate::market::{Dataset, Overlap, ReadSettings, restating_split, stem_and_extension};
use crate::projects::{HeldFile, ImportIntent};
use crate::study::Study;
use std::collections::BTreeMap;

pub struct Comparison<'a> {
    pub study: &'a Study,
    pub intent: ImportIntent,
    /// What the old files give together; nothing if they cannot be read.
    pub before: Dataset,
    pub old: Vec<ParsedFile<'a>>,
    new: Vec<ParsedFile<'a>>,
}

/// Files that cannot be read are an error only beside data that can.
pub fn compare(
    study: &Study,
    old: &[Given],
    given: &[Given],
    intent: ImportIntent,
) -> Result<Intake> {
    let settings = |file: &HeldFile| study.data.read.get(&file.name).cloned().unwrap_or_default();
    let mut old: Vec<ParsedFile> = old
        .iter()
        .map(|&it| ParsedFile::open(it, settings(it.0)))
        .collect();
    let before = read_together(&old).unwrap_or_default();
    old.iter_mut()
        .for_each(|parsed_file| parsed_file.take_name_from(&before));
    let new: Vec<ParsedFile> = given
        .iter()
        .map(|&given| ParsedFile::following(given, &old))
        .collect();
    match new.iter().find_map(|parsed_file| parsed_file.error.clone()) {
        Some(error) if !before.series.is_empty() => Err(error),
        _ => Comparison {
            study,
            intent,
            before,
            old,
            new,
        }
        .intake(),
    }
}

impl Comparison<'_> {
    fn intake(&self) -> Result<Intake> {
        if !self.new.is_empty() && self.is_other_data() {
            return Ok(Intake::Take(self.other_data()));
        }
        let clashes = self
            .new
            .iter()
            .filter_map(|new| Some((new, new.clash_with(&self.before)?)));
        let clashes: Vec<(&ParsedFile, Clash)> = clashes.collect();
        let Some((first, clash)) = clashes.first() else {
            return self.propose(Way::Extend).map(Intake::Take);
        };
        let all = |holds: fn(&(&ParsedFile, Clash)) -> bool| clashes.iter().all(holds);
        let splits = self.splits();
        let ways = [
            (Way::Split, !splits.is_empty()),
            (Way::Extend, all(|it| matches!(it.1, Clash::Apart { .. }))),
            (
                Way::Restate,
                self.before.dated && all(|it| matches!(it.1, Clash::Values { .. })),
            ),
            (Way::Beside, all(|it| it.0.series.len() == 1)),
            (Way::Replace, true),
        ];
        let offered = ways.into_iter().filter(|way| way.1);
        let mut proposals: Vec<Proposal> = offered.flat_map(|way| self.propose(way.0)).collect();
        proposals.push(self.other_data());
        Ok(Intake::Ask(
            if splits.is_empty() {
                remarks::on_clash(&first.file.name, clash)
            } else {
                remarks::on_restated(&first.file.name, &splits)
            },
            proposals,
        ))
    }

    /// For each holding whose last known price the new files divide as a split would, that split.
    fn splits(&self) -> BTreeMap<String, f64> {
        let held = self.study.today.iter().flat_map(|today| {
            today
                .shares
                .keys()
                .chain(today.tax_lots.iter().map(|lot| &lot.asset))
        });
        let split = |name: &String| {
            let new = self
                .new
                .iter()
                .find_map(|new| new.find(name))
                .filter(|_| self.before.dated)?;
            let (_, old, new) = self.before.named(name)?.shared_with(new).last()?;
            Some((name.clone(), restating_split(old, new)?))
        };
        held.filter_map(split).collect()
    }

    /// The benchmark and the assets.
    pub fn priced(&self) -> Vec<String> {
        let mut names = self.study.asset_names(&self.before);
        let benchmark = self.study.data.benchmark.names();
        names.retain(|name| !benchmark.contains(&name));
        names.extend(benchmark.into_iter().cloned());
        names
    }

    pub fn brings(&self, name: &str) -> bool {
        self.new.iter().any(|new| new.find(name).is_some())
    }

    /// New files are other data if they have unknown series, and at most half of the study's.
    fn is_other_data(&self) -> bool {
        if self.intent != ImportIntent::OwnData
            && (!self.old.is_empty() || self.study.data.follows_members())
        {
            return false;
        }
        let priced = self.priced();
        let known = priced.iter().filter(|name| self.brings(name)).count();
        let mut brought = self.new.iter().flat_map(|new| &new.series);
        let is_update = self
            .new
            .iter()
            .all(|new| !new.series.is_empty() || new.follows.is_some())
            && brought.all(|series| self.before.named(&series.name).is_some());
        !is_update && 2 * known <= priced.len()
    }

    fn other_data(&self) -> Proposal {
        let mut files: Vec<HeldFile> = Vec::new();
        for new in &self.new {
            let taken: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
            let name = downloads::free_name(&new.file.name, &taken);
            files.push(HeldFile {
                name,
                ..new.file.clone()
            });
        }
        Proposal::of_other_data(files)
    }

    fn propose(&self, way: Way) -> Result<Proposal> {
        let mut parsed_files = self.arrange(way);
        let after = match parsed_file::read_under_their_names(&mut parsed_files) {
            Err(error) if !self.before.series.is_empty() => return Err(error),
            after => after.unwrap_or_default(),
        };
        let has_settings =
            |parsed_file: &&ParsedFile| parsed_file.settings != ReadSettings::default();
        let read = parsed_files.iter().filter(has_settings);
        let was_lone = self.before.series.len() == 1 && self.priced().len() == 1;
        let mut splits = if way == Way::Beside {
            BTreeMap::new()
        } else {
            self.splits()
        };
        splits
            .values_mut()
            .filter(|_| way != Way::Split)
            .for_each(|split| *split = 1.0);
        let has_events =
            !splits.is_empty() || after.series.iter().any(|series| series.traded.is_some());
        let ends = [&self.before, &after].map(|dataset| remarks::last_day(self.study, dataset));
        Ok(Proposal {
            way,
            ends: ends[0]
                .zip(ends[1])
                .filter(|_| has_events && !self.new.is_empty())
                .map(Into::into),
            files: parsed_files
                .iter()
                .map(|parsed_file| parsed_file.file.clone())
                .collect(),
            read: read
                .map(|parsed_file| (parsed_file.file.name.clone(), parsed_file.settings.clone()))
                .collect(),
            ends_lone_series: was_lone && after.series.len() > 1,
            is_later: !self.new.is_empty()
                && remarks::may_be_later(self.study, &self.before, &after),
            notes: remarks::on_new_data(self, &parsed_files, &after, &splits),
            splits,
            ..Proposal::of_other_data(Vec::new())
        })
    }

    /// The old files that stay, and the new ones, each with a name of its own.
    fn arrange(&self, way: Way) -> Vec<ParsedFile<'_>> {
        let mut new = self.new.clone();
        let mut stays = vec![true; self.old.len()];
        for parsed_file in new
            .iter_mut()
            .filter(|new| new.clash_with(&self.before).is_some())
        {
            match way {
                Way::Beside => parsed_file.set_apart(),
                Way::Replace => {
                    for (old, stays) in self.old.iter().zip(&mut stays) {
                        *stays &= !old.shares_a_series_with(parsed_file);
                    }
                }
                _ => {}
            }
        }
        // The files that a restating one meets give it its scale.
        let is_restated = self.old.iter().any(|old| old.settings.overlap.is_some());
        for (place, old) in self.old.iter().enumerate().rev() {
            let is_other = |at: &usize| *at != place && stays[*at] && !is_restated;
            let others = (0..stays.len()).filter(is_other).map(|at| &self.old[at]);
            let is_needless = match old.error {
                Some(_) => new.iter().any(|new| new.follows == Some(place)),
                None => {
                    new.iter().any(|new| new.shares_a_series_with(old))
                        && old.is_covered_by(&others.chain(&new).collect::<Vec<_>>())
                }
            };
            stays[place] &= !is_needless;
        }

        // A file takes the place of the one that it displaces, so that the assets keep their order.
        let mut places: Vec<Option<ParsedFile>> = self
            .old
            .iter()
            .zip(&stays)
            .map(|(old, stays)| stays.then(|| old.clone()))
            .collect();
        for mut parsed_file in new {
            let others = || places.iter().flatten();
            let taken: Vec<&str> = others().map(|other| other.file.name.as_str()).collect();
            parsed_file.file.name = downloads::free_name(&parsed_file.file.name, &taken);
            if parsed_file.is_set_apart {
                let names: Vec<&str> = others().flat_map(ParsedFile::names).collect();
                let stem = stem_and_extension(&parsed_file.file.name).0;
                parsed_file.series[0].name = downloads::free_series_name(stem, &names);
            }
            if others().any(|other| !other.is_new && parsed_file.contradicts(other)) {
                parsed_file.settings.overlap = Some(Overlap::Restate);
            }
            let is_joined = others().any(|other| other.shares_a_series_with(&parsed_file));
            let is_its = |at: &usize| {
                places[*at].is_none() && self.old[*at].shares_a_series_with(&parsed_file)
            };
            match (0..self.old.len()).find(is_its).filter(|_| !is_joined) {
                Some(place) => places[place] = Some(parsed_file),
                None => places.push(Some(parsed_file)),
            }
        }
        places.into_iter().flatten().collect()
    }
}
