//! The Project menu, and what the page says about keeping the user's work.

mod sheet;

pub use sheet::sheet;

use crate::host;
use crate::state::State;
use crate::widgets::{action, forward, menu, picker, sentences};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::base::{Code, Day, Note, counted};
use tracktree::present::export::table_html;
use tracktree::present::views::positions_as_read;
use tracktree::projects::{Action, Answer, ImportIntent, Prompt, SaveStatus};

fn save(state: State) {
    let request = state.peek(|_, project| project.saving());
    spawn_local(async move {
        match host::ask("project", request).await {
            Some(Ok(text)) => {
                host::download_text("project.tracktree", &text);
                state.dispatch(Action::Saved);
            }
            Some(Err(error)) => state.tell(error.to_note()),
            None => {}
        }
    });
}

pub fn save_button(state: State) -> AnyView {
    action("Save a file", move || save(state))
}

fn share(state: State) {
    let (settings, had_holdings) = state.now.read_untracked().for_sharing();
    let link = host::share_link(&settings.document().to_string());
    let start = if had_holdings {
        ". It starts from the same wealth, all in cash"
    } else {
        ""
    };
    let text =
        format!("This link holds the settings, and none of your prices or holdings{start}: {link}");
    state.tell(Note::general(Code::LinkCopied, text));
}

pub fn project_menu(state: State) -> impl IntoView {
    let listed = state.watch(|workspace, _| {
        let listed = workspace.listed().into_iter();
        listed
            .map(|(project, name)| (project.id.clone(), name))
            .collect::<Vec<_>>()
    });
    let choice = move |(id, name): (String, String)| {
        let is_open = (id == state.project_id.get()).then_some("true");
        let switch = move |_| state.dispatch(Action::Switch(id.clone()));
        view! { <button type="button" class="project" aria-current=is_open on:click=switch>{name}</button> }
    };
    let study = move || host::download_text("study.json", &state.now.read_untracked().study_text());
    let items = (
        move || listed.get().into_iter().map(choice).collect_view(),
        action("Projects and earlier states…", move || {
            state.shows_projects.set(true)
        }),
        view! { <hr/> },
        forward(
            state,
            "Add another account",
            Action::Accounts(tracktree::projects::AccountEdit::Add),
        ),
        action("Save the project, with its data", move || save(state)),
        action("Save the study alone, for the command line", study),
        picker(state, "Open a project or a study", "button", |files| {
            Action::Give(files, ImportIntent::OwnData)
        }),
        action("Copy a link to these settings", move || share(state)),
        view! { <hr/> },
        forward(state, "Forget what this browser stores", Action::ForgetAll),
    );
    menu("Project", items)
}

/// What a reload would find of the open project.
pub fn save_status(state: State) -> impl IntoView {
    let save_status = state.watch(|workspace, _| workspace.save_status());
    let may_be_evicted = state.watch(|workspace, _| workspace.may_be_evicted());
    let words = move || match save_status.get() {
        SaveStatus::OnlyLookedAt => "Not stored until you change it",
        SaveStatus::Storing => "Storing…",
        SaveStatus::Stored if may_be_evicted.get() => "Stored, but this browser may clear it",
        SaveStatus::Stored => "Stored in this browser",
        SaveStatus::Unread | SaveStatus::Failed(_) => "Not stored",
    };
    let way_back =
        state.watch(|workspace, _| workspace.way_back().map(|it| (it.id.clone(), it.name())));
    // The browser may hold the only copy of an account.
    let saved = state.watch(|_, project| project.now().has_history().then_some(project.saved_at));
    let age = move || {
        saved.get().map(
            |at| match at.map(|at| state.day.get().0 - Day::from_unix(at).0) {
                None => "Never saved to a file".into(),
                Some(..=0) => "Saved to a file today".into(),
                Some(days) => format!("Saved to a file {} ago", counted(days as usize, "day")),
            },
        )
    };
    let back = move |(id, name)| forward(state, format!("Back to {name}"), Action::Switch(id));
    view! {
        <p class="keeping">
            <span id="keeping" data-stored=move || save_status.get() == SaveStatus::Stored>{words}</span>
            {move || age().map(|words: String| view! { <span id="saved">{words}</span> })}
            {move || (may_be_evicted.get() || saved.get().is_some()).then(|| save_button(state))}
            {move || way_back.get().map(back)}
        </p>
    }
}

/// A broker's export beside what it would replace.
fn as_read(state: State, answer: &Answer) -> Option<AnyView> {
    let Answer::Hold(list) = answer else {
        return None;
    };
    let html = table_html(
        &positions_as_read(list, state.now.read_untracked().today()?),
        state.theme.get_untracked(),
    );
    Some(view! {
        <p>{sentences(&list.notes)}</p>
        <div class="table as-read" tabindex="0" role="group" aria-label="The file as it is read" inner_html=html></div>
    }.into_any())
}

/// The workspace's question, its notice, and why changes are not being stored.
pub fn messages(state: State) -> impl IntoView {
    let prompt = state.watch(|workspace, _| workspace.prompt().cloned());
    let question = move |prompt: Prompt| {
        let answers = prompt.answers.iter().enumerate();
        let answers =
            answers.map(|(at, answer)| forward(state, answer.label(), Action::Answer(Some(at))));
        request_animation_frame(|| host::reveal("prompt"));
        view! {
            <div class="message prompt" role="alert" data-key="prompt" tabindex="-1">
                <p>{sentences(std::slice::from_ref(&prompt.note))}</p>
                {prompt.answers.first().and_then(|answer| as_read(state, answer))}
                <div class="actions">
                    {answers.collect_view()}
                    {forward(state, "Change nothing", Action::Answer(None))}
                </div>
            </div>
        }
    };
    let message = |notes: &[Note], button: AnyView| {
        view! { <div class="message" role="status"><p>{sentences(notes)}</p>{button}</div> }
    };
    let notice = state.watch(|workspace, _| workspace.notice().to_vec());
    let notice = move || {
        let notes = Some(notice.get()).filter(|notes| !notes.is_empty())?;
        Some(message(&notes, forward(state, "Dismiss", Action::Dismiss)))
    };
    let fault = state.watch(|workspace, _| workspace.storage_fault());
    let fault = move || Some(message(&[fault.get()?.note()], save_button(state)));
    (move || prompt.get().map(question), notice, fault)
}
