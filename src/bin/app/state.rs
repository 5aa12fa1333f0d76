//! Everything that the page knows. The study is one JSON value: forms edit it, workers run it, saving writes it.

use crate::host::{self, HeldFile};
use leptos::prelude::*;
use serde_json::Value;
use tracktree::Error;
use tracktree::base::Day;
use tracktree::present::Block;
use tracktree::present::draw::Theme;
use tracktree::present::views::DataView;
use tracktree::projects::workers::{Request, Task};
use tracktree::study::{StudyResult, change, path};

const UNDO_DEPTH: usize = 100;

/// What the user has made.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Project {
    pub study: Value,
    pub files: Vec<HeldFile>,
    pub solver: String,
}

/// A list of holdings as it is typed, which the study does not have yet.
#[derive(Clone, Debug, PartialEq)]
pub struct Draft {
    pub text: String,
    pub in_shares: bool,
    /// Why it could not be read.
    pub refusal: Option<String>,
}

/// What a worker has made for a tab.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub blocks: Vec<Block>,
    /// With orders: the study's `today` once they are placed.
    pub next_today: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Running(f64),
    Done,
    Cancelled,
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    Backtest,
    Holdings,
    Scenarios,
    Explore,
    Data,
    Trades,
}

#[derive(Clone, Copy)]
pub struct State {
    pub project: RwSignal<Project>,
    pub history: RwSignal<Vec<Project>>,
    pub data: RwSignal<DataView>,
    /// The data that new files took the place of, until those have been read.
    pub replaced_data: StoredValue<Option<DataView>>,
    /// The analysis that has been run, for exports.
    pub analysis: RwSignal<Vec<Block>>,
    /// The orders that are on the page, likewise.
    pub orders: RwSignal<Answer>,
    /// It outlives its tab, so that the old holdings cannot pass for the new.
    pub holdings_draft: RwSignal<Option<Draft>>,
    /// The calendar's date, as of the user's last return to the page.
    pub day: RwSignal<Day>,
    /// The user's own project, while it stays stored and an example is open.
    pub set_aside: RwSignal<Option<Project>>,
    /// Whether browser storage holds a project that edits must not replace.
    pub is_guarded: RwSignal<bool>,
    /// Why the last edit was not stored. It is no `notice`, since it would hide what is said of that edit.
    pub storage_failure: RwSignal<Option<String>>,
    pub result: RwSignal<Option<StudyResult>>,
    /// What `result` came from. It is stale when this is not the project.
    pub ran: RwSignal<Project>,
    pub status: RwSignal<Status>,
    /// Why the project does not run.
    pub error: RwSignal<Option<Error>>,
    /// Why the tab that is open has no answer, though the project may run.
    pub tab_error: RwSignal<Option<Error>>,
    /// A message about anything else.
    pub notice: RwSignal<Option<String>>,
    pub tab: RwSignal<Tab>,
    /// The strategy that tabs about one strategy show.
    pub strategy: RwSignal<usize>,
    /// The decision that the Scenarios tab shows.
    pub step: RwSignal<usize>,
    /// Set again whenever charts must be redrawn.
    pub theme: RwSignal<Theme>,
}

impl Project {
    pub fn request(&self, task: Task) -> Request {
        let files = self
            .files
            .iter()
            .map(|file| (file.name.clone(), file.id.clone()))
            .collect();
        Request {
            document: self.study.to_string(),
            files,
            solver: self.solver.clone(),
            task,
        }
    }

    /// The project without these keys of its study, so that changing them re-runs nothing.
    pub fn without(&self, keys: &[&str]) -> Self {
        let mut rest = self.clone();
        keys.iter()
            .for_each(|key| _ = path::set(&mut rest.study, key, Value::Null));
        rest
    }

    pub fn for_backtest(&self) -> Self {
        self.without(&["explore", "today"])
    }

    pub fn strategies(&self) -> &[Value] {
        self.study["strategies"]
            .as_array()
            .map_or(&[], Vec::as_slice)
    }

    pub fn title(&self) -> String {
        let benchmark = self.study["data"]["benchmark"]
            .as_str()
            .filter(|name| !name.is_empty());
        let untitled = || benchmark.map_or("Your data".into(), |name| format!("Following {name}"));
        self.study["title"]
            .as_str()
            .map_or_else(untitled, String::from)
    }

    pub fn study_text(&self) -> String {
        tracktree::base::json::to_pretty_text(&self.study)
    }
}

impl State {
    pub fn new() -> Self {
        Self {
            project: RwSignal::new(Project {
                solver: "auto".into(),
                ..Project::default()
            }),
            history: RwSignal::default(),
            data: RwSignal::default(),
            replaced_data: StoredValue::default(),
            analysis: RwSignal::default(),
            orders: RwSignal::default(),
            holdings_draft: RwSignal::default(),
            day: RwSignal::new(host::day()),
            set_aside: RwSignal::default(),
            is_guarded: RwSignal::default(),
            storage_failure: RwSignal::default(),
            step: RwSignal::default(),
            result: RwSignal::default(),
            ran: RwSignal::default(),
            status: RwSignal::new(Status::Running(0.0)),
            error: RwSignal::default(),
            tab_error: RwSignal::default(),
            notice: RwSignal::default(),
            tab: RwSignal::new(Tab::Backtest),
            strategy: RwSignal::default(),
            theme: RwSignal::default(),
        }
    }

    pub fn get(self, key: &str) -> Value {
        self.project
            .with(|project| path::get(&project.study, key).clone())
    }

    /// The count of items in a list of the study.
    pub fn count(self, key: &str) -> usize {
        self.project.with(|project| {
            path::get(&project.study, key)
                .as_array()
                .map_or(0, Vec::len)
        })
    }

    /// Whether there is anything to make orders from.
    pub fn has_holdings(self) -> bool {
        let is_given = |key: &&str| !self.project.read().study["today"][key].is_null();
        ["shares", "money", "cash", "deposit"].iter().any(is_given)
    }

    pub fn set(self, key: &str, value: Value) {
        self.edit(|project| _ = change(&mut project.study, key, value));
    }

    pub fn extend(self, key: &str, items: Vec<Value>) {
        let mut list = untrack(|| self.get(key))
            .as_array()
            .cloned()
            .unwrap_or_default();
        list.extend(items);
        self.set(key, list.into());
    }

    /// Makes a change that can be undone.
    pub fn edit(self, change: impl FnOnce(&mut Project)) {
        let before = self.project.get_untracked();
        let mut after = before.clone();
        change(&mut after);
        if after == before {
            return;
        }
        if !before.study.is_null() {
            self.history.update(|history| {
                history.drain(..history.len().saturating_sub(UNDO_DEPTH));
                history.push(before);
            });
        }
        self.project.set(after);
    }

    /// An edit after which the project is another one, so that nothing said or awaited of the last still holds.
    pub fn start_over(self, change: impl FnOnce(&mut Project)) {
        self.notice.set(None);
        self.holdings_draft.set(None);
        self.replaced_data.set_value(None);
        self.edit(change);
    }

    pub fn undo(self) {
        if self.holdings_draft.read_untracked().is_some() {
            self.holdings_draft.set(None);
        } else if let Some(before) = self.history.try_update(Vec::pop).flatten() {
            self.notice.set(None);
            self.project.set(before);
        }
    }

    pub fn tell(self, message: impl ToString) {
        self.notice.set(Some(message.to_string()));
    }

    pub fn is_stale(self) -> bool {
        self.result.with(Option::is_some)
            && self
                .ran
                .with(|ran| self.project.with(|project| *ran != project.for_backtest()))
    }
}
