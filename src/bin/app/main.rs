//! The page. It shows the library's state, and forwards what the user does as actions.
//!
//! A module uses only those before it: `host`, `state`, `runner`, `widgets`, `projects`, `setup`,
//! `results`, `page`.
//!
//! It has the lean engine in it too, and serves as its own first worker. The two share a third of
//! their code, which is then downloaded once.
#![cfg_attr(not(target_arch = "wasm32"), no_main)]
#![cfg(target_arch = "wasm32")]

#[path = "../worker/bindings.rs"]
mod bindings;
mod host;
mod page;
mod projects;
mod results;
mod runner;
mod setup;
mod state;
mod widgets;

fn main() {
    // In a worker, the message loop calls the engine.
    if web_sys::window().is_none() {
        return;
    }
    wasm_bindgen_futures::spawn_local(async {
        let start = host::start().await;
        leptos::mount::mount_to_body(move || page::page(start));
    });
}
