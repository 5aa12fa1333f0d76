//! What was read: each series, its coverage, its statistics and its correlations.

use crate::base::Format::{Number, Percent};
use crate::base::statistics::{correlation, deviation, mean, returns_of};
use crate::base::{Day, Frequency, Stamp, counted};
use crate::market::{Dataset, Kind, Market, Reading, Series, Summary};
use crate::present::{Axis, Block, Cell, Chart, Grid, Table, grouped};
use serde::{Deserialize, Serialize};

const STRIPS_IN_A_CHART: usize = 120;
const MAX_STRIPS: usize = 600;
const MAX_SERIES_APART: usize = 40;
const STRIP_CELLS: i32 = 80;
const MAX_CORRELATED: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DataView {
    pub series: Vec<Summary>,
    pub readings: Vec<Reading>,
    /// The study's, if its series can be lined up.
    pub frequency: Option<Frequency>,
    /// Those that the labels give the study's assets.
    pub sectors: Vec<String>,
    /// Whether there are only a fund's or typed prices, so that nothing can be tested.
    pub lacks_history: bool,
    pub blocks: Vec<Block>,
}

impl DataView {
    pub fn find(&self, name: &str) -> Option<&Summary> {
        self.series.iter().find(|series| series.name == name)
    }

    /// A series of returns has none.
    pub fn last_price(&self, name: &str) -> Option<f64> {
        self.find(name)
            .filter(|series| series.kind == Kind::Prices)
            .map(|series| series.last_value)
    }

    /// The names of the series that a file gave.
    pub fn series_of(&self, file: &str) -> &[String] {
        self.readings
            .iter()
            .find(|reading| reading.file == file)
            .map_or(&[], |reading| &reading.series)
    }
}

/// `market` is the study's, if its benchmark and assets can be lined up.
pub fn describe(dataset: &Dataset, market: Option<&Market>) -> DataView {
    let lacks_history =
        market.is_some_and(|market| !market.has_history()) || dataset.readings.is_empty();
    let ends = || {
        dataset
            .series
            .iter()
            .flat_map(|series| series.days.first().into_iter().chain(series.days.last()))
            .copied()
    };
    let (first, last) = (
        ends().min().unwrap_or(Day(0)),
        ends().max().unwrap_or(Day(0)),
    );
    let mut story = format!(
        "{} series from {}, {} to {}.",
        dataset.series.len(),
        counted(dataset.readings.len(), "file"),
        Stamp::new(first, dataset.dated),
        Stamp::new(last, dataset.dated)
    );
    story.extend(market.map(|market| {
        format!(
            " The study uses {} of {} and {}.",
            counted(market.history(), market.frequency.period_name()),
            market.benchmark,
            counted(market.assets.len(), "asset")
        )
    }));
    let mut notes = dataset.notes.clone();
    notes.extend(
        market
            .iter()
            .flat_map(|market| &market.notes)
            .filter(|note| !dataset.notes.contains(note))
            .cloned(),
    );
    let mut blocks = vec![Block::Story(story)];
    blocks.extend((!notes.is_empty()).then(|| Block::Notes(grouped(notes))));
    blocks.push(Block::Table(statistics(dataset)));
    blocks.extend(
        market
            .filter(|_| !lacks_history)
            .map(|market| correlations(market).into()),
    );
    let strips = strips(if lacks_history { &[] } else { &dataset.series });
    let shown = &strips[..strips.len().min(MAX_STRIPS)];
    blocks.extend(
        shown
            .chunks(STRIPS_IN_A_CHART)
            .enumerate()
            .map(|(part, series)| {
                coverage(dataset, series, part, strips.len(), (first, last)).into()
            }),
    );
    if lacks_history {
        let story = format!(
            "{} and no history of prices.",
            counted(market.map_or(0, |it| it.assets.len()), "asset")
        );
        blocks.retain(|block| matches!(block, Block::Notes(_)));
        blocks.insert(0, Block::Story(story));
    }
    let mut series = dataset.summaries();
    let sectors = market.and_then(|market| market.labels.values("sector", "").ok());
    if let Some(market) = market {
        let identifiers = market.labels.identifiers(market.assets.len());
        for summary in &mut series {
            let Some(asset) = market.assets.iter().position(|name| *name == summary.name) else {
                continue;
            };
            summary.identifiers.clone_from(&identifiers[asset]);
            summary.rate = Some(market.quotes[asset].rate).filter(|rate| *rate != 1.0);
        }
    }
    DataView {
        series,
        readings: dataset.readings.clone(),
        lacks_history,
        frequency: market.map(|market| market.frequency),
        sectors: sectors
            .into_iter()
            .flatten()
            .filter(|it| !it.1.is_empty())
            .map(|it| it.0.clone())
            .collect(),
        blocks,
    }
}

fn statistics(dataset: &Dataset) -> Table {
    let columns = [
        ("Series", ""),
        ("Kind", ""),
        ("Values", ""),
        ("From", ""),
        ("To", ""),
        ("First", ""),
        ("Last", ""),
        (
            "Mean",
            "The mean return of one of the series' own periods, scaled to a year where there are \
             dates.",
        ),
        (
            "Volatility",
            "The standard deviation of those returns, scaled likewise.",
        ),
        ("Worst", "The lowest return from one value to the next."),
        ("Best", "The highest."),
    ];
    let mut table = Table::new(
        "series",
        "Series",
        "As read, before any resampling.",
        &columns,
    );
    for series in &dataset.series {
        let (returns, format) = if series.kind == Kind::Prices {
            (returns_of(&series.values), Number)
        } else {
            (series.values.clone(), Percent)
        };
        let a_year = Frequency::of_days(&series.days)
            .filter(|_| dataset.dated)
            .map_or(1.0, |own| own.periods_a_year_on(&series.days));
        let date = |day: Option<&Day>| {
            day.map_or(Cell::Empty, |day| {
                Cell::date(Stamp::new(*day, dataset.dated))
            })
        };
        let kind = crate::base::json::spelling(&series.kind)
            + if series.fault.is_some() {
                ", with a fault"
            } else {
                ""
            };
        let ends = [series.values.first(), series.values.last()]
            .map(|value| Cell::measure(value.copied(), format));
        let all = || returns.iter().copied();
        let measures = [
            mean(all()).map(|mean| mean * a_year),
            deviation(&returns).map(|spread| spread * a_year.sqrt()),
            all().reduce(f64::min),
            all().reduce(f64::max),
        ];
        let start = [
            Cell::text(&series.name),
            Cell::text(kind),
            Cell::count(series.values.len()),
            date(series.days.first()),
            date(series.days.last()),
        ];
        table.rows.push(
            start
                .into_iter()
                .chain(ends)
                .chain(measures.map(|value| Cell::measure(value, Percent)))
                .collect(),
        );
    }
    table
}

/// A label and a series for each strip. Among many series, those with the same dates share one.
fn strips(all: &[Series]) -> Vec<(String, &Series)> {
    let mut groups: Vec<(&Series, usize)> = Vec::new();
    for series in all {
        match groups
            .iter_mut()
            .find(|group| all.len() > MAX_SERIES_APART && group.0.days == series.days)
        {
            Some(group) => group.1 += 1,
            None => groups.push((series, 0)),
        }
    }
    let label = |series: &Series, others: usize| {
        if others == 0 {
            series.name.clone()
        } else {
            format!("{} +{others} alike", series.name)
        }
    };
    groups
        .into_iter()
        .map(|(series, others)| (label(series, others), series))
        .collect()
}

fn coverage(
    dataset: &Dataset,
    series: &[(String, &Series)],
    part: usize,
    count: usize,
    (first, last): (Day, Day),
) -> Chart {
    let longest_gap = |series: &Series| {
        if !dataset.dated {
            1
        } else if Frequency::of_days(&series.days) == Some(Frequency::Monthly) {
            35
        } else {
            10
        }
    };
    let width = ((last.0 - first.0) / STRIP_CELLS + 1).max(
        series
            .iter()
            .map(|strip| longest_gap(strip.1))
            .max()
            .unwrap_or(1),
    );
    let starts: Vec<i32> = (first.0..=last.0).step_by(width as usize).collect();
    let strip = |series: &Series| {
        let before = |day: i32| series.days.partition_point(|known| known.0 < day);
        let counts: Vec<usize> = starts
            .iter()
            .map(|start| before(start + width) - before(*start))
            .collect();
        // Holidays and short months make full cells differ a little.
        let full = (0.7 * counts.iter().copied().max().unwrap_or(0) as f64 - 1.0).max(1.0);
        counts
            .into_iter()
            .map(move |count| (count as f64 / full).min(1.0))
    };
    let grid = Grid {
        rows: series.iter().map(|strip| strip.0.clone()).collect(),
        columns: starts
            .iter()
            .map(|start| Stamp::new(Day(*start), dataset.dated).to_string())
            .collect(),
        cells: series.iter().flat_map(|named| strip(named.1)).collect(),
        is_strips: true,
    };
    let title = if count > STRIPS_IN_A_CHART {
        format!(
            "Coverage, strips {} to {} of {}",
            part * STRIPS_IN_A_CHART + 1,
            part * STRIPS_IN_A_CHART + series.len(),
            count
        )
    } else {
        "Coverage".into()
    };
    let id = if part == 0 {
        "coverage".into()
    } else {
        format!("coverage-{}", part + 1)
    };
    Chart {
        grid: Some(grid),
        ..Chart::new(
            &id,
            title,
            "Dark where a series has values, pale where it has few or none.",
            Axis::default(),
            Axis::new("Covered", Percent),
        )
    }
}

fn correlations(market: &Market) -> Chart {
    let assets = market.assets.len();
    let shown: Vec<(usize, &String)> = [(assets + 1, &market.benchmark)]
        .into_iter()
        .chain(market.assets.iter().enumerate())
        .take(MAX_CORRELATED)
        .collect();
    let columns: Vec<Vec<f64>> = shown
        .iter()
        .map(|(at, _)| market.returns.rows().map(|row| row[*at]).collect())
        .collect();
    let between = |a: &Vec<f64>, b: &Vec<f64>| {
        let (a, b): (Vec<f64>, Vec<f64>) =
            a.iter().zip(b).filter(|(a, b)| !(*a + *b).is_nan()).unzip();
        correlation(&a, &b).unwrap_or(f64::NAN)
    };
    let names: Vec<String> = shown.iter().map(|(_, name)| name.to_string()).collect();
    let grid = Grid {
        rows: names.clone(),
        columns: names,
        cells: columns
            .iter()
            .flat_map(|a| columns.iter().map(move |b| between(a, b)))
            .collect(),
        is_strips: false,
    };
    let which = if assets >= MAX_CORRELATED {
        format!("the first {} assets", MAX_CORRELATED - 1)
    } else {
        "the assets".into()
    };
    let caption = format!(
        "Of the benchmark's and {which}' returns a {}, over the dates that each pair shares.",
        market.frequency.period_name()
    );
    Chart {
        grid: Some(grid),
        ..Chart::new(
            "correlations",
            "Correlations",
            caption,
            Axis::default(),
            Axis::new("Correlation", Number),
        )
    }
}
