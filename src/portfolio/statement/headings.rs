//! What the columns of a broker's list of positions mean.

use super::settings::CostOf;
use crate::market::{Decimal, plain, read_number, visible, without_unit};

/// In each list, the earlier heading is preferred.
const SYMBOLS: &str = "symbol ticker symbolisin symboolisin simboloisin tickerisin codeisin \
                       symbolcusip symbool simbolo symbole tickersymbol stocksymbol epic tidm \
                       kortnamn slice isin codice code asset instrument financialinstrument cusip \
                       wkn sedol";
const DESCRIPTIONS: &str = "description securitydescription investmentname name fundname \
                            securityname security product produkt producto prodotto produit \
                            produto bezeichnung wertpapier wertpapiername namn navn investment \
                            yourinvestments holding fund stock";
const QUANTITIES: &str = "quantity qty shares units unitsheld sharesheld numberofshares \
                          noofshares ownedquantity quantityavailable availunits position aantal \
                          anzahl menge stuck stucke stuckzahl stucknom stucknominale cantidad \
                          quantita quantite quantidade antal antall volym ilosc suma mnozstvi";
const PRICES: &str = "lastprice closeprice shareprice currentprice marketprice mktprice markprice \
                      price closing last mark slotkoers koers schlusskurs kurs aktkurs \
                      bewertungskurs precio preciode ultimo prezzo cloture cours preco senaste \
                      senastekurs";
/// What a holding is worth now. No list of trades has these.
const PRESENT_VALUES: &str =
    "marketvalue mktval mktvalue markvalue currentvalue positionvalue endingvalue";
const VALUES: &str = "totalvalue value money waarde wert kurswert marktwert valor valore valeur \
                      montant controvalore varde marknadsvarde wartosc";
/// These are followed by the account's currency, as in "Value in EUR".
const VALUES_IN: &str =
    "valuein waardein wertin valoren valorem valorein valeuren montanten vardei varde wartoscw";
const TOTAL_BASES: &str =
    "costbasistotal costbasismoney totalcost totalcostbasis bookcost bookvalue einstandswert";
const UNIT_BASES: &str = "costshare costpershare costbasispershare costbasisshare costbasisprice unitcost \
                          costprice purchaseprice pricepaid buyprice kaufkurs einstandskurs";
const AVERAGE_COSTS: &str =
    "averagecost avgcost averagecostbasis averageprice avgprice averagebuyprice";
/// The date on which a row was held.
const AS_OF: &str = "asof asofdate reportdate cobdate statementdate snapshotdate positiondate valuationdate stichtag";
const BOUGHT: &str = "dateacquired acquired acquisitiondate acquireddate opendate opendatetime \
                      purchasedate datepurchased lotdate kaufdatum tradedate open";
const CURRENCIES: &str = "marketvaluecurrency currency currencyprimary wahrung valuta devise";
/// A table with one of these lists trades or transfers, unless it has present prices or values.
const MOVEMENTS: &str = "tradedate settlementdate transactiontype action netamount proceeds \
                         datetime datumzeit rundate datesold saledate buysell side";
/// No list of positions has more columns that matter.
const MAX_HEADINGS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PositionColumns {
    /// `None` in a table of one security's lots.
    pub symbol: Option<usize>,
    pub description: Option<usize>,
    pub quantity: Option<usize>,
    pub price: Option<usize>,
    pub value: Option<usize>,
    /// The value's currency, unless that is the account's, and what a unit of it is in the account's.
    pub currency: Option<usize>,
    pub rate: Option<usize>,
    pub basis: Option<BasisColumn>,
    pub has_average_cost: bool,
    pub is_price_in_pence: bool,
    /// Whether it has today's prices or values, as no history has.
    pub is_present: bool,
    pub bought: Option<usize>,
    /// A date that may be of the purchase, or of the prices.
    pub date: Option<usize>,
    /// Whether its heading says that it is neither, but the day on which the row was held.
    pub is_as_of: bool,
    /// The kind of security, and whether a row is a position or one of its lots.
    pub class: Option<usize>,
    pub level: Option<usize>,
    pub account: Option<usize>,
}

/// The column of what was paid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BasisColumn {
    pub column: usize,
    /// What its heading usually means, and whether it can mean nothing else.
    pub of: Option<CostOf>,
    pub is_sure: bool,
    pub is_in_pence: bool,
}

fn says_pence(heading: &str) -> bool {
    heading.to_lowercase().contains("pence")
        || ["(p)", "GBX", "GBp"].iter().any(|it| heading.contains(it))
}

/// A basis that is adjusted, for a wash sale or for shares from an employer, is what tax goes by.
fn basis_column(keys: &[String], is_of_lots: bool) -> Option<(usize, Option<CostOf>, bool)> {
    let is_adjusted =
        |key: &String| key.starts_with("adj") && (key.contains("cost") || key.contains("basis"));
    let is_for_each = |key: &String| ["share", "unit", "price"].iter().any(|it| key.contains(it));
    let adjusted = |for_each: bool| {
        keys.iter()
            .position(|key| is_adjusted(key) && is_for_each(key) == for_each)
    };
    let [lot, share] = [CostOf::Lot, CostOf::Share].map(Some);
    let usual = find(keys, "costbasis");
    let candidates = [
        (adjusted(false), lot, true),
        (adjusted(true), share, true),
        (find(keys, TOTAL_BASES), lot, true),
        (
            usual.filter(|_| find(keys, UNIT_BASES).is_some()),
            lot,
            true,
        ),
        (find(keys, UNIT_BASES), share, true),
        (usual, lot, false),
        (find(keys, "cost basis"), None, false),
        (
            find(keys, AVERAGE_COSTS).filter(|_| is_of_lots),
            share,
            true,
        ),
    ];
    candidates
        .into_iter()
        .find_map(|(column, of, is_sure)| Some((column?, of, is_sure)))
}

pub fn number(cell: &str) -> Option<f64> {
    let read = read_number(cell, Decimal::Point).or_else(|| read_number(cell, Decimal::Comma));
    read.map(|it| it.0)
}

/// Each without a unit or a longer form in brackets, as in "Qty (Quantity)", and without a date.
pub fn keys(headings: &[String]) -> Vec<String> {
    let key = |heading: &String| {
        let start = without_unit(visible(heading));
        let undated = start.split(" as of ").next();
        // A change in percent must not pass for the thing itself.
        let named = undated.filter(|_| !heading.contains('%'));
        plain(named.unwrap_or_default())
    };
    headings.iter().take(MAX_HEADINGS).map(key).collect()
}

fn find(keys: &[String], words: &str) -> Option<usize> {
    words
        .split(' ')
        .find_map(|word| keys.iter().position(|key| key == word))
}

/// Whether a row heads any table, even one of other things.
pub fn is_heading(cells: &[String]) -> bool {
    let keys = keys(cells);
    let lists = [
        SYMBOLS,
        DESCRIPTIONS,
        QUANTITIES,
        PRICES,
        PRESENT_VALUES,
        VALUES,
        MOVEMENTS,
        "amount",
    ];
    let known = lists
        .iter()
        .filter(|words| find(&keys, words).is_some())
        .count();
    known >= 2 && cells.iter().all(|cell| number(cell).is_none())
}

impl PositionColumns {
    /// From a row of headings, if it heads positions.
    pub fn headed(cells: &[String]) -> Option<Self> {
        let keys = keys(cells);
        let find = |words: &str| find(&keys, words);
        let is_present = find(PRESENT_VALUES).or(find("currentprice")).is_some();
        let is_movements = find(MOVEMENTS).is_some() && !is_present;
        if is_movements || cells.iter().any(|cell| number(cell).is_some()) {
            return None;
        }
        let is_in_currency = |key: &String| {
            let mut ends = VALUES_IN.split(' ').filter_map(|it| key.strip_prefix(it));
            ends.any(|code| code.len() == 3)
        };
        let converted = keys.iter().position(is_in_currency);
        let mut quantity = find(QUANTITIES);
        let mut value = converted.or(find(PRESENT_VALUES)).or(find(VALUES));
        // An amount is money, unless another column is.
        match value {
            Some(_) => quantity = quantity.or(find("amount")),
            None => value = find("amount"),
        }
        let (description, bought) = (find(DESCRIPTIONS), find(BOUGHT));
        let is_first_free = quantity.or(value) > Some(0) && keys.len() == 2;
        let symbol = find(SYMBOLS).or(description).or(is_first_free.then_some(0));
        let is_of_lots = quantity.is_some() && bought.is_some();
        if quantity.or(value).is_none() || symbol.is_none() && !is_of_lots {
            return None;
        }
        // Beside a time of day, it is the date of the quote.
        let date = find(AS_OF).or(find("date").filter(|_| find("time").is_none()));
        let (mut basis, mut price) = (basis_column(&keys, is_of_lots), find(PRICES));
        // A plain list of lots, as a study has them, gives what a share cost as its price.
        if basis.is_none() && value.is_none() && bought.or(find("date").and(date)).is_some() {
            basis = price
                .take()
                .map(|column| (column, Some(CostOf::Share), true));
        }
        let basis = basis.map(|(column, of, is_sure)| BasisColumn {
            column,
            of,
            is_sure,
            is_in_pence: says_pence(&cells[column]),
        });
        let class = find(
            "assetcategory anlagekategorie securitytype assettype assetclass financialinstrument",
        );
        Some(Self {
            symbol,
            description,
            quantity,
            price,
            value,
            currency: find(CURRENCIES).filter(|_| converted.is_none()),
            rate: find("fxratetobase"),
            basis,
            has_average_cost: find(AVERAGE_COSTS).is_some(),
            is_price_in_pence: price.is_some_and(|column| says_pence(&cells[column])),
            is_present,
            is_as_of: find(AS_OF).is_some(),
            bought,
            date,
            class: class.filter(|_| class != symbol),
            level: find("datadiscriminator levelofdetail"),
            account: find("account konto"),
        })
    }

    /// Of several tables, the one that says most about positions is theirs.
    pub fn merit(&self) -> usize {
        let has = |column: Option<usize>| usize::from(column.is_some());
        4 * has(self.symbol) + 2 * has(self.quantity) + has(self.value)
    }
}
