//! What is reported of decisions: each date's step, the measures, and the benchmark's basket.

pub mod basket;
pub mod metrics;
pub mod significance;
pub mod step;
