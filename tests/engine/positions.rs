//! Exports that a reader of headings alone would misread. The layouts are brokers', and the figures
//! are made up.

use serde_json::{Value, json};
use tracktree::market::Decimal;
use tracktree::portfolio::{HoldingsList, read_holdings_file};
use tracktree::{Code, Error};

fn read_as(text: &[u8], settings: Value) -> Result<HoldingsList, Error> {
    read_holdings_file(
        "file.csv",
        text,
        true,
        Decimal::Point,
        &serde_json::from_value(settings).unwrap(),
    )
}

fn read(text: &str) -> HoldingsList {
    read_as(text.as_bytes(), json!({})).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn refusal(text: &str) -> Code {
    read_as(text.as_bytes(), json!({}))
        .map(|list| format!("{text}: {list:?}"))
        .unwrap_err()
        .code()
}

fn costs(list: &HoldingsList) -> Vec<f64> {
    list.tax_lots.iter().map(|lot| lot.price).collect()
}

fn workbook(sheets: [(&str, &str, f64); 2]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, symbol, shares) in sheets {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet.write_row(0, 0, ["Symbol", "Quantity"]).unwrap();
        sheet
            .write(1, 0, symbol)
            .unwrap()
            .write(1, 1, shares)
            .unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn several_accounts_are_never_added_unasked() {
    for (text, name) in [
        (
            "Account Number,Account Name,Symbol,Quantity,Last Price,Current Value
X12,Individual,VTI,40,$80.00,$3200.00
X12,Individual,SPAXX**,,,$250.00
234,ROTH IRA,VTI,5,$80.00,$400.00
234,ROTH IRA,SPAXX**,,,$9.00",
            "x12",
        ),
        (
            "Positions for All-Accounts as of 06/14/2024
Roth Contributory IRA ...456
Symbol,Quantity,Price,Market Value
VTI,5,$80.00,$400.00
Account Total,--,--,$400.00
Joint Tenant ...123
Symbol,Quantity,Price,Market Value
VTI,40,$80.00,$3200.00
Cash & Cash Investments,--,--,$250.00
Account Total,--,--,$3450.00",
            "Joint Tenant ...123",
        ),
        (
            "Wrapper,Ticker,Units\nSIPP,VTI,5\nGeneral,VTI,40\n,Cash,250",
            "General",
        ),
        (
            "ClientAccountID,CurrencyPrimary,EndingCash
U1,BASE_SUMMARY,9
U2,BASE_SUMMARY,250
ClientAccountID,Symbol,Quantity,MarkPrice,PositionValue
U1,VTI,5,80,400
U2,VTI,40,80,3200",
            "U2",
        ),
    ] {
        assert_eq!(refusal(text), Code::WhichAccount);
        let list = read_as(text.as_bytes(), json!({"account": name})).unwrap();
        assert_eq!(
            json!([list.shares, list.cash]),
            json!([{"VTI": 40.0}, 250.0]),
            "{text}"
        );
        assert_eq!(
            read_as(text.as_bytes(), json!({"account": "all"}))
                .unwrap()
                .shares["VTI"],
            45.0
        );
        assert!(read_as(text.as_bytes(), json!({"account": "Other"})).is_err());
    }
}

#[test]
fn sheets_of_one_account_are_added_and_others_are_asked_about() {
    let by_class = read_as(
        &workbook([("Stocks", "KO", 3.0), ("ETFs", "VTI", 4.0)]),
        json!({}),
    );
    assert_eq!(
        json!(by_class.unwrap().shares),
        json!({"KO": 3.0, "VTI": 4.0})
    );
    let by_owner = workbook([("Anna", "KO", 3.0), ("Ben", "VTI", 4.0)]);
    assert_eq!(
        read_as(&by_owner, json!({})).unwrap_err().code(),
        Code::WhichAccount
    );
    assert_eq!(
        json!(
            read_as(&by_owner, json!({"account": "ben"}))
                .unwrap()
                .shares
        ),
        json!({"VTI": 4.0})
    );
}

#[test]
fn a_history_is_refused_whatever_its_headings() {
    for text in [
        "Date,Ticker,Type,Quantity,Price per share\n2024-01-05,VTI,BUY - MARKET,10,80\n2024-02-05,VTI,SELL - MARKET,4,85",
        "Action,Time,Ticker,No. of shares,Price / share\nMarket buy,2024-01-05 10:00:00,VTI,10,80",
        "Datum;Typ;Wertpapier;Stück;Wert\n15.01.2024;Kauf;VTI;10;800,00\n15.02.2024;Verkauf;VTI;4;340,00",
        "Symbol,B/S,Quantity\nVTI,B,10\nVTI,S,4",
    ] {
        assert_eq!(refusal(text), Code::HistoryNotPositions);
    }
    let rated = "Symbol,Name,Quantity,Analysts\nBBY,Best Buy,3,Sell\nS,SentinelOne,4,Buy";
    assert_eq!(json!(read(rated).shares), json!({"BBY": 3.0, "S": 4.0}));
}

#[test]
fn sales_in_a_portfolio_come_off_the_oldest_lots() {
    let list = read(
        "Symbol,Current Price,Trade Date,Purchase Price,Quantity,Transaction Type
VTI,100,20230117,80,10,BUY
VTI,100,20230601,85,10,BUY
VTI,100,20240116,90,14,SELL",
    );
    assert_eq!(
        (list.shares["VTI"], list.tax_lots[0].shares, costs(&list)),
        (6.0, 6.0, vec![85.0])
    );
}

#[test]
fn of_snapshots_the_latest_counts() {
    let rows = "\n2024-06-28,VTI,12\n2024-05-31,VTI,10\n2024-05-31,OLD,7";
    for headings in ["Report Date,Symbol,Quantity", "As of,Ticker,Shares"] {
        assert_eq!(
            json!(read(&format!("{headings}{rows}")).shares),
            json!({"VTI": 12.0})
        );
    }
    for headings in ["Date,Symbol,Quantity", "Month,Symbol,Quantity"] {
        let open = format!("{headings}{rows}");
        assert_eq!(refusal(&open), Code::WhichRows);
        for (answer, shares) in [("purchases", 22.0), ("snapshots", 12.0)] {
            assert_eq!(
                read_as(open.as_bytes(), json!({"rows": answer}))
                    .unwrap()
                    .shares["VTI"],
                shares
            );
        }
    }
}

#[test]
fn a_cost_is_read_as_the_prices_bear_out() {
    for (text, cost) in [
        (
            "Symbol,Shares,Basis,Acquired,Market Value\nVTI,50,70,2023-03-01,4000",
            70.0,
        ),
        (
            "Symbol,Shares,Cost,Acquired,Market Value\nVTI,50,3500,2023-03-01,4000",
            70.0,
        ),
        (
            "Symbol,Shares,Cost Basis,Adj. Cost Basis,Acquired\nVTI,50,3000,3500,2023-03-01",
            70.0,
        ),
        (
            "Symbol,Shares,Total Cost,Acquired,Price\nVTI,40,80,2003-03-01,80",
            2.0,
        ),
        (
            "Epic,Units,Price,Value,Unit cost,Acquired\nVOD,1000,75.0,750.00,70.0,2023-03-01",
            0.7,
        ),
        (
            "Epic,Units,Price (p),Book cost (£),Acquired\nVOD,1000,75.0,700,2023-03-01",
            0.7,
        ),
    ] {
        assert_eq!(costs(&read(text)), [cost], "{text}");
    }
    let open = "Symbol,Shares,Cost,Acquired\nVTI,50,70,2023-03-01";
    assert_eq!(refusal(open), Code::WhichCost);
    assert_eq!(
        costs(&read_as(open.as_bytes(), json!({"cost": "share"})).unwrap()),
        [70.0]
    );
    assert_eq!(
        refusal("Symbol,Shares,Cost Basis,Acquired,Price\nVTI,50,70,2023-03-01,80"),
        Code::WhichCost
    );
}

#[test]
fn one_bad_lot_costs_that_lot_alone() {
    for bad in [
        "KO,5,300,Multiple",
        "KO,5,Unknown,2023-03-01",
        "KO,5,300,",
        "KO,5,300,2023-02-30",
    ] {
        let list = read(&format!(
            "Symbol,Quantity,Total Cost,Acquired\nVTI,10,700,2023-03-01\n{bad}"
        ));
        assert_eq!(
            (costs(&list), list.shares["KO"]),
            (vec![70.0], 5.0),
            "{bad}"
        );
        assert!(list.notes[0].to_string().contains("KO"), "{bad}");
    }
}

#[test]
fn deposits_are_cash_and_contracts_are_named() {
    for row in [
        "QPRMQ,INSURED DEPOSIT PROGRAM,250,1.00,250",
        "IIAXX,BANK PROGRAM,250,1,250",
        "ZSAV,HIGH INTEREST SAVINGS,250,1,250",
    ] {
        let list = read(&format!(
            "Symbol,Description,Quantity,Price,Value\nVTI,TOTAL MARKET,40,80,3200\n{row}"
        ));
        assert_eq!((list.shares.len(), list.cash), (1, Some(250.0)), "{row}");
    }
    for symbol in [" -VTI261218C90", "VTI   261218P00090000"] {
        let list = read(&format!(
            "Symbol,Quantity,Price,Value\nVTI,40,80,3200\n{symbol},-1,1.5,-150"
        ));
        assert_eq!(
            (list.shares.len(), list.notes[0].code),
            (1, Code::RowsLeftOut),
            "{symbol}"
        );
    }
}

#[test]
fn rows_that_miss_the_files_own_total_are_asked_about() {
    let text = |total: f64| {
        format!("Symbol,Quantity,Price,Value\nVTI,40,80,3200\nCash,,,250\nTotal,,,{total}")
    };
    assert!(read(&text(3450.0)).summary.contains("total is 3,450.00"));
    assert_eq!(refusal(&text(5450.0)), Code::TotalDiffers);
    assert!(read_as(text(5450.0).as_bytes(), json!({"total": "ignore"})).is_ok());
    assert_eq!(
        refusal("name,shares\nAlpha,#REF!\nBeta,3"),
        Code::NotAnAmount
    );
    assert!(
        read("name,shares\nAlpha,\nBeta,3").notes[0]
            .to_string()
            .contains("Alpha")
    );
}
