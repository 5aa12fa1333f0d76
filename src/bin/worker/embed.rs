//! The worker that other sites start with: the lean one, and drawing.

mod bindings;

fn main() {}
