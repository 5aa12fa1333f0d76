//! Two histories of one series: where they meet, and how a later download restates an earlier one.

use super::series::{Kind, Series};
use crate::base::Day;
use crate::base::json::file_format;

/// Downloads of one price differ by no more than this share, which is rounding.
const ROUNDING: f64 = 1e-6;
/// Closes that are worked back from adjusted ones keep the rounding of every dividend since.
const ROUNDING_OF_EVENTS: f64 = 5e-4;

file_format! {
    #[derive(Copy)]
    pub enum Overlap {
        Refuse,
        /// This file's values count, and earlier files' prices are scaled to meet them.
        Restate,
    }
}

impl Series {
    /// Each day that both have, with this one's value and the other's.
    pub fn shared_with<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (Day, f64, f64)> + 'a {
        self.days
            .iter()
            .zip(self.quoted())
            .filter_map(|(day, own)| {
                Some((
                    *day,
                    *own,
                    other.quoted()[other.days.binary_search(day).ok()?],
                ))
            })
    }

    pub fn first_difference(&self, other: &Self) -> Option<(Day, f64, f64)> {
        let has_events = self.traded.is_some() || other.traded.is_some();
        let rounding = if has_events {
            ROUNDING_OF_EVENTS
        } else {
            ROUNDING
        };
        self.shared_with(other)
            .find(|(_, own, other)| (own - other).abs() > rounding * own.abs())
    }

    /// Takes the newer values. Each other price keeps its return to the next day that both have, or
    /// from the last.
    pub(super) fn restate_by(&mut self, newer: &Self) {
        if self.traded.is_some() && self.first_difference(newer).is_none() {
            return;
        }
        // Scaled closes are not as they were traded, so only the total returns are kept.
        self.traded = None;
        let shared: Vec<(Day, f64, f64)> = self.shared_with(newer).collect();
        for (day, value) in self.days.iter().zip(&mut self.values) {
            let next = shared.partition_point(|shared| shared.0 < *day);
            match shared.get(next).or(shared.last()) {
                Some(&(same, _, new)) if same == *day => *value = new,
                Some((_, old, new)) if self.kind == Kind::Prices => *value *= new / old,
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::market::{Overlap, ReadSettings, Source, read};

    fn joined(overlap: Option<Overlap>) -> crate::base::Result<Vec<f64>> {
        let old = b"Date,A,B\n2020-01-03,100,1\n2020-01-10,110,1\n2020-01-17,120,1\n";
        let new = b"Date,A,B\n2020-01-10,55,1\n2020-01-17,61,1\n2020-01-24,62,1\n";
        let settings = ReadSettings {
            overlap,
            ..ReadSettings::default()
        };
        let dataset = read(&[
            Source {
                name: "old.csv",
                bytes: old,
                settings: ReadSettings::default(),
            },
            Source {
                name: "new.csv",
                bytes: new,
                settings,
            },
        ])?;
        Ok(dataset.find("A", "")?.values.clone())
    }

    #[test]
    fn a_restated_history_keeps_its_old_returns() {
        assert_eq!(
            joined(Some(Overlap::Restate)).unwrap(),
            [50.0, 55.0, 61.0, 62.0]
        );
    }

    #[test]
    fn files_that_disagree_are_refused_unless_one_restates() {
        assert_eq!(
            joined(None).unwrap_err().code(),
            crate::base::Code::FilesDisagree
        );
    }
}
