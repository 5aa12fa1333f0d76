//! The variants of the analyses that change the scenario tree.

use super::base::{Base, Points};
use super::point::{Curve, SweepPoint};
use crate::base::{counted, require};
use crate::forecast::Children;
use crate::portfolio::{PerStage, Rebalance};
use crate::study::ModelSettings;

/// More than a tree may have, so that a point beyond it is refused without being spelled out.
const MOST_STAGES: usize = 60;

pub fn by_size_and_seed(base: &Base) -> Points {
    let scenario_config = base.scenario_config();
    let seeds = base.explore.seeds.unwrap_or(5) as f64;
    let seeds = require("seeds", seeds, 2.0..=100.0, "2 to 100 seeds")? as u64;
    let count = |children: &Children| children.count(scenario_config.window);
    let later: usize = scenario_config.branching[1..].iter().map(count).product();
    let mut first_stages = vec![(Curve::AsSet, scenario_config.branching[0])];
    for size in base.counts(&[50, 200, 400, 600])? {
        first_stages.push((Curve::Random, Children::Count(size.div_ceil(later))));
    }
    let mut points = Vec::new();
    for (curve, first) in first_stages {
        for seed in (0..seeds).map(|offset| scenario_config.seed.wrapping_add(offset)) {
            let study = base.with_subject(|subject| {
                let scenarios = subject.scenarios.get_or_insert_default();
                scenarios.branching = Some([&[first], &scenario_config.branching[1..]].concat());
                scenarios.seed = Some(seed);
            });
            let size = (count(&first) * later) as f64;
            points.push(SweepPoint::new(format!("seed {seed}"), size, study).on(curve));
        }
    }
    Ok(("Scenarios".into(), points))
}

pub fn by_stages(base: &Base) -> Points {
    let scenario_config = base.scenario_config();
    let children = |stage: usize| {
        let usual = Children::Count(if stage == 1 { 4 } else { 2 });
        scenario_config
            .branching
            .get(stage)
            .copied()
            .unwrap_or(usual)
    };
    let length = |stage: usize| {
        scenario_config
            .stage_lengths
            .get(stage)
            .copied()
            .unwrap_or(1)
    };
    let mut points = Vec::new();
    for (curve, schedule) in [
        (Curve::EveryDate, Rebalance::Every(1)),
        (Curve::Once, Rebalance::ONCE),
    ] {
        for count in base.counts(&[1, 2, 3, 4])? {
            let stages = count.min(MOST_STAGES);
            let study = base.with_subject(|subject| {
                let scenarios = subject.scenarios.get_or_insert_default();
                scenarios.branching = Some((0..stages).map(children).collect());
                scenarios.stage_lengths = Some((0..stages).map(length).collect());
                subject.rebalance = Some(schedule);
                fit_to_stages(&mut subject.model, stages);
            });
            points.push(SweepPoint::new(counted(count, "stage"), count as f64, study).on(curve));
        }
    }
    Ok(("Stages".into(), points))
}

fn fit_to_stages(model: &mut ModelSettings, stages: usize) {
    match model {
        ModelSettings::Deviation(model) => {
            for floor in model.floors.iter_mut().flatten() {
                resize(Some(&mut floor.level), stages);
            }
        }
        ModelSettings::Cvar(model) => {
            resize(model.confidence.as_mut(), stages);
            resize(model.stage_weights.as_mut(), stages);
        }
        ModelSettings::Weights(model) => resize(model.stage_weights.as_mut(), stages),
        ModelSettings::Quadratic(_)
        | ModelSettings::Static(_)
        | ModelSettings::EqualWeight
        | ModelSettings::Cppi(_)
        | ModelSettings::Protect(_)
        | ModelSettings::Track(_)
        | ModelSettings::Largest(_) => {}
    }
}

/// Cuts a list short, or repeats its last value.
fn resize<T: Clone>(setting: Option<&mut PerStage<T>>, stages: usize) {
    if let Some(PerStage::Each(values)) = setting
        && let Some(last) = values.last().cloned()
    {
        values.resize(stages, last);
    }
}
