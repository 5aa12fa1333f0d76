//! Carries out what the workspace asks for, and reports back to it.

use super::State;
use crate::host;
use leptos::task::spawn_local;
use tracktree::projects::workers::AsText;
use tracktree::projects::{Action, Effect, Opened, ProjectFile};
use tracktree::study::Form;

impl State {
    pub(super) fn perform(self, effect: Effect) {
        spawn_local(async move {
            if let Some(outcome) = outcome_of(effect).await {
                self.dispatch(outcome);
            }
        });
    }

    pub fn look_at_storage(self) {
        self.perform(Effect::LookAgain);
    }
}

async fn outcome_of(effect: Effect) -> Option<Action> {
    Some(match effect {
        Effect::ReadDocument(ticket, request) => {
            Action::DocumentRead(ticket, host::ask("project", request).await?.map(held))
        }
        Effect::CompareFiles(ticket, request) => {
            Action::FilesCompared(ticket, host::ask("project", request).await?)
        }
        Effect::ReadHoldings(ticket, request) => {
            Action::HoldingsRead(ticket, host::ask("holdings", request).await?)
        }
        Effect::Record(ticket, request) => Action::Recorded(
            ticket,
            host::ask("record", request).await?.map(|it| it.0.into()),
        ),
        Effect::UpdateAccount(ticket, request) => Action::AccountUpdated(
            ticket,
            host::ask("account", request)
                .await?
                .map(|it| it.0.map(Box::new)),
        ),
        Effect::Rewrite(ticket, request) => Action::Rewritten(
            ticket,
            host::ask("ledger", request).await?.map(|it| it.0.into()),
        ),
        Effect::ReadAccounts(project, request) => {
            Action::AccountsRead(project, host::ask("holdings", request).await?)
        }
        Effect::Write(write) => Action::Written(host::write(&write).await),
        Effect::Erase(id) => Action::Erased(host::erase(id).await),
        // Storage that is blocked is reported when it is written.
        Effect::LookAgain => Action::Return(host::load().await.ok()?),
        Effect::AskToPersist => Action::Persistence(host::ask_to_persist().await.is_truthy()),
        Effect::ReturnTo(id) => {
            host::return_to(&id);
            return None;
        }
    })
}

fn held(AsText(file): AsText<ProjectFile>) -> Box<Opened> {
    let files = file
        .files
        .iter()
        .map(|file| host::hold_base64(&file.name, &file.base64))
        .collect();
    let ProjectFile {
        study,
        solver,
        name,
        visits,
        ..
    } = file;
    Box::new(Opened {
        form: Form::open(study),
        solver,
        name,
        visits,
        files,
    })
}
