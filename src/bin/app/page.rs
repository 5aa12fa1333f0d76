//! The frame of the page: the masthead, the set-up on the left and the results on the right.

use crate::state::State;
use crate::{files, host, keeping, results, runner, setup};
use leptos::{ev, prelude::*};
use tracktree::present::draw::Theme;
use tracktree::present::export::CAUTION;
use tracktree::study::EXAMPLES;
use wasm_bindgen::prelude::Closure;

pub fn page() -> impl IntoView {
    let state = State::new();
    let on_display = Closure::<dyn Fn(bool)>::new(move |is_dark: bool| {
        state
            .theme
            .set(if is_dark { Theme::Dark } else { Theme::Light })
    });
    host::watch_display(&on_display.into_js_value());
    runner::run_on_change(state);
    keeping::restore_and_remember(state);
    let is_dragging = accept_drops(state);
    watch_comings_and_goings(state);
    host::ready();
    view! {
        {masthead(state)}
        <div class="desk">
            <main>{results::results(state)}</main>
            <aside id="setup" aria-label="Set-up">{setup::setup(state)}</aside>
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
            leptos::task::spawn_local(keeping::look_for_other_tabs_changes(state));
        });
    }
    // A computer may wake on this tab without either event.
    window_event_listener_untyped("click", move |_| state.day.set(host::day()));
    window_event_listener_untyped("beforeunload", move |event| {
        if state.holdings_draft.read_untracked().is_some() {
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
            event.prevent_default();
            is_dragging.set(false);
            let Some(data) = event.data_transfer() else {
                return;
            };
            if let Some(folder) = host::dropped_folder(&data) {
                state.tell(format!(
                    "{folder} is a folder, so nothing was taken. Open it, and drop the files in \
                     it."
                ));
            } else if let Some(dropped) = files::held(state, data.files()) {
                files::receive(state, dropped, false);
            }
        }
    });
    is_dragging
}

/// A button with a list of actions under it. The host closes it after a choice.
pub fn menu(label: &'static str, items: impl IntoView + 'static) -> impl IntoView {
    view! { <details class="menu"><summary>{label}</summary><div class="menu-items">{items}</div></details> }
}

pub fn action(label: impl Into<String>, act: impl Fn() + 'static) -> AnyView {
    view! { <button type="button" on:click=move |_| act()>{label.into()}</button> }.into_any()
}

fn masthead(state: State) -> impl IntoView {
    let examples = EXAMPLES
        .iter()
        .map(|example| action(example.title(), move || files::open_example(state, example)));
    view! {
        <header class="masthead">
            <p class="brand"><b>"tracktree"</b><span>"Follow an index with few holdings, real costs and a floor"</span></p>
            <nav aria-label="Project">
                {files::picker(state, "Use my own data", "button primary", move |given| files::receive(state, given, true))}
                {menu("Examples", examples.collect_view())}
                {keeping::project_menu(state)}
                {results::export_menu(state)}
                <button type="button" disabled=move || state.history.with(Vec::is_empty) on:click=move |_| state.undo()>"Undo"</button>
                <a class="button phone-only" href="#setup">"Set-up"</a>
                <a class="button quiet" href="manual/index.html">"Manual"</a>
                <button type="button" class="quiet" on:click=|_| host::toggle_theme()>
                    {move || if state.theme.get() == Theme::Dark { "Light" } else { "Dark" }}
                </button>
            </nav>
        </header>
    }
}
