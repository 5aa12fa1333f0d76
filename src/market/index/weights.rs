//! The benchmark's weights by date, as a file gives them.

use crate::base::SortByNumber;
use crate::base::{Code, Day, Error, Note, Question, Result, Stamp, listing};
use crate::market::names::{NameMatch, Names};
use serde_json::Value;
use std::collections::BTreeMap;

/// A sum of weights that is further from 1 is remarked, and one that is far from it refused.
const ABOUT_ONE: f64 = 0.02;
const FAR_FROM_ONE: f64 = 0.5;
/// In days. By then an index has changed some members, which prices do not show.
const OLD_AGE: i32 = 400;

/// As read, before it is tied to a study's assets.
#[derive(Clone, Debug, Default)]
pub struct WeightsFile {
    pub file: String,
    pub names: Vec<String>,
    /// For each name, its ISIN or its CUSIP. It may be empty.
    pub identifiers: Vec<String>,
    /// In date order.
    pub dates: Vec<(Day, Vec<Member>)>,
    /// That of its prices, if it says.
    pub currency: Option<String>,
    pub notes: Vec<Note>,
}

/// One row of a file of weights.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// Its place among the file's names.
    pub name: usize,
    /// In the unit in which the file writes weights.
    pub weight: f64,
    /// What a fund's file says of one share, in the fund's currency, and how many the fund holds.
    pub price: Option<f64>,
    pub quantity: Option<f64>,
}

impl WeightsFile {
    /// Takes in another file, whose weights count on a date that both have.
    pub fn join(&mut self, other: Self) {
        let mut places: BTreeMap<String, usize> = self.names.iter().cloned().zip(0..).collect();
        let mut place_of = |(name, identifier): (String, String)| {
            *places.entry(name.clone()).or_insert_with(|| {
                self.names.push(name);
                self.identifiers.push(identifier);
                self.names.len() - 1
            })
        };
        let moved: Vec<usize> = other
            .names
            .into_iter()
            .zip(other.identifiers)
            .map(&mut place_of)
            .collect();
        if other.dates.last().map(|it| it.0) >= self.dates.last().map(|it| it.0) {
            (self.file, self.currency, self.notes) = (other.file, other.currency, other.notes);
        }
        for (day, mut members) in other.dates {
            members
                .iter_mut()
                .for_each(|member| member.name = moved[member.name]);
            self.dates.retain(|known| known.0 != day);
            self.dates.push((day, members));
        }
        self.dates.sort_by_number(|it| it.0.0.into());
    }

    /// Each name's share of the index on the latest date.
    pub fn latest(&self) -> BTreeMap<&str, f64> {
        let members = self.dates.last().map_or(&[][..], |it| &it.1);
        let total: f64 = members.iter().map(|it| it.weight).sum();
        members
            .iter()
            .map(|it| (&self.names[it.name][..], it.weight / total))
            .collect()
    }

    /// For each name, its asset. A match that is in doubt is asked about.
    pub fn places(
        &self,
        assets: &[String],
        names: &Names,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<Option<usize>>> {
        let found = names.find_all(&self.names);
        notes.extend(
            names
                .note(&self.names, &found)
                .map(|note| note.under(&self.file)),
        );
        let place = |(row, found): (usize, &NameMatch)| {
            let identifier = &self.identifiers[row];
            match (*found, names.find(identifier)) {
                (NameMatch::Other, _) => Ok(None),
                (NameMatch::Sure(place), _)
                | (_, NameMatch::Sure(place))
                | (NameMatch::Loose(place), _) => Ok(Some(place)),
                (NameMatch::Doubtful(place), _) => Err(self.ask(&self.names[row], &assets[place])),
                (NameMatch::Unknown, _) => Ok(None),
            }
        };
        found.iter().enumerate().map(place).collect()
    }

    fn ask(&self, name: &str, asset: &str) -> Error {
        let cause =
            format!("its member {name} is no asset, and may be {asset} or another security");
        let key = format!("data.names[{}]", Value::from(name));
        let remedy =
            format!("Set {key} to \"{asset}\" if they are one, or to \"\" if they are not");
        let choices = [(asset, "Yes, they are one"), ("", "No, it is another")];
        let choices = choices.map(|(value, label)| (value.into(), label.into()));
        let question = Question::at(key, format!("Is {name} the same as {asset}?"), choices);
        Error::input(Code::WhichAsset, &self.file, cause, remedy)
            .with_key("data.weights")
            .asking(question)
    }
}

/// The index on one date.
#[derive(Clone, Debug)]
pub struct Composition {
    pub day: Day,
    /// The members among the assets, each with its share of the whole index.
    pub members: Vec<(usize, f64)>,
    /// What the file's weights summed to, as a fraction.
    sum: f64,
    /// The other members, by their place among the file's names.
    pub others: Vec<(usize, f64)>,
}

#[derive(Clone, Debug)]
pub struct IndexWeights {
    file: String,
    names: Vec<String>,
    dates: Vec<Composition>,
}

impl IndexWeights {
    pub fn of(
        file: &WeightsFile,
        assets: &[String],
        names: &Names,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let refuse = |code, cause: String, remedy: &str| {
            Err(Error::input(code, &file.file, cause, remedy).with_key("data.weights"))
        };
        let places = file.places(assets, names, notes)?;
        notes.extend(file.notes.iter().cloned());
        if places.iter().all(Option::is_none) {
            let cause = format!("none of its names ({}) is an asset", listing(&file.names));
            let remedy =
                "Name the members as the file of prices does, or give labels with their ISINs";
            return refuse(Code::MembersWithoutPrices, cause, remedy);
        }
        let mut dates = Vec::new();
        for (day, weights) in &file.dates {
            let total: f64 = weights.iter().map(|member| member.weight).sum();
            let sum = if total > 10.0 { total / 100.0 } else { total };
            if (sum - 1.0).abs() > FAR_FROM_ONE {
                let cause = format!("the weights of {day} sum to {total:.3}");
                let remedy = "Give all the members, as fractions of 1 or in percent";
                return refuse(Code::WeightsDoNotSum, cause, remedy);
            }
            let (mut members, mut others) = (Vec::new(), Vec::new());
            for &Member { name, weight, .. } in weights {
                match places[name] {
                    Some(asset) => members.push((asset, weight / total)),
                    None => others.push((name, weight / total)),
                }
            }
            dates.push(Composition {
                day: *day,
                members,
                sum,
                others,
            });
        }
        Ok(Self {
            file: file.file.clone(),
            names: file.names.clone(),
            dates,
        })
    }

    /// The latest on or before a day.
    pub fn known_on(&self, day: Day) -> Option<&Composition> {
        self.dates.iter().rfind(|known| known.day <= day)
    }

    /// What to know of it for decisions on these days. `is_priced` takes an asset and a day's place.
    pub fn notes(
        &self,
        days: &[Day],
        assets: &[String],
        is_priced: impl Fn(usize, usize) -> bool,
    ) -> Vec<Note> {
        let (file, mut notes) = (&self.file, Vec::new());
        let (first, used) = (self.dates[0].day, |place: usize| self.known_on(days[place]));
        if used(0).is_none() {
            let which = match used(days.len() - 1) {
                Some(_) => "Until then",
                None => "That is after the last decision, so",
            };
            let text = format!("{file} begins on {first}. {which} the weights are estimated.");
            notes.push(Note::general(Code::WeightsTooLate, text));
        }
        let used = || (0..days.len()).filter_map(|place| Some((place, used(place)?)));
        if let Some((place, known)) = used().find(|it| days[it.0].0 - it.1.day.0 > OLD_AGE) {
            let text = format!(
                "the latest weights in {file} are of {}. They are moved on by prices, but the \
                 index may have other members by now. Add newer weights.",
                known.day
            );
            notes.push(Note::at(Code::WeightsTooOld, Stamp::Day(days[place]), text));
        }
        let deviation = |known: &&Composition| (known.sum - 1.0).abs();
        let worst = used()
            .map(|it| it.1)
            .max_by(|a, b| deviation(a).total_cmp(&deviation(b)));
        if let Some(worst) = worst.filter(|worst| deviation(worst) > ABOUT_ONE) {
            let percent = 100.0 * worst.sum;
            let text =
                format!("the weights in {file} sum to {percent:.1}%, and are scaled to 100%.");
            notes.push(Note::at(Code::WeightsDoNotSum, Stamp::Day(worst.day), text));
        }
        let lacking = used().map(|(place, known)| {
            let unpriced = known.members.iter().filter(|it| !is_priced(it.0, place));
            let others = known.others.iter().map(|it| (&self.names[it.0], it.1));
            let all: Vec<_> = others
                .chain(unpriced.map(|it| (&assets[it.0], it.1)))
                .collect();
            (days[place], all.iter().map(|it| it.1).sum::<f64>(), all)
        });
        let worst = lacking.max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((day, share, mut all)) = worst.filter(|worst| worst.1 > 0.0) {
            all.sort_by_number(|it| -it.1);
            let names: Vec<&String> = all.iter().map(|it| it.0).collect();
            let text = format!(
                "members without prices are {:.1}% of the index, and never more: {}. The other \
                 members stand in for them.",
                100.0 * share,
                listing(&names)
            );
            notes.push(Note::at(Code::MembersWithoutPrices, Stamp::Day(day), text));
        }
        notes
    }
}
