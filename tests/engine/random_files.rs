//! The readers on random tables in random forms, and on mangled ones.

use crate::reading::{read_files, read_text};
use crate::support::*;
use proptest::prelude::*;
use serde_json::json;
use tracktree::base::Day;
use tracktree::forecast::Random;
use tracktree::market::{Decimal, Kind, read_number};

/// A random table in a random form, and its names and prices.
fn random_file(seed: u64) -> (String, Vec<String>, Vec<Vec<f64>>) {
    let random = &mut Random::new(seed, 2);
    let (columns, scale) = (2 + random.index(4), pick(random, &[1.0, 40.0]));
    let mut rows: Vec<Vec<f64>> = prices(seed, columns - 1, 30)
        .iter()
        .map(|row| {
            row.iter()
                .map(|price| (price * scale * 100.0).round() / 100.0)
                .collect()
        })
        .collect();
    rows[1 + random.index(28)][1] = f64::NAN;
    let (separator, end) = (
        pick(random, &[",", ";", "\t", "|"]),
        pick(random, &["\n", "\r\n", "\r"]),
    );
    let (marks, sign, missing) = (
        pick(
            random,
            &[("", "."), (",", "."), (".", ","), ("", ","), ("'", ".")],
        ),
        pick(random, &["", "$", "€ "]),
        pick(random, &["", "NA", "#N/A", "-"]),
    );
    let (date_form, is_long, quotes_all) =
        (random.index(8), random.index(3) == 0, random.index(4) == 0);
    let date = |week: usize| {
        let (year, month, day) = friday(week).parts();
        let name = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul"][month as usize - 1];
        [
            friday(week).to_string(),
            format!("{day:02}/{month:02}/{year}"),
            format!("{month}/{day}/{}", year % 100),
            format!("{day}.{month}.{year} 17:30"),
            format!("{name} {day}, {year}"),
            format!("{day:02}-{}-{}", name.to_uppercase(), year % 100),
            format!("{year}{month:02}{day:02}"),
            (friday(week).0 - Day::SPREADSHEET_ZERO.0).to_string(),
        ][date_form]
            .clone()
    };
    let number = |price: f64| {
        if price.is_nan() {
            missing.to_string()
        } else {
            format!(
                "{sign}{}",
                tracktree::base::fixed(price, 2)
                    .replace(',', "T")
                    .replace('.', marks.1)
                    .replace('T', marks.0)
            )
        }
    };
    let line = |cells: Vec<String>| {
        cells
            .iter()
            .map(|cell| {
                if quotes_all || cell.contains(separator) {
                    format!("\"{cell}\"")
                } else {
                    cell.clone()
                }
            })
            .collect::<Vec<_>>()
            .join(separator)
    };
    let names: Vec<String> = (0..columns).map(|column| format!("S{column}")).collect();
    let mut lines = Vec::new();
    for (week, row) in rows.iter().enumerate() {
        if is_long {
            lines.extend(
                names
                    .iter()
                    .zip(row)
                    .map(|(name, price)| line(vec![date(week), name.clone(), number(*price)])),
            );
        } else {
            lines.push(line(
                [date(week)]
                    .into_iter()
                    .chain(row.iter().map(|price| number(*price)))
                    .collect(),
            ));
        }
    }
    match random.index(3) {
        0 => lines.reverse(),
        1 => (1..lines.len()).for_each(|at| lines.swap(at, random.index(at + 1))),
        _ => {}
    }
    let headings = if is_long {
        vec!["Symbol".into(), "Close".into()]
    } else {
        names.clone()
    };
    let (title, footer) = (
        pick(random, &["", "Prices", "Export of 3 funds"]),
        pick(random, &["", "Source: a bank"]),
    );
    (
        [
            title,
            &line([vec!["Date".into()], headings].concat()),
            &lines.join(end),
            "",
            footer,
        ]
        .join(end),
        names,
        rows,
    )
}

#[test]
fn short_decimals_are_read_to_the_bit() {
    let random = &mut Random::new(1, 7);
    for _ in 0..20_000 {
        let mut text: String = (0..1 + random.index(17))
            .map(|_| char::from(b'0' + random.index(10) as u8))
            .collect();
        text.insert(random.index(text.len() + 1), '.');
        assert_eq!(
            read_number(&text, Decimal::Point),
            Some((text.parse().unwrap(), false)),
            "{text}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn random_tables_in_random_forms_read_back(seed: u64) {
        let (text, names, rows) = random_file(seed);
        let dataset = read_text(&text).unwrap_or_else(|error| panic!("{error}\n{text:.300}"));
        prop_assert_eq!(dataset.series.len(), names.len(), "{:.300}", text);
        for (column, name) in names.iter().enumerate() {
            let series = dataset.find(name, "").unwrap();
            let wanted: (Vec<Day>, Vec<f64>) = rows
                .iter()
                .enumerate()
                .map(|(week, row)| (friday(week), row[column]))
                .filter(|entry| !entry.1.is_nan())
                .unzip();
            prop_assert_eq!(
                (series.kind, &series.days, &series.values),
                (Kind::Prices, &wanted.0, &wanted.1)
            );
        }
    }
}

/// `TRACKTREE_CASES=1000000` makes it a long run.
#[test]
fn mangled_files_never_panic() {
    let pieces = [
        "\"",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        " ",
        "-",
        ".",
        ":",
        "%",
        "(",
        "é",
        "年",
        "\u{1}",
        "\u{feff}",
        "0",
        "99",
        "1e308",
        "4294967296",
        "2020-01-01",
        "Jan",
        "Close",
        "High",
        "ticker",
        "permno",
        "date",
        "=",
    ];
    for seed in 0..cases(5000).into() {
        let random = &mut Random::new(seed, 3);
        let mut bytes = random_file(seed % 500).0.into_bytes();
        bytes.truncate(pick(random, &[30, 80, 300, 3000]));
        for _ in 0..1 + random.index(12) {
            let at = random.index(bytes.len() + 1);
            let piece = if random.index(30) == 0 {
                vec![random.index(256) as u8]
            } else {
                pick(random, &pieces).into()
            };
            bytes.splice(at..bytes.len().min(at + random.index(6)), piece);
        }
        let settings = pick(
            random,
            &[
                json!({}),
                json!({}),
                json!({"layout": "long"}),
                json!({"layout": "fields"}),
                json!({"dates": "none"}),
                json!({"dates": "serial", "bad_values": "skip"}),
            ],
        );
        let outcome = std::panic::catch_unwind(|| read_files(&[("a.csv", &bytes)], settings))
            .unwrap_or_else(|_| panic!("seed {seed}: {:?}", String::from_utf8_lossy(&bytes)));
        for series in outcome.iter().flat_map(|dataset| &dataset.series) {
            assert!(
                series.days.is_sorted_by(|a, b| a < b)
                    && series
                        .values
                        .iter()
                        .all(|value| value.is_finite() && *value >= -1.0),
                "seed {seed}"
            );
        }
    }
}
