//! Files as people have them.

use crate::support::*;
use serde_json::{Value, json};
use tracktree::base::Day;
use tracktree::market::{Dataset, Kind, Source, read};
use tracktree::{Code, Error};

pub fn read_files(files: &[(&str, &[u8])], settings: Value) -> Result<Dataset, Error> {
    read(
        &files
            .iter()
            .map(|&(name, bytes)| Source {
                name,
                bytes,
                settings: serde_json::from_value(settings.clone()).unwrap(),
            })
            .collect::<Vec<_>>(),
    )
}

pub fn read_text(text: &str) -> Result<Dataset, Error> {
    read_files(&[("ACME.csv", text.as_bytes())], json!({}))
}

/// As "name: date value, date value; name: ...", with "r" before returns.
pub fn shown(dataset: &Dataset) -> String {
    let series = dataset.series.iter().map(|series| {
        let entry = |(day, value): (&Day, &f64)| {
            if dataset.dated {
                format!("{day} {value}")
            } else {
                value.to_string()
            }
        };
        let kind = if series.kind == Kind::Returns {
            "r "
        } else {
            ""
        };
        format!(
            "{kind}{}: {}",
            series.name,
            series
                .days
                .iter()
                .zip(&series.values)
                .map(entry)
                .collect::<Vec<_>>()
                .join(", ")
        )
    });
    series.collect::<Vec<_>>().join("; ")
}

pub const TWO: &str = "A: 2020-01-13 1234.5, 2020-01-14 1240.25; B: 2020-01-13 20, 2020-01-14 21";
const ONE: &str = "ACME: 2020-01-13 10.5, 2020-01-14 11.5";

#[test]
fn each_form_gives_the_same_numbers() {
    for (wanted, text) in [
        (
            TWO,
            "\u{feff}date,A,B\r\n2020-01-13,1234.5,20\r\n2020-01-14,1240.25,21",
        ),
        (
            TWO,
            "date\tA\tB\r2020-01-14T16:00:00Z\t1240.25\t21\r2020-01-13 \
             16:00:00-05:00\t1234.5\t20\r",
        ),
        (
            TWO,
            "sep=;\nDatum;A;B\n13.01.2020;1.234,50 €;20\n14.01.2020;1.240,25 €;21\n",
        ),
        (
            TWO,
            "Date|A|B\n1/13/20|$1,234.50|20\n1/14/20|$1,240.25|21\n",
        ),
        (
            TWO,
            "DATE  A  B\n13JAN2020  1234.5  20\n14jan2020  1240.25  21\n",
        ),
        (
            TWO,
            "date, A, B\n\"Jan 13, 2020\", \"1,234.50\", 20\n\"Tuesday, January 14th, 2020\", \
             \"1,240.25\", 21\n",
        ),
        (
            TWO,
            "Jour;A;B\n13 janv. 2020;1\u{202f}234,5;20\n14 janv. 2020;1 240,25;21\n",
        ),
        (TWO, ",A,B\n20200113,1234.5,20\n20200114,1240.25,21\n"),
        (TWO, "Date,A,B\n43843,1234.5,20\n43844,1240.25,21\n"),
        (
            TWO,
            "timestamp,A,B\n1578873600,1234.5,20\n1578960000,1240.25,21\n",
        ),
        (
            TWO,
            "My prices, 2020\nAs \
             of,2020-02-01\n\nDate,A,B\n,USD,USD\n\n2020-01-13,1234.5,20\n,,\n2020-01-14,1240.25,\
             21\nAverage,1237,20.5\nSource: me\n",
        ),
        (
            TWO,
            ",date,A,B\n0,2020-01-13,1234.5,20\n1,2020-01-14,1240.25,21\n2,2020-01-15,#N/A \
             N/A,null\n3,2020-01-16,-,.\n",
        ),
        (
            TWO,
            "ticker,date,value\nA,2020-01-14,1240.25\nA,2020-01-13,1234.5\nB,2020-01-13,20\nB,\
             2020-01-14,21\n",
        ),
        (
            TWO,
            "wann,was,wieviel\n2020-01-13,A,1234.5\n2020-01-13,B,20\n\
             2020-01-14,A,1240.25\n2020-01-14,B,21\n",
        ),
        (
            TWO,
            "Price,Close,Close,High,High\nTicker,A,B,A,B\nDate,,,,\n\
             2020-01-13,1234.5,20,1300,30\n2020-01-14,1240.25,21,1300,30\n",
        ),
        (
            TWO,
            ",A,,B,\nDates,PX_OPEN,PX_LAST,PX_OPEN,PX_LAST\n2020-01-13,1,1234.5,2,20\n2020-01-14,\
             1,1240.25,2,21\n",
        ),
        (
            TWO,
            "Index,A.Open,A.Close,A.Adjusted,B.Open,B.Close\n\
             2020-01-13,1,2,1234.5,3,20\n2020-01-14,1,2,1240.25,3,21\n",
        ),
        (
            TWO,
            "Date,A,Date,B\n2020-01-13,1234.5,2020-01-14,21\n2020-01-14,1240.25,2020-01-13,20\n",
        ),
        (
            TWO,
            "name,2020-01-13,2020-01-14,2020-01-15\nA,1234.5,1240.25,\nB,20,21,\n",
        ),
        (
            TWO,
            "date,A,B\n2020-01-13,1234.5,20\n2020-01-13,1234.5,20\ndate,A,B\n2020-01-14 \
             09:00,1,2\n2020-01-14 5:00 PM,1240.25,21\n",
        ),
        (
            ONE,
            "Date,Open,High,Low,Close,Adj \
             Close,Volume\n2020-01-13,1,2,3,4,10.5,5\n2020-01-14,1,2,3,4,11.5,5\n",
        ),
        (
            ONE,
            "Datum;Erster;Hoch;Tief;Schlusskurs\n13.01.20;1;2;3;10,5\n14.01.20;1;2;3;11,5\n",
        ),
        (
            ONE,
            "Date,Open,Close\n,-,-\n2020-01-13,1,10.5\n2020-01-14,1,11.5\n",
        ),
        (
            ONE,
            "Date,Open,Close\n,USD,USD\n2020-01-13,1,10.5\n2020-01-14,1,11.5\n",
        ),
        (
            TWO,
            "date,ticker,close\n2020-01-13,a,1234.5\n2020-01-13,B,20\n\
             2020-01-14,A,1240.25\n2020-01-14,B,21\n",
        ),
        (ONE, "date,price\n2020/1/13,10.5\n2020/1/14,11.5\n"),
        (ONE, "2020年1月13日,10.5\n2020年1月14日,11.5\n"),
        (
            "r A: 2020-01-31 0.0125, 2020-02-29 -0.03",
            "Month,A\nJan-20,1.25%\nFeb-20,(3.00%)\n",
        ),
        (
            "r A: 2020-01-31 0.0125, 2020-02-29 -0.03",
            "month,A\n2020-01,0.0125\n2020-02,-3e-2\n",
        ),
        (
            "r A: 2020-01-31 0.0125, 2020-02-29 -0.03",
            ",A\n202001,1.25\n202002,-3\n202003,-99.99\n\nEqual weighted\n,A\n202001,5\n202002,6\n",
        ),
        (
            "r A: 2020-01-01 0.02, 2020-02-01 -0.01; r RF: 2020-01-01 0.001, 2020-02-01 0.001",
            "d,A,RF\n2020-01-01,0.02,0.001\n2020-02-01,-0.01,0.001\n",
        ),
        (
            "A: 25677.5, 25261.5, 25300; B: 10, 11, 12",
            "week,A,B\n0,25677.5,10\n1,25261.5,11\n2,25300,12\n",
        ),
        (
            "A: 25677, 25261, 25300; B: 10, 11, 12",
            "A,B\n25677,10\n25261,11\n25300,12\n",
        ),
        ("ACME: 10.5, 11.25, 12.5", "price\n10,5\n11,25\n12,5\n"),
    ] {
        assert_eq!(
            read_text(text)
                .map(|dataset| shown(&dataset))
                .unwrap_or_else(|error| error.to_string()),
            wanted,
            "{text}"
        );
    }
}

#[test]
fn a_misspelt_ticker_is_pointed_out() {
    let dataset = read_text(
        "date,ticker,close\n2020-01-13,A.,10\n2020-01-13,B,20\n2020-01-14,A,11\n\
         2020-01-14,B,21\n2020-01-15,A,12\n",
    )
    .unwrap();
    assert!(
        dataset
            .notes
            .iter()
            .any(|note| note.code == Code::LoneValues && note.to_string().contains(" A.."))
    );
}

#[test]
fn encodings() {
    let text = "date,Zürich Société\n2020-01-13,10.5\n";
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let latin = text.chars().map(|letter| letter as u8).collect();
    for bytes in [
        utf16(u16::to_le_bytes, &format!("\u{feff}{text}")),
        utf16(u16::to_be_bytes, &format!("\u{feff}{text}")),
        latin,
    ] {
        assert_eq!(
            shown(&read_files(&[("a.txt", &bytes)], json!({})).unwrap()),
            "Zürich Société: 2020-01-13 10.5"
        );
    }
    assert_eq!(
        tracktree::market::decode_document("study", &utf16(u16::to_le_bytes, "\u{feff}{}"))
            .unwrap(),
        "{}"
    );
}

#[test]
fn quotes_in_an_unknown_language_are_known_by_their_shape() {
    let closes = prices(3, 1, 60);
    let mut text = "pvm,p,q,r,s\n".to_string();
    for week in 1..60 {
        let (open, close) = (
            closes[week - 1][0] * (1.0 + 0.001 * (week % 3) as f64),
            closes[week][0],
        );
        text += &format!(
            "{},{},{close},{},{open}\n",
            friday(week),
            open.max(close) * 1.004,
            open.min(close) * 0.997
        );
    }
    let dataset = read_text(&text).unwrap();
    assert_eq!(
        (dataset.series.len(), dataset.series[0].values[0]),
        (1, closes[1][0])
    );
}

#[test]
fn series_that_start_together_are_not_taken_for_quotes() {
    let short = (0..1500).flat_map(|seed| [(seed, 3, 12), (seed, 3, 20)]);
    for (seed, assets, weeks) in short.chain([(3, 3, 60), (12_626_396_873_077_015_177, 5, 29)]) {
        let series = read_text(&to_csv(&prices(seed, assets, weeks)))
            .unwrap()
            .series;
        assert_eq!(series.len(), assets + 1, "seed {seed}, {weeks} weeks");
    }
}

#[test]
fn jumps_are_shown_with_series_and_date() {
    let notes = read_text("date,A,B\n2020-01-13,100,10\n2020-01-14,50,49\n2020-01-15,51,10.1\n")
        .unwrap()
        .notes;
    let wanted = [
        ("A", Code::PriceJump, "-50%"),
        ("B", Code::PriceSpike, "+390%"),
    ];
    for (index, (series, code, size)) in wanted.into_iter().enumerate() {
        let note = &notes[index];
        assert_eq!((note.series.as_deref(), note.code), (Some(series), code));
        assert_eq!(json!(note.date), "2020-01-14");
        assert!(note.to_string().contains(size), "{note}");
    }
}

#[test]
fn files_with_other_calendars_line_up_without_looking_ahead() {
    let daily = "Date,Close\n2020-01-29,99\n2020-01-30,100\n2020-02-26,105\n\
                 2020-02-27,110\n2020-03-27,120\n2020-03-30,121\n2020-03-31,132\n2020-04-01,1\n";
    let monthly = "Date,Close\n2020-01-31,10\n2020-02-28,20\n2020-03-31,30\n";
    let dataset = read_files(
        &[
            ("data/Fund.csv", daily.as_bytes()),
            ("Index.csv", monthly.as_bytes()),
        ],
        json!({}),
    )
    .unwrap();
    let study =
        json!({"version": 1, "data": {"files": [], "benchmark": "Index"}, "strategies": []});
    let market = tracktree::study::Study::parse(&study.to_string())
        .unwrap()
        .market(&dataset)
        .unwrap();
    assert_eq!(
        (json!(market.assets), json!(market.dates)),
        (
            json!(["Fund"]),
            json!(["2020-01-31", "2020-02-28", "2020-03-31"])
        )
    );
    [0.1, 0.2]
        .into_iter()
        .enumerate()
        .for_each(|(row, wanted)| assert_near(market.returns.row(row + 1)[0], wanted, 1e-12));
}
