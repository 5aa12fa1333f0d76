//! Sorting by a number that may have a fraction.

use ordered_float::OrderedFloat;

pub trait SortByNumber<T> {
    /// From the smallest. Equal ones keep their order.
    fn sort_by_number(&mut self, number: impl Fn(&T) -> f64);
}

impl<T> SortByNumber<T> for [T] {
    fn sort_by_number(&mut self, number: impl Fn(&T) -> f64) {
        // With cached keys one compiled sort serves every type, which keeps the download small.
        self.sort_by_cached_key(|item| OrderedFloat(number(item)));
    }
}
