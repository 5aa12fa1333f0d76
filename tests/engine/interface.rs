//! The stable Rust interface.

use crate::bad_input::with;
use crate::command_line::{folder_with, tracktree};
use crate::support::*;
use serde_json::{Value, json};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, mpsc};
use tracktree::engine::Simulator;
use tracktree::study::{Study, StudyResult};
use tracktree::{Code, Error, ErrorKind, Options, Solver};

type Call = fn(&str, &[(&str, &[u8])], &Options) -> Result<String, Error>;

/// The calls that report progress, and their counts of dates or points.
const LONG_CALLS: [(Call, usize); 2] = [(tracktree::run, 5), (tracktree::explore, 3)];
const CALLS: [(&str, Call); 3] = [
    ("run", tracktree::run),
    ("explore", tracktree::explore),
    ("trades", tracktree::trades),
];

fn whole_study() -> Value {
    let mut study = study(json!([{"model": "deviation"}, {"model": "equal_weight"}]));
    study["today"] = json!({"cash": 10000});
    study["explore"] = json!({"analysis": "costs", "values": [0, 0.001, 0.01]});
    study
}

fn csv() -> String {
    to_csv(&prices(1, 3, 26))
}

fn answer(call: Call, options: &Options) -> Result<Value, Error> {
    let study = whole_study().to_string();
    let text = call(&study, &[("prices.csv", csv().as_bytes())], options)?;
    Ok(serde_json::from_str(&text).unwrap())
}

#[test]
fn options_keep_their_traits() {
    fn has_them<T>()
    where
        T: Clone + std::fmt::Debug + Default + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe,
    {
    }
    has_them::<Options>();
}

#[test]
fn each_call_gives_what_its_command_prints_on_any_number_of_threads() {
    let folder = folder_with(&whole_study(), &csv());
    // The command line reads the clock, and finds these prices stale.
    let but_warnings = |answer: Value| {
        with(
            with(answer, "warnings", Value::Null),
            "warning_codes",
            Value::Null,
        )
    };
    for (command, call) in CALLS {
        let printed = but_warnings(tracktree(folder.path(), &[command, "study.json"]).json());
        for threads in [0, 1, 3] {
            let mut options = Options::default();
            options.threads = threads;
            assert_eq!(
                but_warnings(answer(call, &options).unwrap()),
                printed,
                "{command}"
            );
        }
    }
}

#[test]
fn orders_judge_the_age_of_prices_by_the_date_that_is_given() {
    let is_stale = |date: Option<String>| {
        let mut options = Options::default();
        options.date = date;
        let codes = answer(tracktree::trades, &options).map_err(|error| error.code())?;
        let codes = codes["warning_codes"].as_array().unwrap();
        Ok(codes.contains(&json!(Code::StaleData)))
    };
    assert_eq!(is_stale(None), Ok(false));
    assert_eq!(is_stale(Some(friday(26).to_string())), Ok(false));
    assert_eq!(is_stale(Some(friday(27).to_string())), Ok(true));
    assert_eq!(is_stale(Some("4/4/2025".into())), Err(Code::BadDate));
}

#[test]
fn progress_counts_up_once_for_each_date_or_point_on_the_threads_asked_for() {
    for (call, total) in LONG_CALLS {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let (mut options, log) = (Options::default(), heard.clone());
        options.threads = 3;
        options.on_progress(move |progress| {
            let entry = (progress.done, progress.total, rayon::current_num_threads());
            log.lock().unwrap().push(entry);
        });
        answer(call, &options).unwrap();
        let wanted = Vec::from_iter((0..=total).map(|done| (done, total, 3)));
        assert_eq!(*heard.lock().unwrap(), wanted);
    }
    let mut options = Options::default();
    options.threads = usize::MAX;
    assert_eq!(
        answer(tracktree::run, &options).unwrap_err().code(),
        Code::OutOfRange
    );
}

#[test]
fn another_thread_cancels_a_call_before_its_next_date_or_point() {
    for (call, _) in LONG_CALLS {
        // Without a buffer, the call cannot run ahead of this thread.
        let (sender, heard) = mpsc::sync_channel(0);
        let mut options = Options::default();
        let token = options.cancel.clone();
        options.threads = 1;
        options.on_progress(move |progress| sender.send(progress.done).unwrap());
        let running = std::thread::spawn(move || answer(call, &options));
        assert_eq!(heard.recv(), Ok(0));
        token.cancel();
        assert!(heard.iter().all(|done| done <= 1));
        let error = running.join().unwrap().unwrap_err();
        assert_eq!(
            (error.kind(), error.code()),
            (ErrorKind::Cancelled, Code::Cancelled)
        );
    }
    let options = Options::default();
    options.clone().cancel.cancel();
    let orders = answer(tracktree::trades, &options).unwrap_err();
    let solution = tracktree::solve(&random_decision(1).to_string(), &options).unwrap_err();
    assert_eq!([orders.kind(), solution.kind()], [ErrorKind::Cancelled; 2]);
}

#[test]
fn a_result_is_partial_until_every_strategy_has_ended_or_failed() {
    let unreachable = json!({"model": "static", "min_return": 0.5});
    let study = study(json!([unreachable, {"model": "equal_weight"}]));
    let study = Study::parse(&study.to_string()).unwrap();
    let dataset = study.data.read_from(&[("prices.csv", csv().as_bytes())]);
    let backtest = study.prepare(&dataset.unwrap(), Solver::Auto).unwrap();
    let mut simulator = Simulator::new(backtest, 0..2);
    while !simulator.is_done() {
        assert_eq!(json!(StudyResult::of(&simulator, 0))["partial"], true);
        simulator.advance(Vec::new()).unwrap();
    }
    let result = StudyResult::of(&simulator, 0);
    assert!(result.strategies[0].failure.is_some() && !result.is_partial());
    assert_eq!(json!(result).get("partial"), None);
}
