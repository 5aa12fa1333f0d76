//! The past to what is expected: a window of returns to a scenario tree.

mod generate;
mod history;
mod method;
mod random;
mod recipe;
mod stress;
mod tree;
mod volatility;

pub use generate::generate;
pub use history::History;
pub use random::Random;
pub use recipe::{Children, Method, Recipe, Sampling, Scenarios, WindowMode};
pub use stress::{Shock, Stress, StressRow};
pub use tree::{Branch, MAX_STAGES, Tree, check_size};
pub use volatility::log_return;
