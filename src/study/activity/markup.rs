//! OFX, QFX and Interactive Brokers' Flex XML, as tables.
//!
//! Older OFX is SGML whose values have no end tags. An XML reader that does not check those reads
//! both kinds.
use crate::base::{Code, Error, Result};
use crate::market::Sheet;
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;
use std::collections::BTreeMap;

/// Flex's elements that move shares or cash, each with its section in a statement.
const FLEX: [(&str, &str); 4] = [
    ("Trade", "TRNT"),
    ("CashTransaction", "CTRN"),
    ("CorporateAction", "CORP"),
    ("Transfer", "TRFR"),
];

const OFX_HEADINGS: [&str; 14] = [
    "date",
    "type",
    "asset",
    "asset class",
    "shares",
    "price",
    "fee",
    "tax",
    "amount",
    "ratio",
    "currency",
    "rate",
    "acquired",
    "account",
];

/// An element's line, its name, and the values inside it.
struct Element {
    line: usize,
    name: String,
    values: BTreeMap<String, String>,
}

pub fn is_markup(bytes: &[u8]) -> bool {
    let start = bytes[..bytes.len().min(4000)].to_ascii_uppercase();
    ["<OFX>", "<FLEXQUERYRESPONSE", "<FLEXSTATEMENT"]
        .iter()
        .any(|tag| memchr::memmem::find(&start, tag.as_bytes()).is_some())
}

/// Calls back with each event and its line.
fn walk(file: &str, text: &str, mut visit: impl FnMut(Event, usize)) -> Result<()> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (
        config.check_end_names,
        config.allow_unmatched_ends,
        config.allow_dangling_amp,
    ) = (false, true, true);
    let (mut line, mut counted) = (1, 0);
    loop {
        let event = reader.read_event();
        let position = reader.buffer_position() as usize;
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..position]).count();
        counted = position;
        match event {
            Ok(Event::Eof) => return Ok(()),
            Ok(event) => visit(event, line),
            Err(error) => {
                return Err(Error::input(
                    Code::NotATable,
                    format!("{file}, line {line}"),
                    format!("it is damaged ({error})"),
                    "Download it again",
                ));
            }
        }
    }
}

pub fn sheets(file: &str, text: &str) -> Result<Vec<Sheet>> {
    let (is_flex, end) = (
        text.contains("<FlexStatement"),
        text.trim_end().to_ascii_uppercase(),
    );
    if !end.ends_with("</OFX>")
        && !end.ends_with("</FLEXQUERYRESPONSE>")
        && !end.ends_with("</FLEXSTATEMENT>")
    {
        return Err(Error::input(
            Code::NotATable,
            file,
            "it is cut short",
            "Download it again",
        ));
    }
    if is_flex {
        flex(file, text)
    } else {
        Ok(vec![ofx(file, text)?])
    }
}

fn lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// A sheet for each section, with the attributes as its columns.
fn flex(file: &str, text: &str) -> Result<Vec<Sheet>> {
    let (mut records, mut account) = (Vec::new(), String::new());
    walk(file, text, |event, line| {
        let (Event::Start(tag) | Event::Empty(tag)) = event else {
            return;
        };
        let value = |raw: String| unescape(&raw).map_or(raw.clone(), String::from);
        let mut values: BTreeMap<String, String> = tag
            .attributes()
            .flatten()
            .map(|it| (lossy(it.key.as_ref()), value(lossy(&it.value))))
            .collect();
        account = values
            .entry("accountId".into())
            .or_insert(account.clone())
            .clone();
        records.push(Element {
            line,
            name: lossy(tag.name().as_ref()),
            values,
        });
    })?;
    let sheet = |(element, section): (&str, &str)| {
        let own = || records.iter().filter(|record| record.name == element);
        let headings =
            std::collections::BTreeSet::from_iter(own().flat_map(|record| record.values.keys()));
        let line = |kind: &str, cells: Vec<String>| {
            [vec![section.to_string(), kind.into()], cells].concat()
        };
        let row = |record: &Element| {
            (
                record.line,
                line(
                    "Data",
                    headings
                        .iter()
                        .map(|it| record.values.get(*it).cloned().unwrap_or_default())
                        .collect(),
                ),
            )
        };
        [(
            1,
            line("Header", headings.iter().map(|it| it.to_string()).collect()),
        )]
        .into_iter()
        .chain(own().map(row))
        .collect()
    };
    Ok(FLEX.map(sheet).into())
}

/// The transactions and the securities, each with all the values inside it.
fn ofx_records(file: &str, text: &str) -> Result<Vec<Element>> {
    let (mut records, mut open) = (Vec::new(), None::<Element>);
    let (mut tag, mut is_in_list, mut statement) = (String::new(), false, BTreeMap::new());
    walk(file, text, |event, line| match event {
        Event::Start(start) => {
            tag = lossy(start.name().as_ref()).to_ascii_uppercase();
            let is_listed = is_in_list && !["DTSTART", "DTEND"].contains(&&tag[..]);
            if open.is_none() && (is_listed || tag == "SECINFO") {
                open = Some(Element {
                    line,
                    name: tag.clone(),
                    values: statement.clone(),
                });
            }
            is_in_list |= tag == "INVTRANLIST";
            if let Some(record) = open.as_mut().filter(|_| tag == "CURRENCY") {
                record.values.insert(tag.clone(), "Y".into());
            }
        }
        Event::Text(text) => match (lossy(&text).trim(), &mut open) {
            ("", _) => {}
            (value, Some(record)) => _ = record.values.entry(tag.clone()).or_insert(value.into()),
            (value, None) if ["ACCTID", "CURDEF"].contains(&&tag[..]) => {
                _ = statement.insert(tag.clone(), value.to_string())
            }
            _ => {}
        },
        Event::End(end) => {
            let name = lossy(end.name().as_ref()).to_ascii_uppercase();
            is_in_list &= name != "INVTRANLIST";
            records.extend(open.take_if(|record| record.name == name));
        }
        _ => {}
    })?;
    Ok(records)
}

/// A plain table of our own.
fn ofx(file: &str, text: &str) -> Result<Sheet> {
    let (securities, transactions): (Vec<Element>, Vec<Element>) = ofx_records(file, text)?
        .into_iter()
        .partition(|it| it.name == "SECINFO");
    let tickers: BTreeMap<&String, &String> = securities
        .iter()
        .filter_map(|it| it.values.get("UNIQUEID").zip(it.values.get("TICKER")))
        .collect();
    let mut sheet = vec![(1, Vec::from(OFX_HEADINGS.map(String::from)))];
    for record in &transactions {
        let get = |key: &str| record.values.get(key).map_or("", String::as_str);
        let number = |key: &str| get(key).replace(',', ".").parse::<f64>().unwrap_or(0.0);
        let day = |key: &str| record.values.get(key).and_then(|it| it.get(..8));
        let income = if get("INCOMETYPE") == "INTEREST" {
            "interest"
        } else {
            "dividend"
        };
        let (name, total) = (&record.name[..], number("TOTAL") + number("TRNAMT"));
        let rows: Vec<(&str, f64, f64)> = match name {
            "INCOME" => vec![(income, 0.0, total)],
            "REINVEST" => vec![
                (income, 0.0, total.abs()),
                ("reinvest", number("UNITS"), -total.abs()),
            ],
            "SPLIT" => vec![("split", 0.0, 0.0)],
            "TRANSFER" => vec![(
                if get("TFERACTION") == "OUT" {
                    "transfer out"
                } else {
                    "transfer in"
                },
                number("UNITS"),
                0.0,
            )],
            "INVEXPENSE" | "MARGININTEREST" => vec![("fee", 0.0, -total.abs())],
            "JRNLFUND" | "JRNLSEC" => Vec::new(),
            "INVBANKTRAN" => match get("TRNTYPE") {
                "INT" | "DIV" => vec![("interest", 0.0, total)],
                "FEE" | "SRVCHG" => vec![("fee", 0.0, total)],
                _ => vec![("transfer", 0.0, total)],
            },
            _ if name.starts_with("BUY") => vec![("buy", number("UNITS"), total)],
            _ if name.starts_with("SELL") => vec![("sell", number("UNITS"), total)],
            _ => vec![(name, number("UNITS"), total)],
        };
        let asset = record
            .values
            .get("UNIQUEID")
            .map_or("", |id| tickers.get(id).copied().unwrap_or(id));
        let ratio = [
            number("NUMERATOR") / number("DENOMINATOR"),
            number("NEWUNITS") / number("OLDUNITS"),
        ]
        .into_iter()
        .find(|it| it.is_normal());
        let cost = number("AVGCOSTBASIS");
        let is_foreign = !get("CURRENCY").is_empty();
        for (kind, shares, amount) in rows {
            let fee = if shares == 0.0 {
                0.0
            } else {
                number("COMMISSION") + number("FEES") + number("LOAD") + number("TAXES")
            };
            let price = if name == "TRANSFER" {
                cost
            } else {
                number("UNITPRICE")
            };
            let [shares, price, fee, tax, amount] =
                [shares, price, fee, number("WITHHOLDING"), amount].map(|it| it.to_string());
            let cells = [
                day("DTTRADE").or(day("DTPOSTED")).unwrap_or_default(),
                kind,
                asset,
                if name.ends_with("OPT") { "option" } else { "" },
                &shares,
                &price,
                &fee,
                &tax,
                &amount,
                &ratio.map_or(String::new(), |it| it.to_string()),
                get(if is_foreign { "CURSYM" } else { "CURDEF" }),
                if is_foreign { get("CURRATE") } else { "1" },
                day("DTPURCHASE").unwrap_or_default(),
                get("ACCTID"),
            ];
            sheet.push((record.line, cells.map(String::from).into()));
        }
    }
    Ok(sheet)
}
