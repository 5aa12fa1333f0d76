//! Heat maps and coverage strips.

use super::pen::{Pen, shortened, text_width};
use super::scale::{Frame, Scale};
use crate::present::{Colour, Grid};
use plotters::prelude::{Color, DrawingBackend};
use plotters::style::text_anchor::HPos;

const FOOT: f64 = 24.0;

fn row_height(grid: &Grid, width: f64) -> f64 {
    let rows = grid.rows.len().max(1) as f64;
    if grid.is_strips {
        17.0
    } else {
        (0.6 * width / rows).clamp(14.0, 30.0)
    }
}

pub fn height(grid: &Grid, width: f64) -> f64 {
    row_height(grid, width) * grid.rows.len() as f64 + FOOT
}

pub fn draw<Backend: DrawingBackend>(
    grid: &Grid,
    pen: &Pen<Backend>,
    width: f64,
    top: f64,
) -> Frame {
    let (rows, columns, theme) = (grid.rows.len(), grid.columns.len().max(1), pen.theme);
    let left = grid
        .rows
        .iter()
        .map(|name| text_width(name))
        .fold(0.0, f64::max)
        .min(0.3 * width)
        + 8.0;
    let bottom = top + row_height(grid, width) * rows as f64;
    let (x, y) = (
        Scale::linear((0.0, columns as f64), (left, width)),
        Scale::linear((0.0, rows as f64), (top, bottom)),
    );
    let cell_width = (width - left) / columns as f64;
    let gap = if grid.is_strips {
        (0.0, 3.0)
    } else {
        (0.5, 0.5)
    };
    for (row, (name, cells)) in grid.rows.iter().zip(grid.cells.chunks(columns)).enumerate() {
        let (from, to) = (y.pixel(row as f64), y.pixel(row as f64 + 1.0));
        pen.text(
            &shortened(name, left - 7.9),
            (left - 8.0, (from + to) / 2.0),
            HPos::Right,
            theme.label(),
        );
        for (column, value) in cells.iter().enumerate() {
            let colour = match value {
                _ if value.is_nan() || *value == 0.0 => theme.rule().to_rgba(),
                _ => theme
                    .colour(Colour::Nth(usize::from(*value < 0.0)))
                    .mix(0.08 + 0.72 * value * value),
            };
            let start = x.pixel(column as f64);
            pen.rectangle(
                (start + gap.0, from + gap.1),
                (x.pixel(column as f64 + 1.0) - gap.0, to - gap.1),
                colour,
            );
            if !grid.is_strips && cell_width > 40.0 && value.is_finite() {
                pen.text(
                    &crate::base::fixed(*value, 2),
                    (start + cell_width / 2.0, (from + to) / 2.0),
                    HPos::Center,
                    theme.colour(Colour::Ink),
                );
            }
        }
    }
    let every = if grid.is_strips {
        110.0 / cell_width
    } else {
        30.0 / cell_width
    }
    .ceil()
    .max(1.0);
    for (column, name) in grid.columns.iter().enumerate().step_by(every as usize) {
        let (along, anchor) = if grid.is_strips || every > 1.0 {
            (0.0, HPos::Left)
        } else {
            (0.5, HPos::Center)
        };
        let at = x.pixel(column as f64 + along);
        if along > 0.0 || at + text_width(name).min(every * cell_width) <= width {
            pen.text(
                &shortened(name, every * cell_width - 2.0),
                (at, bottom + 12.0),
                anchor,
                theme.label(),
            );
        }
    }
    Frame { x, y }
}
