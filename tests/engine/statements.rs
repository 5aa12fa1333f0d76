//! What a broker's statement has beside plain positions: sums, cash elsewhere, other currencies,
//! contracts and lots. The layouts are the brokers', and the figures are made up.

use crate::brokers::read;
use crate::coded::is_noted;
use serde_json::{Value, json};
use tracktree::Code;
use tracktree::market::Decimal;
use tracktree::portfolio::{ExportSettings, read_holdings_file};

/// Each of these holds 40 shares of VTI, and 250 in cash.
pub const STATEMENTS: [&str; 15] = [
    // Interactive Brokers, with several accounts and a section of income first.
    "Projected Income,Header,Symbol,Quantity,Price,Value
Projected Income,Data,OLD,1,5,5
Net asset value,Header,Asset Class,Prior Total,Current Total
Net asset value,Data,Cash ,9,250
Open Positions,Header,Asset Category,Currency,Symbol,Account,Quantity,Close Price,Value
Open Positions,Data,Stocks,USD,VTI,,40,80,3200
Open Positions,Data,Stocks,USD,VTI,U1,30,80,2400
Open Positions,Data,Stocks,USD,VTI,U2,10,80,800
Open Positions,Data,Total,,,,,,3200",
    // Its flex query.
    "HEADER,CRTT,CurrencyPrimary,EndingCash
DATA,CRTT,USD,250
HEADER,POST,CurrencyPrimary,AssetClass,Symbol,Quantity,MarkPrice,PositionValue,Side
DATA,POST,USD,STK,VTI,40,80,3200,Long
DATA,POST,USD,OPT,VTI   261218C00090000,-1,1.5,-150,Short",
    // Its analyst, with cash in two currencies.
    "Open Position Summary,Header,Date,FinancialInstrument,Currency,Symbol,Quantity,ClosePrice,Value,Cost Basis,FXRateToBase
Open Position Summary,Data,03/24/2026,ETFs,EUR,VTI,40,80,3200,3000,1
Open Position Summary,Data,03/24/2026,Cash,EUR,EUR,170,1,170,,1
Open Position Summary,Data,03/24/2026,Cash,USD,USD,100,1,100,,0.8",
    // And in German.
    "Nettoinventarwert,Header,Anlageklasse,Aktueller Gesamtwert
Nettoinventarwert,Data,Barmittel,250
Offene Positionen,Header,Anlagekategorie,Währung,Symbol,Menge,Schlusskurs,Wert
Offene Positionen,Data,Aktien,USD,VTI,40,80,3200",
    // Fidelity, with a linked account within a plan.
    "Account Name,Symbol,Description,Quantity,Last Price,Current Value
Plan,,BROKERAGELINK,3450,$1.00,$3450.00
Link,VTI,TOTAL MARKET,40,$80.00,$3200.00
Link,FDRXX**,HELD IN MONEY MARKET,,,$250.00",
    // Merrill.
    "Symbol ,Description,Quantity,Price,Value
VTI !  Executed Buy,TOTAL MARKET,40,$80.00,$3200.00
Balances,,,,
Money accounts,ML DIRECT DEPOSIT PROGRM,260,$1.00,$260.00
Pending activity,,,,-$10.00",
    // AJ Bell, whose date is that of the prices.
    "Investment,Quantity,Price,Value (£),Cost (£),Date,Time,Ticker
Total Market,40,80,3200,3000,25-May-26,17:54,VTI
Cash GBP,250,1,250,250,25-May-26,17:54,",
    // Hargreaves Lansdown.
    "Stock value:,3200.00,,
Total cash:,250.00,,
Code,Stock,Units held,Price (pence),Value (£)
VTI,Total Market,40,8000.00,3200.00
,Totals,,,3200.00",
    // thinkorswim, with a money fund beside its cash.
    "Total Cash $50.00
Symbol,Description,Qty,Mark,Mark Value
VTI,TOTAL MARKET,+40,80.00,$3200.00
SNSXX,TREASURY MONEY,+200,1.00,$200.00",
    // Cash that has the money fund in it.
    "Total Cash & Equivalents,$250.00
Symbol,Quantity,Mkt. Price,Mkt. Value
VTI,40,$80.00,$3200.00
SNSXX,250,$1.00,$250.00",
    // E*TRADE.
    "Symbol,Last Price $,Quantity,Price Paid $,Value $
VTI,80.00,40.0000,70.00,3200.0000
VTI May 15 '26 $90 Call,1.16,-1.0000,2.35,-116.0000
CASH,,,,250.00
TOTAL,80.00,40.0000,70.00,3450.0000",
    // Wealthsimple.
    "Symbol,Name,Quantity,Market Price,Market Value,Market Value Currency
VTI,Total Market,40,80,3200,USD
CAD,CAD,250,1,250,CAD",
    // Nordnet, whose currencies are no tickers.
    "Nimi\tValuutta\tMäärä\tKurssi\tArvo\nVTI\tUSD\t40\t80,25\t3210\nCash\tEUR\t250\t1\t250",
    // comdirect, with a sum in the columns of shares and names.
    "Stück/Nom.;Bezeichnung;Symbol;Typ;Akt. Kurs;Datum;Zeit;Börse;Wert in EUR
40;Total Market;VTI;ETF;80,00;27.10.2026;17:35;Xetra;3.200,00
;Barmittel;;;;;;;250,00
Depotwert;EUR;3.450,00",
    // A quantity under a heading that is not known.
    "Symbol,Kappaletta,Price,Value\nVTI,40,80.5,3220\nBND,0,70,0\nCash,250,1,250",
];

#[test]
fn nothing_is_counted_twice_and_no_cash_is_lost() {
    let all = serde_json::from_value(json!({"account": "all"})).unwrap();
    for (place, text) in STATEMENTS.into_iter().enumerate() {
        let settings = if place == 0 {
            &all
        } else {
            &ExportSettings::default()
        };
        let list = read_holdings_file("file.csv", text.as_bytes(), true, Decimal::Point, settings)
            .unwrap();
        let found = json!([list.shares, list.money, list.cash, list.tax_lots]);
        assert_eq!(found, json!([{"VTI": 40.0}, {}, 250.0, []]), "{text}");
    }
}

#[test]
fn lots_are_found_under_their_position_or_under_a_title() {
    let lot = |shares: f64, price: f64, date: &str| -> Value {
        json!({"asset": "VTI", "shares": shares, "price": price, "date": date})
    };
    let wanted = json!([lot(30.0, 70.0, "2023-03-01"), lot(10.0, 75.0, "2024-01-05")]);
    for text in [
        "Symbol,Last Price $,Quantity,Price Paid $,Value $,As Of
VTI,80,40,71.25,3200,09/25/2026
  03/01/2023,80,30,70,2400,
  01/05/2024,80,10,75,800,",
        "VTI Lot Details for XXXX-1 as of 08:03 AM ET
Open Date,Quantity,Price,Cost/Share,Market Value
03/01/2023 00:00:00,30,$80.00,$70.00,$2400.00
01/05/2024 00:00:00,10,$80.00,$75.00,$800.00
Total,40,--,--,$3200.00",
        "Symbol,Quantity,PositionValue,CostBasisMoney,LevelOfDetail,OpenDateTime
VTI,40,3200,2850,SUMMARY,
VTI,30,2400,2100,LOT,20230301;101500
VTI,10,800,750,LOT,20240105;101500",
        "Symbol,Current Price,Date,Time,Open,Trade Date,Purchase Price,Quantity
VTI,80,2026/03/06,16:00 EST,79.5,20230301,70,30
VTI,80,2026/03/06,16:00 EST,79.5,20240105,75,10",
        "Symbol/CUSIP,Description,Date,Quantity,Total cost,Market value as of 10/16/2026
VTI,Total Market,2023-03-01,30,2100,2400
VTI,Total Market,2024-01-05,10,750,800",
    ] {
        let list = read(text);
        assert_eq!(json!(list.tax_lots), wanted, "{text}");
        assert_eq!(json!(list.shares), json!({"VTI": 40.0}), "{text}");
    }
}

#[test]
fn currencies_are_never_added_and_what_is_left_out_is_named() {
    let list = read(
        "Base Currency,EUR
Symbol,Currency,Quantity,Price,Value,Cost Basis,Acquired
VTI,EUR,40,80,3200,2800,2023-03-01
7203,JPY,100,2500,250000,200000,2023-03-01
EUR,EUR,250,1,250,,
USD,USD,99,1,99,,
Plan Name,Fund Name,Shares,Price,Total Value
Pension,Bond Fund,10,9.5,95",
    );
    assert_eq!(json!(list.shares), json!({"7203": 100.0, "VTI": 40.0}));
    assert_eq!((list.cash, list.tax_lots.len()), (Some(250.0), 1));
    assert!(is_noted(&list.notes, Code::RowsLeftOut, &["99 USD"]));
    assert!(is_noted(&list.notes, Code::RowsLeftOut, &["7203"]));
    assert!(is_noted(&list.notes, Code::SecondTableLeftOut, &["7"]));
}

#[test]
fn a_fund_is_not_taken_for_cash_a_total_or_a_contract_by_its_name() {
    let list = read(
        "Name,Quantity,Price,Value
CASH,10,50.02,500.2
NOK,10,4.5,45
Total,3,60,180
Nasdaq 100 Covered Call,2,17,34",
    );
    assert_eq!((list.shares.len(), list.cash), (4, None));
}

#[test]
fn a_table_of_something_else_is_refused_with_its_headings() {
    for (text, code) in [
        (
            "Trade Date,Action,Symbol,Quantity\n2024-06-03,Buy,VTI,2",
            Code::HistoryNotPositions,
        ),
        (
            "Date acquired,Quantity,Cost basis,Value\nMar-17-2025,68,1000,1200",
            Code::NoNameColumn,
        ),
    ] {
        let found = read_holdings_file(
            "file.csv",
            text.as_bytes(),
            true,
            Decimal::Point,
            &Default::default(),
        );
        let error = found.unwrap_err();
        assert_eq!((error.code(), error.place()), (code, "file.csv, line 1"));
    }
}
