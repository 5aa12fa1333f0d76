//! Imports point one way, and no type's name has two meanings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LIBRARY: &str = "base market portfolio forecast optimise engine study present projects api";
const PAGE: &str = "host state runner widgets projects setup results page";

/// Each Rust file at or below a path, without its comments and its unit tests.
fn sources(path: &Path) -> Vec<(PathBuf, String)> {
    if path.is_dir() {
        return path
            .read_dir()
            .unwrap()
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect();
    }
    let Ok(text) = std::fs::read_to_string(path.with_extension("rs")) else {
        return Vec::new();
    };
    let code = text.lines().take_while(|line| *line != "#[cfg(test)]");
    let code: Vec<&str> = code
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    vec![(path.into(), code.join("\n"))]
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

/// What follows each `crate::`, where a list in braces may name several.
fn imports(code: &str) -> impl Iterator<Item = &str> {
    code.split("crate::")
        .skip(1)
        .flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => list[..list.find('}').unwrap()].split(',').collect(),
            None => vec![rest],
        })
        .filter_map(|item| {
            words(item.trim_start())
                .next()
                .filter(|word| !word.is_empty())
        })
}

fn assert_one_way(root: &str, order: &str) {
    let modules: Vec<&str> = order.split(' ').collect();
    for (place, module) in modules.iter().enumerate() {
        let folder = Path::new(root).join(module);
        let files = sources(&folder);
        assert!(!files.is_empty(), "{module} is gone");
        for (path, code) in &files {
            for used in imports(code) {
                assert!(modules[..=place].contains(&used), "{path:?} uses {used}");
            }
            // `super` must not lead out of the folder either.
            let below = path.strip_prefix(&folder).unwrap().components().count();
            let depth = below - usize::from(path.ends_with("mod.rs"));
            assert!(
                !code.contains(&"super::".repeat(depth + 1)),
                "{path:?} reaches out by super"
            );
        }
    }
}

#[test]
fn a_folder_of_the_library_uses_only_those_before_it() {
    assert_one_way("src", LIBRARY);
    let entries = Path::new("src")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for folder in entries.filter(|path| path.is_dir() && !path.ends_with("bin")) {
        assert!(
            LIBRARY.split(' ').any(|name| folder.ends_with(name)),
            "{folder:?} has no place"
        );
    }
}

#[test]
fn a_module_of_the_page_uses_only_those_before_it() {
    assert_one_way("src/bin/app", PAGE);
}

#[test]
fn no_type_is_declared_twice() {
    let mut declared: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
    for (path, code) in LIBRARY
        .split(' ')
        .flat_map(|name| sources(&Path::new("src").join(name)))
    {
        // Indented types are local, unless `file_format!` declares them.
        for line in code
            .lines()
            .filter(|line| !line.starts_with(' ') || line.starts_with("    pub "))
        {
            let mut rest =
                words(line).skip_while(|word| ["", "pub", "crate", "super"].contains(word));
            if let (Some("struct" | "enum" | "trait" | "type"), Some(name)) =
                (rest.next(), rest.next())
            {
                declared.entry(name.into()).or_default().push(path.clone());
            }
        }
    }
    assert!(declared.contains_key("Study"));
    declared.retain(|_, paths| paths.len() > 1);
    assert_eq!(declared, BTreeMap::new());
}

#[test]
fn one_module_has_the_gate_between_the_workers() {
    let mut gated = sources(Path::new("src"));
    gated.retain(|(_, code)| code.contains("feature = \"extras\""));
    assert_eq!(gated.len(), 1);
}

/// The sibling modules that a file of `folder` names.
fn siblings<'a>(code: &str, folder: &str, depth: usize, modules: &'a [String]) -> Vec<&'a String> {
    let ways = [
        format!("crate::{}::", folder[4..].replace('/', "::")),
        format!(" {}", "super::".repeat(depth)),
    ];
    let rests = ways.iter().flat_map(|way| code.split(way).skip(1));
    let items: Vec<&str> = rests
        .flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => list[..list.find('}').unwrap()].split(',').collect(),
            None => vec![rest],
        })
        .filter_map(|item| words(item.trim_start()).next())
        .collect();
    modules
        .iter()
        .filter(|module| items.contains(&&module[..]))
        .collect()
}

fn assert_no_circle(folder: &str) {
    let paths: Vec<PathBuf> = Path::new(folder)
        .read_dir()
        .unwrap()
        .map(|it| it.unwrap().path())
        .filter(|it| !it.ends_with("mod.rs"))
        .collect();
    let modules: Vec<String> = paths
        .iter()
        .map(|it| it.file_stem().unwrap().to_str().unwrap().into())
        .collect();
    let mut uses: BTreeMap<&String, Vec<&String>> = BTreeMap::new();
    for (path, module) in paths.iter().zip(&modules) {
        for (file, code) in sources(path) {
            let depth = file.strip_prefix(folder).unwrap().components().count()
                - usize::from(file.ends_with("mod.rs"));
            uses.entry(module).or_default().extend(
                siblings(&code, folder, depth, &modules)
                    .into_iter()
                    .filter(|it| *it != module),
            );
        }
        if path.is_dir() {
            assert_no_circle(path.to_str().unwrap());
        }
    }
    // Whatever uses nothing that is left is no part of a circle.
    while let Some(free) = uses
        .iter()
        .find(|it| it.1.iter().all(|used| !uses.contains_key(used)))
        .map(|it| *it.0)
    {
        uses.remove(free);
    }
    assert_eq!(uses, BTreeMap::new(), "in {folder}");
}

#[test]
fn the_engine_the_study_and_the_book_have_no_circles() {
    ["src/engine", "src/study", "src/portfolio/book"]
        .into_iter()
        .for_each(assert_no_circle);
}
