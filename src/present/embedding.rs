//! What `<track-tree>` asks for: its sliders, and its result as HTML.

use super::chart::Chart;
use super::table::first_notes;
use crate::base::{Code, Error, Result};
use crate::present::draw::{Heading, Theme, to_svg};
use crate::present::export::{CAUTION, escape, notes_html, table_html};
use crate::present::views;
use crate::study::{Field, Input, StrategyResult, StudyResult, change, path};
use serde_json::{Value, json};

const NOTES_SHOWN: usize = 4;

/// The study with `changes` made, and a slider for each of `keys`. A value such as "90%" moves as 90, and stays a percentage.
pub fn adjust(mut study: Value, changes: &[(String, f64)], keys: &[String]) -> Result<Value> {
    let read = |study: &Value, key: &str| {
        let (value, field) = (path::get(study, key), Field::of(key));
        let percentage = value
            .as_str()
            .and_then(|text| text.strip_suffix('%')?.trim().parse::<f64>().ok());
        let no_number = || {
            Error::input(
                Code::BadSlider,
                "sliders",
                format!("the study has no number at {key}"),
                "Give it a value in the study, or name another key",
            )
        };
        let owner = key.split_once("].").map_or(&Value::Null, |parts| {
            path::get(study, &format!("{}]", parts.0))
        });
        let owner = owner["name"]
            .as_str()
            .or(owner["model"].as_str())
            .map_or(String::new(), |name| format!("{name}: "));
        let unit = if percentage.is_some() {
            1
        } else if field.is_some_and(|field| field.input == Input::Percent) {
            100
        } else {
            0
        };
        Ok::<_, Error>(
            json!({"key": key, "label": owner + field.map_or(key, |field| field.label), "value": percentage.or(value.as_f64()).ok_or_else(no_number)?, "percent": unit}),
        )
    };
    for (key, value) in changes {
        let is_text = path::get(&study, key).is_string();
        change(
            &mut study,
            key,
            if is_text {
                format!("{value}%").into()
            } else if value.fract() == 0.0 {
                (*value as i64).into()
            } else {
                (*value).into()
            },
        );
    }
    let sliders = keys
        .iter()
        .map(|key| read(&study, key))
        .collect::<Result<Vec<_>>>()?;
    Ok(json!({"study": study, "sliders": sliders}))
}

/// For each view, its HTML and the stops of its crosshair.
pub fn draw(result: &StudyResult, names: &[String], width: f64, theme: Theme) -> Result<Value> {
    let figure = |chart: Chart| {
        let (svg, frame) = to_svg(
            &chart,
            width.clamp(260.0, 2000.0),
            theme,
            Heading::Legend,
            &[],
        );
        let stop = |stop: crate::present::draw::Readout| {
            json!([
                stop.left,
                stop.title,
                stop.lines
                    .iter()
                    .map(|line| format!("{}: {}", line.0, line.2))
                    .collect::<Vec<_>>()
            ])
        };
        json!({"html": svg, "stops": chart.readouts(&frame, &[]).into_iter().map(stop).collect::<Vec<_>>()})
    };
    let failures = result
        .strategies
        .iter()
        .filter_map(|strategy| strategy.failure.as_ref())
        .map(|failure| paragraph("role=\"alert\"", &failure.error.to_string()));
    let mut parts: Vec<Value> = failures.collect();
    for name in names {
        match name.as_str() {
            "story" => parts.push(paragraph("class=\"story\"", &views::story(result))),
            "wealth" => parts.push(figure(views::wealth_chart(result))),
            "deviation" => parts.push(figure(views::deviation_chart(result))),
            "holdings" => parts.extend(result.strategies.iter().take(1).flat_map(|strategy| {
                let chart = views::holdings_chart(result, strategy);
                [paragraph("class=\"title\"", &chart.title), figure(chart)]
            })),
            "floors" => parts.extend(
                views::floors_table(result).map(|table| json!({"html": table_html(&table, theme)})),
            ),
            "notes" => parts.extend(notes(result).map(|html| json!({"html": html}))),
            "measures" => {
                parts.push(json!({"html": table_html(&views::headline_table(result), theme)}))
            }
            _ => {
                return Err(Error::input(
                    Code::UnknownView,
                    "view",
                    format!("there is no view \"{name}\""),
                    "Use some of story, wealth, deviation, holdings, measures, floors and notes",
                ));
            }
        }
    }
    let has_floor = result.strategies.iter().any(StrategyResult::has_floor);
    parts.extend(has_floor.then(|| paragraph("class=\"caution\"", CAUTION)));
    Ok(parts.into())
}

fn paragraph(attributes: &str, text: &str) -> Value {
    json!({"html": format!("<p {attributes}>{}</p>", escape(text))})
}

fn notes(result: &StudyResult) -> Option<String> {
    let notes = first_notes(result.remarks(), NOTES_SHOWN, "the app");
    (!notes.is_empty()).then(|| notes_html(&notes))
}
