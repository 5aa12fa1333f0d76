//! A finished sweep as JSON.

use crate::base::{Format, Result};
use crate::present::views::MEASURES;
use crate::present::{Block, Cell, Table};
use crate::study::sweep::{Outcome, Summary, Sweep, SweepPoint};
use serde_json::{Map, Value, json};

impl Sweep {
    /// What `tracktree explore` prints: each point with its measures, and the tables behind the charts.
    pub fn to_json(&self, outcomes: &[Option<Result<Outcome>>], blocks: &[Block]) -> Value {
        let strategy = |summary: &Summary| {
            let measures: Map<_, _> = MEASURES
                .iter()
                .zip(&summary.measures)
                .map(|(measure, value)| (measure.key.into(), json!(value)))
                .collect();
            json!({"name": summary.name, "metrics": measures, "first_decision": summary.first, "deepest_breach": summary.deepest_breach, "fresh": summary.fresh})
        };
        let point = |(point, outcome): (&SweepPoint, &Result<Outcome>)| {
            let strategies: Vec<Value> = outcome
                .iter()
                .flat_map(|outcome| &outcome.strategies)
                .map(strategy)
                .collect();
            json!({"series": point.series, "label": point.label, "value": point.value, "strategies": strategies, "error": outcome.as_ref().err().map(ToString::to_string), "error_code": outcome.as_ref().err().map(|error| error.code())})
        };
        let cell = |cell: &Cell| match cell {
            Cell::Number(value, format) if *format != Format::Date => json!(value),
            Cell::Empty => Value::Null,
            other => other.show().into(),
        };
        let table = |table: Table| {
            let rows: Vec<Vec<Value>> = table
                .rows
                .iter()
                .map(|row| row.iter().map(cell).collect())
                .collect();
            json!({"id": table.id, "title": table.title, "columns": table.columns.iter().map(|column| &column.name).collect::<Vec<_>>(), "rows": rows})
        };
        let notes: Vec<_> = blocks.iter().flat_map(Block::sentences).collect();
        json!({
            "version": crate::base::json::VERSION, "analysis": self.analysis, "strategy": self.subject, "parameter": self.parameter,
            "notes": notes.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "note_codes": notes.iter().map(|note| note.code).collect::<Vec<_>>(),
            "points": self.points.iter().zip(outcomes.iter().flatten()).map(point).collect::<Vec<_>>(),
            "tables": blocks.iter().filter_map(Block::table).map(table).collect::<Vec<_>>(),
        })
    }
}
