//! The worker with the engine's `extras`, which a page loads when a job first needs them.

mod bindings;

fn main() {}
