//! The page.
#![cfg_attr(not(target_arch = "wasm32"), no_main)]
#![cfg(target_arch = "wasm32")]

mod downloads;
mod errors;
mod files;
mod host;
mod keeping;
mod new_data;
mod new_day;
mod page;
mod results;
mod runner;
mod setup;
mod state;

fn main() {
    leptos::mount::mount_to_body(page::page);
}
