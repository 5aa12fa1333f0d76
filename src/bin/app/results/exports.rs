//! Downloads of the whole result.

use crate::host::{self, Stopped};
use crate::page::{action, menu};
use crate::state::{Project, State};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::jobs::{Reply, Task};
use tracktree::report::export::{all_tables, report_blocks, to_report};
use tracktree::report::{Block, StudyResult, views};

pub fn export_menu(state: State) -> impl IntoView {
    // A stale result goes out with the settings that made it.
    let export = move |label: &'static str, write: fn(State, &Project, &StudyResult)| {
        action(label, move || match state.result.read_untracked().as_ref() {
            Some(result) => write(state, &state.ran.read_untracked(), result),
            None => state.tell("There is no result to export yet."),
        })
    };
    let report = |state: State, ran: &Project, result: &StudyResult| {
        host::download_text(
            "report.html",
            &to_report(
                &ran.title(),
                &[report_blocks(result), state.analysis.get_untracked()].concat(),
                &ran.study_text(),
            ),
        )
    };
    let json =
        |_, _: &Project, result: &StudyResult| host::download_text("result.json", &tracktree::json::to_text(result));
    menu(
        "Export",
        (export("Report (HTML)", report), export("Workbook (xlsx)", workbook), export("Result (JSON)", json)),
    )
}

fn workbook(state: State, ran: &Project, result: &StudyResult) {
    let blocks: Vec<_> = views::backtest(result)
        .into_iter()
        .filter(|block| !matches!(block, Block::Chart(_) | Block::Table(_)))
        .collect();
    let tables: Vec<_> =
        all_tables(result).into_iter().chain(state.analysis.read_untracked().iter().filter_map(Block::table)).collect();
    let mut request = ran.request(Task::Workbook(tracktree::json::to_text(&(tables, blocks))));
    (request.document, request.files) = (ran.study_text(), Vec::new());
    spawn_local(async move {
        match host::ask("export", &request).await {
            Ok(Reply::Bytes(encoded)) => host::download_base64("result.xlsx", &encoded),
            Err(Stopped::Failed(error)) => state.tell(error),
            _ => {}
        }
    });
}
