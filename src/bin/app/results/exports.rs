//! Downloads of the whole result.

use crate::host;
use crate::state::{State, Tab};
use crate::widgets::field::checkbox;
use crate::widgets::{action, menu};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::base::{Code, Note, json};
use tracktree::present::export::{REPORT_PARTS, all_tables, report_blocks, to_report};
use tracktree::present::{Block, views};
use tracktree::projects::Snapshot;
use tracktree::projects::workers::{Request, tasks};
use tracktree::study::StudyResult;

/// The last argument has the parts that are left out of a report.
type Write = fn(State, &Snapshot, &StudyResult, &[&str]);

/// The parts of a report that other tabs have, each with its key in the study.
const FROM_TABS: [(&str, &str); 3] = [
    (ORDERS, "today"),
    ("Outlook", "outlook"),
    ("Analysis", "explore"),
];

const ORDERS: &str = "Today's orders";
const APPENDIX: &str = "The settings, as JSON";

pub fn export_menu(state: State) -> impl IntoView {
    // Holdings go into a report only when the user ticks them.
    let left_out = RwSignal::new(vec![ORDERS]);
    // A stale result goes out with the settings that made it.
    let export = move |label: &'static str, write: Write| {
        action(label, move || {
            match (
                &*state.ran.read_untracked(),
                &*state.result.read_untracked(),
            ) {
                (Some(ran), Some(result)) => {
                    untrack(|| write(state, ran, result, &left_out.read()))
                }
                _ => state.tell(Note::general(
                    Code::NothingToExport,
                    "There is no result to export yet.",
                )),
            }
        })
    };
    let choice = move |part: &'static str| {
        checkbox(
            part.into(),
            move || !left_out.read().contains(&part),
            move |is_on| {
                left_out.update(|parts| {
                    parts.retain(|known| *known != part);
                    parts.extend((!is_on).then_some(part));
                })
            },
        )
    };
    // A part that cannot be had now is not offered, so nothing that is ticked is left out.
    let offered = Memo::new(move |_| {
        let is_ready = [
            state.orders.read().is_some(),
            !state.outlook.read().is_empty(),
            !state.analysis.read().is_empty(),
        ];
        let ready = FROM_TABS
            .into_iter()
            .zip(is_ready)
            .filter(|it| it.1 && !state.is_stale());
        Vec::from_iter(
            REPORT_PARTS
                .into_iter()
                .chain(ready.map(|it| it.0.0))
                .chain([APPENDIX]),
        )
    });
    let parts = move || offered.get().into_iter().map(choice).collect_view();
    let items = (
        export("Report (HTML)", report),
        view! { <fieldset><legend>"After its summary, the report has"</legend>{parts}</fieldset><hr/> },
        export("Workbook (xlsx)", workbook),
        export("Result (JSON)", |_, _, result, _| {
            host::download_text("result.json", &json::to_text(result))
        }),
    );
    menu("Export", items)
}

/// A backtest's blocks, then what other tabs have on the page, and the study that repeats them all.
fn with_extras(
    state: State,
    ran: &Snapshot,
    mut all: Vec<Block>,
    left_out: &[&str],
) -> (Vec<Block>, String) {
    let mut whole = ran.clone();
    let orders = state
        .orders
        .read()
        .as_ref()
        .map(|orders| orders.0.view())
        .unwrap_or_default();
    // They are of the present settings, which a stale backtest is not.
    let orders = if state.is_stale() { Vec::new() } else { orders };
    let shown = [orders.clone(), state.outlook.get(), state.analysis.get()];
    for ((title, key), blocks) in FROM_TABS.into_iter().zip(shown) {
        if !blocks.is_empty() && !state.is_stale() && !left_out.contains(&title) {
            whole.form.attach(key, state.get(key));
            all.push(Block::Heading(title.into()));
            all.extend(blocks);
        }
    }
    if orders.is_empty() && state.tab.get() == Tab::Trades && !left_out.contains(&ORDERS) {
        let text = "This export has no orders, since they or the backtest are not up to date. \
                    Export again when both are.";
        state.tell(Note::general(Code::NothingToExport, text));
    }
    (all, whole.study_text())
}

fn report(state: State, ran: &Snapshot, result: &StudyResult, left_out: &[&str]) {
    let backtest = report_blocks(result, |part| !left_out.contains(&part));
    let (blocks, settings) = with_extras(state, ran, backtest, left_out);
    host::download_text(
        "report.html",
        &to_report(
            &ran.title(),
            &blocks,
            if left_out.contains(&APPENDIX) {
                ""
            } else {
                &settings
            },
        ),
    );
}

fn workbook(state: State, ran: &Snapshot, result: &StudyResult, left_out: &[&str]) {
    let has_sentences = |block: &Block| !block.sentences().is_empty();
    let sentences = views::backtest(result).into_iter().filter(has_sentences);
    let tables = all_tables(result).into_iter().map(Block::Table);
    let (mut blocks, document) =
        with_extras(state, ran, sentences.chain(tables).collect(), left_out);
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
