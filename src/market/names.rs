//! The one way in which a name in a file or a study is matched to an asset.
//!
//! A match is sure if only the case or the separators differ, or if an identifier or the user says
//! so. It is loose if an exchange or a separator is left out on one side: that is taken and noted,
//! unless another name means the same asset. It is doubtful if the two may well be different
//! securities, and is then taken only on the user's word, or where a whole list is written so.

use super::ticker::Ticker;
use crate::base::{Note, Result, index_of, listing, note};
use std::collections::BTreeMap;

/// The short tickers with classes of common shares, which funds write without a separator.
const WITH_CLASSES: &str =
    "BRK BF LEN HEI MOG GEF BIO TAP MKC STZ WSO CRD JW LGF PBR AKO HVT BH AGM GTN RDS BT";
/// Stands for a key that several assets have, or that the user has said is none of them.
const NO_ASSET: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NameMatch {
    Sure(usize),
    Loose(usize),
    Doubtful(usize),
    /// The user has said that it is none of the assets.
    Other,
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    assets: Vec<String>,
    /// The place of the asset that has each key. A key's first letter says which kind it is.
    keys: BTreeMap<String, usize>,
}

impl NameMatch {
    pub fn place(self) -> Option<usize> {
        match self {
            Self::Sure(place) | Self::Loose(place) => Some(place),
            _ => None,
        }
    }
}

impl Names {
    /// `answers` are a study's `data.names`.
    pub fn new(assets: &[String], answers: &BTreeMap<String, String>) -> Self {
        let mut names = Self {
            assets: assets.to_vec(),
            keys: BTreeMap::new(),
        };
        for (place, name) in assets.iter().enumerate() {
            let ticker = Ticker::parse(name);
            names.add('=', name, place);
            names.add('s', &ticker.spelling(), place);
            names.add('l', &ticker.letters(), place);
            names.add('r', &ticker.root, place);
        }
        for (name, asset) in answers {
            names.add('a', name, names.get('=', asset).unwrap_or(NO_ASSET));
        }
        names
    }

    fn add(&mut self, kind: char, key: &str, place: usize) {
        let known = self.keys.entry(format!("{kind}{key}")).or_insert(place);
        if *known != place {
            *known = NO_ASSET;
        }
    }

    fn get(&self, kind: char, key: &str) -> Option<usize> {
        let place = self.keys.get(&format!("{kind}{key}")).copied();
        place.filter(|place| *place != NO_ASSET && !key.is_empty())
    }

    /// Lets an ISIN, a CUSIP or a SEDOL stand for an asset.
    pub fn identify(&mut self, place: usize, identifier: &str) {
        let identifier = identifier.to_ascii_uppercase();
        self.add('i', &identifier, place);
        // An American or Canadian ISIN is the CUSIP between a country and a check digit.
        let is_american = identifier.starts_with("US") || identifier.starts_with("CA");
        if let Some(cusip) = identifier
            .get(2..11)
            .filter(|_| is_american && identifier.len() == 12)
        {
            self.add('i', cusip, place);
        }
    }

    pub fn identified(&self, identifier: &str) -> Option<usize> {
        let identifier = identifier.trim().to_ascii_uppercase();
        let cusip = identifier
            .strip_prefix("US")
            .filter(|rest| rest.len() == 10);
        self.get('i', &identifier)
            .or_else(|| self.get('i', cusip?.get(..9)?))
    }

    pub fn find(&self, name: &str) -> NameMatch {
        if let Some(place) = self.get('=', name) {
            return NameMatch::Sure(place);
        }
        if self.keys.contains_key(&format!("a{name}")) {
            return self
                .get('a', name)
                .map_or(NameMatch::Other, NameMatch::Sure);
        }
        let given = Ticker::parse(name);
        if let Some(place) = self
            .get('s', &given.spelling())
            .or_else(|| self.identified(name))
        {
            return NameMatch::Sure(place);
        }
        let Some(place) = self
            .get('r', &given.root)
            .or_else(|| self.get('l', &given.letters()))
        else {
            return NameMatch::Unknown;
        };
        let asset = Ticker::parse(&self.assets[place]);
        let is_same_market = match (given.exchange, asset.exchange) {
            (Some(one), Some(other)) if one != other => return NameMatch::Unknown,
            // Among prices, a bare ticker is most often an American one.
            (Some(exchange), None) => exchange.is_american(),
            _ => true,
        };
        let is_same_class = match (given.short_class(), asset.short_class()) {
            _ if given.root == asset.root => true,
            (Some((company, _)), None) => WITH_CLASSES.split(' ').any(|it| it == company),
            (None, Some((_, class))) => ["A", "B", "C"].contains(&class),
            (one, _) => one.is_none(),
        };
        match is_same_market && is_same_class {
            true => NameMatch::Loose(place),
            false => NameMatch::Doubtful(place),
        }
    }

    /// The same for names that stand in one list, where two securities must not become one.
    pub fn find_all(&self, names: &[String]) -> Vec<NameMatch> {
        let mut found: Vec<NameMatch> = names.iter().map(|name| self.find(name)).collect();
        // Where a whole list differs in one way, such as by its exchanges, that is how it is written.
        let doubts = found
            .iter()
            .filter(|it| matches!(it, NameMatch::Doubtful(_)))
            .count();
        let is_a_convention = doubts >= 3
            && 2 * doubts > found.iter().filter(|it| **it != NameMatch::Unknown).count();
        let mut claims = vec![(None, false); self.assets.len()];
        for (name, found) in names.iter().zip(&mut found) {
            if let NameMatch::Doubtful(place) = *found
                && is_a_convention
            {
                *found = NameMatch::Loose(place);
            }
            if let Some(place) = found.place() {
                let (first, is_contested) = &mut claims[place];
                *is_contested |= !first.get_or_insert(name).eq_ignore_ascii_case(name);
            }
        }
        for found in &mut found {
            match *found {
                NameMatch::Loose(place) if claims[place].1 => *found = NameMatch::Unknown,
                NameMatch::Doubtful(place) if claims[place].0.is_some() => {
                    *found = NameMatch::Unknown
                }
                _ => {}
            }
        }
        found
    }

    /// The place among `assets` of the one that a study's `key` names.
    pub fn index_of(&self, assets: &[String], name: &str, key: &str) -> Result<usize> {
        self.find(name)
            .place()
            .map_or_else(|| index_of(assets, name, key), Ok)
    }

    /// Lists the loose ones among these matches.
    pub fn note(&self, names: &[String], found: &[NameMatch]) -> Option<Note> {
        let pair = |(name, found): (&String, &NameMatch)| match found {
            NameMatch::Loose(place) => Some(format!("{name} as {}", self.assets[*place])),
            _ => None,
        };
        let mut pairs: Vec<String> = names.iter().zip(found).filter_map(pair).collect();
        pairs.dedup();
        (!pairs.is_empty()).then(|| {
            note!(
                NamesMatched,
                "These are taken for assets that are spelt otherwise: {}.",
                listing(&pairs)
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::NameMatch::*;
    use super::*;

    fn among(assets: &str) -> Names {
        let assets: Vec<String> = assets.split(',').map(String::from).collect();
        Names::new(
            &assets,
            &BTreeMap::from([("FB".into(), "BA".into()), ("GS-K".into(), String::new())]),
        )
    }

    #[test]
    fn spellings_of_one_security_match_and_those_of_two_do_not() {
        let mut names = among("BRK-B,BA,SAP.DE,SAN.PA,SAN.MC,ALK,BT-A.L,BFB,GSK");
        names.identify(1, "US0970231058");
        for (name, wanted) in [
            ("brk/b", Sure(0)),
            ("BRK B", Sure(0)),
            ("BRKB", Loose(0)),
            ("BRK", Unknown),
            ("NYSE:BA", Loose(1)),
            ("BA US Equity", Loose(1)),
            ("097023105", Sure(1)),
            ("FB", Sure(1)),
            ("BA.", Doubtful(1)),
            ("BA.L", Doubtful(1)),
            ("SAP", Loose(2)),
            ("ETR:SAP", Sure(2)),
            ("SAP.MI", Unknown),
            ("SAN", Unknown),
            ("AL-K", Doubtful(5)),
            ("BT.A", Loose(6)),
            ("BF.B", Loose(7)),
            ("GS-K", Other),
            ("", Unknown),
        ] {
            assert_eq!(names.find(name), wanted, "{name}");
        }
    }

    #[test]
    fn a_loose_match_gives_way_to_a_better_one() {
        let listed = ["ALDB", "ALD.B", "ald-b"].map(String::from);
        assert_eq!(
            among("ALD-B").find_all(&listed),
            [Unknown, Sure(0), Sure(0)]
        );
    }
}
