//! What users have stored opens in every later release. The samples are never rewritten.

use crate::bad_input::with;
use crate::command_line::tracktree;
use crate::support::*;
use serde_json::json;
use std::path::Path;
use tracktree::Code;
use tracktree::projects::ProjectFile;

#[test]
fn version_1_files_open_and_give_their_numbers() {
    let samples = Path::new("tests/samples");
    for name in ["study-1.json", "project-1.tracktree"] {
        // The only asset rises from 11 to 12, after a purchase that costs 1%.
        assert_near(
            tracktree(samples, &["run", name]).json()["strategies"][0]["wealth"][1]
                .as_f64()
                .unwrap(),
            1000.0 / 1.01 * 12.0 / 11.0,
            1e-9,
        );
        assert_eq!(
            tracktree(samples, &["trades", name]).json()["orders"][0]["shares"],
            8.0
        );
    }
    assert_near(
        tracktree(samples, &["solve", "decision-1.json"]).json()["holdings"][0]
            .as_f64()
            .unwrap(),
        500.0,
        1e-3,
    );
}

#[test]
fn a_damaged_or_newer_project_is_refused() {
    let project = read_json("tests/samples/project-1.tracktree");
    for (text, code) in [
        (
            with(with(project.clone(), "version", json!(2)), "more", json!(1)).to_string(),
            Code::UnknownVersion,
        ),
        (
            with(project.clone(), "files/0/base64", json!("AAAA")).to_string(),
            Code::DamagedProject,
        ),
        (
            with(project.clone(), "study", json!(3)).to_string(),
            Code::DamagedProject,
        ),
        (project.to_string()[..200].into(), Code::InvalidJson),
    ] {
        assert_eq!(ProjectFile::open(&text).unwrap_err().code(), code);
    }
}
