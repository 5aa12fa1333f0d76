//! Charts with two axes.

use super::labels;
use super::pen::{Pen, Spot, shortened, text_width};
use super::scale::{Frame, Scale};
use crate::base::Format;
use crate::base::SortByNumber;
use crate::present::{Chart, Colour, Mark, Point, Trace};
use plotters::prelude::{Color, DrawingBackend};
use plotters::style::text_anchor::HPos;

/// Up to this many lines are named at their ends, where there is room.
const MAX_END_LABELS: usize = 12;

pub fn draw<Backend: DrawingBackend>(
    chart: &Chart,
    pen: &Pen<Backend>,
    width: f64,
    top: f64,
    hidden: &[String],
) -> Frame {
    let traces = stacked(
        chart
            .traces
            .iter()
            .filter(|trace| !hidden.contains(&trace.name)),
    );
    let points = || traces.iter().flat_map(|trace| &trace.points);
    let has = |mark: Mark| traces.iter().any(|trace| trace.mark == mark);
    let heights = points().flat_map(|point| {
        point
            .range
            .map_or([point.y; 3], |range| [point.y, range.0, range.1])
    });
    let mut y = Scale::fit(&chart.y, heights, if has(Mark::Area) { 0.0 } else { 0.06 });
    let bottom = top + chart.height(width);
    y.pixels = (
        bottom
            - if chart.x.format == Format::Date {
                26.0
            } else {
                44.0
            },
        top + 28.0,
    );
    let y_ticks = y.ticks(chart.y.format, 48.0);

    // A dashed line of one point is drawn as a dot, and a name at the edge would make a line of it.
    let is_named = |trace: &&Trace| match trace.mark {
        Mark::Line => !trace.points.is_empty(),
        Mark::Dashed => {
            trace
                .points
                .iter()
                .filter(|point| point.y.is_finite())
                .count()
                > 1
        }
        _ => false,
    };
    let mut named: Vec<&Trace> = traces.iter().filter(is_named).collect();
    if !chart.is_lead || chart.is_scatter || width < 640.0 || named.len() > MAX_END_LABELS {
        named.clear();
    }
    let right = named
        .iter()
        .map(|trace| text_width(&trace.name).min(150.0) + 10.0)
        .fold(16.0, f64::max);
    let left = y_ticks
        .iter()
        .map(|tick| text_width(&tick.1))
        .fold(30.0, f64::max)
        + 12.0;
    let mut x = Scale::fit(
        &chart.x,
        points().map(|point| point.x),
        if chart.is_scatter || has(Mark::Bars) || has(Mark::Path) {
            0.04
        } else {
            0.0
        },
    );
    x.pixels = (left, width - right);
    let frame = Frame { x, y };

    draw_axes(chart, pen, &frame, &y_ticks, (top, width));
    let is_filled = |trace: &&Trace| {
        matches!(
            trace.mark,
            Mark::Band | Mark::Area | Mark::Bars | Mark::Threads
        )
    };
    for trace in traces
        .iter()
        .filter(is_filled)
        .chain(traces.iter().filter(|trace| !is_filled(trace)))
    {
        draw_trace(pen, &frame, trace, if traces.len() > 8 { 1.5 } else { 2.0 });
    }
    draw_end_labels(pen, &frame, &named);
    if chart.is_labelled {
        draw_point_labels(pen, &frame, &traces);
    }
    frame
}

/// The traces, with each area's points given the range that it fills.
fn stacked<'a>(traces: impl Iterator<Item = &'a Trace>) -> Vec<Trace> {
    let mut traces: Vec<Trace> = traces.cloned().collect();
    let mut heights = Vec::new();
    for trace in traces.iter_mut().filter(|trace| trace.mark == Mark::Area) {
        heights.resize(trace.points.len(), 0.0);
        for (point, height) in trace.points.iter_mut().zip(&mut heights) {
            point.range = Some((*height, *height + point.y));
            *height += point.y;
        }
    }
    traces
}

fn draw_axes<Backend: DrawingBackend>(
    chart: &Chart,
    pen: &Pen<Backend>,
    frame: &Frame,
    y_ticks: &[(f64, String)],
    (top, width): (f64, f64),
) {
    let (theme, (left, right), base) = (pen.theme, frame.x.pixels, frame.y.pixels.0);
    let strong = theme.colour(Colour::Muted).to_rgba();
    pen.text(&chart.y.label, (0.0, top + 9.0), HPos::Left, theme.label());
    for (value, label) in y_ticks {
        let y = frame.y.pixel(*value);
        pen.line(
            &[(left, y), (right, y)],
            if *value == 0.0 {
                strong
            } else {
                theme.rule().to_rgba()
            },
            1.0,
        );
        pen.text(label, (left - 7.0, y), HPos::Right, theme.label());
    }
    pen.line(&[(left, base), (right, base)], strong, 1.0);
    let named = Some(chart.x.names.clone()).filter(|names| !names.is_empty());
    for (value, label) in named.unwrap_or_else(|| frame.x.ticks(chart.x.format, 78.0)) {
        let (x, half) = (frame.x.pixel(value), text_width(&label) / 2.0);
        pen.line(&[(x, base), (x, base + 4.0)], strong, 1.0);
        pen.text(
            &label,
            (x.min(width - half).max(half), base + 15.0),
            HPos::Center,
            theme.label(),
        );
    }
    if chart.x.format != Format::Date {
        pen.text(
            &chart.x.label,
            ((left + right) / 2.0, base + 35.0),
            HPos::Center,
            theme.label(),
        );
    }
}

fn draw_trace<Backend: DrawingBackend>(
    pen: &Pen<Backend>,
    frame: &Frame,
    trace: &Trace,
    width: f64,
) {
    let colour = pen.theme.colour(trace.colour).to_rgba();
    let spot = |point: &Point, y: f64| (frame.x.pixel(point.x), frame.y.pixel(y));
    for run in trace
        .points
        .split(|point| !(point.x + point.y).is_finite())
        .filter(|run| !run.is_empty())
    {
        let spots: Vec<Spot> = run.iter().map(|point| spot(point, point.y)).collect();
        match trace.mark {
            Mark::Line | Mark::Dashed if spots.len() == 1 => pen.dot(spots[0], 2.5, colour),
            Mark::Line | Mark::Path => pen.line(&spots, colour, width),
            Mark::Dashed => pen.dashed(&spots, colour, 1.5),
            Mark::Threads => pen.line(&spots, colour.mix(0.25), 1.0),
            Mark::Area | Mark::Band => {
                let lower = run
                    .iter()
                    .filter_map(|point| Some(spot(point, point.range?.0)));
                let outline: Vec<Spot> = lower
                    .chain(
                        run.iter()
                            .rev()
                            .filter_map(|point| Some(spot(point, point.range?.1))),
                    )
                    .collect();
                pen.fill(
                    &outline,
                    colour.mix(if trace.mark == Mark::Area { 0.88 } else { 0.17 }),
                );
            }
            Mark::Bars => {
                let apart = spots
                    .windows(2)
                    .map(|pair| pair[1].0 - pair[0].0)
                    .fold(40.0, f64::min);
                spots.iter().for_each(|&(x, y)| {
                    pen.rectangle(
                        (x - 0.43 * apart, y),
                        (x + 0.43 * apart, frame.y.pixel(0.0)),
                        colour.mix(0.85),
                    )
                });
            }
            Mark::Dots => {}
        }
        if matches!(trace.mark, Mark::Dots | Mark::Path) {
            let radius = if trace.points.len() > 60 { 2.2 } else { 3.6 };
            for (point, at) in run.iter().zip(spots) {
                if let Some((from, to)) = point.range {
                    pen.line(&[spot(point, from), spot(point, to)], colour.mix(0.6), 1.5);
                }
                pen.dot(at, radius, colour);
            }
        }
    }
}

fn draw_end_labels<Backend: DrawingBackend>(pen: &Pen<Backend>, frame: &Frame, traces: &[&Trace]) {
    const LINE: f64 = 15.0;
    let end = |trace: &Trace| {
        trace
            .points
            .iter()
            .rfind(|point| point.y.is_finite())
            .map(|point| frame.y.pixel(point.y))
    };
    let mut labels: Vec<(f64, &Trace)> = traces
        .iter()
        .filter_map(|trace| Some((end(trace)?, *trace)))
        .collect();
    labels.sort_by_number(|it| it.0);
    let (count, mut above) = (labels.len(), f64::NEG_INFINITY);
    for (index, (y, trace)) in labels.into_iter().enumerate() {
        above = y
            .min(frame.y.pixels.0 - LINE * (count - 1 - index) as f64)
            .max(above + LINE);
        pen.text(
            &shortened(&trace.name, 150.0),
            (frame.x.pixels.1 + 7.0, above),
            HPos::Left,
            pen.theme.colour(trace.colour),
        );
    }
}

fn draw_point_labels<Backend: DrawingBackend>(pen: &Pen<Backend>, frame: &Frame, traces: &[Trace]) {
    let spot = |point: &Point| (frame.x.pixel(point.x), frame.y.pixel(point.y));
    // Where room is short, a lone dot needs its name more than a point on a curve.
    let of = |is_path: bool| {
        traces
            .iter()
            .filter(move |trace| (trace.mark == Mark::Path) == is_path)
    };
    let points = || of(false).chain(of(true)).flat_map(|trace| &trace.points);
    let dots: Vec<(Spot, f64)> = points()
        .map(|point| (spot(point), text_width(&point.label) / 2.0))
        .collect();
    let lines: Vec<[Spot; 2]> = of(true)
        .flat_map(|path| path.points.windows(2))
        .map(|ends| [spot(&ends[0]), spot(&ends[1])])
        .collect();
    let fits = |(x, y): Spot, half: f64| {
        (frame.x.pixels.0 + half..frame.x.pixels.1 + 14.0 - half).contains(&x)
            && y < frame.y.pixels.0 - 6.0
    };
    for (point, middle) in points().zip(labels::place(&dots, &lines, fits)) {
        if let Some(middle) = middle {
            pen.text(&point.label, middle, HPos::Center, pen.theme.label());
        }
    }
}
