//! The names that browsers and vendors give to later downloads of one file.

use crate::market::stem_and_extension;

/// Without the " (1)" that a browser adds to a second download.
fn unnumbered(stem: &str) -> &str {
    let numbered = stem
        .strip_suffix(')')
        .and_then(|rest| rest.rsplit_once('('));
    numbered
        .filter(|parts| parts.1.parse::<u8>().is_ok())
        .map_or(stem, |parts| parts.0.trim_end())
}

/// Without a whole date at its end. A shorter number may be a ticker.
fn undated(stem: &str) -> &str {
    let is_like = |(byte, wanted): (u8, u8)| match wanted {
        b'0' => byte.is_ascii_digit(),
        _ => b"-_. ".contains(&byte),
    };
    let before = |shape: &str| {
        let (rest, end) = stem.split_at_checked(stem.len().checked_sub(shape.len())?)?;
        let fits = end.bytes().zip(shape.bytes()).all(is_like);
        (fits && end[1..].starts_with("20")).then_some(rest)
    };
    before("_0000-00-00")
        .or_else(|| before("_00000000"))
        .unwrap_or(stem)
}

/// Whether two names differ by no more than a folder, numbers in brackets or a date.
pub fn are_alike(one: &str, other: &str) -> bool {
    fn lasting_parts(name: &str) -> (&str, &str) {
        let (stem, ending) = stem_and_extension(name);
        (undated(unnumbered(unnumbered(stem))), ending)
    }
    lasting_parts(one) == lasting_parts(other)
}

fn first_free(name: &str, numbered: impl Fn(usize) -> String, taken: &[&str]) -> String {
    let mut names = std::iter::once(name.to_string()).chain((2..).map(numbered));
    names
        .find(|name| !taken.contains(&name.as_str()))
        .unwrap_or_default()
}

pub fn free_name(file: &str, taken: &[&str]) -> String {
    let (stem, ending) = file.split_at(file.rfind('.').unwrap_or(file.len()));
    first_free(
        file,
        |number| format!("{} ({number}){ending}", unnumbered(stem)),
        taken,
    )
}

pub fn free_series_name(name: &str, taken: &[&str]) -> String {
    first_free(name, |number| format!("{name} ({number})"), taken)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_a_date_or_a_folder_leaves_a_name_alike() {
        for name in [
            "SPY (1).csv",
            "SPY_2025-04-04.csv",
            "SPY 20250411 (1).csv",
            "data/SPY.csv",
        ] {
            assert!(are_alike("SPY.csv", name), "{name}");
        }
        assert!(!are_alike("HK_0700.csv", "HK_0005.csv"));
    }

    #[test]
    fn a_name_that_is_taken_gets_the_next_number() {
        assert_eq!(free_name("a.csv", &["b.csv"]), "a.csv");
        assert_eq!(free_name("a (2).csv", &["a.csv", "a (2).csv"]), "a (3).csv");
    }
}
