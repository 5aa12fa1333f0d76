//! A project's states. Undo and restoring only move among them, so neither loses one.

use super::project::Snapshot;
use crate::study::{Field, Today};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const RECENT_STATES: usize = 100;
/// Of older states, those that had other holdings or other files than the next.
const LANDMARKS: usize = 40;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timeline {
    /// From the oldest. Never empty.
    entries: Vec<Moment>,
    current: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub serial: u64,
    /// Where Undo leads.
    parent: Option<u64>,
    /// What made this state.
    pub change: Change,
    /// In Unix seconds.
    pub at: u64,
    is_landmark: bool,
    pub state: Arc<Snapshot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Opened,
    /// The setting with this key.
    Setting(String),
    Settings,
    Data,
    Holdings,
    /// Dividends and splits were written into the account.
    Events,
    Transactions,
    Accounts,
    Visit,
    VisitUndone,
    Restored,
}

impl Change {
    pub fn label(&self) -> String {
        let fixed = match self {
            Self::Setting(key) => match Field::of(key) {
                Some(field) => return format!("Changed “{}”", field.label),
                None => "Changed a setting",
            },
            Self::Opened => "Opened",
            Self::Settings => "Changed the set-up",
            Self::Data => "Changed the files",
            Self::Holdings => "Changed the holdings",
            Self::Events => "Took in dividends and splits",
            Self::Transactions => "Changed the transactions",
            Self::Accounts => "Changed the accounts",
            Self::Visit => "Recorded a visit",
            Self::VisitUndone => "Undid a visit",
            Self::Restored => "Restored an earlier state",
        };
        fixed.into()
    }
}

impl Timeline {
    pub fn new(state: Snapshot, at: u64) -> Self {
        let first = Moment {
            serial: 0,
            parent: None,
            change: Change::Opened,
            at,
            is_landmark: false,
            state: Arc::new(state),
        };
        Self {
            entries: vec![first],
            current: 0,
        }
    }

    pub fn entries(&self) -> &[Moment] {
        &self.entries
    }

    fn place_of(&self, serial: u64) -> Option<usize> {
        self.entries.iter().position(|entry| entry.serial == serial)
    }

    /// A stored history may be damaged.
    pub(super) fn is_whole(&self) -> bool {
        let mut parents = self.entries.iter().filter_map(|entry| entry.parent);
        self.place_of(self.current).is_some()
            && parents.all(|serial| self.place_of(serial).is_some())
    }

    fn current_place(&self) -> usize {
        self.place_of(self.current)
            .expect("the current state is never dropped")
    }

    pub fn current(&self) -> &Moment {
        &self.entries[self.current_place()]
    }

    /// The current state, and those that Undo leads back through.
    pub(super) fn lineage(&self) -> impl Iterator<Item = &Moment> {
        let parent = |moment: &&Moment| Some(&self.entries[self.place_of(moment.parent?)?]);
        std::iter::successors(Some(self.current()), parent).take(self.entries.len())
    }

    /// Those of all its states, from the oldest.
    pub(super) fn accounts_mut(&mut self) -> impl Iterator<Item = &mut Today> {
        self.entries
            .iter_mut()
            .filter_map(|moment| Arc::make_mut(&mut moment.state).form.study.today.as_mut())
    }

    pub fn last_changed(&self) -> u64 {
        self.entries.last().map_or(0, |entry| entry.at)
    }

    pub fn can_undo(&self) -> bool {
        self.current().parent.is_some()
    }

    /// Returns whether the state is another one.
    pub(super) fn push(&mut self, mut state: Snapshot, change: Change, at: u64) -> bool {
        if state == *self.current().state {
            return false;
        }
        // States with the same transactions hold them once.
        if let Some((new, old)) = state
            .form
            .study
            .today
            .as_mut()
            .zip(self.current().state.today())
            && new.transactions == old.transactions
        {
            new.transactions = old.transactions.clone();
        }
        let serial = self.entries.last().map_or(0, |entry| entry.serial + 1);
        let (parent, state) = (Some(self.current), Arc::new(state));
        self.entries.push(Moment {
            serial,
            parent,
            change,
            at,
            is_landmark: false,
            state,
        });
        self.move_to(serial);
        self.prune();
        true
    }

    /// Completes the current state, so that Undo takes both changes back at once.
    pub(super) fn amend(&mut self, state: Snapshot) {
        let place = self.current_place();
        self.entries[place].state = Arc::new(state);
    }

    pub(super) fn undo(&mut self) {
        if let Some(parent) = self.current().parent {
            self.move_to(parent);
        }
    }

    pub(super) fn state(&self, serial: u64) -> Option<&Snapshot> {
        Some(&self.entries[self.place_of(serial)?].state)
    }

    fn move_to(&mut self, serial: u64) {
        let left = self.current_place();
        self.current = serial;
        let (old, new) = (&self.entries[left].state, &self.current().state);
        let is_landmark = old.files != new.files || !old.has_same_account(new);
        self.entries[left].is_landmark |= is_landmark;
    }

    fn prune(&mut self) {
        let mut landmarks = 0;
        for place in (0..self.entries.len().saturating_sub(RECENT_STATES)).rev() {
            landmarks += usize::from(self.entries[place].is_landmark);
            if self.entries[place].is_landmark && landmarks <= LANDMARKS {
                continue;
            }
            let dropped = self.entries.remove(place);
            for child in &mut self.entries {
                if child.parent == Some(dropped.serial) {
                    child.parent = dropped.parent;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn state(seed: u64, cash: u64) -> Snapshot {
        let study = json!({
            "version": 1, "data": {"files": [], "benchmark": "Index"}, "strategies": [],
            "scenarios": {"seed": seed}, "today": {"cash": cash},
        });
        Snapshot::of(crate::study::Form::open(study))
    }

    #[test]
    fn a_state_that_was_undone_can_still_be_found() {
        let mut history = Timeline::new(state(0, 10), 0);
        history.push(state(0, 20), Change::Holdings, 1);
        history.undo();
        history.push(state(1, 10), Change::Settings, 2);
        assert_eq!(history.state(1), Some(&state(0, 20)));
        history.undo();
        assert_eq!(*history.current().state, state(0, 10));
    }

    #[test]
    fn many_settings_do_not_push_out_earlier_holdings() {
        let mut history = Timeline::new(state(0, 10), 0);
        for seed in 0..500 {
            history.push(state(seed, 20), Change::Settings, seed);
        }
        assert_eq!(history.entries().len(), RECENT_STATES + 1);
        assert!(history.is_whole());
        while history.can_undo() {
            history.undo();
        }
        assert_eq!(*history.current().state, state(0, 10));
    }
}
