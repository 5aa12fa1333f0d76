//! The orders of several accounts, on threads or in several processes.
use super::{Options, open};
use crate::base::json::{VERSION, parse, to_text};
use crate::base::{Code, Error, Result, SortByNumber, threads};
use crate::market::Dataset;
use crate::study::Study;
use crate::study::households::{AccountOrders, Households};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

impl Options {
    /// The accounts of these households, or of all, each with its place and as `write` makes it.
    #[doc(hidden)]
    pub fn household_orders<T: Send>(
        &self,
        study: &Study,
        dataset: &Dataset,
        some: Option<Range<usize>>,
        write: impl Fn(AccountOrders) -> T + Send + Sync,
    ) -> Result<Vec<(usize, T)>> {
        let households = Households::of(study, dataset, self.solver, self.day()?)?;
        let mut chosen = Vec::from_iter(
            (0..households.members.len())
                .filter(|it| some.as_ref().is_none_or(|some| some.contains(it))),
        );
        let (keep_going, done, total) = (self.counter(), AtomicUsize::new(0), chosen.len());
        keep_going(0, total);
        let decide = |household: &mut usize| {
            self.cancel.check()?;
            let written = households
                .decide(*household)
                .into_iter()
                .map(|outcome| households.written(outcome));
            let written = Vec::from_iter(written.map(|(place, orders)| (place, write(orders))));
            keep_going(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            Ok(written)
        };
        let all: Vec<Vec<_>> = threads::with_count(self.threads, || {
            threads::map_mut(&mut chosen, decide).into_iter().collect()
        })?;
        let mut all = Vec::from_iter(all.into_iter().flatten());
        all.sort_by_number(|it| it.0 as f64);
        Ok(all)
    }
}

/// The answer of `trades`, from each account's own text.
#[doc(hidden)]
pub fn accounts_text(texts: impl Iterator<Item = String>) -> String {
    format!(
        r#"{{"version":{VERSION},"accounts":[{}]}}"#,
        Vec::from_iter(texts).join(",")
    )
}

/// [`trades`](crate::trades) for several accounts, in parts. Each process plans the same study, and
/// runs some households.
pub struct AccountBatch {
    study: Study,
    dataset: Dataset,
    options: Options,
}

impl AccountBatch {
    pub fn plan(study: &str, files: &[(&str, &[u8])], options: &Options) -> Result<Self> {
        let (study, dataset) = open(study, files)?;
        Ok(Self {
            study,
            dataset,
            options: options.clone(),
        })
    }

    /// An account in no household counts as one.
    pub fn households(&self) -> Result<usize> {
        Ok(Households::of(
            &self.study,
            &self.dataset,
            self.options.solver,
            self.options.day()?,
        )?
        .members
        .len())
    }

    /// Runs some households. The answer is only for [`join`](Self::join), of the same release.
    pub fn run(&self, households: Range<usize>) -> Result<String> {
        Ok(to_text(&self.options.household_orders(
            &self.study,
            &self.dataset,
            Some(households),
            |it| to_text(&it),
        )?))
    }

    /// What `trades` answers, from parts in any order that have every household between them.
    pub fn join(&self, parts: &[String]) -> Result<String> {
        let mut texts = std::collections::BTreeMap::new();
        for part in parts {
            texts.extend(parse::<Vec<(usize, String)>>(part)?);
        }
        if !texts.keys().copied().eq(0..self.study.accounts().len()) {
            return Err(Error::input(
                Code::PointCount,
                "AccountBatch",
                "the parts do not have each account once",
                "Run every household of one study",
            ));
        }
        Ok(accounts_text(texts.into_values()))
    }
}
