//! Sorting by a number. One sort serves every type: the library's is compiled anew for each use,
//! which the page would have to download.

pub trait SortByNumber<T> {
    /// From the smallest. Equal ones keep their order.
    fn sort_by_number(&mut self, number: impl Fn(&T) -> f64);
}

impl<T> SortByNumber<T> for [T] {
    fn sort_by_number(&mut self, number: impl Fn(&T) -> f64) {
        let mut sources = ranked(self.iter().map(number).zip(0..).collect());
        for start in 0..self.len() {
            // Each cycle of the permutation is followed once.
            let mut place = start;
            loop {
                let source = std::mem::replace(&mut sources[place].1, place);
                if source == start || source == place {
                    break;
                }
                self.swap(place, source);
                place = source;
            }
        }
    }
}

#[inline(never)]
fn ranked(mut numbers: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
    numbers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_librarys_stable_sort() {
        for count in 0..60 {
            let mut items: Vec<(i32, i32)> = (0..count).map(|it| (it * it * 7 % 11, it)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.sort_by_number(|item| item.0.into());
            assert_eq!(items, expected);
        }
    }
}
