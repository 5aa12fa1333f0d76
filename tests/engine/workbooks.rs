//! Prices in workbooks.

use crate::reading::{TWO, read_files, shown};
use serde_json::json;
use tracktree::Code;

#[test]
fn workbooks() {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("About")
        .unwrap()
        .write(0, 0, "Notes")
        .unwrap();
    let add_sheet = |book: &mut Workbook, name: &str, price: f64| {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet.write_row(2, 1, ["Date", "A", "B"]).unwrap();
        sheet
            .write_with_format(
                3,
                1,
                ExcelDateTime::from_ymd(2020, 1, 13).unwrap(),
                &Format::new().set_num_format("dd/mm/yy"),
            )
            .unwrap();
        sheet
            .write(3, 2, price)
            .unwrap()
            .write(3, 3, "2,5")
            .unwrap()
            .write(900_000, 16_000, "far")
            .unwrap();
        book.save_to_buffer().unwrap()
    };
    assert_eq!(
        shown(
            &read_files(
                &[("a.xlsx", &add_sheet(&mut book, "One", 1.234))],
                json!({})
            )
            .unwrap()
        ),
        "A: 2020-01-13 1.234; B: 2020-01-13 2.5"
    );
    let bytes = add_sheet(&mut book, "Two", 7.0);
    assert_eq!(
        read_files(&[("a.xlsx", &bytes)], json!({}))
            .unwrap_err()
            .question()
            .unwrap()
            .choices
            .len(),
        2
    );
    assert_eq!(
        read_files(&[("a.xlsx", &bytes)], json!({"sheet": "Two"}))
            .unwrap()
            .series[0]
            .values,
        [7.0]
    );
    let cut_short = read_files(&[("a.xlsx", &bytes[..500])], json!({}));
    assert_eq!(cut_short.unwrap_err().code(), Code::BadWorkbook);
    for name in ["prices.xls", "prices.ods"] {
        assert_eq!(
            shown(
                &read_files(
                    &[(
                        name,
                        &std::fs::read(format!("tests/samples/{name}")).unwrap()
                    )],
                    json!({})
                )
                .unwrap()
            ),
            TWO
        );
    }
}

#[test]
fn a_workbook_that_unpacks_past_the_limit_is_refused() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file(
            "xl/workbook.xml",
            zip::write::SimpleFileOptions::default().compression_level(Some(1)),
        )
        .unwrap();
    std::io::copy(
        &mut std::io::Read::take(std::io::repeat(0), 201_000_000),
        &mut archive,
    )
    .unwrap();
    let error = read_files(
        &[("a.xlsx", &archive.finish().unwrap().into_inner())],
        json!({}),
    )
    .unwrap_err();
    assert_eq!(error.code(), Code::FileTooLarge);
    assert!(error.to_string().contains("200 MB"), "{error}");
}
