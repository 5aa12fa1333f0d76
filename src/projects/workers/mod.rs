//! What a worker does for a page, as plain values that know no browser.

mod engine;
mod messages;
mod part;

pub use engine::Engine;
pub use messages::{Reply, Request, Task, Update};
