//! The studies and the data that come with the product.

pub mod files;
pub mod simulated;
