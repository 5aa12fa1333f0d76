//! Words for each asset, such as its sector.

use super::tickers::{Tickers, bare};
use crate::base::SortByNumber;
use crate::base::{Code, Error, Note, Result, counted, did_you_mean, listing, note};
use std::collections::BTreeMap;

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

    /// Puts this file's name for an asset in the place of its ISIN.
    pub fn name_isins(&self, names: &mut [String]) {
        let isins = self.columns.get("isin").into_iter().flatten();
        let by_isin: BTreeMap<&String, &String> = isins.zip(&self.names).collect();
        for name in names {
            if let Some(own) = by_isin.get(name) {
                name.clone_from(own);
            }
        }
    }
}

/// For each label and each of its values, the assets that have it.
#[derive(Clone, Debug, Default)]
pub struct Labels(BTreeMap<String, BTreeMap<String, Vec<usize>>>);

impl Labels {
    /// A later file's label replaces an earlier one's.
    pub fn of(files: &[LabelFile], assets: &[String], notes: &mut Vec<Note>) -> Self {
        let mut labels = Self::default();
        let mut is_labelled = vec![files.is_empty(); assets.len()];
        for file in files {
            let places = Tickers::new(assets).places(&file.names);
            notes.extend(file.on_contradictions());
            for (label, column) in &file.columns {
                let mut values = BTreeMap::<String, Vec<usize>>::new();
                // ENERGY and Energy are one value, under its first spelling.
                let mut spellings = BTreeMap::new();
                for (value, place) in column.iter().zip(&places).filter(|it| !it.0.is_empty()) {
                    let value = *spellings.entry(bare(value)).or_insert(value);
                    values.entry(value.clone()).or_default().extend(place);
                }
                values
                    .values_mut()
                    .for_each(|own| own.sort_by_number(|it| *it as f64));
                labels.0.insert(label.clone(), values);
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
        self.0.get(&label.to_lowercase()).ok_or_else(|| {
            let known: Vec<&str> = self.0.keys().map(String::as_str).collect();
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
        for (value, own) in self.0.get(label).into_iter().flatten() {
            own.iter()
                .for_each(|&asset| all[asset] = Some(value.as_str()));
        }
        all
    }

    pub fn assets_with(&self, label: &str, value: &str, key: &str) -> Result<&[usize]> {
        let values = self.values(label, key)?;
        let found = values.iter().find(|it| bare(it.0) == bare(value));
        found.map(|it| &it.1[..]).ok_or_else(|| {
            let known: Vec<&str> = values.keys().map(String::as_str).collect();
            let hint = did_you_mean(value, known.iter().copied());
            let cause = format!("no asset's {label} is \"{value}\"");
            let remedy = format!("{hint}Use one of {}", listing(&known));
            Error::at_key(Code::UnknownLabel, key, cause, remedy)
        })
    }
}
