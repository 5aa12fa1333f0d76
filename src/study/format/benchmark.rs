//! What a study follows: one series, or a blend of several.

use crate::base::json::{file_format, plain_number};
use crate::base::{Code, Error, Result, in_percent, require};
use std::collections::BTreeMap;

file_format! {
    #[serde(untagged, expecting = "the name of a series, or a share for each of several, such as {{\"SPY\": 0.6, \"AGG\": 0.4}}")]
    pub enum Benchmark {
        Series(String),
        Blend(BTreeMap<String, f64>),
        /// Where none is given, it is the members of `data.weights` at their weights.
        Members,
    }
}

impl Default for Benchmark {
    fn default() -> Self {
        Self::Series(String::new())
    }
}

impl Benchmark {
    pub fn members() -> Self {
        Self::Members
    }

    /// New data has none until one is chosen.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The names of its series.
    pub fn names(&self) -> Vec<&String> {
        match self {
            Self::Series(name) => vec![name],
            Self::Blend(shares) => shares.keys().collect(),
            Self::Members => Vec::new(),
        }
    }

    /// Whether it is this series alone. The parts of a blend may be held.
    pub fn is(&self, name: &str) -> bool {
        matches!(self, Self::Series(own) if own == name)
    }

    /// Each part of a blend with its share; none for one series.
    pub fn parts(&self) -> Result<Vec<(&String, f64)>> {
        match self {
            Self::Blend(shares) => checked_shares(shares, "data.benchmark"),
            _ => Ok(Vec::new()),
        }
    }
}

/// Those of a blend's or a mix's shares that are above zero. They must sum to 1.
pub fn checked_shares<'a>(
    shares: &'a BTreeMap<String, f64>,
    key: &str,
) -> Result<Vec<(&'a String, f64)>> {
    for share in shares.values() {
        require(
            key,
            *share,
            0.0..=1.0,
            in_percent("shares from 0 to 100%", 0.6),
        )?;
    }
    let sum: f64 = shares.values().sum();
    if (sum - 1.0).abs() > 1e-6 {
        let cause = format!("the shares sum to {}%", plain_number(100.0 * sum + 0.0));
        return Err(Error::at_key(
            Code::WeightsDoNotSum,
            key,
            cause,
            in_percent("Make them sum to 100%", 0.6),
        ));
    }
    Ok(shares
        .iter()
        .filter(|it| *it.1 > 0.0)
        .map(|(name, share)| (name, *share))
        .collect())
}

impl std::fmt::Display for Benchmark {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Series(name) => f.write_str(name),
            Self::Members => f.write_str("the index"),
            Self::Blend(shares) => {
                let part = |(name, share): (&String, &f64)| {
                    format!("{}% {name}", plain_number(100.0 * share))
                };
                f.write_str(&Vec::from_iter(shares.iter().map(part)).join(" + "))
            }
        }
    }
}
