//! Several accounts under one model.
use super::tasks::Today;
use crate::base::json::file_format;
use crate::portfolio::{CostRates, Limits, Tax};
use serde::{Deserialize, Deserializer};

file_format! {
    /// One of several accounts. Its `tax`, `limits` and `costs` replace the study's, and null is none.
    #[derive(Default)]
    pub struct AccountFile {
        pub name: String,
        /// Accounts with the same one are one taxpayer's, so the wash-sale rule spans them.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub household: Option<String>,
        /// false: it gets no orders, and only its trades count for its household.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub managed: Option<bool>,
        #[serde(default, deserialize_with = "given", skip_serializing_if = "Option::is_none")]
        pub tax: Option<Option<Tax>>,
        #[serde(default, deserialize_with = "given", skip_serializing_if = "Option::is_none")]
        pub limits: Option<Option<Limits>>,
        #[serde(default, deserialize_with = "given", skip_serializing_if = "Option::is_none")]
        pub costs: Option<Option<CostRates>>,
        /// What it holds. One account may leave it out, and then has the study's.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub today: Option<Today>,
    }
}

/// Tells a null from a key that is absent.
fn given<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    reader: D,
) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(reader).map(Some)
}

impl AccountFile {
    /// The keys that are null.
    pub(super) fn nulls(&self) -> impl Iterator<Item = &'static str> {
        let keys = [
            ("tax", self.tax == Some(None)),
            ("limits", self.limits == Some(None)),
            ("costs", self.costs == Some(None)),
        ];
        keys.into_iter().filter(|key| key.1).map(|key| key.0)
    }

    pub fn is_managed(&self) -> bool {
        self.managed != Some(false)
    }
}
