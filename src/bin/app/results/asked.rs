//! Blocks that a worker makes on request, such as today's orders.

use super::blocks::awaited_blocks;
use crate::host::{self, Stopped};
use crate::state::{Answer, State};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tracktree::Error;
use tracktree::present::Block;
use tracktree::projects::workers::{Reply, Request};

pub enum Wanted {
    Nothing,
    /// What is shown is out of date, and its successor cannot be asked for yet.
    Later,
    Now(Request),
}

/// Shows what a worker makes of a request, and asks again whenever that changes. `current` is empty while it waits.
pub fn asked_blocks(
    state: State,
    channel: &'static str,
    current: RwSignal<Answer>,
    wanted: impl Fn() -> Wanted + 'static,
) -> impl IntoView {
    let (shown, is_waiting, is_asking) = (
        RwSignal::new(Vec::new()),
        RwSignal::new(false),
        RwSignal::new(false),
    );
    let show = move |blocks: Vec<Block>, error: Option<Error>| {
        shown.set(blocks);
        state.tab_error.set(error);
    };
    on_cleanup(move || {
        host::cancel(channel);
        state.tab_error.set(None);
    });
    Effect::new(move || {
        host::cancel(channel);
        current.set(Answer::default());
        let wanted = wanted();
        is_waiting.set(!matches!(wanted, Wanted::Nothing));
        is_asking.set(matches!(wanted, Wanted::Now(_)));
        let request = match wanted {
            Wanted::Nothing => return show(Vec::new(), None),
            Wanted::Later => return,
            Wanted::Now(request) => request,
        };
        spawn_local(async move {
            let (blocks, next_today, error) = match host::ask(channel, &request).await {
                Ok(Reply::Blocks(blocks)) => (blocks, None, None),
                Ok(Reply::Orders(blocks, next_today)) => {
                    (blocks, serde_json::from_str(&next_today).ok(), None)
                }
                Err(Stopped::Failed(error)) => (
                    vec![Block::Warning(state.as_typed(&error))],
                    None,
                    Some(error),
                ),
                _ => return,
            };
            show(blocks.clone(), error);
            current.set(Answer { blocks, next_today });
            is_waiting.set(false);
        });
    });
    view! {
        <p class="hint" hidden=move || !is_asking.get() || !shown.read().is_empty()>"Working it out…"</p>
        <div class:stale=is_waiting aria-busy=move || is_waiting.get().to_string()>{awaited_blocks(state, is_waiting, move || shown.get())}</div>
    }
}
