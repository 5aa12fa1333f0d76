pub mod error;
pub mod json;
pub mod market;
pub mod model;
pub mod scenario;
pub mod solve;
