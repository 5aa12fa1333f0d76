//! A local search over orders that can be placed.
//!
//! A `OrderDraft` is a list of orders with its score, and can score a change of one order in constant
//! time. `moves` proposes such changes. `descent` takes those that gain, and where none does, it
//! forces one and lets others make up for it: that is how a share is swapped for others, or an order
//! dropped for its fee. Work is counted, not timed, so results repeat.

mod descent;
mod draft;
mod moves;
mod score;
mod start;

pub use descent::descend;
pub use draft::{OrderDraft, OrderProblem};
pub use score::OrderScore;
pub use start::rounded;
