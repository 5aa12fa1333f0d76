//! Workers that run parts of one backtest, and pass trees to one another.

use crate::support::{prices, run, study, to_csv};
use serde_json::{Value, json};
use std::collections::HashMap;
use tracktree::projects::workers::{AnyReply, Request, Update, Worker, tasks};

type Batches = HashMap<[usize; 3], Vec<f64>>;

/// Each strategy's wealth, and the count of batches that this part built.
fn run_part(
    study: &Value,
    csv: &str,
    part: usize,
    parts: usize,
    batches: &mut Batches,
) -> (Vec<Vec<f64>>, usize) {
    let files = vec![("prices.csv".into(), "1".into())];
    let request = Request {
        document: study.to_string(),
        files,
        solver: "auto".into(),
        task: tasks::Backtest { part, parts }.into(),
    };
    let (mut engine, mut built) = (Worker::default(), 0);
    let mut update = engine.start(&request, &[csv.into()]).unwrap();
    loop {
        match update {
            Update::Wants(batch) if batches.contains_key(&batch.name) => {
                engine.running().unwrap().receive(&batches[&batch.name])
            }
            Update::Wants(batch) => {
                batches.insert(batch.name, engine.running().unwrap().build());
                built += 1;
            }
            Update::Reply {
                reply: AnyReply::Backtest(result),
                progress: 1.0,
            } => {
                return (
                    result
                        .strategies
                        .into_iter()
                        .map(|strategy| strategy.wealth)
                        .collect(),
                    built,
                );
            }
            _ => {}
        }
        update = engine.resume().unwrap();
    }
}

fn mixed_study() -> Value {
    study(json!([
        {"name": "a", "model": "deviation"},
        {"name": "b", "model": "quadratic", "rebalance": 3},
        {"name": "c", "model": "protect", "floor": 900},
        {"name": "d", "model": "protect", "floor": 800},
        {"name": "e", "model": "equal_weight"},
        {"name": "f", "model": "cvar", "scenarios": {"method": "gbm", "branching": [30]}},
    ]))
}

#[test]
fn any_number_of_parts_gives_the_same_numbers_and_builds_each_batch_once() {
    // One asset ends early and the other starts late, so some dates have nothing to hold.
    let mut rows = prices(5, 2, 70);
    rows.iter_mut()
        .enumerate()
        .for_each(|(week, row)| row[if week < 35 { 2 } else { 1 }] = f64::NAN);
    for csv in [to_csv(&prices(5, 3, 50)), to_csv(&rows)] {
        let whole = run(&mixed_study(), &csv).unwrap();
        for parts in 1..=6 {
            let (mut batches, mut built) = (Batches::new(), 0);
            for part in (0..parts).rev() {
                let (wealth, own) = run_part(&mixed_study(), &csv, part, parts, &mut batches);
                assert!(
                    wealth.iter().eq(whole
                        .strategies
                        .iter()
                        .skip(part)
                        .step_by(parts)
                        .map(|each| &each.wealth))
                );
                built += own;
            }
            assert_eq!(
                built,
                if parts == 1 { 0 } else { 2 },
                "two recipes are shared"
            );
        }
    }
}

#[test]
fn a_part_decides_on_the_trees_that_it_is_sent() {
    let study =
        study(json!([{"name": "a", "model": "deviation"}, {"name": "b", "model": "quadratic"}]));
    let mut reseeded = study.clone();
    reseeded["scenarios"]["seed"] = 2.into();
    let (csv, mut batches) = (to_csv(&prices(5, 3, 40)), Batches::new());
    run_part(&reseeded, &csv, 0, 2, &mut batches);
    let (wealth, built) = run_part(&study, &csv, 1, 2, &mut batches);
    assert_eq!(
        (&wealth[0], built),
        (&run(&reseeded, &csv).unwrap().strategies[1].wealth, 0)
    );
    assert_ne!(wealth[0], run(&study, &csv).unwrap().strategies[1].wealth);
}
