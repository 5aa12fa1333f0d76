//! The past to what is expected: a window of returns to a scenario tree, or to the benchmark's
//! basket and a risk model.

mod basket;
mod generate;
mod history;
mod index;
mod method;
mod random;
mod recipe;
mod risk;
mod sample;
mod stress;
mod tree;
mod volatility;

pub use generate::generate;
pub use history::History;
pub use index::IndexModel;
pub use random::Random;
pub use recipe::{BenchmarkAs, Children, Method, Recipe, Sampling, Scenarios, WindowMode};
pub use stress::{Shock, Stress, StressRow};
pub use tree::{Branch, MAX_STAGES, Tree, check_size};
pub use volatility::log_return;
