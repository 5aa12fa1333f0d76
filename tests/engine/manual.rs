//! The manual's examples run. A JSON block is a whole study or decision, or keys to lay over the
//! opening example. A block after "Save this as `NAME`" is there for the commands that follow.

use crate::command_line::tracktree;
use serde_json::Value;
use tracktree::study::EXAMPLES;

fn blocks<'a>(text: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn every_example_in_the_manual_runs() {
    let folder = tempfile::tempdir().unwrap();
    tracktree(folder.path(), &["init", "--simulated"]);
    std::fs::remove_file(folder.path().join("study.json")).unwrap();
    tracktree(folder.path(), &["init"]);
    let pages = std::fs::read_dir("docs")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut count = 0;
    for page in pages.chain(["README.md".into()]) {
        let text = std::fs::read_to_string(&page).unwrap();
        for rest in text.split("Save this as `").skip(1) {
            let name = rest.split('`').next().unwrap();
            let block = rest.split("```").nth(1).unwrap();
            std::fs::write(folder.path().join(name), block.split_once('\n').unwrap().1).unwrap();
        }
        for block in blocks(&text, "json") {
            let example: Value =
                serde_json::from_str(block).unwrap_or_else(|error| panic!("{page:?}: {error}"));
            let mut document: Value = serde_json::from_str(if example["version"].is_null() {
                EXAMPLES[0].text
            } else {
                "{}"
            })
            .unwrap();
            document
                .as_object_mut()
                .unwrap()
                .extend(example.as_object().unwrap().clone());
            std::fs::write(folder.path().join("example.json"), document.to_string()).unwrap();
            let command = [
                ("tree", "solve"),
                ("today", "trades"),
                ("explore", "explore"),
                ("outlook", "outlook"),
            ]
            .into_iter()
            .find(|pair| !example[pair.0].is_null())
            .map_or("run", |pair| pair.1);
            let output = tracktree(folder.path(), &[command, "example.json"]);
            assert_eq!(output.code, 0, "{page:?}: {}", output.err);
            let result = output.json();
            for point in result["points"].as_array().into_iter().flatten() {
                assert_eq!(point["error"], Value::Null, "{page:?}");
            }
            count += 1;
        }
        for line in blocks(&text, "sh")
            .flat_map(str::lines)
            .filter_map(|line| line.strip_prefix("tracktree "))
            .filter(|line| !line.contains(char::is_uppercase) && !line.starts_with("init"))
        {
            let output = tracktree(
                folder.path(),
                &line
                    .split(['#', '>'])
                    .next()
                    .unwrap()
                    .split_whitespace()
                    .collect::<Vec<_>>(),
            );
            assert_eq!(output.code, 0, "{page:?}: {line}: {}", output.err);
            count += 1;
        }
    }
    assert!(count >= 10);
}

#[test]
fn the_published_schemas_are_those_of_the_types() {
    for format in ["study", "decision"] {
        let published = crate::support::read_json(format!("docs/schema/{format}.json"));
        assert_eq!(
            published,
            tracktree(".".as_ref(), &["schema", format]).json(),
            "write it again with `tracktree schema`"
        );
    }
}
