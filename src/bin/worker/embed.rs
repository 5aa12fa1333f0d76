//! The worker that other sites start with: the lean one, with drawing and single decisions.

mod bindings;

fn main() {}
