//! What a document holds that does not fit a study's types, kept beside the study under its keys.

use super::path::KeyStep;
use crate::base::json::VERSION;
use crate::study::format::document::{Study, without_defaults};
use crate::study::format::strategy_file::StrategyFile;
use serde_json::{Value, json};
use serde_path_to_error::Segment;
use std::collections::BTreeMap;

/// A place in a document.
pub type Place = Vec<KeyStep>;

#[derive(Clone, Debug, PartialEq)]
struct Draft {
    /// `None` for a required key that is missing.
    given: Option<Value>,
    /// What the typed study has there meanwhile. Once that is changed, the draft has been replaced.
    stand_in: Option<Value>,
    /// The object around it has nothing else, so the typed study does not write it.
    is_alone: bool,
}

/// No draft lies inside another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drafts(BTreeMap<Place, Draft>);

impl Drafts {
    /// Parts a document into what fits and what does not.
    pub fn split(document: &Value) -> (Study, Self) {
        let (mut file, mut misfits) = fit(document.clone());
        if file.version != VERSION {
            file.version = VERSION;
            misfits.push(vec!["version".into()]);
        }
        let mut strategies = Vec::new();
        for (index, strategy) in file.strategies.drain(..).enumerate() {
            let (strategy, left) = strategy.split();
            let place =
                |key: &String| vec!["strategies".into(), KeyStep::Index(index), key[..].into()];
            misfits.extend(left.iter().map(place));
            strategies.push(strategy);
        }
        let study = file.with_strategies(strategies);
        let typed = study.spelled_out();
        let mut drafts = Self::default();
        // In order, a place comes before those inside it.
        misfits.sort();
        for place in misfits {
            if !drafts.0.keys().any(|outer| place.starts_with(outer)) {
                let draft = Draft {
                    given: find(document, &place).cloned(),
                    stand_in: find(&typed, &place).cloned(),
                    is_alone: find(&typed, around(&place)).is_none(),
                };
                drafts.0.insert(place, draft);
            }
        }
        (study, drafts)
    }

    /// The study's document with the drafts in their places.
    pub fn join(&self, study: &Study) -> Value {
        let mut document = study.spelled_out();
        for (place, draft) in &self.0 {
            if draft.is_alone && find(&document, around(place)).is_none() {
                put(&mut document, around(place), Some(json!({})));
            }
            if find(&document, place) == draft.stand_in.as_ref() {
                put(&mut document, place, draft.given.clone());
            }
        }
        without_defaults(document)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, place: &[KeyStep]) -> bool {
        self.0.get(place).is_some_and(|draft| draft.given.is_some())
    }

    /// Drops the drafts at a place and inside it. Returns whether there were any.
    pub fn remove(&mut self, outer: &[KeyStep]) -> bool {
        let count = self.0.len();
        self.0.retain(|place, _| !place.starts_with(outer));
        self.0.len() < count
    }

    /// Goes with a copy of the typed part at `from`.
    pub fn copy(&mut self, from: &[KeyStep], to: &[KeyStep]) {
        for (place, draft) in self.0.clone() {
            if let Some(rest) = place.strip_prefix(from) {
                self.0.insert([to, rest].concat(), draft);
            }
        }
    }

    /// Moves each draft to a new place, or drops it.
    pub fn relocate(&mut self, new_place: impl Fn(Place) -> Option<Place>) {
        let drafts = std::mem::take(&mut self.0).into_iter();
        let moved = drafts.filter_map(|(place, draft)| Some((new_place(place)?, draft)));
        self.0 = moved.collect();
    }

    /// Keeps the drafts inside a place, although the typed part there has changed.
    pub fn outlast(&mut self, outer: &[KeyStep], study: &Study) {
        let typed = study.spelled_out();
        for (place, draft) in &mut self.0 {
            if place.starts_with(outer) {
                draft.stand_in = find(&typed, place).cloned();
            }
        }
    }
}

/// Replaces what serde refuses until it refuses nothing. Also returns the places that were changed.
fn fit(mut document: Value) -> (Study<StrategyFile>, Vec<Place>) {
    let (mut misfits, mut attempts) = (Vec::new(), BTreeMap::<Place, usize>::new());
    loop {
        let mut place = match crate::base::json::parse_with_path(&document.to_string()) {
            Ok(file) => return (file, misfits),
            Err(error) => place_of(&error),
        };
        // Where nothing fits, what surrounds it gives way. At the top, an empty object can be
        // filled.
        let replacement = loop {
            let attempt = attempts.entry(place.clone()).or_default();
            *attempt += 1;
            match replacements(&place).into_iter().nth(*attempt - 1) {
                Some(replacement) => break replacement,
                None => assert!(place.pop().is_some(), "a required key has no stand-in"),
            }
        };
        attempts.retain(|inner, _| *inner == place || !inner.starts_with(&place));
        put(&mut document, &place, replacement);
        misfits.push(place);
    }
}

/// What to try in turn: leaving the key out, then a value of each type that a required key has.
fn replacements(place: &[KeyStep]) -> Vec<Option<Value>> {
    let Some(KeyStep::Name(_)) = place.last() else {
        // An item must stay, or those after it would move.
        return vec![Some(json!({}))];
    };
    let values = [
        json!(0),
        json!(""),
        json!({}),
        json!([]),
        json!("deviation"),
        json!("costs"),
    ];
    [None].into_iter().chain(values.map(Some)).collect()
}

fn place_of(error: &serde_path_to_error::Error<serde_json::Error>) -> Place {
    let step = |segment: &Segment| match segment {
        Segment::Map { key } => Some(key[..].into()),
        Segment::Seq { index } => Some(KeyStep::Index(*index)),
        _ => None,
    };
    let mut place: Place = error.path().iter().map_while(step).collect();
    // Serde names a missing key only in its message.
    if let Some(key) = error.inner().to_string().strip_prefix("missing field `") {
        place.push(key.split('`').next().unwrap_or(key).into());
    }
    place
}

fn around(place: &[KeyStep]) -> &[KeyStep] {
    &place[..place.len().saturating_sub(1)]
}

fn find<'a>(document: &'a Value, place: &[KeyStep]) -> Option<&'a Value> {
    place.iter().try_fold(document, |value, step| match step {
        KeyStep::Name(name) => value.get(name),
        KeyStep::Index(index) => value.get(index),
    })
}

/// Writes or removes one value, if what surrounds it is there.
fn put(document: &mut Value, place: &[KeyStep], value: Option<Value>) {
    let inner = match (place, &mut *document) {
        ([], _) => return *document = value.unwrap_or_default(),
        ([KeyStep::Name(name)], Value::Object(keys)) => {
            match value {
                Some(value) => keys.insert(name.clone(), value),
                None => keys.shift_remove(name),
            };
            return;
        }
        ([KeyStep::Name(name), ..], outer) => outer.get_mut(name),
        ([KeyStep::Index(index), ..], outer) => outer.get_mut(index),
    };
    if let Some(inner) = inner {
        put(inner, &place[1..], value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draft_lasts_until_its_place_is_given_a_typed_value() {
        let document = json!({"data": {"files": 7}, "today": {"shares": {"A": "ten"}}});
        let (mut study, drafts) = Drafts::split(&document);
        assert_eq!(drafts.join(&study), document);
        study.data.files.push("a.csv".into());
        let changed = drafts.join(&study);
        assert_eq!(changed["data"], json!({"files": ["a.csv"]}));
        assert_eq!(changed["today"], document["today"]);
        study.today = None;
        assert_eq!(drafts.join(&study).get("today"), None);
    }
}
