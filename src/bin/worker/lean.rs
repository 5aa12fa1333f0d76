//! The worker that the first chart needs: the engine without its `extras`.

mod bindings;

fn main() {}
