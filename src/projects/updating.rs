//! Keeps the account that the page shows current: newer prices bring dividends and splits, which a
//! worker writes into it.

use super::action::{Effect, Ticket};
use super::project::Snapshot;
use super::timeline::Change;
use super::upgrade::lacks_history;
use super::workers::tasks;
use super::workspace::Workspace;
use crate::base::{Day, Result};
use crate::study::Today;
use crate::study::today::FRESH_DAYS;

/// The account that a worker was asked to update.
#[derive(Clone, Debug)]
pub(super) struct Updating {
    ticket: Ticket,
    today: Today,
}

impl Workspace {
    /// The day on which the user last typed or uploaded the holdings or the cash, unless something
    /// else has set them since.
    fn typed_on(&self) -> Option<Day> {
        let position = |state: &Snapshot| {
            state
                .today()
                .map(|it| (it.shares.clone(), it.money.clone(), it.cash))
        };
        let now = position(self.now());
        let first = self
            .project()
            .history
            .lineage()
            .take_while(|moment| position(&moment.state) == now)
            .last()?;
        matches!(first.change, Change::Holdings | Change::Setting(_))
            .then(|| Day::from_unix(first.at))
    }

    /// Notes when the holdings were true, before prices that ended on `old` give way to those that
    /// end on `new`.
    pub(super) fn date_the_holdings(&self, today: &mut Today, [old, new]: [Day; 2]) {
        let known = today
            .held_on
            .as_deref()
            .and_then(Day::from_iso)
            .unwrap_or(old);
        // Holdings that are typed long after the prices end belong to a rehearsal of the past.
        let typed = self
            .typed_on()
            .filter(|typed| typed.0 <= new.0 + FRESH_DAYS);
        today.held_on = Some(typed.map_or(known, |typed| typed.max(known)).into());
    }

    /// Asks for the open project's account to be brought up to its data.
    pub(super) fn update_account(&mut self) {
        let visits: Vec<_> = self.project().visits().cloned().collect();
        let Some(today) = self.now().today().cloned() else {
            return;
        };
        let visits = if lacks_history(&today, &visits) {
            visits
        } else {
            Vec::new()
        };
        if visits.is_empty() && today.held_on.is_none() {
            return;
        }
        let ticket = self.ticket();
        let request = self.now().for_orders().request(tasks::Refresh { visits });
        self.effects.push(Effect::UpdateAccount(ticket, request));
        self.updating = Some(Updating { ticket, today });
    }

    /// For a project from before there were transactions.
    pub(super) fn upgrade_account(&mut self) {
        let has_none = self
            .now()
            .today()
            .is_some_and(|today| today.transactions.is_empty());
        if has_none && !self.now().visits.is_empty() {
            self.update_account();
        }
    }

    /// An account that cannot be updated stays as it is, and its orders say why.
    pub(super) fn account_updated(&mut self, ticket: Ticket, updated: Result<Option<Box<Today>>>) {
        let Some(asked) = self.updating.take_if(|it| it.ticket == ticket) else {
            return;
        };
        let Some(today) = updated
            .ok()
            .flatten()
            .filter(|_| self.now().today() == Some(&asked.today))
        else {
            return;
        };
        let has_moved = (&today.shares, today.cash) != (&asked.today.shares, asked.today.cash);
        let mut state = self.now().clone();
        state.form.study.today = Some(*today);
        if has_moved {
            self.change(Change::Events, |now| *now = state);
        } else if state != *self.now() {
            let project = self.project_mut();
            project.history.amend(state);
            project.write_state.touch();
        }
    }
}
