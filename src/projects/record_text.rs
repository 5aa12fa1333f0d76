//! A project as the text of its record in the browser.
//!
//! Its states mostly have the same transactions, and years of them in each of a hundred states would
//! fill the storage. So each state keeps only those that the state before it did not begin with.

use super::project::Project;
use crate::base::json::{parse_with_path, to_text};
use crate::study::TransactionFile;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// One state's transactions: so many of the state before, and then these.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Continuation {
    shared: usize,
    then: Vec<TransactionFile>,
}

pub(super) fn write(project: &Project) -> String {
    let (mut slim, mut before) = (project.clone(), Arc::<Vec<TransactionFile>>::default());
    for today in slim.history.accounts_mut() {
        let own = std::mem::take(&mut today.transactions);
        let shared = match Arc::ptr_eq(&own, &before) {
            true => own.len(),
            false => own
                .iter()
                .zip(before.iter())
                .take_while(|it| it.0 == it.1)
                .count(),
        };
        slim.transactions.push(Continuation {
            shared,
            then: own[shared..].to_vec(),
        });
        before = own;
    }
    to_text(&slim)
}

/// `None` if it is damaged. A record of version 2 has no transactions, and is otherwise the same.
pub(super) fn read(text: &str) -> Option<Project> {
    let mut project = parse_with_path::<Project>(text)
        .ok()
        .filter(|it| it.history.is_whole())?;
    let mut before = Arc::<Vec<TransactionFile>>::default();
    for (Continuation { shared, then }, today) in std::mem::take(&mut project.transactions)
        .into_iter()
        .zip(project.history.accounts_mut())
    {
        if shared != before.len() || !then.is_empty() {
            before = [before.get(..shared)?, &then].concat().into();
        }
        // A state whose list is mistyped has it among its drafts, and nothing here.
        if today.transactions.is_empty() {
            today.transactions = before.clone();
        }
    }
    Some(project)
}
