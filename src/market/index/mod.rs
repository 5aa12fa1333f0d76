//! What the user knows of the benchmark beside its prices: its weights by date, and labels.

mod labels;
mod tickers;
mod weights;

pub use labels::{LabelFile, Labels};
pub use tickers::match_name;
pub use weights::{Composition, IndexWeights, WeightsFile};
