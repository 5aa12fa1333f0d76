//! Reads a comma-separated table: a header, then a date or a row number and a value for each series.

use super::calendar::Day;
use super::series::{Dataset, Kind, Series};
use crate::error::{Error, Result};

pub fn read(files: &[(&str, &[u8])]) -> Result<Dataset> {
    let mut dataset = Dataset::default();
    for &(file, bytes) in files {
        let broken = |error: csv::Error| Error::input(file, error.to_string(), "Save it as a plain CSV file");
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(bytes);
        let empty = |name: &str| Series {
            name: name.into(),
            file: file.into(),
            kind: Kind::Prices,
            days: vec![],
            values: vec![],
            fault: None,
        };
        let mut columns: Vec<Series> = reader.headers().map_err(broken)?.iter().skip(1).map(empty).collect();
        for (row, record) in reader.records().enumerate() {
            let record = record.map_err(broken)?;
            let day = Day::from_iso(&record[0]);
            dataset.dated = day.is_some();
            for (series, cell) in columns.iter_mut().zip(record.iter().skip(1)).filter(|pair| !pair.1.is_empty()) {
                let place = || format!("{file}, line {}, column {}", row + 2, series.name);
                let value = cell
                    .parse()
                    .map_err(|_| Error::input(place(), format!("\"{cell}\" is not a number"), "Correct it"))?;
                series.values.push(value);
                series.days.push(day.unwrap_or(Day(row as i32)));
            }
        }
        let all_small = columns.iter().flat_map(|series| &series.values).all(|value| value.abs() < 1.0);
        for series in &mut columns {
            series.kind = if all_small { Kind::Returns } else { Kind::Prices };
            if let Some(at) = series.values.iter().position(|value| !all_small && *value <= 0.0) {
                let place = format!("{file}, {}, {}", series.name, series.days[at]);
                series.fault = Some(Error::input(place, "a price must be above zero", "Correct it, or empty the cell"));
            }
        }
        dataset.series.extend(columns);
    }
    Ok(dataset)
}
