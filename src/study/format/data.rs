//! A study's `data`: its files, what each is for, and the answers to questions about them.

use super::benchmark::Benchmark;
use crate::base::json::file_format;
use crate::base::{Code, Error, Frequency, Result};
use crate::market::{
    Dataset, Names, ReadSettings, Source, SplitAnswers, Summary, read, read_labels,
    read_price_list, read_weights,
};
use std::collections::BTreeMap;

file_format! {
    pub struct Data {
        /// Files of prices or returns, relative to the study.
        #[serde(default)]
        pub files: Vec<String>,
        /// The series to follow, or a blend of several: shares that sum to 1, restored at every period.
        /// When absent, it is the members of `weights` at their weights.
        #[serde(default = "Benchmark::members")]
        pub benchmark: Benchmark,
        /// The currency of all money in the study, such as "EUR".
        pub currency: Option<String>,
        /// Each series' currency, where its file does not show it; "*" stands for the rest.
        /// With "*.*": "exchange", a ticker that names an exchange is quoted as that one quotes.
        pub quoted_in: Option<BTreeMap<String, String>>,
        /// For a pair such as "EUR/USD", the series that has the price of one euro in dollars.
        pub rates: Option<BTreeMap<String, String>>,
        /// A file of the benchmark's weights by date, wide or long; or a fund's holdings, in a file
        /// for each date; or a share for each member.
        pub weights: Option<WeightsSource>,
        /// A file with a column of assets' names, and others such as "sector".
        pub labels: Option<String>,
        /// For a name in a file or among the holdings, the asset that it means; "" for none.
        pub names: Option<BTreeMap<String, String>>,
        /// For a series and a date on which its price jumps: the new shares for one old share, or 1
        /// if the move was real.
        pub splits: Option<SplitAnswers>,
        /// The series that may be held; every other series when absent.
        pub assets: Option<Vec<String>>,
        /// The length of a period. Finer data is resampled.
        pub frequency: Option<Frequency>,
        /// The most periods in a row for which a last price is carried forward.
        pub max_gap: Option<usize>,
        /// For a file's name, how to read it where that cannot be found from the file.
        #[serde(default)]
        pub read: BTreeMap<String, ReadSettings>,
    }
}

file_format! {
    #[serde(untagged, expecting = "the name of a file, a list of a fund's files, or a share for each member")]
    pub enum WeightsSource { File(String), Files(Vec<String>), Typed(BTreeMap<String, f64>) }
}

impl WeightsSource {
    pub fn of_files(mut files: Vec<String>) -> Option<Self> {
        match files.len() {
            0 | 1 => files.pop().map(Self::File),
            _ => Some(Self::Files(files)),
        }
    }

    pub fn files(&self) -> &[String] {
        match self {
            Self::File(name) => std::slice::from_ref(name),
            Self::Files(names) => names,
            Self::Typed(_) => &[],
        }
    }
}

impl Data {
    /// Whether the benchmark is the members at their weights, and no series of its own.
    pub fn follows_members(&self) -> bool {
        let is_open = self.benchmark.is_empty() && self.files.is_empty();
        (self.benchmark == Benchmark::Members || is_open) && self.weights.is_some()
    }

    pub fn typed_weights(&self) -> Option<&BTreeMap<String, f64>> {
        match &self.weights {
            Some(WeightsSource::Typed(shares)) => Some(shares),
            _ => None,
        }
    }

    pub fn weight_files(&self) -> &[String] {
        self.weights.as_ref().map_or(&[], WeightsSource::files)
    }

    /// These series under all their names, for whoever has no market.
    pub fn names_among(&self, series: &[Summary]) -> Names {
        let own: Vec<String> = series.iter().map(|it| it.name.clone()).collect();
        let mut names = Names::new(&own, &self.names.clone().unwrap_or_default());
        for (place, series) in series.iter().enumerate() {
            series
                .identifiers
                .iter()
                .for_each(|it| names.identify(place, it));
        }
        names
    }

    /// Takes a file out of the weights and the labels.
    pub fn remove_index_file(&mut self, name: &str) {
        self.labels.take_if(|known| known == name);
        if self.weight_files().iter().any(|known| known == name) {
            let others = self.weight_files().iter().filter(|known| *known != name);
            self.weights = WeightsSource::of_files(others.cloned().collect());
        }
    }

    /// The files of weights and of labels.
    pub fn index_files(&self) -> impl Iterator<Item = &String> {
        self.weight_files().iter().chain(&self.labels)
    }

    /// Every file that it names, once.
    pub fn all_files(&self) -> Vec<&String> {
        let mut all: Vec<&String> = self.files.iter().chain(self.index_files()).collect();
        all.dedup();
        all
    }

    /// Reads this study's files from among `given` names and bytes.
    pub fn read_from(&self, given: &[(&str, &[u8])]) -> Result<Dataset> {
        if self.files.is_empty() && !self.follows_members() {
            return Err(Error::at_key(
                Code::NoFiles,
                "data.files",
                "there is no file",
                "Name a file of prices or returns. A fund's holdings or a mix, as data.weights, needs neither a file nor a benchmark",
            ));
        }
        if let Some(name) = self
            .read
            .keys()
            .find(|name| !self.all_files().contains(name))
        {
            return Err(Error::at_key(
                Code::UnknownFile,
                "data.read",
                format!("\"{name}\" is not one of data.files"),
                "Spell it as it is there, or remove it",
            ));
        }
        let find = |name: &String, key: &str| {
            let missing = || {
                Error::at_key(
                    Code::FileNotGiven,
                    key,
                    format!("the file \"{name}\" was not given"),
                    "Add it, or remove its name",
                )
            };
            let &(name, bytes) = given
                .iter()
                .find(|file| file.0 == name)
                .ok_or_else(missing)?;
            Ok(Source {
                name,
                bytes,
                settings: self.read.get(name).cloned().unwrap_or_default(),
            })
        };
        let sources = self.files.iter().map(|name| find(name, "data.files"));
        let mut sources = sources.collect::<Result<Vec<_>>>()?;
        let mut listed = Vec::new();
        if self.follows_members() && !self.weight_files().is_empty() {
            crate::base::needs_extras!("index weights");
            let is_small = |source: &Source| source.bytes.len() < 1_000_000;
            sources.retain(|source| {
                !(is_small(source)
                    && read_price_list(source)
                        .map(|prices| listed.extend(prices))
                        .is_ok())
            });
        }
        let mut dataset = read(&sources).map_err(|error| misplaced(&sources).unwrap_or(error))?;
        if let Some(answers) = &self.splits {
            crate::base::needs_extras!("splits");
            dataset.apply_splits(answers)?;
        }
        let mut funds = Vec::new();
        for name in self.weight_files() {
            let key = "data.weights";
            funds.push(read_weights(&find(name, key)?).map_err(|it| it.with_key(key))?);
        }
        for (weights, labels) in funds {
            let latest = dataset.weights.get_or_insert_default();
            latest.join(weights);
            // The labels are those of the latest holdings.
            if let Some(labels) = labels.filter(|labels| labels.file == latest.file) {
                dataset.labels = vec![labels];
            }
        }
        if let Some(name) = &self.labels {
            let key = "data.labels";
            dataset
                .labels
                .push(read_labels(&find(name, key)?).map_err(|it| it.with_key(key))?);
        }
        if crate::base::HAS_EXTRAS && self.follows_members() {
            dataset.take_fund_prices(&listed, &self.names.clone().unwrap_or_default());
            dataset.dated &= !dataset.series.is_empty();
        }
        Ok(dataset)
    }
}

/// A fund's holdings among the prices fail there with a message that would mislead.
fn misplaced(sources: &[Source]) -> Option<Error> {
    let is_a_funds =
        |source: &&Source| read_weights(source).is_ok_and(|(_, labels)| labels.is_some());
    let source = sources
        .iter()
        .filter(|it| it.bytes.len() < 5_000_000)
        .find(is_a_funds)?;
    let error = Error::input(
        Code::WrongRole,
        source.name,
        "it lists a fund's holdings, and is no history of prices",
        "Give it as data.weights",
    );
    Some(error.with_key("data.files"))
}
