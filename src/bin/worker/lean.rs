//! The worker that the first chart needs, on this site and on others: the engine without its `extras`.

mod bindings;

fn main() {}
