//! The native tests, in one program so that it links once.
#![cfg(not(target_arch = "wasm32"))]

mod bad_input;
mod books;
mod ceilings;
mod coded;
mod command_line;
mod editing;
mod exploring;
mod exports;
mod floors;
mod floors_today;
mod generators;
mod inside;
mod interest;
mod interface;
mod limits;
mod manual;
mod measures;
mod names;
mod one_decision;
mod optima;
mod orders;
mod projects;
mod random_files;
mod reading;
mod referees;
mod reference;
mod sharing;
mod solved;
mod stored;
mod stresses;
mod structure;
mod support;
mod tracking;
mod visits;
