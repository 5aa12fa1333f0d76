//! The page. It shows the library's state, and forwards what the user does as actions.
//!
//! A module uses only those before it: `host`, `state`, `runner`, `widgets`, `projects`, `setup`,
//! `results`, `page`.
#![cfg_attr(not(target_arch = "wasm32"), no_main)]
#![cfg(target_arch = "wasm32")]

mod host;
mod page;
mod projects;
mod results;
mod runner;
mod setup;
mod state;
mod widgets;

fn main() {
    wasm_bindgen_futures::spawn_local(async {
        let start = host::start().await;
        leptos::mount::mount_to_body(move || page::page(start));
    });
}
