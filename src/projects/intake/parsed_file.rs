//! One file with the series that it gives when it is read alone.

use super::{Given, downloads};
use crate::base::{Day, Error, Frequency, Result, Stamp};
use crate::market::{Dataset, ReadSettings, Series, Source, read, read_key, stem_and_extension};
use crate::projects::HeldFile;

#[derive(Clone)]
pub struct ParsedFile<'a> {
    pub file: HeldFile,
    bytes: &'a [u8],
    pub settings: ReadSettings,
    /// Under the names that they have in the study.
    pub series: Vec<Series>,
    dated: bool,
    pub error: Option<Error>,
    pub is_new: bool,
    /// The place of the old file of which this looks like a later download.
    pub follows: Option<usize>,
    /// Whether its only series must keep its name, whatever its file is called.
    keeps_its_name: bool,
    /// The user has said that its series is not the old one of that name.
    pub is_set_apart: bool,
}

/// Why a new file cannot simply extend the old ones.
pub enum Clash {
    Values {
        series: String,
        date: Stamp,
        old: f64,
        new: f64,
    },
    /// One has prices and the other returns, or dates and none.
    Kinds { series: String },
    /// With no date in common, nothing shows that it is the same series.
    Apart {
        series: String,
        old: [Stamp; 2],
        new: [Stamp; 2],
    },
}

/// What files give together. A question is no fault: any answer shows the series, and it is asked
/// once the files are taken.
pub fn read_together(parsed_files: &[ParsedFile]) -> Result<Dataset> {
    let mut sources: Vec<Source> = parsed_files.iter().map(ParsedFile::source).collect();
    loop {
        match read(&sources) {
            Err(error) if answer(&error, &mut sources).is_some() => {}
            outcome => return outcome,
        }
    }
}

/// Gives an open question its first answer.
fn answer(error: &Error, sources: &mut [Source]) -> Option<()> {
    let question = error.question().filter(|it| !it.choices.is_empty())?;
    let (_, key) = question.key.rsplit_once('.')?;
    let source = sources
        .iter_mut()
        .find(|source| read_key(source.name, key) == question.key)?;
    let mut settings = serde_json::to_value(&source.settings).ok()?;
    *settings.get_mut(key).filter(|setting| setting.is_null())? = question.value(0);
    source.settings = serde_json::from_value(settings).ok()?;
    Some(())
}

/// The same, after naming in its settings each series that would otherwise lose its name.
pub fn read_under_their_names(parsed_files: &mut [ParsedFile]) -> Result<Dataset> {
    let dataset = read_together(parsed_files);
    let readings = dataset
        .as_ref()
        .map_or(&[][..], |dataset| &dataset.readings);
    let mut has_changed = false;
    for (parsed_file, reading) in parsed_files.iter_mut().zip(readings) {
        if let ([wanted], [found]) = (&parsed_file.series[..], &reading.series[..])
            && parsed_file.keeps_its_name
            && wanted.name != *found
        {
            parsed_file.settings.name = Some(wanted.name.clone());
            has_changed = true;
        }
    }
    if has_changed {
        read_together(parsed_files)
    } else {
        dataset
    }
}

impl<'a> ParsedFile<'a> {
    pub fn open((file, bytes): Given<'a>, settings: ReadSettings) -> Self {
        let mut parsed_file = Self {
            file: file.clone(),
            bytes,
            settings,
            series: Vec::new(),
            dated: false,
            error: None,
            is_new: false,
            follows: None,
            keeps_its_name: true,
            is_set_apart: false,
        };
        match read_together(std::slice::from_ref(&parsed_file)) {
            Ok(dataset) => {
                (parsed_file.series, parsed_file.dated) = (dataset.series, dataset.dated)
            }
            Err(error) => parsed_file.error = Some(error),
        }
        parsed_file
    }

    /// A new file, read as its predecessor was if it has one.
    pub fn following(given: Given<'a>, old: &[ParsedFile]) -> Self {
        let alike = |place: &usize| downloads::are_alike(&old[*place].file.name, &given.0.name);
        let mut places: Vec<usize> = (0..old.len()).filter(alike).collect();
        places.sort_by_key(|&place| old[place].file.name != given.0.name);
        let after = |&place: &usize| Self::after(given, &old[place], place);
        // Some sites give every ticker's file one name.
        let agrees = |new: &Self| new.follows.is_some_and(|place| new.confirms(&old[place]));
        let mut candidates = places
            .iter()
            .map(after)
            .filter(|new| new.error.is_none())
            .peekable();
        let first = candidates.peek().cloned();
        let mut parsed_file = candidates.find(agrees).or(first).unwrap_or_else(|| Self {
            follows: places.first().copied(),
            ..Self::open(given, ReadSettings::default())
        });
        parsed_file.is_new = true;
        parsed_file.keeps_its_name = old.iter().any(|old| old.shares_a_series_with(&parsed_file));
        parsed_file
    }

    fn after(given: Given<'a>, old: &ParsedFile, place: usize) -> Self {
        let settings = ReadSettings {
            overlap: None,
            ..old.settings.clone()
        };
        let mut new = Self {
            follows: Some(place),
            ..Self::open(given, settings)
        };
        if let ([series], true) = (&mut new.series[..], old.is_named_by_its_file()) {
            series.name.clone_from(&old.series[0].name);
        }
        new
    }

    fn source(&self) -> Source<'_> {
        Source {
            name: &self.file.name,
            bytes: self.bytes,
            settings: self.settings.clone(),
        }
    }

    /// A file's only series may have another name among other files than alone.
    pub fn take_name_from(&mut self, all: &Dataset) {
        let reading = all
            .readings
            .iter()
            .find(|reading| reading.file == self.file.name);
        if let ([series], Some([name])) = (&mut self.series[..], reading.map(|it| &it.series[..])) {
            series.name.clone_from(name);
        }
    }

    fn is_named_by_its_file(&self) -> bool {
        let stem = stem_and_extension(&self.file.name).0;
        matches!(&self.series[..], [only] if only.name == stem || self.settings.name.is_some())
    }

    /// Its series has no name until its file has one.
    pub fn set_apart(&mut self) {
        self.series[0].name.clear();
        self.settings.name = None;
        (self.is_set_apart, self.keeps_its_name) = (true, true);
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.series.iter().map(|series| series.name.as_str())
    }

    pub fn find(&self, name: &str) -> Option<&Series> {
        self.series.iter().find(|series| series.name == name)
    }

    fn pairs<'b>(
        &'b self,
        other: &'b ParsedFile,
    ) -> impl Iterator<Item = (&'b Series, &'b Series)> {
        self.series
            .iter()
            .filter_map(|own| Some((own, other.find(&own.name)?)))
    }

    pub fn shares_a_series_with(&self, other: &ParsedFile) -> bool {
        self.pairs(other).next().is_some()
    }

    pub fn contradicts(&self, other: &ParsedFile) -> bool {
        self.pairs(other)
            .any(|(own, other)| own.first_difference(other).is_some())
    }

    fn confirms(&self, other: &ParsedFile) -> bool {
        let overlaps = |(own, other): (&Series, &Series)| own.shared_with(other).next().is_some();
        self.pairs(other).any(overlaps) && !self.contradicts(other)
    }

    /// Whether these have a value for every date of each of its series.
    pub fn is_covered_by(&self, others: &[&ParsedFile]) -> bool {
        self.series.iter().all(|own| {
            let same: Vec<&Series> = others.iter().filter_map(|it| it.find(&own.name)).collect();
            let has = |day: &Day| {
                same.iter()
                    .any(|other| other.days.binary_search(day).is_ok())
            };
            own.days.iter().all(has)
        })
    }

    pub fn clash_with(&self, known: &Dataset) -> Option<Clash> {
        let stamp = |day: Day| Stamp::new(day, self.dated);
        let span = |series: &Series| Some([*series.days.first()?, *series.days.last()?]);
        self.series.iter().find_map(|new| {
            let (old, series) = (known.named(&new.name)?, new.name.clone());
            if old.kind != new.kind || known.dated != self.dated {
                return Some(Clash::Kinds { series });
            }
            if let Some((day, old, new)) = old.first_difference(new) {
                return Some(Clash::Values {
                    series,
                    date: stamp(day),
                    old,
                    new,
                });
            }
            let (old_span, new_span) = (span(old)?, span(new)?);
            let gap = (new_span[0].0 - old_span[1].0).max(old_span[0].0 - new_span[1].0);
            let is_named_by_heading = self.series.len() > 1;
            let goes_on = is_named_by_heading && (1..=longest_step(old)).contains(&gap);
            (!goes_on && old.shared_with(new).next().is_none()).then(|| Clash::Apart {
                series,
                old: old_span.map(stamp),
                new: new_span.map(stamp),
            })
        })
    }
}

/// The most days from one value to the next, with a holiday between.
fn longest_step(series: &Series) -> i32 {
    match Frequency::of_days(&series.days) {
        Some(Frequency::Daily) => 5,
        Some(Frequency::Weekly) => 10,
        _ => 35,
    }
}
