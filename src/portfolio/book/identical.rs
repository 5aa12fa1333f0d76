//! Assets that count as one for wash sales.
use std::sync::Arc;

/// For each asset, the others of its group.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Identical(Arc<Vec<Vec<usize>>>);

impl Identical {
    pub fn of(groups: &[Vec<usize>]) -> Self {
        let mut twins = vec![Vec::new(); groups.iter().flatten().max().map_or(0, |last| last + 1)];
        for group in groups {
            for &asset in group {
                twins[asset].extend(group.iter().filter(|other| **other != asset));
            }
        }
        Self(twins.into())
    }

    pub fn twins(&self, asset: usize) -> &[usize] {
        self.0.get(asset).map_or(&[], Vec::as_slice)
    }

    /// An asset and its twins.
    pub fn group(&self, asset: usize) -> impl Iterator<Item = usize> {
        [asset].into_iter().chain(self.twins(asset).iter().copied())
    }
}
