//! What brokers call each type of transaction.
use super::movement::Movement;
use crate::base::json::spelling;
use crate::base::{Code, Error, Question, Result};
use crate::market::plain;
use crate::portfolio::{ExportSettings, RowType};
use serde_json::Value;

/// A sentence goes by the phrase that begins first in it, and by the longest of those. So the name
/// of a dividend fund does not turn its purchase into a dividend.
#[rustfmt::skip]
const PHRASES: [(RowType, &str); 19] = [
    (RowType::Buy, "buy|bought|purchase|savings plan|kauf|sparplan|koop|aankoop|achat|compra|acquisto"),
    (RowType::Sell, "sell|sold|sale|redemption|corp action redemption|verkauf|verkoop|vente|venta|venda|vendita"),
    (RowType::Reinvest, "reinvest|reinvestment|reinvest shares|dividend reinvestment"),
    (RowType::Dividend, "dividend|dividends|div|dividende|dividendo|dividendos|reinvest dividend|cap gain|capital gain|\
        capital gains|payment in lieu|distribution|ausschuttung|ertrag"),
    (RowType::Interest, "interest|int|zinsen|zinsbelastung|rente|interets|intereses|interessi|juros|stock lending"),
    (RowType::Fee, "fee|fees|commission|courtesy|cashback|gebuhr|gebuhren|gebuhrenerstattung|kosten|transactiekosten|\
        aansluitingskosten|transaktionsgebuhren|transaktionskosten|frais|comissoes|comision|costes|costi|\
        corporate action kosten|corporate action fee|transaction tax|stamp duty|transactiebelasting"),
    (RowType::Tax, "tax|taxes|withholding|nra|dividend tax|dividendbelasting|belasting|steuer|steuern|dividendensteuer|\
        steuerruckerstattung|impots|retencion|ritenuta|imposto|adj nra"),
    (RowType::Deposit, "deposit|top up|contribution|funds received|check received|customer inbound|customer inpayment|\
        einlage|einzahlung|storting|ingreso|deposito|versement|depot de fonds"),
    (RowType::Withdrawal, "withdrawal|removal|entnahme|auszahlung|onttrekking|opname|terugstorting|retirada|retrait|prelievo"),
    (RowType::Transfer, "transfer|transferred|journal|journaled|wire|wired|moneylink|direct debit|check paid|card|\
        deposits withdrawals|rollover|bill payment|conversion incoming|conversion outgoing|\
        processed flatex withdrawal|flatex terugstorting|flatex withdrawal|reservation|umbuchung|free receipt"),
    (RowType::TransferIn, "transfer in|transfer incoming|stock distribution"),
    (RowType::TransferOut, "transfer out|transfer outgoing|delivery outbound|auslieferung"),
    (RowType::Delivery, "delivery inbound|einlieferung"),
    (RowType::Split, "split|stock div|stock dividend|merger|merged|rename|name change|symbol change|ticker change|\
        productwijziging|product change|produktanderung|isin change|wijziging isin|aktiensplit|\
        reorganization|reorganized|corp action exchange|corp action merger|stock split open"),
    (RowType::SplitClose, "stock split close"),
    (RowType::SpinOff, "spin off|spinoff|distribution spinoff|corp action spinoff"),
    (RowType::Correction, "correction|cash in lieu|in lieu of frx"),
    (RowType::Exchange, "currency conversion|valuta creditering|valuta debitering|fx credit|fx debit|fx withdrawal|forex|\
        wahrungswechsel|operation de change|ingreso cambio|retirada cambio|credito de divisa|\
        levantamento de divisa|credito fx|prelievo fx|fxbuy|fxsell"),
    (RowType::Ignore, "sweep|overboeking|transfer from revolut|monthly statement|\
        transfer from your cash account|transfer to your cash account|uberweisung von ihrem geldkonto|\
        uberweisung auf ihr geldkonto|auszahlung von ihrem geldkonto"),
];

/// Robinhood's codes, which count only as a whole cell. Our own types are read so too.
const CODES: [(RowType, &str); 12] = [
    (RowType::Buy, "b bot"),
    (RowType::Sell, "s sld"),
    (RowType::Dividend, "cdiv mdiv lcap scap"),
    (RowType::Interest, "slip mint gdbp"),
    (RowType::Fee, "gold afee dfee gmpc"),
    (RowType::Tax, "dtax nrat"),
    (
        RowType::Transfer,
        "ach rtp dcf xent itrf ukgbp acati acato rec acats",
    ),
    (RowType::Split, "spl spr mrgs mrgc sxch conv sdiv"),
    (RowType::SpinOff, "soff"),
    (RowType::Correction, "cil"),
    (RowType::Option, "bto btc sto stc oexp oasgn oexcs oca"),
    (RowType::TaxRefund, "taxrefund"),
];

/// In small letters without accents, with one space around each word.
fn spaced(text: &str) -> String {
    let words = text
        .split(|it: char| !it.is_alphanumeric())
        .filter(|it| !it.is_empty());
    words.fold(String::from(" "), |all, word| all + &plain(word) + " ")
}

/// The user's word counts before any other.
pub fn meaning(text: &str, settings: &ExportSettings) -> Option<RowType> {
    let sentence = spaced(text);
    let own = settings
        .types
        .iter()
        .filter(|it| sentence.starts_with(&spaced(it.0)))
        .max_by_key(|it| it.0.len());
    let whole = sentence.replace(' ', "");
    let coded = || {
        CODES
            .iter()
            .find(|it| it.1.split(' ').any(|code| code == whole))
            .map(|it| it.0)
    };
    let by_phrase = || {
        let phrases = PHRASES
            .iter()
            .flat_map(|(kind, all)| all.split('|').map(|phrase| (*kind, phrase)));
        let found = phrases.filter_map(|(kind, phrase)| {
            Some((kind, sentence.find(&format!(" {phrase} "))?, phrase.len()))
        });
        found
            .min_by_key(|&(_, start, length)| (start, usize::MAX - length))
            .map(|it| it.0)
    };
    own.map(|it| *it.1).or_else(coded).or_else(by_phrase)
}

/// Asks about the first row whose type is not known.
pub fn check_known(name: &str, movements: &[Movement]) -> Result<()> {
    let Some(row) = movements.iter().find(|row| row.kind.is_none()) else {
        return Ok(());
    };
    // The rest of a sentence names a security or an amount, and the answer must fit the next one too.
    let start = row
        .word
        .split(' ')
        .take(3)
        .take_while(|word| !word.contains(char::is_numeric));
    let word = Some(Vec::from_iter(start).join(" "))
        .filter(|it| !it.is_empty())
        .unwrap_or(row.word.clone());
    if word.is_empty() {
        return Err(Error::input(
            Code::BadRow,
            format!("{name}, line {}", row.line),
            "this row has no type",
            "Give it one, or remove it",
        ));
    }
    let choices = [
        (RowType::Buy, "A purchase"),
        (RowType::Sell, "A sale"),
        (RowType::Dividend, "A dividend"),
        (RowType::Interest, "Interest"),
        (RowType::Fee, "A fee"),
        (RowType::Tax, "Tax"),
        (RowType::Deposit, "A deposit"),
        (RowType::Withdrawal, "A withdrawal"),
        (RowType::Transfer, "Shares or cash moved in or out"),
        (RowType::Split, "A split or a merger"),
        (RowType::Correction, "Other cash"),
        (RowType::Ignore, "Nothing that counts"),
    ];
    let types = choices.map(|it| spelling(&it.0)).join(", ");
    let key = format!("today.export.types[{}]", Value::from(&word[..]));
    let question = Question::at(
        key,
        "What are such rows?",
        choices.map(|it| (spelling(&it.0).into(), it.1.into())),
    );
    let cause = format!("\"{:.80}\" is not a known type of transaction", row.word);
    let remedy = format!("Give --type \"{word}=TYPE\", with one of {types}");
    Err(Error::input(
        Code::WhichType,
        format!("{name}, line {}", row.line),
        cause,
        remedy,
    )
    .asking(question))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sentence_goes_by_its_first_phrase() {
        for (text, wanted) in [
            (
                "YOU BOUGHT US DIVIDEND EQUITY ETF (Cash)",
                Some(RowType::Buy),
            ),
            ("Reinvest Dividend", Some(RowType::Dividend)),
            ("Reinvest Shares", Some(RowType::Reinvest)),
            ("Impôts sur dividende", Some(RowType::Tax)),
            (
                "PRODUCTWIJZIGING : Koop 500 @ 0,039 EUR",
                Some(RowType::Split),
            ),
            ("tax_refund", Some(RowType::TaxRefund)),
            ("Return Of Capital", None),
        ] {
            assert_eq!(meaning(text, &ExportSettings::default()), wanted, "{text}");
        }
    }
}
