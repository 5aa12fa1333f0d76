//! What new files mean for a project. Each gets its role from its content, and is then compared
//! with the project's files in that role.

mod downloads;
mod index_files;
mod parsed_file;
mod prices;
mod remarks;
mod roles;

pub use index_files::IndexFiles;
pub use roles::Role;

use super::project::HeldFile;
use super::receiving::ImportIntent;
use crate::base::{Day, Note, Result, listing, note};
use crate::market::{Names, ReadSettings, Source, read, read_price_list};
use crate::study::{Data, Study};
use index_files::ReadWeights;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Intake {
    Take(Proposal),
    /// Why the user must choose.
    Ask(Note, Vec<Proposal>),
}

/// A project's files once the new ones are taken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    pub way: Way,
    /// Those of prices.
    pub files: Vec<HeldFile>,
    pub index: IndexFiles,
    /// A broker's exports that came with them. They are read once they are taken.
    pub positions: Option<HeldFile>,
    pub histories: Vec<HeldFile>,
    pub read: BTreeMap<String, ReadSettings>,
    /// The study followed its only series with itself, and now has others to hold.
    pub ends_lone_series: bool,
    /// Whether the prices may be of a later day than the old ones.
    pub is_later: bool,
    /// If the new prices bring dividends or splits: the last days of the old ones and of the new.
    pub ends: Option<[Day; 2]>,
    /// The splits that the holdings are to follow, where only a restated history shows them.
    pub splits: BTreeMap<String, f64>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Way {
    /// The history grows, and a file goes only if others have all of it.
    Extend,
    /// The new prices count where both have some, and the old are scaled to meet them.
    Restate,
    /// The same, and the holdings follow the split that has restated them.
    Split,
    Replace,
    /// The new file's series is another one, under a name of its own.
    Beside,
    OtherData,
}

impl Way {
    pub fn label(self) -> &'static str {
        match self {
            Self::Extend => "Join them",
            Self::Restate => "Join them, scaling the old prices to the new",
            Self::Split => "It has split: join them, and split my shares",
            Self::Replace => "Replace the old file",
            Self::Beside => "Add it as another series",
            Self::OtherData => "Open it as a new project",
        }
    }
}

/// A file and its bytes.
pub type Given<'a> = (&'a HeldFile, &'a [u8]);

impl Proposal {
    fn of_other_data(files: Vec<HeldFile>) -> Self {
        Self {
            way: Way::OtherData,
            files,
            index: IndexFiles::default(),
            positions: None,
            histories: Vec::new(),
            read: BTreeMap::new(),
            ends_lone_series: false,
            is_later: true,
            ends: None,
            splits: BTreeMap::new(),
            notes: Vec::new(),
        }
    }
}

/// `old` are all the project's files.
pub fn compare(
    study: &Study,
    old: &[Given],
    given: &[Given],
    intent: ImportIntent,
) -> Result<Intake> {
    let data = &study.data;
    let role = |(file, bytes): &Given| match intent {
        ImportIntent::Weights => Role::Weights,
        ImportIntent::Labels => Role::Labels,
        _ => Role::of(&file.name, bytes),
    };
    let roles: Vec<Role> = given.iter().map(role).collect();
    let new = |wanted: Role| {
        Vec::from_iter(
            given
                .iter()
                .zip(&roles)
                .filter(|it| *it.1 == wanted)
                .map(|it| *it.0),
        )
    };
    let known = |names: &[String]| {
        Vec::from_iter(old.iter().copied().filter(|it| names.contains(&it.0.name)))
    };
    let old_prices = Vec::from_iter(
        old.iter()
            .copied()
            .filter(|it| data.index_files().all(|name| *name != it.0.name)),
    );
    let new_weights = ReadWeights::of(&new(Role::Weights), data)?;
    let old_weights =
        ReadWeights::of(&known(data.weight_files()), data).unwrap_or_else(|_| ReadWeights::none());
    let is_for_members =
        data.follows_members() && are_prices_of_members(&new(Role::Prices), &old_weights, data);
    let mut intake = prices::compare(
        study,
        &old_prices,
        &new(Role::Prices),
        if is_for_members {
            ImportIntent::More
        } else {
            intent
        },
    )?;

    let is_same_index = new_weights.is_the_index_of(&old_weights);
    if new(Role::Prices).is_empty()
        && !new(Role::Weights).is_empty()
        && is_same_index != Some(true)
        && intent != ImportIntent::Weights
    {
        let series = data
            .read_from(&Vec::from_iter(old.iter().map(|it| (&it.0.name[..], it.1))))
            .unwrap_or_default()
            .series;
        let names = Names::new(
            &Vec::from_iter(series.into_iter().map(|it| it.name)),
            &BTreeMap::new(),
        );
        if old_prices.is_empty()
            || new_weights.share_in(|name| names.find(name).place().is_some()) < 0.5
        {
            intake = Intake::Take(Proposal::of_other_data(Vec::new()));
        }
    }
    let proposals = match &mut intake {
        Intake::Take(proposal) => std::slice::from_mut(proposal),
        Intake::Ask(_, proposals) => proposals,
    };
    let last = |files: Vec<Given>| files.last().map(|it| it.0.clone());
    for proposal in proposals {
        let is_apart = proposal.way == Way::OtherData;
        let kept = if is_apart || is_same_index == Some(false) {
            &ReadWeights::none()
        } else {
            &old_weights
        };
        let old_labels = last(known(data.labels.as_slice())).filter(|_| !is_apart);
        let mut weights = kept.joined(&new_weights);
        if weights.is_empty() && !is_apart {
            weights = known(data.weight_files())
                .iter()
                .map(|it| it.0.clone())
                .collect();
        }
        let index = IndexFiles {
            weights,
            labels: last(new(Role::Labels)).or(old_labels),
        };
        proposal.index = index.named_apart_from(&proposal.files);
        let settings = data
            .read
            .iter()
            .filter(|it| !is_apart && data.index_files().any(|name| name == it.0));
        proposal
            .read
            .extend(settings.map(|(name, settings)| (name.clone(), settings.clone())));
        proposal.positions = new(Role::Positions).first().map(|it| it.0.clone());
        proposal.histories = new(Role::History).iter().map(|it| it.0.clone()).collect();
        proposal.notes.splice(0..0, on_roles(given, &roles));
        if let Some(ends) = old_weights
            .last_day()
            .zip(new_weights.last_day())
            .filter(|it| it.1 > it.0 && !is_apart && data.follows_members())
        {
            (proposal.is_later, proposal.ends) = (true, proposal.ends.or(Some(ends.into())));
        }
    }
    Ok(intake)
}

/// Whether these files price a good part of a fund's members or of a mix.
fn are_prices_of_members(files: &[Given], weights: &ReadWeights, data: &Data) -> bool {
    let names_in = |(file, bytes): &Given| {
        let source = [Source {
            name: &file.name,
            bytes,
            settings: ReadSettings::default(),
        }];
        match read(&source) {
            Ok(dataset) => dataset.series.into_iter().map(|it| it.name).collect(),
            Err(_) => Vec::from_iter(
                read_price_list(&source[0])
                    .unwrap_or_default()
                    .into_iter()
                    .map(|it| it.0),
            ),
        }
    };
    let names = Names::new(
        &Vec::from_iter(files.iter().flat_map(names_in)),
        &BTreeMap::new(),
    );
    let has = |name: &str| names.find(name).place().is_some();
    weights.share_in(has) > 0.3
        || data
            .typed_weights()
            .is_some_and(|mix| mix.keys().any(|name| has(name)))
}

/// Says what each file was taken for, unless they are all prices.
fn on_roles(given: &[Given], roles: &[Role]) -> Vec<Note> {
    let named = |wanted: Role| {
        Vec::from_iter(
            given
                .iter()
                .zip(roles)
                .filter(|it| *it.1 == wanted)
                .map(|it| &it.0.0.name),
        )
    };
    let taken = |role: Role| {
        let mut names = named(role);
        names.truncate(if role == Role::Positions {
            1
        } else {
            names.len()
        });
        (!names.is_empty()).then(|| format!("{} as {}", listing(&names), role.words()))
    };
    let taken: Vec<String> = [
        Role::Prices,
        Role::Weights,
        Role::Labels,
        Role::History,
        Role::Positions,
    ]
    .into_iter()
    .filter_map(taken)
    .collect();
    let mut notes = Vec::new();
    if !taken.is_empty() && roles.iter().any(|role| *role != Role::Prices) {
        notes.push(note!(FilesTaken, "Taken: {}.", taken.join("; ")));
    }
    if let [_, others @ ..] = &named(Role::Positions)[..]
        && !others.is_empty()
    {
        notes.push(note!(
            FilesNotReplaced,
            "A project has one list of holdings, so these are not taken: {}.",
            listing(others)
        ));
    }
    notes
}
