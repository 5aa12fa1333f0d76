//! Brokers' histories. Each is made up, in the form of a real export.
use serde_json::{Value, json};
use tracktree::study::TransactionFile;
use tracktree::study::today::Journal;
use tracktree::{Code, Error};

fn read_with(text: &str, settings: Value) -> Result<Value, Error> {
    Ok(serde_json::from_str(&tracktree::transactions(
        "h.csv",
        text.as_bytes(),
        &settings.to_string(),
    )?)
    .unwrap())
}

/// Checks the shares, and the cash that a book gets from the transactions. Returns that book.
#[track_caller]
fn assert_read(text: &str, shares: Value, cash: f64) -> Journal {
    let read = read_with(text, json!({})).unwrap();
    assert_eq!(read["shares"], shares, "{read}");
    let mut journal = Journal::new(&[], Default::default(), None, Default::default());
    for entry in
        serde_json::from_value::<Vec<TransactionFile>>(read["transactions"].clone()).unwrap()
    {
        journal.post(entry).unwrap();
    }
    assert!(
        (journal.book().cash() - cash).abs() < 0.006,
        "{} in {read}",
        journal.book().cash()
    );
    journal
}

#[track_caller]
fn assert_basis(journal: &Journal, wanted: f64) {
    crate::support::assert_near(journal.book().basis(), wanted, 0.006);
}

pub const SCHWAB: &str = r#""Transactions for account Individual ...123 as of 08/02/2024"
"Date","Action","Symbol","Description","Quantity","Price","Fees & Comm","Amount"
"08/01/2024","Sell","KLM","KLM CORP","15","$30.00","$0.02","$449.98"
"07/22/2024","Reverse Split","RVS","RVS INC NEW","2","","",""
"07/22/2024","Reverse Split","123456AB7","RVS INC REVERSE SPLIT","-20","","",""
"07/15/2024 as of 07/12/2024","Stock Split","KLM","KLM CORP","30","$25.00","",""
"07/03/2024","Reinvest Shares","DIV","US DIVIDEND ETF","0.1234","$81.04","","-$10.00"
"07/02/2024","Reinvest Dividend","DIV","US DIVIDEND ETF","","","","$10.00"
"07/02/2024","Foreign Tax Paid","DIV","US DIVIDEND ETF","","","","-$1.50"
"06/20/2024","Sell to Open","KLM 09/20/2024 120.00 C","CALL KLM CORP $120 EXP 09/20/24","1","$2.00","$0.66","$199.34"
"06/13/2024","Buy","KLM","KLM CORP","10","$100.00","","-$1,000.00"
"06/13/2024","Buy","RVS","RVS INC","20","$5.00","","-$100.00"
"06/12/2024","MoneyLink Transfer","","Tfr MY BANK","","","","$2,000.00"
"Transactions Total","","","","","","","$1,547.82""#;

#[test]
fn schwab_shows_a_split_as_the_shares_added_and_an_old_leg_under_its_cusip() {
    let journal = assert_read(
        SCHWAB,
        json!({"DIV": 0.1234, "KLM": 25.0, "RVS": 2.0}),
        1547.82,
    );
    assert_basis(&journal, 625.0 + 100.0 + 10.0);
    assert!(
        read_with(SCHWAB, json!({})).unwrap()["notes"]
            .to_string()
            .contains("KLM 09/20/2024")
    );
}

#[test]
fn fidelity_has_its_side_in_a_sentence_equal_rows_and_several_accounts() {
    let text = "\n\nRun Date,Account,Account Number,Action,Symbol,Description,Type,Quantity,Price ($),Commission ($),Fees ($),Amount ($),Settlement Date
 03/04/2024,Joint,X1, MERGER MER FROM OLD#REOR M01 NEWCO INC (NEW) (Cash), NEW, NEWCO INC,Cash,5,,,,210,
 03/04/2024,Joint,X1, MERGER MER PAYOUT #REOR M00 OLDCO (G12345678) (Cash), G12345678, OLDCO,Cash,-20,,,,-210,
 02/01/2024,Joint,X1, REINVESTMENT GOVERNMENT MONEY MARKET (GOVXX) (Cash), GOVXX, GOVERNMENT MONEY MARKET,Cash,1.25,1,,,-1.25,
 02/01/2024,Joint,X1, DIVIDEND RECEIVED GOVERNMENT MONEY MARKET (GOVXX) (Cash), GOVXX, GOVERNMENT MONEY MARKET,Cash,0.000,,,,1.25,
 01/03/2024,Joint,X1, YOU BOUGHT OLDCO TAX EXEMPT DIVIDEND (OLD) (Cash), OLD, OLDCO,Cash,10,10,,,-100,01/05/2024
 01/03/2024,Joint,X1, YOU BOUGHT OLDCO TAX EXEMPT DIVIDEND (OLD) (Cash), OLD, OLDCO,Cash,10,10,,,-100,01/05/2024
 01/02/2024,Joint,X1, Electronic Funds Transfer Received (Cash), , No Description,Cash,,,,,500,
\n\"The data in this spreadsheet is for your use.\"\nDate downloaded 04/01/2024 3:00 pm";
    assert_basis(&assert_read(text, json!({"NEW": 5.0}), 301.25), 200.0);
    let two = text.replacen("Joint,X1, YOU", "Roth IRA,X2, YOU", 1);
    assert_eq!(
        read_with(&two, json!({})).unwrap_err().code(),
        Code::WhichAccount
    );
    assert_eq!(
        read_with(&two, json!({"account": "X2"})).unwrap()["shares"],
        json!({"OLD": 10.0})
    );
}

#[test]
fn vanguard_has_other_tables_beside_its_transactions() {
    let us = "Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,\n1,TOTAL MARKET,TOT,4,60,240,\n\n
Account Number,Trade Date,Settlement Date,Transaction Type,Transaction Description,Investment Name,Symbol,Shares,Share Price,Principal Amount,Commissions and Fees,Net Amount,Accrued Interest,Account Type,
1,2024-03-01,2024-03-04,Sell,Sell,TOTAL MARKET,TOT,-1.00000,60.0,60.0,0.5,59.5,0.0,CASH,
1,2024-01-03,2024-01-03,Sweep in,Sweep Into Settlement Fund,FEDERAL MONEY MARKET,FEDXX,0.00000,1.0,-50.0,0.0,-50.0,0.0,CASH,
1,2024-01-02,2024-01-04,Buy,Buy,TOTAL MARKET,TOT,5.00000,50.0,-250.0,0.0,-250.0,0.0,CASH,
1,2024-01-02,2024-01-02,Funds Received,Electronic Bank Transfer,CASH,,0.00000,1.0,300.0,0.0,300.0,0.0,CASH,";
    assert_read(us, json!({"TOT": 4.0}), 109.5);
    let uk = "Cash Transactions,,,,,\nDate,Details,Amount,Balance,,\n25/10/2023,Deposit,\"1,000.00\",\"1,000.00\",,
26/10/2023,Bought 10 World ETF (WRLD),-800.00,200.00,,\n08/01/2024,DIV: WRLD.XLON.GB @ GBP0.5,5.00,205.00,,\nBalance,205.00,,,,
Investment Transactions,,,,,\nDate,InvestmentName,TransactionDetails,Quantity,Price,Cost\n30/10/2023,World ETF (WRLD),,10.00,80.00,800.00\nCost,800.00,,,,";
    assert_read(uk, json!({"WRLD": 10.0}), 205.0);
}

#[test]
fn robinhood_lists_options_under_their_stock_and_marks_shares_given_up() {
    let text = r#""Activity Date","Process Date","Settle Date","Instrument","Description","Trans Code","Quantity","Price","Amount"
"5/6/2024","5/6/2024","5/6/2024","ABC","Abc","SPR","1","",""
"5/6/2024","5/6/2024","5/6/2024","ABC","Abc","SPR","10S","",""
"4/2/2024","4/2/2024","4/3/2024","ABC","ABC 6/21/2024 Put $9.00","BTO","2","$0.10","($20.06)"
"3/5/2024","3/5/2024","3/5/2024","ABC","Cash Div: 10 shares at 0.2","CDIV","","","$2.00"
"2/2/2024","2/2/2024","2/5/2024","ABC","Abc
CUSIP: 000000000","Buy","10","$10.00","($100.00)"
"2/1/2024","2/1/2024","2/1/2024","","ACH Deposit","ACH","","","$200.00""#;
    assert_basis(&assert_read(text, json!({"ABC": 1.0}), 81.94), 100.0);
}

#[test]
fn interactive_brokers_lists_a_trade_several_times_in_a_statement_and_in_flex() {
    let statement = r#"Statement,Header,Field Name,Field Value
Account Information,Header,Field Name,Field Value
Account Information,Data,Base Currency,USD
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds,Comm/Fee,Basis,Code
Trades,Data,Order,Stocks,USD,AAA,"2024-01-05, 10:00:00",20,10,-200,-1,201,O
Trades,Data,Trade,Stocks,USD,AAA,"2024-01-05, 10:00:00",20,10,-200,-1,201,O
Trades,Data,Order,Stocks,USD,AAA,"2024-06-05, 10:00:00",-1,60,60,-1,-50.25,C
Trades,Data,ClosedLot,Stocks,USD,AAA,2024-01-05,1,50.25,,,50.25,ST
Trades,SubTotal,,Stocks,USD,AAA,,19,,-140,-2,,
Corporate Actions,Header,Asset Category,Currency,Report Date,Date/Time,Description,Quantity,Proceeds,Value,Realized P/L,Code
Corporate Actions,Data,Stocks,USD,2024-03-07,"2024-03-06, 20:25:00","AAA(US0000000001) Split 1 for 5 (AAA, AAA INC, US0000000002)",4,0,0,0,
Corporate Actions,Data,Stocks,USD,2024-03-07,"2024-03-06, 20:25:00","AAA(US0000000001) Split 1 for 5 (AAA.OLD, AAA INC, US0000000001)",-20,0,0,0,
Corporate Actions,Data,Total,,,,,,0,0,0,
Deposits & Withdrawals,Header,Currency,Settle Date,Description,Amount
Deposits & Withdrawals,Data,USD,2024-01-02,Electronic Fund Transfer,500
Deposits & Withdrawals,Data,Total,,,500
Dividends,Header,Currency,Date,Description,Amount
Dividends,Data,USD,2024-02-01,AAA(US0000000001) Cash Dividend USD 0.50 per Share (Ordinary Dividend),10
Withholding Tax,Header,Currency,Date,Description,Amount,Code
Withholding Tax,Data,USD,2024-02-01,AAA(US0000000001) Cash Dividend USD 0.50 per Share - US Tax,-1.5,
Change in Dividend Accruals,Header,Asset Category,Currency,Symbol,Date,Quantity,Net Amount
Change in Dividend Accruals,Data,Stocks,USD,AAA,2024-01-20,20,8.5"#;
    let flex = r#"<?xml version="1.0"?><FlexQueryResponse><FlexStatements><FlexStatement accountId="U1"><Trades>
<Order currency="USD" assetCategory="STK" symbol="AAA" tradeDate="20240105" quantity="20" tradePrice="10" buySell="BUY" levelOfDetail="ORDER"/>
<Trade currency="USD" assetCategory="STK" symbol="AAA" tradeDate="20240105" quantity="20" tradePrice="10" proceeds="-200" ibCommission="-1" netCash="-201" buySell="BUY" levelOfDetail="EXECUTION"/>
<Trade currency="USD" assetCategory="STK" symbol="AAA" tradeDate="20240605" quantity="-1" tradePrice="60" proceeds="60" ibCommission="-1" netCash="59" buySell="SELL" levelOfDetail="EXECUTION"/>
</Trades><CorporateActions><CorporateAction currency="USD" symbol="AAA" description="AAA(US0000000001) SPLIT 1 FOR 5" dateTime="20240306;202500" type="RS" quantity="-16" proceeds="0" amount="-160"/></CorporateActions>
<CashTransactions><CashTransaction currency="USD" symbol="" dateTime="20240102" amount="500" type="Deposits/Withdrawals"/>
<CashTransaction currency="USD" symbol="AAA" dateTime="20240201;202000" amount="10" type="Dividends"/>
<CashTransaction currency="USD" symbol="AAA" dateTime="20240201;202000" amount="-1.5" type="Withholding Tax"/></CashTransactions>
</FlexStatement></FlexStatements></FlexQueryResponse>"#;
    for text in [statement, flex] {
        assert_basis(&assert_read(text, json!({"AAA": 3.0}), 366.5), 150.75);
    }
    assert_eq!(
        read_with(&flex[..flex.len() - 90], json!({}))
            .unwrap_err()
            .code(),
        Code::NotATable
    );
}

#[test]
fn trading_212_and_revolut_count_shares_beside_dividends_and_splits() {
    let trading = "Action,Time,ISIN,Ticker,Name,No. of shares,Price / share,Currency (Price / share),Exchange rate,Total,Currency (Total),Withholding tax,Currency (Withholding tax),Currency conversion fee
Deposit,2024-01-02 11:45:06.326,,,,,,,,500.00,EUR,,,
Market buy,2024-01-02 14:30:03,US0000000001,AAA,Aaa,2.5,110,USD,1.1,250.40,EUR,,,0.40
Dividend (Dividend),2024-02-01 12:05:25,US0000000001,AAA,Aaa,2.5,0.85,USD,Not available,1.70,EUR,0.375,USD,
Stock split close,2024-03-01 07:00:00,US0000000001,AAA,Aaa,2.5,120,USD,1.1,272.73,EUR,,,
Stock split open,2024-03-01 07:00:00,US0000000001,AAA,Aaa,10,30,USD,1.1,272.73,EUR,,,
Withdrawal,2024-04-01 07:00:00,,,,,,,,-50,EUR,,,";
    let journal = assert_read(trading, json!({"AAA": 10.0}), 201.3);
    assert_basis(&journal, 250.4);
    crate::support::assert_near(
        journal
            .book()
            .tax_return(crate::support::friday(230))
            .record
            .dividends,
        2.0,
        1e-9,
    );
    let revolut = "Date,Ticker,Type,Quantity,Price per share,Total Amount,Currency,FX Rate
2024-01-02T08:23:08.459586Z,,CASH TOP-UP,,,USD 100,USD,1.1\n2024-01-03T14:30:10.514Z,AAA,BUY - MARKET,0.5,USD 100.00,USD 50,USD,1.1
2024-02-05T08:27:46Z,AAA,STOCK SPLIT,1,,USD 0,USD,1.1\n2024-03-01T07:40:54Z,,CUSTODY FEE,,,USD -0.01,USD,1.1
2024-04-06T09:06:58Z,AAA,TRANSFER FROM REVOLUT TRADING LTD TO REVOLUT SECURITIES EUROPE UAB,1.5,,USD 0,USD,1.1";
    assert_read(revolut, json!({"AAA": 1.5}), 49.99);
}

#[test]
fn degiro_has_its_trades_in_sentences_and_its_rates_in_other_rows() {
    let text = r#"Datum,Tijd,Valutadatum,Product,ISIN,Omschrijving,FX,Mutatie,,Saldo,,Order Id
05-03-2024,07:37,04-03-2024,,,Valuta Creditering,,EUR,"1,36",EUR,"0,00",
05-03-2024,07:37,04-03-2024,,,Valuta Debitering,"1,2500",USD,"-1,70",USD,"0,00",
04-03-2024,09:05,01-03-2024,AAA INC,US0000000001,Dividendbelasting,,USD,"-0,30",USD,"1,70",
04-03-2024,09:05,01-03-2024,AAA INC,US0000000001,Dividend,,USD,"2,00",USD,"2,00",
02-02-2024,16:55,02-02-2024,AAA INC,US0000000001,Valuta Creditering,"1,2500",USD,"125,00",USD,"0,00",o1
02-02-2024,16:55,02-02-2024,AAA INC,US0000000001,Valuta Debitering,,EUR,"-100,00",EUR,"0,00",o1
02-02-2024,16:55,02-02-2024,AAA INC,US0000000001,DEGIRO Transactiekosten en/of kosten van derden,,EUR,"-2,00",EUR,"0,00",o1
02-02-2024,16:55,02-02-2024,AAA INC,US0000000001,"Koop 10 @ 12,5 USD",,USD,"-125,00",USD,"-125,00",o1
01-02-2024,18:33,01-02-2024,FLATEX EURO BANKACCOUNT,NLFLATEXACNT,Degiro Cash Sweep Transfer,,EUR,"26,45",EUR,"27,80",
01-02-2024,09:51,01-02-2024,,,iDEAL Deposit,,EUR,"200,00",EUR,"200,00","#;
    assert_basis(
        &assert_read(text, json!({"US0000000001": 10.0}), 99.36),
        102.0,
    );
}

#[test]
fn trade_republic_and_portfolio_performance_differ_in_what_an_amount_includes() {
    let republic = "datetime,date,account_type,category,type,asset_class,name,symbol,shares,price,amount,fee,tax,currency,transaction_id
2024-01-02T09:00:00Z,2024-01-02,DEFAULT,CASH,CUSTOMER_INBOUND,,,,,,1000,,,EUR,1
2024-01-03T09:00:00Z,2024-01-03,DEFAULT,TRADING,BUY,FUND,World,IE0000000001,10,50,-500,-1,,EUR,2
2024-03-01T09:00:00Z,2024-03-01,DEFAULT,CASH,DIVIDEND,FUND,World,IE0000000001,10,,8,,-2,EUR,3
2024-04-02T09:00:00Z,2024-04-02,DEFAULT,TRADING,SELL,FUND,World,IE0000000001,-4,60,240,-1,-9,EUR,4";
    let performance = "Datum;Typ;Wert;Buchungswährung;Gebühren;Steuern;Stück;ISIN;Wertpapiername;Notiz
02.01.2024;Einlage;1.000,00;EUR;;;;;;\n03.01.2024;Kauf;-501,00;EUR;1,00;;10;IE0000000001;World;
01.03.2024;Dividende;6,00;EUR;;2,00;10;IE0000000001;World;\n02.04.2024;Verkauf;230,00;EUR;1,00;9,00;4;IE0000000001;World;";
    for text in [republic, performance] {
        let journal = assert_read(text, json!({"IE0000000001": 6.0}), 735.0);
        let year = journal
            .book()
            .tax_return(crate::support::friday(230))
            .record;
        assert_eq!(
            (year.dividends, year.paid, year.gains.short.round()),
            (8.0, 11.0, 39.0)
        );
    }
}

#[test]
fn ofx_is_read_with_end_tags_and_without() {
    let id = "<SECID><UNIQUEID>000000001<UNIQUEIDTYPE>CUSIP</SECID>";
    let sgml = format!("OFXHEADER:100\n\n<OFX><INVSTMTRS><CURDEF>USD<INVACCTFROM><ACCTID>7</INVACCTFROM><INVTRANLIST><DTSTART>20240101<DTEND>20241231
<INVBANKTRAN><STMTTRN><TRNTYPE>CREDIT<DTPOSTED>20240102<TRNAMT>500<NAME>AT&T</STMTTRN></INVBANKTRAN>
<BUYSTOCK><INVBUY><INVTRAN><DTTRADE>20240103120000.000[-5:EST]</INVTRAN>{id}<UNITS>10<UNITPRICE>20<COMMISSION>1<TOTAL>-201</INVBUY><BUYTYPE>BUY</BUYSTOCK>
<REINVEST><INVTRAN><DTTRADE>20240301</INVTRAN>{id}<INCOMETYPE>DIV<TOTAL>-10<UNITS>0.5<UNITPRICE>20</REINVEST>
<SPLIT><INVTRAN><DTTRADE>20240401</INVTRAN>{id}<OLDUNITS>10.5<NEWUNITS>21<NUMERATOR>2<DENOMINATOR>1</SPLIT>
<SELLSTOCK><INVSELL><INVTRAN><DTTRADE>20240501</INVTRAN>{id}<UNITS>-1<UNITPRICE>12<TOTAL>12</INVSELL></SELLSTOCK>
</INVTRANLIST></INVSTMTRS><SECLIST><STOCKINFO><SECINFO>{id}<TICKER>AAA</SECINFO></STOCKINFO></SECLIST></OFX>");
    for text in [&sgml, &sgml.replace("<UNITPRICE>", "</UNITS><UNITPRICE>")] {
        assert_read(text, json!({"AAA": 20.0}), 311.0);
    }
}

#[test]
fn a_plain_table_has_every_type_and_another_brokers_is_mapped_once() {
    let own = "date,type,asset,shares,price,fee,amount,ratio,into,cost_share\n2024-01-02,deposit,,,,,1000,,,\n2024-01-03,buy,A,10,50,1,,,,
2024-02-01,split,A,,,,,2,,\n2024-03-01,spin_off,A,,,,,0.5,B,0.2\n2024-04-01,rename,A,,,,,,C,\n2024-05-01,fee,,,,,3,,,\n2024-05-02,withdrawal,,,,,100,,,";
    assert_basis(
        &assert_read(own, json!({"B": 10.0, "C": 20.0}), 396.0),
        501.0,
    );
    let other = "Bokförd;Händelse;Papper;Antal;Belopp\n2024-01-03;Köp;A;10;-500,00";
    let mut settings = json!({"columns": {}, "types": {}});
    for (column, heading) in [
        ("date", "Bokförd"),
        ("type", "Händelse"),
        ("amount", "Belopp"),
    ] {
        let error = read_with(other, settings.clone()).unwrap_err();
        assert_eq!(
            error.question().unwrap().key,
            format!("today.export.columns.{column}")
        );
        settings["columns"][column] = json!(heading);
    }
    assert_eq!(
        read_with(other, settings.clone()).unwrap_err().code(),
        Code::WhichType
    );
    settings = json!({"columns": {"date": "Bokförd", "type": "Händelse", "amount": "Belopp", "shares": "Antal", "asset": "Papper"}, "types": {"köp": "buy"}});
    assert_eq!(
        read_with(other, settings).unwrap()["transactions"][0]["price"],
        50.0
    );
}

#[test]
fn no_row_is_passed_over() {
    for (from, to, code) in [
        ("Foreign Tax Paid", "Return Of Capital", Code::WhichType),
        ("\"06/12/2024\"", "\"\"", Code::BadDate),
        ("-$1,000.00", "-$5,000.00", Code::BadRow),
        ("$449.98", "lots", Code::NotAnAmount),
    ] {
        let error = read_with(&SCHWAB.replace(from, to), json!({})).unwrap_err();
        assert!(
            error.code() == code && error.place().contains("line"),
            "{error}"
        );
    }
}

#[test]
fn a_deposit_without_an_amount_is_named() {
    let text = "Date,Action,Symbol,Quantity,Price,Amount\n2024-01-15,Deposit,,,,#N/A\n2024-01-16,Buy,A,1,5,-5";
    let notes = read_with(text, json!({})).unwrap()["notes"].to_string();
    assert!(notes.contains("Deposit on line 2"), "{notes}");
}
