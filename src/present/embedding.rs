//! What `<track-tree>` asks for: its sliders, and its result as HTML.

use super::chart::Chart;
use super::table::{first_notes, grouped};
use crate::base::{Code, Error, Result, needs_extras};
use crate::present::draw::{Heading, Readout, Theme, to_svg};
use crate::present::export::{CAUTION, escape, notes_html, table_html};
use crate::present::{Block, views};
use crate::study::{Edit, Field, Form, Input, StrategyResult, StudyResult, path};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const NOTES_SHOWN: usize = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Adjusted {
    /// A slider may have moved to a value that no study can have, which the run then refuses.
    pub study: Form,
    pub sliders: Vec<Slider>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slider {
    pub key: String,
    pub label: String,
    pub value: f64,
    /// What turns the value into a percentage: 1 or 100, or 0 if it is not shown as one.
    pub percent: u8,
}

/// A piece of the element's body.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fragment {
    pub html: String,
    /// For a chart's crosshair: each stop's distance from the left, its title and its lines.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stops: Option<Vec<(f64, String, Vec<String>)>>,
}

impl From<String> for Fragment {
    fn from(html: String) -> Self {
        Self { html, stops: None }
    }
}

/// The study of `document` with `changes` made, and a slider for each of `keys`. A value such as
/// "90%" moves as 90, and stays a percentage.
pub fn adjust(mut document: Value, changes: &[(String, f64)], keys: &[String]) -> Result<Adjusted> {
    let mut study = Form::open(document.clone());
    for (key, number) in changes {
        let value: Value = match path::get(&document, key) {
            Value::String(_) => format!("{number}%").into(),
            _ if number.fract() == 0.0 => (*number as i64).into(),
            _ => (*number).into(),
        };
        // Sliders read the document, since a form leaves out a cost of zero.
        path::set(&mut document, key, value.clone());
        study.apply(Edit::Set {
            key: key.clone(),
            value,
        });
    }
    let sliders = keys.iter().map(|key| slider(&document, key));
    Ok(Adjusted {
        study,
        sliders: sliders.collect::<Result<_>>()?,
    })
}

fn slider(document: &Value, key: &str) -> Result<Slider> {
    let (value, field) = (path::get(document, key), Field::of(key));
    let percentage = value
        .as_str()
        .and_then(|text| text.strip_suffix('%')?.trim().parse().ok());
    let (value, percent) = match (percentage, value.as_f64()) {
        (Some(percentage), _) => (percentage, 1),
        (_, Some(share)) if field.is_some_and(|field| field.input == Input::Percent) => {
            (share, 100)
        }
        (_, Some(number)) => (number, 0),
        _ => {
            return Err(Error::input(
                Code::BadSlider,
                "sliders",
                format!("the study has no number at {key}"),
                "Give it a value in the study, or name another key",
            ));
        }
    };
    let owner = key.split_once("].").and_then(|(start, _)| {
        let owner = path::get(document, &format!("{start}]"));
        owner["name"].as_str().or(owner["model"].as_str())
    });
    let setting = field.map_or(key, |field| field.label);
    let label = owner.map_or(setting.into(), |owner| format!("{owner}: {setting}"));
    Ok(Slider {
        key: key.into(),
        label,
        value,
        percent,
    })
}

/// The views with these names, after any failures.
pub fn draw(
    result: &StudyResult,
    names: &[String],
    width: f64,
    theme: Theme,
) -> Result<Vec<Fragment>> {
    let figure = |chart: Chart| figure(&chart, width, theme);
    let failures = result
        .strategies
        .iter()
        .filter_map(|strategy| strategy.failure.as_ref())
        .map(|failure| paragraph("role=\"alert\"", &failure.error.to_string()));
    let mut parts: Vec<Fragment> = failures.collect();
    for name in names {
        match name.as_str() {
            "story" => parts.push(paragraph("class=\"story\"", &views::story(result))),
            "wealth" => parts.push(figure(views::wealth_chart(result))),
            "deviation" => parts.push(figure(views::deviation_chart(result))),
            "holdings" => parts.extend(result.strategies.iter().take(1).flat_map(|strategy| {
                let chart = views::holdings_chart(result, strategy);
                [paragraph("class=\"title\"", &chart.title), figure(chart)]
            })),
            "floors" => parts
                .extend(views::floors_table(result).map(|table| table_html(&table, theme).into())),
            "notes" => parts.extend(notes(result).map(Fragment::from)),
            "measures" => parts.push(table_html(&views::headline_table(result), theme).into()),
            // Its paths come later, and go here.
            "outlook" => parts.push(String::new().into()),
            _ => parts.extend(further_view(result, name, width, theme)?),
        }
    }
    let has_floor = result.strategies.iter().any(StrategyResult::has_floor);
    parts.extend(has_floor.then(|| paragraph("class=\"caution\"", CAUTION)));
    Ok(parts)
}

/// The views that no first chart needs.
fn further_view(
    result: &StudyResult,
    name: &str,
    width: f64,
    theme: Theme,
) -> Result<Vec<Fragment>> {
    needs_extras!("code for this view");
    let ids: &[&str] = match name {
        "summary" | "luck" | "rolling" | "years" | "drawdowns" => &[name],
        "tax" => &["after-tax", "tax-by-year"],
        "portfolio" => {
            let first = result.strategies.first().filter(|it| !it.steps.is_empty());
            let held = first.map(|strategy| Block::Table(views::last_holdings(result, strategy)));
            return Ok(fragments(held.as_slice(), width, theme));
        }
        _ => {
            return Err(Error::input(
                Code::UnknownView,
                "view",
                format!("there is no view \"{name}\""),
                "Use some of story, wealth, summary, portfolio, holdings, outlook, rolling, years, \
                 drawdowns, luck, tax, deviation, measures, floors and notes",
            ));
        }
    };
    let mut blocks = [views::summary(result), views::record(result)].concat();
    blocks.retain(|block| {
        block
            .table()
            .is_some_and(|table| ids.contains(&table.id.as_str()))
    });
    Ok(fragments(&blocks, width, theme))
}

pub fn fragments(blocks: &[Block], width: f64, theme: Theme) -> Vec<Fragment> {
    let titled = |title: &str, caption: &str, body: Fragment| {
        let caption = (!caption.is_empty()).then(|| paragraph("class=\"caution\"", caption));
        [paragraph("class=\"title\"", title), body]
            .into_iter()
            .chain(caption)
            .collect()
    };
    let of_block = |block: &Block| match block {
        Block::Story(text) | Block::Heading(text) => vec![paragraph("class=\"story\"", text)],
        Block::Chart(chart) => titled(&chart.title, &chart.caption, figure(chart, width, theme)),
        Block::Table(table) => titled(
            &table.title,
            &table.caption,
            table_html(table, theme).into(),
        ),
        _ => vec![notes_html(&block.sentences()).into()],
    };
    blocks.iter().flat_map(of_block).collect()
}

fn figure(chart: &Chart, width: f64, theme: Theme) -> Fragment {
    let (svg, frame) = to_svg(
        chart,
        width.clamp(260.0, 2000.0),
        theme,
        Heading::Legend,
        &[],
    );
    let stop = |stop: Readout| {
        let lines = stop
            .lines
            .iter()
            .map(|line| format!("{}: {}", line.0, line.2));
        (stop.left, stop.title, lines.collect())
    };
    let stops = chart.readouts(&frame, &[]).into_iter().map(stop).collect();
    Fragment {
        html: svg,
        stops: Some(stops),
    }
}

fn paragraph(attributes: &str, text: &str) -> Fragment {
    format!("<p {attributes}>{}</p>", escape(text)).into()
}

fn notes(result: &StudyResult) -> Option<String> {
    let notes = first_notes(grouped(result.remarks()), NOTES_SHOWN, "the app");
    (!notes.is_empty()).then(|| notes_html(&notes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn a_percentage_stays_one_and_a_cost_may_slide_to_zero() {
        let document = json!({
            "version": 1, "data": {"files": [], "benchmark": "A"}, "costs": {"buy": 0.01},
            "strategies": [{"model": "protect", "floor": "90%"}],
        });
        let keys = ["strategies[0].floor", "costs.buy"].map(String::from);
        let changes: Vec<_> = keys.iter().cloned().zip([85.0, 0.0]).collect();
        let Adjusted { study, sliders } = adjust(document, &changes, &keys).unwrap();
        assert_eq!(study.value(&keys[0]), "85%");
        assert_eq!(study.study.costs.buy, 0.0);
        let shown: Vec<_> = sliders.iter().map(|own| (own.value, own.percent)).collect();
        assert_eq!(shown, [(85.0, 1), (0.0, 100)]);
    }
}
