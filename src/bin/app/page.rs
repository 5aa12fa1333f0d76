//! The frame of the page: the masthead, the set-up on the left and the results on the right.

use crate::state::State;
use crate::widgets::{action, forward, held, menu, picker};
use crate::{host, projects, results, runner, setup};
use leptos::{ev, prelude::*};
use tracktree::base::{Code, Note};
use tracktree::present::draw::Theme;
use tracktree::present::export::CAUTION;
use tracktree::projects::{Action, ImportIntent};
use tracktree::study::EXAMPLES;
use tracktree::study::simulated_example;
use wasm_bindgen::prelude::Closure;

pub fn page(start: Action) -> impl IntoView {
    let state = State::new(start);
    let on_display = Closure::<dyn Fn(bool)>::new(move |is_dark: bool| {
        state
            .theme
            .set(if is_dark { Theme::Dark } else { Theme::Light })
    });
    host::watch_display(&on_display.into_js_value());
    runner::run_on_change(state);
    let is_dragging = accept_drops(state);
    watch_comings_and_goings(state);
    host::ready();
    view! {
        {masthead(state)}
        <div class="desk">
            <main id="results">{results::results(state)}</main>
            <aside id="setup" aria-label="Set-up">
                <a class="button phone-only back" href="#results">"Results"</a>
                {setup::setup(state)}
            </aside>
        </div>
        <footer>
            "Your files stay in this browser: nothing is sent anywhere. " {CAUTION}
            " Example data from Kenneth R. French's data library. tracktree " {env!("CARGO_PKG_VERSION")} "."
        </footer>
        <div class="drop" hidden=move || !is_dragging.get()>"Drop your files"</div>
    }
}

fn watch_comings_and_goings(state: State) {
    // A tab may have stood open for weeks.
    for name in ["focus", "visibilitychange"] {
        window_event_listener_untyped(name, move |_| {
            state.day.set(host::day());
            state.look_at_storage();
        });
    }
    // A computer may wake on this tab without either event.
    window_event_listener_untyped("click", move |_| state.day.set(host::day()));
    window_event_listener_untyped("beforeunload", move |event| {
        if state.peek(|workspace, _| workspace.has_unstored_work()) {
            event.prevent_default();
        }
    });
}

fn accept_drops(state: State) -> RwSignal<bool> {
    let is_dragging = RwSignal::new(false);
    let has_files = |event: &ev::DragEvent| {
        event
            .data_transfer()
            .is_some_and(|data| data.types().includes(&"Files".into(), 0))
    };
    window_event_listener(ev::dragover, move |event| {
        if has_files(&event) {
            event.prevent_default();
            is_dragging.set(true);
        }
    });
    window_event_listener(ev::dragleave, move |event| {
        is_dragging.set(is_dragging.get_untracked() && event.related_target().is_some())
    });
    window_event_listener(ev::drop, move |event| {
        if has_files(&event) {
            // The box of holdings takes what is dropped on it.
            let is_taken = event.default_prevented();
            event.prevent_default();
            is_dragging.set(false);
            let Some(data) = event.data_transfer().filter(|_| !is_taken) else {
                return;
            };
            if let Some(folder) = host::dropped_folder(&data) {
                let text = format!(
                    "{folder} is a folder, so nothing was taken. Open it, and drop the files in \
                     it."
                );
                state.tell(Note::general(Code::CannotRead, text));
            } else if let Some(dropped) = held(state, data.files()) {
                state.dispatch(Action::Give(dropped, ImportIntent::More));
            }
        }
    });
    is_dragging
}

fn masthead(state: State) -> impl IntoView {
    let examples = EXAMPLES.iter().enumerate();
    let examples =
        examples.map(|(index, it)| forward(state, it.title(), Action::OpenExample(index)));
    let simulated = action("A simulated index of 300 stocks", move || {
        let files = simulated_example().map(|(name, text)| host::hold_text(name, &text));
        state.dispatch(Action::Give(files.into(), ImportIntent::OwnData));
    });
    let can_undo = state.watch(|workspace, _| workspace.can_undo());
    view! {
        <header class="masthead">
            <p class="brand"><b>"tracktree"</b><span>"Follow an index with few holdings, real costs and a floor"</span></p>
            <nav aria-label="Project">
                {picker(state, "Use my own data", "button primary", |files| Action::Give(files, ImportIntent::OwnData))}
                {menu("Examples", (examples.collect_view(), simulated))}
                {projects::project_menu(state)}
                {results::export_menu(state)}
                <button type="button" disabled=move || !can_undo.get() on:click=move |_| state.dispatch(Action::Undo)>"Undo"</button>
                <a class="button phone-only" href="#setup">"Set-up"</a>
                <a class="button quiet" href="manual/index.html">"Manual"</a>
                <button type="button" class="quiet" on:click=|_| host::toggle_theme()>
                    {move || if state.theme.get() == Theme::Dark { "Light" } else { "Dark" }}
                </button>
            </nav>
        </header>
    }
}
