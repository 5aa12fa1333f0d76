//! Exported files, with names that look like formulas and markup.

use crate::command_line::{folder_with, tracktree};
use crate::support::*;
use calamine::{Data, Reader, Xlsx};
use serde_json::json;
use tracktree::present::draw::{Heading, Theme, to_svg};
use tracktree::present::export::CAUTION;
use tracktree::present::views::wealth_chart;

#[test]
fn users_text_stays_text_in_every_export() {
    let csv = to_csv(&prices(1, 2, 26))
        .replacen("A1", "=A1", 1)
        .replacen("A2", "<b>", 1);
    let folder = folder_with(
        &study(json!([
            {"name": "@x<script>'[]", "model": "equal_weight"},
            {"name": "+1", "model": "static"},
        ])),
        &csv,
    );
    let result = tracktree(folder.path(), &["run", "study.json", "--export", "out"]).json();
    let read = |name: &str| std::fs::read(folder.path().join("out").join(name)).unwrap();
    let text = |name: &str| String::from_utf8(read(name)).unwrap();

    assert!(
        text("positions.csv").starts_with("Date,Cash,Costs,'=A1,<b>\n")
            && text("measures.csv").contains("\n'+1,")
    );
    assert!(text("wealth.csv").ends_with(&format!(",{}\n", result["strategies"][1]["wealth"][5])));
    for name in ["report.html", "holdings.svg"] {
        assert!(
            text(name).contains("&lt;b&gt;")
                && !text(name).contains("<script")
                && !text(name).contains("<b>\n")
        );
    }
    assert!(
        text("report.html").contains(env!("CARGO_PKG_VERSION"))
            && text("report.html").contains("&quot;benchmark&quot;: &quot;Index&quot;")
    );
    let picture = resvg::tiny_skia::Pixmap::decode_png(&read("wealth.png")).unwrap();
    assert!(
        picture.width() == 2000
            && picture
                .pixels()
                .iter()
                .any(|pixel| (pixel.red(), pixel.green(), pixel.blue()) == (0x00, 0x72, 0xb2))
    );

    let mut book = Xlsx::new(std::io::Cursor::new(read("result.xlsx"))).unwrap();
    assert!(
        book.sheet_names()
            .iter()
            .all(|name| book.worksheet_formula(name).unwrap().is_empty())
    );
    let about: String = book
        .worksheet_range("About")
        .unwrap()
        .rows()
        .map(|row| row[0].to_string())
        .collect();
    assert!(about.contains(CAUTION) && about.contains("+1: "));
    assert_eq!(
        book.worksheet_range("Positions of +1").unwrap()[(0, 3)],
        Data::String("=A1".into())
    );
    assert_eq!(
        book.worksheet_range("Wealth").unwrap()[(6, 3)],
        Data::Float(result["strategies"][1]["wealth"][5].as_f64().unwrap())
    );
}

#[test]
fn a_saved_picture_has_its_whole_caption_within_its_width() {
    let result = run(
        &study(json!([{"model": "equal_weight"}])),
        &to_csv(&prices(1, 2, 26)),
    )
    .unwrap();
    let mut chart = wealth_chart(&result);
    chart.caption = "Expect <real> outcomes to be worse. ".repeat(12);
    let svg = to_svg(&chart, 400.0, Theme::Light, Heading::Full, &[]).0;
    assert_eq!(svg.matches("&lt;real&gt;").count(), 12);

    let mut options = resvg::usvg::Options::default();
    options
        .fontdb_mut()
        .load_font_data(dejavu::sans::regular().to_vec());
    let drawn = resvg::usvg::Tree::from_str(&svg, &options).unwrap();
    assert!(drawn.root().abs_bounding_box().right() <= drawn.size().width() + 0.01);
    // In a report or an element, the page around it has the caption.
    assert!(
        !to_svg(&chart, 400.0, Theme::Light, Heading::Legend, &[])
            .0
            .contains("worse")
    );
}
