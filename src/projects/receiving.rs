//! Files that the user gives or removes. [`super::intake`] works out what new ones mean.

use super::action::{Action, Answer, Effect, Prompt, Ticket};
use super::intake::{IndexFiles, Intake, Proposal, Way};
use super::opening::Opened;
use super::project::{HeldFile, Project, Snapshot};
use super::timeline::Change;
use super::workers::{Request, tasks};
use super::workspace::Workspace;
use crate::base::{Code, Error, Note, Result, note};
use crate::market::stem_and_extension;
use crate::study::today::deposit_noun;
use crate::study::{EXAMPLES, Edit, Example, Study, Today, detach, first_strategy};
use serde::{Deserialize, Serialize};

const EXAMPLE_CASH: f64 = 1000.0;
/// Enough for whole shares of fifty stocks.
const PROPOSED_CASH: f64 = 100_000.0;

/// What the user meant by giving files.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ImportIntent {
    /// Newer prices, or other data altogether.
    OwnData,
    /// More for the open project.
    More,
    /// The benchmark's weights.
    Weights,
    Labels,
}

/// Files that a worker is reading.
#[derive(Clone, Debug)]
pub(super) struct Incoming {
    ticket: Ticket,
    data: Vec<HeldFile>,
    intent: ImportIntent,
    /// The project that they are compared with, if that is not the open one, and its files then.
    target: Option<String>,
    known: Vec<HeldFile>,
}

/// Whether a file is a project or a study.
pub fn is_document(name: &str) -> bool {
    [".json", ".tracktree"]
        .iter()
        .any(|end| name.to_lowercase().ends_with(end))
}

impl Action {
    /// Files were refused before they were read.
    pub fn refused(error: &Error) -> Self {
        Self::Tell(unchanged(error))
    }
}

fn unchanged(error: &Error) -> Note {
    error.to_note().and(" Your current project is unchanged.")
}

impl Workspace {
    /// A name for pasted cells that no file of the project has.
    pub fn name_for_pasting(&self) -> String {
        let files = self
            .open_project()
            .map_or(&[][..], |project| &project.now().files);
        let mut names = (1..).map(|number| format!("Pasted {number}.txt"));
        names
            .find(|name| files.iter().all(|file| file.name != *name))
            .unwrap_or_default()
    }

    /// Takes the files that were given while others were being read.
    pub(super) fn give_what_waits(&mut self) {
        while let Some((files, intent)) = self
            .waiting
            .pop_if(|_| self.incoming.is_none() && self.prompt.is_none())
        {
            let said = std::mem::take(&mut self.notice);
            self.give(files, intent);
            self.notice.splice(0..0, said);
        }
    }

    pub(super) fn give(&mut self, files: Vec<HeldFile>, intent: ImportIntent) {
        if self.incoming.is_some() {
            return self.waiting.insert(0, (files, intent));
        }
        let (documents, data): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| is_document(&file.name));
        match documents.len() {
            0 if data.is_empty() => {}
            0 => self.give_data(data, intent),
            1 => {
                let ticket = self.expect(data, intent);
                let request = Request::on_files(&documents, tasks::Open);
                self.effects.push(Effect::ReadDocument(ticket, request));
            }
            _ => {
                let text = "Several projects or studies were given. Open one at a time.";
                self.notice = vec![note!(SeveralDocuments, "{text}")];
            }
        }
    }

    fn expect(&mut self, data: Vec<HeldFile>, intent: ImportIntent) -> Ticket {
        let (ticket, known) = (self.ticket(), self.now().files.clone());
        self.incoming = Some(Incoming {
            ticket,
            data,
            intent,
            target: None,
            known,
        });
        self.notice.clear();
        self.prompt = None;
        ticket
    }

    fn give_data(&mut self, data: Vec<HeldFile>, intent: ImportIntent) {
        let mut supplied = self.now().clone();
        if supplied.supply(&data) {
            self.notice.clear();
            return self.change(Change::Data, |now| *now = supplied);
        }
        let ticket = self.expect(data.clone(), intent);
        // Whoever has only looked at an example still means their own project.
        let target = self
            .own_project()
            .filter(|_| self.is_looking_at_an_example(intent));
        let now = target.map_or(self.now(), |project| project.now()).clone();
        let target = target.map(|project| project.id.clone());
        let intent = if target.is_some() {
            ImportIntent::OwnData
        } else {
            intent
        };
        if let Some(incoming) = &mut self.incoming {
            (incoming.target, incoming.known) = (target, now.files.clone());
        }
        let is_for_the_example = !self.is_looking_at_an_example(intent);
        let old = Vec::from_iter(
            now.files
                .iter()
                .filter(|_| is_for_the_example || !now.is_on_example_data())
                .cloned(),
        );
        let all = [&old[..], &data].concat();
        let task = tasks::Compare {
            old,
            new: data,
            intent,
        };
        let document = now.form.study.to_value().to_string();
        let request = Request {
            document,
            ..Request::on_files(&all, task)
        };
        self.effects.push(Effect::CompareFiles(ticket, request));
    }

    fn is_looking_at_an_example(&self, intent: ImportIntent) -> bool {
        self.now().is_on_example_data()
            && matches!(intent, ImportIntent::OwnData | ImportIntent::More)
    }

    /// The project on the user's own files that was open last, or else changed last.
    fn own_project(&self) -> Option<&Project> {
        let own = self
            .projects
            .iter()
            .filter(|it| it.now().files.iter().any(|file| !file.bundled));
        own.max_by_key(|it| {
            (
                Some(&it.id) == self.previous.as_ref(),
                it.history.last_changed(),
            )
        })
    }

    pub(super) fn document_read(&mut self, ticket: Ticket, opened: Result<Box<Opened>>) {
        let Some(incoming) = self.incoming.take_if(|it| it.ticket == ticket) else {
            return;
        };
        match opened {
            Ok(opened) => self.open_document(*opened, &incoming.data),
            Err(error) => self.notice = vec![unchanged(&error)],
        }
    }

    pub(super) fn files_compared(&mut self, ticket: Ticket, intake: Result<Intake>) {
        let Some(incoming) = self.incoming.take_if(|it| it.ticket == ticket) else {
            return;
        };
        let compared = self.find(incoming.target.as_ref().unwrap_or(&self.open));
        if compared.is_none_or(|project| project.now().files != incoming.known) {
            return self.give_data(incoming.data, incoming.intent);
        }
        let is_on_example = self.is_looking_at_an_example(incoming.intent);
        match (intake, incoming.target) {
            (Ok(Intake::Take(proposal)), _) if is_on_example && proposal.way == Way::OtherData => {
                self.leave_the_example(proposal)
            }
            (Ok(Intake::Take(proposal)), None) if is_on_example => {
                // They are only labels or holdings, which an example can take.
                let index = IndexFiles {
                    weights: Vec::new(),
                    ..proposal.index
                };
                let files =
                    Vec::from_iter(self.now().files.iter().filter(|it| it.bundled).cloned());
                let read = self.now().form.study.data.read.clone();
                self.take_files(Proposal {
                    files,
                    index,
                    read,
                    ..proposal
                });
            }
            (intake, target) => {
                target.iter().for_each(|id| self.switch(id));
                self.take_intake(intake);
            }
        }
    }

    fn take_intake(&mut self, intake: Result<Intake>) {
        match intake {
            Ok(Intake::Take(proposal)) => self.take_files(proposal),
            Ok(Intake::Ask(note, proposals)) => {
                let answers = proposals.into_iter().map(Answer::Take).collect();
                self.prompt = Some(Prompt { note, answers });
            }
            Err(error) => {
                let start = "Nothing is taken, so the prices are still the old ones. ";
                self.notice = vec![Note::general(error.code(), start).and(error.to_note().text)];
            }
        }
    }

    pub(super) fn take_files(&mut self, proposal: Proposal) {
        let mut state = self.now().clone();
        let (mut notes, splits) = (proposal.notes, proposal.splits);
        if proposal.way == Way::OtherData {
            notes.extend(start_again(&mut state, proposal.files, proposal.index));
        } else {
            state.use_files(proposal.files, proposal.index);
            state.form.study.data.read = proposal.read;
            if proposal.ends_lone_series {
                state.form.study.data.assets = None;
            }
        }
        let today = state
            .form
            .study
            .today
            .as_mut()
            .filter(|_| proposal.way != Way::OtherData);
        let has_events = today.zip(proposal.ends).map(|(today, ends)| {
            self.date_the_holdings(today, ends);
            today.splits.extend(splits.clone());
        });
        for today in state
            .form
            .study
            .accounts
            .iter_mut()
            .flatten()
            .filter_map(|account| account.today.as_mut())
        {
            today.held_on = today
                .held_on
                .take()
                .or(proposal.ends.map(|ends| ends[0].into()));
            today.splits.extend(splits.clone());
            if proposal.is_later {
                notes.extend(
                    drop_the_old_day(today)
                        .into_iter()
                        .filter(|note| note.code != Code::LastRecord),
                );
            }
        }
        if proposal.is_later {
            notes.extend(state.form.study.today.iter_mut().flat_map(drop_the_old_day));
        }
        // Other data leaves the old prices where they are, and the account comes along.
        if proposal.way == Way::OtherData && !self.now().files.is_empty() {
            let log = self.project().log.clone();
            let project = self.open_beside(state);
            project.log = log;
            project.write_state.touch();
        } else {
            self.change(Change::Data, |now| *now = state);
        }
        self.notice = notes;
        if has_events.is_some() {
            self.update_account();
        }
        self.take_brokers_files(proposal.histories, proposal.positions);
    }

    /// What was typed for one's own assets comes along. What was tried on the example's stays there.
    fn leave_the_example(&mut self, proposal: Proposal) {
        let mut state = Snapshot {
            visits: Vec::new(),
            ..self.now().clone()
        };
        let study = &mut state.form.study;
        let is_own = |name: &String| self.series.iter().all(|series| series.name != *name);
        study
            .today
            .take_if(|today| today.last_visit.is_some() || today.has_record());
        if let Some(today) = &mut study.today {
            for amounts in [&mut today.shares, &mut today.money, &mut today.lots] {
                amounts.retain(|name, _| is_own(name));
            }
            today.start = None;
            today.tax_lots.retain(|lot| is_own(&lot.asset));
        }
        study.data.frequency = None;
        // Nobody asked for an example's strategies, unless they have changed them.
        let is_its = |example: &Example| {
            Study::parse(example.text).is_ok_and(|it| {
                it.strategies == study.strategies && it.scenarios == study.scenarios
            })
        };
        if EXAMPLES.iter().any(is_its) {
            (study.strategies, study.scenarios) = (vec![first_strategy()], Default::default());
            study
                .today
                .iter_mut()
                .for_each(|today| today.strategy = None);
            let cash = study
                .portfolio
                .as_mut()
                .and_then(|start| start.cash.as_mut());
            cash.into_iter()
                .filter(|cash| **cash == EXAMPLE_CASH)
                .for_each(|cash| *cash = PROPOSED_CASH);
        }
        start_again(&mut state, proposal.files, proposal.index);
        let holdings = self.holdings.clone();
        self.open_beside(state).write_state.touch();
        self.holdings = holdings;
        self.notice = proposal.notes;
        self.take_brokers_files(proposal.histories, proposal.positions);
    }

    pub(super) fn remove_file(&mut self, name: &str) {
        self.change(Change::Data, |now| now.remove_file(name));
    }

    /// The study and the holdings follow the new name. An empty one is the file's own.
    pub(super) fn name_series(&mut self, file: &str, from: String, to: &str) {
        let to = if to.trim().is_empty() {
            stem_and_extension(file).0
        } else {
            to.trim()
        }
        .to_string();
        if self
            .series
            .iter()
            .any(|series| series.name == to && to != from)
        {
            return self.notice = vec![note!(NamedTwice, "Another series is named \"{to}\".")];
        }
        self.change(Change::Data, |now| {
            for name in now
                .form
                .study
                .data
                .read
                .values_mut()
                .flat_map(|it| &mut it.name)
            {
                // The files of one history share its name.
                if *name == from {
                    name.clone_from(&to);
                }
            }
            now.form
                .study
                .data
                .read
                .entry(file.into())
                .or_default()
                .name = Some(to.clone());
            now.form.apply(Edit::RenameSeries { from, to });
        });
    }

    pub(super) fn read_afresh(&mut self, name: &str) {
        let key = crate::study::path::entry("data.read", name);
        let edit = Edit::Set {
            key,
            value: serde_json::Value::Null,
        };
        self.change(Change::Data, |now| _ = now.form.apply(edit));
    }
}

/// Puts a study on other data, and says which settings went.
fn start_again(state: &mut Snapshot, files: Vec<HeldFile>, index: IndexFiles) -> Option<Note> {
    let removed = detach(&mut state.form.study);
    state.use_files(files, index);
    (!removed.is_empty()).then(|| {
        note!(
            SettingsLeftOut,
            "These were for the old data, and are left out: {}.",
            removed.join(", ")
        )
    })
}

/// Removes what was typed for the day of the old prices. A deposit that stayed would count twice.
fn drop_the_old_day(today: &mut Today) -> Vec<Note> {
    let mut notes = Vec::new();
    if !std::mem::take(&mut today.prices).is_empty() {
        notes.push(note!(
            TypedPricesRemoved,
            "The prices that you typed were older, and are removed."
        ));
    }
    if let Some(amount) = today.deposit.take().filter(|amount| *amount != 0.0) {
        notes.push(note!(
            DepositRemoved,
            "The {} of {} is removed, so that it does not count twice: check your cash.",
            deposit_noun(amount),
            amount.abs()
        ));
    }
    if !today.money.is_empty() {
        notes.push(note!(
            MoneyDoesNotFollowPrices,
            "Holdings that you gave in money have their old value: bring them up to date."
        ));
    }
    if let Some(crate::study::Start::Date(date)) =
        today.last_visit.as_ref().map(|visit| &visit.date)
    {
        notes.push(note!(
            LastRecord,
            "Your last record is of {date}: if you have traded since, bring your holdings up to \
             date."
        ));
    }
    notes
}
