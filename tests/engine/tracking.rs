//! `track`, `largest`, and what they know of the benchmark, on a simulated market whose weights are
//! known.

use crate::bad_input::with;
use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracktree::engine::Step;
use tracktree::study::{SimulatedMarket, StudyResult};
use tracktree::{Code, Error, Options};

fn basic(strategies: Value) -> Value {
    json!({
        "version": 1, "data": {"files": ["p.csv"], "benchmark": "Index", "labels": "s.csv"},
        "portfolio": {"cash": 1e6}, "costs": {"buy": 0.001, "sell": 0.001},
        "scenarios": {"window": 52, "branching": ["all"]}, "strategies": strategies,
    })
}

pub fn weighted(strategies: Value) -> Value {
    with(basic(strategies), "data/weights", json!("w.csv"))
}

fn files(market: &SimulatedMarket) -> [(&str, &[u8]); 3] {
    let texts = [
        ("p.csv", &market.prices),
        ("w.csv", &market.weights),
        ("s.csv", &market.sectors),
    ];
    texts.map(|(name, text)| (name, text.as_bytes()))
}

pub fn run_on(study: &Value, files: &[(&str, &[u8])]) -> Result<StudyResult, Error> {
    let text = tracktree::run(&study.to_string(), files, &Options::default())?;
    Ok(serde_json::from_str(&text).unwrap())
}

fn on(market: &SimulatedMarket, study: &Value) -> Result<StudyResult, Error> {
    run_on(study, &files(market))
}

pub fn weights(step: &Step) -> Vec<f64> {
    let wealth = step.position().wealth();
    step.holdings.iter().map(|held| held / wealth).collect()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

#[test]
fn the_estimate_finds_the_true_weights_which_follow_the_index_exactly() {
    let (market, all) = (
        SimulatedMarket::new(40, 80, 3),
        json!([{"model": "largest"}]),
    );
    let known = on(&market, &with(weighted(all.clone()), "costs", json!({}))).unwrap();
    assert!(known.strategies[0].metrics.tracking_error.unwrap() < 1e-4);
    let estimated = on(&market, &basic(all)).unwrap();
    for (one, other) in known.strategies[0]
        .steps
        .iter()
        .zip(&estimated.strategies[0].steps)
    {
        assert!(distance(&weights(one), &weights(other)) < 0.05);
    }
}

#[test]
fn track_beats_the_largest_members_and_both_forecasts_come_true() {
    let few = |model| json!({"model": model, "max_assets": 15, "rebalance": "quarterly"});
    let study = basic(json!([few("track"), few("largest")]));
    let result = on(&SimulatedMarket::new(100, 208, 5), &study).unwrap();
    let errors = Vec::from_iter(
        result
            .strategies
            .iter()
            .map(|it| it.metrics.tracking_error.unwrap()),
    );
    assert!(errors[0] < 0.9 * errors[1], "{errors:?}");
    for (strategy, error) in result.strategies.iter().zip(errors) {
        let forecasts = strategy
            .steps
            .iter()
            .map(|step| step.expected_tracking_error);
        let decided = Vec::from_iter(
            result
                .dates
                .iter()
                .zip(forecasts)
                .filter_map(|it| Some((it.0.to_string(), it.1?))),
        );
        let dates = Vec::from_iter(decided.iter().take(3).map(|it| it.0.as_str()));
        assert_eq!(dates, ["2022-01-07", "2022-04-01", "2022-07-01"]);
        let mean = decided.iter().map(|it| it.1).sum::<f64>() / decided.len() as f64;
        assert_near(error / mean, 1.0, 0.25);
    }
}

#[test]
fn todays_basket_helps_a_model_of_the_papers() {
    let model = |benchmark| json!({"model": "deviation", "anchor": "step", "scenarios": {"benchmark": benchmark}});
    let study = basic(json!([model("history"), model("current")]));
    let result = on(&SimulatedMarket::new(20, 120, 7), &study).unwrap();
    let error = |index: usize| result.strategies[index].metrics.tracking_error.unwrap();
    assert!(error(1) < 0.85 * error(0), "{} and {}", error(1), error(0));
}

#[test]
fn exclusions_and_bands_hold_on_every_date() {
    let limits =
        json!({"exclude": {"assets": ["SIM001"], "sector": ["Energy"]}, "bands": {"sector": 0.04}});
    let study = weighted(json!([
        {"model": "largest"}, {"model": "track", "max_assets": 14}, {"model": "track"}, {"model": "deviation"},
    ]));
    let result = on(
        &SimulatedMarket::new(70, 58, 2),
        &with(study, "limits", limits),
    )
    .unwrap();
    let in_sector =
        |step: &Step, sector| weights(step).iter().skip(sector).step_by(10).sum::<f64>();
    for strategy in &result.strategies[1..] {
        assert_eq!(strategy.steps.len(), 5, "{:?}", strategy.failure);
        for (step, index) in strategy.steps.iter().zip(&result.strategies[0].steps) {
            assert_eq!((step.holdings[0], in_sector(step, 6)), (0.0, 0.0));
            for sector in (0..10).filter(|sector| *sector != 6) {
                assert_near(
                    in_sector(step, sector),
                    in_sector(index, sector),
                    0.04 + 1e-5,
                );
            }
        }
    }
}

#[test]
fn track_keeps_each_kind_of_limit_among_few_assets_and_many() {
    for assets in [12, 90] {
        let market = SimulatedMarket::new(assets, 62, 4);
        let limits = json!({"min_cash": 0.03, "min_holding": 0.02, "min_trade": 2000, "max_turnover": 0.05,
            "assets": {"SIM002": {"min": 0.05}, "SIM003": {"buy": false}}});
        let strategy =
            json!({"model": "track", "max_assets": 9, "max_weight": 0.2, "limits": limits});
        let result = on(&market, &basic(json!([strategy]))).unwrap();
        let steps = &result.strategies[0].steps;
        assert_eq!(steps.len(), 9);
        for (date, step) in steps.iter().enumerate() {
            let (weights, wealth) = (weights(step), result.strategies[0].wealth[date]);
            let held = Vec::from_iter(weights.iter().filter(|weight| **weight > 0.0));
            assert!(
                step.out_of_reach.is_none(),
                "{assets}, {date}: {:?}",
                step.out_of_reach
            );
            assert!(held.len() <= 9 && held.iter().all(|it| (0.01999..0.20001).contains(*it)));
            assert!(weights[1] > 0.04999 && weights[2] == 0.0);
            assert!((0.96..0.97001).contains(&weights.iter().sum::<f64>()));
            assert!(date == 0 || step.traded() < 0.05001 * wealth);
            for (asset, held) in step.holdings.iter().enumerate() {
                let traded = step.buys[asset] + step.sells[asset];
                assert!(traded == 0.0 || traded > 1997.0 || *held == 0.0, "{traded}");
            }
        }
    }
}

#[test]
fn with_a_floor_track_takes_as_much_risk_as_protect() {
    let study =
        basic(json!([{"model": "track", "floor": "95%"}, {"model": "protect", "floor": "95%"}]));
    let result = on(&SimulatedMarket::new(12, 75, 6), &study).unwrap();
    let invested = |index: usize| {
        weights(&result.strategies[index].steps[0])
            .iter()
            .sum::<f64>()
    };
    assert!((0.1..0.6).contains(&invested(0)), "{}", invested(0));
    assert_near(invested(0) / invested(1), 1.0, 0.35);
    assert!(
        result.strategies[0]
            .wealth
            .iter()
            .all(|wealth| *wealth > 0.95e6)
    );
}

/// Empties one stock's prices on these rows.
fn without_prices(market: &mut SimulatedMarket, stock: usize, rows: std::ops::Range<usize>) {
    let line = |(row, line): (usize, &str)| {
        let mut cells: Vec<&str> = line.split(',').collect();
        if rows.contains(&row) {
            cells[stock + 2] = "";
        }
        cells.join(",")
    };
    market.prices = Vec::from_iter(market.prices.lines().enumerate().map(line)).join("\n");
}

#[test]
fn a_new_member_is_held_and_a_delisting_only_puts_a_limit_out_of_reach() {
    let mut market = SimulatedMarket::new(6, 70, 8);
    without_prices(&mut market, 0, 1..230);
    without_prices(&mut market, 1, 290..999);
    let study = weighted(json!([{"model": "track"}, {"model": "deviation"}]));
    let study = with(study, "limits", json!({"assets": {"SIM002": {"min": 0.1}}}));
    let result = on(&market, &study).unwrap();
    assert!(result.strategies[0].steps[0].holdings[0] > 0.0);
    for strategy in &result.strategies {
        assert_eq!(strategy.steps.len(), 17, "{:?}", strategy.failure);
        let last = &strategy.steps[16];
        assert_eq!(last.out_of_reach_code, Some(Code::LimitsConflict));
        assert!(
            last.out_of_reach
                .as_ref()
                .unwrap()
                .contains("SIM002 delisted")
        );
    }
    assert!(
        result
            .notes
            .iter()
            .any(|note| note.code == Code::MembersWithoutPrices)
    );
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn later_prices_and_weights_change_no_earlier_decision_or_forecast(seed: u64, known in 54..66usize, has_weights: bool) {
        let (one, mut two) = (SimulatedMarket::new(12, 68, seed), SimulatedMarket::new(12, 68, seed ^ 1));
        let joined = |early: &str, late: &str, lines: usize| {
            Vec::from_iter(early.lines().take(lines).chain(late.lines().skip(lines))).join("\n")
        };
        two.prices = joined(&one.prices, &two.prices, 1 + 5 * known);
        two.weights = joined(&one.weights, &two.weights, 1 + known.div_ceil(13));
        let strategies = json!([
            {"model": "track", "max_assets": 10, "limits": {"bands": {"sector": 0.05}}},
            {"model": "track", "floor": "90%", "rebalance": "monthly"}, {"model": "largest", "max_assets": 3},
            {"model": "deviation", "scenarios": {"benchmark": "current"}}, {"model": "equal_weight", "rebalance": 1},
        ]);
        let mut study = if has_weights { weighted(strategies) } else { basic(strategies) };
        // The prices jump where the two markets meet, and that is no split.
        let seam = &two.prices.lines().nth(1 + 5 * known).unwrap()[..10];
        study["data"]["splits"] = two.prices.lines().next().unwrap().split(',').map(|name| (name.to_string(), json!({seam: 1}))).collect();
        let [one, two] = [one, two].map(|market| on(&market, &study).unwrap());
        for (one, two) in one.strategies.iter().zip(&two.strategies) {
            prop_assert!(one.steps[0].expected_tracking_error.is_some());
            prop_assert_eq!(&one.steps[..known - 52], &two.steps[..known - 52]);
            prop_assert_ne!(&one.steps, &two.steps);
        }
    }
}
