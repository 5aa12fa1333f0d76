//! What the user knows of the benchmark beside its prices: its weights by date, and labels.

mod labels;
mod weights;

pub use labels::{LabelFile, Labels};
pub use weights::{Composition, IndexWeights, Member, WeightsFile};
