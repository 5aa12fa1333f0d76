//! Reads and writes a study's JSON by key, such as `strategies[0].floors[1].level`.
//!
//! Forms, sliders, sweeps and errors all name settings this way. A name with dots in it is quoted:
//! `read["a.csv"]`.

use serde_json::Value;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KeyStep {
    Name(String),
    Index(usize),
}

/// The key of an entry with any name.
pub fn entry(parent: &str, name: &str) -> String {
    format!("{parent}[{}]", Value::from(name))
}

pub(crate) fn steps(key: &str) -> Option<Vec<KeyStep>> {
    let (mut rest, mut steps) = (key, Vec::new());
    while !rest.is_empty() {
        if let Some(inside) = rest.strip_prefix('[') {
            let mut values = serde_json::Deserializer::from_str(inside).into_iter::<Value>();
            steps.push(match values.next()?.ok()? {
                Value::String(name) => KeyStep::Name(name),
                index => KeyStep::Index(index.as_u64()?.try_into().ok()?),
            });
            rest = inside[values.byte_offset()..].strip_prefix(']')?;
        } else {
            let name = rest.strip_prefix('.').unwrap_or(rest);
            let end = name.find(['.', '[']).unwrap_or(name.len());
            steps.push(KeyStep::Name(name[..end].into()));
            rest = &name[end..];
        }
    }
    Some(steps)
}

/// Null where there is nothing.
pub fn get<'a>(document: &'a Value, key: &str) -> &'a Value {
    steps(key).map_or(&Value::Null, |steps| {
        steps.iter().fold(document, |value, step| match step {
            KeyStep::Name(name) => &value[name],
            KeyStep::Index(index) => &value[index],
        })
    })
}

/// Null removes the key, and any object that this leaves empty. An index may be one past the end of
/// its list.
/// Returns whether the key could be reached.
pub fn set(document: &mut Value, key: &str, value: Value) -> bool {
    steps(key).is_some_and(|steps| !steps.is_empty() && set_steps(document, &steps, value))
}

fn set_steps(place: &mut Value, steps: &[KeyStep], value: Value) -> bool {
    let Some((step, rest)) = steps.split_first() else {
        *place = value;
        return true;
    };
    let is_removal = value.is_null();
    match (step, &mut *place) {
        (_, Value::Null) if is_removal => true,
        (_, Value::Null) => {
            *place = if matches!(step, KeyStep::Name(_)) {
                Value::Object(Default::default())
            } else {
                Value::Array(Vec::new())
            };
            set_steps(place, steps, value)
        }
        (KeyStep::Name(name), Value::Object(keys)) => {
            let reached = set_steps(keys.entry(name).or_insert(Value::Null), rest, value);
            if keys[name].is_null()
                || is_removal && keys[name].as_object().is_some_and(|keys| keys.is_empty())
            {
                keys.shift_remove(name);
            }
            reached
        }
        (KeyStep::Index(index), Value::Array(items))
            if *index < items.len() + usize::from(rest.is_empty()) =>
        {
            items.resize(items.len().max(index + 1), Value::Null);
            let reached = set_steps(&mut items[*index], rest, value);
            items.retain(|item| !item.is_null());
            reached
        }
        _ => false,
    }
}

impl From<&str> for KeyStep {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn a_name_may_have_dots_and_removing_it_leaves_no_empty_object() {
        let (mut document, key) = (
            json!({"list": [1]}),
            crate::market::read_key("a.b].csv", "sheet"),
        );
        assert!(set(&mut document, &key, json!("First")));
        assert_eq!(document["data"]["read"]["a.b].csv"]["sheet"], "First");
        assert!(set(&mut document, &key, Value::Null));
        assert!(!set(&mut document, "list[2]", json!(3)));
        assert_eq!(document, json!({"list": [1]}));
    }
}
