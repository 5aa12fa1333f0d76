//! What the columns of a broker's list of positions mean.

use crate::market::{Decimal, plain, read_number, visible};

/// In each list, the earlier heading is preferred.
const SYMBOLS: &str = "symbol ticker symbolisin symboolisin simboloisin tickerisin codeisin \
                       symbool simbolo symbole tickersymbol stocksymbol epic tidm isin codice \
                       code asset instrument cusip wkn sedol";
const DESCRIPTIONS: &str = "description securitydescription investmentname name security product \
                            produkt producto prodotto produit produto bezeichnung wertpapier \
                            investment holding fund stock";
const QUANTITIES: &str = "quantity qty shares units unitsheld sharesheld numberofshares \
                          noofshares position aantal anzahl stuck stucke stuckzahl cantidad \
                          quantita quantite quantidade antal antall ilosc suma mnozstvi";
const PRICES: &str = "lastprice closeprice shareprice currentprice marketprice markprice price \
                      closing last slotkoers koers schlusskurs kurs precio preciode ultimo prezzo \
                      cloture cours preco senaste";
const VALUES: &str = "marketvalue mktval currentvalue totalvalue positionvalue value money waarde \
                      wert kurswert marktwert valor valore valeur montant controvalore varde \
                      wartosc";
/// These are followed by the account's currency, as in "Value in EUR".
const VALUES_IN: &str =
    "valuein waardein wertin valoren valorem valorein valeuren montanten vardei wartoscw";
const TOTAL_BASES: &str = "costbasistotal costbasis totalcost totalcostbasis adjustedcostbasis \
                           bookcost bookvalue cost basis";
const UNIT_BASES: &str = "costshare costpershare costbasispershare unitcost costprice \
                          purchaseprice pricepaid buyprice kaufkurs einstandskurs";
const BOUGHT: &str = "dateacquired acquired acquisitiondate acquireddate opendate opendatetime \
                      open purchasedate datepurchased lotdate kaufdatum date";
/// A table with one of these lists trades or transfers, and not what is held.
const MOVEMENTS: &str = "tradedate settlementdate transactiontype action netamount proceeds \
                         datetime rundate datesold saledate buysell side";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PositionColumns {
    pub symbol: usize,
    pub description: Option<usize>,
    pub quantity: Option<usize>,
    pub price: Option<usize>,
    pub value: Option<usize>,
    /// What was paid, and whether for one share.
    pub basis: Option<(usize, bool)>,
    pub bought: Option<usize>,
    /// The kind of security, and whether a row is a position or one of its lots.
    pub class: Option<usize>,
    pub level: Option<usize>,
}

pub fn number(cell: &str) -> Option<f64> {
    let read = read_number(cell, Decimal::Point).or_else(|| read_number(cell, Decimal::Comma));
    read.map(|it| it.0)
}

/// Without a unit or a longer form in brackets, as in "Qty (Quantity)".
fn key(heading: &str) -> String {
    let start = visible(heading)
        .split(['(', '['])
        .next()
        .unwrap_or_default();
    // A change in percent must not pass for the thing itself.
    if heading.contains('%') {
        String::new()
    } else {
        plain(start)
    }
}

fn find(keys: &[String], words: &str) -> Option<usize> {
    words
        .split(' ')
        .find_map(|word| keys.iter().position(|key| key == word))
}

/// Whether a row heads any table, even one of other things.
pub fn is_heading(cells: &[String]) -> bool {
    let keys: Vec<String> = cells.iter().take(100).map(|cell| key(cell)).collect();
    let lists = [
        SYMBOLS,
        DESCRIPTIONS,
        QUANTITIES,
        PRICES,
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
        let keys: Vec<String> = cells.iter().take(100).map(|cell| key(cell)).collect();
        let find = |words: &str| find(&keys, words);
        if cells.iter().any(|cell| number(cell).is_some()) || find(MOVEMENTS).is_some() {
            return None;
        }
        let is_in_currency = |key: &String| {
            VALUES_IN
                .split(' ')
                .any(|start| key.strip_prefix(start).is_some_and(|code| code.len() == 3))
        };
        let (mut quantity, mut value) = (
            find(QUANTITIES),
            keys.iter().position(is_in_currency).or(find(VALUES)),
        );
        // An amount is money, unless another column is.
        match value {
            Some(_) => quantity = quantity.or(find("amount")),
            None => value = find("amount"),
        }
        let (description, bought) = (find(DESCRIPTIONS), find(BOUGHT));
        let is_first_free = quantity.or(value) > Some(0) && keys.len() == 2;
        let symbol = find(SYMBOLS)
            .or(description)
            .or(is_first_free.then_some(0))?;
        let total = find(TOTAL_BASES).map(|column| (column, false));
        let mut basis = total.or(find(UNIT_BASES).map(|column| (column, true)));
        let mut price = find(PRICES);
        // A plain list of lots, as a study has them, gives what a share cost as its price.
        if basis.is_none() && value.is_none() && bought.is_some() {
            basis = price.take().map(|column| (column, true));
        }
        let class = find("assetcategory securitytype assettype assetclass");
        let level = find("datadiscriminator levelofdetail");
        quantity.or(value).map(|_| Self {
            symbol,
            description,
            quantity,
            price,
            value,
            basis,
            bought,
            class,
            level,
        })
    }

    /// Under headings in any language: a name, and a quantity and a price whose product is a value.
    pub fn by_shape(rows: &[&[String]]) -> Option<Self> {
        let width = rows.iter().map(|cells| cells.len()).max()?.min(16);
        let readings = |cells: &[String], column: usize| {
            let cell = cells.get(column).map_or("", String::as_str);
            [Decimal::Point, Decimal::Comma]
                .map(|mark| read_number(cell, mark).map_or(f64::NAN, |it| it.0))
        };
        let multiplies = |[a, b, product]: [usize; 3]| {
            let fits = |cells: &&&[String]| {
                let [a, b, product] = [a, b, product].map(|column| readings(cells, column));
                (0..2).any(|mark| a[mark] != 1.0 && is_product(a[mark], b[mark], product[mark]))
            };
            2 * rows.iter().filter(fits).count() > rows.len()
        };
        let triples = (0..width).flat_map(|product| {
            (0..product).flat_map(move |b| (0..b).map(move |a| [a, b, product]))
        });
        let [first, second, value] = triples.into_iter().find(|triple| multiplies(*triple))?;
        // Shares are whole far more often than prices are. Where both or neither are, nothing tells.
        let is_whole = |column: usize| {
            rows.iter().all(|cells| {
                cells
                    .get(column)
                    .is_none_or(|cell| !cell.contains(['.', ',']))
            })
        };
        let (quantity, price) = match (is_whole(first), is_whole(second)) {
            (true, false) => (Some(first), Some(second)),
            (false, true) => (Some(second), Some(first)),
            _ => (None, None),
        };
        let is_name = |cell: &String| {
            number(cell).is_none()
                && cell.len() <= 12
                && *cell == cell.to_uppercase()
                && cell.contains(char::is_alphabetic)
        };
        let are_names = |&column: &usize| {
            2 * rows
                .iter()
                .filter(|cells| cells.get(column).is_some_and(is_name))
                .count()
                > rows.len()
        };
        let symbol = (0..first).find(are_names)?;
        Some(Self {
            symbol,
            description: (symbol > 0).then_some(0),
            quantity,
            price,
            value: Some(value),
            ..Self::default()
        })
    }

    /// Of several tables, the one that says most about positions is theirs.
    pub fn merit(&self) -> usize {
        2 * usize::from(self.quantity.is_some()) + usize::from(self.value.is_some())
    }
}

/// To within rounding, and a price that has moved a little.
pub fn is_product(quantity: f64, price: f64, value: f64) -> bool {
    value != 0.0 && (quantity * price / value - 1.0).abs() < 0.01
}
