//! Words for each asset, such as its sector.

use crate::base::SortByNumber;
use crate::base::{Code, Error, Note, Result, counted, did_you_mean, listing, note};
use crate::market::names::{NameMatch, Names};
use crate::market::read::plain;
use std::collections::BTreeMap;
use std::sync::Arc;

/// As read, before it is tied to a study's assets.
#[derive(Clone, Debug, Default)]
pub struct LabelFile {
    pub file: String,
    pub names: Vec<String>,
    /// For each label in lower case, a value for each name. It may be empty.
    pub columns: BTreeMap<String, Vec<String>>,
}

impl LabelFile {
    fn on_contradictions(&self) -> Option<Note> {
        let mut firsts = BTreeMap::new();
        let differs = |&(row, name): &(usize, &String)| {
            let first = *firsts.entry(name.clone()).or_insert(row);
            self.columns
                .values()
                .any(|values| values[first] != values[row])
        };
        let twice = self.names.iter().enumerate().filter(differs);
        let names: Vec<&String> = twice.map(|it| it.1).collect();
        (!names.is_empty()).then(|| {
            note!(
                LabelsDiffer,
                "{} has rows that differ for {}, so each counts under all its labels. Keep one \
                 row a name.",
                self.file,
                listing(&names)
            )
        })
    }

    /// Its columns of ISINs, CUSIPs and the like.
    fn identifiers(&self) -> impl Iterator<Item = &Vec<String>> {
        let own = self.columns.iter().filter(|it| is_identifier(it.0));
        own.map(|it| it.1)
    }
}

pub(super) fn is_identifier(label: &str) -> bool {
    ["isin", "cusip", "sedol", "identifier", "wkn"]
        .iter()
        .any(|word| label.split(' ').any(|it| it == *word))
}

#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// For each label and each of its values, the assets that have it.
    values: BTreeMap<String, BTreeMap<String, Vec<usize>>>,
    /// The assets under all their names, with the identifiers that the labels give.
    pub names: Arc<Names>,
}

/// Each file's places among the assets. An identifier in one file may be the name in another.
fn matched(files: &[LabelFile], names: &mut Names) -> Vec<Vec<Option<usize>>> {
    let mut places = vec![Vec::new(); files.len()];
    for _ in 0..files.len().min(2) {
        for (file, places) in files.iter().zip(&mut places) {
            let found = names.find_all(&file.names).into_iter().enumerate();
            let by_identifier = |row: usize| {
                file.identifiers()
                    .find_map(|column| match names.find(&column[row]) {
                        NameMatch::Sure(place) => Some(place),
                        _ => None,
                    })
            };
            *places = found
                .map(|(row, found)| found.place().or_else(|| by_identifier(row)))
                .collect();
            for (identifier, place) in file
                .identifiers()
                .flat_map(|column| column.iter().zip(&*places))
            {
                if let Some(place) = *place {
                    names.identify(place, identifier);
                }
            }
        }
    }
    places
}

impl Labels {
    /// A later file's label replaces an earlier one's.
    pub fn of(
        files: &[LabelFile],
        assets: &[String],
        mut names: Names,
        notes: &mut Vec<Note>,
    ) -> Self {
        let all_places = matched(files, &mut names);
        let mut labels = Self {
            values: BTreeMap::new(),
            names: names.into(),
        };
        let mut is_labelled = vec![files.is_empty(); assets.len()];
        for (file, places) in files.iter().zip(all_places) {
            notes.extend(file.on_contradictions());
            for (label, column) in &file.columns {
                let mut values = BTreeMap::<String, Vec<usize>>::new();
                // ENERGY and Energy are one value, under its first spelling.
                let mut spellings = BTreeMap::new();
                for (value, place) in column.iter().zip(&places).filter(|it| !it.0.is_empty()) {
                    let value = *spellings.entry(plain(value)).or_insert(value);
                    values.entry(value.clone()).or_default().extend(place);
                }
                values
                    .values_mut()
                    .for_each(|own| own.sort_by_number(|it| *it as f64));
                labels.values.insert(label.clone(), values);
            }
            for place in places.into_iter().flatten() {
                is_labelled[place] = true;
            }
        }
        let lacking = assets.iter().zip(is_labelled).filter(|it| !it.1);
        let lacking: Vec<&String> = lacking.map(|it| it.0).collect();
        if let Some(file) = files.last().filter(|_| !lacking.is_empty()) {
            notes.push(note!(
                AssetsWithoutLabels,
                "{} has no row for {} ({}), so no band or exclusion by label covers them.",
                file.file,
                counted(lacking.len(), "asset"),
                listing(&lacking)
            ));
        }
        labels
    }

    /// The values of the label that the study's `key` names, each with its assets.
    pub fn values(&self, label: &str, key: &str) -> Result<&BTreeMap<String, Vec<usize>>> {
        self.values.get(&label.to_lowercase()).ok_or_else(|| {
            let known: Vec<&str> = self.values.keys().map(String::as_str).collect();
            let remedy = if known.is_empty() {
                "In a study, give a file of labels as data.labels".into()
            } else {
                format!("Use one of {}", listing(&known))
            };
            let cause = format!("there is no label named \"{label}\"");
            Error::at_key(Code::UnknownLabel, key, cause, remedy)
        })
    }

    /// Each asset's value of a label, where it has one.
    pub fn of_each(&self, label: &str, assets: usize) -> Vec<Option<&str>> {
        let mut all = vec![None; assets];
        for (value, own) in self.values.get(label).into_iter().flatten() {
            own.iter()
                .for_each(|&asset| all[asset] = Some(value.as_str()));
        }
        all
    }

    /// For each of these assets, the place of its value among those of a label.
    pub fn places(&self, label: &str, assets: &[usize]) -> Vec<Option<usize>> {
        let values = || {
            self.values
                .get(label)
                .into_iter()
                .flatten()
                .filter(|it| !it.1.is_empty())
        };
        assets
            .iter()
            .map(|asset| values().position(|it| it.1.binary_search(asset).is_ok()))
            .collect()
    }

    /// Each asset's ISINs and the like.
    pub fn identifiers(&self, assets: usize) -> Vec<Vec<String>> {
        let mut all = vec![Vec::new(); assets];
        for (value, own) in self
            .values
            .iter()
            .filter(|it| is_identifier(it.0))
            .flat_map(|it| it.1)
        {
            own.iter().for_each(|&asset| all[asset].push(value.clone()));
        }
        all
    }

    pub fn assets_with(&self, label: &str, value: &str, key: &str) -> Result<&[usize]> {
        let values = self.values(label, key)?;
        let found = values.iter().find(|it| plain(it.0) == plain(value));
        found.map(|it| &it.1[..]).ok_or_else(|| {
            let known: Vec<&str> = values.keys().map(String::as_str).collect();
            let hint = did_you_mean(value, known.iter().copied());
            let cause = format!("no asset's {label} is \"{value}\"");
            let remedy = format!("{hint}Use one of {}", listing(&known));
            Error::at_key(Code::UnknownLabel, key, cause, remedy)
        })
    }
}
