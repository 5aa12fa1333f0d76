//! Changes one setting of a study, and with it those that would otherwise lose their meaning.

use crate::study::path::{get, set};
use crate::study::protect;
use serde_json::{Value, json};

/// As [`set`], for a change that a user makes: in a form, with a slider or in a sweep.
pub fn change(study: &mut Value, key: &str, value: Value) -> bool {
    let in_strategy = key
        .split_once("].")
        .filter(|_| key.starts_with("strategies["));
    let Some((owner, setting)) = in_strategy.map(|(start, setting)| (format!("{start}]"), setting))
    else {
        return set(study, key, value);
    };
    let before = get(study, &owner).clone();
    let is_reached = set(study, key, value.clone());
    let limits = format!("{owner}.limits");
    match setting {
        "name" if !before["name"].is_null() => {
            for mention in ["today.strategy", "explore.strategy"] {
                if *get(study, mention) == before["name"] {
                    set(study, mention, value.clone());
                }
            }
        }
        "rebalance" if before["model"] == "protect" => {
            let [old, new] = [&before["rebalance"], &value].map(protect::built_in_row);
            let is_built_in = |row: &Value| {
                ["probability", "volatilities"]
                    .iter()
                    .all(|key| row[key].as_f64() == old[key].as_f64())
            };
            if let Some(row) = before["scenarios"]["stress"]
                .as_array()
                .and_then(|rows| rows.iter().position(is_built_in))
            {
                set(study, &format!("{owner}.scenarios.stress[{row}]"), new);
            }
        }
        // Without its last limit a strategy has none; without the key it would have the study's.
        _ if setting.starts_with("limits.")
            && before["limits"].is_object()
            && get(study, &limits).is_null() =>
        {
            set(study, &limits, json!({}));
        }
        _ => {}
    }
    is_reached
}
