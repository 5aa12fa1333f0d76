//! Carries a strategy's floor from one model to another, which may spell it with other keys.

use crate::optimise::ModelName;
use crate::study::path::set;
use serde_json::{Value, json};

/// A key of `protect` and `cppi`, and the same in an entry of `floors`.
const KEYS: [(&str, &str); 4] = [
    ("floor", "level"),
    ("floor_growth", "growth"),
    ("floor_due", "due"),
    ("floor_trailing", "trailing"),
];

/// What the form gives a floor of `deviation`.
pub fn new_floor() -> Value {
    json!({"level": "90%", "below": 100})
}

/// A strategy's floors as entries of `floors`, without its ceilings.
pub fn floors_of(strategy: &Value) -> Vec<Value> {
    if strategy["floor"].is_null() {
        let is_ceiling =
            |floor: &Value| floor["below"] == 0.0 && floor["above"].as_f64() > Some(0.0);
        return strategy["floors"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(|floor| !is_ceiling(floor))
            .cloned()
            .collect();
    }
    let mut floor = new_floor();
    KEYS.iter()
        .for_each(|(own, listed)| _ = set(&mut floor, listed, strategy[own].clone()));
    vec![floor]
}

/// Gives a strategy of this model as many of the floors as it takes.
pub fn give_floors(strategy: &mut Value, model: ModelName, floors: &[Value]) {
    match floors.first() {
        Some(_) if model.takes("floors") => _ = set(strategy, "floors", floors.into()),
        // Of a level for each stage, wealth is measured against the first.
        Some(floor) if model.takes("floor") => KEYS.iter().for_each(|(own, listed)| {
            set(
                strategy,
                own,
                floor[listed].get(0).unwrap_or(&floor[listed]).clone(),
            );
        }),
        _ => {}
    }
}
