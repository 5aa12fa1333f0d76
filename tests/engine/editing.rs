//! Forms: what they keep of a document, and what a change brings with it.

use crate::support::{pick, prices, read_json, run, seeded, study, to_csv};
use proptest::prelude::{any, proptest};
use serde_json::{Value, json};
use tracktree::forecast::Random;
use tracktree::optimise::ModelName;
use tracktree::study::sweep::Sweep;
use tracktree::study::{Analysis, Edit, Form, Study, detach, families, path, protect};
use tracktree::{Code, Solver};

/// It has nearly every key.
fn sample() -> Value {
    read_json("tests/samples/study-1.json")
}

fn form(strategies: Value) -> Form {
    Form::open(study(strategies))
}

fn set(form: &mut Form, key: &str, value: Value) {
    form.apply(Edit::Set {
        key: key.into(),
        value,
    });
}

#[test]
fn a_study_is_written_back_as_it_was_given() {
    let least = json!({"version": 1, "data": {"files": [], "benchmark": "A"}, "strategies": []});
    for document in [sample(), least] {
        assert_eq!(
            Study::from_value(document.clone()).unwrap().to_value(),
            document
        );
    }
}

#[test]
fn what_does_not_fit_is_kept_beside_what_does() {
    for (key, value, code) in [
        (
            "strategies[1].floors[0].below",
            json!("ten"),
            Code::WrongType,
        ),
        ("strategies[1].multiplier", json!(4), Code::KeyNotTaken),
        ("strategies[2].model", json!("cvra"), Code::UnknownValue),
        ("strategies[2].model", Value::Null, Code::MissingKey),
        ("scenarios.branching[1]", json!("some"), Code::WrongType),
        ("today.csah", json!(5), Code::UnknownKey),
        ("version", json!(2), Code::UnknownVersion),
    ] {
        let mut form = Form::open(sample());
        set(&mut form, key, value.clone());
        let error = form.checked().unwrap_err();
        assert_eq!((error.code(), error.key()), (code, Some(key)));
        assert_eq!(form.value(key), value);
        assert_eq!(form.study.strategies.len(), 6);
        assert_eq!(form.study.today.as_ref().unwrap().cash, Some(60.0));
        set(&mut form, key, path::get(&sample(), key).clone());
        assert_eq!(form, Form::open(sample()));
        assert!(form.checked().is_ok());
    }
}

#[test]
fn drafts_follow_their_strategy_and_their_part() {
    let mut form =
        form(json!([{"model": "cvar", "nmae": 1}, {"model": "deviation", "below": "x"}]));
    form.apply(Edit::DuplicateStrategy(1));
    form.apply(Edit::DuplicateStrategy(2));
    form.apply(Edit::RemoveStrategy(0));
    let left = json!([
        {"model": "deviation", "below": "x"},
        {"model": "deviation", "below": "x", "name": "Strategy"},
        {"model": "deviation", "below": "x", "name": "Strategy 2"},
    ]);
    assert_eq!(form.value("strategies"), left);

    let (mut form, today) = (Form::open(sample()), json!({"cash": "1,000", "lot": 2}));
    form.attach("today", today.clone());
    assert!(form.checked().is_err());
    assert_eq!(form.split_off("today"), today);
    assert!(form.checked().unwrap().today.is_none());
}

#[test]
fn another_model_keeps_the_floor_and_says_what_it_drops() {
    let floors = json!([{"level": [950, 900], "below": 5, "due": 9}, {"level": 800}]);
    let mut form = form(json!([{
        "model": "deviation", "floors": floors, "below": 2, "max_weight": "half",
        "anchor": "step", "triggers": {"floor": 0.02},
    }]));
    let mut change = |model| {
        let note = form.apply(Edit::ChangeModel(0, model));
        (note.map(|note| note.code), form.value("strategies[0]"))
    };
    let triggers = json!({"floor": 0.02});
    let protect = json!({
        "model": "protect", "floor": 950, "floor_due": 9, "max_weight": "half",
        "triggers": triggers,
    });
    assert_eq!(
        change(ModelName::Protect),
        (Some(Code::FloorsCutToOne), protect)
    );
    assert_eq!(change(ModelName::Cppi).1["multiplier"], 4);
    let floors = json!([{"level": 950, "below": 100, "due": 9}]);
    let deviation = json!({"model": "deviation", "floors": floors, "triggers": triggers});
    assert_eq!(change(ModelName::Deviation), (None, deviation));
    assert_eq!(
        change(ModelName::Cvar),
        (Some(Code::FloorDropped), json!({"model": "cvar"}))
    );
    assert_eq!(
        change(ModelName::Protect),
        (None, json!({"model": "protect", "floor": "90%"}))
    );
}

#[test]
fn own_stress_rows_and_limits_begin_with_those_that_they_replace() {
    let mut form = form(json!([{"model": "deviation"}, {"model": "protect", "rebalance": 4}]));
    form.apply(Edit::AddStressRow(None));
    set(&mut form, "scenarios.stress[0].benchmark", json!("down"));
    form.apply(Edit::AddStressRow(Some(0)));
    form.apply(Edit::AddStressRow(Some(1)));
    let new = json!({"probability": 0.01, "benchmark": -0.2});
    let shared = form.value("scenarios.stress[0]");
    assert_eq!(
        form.value("strategies[0].scenarios.stress"),
        json!([shared, new])
    );
    let fall = json!({"probability": 0.001, "volatilities": 15});
    assert_eq!(
        form.value("strategies[1].scenarios.stress"),
        json!([fall, new])
    );

    form.apply(Edit::AddGroup {
        strategy: None,
        assets: vec!["A1".into()],
    });
    set(&mut form, "limits.groups[0].max", json!("most"));
    form.apply(Edit::ToggleOwnLimits(1));
    assert_eq!(form.value("strategies[1].limits"), form.value("limits"));
    form.apply(Edit::ToggleOwnLimits(1));
    assert_eq!(form.value("strategies[1].limits"), Value::Null);
}

#[test]
fn every_mention_follows_a_new_name() {
    let mut form = Form::open(sample());
    set(&mut form, "today.lots.Fund", json!("two"));
    set(&mut form, "cash_rate", json!("Fund"));
    let wanted = form.document().to_string().replace("Fund", "Trust");
    form.apply(Edit::RenameSeries {
        from: "Fund".into(),
        to: "Trust".into(),
    });
    assert_eq!(form.document(), wanted.parse::<Value>().unwrap());

    set(&mut form, "today.shares.Old", json!(4));
    form.apply(Edit::RenameSeries {
        from: "Old".into(),
        to: "Trust".into(),
    });
    assert_eq!(form.value("today.shares"), json!({"Trust": 7}));

    set(&mut form, "strategies[0].name", json!("Keep"));
    assert_eq!(
        [form.value("today.strategy"), form.value("explore.strategy")],
        ["Keep"; 2]
    );
}

#[test]
fn a_listed_fall_stays_the_one_that_protect_would_plan_for() {
    let csv = to_csv(&prices(3, 2, 60));
    let mut plain = form(json!([{"model": "protect", "floor": 950}]));
    let mut listed = plain.clone();
    set(
        &mut listed,
        "strategies[0].scenarios.stress",
        json!([protect::built_in_row(None)]),
    );
    for rebalance in [json!(4), json!(3), json!("once"), json!(9), Value::Null] {
        let [plain, listed] = [&mut plain, &mut listed].map(|form| {
            set(form, "strategies[0].rebalance", rebalance.clone());
            run(&form.document(), &csv)
                .unwrap()
                .strategies
                .remove(0)
                .wealth
        });
        assert_eq!(plain, listed, "{rebalance}");
    }
}

#[test]
fn a_fall_that_the_user_chose_is_left_alone() {
    let row = |size: f64| json!({"stress": [{"probability": 0.001, "volatilities": size}]});
    for strategy in [
        json!({"model": "protect", "scenarios": row(6.5)}),
        json!({"model": "deviation", "scenarios": row(7.5)}),
    ] {
        let mut form = form(json!([strategy]));
        set(&mut form, "strategies[0].rebalance", json!(4));
        assert_eq!(form.value("strategies[0].scenarios"), strategy["scenarios"]);
    }
}

#[test]
fn a_strategy_that_loses_its_last_limit_does_not_get_the_studys() {
    let own = |limits: Value| json!({"model": "deviation", "limits": limits});
    let mut form = form(json!([
        own(json!({"min_cash": 0.1})),
        own(json!({"assets": {"A": {"max": 0.5}}})),
        own(json!({})),
        {"model": "deviation"}
    ]));
    set(&mut form, "strategies[0].limits.min_cash", Value::Null);
    detach(&mut form.study);
    let limits = [0, 1, 2, 3].map(|index| form.value(&format!("strategies[{index}].limits")));
    assert_eq!(json!(limits), json!([{}, {}, {}, null]));
}

#[test]
fn own_returns_in_a_row_of_another_size_are_named_as_the_fault() {
    let mut form = form(json!([{"model": "deviation"}]));
    let row = json!({"probability": 0.01, "volatilities": 5, "returns": {"A": -0.3}});
    set(&mut form, "scenarios.stress", json!([row]));
    let error = run(&form.document(), &to_csv(&prices(3, 2, 60))).unwrap_err();
    assert_eq!(error.key(), Some("scenarios.stress[0].returns"));
}

#[test]
fn other_data_keeps_the_period_of_a_due_floor_and_names_what_it_removes() {
    let mut form = Form::open(json!({
        "data": {"benchmark": "SPY", "frequency": "monthly"}, "cash_rate": "Bills",
        "scenarios": {"window": 30, "seed": 2},
        "strategies": [
            {"model": "protect", "floor": 9, "floor_due": 12, "scenarios": {"window": 20}},
        ],
    }));
    assert_eq!(
        detach(&mut form.study),
        ["the window", "the interest on cash"]
    );
    let left = json!({
        "data": {"files": [], "benchmark": "", "frequency": "monthly"}, "scenarios": {"seed": 2},
        "strategies": [{"model": "protect", "floor": 9, "floor_due": 12}],
    });
    assert_eq!(form.document(), left);
    set(&mut form, "strategies[0].floor_due", Value::Null);
    assert_eq!(detach(&mut form.study), ["the period"]);
}

#[test]
fn a_sweep_of_the_dates_between_trades_moves_a_listed_fall() {
    let scenarios = json!({"stress": [protect::built_in_row(None)]});
    let mut form = form(json!([{"model": "protect", "floor": 950, "scenarios": scenarios}]));
    let explore = json!({"analysis": "custom", "key": "strategies[0].rebalance", "values": [4, 9]});
    form.attach("explore", explore);
    let (study, csv) = (form.checked().unwrap(), to_csv(&prices(3, 2, 60)));
    let dataset = study
        .data
        .read_from(&[("prices.csv", csv.as_bytes())])
        .unwrap();
    let points = Sweep::plan(study, &dataset, Solver::Auto).unwrap().points;
    let key = "strategies[0].scenarios.stress[0].volatilities";
    let falls = points
        .into_iter()
        .map(|point| Form::from(point.study).value(key));
    assert_eq!(falls.collect::<Vec<_>>(), [15.0, 22.5]);
}

/// The key of every value in a document.
fn keys(value: &Value, key: String, all: &mut Vec<String>) {
    for (name, inner) in value.as_object().into_iter().flatten() {
        keys(inner, path::entry(&key, name), all);
    }
    for (index, inner) in value.as_array().into_iter().flatten().enumerate() {
        keys(inner, format!("{key}[{index}]"), all);
    }
    all.push(key);
}

/// A key that the document has or might have, and a value that may well not fit there.
fn random_setting(random: &mut Random, document: &Value) -> (String, Value) {
    let mut all = Vec::new();
    keys(document, String::new(), &mut all);
    let more = pick(
        random,
        &["", "", "", "", ".floor", ".below", ".name", ".odd"],
    );
    let values = json!([null, null, 3, -1, 0.5, "text", "90%", true, [{"odd": 1}], {"odd": [1]}]);
    (
        pick(random, &all) + more,
        pick(random, values.as_array().unwrap()),
    )
}

fn random_edit(random: &mut Random, document: &Value) -> Edit {
    let (key, value) = random_setting(random, document);
    let index = random.index(7);
    let owner = pick(random, &[None, Some(index)]);
    let presets = families().remove(0).presets;
    let preset = pick(random, &presets);
    let edits = [
        Edit::Set {
            key: key.clone(),
            value: value.clone(),
        },
        Edit::Set { key, value },
        Edit::ChangeModel(index, preset.model.name()),
        Edit::AddStrategies(vec![preset]),
        Edit::DuplicateStrategy(index),
        Edit::RemoveStrategy(index),
        Edit::AddFloor(index),
        Edit::AddStressRow(owner),
        Edit::AddGroup {
            strategy: owner,
            assets: vec!["Fund".into()],
        },
        Edit::ToggleOwnLimits(index),
        Edit::SetAssets(owner.map(|_| vec!["Fund".into()])),
        Edit::SetBenchmark("Fund".into()),
        Edit::Analyse(owner.map(|_| Analysis::Custom)),
    ];
    pick(random, &edits)
}

#[test]
fn what_is_no_study_at_all_is_kept_too() {
    for document in [
        json!(null),
        json!("text"),
        json!([1, {}]),
        json!({}),
        json!({"costs": null}),
    ] {
        let mut form = Form::open(document.clone());
        assert_eq!(form.document(), document);
        assert!(form.checked().is_err());
        form.apply(Edit::SetBenchmark("A".into()));
        assert_eq!(form.value("data.benchmark"), "A");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn random_documents_and_edits_survive_a_form(seed in any::<u64>()) {
        let (random, mut document) = (&mut Random::new(seed, 0), sample());
        for _ in 0..random.index(12) {
            let (key, value) = random_setting(random, &document);
            path::set(&mut document, &key, value);
        }
        let mut form = Form::open(document.clone());
        assert_eq!(form.document(), document);
        for _ in 0..8 {
            assert_eq!(form.checked().cloned(), Study::from_value(form.document()));
            assert_eq!(serde_json::from_value::<Form>(json!(form)).unwrap(), form);
            let edit = random_edit(random, &form.document());
            let (is_setting, held) = (matches!(edit, Edit::Set { .. }), form.value("today"));
            form.apply(edit);
            assert!(is_setting || form.value("today") == held);
        }
    }
}
