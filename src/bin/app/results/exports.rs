//! Downloads of the whole result.

use crate::host;
use crate::state::{State, Tab};
use crate::widgets::{action, menu};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::base::{Code, Note, json};
use tracktree::present::export::{all_tables, report_blocks, to_report};
use tracktree::present::{Block, views};
use tracktree::projects::Snapshot;
use tracktree::projects::workers::{Request, tasks};
use tracktree::study::StudyResult;

pub fn export_menu(state: State) -> impl IntoView {
    // A stale result goes out with the settings that made it.
    let export = move |label: &'static str, write: fn(State, &Snapshot, &StudyResult)| {
        action(label, move || {
            match (
                &*state.ran.read_untracked(),
                &*state.result.read_untracked(),
            ) {
                (Some(ran), Some(result)) => untrack(|| write(state, ran, result)),
                _ => state.tell(Note::general(
                    Code::NothingToExport,
                    "There is no result to export yet.",
                )),
            }
        })
    };
    let items = (
        export("Report (HTML)", report),
        export("Workbook (xlsx)", workbook),
        export("Result (JSON)", |_, _, result| {
            host::download_text("result.json", &json::to_text(result))
        }),
    );
    menu("Export", items)
}

/// The orders on the page, a backtest's blocks and the analysis that was run, and the study that
/// repeats them all.
fn with_extras(state: State, ran: &Snapshot, backtest: Vec<Block>) -> (Vec<Block>, String) {
    let mut whole = ran.clone();
    let orders = state
        .orders
        .read()
        .as_ref()
        .map(|orders| orders.0.view())
        .unwrap_or_default();
    let [orders, analysis] =
        [("today", orders), ("explore", state.analysis.get())].map(|(part, blocks)| {
            // Both are of the present settings, which a stale backtest is not.
            let blocks = if state.is_stale() { Vec::new() } else { blocks };
            if !blocks.is_empty() {
                whole.form.attach(part, state.get(part));
            }
            blocks
        });
    if orders.is_empty() && state.tab.get() == Tab::Trades && state.now.get().has_holdings() {
        let text = "This export has no orders, since they or the backtest are not up to date. \
                    Export again when both are.";
        state.tell(Note::general(Code::NothingToExport, text));
    }
    ([orders, backtest, analysis].concat(), whole.study_text())
}

fn report(state: State, ran: &Snapshot, result: &StudyResult) {
    let (blocks, settings) = with_extras(state, ran, report_blocks(result));
    host::download_text("report.html", &to_report(&ran.title(), &blocks, &settings));
}

fn workbook(state: State, ran: &Snapshot, result: &StudyResult) {
    let has_sentences = |block: &Block| !block.sentences().is_empty();
    let sentences = views::backtest(result).into_iter().filter(has_sentences);
    let tables = all_tables(result).into_iter().map(Block::Table);
    let (mut blocks, document) = with_extras(state, ran, sentences.chain(tables).collect());
    let tables = blocks.iter().filter_map(Block::table).collect();
    blocks.retain(has_sentences);
    let request = Request {
        document,
        ..Request::on_files(&[], tasks::Workbook { tables, blocks })
    };
    spawn_local(async move {
        match host::ask("export", request).await {
            Some(Ok(encoded)) => host::download_base64("result.xlsx", &encoded),
            Some(Err(error)) => state.tell(error.to_note()),
            None => {}
        }
    });
}
