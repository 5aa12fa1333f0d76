//! One stable sort for every type. The standard one adds kilobytes to the page's download for each place that calls it.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::hash::Hash;

pub trait SortWith<T> {
    fn sort_with(&mut self, compare: impl Fn(&T, &T) -> Ordering);
}

#[inline(never)]
fn sorted_places(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..count).collect();
    places.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    places
}

impl<T: Clone> SortWith<T> for [T] {
    fn sort_with(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.is_sorted_by(|a, b| compare(a, b).is_le()) {
            return;
        }
        let (places, before) = (sorted_places(self.len(), &|a, b| compare(&self[a], &self[b])), self.to_vec());
        self.iter_mut().zip(places).for_each(|(item, place)| item.clone_from(&before[place]));
    }
}

/// Collecting into a `BTreeSet` would bring a sort of its own.
pub fn count_distinct<T: Eq + Hash>(items: impl IntoIterator<Item = T>) -> usize {
    items.into_iter().collect::<HashSet<T>>().len()
}
