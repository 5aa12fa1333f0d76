//! Files that are in doubt or broken, and what is asked or said of them.

use crate::reading::{read_files, read_text, shown};
use serde_json::json;
use tracktree::Code;

#[test]
fn a_doubt_is_a_question_that_one_setting_settles() {
    for (text, setting, answer, wanted) in [
        (
            "date,A\n01/02/2020,10\n02/02/2020,11\n",
            "dates",
            "day_first",
            "A: 2020-02-01 10, 2020-02-02 11",
        ),
        (
            "date;A\n2020-01-13;1.234\n2020-01-14;1.240\n",
            "decimal",
            "comma",
            "A: 2020-01-13 1234, 2020-01-14 1240",
        ),
        (
            "date,A\n2020-01-13,0.25\n2020-01-14,-0.5\n",
            "values",
            "percent",
            "r A: 2020-01-13 0.0025, 2020-01-14 -0.005",
        ),
        (
            "date,ticker,x,y\n2020-01-13,A,10,20\n",
            "column",
            "y",
            "A: 2020-01-13 20",
        ),
        (
            "date,A\n2020-01-13,10\n2020-01-13,11\n",
            "duplicates",
            "first",
            "A: 2020-01-13 10",
        ),
        (
            "date,A\n2020-01-13,10\n2020-01-14,0\n",
            "bad_values",
            "skip",
            "A: 2020-01-13 10",
        ),
        (
            "date,A\n2020-01-13,10\n2020-01-14,1O.5\n",
            "bad_values",
            "skip",
            "A: 2020-01-13 10",
        ),
    ] {
        let error = read_text(text)
            .and_then(|dataset| dataset.find("A", "data.assets").map(drop))
            .unwrap_err();
        let question = error.question().unwrap_or_else(|| panic!("{error}"));
        assert!(
            question.key.ends_with(setting)
                && (0..question.choices.len()).any(|place| question.value(place) == answer),
            "{error}"
        );
        assert!(
            error
                .to_string()
                .contains(&format!("data.read[\"ACME.csv\"].{setting}"))
        );
        assert_eq!(
            shown(&read_files(&[("ACME.csv", text.as_bytes())], json!({setting: answer})).unwrap()),
            wanted
        );
    }
}

#[test]
fn broken_files_are_refused_with_their_place() {
    let line_3 = "ACME.csv, line 3";
    for (text, code, place, facts) in [
        ("", Code::EmptyFile, "ACME.csv", &[][..]),
        ("date,A\n", Code::NoValues, "ACME.csv", &[]),
        (
            "<html><body>Too many requests",
            Code::NotATable,
            "ACME.csv",
            &[],
        ),
        (
            "date,A\n2020-01-13,1\n2020-02-30,2\n",
            Code::BadDate,
            line_3,
            &["2020-02-30"],
        ),
        (
            "date,A\n2020-01-13,1\nyesterday,2\n2020-01-15,3\n",
            Code::BadRow,
            line_3,
            &["yesterday"],
        ),
        (
            "date,A\n13/01/2020,1\n01/14/2020,2\n15/01/2020,3\n",
            Code::BadDate,
            line_3,
            &["01/14/2020"],
        ),
        (
            "date,A,B\n2020-01-13,1,5\n2020-01-14,1,234.5,6\n",
            Code::RaggedRow,
            line_3,
            &["4", "3"],
        ),
        (
            "date,A,A\n2020-01-13,1,2\n",
            Code::DuplicateHeading,
            "ACME.csv, line 1",
            &["\"A\""],
        ),
        (
            "date,A\n2020-01-13,\"1\n2020-01-14,2\n",
            Code::MalformedText,
            "ACME.csv, line 2",
            &[],
        ),
        (
            "year,month,A\n2020,1,5\n2020,2,6\n",
            Code::BadDate,
            "ACME.csv, line 2",
            &["\"2020\""],
        ),
    ] {
        let error = read_text(text).unwrap_err();
        assert_eq!((error.code(), error.place()), (code, place), "{error}");
        let cause = error.cause().to_string();
        assert!(facts.iter().all(|fact| cause.contains(fact)), "{error}");
    }
    let wide: String = (0..5001).map(|series| format!(",S{series}")).collect();
    let error = read_text(&format!("date{wide}\n2020-01-13{}", ",5".repeat(5001))).unwrap_err();
    assert_eq!(error.code(), Code::TooManySeries);
    assert!(error.to_string().contains("5000"), "{error}");
}
