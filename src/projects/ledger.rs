//! Changes to the account's transactions: a broker's history, or one that the user corrects.
use super::action::{Answer, Effect, Prompt, Ticket};
use super::project::{HeldFile, Snapshot};
use super::timeline::Change;
use super::workers::tasks;
use super::workspace::Workspace;
use crate::base::{Code, Note, Result};
use crate::study::today::Rewritten;
use crate::study::{Edit, TransactionFile};
use serde_json::Value;
use std::collections::VecDeque;

#[derive(Clone, Debug, Default)]
pub(super) struct LedgerWork {
    /// The histories that are still to be taken, and the positions to compare with after them.
    histories: VecDeque<HeldFile>,
    positions: Option<HeldFile>,
    /// The state that a worker is rewriting.
    asked: Option<(Ticket, Snapshot)>,
}

impl Workspace {
    pub(super) fn take_brokers_files(
        &mut self,
        histories: Vec<HeldFile>,
        positions: Option<HeldFile>,
    ) {
        self.ledger = LedgerWork {
            histories: histories.into(),
            positions,
            asked: None,
        };
        self.take_next_history();
    }

    /// A history waits for new prices to get their benchmark.
    pub(super) fn take_next_history(&mut self) {
        match self.ledger.histories.front().cloned() {
            None => self
                .ledger
                .positions
                .take()
                .into_iter()
                .for_each(|file| self.submit_holdings(Some(file))),
            Some(_) if self.now().needs_a_benchmark() => {}
            Some(file) => self.rewrite(
                Some(file),
                tasks::Rewrite {
                    removed: None,
                    added: None,
                },
            ),
        }
    }

    pub(super) fn change_transaction(
        &mut self,
        removed: Option<usize>,
        added: Option<TransactionFile>,
    ) {
        self.ledger = LedgerWork::default();
        self.notice.clear();
        self.rewrite(None, tasks::Rewrite { removed, added });
    }

    fn rewrite(&mut self, history: Option<HeldFile>, task: tasks::Rewrite) {
        let (ticket, state) = (self.ticket(), self.now().for_orders());
        let mut request = state.request(task);
        request
            .files
            .extend(history.map(|file| (file.name, file.id)));
        self.effects.push(Effect::Rewrite(ticket, request));
        self.ledger.asked = Some((ticket, state));
    }

    pub(super) fn rewritten(&mut self, ticket: Ticket, outcome: Result<Box<Rewritten>>) {
        let Some((_, state)) = self.ledger.asked.take_if(|it| it.0 == ticket) else {
            return;
        };
        if state != self.now().for_orders() {
            if self.ledger.histories.is_empty() {
                self.notice = vec![Note::general(
                    Code::ChangedElsewhere,
                    "The project changed meanwhile, so the transaction did not. Change it again.",
                )];
            }
            return self.take_next_history();
        }
        match outcome {
            Ok(rewritten) => {
                let Rewritten { today, notes } = *rewritten;
                self.ledger.histories.pop_front();
                self.holdings = Default::default();
                self.change(Change::Transactions, |now| {
                    now.form.study.today = Some(today)
                });
                self.notice.extend(notes);
                self.take_next_history();
            }
            Err(error) => match Prompt::asking(&error, |key, value, label| Answer::Reimport {
                key,
                value,
                label,
            }) {
                Some(prompt) => self.prompt = Some(prompt),
                None => {
                    self.ledger.histories.clear();
                    self.notice
                        .push(error.to_note().and(" Your transactions are unchanged."));
                    self.take_next_history();
                }
            },
        }
    }

    /// Keeps the answer to a question about a history, and reads that again.
    pub(super) fn reimport(&mut self, key: String, value: Value) {
        self.change(Change::Settings, |now| {
            _ = now.form.apply(Edit::Set { key, value })
        });
        self.take_next_history();
    }
}
