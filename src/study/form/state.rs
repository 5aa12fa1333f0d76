//! A study as a user edits it, which may for a while hold what no study can.

use super::drafts::Drafts;
use super::path;
use crate::base::Result;
use crate::study::format::document::Study;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What fits is typed, and the rest is kept as drafts. It is written and read as its document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Value", into = "Value")]
pub struct Form {
    /// Where there is a draft, this has nothing, or a stand-in if the key is required. Changing
    /// that value here replaces the draft.
    pub study: Study,
    pub(crate) drafts: Drafts,
}

impl Form {
    /// Takes any document, and loses nothing of it.
    pub fn open(document: Value) -> Self {
        let (study, drafts) = Drafts::split(&document);
        Self { study, drafts }
    }

    /// The study's file, with the drafts in it.
    pub fn document(&self) -> Value {
        self.drafts.join(&self.study)
    }

    /// What the field of a key shows: null if it is empty.
    pub fn value(&self, key: &str) -> Value {
        path::get(&self.document(), key).clone()
    }

    /// Whether what stands at a key is of a kind that no study can have there.
    pub fn is_misfit(&self, key: &str) -> bool {
        !self.drafts.is_empty() && path::steps(key).is_some_and(|place| self.drafts.has(&place))
    }

    /// The study, unless there is a draft: then the error that its file would give.
    pub fn checked(&self) -> Result<&Study> {
        if !self.drafts.is_empty() {
            Study::from_value(self.document())?;
        }
        Ok(&self.study)
    }

    /// Removes a top-level part with its drafts, and returns it: null if it was absent.
    pub fn split_off(&mut self, part: &str) -> Value {
        let mut document = self.document();
        let removed = document
            .as_object_mut()
            .and_then(|keys| keys.shift_remove(part));
        *self = Self::open(document);
        removed.unwrap_or_default()
    }

    /// Puts in a top-level part, or removes it if `value` is null.
    pub fn attach(&mut self, part: &str, value: Value) {
        if value.is_null() {
            self.split_off(part);
            return;
        }
        let mut document = self.document();
        if !document.is_object() {
            document = Value::Null;
        }
        document[part] = value;
        *self = Self::open(document);
    }
}

impl From<Study> for Form {
    fn from(study: Study) -> Self {
        Self {
            study,
            drafts: Drafts::default(),
        }
    }
}

impl From<Value> for Form {
    fn from(document: Value) -> Self {
        Self::open(document)
    }
}

impl From<Form> for Value {
    fn from(form: Form) -> Self {
        form.document()
    }
}
