//! The parts of a file's name. A study may give it with folders, and a browser never does.

pub fn without_folders(file: &str) -> &str {
    file.rsplit(['/', '\\']).next().unwrap_or_default()
}

/// The name without its folders, as its stem and its extension.
pub fn stem_and_extension(file: &str) -> (&str, &str) {
    let name = without_folders(file);
    name.rsplit_once('.')
        .filter(|parts| !parts.0.is_empty())
        .unwrap_or((name, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_parted_at_its_last_dot_and_not_at_a_leading_one() {
        assert_eq!(stem_and_extension("a.b/c\\BRK.B.csv"), ("BRK.B", "csv"));
        assert_eq!(stem_and_extension("data/.prices"), (".prices", ""));
    }
}
