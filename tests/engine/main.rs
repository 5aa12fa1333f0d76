//! The native tests, in one program so that it links once.
#![cfg(not(target_arch = "wasm32"))]

mod bad_input;
mod books;
mod command_line;
mod generators;
mod measures;
mod optima;
mod reading;
mod referees;
mod reference;
mod support;
