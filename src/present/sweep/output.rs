//! A sweep as JSON.

use crate::base::{Format, Result, json::VERSION};
use crate::present::views::MEASURES;
use crate::present::{Block, Cell, Table};
use crate::study::sweep::{Curve, PointResult, StrategySummary, Sweep, SweepPoint};
use serde_json::{Map, Value, json};

impl Sweep {
    /// What `tracktree explore` prints: each point that has run, with its measures, and the tables
    /// behind the charts.
    pub fn to_json(&self, results: &[Option<Result<PointResult>>], blocks: &[Block]) -> Value {
        let notes: Vec<_> = blocks.iter().flat_map(Block::sentences).collect();
        let pairs = self.points.iter().zip(results);
        let points: Vec<Value> = pairs
            .filter_map(|(point, result)| Some(point_json(point, result.as_ref()?)))
            .collect();
        let tables: Vec<Value> = blocks
            .iter()
            .filter_map(Block::table)
            .map(table_json)
            .collect();
        let mut output = json!({
            "version": VERSION,
            "analysis": self.analysis,
            "strategy": self.subject,
            "parameter": self.parameter,
            "notes": notes.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "note_codes": notes.iter().map(|note| note.code).collect::<Vec<_>>(),
            "points": points,
            "tables": tables,
        });
        if points.len() < self.points.len() {
            output["partial"] = true.into();
        }
        output
    }
}

fn point_json(point: &SweepPoint, result: &Result<PointResult>) -> Value {
    let strategies = result.iter().flat_map(|result| &result.strategies);
    let error = result.as_ref().err();
    json!({
        "series": point.curve.map_or("", Curve::name),
        "label": point.label,
        "value": point.value,
        "strategies": strategies.map(strategy_json).collect::<Vec<_>>(),
        "error": error.map(ToString::to_string),
        "error_code": error.map(|error| error.code()),
    })
}

fn strategy_json(summary: &StrategySummary) -> Value {
    let measures: Map<_, _> = MEASURES
        .iter()
        .map(|measure| (measure.key.into(), json!((measure.of)(summary.into()))))
        .collect();
    json!({
        "name": summary.name,
        "metrics": measures,
        "first_decision": summary.first,
        "deepest_breach": summary.deepest_breach,
        "fresh": summary.fresh,
    })
}

fn table_json(table: Table) -> Value {
    let cell = |cell: &Cell| match cell {
        Cell::Number(value, format) if *format != Format::Date => json!(value),
        Cell::Empty => Value::Null,
        other => other.show().into(),
    };
    let row = |row: &Vec<Cell>| row.iter().map(cell).collect::<Value>();
    json!({
        "id": table.id,
        "title": table.title,
        "columns": table.columns.iter().map(|column| &column.name).collect::<Vec<_>>(),
        "rows": table.rows.iter().map(row).collect::<Value>(),
    })
}
