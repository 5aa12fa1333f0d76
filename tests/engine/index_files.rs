//! Files of an index's weights and labels, as funds publish them and as people write them.

use crate::bad_input::with;
use crate::coded::is_noted;
use crate::tracking::{distance, run_on, weighted, weights};
use serde_json::{Value, json};
use tracktree::study::{SimulatedMarket, StudyResult};
use tracktree::{Code, Error};

const ISHARES: &str = "\u{feff}iShares Made-up ETF\nFund Holdings as of,\"Jan 07, 2022\"\n\
    Inception Date,\"May 15, 2000\"\nShares Outstanding,\"1,000.00\"\n\u{a0}\n\
    Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Quantity\n\
    \"SIM001\",\"ONE, INC\",\"Energy\",\"Equity\",\"7,485.00\",\"74.85\",\"1.00\"\n\
    \"SIM002\",\"TWO\",\"Food\",\"Equity\",\"2,495.00\",\"24.95\",\"1.00\"\n\
    \"USD\",\"USD CASH\",\"Cash and/or Derivatives\",\"Cash\",\"-20.00\",\"-0.20\",\"1.00\"\n\u{a0}\n\
    \"The content is for information, and is no advice.\"\n";

fn spdr_workbook() -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    let rows = [
        "Fund Name:|Made-up",
        "Holdings:|As of 07-Jan-2022",
        "",
        "Name|Ticker|SEDOL|Weight|Sector",
        "ONE|SIM001|1|74.85|-",
        "TWO|SIM002|2|24.95|-",
        "US DOLLAR|-|-|0.2|-",
        "",
        "Past performance is no guide.",
    ];
    for (row, line) in (0..).zip(rows) {
        for (column, cell) in (0..).zip(line.split('|')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

fn ishares_workbook() -> Vec<u8> {
    let cell = |text: &str| {
        let kind = text.parse::<f64>().map_or("String", |_| "Number");
        format!("<ss:Cell><ss:Data ss:Type=\"{kind}\">{text}</ss:Data></ss:Cell>")
    };
    let row = |line: &str| {
        format!(
            "<ss:Row>{}</ss:Row>",
            String::from_iter(line.split('|').map(cell))
        )
    };
    let sheet = |name: &str, lines: &[&str]| {
        let rows = String::from_iter(lines.iter().copied().map(row));
        format!(
            "<ss:Worksheet ss:Name=\"{name}\"><ss:Table>{rows}<ss:Row/></ss:Table></ss:Worksheet>"
        )
    };
    let holdings = [
        "Made-up S&P fund",
        "Fund Holdings as of|Jan 07, 2022",
        "Ticker|Name|Sector|Asset Class|Weight (%)",
        "SIM001|A&B|Energy|Equity|75",
        "SIM002|C &amp; D|Food|Equity|25",
        "USD|CASH|Cash|Cash|0.1",
    ];
    let sheets = sheet("Disclaimers", &["No advice"]) + &sheet("Holdings", &holdings);
    let start = "\u{feff}\u{feff}<?xml version=\"1.0\"?>";
    let space = "urn:schemas-microsoft-com:office:spreadsheet";
    format!("{start}<ss:Workbook xmlns:ss=\"{space}\">{sheets}</ss:Workbook>").into()
}

fn with_weights(file: &[u8], limits: Value) -> Result<StudyResult, Error> {
    let study = weighted(json!([{"model": "largest"}, {"model": "track"}]));
    let study = with(with(study, "data/labels", Value::Null), "limits", limits);
    let prices = SimulatedMarket::new(3, 55, 1).prices;
    let files = [("p.csv", prices.as_bytes()), ("w.csv", file)];
    run_on(&study, &files)
}

#[test]
fn every_layout_of_weights_gives_the_same_basket_and_only_members_are_bought() {
    let texts = [
        ISHARES,
        "SIM001,date,SIM002,SIM003\n0.75,2022-01-07,0.25,\n",
        "Datum;Ticker;Gewichtung\n07.01.2022;SIM001;75,0\n07.01.2022;SIM002;25,0\n31.01.2022;SIM003;100\n",
        "date,ticker,weight\n20220107,sim001,75%\n20220107,SIM-002,25%\n",
    ];
    for file in texts
        .map(|text| text.as_bytes().to_vec())
        .into_iter()
        .chain([spdr_workbook(), ishares_workbook()])
    {
        let result = with_weights(&file, json!({})).unwrap();
        assert!(distance(&weights(&result.strategies[0].steps[0]), &[0.75, 0.25, 0.0]) < 1e-9);
        assert_eq!(result.strategies[1].steps[0].holdings[2], 0.0);
    }
    let result = with_weights(
        ISHARES.as_bytes(),
        json!({"exclude": {"sector": ["ENERGY"]}}),
    )
    .unwrap();
    assert_eq!(weights(&result.strategies[1].steps[0]), [0.0, 1.0, 0.0]);
}

#[test]
fn what_is_wrong_with_weights_or_labels_is_named() {
    let wide = |row: &str| format!("date,SIM001,SIM002,GONE\n{row}\n");
    for (file, limits, code) in [
        (
            wide("2022-01-07,0.1,0.1,"),
            json!({}),
            Code::WeightsDoNotSum,
        ),
        (wide("2022-01-07,1.1,-0.1,"), json!({}), Code::BadValue),
        (wide("soon,0.5,0.5,"), json!({}), Code::BadDate),
        ("ticker,weight\nSIM001,1\n".into(), json!({}), Code::BadDate),
        (
            "date,X\n2022-01-07,1\n".into(),
            json!({}),
            Code::MembersWithoutPrices,
        ),
        (
            ISHARES.into(),
            json!({"bands": {"country": 0.1}}),
            Code::UnknownLabel,
        ),
        (
            ISHARES.into(),
            json!({"exclude": {"sector": ["Oil"]}}),
            Code::UnknownLabel,
        ),
        (
            ISHARES.into(),
            json!({"exclude": {"assets": ["SIM9"]}}),
            Code::UnknownAsset,
        ),
    ] {
        assert_eq!(
            with_weights(file.as_bytes(), limits).unwrap_err().code(),
            code,
            "{file}"
        );
    }
    for (row, code, fact) in [
        ("2022-01-07,0.5,0.4,", Code::WeightsDoNotSum, "90.0%"),
        (
            "2022-01-07,0.5,0.3,0.2",
            Code::MembersWithoutPrices,
            "20.0%",
        ),
        ("2030-01-07,0.5,0.5,", Code::WeightsTooLate, "2030-01-07"),
    ] {
        let notes = with_weights(wide(row).as_bytes(), json!({})).unwrap().notes;
        assert!(
            notes
                .iter()
                .any(|it| it.code == code && it.to_string().contains(fact)),
            "{notes:?}"
        );
    }
    let tight = json!({"bands": {"sector": 0.01}, "assets": {"SIM001": {"max": 0.5}}});
    let result = with_weights(ISHARES.as_bytes(), tight).unwrap();
    assert!(
        result.strategies[1].steps[0]
            .out_of_reach
            .as_ref()
            .unwrap()
            .contains("Energy")
    );
}

#[test]
fn a_funds_futures_namesakes_and_own_funds_are_no_members() {
    let table =
        |rows: &str| format!("Fund Holdings as of,2022-01-07\nTicker,Name,Weight (%)\n{rows}");
    let members = "SIM001,One,60\nSIM002,Two,20\n";
    for file in [
        table(&format!(
            "{members}SIM002,Another two,20\nESH2,Future,-0.01\n"
        )),
        table("SIM003,A fund,100\n") + &table(&format!("{members}GONE,Gone,20\n")),
    ] {
        let result = with_weights(file.as_bytes(), json!({})).unwrap();
        assert!(distance(&weights(&result.strategies[0].steps[0]), &[0.75, 0.25, 0.0]) < 1e-9);
        assert!(is_noted(
            &result.notes,
            Code::MembersWithoutPrices,
            &["20.0%"]
        ));
    }
}

#[test]
fn members_are_found_by_isin_and_old_weights_and_rows_that_differ_are_pointed_out() {
    let prices = SimulatedMarket::new(3, 55, 1).prices;
    let fund = "Holdings As Of:,07-Jan-2019\nISIN,Security Name,Percent of Fund\nXS01,One,100\n";
    let labels = "ticker,isin,sector\nSIM001,XS02,A\nSIM002,XS01,A\nSIM003,XS03,A\nSIM003,XS03,B\n";
    let files = [("p.csv", &prices[..]), ("w.csv", fund), ("l.csv", labels)];
    let study = with(
        weighted(json!([{"model": "largest"}])),
        "data/labels",
        json!("l.csv"),
    );
    let result = run_on(&study, &files.map(|(name, text)| (name, text.as_bytes()))).unwrap();
    assert_eq!(weights(&result.strategies[0].steps[0]), [0.0, 1.0, 0.0]);
    assert!(is_noted(
        &result.notes,
        Code::WeightsTooOld,
        &["2019-01-07"]
    ));
    assert!(is_noted(&result.notes, Code::LabelsDiffer, &["SIM003"]));
}
