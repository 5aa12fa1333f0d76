//! What the columns of a broker's list of positions mean.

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
const PRESENT_VALUES: &str = "marketvalue mktval mktvalue markvalue currentvalue positionvalue";
const VALUES: &str = "totalvalue value money waarde wert kurswert marktwert valor valore valeur \
                      montant controvalore varde marknadsvarde wartosc";
/// These are followed by the account's currency, as in "Value in EUR".
const VALUES_IN: &str =
    "valuein waardein wertin valoren valorem valorein valeuren montanten vardei varde wartoscw";
const TOTAL_BASES: &str = "costbasistotal costbasis costbasismoney totalcost totalcostbasis \
                           adjustedcostbasis bookcost bookvalue einstandswert cost basis";
const UNIT_BASES: &str = "costshare costpershare costbasispershare costbasisprice unitcost \
                          costprice purchaseprice pricepaid buyprice kaufkurs einstandskurs";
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
    /// What was paid, and whether for one share.
    pub basis: Option<(usize, bool)>,
    pub bought: Option<usize>,
    /// A date that may be of the purchase, or of the prices.
    pub date: Option<usize>,
    /// The kind of security, and whether a row is a position or one of its lots.
    pub class: Option<usize>,
    pub level: Option<usize>,
    pub account: Option<usize>,
}

pub fn number(cell: &str) -> Option<f64> {
    let read = read_number(cell, Decimal::Point).or_else(|| read_number(cell, Decimal::Comma));
    read.map(|it| it.0)
}

/// Each without a unit or a longer form in brackets, as in "Qty (Quantity)", and without a date.
fn keys(headings: &[String]) -> Vec<String> {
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
        let date = find("date").filter(|_| find("time").is_none());
        let total = find(TOTAL_BASES).map(|column| (column, false));
        let mut basis = total.or(find(UNIT_BASES).map(|column| (column, true)));
        let mut price = find(PRICES);
        // A plain list of lots, as a study has them, gives what a share cost as its price.
        if basis.is_none() && value.is_none() && bought.or(date).is_some() {
            basis = price.take().map(|column| (column, true));
        }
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
