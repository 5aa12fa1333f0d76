//! A project: a study and its data in one file.

use super::visits::RecordedVisit;
use crate::base::json::{self, file_format};
use crate::base::{Code, Error, Result};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const FORMAT: &str = "tracktree-project";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProjectFile {
    pub format: String,
    pub version: u32,
    pub solver: String,
    /// As it stood, even with a setting that is wrong.
    pub study: Value,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub visits: Vec<RecordedVisit>,
    pub files: Vec<StoredFile>,
}

file_format! {
    pub struct StoredFile {
        pub name: String,
        /// The count of its bytes, against which damage shows.
        pub size: usize,
        pub base64: String,
    }
}

impl StoredFile {
    pub fn bytes(&self) -> Result<Vec<u8>> {
        let bytes = BASE64_STANDARD
            .decode(&self.base64)
            .ok()
            .filter(|bytes| bytes.len() == self.size);
        bytes.ok_or_else(|| {
            Error::input(
                Code::DamagedProject,
                &self.name,
                "its copy in the project is damaged",
                "Open an earlier copy of the project",
            )
        })
    }
}

impl ProjectFile {
    pub fn new<'a>(
        study: Value,
        solver: &str,
        files: impl Iterator<Item = (&'a str, &'a [u8])>,
    ) -> Self {
        let files = files
            .map(|(name, bytes)| StoredFile {
                name: name.into(),
                size: bytes.len(),
                base64: BASE64_STANDARD.encode(bytes),
            })
            .collect();
        Self {
            format: FORMAT.into(),
            version: json::VERSION,
            solver: solver.into(),
            study,
            name: None,
            visits: Vec::new(),
            files,
        }
    }

    /// Reads a project, or a bare study as a project without files.
    pub fn open(text: &str) -> Result<Self> {
        let document: Value = json::parse(text)?;
        if document["format"] != FORMAT {
            crate::study::Study::parse(text)?;
            return Ok(Self::new(document, "auto", std::iter::empty()));
        }
        drop(document);
        let project = json::parse_versioned(text, |project: &Self| project.version)?;
        if !project.study["data"].is_object() {
            return Err(Error::input(
                Code::DamagedProject,
                "study",
                "the project has no study with data",
                "Open an earlier copy of the project",
            ));
        }
        project
            .files
            .iter()
            .try_for_each(|file| file.bytes().map(drop))?;
        Ok(project)
    }
}
