//! Everything that the page knows: the user's workspace, and what workers have made of it.

mod effects;

use crate::host;
use leptos::prelude::*;
use serde_json::Value;
use std::sync::Arc;
use tracktree::base::{Day, Error, Note};
use tracktree::present::draw::Theme;
use tracktree::present::views::DataView;
use tracktree::present::{Block, error_at_field, error_on_page, is_about};
use tracktree::projects::{Action, Corrections, Project, Snapshot, Workspace};
use tracktree::study::today::{Fill, Orders};
use tracktree::study::{Edit, StudyResult, path};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// A goal has been proposed, and nothing runs until the user asks.
    Waiting,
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
    Accounts,
    Trades,
    Performance,
    Tax,
    Transactions,
    Outlook,
}

impl Tab {
    /// Whether it is about one real account.
    pub fn is_of_my_account(self) -> bool {
        matches!(
            self,
            Self::Trades | Self::Performance | Self::Tax | Self::Transactions
        )
    }
}

#[derive(Clone, Copy)]
pub struct State {
    /// Only `dispatch` writes it.
    workspace: RwSignal<Workspace>,
    /// The open project's id and its state.
    pub project_id: Memo<String>,
    pub now: Memo<Arc<Snapshot>>,
    /// Its study as the fields show it.
    document: Memo<Value>,
    pub data: RwSignal<DataView>,
    /// Whether there are only a fund's or typed prices, so that nothing can be tested.
    pub lacks_history: Memo<bool>,
    /// The analysis that has been run, for exports.
    pub analysis: RwSignal<Vec<Block>>,
    /// The outlook that has been run, likewise.
    pub outlook: RwSignal<Vec<Block>>,
    pub awaits_goal: Memo<bool>,
    /// The orders that are on the page, and the state that they are for.
    pub orders: RwSignal<Option<(Orders, Snapshot)>>,
    /// What is typed over the orders, and the fills that it is for. It outlasts a look at another tab.
    pub corrections: RwSignal<Corrections>,
    pub corrected: StoredValue<Vec<Fill>>,
    /// The calendar's date, as of the user's last return to the page.
    pub day: RwSignal<Day>,
    pub result: RwSignal<Option<StudyResult>>,
    /// What a backtest depends on, and what `result` came from.
    pub to_run: Memo<Snapshot>,
    pub ran: RwSignal<Option<Snapshot>>,
    pub status: RwSignal<Status>,
    /// Why the project does not run.
    pub error: RwSignal<Option<Error>>,
    /// Why the tab that is open has no answer, though the project may run.
    pub tab_error: RwSignal<Option<Error>>,
    pub tab: RwSignal<Tab>,
    /// Whether the list of projects and earlier states is shown.
    pub shows_projects: RwSignal<bool>,
    /// The strategy that tabs about one strategy show.
    pub strategy: RwSignal<usize>,
    /// The decision that the Scenarios tab shows.
    pub step: RwSignal<usize>,
    /// Set again whenever charts must be redrawn.
    pub theme: RwSignal<Theme>,
}

fn open_project(workspace: &Workspace) -> &Project {
    workspace
        .open_project()
        .expect("the page is made after the start")
}

impl State {
    pub fn new(start: Action) -> Self {
        let mut workspace = Workspace::new(host::unique_id(), host::uses_decimal_comma());
        let first_effects = workspace.apply(start, host::now());
        let workspace = RwSignal::new(workspace);
        let now = Memo::new(move |_| {
            open_project(&workspace.read())
                .history
                .current()
                .state
                .clone()
        });
        let data = RwSignal::new(DataView::default());
        let state = Self {
            workspace,
            project_id: Memo::new(move |_| open_project(&workspace.read()).id.clone()),
            now,
            document: Memo::new(move |_| now.read().form.document()),
            data,
            lacks_history: Memo::new(move |_| {
                let now = now.read();
                let own = &now.form.study.data;
                (own.follows_members() || now.is_a_mix())
                    && (own.files.is_empty() || data.read().lacks_history)
            }),
            analysis: RwSignal::default(),
            outlook: RwSignal::default(),
            awaits_goal: Memo::new(move |_| workspace.read().awaits_goal()),
            orders: RwSignal::default(),
            corrections: RwSignal::default(),
            corrected: StoredValue::default(),
            day: RwSignal::new(host::day()),
            result: RwSignal::default(),
            to_run: Memo::new(move |_| now.read().for_backtest()),
            ran: RwSignal::default(),
            status: RwSignal::new(Status::Running(0.0)),
            error: RwSignal::default(),
            tab_error: RwSignal::default(),
            tab: RwSignal::new(Tab::Backtest),
            shows_projects: RwSignal::default(),
            strategy: RwSignal::default(),
            step: RwSignal::default(),
            theme: RwSignal::default(),
        };
        first_effects
            .into_iter()
            .for_each(|effect| state.perform(effect));
        state
    }

    pub fn dispatch(self, action: Action) {
        let effects = self.workspace.write().apply(action, host::now());
        effects.into_iter().for_each(|effect| self.perform(effect));
    }

    /// Something that is read from the workspace, and changes only when its value does.
    pub fn watch<T: PartialEq + Send + Sync + 'static>(
        self,
        read: impl Fn(&Workspace, &Project) -> T + Send + Sync + 'static,
    ) -> Memo<T> {
        Memo::new(move |_| {
            self.workspace
                .with(|workspace| read(workspace, open_project(workspace)))
        })
    }

    /// The same, once.
    pub fn peek<T>(self, read: impl FnOnce(&Workspace, &Project) -> T) -> T {
        self.workspace
            .with_untracked(|workspace| read(workspace, open_project(workspace)))
    }

    /// What the field of a key shows.
    pub fn get(self, key: &str) -> Value {
        path::get(&self.document.read(), key).clone()
    }

    /// The count of items in a list of the study.
    pub fn count(self, key: &str) -> usize {
        path::get(&self.document.read(), key)
            .as_array()
            .map_or(0, Vec::len)
    }

    pub fn edit(self, edit: Edit) {
        self.dispatch(Action::Edit(edit));
    }

    pub fn set(self, key: &str, value: Value) {
        self.edit(Edit::Set {
            key: key.into(),
            value,
        });
    }

    pub fn tell(self, note: Note) {
        self.dispatch(Action::Tell(note));
    }

    /// The study's assets, or what their absence means.
    pub fn assets(self) -> Vec<String> {
        let data = self.data.read();
        self.now
            .read()
            .form
            .study
            .assets_among(data.series.iter().map(|it| (&it.name, it.is_rate)))
    }

    pub fn is_stale(self) -> bool {
        self.ran
            .read()
            .as_ref()
            .is_some_and(|ran| *ran != *self.to_run.read())
    }

    fn typed_at(self, error: &Error) -> Value {
        error
            .key()
            .map_or(Value::Null, |key| untrack(|| self.get(key)))
    }

    /// The message of the error that is about `key`, if there is one.
    pub fn error_at(self, key: &str) -> Option<String> {
        let known = [self.error, self.tab_error].into_iter().find_map(|source| {
            let error = source.read();
            let error = error.as_ref().filter(|error| is_about(error, key))?;
            Some(error_at_field(error, &self.typed_at(error)))
        });
        // A run stops at its first fault, and every field that is mistyped must be marked.
        known.or_else(|| {
            self.now
                .read()
                .form
                .fault_at(key, path::get(&self.document.read(), key).as_f64())
        })
    }

    pub fn worded(self, error: &Error) -> String {
        error_on_page(error, &self.typed_at(error))
    }
}
