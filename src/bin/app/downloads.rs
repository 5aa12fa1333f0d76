//! Which of a project's files a new one is a later download of.

use crate::host::HeldFile;
use tracktree::market::stem_and_extension;
use tracktree::present::views::DataView;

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
    let before = |shape: &str| {
        let (rest, end) = stem.split_at_checked(stem.len().checked_sub(shape.len())?)?;
        let is_like = |(byte, wanted): (u8, u8)| {
            if wanted == b'0' {
                byte.is_ascii_digit()
            } else {
                b"-_. ".contains(&byte)
            }
        };
        let fits = end.bytes().zip(shape.bytes()).all(is_like);
        (fits && end[1..].starts_with("20")).then_some(rest)
    };
    before("_0000-00-00")
        .or_else(|| before("_00000000"))
        .unwrap_or(stem)
}

fn lasting_parts(name: &str) -> (&str, &str) {
    let (stem, ending) = stem_and_extension(name);
    (undated(unnumbered(stem)), ending)
}

/// The old file that has this one's name, or the only one whose name differs by no more than a folder, a number or a date.
pub fn predecessor<'a>(new: &HeldFile, old: &'a [HeldFile]) -> Option<&'a HeldFile> {
    let mut alike = old
        .iter()
        .filter(|file| lasting_parts(&file.name) == lasting_parts(&new.name));
    old.iter()
        .find(|file| file.name == new.name)
        .or(alike.next().filter(|_| alike.next().is_none()))
}

/// The old files that none of the new ones follows. `renamed` is what was read from those without a predecessor: one that
/// has only known series follows the files that had them.
pub fn not_followed<'a>(
    old: &'a [HeldFile],
    new: &[HeldFile],
    known: &DataView,
    renamed: &DataView,
) -> Vec<&'a HeldFile> {
    let by_name: Vec<&HeldFile> = new.iter().filter_map(|new| predecessor(new, old)).collect();
    let only_known = renamed
        .readings
        .iter()
        .filter(|read| read.series.iter().all(|name| known.find(name).is_some()));
    let brought: Vec<&String> = only_known.flat_map(|read| &read.series).collect();
    let by_content = |file: &HeldFile| {
        known
            .series_of(&file.name)
            .iter()
            .any(|name| brought.contains(&name))
    };
    old.iter()
        .filter(|file| !by_name.contains(file) && !by_content(file))
        .collect()
}
