//! What headings mean, in the languages of the larger markets.

/// Earlier roles are preferred as a series' value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FieldRole {
    Adjusted,
    Close,
    /// A price without more said, or the last.
    Price,
    Return,
    /// Open, high, low, volume and the like.
    Other,
}

const ROLES: [(FieldRole, &str); 5] = [
    (
        FieldRole::Adjusted,
        "adjclose adjustedclose adjusted closeadj closeadjusted adjustedclosingprice \
         adjcloseprice adjustedcloseprice adjprice adjustedprice adjustednav 調整後終値 终值调整",
    ),
    (
        FieldRole::Close,
        "close closelast closeprice closingprice closing lastclose priceclose officialclose \
         pxlast pxclose prccd schluss schlusskurs cloture cierre chiusura fechamento fecho \
         zamkniecie slot slotkoers slutkurs stangningskurs kapanis закрытие 終値 收盘 收盘价 \
         收盤價 종가",
    ),
    (
        FieldRole::Price,
        "price prices last lastprice latest prc value obsvalue level indexlevel indexvalue nav \
         settle navpershare netassetvalue unitprice shareprice 单位净值 基準価額 settlement \
         settleprice kurs letzter zuletzt dernier cours ultimo precio prezzo preco ostatnio \
         laatste senaste simdi цена 現在値 现价",
    ),
    (
        FieldRole::Return,
        "ret return returns totalreturn dailyreturn weeklyreturn monthlyreturn mthret dlyret \
         rendite rendement",
    ),
    (
        FieldRole::Other,
        "open high low volume vol change chg changepercent pctchange turnover vwap bid ask mid \
         exdividends distribution distributions sharesoutstanding 涨跌 涨跌幅 成交额 spread \
         tickvol openint openinterest dividends dividend dividendamount stocksplits \
         splitcoefficient splitratio splitfactor split splits divcash exdividend \
         dividende dividendo capitalgains adjopen adjhigh adjlow adjvolume openprice \
         highprice lowprice prevclose previousclose marketcap trades pxopen pxhigh pxlow pxmid \
         pxvolume eroffnung erster eroffn hoch tief hochst tiefst volumen umsatz stucke ouverture \
         ouv haut bas plushaut plusbas apertura maximo minimo var massimo minimo abertura maxima \
         minima otwarcie najwyzszy najnizszy wolumen hoog laag откр макс мин объем 始値 高値 安値 \
         出来高 开盘 最高 最低 成交量 开盘价 最高价 最低价 시가 고가 저가 거래량",
    ),
];
const DATES: &str = "date dates day month week period time datetime timestamp tradedate \
                     tradingdate effectivedate observationdate asof asofdate caldt yyyymm \
                     yyyymmdd dtyyyymmdd datum fecha data jour mois monat tarih дата 日付 \
                     データ日付 日期 날짜";
const COUNTERS: &str = "week row day month period t n no nr obs observation id unnamed0";
const TICKERS: &str = "ticker tickers symbol symbols tic ric secid security asset stock fund \
                       instrument series variable name code isin company 銘柄 代码 股票代码 \
                       证券代码 基金代码 コード 銘柄コード 종목코드";
const IDS: &str = "permno gvkey id cusip sedol";

/// Lower case, without accents, spaces or punctuation.
pub fn plain(heading: &str) -> String {
    let unaccented = |letter: char| match letter {
        'à'..='å' | 'ą' => 'a',
        'ç' => 'c',
        'è'..='ë' | 'ę' => 'e',
        'ì'..='ï' | 'ı' => 'i',
        'ò'..='ö' => 'o',
        'ù'..='ü' => 'u',
        'ş' => 's',
        'ż' => 'z',
        other => other,
    };
    heading
        .chars()
        .take(80)
        .flat_map(char::to_lowercase)
        .filter(|letter| letter.is_alphanumeric())
        .map(unaccented)
        .collect()
}

/// Without a unit in brackets, as in "Close (USD)".
pub fn without_unit(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default()
}

fn is_among(words: &str, heading: &str) -> bool {
    has_word(words, &plain(without_unit(heading)))
}

/// A heading in two scripts, such as 收盘Close, means what either part does.
fn has_word(words: &str, heading: &str) -> bool {
    let is_latin = |letter: char| letter.is_ascii();
    let (other, latin) = (
        heading.trim_end_matches(is_latin),
        heading.trim_start_matches(|it| !is_latin(it)),
    );
    let is_bilingual = other.len() + latin.len() == heading.len() && other.chars().nth(1).is_some();
    words
        .split(' ')
        .any(|word| word == heading || is_bilingual && (word == latin || word == other))
}

pub fn role(heading: &str) -> Option<FieldRole> {
    let start = without_unit(heading);
    let heading = plain(start.trim_start_matches(|letter: char| letter.is_ascii_digit()));
    ROLES
        .iter()
        .find(|(_, words)| has_word(words, &heading))
        .map(|found| found.0)
}

/// A heading such as "AAPL.Close" or "Adj Close_AAPL" as its owner and its field.
pub fn owner_and_field(heading: &str) -> Option<(&str, &str)> {
    let is_joint = |letter: char| {
        matches!(
            letter,
            ' ' | '.' | '_' | ':' | '-' | ',' | '|' | '(' | ')' | '\''
        )
    };
    let joints = heading
        .char_indices()
        .take(80)
        .filter(|(_, letter)| is_joint(*letter));
    let halves = joints.map(|(at, _)| {
        (
            heading[..at].trim_matches(is_joint),
            heading[at..].trim_matches(is_joint),
        )
    });
    let both_ways = halves.flat_map(|(before, after)| [(before, after), (after, before)]);
    both_ways
        .filter(|(owner, field)| !owner.is_empty() && role(field).is_some())
        .max_by_key(|(_, field)| field.len())
}

pub fn is_date(heading: &str) -> bool {
    is_among(DATES, heading)
}

pub fn is_counter(heading: &str) -> bool {
    heading.is_empty() || heading == "#" || is_among(COUNTERS, heading)
}

pub fn is_year(heading: &str) -> bool {
    is_among("year yr jahr annee ano anno", heading)
}

/// Lower for a heading that more surely names a series.
pub fn ticker_rank(heading: &str) -> Option<usize> {
    let heading = plain(heading);
    TICKERS.split(' ').position(|word| has_word(word, &heading))
}

pub fn is_id(heading: &str) -> bool {
    is_among(IDS, heading)
}

/// After a number, as in "Gilt 4.25% 2032", the sign is part of a name.
pub fn says_percent(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let mut signs = lower
        .match_indices('%')
        .chain(lower.match_indices("percent"));
    signs.any(|(at, _)| !lower[..at].trim_end().ends_with(char::is_numeric))
}

pub fn says_returns(heading: &str) -> bool {
    role(heading) == Some(FieldRole::Return)
}

pub fn is_currency(heading: &str) -> bool {
    is_among(
        "currency ccy curcd crncy wahrung devise divisa valuta moneda",
        heading,
    )
}

/// Without the number that Alpha Vantage puts first, as in "7. dividend amount".
fn unnumbered(heading: &str) -> &str {
    heading.trim_start_matches(|letter: char| letter.is_ascii_digit())
}

pub fn is_dividend(heading: &str) -> bool {
    const WORDS: &str = "dividend dividends dividendamount exdividend exdividends divcash \
                         distribution distributions dividende dividendo";
    is_among(WORDS, unnumbered(heading))
}

pub fn is_split(heading: &str) -> bool {
    is_among(
        "split splits stocksplits splitcoefficient splitratio splitfactor",
        unnumbered(heading),
    )
}

/// Whether it names yearly yields. A fund may be named Enhanced Yield, and has prices.
pub fn says_yield(heading: &str) -> bool {
    const PUBLISHED: &str = "dff effr fedfunds sofr estr eonia sonia iudsoia ecbdfr ecbmrrfr";
    const OF_RATES: [&str; 7] = [
        "bill", "treasury", "cash", "month", "year", "annual", "rate",
    ];
    let name = plain(without_unit(heading));
    let is_yield = name.strip_suffix("yield").is_some_and(|kind| {
        let has_term = kind.starts_with(|it: char| it.is_ascii_digit());
        kind.is_empty() || has_term || OF_RATES.iter().any(|word| kind.contains(word))
    });
    let is_of_the_euro = ["euribor", "euroshorttermrate", "ecbestr"]
        .iter()
        .any(|it| name.contains(it));
    has_word(PUBLISHED, &name)
        || is_freds_yield(&name)
        || is_yield
        || is_of_the_euro
        || heading == "^IRX"
}

/// The US Treasury heads its yields by their terms alone: 3 Mo, 10 Yr, 13 WEEKS BANK DISCOUNT.
pub fn is_treasury_term(heading: &str) -> bool {
    let name = plain(heading);
    let unit = name.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let units = "mo month yr weeksbankdiscount weekscouponequivalent";
    unit.len() < name.len() && heading.contains(' ') && has_word(units, unit)
}

/// FRED's codes for bills and bonds have a term in them: DGS10, DTB4WK, TB3MS, IR3TIB01EZM156N.
fn is_freds_yield(name: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let Some((start, rest)) = name.split_once(is_digit) else {
        return false;
    };
    let unit = rest.trim_start_matches(is_digit);
    match start {
        "dgs" | "dtb" | "gs" => ["", "m", "mo", "wk", "yr"].contains(&unit),
        "tb" => ["ms", "wk", "yr"].contains(&unit),
        _ => start.starts_with("ir") && name.ends_with("156n"),
    }
}

/// Up to five capitals.
pub fn is_like_a_ticker(heading: &str) -> bool {
    (1..=5).contains(&heading.len()) && heading.bytes().all(|letter| letter.is_ascii_uppercase())
}
