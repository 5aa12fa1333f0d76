//! What a user can do to their projects, and what a page asks of its workers.

pub mod workers;
