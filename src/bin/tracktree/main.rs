//! The command line: results to standard output, everything else to standard error.

mod accounts;
mod arguments;
mod commands;
mod exports;
mod files;
mod manifest;
mod progress;

use clap::Parser;
use std::process::ExitCode;
use tracktree::ErrorKind;

fn main() -> ExitCode {
    match commands::execute(arguments::Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            files::say_error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Input {
                2
            } else {
                1
            })
        }
    }
}
