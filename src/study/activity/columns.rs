//! What the columns of a broker's history mean.
use crate::base::{Code, Error, Result, listing};
use crate::market::{plain, visible, without_unit};
use crate::portfolio::ExportSettings;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HistoryHeading {
    Date,
    Time,
    Type,
    Side,
    Asset,
    Identifier,
    Name,
    Description,
    Shares,
    Price,
    Amount,
    GrossAmount,
    Fee,
    Tax,
    Currency,
    PriceCurrency,
    TaxCurrency,
    RateToBase,
    RateFromBase,
    Account,
    AccountName,
    Class,
    Level,
    Order,
    Ratio,
    Into,
    CostShare,
    Acquired,
}

/// Each with the name under which a user may give it, and its headings, the best first.
#[rustfmt::skip]
const HEADINGS: [(HistoryHeading, &str, &str); 28] = [
    (HistoryHeading::Date, "date", "tradedate activitydate rundate date datum transactiondate datetime datumzeit \
        timestamp time executiontime fecha data handelsdatum buchungstag settledate settlementdate reportdate"),
    (HistoryHeading::Time, "", "time tijd uhrzeit zeit hora ora heure datetime datumzeit timestamp date datum"),
    (HistoryHeading::Type, "type", "action transcode transactiontype type typ transactietype activity activitytype \
        transaction transactiondetails tipo art"),
    (HistoryHeading::Side, "", "buysell side"),
    (HistoryHeading::Asset, "asset", "symbol ticker tickersymbol asset instrument symbool stocksymbol"),
    (HistoryHeading::Identifier, "", "isin cusip securityid wkn"),
    (HistoryHeading::Name, "", "name wertpapiername securityname security investmentname product produkt producto \
        prodotto produit produto securitydescription"),
    (HistoryHeading::Description, "", "description omschrijving beschreibung descripcion descrizione descricao details \
        transactiondescription notes note notiz opmerking"),
    (HistoryHeading::Shares, "shares", "quantity qty shares units noofshares aantal anzahl stuck menge cantidad numero \
        quantita quantite quantidade"),
    (HistoryHeading::Price, "price", "price tradeprice tprice tkurs shareprice pricepershare priceshare unitprice koers \
        kurs quote precio prezzo cours preco"),
    (HistoryHeading::Amount, "amount", "netamount netcash nettransactionvalue totalamount total totaleur totaal totaaleur gesamt \
        gesamteur amount betrag mutatie change anderung variacion variazione variation variacao mudanca \
        value wert waarde cashtransfer cashamount taxamount cost"),
    (HistoryHeading::GrossAmount, "", "proceeds erlos trademoney principalamount"),
    (HistoryHeading::Fee, "fee", "fee fees commission commissions feescomm commfee provgebuhr ibcommission commissionfees \
        commissionsandfees gebuhren kosten currencyconversionfee stampduty stampdutyreservetax \
        frenchtransactiontax transactionfee finrafee fxfeeamount autofxfee transactiekosten \
        transactiekostenenofkostenvanderden transaktionskosten transactioncosts \
        transactionandorthirdpartyfees transactionandorthirdpartyfeeseur transactionandorthird"),
    (HistoryHeading::Tax, "tax", "tax taxes steuern belasting withholdingtax"),
    (HistoryHeading::Currency, "currency", "currencytotal accountcurrency transactioncurrency buchungswahrung currency \
        currencyprimary wahrung"),
    (HistoryHeading::PriceCurrency, "", "currencypriceshare instrumentcurrency wahrungbruttobetrag currencygrossamount \
        originalcurrency pricecurrency"),
    (HistoryHeading::TaxCurrency, "", "currencywithholdingtax"),
    (HistoryHeading::RateToBase, "rate", "fxratetobase rate"),
    (HistoryHeading::RateFromBase, "", "fx fxrate exchangerate wechselkurs wisselkoers"),
    (HistoryHeading::Account, "account", "accountnumber accountno accountid clientaccountid account"),
    (HistoryHeading::AccountName, "", "accountname account"),
    (HistoryHeading::Class, "", "assetcategory assetclass anlagekategorie vermogenswertkategorie securitytype"),
    (HistoryHeading::Level, "", "datadiscriminator levelofdetail"),
    (HistoryHeading::Order, "", "orderid idorden idordine idordre iddaordem"),
    (HistoryHeading::Ratio, "ratio", "ratio"),
    (HistoryHeading::Into, "into", "into"),
    (HistoryHeading::CostShare, "cost_share", "costshare"),
    (HistoryHeading::Acquired, "acquired", "acquired"),
];

/// A table with one of these lists what is held.
const OF_POSITIONS: [&str; 9] = [
    "marketvalue",
    "mktval",
    "currentvalue",
    "currentprice",
    "positionvalue",
    "lastprice",
    "markprice",
    "close",
    "weight",
];

#[derive(Clone, Debug)]
pub struct HistoryColumns {
    /// For each of the headings, its columns. Only fees are read from more than the first.
    places: Vec<Vec<usize>>,
    /// The headings, in letters and digits alone.
    pub keys: Vec<String>,
}

/// Refuses a column of the user's that is none.
pub fn check_names(settings: &ExportSettings) -> Result<()> {
    let known: Vec<&str> = HEADINGS
        .iter()
        .map(|it| it.1)
        .filter(|it| !it.is_empty())
        .collect();
    match settings
        .columns
        .keys()
        .find(|name| !known.contains(&&name[..]))
    {
        None => Ok(()),
        Some(name) => {
            let cause = format!("\"{name:.40}\" is not a column of a history");
            Err(Error::at_key(
                Code::UnknownKey,
                "today.export.columns",
                cause,
                format!("Use {}", listing(&known)),
            ))
        }
    }
}

impl HistoryColumns {
    pub fn of(headings: &[String], settings: &ExportSettings) -> Self {
        let keys: Vec<String> = headings.iter().map(|it| plain(visible(it))).collect();
        let bare: Vec<String> = headings
            .iter()
            .map(|it| plain(without_unit(visible(it))))
            .collect();
        let place = |word: &str| {
            // "Currency (Result)" is not the currency.
            let without_unit = || bare.iter().position(|it| it == word && word != "currency");
            keys.iter().position(|it| it == word).or_else(without_unit)
        };
        let places = HEADINGS.iter().map(|(_, name, words)| {
            let given = settings.columns.get(*name).map(|heading| plain(heading));
            let given = given.and_then(|heading| keys.iter().position(|it| *it == heading));
            given.map_or_else(
                || words.split(' ').filter_map(place).collect(),
                |column| vec![column],
            )
        });
        Self {
            places: places.collect(),
            keys,
        }
    }

    pub fn all(&self, heading: HistoryHeading) -> &[usize] {
        &self.places[heading as usize]
    }

    pub fn has(&self, heading: HistoryHeading) -> bool {
        !self.all(heading).is_empty()
    }

    pub fn has_key(&self, key: &str) -> bool {
        self.keys.iter().any(|it| it == key)
    }

    pub fn has_sizes(&self) -> bool {
        [
            HistoryHeading::Shares,
            HistoryHeading::Amount,
            HistoryHeading::GrossAmount,
        ]
        .into_iter()
        .any(|it| self.has(it))
    }

    /// Whether they say what happened, and not only what is held or what it cost.
    pub fn are_of_a_history(&self) -> bool {
        let has_sentences = self.has(HistoryHeading::Description)
            && self.has(HistoryHeading::Amount)
            && !self.has(HistoryHeading::Shares);
        let has_signed_trades = self.has(HistoryHeading::Shares)
            && (self.has(HistoryHeading::Order)
                || self.has(HistoryHeading::GrossAmount)
                || self.has_key("direction"));
        let has_types = self.has(HistoryHeading::Type)
            || self.has(HistoryHeading::Side)
            || has_sentences
            || has_signed_trades;
        self.has(HistoryHeading::Date)
            && self.has_sizes()
            && has_types
            && !OF_POSITIONS.iter().any(|it| self.has_key(it))
    }
}
