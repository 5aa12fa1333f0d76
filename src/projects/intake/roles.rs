//! What a file is for, found once from what is in it. It is then never read as anything else.

use crate::market::{
    LabelFile, ReadSettings, Source, WeightsFile, read, read_labels, read_sheets, read_weights,
};
use crate::portfolio::{ExportKind, ExportSettings, export_kind, read_holdings_file};
use crate::study::activity::is_activity;
use serde::{Deserialize, Serialize};

/// A larger text is judged by its beginning.
const SAMPLE_BYTES: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// Or returns, or exchange rates.
    Prices,
    Weights,
    Labels,
    Positions,
    History,
}

impl Role {
    pub fn words(self) -> &'static str {
        match self {
            Self::Prices => "prices",
            Self::Weights => "the index's weights",
            Self::Labels => "labels",
            Self::Positions => "what you hold",
            Self::History => "a history of transactions",
        }
    }

    pub fn of(name: &str, bytes: &[u8]) -> Self {
        let is_cut = bytes.len() > SAMPLE_BYTES
            && !bytes.starts_with(b"PK")
            && !bytes.starts_with(&[0xd0, 0xcf])
            && !bytes.contains(&0);
        let end = is_cut
            .then(|| memchr::memrchr(b'\n', &bytes[..SAMPLE_BYTES / 10]))
            .flatten();
        let bytes = &bytes[..end.unwrap_or(bytes.len())];
        let source = [Source {
            name,
            bytes,
            settings: ReadSettings::default(),
        }];
        let sheets = read_sheets(name, bytes).map(|it| it.0).unwrap_or_default();
        let kinds: Vec<ExportKind> = sheets
            .iter()
            .filter_map(|sheet| export_kind(&sheet.1))
            .collect();
        let weights = read_weights(&source[0]);
        let is_a_list = || {
            read_holdings_file(
                name,
                bytes,
                true,
                crate::market::Decimal::Point,
                &ExportSettings::default(),
            )
            .is_ok()
        };
        // Vanguard's file has both, and its positions need no more than themselves.
        let has_positions = kinds.iter().any(|kind| *kind != ExportKind::History);
        if !has_positions && is_activity(name, bytes) {
            Self::History
        } else if kinds.contains(&ExportKind::OwnPositions) {
            Self::Positions
        } else if weights.as_ref().is_ok_and(|it| {
            are_whole(&it.0, end.is_some())
                && (it.1.is_some() || it.0.names.len() > 2)
                && !is_by_value(&sheets)
        }) {
            Self::Weights
        } else if kinds.contains(&ExportKind::Positions) {
            Self::Positions
        } else if kinds.contains(&ExportKind::History) {
            Self::History
        } else if read(&source).map_or_else(
            |error| error.question().is_some(),
            |it| it.series.iter().any(|it| it.values.len() > 1),
        ) {
            Self::Prices
        } else if read_labels(&source[0]).is_ok_and(has_known_labels) {
            Self::Labels
        } else if is_a_list() {
            Self::Positions
        } else {
            Self::Prices
        }
    }
}

/// Any list of values can be scaled to a whole, so only one that names weights counts.
fn is_by_value(sheets: &[(String, crate::market::Sheet)]) -> bool {
    let headings = || {
        sheets
            .iter()
            .flat_map(|it| it.1.iter().take(40))
            .flat_map(|line| &line.1)
            .map(|it| it.to_lowercase())
    };
    let has = |words: &[&str]| headings().any(|cell| words.iter().any(|it| cell.contains(it)));
    has(&["value", "wert", "market cap"])
        && !has(&["weight", "gewicht", "%", "percent", "poids", "peso"])
}

/// The last date of a file that was cut short may lack members.
fn are_whole(file: &WeightsFile, is_cut: bool) -> bool {
    let dates = &file.dates[..(file.dates.len() - usize::from(is_cut)).max(1)];
    dates.iter().all(|(_, members)| {
        let sum: f64 = members.iter().map(|member| member.weight).sum();
        [1.0, 100.0]
            .iter()
            .any(|whole| (sum / whole - 1.0).abs() < 0.05)
    })
}

fn has_known_labels(file: LabelFile) -> bool {
    ["sector", "isin", "cusip", "industry", "country"]
        .iter()
        .any(|it| file.columns.contains_key(*it))
}
