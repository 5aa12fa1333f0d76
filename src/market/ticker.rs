//! How vendors and brokers write a ticker: its separators, and the exchange that it may name.

/// The exchanges of one country.
#[derive(Debug, PartialEq)]
pub struct Exchange {
    /// What its shares are quoted in.
    pub currency: &'static str,
    /// Yahoo's, Reuters' and Stooq's, after a point.
    suffixes: &'static str,
    /// Bloomberg's, before the word Equity.
    bloomberg: &'static str,
    /// Google's and TradingView's, beside a colon.
    prefixes: &'static str,
}

macro_rules! exchanges {
    ($($currency:literal $suffixes:literal $bloomberg:literal $prefixes:literal,)*) => {
        &[$(Exchange { currency: $currency, suffixes: $suffixes, bloomberg: $bloomberg, prefixes: $prefixes }),*]
    };
}

/// The United States and London come first.
static EXCHANGES: &[Exchange] = exchanges! {
    "USD" "US O N OQ" "US UN UW UQ UP" "NYSE NASDAQ NYSEARCA AMEX BATS",
    "GBX" "L LON UK" "LN" "LON LSE",
    "EUR" "DE F" "GY GR" "ETR XETR FRA",
    "EUR" "PA" "FP" "EPA",
    "EUR" "AS" "NA" "AMS",
    "EUR" "MI" "IM" "BIT MIL",
    "EUR" "MC" "SM SQ" "BME",
    "EUR" "BR" "BB" "EBR",
    "EUR" "HE" "FH" "HEL",
    "EUR" "LS" "PL" "ELI",
    "EUR" "VI" "AV" "VIE",
    "EUR" "IR" "ID" "ISE",
    "CHF" "SW" "SW SE" "SWX SIX",
    "SEK" "ST" "SS" "STO",
    "DKK" "CO" "DC" "CPH",
    "NOK" "OL" "NO" "OSL",
    "PLN" "WA" "PW" "WSE",
    "CAD" "TO TRT" "CN CT" "TSE TSX",
    "AUD" "AX" "AU AT" "ASX",
    "NZD" "NZ" "NZ" "NZE",
    "JPY" "T JP" "JP JT" "TYO",
    "HKD" "HK" "HK" "HKG",
    "CNY" "SS SH" "CG" "SHA",
    "CNY" "SZ" "CS" "SHE",
    "KRW" "KS KQ" "KS" "KRX",
    "TWD" "TW" "TT" "TPE",
    "SGD" "SI" "SP" "SGX",
    "INR" "NS BO" "IN" "NSE BOM",
    "BRL" "SA" "BZ" "BVMF",
    "MXN" "MX" "MM" "BMV",
    "ZAC" "JO" "SJ" "JSE",
    "ILA" "TA" "IT" "TLV",
};

#[derive(Debug)]
pub struct Ticker {
    /// In capitals, without its exchange, and with a point for each inner separator.
    pub root: String,
    pub exchange: Option<&'static Exchange>,
}

impl Exchange {
    fn coded(code: &str, codes: fn(&Self) -> &str) -> Option<&'static Self> {
        EXCHANGES
            .iter()
            .find(|it| codes(it).split(' ').any(|own| own == code))
    }

    pub fn is_american(&self) -> bool {
        *self == EXCHANGES[0]
    }
}

/// A name in capitals as its ticker and its exchange, if it has one.
fn with_exchange(name: &str) -> Option<(&str, &'static Exchange)> {
    if let Some((left, right)) = name.split_once(':') {
        let before = Exchange::coded(left, |it| it.prefixes).map(|it| (right, it));
        return before.or(Exchange::coded(right, |it| it.prefixes).map(|it| (left, it)));
    }
    if let Some((root, code)) = name
        .strip_suffix(" EQUITY")
        .and_then(|it| it.rsplit_once(' '))
    {
        return Some((root, Exchange::coded(code, |it| it.bloomberg)?));
    }
    match name.rsplit_once('.')? {
        // London pads a ticker of two letters with a point: BA. is BAE Systems, and BA is Boeing.
        (root, "") if root.len() <= 2 => Some((root, &EXCHANGES[1])),
        (root, code) => Some((root, Exchange::coded(code, |it| it.suffixes)?)),
    }
}

impl Ticker {
    pub fn parse(name: &str) -> Self {
        let name = name.trim().to_ascii_uppercase();
        let (root, exchange) =
            with_exchange(&name).map_or((&name[..], None), |it| (it.0, Some(it.1)));
        let parts = root.split(|letter: char| !letter.is_alphanumeric());
        let parts: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
        Self {
            root: parts.join("."),
            exchange,
        }
    }

    /// One spelling for all the ways to write it.
    pub fn spelling(&self) -> String {
        format!(
            "{} {}",
            self.root,
            self.exchange.map_or("", |it| it.suffixes)
        )
    }

    pub fn letters(&self) -> String {
        self.root.replace('.', "")
    }

    /// The company and the class of shares, where running them together could spell another
    /// company's ticker: GS.K is a preferred share of Goldman Sachs, and GSK is not.
    pub fn short_class(&self) -> Option<(&str, &str)> {
        let is_short =
            |part: &str, most| part.len() <= most && part.bytes().all(|it| it.is_ascii_uppercase());
        self.root
            .split_once('.')
            .filter(|it| is_short(it.0, 3) && is_short(it.1, 2))
    }
}
