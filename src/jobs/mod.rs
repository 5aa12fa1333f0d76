//! What a worker does for a page, as plain values that know no browser.

#[cfg(feature = "embedding")]
mod embedding;
mod engine;
mod messages;
mod part;

pub use engine::Engine;
pub use messages::{Batch, Reply, Request, Task, Update};
pub use part::Part;
