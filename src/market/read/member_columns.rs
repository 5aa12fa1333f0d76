//! What the columns of a list of an index's members mean.

use super::headed::HeadedTable;
use super::vocabulary::{plain, without_unit};

/// In each list, the earlier heading is preferred.
const TICKERS: &str = "ticker issuerticker emittententicker symbol asset member code id";
const COMPANIES: &str = "name securityname holdingname constituentname companyname company holding holdings \
                         constituent security securitydescription description nom nome nombre naam";
const VALUES: &str = "marketvalue marktwert marktwaarde valeurdemarche valoredimercato valordemercado \
                      marketcap value";
const QUANTITIES: &str =
    "shares quantity sharesheld sharesparvalue numberofshares nominale nominal units";
const PRICES: &str = "price marketprice closeprice kurs cours prezzo precio koers";
const CLASSES: &str = "assetclass anlageklasse classedactifs beleggingscategorie securitytype";
const DATES: &str = "date asof asofdate datum day effectivedate holdingsdate reportdate tradedate fecha data 日期 日期date";
/// A heading with one of these is about the whole list, or about something else than the member.
const OF_OTHERS: [&str; 9] = [
    "fund",
    "index",
    "etf",
    "portfolio",
    "country",
    "currency",
    "sector",
    "exchange",
    "industry",
];

pub struct MemberColumns {
    pub name: Option<usize>,
    pub company: Option<usize>,
    pub identifier: Option<usize>,
    pub date: Option<usize>,
    pub class: Option<usize>,
    pub weight: Option<usize>,
    pub value: Option<usize>,
    pub quantity: Option<usize>,
    pub price: Option<usize>,
    pub currency: Option<usize>,
}

fn says_weight(heading: &str) -> bool {
    const WORDS: [&str; 7] = [
        "weight",
        "gewicht",
        "poids",
        "ponder",
        "weging",
        "权重",
        "allocation",
    ];
    const WHOLES: [&str; 7] = [
        "fund",
        "assets",
        "portfolio",
        "value",
        "holding",
        "index",
        "total",
    ];
    let is_a_share = heading.contains('%') || heading.contains("percent");
    let is_a_change = heading.contains("change");
    !is_a_change
        && (WORDS.iter().any(|it| heading.contains(it))
            || heading.starts_with("peso")
            || is_a_share && WHOLES.iter().any(|it| heading.contains(it)))
}

impl MemberColumns {
    pub fn of(table: &HeadedTable) -> Self {
        let key = |heading: &String| {
            if says_weight(heading) {
                String::new()
            } else {
                plain(without_unit(heading))
            }
        };
        let keys: Vec<String> = table.headings.iter().map(key).collect();
        let find = |words: &str| {
            words
                .split(' ')
                .find_map(|word| keys.iter().position(|key| key == word))
        };
        let containing = |word: &str| {
            let is_own = |key: &str| !OF_OTHERS.iter().any(|it| key.contains(it));
            keys.iter()
                .position(|key| key.contains(word) && is_own(key))
        };
        let company = find(COMPANIES).or_else(|| containing("name"));
        let identifier = containing("isin")
            .or_else(|| containing("cusip"))
            .or_else(|| containing("identifier"));
        // A fund repeats its own ticker in every row.
        let differs = |column: &usize| {
            let mut cells = table
                .rows()
                .filter(|row| table.grid.row(*row).len() > 1)
                .map(|row| table.cell(row, *column));
            let first = cells.next();
            cells.any(|cell| Some(cell) != first)
        };
        let exact = TICKERS.split(' ').map(find);
        let inexact = ["ticker", "symbol", "code"].map(containing);
        let names: Vec<usize> = exact
            .chain(inexact)
            .chain([identifier, company])
            .flatten()
            .collect();
        Self {
            name: names
                .iter()
                .copied()
                .find(differs)
                .or(names.first().copied()),
            company,
            identifier,
            date: find(DATES),
            class: find(CLASSES),
            weight: table.column(says_weight),
            value: find(VALUES)
                .or_else(|| keys.iter().position(|key| key.starts_with("marketvalue"))),
            quantity: find(QUANTITIES),
            price: find(PRICES),
            currency: find("currency"),
        }
    }
}
