//! Values of the wrong kind, and ordinary files in less usual forms.

use crate::brokers::damaged;
use crate::coded::is_noted;
use crate::support::*;
use proptest::prelude::*;
use rust_xlsxwriter::{Format, Formula, Workbook};
use serde_json::json;
use std::io::Write;
use tracktree::forecast::Random;
use tracktree::market::{Dataset, Kind, Source, read};
use tracktree::{Code, Error};

fn open(bytes: &[u8]) -> Result<Dataset, Error> {
    let dataset = read(&[Source {
        name: "file.csv",
        bytes,
        settings: Default::default(),
    }])?;
    dataset.first_fault().cloned().map_or(Ok(dataset), Err)
}

fn table(headings: &str, line: impl Fn(usize) -> String) -> String {
    (0..12).fold(headings.to_string(), |text, row| text + "\n" + &line(row))
}

/// Each with the names of its series, and the first one's first day and value.
fn ordinary_files() -> Vec<(String, &'static str, &'static str, f64)> {
    let cell =
        |kind: &str, value: String| format!("<Cell><Data ss:Type=\"{kind}\">{value}</Data></Cell>");
    let row = |week: usize| {
        format!(
            "<Row>{}{}</Row>",
            cell("DateTime", format!("{}T00:00:00.000", friday(week))),
            cell("Number", (50 + week).to_string())
        )
    };
    let xml = table(
        "<?xml version=\"1.0\"?><Workbook xmlns=\"urn:schemas-microsoft-com:office:spreadsheet\"><Worksheet ss:Name=\"A\"><Table>",
        row,
    ) + "</Table></Worksheet></Workbook>";
    vec![
        (xml, "file", "2020-01-03", 50.0),
        (
            table("Date,P", |row| {
                format!("{},{}", 1999.0 + (row + 1) as f64 / 100.0, 20 + row)
            }),
            "P",
            "1999-01-31",
            20.0,
        ),
        (
            table("timestamp,close", |row| {
                format!("{},{}", (row as i64 - 6) * 86_400, 40 + row)
            }),
            "file",
            "1969-12-26",
            40.0,
        ),
        (
            table("日期Date,开盘Open,收盘Close,涨跌Change", |row| {
                format!("{},9,{},-1", friday(row), 30 + row)
            }),
            "file",
            "2020-01-03",
            30.0,
        ),
        (
            table("Päivä,Koodi,Close", |row| {
                format!("{},{},{}", friday(row / 2), [7203, 6758][row % 2], 60 + row)
            }),
            "7203 6758",
            "2020-01-03",
            60.0,
        ),
        (
            table("Date,LOW,NAV,RET,XOM", |row| {
                format!("{},{},31,{}.5,33", friday(row), 70 + row, 20 + row)
            }),
            "LOW NAV RET XOM",
            "2020-01-03",
            70.0,
        ),
        (
            table("As Of,NAV per Share,Shares Outstanding", |row| {
                format!("{},{},7000000", friday(row), 80 + row)
            }),
            "file",
            "2020-01-03",
            80.0,
        ),
    ]
}

#[test]
fn ordinary_files_are_read_without_a_note() {
    for (text, names, day, value) in ordinary_files() {
        let dataset = open(text.as_bytes()).unwrap_or_else(|error| panic!("{text}: {error}"));
        let found: Vec<&str> = dataset
            .series
            .iter()
            .map(|series| series.name.as_str())
            .collect();
        let first = &dataset.series[0];
        assert_eq!(
            (found.join(" "), first.days[0].to_string(), first.values[0]),
            (names.into(), day.into(), value)
        );
        assert!(
            dataset.notes.is_empty() && dataset.series.iter().all(|it| it.kind == Kind::Prices),
            "{text}"
        );
    }
}

#[test]
fn values_of_the_wrong_kind_are_refused_or_noted() {
    let crossing = table("date,open,close,volume", |row| {
        format!("{},1,{},5", friday(row), row as f64 / 10.0 - 0.85)
    });
    let error = open(crossing.as_bytes()).unwrap_err();
    assert_eq!((error.code(), error.question()), (Code::BadValue, None));
    let calendar = table("Day;Jan;Feb;Mar", |row| format!("{};10;11;12", row + 1));
    assert_eq!(
        open(calendar.as_bytes()).unwrap_err().code(),
        Code::UnreadLayout
    );
    let paying = table("Date,NAV,Dividend", |row| {
        format!("{},50,{}", friday(row), row / 11)
    });
    let paid = open(paying.as_bytes()).unwrap().series.remove(0);
    assert_eq!(
        (
            paid.actions()[0].dividend,
            paid.values[11] / paid.values[10] > 1.019
        ),
        (1.0, true)
    );
    let mut study = study(json!([{"model": "track"}]));
    study["data"]["read"] = json!({"prices.csv": {"values": "returns"}});
    assert_eq!(
        run(&study, &to_csv(&prices(1, 2, 40))).unwrap_err().code(),
        Code::NotReturns
    );
}

#[test]
fn a_workbooks_percent_cells_errors_and_idle_formulas_are_understood() {
    let book = |format: Format| {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["Date", "Fund (%)", "Mix"]).unwrap();
        for row in 1..20 {
            sheet
                .write(row, 0, friday(row as usize).to_string())
                .unwrap();
            sheet
                .write_with_format(row, 1, [0.02, -0.03][row as usize % 2], &format)
                .unwrap();
            sheet
                .write_formula(row, 2, Formula::new("=B2").set_result(" "))
                .unwrap();
        }
        book.add_worksheet()
            .write_formula(0, 0, Formula::new("=A2").set_result("#SPILL!"))
            .unwrap();
        open(&book.save_to_buffer().unwrap()).unwrap()
    };
    let shown = book(Format::new().set_num_format("0.0%"));
    assert_eq!(
        [
            shown.series[0].values[0],
            book(Format::new()).series[0].values[0]
        ],
        [-0.03, -0.0003]
    );
    assert!(is_noted(
        &shown.notes,
        Code::FormulasWithoutValues,
        &["Mix"]
    ));
}

#[test]
fn a_workbook_that_is_cut_short_or_repeats_without_end_is_refused() {
    let whole = std::fs::read("tests/samples/prices.xls").unwrap();
    for length in [100, 600, whole.len() / 2, whole.len() - 600] {
        assert!(
            open(&whole[..length])
                .unwrap_err()
                .to_string()
                .contains("end is missing"),
            "{length}"
        );
    }
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file("content.xml", zip::write::SimpleFileOptions::default())
        .unwrap();
    let cell = "<t:table-cell t:number-columns-repeated='16000' o:value-type='float' o:value='1'/>";
    write!(
        archive,
        "<t:table><t:table-row t:number-rows-repeated='1000000'>{cell}</t:table-row></t:table>"
    )
    .unwrap();
    assert_eq!(
        open(&archive.finish().unwrap().into_inner())
            .unwrap_err()
            .code(),
        Code::TableTooLarge
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_file_gives_ordered_series_or_an_error(seed in 0u64..u64::MAX) {
        let mut texts: Vec<String> = ordinary_files().into_iter().map(|file| file.0).collect();
        texts.push(table("date,A,B,Yield", |row| format!("{} 22:00Z,{row}1p,£4{row},4.{row}", friday(row))));
        let text = pick(&mut Random::new(seed, 1), &texts);
        for series in open(&damaged(text.as_bytes(), seed)).iter().flat_map(|it| &it.series) {
            prop_assert!(series.days.is_sorted_by(|a, b| a < b) && series.values.iter().all(|it| it.is_finite()));
        }
    }
}
