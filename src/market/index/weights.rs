//! The benchmark's weights by date, as a file gives them.

use super::tickers::Tickers;
use crate::base::SortByNumber;
use crate::base::{Code, Day, Error, Note, Result, Stamp, listing};

/// A sum of weights that is further from 1 is remarked, and one that is far from it refused.
const ABOUT_ONE: f64 = 0.02;
const FAR_FROM_ONE: f64 = 0.5;
/// In days. By then an index has changed some members, which prices do not show.
const OLD_AGE: i32 = 400;

/// As read, before it is tied to a study's assets.
#[derive(Clone, Debug)]
pub struct WeightsFile {
    pub file: String,
    pub names: Vec<String>,
    /// In date order: the place of each member among the names, and its weight as written.
    pub dates: Vec<(Day, Vec<(usize, f64)>)>,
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
    others: Vec<(usize, f64)>,
}

#[derive(Clone, Debug)]
pub struct IndexWeights {
    file: String,
    names: Vec<String>,
    dates: Vec<Composition>,
}

impl IndexWeights {
    pub fn of(file: &WeightsFile, assets: &[String]) -> Result<Self> {
        let refuse = |code, cause: String, remedy: &str| {
            Err(Error::input(code, &file.file, cause, remedy).with_key("data.weights"))
        };
        let places = Tickers::new(assets).places(&file.names);
        if places.iter().all(Option::is_none) {
            let cause = format!("none of its names ({}) is an asset", listing(&file.names));
            let remedy =
                "Name the members as the file of prices does, or give labels with their ISINs";
            return refuse(Code::MembersWithoutPrices, cause, remedy);
        }
        let mut dates = Vec::new();
        for (day, weights) in &file.dates {
            let total: f64 = weights.iter().map(|member| member.1).sum();
            let sum = if total > 10.0 { total / 100.0 } else { total };
            if (sum - 1.0).abs() > FAR_FROM_ONE {
                let cause = format!("the weights of {day} sum to {total:.3}");
                let remedy = "Give all the members, as fractions of 1 or in percent";
                return refuse(Code::WeightsDoNotSum, cause, remedy);
            }
            let (mut members, mut others) = (Vec::new(), Vec::new());
            for &(name, weight) in weights {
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
