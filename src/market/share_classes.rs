//! Which tickers are classes of one company's shares.
use super::ticker::Ticker;
use std::collections::BTreeMap;

/// Classes whose tickers do not show it by a separator.
const KNOWN: [&str; 17] = [
    "GOOG GOOGL",
    "FOX FOXA",
    "NWS NWSA",
    "UA UAA",
    "Z ZG",
    "DISCA DISCB DISCK",
    "LBRDA LBRDK",
    "LBTYA LBTYB LBTYK",
    "FWONA FWONK",
    "LSXMA LSXMK",
    "BATRA BATRK",
    "LILA LILAK",
    "CENT CENTA",
    "RUSHA RUSHB",
    "BRKA BRKB",
    "BFA BFB",
    "VOW VOW3",
];

/// The places of the assets of each company that has several.
pub fn share_classes(assets: &[String]) -> Vec<Vec<usize>> {
    let mut companies = BTreeMap::<String, Vec<usize>>::new();
    for (place, name) in assets
        .iter()
        .enumerate()
        .filter(|it| it.1.len() <= 12 && !it.1.contains(char::is_lowercase))
    {
        let mut ticker = Ticker::parse(name);
        let known = KNOWN
            .into_iter()
            .find(|all| all.split(' ').any(|it| it == ticker.root));
        let company = ticker
            .root
            .rsplit_once('.')
            .filter(|it| ["A", "B", "C"].contains(&it.1))
            .map(|it| it.0);
        ticker.root = known.or(company).unwrap_or(&ticker.root).into();
        companies.entry(ticker.spelling()).or_default().push(place);
    }
    companies
        .into_values()
        .filter(|classes| classes.len() > 1)
        .collect()
}
