//! Downloads of the whole result.

use crate::host::{self, Stopped};
use crate::page::{action, menu};
use crate::state::{Project, State, Tab};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::present::export::{all_tables, report_blocks, to_report};
use tracktree::present::{Block, views};
use tracktree::projects::workers::{Reply, Task};
use tracktree::study::{StudyResult, path};

pub fn export_menu(state: State) -> impl IntoView {
    // A stale result goes out with the settings that made it.
    let export = move |label: &'static str, write: fn(State, &Project, &StudyResult)| {
        action(label, move || {
            match state.result.read_untracked().as_ref() {
                Some(result) => write(state, &state.ran.read_untracked(), result),
                None => state.tell("There is no result to export yet."),
            }
        })
    };
    let report = |state: State, ran: &Project, result: &StudyResult| {
        let (blocks, settings) = with_extras(state, ran, report_blocks(result));
        host::download_text("report.html", &to_report(&ran.title(), &blocks, &settings))
    };
    let json = |_, _: &Project, result: &StudyResult| {
        host::download_text("result.json", &tracktree::base::json::to_text(result))
    };
    menu(
        "Export",
        (
            export("Report (HTML)", report),
            export("Workbook (xlsx)", workbook),
            export("Result (JSON)", json),
        ),
    )
}

/// The orders on the page, a backtest's blocks and the analysis that was run, and the study that repeats them all.
fn with_extras(state: State, ran: &Project, backtest: Vec<Block>) -> (Vec<Block>, String) {
    let mut whole = ran.clone();
    let on_page = [
        ("today", state.orders.get_untracked().blocks),
        ("explore", state.analysis.get_untracked()),
    ];
    let [orders, analysis] = on_page.map(|(key, blocks)| {
        // Both are of the present settings, which a stale backtest is not.
        let blocks = if untrack(|| state.is_stale()) {
            Vec::new()
        } else {
            blocks
        };
        if !blocks.is_empty() {
            path::set(&mut whole.study, key, untrack(|| state.get(key)));
        }
        blocks
    });
    if orders.is_empty()
        && state.tab.get_untracked() == Tab::Trades
        && untrack(|| state.has_holdings())
    {
        state.tell(
            "This export has no orders, since they or the backtest are not up to date. Export \
             again when both are.",
        );
    }
    ([orders, backtest, analysis].concat(), whole.study_text())
}

fn workbook(state: State, ran: &Project, result: &StudyResult) {
    let sentences = views::backtest(result)
        .into_iter()
        .filter(|block| !block.sentences().is_empty());
    let (mut blocks, settings) = with_extras(
        state,
        ran,
        sentences
            .chain(all_tables(result).into_iter().map(Block::Table))
            .collect(),
    );
    let tables: Vec<_> = blocks.iter().filter_map(Block::table).collect();
    blocks.retain(|block| !block.sentences().is_empty());
    let mut request = ran.request(Task::Workbook(tracktree::base::json::to_text(&(
        tables, blocks,
    ))));
    (request.document, request.files) = (settings, Vec::new());
    spawn_local(async move {
        match host::ask("export", &request).await {
            Ok(Reply::Bytes(encoded)) => host::download_base64("result.xlsx", &encoded),
            Err(Stopped::Failed(error)) => state.tell(error),
            _ => {}
        }
    });
}
