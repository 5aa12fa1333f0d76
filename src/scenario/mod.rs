//! A window of the past to a tree.

mod gbm;
mod generate;
mod random;
mod recipe;
mod tree;

pub use generate::generate;
pub use random::Random;
pub use recipe::{Children, Method, Recipe, Scenarios, WindowMode};
pub use tree::{Branch, MAX_STAGES, Tree, check_size};
