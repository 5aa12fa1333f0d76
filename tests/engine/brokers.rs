//! Brokers' exports of positions, in their layouts and with made-up figures.

use crate::statements::STATEMENTS;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::forecast::Random;
use tracktree::market::Decimal;
use tracktree::portfolio::{HoldingsList, read_holdings_file};

const FIDELITY: &str = r#"Account Number,Account Name,Symbol,Description,Quantity,Last Price,Last Price Change,Current Value,Cost Basis Total,Average Cost Basis,Type
Z1,Individual,SPAXX**,HELD IN MONEY MARKET,,,,$60.25,,,Cash,
Z1,Individual,VTI,VANGUARD TOTAL STK MKT ETF,12.5,$80.00,+$0.10,$1000.00,$900.00,$72.00,Cash,
Z1,Individual,COWZ,PACER US CASH COWS 100 ETF,2000,$1.50,-$0.01,$3000.00,$2800.00,$1.40,Cash,
Z1,Individual,Pending Activity,,,,-$10.00,,,,

"Brokerage services are provided by a broker, a member of an exchange, and so on."
"Date downloaded 06/14/2024 4:01 PM ET"
"#;
const SCHWAB: &str = r#""Positions for account Individual ...123 as of 04:01 PM ET, 2024/06/14"

"Symbol","Description","Qty (Quantity)","Price","Price Chng % (Price Change %)","Mkt Val (Market Value)","Cost Basis","Security Type"
"VTI","VANGUARD TOTAL STOCK MARKET ETF","12.5","$80.00","0.1%","$1,000.00","$900.00","ETFs & Closed End Funds"
"COWZ","PACER US CASH COWS","2,000","$1.50","0.1%","$3,000.00","Incomplete","ETFs & Closed End Funds"
"VTI 12/20/2024 90.00 C","CALL VANGUARD $90 EXP 12/20/24","-1","$1.10","0%","-$110.00","-$150.00","Option"
"SWVXX","SCHWAB VALUE ADVANTAGE MONEY","40","$1.00","0%","$40.00","$40.00","Cash and Money Market"
"Cash & Cash Investments","--","--","--","--","$10.25","--","Cash and Money Market"
"Account Total","--","--","--","--","$3,940.25","$790.00","--"
"#;
const VANGUARD: &str = "Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,
1,VANGUARD TOTAL STOCK MARKET ETF,VTI,12.5,80,1000,
1,PACER US CASH COWS,COWZ,2000,1.5,3000,
1,VANGUARD FEDERAL MONEY MARKET INVESTOR CL,VMFXX,50.25,1,50.25,

Account Number,Trade Date,Settlement Date,Transaction Type,Investment Name,Symbol,Shares,Share Price,Net Amount,
1,2024-06-03,2024-06-04,Buy,VANGUARD TOTAL STOCK MARKET ETF,VTI,2,80,-160,
";
const MERRILL: &str = r#""COB Date","Security #","Symbol","CUSIP #","Security Description","Account #","Quantity","Price ($)","Value ($)","Unrealized Gain/Loss ($)"
"6/14/2024","99EN1","--","990156937","ML DIRECT DEPOSIT PROGRM","1X","50.25","1.00","50.25","--"
"6/14/2024","31LU2","VTI","922908769","VANGUARD TOTAL STK MKT ETF","1X","12.5","80.00","1,000.00","(20.00)"
"6/14/2024","31LU3","COWZ","69374H881","PACER US CASH COWS","1X","2,000","1.50","3,000.00","200.00"
"#;
const INTERACTIVE: &str = r#"Statement,Header,Field Name,Field Value
Statement,Data,Title,Activity Statement
Net Asset Value,Header,Asset Class,Prior Total,Current Long,Current Short,Current Total,Change
Net Asset Value,Data,Cash ,10,50.25,0,50.25,40.25
Net Asset Value,Data,Stock,3900,4000,0,4000,100
Mark-to-Market Performance Summary,Header,Asset Category,Symbol,Prior Quantity,Current Quantity,Prior Price,Current Price
Mark-to-Market Performance Summary,Data,Stocks,OLD,5,0,10,--
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Open,Quantity,Mult,Cost Price,Cost Basis,Close Price,Value
Open Positions,Data,Summary,Stocks,USD,VTI,-,12.5,1,72,900,80,1000
Open Positions,Data,Lot,Stocks,USD,VTI,"2023-03-01, 10:15:02",10,1,70,700,80,800
Open Positions,Data,Lot,Stocks,USD,VTI,"2024-01-05, 11:00:00",2.5,1,80,200,80,200
Open Positions,Data,Summary,Stocks,USD,COWZ,-,"2,000",1,1.4,2800,1.5,3000
Open Positions,Total,,Stocks,USD,,,,,,3700,,4000
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds
Trades,Data,Order,Stocks,USD,OLD,"2024-06-03, 09:30:00",-5,10,50
"#;
const DEGIRO_ROWS: &str = r#"
CASH & CASH FUND & FTX CASH (EUR),,,,EUR,"40,25","40,25"
CASH & CASH FUND & FTX CASH (USD),,,,USD,"10,70","10,00"
VANGUARD TOTAL,VTI,"12,5","80,00",USD,"1000,00","934,58"
PACER CASH COWS,COWZ,2000,"1,50",USD,"3000,00","2803,74"
"#;

pub fn read(text: &str) -> HoldingsList {
    read_holdings_file(
        "file.csv",
        text.as_bytes(),
        true,
        Decimal::Point,
        &Default::default(),
    )
    .unwrap()
}

fn exports() -> Vec<String> {
    let degiro = [
        "Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR",
        "Product,Symbool/ISIN,Aantal,Slotkoers,Lokale waarde,,Waarde in EUR",
        "Produkt,Symbol/ISIN,Anzahl,Schlusskurs,Wert,,Wert in EUR",
        "Producto,Symbol/ISIN,Cantidad,Precio de,Valor local,,Valor en EUR",
        "Prodotto,Codice,Quantità,Ultimo,Valore,,Valore in EUR",
        "Produit,Ticker/ISIN,Quantité,Clôture,Devise,,Montant en EUR",
    ];
    let others = [FIDELITY, SCHWAB, VANGUARD, MERRILL, INTERACTIVE].map(String::from);
    degiro
        .map(|headings| format!("{headings}{DEGIRO_ROWS}"))
        .into_iter()
        .chain(others)
        .collect()
}

#[test]
fn each_brokers_export_gives_its_shares_and_its_cash() {
    for text in exports() {
        let list = read(&text);
        let wanted = json!([{"COWZ": 2000.0, "VTI": 12.5}, {}, 50.25]);
        assert_eq!(
            json!([list.shares, list.money, list.cash]),
            wanted,
            "{text}"
        );
    }
    assert_eq!(read(SCHWAB).notes[0].code, Code::RowsLeftOut);
}

#[test]
fn a_workbook_and_an_unknown_language_are_read_too() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = book.add_worksheet();
    sheet.write_row(2, 0, ["Symbol", "Quantity"]).unwrap();
    sheet.write(3, 0, 7203).unwrap().write(3, 1, 1.125).unwrap();
    let list = read_holdings_file(
        "a.xlsx",
        &book.save_to_buffer().unwrap(),
        true,
        Decimal::Comma,
        &Default::default(),
    );
    assert_eq!(json!(list.unwrap().shares), json!({"7203": 1.125}));
    let finnish =
        "Nimi;Tunnus;Kurssi;Määrä;Arvo\nNokia Oyj;NOKIA;3,50;100;350,00\nKone;KNEBV;47,25;4;189,00";
    assert_eq!(
        json!(read(finnish).shares),
        json!({"KNEBV": 4.0, "NOKIA": 100.0})
    );
    assert_eq!(
        read("Symbol,Quantity,Value\nXLE,2,160\nAAPL,0,0\nCash,1,500.21").cash,
        Some(500.21)
    );
}

#[test]
fn lots_come_with_their_basis_and_date_or_not_at_all() {
    let lot = |shares: f64, price: f64, date: &str| json!({"asset": "VTI", "shares": shares, "price": price, "date": date});
    let wanted = json!([lot(10.0, 70.0, "2023-03-01"), lot(2.5, 80.0, "2024-01-05")]);
    let lots = |text: &str| -> Value { json!(read(text).tax_lots) };
    assert_eq!(lots(INTERACTIVE), wanted);
    assert_eq!(
        lots("asset,shares,price,date\nVTI,10,70,2023-03-01\nVTI,2.5,80,2024-01-05"),
        wanted
    );
    let american = "Symbol,Date Acquired,Quantity,Cost Basis\nVTI,03/01/2023,10,$700.00\nVTI,01/05/2024,2.5,$200.00";
    assert_eq!(lots(american), wanted);
    let open = american.replace('$', "");
    let asked = read_holdings_file(
        "file.csv",
        open.as_bytes(),
        true,
        Decimal::Point,
        &Default::default(),
    );
    assert_eq!(asked.unwrap_err().code(), Code::WhichDateOrder);
    assert_eq!(lots(&format!("Lots as of 07/31/2026\n{open}")), wanted);
    assert_eq!(lots(FIDELITY), json!([]));
}

#[test]
fn what_is_not_understood_is_refused_at_its_line() {
    for (text, code) in [
        ("Symbol,Quantity\nVTI,1O", Code::NotAnAmount),
        ("Symbol,Quantity\nVTI,-5", Code::NotAnAmount),
        ("Symbol,Quantity\nVTI,1,200", Code::BadRow),
        ("Symbol,Quantity\nVTI,\"1,200\"", Code::AmbiguousAmount),
        ("Symbol,Quantity\n", Code::NoValues),
    ] {
        let error = read_holdings_file(
            "file.csv",
            text.as_bytes(),
            true,
            Decimal::Point,
            &Default::default(),
        )
        .unwrap_err();
        assert_eq!(error.code(), code, "{text}");
        assert!(error.place().starts_with("file.csv"));
    }
}

/// A few bytes changed, dropped or doubled.
pub fn damaged(bytes: &[u8], seed: u64) -> Vec<u8> {
    let (random, mut bytes) = (&mut Random::new(seed, 9), bytes.to_vec());
    for _ in 0..=random.index(6) {
        let at = random.index(bytes.len());
        match random.index(4) {
            0 => bytes[at] = pick(random, b",;\"\n-$%.0 9(\xff\xc3"),
            1 => _ = bytes.drain(at.max(1)..bytes.len().min(at + 1 + random.index(40))),
            2 => bytes.extend_from_within(at..),
            _ => bytes.insert(at, pick(random, b",\n1")),
        }
    }
    bytes
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_export_gives_sound_amounts_or_an_error(seed in 0u64..u64::MAX) {
        let all = [exports(), STATEMENTS.map(String::from).into()].concat();
        let text = pick(&mut Random::new(seed, 1), &all);
        if let Ok(list) = read_holdings_file("file.csv", &damaged(text.as_bytes(), seed), true, Decimal::Point, &Default::default()) {
            prop_assert!(list.shares.values().chain(list.money.values()).all(|amount| *amount >= 0.0));
        }
    }
}

#[test]
fn a_line_without_a_quantity_is_named_and_a_name_in_bold_is_no_cash() {
    let list = read(
        "Symbol,Quantity,Cost per share,Date acquired\n**VTI**,5,80,2021-01-14\nBND,n/a,70,2021-01-14",
    );
    assert_eq!(json!([list.shares, list.cash]), json!([{"VTI": 5.0}, null]));
    assert!(list.notes[0].code == Code::RowsLeftOut && list.notes[0].to_string().contains("BND"));
}
