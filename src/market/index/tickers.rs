//! Matches the names in one file to those in another.

use std::collections::BTreeMap;

/// Vendors write one class of shares as BRK.B, BRK-B or BRKB.
pub struct Tickers<'a> {
    exact: BTreeMap<&'a str, usize>,
    /// `None` where two names have the same letters.
    bare: BTreeMap<String, Option<usize>>,
}

/// Its letters and digits, in capitals.
pub fn bare(name: &str) -> String {
    let letters = name.chars().filter(|letter| letter.is_alphanumeric());
    letters.map(|letter| letter.to_ascii_uppercase()).collect()
}

impl<'a> Tickers<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let (mut exact, mut by_letters) = (BTreeMap::new(), BTreeMap::new());
        for (place, name) in names.iter().enumerate() {
            exact.insert(name.as_str(), place);
            let entry = by_letters.entry(bare(name));
            entry.and_modify(|it| *it = None).or_insert(Some(place));
        }
        Self {
            exact,
            bare: by_letters,
        }
    }

    /// For each of `others`, its place among the names. An exact match keeps its name to itself.
    pub fn places(&self, others: &[String]) -> Vec<Option<usize>> {
        let exact = |name: &String| self.exact.get(name.as_str()).copied();
        let mut is_taken = vec![false; self.exact.len()];
        for place in others.iter().filter_map(exact) {
            is_taken[place] = true;
        }
        let loose = |name: &String| self.bare.get(&bare(name)).copied().flatten();
        let place = |name| exact(name).or_else(|| loose(name).filter(|place| !is_taken[*place]));
        others.iter().map(place).collect()
    }
}

/// The one of these assets that a user's or a broker's name means: by its ticker, in any case and
/// with any punctuation, or by its ISIN.
pub fn match_name<'a>(
    name: &str,
    assets: impl Iterator<Item = (&'a str, Option<&'a str>)> + Clone,
) -> Option<usize> {
    let letters = |text: &'a str| {
        text.chars()
            .filter(|it| it.is_alphanumeric())
            .map(|it| it.to_ascii_uppercase())
    };
    assets
        .clone()
        .position(|asset| asset.0 == name)
        .or_else(|| {
            let wanted = bare(name);
            let is_it = |text: &'a str| !wanted.is_empty() && letters(text).eq(wanted.chars());
            let mut found = assets
                .enumerate()
                .filter(|(_, (ticker, isin))| is_it(ticker) || isin.is_some_and(is_it));
            found
                .next()
                .filter(|_| found.next().is_none())
                .map(|it| it.0)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_are_ignored_only_where_that_leaves_no_doubt() {
        let names = ["BRK-B", "A.B", "AB", "T"].map(String::from);
        let others = ["BRKB", "A-B", "AB", "T", "T."].map(String::from);
        let places = Tickers::new(&names).places(&others);
        assert_eq!(places, [Some(0), None, Some(2), Some(3), None]);
    }
}
