//! Joins the series of several files.

use super::grid::MAX_SERIES;
use super::settings::Reading;
use crate::base::SortByNumber;
use crate::base::{Code, Error, Note, Result};
use crate::market::{Dataset, Series, Traded};
use std::collections::BTreeMap;

pub struct File {
    pub series: Vec<Series>,
    pub dated: bool,
    pub restates: bool,
    pub is_named_by_field: bool,
    pub notes: Vec<Note>,
    pub reading: Reading,
}

pub fn merge(mut files: Vec<File>) -> Result<Dataset> {
    let dated = files.iter().all(|file| file.dated);
    if let Some(undated) = files
        .iter()
        .find(|file| !file.dated)
        .filter(|_| files.iter().any(|file| file.dated))
    {
        let error = Error::input(
            Code::UndatedFile,
            &undated.reading.file,
            "it has no dates, so it cannot be lined up with files that have",
            "Add a column of dates, or use it alone",
        );
        return Err(error.with_key("data.files"));
    }
    if files.len() > 1 {
        files
            .iter_mut()
            .filter(|file| file.is_named_by_field)
            .for_each(File::name_after_itself);
    }
    set_rates_apart(&mut files);
    let mut dataset = Dataset {
        dated,
        ..Dataset::default()
    };
    if !dated && files.len() > 1 {
        dataset.notes.push(Note::general(
            Code::LinedUpByRows,
            "The files have no dates, so they are lined up by their first rows.",
        ));
    }
    let mut places = BTreeMap::new();
    for mut file in files {
        file.reading.series = file
            .series
            .iter()
            .map(|series| series.name.clone())
            .collect();
        for series in file.series {
            match *places
                .entry(series.name.clone())
                .or_insert(dataset.series.len())
            {
                place if place < dataset.series.len() => {
                    if file.restates {
                        dataset.series[place].restate_by(&series);
                    }
                    join(&mut dataset.series[place], series, &mut dataset.notes)
                }
                _ => dataset.series.push(series),
            }
        }
        dataset.notes.extend(file.notes);
        dataset.readings.push(file.reading);
    }
    if dataset.series.len() > MAX_SERIES {
        return Err(Error::at_key(
            Code::TooManySeries,
            "data.files",
            format!("the files have more than the limit of {MAX_SERIES} series"),
            "Keep fewer",
        ));
    }
    Ok(dataset)
}

/// A ticker may be spelt like a currency: NOK is Nokia too.
fn set_rates_apart(files: &mut [File]) {
    let is_clash = |name: &String, files: &[File]| {
        files
            .iter()
            .flat_map(|file| &file.series)
            .any(|it| !it.is_rate && it.name == *name)
    };
    for file in 0..files.len() {
        for place in 0..files[file].series.len() {
            let series = &files[file].series[place];
            if series.is_rate && is_clash(&series.name, files) {
                files[file].series[place].name += " (rate)";
            }
        }
    }
}

impl File {
    fn name_after_itself(&mut self) {
        let name = super::stem_and_extension(&self.reading.file).0.to_string();
        let taken = self
            .reading
            .assumptions
            .iter_mut()
            .filter(|assumed| assumed.setting == "name")
            .map(|assumed| &mut assumed.taken);
        let named = self.series.iter_mut().map(|series| &mut series.name).chain(
            self.notes
                .iter_mut()
                .filter_map(|note| note.series.as_mut()),
        );
        named.chain(taken).for_each(|old| old.clone_from(&name));
    }
}

/// Two files may hold parts of one history, but must agree where they overlap.
fn join(known: &mut Series, other: Series, notes: &mut Vec<Note>) {
    let mut all: Vec<_> = known
        .days
        .iter()
        .zip(known.quoted())
        .chain(other.days.iter().zip(other.quoted()))
        .map(|(day, value)| (*day, *value))
        .collect();
    all.sort_by_number(|entry| entry.0.0.into());
    let clash = known.first_difference(&other);
    let cause = match clash {
        _ if known.kind != other.kind => Some("one has prices and the other returns".into()),
        _ if known.unit.is_some() && other.unit.is_some() && known.unit != other.unit => {
            Some("they are in different currencies".into())
        }
        Some((day, own, other)) => Some(format!("on {day} one has {own} and the other {other}")),
        None => None,
    };
    let place = format!("{} and {}", known.file, other.file);
    let fault = cause.map(|cause| {
        Error::input(
            Code::FilesDisagree,
            &place,
            format!("both have a series \"{}\", and {cause}", known.name),
            "Rename it in one of them, or remove one",
        )
    });
    let has_events = known.traded.is_some() || other.traded.is_some();
    let mut actions = [known.actions(), other.actions()].concat();
    actions.sort_by_number(|action| action.day.0.into());
    actions.dedup_by_key(|action| action.day);
    known.unit = known.unit.take().or(other.unit);
    known.has_zero_prices &= fault.is_none() && other.fault.is_none();
    known.fault = fault.or(known.fault.take()).or(other.fault);
    notes.push(
        Note::general(Code::SeriesJoined, format!("it is joined from {place}.")).about(&known.name),
    );
    all.dedup_by_key(|entry| entry.0);
    (known.days, known.values) = all.into_iter().unzip();
    if has_events {
        let closes = known.values.clone();
        known.set_traded(Traded { closes, actions });
    }
}
