//! The worker that the first chart needs on other sites: the engine without its `extras`.

mod bindings;

fn main() {}
