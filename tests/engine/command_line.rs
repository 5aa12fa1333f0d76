//! The program as a script sees it.

use crate::support::*;
use serde_json::{Value, json};
use std::path::Path;
use tracktree::Code;
use tracktree::market::MAX_BYTES;
use tracktree::projects::ProjectFile;
use tracktree::study::{EXAMPLES, families};

pub struct Output {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    /// Whether it ended with an error of this code, which carries these names and numbers.
    fn failed_with(&self, code: Code, facts: &[&str]) -> bool {
        let last = self.err.lines().last().unwrap_or_default();
        last.ends_with(&format!("[{code}]")) && facts.iter().all(|fact| last.contains(fact))
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.code, 0, "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }
}

pub fn tracktree(folder: &Path, arguments: &[&str]) -> Output {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_tracktree"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Output {
        code: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

pub fn folder_with(study: &Value, csv: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("study.json"), study.to_string()).unwrap();
    std::fs::write(folder.path().join("prices.csv"), csv).unwrap();
    folder
}

#[test]
fn a_study_gives_the_same_bytes_on_any_number_of_threads() {
    let strategies = json!([
        {"model": "deviation"}, {"model": "cvar"},
        {"model": "quadratic", "scenarios": {"method": "gbm"}},
    ]);
    let folder = folder_with(&study(strategies), &to_csv(&prices(1, 3, 26)));
    let [one, four] = ["1", "4"]
        .map(|threads| tracktree(folder.path(), &["run", "study.json", "--threads", threads]));
    assert_eq!(one.json()["dates"].as_array().unwrap().len(), 6);
    assert_eq!(one.out, four.out);
}

#[test]
fn a_project_may_be_larger_than_a_data_file() {
    let (study, csv) = (
        study(json!([{"model": "equal_weight"}])),
        to_csv(&prices(1, 3, 26)),
    );
    let folder = folder_with(&study, &csv);
    let project = ProjectFile::new(study, "auto", [("prices.csv", csv.as_bytes())].into_iter());
    let path = folder.path().join("large.tracktree");
    std::fs::write(
        &path,
        tracktree::base::json::to_text(&project) + &" ".repeat(MAX_BYTES as usize),
    )
    .unwrap();
    let run = |name: &str| tracktree(folder.path(), &["run", name]);
    assert_eq!(run("large.tracktree").json(), run("study.json").json());
    assert!(
        tracktree(folder.path(), &["inspect", "large.tracktree"])
            .failed_with(Code::FileTooLarge, &["200 MB"])
    );
    std::fs::File::create(&path)
        .unwrap()
        .set_len(2_000_000_000)
        .unwrap();
    assert!(run("large.tracktree").failed_with(Code::FileTooLarge, &["1100 MB"]));
}

#[test]
fn bad_input_exits_with_2_and_prints_no_result() {
    let folder = folder_with(
        &study(json!([{"model": "quadratic"}])),
        &to_csv(&prices(1, 3, 26)),
    );
    for (line, code, facts) in [
        ("run absent.json", Code::CannotRead, &["absent.json"][..]),
        (
            "run prices.csv",
            Code::InvalidJson,
            &["prices.csv, line 1, column 1"],
        ),
        (
            "run study.json --solver simplx",
            Code::UnknownSolver,
            &["\"simplex\""],
        ),
        (
            "run study.json --solver simplex",
            Code::SolverDoesNotFit,
            &["simplex"],
        ),
        ("init .", Code::FileExists, &["study.json"]),
        ("trades study.json", Code::MissingKey, &["today"]),
        (
            "explore study.json --analysis cost",
            Code::UnknownValue,
            &["\"costs\""],
        ),
        ("solve study.json", Code::UnknownKey, &["\"data\""]),
    ] {
        let output = tracktree(folder.path(), &line.split(' ').collect::<Vec<_>>());
        assert!(output.code == 2 && output.out.is_empty(), "{line}");
        assert!(output.failed_with(code, facts), "{}", output.err);
    }
    let usage = tracktree(folder.path(), &["inspect"]);
    assert!(usage.code == 2 && usage.out.is_empty() && usage.err.contains("<FILES>"));
}

#[test]
fn a_failed_solve_keeps_the_steps_before_it_and_leaves_its_decision() {
    let mut rows = prices(1, 2, 30);
    for (week, row) in rows.iter_mut().enumerate() {
        let level = if week < 24 {
            100.0 * 1.01f64.powi(week as i32)
        } else {
            95.0
        };
        (row[1], row[2]) = (level, level * (1.0 + 0.001 * (week % 2) as f64));
    }
    let folder = folder_with(
        &study(json!([
            {"name": "Greedy", "model": "static", "min_return": 0.005},
            {"model": "equal_weight"},
        ])),
        &to_csv(&rows),
    );
    let output = tracktree(folder.path(), &["run", "study.json"]);
    assert!(
        output.code == 1
            && output.failed_with(Code::ReturnOutOfReach, &["Greedy", &friday(24).to_string()]),
        "{}",
        output.err
    );
    let result: Value = serde_json::from_str(&output.out).unwrap();
    assert_eq!(
        [0, 1].map(|strategy| result["strategies"][strategy]["steps"]
            .as_array()
            .unwrap()
            .len()),
        [4, 9]
    );
    assert_eq!(
        tracktree(
            folder.path(),
            &["solve", &format!("failed-decision-1-{}.json", friday(24))]
        )
        .code,
        1
    );
}

#[test]
fn every_example_runs_and_every_preset_is_a_strategy() {
    for example in &EXAMPLES {
        let result = tracktree(Path::new("examples"), &["run", example.file]).json();
        let steps = &serde_json::from_str::<Value>(example.text).unwrap()["backtest"]["steps"];
        assert!(
            result["strategies"]
                .as_array()
                .unwrap()
                .iter()
                .all(|strategy| json!(strategy["steps"].as_array().unwrap().len()) == *steps)
        );
    }
    let presets: Vec<Value> = families()
        .into_iter()
        .flat_map(|family| family.presets)
        .map(|preset| json!(preset))
        .collect();
    for label in "1a 1b 2a 2b 2c 3a 3b A B AB AB10 AB100 C C10 C100 CD".split(' ') {
        assert!(presets.iter().any(|preset| {
            preset["name"]
                .as_str()
                .unwrap()
                .ends_with(&format!("({label})"))
        }));
    }
    let result = run(&study(json!(presets)), &to_csv(&prices(1, 3, 23))).unwrap();
    assert!(
        result
            .strategies
            .iter()
            .all(|strategy| strategy.steps.len() == 2)
    );
}

#[test]
fn init_writes_an_example_that_runs_and_the_schemas_describe_the_formats() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(tracktree(folder.path(), &["init"]).code, 0);
    assert_eq!(
        tracktree(folder.path(), &["run", "study.json"]).json()["strategies"][1]["name"],
        "Protect"
    );
    assert_eq!(
        tracktree(folder.path(), &["schema", "study"]).json()["required"],
        json!(["version", "data", "strategies"])
    );
    assert_eq!(
        tracktree(folder.path(), &["schema", "decision"]).json()["additionalProperties"],
        false
    );
}

#[test]
fn a_dash_is_standard_input_for_a_study_or_for_its_data() {
    let (study, csv) = (
        study(json!([{"model": "equal_weight"}])),
        to_csv(&prices(1, 3, 30)),
    );
    let folder = folder_with(&study, &csv);
    let piped = |arguments: &[&str], name: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_tracktree"));
        let input = std::fs::File::open(folder.path().join(name)).unwrap();
        command
            .current_dir(folder.path())
            .args(arguments)
            .stdin(input)
            .output()
            .unwrap()
    };
    let wanted = tracktree(folder.path(), &["run", "study.json"])
        .out
        .into_bytes();
    assert_eq!(piped(&["run", "-"], "study.json").stdout, wanted);
    let on_input = crate::bad_input::with(study, "data/files", json!(["-"]));
    std::fs::write(folder.path().join("piped.json"), on_input.to_string()).unwrap();
    assert_eq!(piped(&["run", "./piped.json"], "prices.csv").stdout, wanted);
    let twice = piped(&["run", "-"], "piped.json");
    assert!(
        String::from_utf8(twice.stderr)
            .unwrap()
            .contains("[cannot_read]")
    );
}

#[test]
fn names_beyond_ascii_get_a_mark_for_excel_and_a_typeface_or_a_note() {
    for (name, is_drawable) in [("Nestlé", true), ("A\u{10fffd}", false)] {
        let csv = to_csv(&prices(1, 2, 24)).replace("A1", name);
        let mut study = study(json!([{"model": "equal_weight"}]));
        study["today"] = json!({"cash": 1000});
        let folder = folder_with(&study, &csv);
        let exported = tracktree(folder.path(), &["run", "study.json", "--export", "out"]);
        assert_eq!(exported.err.contains("[font_lacking]"), !is_drawable);
        let text = |file: &str| std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(
            text("out/trades.csv").starts_with('\u{feff}') && text("out/summary.csv").is_ascii()
        );
        let orders = tracktree(folder.path(), &["trades", "study.json", "--csv"]);
        assert!(orders.out.starts_with("Asset,"), "programs read this");
    }
}
