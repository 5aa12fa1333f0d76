//! Keeps a list of what an export wrote, so that the next replaces those files and no others.
use crate::files::{name_of, write};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::hash::Hasher;
use std::path::Path;
use tracktree::base::json::{VERSION, parse, to_text};
use tracktree::{Code, Error};

const MANIFEST: &str = ".tracktree-export";

#[derive(Default, Serialize, Deserialize)]
struct Manifest {
    version: u32,
    /// Each file's name, and a digest of its bytes. One that was edited since is the user's.
    files: BTreeMap<String, String>,
}

fn digest(bytes: &[u8]) -> String {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(bytes);
    format!("{:016x}", hasher.finish())
}

/// Writes these files in place of the folder's last export. Nothing is written if another file is
/// in the way.
pub fn replace_export(folder: &Path, files: &[(String, Vec<u8>)]) -> Result<(), Error> {
    let listed = std::fs::read_to_string(folder.join(MANIFEST)).ok();
    let last: Manifest = listed
        .and_then(|text| parse(&text).ok())
        .unwrap_or_default();
    let on_disk = |name: &str| {
        std::fs::read(folder.join(name))
            .ok()
            .map(|bytes| digest(&bytes))
    };
    let is_ours = |name: &str| {
        Path::new(name).file_name() == Some(name.as_ref())
            && on_disk(name).is_some_and(|own| last.files.get(name) == Some(&own))
    };
    let is_in_the_way = |(name, bytes): &&(String, Vec<u8>)| {
        folder.join(name).exists() && !is_ours(name) && on_disk(name) != Some(digest(bytes))
    };
    if let Some((name, _)) = files.iter().find(is_in_the_way) {
        let cause =
            "it is no file of an earlier export, or has been changed since, so nothing is written";
        return Err(Error::input(
            Code::FileExists,
            name_of(&folder.join(name)),
            cause,
            "Export to another folder, or move that file",
        ));
    }
    for stale in last
        .files
        .keys()
        .filter(|name| is_ours(name))
        .map(|name| folder.join(name))
    {
        let cannot = |error| {
            Error::input(
                Code::CannotWrite,
                name_of(&stale),
                format!("it cannot be replaced ({error})"),
                "Close it, or choose another folder",
            )
        };
        std::fs::remove_file(&stale).map_err(cannot)?;
    }
    let manifest = Manifest {
        version: VERSION,
        files: files
            .iter()
            .map(|(name, bytes)| (name.clone(), digest(bytes)))
            .collect(),
    };
    write(&folder.join(MANIFEST), to_text(&manifest))?;
    files
        .iter()
        .try_for_each(|(name, bytes)| write(&folder.join(name), bytes))
}
